"""The whole assessment without a database: prepare, fit the grid, weigh, project."""

from dataclasses import dataclass

import numpy as np

from catchgrid.analyses.stock.fitting.fit import Fit, fit_grid
from catchgrid.analyses.stock.fitting.grid import cells_of, data_of, weights_of
from catchgrid.analyses.stock.model.data import Array, Inputs, Model, Notes
from catchgrid.analyses.stock.model.objective import Evaluation, History, evaluate
from catchgrid.analyses.stock.prepare.pipeline import prepare
from catchgrid.analyses.stock.projection.msy import Msy, msy_of
from catchgrid.analyses.stock.projection.plan import Plan, plan_of
from catchgrid.analyses.stock.projection.projection import Futures, project
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid.parallel import Map
from catchgrid_etl.errors import CatchgridError


@dataclass(frozen=True)
class Conditioned:
    """A cell that converged."""

    fit: Fit
    weight: float
    evaluation: Evaluation
    msy: Msy

    @property
    def history(self) -> History:
        return self.evaluation.history

    @property
    def depletion(self) -> Array:
        return self.history.spawning_t / self.history.curve.b0


@dataclass(frozen=True)
class Assessment:
    model: Model
    plan: Plan
    cells: list[Conditioned]
    failures: list[Fit]
    futures: Futures

    @property
    def weights(self) -> Array:
        return np.array([cell.weight for cell in self.cells])

    @property
    def heaviest(self) -> Conditioned:
        """The cell whose fits are shown in full."""
        return max(self.cells, key=lambda cell: cell.weight)

    def quantile(self, by_cell: Array, share: Array) -> Array:
        """Where the share falls between two cells, as a half of two equal ones does, their mean."""
        sides = np.add.outer([-1e-9, 1e-9], share)
        values, weights = np.asarray(by_cell), self.weights
        return np.quantile(values, sides, axis=0, weights=weights, method="inverted_cdf").mean(0)


def assess(
    settings: StockSettings, inputs: Inputs, map_cells: Map, notes: Notes | None = None
) -> Assessment:
    model = prepare(settings, inputs, notes)
    plan = plan_of(settings, model)
    return conclude(settings, model, plan, fit_grid(model, cells_of(settings, model), map_cells))


def conclude(settings: StockSettings, model: Model, plan: Plan, fits: list[Fit]) -> Assessment:
    failures = [fit for fit in fits if fit.problem]
    if len(failures) == len(fits):
        raise CatchgridError(
            f"no cell of the grid converged, so nothing was published. In {fits[0].cell}, "
            f"{fits[0].problem}. Fix that quantity, or add data that informs it."
        )
    weights = weights_of(
        [fit.cell for fit in fits],
        np.array([fit.objective for fit in fits]),
        np.array([not fit.problem for fit in fits]),
        settings.grid.likelihood_weighted,
    )
    cells = []
    for fit, weight in zip(fits, weights, strict=True):
        if not fit.problem:
            evaluation = evaluate(model.shape, data_of(model, fit.cell), fit.parameters)
            msy = msy_of(model, plan, evaluation.history)
            cells.append(Conditioned(fit, float(weight), evaluation, msy))
    histories, kept = [cell.history for cell in cells], np.array([cell.weight for cell in cells])
    random = np.random.default_rng(settings.seed)
    futures = project(model, plan, histories, kept, settings.projection, random)
    return Assessment(model, plan, cells, failures, futures)
