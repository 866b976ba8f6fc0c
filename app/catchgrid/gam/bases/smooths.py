"""Smooth terms: tensor products, the sum-to-zero constraint and `by` (Wood 2017, 5.4 to 5.6).

A smooth's basis is every product of one function from each margin; s() has a single margin. Each
margin has a penalty: its own, in a Kronecker product with the identity for the other margins.
The basis is rotated so that all those penalties are diagonal, and then made to sum to zero over
the fitted rows, since the intercept already gives the level.
"""

import math
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from catchgrid.gam.arrays import chunks, row_kronecker
from catchgrid.gam.bases.blocks import Block, TermTable, level_name
from catchgrid.gam.bases.margins import Knots, margin_basis, points_of
from catchgrid.gam.bases.random_effects import RandomEffect
from catchgrid.gam.bases.splines import Basis, complement
from catchgrid.gam.bases.thinplate import ThinPlateSpline
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.smooth_spec import SmoothSpec
from catchgrid_etl.arrays import Array

# Rounding may leave a penalty's true eigenvalue at or below zero. It is raised to this share of
# the largest, so that its coefficient still counts as penalised.
_LEAST_EIGENVALUE_SHARE = 1e-18


class _SmoothBasis:
    """The basis of a smooth, in coordinates where all its penalties are diagonal.

    Attributes:
        spec: The smooth, as the formula has it.
        bases: Of its margins.
        transform: [product of the margins' functions, coefficient].
        penalties: [smoothing parameter, coefficient]: the diagonal of each penalty.
    """

    def __init__(self, spec: SmoothSpec, columns: Columns, knots: Knots, select: bool) -> None:
        self.spec = spec
        self.bases = [margin_basis(spec, margin, columns, knots) for margin in spec.margins]
        product = self._product(columns)
        self.transform, penalties = _diagonalise(self.bases)
        self.penalties = penalties * self._largest_row(product) ** 2  # puts `sp` on mgcv's scale
        if _is_centred(spec, columns):
            self._centre(columns.distinct(spec.variables).counts @ product)
        columns.bases[self] = self._transformed(product)
        unpenalised = ~self.penalties.any(axis=0)
        if select and unpenalised.any():  # one more penalty, on the rest (Marra & Wood 2011)
            self.penalties = np.vstack([self.penalties, unpenalised])

    def __call__(self, columns: Columns) -> Array:
        """Evaluate the basis at the distinct values of its variables in a frame."""
        if self not in columns.bases:
            columns.bases[self] = self._transformed(self._product(columns))
        return columns.bases[self]

    def _product(self, columns: Columns) -> Array:
        """Multiply the margins' functions together, at the variables' distinct values."""
        rows = columns.distinct(self.spec.variables).rows
        product = np.empty((len(rows), math.prod(len(basis.penalty) for basis in self.bases)))
        pairs = list(zip(self.bases, self.spec.margins, strict=True))
        for part in chunks(*product.shape):
            margins = [basis(points_of(margin, columns, rows[part])) for basis, margin in pairs]
            product[part] = row_kronecker(margins)
        return product

    def _transformed(self, product: Array) -> Array:
        """Apply `transform` in place: for ungridded data, `product` is a fit's largest array."""
        rows = len(product)
        width = self.transform.shape[1]
        values = product.reshape(-1)[: rows * width].reshape(rows, width)
        for part in chunks(*product.shape):
            values[part] = product[part] @ self.transform
        return values

    def _largest_row(self, product: Array) -> float:
        """Give the largest sum of absolute values in any row, with the columns as mgcv's are."""
        largest = 0.0
        for part in chunks(*product.shape):
            rows = _as_in_mgcv(product[part], self.bases[0])
            largest = max(largest, float(np.abs(rows).sum(axis=1).max()))
        return largest

    def _centre(self, totals: Array) -> None:
        """Make every column sum to zero, given the sum of each column of the product.

        Unpenalised functions are added to the penalised ones, which leaves the penalties as
        they are. One unpenalised function is lost.
        """
        penalised = self.penalties.any(axis=0)
        wiggly = self.transform[:, penalised]
        null = self.transform[:, ~penalised]
        null_totals = totals @ null
        sums_to_one = null @ null_totals / (null_totals @ null_totals)
        null = null @ complement(null_totals[:, None])
        self.transform = np.hstack([wiggly - np.outer(sums_to_one, totals @ wiggly), null])
        self.penalties = np.pad(self.penalties[:, penalised], ((0, 0), (0, null.shape[1])))


