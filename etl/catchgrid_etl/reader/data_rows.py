"""The data among a source's cells: not its side columns, empty rows, headers or totals."""

from bisect import insort
from collections.abc import Iterator

import numpy as np
import pyarrow.compute as pc

from catchgrid_etl.arrays import Mask
from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import arrays
from catchgrid_etl.reader.header import column_key
from catchgrid_etl.reader.remarks import Remarks
from catchgrid_etl.reader.source import Chunk, Header, Source, quoted, tidy
from catchgrid_etl.wording import listed

_TOTALS = ("total", "totals", "total:", "grand total", "subtotal", "sum", "total general")


def data_chunks(source: Source, header: Header, remarks: Remarks) -> Iterator[Chunk]:
    keys = [key for key in map(column_key, header.names) if key]
    header_words = [*header.names, *header.row.cells, *keys]
    for whole in source.chunks(header, remarks):
        _note_unnamed(source.name, whole, header, remarks)
        chunk = whole.with_columns(header.positions)
        chunk.ragged = [
            (line, cells, reason)
            for line, cells, reason in chunk.ragged
            if not _is_header(source.name, line, cells, keys, remarks)
        ]
        drop = _empty(chunk)
        for row in _beginning_with(chunk, [*header_words, *_TOTALS]):
            line, cells = int(chunk.lines[row]), chunk.cells(row)
            if _is_header(source.name, line, cells, keys, remarks):
                drop[row] = True
            elif _is_total(cells):
                drop[row] = True
                if drop[row:].all():
                    remarks.note(
                        "totals-skipped",
                        f"The row of totals on line {line} is skipped.",
                        quoted=f"It is in {source.name}.",
                        line=line,
                    )
                else:
                    insort(chunk.ragged, (line, cells, "a row of totals, which would count twice"))
        if drop.any():
            chunk = chunk.with_rows(np.flatnonzero(~drop))
        if len(chunk.lines) or chunk.ragged:
            yield chunk


def _note_unnamed(name: str, chunk: Chunk, header: Header, remarks: Remarks) -> None:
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


def _empty(chunk: Chunk) -> Mask:
    empty = np.ones(len(chunk.lines), np.bool_)
    for column in range(len(chunk.columns)):
        empty &= ~arrays.present(chunk.text(column))
        if not empty.any():
            break
    return empty


def _beginning_with(chunk: Chunk, words: list[str]) -> list[int]:
    """Rows with one of the words in their first two cells: a quick sieve before exact tests."""
    names = pc.ascii_lower(arrays.strings([word for word in words if word]))
    found = np.zeros(len(chunk.lines), np.bool_)
    for column in range(min(2, len(chunk.columns))):
        found |= arrays.true(pc.is_in(pc.ascii_lower(chunk.text(column)), names))
    return [int(row) for row in np.flatnonzero(found)]


def _is_total(cells: list[str]) -> bool:
    """The word, and then no other: only sums."""
    first, *rest = [tidy(cell).lower() for cell in cells if tidy(cell)] or [""]
    return first in _TOTALS and not any(cell[0].isalpha() and cell != "na" for cell in rest)


def _is_header(
    name: str, line: int, cells: list[str], expected: list[str], remarks: Remarks
) -> bool:
    """Files joined end to end repeat the header, and are safe only if their columns agree."""
    keys = [key for key in map(column_key, cells) if key]
    if keys and keys == expected:
        remarks.note(
            "header-repeated",
            f"A repeat of the header is skipped, first on line {line}.",
            quoted=f"It is in {name}.",
        )
        return True
    words = {key for key in keys if not key.isdecimal()}
    shared = words.intersection(expected) if len(words) > 1 else ()
    if len(shared) > max(len(keys) / 2, 1):
        raise InputError(
            f"{name}, line {line}: a second header has other columns or another order "
            f"({listed(cells)}); load the parts as separate files."
        )
    return False
