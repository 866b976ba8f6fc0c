"""A year's effort by cell and month.

A cell-month is named by one whole number, its key: cell id × 12 + month - 1. Keys therefore sort
by cell and then by month.
"""

from typing import NamedTuple

import numpy as np

from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.harmonise.strata import MONTHS, CatchRecords
from catchgrid_etl.harmonise.sums import sum_by


def key_of(cell_id: Index, month: Index) -> Index:
    """Pack cells and months, which run from 1, into keys."""
    return np.asarray(cell_id * MONTHS + month - 1, np.int64)


def keys_of_pieces(pieces: CatchRecords) -> Index:
    """Give the key of each piece's cell-month."""
    return key_of(pieces.column("cell_id"), pieces.column("month"))


def cell_of(key: Index) -> Index:
    """Unpack the cells' ids from keys."""
    return key // MONTHS


def month_of(key: Index) -> Index:
    """Unpack the months, which run from 1, from keys."""
    return key % MONTHS + 1


class CellMonths(NamedTuple):
    """The cell-months in which a fleet has effort in one year, in the analysis's unit.

    Attributes:
        key: Their keys, in rising order.
        reported: The effort in Task II.
        modelled: The effort that the model, or the lenders' pattern, expects.
        raised: The estimate of all effort.
    """

    key: Index
    reported: Array
    modelled: Array
    raised: Array

    @classmethod
    def summed(cls, key: Index, reported: Array, modelled: Array, raised: Array) -> "CellMonths":
        """Add up the entries that have the same key."""
        keys, group = np.unique(key, return_inverse=True)
        return cls(
            keys,
            sum_by(group, reported, len(keys)),
            sum_by(group, modelled, len(keys)),
            sum_by(group, raised, len(keys)),
        )

    @classmethod
    def empty(cls) -> "CellMonths":
        return cls(np.zeros(0, np.int64), np.zeros(0), np.zeros(0), np.zeros(0))

    def plus(self, other: "CellMonths") -> "CellMonths":
        return CellMonths.summed(
            np.concatenate([self.key, other.key]),
            np.concatenate([self.reported, other.reported]),
            np.concatenate([self.modelled, other.modelled]),
            np.concatenate([self.raised, other.raised]),
        )

    @property
    def added(self) -> Array:
        return self.raised - self.reported
