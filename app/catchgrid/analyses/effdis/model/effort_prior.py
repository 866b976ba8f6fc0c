"""Where a fleet's missing effort probably was, before its missing catch has had a say.

The effort GAM gives the broad pattern. Each finer effect is then the ratio of reported to expected
effort in a neighbourhood, shrunk towards 1 as in a gamma-Poisson model. The constants were chosen
on hold-outs of China, Brazil and Chinese Taipei before 2005.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from catchgrid.analyses.effdis.model.fallback_gam import Fit, Fitter
from catchgrid.analyses.effdis.model.footprint import Footprint
from catchgrid_etl.arrays import Array
from catchgrid_etl.harmonise.strata import MONTHS, nearness, ratio

# How far each effect is shrunk, in usual cell-months' worth of effort.
_CELL, _ERA, _SEASON, _YEAR, _LOCAL = 1.0, 2.0, 0.1, 3.0, 0.06
_NEAR_YEARS, _SEASON_MONTHS, _LOCAL_MONTHS = 1.0, 0.4, 1.0
_NEIGHBOUR = 0.3
# The rate of holes when nothing is missing, and its rise with the missing share; and the weights
# with which a fleet's own are drawn to these.
_USUAL_HOLES, _HOLES_WEIGHT = np.array([0.09, 0.45]), np.array([0.3, 0.01])


class Expected(NamedTuple):
    """Effort by footprint row: as in the years around, and as in this year's months around."""

    usual: Array
    local: Array


def expected_effort(footprint: Footprint, reported: Array, engine: str) -> tuple[Expected, Fit]:
    # Each year counts alike, so that a well-reported year does not drown the rest.
    totals = footprint.by_year(reported)[footprint.year]
    unit = totals * np.mean((reported / totals)[reported > 0])
    fit = Fitter(footprint.frame, engine).fit(reported / unit, "quasipoisson", np.ones(len(unit)))
    seen = footprint.cube(reported / unit)
    near, around = nearness(footprint.years, footprint.years, _NEAR_YEARS), _neighbours(footprint)
    np.fill_diagonal(near, 0.5)  # a year's own gaps should not pass for its habits

    usual = _match_years(footprint.cube(fit.predict(footprint.frame) + 1e-9), seen)
    usual *= _shrunken(seen.sum((0, 2)), usual.sum((0, 2)), _CELL)[:, None]
    usual *= _shrunken(near @ seen.sum(2), near @ usual.sum(2), _ERA)[:, :, None]
    season = [_blur(np.tensordot(near, cube, 1), around, _SEASON_MONTHS) for cube in (seen, usual)]
    usual = _match_years(usual * _shrunken(season[0], season[1], _SEASON), seen)

    local: Array = usual * _shrunken(seen.sum(2), usual.sum(2), _YEAR)[:, :, None]
    nearby = [_blur(cube, around, _LOCAL_MONTHS) for cube in (seen, local)]
    local = _match_years(local * _shrunken(nearby[0], nearby[1], _LOCAL), seen)
    return Expected(*(cube[footprint.inside].ravel() * unit for cube in (usual, local))), fit


def _shrunken(seen: Array, expected: Array, strata: float) -> Array:
    return (seen + strata) / (expected + strata)


def _match_years(expected: Array, seen: Array) -> Array:
    return expected * ratio(seen.sum((1, 2)), expected.sum((1, 2)))[:, None, None]


def _neighbours(footprint: Footprint) -> sparse.csr_array:
    """1 for a cell itself, and a lesser weight for the eight around it."""
    tree = KDTree(footprint.cells[["lon", "lat"]].to_numpy())
    reach_deg = 1.5 * footprint.cells["size_deg"].iloc[0]
    one, other = tree.query_pairs(reach_deg, output_type="ndarray").T
    count = len(footprint.cells)
    half = sparse.csr_array((np.full(len(one), _NEIGHBOUR), (one, other)), shape=(count, count))
    return half + half.T + sparse.eye_array(count)


def _blur(cube: Array, around: sparse.csr_array, scale_months: float) -> Array:
    apart = np.abs(np.subtract.outer(np.arange(MONTHS), np.arange(MONTHS)))
    in_time = cube @ np.exp(-np.minimum(apart, MONTHS - apart) / scale_months)
    return np.stack([around @ year for year in in_time])


def scattered_share(footprint: Footprint, reported: Array, missing_share: Array) -> float:
    """The share of missing effort that is whole cell-months lost here and there.

    Such losses leave holes: a month without effort between two busy ones in the same cell. Vessels
    without logbooks seldom do, as others report there. This is the slope of each year's rate of
    holes on its missing share of catch, drawn to a half if little is ever missing.
    """
    cube = footprint.cube(reported / footprint.by_year(reported)[footprint.year])
    busy = np.minimum(cube[:, :, :-2], cube[:, :, 2:])
    chances, holes = busy.sum((1, 2)), (busy * (cube[:, :, 1:-1] == 0)).sum((1, 2))
    x = np.column_stack([np.ones(len(holes)), missing_share])
    when_complete, slope = np.linalg.solve(
        (x.T * chances) @ x + np.diag(_HOLES_WEIGHT), x.T @ holes + _HOLES_WEIGHT * _USUAL_HOLES
    )
    return float(np.clip(slope / (1 - when_complete), 0, 1))
