"""One-dimensional spline bases with their penalties (Wood 2017, sections 5.3.1 to 5.3.3).

A cubic spline's coefficients are its values f at the knots. Its slope is continuous there if
B f'' = D f, where B and D are tridiagonal and depend only on the gaps between knots. Its
penalty, the integral of its squared second derivative, is then f' D' B^-1 D f.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solveh_banded

from catchgrid.gam.formula.columns import Columns
from catchgrid_etl.arrays import Array
from catchgrid_etl.formula.syntax import Node

# A P-spline's knots reach past the data by this share of its range, as mgcv's do.
_P_SPLINE_OVERHANG = 0.001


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
        if len(knots) > 3:
            gaps = np.diff(knots)
            bands = [(gaps[:-1] + gaps[1:]) / 3, gaps[1:] / 6]
            self.curvature[1:-1] = solveh_banded(bands, slope[1:-1], lower=True)
        elif len(knots) == 3:
            self.curvature[1] = slope[1] / bend[1, 1]
        # Summed knot by knot, and not by a matrix product, whose rounding varies with the
        # processor: bs='cs' depends on the last digits.
        penalty = np.zeros_like(bend)
        for knot in range(1, len(knots) - 1):
            near = slice(knot - 1, knot + 2)
            penalty[near] += np.outer(slope[knot, near], self.curvature[knot])
        self.penalty: Array = (penalty + penalty.T) / 2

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
    """pyGAM's B-splines under its penalty on their coefficients' differences (Eilers & Marx 1996).

    There are k of the given degree from `low` to `high`. `differences` is their order.
    """

    def __init__(self, low: float, high: float, k: int, degree: int, differences: int) -> None:
        from pygam.penalties import derivative  # slow to import, so it waits until it is needed

        overhang = (high - low) * _P_SPLINE_OVERHANG
        self.edges = np.array([low - overhang, high + overhang])
        self.degree = degree
        self.null_dimension = differences
        self.penalty: Array = np.eye(k)
        if differences:
            self.penalty = derivative(k, None, derivative=differences).toarray()

    def __call__(self, points: Array) -> Array:
        from pygam.utils import b_spline_basis

        basis: Array = b_spline_basis(
            points[:, 0], self.edges, len(self.penalty), self.degree, sparse=False, periodic=False
        )
        return basis


@dataclass(frozen=True)
class Basis:
    """Combinations of some functions, with their penalty.

    Attributes:
        functions: From points [point, variable] to [point, function].
        transform: [function, combination].
        penalty: [combination, combination]: the roughness of coefficients b is b' penalty b.
        null_dimension: How many independent combinations have no roughness.
        to_mgcv: The combinations times this matrix are mgcv's, which set the scale of its `sp`.
    """

    functions: Callable[[Array], Array]
    transform: Array
    penalty: Array
    null_dimension: int
    to_mgcv: Array

    @classmethod
    def of(cls, spline: CubicSpline | CyclicSpline | PSpline) -> "Basis":
        identity = np.eye(len(spline.penalty))
        return cls(spline, identity, spline.penalty, spline.null_dimension, identity)

    def __call__(self, points: Array) -> Array:
        """Evaluate the combinations at points [point, variable]."""
        return self.functions(points) @ self.transform

    def at(self, columns: Columns, variables: Sequence[Node]) -> Array:
        """Evaluate the combinations at the distinct values of some variables in a frame."""
        key = (self.functions, tuple(variables))
        if key not in columns.remembered:
            columns.remembered[key] = self.functions(columns.points(variables))
        values: Array = columns.remembered[key] @ self.transform
        return values

    def changed(self, change: Array, to_mgcv: Array | None = None) -> "Basis":
        """Take new combinations, which are these times `change`.

        If they are fewer, unpenalised ones are lost first. They count as mgcv's own, unless
        `to_mgcv` is given.
        """
        old, new = change.shape
        return Basis(
            self.functions,
            self.transform @ change,
            change.T @ self.penalty @ change,
            max(self.null_dimension - (old - new), 0),
            np.eye(new) if to_mgcv is None else to_mgcv,
        )


def complement(vectors: Array) -> Array:
    """Find an orthonormal basis of all that is orthogonal to the columns of `vectors`."""
    return np.linalg.qr(vectors, mode="complete").Q[:, vectors.shape[1] :]
