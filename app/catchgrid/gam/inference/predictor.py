"""Some of a fitted model's terms, laid over new rows."""

from collections.abc import Sequence

import numpy as np

from catchgrid.gam.algebra.arrowhead import FactoredCovariance
from catchgrid.gam.algebra.model_matrix import Matrix
from catchgrid.gam.bases.blocks import Block
from catchgrid.gam.bases.layout import CoefficientLayout
from catchgrid.gam.bases.parametric import INTERCEPT
from catchgrid.gam.fitting.estimate import GamEstimate
from catchgrid.gam.formula.columns import Columns
from catchgrid_etl.arrays import Array, Mask


class Predictor:
    def __init__(
        self,
        layout: CoefficientLayout,
        estimate: GamEstimate,
        blocks: Sequence[Block],
        columns: Columns,
    ) -> None:
        tables = [block.table(columns) for block in blocks]
        self.matrix = Matrix.of(tables, len(columns))
        self._has_intercept = bool(blocks) and blocks[0].label == INTERCEPT
        # A new level of a random effect is one more coefficient, known only by its prior.
        positions: list[int] = []
        prior: list[float] = []
        for block, table in zip(blocks, tables, strict=True):
            span, new = layout.spans[block.label], table.width - block.width
            positions += [*range(span.start, span.stop), *[-1] * new]
            prior += [0.0] * block.width
            if new:
                precision = float(estimate.sp @ layout.penalties()[:, span.start])
                prior += [estimate.scale / precision] * new
        self._positions = np.array(positions, dtype=np.intp)
        self.coefficients = self._take(estimate.coefficients)
        self.aliases = self._take(estimate.aliases)
        self.covariance = FactoredCovariance(
            self._take(estimate.covariance.root), self._take(estimate.covariance.extra) + prior
        )

    def _take(self, values: Array) -> Array:
        taken = values[self._positions]
        taken[self._positions < 0] = 0
        return taken

    def values(self) -> Array:
        return self.matrix.times(self.coefficients)

    def errors(self) -> Array:
        matrix, covariance = self.matrix, self.covariance
        if self._has_intercept:
            matrix, centres = matrix.centred()
            root = covariance.root.copy()
            root[0] += centres @ root
            covariance = FactoredCovariance(root, covariance.extra)
        variance = matrix.quadratic(covariance.arrow(matrix.head))
        return np.sqrt(np.maximum(variance, 0))

    def draws(self, count: int, seed: int | None, offset: Array) -> Array:
        generator, root = np.random.default_rng(seed), self.covariance.root
        shared = generator.standard_normal((count, root.shape[1])) @ root.T
        own = generator.standard_normal((count, len(root))) * np.sqrt(self.covariance.extra)
        result = np.empty((count, self.matrix.rows))
        for row, coefficients in zip(result, self.coefficients + shared + own, strict=True):
            np.add(self.matrix.times(coefficients), offset, out=row)
        return result

    def estimable(self) -> Mask:
        """The rows whose prediction is the same whichever aliased column was dropped."""
        known = np.ones(self.matrix.rows, dtype=bool)
        if not self.aliases.size:
            return known
        sizes = self.matrix.magnitudes() @ np.abs(self.aliases)
        for alias, size in zip(self.aliases.T, sizes, strict=True):
            known &= np.abs(self.matrix.times(alias)) <= 1e-5 * size + 1e-9
        return known
