"""Arrow tables as sources of rows: each type of column written as a text file would have it."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import arrays
from catchgrid_etl.reader.arrays import Strings
from catchgrid_etl.reader.remarks import Remarks
from catchgrid_etl.reader.source import Chunk, Header, Row, Stated, Top, brief_reason, tidy
from catchgrid_etl.wording import listed

Arrow: TypeAlias = Any  # a pyarrow array, table, batch or type; pyarrow ships no types

# A whole number below this is written with all its digits, as it may be an identifier.
_LARGEST_WHOLE = 1e18
# These bound the memory of one chunk.
_CHUNK_CELLS = 2_000_000
_CHUNK_ROWS = 100_000
_TICKS_PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}


class TypedColumns(NamedTuple):
    """A table's column names, and a way to pass over its rows in batches of a given size."""

    names: list[str]
    batches: Callable[[int], Iterator[Arrow]]


def whole_table(table: Arrow) -> TypedColumns:
    """Offer a table that is all in memory."""
    return TypedColumns(table.column_names, lambda rows: iter(table.to_batches(rows)))


@dataclass
class TypedTable:
    """A `Source` whose columns have types. Its lines are its rows, counting from 1.

    Attributes:
        name: What messages call it.
        read: Opens it, and notes what there is to say of it. It is called only once.
    """

    name: str
    read: Callable[[Remarks], TypedColumns]

    @cached_property
    def _opened(self) -> tuple[TypedColumns, Remarks]:
        remarks = Remarks()
        with library_errors(self.name):
            return self.read(remarks), remarks

    def tops(self) -> list[Top]:
        columns, _ = self._opened
        # A blank name would be taken for the edge of a side table. The first is of row numbers.
        names = [
            name if tidy(name) or place == 0 else f"column {place + 1}"
            for place, name in enumerate(columns.names)
        ]
        return [Top("", [Row(0, 0, names)])]

    def chunks(self, header: Header, remarks: Remarks) -> Iterator[Chunk]:
        columns, on_opening = self._opened
        remarks.take_in(on_opening)
        batches = columns.batches(min(_CHUNK_ROWS, _CHUNK_CELLS // len(columns.names)))
        first_line = 1
        while True:
            with library_errors(self.name):
                batch = next(batches, None)
                if batch is None:
                    return
                chunk = self._chunk(batch, first_line, remarks)
            yield chunk
            first_line += len(batch)

    def _chunk(self, batch: Arrow, first_line: int, remarks: Remarks) -> Chunk:
        texts = []
        typed = []
        stated = []
        unreadable = []
        for field, stored in zip(batch.schema, batch.columns, strict=True):
            name = field.name
            column = stored.dictionary_decode() if pa.types.is_dictionary(stored.type) else stored
            cells = cell_texts(column)
            if cells is None:
                unreadable.append(name)
                cells = pa.repeat("<not a plain value>", len(column))
            if getattr(column.type, "tz", None):
                remarks.note(
                    "time-zone-kept",
                    "Dates and times are those of the clock in the time zone stored with them, "
                    "unless a logbook's map gives another time_zone.",
                    quoted=f"{self.name}: {tidy(name)} is in {tidy(column.type.tz)}.",
                    mend='If they are really ship\'s time, put time_zone = "local" in a map.',
                )
            texts.append(cells)
            stated.append(_stated(field, column))
            typed.append(arrays.present(cells) & _is_number(column.type))
        if unreadable:
            remarks.guess(
                "columns-unreadable",
                "Some columns hold lists or other objects, which cannot be read.",
                quoted=f"{self.name}: they are {listed(unreadable)}.",
                mend="Turn them into numbers, text or dates, or remove them.",
            )
        lines = np.arange(first_line, first_line + len(batch), dtype=np.int64)
        return Chunk(texts, lines, typed=typed, stated=stated)


def _stated(field: Arrow, column: Arrow) -> Stated:
    """Find a column's time zone, or the unit that the metadata of its field give."""
    if getattr(column.type, "tz", None):
        ahead = pc.subtract(pc.local_timestamp(column), column.cast(pa.timestamp(column.type.unit)))
        ticks = ahead.cast(pa.int64()).to_numpy(zero_copy_only=False)
        return Stated(zone=column.type.tz, utc_offset_s=ticks / _TICKS_PER_SECOND[column.type.unit])
    metadata = field.metadata or {}
    unit = metadata.get(b"units") or metadata.get(b"unit") or b""
    return Stated(tidy(unit.decode(errors="replace")), pa.types.is_duration(column.type))


@contextmanager
def library_errors(name: str) -> Iterator[None]:
    """Turn whatever a library raises for a bad file into an `InputError`, and quieten it.

    The libraries have no one class of error: a damaged file can end in almost any.
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        reason = brief_reason(str(error)) or type(error).__name__
        raise InputError(
            f"{name}: the file is truncated or damaged, or holds something that cannot be read "
            f"({reason}); get a whole copy, or save the table alone in a new file."
        ) from error


def check_cells(name: str, rows: int, columns: int, most: int) -> None:
    """Refuse a table of more than `most` cells, before it is read."""
    if rows * columns > most:
        raise InputError(
            f"{name}: has {rows:,} rows of {columns:,} columns, over the limit of {most:,} cells; "
            "split it, or save it as CSV."
        )


def unreadable_column(n_rows: int) -> Arrow:
    """Stand in for a column that has no Arrow form, so that it is warned of with the others."""
    return pa.nulls(n_rows, pa.list_(pa.null()))


def cell_texts(column: Arrow) -> Strings | None:
    """Write a column's values as text, null where missing; None if they are not plain values."""
    kind = column.type
    if pa.types.is_floating(kind):
        return _float_texts(column)
    if pa.types.is_boolean(kind):
        return pc.if_else(column, "TRUE", "FALSE")
    if pa.types.is_timestamp(kind):
        return _clock_texts(column)
    if pa.types.is_time(kind) or pa.types.is_duration(kind):
        return _span_texts(column)
    if pa.types.is_nested(kind):
        return None
    if isinstance(kind, pa.BaseExtensionType):
        # What another type stores may mean anything, as pandas' periods are bare counts.
        return cell_texts(column.storage) if kind.extension_name == "arrow.json" else None
    try:
        texts = column.cast(pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return None
    texts.validate(full=True)
    return pc.if_else(pc.equal(texts, ""), None, texts)


def _is_number(kind: Arrow) -> bool:
    tests: Sequence[Any] = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal)
    return any(test(kind) for test in tests)


def _float_texts(column: Arrow) -> Strings:
    """Write numbers in the fewest digits that give them back, and whole ones without exponents."""
    numbers = column.cast(pa.float64()).to_numpy(zero_copy_only=False)
    is_whole = (numbers == np.floor(numbers)) & (np.abs(numbers) < _LARGEST_WHOLE)
    wholes = pa.array(np.where(is_whole, numbers, 0).astype(np.int64)).cast(pa.string())
    texts = pc.if_else(is_whole, wholes, column.cast(pa.string()))
    return arrays.only(texts, ~np.isnan(numbers))


def _clock_texts(column: Arrow) -> Strings:
    """Write moments to the nearest second, by the clock of their own zone."""
    clock = pc.local_timestamp(column) if column.type.tz else column
    texts = pc.round_temporal(clock, unit="second").cast(pa.timestamp("s")).cast(pa.string())
    # Many programs store a day as its midnight, which is then no time of fishing.
    if pc.all(pc.ends_with(texts, " 00:00:00")).as_py():
        return pc.utf8_slice_codeunits(texts, 0, -len(" 00:00:00"))
    return texts


def _span_texts(column: Arrow) -> Strings:
    """Write times of day and durations as hours, minutes and seconds, so that no unit is lost."""
    ticks = column.view(pa.int32() if column.type.bit_width == 32 else pa.int64())
    encoded = pc.dictionary_encode(ticks)
    texts = []
    for tick in encoded.dictionary.to_pylist():
        minutes, seconds = divmod(round(abs(tick) / _TICKS_PER_SECOND[column.type.unit]), 60)
        sign = "-" if tick < 0 else ""
        texts.append(f"{sign}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}")
    return pa.array(texts, pa.string()).take(encoded.indices)
