"""Reading one column of a batch as the field that it holds.

Throughout, `place` is the column's position in the header.
"""

import fnmatch
import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from numpy.typing import NDArray

from catchgrid_etl.arrays import Array, Mask
from catchgrid_etl.errors import InputError
from catchgrid_etl.logbooks import spellings
from catchgrid_etl.logbooks.fields import Field
from catchgrid_etl.logbooks.maps.mapfile import FileMap
from catchgrid_etl.logbooks.reading import day_numbers, stated_units
from catchgrid_etl.reader import Batch, arrays
from catchgrid_etl.reader.date_spellings import read_date, read_time
from catchgrid_etl.reader.source import MISSING

# A column of numbers (NaN where blank), of dates (NaT) or of text (None).
Values = NDArray[Any]

# A leading zero marks a code, which would lose its meaning as a number.
_LIKE_A_NUMBER = re.compile(r"[-+−]?(?!0\d)[\d.,' ’]+([eE][-+]?\d+)?")
_WHOLE_WITH_POINT = re.compile(r"(-?\d+)[.,]0+")
# Not 1,000 or 1.000, whose mark may part thousands.
_DECIMAL = re.compile(r"-?\d+([.,]\d\d?|([.,]\d+)?[eE][-+]?\d+)")
_MISSING = re.compile(MISSING)
# How Python and MATLAB write a missing number.
_NOT_A_NUMBER = ("NaN", "nan")
# A judgement: if at most one filled cell in this many is a word, the column was meant for numbers.
_CELLS_PER_STRAY_WORD = 10

# What a cell must be, for each way of reading it.
EXPECTED = {
    "number": "a number",
    "hours": "a number, or hours and minutes such as 2:30",
    "whole": "a whole number",
    "month": "a month",
    "season": "a year, or a season such as 2008/09",
    "date": "a date, such as 2024-01-31",
    "time": "a time such as 14:30",
    "position": "decimal degrees, or degrees and minutes such as 43 30.5 S",
}


def read_cells(batch: Batch, place: int, field: Field, file_map: FileMap) -> tuple[Values, Mask]:
    """Read a column in our unit, and mark the cells that could not be read.

    Those are left blank, as are the amounts that the map calls unknown.
    The field's bounds are not checked here.
    """
    if field.reads == "text":
        codes = file_map.codes.get(field.name, {})
        return _read_texts(batch, place, file_map, codes), np.zeros(len(batch), np.bool_)
    blank = is_among(batch, place, file_map.missing)
    if field.is_amount:
        blank = blank | is_among(batch, place, file_map.unknown or [])
    # An end is written as its start is, unless the map says otherwise.
    form = file_map.units.get(field.name) or file_map.units.get(field.name.removeprefix("end_"))
    if form and field.forms:
        return _read_in_form(batch, place, field, form, blank)
    if field.reads == "date":
        moments, bad = batch.date(place)
        if file_map.day_numbers:
            counted_days = day_numbers.as_dates(batch.text(place), file_map.day_numbers)
            bad = bad & np.isnat(counted_days)
            moments = np.where(np.isnat(counted_days), moments, counted_days)
        return np.where(blank, np.datetime64("NaT", "s"), moments), bad & ~blank
    if field.reads == "time":
        numbers, bad = batch.time_of_day(place)
    else:
        numbers, bad = _read_numbers(
            batch, place, field, stated_units.unit_of(batch, place, field, file_map)
        )
    return np.where(blank | bad, np.nan, numbers), bad & ~blank


def _read_in_form(
    batch: Batch, place: int, field: Field, form: str, blank: Mask
) -> tuple[Values, Mask]:
    """Read dates or times that are written in one of `Field.forms`. See `read_cells`."""
    parse = spellings.six_digit_day if field.reads == "date" else spellings.hour_of_day
    distinct, which_text = arrays.distinct(batch.text(place))
    parsed = np.array([parse(_as_label(text), form) for text in [*distinct.to_pylist(), ""]])
    blank = blank | is_among(batch, place, [""])
    values = np.where(blank, parsed[-1], parsed[which_text])
    return values, pd.isna(values) & ~blank


def read_covariate(
    batches: list[Batch], place: int, header: str, file_map: FileMap
) -> tuple[Values, Mask]:
    """Read a whole column as numbers if every cell is one, and otherwise as text.

    Also marks the cells that made it text, if they are so few that they look like slips.
    """
    if batches[0].stated(place).is_span:
        duration = stated_units.DURATION
        read = [read_cells(batch, place, duration, file_map) for batch in batches]
        hours, bad = map(np.concatenate, zip(*read, strict=True))
        if not bad.any():
            return hours / duration.units[stated_units.span_unit(batches[0], place, header)], bad
    texts = np.concatenate([_read_texts(batch, place, file_map, {}) for batch in batches])
    which_label, labels = pd.factorize(texts)
    label_is_word = [
        label not in _NOT_A_NUMBER and not _LIKE_A_NUMBER.fullmatch(label) for label in labels
    ]
    # A blank cell has the position -1, which picks the last entry.
    is_word = np.array([*label_is_word, False])[which_label]
    if not is_word.any():
        read = [read_cells(batch, place, Field("", "number"), file_map) for batch in batches]
        is_word = np.concatenate([bad for _, bad in read])
        if not is_word.any():
            return np.concatenate([numbers for numbers, _ in read]), is_word
    n_filled = (which_label >= 0).sum()
    if is_word.sum() * _CELLS_PER_STRAY_WORD <= n_filled:
        return texts, is_word
    return texts, np.zeros_like(is_word)


