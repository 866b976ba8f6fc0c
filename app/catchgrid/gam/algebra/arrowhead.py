"""Symmetric matrices whose last block is diagonal, as a random effect's is in X'WX.

Eliminating that block first makes the cost linear in its number of levels. For the matrix
[[A, B'], [B, D]] with D diagonal, let R'R = A - B' D^-1 B be the Cholesky factorisation of the
Schur complement. Then the determinant is |R|^2 |D|, and the inverse is

    L L' + [[0, 0], [0, D^-1]],    where L = [R^-1; -D^-1 B R^-1].
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from catchgrid.gam.arrays import row_dot
from catchgrid_etl.arrays import Array, Index


@dataclass(frozen=True)
class Arrow:
    """The matrix [[head, side'], [side, diag(tail)]].

    Attributes:
        head: [dense column, dense column].
        side: [level, dense column].
        tail: [level]; empty if there is no diagonal block.
    """

    head: Array
    side: Array
    tail: Array

    def diagonal(self) -> Array:
        return np.concatenate([self.head.diagonal(), self.tail])

    def times(self, vector: Array) -> Array:
        top = vector[: len(self.head)]
        rest = vector[len(self.head) :]
        return np.concatenate(
            [self.head @ top + rest @ self.side, self.side @ top + self.tail * rest]
        )

    def dense(self) -> Array:
        return np.block([[self.head, self.side.T], [self.side, np.diag(self.tail)]])

    @classmethod
    def within(cls, matrix: Array, head: int) -> "Arrow":
        """Take from a dense matrix the arrow whose head has `head` columns."""
        return cls(matrix[:head, :head], matrix[head:, :head], matrix.diagonal()[head:])


@dataclass(frozen=True)
class FactoredCovariance:
    """The matrix V = root root' + diag(extra), which is the form that an arrow's inverse takes.

    Attributes:
        root: [coefficient, dense column].
        extra: [coefficient]; zero but for the levels of the diagonal block.
    """

    root: Array
    extra: Array

    def diagonal(self) -> Array:
        return row_dot(self.root, self.root) + self.extra

    def dense(self) -> Array:
        return self.root @ self.root.T + np.diag(self.extra)

    def rows(self, own: Index) -> Array:
        """Form only the rows of V whose numbers are in `own`."""
        rows = self.root[own] @ self.root.T
        rows[np.arange(len(own)), own] += self.extra[own]
        return rows

    def times(self, other: Array) -> Array:
        """Multiply V by a vector or a matrix."""
        return self.root @ (self.root.T @ other) + (self.extra * other.T).T

    def arrow(self, head: int) -> Arrow:
        """Form only the part of V that lies in an arrow with `head` dense columns."""
        top = self.root[:head]
        corner = top @ top.T + np.diag(self.extra[:head])
        return Arrow(corner, self.root[head:] @ top.T, self.diagonal()[head:])

    def paired_traces(self, diagonals: Array) -> Array:
        """Give tr(V A V B) for each pair of rows of `diagonals`, read as diagonal matrices."""
        size, rank = self.root.shape
        if size <= 2 * rank:  # with few levels, forming V is the cheaper way
            return diagonals @ self.dense() ** 2 @ diagonals.T
        inner = np.array([((self.root.T * row) @ self.root).ravel() for row in diagonals])
        cross = self.extra * (2 * row_dot(self.root, self.root) + self.extra)
        inner = inner.reshape(len(diagonals), rank * rank)
        traces: Array = inner @ inner.T + (diagonals * cross) @ diagonals.T
        return traces


def invert(gram: Arrow, penalty: Array) -> tuple[FactoredCovariance, float]:
    """Give the inverse and log-determinant of gram + diag(penalty); LinAlgError if singular."""
    size = len(gram.head)
    tail = gram.tail + penalty[size:]
    if not (tail > 0).all():
        raise np.linalg.LinAlgError("a level has neither data nor penalty")
    side_over_tail = gram.side / tail[:, None]
    complement = gram.head + np.diag(penalty[:size])
    if len(tail):
        complement -= gram.side.T @ side_over_tail
    factor, inverse_factor = _cholesky_and_inverse(complement)
    log_determinant = 2 * np.log(factor.diagonal()).sum() + np.log(tail).sum()
    if not np.isfinite(log_determinant):
        raise np.linalg.LinAlgError("the weights overflowed")
    root = np.vstack([inverse_factor, -side_over_tail @ inverse_factor])
    extra = np.concatenate([np.zeros(size), 1 / tail])
    return FactoredCovariance(root, extra), float(log_determinant)


def invert_penalised(gram: Arrow, penalty: Array) -> tuple[FactoredCovariance, float]:
    """Do as `invert` for the penalised rows and columns alone. The others' part is zero."""
    own = penalty[: len(gram.head)] > 0
    part = Arrow(gram.head[np.ix_(own, own)], gram.side[:, own], gram.tail)
    kept = np.concatenate([own, np.ones(len(gram.tail), dtype=bool)])
    inverse, log_determinant = invert(part, penalty[kept])
    root = np.zeros((len(kept), inverse.root.shape[1]))
    root[kept] = inverse.root
    extra = np.zeros(len(kept))
    extra[kept] = inverse.extra
    return FactoredCovariance(root, extra), log_determinant


def _cholesky_and_inverse(matrix: Array) -> tuple[Array, Array]:
    """Give the upper Cholesky factor and its inverse. The matrix is overwritten."""
    if not len(matrix):  # a model of one random effect alone
        return matrix, matrix
    # The transpose is in LAPACK's order already, so nothing is copied.
    factor, failed = lapack.dpotrf(matrix.T, overwrite_a=True)
    if failed:
        raise np.linalg.LinAlgError("the matrix is not positive definite")
    inverse, _ = lapack.dtrtri(factor)
    return factor, inverse
