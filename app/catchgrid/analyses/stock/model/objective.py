"""From parameters to the stock's history and the penalised negative log-likelihood.

From CCSBT (2009), attachment 6. The stock starts unfished, and each year's recruits are their
mean times exp(τ(y) - σ² / 2), where

    τ(y) = δ(y)                   in most years
    τ(y) = ρ τ(y - 1) + δ(y)      in the last few, which no data have yet seen

and ρ is the correlation of successive δ in the years that are well seen. The objective is the sum
of the misfits of `likelihoods` and `tags`, and of these penalties:

    Σ δ² / 2σ²                    recruitment; with n log σ, if σ is estimated
    those of `selectivity`        its shape, and its changes
    (x - mean)² / 2 sd²           each scalar that has a prior
    a multiple of Σ log² (harvest allowed / harvest wanted), where the cap holds catch back

The last is ours: without it a stock too small to have given its catches could fit well.
"""

from collections.abc import Callable
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaln

from catchgrid.analyses.stock.model import dynamics, likelihoods
from catchgrid.analyses.stock.model.data import (
    MORTALITY_RATES,
    FitData,
    ModelShape,
    ParameterGroups,
    Tensor,
)
from catchgrid.analyses.stock.model.dynamics import Fished, StockRecruit, namespace
from catchgrid.analyses.stock.model.likelihoods import IndexFit
from catchgrid.analyses.stock.model.selectivity import selectivity_and_penalties
from catchgrid.analyses.stock.model.tags import MOST_HARVEST, return_probabilities, tag_misfit

# The report's floor on σ, where that is estimated.
_MIN_RECRUITMENT_SD = 0.4
# In log-likelihood. A judgement: holding back 10% of one age's harvest then costs about 11.
_CAP_PENALTY = 1000.0
# Added to the variances of a correlation, since the search starts with every δ at 0.
_LEAST_VARIANCE = 1e-8
# The angle that `between` maps to the middle of its range.
MIDDLE_ANGLE = np.pi / 4


class Backend(NamedTuple):
    """The two operations that numpy and JAX spell differently: a loop over years, and log Γ."""

    scan: Callable[..., Any]
    gammaln: Callable[[Tensor], Tensor]


class _YearInputs(NamedTuple):
    """What the loop over years needs: a year's fishing, and the spawning of the year after."""

    catch_t: Tensor
    selectivity: Tensor
    weight_t: Tensor
    next_fecundity: Tensor
    next_b0: Tensor
    next_r0: Tensor
    next_luck: Tensor


def _scan_with_numpy(
    step: Callable[[Tensor, _YearInputs], tuple[Tensor, Fished]],
    numbers: Tensor,
    by_year: _YearInputs,
) -> tuple[Tensor, Fished]:
    """Do what `jax.lax.scan` does: run `step` on each year, and stack what it records."""
    records = []
    for year in zip(*by_year, strict=True):
        numbers, fished = step(numbers, _YearInputs(*year))
        records.append(fished)
    stacked = [np.stack(field) for field in zip(*records, strict=True)]
    return numbers, Fished(*stacked)


NUMPY = Backend(_scan_with_numpy, gammaln)


class StockHistory(NamedTuple):
    """The stock as one vector of parameters has it.

    Attributes:
        values: Every scalar by name, fixed or estimated: steepness, the mortality rates,
            recruitment_sd, correlation and aerial_variance.
        mortality: age. M, per year.
        curve: Its `b0` and `r0` are by year + 1.
        deviations: year. τ of the recruits, from the second year on.
        selectivity: year × fishery × age.
        fished: The pulses, with the year as the first dimension.
        numbers: (year + 1) × age. At the start of the year.
        spawning_t: year + 1.
    """

    values: dict[str, Tensor]
    mortality: Tensor
    curve: StockRecruit
    deviations: Tensor
    selectivity: Tensor
    fished: Fished
    numbers: Tensor
    spawning_t: Tensor

    @property
    def last_curve(self) -> StockRecruit:
        """The curve of the latest regime, which also serves the future."""
        return StockRecruit(self.curve.b0[-1], self.curve.r0[-1], self.curve.steepness)


