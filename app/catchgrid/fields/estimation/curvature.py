"""The cost's second derivatives: cheap ones to steer by, and measured ones for the errors.

The coefficients' own block is always their information given the parameters. It leaves out the
bend of log|H|, which would cost a gradient for each coefficient and moves errors by under 2%.
"""

from collections.abc import Sequence

import numpy as np

from catchgrid.fields.estimation.laplace import FINE_TOLERANCE, Point
from catchgrid_etl.arrays import Array, Mask

# The step of the differences, in standard errors, and at most on a parameter's unbounded scale.
_DIFFERENCE_STEP = 0.01
# A past step corrects the curvature only if it met at least this share of what was expected.
_LEAST_MET_SHARE = 0.1
# The least curvature in any direction of the parameters: a standard error of 10 on a log scale.
_FLAT_CURVATURE = 0.01
# Added to the coefficients' information, as a share of it, for a level that runs off to infinity.
_DAMPING = 1e-12
_TINY = np.finfo(float).tiny


class Curvature:
    """A matrix of second derivatives, whose first `count` rows are the coefficients'.

    Attributes:
        follow: [coefficient, parameter]: the slope of the best coefficients by each parameter.
    """

    def __init__(self, matrix: Array, count: int) -> None:
        self._matrix = matrix
        self._count = count
        self._coefficient_root = _inverse_root(matrix[:count, :count])
        side = self._coefficient_root.T @ matrix[:count, count:]
        self.follow = -self._coefficient_root @ side
        self._profile = matrix[count:, count:] - side.T @ side

    @classmethod
    def approximate(cls, point: Point) -> "Curvature":
        """Take the average information at a point."""
        of_coefficients = point.hessian.information
        cross = point.slopes.cross
        side = cross @ _inverse_root(of_coefficients)
        profile = _made_positive(point.slopes.information - side @ side.T / 2)
        matrix = np.block([[of_coefficients, cross.T], [cross, profile + side @ side.T]])
        return cls(matrix, len(of_coefficients))

    @classmethod
    def measured(cls, point: Point, is_free: Mask) -> "Curvature":
        """Difference the gradient along the free parameters' axes; the coefficients follow."""
        rough = cls.approximate(point)
        count = rough._count
        sizes, axes = rough.axes(is_free)
        own = count + np.flatnonzero(is_free)
        basis = np.eye(len(point.outer))
        basis[count:, own] = axes
        basis[:count, count:] = rough.follow @ basis[count:, count:]
        matrix = basis.T @ rough._matrix @ basis
        # From flat to stiff, so that a pair's entry is that from the shorter and truer step.
        for place, size in zip(own, sizes, strict=True):
            step = _DIFFERENCE_STEP / np.sqrt(max(size, 1.0))
            nearby = point.moved(point.outer + step * basis[:, place], FINE_TOLERANCE).slopes
            change = (nearby.gradient - point.slopes.gradient) @ basis / step
            matrix[place] = matrix[:, place] = change
        back = np.linalg.inv(basis)
        return cls(back.T @ matrix @ back, count)

    def corrected(self, history: Sequence[tuple[Array, Array]]) -> "Curvature":
        """Apply the BFGS rule for some past steps and the changes of gradient over them."""
        matrix = self._matrix.copy()
        matrix[self._count :, self._count :] += _made_positive(self._profile) - self._profile
        for step, change in history:
            expected = matrix @ step
            if step @ change > _LEAST_MET_SHARE * (step @ expected) > 0:
                matrix += np.outer(change, change) / (step @ change)
                matrix -= np.outer(expected, expected) / (step @ expected)
        return Curvature(matrix, self._count)

    def axes(self, is_free: Mask) -> tuple[Array, Array]:
        """Give the free parameters' principal curvatures, rising, and axes [parameter, axis]."""
        sizes, directions = np.linalg.eigh(self._profile[np.ix_(is_free, is_free)])
        axes = np.zeros((len(is_free), len(sizes)))
        axes[is_free] = directions
        return sizes, axes

    def newton_step(self, gradient: Array, is_free: Mask, longest: float) -> tuple[Array, float]:
        """Give a step in which no parameter moves further than `longest`, and its promised gain."""
        by_coefficients = gradient[: self._count]
        whitened = by_coefficients @ self._coefficient_root
        sizes, axes = self.axes(is_free)
        along = (gradient[self._count :] + by_coefficients @ self.follow) @ axes
        # Each axis is cut short by itself, so that a flat one does not hold back the rest.
        moves = -along / np.maximum(np.abs(sizes), np.abs(along) / longest + _TINY)
        moves *= longest / max(np.abs(axes @ moves).max(initial=0), longest)
        parameters = axes @ moves
        coefficients = self.follow @ parameters - self._coefficient_root @ whitened
        gain = whitened @ whitened / 2 - along @ moves - np.abs(sizes) @ moves**2 / 2
        return np.concatenate([coefficients, parameters]), float(gain)

    def covariance_root(self, is_free: Mask) -> Array:
        """Give [outer, direction], which times its transpose is the outer vector's covariance."""
        sizes, axes = self.axes(is_free)
        of_parameters = axes / np.sqrt(np.maximum(np.abs(sizes), _FLAT_CURVATURE))
        return np.block(
            [
                [self._coefficient_root, self.follow @ of_parameters],
                [np.zeros((len(is_free), self._count)), of_parameters],
            ]
        )


def _made_positive(matrix: Array) -> Array:
    """Turn a symmetric matrix's negative eigenvalues positive."""
    sizes, directions = np.linalg.eigh(matrix)
    return np.asarray((directions * np.abs(sizes)) @ directions.T)


def _inverse_root(matrix: Array) -> Array:
    """Give a matrix that, times its own transpose, is the inverse of an information matrix."""
    scales = 1 / np.sqrt(np.maximum(np.abs(matrix.diagonal()), _TINY))
    sizes, directions = np.linalg.eigh(matrix * np.outer(scales, scales))
    return np.asarray(scales[:, np.newaxis] * directions / np.sqrt(np.abs(sizes) + _DAMPING))
