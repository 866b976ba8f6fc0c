"""One block of delimited text parsed by Arrow, with the true line of every record."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from catchgrid_etl.arrays import Index
from catchgrid_etl.reader import arrays
from catchgrid_etl.reader.arrays import Strings

# A row added after the block. If it does not come out as a row, a quote was still open.
_END = "\x1fend of block\x1f"
# The usual number of fields is judged from this many lines, within this many bytes.
_SAMPLE_LINES = 30
_SAMPLE_BYTES = 65536


class OddRecord(NamedTuple):
    """A record with another number of fields than was asked for, and its line in the block."""

    line: int
    text: str


@dataclass
class ParsedBlock:
    """A block's records. Lines count from 0 at the top of the block.

    Attributes:
        columns: The cells of the records that have the expected number of fields.
        lines: The first line of each of those.
        odd: The other records.
        multiline: The first and last lines of each record that holds a quoted line break.
        line_count: The lines that whole records take up; any more lie inside an open quote.
        closed: Whether every quote is closed by the end of the block.
    """

    columns: list[Strings]
    lines: Index
    odd: list[OddRecord]
    multiline: list[tuple[int, int]]
    line_count: int
    closed: bool


def split_record(text: str, delimiter: str) -> list[str]:
    """Split one record into fields. Unlike the csv module, this allows a field of any length."""
    if '"' not in text:
        return text.split(delimiter)
    mark = re.escape(delimiter)
    # After each delimiter: perhaps a quoted part, in which "" is a quote, and then the rest.
    fields = re.findall(rf'{mark}(?: *"((?:[^"]|"")*+)"?)?([^{mark}]*)', delimiter + text)
    return [inside.replace('""', '"') + outside for inside, outside in fields]


def usual_width(block: bytes, delimiter: str) -> int:
    """Find the commonest number of fields in a block's first lines; the smaller of a tie."""
    lines = block[:_SAMPLE_BYTES].decode(errors="replace").split("\n")[:_SAMPLE_LINES]
    widths = Counter(len(split_record(line, delimiter)) for line in lines if line)
    return max(widths, key=lambda width: (widths[width], -width), default=0)


def parse(block: bytes, delimiter: str, width: int) -> ParsedBlock:
    """Parse whole lines, each ended by "\\n", as records of `width` fields."""
    columns, odd_texts = _read(block, delimiter, width)
    rows = len(columns[0])
    closed = rows > 0 and columns[0][rows - 1].as_py() == _END
    # The last record is either the added row or the unfinished one, and is not data.
    last = rows + len(odd_texts) - 1
    regular = np.ones(last + 1, np.bool_)
    regular[list(odd_texts)] = False

    # Arrow counts records, not lines. The two differ only where a cell holds a line break.
    line_counts = np.ones(last + 1, np.int64)
    if not closed or last != _count_lines(block):
        breaks = [text.count("\n") for text in odd_texts.values()]
        line_counts[~regular] += np.array(breaks, np.int64)
        for column in columns:
            if b"\n" in arrays.content(column):
                line_counts[regular] += arrays.values(pc.count_substring(column, "\n"), np.int32, 0)
    starts = np.cumsum(line_counts) - line_counts

    lines = starts[:last][regular[:last]]
    odd_texts.pop(last, None)
    multiline = np.flatnonzero(line_counts[:last] > 1)
    return ParsedBlock(
        columns=[column.slice(0, len(lines)) for column in columns],
        lines=lines,
        odd=[OddRecord(int(starts[record]), text) for record, text in odd_texts.items()],
        multiline=[(int(starts[record]), int(starts[record + 1]) - 1) for record in multiline],
        line_count=int(starts[last]),
        closed=closed,
    )


def _count_lines(block: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))


def _read(block: bytes, delimiter: str, width: int) -> tuple[list[Strings], dict[int, str]]:
    """Have Arrow read the block and the end row. Give the columns, and odd records by number."""
    odd: dict[int, str] = {}

    def set_aside(row: Any) -> str:
        odd[row.number - 1] = row.text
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
    return [_in_one_piece(column) for column in table.columns], odd


def _in_one_piece(column: Any) -> Strings:
    if column.num_chunks == 1:
        return column.chunk(0)
    return pa.concat_arrays([arrays.strings([]), *column.chunks])