class Evaluation(NamedTuple):
    """A history, set against the data.

    Attributes:
        misfits: Each term of the objective by name; "compositions" has one for each sample.
        indices: The fits of those of "cpue", "aerial", "trolling" and "gene tags" that are used.
        expected_shares: sample × bin; None without ages or lengths.
        tag_probability: set × year at liberty; None without tags.
    """

    history: StockHistory
    misfits: dict[str, Tensor]
    indices: dict[str, IndexFit]
    expected_shares: Tensor | None
    tag_probability: Tensor | None


def between(angle: Tensor, low: Tensor, high: Tensor) -> Tensor:
    """Make a bounded value from a free one. A value on its bound is then an ordinary minimum."""
    return low + (high - low) * namespace(angle).sin(angle) ** 2


def split(shape: ModelShape, parameters: Tensor) -> ParameterGroups[Tensor]:
    """Cut the parameter vector into its groups. With numpy they are views, not copies."""
    edges = [0, *accumulate(shape.sizes)]
    return ParameterGroups(*(parameters[start:end] for start, end in pairwise(edges)))


def bounds_of(name: str, data: FitData, values: dict[str, Tensor]) -> Tensor:
    """Give the two ends of an estimated scalar's range. Those of m4 are m10 and m1."""
    if name == "m4":
        return values["m10"], values["m1"]
    return data.bounds[name]


def _scalars(shape: ModelShape, data: FitData, angles: Tensor) -> tuple[dict[str, Tensor], Tensor]:
    """Give every scalar by name, and a penalty on any angle that moves nothing.

    That is so of m4 in a cell where m1 equals m10. The penalty gives the angle a minimum, at
    which it is 0, so that the fit can still be shown to have converged.
    """
    values = dict(data.values)
    idle_penalty = 0.0
    for position, name in enumerate(shape.scalars):  # m4 comes after the two that bound it
        low, high = bounds_of(name, data, values)
        values[name] = between(angles[position], low, high)
        is_idle = low == high  # JAX cannot branch on this, so it multiplies
        idle_penalty = idle_penalty + is_idle * (angles[position] - MIDDLE_ANGLE) ** 2
    return values, idle_penalty


def _lag_correlation(deviations: Tensor, window: Tensor) -> Tensor:
    """Correlate each deviation in the window with the one before it."""
    weights = window[1:] / window[1:].sum()
    now = deviations[1:]
    before = deviations[:-1]
    now = now - weights @ now
    before = before - weights @ before
    variance_now = weights @ now**2 + _LEAST_VARIANCE
    variance_before = weights @ before**2 + _LEAST_VARIANCE
    both_variances = variance_now * variance_before
    return weights @ (now * before) / both_variances**0.5


def _correlated(innovations: Tensor, correlation: Tensor, count: int) -> Tensor:
    """Give τ(y), which is ρ τ(y - 1) + δ(y) in the last `count` years and δ(y) before them."""
    if not count:
        return innovations
    xp = namespace(innovations)
    tail = [innovations[-count - 1]]
    for years_from_end in range(count, 0, -1):
        tail.append(correlation * tail[-1] + innovations[-years_from_end])
    return xp.concatenate([innovations[:-count], xp.stack(tail[1:])])


