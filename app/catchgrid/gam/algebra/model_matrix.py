"""The model matrix X, held as tables of distinct rows and never formed (Li & Wood 2020).

A smooth of month has twelve distinct rows, however long the data. So its columns are held as
those rows and an index into them, and every product is summed over the index first.

Nothing is rounded: variables that are not gridded simply have a table as long as the data.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from catchgrid.gam.algebra.arrowhead import Arrow
from catchgrid.gam.algebra.cross_products import RowPair, SparsePair
from catchgrid.gam.algebra.panels import Panel, cut_into_panels
from catchgrid.gam.arrays import chunks, representatives, row_dot
from catchgrid.gam.bases.blocks import TermTable
from catchgrid_etl.arrays import Array, Index, Mask

# Joining ungridded tables copies them, which past this many values is not worth the memory.
_MAX_JOINED = 20_000_000
# A column lies far from zero if its range is under one part in this many of its size. A judgement.
_FAR_RATIO = 10
# A range under this share of a column's size is rounding error.
_ROUNDING_SHARE = 1e-12
# About how many vectors `times` has in hand at once, for choosing the length of a run.
_VECTORS_IN_HAND = 4


@dataclass(frozen=True)
class _ColumnGroup:
    """Columns that share one index: X[:, columns] is values[index]."""

    index: Index
    values: Array
    columns: Index

    def gram(self, weights: Array) -> Array:
        """Give these columns' own block of X'WX, from a weight for each row of the data."""
        roots = np.sqrt(np.bincount(self.index, weights, len(self.values)).clip(0))
        block = np.zeros((len(self.columns), len(self.columns)))
        for rows, columns, values in self._panels:
            own_roots = roots[rows]
            own_block = np.zeros((len(columns), len(columns)))
            for part in chunks(*values.shape):
                scaled = values[part] * own_roots[part, None]
                own_block += scaled.T @ scaled
            block[columns[:, None], columns] += own_block
        return block

    def quadratic(self, block: Array) -> Array:
        """Give x' block x for each row of the data, where x is its part in these columns."""
        result = np.empty(len(self.values))
        for rows, columns, values in self._panels:
            own_block = block[columns[:, None], columns]
            own = np.empty(len(values))
            for part in chunks(*values.shape):
                own[part] = row_dot(values[part] @ own_block, values[part])
            result[rows] = own
        return result.take(self.index)

    @cached_property
    def _panels(self) -> list[Panel]:
        return cut_into_panels(self.values)


