"""A frame as the formula sees it: each variable checked, and reduced to its distinct values."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_complex_dtype, is_numeric_dtype

from catchgrid.gam.arrays import representatives
from catchgrid.gam.errors import DataError, UnseenLevelError
from catchgrid.gam.formula.expressions import FACTORS, ORDERED_FACTORS
from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.errors import nearest_name
from catchgrid_etl.formula.arithmetic import calculate
from catchgrid_etl.formula.syntax import COMPARISONS, Node

_PI = "pi"
# The largest value that a variable may have, so that its powers do not overflow.
_LARGEST = 1e30
_MOST_LEVELS_NAMED = 5
# What pandas calls columns of Python objects that are all numbers.
_NUMBERS_AS_OBJECTS = ("integer", "floating", "mixed-integer-float", "decimal")


@dataclass(frozen=True)
class DistinctRows:
    """The distinct combinations of some variables' values.

    Attributes:
        index: For each row of the frame, the number of its combination.
        rows: For each combination, one row that has it.
    """

    index: Index
    rows: Index

    @cached_property
    def counts(self) -> Array:
        """How many rows have each combination."""
        return np.bincount(self.index, minlength=len(self.rows)).astype(float)


class Columns:
    """A frame, from which a formula's variables are worked out once and remembered.

    A variable is given as a node of the formula, such as `depth` or `log(hours)`. Whatever is
    wrong with one raises `DataError`. Rows are given by position.
    """

    def __init__(self, frame: pd.DataFrame | None) -> None:
        if not isinstance(frame, pd.DataFrame):
            raise DataError(f"the data must be a pandas DataFrame, not {type(frame).__name__}")
        self.frame: pd.DataFrame = frame
        self._series: dict[str, pd.Series[Any]] = {}
        self._numbers: dict[Node, Array] = {}
        self._distinct: dict[tuple[Node, ...], DistinctRows] = {}
        # What the bases have worked out on this frame, which smooths and `by` levels share.
        self.remembered: dict[object, Any] = {}

    def __len__(self) -> int:
        return len(self.frame)

    def series(self, name: str) -> "pd.Series[Any]":
        """Find the frame's one column of this name."""
        if name in self._series:
            return self._series[name]
        if name not in self.frame.columns:
            near = nearest_name(name, map(str, self.frame.columns))
            hint = f"; did you mean {near!r}?" if near else ""
            raise DataError(f"the data has no column {name!r}{hint}")
        column: Any = self.frame[name]
        if not isinstance(column, pd.Series):
            raise DataError(f"the data has several columns named {name!r}")
        self._series[name] = column
        return column

    def missing(self, names: Sequence[str]) -> dict[str, Mask]:
        """Mark the rows without a value, for each named column that has any."""
        present = [name for name in names if not self._is_pi(name)]
        masks = {name: self.series(name).isna().to_numpy() for name in present}
        return {name: mask for name, mask in masks.items() if mask.any()}

    def is_factor(self, node: Node) -> bool:
        """Say whether a variable has levels: text, a boolean, a comparison or factor()."""
        if node.is_call("I"):
            return node.operands[0].is_operator(*COMPARISONS)
        if node.kind != "name":
            return node.is_call(*FACTORS)
        column = self.series(node.value)
        if column.dtype.kind in "mM":
            raise DataError(f"{node} holds dates or times; use a number, or factor({node})")
        return is_bool_dtype(column) or not _holds_numbers(column)

    def is_ordered_categorical(self, node: Node) -> bool:
        """Say whether a variable is a column of the kind that R calls an ordered factor."""
        dtype = self._values(node).dtype
        return isinstance(dtype, pd.CategoricalDtype) and bool(dtype.ordered)

    def numbers(self, node: Node) -> Array:
        """Work out a variable in every row. Each value must be finite."""
        if node in self._numbers:
            return self._numbers[node]
        values = np.broadcast_to(calculate(node, self._column), (len(self),))
        if not np.isfinite(values).all():
            bad = np.flatnonzero(~np.isfinite(values))
            raise DataError(
                f"{node} is missing or not finite in {len(bad)} rows, "
                f"first at row {self.frame.index[bad[0]]}; mend or remove them"
            )
        largest = max(values.max(initial=0), -values.min(initial=0))
        if largest > _LARGEST:
            raise DataError(
                f"{node} reaches {largest:.3g}; rescale it, or mend a code for missing values"
            )
        self._numbers[node] = values
        return values

    def known_numbers(self, node: Node) -> Array:
        """Work out a variable, leaving out the rows in which it has no usable value."""
        values = calculate(node, self._column)
        return values[np.abs(values) <= _LARGEST]

    def points(self, nodes: Sequence[Node]) -> Array:
        """Give the distinct combinations of some numbers, as [combination, variable]."""
        rows = self.distinct(nodes).rows
        return np.column_stack([self.numbers(node)[rows] for node in nodes])

    def labels(self, node: Node, rows: Index) -> "pd.Index[Any]":
        """Give the values of a factor in some rows."""
        values: pd.Index[Any] = pd.Index(self._values(node).iloc[rows])
        if isinstance(values, pd.CategoricalIndex):
            return values.astype(values.categories.dtype)
        return values

    def levels(self, node: Node) -> "pd.Index[Any]":
        """List the levels that occur: in a categorical's own order, otherwise sorted."""
        values = self._values(node).iloc[self.distinct([node]).rows]
        try:
            ordered = values.sort_values()
        except TypeError:
            raise DataError(f"{node} mixes text with other values") from None
        labels = ordered.tolist()
        is_text = pd.api.types.infer_dtype(ordered) == "string"
        if is_text and node.is_call(*ORDERED_FACTORS):
            # Here the first level decides the model, so text is sorted as R sorts it: a, A, b, B.
            labels.sort(key=lambda label: (label.casefold(), label.swapcase()))
        levels: pd.Index[Any] = pd.Index(labels)
        return levels

    def codes(self, node: Node, levels: "pd.Index[Any]", rows: Index) -> Index:
        """Find the position of some rows' values among the fitted levels of a fixed factor."""
        labels = self.labels(node, rows)
        codes: Index = levels.get_indexer(labels)
        if (codes < 0).any():
            unseen = ", ".join(map(repr, labels[codes < 0].unique()[:_MOST_LEVELS_NAMED].tolist()))
            raise UnseenLevelError(f"{node} has levels that the model was not fitted to: {unseen}")
        return codes

    def distinct(self, nodes: Sequence[Node]) -> DistinctRows:
        """Find the distinct combinations of some variables, in the order first met."""
        key = tuple(nodes)
        if key in self._distinct:
            return self._distinct[key]
        if len(key) == 1:
            index, values = pd.factorize(self._values(key[0]))
            if (index < 0).any():
                raise DataError(f"{key[0]} is missing in {(index < 0).sum()} rows")
        else:
            others = self.distinct(key[:-1])
            last = self.distinct(key[-1:])
            index, values = pd.factorize(pd.Series(others.index * len(last.rows) + last.index))
        self._distinct[key] = DistinctRows(index, representatives(index, len(values)))
        return self._distinct[key]

    def _values(self, node: Node) -> "pd.Series[Any]":
        if node.is_call(*FACTORS):
            node = node.operands[0]
        if node.kind == "name":
            return self.series(node.value)
        return pd.Series(self.numbers(node), copy=False)

    def _is_pi(self, name: str) -> bool:
        return name == _PI and name not in self.frame.columns

    def _column(self, name: str) -> Array:
        if self._is_pi(name):
            return np.array(np.pi)
        column = self.series(name)
        if len(column) and not _holds_numbers(column):
            raise DataError(f"{name} must hold numbers, not {column.dtype}")
        return column.to_numpy(dtype=float, na_value=np.nan)


def _holds_numbers(column: "pd.Series[Any]") -> bool:
    if column.dtype == object:  # a database's numeric type arrives as Decimal objects
        return pd.api.types.infer_dtype(column) in _NUMBERS_AS_OBJECTS
    return is_numeric_dtype(column) and not is_complex_dtype(column)
