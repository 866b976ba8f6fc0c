"""Smooth terms: tensor products, the sum-to-zero constraint and `by` (Wood 2017, 5.4 to 5.6)."""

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


class _Surface:
    """The basis of a smooth, in coordinates where all its penalties are diagonal."""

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
        if select and unpenalised.any():  # Marra & Wood 2011
            self.penalties = np.vstack([self.penalties, unpenalised])

    def __call__(self, columns: Columns) -> Array:
        """The basis at the distinct values of the variables."""
        if self not in columns.bases:
            columns.bases[self] = self._transformed(self._product(columns))
        return columns.bases[self]

    def _product(self, columns: Columns) -> Array:
        rows = columns.distinct(self.spec.variables).rows
        product = np.empty((len(rows), math.prod(len(basis.penalty) for basis in self.bases)))
        pairs = list(zip(self.bases, self.spec.margins, strict=True))
        for part in chunks(*product.shape):
            margins = [basis(points_of(margin, columns, rows[part])) for basis, margin in pairs]
            product[part] = row_kronecker(margins)
        return product

    def _transformed(self, product: Array) -> Array:
        """Overwrites `product`, which for ungridded data is the largest array of a fit."""
        rows, width = len(product), self.transform.shape[1]
        values = product.reshape(-1)[: rows * width].reshape(rows, width)
        for part in chunks(*product.shape):
            values[part] = product[part] @ self.transform
        return values

    def _largest_row(self, product: Array) -> float:
        usual = (_usual(product[part], self.bases[0]) for part in chunks(*product.shape))
        return max(float(np.abs(rows).sum(axis=1).max()) for rows in usual)

    def _centre(self, totals: Array) -> None:
        """Make every column sum to zero by adding unpenalised functions, which costs nothing."""
        penalised = self.penalties.any(axis=0)
        wiggly, null = self.transform[:, penalised], self.transform[:, ~penalised]
        null_totals = totals @ null
        shift = null @ null_totals / (null_totals @ null_totals)
        null = null @ complement(null_totals[:, None])
        self.transform = np.hstack([wiggly - np.outer(shift, totals @ wiggly), null])
        self.penalties = np.pad(self.penalties[:, penalised], ((0, 0), (0, null.shape[1])))


def _usual(columns: Array, basis: Basis) -> Array:
    """Columns as mgcv has them. In a tensor product they are so already."""
    return columns @ basis.to_usual if isinstance(basis, ThinPlateSpline) else columns


def _is_centred(spec: SmoothSpec, columns: Columns) -> bool:
    if spec.kind == "ti":  # its margins are centred instead
        return False
    return not spec.by or columns.is_factor(spec.by) or np.ptp(columns.numbers(spec.by)) == 0


def _diagonalise(bases: list[Basis]) -> tuple[Array, Array]:
    """The margins' penalties commute, so the product of their eigenvectors serves them all."""
    vectors, spectra = [], []
    for basis in bases:
        values, rotation = np.linalg.eigh(basis.penalty)
        values = np.maximum(values, values[-1] * 1e-18)
        values[: basis.null_dimension] = 0
        vectors.append(rotation)
        spectra.append(values / np.linalg.norm(_usual(_usual(basis.penalty, basis).T, basis), 1))
    penalties = [grid.ravel() for grid in np.meshgrid(*spectra, indexing="ij")]
    return reduce(np.kron, vectors), np.array(penalties)


class Smooth(Block):
    def __init__(
        self, surface: _Surface, levels: "pd.Index[Any] | None" = None, level: int = 0
    ) -> None:
        self.surface, self.levels, self.level = surface, levels, level
        self.term = surface.spec.label
        self.label = self.term + ("" if levels is None else level_name(levels[level]))
        self.penalties = surface.penalties
        self.number_columns(self.penalties.shape[1])

    def table(self, columns: Columns) -> TermTable:
        spec, values = self.surface.spec, self.surface(columns)
        positions = columns.distinct(spec.variables).index
        if spec.by is None:
            return TermTable.of(positions, values)
        distinct = columns.distinct([*spec.variables, spec.by])
        if self.levels is None:
            multiplier = columns.numbers(spec.by)[distinct.rows]
        else:
            multiplier = 1.0 * (columns.codes(spec.by, self.levels, distinct.rows) == self.level)
        return TermTable.of(distinct.index, values[positions[distinct.rows]] * multiplier[:, None])


def smooth_blocks(spec: SmoothSpec, columns: Columns, knots: Knots, select: bool) -> list[Block]:
    if spec.margins[0].basis == "re":
        return [RandomEffect(spec, columns)]
    surface = _Surface(spec, columns, knots, select)
    if spec.by is None or not columns.is_factor(spec.by):
        return [Smooth(surface)]
    levels = columns.levels(spec.by)
    return [Smooth(surface, levels, level) for level in range(len(levels))]
