"""Run a harvest rule against the futures of one operating model.

Each year the stock is fished and gives an index. Every few years the rule reads that index, as it
stood some years before, and sets the TAC. The rule sees nothing else of the stock.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from catchgrid.analyses.stock.model.data import StockModel
from catchgrid.analyses.stock.procedures.future_index import FutureIndex, future_index_of
from catchgrid.analyses.stock.procedures.plan import RealIndex, reads_index
from catchgrid.analyses.stock.procedures.rules import HarvestRule
from catchgrid.analyses.stock.projection.conditioned import Conditioned
from catchgrid.analyses.stock.projection.draws import Draws, draws_of
from catchgrid.analyses.stock.projection.plan import FishingPlan
from catchgrid.analyses.stock.projection.projection import FutureStock
from catchgrid.analyses.stock.sections import DepletionTarget
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid_etl.arrays import Array


class ManagedFutures(NamedTuple):
    """What a rule did in each draw.

    Attributes:
        first_year: The first future year.
        tac_t: draw × future year.
        catch_t: The same shape. As taken, so below the TAC if the harvest cap binds.
        cpue: The same shape; NaN under a constant rule, which reads none.
        spawning_t: draw × (future year + 1).
        depletion: The same over each draw's B0.
    """

    first_year: int
    tac_t: Array
    catch_t: Array
    cpue: Array
    spawning_t: Array
    depletion: Array

    def depletion_in(self, year: int) -> Array:
        """Give each draw's depletion at the start of a calendar year."""
        return self.depletion[:, year - self.first_year]

    def chance_of(self, target: DepletionTarget) -> float:
        """Give the share of the draws that meet a target."""
        return float(np.mean(self.depletion_in(target.year) >= target.depletion))


@dataclass(frozen=True)
class OperatingModel:
    """The random futures of one fitted grid. Every rule that is run meets the same ones.

    `index` is None where no rule reads one.
    """

    model: StockModel
    plan: FishingPlan
    draws: Draws
    real_index: RealIndex
    index: FutureIndex | None

    def run(self, rule: HarvestRule, until_year: int | None = None) -> ManagedFutures:
        """Let a rule set the TAC up to the start of `until_year`, or to the end of the plan."""
        procedure = rule.procedure
        plan = self.plan
        first_year = self.model.last_year + 1
        years = range(first_year, until_year or first_year + plan.catch_t.shape[1])
        decisions = range(plan.change_year, years.stop, procedure.interval_years)
        draw_count = len(self.draws.origin)
        past_years = self.model.shape.years
        index = np.full((draw_count, past_years + len(years)), np.nan)
        index[:, :past_years] = self.real_index.observed

        stock = FutureStock(self.model, plan, self.draws, scenario_count=1)
        tac_t = np.full(draw_count, plan.tac_t)
        tacs_t = []
        for position, year in enumerate(years):
            if year in decisions:
                years_known = year - procedure.lag_years - self.model.first_year + 1
                tac_t = rule.next_tac_t(tac_t, index[:, :years_known])
            tacs_t.append(tac_t)
            fished, selectivity = stock.fish(tac_t[None])
            if self.index is not None and procedure.rule != "constant":
                index[:, past_years + position] = self.index.observe(position, fished, selectivity)
        futures = stock.futures()
        return ManagedFutures(
            first_year=first_year,
            tac_t=np.stack(tacs_t, 1),
            catch_t=futures.catch_t[0],
            cpue=index[:, past_years:].copy(),  # a view would keep the past in memory
            spawning_t=futures.spawning_t[0],
            depletion=futures.spawning_t[0] / self.draws.curve.b0[:, None],
        )


def operating_model_of(
    settings: StockSettings,
    model: StockModel,
    plan: FishingPlan,
    cells: list[Conditioned],
    real_index: RealIndex,
    random: np.random.Generator,
) -> OperatingModel:
    """Draw the futures of a fitted grid. A like `random` gives the constant catches' draws."""
    # A stream of its own, so that simulating an index changes none of the stock's luck.
    (index_random,) = random.spawn(1)
    draws = draws_of(model, plan, cells, settings.projection, random)
    index = None
    if reads_index(settings):
        index = future_index_of(settings, model, plan, cells, draws, real_index, index_random)
    return OperatingModel(model, plan, draws, real_index, index)
