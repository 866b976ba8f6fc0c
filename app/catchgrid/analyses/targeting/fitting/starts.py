"""Seeded starting values: EM on the catches alone, with the one-type means held as offsets.

The catches are taken to be Tweedie, whatever family is fitted afterwards.
There γ has a closed form. With each shot's posterior w of the type, and its one-type mean μ,

    γ = log( Σ w y μ^(1-p) / φ  /  Σ w μ^(2-p) / φ )

so an iteration is a few small matrix products.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from scipy.special import logit

from catchgrid.analyses.targeting.fitting.one_type import OneTypeFit
from catchgrid.analyses.targeting.model.likelihood import MixtureLikelihood
from catchgrid.analyses.targeting.model.parameters import ParameterLayout, stable_order
from catchgrid.analyses.targeting.model.penalties import (
    DELTA_SHAPE_CENTRE,
    HIGHEST_POWER,
    LOWEST_POWER,
    MixturePrior,
)
from catchgrid.analyses.targeting.model.shares import normalise
from catchgrid.analyses.targeting.model.shots import ShotArrays
from catchgrid_etl.arrays import Array

# All of these are judgements.
# A year without a catch has no finite effect; it starts this far below the log mean rate instead.
_FARTHEST_LOG_EFFECT = 12.0
# A free Tweedie power starts at least this far inside its limits, where its barrier is mild.
_POWER_MARGIN = 0.02
# Types will explain part of the one-type variance; with all of it left they barely part.
_LOG_DISPERSION_EXPLAINED = 0.25
_EM_ITERATIONS = 40
_FIRST_LUCK = 0.3  # λ, on the log scale
# A catch counts as at most this many times its mean, so that no type starts on a few freaks.
_LARGEST_CATCH_RATIO = 8.0
# Keeps a first log odds finite for a species that is in every shot.
_LIKELIEST_CATCH = 0.999
# The least first dispersion of delta catches, for a species whose catches are all of one size.
_LEAST_DISPERSION = 0.01
# Two starts are alike if no γ of one is further than this from the other's.
_ALIKE_GAMMA_GAP = 0.05

# What a start groups the shots by. The starts take these in turn.
#   composition     what they caught, once scaled towards the total that was expected
#   across-depths   the same without the depth splines, which may have taken up the types' effects
#   amounts         what they caught, unscaled
Grouping = Literal["composition", "across-depths", "amounts"]
GROUPINGS: tuple[Grouping, ...] = get_args(Grouping)


@dataclass(frozen=True)
class _Clustering:
    """The γ, [species, type], that EM reached, and the log-likelihood by which it is compared."""

    catchability: Array
    log_likelihood: float


def plain_start(
    shots: ShotArrays, layout: ParameterLayout, prior: MixturePrior, fits: Sequence[OneTypeFit]
) -> Array:
    """Make a Tweedie vector of the one-type fits, with types all alike and κ = θ = 1.

    A vessel's fishing power starts at its catches over those that the fits expect.
    """
    vector = np.zeros(layout.size)
    values = layout.unpack(vector)
    is_year = np.arange(layout.first_contrast) < layout.n_years
    log_mean_rate = np.log(shots.catch_kg.sum(axis=1) / np.exp(shots.log_effort).sum())
    centre = np.outer(log_mean_rate, is_year)
    reach = np.where(prior.is_location, _FARTHEST_LOG_EFFECT, np.inf)
    fitted = [fit.coefficients for fit in fits]
    values.coefficients[:, : layout.first_contrast] = np.clip(
        fitted, centre - reach, centre + reach
    )
    values.log_dispersion[:] = [fit.log_dispersion for fit in fits]
    power = np.array([fit.power for fit in fits])
    inside = np.clip(power, LOWEST_POWER + _POWER_MARGIN, HIGHEST_POWER - _POWER_MARGIN)
    values.shape[0] = np.where(prior.power_is_free, inside, power)

    if prior.fishing_power_sd is not None:
        # The prior's precision, added to both sums, holds a vessel with few shots near the rest.
        caught, expected = (
            np.bincount(shots.vessel, term.sum(axis=0)) + prior.fishing_power_sd**-2
            for term in _tweedie_terms(shots, layout, vector)
        )
        values.log_fishing_power[:] = np.log(caught / expected)
    return vector


def _tweedie_terms(shots: ShotArrays, layout: ParameterLayout, plain: Array) -> tuple[Array, Array]:
    """Give y μ^(1-p) / φ and μ^(2-p) / φ under a `plain_start`, as [species, shot]."""
    values = layout.unpack(plain)
    untyped = values.coefficients[:, : layout.first_contrast]
    design = np.vstack([shots.features[1:], shots.depth_basis])
    log_mean = untyped[:, shots.year] + untyped[:, layout.n_years :] @ design + shots.log_effort
    log_mean += values.log_fishing_power[shots.vessel]
    mean_term = np.exp((2 - values.shape.T) * log_mean - values.log_dispersion[:, None])
    ratio = shots.catch_kg / np.exp(log_mean)
    # Among catches above zero: a rare species' every catch is many times its mean.
    largest = _LARGEST_CATCH_RATIO / np.minimum(mean_term / (2 - values.shape.T), 1)
    return np.minimum(ratio, largest) * mean_term, mean_term


def clustered_start(
    shots: ShotArrays,
    layout: ParameterLayout,
    plain: Array,
    random: np.random.Generator,
    clusterings: int,
    grouping: Grouping,
) -> Array:
    """Give a copy of the `plain_start` the best γ of some `clusterings`, each from a random γ."""
    vector = plain.copy()
    values = layout.unpack(vector)
    values.log_dispersion[:] -= _LOG_DISPERSION_EXPLAINED
    if grouping == "across-depths":
        first_depth_column = layout.first_contrast - layout.n_depth_columns
        values.coefficients[:, first_depth_column : layout.first_contrast] = 0
    catch_term, mean_term = _tweedie_terms(shots, layout, vector)
    if grouping != "amounts":
        catch_term *= (mean_term.sum(axis=0) + 1) / (catch_term.sum(axis=0) + 1)

    found = []
    for _ in range(clusterings):
        first_guess = random.normal(0, 1, (layout.n_species, layout.n_types))
        found.append(_cluster(catch_term, mean_term, values.shape.T, first_guess))
    catchability = max(found, key=lambda each: each.log_likelihood).catchability

    # γ must sum to zero over the types, so its mean moves into the year effects.
    values.coefficients[:, : layout.n_years] += catchability.mean(axis=1, keepdims=True)
    values.coefficients[:, layout.first_contrast :] = catchability @ layout.contrasts
    return vector


def in_form(tweedie: MixtureLikelihood, start: Array, layout: ParameterLayout) -> Array:
    """Carry a Tweedie start over to the `layout` of any form, with the same means."""
    carried = np.zeros(layout.size)
    values = layout.unpack(carried)
    before = tweedie.layout.unpack(start)
    values.coefficients[:] = before.coefficients
    values.log_fishing_power[:] = before.log_fishing_power
    values.luck[:] = _FIRST_LUCK
    if layout.form.family == "tweedie":
        values.log_dispersion[:] = before.log_dispersion
        values.shape[:] = before.shape
        return carried

    of_batches = [
        np.einsum("gsn,gn->sn", mixture.catches.log_mean, mixture.posterior)
        for _, mixture in tweedie.mixtures(start)
    ]
    shots = tweedie.shots
    for species, log_mean in enumerate(np.hstack(of_batches)):
        is_caught = shots.catch_kg[species] > 0
        from_usual = log_mean.mean() - shots.conditions.log_usual_kg[species]
        slope = DELTA_SHAPE_CENTRE[1, 0]
        intercept = logit(min(is_caught.mean(), _LIKELIEST_CATCH)) - slope * from_usual
        values.shape[:, species] = intercept, slope
        log_ratio = np.log(shots.catch_kg[species, is_caught]) - log_mean[is_caught]
        values.log_dispersion[species] = np.log(max(log_ratio.var(), _LEAST_DISPERSION))
    return carried


def first_alike(layout: ParameterLayout, starts: list[Array]) -> list[int]:
    """Find, for each start, the first that has the same types in any order. That may be itself."""
    in_order = []
    firsts = []
    for start in starts:
        catchability = layout.catchability(layout.unpack(start))
        in_order.append(catchability[:, stable_order(catchability)])
        is_alike = [np.abs(in_order[-1] - earlier).max() < _ALIKE_GAMMA_GAP for earlier in in_order]
        firsts.append(is_alike.index(True))
    return firsts


def _cluster(catch_term: Array, mean_term: Array, power: Array, catchability: Array) -> _Clustering:
    """Run EM from a first γ. The terms are those of `_tweedie_terms`."""
    for _ in range(_EM_ITERATIONS):
        log_density = (np.exp((1 - power) * catchability) / (1 - power)).T @ catch_term
        log_density -= (np.exp((2 - power) * catchability) / (2 - power)).T @ mean_term
        # Equal shares keep a type from shrinking onto a few freak catches.
        posterior, log_likelihood = normalise(log_density)
        # The ones keep γ finite for a type that has no catch of a species.
        catchability = np.log((catch_term @ posterior.T + 1) / (mean_term @ posterior.T + 1))
    return _Clustering(catchability, float(log_likelihood.sum()))
