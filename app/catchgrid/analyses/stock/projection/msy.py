"""Maximum sustainable yield, with the catch shared among fisheries as the TAC is.

Constant harvest rates give a yield per recruit Y and a spawning biomass per recruit φ. Under the
Beverton-Holt curve of `model.dynamics` the recruits then settle at

    R = (4 h R0 φ - B0 (1 - h)) / ((5 h - 1) φ)

and MSY is the largest R × Y. "Effort" here is the sum of the fisheries' harvest rates, each at
its most selected age. It is searched on a ladder, which is then narrowed about its best rung.
"""

from typing import NamedTuple

import numpy as np

from catchgrid.analyses.stock.model import dynamics
from catchgrid.analyses.stock.model.data import StockModel
from catchgrid.analyses.stock.model.dynamics import Fished, StockRecruit
from catchgrid.analyses.stock.model.objective import StockHistory
from catchgrid.analyses.stock.projection.plan import FishingPlan, recent_selectivity
from catchgrid_etl.arrays import Array

# The search's numbers are judgements. Three ladders of 25 rungs find the effort to about 0.3%.
_LEAST_EFFORT = 1e-4
_MOST_EFFORT = 5.0
_RUNGS = 25
_LADDERS = 3
_MOST_ITERATIONS = 300
# Relative errors in a fishery's share of the catch: at which to stop, and the most to accept.
_SHARE_TOLERANCE = 1e-7
_WORST_SHARE_ERROR = 1e-3
# The floor on a divisor that may be 0.
_TINY = 1e-100


class Msy(NamedTuple):
    """The yield a year, and the spawning biomass and catch over biomass of ages 1+ that give it."""

    yield_t: float
    spawning_t: float
    exploitation_rate: float


def msy_of(model: StockModel, plan: FishingPlan, history: StockHistory) -> Msy:
    """Find one cell's MSY, with mean recruitment, recent selectivity and the last year's growth."""
    selectivity = recent_selectivity(plan, history.selectivity)
    selectivity = selectivity / selectivity.max(1, keepdims=True)
    low = _LEAST_EFFORT
    high = _MOST_EFFORT
    for _ in range(_LADDERS):
        efforts = np.geomspace(low, high, _RUNGS)
        # These three are per recruit.
        numbers, yield_t = _shared_as_planned(plan, efforts, selectivity, history.mortality)
        spawning_t = numbers @ model.data.fecundity[-1]
        recruits = _equilibrium_recruits(spawning_t, history.last_curve, model.shape.depensation)
        best = int(np.argmax(recruits * yield_t))
        low = efforts[max(best - 1, 0)]
        high = efforts[min(best + 1, _RUNGS - 1)]
    biomass_t = numbers[best, 1:] @ model.weight_t[-1, 1:]
    return Msy(
        yield_t=recruits[best] * yield_t[best],
        spawning_t=recruits[best] * spawning_t[best],
        exploitation_rate=yield_t[best] / biomass_t,
    )


def _per_recruit(
    plan: FishingPlan, rates: Array, selectivity: Array, mortality: Array
) -> tuple[Array, Array]:
    """Give numbers (rung × age) and yields (rung × fishery) under `rates` (rung × fishery)."""
    seasons = plan.seasons
    wanted = dynamics.in_season(seasons) @ (rates[..., None] * selectivity)
    harvest = dynamics.harvest_rates(seasons, wanted)
    death_rates = mortality / seasons.per_year - np.log1p(-harvest)  # rung × season × age
    numbers = dynamics.per_recruit(death_rates.sum(1))
    before_each_pulse = numbers[:, None] * np.exp(death_rates - death_rates.cumsum(1))
    fished = Fished(before_each_pulse, wanted, rates)
    return numbers, dynamics.catch_taken_t(seasons, fished, selectivity, plan.weight_t)


def _shared_as_planned(
    plan: FishingPlan, efforts: Array, selectivity: Array, mortality: Array
) -> tuple[Array, Array]:
    """Divide each effort among the fisheries so that their catches have the planned shares.

    Returns numbers at age and total yield, per recruit. Where no division gives those shares, as
    when too few fish live to reach a fishery, the yield counts as 0.
    """
    rates = efforts[:, None] * plan.shares
    for _ in range(_MOST_ITERATIONS):
        numbers, yields_t = _per_recruit(plan, rates, selectivity, mortality)
        planned_t = plan.shares * yields_t.sum(1, keepdims=True)
        planned_over_taken = planned_t / np.maximum(yields_t, _TINY)
        error = np.abs(planned_over_taken - 1).max(1)
        if error.max() < _SHARE_TOLERANCE:
            break
        rates = rates * np.sqrt(planned_over_taken)  # half a step, so as not to overshoot
        rates *= (efforts / rates.sum(1))[:, None]
    return numbers, np.where(error < _WORST_SHARE_ERROR, yields_t.sum(1), 0.0)


def _equilibrium_recruits(
    spawning_per_recruit: Array, curve: StockRecruit, depensation: float
) -> Array:
    b0, r0, h = curve
    surplus = 4 * h * r0 * spawning_per_recruit - b0 * (1 - h)
    divisor = (5 * h - 1) * np.maximum(spawning_per_recruit, _TINY)
    recruits: Array = np.maximum(surplus, 0) / divisor
    if depensation:
        # It lowers recruitment, so iterating down from here finds the stable equilibrium.
        for _ in range(_MOST_ITERATIONS):
            recruits = dynamics.mean_recruits(recruits * spawning_per_recruit, curve, depensation)
    return recruits
