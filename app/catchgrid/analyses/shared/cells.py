"""The cells, of any size, in which an analysis maps its records."""

import numpy as np
import pandas as pd

from catchgrid_etl.arrays import Array

# Coarser than the rounding of a division, and finer than any position. It keeps 0.3 / 0.1, which
# is just under 3 in floating point, in cell 3.
_DECIMALS = 9


def centre_deg(degrees: "pd.Series[float]", size_deg: float) -> Array:
    """Find the centre of each position's cell. An edge belongs to the cell north or east of it."""
    cell = np.floor((degrees.to_numpy(dtype=float) / size_deg).round(_DECIMALS))
    return np.asarray((cell + 0.5) * size_deg).round(_DECIMALS)
