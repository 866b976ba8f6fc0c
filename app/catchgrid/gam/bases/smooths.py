"""Smooth terms: tensor products, the sum-to-zero constraint and `by` (Wood 2017, 5.4 to 5.6).

A smooth's basis is every product of one function from each margin; s() has a single margin. Each
margin has a penalty: its own, in a Kronecker product with the identity for the other margins.
The basis is rotated so that all those penalties are diagonal, and then made to sum to zero over
the fitted rows, since the intercept already gives the level.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from catchgrid.gam.arrays import chunks, row_kronecker
from catchgrid.gam.bases.blocks import Block, TermTable, by_levels, by_multiplier
from catchgrid.gam.bases.diagonal_penalties import centre, diagonalise, largest_row, within
from catchgrid.gam.bases.factor_smooths import FactorSmooth
from catchgrid.gam.bases.margins import Knots, margin_basis
from catchgrid.gam.bases.random_effects import RandomEffect
from catchgrid.gam.bases.splines import complement
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.smooth_spec import SmoothSpec
from catchgrid_etl.arrays import Array
from catchgrid_etl.formula.syntax import Node


class _SmoothBasis:
    """The basis of a smooth, in coordinates where all its penalties are diagonal.

    `linked` are all the smooths that share its `id`, if there are several. The basis is then made
    from all their values together.

    Attributes:
        spec: The smooth, as the formula has it.
        bases: Of its margins.
        transform: [product of the margins' functions, coefficient].
        penalties: [smoothing parameter, coefficient]: the diagonal of each penalty.
    """

    def __init__(
        self,
        spec: SmoothSpec,
        columns: Columns,
        knots: Knots,
        select: bool,
        linked: Sequence[SmoothSpec],
    ) -> None:
        self.spec = spec
        source_spec, source = _pooled(linked, columns) if len(linked) > 1 else (spec, columns)
        self.bases = [margin_basis(spec, margin, source, knots) for margin in source_spec.margins]
        product = self._product(source_spec, source)
        self.transform, penalties = diagonalise(self.bases)
        penalties = penalties[[not margin.fixed for margin in spec.margins]]
        to_mgcv = self.bases[0].to_mgcv if spec.kind == "s" else None
        self.penalties = penalties * largest_row(product, to_mgcv) ** 2  # `sp` on mgcv's scale
        self._mgcv_transform = np.eye(len(self.transform)) if to_mgcv is None else to_mgcv
        if _is_centred(spec, columns):
            totals = source.distinct(source_spec.variables).counts @ product
            sums = totals @ self._mgcv_transform
            self._mgcv_transform = self._mgcv_transform @ complement(sums[:, None])
            self.transform, self.penalties = centre(spec, self.transform, self.penalties, totals)
        if source is columns:
            columns.remembered[self] = self._transformed(product)
        unpenalised = ~self.penalties.any(axis=0)
        if select and len(self.penalties) and unpenalised.any():
            # One more penalty, on the rest (Marra & Wood 2011).
            self.penalties = np.vstack([self.penalties, unpenalised])

    def __call__(self, columns: Columns) -> Array:
        """Evaluate the basis at the distinct values of its variables in a frame."""
        if self not in columns.remembered:
            columns.remembered[self] = self._transformed(self._product(self.spec, columns))
        values: Array = columns.remembered[self]
        return values

    def to_mgcv(self) -> Array:
        """Give the matrix that turns these columns into mgcv's."""
        return np.linalg.lstsq(self.transform, self._mgcv_transform)[0]

    def _product(self, spec: SmoothSpec, columns: Columns) -> Array:
        """Multiply the margins' functions together, at the variables' distinct values."""
        pairs = zip(self.bases, spec.margins, strict=True)
        tables = [basis.at(columns, margin.variables) for basis, margin in pairs]
        if len(tables) == 1:
            return tables[0]
        rows = columns.distinct(spec.variables).rows
        indices = [columns.distinct(margin.variables).index for margin in spec.margins]
        product = np.empty((len(rows), math.prod(table.shape[1] for table in tables)))
        for part in chunks(*product.shape):
            both = zip(tables, indices, strict=True)
            product[part] = row_kronecker([table[index[rows[part]]] for table, index in both])
        return product

    def _transformed(self, product: Array) -> Array:
        """Apply `transform` in place: for ungridded data, `product` is a fit's largest array."""
        rows = len(product)
        width = self.transform.shape[1]
        values = product.reshape(-1)[: rows * width].reshape(rows, width)
        for part in chunks(*product.shape):
            values[part] = product[part] @ self.transform
        return values


def _pooled(linked: Sequence[SmoothSpec], columns: Columns) -> tuple[SmoothSpec, Columns]:
    """Stack the values of some smooths' variables, under the names of the first smooth's."""
    first = linked[0]
    stacked = {}
    for position, node in enumerate(first.variables):
        each = [columns.numbers(spec.variables[position]) for spec in linked]
        stacked[str(node)] = np.concatenate(each)
    margins = []
    for margin in first.margins:
        names = tuple(Node("name", str(node)) for node in margin.variables)
        margins.append(replace(margin, variables=names))
    return replace(first, margins=tuple(margins)), Columns(pd.DataFrame(stacked))


def _is_centred(spec: SmoothSpec, columns: Columns) -> bool:
    """Say whether the smooth must sum to zero. One that multiplies a varying number need not."""
    if spec.kind == "ti" or spec.margins[0].wiggles_only:  # the margins are centred already
        return False
    return not spec.by or columns.is_factor(spec.by) or np.ptp(columns.numbers(spec.by)) == 0


class SmoothBlock(Block):
    """A smooth. With a factor as `by`, it is the smooth of one `level` among the `levels`."""

    spec: SmoothSpec

    def __init__(self, basis: _SmoothBasis, levels: "pd.Index[Any] | None", level: int) -> None:
        self.basis = basis
        self.name_after(basis.spec, levels, level)
        self.penalties = basis.penalties
        self.number_columns(self.penalties.shape[1])

    def restrict(self, combinations: Array, columns: Columns) -> None:
        """Keep only some combinations of the columns. `columns` holds the rows to be fitted."""
        change, self.penalties = within(combinations, self.penalties)
        columns.remembered[self.basis] = self.basis(columns) @ change
        self.basis.transform = self.basis.transform @ change
        self.number_columns(change.shape[1])

    def table(self, columns: Columns) -> TermTable:
        spec = self.spec
        values = self.basis(columns)
        positions = columns.distinct(spec.variables).index
        if spec.by is None:
            return TermTable.of(positions, values)
        distinct = columns.distinct([*spec.variables, spec.by])
        multiplier = by_multiplier(self, columns, distinct.rows)
        return TermTable.of(distinct.index, values[positions[distinct.rows]] * multiplier[:, None])


def smooth_blocks(
    spec: SmoothSpec,
    columns: Columns,
    knots: Knots,
    select: bool,
    others: Sequence[SmoothSpec] = (),
) -> list[Block]:
    """Make a smooth's block, or one for each level of its `by` factor.

    `columns` holds the rows to be fitted. `knots` and `select` are those of `gam.fit`. `others`
    are the formula's smooths, among which some may share this one's `id`.
    """
    levels, numbers = by_levels(spec, columns)
    if spec.is_random_effect:
        return [RandomEffect(spec, columns, levels, level) for level in numbers]
    if spec.is_factor_smooth:
        return [FactorSmooth(spec, columns, knots, levels, level) for level in numbers]
    linked = [other for other in others if spec.shared_id and other.shared_id == spec.shared_id]
    basis = _SmoothBasis(spec, columns, knots, select, linked)
    return [SmoothBlock(basis, levels, level) for level in numbers]
