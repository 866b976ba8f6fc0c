"""Where and when a fleet usually fishes, judging by its reported effort alone.

    usual share of a year's effort = even spread × cell effect × ground effect × season effect

The cell effect is of all years. The ground effect follows cells that come into use and fall out of
it, and the season effect gives each ground its own months. `effects.py` says how each is found.
"""

import numpy as np

from catchgrid.analyses.effdis.model import tuning
from catchgrid.analyses.effdis.model.effects import GROUND, Neighbourhoods, Reach, year_shares
from catchgrid.analyses.effdis.model.footprint import Footprint
from catchgrid_etl.arrays import Array

_CELL = Reach(cells="own", years="all", months="all")
_RECENT_SEASON = Reach(cells="nearby", years="nearby", months="nearby")


def usual_shares(footprint: Footprint, effort: Array, coverage: Array) -> Array:
    """Give each footprint row its usual share of its year's effort.

    Args:
        effort: The effort that is believed, on each row.
        coverage: The share of each year's Task I that its Task II holds. The gaps of a poorly
            covered year should not pass for habits, so such a year teaches little.
    """
    # In shares, each year counts alike, and a busy one does not drown the rest.
    seen = year_shares(footprint.to_cube(effort))
    has_effort = seen.any(axis=(1, 2), keepdims=True)
    shrinkage = tuning.EFFORT_SHRINKAGE * seen[seen > 0].mean()
    around = Neighbourhoods(footprint, np.minimum(coverage, 1) ** tuning.COVERAGE_POWER)
    usual = year_shares(footprint.to_cube(np.ones(len(footprint))))
    for reach in (_CELL, GROUND, _RECENT_SEASON):
        usual = year_shares(usual * around.effect(seen, usual * has_effort, reach, shrinkage))
    return footprint.from_cube(usual)
