"""Stochastic constant-catch projections. Every scenario meets the same random future.

From CCSBT (2009), attachment 6, whose numbers these are. Each draw continues the best fit of one
cell by the equations of `model.dynamics`, with noise on its youngest ages, on each fishery's
selectivity, and on recruitment, whose deviations follow

    τ(y + 1) = ρ τ(y) + ε,    where ε is normal with variance (1 - ρ²) σ²
"""

from typing import Any, NamedTuple

import numpy as np

from catchgrid.analyses.stock.model import dynamics
from catchgrid.analyses.stock.model.data import StockModel
from catchgrid.analyses.stock.model.dynamics import StockRecruit
from catchgrid.analyses.stock.model.objective import StockHistory
from catchgrid.analyses.stock.projection.plan import FishingPlan, recent_selectivity
from catchgrid.analyses.stock.sections import FisherySection, ProjectionSection
from catchgrid_etl.arrays import Array, Index

# Ages 0 to 2 are barely seen at the start, and take the full noise of recruitment.
_UNSEEN_AGES = 3
# Ages 3 and 4 are partly seen, and take noise with this standard deviation of the logarithm.
_PARTLY_SEEN_AGES = slice(3, 5)
_PARTLY_SEEN_SD = 0.4
# Fishers judge whether their favoured age is scarce against this many last years.
_TARGETING_YEARS = 10
# Its selectivity rises by this share as it vanishes.
_TARGETING_STRENGTH = 0.5
# Added to a divisor, so that a stock of no fish gives no NaN.
_TINY = 1e-30


class Futures(NamedTuple):
    """The projected stock. Years count from the one after the last fitted.

    Attributes:
        origin: draw. Which history it continues.
        spawning_t: scenario × draw × (future year + 1).
        recruits: The same shape, in fish.
        catch_t: scenario × draw × future year. As taken, so below the TAC if the cap binds.
    """

    origin: Index
    spawning_t: Array
    recruits: Array
    catch_t: Array


def draw_cells(weights: Array, draws: int, random: np.random.Generator) -> Index:
    """Deal the draws out to the cells systematically: each gets its share to within one."""
    points = (np.arange(draws) + random.random()) / draws
    cells = np.searchsorted(np.cumsum(weights), points, "right")
    return np.minimum(cells, len(weights) - 1)  # rounding can leave the sum just under 1


def project(
    model: StockModel,
    plan: FishingPlan,
    histories: list[StockHistory],
    weights: Array,
    wanted: ProjectionSection,
    random: np.random.Generator,
) -> Futures:
    """Carry the cells' `histories` forward under each scenario, drawing them by their `weights`."""
    origin = draw_cells(weights, wanted.draws, random)

    def by_draw(by_cell: list[Any]) -> Array:
        return np.array(by_cell)[origin]

    mortality = by_draw([history.mortality for history in histories])
    sd = by_draw([history.values["recruitment_sd"] for history in histories])
    correlation = by_draw([history.values["correlation"] for history in histories])
    curve = StockRecruit(
        b0=by_draw([history.last_curve.b0 for history in histories]),
        r0=by_draw([history.last_curve.r0 for history in histories]),
        steepness=by_draw([history.last_curve.steepness for history in histories]),
    )
    usual = by_draw([recent_selectivity(plan, history.selectivity) for history in histories])
    past_numbers = by_draw([history.numbers[:-1][-_TARGETING_YEARS:] for history in histories])
    start, deviation = starting_numbers(
        numbers=by_draw([history.numbers[-1] for history in histories]),
        last_deviations=by_draw([history.deviations[-_UNSEEN_AGES - 1 :] for history in histories]),
        sd=sd,
        correlation=correlation,
        unlinked_years=0 if wanted.follow_past_recruitment else model.shape.correlated_years,
        random=random,
    )

    fecundity = model.data.fecundity[-1]
    noise = np.ones_like(usual)  # draw × fishery × age
    numbers = np.broadcast_to(start, (len(plan.scenarios), *start.shape))  # scenario × draw × age
    spawning_t = [numbers @ fecundity]
    recruits = [numbers[..., 0]]
    taken_t = []
    for year, scenario_catch_t in enumerate(plan.catch_t.T):
        for row, fishery in enumerate(plan.fisheries):
            if year % fishery.future.every == 0:
                noise[:, row] = selectivity_noise(fishery, start.shape, random)
        selectivity = _with_targeting(plan, usual * noise, numbers, past_numbers)
        catch_t = scenario_catch_t[:, None, None] * plan.shares
        survivors, fished = dynamics.fish_year(
            plan.seasons, numbers, catch_t, selectivity, plan.weight_t, mortality
        )
        by_fishery_t = dynamics.catch_taken_t(plan.seasons, fished, selectivity, plan.weight_t)
        deviation = _next_deviation(deviation, sd, correlation, random)
        luck = np.exp(deviation - sd**2 / 2)
        numbers = dynamics.next_year(survivors, fecundity, curve, model.shape.depensation, luck)
        taken_t.append(by_fishery_t.sum(-1))
        spawning_t.append(numbers @ fecundity)
        recruits.append(numbers[..., 0].copy())  # a view would keep every age in memory
    return Futures(origin, np.stack(spawning_t, -1), np.stack(recruits, -1), np.stack(taken_t, -1))