def _read_texts(batch: Batch, place: int, file_map: FileMap, codes: dict[str, str]) -> Values:
    """Read a column as text, with the map's `codes` for it applied and None where it is blank."""
    distinct, which_text = arrays.distinct(batch.text(place))
    declared_missing = set(map(_as_code, file_map.missing))
    labels = []
    for label in map(_as_label, distinct.to_pylist()):
        is_missing = _as_code(label) in declared_missing or _MISSING.match(label)
        labels.append(None if is_missing else _recoded(label, codes) or None)
    return np.array([*labels, None], object)[which_text]


def _as_label(text: str) -> str:
    """Tidy a name's spaces. A program that held vessel 65 as a number may have written 65.0."""
    whole = _WHOLE_WITH_POINT.fullmatch(text)
    return whole[1] if whole else " ".join(text.split())


def _as_code(text: str) -> str:
    """Put a cell as it is compared with a map's codes, so that -9,90 is -9.9."""
    text = text.replace("−", "-")
    if _DECIMAL.fullmatch(text):
        return f"{float(text.replace(',', '.')):.15g}"
    return _as_label(text).casefold()


def _recoded(label: str, codes: dict[str, str]) -> str:
    """Translate a label by the code that equals it, or else by the first pattern that fits it."""
    key = label.casefold()
    for theirs, ours in codes.items():
        if theirs.casefold() == key:
            return ours
    for theirs, ours in codes.items():
        if fnmatch.fnmatchcase(key, theirs.casefold()):
            return ours
    return label


def is_among(batch: Batch, place: int, codes: Sequence[str]) -> Mask:
    """Mark the cells that are one of a map's codes, such as -999. "" stands for every blank."""
    if not codes:
        return np.zeros(len(batch), np.bool_)
    wanted = set(map(_as_code, codes))
    distinct, which_text = arrays.distinct(batch.text(place))
    found = [
        _as_code(text) in wanted or ("" in wanted and bool(_MISSING.match(text)))
        for text in distinct.to_pylist()
    ]
    return np.array([*found, "" in wanted])[which_text]


def _read_numbers(batch: Batch, place: int, field: Field, unit: str) -> tuple[Array, Mask]:
    """Read a column that is in `unit` as numbers in ours, and mark the cells that are none."""
    numbers, bad = batch.number(place)
    if unit.startswith("ddmm"):
        filled = ~np.isnan(numbers)
        numbers = spellings.degrees_from_ddmm(numbers)
        bad = bad | (filled & np.isnan(numbers))
    factor = field.units.get(unit, 1.0)
    # A position that has its minus sign already is west or south as it stands.
    is_west_or_south = factor < 0
    numbers = -np.abs(numbers) if is_west_or_south else numbers * factor

    parse = spellings.parser_of(field, unit)
    if parse and bad.any():
        distinct, which_text = arrays.distinct(arrays.only(batch.text(place), bad))
        parsed = np.array([*map(parse, distinct.to_pylist()), math.nan])[which_text]
        numbers = np.where(bad, -np.abs(parsed) if is_west_or_south else parsed, numbers)
        bad = bad & np.isnan(numbers)
    if bad.any():
        is_nan = arrays.true(pc.is_in(batch.text(place), arrays.strings([*_NOT_A_NUMBER])))
        bad = bad & ~is_nan
    if field.is_whole:
        bad = bad | (numbers % 1 > 0)
    return numbers, bad | np.isinf(numbers)


def constant_cells(field: Field, file_map: FileMap, n_rows: int) -> Values:
    """Fill a column with the map's constant for a field, which is in our unit."""
    given = file_map.constants[field.name]
    if field.reads == "text":
        return np.full(n_rows, _as_label(str(given)), object)
    value = _constant_date(given) if field.reads == "date" else _constant_number(field, given)
    if value is None:
        low, high = field.bounds
        within = f" from {low:g} to {high:g}" if high < math.inf else ""
        raise InputError(
            f'{file_map.name}: constants.{field.name} is "{given}"; '
            f"it must be {EXPECTED[field.reads]}{within}."
        )
    return np.full(n_rows, value)


def _constant_date(given: str | float) -> np.datetime64 | None:
    """Read a date that needs no word on the order of its day and month."""
    day = read_date(str(given)).by_order.get("")
    return np.datetime64(day, "s") if day else None


def _constant_number(field: Field, given: str | float) -> float | None:
    """Read a number or a time of day; None if it is not one that the field can have."""
    number = read_time(str(given), False) if field.reads == "time" else _finite_number(given)
    if number is None or (field.is_whole and number % 1 > 0):
        return None
    low, high = field.bounds
    return number if low <= number <= high else None


def _finite_number(given: str | float) -> float | None:
    try:
        number = float(given)
    except ValueError:
        return None
    return number if math.isfinite(number) else None
