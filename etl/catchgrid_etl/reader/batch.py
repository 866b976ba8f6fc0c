"""Some tens of thousands of rows, handed over a column at a time."""

from copy import copy

import numpy as np

from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.reader.arrays import Strings, strings, take
from catchgrid_etl.reader.dates import DateReader, Moments, written_offsets_s
from catchgrid_etl.reader.decimals import NumberReader
from catchgrid_etl.reader.source import Chunk, Stated, csv_line


class Batch:
    """Some of a table's rows. Columns are numbered as in `Table.header`, and rows from 0.

    Attributes:
        lines: Each row's line or sheet row in the file.
        ragged: The line, text and reason of each row that cannot be data, as when it has the
            wrong number of fields. These are not otherwise in the batch, which may have no others.
    """

    def __init__(self, chunk: Chunk, numbers: NumberReader, dates: DateReader) -> None:
        self._chunk = chunk
        self._numbers = numbers
        self._dates = dates
        self._added: dict[int, tuple[Strings, Array]] = {}
        self.lines: Index = chunk.lines
        self.ragged = [(line, csv_line(cells), reason) for line, cells, reason in chunk.ragged]

    def __len__(self) -> int:
        return len(self.lines)

    def text(self, column: int) -> Strings:
        """Give a column as Arrow text, trimmed, null where blank. "NA" stays: it may be Namibia."""
        if column in self._added:
            return self._added[column][0]
        return self._chunk.text(column)

    def number(self, column: int) -> tuple[Array, Mask]:
        """Read a column's numbers, NaN where blank or bad, and mark the bad cells."""
        if column in self._added:
            return self._added[column][1], np.zeros(len(self), np.bool_)
        return self._numbers.read(self._chunk, column)

    def number_mend(self, column: int, row: int) -> str:
        """Say what to tell the user of a cell that `number` found bad."""
        return self._numbers.mend(self.text(column)[row].as_py())

    def date(self, column: int) -> tuple[Moments, Mask]:
        """Read a column's dates to the second, NaT where blank or bad, and mark the bad cells."""
        return self._dates.read(self._chunk, column)

    def stated(self, column: int) -> Stated:
        """Give what the container says of a column, such as its unit."""
        if column in self._added or not self._chunk.stated:
            return Stated()
        return self._chunk.stated[column]

    def utc_offset_s(self, column: int) -> Array:
        """Tell how far the clock in each cell is ahead of UTC; NaN where the file does not say."""
        stored_s = self.stated(column).utc_offset_s
        return written_offsets_s(self.text(column)) if stored_s is None else stored_s

    def time_of_day(self, column: int) -> tuple[Array, Mask]:
        """Read a column's hours, 0 to 24, NaN where blank or bad, and mark the bad cells."""
        return self._dates.times_of_day(self._chunk, column)

    def add_numbers(self, texts: Strings, numbers: Array) -> None:
        """Put a column that was worked out after the others. `text` and `number` can read it."""
        self._added[len(self._chunk.columns) + len(self._added)] = (texts, numbers)

    def with_rows(self, rows: Index) -> "Batch":
        """Make a batch of some of the rows, given by position."""
        batch = copy(self)
        batch._chunk = self._chunk.with_rows(rows)
        batch.lines = batch._chunk.lines
        batch._added = {
            column: (take(texts, rows), numbers[rows])
            for column, (texts, numbers) in self._added.items()
        }
        return batch

    def short_rows(self, least: int) -> "Batch":
        """Make a batch of the ragged rows that stop early but have `least` fields or more.

        The fields that they lack are blank.
        """
        width = len(self._chunk.columns)
        short = [row for row in self._chunk.ragged if least <= len(row.cells) < width]
        padded = [row.cells + [""] * (width - len(row.cells)) for row in short]
        columns = [strings([cells[column] for cells in padded]) for column in range(width)]
        lines = np.array([row.line for row in short], np.int64)
        return Batch(Chunk(columns, lines), self._numbers, self._dates)

    def row_text(self, row: int) -> str:
        """Give the row's cells as filed, joined as CSV."""
        return csv_line(self._chunk.cells(int(row)))
