"""From parameters to the stock's history and the penalised negative log-likelihood."""

from collections.abc import Callable
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaln

from catchgrid.analyses.stock.model import dynamics, likelihoods
from catchgrid.analyses.stock.model.data import Array, Data, Shape
from catchgrid.analyses.stock.model.dynamics import Fished, StockRecruit, namespace
from catchgrid.analyses.stock.model.likelihoods import IndexFit
from catchgrid.analyses.stock.model.selectivity import selectivity_and_penalties
from catchgrid.analyses.stock.model.tags import return_probabilities, tag_misfit

MIN_RECRUITMENT_SD = 0.4
_CAP_PENALTY = 1000.0
_MOST_FIRST_HARVEST = 0.99


class Backend(NamedTuple):
    """The two operations that numpy and JAX spell differently."""

    scan: Callable[..., Any]
    gammaln: Callable[[Array], Array]


def _loop(step: Callable[..., Any], carry: Array, by_year: tuple[Array, ...]) -> Any:
    outputs = []
    for arguments in zip(*by_year, strict=True):
        carry, output = step(carry, arguments)
        outputs.append(output)
    return carry, Fished(*map(np.stack, zip(*outputs, strict=True)))


NUMPY = Backend(_loop, gammaln)


class History(NamedTuple):
    values: dict[str, Array]  # steepness, mortalities, recruitment sd and correlation...
    m: Array
    curve: StockRecruit  # by year + 1
    deviations: Array  # τ of each year's recruits, from the second year
    selectivity: Array
    fished: Fished
    numbers: Array  # (year + 1) × age
    spawning_t: Array


class Evaluation(NamedTuple):
    history: History
    misfits: dict[str, Array]
    indices: dict[str, IndexFit]
    expected_shares: Array | None
    tag_probability: Array | None


def between(angle: Array, low: Array, high: Array) -> Array:
    """A bounded value from a free one. A value on its bound is then an ordinary minimum."""
    return low + (high - low) * namespace(angle).sin(angle) ** 2


def split(shape: Shape, parameters: Array) -> list[Array]:
    return [parameters[start:end] for start, end in pairwise([0, *accumulate(shape.sizes)])]


def _scalars(shape: Shape, data: Data, angles: Array) -> tuple[dict[str, Array], Array]:
    """The values by name, and a penalty that gives a minimum to an angle that moves nothing.

    That is so of m4 in a cell where m1 equals m10. The penalty is 0 at its minimum.
    """
    values, idle = dict(data.values), 0.0
    for position, name in enumerate(shape.scalars):  # m4 comes after the two that bound it
        low, high = (values["m10"], values["m1"]) if name == "m4" else data.bounds[name]
        values[name] = between(angles[position], low, high)
        idle = idle + (low == high) * (angles[position] - np.pi / 4) ** 2
    return values, idle


def _lag_correlation(deviations: Array, window: Array) -> Array:
    weights = window[1:] / window[1:].sum()
    now, before = (side - weights @ side for side in (deviations[1:], deviations[:-1]))
    spread = (weights @ now**2 + 1e-8) * (weights @ before**2 + 1e-8)
    return weights @ (now * before) / spread**0.5


def _correlated(innovations: Array, correlation: Array, count: int) -> Array:
    """τ(y) = ρ τ(y - 1) + δ(y) in the last `count` years, and δ(y) before them."""
    if not count:
        return innovations
    xp = namespace(innovations)
    tail = [innovations[-count - 1]]
    for back in range(count, 0, -1):
        tail.append(correlation * tail[-1] + innovations[-back])
    return xp.concatenate([innovations[:-count], xp.stack(tail[1:])])


