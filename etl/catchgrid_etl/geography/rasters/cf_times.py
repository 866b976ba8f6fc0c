"""The periods of a time axis that follows the CF conventions, in any of their calendars."""

import re
from collections.abc import Iterable
from typing import Any

import cftime
import numpy as np

from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError
from catchgrid_etl.geography.rasters.periods import Period, month_at, warn_of_guess
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.reader.source import quoted

# The libraries refuse these units, since months and years differ in length.
_WHOLE_UNITS = re.compile(r"(month|year)s? since (\d+)(?:-(\d+))?", re.IGNORECASE)
# A climatology is often dated in the year 0 or 1. No real series is as early as this.
_FIRST_REAL_YEAR = 1000
# Steps at least this far apart, in months, may be of years.
_YEARLY_MONTHS = 11.5
# A year's map is dated at its start, middle or end, to within this many months (three days).
_YEAR_STAMP_MONTHS = 0.1
_SAYS_YEARLY = re.compile(r"annual|yearly|yearmean|years? since|^(1.?)?year$|^P1Y$", re.IGNORECASE)
# A step that is longer than this, in months, is a mean over several years.
_LONGEST_PERIOD_MONTHS = 18


def step_periods(
    name: str,
    times: Array,
    units: str,
    calendar: str,
    bounds: Array | None = None,
    is_climatology: bool = False,
    said: Iterable[object] = (),
) -> list[list[Period]]:
    """Find the periods that each step of a time axis stands for.

    Args:
        name: What messages call the file.
        times: In `units`, such as "days since 1970-01-01", and of `calendar`.
        units, calendar: As the file gives them.
        bounds: The start and end of each step, if the file gives them. They then decide, since
            some models date a month's mean at the start of the next.
        is_climatology: Whether the bounds run from a month in one year to a month in a later one.
        said: The file's name and attributes, which may call its maps annual.
    """
    if bounds is None:
        months = _in_months(name, times, units, calendar)
        is_yearly = len(months) > 1 and np.diff(np.sort(months)).min() >= _YEARLY_MONTHS
        # Any other date, such as each 16 June, is that of a month's map.
        from_stamp_months = np.abs((months + 3) % 6 - 3)
        is_yearly &= _says_yearly(said) or bool((from_stamp_months <= _YEAR_STAMP_MONTHS).all())
        stamped = [month_at(int(month)) for month in months]
        steps = [[Period(period.year) if is_yearly else period] for period in stamped]
    else:
        spans = np.sort(_in_months(name, bounds.ravel(), units, calendar).reshape(-1, 2))
        steps = [span_periods(start, end, is_climatology) for start, end in spans]
    is_undated = all((period.year or 0) < _FIRST_REAL_YEAR for step in steps for period in step)
    if is_undated:
        return [[Period(None, period.month) for period in step] for step in steps]
    return steps


def _says_yearly(said: Iterable[object]) -> bool:
    return any(_SAYS_YEARLY.search(str(each)) for each in said)


def check_yearly(load: Load, steps: list[list[Period]], said: Iterable[object]) -> None:
    """Warn of steps without bounds that are taken as years only because they are a year apart."""
    if steps[0][0].month is None and not _says_yearly(said):
        warn_of_guess(
            load,
            "its steps are a year apart and have no bounds, so each serves its whole year.",
            'If each is of one month, give the time axis bounds; if of a year, put "annual" in '
            "the file's name. Then undo the load, and load it again.",
        )


def span_periods(start: float, end: float, is_climatology: bool = False) -> list[Period]:
    """List the periods of a span, whose ends are in months since the start of the year 0.

    It stands for each month whose middle it covers or, if it is short, for that of its own middle.
    """
    first = round(start)
    n_months = round(end) - first
    if is_climatology and n_months % 12:
        return [Period(None, month_at(first + later).month) for later in range(n_months % 12)]
    if is_climatology or n_months > _LONGEST_PERIOD_MONTHS:
        return [Period()]
    if end - start < 1:
        return [month_at(int((start + end) / 2))]
    if n_months == 12 and first % 12 == 0:
        return [Period(first // 12)]
    return [month_at(first + later) for later in range(max(n_months, 1))]


def _months_since_0(moment: Any) -> float:
    """Count the months, with their fraction, from the start of the year 0 to a moment."""
    days = moment.day - 1 + moment.hour / 24 + moment.minute / 1440
    return float(moment.year * 12 + moment.month - 1 + days / moment.daysinmonth)


def _in_months(name: str, times: Array, units: str, calendar: str) -> Array:
    """Turn times into months since the start of the year 0."""
    whole = _WHOLE_UNITS.match(units.strip())
    try:
        if np.isnan(times).any():
            raise ValueError
        if whole:
            origin = int(whole[2]) * 12 + int(whole[3] or 1) - 1
            # Rounding keeps a twelfth of a year from falling just short of its month.
            return np.round(origin + times * (12 if whole[1].lower() == "year" else 1), 2)
        has_year_zero = True if re.search(r"since\s+0+-", units) else None
        moments = cftime.num2date(times, units, calendar.lower(), has_year_zero=has_year_zero)
    except (ValueError, OverflowError):
        raise InputError(
            f"{name}: its times cannot be read, in the units {quoted(units)} and the calendar "
            f'{quoted(calendar)}; give every step a time, in units such as "days since 1970-01-01".'
        ) from None
    return np.array([_months_since_0(moment) for moment in moments])
