"""The few array operations that several modules share.

Sums are added up a run of rows at a time, so changing a size here changes a fit's last digits.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from catchgrid_etl.arrays import Array, Index

# Rows in a run of work on vectors: 64 kB each, so that several stay in the processor's cache.
RUN_ROWS = 8192
# Values in a chunk of a matrix: 1 MB, for the same reason.
_CHUNK_VALUES = 131_072
# With fewer rows than this, Python's loop would cost more than the cache saves. A judgement.
_LEAST_CHUNK_ROWS = 256


def row_kronecker(factors: Sequence[Array]) -> Array:
    """Form every product of one column from each factor; the last factor varies fastest."""
    product = factors[0]
    for factor in factors[1:]:
        width = product.shape[1] * factor.shape[1]
        product = (product[:, :, None] * factor[:, None, :]).reshape(len(product), width)
    return product


def row_dot(left: Array, right: Array) -> Array:
    """Take the dot product of each row of `left` with the same row of `right`."""
    result: Array = np.einsum("ij,ij->i", left, right)
    return result


def largest_magnitude(values: Array) -> float:
    """Give the largest absolute value, without the copy that `abs` would make."""
    return float(max(values.max(), -values.min()))


def y_log_ratio(y: Array, mu: Array) -> Array:
    """Give y log(y / mu), and 0 where y is 0. pyGAM's masks the zeros, five times as slowly."""
    product: Array = y * np.log(y / mu + (y == 0))
    return product


def representatives(index: Index, size: int) -> Index:
    """Find one row for each of the `size` values of `index`; row 0 for one that never occurs."""
    rows = np.zeros(size, dtype=np.intp)
    rows[index] = np.arange(len(index))
    return rows


def chunks(length: int, width: int) -> Iterator[slice]:
    """Cut `length` rows into slices for which a temporary of `width` columns stays in cache."""
    step = max(_LEAST_CHUNK_ROWS, _CHUNK_VALUES // max(width, 1))
    return (slice(start, start + step) for start in range(0, length, step))


def runs(length: int) -> Iterator[slice]:
    """Cut `length` rows into slices for work on vectors, whose temporaries then stay in cache."""
    return (slice(start, start + RUN_ROWS) for start in range(0, length, RUN_ROWS))
