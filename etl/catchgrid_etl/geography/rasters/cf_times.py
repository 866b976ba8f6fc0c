"""The periods of a time axis that follows the CF conventions, in any of their calendars."""

import re
from typing import Any

import cftime
import numpy as np

from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError
from catchgrid_etl.geography.rasters.periods import Period, month_at
from catchgrid_etl.reader.source import quoted

# The libraries refuse these units, since months and years differ in length.
_WHOLE_UNITS = re.compile(r"(month|year)s? since (\d+)(?:-(\d+))?", re.IGNORECASE)
# A climatology is often dated in the year 0 or 1. No real series is as early as this.
_FIRST_REAL_YEAR = 1000
# Steps at least this far apart, in months, are of years.
_YEARLY_MONTHS = 11.5
# A step that is longer than this, in months, is a mean over several years.
_LONGEST_PERIOD_MONTHS = 18


def step_periods(
    name: str,
    times: Array,
    units: str,
    calendar: str,
    bounds: Array | None = None,
    is_climatology: bool = False,
) -> list[list[Period]]:
    """Find the periods that each step of a time axis stands for.

    Args:
        name: What messages call the file.
        times: In `units`, such as "days since 1970-01-01", and of `calendar`.
        units, calendar: As the file gives them.
        bounds: The start and end of each step, if the file gives them. They then decide, since
            some models date a month's mean at the start of the next.
        is_climatology: Whether the bounds run from a month in one year to a month in a later one.
    """
    if bounds is None:
        months = _in_months(name, times, units, calendar)
        is_yearly = len(months) > 1 and np.diff(np.sort(months)).min() >= _YEARLY_MONTHS
        stamped = [month_at(int(month)) for month in months]
        steps = [[Period(period.year) if is_yearly else period] for period in stamped]
    else:
        spans = np.sort(_in_months(name, bounds.ravel(), units, calendar).reshape(-1, 2))
        steps = [span_periods(start, end, is_climatology) for start, end in spans]
    is_undated = all((period.year or 0) < _FIRST_REAL_YEAR for step in steps for period in step)
    if is_undated:
        return [[Period(None, period.month) for period in step] for step in steps]
    return steps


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
