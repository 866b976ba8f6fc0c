"""One-dimensional spline bases with their penalties (Wood 2017, sections 5.3.1 to 5.3.3).

A cubic spline's coefficients are its values f at the knots. Its slope is continuous there if
B f'' = D f, where B and D are tridiagonal and depend only on the gaps between knots. Its
penalty, the integral of its squared second derivative, is then f' D' B^-1 D f.
"""

from typing import Protocol

import numpy as np

from catchgrid_etl.arrays import Array

# A P-spline's knots reach past the data by this share of its range, as mgcv's do.
_P_SPLINE_OVERHANG = 0.001


class Basis(Protocol):
    """Some functions of one or two variables.

    Attributes:
        penalty: [function, function]: the roughness of coefficients b is b' penalty b.
        null_dimension: How many independent combinations of the functions have no roughness.
    """

    penalty: Array
    null_dimension: int

    def __call__(self, points: Array) -> Array:
        """Evaluate the functions at points [point, variable], as [point, function]."""
        ...


def _cubic_basis(x: Array, knots: Array, curvature: Array) -> Array:
    """Interpolate knot values, given the map from them to second derivatives at the knots."""
    inside = np.clip(x, knots[0], knots[-1])
    left = np.clip(np.searchsorted(knots, inside, side="right") - 1, 0, len(knots) - 2)
    gap = np.diff(knots)[left]
    # The shares of the gap that lie after the left knot and before the right one.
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
    """Build B and D of the conditions B f'' = D f, interval by interval."""
    bend = np.zeros((len(knots), len(knots)))
    slope = np.zeros((len(knots), len(knots)))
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
        # From the values at the knots to the second derivatives there, which are 0 at the ends.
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
        size = len(knots) - 1
        # [knot, coefficient]: the last knot takes the first one's coefficient.
        self.wrap = np.eye(size)[np.arange(len(knots)) % size]
        bend, slope = _continuity(knots)
        bend = self.wrap.T @ bend @ self.wrap
        slope = self.wrap.T @ slope @ self.wrap
        curvature = np.linalg.solve(bend, slope)
        self.curvature = self.wrap @ curvature @ np.eye(size, len(knots))
        self.penalty: Array = slope.T @ curvature

    def __call__(self, points: Array) -> Array:
        start = self.knots[0]
        period = self.knots[-1] - start
        x = start + (points[:, 0] - start) % period
        return _cubic_basis(x, self.knots, self.curvature) @ self.wrap


class PSpline:
    """pyGAM's cubic B-splines under its second-difference penalty (Eilers & Marx 1996)."""

    null_dimension = 2

    def __init__(self, low: float, high: float, k: int) -> None:
        from pygam.penalties import derivative  # slow to import, so it waits until it is needed

        overhang = (high - low) * _P_SPLINE_OVERHANG
        self.edges = np.array([low - overhang, high + overhang])
        self.penalty: Array = derivative(k, None, derivative=2).toarray()

    def __call__(self, points: Array) -> Array:
        from pygam.utils import b_spline_basis

        basis: Array = b_spline_basis(
            points[:, 0], self.edges, len(self.penalty), sparse=False, periodic=False
        )
        return basis


class Transformed:
    """A basis with new coefficients; the old are `transform` times the new."""

    def __init__(self, basis: Basis, transform: Array) -> None:
        self.basis = basis
        self.transform = transform
        self.penalty: Array = transform.T @ basis.penalty @ transform
        self.null_dimension = basis.null_dimension - (transform.shape[0] - transform.shape[1])

    def __call__(self, points: Array) -> Array:
        return self.basis(points) @ self.transform


def complement(vectors: Array) -> Array:
    """Find an orthonormal basis of all that is orthogonal to the columns of `vectors`."""
    return np.linalg.qr(vectors, mode="complete").Q[:, vectors.shape[1] :]