def _as_in_mgcv(columns: Array, basis: Basis) -> Array:
    """Turn a basis's columns into mgcv's. Only those of a thin plate in s() differ."""
    return columns @ basis.to_mgcv if isinstance(basis, ThinPlateSpline) else columns


def _is_centred(spec: SmoothSpec, columns: Columns) -> bool:
    """Say whether the smooth must sum to zero. One that multiplies a varying number need not."""
    if spec.kind == "ti":  # its margins are centred instead
        return False
    return not spec.by or columns.is_factor(spec.by) or np.ptp(columns.numbers(spec.by)) == 0


def _diagonalise(bases: list[Basis]) -> tuple[Array, Array]:
    """Find the rotation that makes every margin's penalty diagonal, and those diagonals.

    The penalties commute, so the Kronecker product of their eigenvectors serves them all.
    """
    rotations = []
    spectra = []
    for basis in bases:
        values, rotation = np.linalg.eigh(basis.penalty)
        values = np.maximum(values, values[-1] * _LEAST_EIGENVALUE_SHARE)
        values[: basis.null_dimension] = 0
        mgcv_penalty = _as_in_mgcv(_as_in_mgcv(basis.penalty, basis).T, basis)
        rotations.append(rotation)
        spectra.append(values / np.linalg.norm(mgcv_penalty, 1))
    penalties = [grid.ravel() for grid in np.meshgrid(*spectra, indexing="ij")]
    return reduce(np.kron, rotations), np.array(penalties)


class SmoothBlock(Block):
    """A smooth. With a factor as `by`, it is the smooth of one `level` among the `levels`."""

    def __init__(
        self, basis: _SmoothBasis, levels: "pd.Index[Any] | None" = None, level: int = 0
    ) -> None:
        self._basis = basis
        self._levels = levels
        self._level = level
        self.term = basis.spec.label
        self.label = self.term + ("" if levels is None else level_name(levels[level]))
        self.penalties = basis.penalties
        self.number_columns(self.penalties.shape[1])

    def table(self, columns: Columns) -> TermTable:
        spec = self._basis.spec
        values = self._basis(columns)
        positions = columns.distinct(spec.variables).index
        if spec.by is None:
            return TermTable.of(positions, values)
        distinct = columns.distinct([*spec.variables, spec.by])
        if self._levels is None:
            multiplier = columns.numbers(spec.by)[distinct.rows]
        else:
            codes = columns.codes(spec.by, self._levels, distinct.rows)
            multiplier = (codes == self._level).astype(float)
        return TermTable.of(distinct.index, values[positions[distinct.rows]] * multiplier[:, None])


def smooth_blocks(spec: SmoothSpec, columns: Columns, knots: Knots, select: bool) -> list[Block]:
    """Make a smooth's block, or one for each level of its `by` factor.

    `columns` holds the rows to be fitted. `knots` and `select` are those of `gam.fit`.
    """
    if spec.is_random_effect:
        return [RandomEffect(spec, columns)]
    basis = _SmoothBasis(spec, columns, knots, select)
    if spec.by is None or not columns.is_factor(spec.by):
        return [SmoothBlock(basis)]
    levels = columns.levels(spec.by)
    return [SmoothBlock(basis, levels, level) for level in range(len(levels))]
