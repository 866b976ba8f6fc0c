"""Thin-plate regression splines in one and two dimensions (Wood 2003).

A thin-plate spline is a plane plus a sum of radial functions, one about each knot:

    f(x) = T(x) a + sum over knots of d_i e(|x - knot_i|),    subject to T'd = 0,

where e(r) is r^3 / 12 in one dimension and r^2 log(r) / (8 pi) in two. Its roughness is d'Ed,
where E holds e at each pair of knots. The regression spline keeps d within the span of E's k
eigenvectors of largest magnitude, which leaves k coefficients in all.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.linalg import qr

from catchgrid.gam.arrays import chunks
from catchgrid.gam.bases.splines import complement
from catchgrid_etl.arrays import Array

# With more distinct positions than this, a sample of them serves as knots, as in mgcv.
MAX_KNOTS = 2000
# Keeps log(r^2) finite at a knot, where r^2 times it is 0.
_TINY = 1e-300

# The numbers of the subspace iteration are judgements.
# It carries twice the vectors that are wanted, and this many more.
_SPARE_VECTORS = 10
# It beats a full decomposition only with more than this many knots to each vector.
_KNOTS_PER_VECTOR = 3
_MAX_ITERATIONS = 40
# It stops when each residual is below these shares of its own eigenvalue and of the largest.
_RESIDUAL_SHARE = 1e-6
_ROUNDING_SHARE = 1e-13


class ThinPlateSpline:
    """k functions: the combinations of radial functions first, then the plane.

    Args:
        points: [point, variable]: the distinct positions.
        counts: The number of rows at each.
        k: How many functions to make.

    Attributes:
        centre: The mean position, which is taken from every point.
        knots: [knot, variable], from that centre.
        weights: [knot, combination]: the d of each combination of radial functions.
        sizes: The root mean square of each function over the rows, by which it is divided.
        to_mgcv: These functions times this matrix are mgcv's, which set the scale of its `sp`.
    """

    def __init__(self, points: Array, counts: Array, k: int) -> None:
        self.centre = counts @ points / counts.sum()
        self.knots = _choose_knots(points - self.centre)
        self.null_dimension = points.shape[1] + 1
        values, vectors = _leading_eigenpairs(self.knots, k)

        # The combinations that meet T'd = 0 depend on the order of the eigenvectors. Rising
        # order gives those with mgcv's `sp`.
        rising = np.argsort(values)
        values = values[rising]
        vectors = vectors[:, rising]
        mgcv_combinations = values[:, None] * complement(vectors.T @ _plane(self.knots))

        # Radial functions divided by their eigenvalues are near orthogonal, which keeps
        # the penalty's smallest eigenvalues clear of rounding error.
        largest_first = np.argsort(-np.abs(values))
        values = values[largest_first]
        vectors = vectors[:, largest_first]
        mgcv_combinations = mgcv_combinations[largest_first]
        allowed = complement(vectors.T @ _plane(self.knots))
        rotation = np.linalg.qr(values[:, None] * allowed).Q
        combinations = rotation / values[:, None]
        self.weights = vectors @ combinations

        self.sizes: Array = np.ones(k)  # until the functions have been measured
        gram = self._mean_products(points, counts)
        self.sizes = _root_mean_squares(gram)
        roughness = combinations.T @ (values[:, None] * combinations)
        penalty = np.pad(roughness, (0, self.null_dimension))
        self.penalty: Array = penalty / np.outer(self.sizes, self.sizes)

        wiggly_count = combinations.shape[1]
        change = np.eye(k)
        change[:wiggly_count, :wiggly_count] = rotation.T @ mgcv_combinations
        change /= _root_mean_squares(change.T @ gram @ change)
        self.to_mgcv: Array = self.sizes[:, None] * change

    def __call__(self, points: Array) -> Array:
        points = points - self.centre
        wiggly = _radial_sums(points, self.knots, self.weights)
        basis: Array = np.hstack([wiggly, _plane(points)]) / self.sizes
        return basis

    def _mean_products(self, points: Array, counts: Array) -> Array:
        """Average the product of each pair of functions over the rows."""
        if len(points) > MAX_KNOTS:  # the sample does well enough
            points = self.knots + self.centre
            counts = np.ones(MAX_KNOTS)
        basis = self(points)
        gram: Array = (basis.T * counts) @ basis / counts.sum()
        return gram


def _root_mean_squares(gram: Array) -> Array:
    return np.sqrt(np.where(gram.diagonal() > 0, gram.diagonal(), 1))


def _plane(points: Array) -> Array:
    """Give T: a constant, and each variable."""
    return np.column_stack([np.ones(len(points)), points])


def _radial(points: Array, knots: Array) -> Array:
    """Give e(r) as [point, knot]. It starts as r^2 and is worked on in place, being large."""
    across = points[:, :1] - knots[:, 0]
    result: Array = across * across
    if points.shape[1] == 1:
        result *= np.abs(across) / 12
        return result
    result += (points[:, 1:] - knots[:, 1]) ** 2
    result *= np.log(result + _TINY) / (16 * np.pi)
    return result


def _radial_sums(points: Array, knots: Array, weights: Array) -> Array:
    """Give `_radial(points, knots) @ weights`, without holding the first in memory."""
    if knots.shape[1] == 1:
        return _cubic_sums(points[:, 0], knots[:, 0], weights)
    sums = np.empty((len(points), weights.shape[1]))
    for rows in chunks(len(points), 2 * len(knots)):
        sums[rows] = _radial(points[rows], knots) @ weights
    return sums


def _cubic_sums(x: Array, knots: Array, weights: Array) -> Array:
    """Sum weights * |x - knot|^3 / 12 over sorted knots, in linear time.

    It is one cubic between each knot and the next. The first piece lies left of all the knots,
    and each later piece's Taylor coefficients follow from those of the piece before.
    """
    origins = np.concatenate([knots[:1], knots])
    gaps = np.diff(origins)[:, None]
    reach = knots - knots[0]

    def running(first: Array, changes: Array) -> Array:
        return np.cumsum(np.vstack([first, changes]), axis=0)

    # The coefficients of each piece about its origin, as [piece, column of weights].
    cubic = running(-weights.sum(axis=0), 2 * weights)
    rise = cubic[:-1] * gaps
    square = running(3 * reach @ weights, 3 * rise)
    slope = running(-3 * reach**2 @ weights, (2 * square[:-1] + 3 * rise) * gaps)
    value = running(reach**3 @ weights, (slope[:-1] + (square[:-1] + rise) * gaps) * gaps)
    if x.shape == knots.shape and (x == knots).all():
        return value[1:] / 12
    piece = np.searchsorted(knots, x)
    beyond = (x - origins[piece])[:, None]
    sums = cubic.take(piece, axis=0)
    for coefficients in (square, slope, value):  # Horner's rule
        sums *= beyond
        sums += coefficients.take(piece, axis=0)
    return sums / 12


def _choose_knots(points: Array) -> Array:
    """Pick at most MAX_KNOTS positions, spread like the data, whatever the order of the rows."""
    points = points[np.lexsort(points.T)]
    if len(points) <= MAX_KNOTS:
        return points
    if points.shape[1] == 1:
        return points.take(np.linspace(0, len(points) - 1, MAX_KNOTS).round().astype(int), axis=0)
    # Even steps through a sorted grid would fall into stripes.
    return points[np.random.default_rng(0).choice(len(points), MAX_KNOTS, replace=False)]


def _leading_eigenpairs(knots: Array, k: int) -> tuple[Array, Array]:
    """Find E's k eigenvalues of largest magnitude and their vectors, by subspace iteration.

    A block method, because regular grids have repeated eigenvalues that Lanczos can miss.
    """
    width = 2 * k + _SPARE_VECTORS
    if len(knots) > _KNOTS_PER_VECTOR * width:
        times_radial: Callable[[Array], Array] = partial(_radial_sums, knots, knots)
        if knots.shape[1] > 1:
            times_radial = partial(np.matmul, _radial(knots, knots))
        image = times_radial(np.random.default_rng(0).standard_normal((len(knots), width)))
        for _ in range(_MAX_ITERATIONS):
            space = qr(image, mode="economic", check_finite=False)[0]
            image = times_radial(space)
            values, rotation = _largest(space.T @ image, k)
            residuals = np.linalg.norm(image @ rotation - space @ rotation * values, axis=0)
            allowed = _RESIDUAL_SHARE * np.abs(values) + _ROUNDING_SHARE * np.abs(values[0])
            if (residuals < allowed).all():
                return values, space @ rotation
    return _largest(_radial(knots, knots), k)


def _largest(matrix: Array, k: int) -> tuple[Array, Array]:
    """Find the same k eigenpairs of any symmetric matrix, by a full decomposition."""
    values, vectors = np.linalg.eigh(matrix)
    order = np.argsort(-np.abs(values))[:k]
    return values[order], vectors[:, order]
