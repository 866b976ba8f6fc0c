"""Reading one column of a batch as the field that it holds."""

import fnmatch
import math
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from numpy.typing import NDArray

from catchgrid_etl.arrays import Array, Mask
from catchgrid_etl.errors import InputError
from catchgrid_etl.logbooks import spellings
from catchgrid_etl.logbooks.fields import Field
from catchgrid_etl.logbooks.mapfile import FileMap
from catchgrid_etl.reader import Batch, arrays
from catchgrid_etl.reader.date_spellings import read_date, read_time
from catchgrid_etl.reader.source import MISSING

Values = NDArray[Any]

# A leading zero marks a code, which would lose its meaning as a number.
_LIKE_A_NUMBER = re.compile(r"[-+−]?(?!0\d)[\d.,' ’]+([eE][-+]?\d+)?")

_WHOLE_WITH_POINT = re.compile(r"(-?\d+)[.,]0+")
_MISSING = re.compile(MISSING)
# How Python and MATLAB write a missing number.
_NOT_A_NUMBER = ("NaN", "nan")

_WHOLE = ("whole", "month", "season")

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
    """The values in our unit, and which cells could not be read. Bounds are not checked here."""
    if field.reads == "text":
        codes = file_map.codes.get(field.name, {})
        return read_texts(batch, place, file_map, codes), np.zeros(len(batch), np.bool_)
    blank = _declared_missing(batch, place, file_map)
    if field.reads == "date":
        moments, bad = batch.date(place)
        return np.where(blank, np.datetime64("NaT", "s"), moments), bad & ~blank
    if field.reads == "time":
        numbers, bad = batch.time_of_day(place)
    else:
        numbers, bad = _numbers(batch, place, field, file_map.units.get(field.name, ""))
    return np.where(blank | bad, np.nan, numbers), bad & ~blank


def read_texts(batch: Batch, place: int, file_map: FileMap, codes: dict[str, str]) -> Values:
    """An object array, None where blank."""
    texts, places = arrays.distinct(batch.text(place))
    missing = {_label(each).casefold() for each in file_map.missing}
    labels = [
        None if label.casefold() in missing or _MISSING.match(label) else _recoded(label, codes)
        for label in map(_label, texts.to_pylist())
    ]
    return np.array([*labels, None], object)[places]


def read_covariate(batches: list[Batch], place: int, file_map: FileMap) -> tuple[Values, Mask]:
    """Numbers if every cell is one, else text; and the few cells, if any, that made it text."""
    texts = np.concatenate([read_texts(batch, place, file_map, {}) for batch in batches])
    codes, labels = pd.factorize(texts)
    numeric = [label in _NOT_A_NUMBER or bool(_LIKE_A_NUMBER.fullmatch(label)) for label in labels]
    words = ~np.array([*numeric, True])[codes]
    if not words.any():
        number = Field("", "number")
        read = [read_cells(batch, place, number, file_map) for batch in batches]
        words = np.concatenate([bad for _, bad in read])
        if not words.any():
            return np.concatenate([values for values, _ in read]), words
    return texts, words & (words.sum() * 10 <= (codes >= 0).sum())


def _label(text: str) -> str:
    # A program that held vessel 65 as a number may write it as 65.0.
    whole = _WHOLE_WITH_POINT.fullmatch(text)
    return whole[1] if whole else " ".join(text.split())


def _recoded(label: str, codes: dict[str, str]) -> str:
    if not codes:
        return label
    key = label.casefold()
    exact = (ours for theirs, ours in codes.items() if theirs.casefold() == key)
    like = (ours for theirs, ours in codes.items() if fnmatch.fnmatchcase(key, theirs.casefold()))
    return next(exact, None) or next(like, label)


def _declared_missing(batch: Batch, place: int, file_map: FileMap) -> Mask:
    if not file_map.missing:
        return np.zeros(len(batch), np.bool_)
    return np.asarray(pd.isna(read_texts(batch, place, file_map, {})))


def _numbers(batch: Batch, place: int, field: Field, unit: str) -> tuple[Array, Mask]:
    numbers, bad = batch.number(place)
    if unit.startswith("ddmm"):
        filled = ~np.isnan(numbers)
        numbers = spellings.degrees_from_ddmm(numbers)
        bad = bad | (filled & np.isnan(numbers))
    factor = field.units.get(unit, 1.0)
    # A position that has its minus sign already is west or south as it stands.
    numbers = -np.abs(numbers) if factor < 0 else numbers * factor
    if bad.any() and (parse := _text_parser(field, unit)):
        texts, places = arrays.distinct(arrays.only(batch.text(place), bad))
        parsed = np.array([*map(parse, texts.to_pylist()), math.nan])[places]
        numbers = np.where(bad, -np.abs(parsed) if factor < 0 else parsed, numbers)
        bad = bad & np.isnan(numbers)
    if bad.any():
        bad = bad & ~arrays.true(pc.is_in(batch.text(place), arrays.strings([*_NOT_A_NUMBER])))
    if field.reads in _WHOLE:
        bad = bad | (numbers % 1 > 0)
    return numbers, bad | np.isinf(numbers)


def _text_parser(field: Field, unit: str) -> Callable[[str], float] | None:
    if field.reads == "position":
        return partial(spellings.degrees, hemispheres="NS" if "lat" in field.name else "EW")
    if field.reads == "hours" and unit in ("", "h"):
        return spellings.clock_hours
    return {"month": spellings.month_number, "season": spellings.season_start}.get(field.reads)


def constant_cells(field: Field, file_map: FileMap, rows: int) -> Values:
    """The map's constant for a field, which is in our unit."""
    given = file_map.constants[field.name]
    if field.reads == "text":
        return np.full(rows, _label(str(given)), object)
    if field.reads == "date" and (day := read_date(str(given)).by_order.get("")):
        return np.full(rows, np.datetime64(day, "s"))
    number = read_time(str(given), False) if field.reads == "time" else _float(given)
    low, high = field.bounds
    fraction = number is not None and field.reads in _WHOLE and number % 1 > 0
    if field.reads == "date" or number is None or fraction or not low <= number <= high:
        within = f" from {low:g} to {high:g}" if high < math.inf else ""
        raise InputError(
            f'{file_map.name}: constants.{field.name} is "{given}"; '
            f"it must be {EXPECTED[field.reads]}{within}."
        )
    return np.full(rows, number)


def _float(given: str | float) -> float | None:
    try:
        return float(given) if math.isfinite(float(given)) else None
    except ValueError:
        return None
