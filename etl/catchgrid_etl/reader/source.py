"""What every container hands to the reader: its first rows, then its cells as text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np
import pyarrow.compute as pc

from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.reader import arrays
from catchgrid_etl.reader.arrays import Strings
from catchgrid_etl.reader.remarks import Remarks
from catchgrid_etl.wording import one_line

# Control characters, other than the tab and the line ends.
_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]")
# What may stand unseen around a value: controls, every width of space, and a byte-order mark.
_PADDING = "".join(map(chr, range(33))) + "\x7f\xa0\u2002\u2003\u2007\u2009\u200b\u202f\u3000\ufeff"
_PRINTABLE = bytes(range(33, 127))
# Control characters, and the lead bytes of the wide spaces in _PADDING.
_SUSPECT = re.compile(rb"[\x00-\x1f\x7f\xc2\xe2\xe3\xef]")
# Ways of writing "no value" where a number or a date belongs.
MISSING = r"(?i)^(na|n/a|#n/a|null|\\N)$"
_LONGEST_QUOTED = 60  # characters of a value that a message shows
_LONGEST_REASON = 100  # characters of another program's complaint that a message shows


class Row(NamedTuple):
    """A row near the top of a source. It spans several lines if a cell holds a line break."""

    line: int
    last_line: int
    cells: list[str]


class Top(NamedTuple):
    """The first rows that hold something, as split by one delimiter ("" in a workbook)."""

    delimiter: str
    rows: list[Row]


class RaggedRow(NamedTuple):
    """A row that cannot be data as it stands, and why, in words for the user."""

    line: int
    cells: list[str]
    reason: str


@dataclass(frozen=True)
class Header:
    """Where the data table lies among a source's rows and fields.

    Attributes:
        names: Of the table's columns, tidied.
        positions: Of those columns among the fields of a row, counting from 0.
        row: The header's whole row, with any cells beside the table.
        delimiter: What parts the fields; "" in a workbook.
    """

    names: tuple[str, ...]
    positions: tuple[int, ...]
    row: Row
    delimiter: str


class Stated(NamedTuple):
    """What a container with types says of a column, beyond its cells.

    Attributes:
        unit: As the file spells it, or empty.
        is_span: Whether it holds durations. They are written as 01:30:00, whatever their unit.
        zone: The time zone by whose clock its instants are written, or empty.
        utc_offset_s: With a zone, how far each row's clock is ahead of UTC.
    """

    unit: str = ""
    is_span: bool = False
    zone: str = ""
    utc_offset_s: Array | None = None

    def with_rows(self, rows: Index) -> "Stated":
        if self.utc_offset_s is None:
            return self
        return self._replace(utc_offset_s=self.utc_offset_s[rows])


@dataclass
class Chunk:
    """Consecutive rows, a column at a time.

    Attributes:
        columns: The cells as they are in the file, untrimmed.
        lines: Each row's line or sheet row in the file, counting from 1.
        ragged: Rows from the same stretch that are not in `columns`.
        typed: For each column, the cells that the file stores as numbers, whose decimal point
            is never in doubt. None for text.
        stated: For each column, what the file says of it. None if it says nothing.
    """

    columns: list[Strings]
    lines: Index
    ragged: list[RaggedRow] = field(default_factory=list)
    typed: list[Mask] | None = None
    stated: list[Stated] | None = None
    _texts: dict[int, Strings] = field(default_factory=dict)

    def text(self, column: int) -> Strings:
        """Give a column trimmed, and null where blank."""
        if column not in self._texts:
            self._texts[column] = trimmed(self.columns[column])
        return self._texts[column]

    def cells(self, row: int) -> list[str]:
        """Give one row's cells, untrimmed."""
        return [column[row].as_py() or "" for column in self.columns]

    def with_columns(self, positions: Sequence[int]) -> "Chunk":
        typed = self.typed and [self.typed[position] for position in positions]
        stated = self.stated and [self.stated[position] for position in positions]
        return Chunk([self.columns[p] for p in positions], self.lines, self.ragged, typed, stated)

    def with_rows(self, rows: Index) -> "Chunk":
        columns = [arrays.take(column, rows) for column in self.columns]
        typed = self.typed and [mask[rows] for mask in self.typed]
        stated = self.stated and [each.with_rows(rows) for each in self.stated]
        return Chunk(columns, self.lines[rows], self.ragged, typed, stated)


class Source(Protocol):
    """A text file, sheet or database table. It can be read from the start any number of times."""

    name: str

    def tops(self) -> list[Top]:
        """Give the first rows, split in each way that might be right."""
        ...

    def chunks(self, header: Header, remarks: Remarks) -> Iterator[Chunk]:
        """Read the rows below the header, with all their fields."""
        ...


def trimmed(texts: Strings) -> Strings:
    """Rid cells of padding and control characters; null where nothing is left."""
    unusual = arrays.content(texts).translate(None, _PRINTABLE)
    if not unusual:
        return texts
    if b' "' in arrays.content(texts):
        # After ", " a parser takes the quotes for part of the value.
        texts = pc.replace_substring_regex(texts, r'^ +"([^"]*)" *$', r"\1")
    if _SUSPECT.search(unusual):
        texts = pc.utf8_trim(texts, _PADDING)
        # Dropping a control character could join two numbers into a third.
        texts = pc.replace_substring_regex(texts, _CONTROLS.pattern, "\ufffd")
    else:
        texts = pc.ascii_trim(texts, " ")
    filled = arrays.values(pc.binary_length(texts), np.int32, 0) > 0
    return texts if filled.sum() == len(texts) - texts.null_count else arrays.only(texts, filled)


def tidy(cell: str) -> str:
    """Put a header cell, or a value for a message, on one line with single spaces."""
    return one_line(cell.strip(_PADDING))


def is_blank(cells: Iterable[str]) -> bool:
    """Say whether cells hold nothing that can be seen."""
    return not tidy("".join(cells))


def quoted(value: str) -> str:
    """Write a value for a message: tidied, cut short if it is long, and in double quotes."""
    value = tidy(value)
    if len(value) > _LONGEST_QUOTED:
        value = value[: _LONGEST_QUOTED - len("...")] + "..."
    return f'"{value}"'


def brief_reason(complaint: str) -> str:
    """Shorten what a library or another program said, to go in brackets in a message."""
    return tidy(complaint)[:_LONGEST_REASON]


def csv_line(cells: Iterable[str]) -> str:
    """Join cells as a line of CSV that is safe to store in PostgreSQL."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerow(_CONTROLS.sub("\ufffd", cell) for cell in cells)
    return out.getvalue()[:-1]
