"""Ids of `ref.cell`, worked out without the database as `ref.cell_id` does within it."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

_IDS_PER_SIZE = 100_000


def cell_id(size_deg: int, lon: ArrayLike, lat: ArrayLike) -> NDArray[np.int64]:
    """A position on an edge belongs to the cell to its north and east."""
    columns, rows = 360 // size_deg, 180 // size_deg
    column = np.floor((np.asarray(lon) + 180) / size_deg).astype(np.int64) % columns
    row = np.minimum(np.floor((np.asarray(lat) + 90) / size_deg).astype(np.int64), rows - 1)
    return np.asarray(size_deg * _IDS_PER_SIZE + row * columns + column)


def cell_centre(ids: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Longitudes and latitudes."""
    size_deg, place = np.divmod(np.asarray(ids), _IDS_PER_SIZE)
    row, column = np.divmod(place, 360 // size_deg)
    return (column + 0.5) * size_deg - 180, (row + 0.5) * size_deg - 90
