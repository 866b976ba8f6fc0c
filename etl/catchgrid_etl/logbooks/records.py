"""Reading a whole logbook, market or TAC file into a frame in our names and units."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from catchgrid_etl.errors import InputError
from catchgrid_etl.load.rows import Rows
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks.cells import (
    EXPECTED,
    Values,
    constant_cells,
    read_cells,
    read_covariate,
)
from catchgrid_etl.logbooks.columns import Columns, find_columns
from catchgrid_etl.logbooks.fields import CATCH, MARKET, Field, Layout
from catchgrid_etl.logbooks.mapfile import FileMap, read_map
from catchgrid_etl.logbooks.names import lookalikes, one_spelling, species_name
from catchgrid_etl.logbooks.starter import starter_map
from catchgrid_etl.reader import Batch, Table, UnknownHeaderError
from catchgrid_etl.wording import listed

_BLANKS: dict[str, Any] = {"text": None, "date": np.datetime64("NaT", "s")}


@dataclass
class Records:
    """`frame` has `line`, `keep` and every field of the layout, blank where the file lacks it.

    `catches` and `covariates` have the same index. Rejected rows remain, with `keep` false.
    """

    load: Load
    name: str
    header: tuple[str, ...]
    file_map: FileMap
    columns: Columns
    frame: pd.DataFrame
    catches: pd.DataFrame
    covariates: pd.DataFrame
    batches: list[Batch]

    def has(self, field: str) -> bool:
        return field in self.columns.fields or field in self.file_map.constants

    def reject(self, bad: "pd.Series[bool]", reason: str | Callable[[int], str]) -> None:
        """Set aside the rows that `bad` marks. `reason` may be a function of the row's index."""
        marked = bad.reindex(self.frame.index, fill_value=False) & self.frame["keep"]
        starts = np.cumsum([0, *map(len, self.batches)])
        lines = self.frame["line"].to_numpy()
        rejected = []
        for row in np.flatnonzero(marked).tolist():
            batch = int(np.searchsorted(starts, row, side="right")) - 1
            text = self.batches[batch].row_text(row - starts[batch])
            why = reason if isinstance(reason, str) else reason(row)
            rejected.append((int(lines[row]), text, why))
        self.frame["keep"] &= ~marked
        self.load.reject(self.name, rejected)

    def remark(self, rows: "pd.Series[bool]", what: str, *, warn: bool = False) -> None:
        """Tell the user about the kept rows that `rows` marks, if there are any."""
        marked = rows.reindex(self.frame.index, fill_value=False) & self.frame["keep"]
        if lines := self.frame.loc[marked, "line"].tolist():
            where = f"line{'s' * (len(lines) > 1)} {listed(map(str, lines), 3)}"
            (self.load.warnings if warn else self.load.notes).append(
                f"{self.name}, {where}: {what}"
            )


def recognises(layout: Layout, file_map: FileMap) -> Callable[[tuple[str, ...]], bool]:
    return lambda header: not find_columns(header, layout, file_map).problems


def read_records(load: Load, layout: Layout) -> Records:
    file_map = read_map(load.options.map, layout)
    try:
        with load.open(recognises(layout, file_map)) as table:
            records = _read(load, table, layout, file_map)
    except UnknownHeaderError as error:
        raise _unknown_header(error, layout, file_map) from None
    for name, spell in (("species", species_name), ("vessel", str)):
        if name in records.frame:
            records.frame[name] = one_spelling(records.frame[name], spell)
            if alike := lookalikes(records.frame[name]):
                load.warnings.append(
                    f"{records.name}: kept apart, though they look like one {name}: "
                    f"{listed(alike, 4)}. [codes.{name}] in a map can join them."
                )
    return records


def _unknown_header(error: UnknownHeaderError, layout: Layout, file_map: FileMap) -> InputError:
    problems = find_columns(error.header, layout, file_map).problems
    problem = f"{error.name}: {problems[0] if problems else 'has no header that is known'}."
    if file_map.name:
        return InputError(f"{problem} Its columns are {listed(error.header, 40)}.")
    return InputError(
        f"{problem} If it is a {layout.kind} file, save what follows as a .toml file, correct it, "
        f"and give it with --map.\n\n{starter_map(error.header, layout)}"
    )


