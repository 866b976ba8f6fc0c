"""The data among a source's cells: not its side columns, empty rows, headers or totals."""

from bisect import insort
from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow.compute as pc

from catchgrid_etl.arrays import Mask
from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import arrays
from catchgrid_etl.reader.header import column_key
from catchgrid_etl.reader.remarks import Remarks
from catchgrid_etl.reader.source import Chunk, Header, RaggedRow, Source, quoted, tidy
from catchgrid_etl.total_words import TOTAL_WORDS
from catchgrid_etl.wording import listed

_TOTALS = (
    *TOTAL_WORDS.split(", "),
    *("total:", "grand total", "subtotal", "total general", "total général", "total geral"),
)
# A header or a row of totals is looked for only where one of its words is in the first so many
# cells. That is two because the first may be empty or a row's number.
_LEADING_CELLS = 2


def data_chunks(source: Source, header: Header, remarks: Remarks) -> Iterator[Chunk]:
    """Read the source's rows of data, with only the columns that the header names."""
    keys = _keys(header.names)
    # The sieve overlooks the case of ASCII letters alone.
    totals = [case(word) for word in _TOTALS for case in (str.lower, str.capitalize, str.upper)]
    telling_words = [*header.names, *header.row.cells, *keys, *totals]
    for whole in source.chunks(header, remarks):
        _note_unnamed(source.name, whole, header, remarks)
        chunk = whole.with_columns(header.positions)
        chunk.ragged = [
            row
            for row in chunk.ragged
            if not _is_header(source.name, row.line, row.cells, keys, remarks)
        ]
        drop = _empty_rows(chunk)
        for row in _beginning_with(chunk, telling_words):
            line = int(chunk.lines[row])
            cells = chunk.cells(row)
            if _is_header(source.name, line, cells, keys, remarks):
                drop[row] = True
            elif _is_total(cells):
                drop[row] = True
                if drop[row:].all():  # no data follows it
                    remarks.note(
                        "totals-skipped",
                        f"The row of totals on line {line} is skipped.",
                        quoted=f"It is in {source.name}.",
                        line=line,
                    )
                else:
                    reason = "a row of totals, which would count twice"
                    insort(chunk.ragged, RaggedRow(line, cells, reason))
        if drop.any():
            chunk = chunk.with_rows(np.flatnonzero(~drop))
        if len(chunk.lines) or chunk.ragged:
            yield chunk


def _keys(cells: Iterable[str]) -> list[str]:
    """Put cells in the form in which headers are compared, leaving out the blank ones."""
    return [key for key in map(column_key, cells) if key]


def _note_unnamed(name: str, chunk: Chunk, header: Header, remarks: Remarks) -> None:
    """Tell of values under no header. Those left of the table, such as row numbers, pass."""
    unnamed = set(range(header.positions[0], len(chunk.columns))) - set(header.positions)
    for position in sorted(unnamed):
        texts = chunk.text(position)
        if texts.null_count < len(texts):
            row = int(arrays.present(texts).argmax())
            remarks.note(
                "columns-ignored",
                "Values in columns without a header are ignored.",
                quoted=f"{name}: one is {quoted(texts[row].as_py())} on line {chunk.lines[row]}.",
            )


def _empty_rows(chunk: Chunk) -> Mask:
    empty = np.ones(len(chunk.lines), np.bool_)
    for column in range(len(chunk.columns)):
        empty &= ~arrays.present(chunk.text(column))
        if not empty.any():
            break
    return empty


def _beginning_with(chunk: Chunk, words: list[str]) -> list[int]:
    """Find rows with one of the words in their leading cells: a quick sieve before exact tests."""
    names = pc.ascii_lower(arrays.strings([word for word in words if word]))
    found = np.zeros(len(chunk.lines), np.bool_)
    for column in range(min(_LEADING_CELLS, len(chunk.columns))):
        found |= arrays.true(pc.is_in(pc.ascii_lower(chunk.text(column)), names))
    return [int(row) for row in np.flatnonzero(found)]


def _is_total(cells: list[str]) -> bool:
    """Say whether a row is a word for "total", followed by no other word: only by sums."""
    filled = [tidy(cell).lower() for cell in cells if tidy(cell)]
    if not filled or filled[0] not in _TOTALS:
        return False
    return not any(cell[0].isalpha() and cell != "na" for cell in filled[1:])


def _is_header(
    name: str, line: int, cells: list[str], expected: list[str], remarks: Remarks
) -> bool:
    """Say whether a row repeats the header, whose keys are `expected`, and note it if so.

    Files joined end to end repeat the header, and are safe only if their columns agree. So a
    row that is mostly of the header's words, but not the same as it, raises `InputError`.
    """
    keys = _keys(cells)
    if keys and keys == expected:
        remarks.note(
            "header-repeated",
            f"A repeat of the header is skipped, first on line {line}.",
            quoted=f"It is in {name}.",
        )
        return True
    words = {key for key in keys if not key.isdecimal()}
    shared = len(words.intersection(expected))
    if shared > 1 and shared > len(keys) / 2:
        raise InputError(
            f"{name}, line {line}: a second header has other columns or another order "
            f"({listed(cells)}); load the parts as separate files."
        )
    return False
