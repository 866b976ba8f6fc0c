"""The uncertainty of a fit's fields and coefficients.

Given the outer vector, the rest of the latent vector is taken to be normal about its mode, with
covariance H⁻¹. The outer vector's own covariance is added through the mode's slope by it (Kass &
Steffey 1989), as TMB's sdreport does.
"""

from dataclasses import dataclass

import numpy as np

from catchgrid.fields.estimation.search import Optimum
from catchgrid.fields.geometry.mesh import Points
from catchgrid.fields.regression import FittedColumns
from catchgrid.gam.arrays import row_dot
from catchgrid_etl.arrays import Array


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
        fields: [step, knot]: the sum of the two fields at the mode, with any choice of place.
        choice_effect: The coefficient of that choice; 0 without one.
    """

    def __init__(self, optimum: Optimum, columns: FittedColumns) -> None:
        point = self._point = optimum.point
        structure = self._structure = point.problem.structure
        self._columns = columns
        both = structure.both_fields(point.latent)
        self._choice = np.zeros(both.shape) if columns.choice is None else columns.choice
        self.choice_effect = float(columns.choice_effect(structure.split(point.latent)[2]))
        self.fields: Array = both + self.choice_effect * self._choice
        count = len(point.problem.fixed)
        # [direction, latent]: how the mode moves with independent errors of the outer vector.
        self._moves = point.hessian.following(optimum.root[:count].T)
        self._moves += optimum.root[count:].T @ point.slopes.tangents

    def coefficient_root(self) -> Array:
        """Give [fitted column, direction], which times its transpose is their covariance."""
        is_random = self._structure.is_random
        inner = np.zeros((int(is_random.sum()), len(is_random)))
        inner[:, is_random] = np.linalg.cholesky(self._point.moments.coefficients).T
        outer = self._structure.split(self._moves)[2]
        return np.vstack([inner, outer]).T

    def covariance(self, by_fields: Array, by_coefficients: Array) -> Array:
        """Give sums' covariance, from their slopes [sum, step, knot] and [sum, coefficient]."""
        rows = self._columns.rows(by_coefficients, np.tensordot(by_fields, self._choice))
        gradients = self._structure.gradient(by_fields, rows)
        outer = gradients @ self._moves.T
        return np.asarray(gradients @ self._point.hessian.solve(gradients).T + outer @ outer.T)

    def spread(self, step: int, points: Points, rows: Array) -> Spread:
        """Describe one year's predictors at some points, whose model-matrix rows are `rows`."""
        structure = self._structure
        moments = self._point.moments
        projector = points.projector()
        rows = self._columns.rows(rows, projector @ self._choice[step])
        random = rows[:, structure.is_random]
        # The many levels of a random effect that is left out of the predictions cost nothing.
        used = np.flatnonzero(random.any(axis=0))
        random = random[:, used]
        products, entries = structure.matern.corner_pairs(points)
        inner = row_dot(products, moments.both[step][entries])
        inner += row_dot(random @ moments.coefficients[np.ix_(used, used)], random)
        inner += 2 * row_dot(projector @ moments.cross[step][:, used], random)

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
