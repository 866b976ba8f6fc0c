"""Noticing rows that occur twice in a file, from a hash and a year: ten bytes a row."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catchgrid_etl.arrays import Index, Mask
from catchgrid_etl.load import Load
from catchgrid_etl.load.rows import Rows
from catchgrid_etl.reader import arrays

# 2**64 over the golden ratio. Multiplying by it spreads a change of one bit over the higher ones.
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def cell_hashes(rows: Rows) -> list[Index]:
    """Give every column of a batch as numbers that are equal where its cells are."""
    columns: list[Index] = []
    for column in range(len(rows.header)):
        texts, places = arrays.distinct(rows.text(column))
        # Blank cells have the last place.
        hashes = [hash(text) for text in [*texts.to_pylist(), None]]
        columns.append(np.array(hashes, np.int64)[places])
    return columns


def row_hashes(columns: Sequence[NDArray[Any]]) -> NDArray[np.uint64]:
    """Give a number for each row of some eight-byte columns, equal where the rows are."""
    hashes = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        hashes = (hashes ^ column.view(np.uint64)) * _MIXER
        hashes ^= hashes >> np.uint64(32)
    return hashes


class DuplicateRows:
    """Remembers a table's rows, a batch at a time, and then warns if any came again."""

    def __init__(self) -> None:
        self._hashes: list[NDArray[np.uint64]] = []
        self._years: list[NDArray[np.int16]] = []

    def add(self, columns: Sequence[NDArray[Any]], years: Index, keep: Mask) -> None:
        """Remember the rows that `keep` marks, by their values in some eight-byte columns."""
        self._hashes.append(row_hashes(columns)[keep])
        self._years.append(years[keep].astype(np.int16))

    def warn(self, load: Load) -> None:
        """Warn of the rows that repeat an earlier one, if there are any."""
        if not self._hashes:
            return
        in_order = np.concatenate(self._hashes)
        in_order.sort()
        repeats = in_order[1:][in_order[1:] == in_order[:-1]]
        if not len(repeats):
            return
        years: set[int] = set()
        for hashes, batch_years in zip(self._hashes, self._years, strict=True):
            nearest = np.searchsorted(repeats, hashes).clip(max=len(repeats) - 1)
            years.update(np.unique(batch_years[repeats[nearest] == hashes]).tolist())
        load.warn(
            "duplicate-rows",
            "Rows that repeat an earlier row in every value, and are counted again: "
            f"{len(repeats):,}.",
            mend="If the file holds a part twice, remove it and load the file again.",
            rows=len(repeats),
            years=years,
        )
