"""Task II rows with their catches, in memory and on their way into raw.task2_stratum."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from catchgrid_etl.arrays import Index, Mask
from catchgrid_etl.commissions.columns import array_literals, kept_table
from catchgrid_etl.load import Load
from catchgrid_etl.postgres import scalar

# The columns of raw.task2_stratum, but for the id and the catches.
_STORED = [
    ("effort", "f8"),
    ("effort2", "f8"),
    *((name, "i4") for name in ("slice_id", "series_id", "place_id", "line")),
    *((name, "i1") for name in ("first_month", "last_month", "withheld")),
]
# Rows with one effort may be parts of one record if they differ in school type, in species or in
# giving the numbers of a record whose weights are on another row.
_PARTS = [("gives_numbers", "i1"), ("school", "i4"), ("species", "i4")]

Columns = dict[str, NDArray[Any]]


class Strata(NamedTuple):
    """`catches` has `row` (a place in `rows`), `item` (of raw.catch_item), `kg` and `number`."""

    rows: Columns
    catches: Columns

    @classmethod
    def of(cls, rows: Columns, catches: Columns) -> "Strata":
        return cls({name: rows[name].astype(kind) for name, kind in (*_STORED, *_PARTS)}, catches)

    @property
    def size(self) -> int:
        return len(self.rows["line"])

    def where(self, keep: Mask) -> "Strata":
        if keep.all():
            return self
        kept = np.flatnonzero(keep[self.catches["row"]])
        catches = _taken(self.catches, kept)
        catches["row"] = (np.cumsum(keep) - 1)[catches["row"]]
        return Strata(_taken(self.rows, np.flatnonzero(keep)), catches)

    def split(self, labels: NDArray[np.uint8]) -> Iterator[tuple[int, "Strata"]]:
        """The rows of each label, in their order."""
        order = np.argsort(labels, kind="stable")
        place = np.empty_like(order)
        place[order] = np.arange(len(order))
        catch_labels = labels[self.catches["row"]]
        catches = _taken(self.catches, np.argsort(catch_labels, kind="stable"))
        rows = _taken(self.rows, order)
        start = catch_start = 0
        ends = (np.cumsum(np.bincount(each, minlength=256)) for each in (labels, catch_labels))
        for label, (end, catch_end) in enumerate(zip(*ends, strict=True)):
            if end > start:
                part = _taken(catches, slice(catch_start, catch_end))
                part["row"] = place[part["row"]] - start
                yield label, Strata(_taken(rows, slice(start, end)), part)
            start, catch_start = end, catch_end

    def merged(self, groups: Index, leaders: Index) -> "Strata":
        """A row for each group: that of its leader, with the catches of all its rows."""
        return Strata(
            _taken(self.rows, leaders), self.catches | {"row": groups[self.catches["row"]]}
        )


def _taken(columns: Columns, places: Index | slice) -> Columns:
    return {name: column[places] for name, column in columns.items()}


class StrataStore:
    """Writes a load's strata, and counts them by slice."""

    def __init__(self, load: Load) -> None:
        self._load = load
        self._last_id: int = scalar(
            load.connection, "SELECT coalesce(max(id), 0) FROM raw.task2_stratum"
        )
        self.sizes: Counter[int] = Counter()

    def add(self, strata: Strata) -> None:
        if not strata.size:
            return
        slices, sizes = np.unique(strata.rows["slice_id"], return_counts=True)
        self.sizes.update(dict(zip(slices.tolist(), sizes.tolist(), strict=True)))
        columns = {name: strata.rows[name] for name, _ in _STORED} | _catch_arrays(strata)
        columns["id"] = self._last_id + 1 + np.arange(strata.size)
        self._last_id += strata.size
        self._load.copy(("raw.task2_stratum", kept_table(columns, np.ones(strata.size, np.bool_))))


def _catch_arrays(strata: Strata) -> dict[str, Any]:
    """One element for each of a row's items, with its weight and number side by side."""
    catches = strata.catches
    keys, places = np.unique((catches["row"] << 32) + catches["item"], return_inverse=True)
    owners = keys >> 32
    kg, number = (np.bincount(places, catches[name], len(keys)) for name in ("kg", "number"))

    def holding(amount: Any) -> Mask:
        held: Mask = np.bincount(owners[amount > 0], minlength=strata.size) > 0
        return held

    return {
        "items": array_literals(keys & 0xFFFFFFFF, owners, holding(kg + number)),
        "kg": array_literals(kg, owners, holding(kg)),
        "number": array_literals(number, owners, holding(number)),
    }
