"""Carry the draws into the future, a year at a time. Every catch meets the same random future.

From CCSBT (2009), attachment 6, whose numbers these are. Each draw follows the equations of
`model.dynamics`, with noise on each fishery's selectivity, and on recruitment, whose deviations
follow

    τ(y + 1) = ρ τ(y) + ε,    where ε is normal with variance (1 - ρ²) σ²
"""

from copy import deepcopy
from typing import NamedTuple

import numpy as np

from catchgrid.analyses.stock.model import dynamics
from catchgrid.analyses.stock.model.data import StockModel
from catchgrid.analyses.stock.model.dynamics import Fished
from catchgrid.analyses.stock.projection.draws import Draws, next_deviation
from catchgrid.analyses.stock.projection.plan import FishingPlan
from catchgrid.analyses.stock.sections import FisherySection
from catchgrid_etl.arrays import Array

# The selectivity of a fishery's favoured age rises by this share as that age vanishes.
_TARGETING_STRENGTH = 0.5
# Added to a divisor, so that a stock of no fish gives no NaN.
_TINY = 1e-30


class Futures(NamedTuple):
    """The projected stock. Years count from the one after the last fitted.

    Attributes:
        draws: Where each future started.
        spawning_t: scenario × draw × (future year + 1).
        recruits: The same shape, in fish.
        catch_t: scenario × draw × future year. As taken, so below the TAC if the cap binds.
    """

    draws: Draws
    spawning_t: Array
    recruits: Array
    catch_t: Array


class FutureStock:
    """Every draw of the stock, under one or more scenarios, as it is fished year after year."""

    def __init__(
        self, model: StockModel, plan: FishingPlan, draws: Draws, scenario_count: int
    ) -> None:
        self._plan = plan
        self._draws = draws
        self._fecundity = model.data.fecundity[-1]
        self._depensation = model.shape.depensation
        self._random = deepcopy(draws.random)
        self._deviation = draws.deviation
        self._noise = np.ones_like(draws.selectivity)
        self._numbers = np.broadcast_to(draws.numbers, (scenario_count, *draws.numbers.shape))
        self._spawning_t = [self._numbers @ self._fecundity]
        self._recruits = [self._numbers[..., 0]]
        self._taken_t: list[Array] = []

    def fish(self, tac_t: Array) -> tuple[Fished, Array]:
        """Take a year's TAC, which is scenario × draw, and move on to the start of the next year.

        Returns the pulses, and the selectivities as scenario × draw × planned fishery × age.
        """
        plan = self._plan
        draws = self._draws
        year = len(self._taken_t)
        for row, fishery in enumerate(plan.fisheries):
            if year % fishery.future.every == 0:
                self._noise[:, row] = selectivity_noise(fishery, draws.numbers.shape, self._random)
        selectivity = _with_targeting(
            plan, draws.selectivity * self._noise, self._numbers, draws.past_numbers
        )
        catch_t = tac_t[..., None] * plan.shares
        survivors, fished = dynamics.fish_year(
            plan.seasons, self._numbers, catch_t, selectivity, plan.weight_t, draws.mortality
        )
        by_fishery_t = dynamics.catch_taken_t(plan.seasons, fished, selectivity, plan.weight_t)

        sd = draws.recruitment_sd
        self._deviation = next_deviation(self._deviation, sd, draws.correlation, self._random)
        luck = np.exp(self._deviation - sd**2 / 2) * plan.recruitment_factors[year]
        self._numbers = dynamics.next_year(
            survivors, self._fecundity, draws.curve, self._depensation, luck
        )
        self._taken_t.append(by_fishery_t.sum(-1))
        self._spawning_t.append(self._numbers @ self._fecundity)
        self._recruits.append(self._numbers[..., 0].copy())  # a view would keep every age in memory
        return fished, selectivity

    def futures(self) -> Futures:
        """Give the record of the years so far."""
        return Futures(
            draws=self._draws,
            spawning_t=np.stack(self._spawning_t, -1),
            recruits=np.stack(self._recruits, -1),
            catch_t=np.stack(self._taken_t, -1),
        )


def project(model: StockModel, plan: FishingPlan, draws: Draws) -> Futures:
    """Carry the `draws` forward under each of the plan's constant catches."""
    stock = FutureStock(model, plan, draws, len(plan.scenarios))
    for scenario_catch_t in plan.catch_t.T:
        stock.fish(scenario_catch_t[:, None])
    return stock.futures()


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
