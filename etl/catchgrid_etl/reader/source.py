"""What every container hands to the reader: its first rows, then its cells as text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np
import pyarrow.compute as pc

from catchgrid_etl.arrays import Index, Mask
from catchgrid_etl.reader import arrays
from catchgrid_etl.reader.arrays import Strings
from catchgrid_etl.reader.remarks import Remarks

_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]")
_PADDING = "".join(map(chr, range(33))) + "\x7f\xa0\u2002\u2003\u2007\u2009\u200b\u202f\u3000\ufeff"
_PRINTABLE = bytes(range(33, 127))
# Control characters, and the lead bytes of the wide spaces in _PADDING.
_SUSPECT = re.compile(rb"[\x00-\x1f\x7f\xc2\xe2\xe3\xef]")
# Ways of writing "no value" where a number or a date belongs.
MISSING = r"(?i)^(na|n/a|#n/a|null|\\N)$"


class Row(NamedTuple):
    line: int
    last_line: int
    cells: list[str]


class Top(NamedTuple):
    """The first rows that hold something, as split by one delimiter ("" in a workbook)."""

    delimiter: str
    rows: list[Row]


@dataclass(frozen=True)
class Header:
    """Where the data table lies among a source's rows and fields."""

    names: tuple[str, ...]
    positions: tuple[int, ...]
    row: Row
    delimiter: str


@dataclass
class Chunk:
    """Consecutive rows, untrimmed, a column at a time."""

    columns: list[Strings]
    lines: Index
    ragged: list[tuple[int, list[str], str]] = field(default_factory=list)
    # Per column, the cells that a workbook stores as numbers: their point is never in doubt.
    typed: list[Mask] | None = None
    _texts: dict[int, Strings] = field(default_factory=dict)

    def text(self, column: int) -> Strings:
        if column not in self._texts:
            self._texts[column] = trimmed(self.columns[column])
        return self._texts[column]

    def cells(self, row: int) -> list[str]:
        return [column[row].as_py() or "" for column in self.columns]

    def with_columns(self, positions: Sequence[int]) -> "Chunk":
        typed = self.typed and [self.typed[position] for position in positions]
        return Chunk([self.columns[p] for p in positions], self.lines, self.ragged, typed)

    def with_rows(self, rows: Index) -> "Chunk":
        columns = [arrays.take(column, rows) for column in self.columns]
        typed = self.typed and [mask[rows] for mask in self.typed]
        return Chunk(columns, self.lines[rows], self.ragged, typed)


class Source(Protocol):
    """A text file, sheet or database table. It can be read from the start any number of times."""

    name: str

    def tops(self) -> list[Top]: ...

    def chunks(self, header: Header, remarks: Remarks) -> Iterator[Chunk]: ...


def trimmed(texts: Strings) -> Strings:
    """Cells without padding or control characters, null where nothing is left."""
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
    """A header cell or a value for a message: one line, single spaces."""
    return " ".join(_CONTROLS.sub(" ", cell).strip(_PADDING).split())


def quoted(value: str) -> str:
    value = tidy(value)
    return f'"{value}"' if len(value) <= 60 else f'"{value[:57]}..."'


def csv_line(cells: Iterable[str]) -> str:
    """Cells joined as CSV, safe to store in PostgreSQL."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerow(_CONTROLS.sub("\ufffd", cell) for cell in cells)
    return out.getvalue()[:-1]
