"""Thin-plate regression splines in one and two dimensions (Wood 2003)."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.linalg import qr

from catchgrid.gam.arrays import chunks
from catchgrid.gam.bases.splines import complement
from catchgrid_etl.arrays import Array

MAX_KNOTS = 2000


class ThinPlateSpline:
    def __init__(self, points: Array, counts: Array, k: int) -> None:
        """`points` are the distinct positions, and `counts` the number of rows at each."""
        self.centre = counts @ points / counts.sum()
        self.knots = _thin(points - self.centre)
        self.null_dimension = points.shape[1] + 1
        values, vectors = _leading_eigenpairs(self.knots, k)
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
        self.sizes: Array = np.ones(k)
        if len(points) > MAX_KNOTS:  # a sample sets the columns' sizes well enough
            points, counts = self.knots + self.centre, np.ones(MAX_KNOTS)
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
        wiggly = _radial_sums(points, self.knots, self.weights)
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


def _radial_sums(points: Array, knots: Array, weights: Array) -> Array:
    """_radial(points, knots) @ weights."""
    if knots.shape[1] == 1:
        return _cubic_sums(points[:, 0], knots[:, 0], weights)
    sums = np.empty((len(points), weights.shape[1]))
    for rows in chunks(len(points), 2 * len(knots)):
        sums[rows] = _radial(points[rows], knots) @ weights
    return sums


def _cubic_sums(x: Array, knots: Array, weights: Array) -> Array:
    """The sum of weights * |x - knot|^3 / 12 over sorted knots, in linear time.

    It is one cubic between each knot and the next. The first piece lies left of all the knots,
    and each later piece's Taylor coefficients follow from those of the piece before.
    """
    origins = np.concatenate([knots[:1], knots])
    gaps, reach = np.diff(origins)[:, None], knots - knots[0]

    def running(first: Array, changes: Array) -> Array:
        return np.cumsum(np.vstack([first, changes]), axis=0)

    cubic = running(-weights.sum(axis=0), 2 * weights)
    rise = cubic[:-1] * gaps
    square = running(3 * reach @ weights, 3 * rise)
    slope = running(-3 * reach**2 @ weights, (2 * square[:-1] + 3 * rise) * gaps)
    value = running(reach**3 @ weights, (slope[:-1] + (square[:-1] + rise) * gaps) * gaps)
    if x.shape == knots.shape and (x == knots).all():
        return value[1:] / 12
    piece = np.searchsorted(knots, x)
    beyond, sums = (x - origins[piece])[:, None], cubic.take(piece, axis=0)
    for coefficients in (square, slope, value):
        sums *= beyond
        sums += coefficients.take(piece, axis=0)
    return sums / 12


def _thin(points: Array) -> Array:
    """At most MAX_KNOTS positions, spread like the data, whatever the order of the rows."""
    points = points[np.lexsort(points.T)]
    if len(points) <= MAX_KNOTS:
        return points
    if points.shape[1] == 1:
        return points.take(np.linspace(0, len(points) - 1, MAX_KNOTS).round().astype(int), axis=0)
    # Even steps through a sorted grid would fall into stripes.
    return points[np.random.default_rng(0).choice(len(points), MAX_KNOTS, replace=False)]


def _leading_eigenpairs(knots: Array, k: int) -> tuple[Array, Array]:
    """The radial matrix's k eigenpairs of largest magnitude, by subspace iteration.

    A block method, because regular grids have repeated eigenvalues that Lanczos can miss.
    """
    width = 2 * k + 10
    if len(knots) > 3 * width:
        times: Callable[[Array], Array] = partial(_radial_sums, knots, knots)
        if knots.shape[1] > 1:
            times = partial(np.matmul, _radial(knots, knots))
        image = times(np.random.default_rng(0).standard_normal((len(knots), width)))
        for _ in range(40):
            space = qr(image, mode="economic", check_finite=False)[0]
            image = times(space)
            values, rotation = _largest(space.T @ image, k)
            error = np.linalg.norm(image @ rotation - space @ rotation * values, axis=0)
            if (error < 1e-6 * np.abs(values) + 1e-13 * np.abs(values[0])).all():
                return values, space @ rotation
    return _largest(_radial(knots, knots), k)


def _largest(matrix: Array, k: int) -> tuple[Array, Array]:
    values, vectors = np.linalg.eigh(matrix)
    order = np.argsort(-np.abs(values))[:k]
    return values[order], vectors[:, order]