def _next_deviation(
    deviation: Array, sd: Array, correlation: Array, random: np.random.Generator
) -> Array:
    fresh = sd * np.sqrt(1 - correlation**2) * random.standard_normal(len(sd))
    return correlation * deviation + fresh


def starting_numbers(
    numbers: Array,
    last_deviations: Array,
    sd: Array,
    correlation: Array,
    unlinked_years: int,
    random: np.random.Generator,
) -> tuple[Array, Array]:
    """Add noise to the youngest ages of the fitted stock.

    Args:
        numbers: draw × age, at the start of the first future year.
        last_deviations: draw × 4. The recruitment deviations of ages 3, 2, 1 and 0.
        sd: draw. Of those deviations.
        correlation: draw. Of each with the one before.
        unlinked_years: How many of them, fitted as correlated, are to start afresh instead. With
            3 or more, what ages 2 to 0 inherited from age 3 is taken out; with fewer, nothing is.

    Returns:
        The numbers, and the deviation of age 0 from which the future's follow.
    """
    numbers = numbers.copy()
    noise = random.standard_normal(numbers[:, _PARTLY_SEEN_AGES].shape)
    numbers[:, _PARTLY_SEEN_AGES] *= np.exp(_PARTLY_SEEN_SD * noise - _PARTLY_SEEN_SD**2 / 2)
    added: Array = np.zeros(len(numbers))
    taken_out = last_deviations[:, 0] if unlinked_years >= _UNSEEN_AGES else np.zeros(len(numbers))
    for age in reversed(range(_UNSEEN_AGES)):
        added = _next_deviation(added, sd, correlation, random)
        taken_out = correlation * taken_out
        numbers[:, age] *= np.exp(added - taken_out)
    return numbers, last_deviations[:, -1] + added - taken_out


def selectivity_noise(
    fishery: FisherySection, shape: tuple[int, ...], random: np.random.Generator
) -> Array:
    """Draw lognormal multipliers, correlated from each age to the next. `shape` is draw × age."""
    future = fishery.future
    draws = shape[0]
    logs = np.zeros(shape)
    if future.sd:
        first, last = future.ages or fishery.ages
        logs[:, first] = random.normal(0, future.sd, draws)
        fresh_sd = future.sd * np.sqrt(1 - future.correlation**2)
        for age in range(first + 1, last + 1):
            logs[:, age] = future.correlation * logs[:, age - 1] + random.normal(0, fresh_sd, draws)
        if last == fishery.ages[1]:  # older fish are selected like the last age, noise and all
            logs[:, last:] = logs[:, last, None]
    return np.exp(logs)


def targeting_factor(fishery: FisherySection, numbers: Array, past_numbers: Array) -> Array:
    """Give the factor on the selectivity of a fishery's favoured age, which it seeks when scarce.

    With P that age's share of the fishery's ages in `numbers`, and P̄ its mean share over the
    years of `past_numbers` (year × age), it is 1 + 0.5 (P̄ - P) / P̄, and never below 1.
    """
    first, last = fishery.future.ages or fishery.ages

    def target_share(at_age: Array) -> Array:
        total = at_age[..., first : last + 1].sum(-1)
        return np.asarray(at_age[..., fishery.future.target_age] / (total + _TINY))

    scarcity = 1 - target_share(numbers) / target_share(past_numbers).mean(-1)
    return np.asarray(1 + _TARGETING_STRENGTH * np.maximum(scarcity, 0))


def _with_targeting(
    plan: FishingPlan, selectivity: Array, numbers: Array, past_numbers: Array
) -> Array:
    """Give each scenario its own selectivity, since what is scarce depends on past catches."""
    by_scenario = np.repeat(selectivity[None], len(numbers), axis=0)
    for row, fishery in enumerate(plan.fisheries):
        age = fishery.future.target_age
        if age is not None:
            by_scenario[..., row, age] *= targeting_factor(fishery, numbers, past_numbers)
    return by_scenario
