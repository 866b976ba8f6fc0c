"""Stochastic constant-catch projections. Every scenario meets the same random future."""

from typing import NamedTuple

import numpy as np

from catchgrid.analyses.stock.model import dynamics
from catchgrid.analyses.stock.model.data import Array, Model
from catchgrid.analyses.stock.model.dynamics import StockRecruit
from catchgrid.analyses.stock.model.objective import History
from catchgrid.analyses.stock.projection.plan import Plan, recent_selectivity
from catchgrid.analyses.stock.sections import Fishery, Projection

# Ages 0 to 2 are barely seen at the start, and take the full recruitment noise; 3 and 4 this much.
_UNSEEN_AGES = 3
_PARTLY_SEEN_AGES = slice(3, 5)
_PARTLY_SEEN_SD = 0.4
_TARGETING_YEARS = 10
_TARGETING_STRENGTH = 0.5


class Futures(NamedTuple):
    origin: Array  # draw: which history it continues
    spawning_t: Array  # scenario × draw × year, from the year after the last one fitted
    recruits: Array
    catch_t: Array  # as taken, so below the TAC where the harvest cap binds; one year fewer


def draw_cells(weights: Array, draws: int, random: np.random.Generator) -> Array:
    """Systematic sampling: each cell gets its share of the draws to within one."""
    points = (np.arange(draws) + random.random()) / draws
    return np.minimum(np.searchsorted(np.cumsum(weights), points, "right"), len(weights) - 1)


def project(
    model: Model,
    plan: Plan,
    histories: list[History],
    weights: Array,
    wanted: Projection,
    random: np.random.Generator,
) -> Futures:
    origin = draw_cells(weights, wanted.draws, random)

    def drawn(values: list[Array]) -> Array:
        return np.array(values)[origin]

    m = drawn([history.m for history in histories])
    sd, rho, steepness = (
        drawn([history.values[name] for history in histories])
        for name in ("recruitment_sd", "correlation", "steepness")
    )
    b0, r0 = drawn([(history.curve.b0[-1], history.curve.r0[-1]) for history in histories]).T
    curve = StockRecruit(b0, r0, steepness)
    usual = drawn([recent_selectivity(plan, history.selectivity) for history in histories])
    past = drawn([history.numbers[:-1][-_TARGETING_YEARS:] for history in histories])
    start, deviation = starting_numbers(
        drawn([history.numbers[-1] for history in histories]),
        drawn([history.deviations[-_UNSEEN_AGES - 1 :] for history in histories]),
        sd,
        rho,
        0 if wanted.follow_past_recruitment else model.shape.correlated_years,
        random,
    )
    fecundity, noise = model.data.fecundity[-1], np.ones_like(usual)
    numbers = np.broadcast_to(start, (len(plan.scenarios), *start.shape))
    spawning_t, recruits, taken_t = [numbers @ fecundity], [numbers[..., 0]], []
    for year, total_t in enumerate(plan.catch_t.T):
        for row, fishery in enumerate(plan.fisheries):
            if year % fishery.future.every == 0:
                noise[:, row] = selectivity_noise(fishery, m.shape, random)
        gear = _with_targeting(plan, usual * noise, numbers, past)
        catch_t = total_t[:, None, None] * plan.shares
        survivors, fished = dynamics.fish_year(
            plan.seasons, numbers, catch_t, gear, plan.weight_t, m
        )
        deviation = rho * deviation + sd * np.sqrt(1 - rho**2) * random.standard_normal(len(sd))
        luck = np.exp(deviation - sd**2 / 2)
        numbers = dynamics.next_year(survivors, fecundity, curve, model.shape.depensation, luck)
        taken_t.append(dynamics.catch_taken_t(plan.seasons, fished, gear, plan.weight_t).sum(-1))
        spawning_t.append(numbers @ fecundity)
        recruits.append(numbers[..., 0].copy())
    return Futures(origin, *(np.stack(series, -1) for series in (spawning_t, recruits, taken_t)))


def starting_numbers(
    numbers: Array,
    last_deviations: Array,
    sd: Array,
    rho: Array,
    unlinked_years: int,
    random: np.random.Generator,
) -> tuple[Array, Array]:
    """The fitted numbers with noise on the youngest ages, and the last recruitment deviation.

    `last_deviations` are those of ages 3 to 0. If the last three were fitted as correlated,
    `unlinked_years` of 3 or more takes out what they inherited from the first.
    """
    numbers = numbers.copy()
    partly = numbers[:, _PARTLY_SEEN_AGES]
    partly *= np.exp(
        _PARTLY_SEEN_SD * random.standard_normal(partly.shape) - _PARTLY_SEEN_SD**2 / 2
    )
    added = np.zeros(len(numbers))
    inherited = last_deviations[:, 0] * (unlinked_years >= _UNSEEN_AGES)
    for age in reversed(range(_UNSEEN_AGES)):
        added = rho * added + sd * np.sqrt(1 - rho**2) * random.standard_normal(len(sd))
        inherited = rho * inherited
        numbers[:, age] *= np.exp(added - inherited)
    return numbers, last_deviations[:, -1] + added - inherited


def selectivity_noise(
    fishery: Fishery, size: tuple[int, ...], random: np.random.Generator
) -> Array:
    """draw × age: lognormal multipliers, correlated from each age to the next."""
    future, logs = fishery.future, np.zeros(size)
    if future.sd:
        first, last = future.ages or fishery.ages
        logs[:, first] = random.normal(0, future.sd, size[0])
        fresh_sd = future.sd * np.sqrt(1 - future.correlation**2)
        for age in range(first + 1, last + 1):
            logs[:, age] = future.correlation * logs[:, age - 1]
            logs[:, age] += random.normal(0, fresh_sd, size[0])
        if last == fishery.ages[1]:
            logs[:, last:] = logs[:, last, None]
    return np.exp(logs)


def targeting_factor(fishery: Fishery, numbers: Array, past: Array) -> Array:
    """Fishers seek out their favoured age when it is scarcer than in the last ten years."""
    first, last = fishery.future.ages or fishery.ages

    def share(of: Array) -> Array:
        return of[..., fishery.future.target_age] / (of[..., first : last + 1].sum(-1) + 1e-30)

    return 1 + _TARGETING_STRENGTH * np.maximum(1 - share(numbers) / share(past).mean(-1), 0)


def _with_targeting(plan: Plan, gear: Array, numbers: Array, past: Array) -> Array:
    gear = np.repeat(gear[None], len(numbers), axis=0)
    for row, fishery in enumerate(plan.fisheries):
        if fishery.future.target_age is not None:
            gear[..., row, fishery.future.target_age] *= targeting_factor(fishery, numbers, past)
    return gear
