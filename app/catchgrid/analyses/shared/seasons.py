"""Fishing years, and the time of year at which some records were fished.

Months are points on a circle, so the mean of November to February is the turn of the year, and
not June. A mean month runs from 0.5, the start of January, to 12.5, the end of December.
"""

import calendar

import numpy as np
import pandas as pd

from catchgrid_etl.findings import Finding

_MONTHS = 12
_RADIANS_A_MONTH = 2 * np.pi / _MONTHS
# Months whose mean lies nearer than this to the centre of the unit circle have no one season:
# their direction is then mostly chance. A judgement; nine months fished evenly give 0.3.
_LEAST_CONCENTRATION = 0.25
# A month with less than this share of the records is out of season. A judgement.
_QUIET_SHARE = 0.02
# A season is cut in two if each side of the cut has this share of the records. A judgement.
_CUT_SHARE = 0.15


def in_fishing_years(records: pd.DataFrame, year_starts: int, month: str = "month") -> pd.DataFrame:
    """Make `year` the fishing year, which is named for the calendar year in which it starts."""
    if year_starts == 1:
        return records
    return records.assign(year=records["year"] - (records[month] < year_starts).astype(int))


def circular_mean(months: "pd.Series[float]") -> float:
    """Find the mean of some month numbers; NaN if none is known."""
    return float(_within_year(np.angle(_centre(months)) / _RADIANS_A_MONTH, year_starts=1))


def mean_months(records: pd.DataFrame, year_starts: int = 1) -> "pd.Series[float]":
    """Give each year's mean month: a circular one, unless fishing goes on all year round."""
    months = _months_of(records)
    if abs(_centre(months)) >= _LEAST_CONCENTRATION:
        return months.groupby(records["year"]).agg(circular_mean)
    in_order = months.where(months >= year_starts, months + _MONTHS)
    return in_order.groupby(records["year"]).mean().map(lambda mean: _within_year(mean, 1))


def months_from_new_year(mean_month: float, year_starts: int) -> float:
    """Count the months to a time in a fishing year, from 1 January of the year of its name."""
    return _within_year(mean_month, year_starts) - 0.5


def split_season(records: pd.DataFrame, year_starts: int) -> list[Finding]:
    """Warn if the years begin in the midst of a season, so that each mixes two seasons."""
    months = _months_of(records).dropna()
    if months.empty or abs(_centre(months)) < _LEAST_CONCENTRATION:
        return []
    # The share of the records in each month of the fishing year, in order.
    position = (months.to_numpy(dtype=int) - year_starts) % _MONTHS
    shares = np.bincount(position, minlength=_MONTHS) / len(months)
    is_quiet = shares < _QUIET_SHARE
    if is_quiet[0] or is_quiet[-1] or not is_quiet.any():
        return []
    last_quiet = np.flatnonzero(is_quiet)[-1]
    if min(shares[:last_quiet].sum(), shares[last_quiet:].sum()) < _CUT_SHARE:
        return []
    better_start = (year_starts + last_quiet) % _MONTHS + 1
    finding = Finding(
        "season-spans-years",
        "warn",
        f"The season runs through 1 {calendar.month_name[year_starts]}, so each year of the index "
        "mixes the end of one season with the start of the next.",
        "index",
        f"For an index by season, set year_starts = {better_start}.",
        name="a year is one season",
    )
    return [finding]


def _months_of(records: pd.DataFrame) -> "pd.Series[float]":
    """Give each record's month, or the middle month of its quarter if that is all it has."""
    months = records.reindex(columns=["month"])["month"].astype(float)
    if "quarter" in records and records["quarter"].dtype.kind in "iuf":
        return months.fillna(3 * records["quarter"] - 1)
    return months


def _centre(months: "pd.Series[float]") -> complex:
    """Find the mean of the known months as points on the unit circle."""
    counts = months.value_counts()
    if counts.empty:
        return complex(np.nan)
    points = np.exp(1j * _RADIANS_A_MONTH * counts.index.to_numpy(dtype=float))
    return complex(np.average(points, weights=counts))


def _within_year(month: float, year_starts: int) -> float:
    """Add or take away whole years, until a month lies in the twelve from `year_starts` on."""
    start = year_starts - 0.5
    # Rounded, so that the very turn of the year does not fall on either side by chance.
    return start + round(float(month) - start, 9) % _MONTHS
