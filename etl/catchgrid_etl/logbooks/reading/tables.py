"""Reading a whole logbook, market or TAC table into a frame in our names and units."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from catchgrid_etl.errors import InputError
from catchgrid_etl.load.rows import Rows
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks.fields import (
    CATCH,
    CATCHES,
    COUNT,
    LOGBOOK,
    MARKET,
    Field,
    RecordLayout,
)
from catchgrid_etl.logbooks.maps.columns import ColumnRoles, find_columns
from catchgrid_etl.logbooks.maps.mapfile import FileMap, read_map
from catchgrid_etl.logbooks.reading import (
    catch_filters,
    day_numbers,
    labels,
    plain_columns,
    qualifiers,
    stated_units,
)
from catchgrid_etl.logbooks.reading.cells import (
    EXPECTED,
    Values,
    constant_cells,
    read_cells,
    read_covariate,
)
from catchgrid_etl.logbooks.reading.records import FileRecords, see_lines
from catchgrid_etl.logbooks.reading.row_rules import RowRules, reject_codes
from catchgrid_etl.logbooks.starter.text import starter_for
from catchgrid_etl.reader import Table, UnknownHeaderError, arrays
from catchgrid_etl.wording import counted, listed

# What stands for a blank, where that is not NaN.
_BLANKS: dict[str, Any] = {"text": None, "date": np.datetime64("NaT", "s")}
# A judgement: weight times price is within this share of the value, if none of the three is lost.
_SUM_TOLERANCE = 0.01
# For dates and times: the cells that one of `Field.forms` may explain, and what to say of them.
_FORM_MENDS = {
    "date": (r"^\d{6}$", 'Put {} = "yymmdd", "ddmmyy" or "mmddyy" under [units] in a map'),
    "time": (
        r"^\d\d?([.,]\d+)?$",
        'Put {} = "hh.mm" under [units] in a map, or "h" if it is in decimal hours',
    ),
}
_MOST_HEADERS = 40  # that a message spells out


def recognises(layout: RecordLayout, file_map: FileMap) -> Callable[[tuple[str, ...]], bool]:
    """Make the test of whether a header can be read in a layout, with a map."""
    return lambda header: not find_columns(header, layout, file_map).problems


def read_records(load: Load, layout: RecordLayout) -> FileRecords:
    """Read the load's file with its map, and reject the rows whose cells cannot be read."""
    file_map = read_map(load.options.map, layout)
    try:
        with load.open(recognises(layout, file_map)) as table:
            return read_table(load, table, layout, file_map)
    except UnknownHeaderError as error:
        problems = find_columns(error.header, layout, file_map).problems
        if file_map.name:
            raise header_error(error, problems) from None
        starter = starter_for(load, layout, [load.path])
        raise header_error(error, problems, layout.kind, starter) from None


def header_error(
    error: UnknownHeaderError, problems: list[str], kind: str = "", starter: str = ""
) -> InputError:
    """Say why a header is not recognised, and offer a map to start from if there is one."""
    problem = problems[0] if problems else "has no header that is known."
    if not starter:
        columns = listed(error.header, _MOST_HEADERS)
        return InputError(f"{error.name}: {problem} Its columns are {columns}.")
    return InputError(
        f"{error.name}: {problem} If it is a {kind} file, save what follows as a .toml "
        f"file, correct it, and give it with --map.\n\n{starter}"
    )


def read_table(load: Load, table: Table, layout: RecordLayout, file_map: FileMap) -> FileRecords:
    """Read a table whose header fits a layout and a map."""
    records = _read_fields(load, table, layout, file_map)
    _note_stated_units(records, layout)
    plain_columns.heed(records, layout)
    qualifiers.use_unit_columns(records, layout)
    if layout.is_logbook:
        _read_covariates(records, layout)
        qualifiers.heed(records, layout)
        _empty_catches(records)
    else:
        _leave_out_unknown_amounts(records, layout)
    labels.settle(records)
    return records


def _read_fields(load: Load, table: Table, layout: RecordLayout, file_map: FileMap) -> FileRecords:
    """Read every batch's fields and catches. The covariates are left empty."""
    columns = find_columns(table.header, layout, file_map)
    rules = RowRules(table.header, layout, columns, file_map)
    if layout is LOGBOOK and file_map.where:
        rules.spared = catch_filters.spare_shots(load, table, rules)
    batches = []
    frames = []
    catches = []
    counts = []
    for rows in _with_short_sales(load, table, rules):
        fields = {each.name: _read_field(rows, each, columns, file_map) for each in layout.fields}
        catches.append(_read_species(rows, columns.catches, CATCH, file_map))
        counts.append(_read_species(rows, columns.counts, COUNT, file_map))
        frames.append(pd.DataFrame({**fields, "line": rows.lines, "keep": rows.keep}))
        batches.append(rows.batch)
    rules.account(load, table.name, n_kept=sum(map(len, batches)))
    if not any(frame["keep"].any() for frame in frames):
        load.check_rejected()
        raise InputError(f"{table.name}: holds no rows of data; check that it is whole.")
    frame = pd.concat(frames, ignore_index=True)
    return FileRecords(
        load,
        table.name,
        (*table.header, *file_map.derived),
        file_map,
        columns,
        frame=frame.astype(dict.fromkeys(layout.text_fields, "string")),
        catches=pd.concat(catches, ignore_index=True),
        counts=pd.concat(counts, ignore_index=True),
        covariates=pd.DataFrame(index=frame.index),
        batches=batches,
        left_out=rules.left_out,
        is_emptied=frame["line"].isin(rules.spared.lines),
        catch_filters=rules.spared.filters,
    )


