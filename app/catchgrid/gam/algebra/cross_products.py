"""Cross terms between two tables of distinct values (Li & Wood 2020)."""

import numpy as np
from scipy import sparse

from catchgrid.gam.arrays import chunks, row_dot
from catchgrid_etl.arrays import Array, Index

_LONG = 500_000


class Pair:
    """The combinations of two indices that occur, as the pattern of a sparse matrix."""

    def __init__(self, left: Index, right: Index, shape: tuple[int, int]) -> None:
        keys, cells = left * shape[1] + right, shape[0] * shape[1]
        if cells <= 16 * len(keys):  # counting is linear where sorting is not
            occurs = np.zeros(cells, dtype=bool)
            occurs[keys] = True
            found = np.flatnonzero(occurs)
            places = np.empty(cells, dtype=np.int32)
            places[found] = np.arange(len(found))
            self.slots: Index = places[keys].astype(np.intp)
        else:
            found, self.slots = np.unique(keys, return_inverse=True)
        self.shape = shape
        self.left, self.right = (part.astype(np.int32) for part in np.divmod(found, shape[1]))
        self.starts = np.searchsorted(self.left, np.arange(shape[0] + 1)).astype(np.int32)

    def cross(self, left: Array | None, weights: Array, right: Array) -> Array:
        """A'WB, where A and B are the tables spread over the rows. None is the identity."""
        totals = np.bincount(self.slots, weights, len(self.left))
        table = sparse.csr_array((totals, self.right, self.starts), shape=self.shape)
        product: Array
        if left is None:
            product = table @ right
        elif self._right_first(left, right):
            product = left.T @ (table @ right)
        else:
            product = (table.T @ left).T @ right
        return product

    def diagonal(self, left: Array | None, middle: Array, right: Array) -> Array:
        """The diagonal of A M B'."""
        if left is None:
            left = middle
        elif self._right_first(left, right):
            left = left @ middle
        else:
            right = right @ middle.T
        if self.shape[0] * self.shape[1] <= 16 * len(self.left):
            values = (left @ right.T)[self.left, self.right]
        else:
            values = np.empty(len(self.left))
            for part in chunks(len(values), right.shape[1]):
                values[part] = row_dot(left[self.left[part]], right[self.right[part]])
        result: Array = values[self.slots]
        return result

    def _right_first(self, left: Array, right: Array) -> bool:
        if max(self.shape) > _LONG:  # the product in between is then as long as the shorter table
            return self.shape[0] <= self.shape[1]
        sparse_cost = 8 * len(self.left)  # a sparse product is about this much slower than BLAS
        return bool(
            right.shape[1] * (sparse_cost + left.size) <= left.shape[1] * (sparse_cost + right.size)
        )


class RowPair:
    """The same for two tables about as long as the data, whose combinations hardly repeat."""

    def __init__(self, left: Index, right: Index) -> None:
        self.left, self.right = left, right

    def cross(self, left: Array, weights: Array, right: Array) -> Array:
        product = np.zeros((left.shape[1], right.shape[1]))
        for part in chunks(len(weights), sum(product.shape)):
            product += left[self.left[part]].T @ (right[self.right[part]] * weights[part, None])
        return product

    def diagonal(self, left: Array, middle: Array, right: Array) -> Array:
        result = np.empty(len(self.left))
        for part in chunks(len(result), sum(middle.shape)):
            result[part] = row_dot(left[self.left[part]] @ middle, right[self.right[part]])
        return result