class Matrix:
    """X: the dense columns of some groups, then perhaps the indicators of one random effect.

    Attributes:
        rows: How many rows X has.
        groups: Its dense columns.
        levels: Each row's level of the random effect; None if there is none.
        head: How many dense columns there are.
        tail: How many levels there are.
        width: The sum of the last two.
    """

    def __init__(
        self, rows: int, groups: list[_ColumnGroup], levels: Index | None, tail: int
    ) -> None:
        self.rows = rows
        self.groups = groups
        self.levels = levels
        self.head = sum(len(group.columns) for group in groups)
        self.tail = tail
        self.width = self.head + tail

    @classmethod
    def of(cls, tables: Sequence[TermTable], rows: int) -> "Matrix":
        """Set terms' tables side by side. If the last is of indicators, it becomes the tail."""
        levels = None
        tail = 0
        if tables and tables[-1].values is None:
            levels = tables[-1].index
            tail = tables[-1].width
            tables = tables[:-1]
        groups = []
        start = 0
        for table in tables:
            columns = np.arange(start, start + table.width)
            groups.append(_ColumnGroup(table.index, table.distinct_rows(), columns))
            start += table.width
        return cls(rows, _merge(groups, rows), levels, tail)

    def select_rows(self, keep: Mask) -> "Matrix":
        groups = [replace(group, index=group.index[keep]) for group in self.groups]
        levels = None if self.levels is None else self.levels[keep]
        return Matrix(int(keep.sum()), groups, levels, self.tail)

    def select_columns(self, keep: Mask) -> "Matrix":
        """Drop the dense columns that `keep` does not mark. The tail always stays."""
        position = np.cumsum(keep) - 1
        groups = []
        for group in self.groups:
            own = keep[group.columns]
            if own.any():
                values = np.ascontiguousarray(group.values[:, own])
                groups.append(_ColumnGroup(group.index, values, position[group.columns[own]]))
        return Matrix(self.rows, groups, self.levels, self.tail)

    def centred(self, among: Mask | None = None) -> tuple["Matrix", Array]:
        """Take a constant from each column that lies far from zero; give the constants too.

        X'WX would lose the digits that tell a year's square from the year. The caller's
        intercept must absorb the constants. If `among` is given, only the columns it marks change.
        """
        centres = np.zeros(self.width)
        if not self.rows:
            return self, centres
        groups = []
        for group in self.groups:
            own = _centres(group.values)
            if among is not None:
                own *= among[group.columns]
            centres[group.columns] = own
            groups.append(replace(group, values=group.values - own) if own.any() else group)
        if not centres.any():
            return self, centres
        return Matrix(self.rows, groups, self.levels, self.tail), centres

    def magnitudes(self) -> Array:
        """Give the largest absolute value in each column."""
        largest = np.ones(self.width)
        for group in self.groups:
            largest[group.columns] = np.abs(group.values).max(axis=0, initial=0)
        return largest

    def times(self, coefficients: Array) -> Array:
        """Give X b."""
        parts: list[tuple[Array, Index]]
        parts = [(group.values @ coefficients[group.columns], group.index) for group in self.groups]
        if self.levels is not None:
            parts.append((coefficients[self.head :], self.levels))
        result = np.zeros(self.rows)
        for run in chunks(self.rows, _VECTORS_IN_HAND):
            for values, index in parts:
                result[run] += values.take(index[run])
        return result

    def transposed_times(self, vector: Array) -> Array:
        """Give X'v."""
        result = np.empty(self.width)
        for group in self.groups:
            totals = np.bincount(group.index, vector, len(group.values))
            result[group.columns] = totals @ group.values
        if self.levels is not None:
            result[self.head :] = np.bincount(self.levels, vector, self.tail)
        return result

    def grouped_sums(self, weights: Array, sets: Index, count: int) -> Array:
        """Add up the weighted rows within `count` sets, given each row's, as [set, column]."""
        used = np.flatnonzero(weights)
        weights = weights[used]
        sets = sets[used]

        def totals(index: Index, width: int) -> Array | csr_array:
            if count * width > self.rows:  # most sets then lack most of the distinct rows
                return csr_array((weights, (sets, index[used])), shape=(count, width))
            by_pair = np.bincount(sets * width + index[used], weights, count * width)
            return by_pair.reshape(count, width)

        result = np.empty((count, self.width))
        for group in self.groups:
            result[:, group.columns] = totals(group.index, len(group.values)) @ group.values
        if self.levels is not None:
            by_level = totals(self.levels, self.tail)
            result[:, self.head :] = csr_array(by_level).toarray()
        return result

    def gram(self, weights: Array) -> Arrow:
        """Give X'WX, for weights that are not negative."""
        head = np.zeros((self.head, self.head))
        side = np.empty((self.tail, self.head))
        for group in self.groups:
            head[group.columns[:, None], group.columns] = group.gram(weights)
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
        """Give the diagonal of X M X'. A row has one level, so M's arrow is all that counts."""
        result = np.zeros(self.rows) if self.levels is None else middle.tail[self.levels]
        for group in self.groups:
            result += group.quadratic(middle.head[group.columns[:, None], group.columns])
        for left, right, pair in self._pairs:
            block = 2 * middle.head[left.columns[:, None], right.columns]
            result += pair.diagonal(left.values, block, right.values)
        for group, pair in self._level_pairs:
            result += pair.diagonal(None, 2 * middle.side[:, group.columns], group.values)
        return result

    @cached_property
    def _pairs(self) -> list[tuple[_ColumnGroup, _ColumnGroup, SparsePair | RowPair]]:
        """Every two groups, with the means of forming their cross terms."""
        pairs: list[tuple[_ColumnGroup, _ColumnGroup, SparsePair | RowPair]] = []
        for left, right in itertools.combinations(self.groups, 2):
            if _is_gridded(left, self.rows) or _is_gridded(right, self.rows):
                shape = (len(left.values), len(right.values))
                pairs.append((left, right, SparsePair(left.index, right.index, shape)))
            else:
                pairs.append((left, right, RowPair(left.index, right.index)))
        return pairs

    @cached_property
    def _level_pairs(self) -> list[tuple[_ColumnGroup, SparsePair]]:
        """Every group, with the means of forming its cross terms with the tail."""
        if self.levels is None:
            return []
        return [
            (group, SparsePair(self.levels, group.index, (self.tail, len(group.values))))
            for group in self.groups
        ]


