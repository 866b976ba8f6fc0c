"""Where a fleet is expected to fish, judging by its reported effort alone.

Two maps are made for each year, over all the cell-months of the footprint:

    usual = effort GAM × cell effect × era effect × season effect
    local = usual × this year's cell effect × this year's neighbourhood effect

`usual` is the fleet's habit in the years around. `local` follows what it reported in this very
year, smoothed over neighbouring cells and months. So where `local` is high and nothing was
reported, a cell-month has probably been lost; and where `usual` is high but `local` is low, a
whole ground or season may have been. `raising/gaps.py` places the missing effort by those two.

The GAM is quasi-Poisson, with unreported cell-months as zeros, and gives the broad pattern. Each
effect is the reported effort over the effort expected so far, in some neighbourhood, shrunk
towards 1 as in a gamma-Poisson model. Both maps sum to each year's reported effort.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from catchgrid.analyses.effdis.model import tuning
from catchgrid.analyses.effdis.model.arithmetic import shrunken_ratio
from catchgrid.analyses.effdis.model.fallback_gam import FallbackFit, FallbackFitter
from catchgrid.analyses.effdis.model.footprint import Footprint
from catchgrid_etl.arrays import Array
from catchgrid_etl.harmonise.strata import MONTHS
from catchgrid_etl.harmonise.sums import nearness, ratio

# The axes of a cube.
_YEAR, _CELL, _MONTH = range(3)
_NEVER_QUITE_ZERO = 1e-9  # cell-months of effort, so that an effect has something to multiply
_NEIGHBOUR_REACH_CELLS = 1.5  # takes in the diagonal neighbours, at 1.41, and no more


class ExpectedEffort(NamedTuple):
    """The two maps, by footprint row, in the analysis's unit of effort."""

    usual: Array
    local: Array


def expected_effort(
    footprint: Footprint, reported: Array, engine: str
) -> tuple[ExpectedEffort, FallbackFit]:
    """Make the two maps from the reported effort of each footprint row; also return the GAM."""
    # Effort is measured in usual cell-months of its own year. Each year then counts alike, and a
    # well-reported one does not drown the rest.
    year_total = footprint.year_totals(reported)
    usual_cell_month = year_total * np.mean((reported / year_total)[reported > 0])
    relative = reported / usual_cell_month
    fitter = FallbackFitter(footprint.frame, engine)
    fit = fitter.fit(relative, "quasipoisson", np.ones(len(footprint)))

    seen = footprint.to_cube(relative)
    broad = footprint.to_cube(fit.predict(footprint.frame) + _NEVER_QUITE_ZERO)
    neighbours = _neighbouring_cells(footprint)
    usual = _usual(seen, broad, _nearby_years(footprint), neighbours)
    local = _local(seen, usual, neighbours)
    expected = ExpectedEffort(
        usual=footprint.from_cube(usual) * usual_cell_month,
        local=footprint.from_cube(local) * usual_cell_month,
    )
    return expected, fit


def _usual(seen: Array, broad: Array, nearby_years: Array, neighbours: sparse.csr_array) -> Array:
    """Sharpen the GAM's cube by the fleet's habits."""
    expected = _match_years(broad, seen)

    # Some cells are always fished more than a smooth surface can show.
    cell_effect = shrunken_ratio(
        seen.sum((_YEAR, _MONTH)), expected.sum((_YEAR, _MONTH)), tuning.CELL_SHRINKAGE
    )
    expected *= cell_effect[:, None]

    # Grounds come into use and fall out of it.
    era_effect = shrunken_ratio(
        nearby_years @ seen.sum(_MONTH), nearby_years @ expected.sum(_MONTH), tuning.ERA_SHRINKAGE
    )
    expected *= era_effect[:, :, None]

    # Each ground has its own season, while the GAM has one season for all.
    season_effect = shrunken_ratio(
        _blur(np.tensordot(nearby_years, seen, 1), neighbours, tuning.SEASON_SCALE_MONTHS),
        _blur(np.tensordot(nearby_years, expected, 1), neighbours, tuning.SEASON_SCALE_MONTHS),
        tuning.SEASON_SHRINKAGE,
    )
    return _match_years(expected * season_effect, seen)


def _local(seen: Array, usual: Array, neighbours: sparse.csr_array) -> Array:
    """Bend the usual cube towards what each year itself reported."""
    cell_effect = shrunken_ratio(seen.sum(_MONTH), usual.sum(_MONTH), tuning.YEAR_SHRINKAGE)
    expected = usual * cell_effect[:, :, None]
    neighbourhood_effect = shrunken_ratio(
        _blur(seen, neighbours, tuning.LOCAL_SCALE_MONTHS),
        _blur(expected, neighbours, tuning.LOCAL_SCALE_MONTHS),
        tuning.LOCAL_SHRINKAGE,
    )
    return _match_years(expected * neighbourhood_effect, seen)


def _match_years(expected: Array, seen: Array) -> Array:
    """Scale each year of a cube to the total that was seen."""
    level = ratio(seen.sum((_CELL, _MONTH)), expected.sum((_CELL, _MONTH)))
    return expected * level[:, None, None]


def _nearby_years(footprint: Footprint) -> Array:
    """Weigh each year for each other, years × years."""
    weights = nearness(footprint.years, footprint.years, tuning.ERA_SCALE_YEARS)
    np.fill_diagonal(weights, tuning.OWN_YEAR_WEIGHT)
    return weights


def _neighbouring_cells(footprint: Footprint) -> sparse.csr_array:
    """Weigh each cell for each other, cells × cells: itself 1, and the eight around it less."""
    tree = KDTree(footprint.cells[["lon", "lat"]].to_numpy())
    reach_deg = _NEIGHBOUR_REACH_CELLS * footprint.cells["size_deg"].iloc[0]
    one, other = tree.query_pairs(reach_deg, output_type="ndarray").T
    count = len(footprint.cells)
    weights = np.full(len(one), tuning.NEIGHBOUR_CELL_WEIGHT)
    one_way = sparse.csr_array((weights, (one, other)), shape=(count, count))
    return one_way + one_way.T + sparse.eye_array(count)


def _blur(cube: Array, neighbours: sparse.csr_array, scale_months: float) -> Array:
    """Add to each cell-month a weighted sum of the cells and months around it, within its year."""
    months_apart = np.abs(np.subtract.outer(np.arange(MONTHS), np.arange(MONTHS)))
    round_the_year = np.minimum(months_apart, MONTHS - months_apart)
    blurred_in_time = cube @ np.exp(-round_the_year / scale_months)
    return np.stack([neighbours @ year for year in blurred_in_time])
