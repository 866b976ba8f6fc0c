"""Ids of `ref.cell`, worked out without the database as `ref.cell_id` does within it.

An id is the cell's size in degrees times 100,000, plus its place. Places count from 0 at 180°W,
90°S, eastwards along each row and then northwards.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

# More than the 64,800 cells of 1°.
_IDS_PER_SIZE = 100_000


def cell_id(size_deg: int, lon: ArrayLike, lat: ArrayLike) -> NDArray[np.int64]:
    """Find the cell of a size that holds each position, which is given in degrees.

    A position on an edge belongs to the cell to its north and east.
    """
    columns = 360 // size_deg
    rows = 180 // size_deg
    column = np.floor((np.asarray(lon) + 180) / size_deg).astype(np.int64) % columns
    row = np.floor((np.asarray(lat) + 90) / size_deg).astype(np.int64)
    row = np.minimum(row, rows - 1)  # the North Pole has no cell to its north
    return np.asarray(size_deg * _IDS_PER_SIZE + row * columns + column)


def cell_centre(ids: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Give the longitudes and the latitudes of the cells' centres."""
    size_deg, place = np.divmod(np.asarray(ids), _IDS_PER_SIZE)
    row, column = np.divmod(place, 360 // size_deg)
    return (column + 0.5) * size_deg - 180, (row + 0.5) * size_deg - 90
