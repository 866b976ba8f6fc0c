"""One block of delimited text parsed by Arrow, with the true line of every record."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from catchgrid_etl.arrays import Index
from catchgrid_etl.reader import arrays
from catchgrid_etl.reader.arrays import Strings

# A row added after the block. If it does not come out as a row, a quote was still open.
_END = "\x1fend of block\x1f"


@dataclass
class Records:
    """Lines count from 0 at the top of the block."""

    columns: list[Strings]
    lines: Index
    # The line and text of records with another number of fields than `columns`.
    odd: list[tuple[int, str]]
    # First and last lines of records that hold a quoted line break.
    long: list[tuple[int, int]]
    # The lines that whole records take up; any further ones lie inside an open quote.
    line_count: int
    closed: bool


def split_record(text: str, delimiter: str) -> list[str]:
    """The fields of one record. Unlike the csv module, this has no limit on a field's length."""
    if '"' not in text:
        return text.split(delimiter)
    mark = re.escape(delimiter)
    fields = re.findall(rf'{mark}(?: *"((?:[^"]|"")*+)"?)?([^{mark}]*)', delimiter + text)
    return [inside.replace('""', '"') + outside for inside, outside in fields]


def usual_width(block: bytes, delimiter: str) -> int:
    """The commonest number of fields in the first lines of a block."""
    lines = block[:65536].decode(errors="replace").split("\n")[:30]
    widths = Counter(len(split_record(line, delimiter)) for line in lines if line)
    return max(widths, key=lambda width: (widths[width], -width), default=0)


def parse(block: bytes, delimiter: str, width: int) -> Records:
    """Parse whole lines, each ended by "\\n"."""
    columns, odd = _read(block, delimiter, width)
    rows = len(columns[0])
    closed = rows > 0 and columns[0][rows - 1].as_py() == _END
    regular = np.ones(rows + len(odd), np.bool_)
    regular[[record for record, _ in odd]] = False
    spans = np.ones(len(regular), np.int64)
    if not closed or len(regular) - 1 != _count_lines(block):
        spans[~regular] += np.array([text.count("\n") for _, text in odd], np.int64)
        for column in columns:
            if b"\n" in arrays.content(column):
                spans[regular] += arrays.values(pc.count_substring(column, "\n"), np.int32, 0)
    starts = np.cumsum(spans) - spans
    # The last record is either the added row or the unfinished one.
    last = len(regular) - 1
    lines = starts[:last][regular[:last]]
    return Records(
        columns=[column.slice(0, len(lines)) for column in columns],
        lines=lines,
        odd=[(int(starts[record]), text) for record, text in odd if record != last],
        long=[(int(starts[r]), int(starts[r + 1]) - 1) for r in np.flatnonzero(spans[:last] > 1)],
        line_count=int(starts[last]),
        closed=closed,
    )


def _count_lines(block: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))


def _read(block: bytes, delimiter: str, width: int) -> tuple[list[Strings], list[tuple[int, str]]]:
    odd: list[tuple[int, str]] = []

    def set_aside(row: Any) -> str:
        odd.append((row.number - 1, row.text))
        return "skip"

    data = block + (_END + delimiter * (width - 1) + "\n").encode()
    names = [str(position) for position in range(width)]
    table = arrow_csv.read_csv(
        pa.BufferReader(data),
        # Arrow numbers the rows that it sets aside only when it works in one thread.
        arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
        arrow_csv.ParseOptions(
            delimiter=delimiter,
            newlines_in_values=True,
            ignore_empty_lines=False,
            invalid_row_handler=set_aside,
        ),
        arrow_csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.string()),
            null_values=[""],
            strings_can_be_null=True,
            check_utf8=False,
        ),
    )
    return [_whole(column) for column in table.columns], odd


def _whole(column: Any) -> Strings:
    if column.num_chunks == 1:
        return column.chunk(0)
    return pa.concat_arrays([arrays.strings([]), *column.chunks])
