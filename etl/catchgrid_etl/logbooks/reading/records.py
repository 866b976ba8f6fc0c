"""Reading a whole logbook, market or TAC file into a frame in our names and units."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from catchgrid_etl.errors import InputError
from catchgrid_etl.load.rows import Rows
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks.fields import CATCH, MARKET, Field, RecordLayout
from catchgrid_etl.logbooks.maps.columns import ColumnRoles, find_columns
from catchgrid_etl.logbooks.maps.mapfile import FileMap, read_map
from catchgrid_etl.logbooks.maps.starter import starter_map
from catchgrid_etl.logbooks.names import lookalikes, one_spelling, species_name
from catchgrid_etl.logbooks.reading.cells import (
    EXPECTED,
    Values,
    constant_cells,
    read_cells,
    read_covariate,
)
from catchgrid_etl.reader import Batch, Table, UnknownHeaderError
from catchgrid_etl.wording import counted, listed

# What stands for a blank, where that is not NaN.
_BLANKS: dict[str, Any] = {"text": None, "date": np.datetime64("NaT", "s")}
# A judgement: weight times price is within this share of the value, if none of the three is lost.
_SUM_TOLERANCE = 0.01
# How many of each a message spells out.
_MOST_LINES = 3
_MOST_LOOKALIKES = 4
_MOST_HEADERS = 40


@dataclass
class FileRecords:
    """A file's rows, as far as they have been read and checked.

    Rejected rows remain in all three frames, which have the same index. A method that takes
    `marked` is given true or false for some or all of that index; rejected rows never count.

    Attributes:
        load: The load that reads the file.
        name: Of the file, or of the table in it, for messages.
        header: As it is in the file.
        file_map: The load's map.
        columns: What each column of the header holds.
        frame: Every field of the layout, blank where the file lacks it; `line` in the file; and
            `keep`, which is false once the row is rejected.
        catches: In kg, with a column for each species of a wide logbook.
        covariates: A logbook's other columns.
        batches: The rows as they were filed, from which a rejected one's text is taken.
    """

    load: Load
    name: str
    header: tuple[str, ...]
    file_map: FileMap
    columns: ColumnRoles
    frame: pd.DataFrame
    catches: pd.DataFrame
    covariates: pd.DataFrame
    batches: list[Batch]

    def has(self, field: str) -> bool:
        """Tell whether the file or its map gives a field."""
        return field in self.columns.fields or field in self.file_map.constants

    def kept(self, marked: "pd.Series[bool]") -> "pd.Series[bool]":
        """Tell, for every row of the file, whether it is marked and has not been rejected."""
        return marked.reindex(self.frame.index, fill_value=False) & self.frame["keep"]

    def years_of(self, kept: "pd.Series[bool]") -> list[int]:
        """List the years of some rows, as `kept` gives them, for a finding."""
        years = self.frame.loc[kept, "year"]
        if "date" in self.frame:
            years = self.frame.loc[kept, "date"].dt.year.fillna(years)
        return sorted(int(year) for year in years.dropna().unique())

    def reject(self, marked: "pd.Series[bool]", reason: str) -> None:
        """Set the marked rows aside. `reason` follows the line's number in a message."""
        bad = self.kept(marked)
        batch_starts = np.cumsum([0, *map(len, self.batches)])
        lines = self.frame["line"].to_numpy()
        rejected = []
        for row in np.flatnonzero(bad).tolist():
            batch = int(np.searchsorted(batch_starts, row, side="right")) - 1
            text = self.batches[batch].row_text(row - batch_starts[batch])
            rejected.append((int(lines[row]), text, reason))
        self.frame["keep"] &= ~bad
        self.load.reject(self.name, rejected)

    def note_rows(self, marked: "pd.Series[bool]", code: str, what: str) -> None:
        """Say how the marked rows were read, if there are any. See `warn_rows`."""
        lines = self.frame.loc[self.kept(marked), "line"].tolist()
        if lines:
            detail = f"In {counted(len(lines), 'row')}, {what}"
            self.load.note(code, detail, quoted=_see_lines(self.name, lines), rows=len(lines))

    def warn_rows(
        self, marked: "pd.Series[bool]", code: str, what: str, *, mend: str, quoted: str = ""
    ) -> None:
        """Warn of the marked rows, if there are any.

        `what` is the rest of a sentence that starts "In 3 rows,". It and `mend` hold nothing
        from the file. That goes in `quoted`, to which the first lines' numbers are added.
        """
        kept = self.kept(marked)
        lines = self.frame.loc[kept, "line"].tolist()
        if lines:
            self.load.warn(
                code,
                f"In {counted(len(lines), 'row')}, {what}",
                quoted=f"{quoted} {_see_lines(self.name, lines)}".lstrip(),
                mend=mend,
                rows=len(lines),
                years=self.years_of(kept),
            )


