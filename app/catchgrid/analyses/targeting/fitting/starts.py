"""Seeded starting values: EM on the catches alone, with the one-type means held as offsets.

There γ has a closed form. With each shot's posterior w of the type, and its one-type mean μ,

    γ = log( Σ w y μ^(1-p) / φ  /  Σ w μ^(2-p) / φ )

so an iteration is a few small matrix products.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from catchgrid.analyses.targeting.fitting.one_type import OneTypeFit
from catchgrid.analyses.targeting.model.parameters import ParameterLayout, stable_order
from catchgrid.analyses.targeting.model.penalties import HIGHEST_POWER, LOWEST_POWER, MixturePrior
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
# Two starts are alike if no γ of one is further than this from the other's.
_ALIKE_GAMMA_GAP = 0.05


@dataclass(frozen=True)
class _Clustering:
    """The γ, [species, type], that EM reached, and the log-likelihood by which it is compared."""

    catchability: Array
    log_likelihood: float


def plain_start(layout: ParameterLayout, prior: MixturePrior, fits: Sequence[OneTypeFit]) -> Array:
    """Make a vector of the one-type fits, with types all alike, κ = θ = 1 and no preferences."""
    vector = np.zeros(layout.size)
    values = layout.unpack(vector)
    is_year = np.arange(layout.first_contrast) < layout.n_years
    centre = np.outer(prior.log_mean_rate, is_year)
    reach = np.where(prior.is_location, _FARTHEST_LOG_EFFECT, np.inf)
    fitted = [fit.coefficients for fit in fits]
    values.coefficients[:, : layout.first_contrast] = np.clip(
        fitted, centre - reach, centre + reach
    )
    values.log_dispersion[:] = [fit.log_dispersion for fit in fits]
    values.power[:] = [fit.power for fit in fits]
    inside = np.clip(values.power, LOWEST_POWER + _POWER_MARGIN, HIGHEST_POWER - _POWER_MARGIN)
    values.power[prior.power_is_free] = inside[prior.power_is_free]
    return vector


def clustered_start(
    shots: ShotArrays,
    layout: ParameterLayout,
    plain: Array,
    random: np.random.Generator,
    clusterings: int,
) -> Array:
    """Give a copy of the `plain_start` the best γ of some `clusterings`, each from a random γ."""
    vector = plain.copy()
    values = layout.unpack(vector)
    values.log_dispersion[:] -= _LOG_DISPERSION_EXPLAINED

    untyped = values.coefficients[:, : layout.first_contrast]
    design = np.vstack([shots.features[1:], shots.depth_basis])
    log_mean = untyped[:, shots.year] + untyped[:, layout.n_years :] @ design + shots.log_effort
    power = values.power[:, None]
    per_dispersion = np.exp(-values.log_dispersion)[:, None]
    catch_term = shots.catch_kg * np.exp((1 - power) * log_mean) * per_dispersion
    mean_term = np.exp((2 - power) * log_mean) * per_dispersion

    found = []
    for _ in range(clusterings):
        first_guess = random.normal(0, 1, (layout.n_species, layout.n_types))
        found.append(_cluster(catch_term, mean_term, power, first_guess))
    catchability = max(found, key=lambda each: each.log_likelihood).catchability

    # γ must sum to zero over the types, so its mean moves into the year effects.
    values.coefficients[:, : layout.n_years] += catchability.mean(axis=1, keepdims=True)
    values.coefficients[:, layout.first_contrast :] = catchability @ layout.contrasts
    return vector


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
    """Run EM from a first γ. The terms are those of `CatchDensities`, as [species, shot]."""
    for _ in range(_EM_ITERATIONS):
        log_density = (np.exp((1 - power) * catchability) / (1 - power)).T @ catch_term
        log_density -= (np.exp((2 - power) * catchability) / (2 - power)).T @ mean_term
        # Equal shares keep a type from shrinking onto a few freak catches.
        posterior, log_likelihood = normalise(log_density)
        # The ones keep γ finite for a type that has no catch of a species.
        catchability = np.log((catch_term @ posterior.T + 1) / (mean_term @ posterior.T + 1))
    return _Clustering(catchability, float(log_likelihood.sum()))
