"""The matrix Z that takes the latent vector to the records' linear predictors, never formed."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from catchgrid.fields.estimation.prior import Moments, Structure
from catchgrid.fields.geometry.mesh import Points, rows_of
from catchgrid.gam.algebra.arrowhead import Arrow
from catchgrid.gam.algebra.model_matrix import Matrix
from catchgrid.gam.arrays import chunks, row_dot
from catchgrid_etl.arrays import Array, Index, Mask


@dataclass(frozen=True)
class Records:
    """The rows of a regression, each with a place and a year.

    Attributes:
        matrix: X, the terms' columns.
        y: The response.
        weights: As in `catchgrid.gam`.
        offset: On the link scale.
        points: The places.
        steps: The years, counted from 0.
    """

    matrix: Matrix
    y: Array
    weights: Array
    offset: Array
    points: Points
    steps: Index

    def select(self, keep: Mask) -> "Records":
        return Records(
            self.matrix.select_rows(keep),
            self.y[keep],
            self.weights[keep],
            self.offset[keep],
            self.points[keep],
            self.steps[keep],
        )


@dataclass(frozen=True)
class Gram:
    """The blocks of Z'WZ, with A the matrix that takes one year's field to its records.

    Attributes:
        fields: [step, entry of `near`]: A'WA.
        cross: [step, knot, coefficient]: A'WX.
        coefficients: [coefficient, coefficient]: X'WX.
    """

    fields: Array
    cross: Array
    coefficients: Array


class LatentDesign:
    """Products with Z, for some records and a latent vector of some structure."""

    def __init__(self, records: Records, structure: Structure) -> None:
        self._structure = structure
        self._matrix = records.matrix
        self._random = records.matrix.select_columns(structure.is_random)
        matern = structure.matern
        self._shape = (structure.step_count, matern.knots)
        steps = records.steps[:, np.newaxis]
        self._shares = records.points.shares
        self._cells = steps * matern.knots + records.points.corners
        self._projector = rows_of(self._shares, self._cells, structure.step_count * matern.knots)
        self._by_cell = self._projector.T.tocsr()
        products, entries = matern.corner_pairs(records.points)
        entry_count = len(matern.near.flat)
        width = structure.step_count * entry_count
        self._pairs = rows_of(products, steps * entry_count + entries, width)

    def times(self, latent: Array) -> Array:
        """Give Z times a latent vector."""
        fields = self._projector @ self._structure.both_fields(latent).ravel()
        return np.asarray(fields + self._matrix.times(self._structure.split(latent)[2]))

    def transposed_times(self, by_row: Array) -> Array:
        """Give Z' times a value for each row."""
        by_fields = (self._by_cell @ by_row).reshape(self._shape)
        return self._structure.gradient(by_fields, self._matrix.transposed_times(by_row))

    def gram(self, weights: Array) -> Gram:
        matrix = self._matrix
        row_of_entry = self._by_cell.indices
        entries = self._by_cell.data * weights[row_of_entry]

        def by_value(index: Index, count: int) -> sparse.csr_array:
            """Give A'W, with each record's column moved to that of its distinct value."""
            parts = (entries, index[row_of_entry], self._by_cell.indptr)
            return sparse.csr_array(parts, shape=(self._by_cell.shape[0], count))

        cross = np.empty((self._by_cell.shape[0], matrix.width))
        for group in matrix.groups:
            cross[:, group.columns] = by_value(group.index, len(group.values)) @ group.values
        if matrix.levels is not None:
            cross[:, matrix.head :] = by_value(matrix.levels, matrix.tail).toarray()
        return Gram(
            fields=(weights @ self._pairs).reshape(self._shape[0], -1),
            cross=cross.reshape(*self._shape, matrix.width),
            coefficients=matrix.gram(weights).dense(),
        )

    def variances(self, moments: Moments) -> Array:
        """Give the variance of each row's linear predictor, given the unpenalised coefficients."""
        variances: Array = self._pairs @ moments.both.ravel()
        random = self._random
        if not random.width:
            return variances
        variances += random.quadratic(Arrow.within(moments.coefficients, random.head))
        cross = 2 * moments.cross.reshape(-1, random.width)
        for group in random.groups:
            own = np.ascontiguousarray(cross[:, group.columns])
            for part in chunks(random.rows, len(group.columns)):
                at_rows = np.einsum("rc,rcj->rj", self._shares[part], own[self._cells[part]])
                variances[part] += row_dot(at_rows, group.values[group.index[part]])
        if random.levels is not None:
            columns = random.head + random.levels[:, np.newaxis]
            variances += row_dot(self._shares, cross[self._cells, columns])
        return variances
