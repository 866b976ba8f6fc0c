"""Symmetric matrices whose last block is diagonal, as a random effect's is in X'WX.

Eliminating that block first makes the cost linear in its number of levels.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from catchgrid.gam.arrays import row_dot
from catchgrid_etl.arrays import Array, Index


@dataclass(frozen=True)
class Arrow:
    """[[head, side'], [side, diag(tail)]]; the tail may be empty."""

    head: Array
    side: Array
    tail: Array

    def diagonal(self) -> Array:
        return np.concatenate([self.head.diagonal(), self.tail])

    def times(self, vector: Array) -> Array:
        top, rest = vector[: len(self.head)], vector[len(self.head) :]
        return np.concatenate(
            [self.head @ top + rest @ self.side, self.side @ top + self.tail * rest]
        )

    def dense(self) -> Array:
        return np.block([[self.head, self.side.T], [self.side, np.diag(self.tail)]])

    @classmethod
    def within(cls, matrix: Array, head: int) -> "Arrow":
        return cls(matrix[:head, :head], matrix[head:, :head], matrix.diagonal()[head:])


@dataclass(frozen=True)
class FactoredCovariance:
    """root root' + diag(extra): the form that an arrow's inverse takes."""

    root: Array
    extra: Array

    def diagonal(self) -> Array:
        return row_dot(self.root, self.root) + self.extra

    def dense(self) -> Array:
        return self.root @ self.root.T + np.diag(self.extra)

    def rows(self, own: Index) -> Array:
        rows = self.root[own] @ self.root.T
        rows[np.arange(len(own)), own] += self.extra[own]
        return rows

    def times(self, other: Array) -> Array:
        return self.root @ (self.root.T @ other) + (self.extra * other.T).T

    def arrow(self, head: int) -> Arrow:
        top = self.root[:head]
        corner = top @ top.T + np.diag(self.extra[:head])
        return Arrow(corner, self.root[head:] @ top.T, self.diagonal()[head:])

    def paired_traces(self, diagonals: Array) -> Array:
        """tr(V A V B) for each pair of rows of `diagonals`, read as diagonal matrices."""
        size, rank = self.root.shape
        if size <= 2 * rank:
            return diagonals @ self.dense() ** 2 @ diagonals.T
        inner = np.array([((self.root.T * row) @ self.root).ravel() for row in diagonals])
        cross = self.extra * (2 * row_dot(self.root, self.root) + self.extra)
        inner = inner.reshape(len(diagonals), rank * rank)
        traces: Array = inner @ inner.T + (diagonals * cross) @ diagonals.T
        return traces


def invert(gram: Arrow, penalty: Array) -> tuple[FactoredCovariance, float]:
    """The inverse and log-determinant of gram + diag(penalty); LinAlgError if singular."""
    size = len(gram.head)
    tail = gram.tail + penalty[size:]
    if not (tail > 0).all():
        raise np.linalg.LinAlgError("a level has neither data nor penalty")
    slopes = gram.side / tail[:, None]
    factor = top = gram.head + np.diag(penalty[:size])
    if len(tail):
        factor -= gram.side.T @ slopes
    if size:
        factor, failed = lapack.dpotrf(factor.T, overwrite_a=True)
        if failed:
            raise np.linalg.LinAlgError("the matrix is not positive definite")
        top = lapack.dtrtri(factor)[0]
    log_determinant = 2 * np.log(factor.diagonal()).sum() + np.log(tail).sum()
    if not np.isfinite(log_determinant):
        raise np.linalg.LinAlgError("the weights overflowed")
    extra = np.concatenate([np.zeros(size), 1 / tail])
    return FactoredCovariance(np.vstack([top, -slopes @ top]), extra), float(log_determinant)
