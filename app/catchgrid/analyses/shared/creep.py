"""Creep: the rise in catchability as gear and skill improve. `creep_pct` means this everywhere."""

import numpy as np

from catchgrid_etl.arrays import Array, Index


def compounded_creep(creep_pct: float, years_since_first: Index) -> Array:
    """Give catchability over the first year's, when it rises by `creep_pct` percent each year."""
    return np.asarray((1 + creep_pct / 100) ** years_since_first)
