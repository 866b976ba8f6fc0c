"""Effects that sharpen a smooth map to what a fleet reported.

An effect multiplies each cell-month by what was seen over what was expected, both summed over some
reach of cells, years and months around it:

    effect = (seen + shrinkage) / (expected + shrinkage)

It is as if an amount `shrinkage` more had been expected, and had been seen, which draws the effect
towards 1 where there is little of either: the posterior mean of a gamma-Poisson model. Catch rates
and expected effort are both made by applying a few such effects in turn.

A cube is an array of years × cells × months, as `Footprint.to_cube` makes it.
"""

from typing import Literal, NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from catchgrid.analyses.effdis.model import tuning
from catchgrid.analyses.effdis.model.footprint import Footprint
from catchgrid_etl.arrays import Array
from catchgrid_etl.harmonise.strata import MONTHS
from catchgrid_etl.harmonise.sums import nearness, ratio

_YEAR_AXIS, _CELL_AXIS, _MONTH_AXIS = range(3)
_NEIGHBOUR_REACH_CELLS = 1.5  # takes in the diagonal neighbours, at 1.41, and no more

_Extent = Literal["own", "nearby", "all"]


class Reach(NamedTuple):
    """What an effect sums over. Nearby cells are the eight around; years and months fade."""

    cells: _Extent
    years: _Extent
    months: _Extent


GROUND = Reach(cells="own", years="nearby", months="all")


def year_shares(cube: Array) -> Array:
    """Scale each year of a cube to sum to 1, unless it has nothing."""
    return ratio(cube, cube.sum((_CELL_AXIS, _MONTH_AXIS), keepdims=True))


class Neighbourhoods:
    """Sums the cubes of one footprint over any reach."""

    def __init__(self, footprint: Footprint, year_weights: Array | float = 1.0) -> None:
        """Find what is near what. `year_weights` rank each year against those near it."""
        near = nearness(footprint.years, footprint.years, tuning.NEARBY_YEARS)
        weighted = near * year_weights
        self._years = weighted * ratio(near.sum(axis=1), weighted.sum(axis=1))[:, None]
        months_apart = np.abs(np.subtract.outer(np.arange(MONTHS), np.arange(MONTHS)))
        round_the_year = np.minimum(months_apart, MONTHS - months_apart)
        self._months = np.exp(-round_the_year / tuning.NEARBY_MONTHS)
        tree = KDTree(footprint.cells[["lon", "lat"]].to_numpy())
        reach_deg = _NEIGHBOUR_REACH_CELLS * footprint.cells["size_deg"].iloc[0]
        one, other = tree.query_pairs(reach_deg, output_type="ndarray").T
        count = len(footprint.cells)
        one_way = sparse.csr_array((np.ones(len(one)), (one, other)), shape=(count, count))
        self._cells = one_way + one_way.T + sparse.eye_array(count)

    def effect(self, seen: Array, expected: Array, reach: Reach, shrinkage: float) -> Array:
        """Work out an effect, in a shape that multiplies a cube."""
        return (self._sums(seen, reach) + shrinkage) / (self._sums(expected, reach) + shrinkage)

    def _sums(self, cube: Array, reach: Reach) -> Array:
        """Give each cell-month the weighted sum of the cube within reach of it."""
        extents = {_YEAR_AXIS: reach.years, _CELL_AXIS: reach.cells, _MONTH_AXIS: reach.months}
        whole_axes = tuple(axis for axis, extent in extents.items() if extent == "all")
        sums = cube.sum(whole_axes, keepdims=True) if whole_axes else cube
        if reach.years == "nearby":
            sums = np.tensordot(self._years, sums, 1)
        if reach.months == "nearby":
            sums = (sums.reshape(-1, MONTHS) @ self._months).reshape(sums.shape)
        if reach.cells == "nearby":
            sums = np.stack([self._cells @ year for year in sums])
        return np.asarray(sums)