def _read(load: Load, table: Table, layout: Layout, file_map: FileMap) -> Records:
    columns = find_columns(table.header, layout, file_map)
    batches, frames, catches = [], [], []
    for rows in _with_short_sales(load, table, columns, file_map):
        fields = {each.name: _field(rows, each, columns, file_map) for each in layout.fields}
        kg = {name: _checked(rows, at, CATCH, file_map) for name, at in columns.catches.items()}
        frames.append(pd.DataFrame({**fields, "line": rows.lines, "keep": rows.keep}))
        catches.append(pd.DataFrame(kg, index=range(len(rows))))
        batches.append(rows.batch)
    if not batches or load.rows_rejected == load.rows_read:
        load.check()
    frame = pd.concat(frames, ignore_index=True)
    texts = [each.name for each in layout.fields if each.reads == "text"]
    records = Records(
        load,
        table.name,
        table.header,
        file_map,
        columns,
        frame.astype(dict.fromkeys(texts, "string")),
        pd.concat(catches, ignore_index=True),
        pd.DataFrame(index=frame.index),
        batches,
    )
    _read_covariates(records, layout)
    return records


def _with_short_sales(
    load: Load, table: Table, columns: Columns, file_map: FileMap
) -> Iterator[Rows]:
    """A short row may have lost any field. But if its sum works out, it lost none that is read."""
    sum_parts = [MARKET.by_name[name] for name in ("kg", "price", "value")]
    can_check = all(each.name in columns.fields for each in sum_parts)
    for rows in load.batches(table):
        yield rows
        if can_check and rows.batch.ragged:
            short = Rows(table, rows.batch.short_rows(max(columns.taken) + 1))
            if not len(short):
                continue
            kg, price, value = (_field(short, each, columns, file_map) for each in sum_parts)
            short.keep &= np.isclose(kg * price, value, rtol=0.01) & (value > 0)
            yield short
            if sound := short.lines[short.keep].tolist():
                rows.rejected = [each for each in rows.rejected if each[0] not in sound]
                load.notes.append(
                    f"{table.name}, line {listed(map(str, sound), 3)}: short of fields, but kept "
                    "since weight times price gives the value."
                )


def _field(rows: Rows, field: Field, columns: Columns, file_map: FileMap) -> Values:
    if field.name in file_map.constants:
        return constant_cells(field, file_map, len(rows))
    parts = [_checked(rows, place, field, file_map) for place in columns.fields.get(field.name, [])]
    if len(parts) > 1:
        joined = ["/".join(each or "" for each in row) for row in zip(*parts, strict=True)]
        return np.array([each if each.strip("/") else None for each in joined], object)
    return parts[0] if parts else np.full(len(rows), _BLANKS.get(field.reads, np.nan))


def _checked(rows: Rows, place: int, field: Field, file_map: FileMap) -> Values:
    values, bad = read_cells(rows.batch, place, field, file_map)
    if field.reads == "text":
        return values
    rows.reject(bad, place, f"it must be {EXPECTED[field.reads]}")
    if field.reads == "date":
        return values
    low, high = field.bounds
    outside = (values < low) | (values > high)
    mend = "it cannot be negative" if high == np.inf else f"it must be from {low:g} to {high:g}"
    rows.reject(outside, place, mend)
    return np.where(outside, np.nan, values)


def _read_covariates(records: Records, layout: Layout) -> None:
    values: dict[str, Any] = {}
    for name, place in records.columns.covariates.items():
        values[name], words = read_covariate(records.batches, place, records.file_map)
        records.remark(
            pd.Series(words),
            f"{records.header[place]} is not a number here, so the whole column is kept as text; "
            'if this means "no value", list it under missing in the map.',
            warn=True,
        )
    constants = records.file_map.constants
    values |= {name: value for name, value in constants.items() if name not in layout.by_name}
    records.covariates = pd.DataFrame(values, index=records.frame.index)
