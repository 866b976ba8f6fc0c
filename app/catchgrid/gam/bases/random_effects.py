"""Random effects: one coefficient for each level, all shrunk towards zero alike.

Independent normal effects are the same as a ridge penalty, the sum of the squared coefficients.
A random intercept's variance is the scale over its smoothing parameter (Wood 2017).
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from catchgrid.gam.bases.blocks import Block, TermTable, by_multiplier, level_name
from catchgrid.gam.errors import DataError
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.smooth_spec import SmoothSpec
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.formula.syntax import Node


class Groups:
    """The combinations of some factors' levels that occur in the fitted rows.

    Attributes:
        factors: The variables that make the groups.
        count: How many groups there are.
    """

    def __init__(self, factors: Sequence[Node], columns: Columns) -> None:
        self.factors = factors
        self._levels = [columns.levels(node) for node in factors]
        self._shape = tuple(len(levels) for levels in self._levels)
        self._keys = self._keys_of(columns, columns.distinct(factors).rows).sort_values()
        self.count = len(self._keys)

    def names(self) -> list[str]:
        """Name each group by its levels."""
        codes = np.unravel_index(self._keys, self._shape)
        each = [
            map(level_name, levels[own]) for levels, own in zip(self._levels, codes, strict=True)
        ]
        return [":".join(parts) for parts in zip(*each, strict=True)]

    def index(self, columns: Columns) -> tuple[Index, int]:
        """Number each row's group, new ones after the fitted ones, and count them all."""
        groups = columns.distinct(self.factors)
        positions = self._keys.get_indexer(self._keys_of(columns, groups.rows))
        unseen = np.flatnonzero(positions < 0)
        positions[unseen] = self.count + np.arange(len(unseen))
        return positions[groups.index], self.count + len(unseen)

    def _keys_of(self, columns: Columns, rows: Index) -> "pd.Index[Any]":
        """Number each row's combination of levels; -1 if one of the levels is new."""
        codes = []
        for node, levels in zip(self.factors, self._levels, strict=True):
            labels = columns.labels(node, rows).infer_objects()
            # Otherwise "12" for 12 would pass as a new level, and predict 0 without a word.
            if len(labels) and is_numeric_dtype(labels) != is_numeric_dtype(levels):
                raise DataError(f"{node} holds {labels.dtype} but was fitted as {levels.dtype}")
            codes.append(levels.get_indexer(labels))
        keys = np.ravel_multi_index(tuple(codes), self._shape, mode="clip")
        return pd.Index(np.where(np.min(codes, axis=0) < 0, -1, keys))


class RandomEffect(Block):
    """Intercepts or slopes for each group. `levels` and `level` are those of any `by` factor.

    Attributes:
        groups: The combinations of levels that have a coefficient.
        slopes: The numeric variables, whose product multiplies the effect; none for intercepts.
        is_intercept: Whether nothing multiplies the effect in the fitted rows. So it is with a
            `by` that is 1 in all of them, and is there to switch the effect off in predictions.
    """

    spec: SmoothSpec

    def __init__(
        self,
        spec: SmoothSpec,
        columns: Columns,
        levels: "pd.Index[Any] | None" = None,
        level: int = 0,
    ) -> None:
        self.name_after(spec, levels, level)
        factors = [node for node in spec.variables if columns.is_factor(node)]
        self.slopes = [node for node in spec.variables if node not in factors]
        if not factors:
            if len(self.slopes) > 1 or (columns.numbers(self.slopes[0]) % 1).any():
                raise DataError(f"{self.label} needs a factor; wrap the grouping in factor()")
            # Whole numbers alone are identifiers.
            factors = self.slopes
            self.slopes = []
        self.groups = Groups(factors, columns)
        self.names = [f"{self.label}.{name}" for name in self.groups.names()]
        self.is_intercept = self._is_unmultiplied(columns)
        # This puts `sp` on mgcv's scale.
        largest = np.abs(self._slope(columns, np.arange(len(columns)))).max() or 1.0
        self.penalties = np.full((1, self.width), largest**2)

    def table(self, columns: Columns) -> TermTable:
        index, width = self.groups.index(columns)
        if self.is_intercept and self._is_unmultiplied(columns):
            return TermTable(index, None, width)
        by = [self.spec.by] if self.spec.by else []
        distinct = columns.distinct([*self.groups.factors, *self.slopes, *by])
        rows = distinct.rows
        multiplier = self._slope(columns, rows) * by_multiplier(self, columns, rows)
        values = np.zeros((len(rows), width))
        values[np.arange(len(rows)), index[rows]] = multiplier
        return TermTable.of(distinct.index, values)

    def _is_unmultiplied(self, columns: Columns) -> bool:
        if self.slopes:
            return False
        return bool((by_multiplier(self, columns, np.arange(len(columns))) == 1).all())

    def _slope(self, columns: Columns, rows: Index) -> Array:
        slope = np.ones(len(rows))
        for node in self.slopes:
            slope *= columns.numbers(node)[rows]
        return slope
