"""The model matrix, held as tables of distinct rows and never formed.

Nothing is rounded: variables that are not gridded simply have a table as long as the data.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from catchgrid.gam.algebra.arrowhead import Arrow
from catchgrid.gam.algebra.cross_products import Pair, RowPair
from catchgrid.gam.arrays import chunks, representatives, row_dot
from catchgrid.gam.bases.blocks import TermTable
from catchgrid_etl.arrays import Array, Index, Mask

# Joining ungridded tables copies them, which past this many values is not worth the memory.
_MAX_JOINED = 20_000_000


@dataclass(frozen=True)
class _ColumnGroup:
    """Columns that share one index."""

    index: Index
    values: Array
    columns: Index


class Matrix:
    """The groups' columns, then perhaps the indicators of `tail` levels."""

    def __init__(
        self, rows: int, groups: list[_ColumnGroup], levels: Index | None, tail: int
    ) -> None:
        self.rows, self.groups, self.levels, self.tail = rows, groups, levels, tail
        self.head = sum(len(group.columns) for group in groups)
        self.width = self.head + tail

    @classmethod
    def of(cls, tables: Sequence[TermTable], rows: int) -> "Matrix":
        levels, tail = None, 0
        if tables and tables[-1].values is None:
            tables, levels, tail = tables[:-1], tables[-1].index, tables[-1].width
        groups, start = [], 0
        for table in tables:
            values = np.eye(table.width) if table.values is None else table.values
            groups.append(_ColumnGroup(table.index, values, np.arange(start, start + table.width)))
            start += table.width
        return cls(rows, _merge(groups, rows), levels, tail)

    def select_rows(self, keep: Mask) -> "Matrix":
        groups = [replace(group, index=group.index[keep]) for group in self.groups]
        levels = None if self.levels is None else self.levels[keep]
        return Matrix(int(keep.sum()), groups, levels, self.tail)

    def select_columns(self, keep: Mask) -> "Matrix":
        """Drop columns of the head."""
        position, groups = np.cumsum(keep) - 1, []
        for group in self.groups:
            own = keep[group.columns]
            if own.any():
                values = np.ascontiguousarray(group.values[:, own])
                groups.append(_ColumnGroup(group.index, values, position[group.columns[own]]))
        return Matrix(self.rows, groups, self.levels, self.tail)

    def centred(self) -> tuple["Matrix", Array]:
        """The matrix with a constant taken from each column that lies far from zero, and those.

        X'WX would lose the digits that tell a year's square from the year. The caller's
        intercept must absorb the constants.
        """
        centres, groups = np.zeros(self.width), []
        for group in self.groups if self.rows else []:
            first = group.values[0]
            near = np.flatnonzero(np.abs(group.values[-1] - first) < np.abs(first) / 10)
            low, high = group.values[:, near].min(axis=0), group.values[:, near].max(axis=0)
            # A column that varies by rounding error alone is a constant, and must look like one.
            far = (high - low < np.abs(low) / 10) & (high - low > 1e-12 * np.abs(low))
            centres[group.columns[near[far]]] = (low + high)[far] / 2
            values = group.values - centres[group.columns] if far.any() else group.values
            groups.append(replace(group, values=values))
        if not centres.any():
            return self, centres
        return Matrix(self.rows, groups, self.levels, self.tail), centres

    def magnitudes(self) -> Array:
        """The largest absolute value in each column."""
        largest = np.ones(self.width)
        for group in self.groups:
            largest[group.columns] = np.abs(group.values).max(axis=0, initial=0)
        return largest

    def times(self, coefficients: Array) -> Array:
        """X b."""
        parts: list[tuple[Array, Index]]
        parts = [(group.values @ coefficients[group.columns], group.index) for group in self.groups]
        if self.levels is not None:
            parts.append((coefficients[self.head :], self.levels))
        result = np.zeros(self.rows)
        for run in chunks(self.rows, 4):
            for values, index in parts:
                result[run] += values.take(index[run])
        return result

    def transposed_times(self, vector: Array) -> Array:
        """X'v."""
        result = np.empty(self.width)
        for group in self.groups:
            totals = np.bincount(group.index, vector, len(group.values))
            result[group.columns] = totals @ group.values
        if self.levels is not None:
            result[self.head :] = np.bincount(self.levels, vector, self.tail)
        return result

    def gram(self, weights: Array) -> Arrow:
        """X'WX, for weights that are not negative."""
        head, side = np.zeros((self.head, self.head)), np.empty((self.tail, self.head))
        for group in self.groups:
            roots = np.sqrt(np.bincount(group.index, weights, len(group.values)).clip(0))
            block: Array = np.zeros((len(group.columns),) * 2)
            for part in chunks(*group.values.shape):
                scaled = group.values[part] * roots[part, None]
                block += scaled.T @ scaled
            head[group.columns[:, None], group.columns] = block
        for left, right, pair in self._pairs:
            block = pair.cross(left.values, weights, right.values)
            head[left.columns[:, None], right.columns] = block
            head[right.columns[:, None], left.columns] = block.T
        for group, pair in self._level_pairs:
            side[:, group.columns] = pair.cross(None, weights, group.values)
        if self.levels is None:
            return Arrow(head, side, np.empty(0))
        return Arrow(head, side, np.bincount(self.levels, weights, self.tail).astype(float))

    def quadratic(self, middle: Arrow) -> Array:
        """The diagonal of X M X'. A row has one level, so M's arrow is all that counts."""
        result = np.zeros(self.rows) if self.levels is None else middle.tail[self.levels]
        for group in self.groups:
            block = middle.head[group.columns[:, None], group.columns]
            own = np.empty(len(group.values))
            for part in chunks(*group.values.shape):
                own[part] = row_dot(group.values[part] @ block, group.values[part])
            result += own.take(group.index)
        for left, right, pair in self._pairs:
            block = 2 * middle.head[left.columns[:, None], right.columns]
            result += pair.diagonal(left.values, block, right.values)
        for group, pair in self._level_pairs:
            result += pair.diagonal(None, 2 * middle.side[:, group.columns], group.values)
        return result

    @cached_property
    def _pairs(self) -> list[tuple[_ColumnGroup, _ColumnGroup, Pair | RowPair]]:
        pairs: list[tuple[_ColumnGroup, _ColumnGroup, Pair | RowPair]] = []
        for left, right in itertools.combinations(self.groups, 2):
            shape = len(left.values), len(right.values)
            if 2 * min(shape) > self.rows:
                pairs.append((left, right, RowPair(left.index, right.index)))
            else:
                pairs.append((left, right, Pair(left.index, right.index, shape)))
        return pairs

    @cached_property
    def _level_pairs(self) -> list[tuple[_ColumnGroup, Pair]]:
        if self.levels is None:
            return []
        return [
            (group, Pair(self.levels, group.index, (self.tail, len(group.values))))
            for group in self.groups
        ]


