"""The radial functions e(r) from which thin plates, Duchon splines and spherical splines are made.

Each is given up to a positive constant, which the scaling of the penalty removes.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.special import spence

from catchgrid.gam.arrays import row_dot
from catchgrid_etl.arrays import Array

# Squared distances come from a matrix product. Raising them by this share of the points' squared
# lengths, and by the amount, keeps them above zero whatever the rounding.
_ROUNDING_SHARE = 2e-15
_TINY = 1e-300


@dataclass(frozen=True)
class DuchonKernel:
    """The kernel of Duchon (1977) in `dimension` variables. With s = 0 it is the thin plate's.

    The penalty is on derivatives of the given `order`, with each frequency weighted by its power
    2s. With p = 2 order + 2s - dimension, e(r) is r^p for an odd p, and r^p log(r) for an even
    one. Its sign is that which makes the penalty positive.
    """

    dimension: int
    order: int
    s: float

    @property
    def exponent(self) -> int:
        return round(2 * (self.order + self.s)) - self.dimension

    @property
    def multiplier(self) -> float:
        """What `__call__` leaves out of e(r), since it is cheaper to apply to the weights."""
        sign = 1.0 if self.exponent // 2 % 2 else -1.0
        return sign if self.exponent % 2 else sign / 2

    def __call__(self, points: Array, knots: Array) -> Array:
        """Give e(r) / `multiplier` as [point, knot], from `lift` and `lift_knots`."""
        squares: Array = points @ knots
        result: Array = np.sqrt(squares) if self.exponent % 2 else np.log(squares)
        for _ in range(self.exponent // 2):
            result *= squares
        return result

    def lift(self, points: Array) -> Array:
        """Give points the columns that make |x|^2 - 2 x.k + |k|^2 one product with the knots'."""
        lengths = row_dot(points, points) * (1 + _ROUNDING_SHARE) + _TINY
        return np.column_stack([points, lengths, np.ones(len(points))])

    def lift_knots(self, knots: Array) -> Array:
        lengths = row_dot(knots, knots) * (1 + _ROUNDING_SHARE)
        return np.vstack([-2 * knots.T, np.ones(len(knots)), lengths])

    def polynomials(self, points: Array) -> Array:
        """Give the unpenalised functions: every monomial of a degree below `order`."""
        monomials = []
        for powers in itertools.product(range(self.order), repeat=self.dimension):
            if sum(powers) < self.order:
                monomial = np.ones(len(points))
                for values, power in zip(points.T, powers[::-1], strict=True):
                    monomial *= values**power
                monomials.append(monomial)
        return np.column_stack(monomials)


@dataclass(frozen=True)
class SphereKernel:
    """The kernel of a spline on the sphere, whose points are latitude and longitude in degrees.

    With w = (1 - cos(angle)) / 2, order 0 is the second-order spline of Wendelberger (1981),

        Li2(1 - w) + 1 - pi^2 / 6.

    A higher order m is the pseudo-spline of Wahba (1981), q_m(w) - 1 / (m + 1), where q_m is
    the integral from 0 to 1 of u^m / sqrt(u^2 - 4wu + 4w).
    """

    order: int
    multiplier = 1.0

    def __call__(self, points: Array, knots: Array) -> Array:
        """Give e as [point, knot], from the results of `lift` and `lift_knots`."""
        w = np.maximum((1 - points @ knots) / 2, _TINY)
        if not self.order:
            return np.asarray(spence(w) + (1 - np.pi**2 / 6))
        root = np.sqrt(w)
        before = np.log1p(1 / root)
        q = 1 - 2 * root + 2 * w * before
        for m in range(2, self.order + 1):  # by parts
            following = (1 + 2 * w * ((2 * m - 1) * q - 2 * (m - 1) * before)) / m
            before = q
            q = following
        return np.asarray(q - 1 / (self.order + 1))

    def lift(self, points: Array) -> Array:
        """Turn positions into unit vectors, whose products are the cosines of their angles."""
        lat, lon = np.radians(points.T)
        return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    def lift_knots(self, knots: Array) -> Array:
        return np.ascontiguousarray(self.lift(knots).T)

    def polynomials(self, points: Array) -> Array:
        """Give the one unpenalised function, a constant."""
        return np.ones((len(points), 1))


Kernel = DuchonKernel | SphereKernel


def cubic_sums(x: Array, knots: Array, weights: Array) -> Array:
    """Sum weights * |x - knot|^3 over sorted knots, in linear time.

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
        return value[1:]
    piece = np.searchsorted(knots, x)
    beyond = (x - origins[piece])[:, None]
    sums = cubic.take(piece, axis=0)
    for coefficients in (square, slope, value):  # Horner's rule
        sums *= beyond
        sums += coefficients.take(piece, axis=0)
    return sums
