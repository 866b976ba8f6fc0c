"""A batch of rows on its way in, with the bad ones marked and the reason for each."""

from collections.abc import Callable

import numpy as np

from catchgrid_etl.arrays import Array, Mask
from catchgrid_etl.reader import Batch, Table, arrays
from catchgrid_etl.reader.arrays import Strings
from catchgrid_etl.reader.dates import Moments
from catchgrid_etl.reader.source import quoted


class Rows:
    """A batch of a table's rows. `keep` marks those that no check has rejected so far.

    Read and check every column first, and only then store the rows that `keep` marks.
    """

    def __init__(self, table: Table, batch: Batch) -> None:
        self.batch = batch
        self.header = table.header
        self.lines = batch.lines
        self.keep: Mask = np.ones(len(batch), np.bool_)
        # Line, text and reason.
        self.rejected: list[tuple[int, str, str]] = list(batch.ragged)

    def __len__(self) -> int:
        return len(self.batch)

    def narrow(self, wanted: Mask) -> None:
        """Go on with only some of the rows. The caller must account for the others."""
        self.batch = self.batch.with_rows(np.flatnonzero(wanted))
        self.lines = self.batch.lines
        self.keep = self.keep[wanted]

    def text(self, column: int) -> Strings:
        return self.batch.text(column)

    def number(self, column: int) -> Array:
        """Read a column as numbers, NaN where blank, and reject rows that hold anything else."""
        values, bad = self.batch.number(column)

        def reason(row: int) -> str:
            return f"{self.cell(column, row)}; {self.batch.number_mend(column, row)}"

        self.reject_each(bad, reason)
        return values

    def date(self, column: int) -> Moments:
        """Read a column as dates, NaT where blank, and reject rows that hold anything else."""
        values, bad = self.batch.date(column)
        self.reject(bad, column, "it must be a date, such as 2024-01-31")
        return values

    def require(self, column: int) -> None:
        """Reject the rows in which a column is blank."""
        self.reject(~arrays.present(self.text(column)), column, "every row needs one")

    def reject(self, bad: Mask, column: int, mend: str) -> None:
        """Set rows aside, as in: QuadID is "5"; ICCAT quadrants are 1 to 4."""
        self.reject_each(bad, lambda row: f"{self.cell(column, row)}; {mend}")

    def reject_each(self, bad: Mask, reason: Callable[[int], str]) -> None:
        """Set rows aside, asking for each one's reason. A row keeps its first reason."""
        if not bad.any():
            return
        for row in np.flatnonzero(bad & self.keep).tolist():
            self.rejected.append((int(self.lines[row]), self.batch.row_text(row), reason(row)))
        self.keep = self.keep & ~bad

    def cell(self, column: int, row: int) -> str:
        """Word one cell for a message, such as: QuadID is "5", or Year is blank."""
        value = self.text(column)[row].as_py()
        return f"{self.header[column]} is {'blank' if value is None else quoted(value)}"
