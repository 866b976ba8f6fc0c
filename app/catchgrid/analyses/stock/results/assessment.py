"""A finished assessment: what the tables and checks are made from."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from catchgrid.analyses.stock.fitting.fit import CellFit
from catchgrid.analyses.stock.model.data import StockModel
from catchgrid.analyses.stock.procedures.evaluation import ProcedureTests
from catchgrid.analyses.stock.projection.conditioned import Conditioned
from catchgrid.analyses.stock.projection.plan import FishingPlan
from catchgrid.analyses.stock.projection.projection import Futures
from catchgrid_etl.arrays import Array

# A quantile is read this far to either side of its share: more than the weights' rounding error.
_QUANTILE_NUDGE = 1e-9


@dataclass(frozen=True)
class Assessment:
    """A fitted grid and its projections.

    Attributes:
        cells: Those that converged. Their weights sum to 1.
        failures: The fits of the others, which have no part in the results.
        futures: Under constant catches. The `origin` of its draws is a position in `cells`.
        procedures: The tests of the harvest rules; None if the analysis has none.
    """

    model: StockModel
    plan: FishingPlan
    cells: list[Conditioned]
    failures: list[CellFit]
    futures: Futures
    procedures: ProcedureTests | None = None

    @property
    def weights(self) -> Array:
        return np.array([cell.weight for cell in self.cells])

    @property
    def heaviest(self) -> Conditioned:
        """The cell whose fits are shown in full."""
        return max(self.cells, key=lambda cell: cell.weight)

    def quantile(self, by_cell: ArrayLike, share: ArrayLike) -> Array:
        """Take weighted quantiles over the cells, which are the first dimension of `by_cell`.

        Where a `share` falls between two cells, as a half of two equal ones does, it is their mean.
        """
        sides = np.add.outer([-_QUANTILE_NUDGE, _QUANTILE_NUDGE], share)
        on_each_side = np.quantile(
            np.asarray(by_cell), sides, axis=0, weights=self.weights, method="inverted_cdf"
        )
        return np.asarray(on_each_side.mean(0))


def weight_of(cells: Iterable[Conditioned]) -> float:
    """Give these cells' share of the results."""
    return min(sum(cell.weight for cell in cells), 1.0)