def reconstruct(
    shape: ModelShape, data: FitData, parameters: Tensor, backend: Backend = NUMPY
) -> tuple[StockHistory, dict[str, Tensor]]:
    """Run the stock from its unfished start through every year of catch.

    Returns its history, and the penalties by name. `backend` must suit the type of `parameters`.
    """
    xp = namespace(parameters)
    groups = split(shape, parameters)
    values, idle_penalty = _scalars(shape, data, groups.scalar_angles)

    squares = groups.innovations @ groups.innovations
    if shape.estimate_recruitment_sd:
        recruitment_penalty, values["recruitment_sd"] = likelihoods.normal_misfit(
            squares, shape.years, _MIN_RECRUITMENT_SD
        )
    else:
        recruitment_penalty = squares / (2 * values["recruitment_sd"] ** 2)
    if "correlation" not in values:
        values["correlation"] = _lag_correlation(groups.innovations, data.correlation_window)
    deviations = _correlated(groups.innovations, values["correlation"], shape.correlated_years)
    luck = xp.exp(deviations - values["recruitment_sd"] ** 2 / 2)

    mortality = data.mortality_basis @ xp.stack([values[name] for name in MORTALITY_RATES])
    unfished_per_recruit = dynamics.per_recruit(mortality)
    b0 = xp.exp(groups.log_b0)[data.regime]
    r0 = b0 / (unfished_per_recruit @ data.fecundity[0])
    curve = StockRecruit(b0, r0, values["steepness"])
    selectivity, curvature_penalty, change_penalty = selectivity_and_penalties(
        data.selectivity, groups.log_selectivity
    )

    def step(numbers: Tensor, year: _YearInputs) -> tuple[Tensor, Fished]:
        survivors, fished = dynamics.fish_year(
            shape.seasons, numbers, year.catch_t, year.selectivity, year.weight_t, mortality
        )
        next_curve = StockRecruit(year.next_b0, year.next_r0, curve.steepness)
        next_numbers = dynamics.next_year(
            survivors, year.next_fecundity, next_curve, shape.depensation, year.next_luck
        )
        return next_numbers, fished

    by_year = _YearInputs(
        catch_t=data.catch_t,
        selectivity=selectivity,
        weight_t=data.weight_t,
        next_fecundity=data.fecundity[1:],
        next_b0=b0[1:],
        next_r0=r0[1:],
        next_luck=luck,
    )
    last_numbers, fished = backend.scan(step, r0[0] * unfished_per_recruit, by_year)
    numbers = xp.concatenate([fished.numbers[:, 0], last_numbers[None]])

    log_share_allowed = xp.log(dynamics.cap_scale(fished.wanted, shape.seasons.harvest_cap))
    penalties = {
        "recruitment": recruitment_penalty + idle_penalty,
        "selectivity shape": curvature_penalty,
        "selectivity change": change_penalty,
        "harvest cap": _CAP_PENALTY * (log_share_allowed**2).sum(),
    }
    for name, mean_and_sd in data.priors.items():
        standardised = (values[name] - mean_and_sd[0]) / mean_and_sd[1]
        penalties[f"{name} prior"] = standardised**2 / 2
    history = StockHistory(
        values=values,
        mortality=mortality,
        curve=curve,
        deviations=deviations,
        selectivity=selectivity,
        fished=fished,
        numbers=numbers,
        spawning_t=(numbers * data.fecundity).sum(1),
    )
    return history, penalties


def _fit_indices(shape: ModelShape, data: FitData, history: StockHistory) -> dict[str, IndexFit]:
    """Fit each of CPUE, the two surveys and gene tagging that the stock has."""
    indices = {}
    if data.cpue is not None:
        selectivity = history.selectivity[:, shape.cpue_fishery]
        abundance = history.fished.numbers[:, shape.cpue_season]
        if shape.cpue_by_weight:
            abundance = abundance * data.weight_t[:, shape.cpue_fishery]
        indices["cpue"] = likelihoods.fit_cpue(data.cpue, selectivity, abundance)
    if data.aerial is not None:
        variance = history.values["aerial_variance"]
        indices["aerial"] = likelihoods.fit_aerial(data.aerial, history.numbers, variance)
    if data.trolling is not None:
        indices["trolling"] = likelihoods.fit_trolling(data.trolling, history.numbers)
    if data.gene_tags is not None:
        indices["gene tags"] = likelihoods.fit_gene_tags(data.gene_tags, history.numbers)
    return indices


def evaluate(
    shape: ModelShape, data: FitData, parameters: Tensor, backend: Backend = NUMPY
) -> Evaluation:
    """Reconstruct the stock, and set it against each source of data. See `reconstruct`."""
    history, misfits = reconstruct(shape, data, parameters, backend)
    indices = _fit_indices(shape, data, history)
    for name, index_fit in indices.items():
        misfits[name] = index_fit.misfit

    expected_shares = None
    if data.compositions is not None:
        caught = history.selectivity * dynamics.exposed_numbers(shape.seasons, history.fished)
        misfits["compositions"], expected_shares = likelihoods.fit_compositions(
            data.compositions, caught
        )

    probability = None
    if data.tags is not None:
        harvest = dynamics.harvest_rates(shape.seasons, history.fished.wanted)
        first_harvest = between(split(shape, parameters).tag_angles, 0.0, MOST_HARVEST)
        probability = return_probabilities(data.tags, harvest, history.mortality, first_harvest)
        misfits["tags"] = tag_misfit(data.tags, probability, shape.overdispersion, backend.gammaln)
    return Evaluation(history, misfits, indices, expected_shares, probability)


def total(evaluation: Evaluation) -> Tensor:
    """Add up the terms of the objective."""
    return sum(misfit.sum() for misfit in evaluation.misfits.values())
