"""Maximum sustainable yield, with the catch shared among fisheries as the TAC is."""

from typing import NamedTuple

import numpy as np

from catchgrid.analyses.stock.model import dynamics
from catchgrid.analyses.stock.model.data import Array, Model
from catchgrid.analyses.stock.model.dynamics import Fished, StockRecruit
from catchgrid.analyses.stock.model.objective import History
from catchgrid.analyses.stock.projection.plan import Plan, recent_selectivity

_EFFORT_RANGE = (1e-4, 5.0)
_POINTS = 25
_ZOOMS = 3
_MOST_ITERATIONS = 300


class Msy(NamedTuple):
    yield_t: float
    spawning_t: float
    exploitation_rate: float


def msy_of(model: Model, plan: Plan, history: History) -> Msy:
    """At equilibrium with mean recruitment, recent selectivity and the last year's growth."""
    gear = recent_selectivity(plan, history.selectivity)
    gear = gear / gear.max(1, keepdims=True)
    curve = StockRecruit(history.curve.b0[-1], history.curve.r0[-1], history.curve.steepness)
    low, high = _EFFORT_RANGE
    for _ in range(_ZOOMS):
        efforts = np.geomspace(low, high, _POINTS)
        numbers, yield_t = _shared_as_planned(plan, efforts, gear, history.m)
        spawning_t = numbers @ model.data.fecundity[-1]
        recruits = _equilibrium_recruits(spawning_t, curve, model.shape.depensation)
        best = int(np.argmax(recruits * yield_t))
        low, high = efforts[max(best - 1, 0)], efforts[min(best + 1, _POINTS - 1)]
    rate = yield_t[best] / (numbers[best, 1:] @ model.weight_t[-1, 1:])
    return Msy(recruits[best] * yield_t[best], recruits[best] * spawning_t[best], rate)


def _per_recruit(plan: Plan, rates: Array, gear: Array, m: Array) -> tuple[Array, Array]:
    """Numbers at age and each fishery's yield, for each row of harvest rates."""
    seasons = plan.seasons
    wanted = dynamics.in_season(seasons) @ (rates[..., None] * gear)
    harvest = dynamics.harvest_rates(seasons, wanted)
    deaths = m / seasons.per_year - np.log1p(-harvest)
    numbers = dynamics.per_recruit(deaths.sum(1))
    by_season = numbers[:, None] * np.exp(deaths - deaths.cumsum(1))
    fished = Fished(by_season, wanted, rates)
    return numbers, dynamics.catch_taken_t(seasons, fished, gear, plan.weight_t)


def _shared_as_planned(plan: Plan, efforts: Array, gear: Array, m: Array) -> tuple[Array, Array]:
    """Divide each total harvest rate so that the catches have the planned shares.

    Where no division does, as when too few fish live to reach a fishery, the yield counts as 0.
    """
    rates = efforts[:, None] * plan.shares
    for _ in range(_MOST_ITERATIONS):
        numbers, yields_t = _per_recruit(plan, rates, gear, m)
        short = plan.shares * yields_t.sum(1, keepdims=True) / np.maximum(yields_t, 1e-100)
        error = np.abs(short - 1).max(1)
        if error.max() < 1e-7:
            break
        rates = rates * np.sqrt(short)
        rates *= (efforts / rates.sum(1))[:, None]
    return numbers, np.where(error < 1e-3, yields_t.sum(1), 0.0)


def _equilibrium_recruits(
    spawning_per_recruit: Array, curve: StockRecruit, depensation: float
) -> Array:
    b0, r0, h = curve
    surplus = 4 * h * r0 * spawning_per_recruit - b0 * (1 - h)
    recruits = np.maximum(surplus, 0) / ((5 * h - 1) * np.maximum(spawning_per_recruit, 1e-100))
    # Depensation lowers recruitment, so iterating down from here finds the stable equilibrium.
    for _ in range(_MOST_ITERATIONS if depensation else 0):
        recruits = dynamics.mean_recruits(recruits * spawning_per_recruit, curve, depensation)
    return recruits
