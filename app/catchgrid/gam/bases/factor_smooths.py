"""Random curves, bs='fs': one for each level of a factor, all smoothed alike (Wood 2017, 5.6.5).

The curves are not centred. Their wiggles have one penalty, and each function that a smooth would
leave unpenalised has one of its own, so that the levels' intercepts and slopes are random too.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular

from catchgrid.gam.bases.blocks import Block, TermTable, by_multiplier
from catchgrid.gam.bases.diagonal_penalties import diagonalise, largest_row
from catchgrid.gam.bases.margins import Knots, margin_basis
from catchgrid.gam.bases.random_effects import Groups
from catchgrid.gam.bases.splines import Basis
from catchgrid.gam.errors import DataError
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.margin_spec import MAX_COLUMNS
from catchgrid.gam.formula.smooth_spec import SmoothSpec
from catchgrid_etl.arrays import Array


class FactorSmooth(Block):
    """Each level's coefficients in turn. `levels` and `level` are those of any `by` factor.

    Attributes:
        groups: The levels that have a curve.
        numbers: The variables of the curves.
    """

    spec: SmoothSpec

    def __init__(
        self,
        spec: SmoothSpec,
        columns: Columns,
        knots: Knots,
        levels: "pd.Index[Any] | None",
        level: int,
    ) -> None:
        self.name_after(spec, levels, level)
        factors = [node for node in spec.variables if columns.is_factor(node)]
        if len(factors) != 1:
            raise DataError(f"{spec.label}: bs='fs' needs one factor; wrap it in factor()")
        self.groups = Groups(factors, columns)
        self.numbers = tuple(node for node in spec.variables if node not in factors)
        margin = replace(spec.margins[0], variables=self.numbers)
        if self.groups.count * margin.k > MAX_COLUMNS:
            raise DataError(f"{spec.label} has over {MAX_COLUMNS} coefficients; lower k")
        basis = margin_basis(spec, margin, columns, knots)
        counts = columns.distinct(self.numbers).counts
        self._basis = _orthogonal(basis, basis.at(columns, self.numbers), counts / counts.sum())

        self.columns_per_level = len(self._basis.penalty)
        wiggly_count = self.columns_per_level - basis.null_dimension
        wiggles = np.arange(self.columns_per_level) < wiggly_count
        penalties = np.vstack([wiggles, np.eye(self.columns_per_level)[wiggly_count:]])
        penalties *= largest_row(self._basis.at(columns, self.numbers)) ** 2  # mgcv's scale
        self.penalties = np.tile(penalties, self.groups.count)
        self.number_columns(self.penalties.shape[1])

    def table(self, columns: Columns) -> TermTable:
        by = [self.spec.by] if self.spec.by else []
        distinct = columns.distinct([*self.spec.variables, *by])
        group, count = self.groups.index(columns)
        positions = columns.distinct(self.numbers).index[distinct.rows]
        curves = self._basis.at(columns, self.numbers)[positions]
        curves *= by_multiplier(self, columns, distinct.rows)[:, None]
        values = np.zeros((len(curves), count, self.columns_per_level))
        values[np.arange(len(curves)), group[distinct.rows]] = curves
        return TermTable.of(distinct.index, values.reshape(len(curves), count * curves.shape[1]))


def _orthogonal(basis: Basis, values: Array, shares: Array) -> Basis:
    """Make the functions orthogonal over the rows: the wiggles, then the straight ones.

    The wiggles have equal penalties, and a mean square of 1 on average. The others each have a
    mean square of 1. `values` are the functions at distinct points with these `shares` of the rows.
    """
    rotation, (spectrum,) = diagonalise([basis])
    null = slice(0, basis.null_dimension)
    wiggly = slice(basis.null_dimension, None)
    triangle = np.linalg.qr(np.sqrt(shares[:, None]) * values @ rotation).R
    orthonormal = rotation @ solve_triangular(triangle, np.eye(len(triangle)))

    # How much of each orthonormal function there is in each wiggle of unit penalty.
    amounts = triangle[wiggly, wiggly] / np.sqrt(spectrum[wiggly])
    directions, sizes, _ = np.linalg.svd(amounts)
    wiggles = orthonormal[:, wiggly] @ directions * (sizes / np.sqrt(np.mean(sizes**2)))
    straight = orthonormal[:, null]
    if basis.null_dimension:
        # Any rotation of these would serve, and mgcv's depends on rounding error. Most often one
        # of its functions is the one nearest to the basis's first.
        first = values @ basis.to_mgcv[:, 0]
        nearest = (shares * first) @ values @ straight
        straight = straight @ np.linalg.qr(nearest[:, None], "complete").Q
    return basis.changed(np.hstack([wiggles, straight]))
