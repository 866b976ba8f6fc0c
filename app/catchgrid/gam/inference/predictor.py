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

# An alias leaves a row alone if it moves it by less than this share of the most that it could,
# plus this amount. Judgements, well above the rounding error in an alias.
_ALIAS_SHARE = 1e-5
_ALIAS_AMOUNT = 1e-9
# The position of a column that has no coefficient in the model.
_NEW_LEVEL = -1


class Predictor:
    """The columns of some blocks at the rows of a frame, with their coefficients.

    A level of a random effect that the model has not seen is one more column. Its coefficient
    is known only by its prior: a mean of 0, and the effect's variance.

    Attributes:
        matrix: X at the new rows.
        positions: For each of its columns, its place among the model's coefficients.
        is_fitted: For each of its columns, whether the model has it.
        coefficients: For each of its columns.
        covariance: Of those coefficients.
    """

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

        positions: list[int] = []
        prior_variances: list[float] = []
        for block, table in zip(blocks, tables, strict=True):
            span = layout.spans[block.label]
            positions += range(span.start, span.stop)
            prior_variances += [0.0] * block.width
            new_columns = table.width - block.width
            if new_columns:
                each = block.columns_per_level
                precisions = (estimate.sp @ layout.penalties())[span][:each]
                positions += [_NEW_LEVEL] * new_columns
                prior_variances += (estimate.scale / precisions).tolist() * (new_columns // each)
        self.positions = np.array(positions, dtype=np.intp)
        self.is_fitted: Mask = self.positions != _NEW_LEVEL

        self.coefficients = self.in_own_columns(estimate.coefficients)
        self._aliases = self.in_own_columns(estimate.aliases)
        self.covariance = FactoredCovariance(
            self.in_own_columns(estimate.covariance.root),
            self.in_own_columns(estimate.covariance.extra) + prior_variances,
        )

    def in_own_columns(self, values: Array) -> Array:
        """Pick these columns' rows out of values for every coefficient; 0 for new levels."""
        taken = values[self.positions]
        taken[~self.is_fitted] = 0
        return taken

    def values(self) -> Array:
        """Give each row's X b, without any offset."""
        return self.matrix.times(self.coefficients)

    def errors(self) -> Array:
        """Give each row's standard error: the root of the diagonal of X V X'."""
        matrix = self.matrix
        covariance = self.covariance
        if self._has_intercept:  # as in the fit, centring keeps the digits
            matrix, centres = matrix.centred(among=covariance.extra == 0)
            root = covariance.root.copy()
            root[0] += centres @ root
            covariance = FactoredCovariance(root, covariance.extra)
        variance = matrix.quadratic(covariance.arrow(matrix.head))
        return np.sqrt(np.maximum(variance, 0))

    def draws(self, count: int, seed: int | None, offset: Array) -> Array:
        """Draw X b + offset `count` times, with b from its normal posterior, as [draw, row]."""
        generator = np.random.default_rng(seed)
        root = self.covariance.root
        shared = generator.standard_normal((count, root.shape[1])) @ root.T
        own = generator.standard_normal((count, len(root))) * np.sqrt(self.covariance.extra)
        result = np.empty((count, self.matrix.rows))
        for row, coefficients in zip(result, self.coefficients + shared + own, strict=True):
            np.add(self.matrix.times(coefficients), offset, out=row)
        return result

    def estimable(self) -> Mask:
        """Mark the rows whose prediction is the same whichever aliased column was dropped."""
        known = np.ones(self.matrix.rows, dtype=bool)
        if not self._aliases.size:
            return known
        sizes = self.matrix.magnitudes() @ np.abs(self._aliases)
        for alias, size in zip(self._aliases.T, sizes, strict=True):
            known &= np.abs(self.matrix.times(alias)) <= _ALIAS_SHARE * size + _ALIAS_AMOUNT
        return known