def _centres(values: Array) -> Array:
    """Give the middle of each column that lies far from zero, and 0 for the others."""
    # The first and last rows rule out most columns, and spare a pass over them.
    first = values[0]
    candidates = np.flatnonzero(np.abs(values[-1] - first) < np.abs(first) / _FAR_RATIO)
    low = values[:, candidates].min(axis=0)
    high = values[:, candidates].max(axis=0)
    far = high - low < np.abs(low) / _FAR_RATIO
    # A column that varies by rounding error alone is a constant, and must look like one.
    far &= high - low > _ROUNDING_SHARE * np.abs(low)
    centres = np.zeros(len(first))
    centres[candidates[far]] = (low + high)[far] / 2
    return centres


def _is_gridded(group: _ColumnGroup, rows: int) -> bool:
    """Say whether the group's distinct rows are used twice or more, on average."""
    return 2 * len(group.values) <= rows


def _merge(groups: list[_ColumnGroup], rows: int) -> list[_ColumnGroup]:
    """Join groups that one index can serve, so that there are fewer cross terms to form."""
    gridded = [group for group in groups if _is_gridded(group, rows)]
    ungridded = [group for group in groups if not _is_gridded(group, rows)]
    if len(ungridded) > 1 and sum(group.values.size for group in ungridded) < _MAX_JOINED:
        every_row = _ColumnGroup(np.arange(rows), np.empty((rows, 0)), np.arange(0))
        ungridded = [_join(every_row, ungridded)]
    return ungridded + _merge_nested(gridded)


def _merge_nested(groups: list[_ColumnGroup]) -> list[_ColumnGroup]:
    """Join each group to a longer one whose index decides its own, as trend decides month."""
    hosts: list[_HostGroup] = []
    for group in sorted(groups, key=lambda group: -len(group.values)):
        # The shortest host that will do.
        host = next((host for host in reversed(hosts) if host.decides(group)), None)
        if host is None:
            hosts.append(_HostGroup(group))
        else:
            host.guests.append(group)
    return [_join(host.group, host.guests) for host in hosts]


class _HostGroup:
    """A group, and the guests that are to share its index."""

    def __init__(self, group: _ColumnGroup) -> None:
        self.group = group
        self.guests: list[_ColumnGroup] = []
        self._examples = representatives(group.index, len(group.values))

    def decides(self, other: _ColumnGroup) -> bool:
        """Say whether rows that agree in this group's index always agree in the other's."""
        return np.array_equal(other.index[self._examples][self.group.index], other.index)


def _join(host: _ColumnGroup, guests: list[_ColumnGroup]) -> _ColumnGroup:
    """Put the guests' columns beside the host's, under the host's index."""
    if not guests:
        return host
    examples = representatives(host.index, len(host.values))
    columns = np.concatenate([group.columns for group in (host, *guests)])
    values = np.empty((len(examples), len(columns)))
    for part in chunks(*values.shape):
        beside = [guest.values[guest.index[examples[part]]] for guest in guests]
        values[part] = np.hstack([host.values[part], *beside])
    return _ColumnGroup(host.index, values, columns)
