"""Values that logbooks write as text: degrees and minutes, clock durations, months, rectangles.

Each function gives NaN for what it cannot read.
"""

import math
import re

import numpy as np

from catchgrid_etl.arrays import Array

_PART = r"\d+(?:[.,]\d+)?"
_DEGREES = re.compile(
    rf"(?P<before>[NSEW-])? ?(?P<degrees>{_PART})(?:[°º˚: ]+(?P<minutes>{_PART})"
    rf"(?:['′’: ]+(?P<seconds>{_PART}))?)?[°º˚'′’\"″” ]*(?P<after>[NSEW])?"
)
_MONTHS = "january february march april may june july august september october november december"
_RECTANGLE = re.compile(r"(\d\d) ?([A-HJ-M])(\d)")


def degrees(text: str, hemispheres: str) -> float:
    """`43°30.5'S` and the like. `hemispheres` is "NS" or "EW"."""
    match = _DEGREES.fullmatch(text.upper())
    if not match or (match["before"] and match["after"]):
        return math.nan
    side = match["before"] or match["after"] or hemispheres[0]
    written = [part.replace(",", ".") for part in match.group(2, 3, 4) if part]
    parts = [float(part) for part in written]
    if side not in f"{hemispheres}-" or max(parts[1:], default=0) >= 60:
        return math.nan
    # A bare number was already refused by the file's own decimal mark.
    if "." in "".join(written[:-1]) or re.fullmatch(rf"-?{_PART}", text):
        return math.nan
    return sum(part / 60**n for n, part in enumerate(parts)) * (1 if side == hemispheres[0] else -1)


def degrees_from_ddmm(values: Array) -> Array:
    """4330.5 is 43 degrees and 30.5 minutes."""
    whole, minutes = np.divmod(np.abs(values), 100)
    return np.where(minutes < 60, np.sign(values) * (whole + minutes / 60), np.nan)


def clock_hours(text: str) -> float:
    """`2:30` is 2.5 hours."""
    match = re.fullmatch(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?", text)
    return sum(int(n or 0) / 60**i for i, n in enumerate(match.groups())) if match else math.nan


def month_number(text: str) -> float:
    start = text.casefold().rstrip(".")
    numbers = (n for n, name in enumerate(_MONTHS.split(), 1) if name.startswith(start))
    return next(numbers, math.nan) if len(start) >= 3 else math.nan


def season_start(text: str) -> float:
    """The first year of a fishing season such as `2008/09` or `2008-2009`."""
    match = re.fullmatch(r"(\d{4}) ?[/–-] ?(\d\d|\d{4})", text)
    follows = match and str(int(match[1]) + 1).endswith(match[2])
    return int(match[1]) if match and follows else math.nan


def rectangle_centre(code: str) -> tuple[float, float]:
    """The longitude and latitude of an ICES statistical rectangle, such as `31F2`."""
    match = _RECTANGLE.fullmatch(code.upper())
    if not match or match[1] == "00" or (match[2] == "A" and int(match[3]) > 3):
        return math.nan, math.nan
    # Column A is 44°W to 40°W; from B on each letter is ten degrees, and I is not used.
    west = -44 if match[2] == "A" else -40 + 10 * "BCDEFGHJKLM".index(match[2])
    return west + int(match[3]) + 0.5, 35.75 + int(match[1]) / 2
