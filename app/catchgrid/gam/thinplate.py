"""Thin-plate regression splines in one and two dimensions (Wood 2003)."""

import numpy as np

from catchgrid.gam.arrays import Array, chunks
from catchgrid.gam.splines import complement

MAX_KNOTS = 2000


class ThinPlateSpline:
    def __init__(self, points: Array, counts: Array, k: int) -> None:
        """`points` are the distinct positions, and `counts` the number of rows at each."""
        self.centre = counts @ points / counts.sum()
        self.knots = _thin(points - self.centre)
        self.null_dimension = points.shape[1] + 1
        values, vectors = _leading_eigenpairs(_radial(self.knots, self.knots), k)
        backwards = np.argsort(values)
        values, vectors = values[backwards], vectors[:, backwards]
        usual = values[:, None] * complement(vectors.T @ _plane(self.knots))
        # Radial functions divided by their eigenvalues are near orthogonal, which keeps
        # the penalty's smallest eigenvalues clear of rounding error.
        order = np.argsort(-np.abs(values))
        values, vectors, usual = values[order], vectors[:, order], usual[order]
        free = complement(vectors.T @ _plane(self.knots))
        rotation = np.linalg.qr(values[:, None] * free).Q
        free = rotation / values[:, None]
        self.weights = vectors @ free
        self.sizes = np.ones(k)
        basis = self(points)
        gram = (basis.T * counts) @ basis / counts.sum()
        self.sizes = _root_mean_squares(gram)
        penalty = np.pad(free.T @ (values[:, None] * free), (0, self.null_dimension))
        self.penalty: Array = penalty / np.outer(self.sizes, self.sizes)
        # These columns times `to_usual` are mgcv's, which set the scale of its `sp`.
        change = np.eye(k)
        change[: free.shape[1], : free.shape[1]] = rotation.T @ usual
        change /= _root_mean_squares(change.T @ gram @ change)
        self.to_usual: Array = self.sizes[:, None] * change

    def __call__(self, points: Array) -> Array:
        points = points - self.centre
        wiggly = np.empty((len(points), self.weights.shape[1]))
        for rows in chunks(len(points), len(self.knots)):
            wiggly[rows] = _radial(points[rows], self.knots) @ self.weights
        basis: Array = np.hstack([wiggly, _plane(points)]) / self.sizes
        return basis


def _root_mean_squares(gram: Array) -> Array:
    return np.sqrt(np.where(gram.diagonal() > 0, gram.diagonal(), 1))


def _plane(points: Array) -> Array:
    return np.column_stack([np.ones(len(points)), points])


def _radial(points: Array, knots: Array) -> Array:
    across = points[:, :1] - knots[:, 0]
    squared: Array = across * across
    if points.shape[1] == 1:
        squared *= np.abs(across) / 12
        return squared
    squared += (points[:, 1:] - knots[:, 1]) ** 2
    squared *= np.log(squared + 1e-300) / (16 * np.pi)
    return squared


def _thin(points: Array) -> Array:
    """At most MAX_KNOTS positions, spread like the data, whatever the order of the rows."""
    points = points[np.lexsort(points.T)]
    if len(points) <= MAX_KNOTS:
        return points
    if points.shape[1] == 1:
        return points.take(np.linspace(0, len(points) - 1, MAX_KNOTS).round().astype(int), axis=0)
    # Even steps through a sorted grid would fall into stripes.
    return points[np.random.default_rng(0).choice(len(points), MAX_KNOTS, replace=False)]


def _leading_eigenpairs(matrix: Array, k: int) -> tuple[Array, Array]:
    """The k eigenpairs of largest magnitude, by subspace iteration.

    A block method, because regular grids have repeated eigenvalues that Lanczos can miss.
    """
    width = 2 * k + 10
    if len(matrix) > 4 * width:
        image = matrix @ np.random.default_rng(0).standard_normal((len(matrix), width))
        for _ in range(40):
            space = np.linalg.qr(image).Q
            image = matrix @ space
            values, rotation = _largest(space.T @ image, k)
            error = np.linalg.norm(image @ rotation - space @ rotation * values, axis=0)
            if (error < 1e-7 * np.abs(values) + 1e-14 * np.abs(values[0])).all():
                return values, space @ rotation
    return _largest(matrix, k)


def _largest(matrix: Array, k: int) -> tuple[Array, Array]:
    values, vectors = np.linalg.eigh(matrix)
    order = np.argsort(-np.abs(values))[:k]
    return values[order], vectors[:, order]
