"""The few array operations that several modules share."""

from collections.abc import Iterator, Sequence

import numpy as np

from catchgrid_etl.arrays import Array, Index

RUN = 8192


def row_kronecker(factors: Sequence[Array]) -> Array:
    """Every product of one column from each factor; the last factor varies fastest."""
    product = factors[0]
    for factor in factors[1:]:
        width = product.shape[1] * factor.shape[1]
        product = (product[:, :, None] * factor[:, None, :]).reshape(len(product), width)
    return product


def row_dot(left: Array, right: Array) -> Array:
    result: Array = np.einsum("ij,ij->i", left, right)
    return result


def representatives(index: Index, size: int) -> Index:
    """One row for each value of `index`; row 0 for a value that never occurs."""
    rows = np.zeros(size, dtype=np.intp)
    rows[index] = np.arange(len(index))
    return rows


def chunks(length: int, width: int) -> Iterator[slice]:
    """Runs of rows small enough for a temporary of `width` columns to stay in cache."""
    step = max(256, 131_072 // max(width, 1))
    return (slice(start, start + step) for start in range(0, length, step))


def runs(length: int) -> Iterator[slice]:
    """Runs of rows for work on vectors, whose temporaries then stay in cache."""
    return (slice(start, start + RUN) for start in range(0, length, RUN))
