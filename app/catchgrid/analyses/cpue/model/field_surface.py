"""The index of a model with random fields: the usual mean over cells, with the fields added in."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from catchgrid import fields
from catchgrid.analyses.cpue.model import reference
from catchgrid.analyses.cpue.model.part_grid import PartOnGrid
from catchgrid.analyses.cpue.model.predictions import RateSurface
from catchgrid.analyses.cpue.model.regressions import CpueFit
from catchgrid.analyses.cpue.model.weighting import ByArea, WeightedMean, single_series
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.errors import InputError


class FieldSurface(RateSurface):
    """A `RateSurface` over cells, whose rates and errors include the fields.

    Attributes:
        points: Where the cells are on the mesh.
        with_fields: The cells' densities, from which totals and the like are worked out.
        is_counted: The cells that have a row which every year can predict.
    """

    def __init__(self, fit: CpueFit, rows: reference.ReferenceSet, cells: pd.DataFrame) -> None:
        super().__init__(fit, rows)
        assert fit.recipe.fields is not None
        parts = [
            fields.PartRows(part.fields, grid.eta.reshape(self._shape), partial(self._sums, grid))
            for part, grid in zip(fit.parts, self._parts, strict=True)
        ]
        shares = self._weights_within_places()
        self.points = fit.recipe.fields.locate(cells)
        presence = parts[1] if fit.presence else None
        self.with_fields = fields.Surface(parts[0], presence, self.points, rows.place, shares)
        if np.isinf(self.with_fields.rate).any():
            raise InputError(
                "The predicted catch rate is infinite in some cells, whose habitat must be far "
                "beyond the records'. Cut the grid to the fished habitat, and load it again."
            )
        self.is_counted = rows.by_place(shares[np.newaxis])[0] > 0
        self.rate = self.with_fields.rate
        self.chance = self.with_fields.chance

    def _sums(self, grid: PartOnGrid, step: int, slopes: Array, groups: Index, count: int) -> Array:
        """Add up one year's rows of a part's model matrix, times slopes, within groups."""
        in_every_year = np.zeros(self._shape)
        in_every_year[step] = slopes
        return grid.gradients(in_every_year.ravel(), np.tile(groups, len(self.years)), count)

    def covariance(self, weights: Array) -> Array:
        by_cell = [self.reference.by_place(each * ~self.left_out) for each in weights]
        return self.with_fields.covariance(np.array(by_cell))

    def place_errors(self) -> Array:
        return self.with_fields.density_se


@dataclass(frozen=True)
class ByFields(ByArea):
    """Average over cells, each weighted by its area, whether a fit has fields or not."""

    def __call__(self, fit: CpueFit) -> WeightedMean:
        if fit.recipe.fields is None:
            return super().__call__(fit)
        rows = reference.of_places(self.cells, fit.records, fit.steady_terms)
        surface = FieldSurface(fit, rows, self.cells)
        return single_series(fit, surface, rows.weights * self.sea_km2[rows.place])