def _see_lines(file_name: str, lines: list[int]) -> str:
    noun = "line" if len(lines) == 1 else "lines"
    return f"See {file_name}, {noun} {listed(lines, _MOST_LINES)}."


def recognises(layout: RecordLayout, file_map: FileMap) -> Callable[[tuple[str, ...]], bool]:
    """Make the test of whether a header can be read in a layout, with a map."""
    return lambda header: not find_columns(header, layout, file_map).problems


def read_records(load: Load, layout: RecordLayout) -> FileRecords:
    """Read the load's file with its map, and reject the rows whose cells cannot be read."""
    file_map = read_map(load.options.map, layout)
    try:
        with load.open(recognises(layout, file_map)) as table:
            records = _read_fields(load, table, layout, file_map)
            _read_covariates(records, layout)
    except UnknownHeaderError as error:
        raise _explain_header(error, layout, file_map) from None
    _settle_names(records, "species", species_name)
    if "vessel" in layout.by_name:
        _settle_names(records, "vessel", str)
    return records


def _settle_names(records: FileRecords, field: str, spell: Callable[[str], str]) -> None:
    """Join the names that differ only in letter case, and warn of others that look alike."""
    names = one_spelling(records.frame[field], spell)
    records.frame[field] = names
    groups = lookalikes(names)
    if not groups:
        return
    # A rejected row counts too: once it is mended, it will be kept apart in the same way.
    touched = names.isin([name for group in groups for name in group])
    shown = listed([" and ".join(group) for group in groups], _MOST_LOOKALIKES)
    records.load.warn(
        f"{field}-lookalikes",
        f"Some {field} names differ only in accents, spaces, punctuation or leading zeros, and "
        "are kept apart.",
        quoted=f"In {records.name}, these look like one {field}: {shown}.",
        mend=f"[codes.{field}] in a map can join them.",
        rows=int(touched.sum()),
        years=records.years_of(touched),
    )


def _explain_header(
    error: UnknownHeaderError, layout: RecordLayout, file_map: FileMap
) -> InputError:
    """Say why a header is not recognised. Without a map, offer one to start from."""
    problems = find_columns(error.header, layout, file_map).problems
    problem = problems[0] if problems else "has no header that is known."
    if file_map.name:
        columns = listed(error.header, _MOST_HEADERS)
        return InputError(f"{error.name}: {problem} Its columns are {columns}.")
    return InputError(
        f"{error.name}: {problem} If it is a {layout.kind} file, save what follows as a .toml "
        f"file, correct it, and give it with --map.\n\n{starter_map(error.header, layout)}"
    )


