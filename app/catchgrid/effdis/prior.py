"""Where a fleet's missing effort probably was, before its missing catch has had a say.

The effort GAM gives the broad pattern. Each finer effect is then the ratio of reported to expected
effort in a neighbourhood, shrunk towards 1 as in a gamma-Poisson model.
"""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from catchgrid.effdis.fits import Fit, Fitter
from catchgrid.effdis.footprint import Footprint
from catchgrid.effdis.records import MONTHS, Array, nearness, ratio

# Chosen on hold-outs of China and of Chinese Taipei before 2005.
TUNING = dict(
    cell=1.0,
    ey=2.0,
    era=1.0,
    sy=4.0,
    season=1.0,
    lm=1.0,
    local=1.0,
    nb=0.3,
    ridge=0.01,
    ry=2.0,
    rate=3.0,
    inside=0.3,
    yr=1.0,
)


def expected_effort(footprint: Footprint, reported: Array, engine: str) -> tuple[Array, Fit]:
    """The effort that each cell-month would be expected to report."""
    # Each year counts alike, so that a well-reported year does not drown the rest.
    totals = footprint.by_year(reported)[footprint.year]
    typical = float(np.mean((reported / totals)[reported > 0]))
    scaled = reported / totals / typical
    fit = Fitter(footprint.frame, engine).fit(scaled, "quasipoisson", np.ones(len(scaled)))
    seen = footprint.cube(scaled)
    expected = _match_years(footprint.cube(fit.predict(footprint.frame) + 1e-9), seen)
    T = TUNING
    years = footprint.years
    expected *= _shrunken(seen.sum((0, 2)), expected.sum((0, 2)), T["cell"])[:, None]
    near = nearness(years, years, T["ey"])
    expected *= _shrunken(near @ seen.sum(2), near @ expected.sum(2), T["era"])[:, :, None]
    near, around = nearness(years, years, T["sy"]), _neighbours(footprint)
    season = [_blur(np.tensordot(near, cube, 1), around, 0.5) for cube in (seen, expected)]
    expected = _match_years(expected * _shrunken(season[0], season[1], T["season"]), seen)
    expected *= _shrunken(seen.sum(2), expected.sum(2), T["yr"])[:, :, None]
    local = [_blur(cube, around, T["lm"]) for cube in (seen, expected)]
    expected = _match_years(expected * _shrunken(local[0], local[1], T["local"]), seen)
    return expected[footprint.inside].ravel() * typical * totals, fit


def _shrunken(seen: Array, expected: Array, strata: float) -> Array:
    return (seen + strata) / (expected + strata)


def _match_years(expected: Array, seen: Array) -> Array:
    return expected * ratio(seen.sum((1, 2)), expected.sum((1, 2)))[:, None, None]


def _neighbours(footprint: Footprint) -> sparse.csr_array:
    """1 for a cell itself, and a lesser weight for the eight around it."""
    size_deg = int(footprint.cells.index[0]) // 100_000
    tree = KDTree(footprint.cells[["lon", "lat"]].to_numpy())
    one, other = tree.query_pairs(1.5 * size_deg, output_type="ndarray").T
    count = len(footprint.cells)
    half = sparse.csr_array((np.full(len(one), TUNING["nb"]), (one, other)), shape=(count, count))
    return half + half.T + sparse.eye_array(count)


def _blur(cube: Array, around: sparse.csr_array, scale_months: float) -> Array:
    apart = np.abs(np.subtract.outer(np.arange(MONTHS), np.arange(MONTHS)))
    in_time = cube @ np.exp(-np.minimum(apart, MONTHS - apart) / scale_months)
    return np.stack([around @ year for year in in_time])


def share_inside(cell_months: Array, coverage: Array, task1_kg: Array) -> float:
    """The share of missing effort that lies in cell-months which have some reported.

    If gaps are whole cell-months, the number reported moves from year to year in proportion to
    coverage; if they are vessels without logbooks, it hardly moves. The share is 1 less that
    elasticity, shrunk towards a prior value, which stands if coverage never changes.
    """
    known = (coverage > 0) & (task1_kg > 0)
    series = np.column_stack([cell_months, np.minimum(coverage, 1), task1_kg])[known]
    changes = np.diff(np.log(series), axis=0)
    y, x = changes[:, 0], changes[:, 1:]
    guess, strength = np.array([1 - TUNING["inside"], 0.5]), 0.5
    slopes = np.linalg.solve(x.T @ x + strength * np.eye(2), x.T @ y + strength * guess)
    return float(np.clip(1 - slopes[0], 0, 1))