def _note_stated_units(records: FileRecords, layout: RecordLayout) -> None:
    """Tell of the columns that are converted from a unit that is stored with them."""
    roles = records.columns
    read = [(layout.by_name[name], places[0]) for name, places in roles.fields.items()]
    for field, place in [*read, *((CATCH, place) for place in roles.catches.values())]:
        stated = records.batches[0].stated(place)
        unit = field.unit_called(stated.unit)
        if unit and field.units[unit] != 1:
            records.load.note(
                "units-converted",
                f"{field.name} is converted from {unit}, the unit that is stored with it.",
                quoted=f"The column is {records.header[place]}.",
            )


def _empty_catches(records: FileRecords) -> None:
    """Take the catch from the rows that `[where]` would leave out, but which stand for a shot."""
    is_emptied = records.is_emptied
    if not is_emptied.any():
        return
    records.frame.loc[is_emptied, ["species", "catch_kg", "catch_number"]] = None
    records.catches = records.catches.mask(is_emptied, 0, axis="index")
    records.counts = records.counts.mask(is_emptied, 0, axis="index")
    records.note_rows(
        is_emptied,
        "shots-emptied",
        "[where] leaves out all the catch of the shot, by a column that differs within shots; the "
        "shot is kept as empty.",
    )


def _read_species(
    rows: Rows, places: dict[str, int], field: Field, file_map: FileMap
) -> pd.DataFrame:
    """Read a wide logbook's weights or its counts, with a column for each species."""
    amounts = {name: _read_checked(rows, place, field, file_map) for name, place in places.items()}
    return pd.DataFrame(amounts, index=range(len(rows)))


def _with_short_sales(load: Load, table: Table, rules: RowRules) -> Iterator[Rows]:
    """Yield each batch of the wanted rows, and then those of its short rows that can be trusted.

    A row that is short of fields may have lost any of them. But if a sale's weight times its
    price gives its value, it lost none that is read.
    """
    columns = rules.columns
    file_map = rules.file_map
    sum_fields = [MARKET.by_name[name] for name in ("kg", "price", "value")]
    has_sum = all(each.name in columns.fields for each in sum_fields)
    for rows in load.batches(table):
        rules.apply(rows)
        if len(rows):
            yield rows
        # The map's own rules may need a field that is lost.
        if file_map.where or file_map.derived or not (has_sum and rows.batch.ragged):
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
                quoted=see_lines(table.name, sound_lines),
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
    return np.array([joined_name(texts) for texts in zip(*parts, strict=True)], object)


def joined_name(texts: tuple[str | None, ...]) -> str | None:
    """Join one row's parts of a name with slashes. It is blank if they all are."""
    name = "/".join(text or "" for text in texts)
    return name if name.strip("/") else None


def _read_checked(rows: Rows, place: int, field: Field, file_map: FileMap) -> Values:
    """Read a column, and reject the rows whose cell cannot be read or is out of bounds."""
    values, bad = read_cells(rows.batch, place, field, file_map)
    if field.reads == "text":
        return values
    expected = f"it must be {EXPECTED[field.reads]}"
    if field.name in file_map.units and field.forms:
        expected = f"it must be written as {file_map.units[field.name]}"
    elif field.forms and bad.any():
        pattern, mend = _FORM_MENDS[field.reads]
        has_form = arrays.matches(rows.batch.text(place), pattern)
        rows.reject(bad & has_form, place, f"{expected}. {mend.format(field.name)}")
    if field.reads == "date":
        is_number = day_numbers.is_day_number(rows.batch.text(place))
        rows.reject(bad & is_number, place, f"{expected}, {day_numbers.MEND}")
        rows.reject(bad, place, expected)
        return values
    if field.is_amount:
        reject_codes(rows, place, bad | (values < field.bounds[0]))
    rows.reject(bad, place, expected)
    low, high = field.bounds
    outside = (values < low) | (values > high)
    mend = "it cannot be negative" if high == np.inf else f"it must be from {low:g} to {high:g}"
    rows.reject(outside, place, mend)
    return np.where(outside, np.nan, values)


def _leave_out_unknown_amounts(records: FileRecords, layout: RecordLayout) -> None:
    """Leave out the sales or TACs that lack the one amount that they cannot do without."""
    for name, places in records.columns.fields.items():
        if layout.by_name[name].is_amount and (name,) in layout.required:
            is_unknown = records.is_among(places[0], records.file_map.unknown or [])
            records.warn_rows(
                is_unknown,
                "amounts-unknown",
                f"{name} is unknown, so the row is left out and totals are too low.",
                mend="Give those amounts, if they can be found.",
            )
            records.leave_out(is_unknown, f"{name} is unknown")


def _read_covariates(records: FileRecords, layout: RecordLayout) -> None:
    """Fill `records.covariates`, from the file's other columns and the map's other constants."""
    covariates: dict[str, Any] = {}
    for name, place in records.columns.covariates.items():
        header = records.header[place]
        batches = records.batches
        covariates[name], is_stray_word = read_covariate(batches, place, header, records.file_map)
        if batches[0].stated(place).is_span:
            unit = stated_units.span_unit(batches[0], place, header)
            detail = f"A covariate of durations is kept as numbers, in {unit}."
            records.load.note("units-converted", detail, quoted=f"The column is {header}.")
        if layout is CATCHES:
            continue  # its other columns only serve to tell its rows apart
        records.warn_rows(
            pd.Series(is_stray_word),
            "covariate-kept-as-text",
            "a covariate that is mostly numbers is not one, so its whole column is kept as text.",
            quoted=f"The column is {records.header[place]}.",
            mend='If such a cell means "no value", list it under missing in the map.',
        )
    for name, value in records.file_map.constants.items():
        if name not in LOGBOOK.by_name or name == "trip":
            covariates[name] = value
    records.covariates = pd.DataFrame(covariates, index=records.frame.index)
