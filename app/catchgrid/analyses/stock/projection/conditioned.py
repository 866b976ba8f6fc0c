"""The cells of a fitted grid that converged, each with its weight and its MSY."""

from dataclasses import dataclass

import numpy as np

from catchgrid.analyses.stock.fitting.fit import CellFit
from catchgrid.analyses.stock.fitting.grid import data_of, weights_of
from catchgrid.analyses.stock.model.data import StockModel
from catchgrid.analyses.stock.model.objective import Evaluation, StockHistory, evaluate
from catchgrid.analyses.stock.projection.msy import Msy, msy_of
from catchgrid.analyses.stock.projection.plan import FishingPlan
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid_etl.arrays import Array


@dataclass(frozen=True)
class Conditioned:
    """A cell that converged. `weight` is its share of the results, and `evaluation` its stock."""

    fit: CellFit
    weight: float
    evaluation: Evaluation
    msy: Msy

    @property
    def number(self) -> int:
        return self.fit.cell.number

    @property
    def history(self) -> StockHistory:
        return self.evaluation.history

    @property
    def depletion(self) -> Array:
        """Spawning biomass over B0, by year + 1."""
        return np.asarray(self.history.spawning_t / self.history.curve.b0)


def conditioned_cells(
    settings: StockSettings, model: StockModel, plan: FishingPlan, fits: list[CellFit]
) -> list[Conditioned]:
    """Weigh the fits that converged, and find each one's MSY. The list is empty if none did."""
    if not any(fit.converged for fit in fits):
        return []
    weights = weights_of(
        cells=[fit.cell for fit in fits],
        objectives=np.array([fit.objective for fit in fits]),
        converged=np.array([fit.converged for fit in fits]),
        by_likelihood=settings.grid.likelihood_weighted,
    )
    cells = []
    for fit, weight in zip(fits, weights, strict=True):
        if fit.converged:
            evaluation = evaluate(model.shape, data_of(model, fit.cell), fit.parameters)
            msy = msy_of(model, plan, evaluation.history)
            cells.append(Conditioned(fit, float(weight), evaluation, msy))
    return cells