def reconstruct(
    shape: Shape, data: Data, parameters: Array, backend: Backend = NUMPY
) -> tuple[History, dict[str, Array]]:
    """The stock's history from an unfished start, and the penalties on the parameters."""
    xp = namespace(parameters)
    log_b0, angles, innovations, log_selectivity, _ = split(shape, parameters)
    values, idle = _scalars(shape, data, angles)
    squares = innovations @ innovations
    if shape.estimate_recruitment_sd:
        prior, values["recruitment_sd"] = likelihoods.normal_misfit(
            squares, shape.years, MIN_RECRUITMENT_SD
        )
    else:
        prior = squares / (2 * values["recruitment_sd"] ** 2)
    if "correlation" not in values:
        values["correlation"] = _lag_correlation(innovations, data.correlation_window)
    deviations = _correlated(innovations, values["correlation"], shape.correlated_years)
    luck = xp.exp(deviations - values["recruitment_sd"] ** 2 / 2)

    m = data.mortality_basis @ xp.stack([values[name] for name in ("m1", "m4", "m10", "m30")])
    unfished = dynamics.per_recruit(m)
    b0 = xp.exp(log_b0)[data.regime]
    curve = StockRecruit(b0, b0 / (unfished @ data.fecundity[0]), values["steepness"])
    selectivity, curvature, change = selectivity_and_penalties(data.selectivity, log_selectivity)

    def step(numbers: Array, year: tuple[Array, ...]) -> tuple[Array, Fished]:
        catch_t, gear, weight_t, fecundity, next_b0, next_r0, next_luck = year
        survivors, fished = dynamics.fish_year(shape.seasons, numbers, catch_t, gear, weight_t, m)
        in_force = StockRecruit(next_b0, next_r0, curve.steepness)
        after = dynamics.next_year(survivors, fecundity, in_force, shape.depensation, next_luck)
        return after, fished

    fishing = data.catch_t, selectivity, data.weight_t
    by_year = (*fishing, data.fecundity[1:], b0[1:], curve.r0[1:], luck)
    last, fished = backend.scan(step, curve.r0[0] * unfished, by_year)
    numbers = xp.concatenate([fished.numbers[:, 0], last[None]])
    shortfall = xp.log(dynamics.cap_scale(fished.wanted, shape.seasons.harvest_cap))
    penalties = {
        "recruitment": prior + idle,
        "selectivity shape": curvature,
        "selectivity change": change,
        "harvest cap": _CAP_PENALTY * (shortfall**2).sum(),
    }
    for name, normal in data.priors.items():
        penalties[f"{name} prior"] = ((values[name] - normal[0]) / normal[1]) ** 2 / 2
    spawning_t = (numbers * data.fecundity).sum(1)
    history = History(values, m, curve, deviations, selectivity, fished, numbers, spawning_t)
    return history, penalties


def evaluate(shape: Shape, data: Data, parameters: Array, backend: Backend = NUMPY) -> Evaluation:
    history, misfits = reconstruct(shape, data, parameters, backend)
    fished, indices = history.fished, {}
    shares = probability = None
    if data.cpue is not None:
        gear = history.selectivity[:, shape.cpue_fishery]
        numbers = fished.numbers[:, shape.cpue_season]
        if shape.cpue_by_weight:
            numbers = numbers * data.weight_t[:, shape.cpue_fishery]
        indices["cpue"] = likelihoods.fit_cpue(data.cpue, gear, numbers)
    if data.aerial is not None:
        variance = history.values["aerial_variance"]
        indices["aerial"] = likelihoods.fit_aerial(data.aerial, history.numbers, variance)
    if data.trolling is not None:
        indices["trolling"] = likelihoods.fit_trolling(data.trolling, history.numbers)
    misfits |= {name: fit.misfit for name, fit in indices.items()}
    if data.compositions is not None:
        caught = history.selectivity * dynamics.exposed_numbers(shape.seasons, fished)
        misfits["compositions"], shares = likelihoods.fit_compositions(data.compositions, caught)
    if data.tags is not None:
        harvest = dynamics.harvest_rates(shape.seasons, fished.wanted)
        first_harvest = between(split(shape, parameters)[-1], 0.0, _MOST_FIRST_HARVEST)
        probability = return_probabilities(data.tags, harvest, history.m, first_harvest)
        misfits["tags"] = tag_misfit(data.tags, probability, shape.overdispersion, backend.gammaln)
    return Evaluation(history, misfits, indices, shares, probability)


def total(evaluation: Evaluation) -> Array:
    return sum(misfit.sum() for misfit in evaluation.misfits.values())
