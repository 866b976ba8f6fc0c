"""One-dimensional spline bases with their penalties (Wood 2017, sections 5.3.1 to 5.3.3)."""

from typing import Protocol

import numpy as np

from catchgrid.gam.pygam_parts import b_spline_basis, derivative
from catchgrid_etl.arrays import Array


class Basis(Protocol):
    penalty: Array
    null_dimension: int

    def __call__(self, points: Array) -> Array:
        """The basis functions at `points`, which has one column for each variable."""
        ...


def _cubic_basis(x: Array, knots: Array, curvature: Array) -> Array:
    """Interpolate knot values, given the map from them to second derivatives at the knots."""
    inside = np.clip(x, knots[0], knots[-1])
    left = np.clip(np.searchsorted(knots, inside, side="right") - 1, 0, len(knots) - 2)
    gap = np.diff(knots)[left]
    after = (inside - knots[left]) / gap
    before = 1 - after
    beyond = (x - inside) / gap  # the spline goes on as a straight line past its end knots
    bend_left = (before**3 - before - beyond * (3 * before**2 - 1)) * gap**2 / 6
    bend_right = (after**3 - after + beyond * (3 * after**2 - 1)) * gap**2 / 6
    basis: Array = bend_left[:, None] * curvature[left] + bend_right[:, None] * curvature[left + 1]
    rows = np.arange(len(x))
    basis[rows, left] += before - beyond
    basis[rows, left + 1] += after + beyond
    return basis


def _continuity(knots: Array) -> tuple[Array, Array]:
    """B and D of the conditions B f'' = D f, summed interval by interval."""
    bend, slope = np.zeros((2, len(knots), len(knots)))
    for left, gap in enumerate(np.diff(knots)):
        ends = slice(left, left + 2)
        bend[ends, ends] += np.array([[2, 1], [1, 2]]) * gap / 6
        slope[ends, ends] += np.array([[-1, 1], [1, -1]]) / gap
    return bend, slope


class CubicSpline:
    """A natural cubic spline whose coefficients are its values at the knots."""

    null_dimension = 2

    def __init__(self, knots: Array) -> None:
        bend, slope = _continuity(knots)
        self.knots = knots
        self.curvature = np.zeros_like(bend)
        self.curvature[1:-1] = np.linalg.solve(bend[1:-1, 1:-1], slope[1:-1])
        self.penalty: Array = slope.T @ self.curvature

    def __call__(self, points: Array) -> Array:
        return _cubic_basis(points[:, 0], self.knots, self.curvature)


class CyclicSpline:
    """A cubic spline whose last knot is its first."""

    null_dimension = 1

    def __init__(self, knots: Array) -> None:
        self.knots = knots
        self.wrap = np.eye(len(knots) - 1)[np.arange(len(knots)) % (len(knots) - 1)]
        bend, slope = (self.wrap.T @ part @ self.wrap for part in _continuity(knots))
        curvature = np.linalg.solve(bend, slope)
        self.curvature = self.wrap @ curvature @ np.eye(len(knots) - 1, len(knots))
        self.penalty: Array = slope.T @ curvature

    def __call__(self, points: Array) -> Array:
        start, period = self.knots[0], self.knots[-1] - self.knots[0]
        x = start + (points[:, 0] - start) % period
        return _cubic_basis(x, self.knots, self.curvature) @ self.wrap


class PSpline:
    """pyGAM's cubic B-splines under its second-difference penalty (Eilers & Marx 1996)."""

    null_dimension = 2

    def __init__(self, low: float, high: float, k: int) -> None:
        margin = (high - low) * 0.001  # mgcv's knots reach this far past the data
        self.edges = np.array([low - margin, high + margin])
        self.penalty: Array = derivative(k, None, derivative=2).toarray()

    def __call__(self, points: Array) -> Array:
        basis: Array = b_spline_basis(
            points[:, 0], self.edges, len(self.penalty), sparse=False, periodic=False
        )
        return basis


class Transformed:
    """A basis with new coefficients; the old are `transform` times the new."""

    def __init__(self, basis: Basis, transform: Array) -> None:
        self.basis, self.transform = basis, transform
        self.penalty: Array = transform.T @ basis.penalty @ transform
        self.null_dimension = basis.null_dimension - (transform.shape[0] - transform.shape[1])

    def __call__(self, points: Array) -> Array:
        return self.basis(points) @ self.transform


def complement(vectors: Array) -> Array:
    """An orthonormal basis of all that is orthogonal to the columns of `vectors`."""
    return np.linalg.qr(vectors, mode="complete").Q[:, vectors.shape[1] :]
