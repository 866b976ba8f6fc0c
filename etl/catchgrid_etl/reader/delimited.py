"""Delimited text as a source of rows."""

import csv
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import arrays, limits, records
from catchgrid_etl.reader.decoding import line_blocks
from catchgrid_etl.reader.remarks import Remarks
from catchgrid_etl.reader.source import Chunk, Header, RaggedRow, Row, Top, is_blank, quoted
from catchgrid_etl.reader.streams import Stream

_DELIMITERS = ",;\t|"
# The header is looked for in about this much text, and in at least half of it.
_TOP_BYTES = limits.MB // 4
# Text is read this much at a time, so that a file's length hardly affects memory.
_BLOCK_BYTES = 8 * limits.MB
# These bound a batch where lines are short. An empty line still takes a cell in every column.
_BLOCK_LINES = 100_000
_BLOCK_CELLS = 10_000_000
# Rows are parsed at up to twice the header's width and this many fields more, since
# spreadsheets leave empty fields at the ends of rows. A judgement.
_MOST_EXTRA_FIELDS = 100
# Enough of a line for a message to show how it begins.
_OPENING_BYTES = 200

# A row's line in the file, and its cells.
_SplitRow = tuple[int, list[str]]


@dataclass
class Delimited:
    """A `Source` of text. `encoding` is the user's --encoding, if one was given."""

    name: str
    stream: Stream
    encoding: str | None = None

    def tops(self) -> list[Top]:
        """Split the first rows by each delimiter that occurs in them."""
        text = b""
        for block in line_blocks(self.stream, _TOP_BYTES, self.encoding, Remarks()):
            text += block
            if len(text) >= _TOP_BYTES // 2:
                break
        lines = [line + "\n" for line in text.decode().split("\n")]
        delimiters = [mark for mark in _DELIMITERS if mark.encode() in text] or [","]
        return [Top(mark, _top_rows(lines, mark)) for mark in delimiters]

    def chunks(self, header: Header, remarks: Remarks) -> Iterator[Chunk]:
        """Read the rows below the header. Truncation may come to light only at the end."""
        line = header.row.last_line + 1  # the file's line on which the block starts
        unfinished = b""  # a record whose quote was still open at the end of the last block
        for block in self._blocks(header, remarks):
            only_empty_lines = block.count(b"\n") == len(block)
            if only_empty_lines and not unfinished:
                line += len(block)
                continue
            has_line_end = block.endswith(b"\n")
            block = unfinished + (block if has_line_end else block + b"\n")
            parsed = records.parse(block, header.delimiter, _width(block, header))
            self._check_quotes(block, parsed, header, line)
            chunk = self._chunk(parsed, header, line, remarks)
            if not has_line_end and parsed.closed and block.strip():
                self._check_last_row(parsed, header, line, remarks)
            line += parsed.line_count
            unfinished = b"" if parsed.closed else block.split(b"\n", parsed.line_count)[-1]
            if len(unfinished) > limits.LINE_BYTES:
                break
            yield chunk
        if unfinished:
            raise InputError(
                f"{self.name}, line {line}: a quote is never closed in {_opening(unfinished)}; "
                "the file is truncated, or the quote is a stray one to remove."
            )

    def _blocks(self, header: Header, remarks: Remarks) -> Iterator[bytes]:
        """Read the text below the header, in blocks of whole lines and not too many of them."""
        to_skip = header.row.last_line
        most_lines = min(_BLOCK_LINES, _BLOCK_CELLS // len(header.row.cells))
        for block in line_blocks(self.stream, _BLOCK_BYTES, self.encoding, remarks):
            line_ends = np.flatnonzero(np.frombuffer(block, np.uint8) == ord("\n")) + 1
            if to_skip > len(line_ends):
                to_skip -= len(line_ends)
                continue
            start = int(line_ends[to_skip - 1]) if to_skip else 0
            cuts = line_ends[to_skip + most_lines - 1 :: most_lines]
            for end in [*cuts, len(block)]:
                if end > start:
                    yield block[start:end]
                start = end
            to_skip = 0

    def _chunk(
        self, parsed: records.ParsedBlock, header: Header, first_line: int, remarks: Remarks
    ) -> Chunk:
        """Make a block's chunk. A row of an unusual width is put back, or called ragged."""
        width = len(header.row.cells)
        unusual = [self._split(record, header, first_line) for record in parsed.odd]
        chunk, overfull = _without_overfull(Chunk(parsed.columns, parsed.lines + first_line), width)
        sound = []
        for line, cells in sorted(unusual + overfull):
            if is_blank(cells):
                continue
            if _stops_short(cells, header) or not is_blank(cells[width:]):
                fields = "1 field" if len(cells) == 1 else f"{len(cells)} fields"
                chunk.ragged.append(
                    RaggedRow(line, cells, f"{fields} where the header has {width}")
                )
                continue
            sound.append((line, cells))
            if len(cells) > max(width, len(chunk.columns)):
                remarks.note(
                    "empty-extra-fields",
                    f"Empty extra fields are ignored; line {line} is the first with more fields "
                    "than its neighbours.",
                    quoted=f"It is in {self.name}.",
                    mend="Check that no value was split in two.",
                )
        return _merged(chunk, sound) if sound else chunk

    def _split(self, record: records.OddRecord, header: Header, first_line: int) -> _SplitRow:
        """Split a record that Arrow set aside, unless it is wider than a table may be."""
        line = first_line + record.line
        cells = records.split_record(record.text, header.delimiter)
        if len(cells) > limits.COLUMNS and not is_blank(cells[limits.COLUMNS :]):
            raise InputError(
                f"{self.name}, line {line}: has {len(cells):,} fields, and the limit is "
                f"{limits.COLUMNS:,}; check that the file is a table."
            )
        return line, cells

    def _check_quotes(
        self, block: bytes, parsed: records.ParsedBlock, header: Header, first_line: int
    ) -> None:
        """Refuse two stray quotes, which would make one cell of all the rows between them.

        They are told from a true line break in a cell by the lines that they span: the first,
        and most of the rest, have enough delimiters to be rows of their own.
        """
        if not parsed.multiline:
            return
        lines = block.split(b"\n")
        delimiter = header.delimiter.encode()
        delimiters_in_a_row = max(header.positions[-1], 1)
        for first, last in parsed.multiline:
            spanned = [line for line in lines[first : last + 1] if line.strip()]
            is_row = [line.count(delimiter) >= delimiters_in_a_row for line in spanned]
            if is_row[0] and sum(is_row) > max(len(is_row) / 2, 1):
                raise InputError(
                    f"{self.name}, line {first_line + first}: a quote in {_opening(lines[first])} "
                    f"is not closed until line {first_line + last}, and takes in whole rows; "
                    "close or remove it."
                )

    def _check_last_row(
        self, parsed: records.ParsedBlock, header: Header, first_line: int, remarks: Remarks
    ) -> None:
        """Note that the last row has no line end, or refuse it if it also lacks fields."""
        line = first_line + parsed.line_count - 1
        last_is_odd = parsed.odd and parsed.odd[-1].line > parsed.lines.max(initial=-1)
        if last_is_odd:
            text = parsed.odd[-1].text
            if _stops_short(records.split_record(text, header.delimiter), header):
                raise InputError(
                    f"{self.name}, line {line}: the file is truncated, for it stops part-way "
                    f"through the row {quoted(text)}; get a whole copy, or remove that line."
                )
        remarks.note(
            "no-last-line-end",
            f"The file may be cut short: line {line}, the last, has no line end.",
            quoted=f"It is in {self.name}.",
            mend="Check that the file is whole.",
        )


def _stops_short(cells: list[str], header: Header) -> bool:
    """Say whether a row ends before the table's last column."""
    return len(cells) <= header.positions[-1]


def _without_overfull(chunk: Chunk, width: int) -> tuple[Chunk, list[_SplitRow]]:
    """Take out the rows that hold something past the header's `width` fields."""
    overfull = np.zeros(len(chunk.lines), np.bool_)
    for position in range(width, len(chunk.columns)):
        overfull |= arrays.present(chunk.text(position))
    if not overfull.any():
        return chunk, []
    rows = [(int(chunk.lines[row]), chunk.cells(int(row))) for row in np.flatnonzero(overfull)]
    return chunk.with_rows(np.flatnonzero(~overfull)), rows


def _opening(text: bytes) -> str:
    """Quote the start of some text's first line."""
    return quoted(text[:_OPENING_BYTES].split(b"\n")[0].decode(errors="replace"))


def _top_rows(lines: list[str], delimiter: str) -> list[Row]:
    """Split the first rows that hold something."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows: list[Row] = []
    previous = 0
    # An overlong field ends the search; if it is in the data, it is met again there.
    with suppress(csv.Error):
        for cells in reader:
            if not is_blank(cells):
                rows.append(Row(previous + 1, reader.line_num, cells))
            previous = reader.line_num
            if len(rows) == limits.TOP_ROWS:
                break
    return rows


def _width(block: bytes, header: Header) -> int:
    """Choose the width to parse at: that of most rows, so that few take the slow way round."""
    usual = records.usual_width(block, header.delimiter)
    fits = header.positions[-1] < usual <= 2 * len(header.row.cells) + _MOST_EXTRA_FIELDS
    return usual if fits else len(header.row.cells)


def _merged(chunk: Chunk, rows: list[_SplitRow]) -> Chunk:
    """Put more rows into a chunk, each in its place by line."""
    columns = []
    for position, column in enumerate(chunk.columns):
        more = [cells[position] if position < len(cells) else "" for _, cells in rows]
        columns.append(pa.concat_arrays([column, arrays.strings(more)]))
    lines = np.concatenate([chunk.lines, [line for line, _ in rows]])
    return Chunk(columns, lines, chunk.ragged).with_rows(np.argsort(lines))
