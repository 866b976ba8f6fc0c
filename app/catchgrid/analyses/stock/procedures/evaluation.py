"""Tune the rules on the base model, then run each one, unchanged, in it and in every trial."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from catchgrid.analyses.stock.fitting.fit import CellFit
from catchgrid.analyses.stock.model.data import StockModel
from catchgrid.analyses.stock.procedure_sections import BASE
from catchgrid.analyses.stock.procedures.closed_loop import (
    ManagedFutures,
    OperatingModel,
    operating_model_of,
)
from catchgrid.analyses.stock.procedures.plan import ProcedurePlan
from catchgrid.analyses.stock.procedures.rules import HarvestRule
from catchgrid.analyses.stock.procedures.tuning import Tuning, tune
from catchgrid.analyses.stock.projection.conditioned import Conditioned
from catchgrid.analyses.stock.projection.plan import FishingPlan
from catchgrid.analyses.stock.sections import DepletionTarget
from catchgrid.analyses.stock.settings import StockSettings


class FittedGrid(NamedTuple):
    """The base model or a trial's. `cells` are those of the `fits` that converged."""

    settings: StockSettings
    model: StockModel
    plan: FishingPlan
    fits: list[CellFit]
    cells: list[Conditioned]


@dataclass(frozen=True)
class RuleResult:
    """How one procedure did.

    Attributes:
        rule: As it was run, after any tuning.
        tuning: None if it was not tuned.
        futures: By the name of the trial, `BASE` first. A trial that could not be fitted has none.
        fresh_chance: Of the target in the base model, on draws that the tuning never saw.
        reads_future_first: Whether its first decision needs a year of the index that is to come.
    """

    rule: HarvestRule
    target: DepletionTarget
    tuning: Tuning | None
    futures: dict[str, ManagedFutures]
    fresh_chance: float
    reads_future_first: bool

    @property
    def name(self) -> str:
        return self.rule.procedure.name

    @property
    def gives_advice(self) -> bool:
        """Whether its first TAC comes from the real index, with the setting that was asked for."""
        is_as_asked = self.tuning is None or self.tuning.outcome == "found"
        return is_as_asked and not self.reads_future_first


class ProcedureTests(NamedTuple):
    """Every procedure's result, and the `grids` that they were run in, by the name of the trial."""

    plan: ProcedurePlan
    grids: dict[str, FittedGrid]
    results: list[RuleResult]


def world_of(grid: FittedGrid, plan: ProcedurePlan, seed: int | list[int]) -> OperatingModel:
    """Draw the futures of a grid. Grids that are given one `seed` meet the same luck."""
    random = np.random.default_rng(seed)
    return operating_model_of(
        grid.settings, grid.model, grid.plan, grid.cells, plan.real_index, random
    )


def evaluate_procedures(plan: ProcedurePlan, grids: dict[str, FittedGrid]) -> ProcedureTests:
    """Test the plan's rules in the `grids`, of which `BASE` is the first."""
    base = grids[BASE]
    seed = base.settings.seed
    world = world_of(base, plan, seed)
    fresh_world = world_of(base, plan, [seed, 1])
    results = []
    for untuned in plan.rules:
        procedure = untuned.procedure
        target = plan.targets[procedure.name]
        tuning = tune(world, untuned, procedure.tune) if procedure.tune else None
        rule = tuning.rule if tuning else untuned
        last_year_read = base.plan.change_year - procedure.lag_years
        result = RuleResult(
            rule=rule,
            target=target,
            tuning=tuning,
            futures={BASE: world.run(rule)},
            fresh_chance=fresh_world.run(rule, target.year).chance_of(target),
            reads_future_first=procedure.rule != "constant"
            and last_year_read > base.model.last_year,
        )
        results.append(result)
    for name, grid in grids.items():
        if name != BASE and grid.cells:
            world = world_of(grid, plan, seed)
            for result in results:
                result.futures[name] = world.run(result.rule)
    return ProcedureTests(plan, grids, results)