def _merge(groups: list[_ColumnGroup], rows: int) -> list[_ColumnGroup]:
    """Join columns that one index can serve, as month is served by trend: fewer cross terms."""
    ungridded = [group for group in groups if 2 * len(group.values) > rows]
    gridded = [group for group in groups if 2 * len(group.values) <= rows]
    families = [[group] for group in ungridded]
    if len(ungridded) > 1 and sum(group.values.size for group in ungridded) < _MAX_JOINED:
        families = [[_ColumnGroup(np.arange(rows), np.empty((rows, 0)), np.arange(0)), *ungridded]]
    hosts: list[tuple[list[_ColumnGroup], Index]] = []
    for group in sorted(gridded, key=lambda group: -len(group.values)):
        for family, examples in reversed(hosts):
            if np.array_equal(group.index[examples][family[0].index], group.index):
                family.append(group)
                break
        else:
            hosts.append(([group], representatives(group.index, len(group.values))))
    return [_join(family) for family in families + [family for family, _ in hosts]]


def _join(family: list[_ColumnGroup]) -> _ColumnGroup:
    if len(family) == 1:
        return family[0]
    host = family[0]
    examples = representatives(host.index, len(host.values))
    columns = np.concatenate([group.columns for group in family])
    values = np.empty((len(examples), len(columns)))
    for part in chunks(*values.shape):
        guests = [group.values[group.index[examples[part]]] for group in family[1:]]
        values[part] = np.hstack([host.values[part], *guests])
    return _ColumnGroup(host.index, values, columns)
