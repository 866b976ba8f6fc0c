"""Random effects: one coefficient for each level, all shrunk towards zero alike.

Independent normal effects are the same as a ridge penalty, the sum of the squared coefficients.
A random intercept's variance is the scale over its smoothing parameter (Wood 2017).
"""

from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from catchgrid.gam.bases.blocks import Block, TermTable, level_name
from catchgrid.gam.errors import DataError
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.smooth_spec import SmoothSpec
from catchgrid_etl.arrays import Array, Index


class RandomEffect(Block):
    """Intercepts or slopes for each combination of some factors' levels that occurs.

    Attributes:
        factors: The variables that make the groups.
        slopes: The numeric variables, whose product multiplies the effect; none for intercepts.
        levels: Of each factor.
        keys: A number for each fitted combination of levels, in the order of the coefficients.
    """

    def __init__(self, spec: SmoothSpec, columns: Columns) -> None:
        self.label = self.term = spec.label
        self.factors = [node for node in spec.variables if columns.is_factor(node)]
        self.slopes = [node for node in spec.variables if node not in self.factors]
        if not self.factors:
            if len(self.slopes) > 1 or (columns.numbers(self.slopes[0]) % 1).any():
                raise DataError(f"{self.label} needs a factor; wrap the grouping in factor()")
            # Whole numbers alone are identifiers.
            self.factors = self.slopes
            self.slopes = []
        self.levels = [columns.levels(node) for node in self.factors]
        keys = self._keys(columns, columns.distinct(self.factors).rows)
        self.keys = keys.sort_values()
        self.names = [f"{self.label}.{self._name(key)}" for key in self.keys]
        # This puts `sp` on mgcv's scale.
        largest = np.abs(self._slope(columns, np.arange(len(columns)))).max() or 1.0
        self.penalties = np.full((1, self.width), largest**2)

    def table(self, columns: Columns) -> TermTable:
        groups = columns.distinct(self.factors)
        positions = self.keys.get_indexer(self._keys(columns, groups.rows))
        unseen = np.flatnonzero(positions < 0)
        positions[unseen] = self.width + np.arange(len(unseen))
        index = positions[groups.index]
        width = self.width + len(unseen)
        if not self.slopes:
            return TermTable(index, None, width)
        distinct = columns.distinct([*self.factors, *self.slopes])
        values = np.zeros((len(distinct.rows), width))
        values[np.arange(len(values)), index[distinct.rows]] = self._slope(columns, distinct.rows)
        return TermTable.of(distinct.index, values)

    def _keys(self, columns: Columns, rows: Index) -> "pd.Index[Any]":
        """Number each row's combination of levels; -1 if one of the levels is new."""
        codes = []
        for node, levels in zip(self.factors, self.levels, strict=True):
            labels = columns.labels(node, rows).infer_objects()
            # Otherwise "12" for 12 would pass as a new level, and predict 0 without a word.
            if len(labels) and is_numeric_dtype(labels) != is_numeric_dtype(levels):
                raise DataError(f"{node} holds {labels.dtype} but was fitted as {levels.dtype}")
            codes.append(levels.get_indexer(labels))
        keys = np.ravel_multi_index(tuple(codes), self._shape(), mode="clip")
        return pd.Index(np.where(np.min(codes, axis=0) < 0, -1, keys))

    def _shape(self) -> tuple[int, ...]:
        return tuple(len(levels) for levels in self.levels)

    def _name(self, key: int) -> str:
        codes = np.unravel_index(key, self._shape())
        pairs = zip(self.levels, codes, strict=True)
        return ":".join(level_name(levels[int(code)]) for levels, code in pairs)

    def _slope(self, columns: Columns, rows: Index) -> Array:
        slope = np.ones(len(rows))
        for node in self.slopes:
            slope *= columns.numbers(node)[rows]
        return slope
