"""Cross terms between two tables of distinct values (Li & Wood 2020).

Let A and B be two tables spread over the data's rows: A = left[left_index], and likewise B. Then

    A'WB = left' T right,

where T[i, j] is the total weight of the rows that have i as their left index and j as their
right. T is sparse, and on gridded data has far fewer entries than the data has rows.
"""

import numpy as np
from scipy import sparse

from catchgrid.gam.arrays import chunks, row_dot
from catchgrid_etl.arrays import Array, Index

# These choose between ways to the same answer, for speed. They are judgements.
# Work on all of T's cells, filled or not, while there are at most this many to each entry.
_DENSE_CELLS_PER_ENTRY = 16
# Past this many rows in a table, the size of the product in between matters more than its cost.
_LONG_TABLE_ROWS = 500_000
# A sparse product is about this many times slower than a dense one, for each multiplication.
_SPARSE_SLOWNESS = 8


class SparsePair:
    """The combinations of two indices that occur, as the pattern of T.

    Args:
        left: For each row of the data, its row in the left table.
        right: The same for the right table.
        shape: The lengths of the two tables.
    """

    def __init__(self, left: Index, right: Index, shape: tuple[int, int]) -> None:
        self._shape = shape
        self._cell_count = shape[0] * shape[1]
        cells = left * shape[1] + right
        if self._cell_count <= _DENSE_CELLS_PER_ENTRY * len(cells):
            # Counting takes linear time, where sorting does not.
            occurs = np.zeros(self._cell_count, dtype=bool)
            occurs[cells] = True
            filled = np.flatnonzero(occurs)
            entry_of_cell = np.empty(self._cell_count, dtype=np.int32)
            entry_of_cell[filled] = np.arange(len(filled))
            self._entry_of_row: Index = entry_of_cell[cells].astype(np.intp)
        else:
            filled, self._entry_of_row = np.unique(cells, return_inverse=True)
        # Each entry's row and column in T, and where each of T's rows starts among the entries.
        self._left = (filled // shape[1]).astype(np.int32)
        self._right = (filled % shape[1]).astype(np.int32)
        self._starts = np.searchsorted(self._left, np.arange(shape[0] + 1)).astype(np.int32)

    def cross(self, left: Array | None, weights: Array, right: Array) -> Array:
        """Give A'WB from the two tables and the rows' weights. A table of None is the identity."""
        totals = np.bincount(self._entry_of_row, weights, len(self._left))
        table = sparse.csr_array((totals, self._right, self._starts), shape=self._shape)
        product: Array
        if left is None:
            product = table @ right
        elif self._right_first(left, right):
            product = left.T @ (table @ right)
        else:
            product = (table.T @ left).T @ right
        return product

    def diagonal(self, left: Array | None, middle: Array, right: Array) -> Array:
        """Give the diagonal of A middle B', a value for each row of the data."""
        if left is None:
            left = middle
        elif self._right_first(left, right):
            left = left @ middle
        else:
            right = right @ middle.T
        if self._cell_count <= _DENSE_CELLS_PER_ENTRY * len(self._left):
            values = (left @ right.T)[self._left, self._right]
        else:
            values = np.empty(len(self._left))
            for part in chunks(len(values), right.shape[1]):
                values[part] = row_dot(left[self._left[part]], right[self._right[part]])
        result: Array = values[self._entry_of_row]
        return result

    def _right_first(self, left: Array, right: Array) -> bool:
        """Say whether left' (T right) is cheaper than (left' T) right."""
        if max(self._shape) > _LONG_TABLE_ROWS:
            return self._shape[0] <= self._shape[1]
        sparse_cost = _SPARSE_SLOWNESS * len(self._left)
        right_first_cost = right.shape[1] * (sparse_cost + left.size)
        left_first_cost = left.shape[1] * (sparse_cost + right.size)
        return bool(right_first_cost <= left_first_cost)


class RowPair:
    """Does the job of `SparsePair` row by row, for tables whose combinations hardly repeat."""

    def __init__(self, left: Index, right: Index) -> None:
        self._left = left
        self._right = right

    def cross(self, left: Array, weights: Array, right: Array) -> Array:
        product = np.zeros((left.shape[1], right.shape[1]))
        for part in chunks(len(weights), sum(product.shape)):
            product += left[self._left[part]].T @ (right[self._right[part]] * weights[part, None])
        return product

    def diagonal(self, left: Array, middle: Array, right: Array) -> Array:
        result = np.empty(len(self._left))
        for part in chunks(len(result), sum(middle.shape)):
            result[part] = row_dot(left[self._left[part]] @ middle, right[self._right[part]])
        return result
