"""Values that logbooks write as text: degrees and minutes, clock durations, months, rectangles.

Each function gives NaN for what it cannot read.
"""

import datetime as dt
import math
import re
from collections.abc import Callable
from functools import partial

import numpy as np

from catchgrid_etl.arrays import Array
from catchgrid_etl.logbooks.fields import Field

_NUMBER = r"\d+(?:[.,]\d+)?"
_BARE_NUMBER = re.compile(rf"-?{_NUMBER}")
# A hemisphere or minus sign, then degrees, minutes and seconds with their marks, or a hemisphere.
_POSITION = re.compile(
    r"(?P<before>[NSEW-])? ?"
    rf"(?P<degrees>{_NUMBER})"
    rf"(?:[°º˚: ]+(?P<minutes>{_NUMBER})(?:['′’: ]+(?P<seconds>{_NUMBER}))?)?"
    r"[°º˚'′’\"″” ]*"
    r"(?P<after>[NSEW])?"
)
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?")
_SEASON = re.compile(r"(?P<first>\d{4}) ?[/–-] ?(?P<second>\d\d|\d{4})")
_MONTHS = "january february march april may june july august september october november december"
_FEWEST_MONTH_LETTERS = 3  # "ma" and "ju" could each be two months
_RECTANGLE = re.compile(r"(?P<row>\d\d) ?(?P<letter>[A-HJ-M])(?P<digit>\d)")


def parser_of(field: Field, unit: str) -> Callable[[str], float] | None:
    """Choose how to read a field's cells that are not plain numbers, if it has a way."""
    if field.reads == "position":
        return partial(degrees, hemispheres="NS" if "lat" in field.name else "EW")
    if field.reads == "hours" and unit in ("", "h"):
        return clock_hours
    if field.reads == "month":
        return month_number
    if field.reads == "season":
        return season_start
    return None


def degrees(text: str, hemispheres: str) -> float:
    """Read `43°30.5'S` and the like. `hemispheres` is "NS" or "EW"."""
    match = _POSITION.fullmatch(text.upper())
    if not match or (match["before"] and match["after"]):
        return math.nan
    # A bare number was already refused by the file's own decimal mark.
    if _BARE_NUMBER.fullmatch(text):
        return math.nan
    positive, negative = list(hemispheres)
    side = match["before"] or match["after"] or positive
    if side not in (positive, negative, "-"):
        return math.nan
    written = [part for part in match.group("degrees", "minutes", "seconds") if part]
    parts = [float(part.replace(",", ".")) for part in written]
    only_last_has_fraction = all(part.isdecimal() for part in written[:-1])
    if not only_last_has_fraction or any(part >= 60 for part in parts[1:]):
        return math.nan
    size = _in_sixtieths(parts)
    return size if side == positive else -size


def _in_sixtieths(parts: list[float]) -> float:
    """Add degrees or hours to their minutes and seconds."""
    return sum(part / 60**place for place, part in enumerate(parts))


def degrees_from_ddmm(values: Array) -> Array:
    """Read degrees and minutes that are run together: 4330.5 is 43 degrees and 30.5 minutes."""
    whole, minutes = np.divmod(np.abs(values), 100)
    return np.where(minutes < 60, np.sign(values) * (whole + minutes / 60), np.nan)


def clock_hours(text: str) -> float:
    """Read a duration such as `2:30`, which is 2.5 hours."""
    match = _CLOCK.fullmatch(text)
    if not match:
        return math.nan
    return _in_sixtieths([float(part) for part in match.groups(default="0")])


def hour_of_day(text: str, form: str) -> float:
    """Read `23.30` as hours and minutes if `form` is "hh.mm", and else as decimal hours."""
    match = re.fullmatch(r"(\d\d?)(?:[.,](\d+))?", text)
    if not match:
        return math.nan
    # As a number, 23.30 loses its last zero.
    fraction = (match[2] or "").ljust(2, "0")
    hours = float(f"{match[1]}.{fraction}")
    if form == "hh.mm":
        hours = clock_hours(f"{match[1]}:{fraction}")
    return hours if hours <= 24 else math.nan


def six_digit_day(text: str, form: str) -> np.datetime64:
    """Read a date such as `180131` in a form such as "yymmdd"; NaT if it is not one.

    Its year is the latest with those two digits that is not in the future.
    """
    if not re.fullmatch(r"\d{3,6}", text):
        return np.datetime64("NaT", "s")
    digits = text.zfill(6)
    part = {form[start]: int(digits[start : start + 2]) for start in (0, 2, 4)}
    this_year = dt.date.today().year
    year = this_year - (this_year - part["y"]) % 100
    try:
        return np.datetime64(dt.date(year, part["m"], part["d"]), "s")
    except ValueError:
        return np.datetime64("NaT", "s")


def month_number(text: str) -> float:
    """Read the English name of a month, or the start of it."""
    start = text.casefold().rstrip(".")
    if len(start) < _FEWEST_MONTH_LETTERS:
        return math.nan
    for number, name in enumerate(_MONTHS.split(), 1):
        if name.startswith(start):
            return number
    return math.nan


def season_start(text: str) -> float:
    """Read the first year of a fishing season such as `2008/09` or `2008-2009`."""
    match = _SEASON.fullmatch(text)
    if not match:
        return math.nan
    first = int(match["first"])
    return first if str(first + 1).endswith(match["second"]) else math.nan


def rectangle_centre(code: str) -> tuple[float, float]:
    """Find the longitude and latitude of an ICES statistical rectangle, such as `31F2`.

    A rectangle is a degree wide and half a degree high. Row 01 starts at 36°N. Column A is 44°W
    to 40°W; from B on each letter is ten degrees, and I is not used.
    """
    match = _RECTANGLE.fullmatch(code.upper())
    if not match:
        return math.nan, math.nan
    row = int(match["row"])
    letter = match["letter"]
    digit = int(match["digit"])
    if match["row"] == "00" or (letter == "A" and digit > 3):
        return math.nan, math.nan
    west = -44 if letter == "A" else -40 + 10 * "BCDEFGHJKLM".index(letter)
    return west + digit + 0.5, 35.75 + row / 2
