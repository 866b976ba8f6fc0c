"""The uncertainty of a fit's fields and coefficients.

Given the outer vector, the rest of the latent vector is taken to be normal about its mode, with
covariance H⁻¹. The outer vector's own covariance is added through the mode's slope by it (Kass &
Steffey 1989), as TMB's sdreport does.
"""

from dataclasses import dataclass

import numpy as np

from catchgrid.fields.mesh import Points
from catchgrid.fields.search import Optimum
from catchgrid.gam.arrays import row_dot
from catchgrid_etl.arrays import Array, Mask


@dataclass(frozen=True)
class Columns:
    """How the fitted columns stand to those of a `gam.Model`.

    Attributes:
        keep: Marks the model's columns that were fitted. The rest repeat others, and are 0.
        centres: The constant that was taken from each of the model's, and given to its intercept.
    """

    keep: Mask
    centres: Array

    def to_model(self, coefficients: Array) -> Array:
        """Turn coefficients [..., fitted column] into the model's."""
        full = np.zeros((*coefficients.shape[:-1], len(self.keep)))
        full[..., self.keep] = coefficients
        full[..., 0] -= full @ self.centres
        return full

    def from_model(self, coefficients: Array) -> Array:
        """Undo `to_model` for one vector."""
        full = coefficients.copy()
        full[0] += coefficients @ self.centres
        return full[self.keep]

    def rows(self, of_model: Array) -> Array:
        """Turn rows of the model's matrix, or sums of them, into rows of the fitted columns."""
        return np.asarray((of_model - of_model[..., :1] * self.centres)[..., self.keep])


@dataclass(frozen=True)
class Spread:
    """The uncertainty of some linear predictors; each array has a value for each.

    Attributes:
        skew: The mean less the mode, given the outer vector.
        inner_variance: The variance given the outer vector.
        variance: The whole variance.
    """

    skew: Array
    inner_variance: Array
    variance: Array


class Posterior:
    """The latent vector given the records.

    Attributes:
        fields: [step, knot]: the sum of the two fields, at the mode.
    """

    def __init__(self, optimum: Optimum, columns: Columns) -> None:
        point = self._point = optimum.point
        structure = self._structure = point.problem.structure
        self._columns = columns
        self.fields = structure.both_fields(point.latent)
        count = len(point.problem.fixed)
        # [direction, latent]: how the mode moves with independent errors of the outer vector.
        self._moves = point.hessian.following(optimum.root[:count].T)
        self._moves += optimum.root[count:].T @ point.slopes.tangents

    def coefficient_root(self) -> Array:
        """Give [coefficient, direction], which times its transpose is the model's covariance."""
        is_random = self._structure.is_random
        inner = np.zeros((int(is_random.sum()), len(is_random)))
        inner[:, is_random] = np.linalg.cholesky(self._point.moments.coefficients).T
        outer = self._structure.split(self._moves)[2]
        return self._columns.to_model(np.vstack([inner, outer])).T

    def covariance(self, by_fields: Array, by_coefficients: Array) -> Array:
        """Give sums' covariance, from their slopes [sum, step, knot] and [sum, coefficient]."""
        gradients = self._structure.gradient(by_fields, self._columns.rows(by_coefficients))
        outer = gradients @ self._moves.T
        return np.asarray(gradients @ self._point.hessian.solve(gradients).T + outer @ outer.T)

    def spread(self, step: int, points: Points, rows: Array) -> Spread:
        """Describe one year's predictors at some points, whose model-matrix rows are `rows`."""
        structure = self._structure
        moments = self._point.moments
        rows = self._columns.rows(rows)
        random = rows[:, structure.is_random]
        projector = points.projector()
        products, entries = structure.matern.corner_pairs(points)
        inner = row_dot(products, moments.both[step][entries])
        inner += row_dot(
            random @ moments.coefficients + 2 * (projector @ moments.cross[step]), random
        )

        def predictors(vectors: Array) -> Array:
            yearly, spatial, coefficients = structure.split(vectors)
            values: Array = rows @ coefficients.T
            if structure.yearly_count:
                values += projector @ yearly[:, step].T
            if structure.has_spatial:
                values += projector @ spatial.T
            return values

        outer = predictors(self._moves)
        skew = predictors(self._point.slopes.skew[np.newaxis])[:, 0]
        return Spread(skew, inner, inner + row_dot(outer, outer))
