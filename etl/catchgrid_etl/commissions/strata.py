"""Task II rows with their catches, in memory and on their way into raw.task2_stratum."""

from collections import Counter
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from catchgrid_etl.arrays import Index, Mask
from catchgrid_etl.commissions.columns import array_literals, arrow_table
from catchgrid_etl.load import Load
from catchgrid_etl.postgres import scalar

# The columns of raw.task2_stratum, but for the id and the catches, in the least room they need.
_STORED = {
    "effort": np.float64,
    "effort2": np.float64,
    "slice_id": np.int32,
    "series_id": np.int32,
    "place_id": np.int32,
    "line": np.int32,
    "first_month": np.int8,
    "last_month": np.int8,
    "withheld": np.int8,
}
# Rows with one effort may be parts of one record if they differ in school type, in species or in
# giving the numbers of a record whose weights are on another row.
_PARTS = {"gives_numbers": np.int8, "school": np.int32, "species": np.int32}
# A row, an item and a portion are packed into one number, in that order from the high bits.
_ITEM_BITS = 24
_PORTION_BITS = 2

# Columns of one length, by name.
NamedArrays = dict[str, NDArray[Any]]


class Portion(IntEnum):
    """Which of a stratum's fish of one species an entry holds. Each portion is stored apart.

    So a weight and a number that are stored side by side are always of the same fish.
    """

    WHOLE = 0
    WEIGHED = 1  # and not counted, though others may be
    COUNTED = 2  # and not weighed


class Strata(NamedTuple):
    """Some Task II rows.

    Attributes:
        rows: The stored columns of each row, and the codes of `BatchCatches.parts`.
        catches: An entry for each positive catch: `row`, a position in `rows`; `item`, an id of
            raw.catch_item; `portion`, a `Portion`; `kg`; and `number`.
    """

    rows: NamedArrays
    catches: NamedArrays

    @classmethod
    def of(cls, rows: NamedArrays, catches: NamedArrays) -> "Strata":
        """Make strata from columns of any numeric type."""
        types = {**_STORED, **_PARTS}
        return cls({name: rows[name].astype(kind) for name, kind in types.items()}, catches)

    @classmethod
    def concatenated(cls, parts: Sequence["Strata"]) -> "Strata":
        """Put several sets of strata end to end."""
        rows = _end_to_end([part.rows for part in parts])
        catches = _end_to_end([part.catches for part in parts])
        starts = np.cumsum([0, *(part.size for part in parts[:-1])])
        catches["row"] += np.repeat(starts, [len(part.catches["row"]) for part in parts])
        return cls(rows, catches)

    @property
    def size(self) -> int:
        return len(self.rows["line"])

    def where(self, keep: Mask) -> "Strata":
        """Take the marked rows, with their catches."""
        if keep.all():
            return self
        catches = _taken(self.catches, np.flatnonzero(keep[self.catches["row"]]))
        new_position = np.cumsum(keep) - 1
        catches["row"] = new_position[catches["row"]]
        return Strata(_taken(self.rows, np.flatnonzero(keep)), catches)

    def split(self, labels: NDArray[np.uint8]) -> Iterator[tuple[int, "Strata"]]:
        """Yield each label with its rows, in their order. One sort is quicker than many `where`."""
        order = np.argsort(labels, kind="stable")
        rows = _taken(self.rows, order)
        new_position = np.empty_like(order)
        new_position[order] = np.arange(len(order))
        catch_labels = labels[self.catches["row"]]
        catches = _taken(self.catches, np.argsort(catch_labels, kind="stable"))

        row_counts = np.bincount(labels)
        catch_counts = np.bincount(catch_labels, minlength=len(row_counts))
        row_start = 0
        catch_start = 0
        for label in np.flatnonzero(row_counts).tolist():
            row_end = row_start + row_counts[label]
            catch_end = catch_start + catch_counts[label]
            own_catches = _taken(catches, slice(catch_start, catch_end))
            own_catches["row"] = new_position[own_catches["row"]] - row_start
            yield label, Strata(_taken(rows, slice(row_start, row_end)), own_catches)
            row_start = row_end
            catch_start = catch_end

    def merged(self, groups: Index, leaders: Index) -> "Strata":
        """Make one row of each group: that of its leader, with the catches of all its rows.

        `groups` has each row's group, and `leaders` has a row's position for each group.
        """
        catches = self.catches | {"row": groups[self.catches["row"]]}
        return Strata(_taken(self.rows, leaders), catches)


def _taken(columns: NamedArrays, positions: Index | slice) -> NamedArrays:
    return {name: column[positions] for name, column in columns.items()}


def _end_to_end(tables: Sequence[NamedArrays]) -> NamedArrays:
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


class StrataStore:
    """Writes a load's strata. `sizes` counts them by slice id."""

    def __init__(self, load: Load) -> None:
        self._load = load
        self._last_id: int = scalar(
            load.connection, "SELECT coalesce(max(id), 0) FROM raw.task2_stratum"
        )
        self.sizes: Counter[int] = Counter()

    def add(self, strata: Strata) -> None:
        """Give each row an id and copy it into raw.task2_stratum."""
        if not strata.size:
            return
        slices, sizes = np.unique(strata.rows["slice_id"], return_counts=True)
        self.sizes.update(dict(zip(slices.tolist(), sizes.tolist(), strict=True)))
        columns = {name: strata.rows[name] for name in _STORED} | _catch_arrays(strata)
        columns["id"] = self._last_id + 1 + np.arange(strata.size)
        self._last_id += strata.size
        self._load.copy(("raw.task2_stratum", arrow_table(columns)))


def _catch_arrays(strata: Strata) -> dict[str, Any]:
    """Write each row's items, and their weights and numbers, as three arrays in step.

    An array is null for a row that has nothing to put in it.
    """
    catches = strata.catches
    packed = (catches["row"] << _ITEM_BITS) + catches["item"]
    packed = (packed << _PORTION_BITS) + catches["portion"]
    distinct, element = np.unique(packed, return_inverse=True)
    distinct >>= _PORTION_BITS
    row = distinct >> _ITEM_BITS
    item = distinct & (2**_ITEM_BITS - 1)
    kg = np.bincount(element, catches["kg"], len(distinct))
    number = np.bincount(element, catches["number"], len(distinct))

    def rows_with(amount: NDArray[Any]) -> Mask:
        return np.asarray(np.bincount(row[amount > 0], minlength=strata.size) > 0)

    return {
        "items": array_literals(item, row, rows_with(kg + number)),
        "kg": array_literals(kg, row, rows_with(kg)),
        "number": array_literals(number, row, rows_with(number)),
    }