def _read_fields(load: Load, table: Table, layout: RecordLayout, file_map: FileMap) -> FileRecords:
    """Read every batch's fields and catches. The covariates are left empty."""
    columns = find_columns(table.header, layout, file_map)
    batches = []
    frames = []
    catches = []
    for rows in _with_short_sales(load, table, columns, file_map):
        fields = {each.name: _read_field(rows, each, columns, file_map) for each in layout.fields}
        catch_kg = {
            species: _read_checked(rows, place, CATCH, file_map)
            for species, place in columns.catches.items()
        }
        frames.append(pd.DataFrame({**fields, "line": rows.lines, "keep": rows.keep}))
        catches.append(pd.DataFrame(catch_kg, index=range(len(rows))))
        batches.append(rows.batch)
    if not batches or load.rows_rejected == load.rows_read:
        load.check()  # which refuses a file with nothing left
    frame = pd.concat(frames, ignore_index=True)
    return FileRecords(
        load,
        table.name,
        table.header,
        file_map,
        columns,
        frame=frame.astype(dict.fromkeys(layout.text_fields, "string")),
        catches=pd.concat(catches, ignore_index=True),
        covariates=pd.DataFrame(index=frame.index),
        batches=batches,
    )


def _with_short_sales(
    load: Load, table: Table, columns: ColumnRoles, file_map: FileMap
) -> Iterator[Rows]:
    """Yield each batch of rows, and then those of its short rows that can be trusted.

    A row that is short of fields may have lost any of them. But if a sale's weight times its
    price gives its value, it lost none that is read.
    """
    sum_fields = [MARKET.by_name[name] for name in ("kg", "price", "value")]
    has_sum = all(each.name in columns.fields for each in sum_fields)
    for rows in load.batches(table):
        yield rows
        if not (has_sum and rows.batch.ragged):
            continue
        short = Rows(table, rows.batch.short_rows(max(columns.taken) + 1))
        if not len(short):
            continue
        kg, price, value = (_read_field(short, each, columns, file_map) for each in sum_fields)
        short.keep &= np.isclose(kg * price, value, rtol=_SUM_TOLERANCE) & (value > 0)
        yield short
        sound_lines = short.lines[short.keep].tolist()
        if sound_lines:
            # The batch lists them as rejected, and the load has yet to read that list.
            rows.rejected = [each for each in rows.rejected if each[0] not in sound_lines]
            load.note(
                "short-sales-kept",
                f"In {counted(len(sound_lines), 'row')}, fields are lacking, but the sale is kept "
                "since weight times price gives the value.",
                quoted=_see_lines(table.name, sound_lines),
                rows=len(sound_lines),
            )


def _read_field(rows: Rows, field: Field, columns: ColumnRoles, file_map: FileMap) -> Values:
    """Read a field from the map's constant, from its column or columns, or else as blanks."""
    if field.name in file_map.constants:
        return constant_cells(field, file_map, len(rows))
    places = columns.fields.get(field.name, [])
    parts = [_read_checked(rows, place, field, file_map) for place in places]
    if not parts:
        return np.full(len(rows), _BLANKS.get(field.reads, np.nan))
    if len(parts) == 1:
        return parts[0]
    return np.array([_joined(texts) for texts in zip(*parts, strict=True)], object)


def _joined(texts: tuple[str | None, ...]) -> str | None:
    """Join one row's parts of a name with slashes. It is blank if they all are."""
    name = "/".join(text or "" for text in texts)
    return name if name.strip("/") else None


def _read_checked(rows: Rows, place: int, field: Field, file_map: FileMap) -> Values:
    """Read a column, and reject the rows whose cell cannot be read or is out of bounds."""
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


def _read_covariates(records: FileRecords, layout: RecordLayout) -> None:
    """Fill `records.covariates`, from the file's other columns and the map's other constants."""
    covariates: dict[str, Any] = {}
    for name, place in records.columns.covariates.items():
        covariates[name], is_stray_word = read_covariate(records.batches, place, records.file_map)
        records.warn_rows(
            pd.Series(is_stray_word),
            "covariate-kept-as-text",
            "a covariate that is mostly numbers is not one, so its whole column is kept as text.",
            quoted=f"The column is {records.header[place]}.",
            mend='If such a cell means "no value", list it under missing in the map.',
        )
    for name, value in records.file_map.constants.items():
        if name not in layout.by_name:
            covariates[name] = value
    records.covariates = pd.DataFrame(covariates, index=records.frame.index)
