"""Totals, ratios and weights over arrays of strata."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from catchgrid_etl.arrays import Array


def sum_by(group: NDArray[Any], values: Array, size: int = 0) -> Array:
    """Sum a vector, or each column of a matrix, within groups that are numbered from 0.

    `size` is the number of groups. For a vector it may be left out, if the last is not empty.
    """
    if values.ndim == 1:
        return np.bincount(group, values, size).astype(float)
    totals = np.zeros((size, values.shape[1]))
    for column in range(values.shape[1]):
        totals[:, column] = np.bincount(group, values[:, column], size)
    return totals


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = 0.0) -> Array:
    """Divide `top` by `bottom` where that is positive, and give `otherwise` elsewhere."""
    top, bottom = np.broadcast_arrays(np.asarray(top, float), np.asarray(bottom, float))
    return np.asarray(np.divide(top, bottom, out=np.full(top.shape, otherwise), where=bottom > 0))


def nearness(years: ArrayLike, others: ArrayLike, scale_years: float) -> Array:
    """Weigh each of `others` (columns) for each of `years` (rows) by exp(-years apart / scale)."""
    apart = np.subtract.outer(np.asarray(years, float), np.asarray(others, float))
    return np.asarray(np.exp(-np.abs(apart) / scale_years))
