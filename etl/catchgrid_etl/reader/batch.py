"""Some tens of thousands of rows, handed over a column at a time."""

import numpy as np

from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.reader.arrays import Strings, strings
from catchgrid_etl.reader.dates import DateReader, Moments, times_of_day
from catchgrid_etl.reader.decimals import NumberReader
from catchgrid_etl.reader.source import Chunk, csv_line


class Batch:
    """Columns are numbered as in `Table.header`. A batch may hold only ragged rows.

    `lines` gives each row's line or sheet row in the file. `ragged` gives the line, text and reason
    of rows with the wrong number of fields, which are not otherwise in the batch.
    """

    def __init__(self, chunk: Chunk, numbers: NumberReader, dates: DateReader) -> None:
        self._chunk = chunk
        self._numbers = numbers
        self._dates = dates
        self.lines: Index = chunk.lines
        self.ragged = [(line, csv_line(cells), reason) for line, cells, reason in chunk.ragged]

    def __len__(self) -> int:
        return len(self.lines)

    def text(self, column: int) -> Strings:
        """A pyarrow string array, trimmed, null where blank. "NA" stays: it may be Namibia."""
        return self._chunk.text(column)

    def number(self, column: int) -> tuple[Array, Mask]:
        """The values, NaN where blank or bad, and which cells hold something else than a number."""
        return self._numbers.read(self._chunk, column)

    def number_mend(self, column: int, row: int) -> str:
        """What to tell the user of a cell that `number` found bad."""
        return self._numbers.mend(self.text(column)[row].as_py())

    def date(self, column: int) -> tuple[Moments, Mask]:
        """The moments to the second, NaT where blank or bad, and which cells are not dates."""
        return self._dates.read(self._chunk, column)

    def time_of_day(self, column: int) -> tuple[Array, Mask]:
        """Hours from 0 to 24, NaN where blank or bad, and which cells are not times."""
        return times_of_day(self.text(column))

    def short_rows(self, least: int) -> "Batch":
        """The ragged rows that stop early but have `least` fields, with blanks for the rest."""
        width = len(self._chunk.columns)
        short = {
            line: cells for line, cells, _ in self._chunk.ragged if least <= len(cells) < width
        }
        padded = [cells + [""] * (width - len(cells)) for cells in short.values()]
        columns = [strings([cells[column] for cells in padded]) for column in range(width)]
        return Batch(Chunk(columns, np.array([*short], np.int64)), self._numbers, self._dates)

    def row_text(self, row: int) -> str:
        """The row's cells as filed, joined as CSV."""
        return csv_line(self._chunk.cells(int(row)))
