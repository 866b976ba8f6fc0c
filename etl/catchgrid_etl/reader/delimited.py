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
from catchgrid_etl.reader.source import Chunk, Header, Row, Top, quoted, tidy
from catchgrid_etl.reader.streams import Stream

_DELIMITERS = ",;\t|"
_TOP_BYTES = limits.MB // 4
_BLOCK_BYTES = 8 * limits.MB
# These bound a batch where lines are short. An empty line still takes a cell in every column.
_BLOCK_LINES = 100_000
_BLOCK_CELLS = 10_000_000


@dataclass
class Delimited:
    name: str
    stream: Stream
    encoding: str | None = None

    def tops(self) -> list[Top]:
        text = b""
        for block in line_blocks(self.stream, _TOP_BYTES, self.encoding, Remarks()):
            text += block
            if len(text) >= _TOP_BYTES // 2:
                break
        lines = [line + "\n" for line in text.decode().split("\n")]
        delimiters = [mark for mark in _DELIMITERS if mark.encode() in text] or [","]
        return [Top(mark, _top_rows(lines, mark)) for mark in delimiters]

    def chunks(self, header: Header, remarks: Remarks) -> Iterator[Chunk]:
        line = header.row.last_line + 1
        unfinished = b""
        for block in self._blocks(header, remarks):
            if not unfinished and block.count(b"\n") == len(block):
                line += len(block)
                continue
            ended = block.endswith(b"\n")
            block = unfinished + (block if ended else block + b"\n")
            found = records.parse(block, header.delimiter, _width(block, header))
            self._check_quotes(block, found, header, line)
            chunk = self._chunk(found, header, line, remarks)
            if not ended and found.closed and block.strip():
                self._check_last_row(found, header, line, remarks)
            line += found.line_count
            unfinished = b"" if found.closed else block.split(b"\n", found.line_count)[-1]
            if len(unfinished) > limits.LINE_BYTES:
                break
            yield chunk
        if unfinished:
            raise InputError(
                f"{self.name}, line {line}: a quote is never closed in {_opening(unfinished)}; "
                "the file is truncated, or the quote is a stray one to remove."
            )

    def _blocks(self, header: Header, remarks: Remarks) -> Iterator[bytes]:
        skip = header.row.last_line
        most = min(_BLOCK_LINES, _BLOCK_CELLS // len(header.row.cells))
        for block in line_blocks(self.stream, _BLOCK_BYTES, self.encoding, remarks):
            ends = np.flatnonzero(np.frombuffer(block, np.uint8) == ord("\n")) + 1
            if skip > len(ends):
                skip -= len(ends)
                continue
            start = int(ends[skip - 1]) if skip else 0
            for end in [*ends[skip + most - 1 :: most], len(block)]:
                if end > start:
                    yield block[start:end]
                start = end
            skip = 0

    def _chunk(self, found: records.Records, header: Header, line: int, remarks: Remarks) -> Chunk:
        chunk = Chunk(found.columns, found.lines + line)
        rows = [(line + at, records.split_record(text, header.delimiter)) for at, text in found.odd]
        for at, cells in rows:
            if len(cells) > limits.COLUMNS and tidy("".join(cells[limits.COLUMNS :])):
                raise InputError(
                    f"{self.name}, line {at}: has {len(cells):,} fields, and the limit is "
                    f"{limits.COLUMNS:,}; check that the file is a table."
                )
        most = len(header.row.cells)
        overfull = np.zeros(len(chunk.lines), np.bool_)
        for position in range(most, len(chunk.columns)):
            overfull |= arrays.present(chunk.text(position))
        if overfull.any():
            rows += [(int(chunk.lines[k]), chunk.cells(int(k))) for k in np.flatnonzero(overfull)]
            chunk = chunk.with_rows(np.flatnonzero(~overfull))
        sound = []
        for at, cells in sorted(rows):
            if not tidy("".join(cells)):
                continue
            if len(cells) <= header.positions[-1] or tidy("".join(cells[most:])):
                fields = "1 field" if len(cells) == 1 else f"{len(cells)} fields"
                chunk.ragged.append((at, cells, f"{fields} where the header has {most}"))
                continue
            sound.append((at, cells))
            if len(cells) > max(most, len(chunk.columns)):
                remarks.note(
                    "empty-extra-fields",
                    f"Empty extra fields are ignored; line {at} is the first with more fields "
                    "than its neighbours.",
                    quoted=f"It is in {self.name}.",
                    mend="Check that no value was split in two.",
                )
        return _merged(chunk, sound) if sound else chunk

    def _check_quotes(self, block: bytes, found: records.Records, header: Header, at: int) -> None:
        """Two stray quotes make one cell of all the rows between them, which would vanish."""
        lines = block.split(b"\n") if found.long else []
        mark = header.delimiter.encode()
        for first, last in found.long:
            spanned = [line for line in lines[first : last + 1] if line.strip()]
            whole = [line.count(mark) >= max(header.positions[-1], 1) for line in spanned]
            if whole[0] and sum(whole) > max(len(whole) / 2, 1):
                raise InputError(
                    f"{self.name}, line {at + first}: a quote in {_opening(lines[first])} is not "
                    f"closed until line {at + last}, and takes in whole rows; close or remove it."
                )

    def _check_last_row(
        self, found: records.Records, header: Header, first: int, remarks: Remarks
    ) -> None:
        """Judge a last row that has no line end."""
        line = first + found.line_count - 1
        if found.odd and found.odd[-1][0] > found.lines.max(initial=-1):
            text = found.odd[-1][1]
            if len(records.split_record(text, header.delimiter)) <= header.positions[-1]:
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


def _opening(text: bytes) -> str:
    return quoted(text[:200].split(b"\n")[0].decode(errors="replace"))


def _top_rows(lines: list[str], delimiter: str) -> list[Row]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows: list[Row] = []
    previous = 0
    # An overlong field ends the search; if it is in the data, it is met again there.
    with suppress(csv.Error):
        for cells in reader:
            if tidy("".join(cells)):
                rows.append(Row(previous + 1, reader.line_num, cells))
            previous = reader.line_num
            if len(rows) == limits.TOP_ROWS:
                break
    return rows


def _width(block: bytes, header: Header) -> int:
    """Parse at the width that most rows have, so that few take the slow way round."""
    usual = records.usual_width(block, header.delimiter)
    fits = header.positions[-1] < usual <= 2 * len(header.row.cells) + 100
    return usual if fits else len(header.row.cells)


def _merged(chunk: Chunk, rows: list[tuple[int, list[str]]]) -> Chunk:
    """The chunk with more rows, each in its place."""
    columns = []
    for position, column in enumerate(chunk.columns):
        more = [cells[position] if position < len(cells) else "" for _, cells in rows]
        columns.append(pa.concat_arrays([column, arrays.strings(more)]))
    lines = np.concatenate([chunk.lines, [line for line, _ in rows]])
    return Chunk(columns, lines, chunk.ragged).with_rows(np.argsort(lines))
