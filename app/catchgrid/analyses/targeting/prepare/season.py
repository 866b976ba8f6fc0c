"""Whether the catch model needs a spline of the time of year.

Catch rates often follow the seasons. That leaves an index alone for as long as every year is fished
at the same times, and bends it when the fleet's season moves or a year is incomplete.
"""

from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import chdtri

from catchgrid.analyses.targeting.prepare.terms import FEWEST_KNOTS, SEASON
from catchgrid.analyses.targeting.prepare.trips import trip_numbers
from catchgrid_etl.findings import Finding, check

SEASON_CHECK = "season"  # the code of its finding
_DAYS_PER_YEAR = 365.25

# These are judgements.
# On a circle of radius 1, how far a year's mean date must be from that of all years. A log catch
# rate that swings by ±1 with the seasons then moves the year's log index by up to as much.
_LEAST_SHIFT = 0.05
_FALSE_ALARMS = 0.001  # the chance of seeing a shift where trips fall at random
_LEAST_WITHIN_YEARS = 0.1  # of the dates' variance; with less, season cannot be told from year


def with_season(
    frame: pd.DataFrame, season: bool | Literal["auto"]
) -> tuple[pd.DataFrame, list[Finding]]:
    """Give the shots the column `SEASON` if the model is to have that spline.

    Args:
        frame: The shots, with the columns that `trip_numbers` reads.
        season: The key of that name.

    Returns:
        The shots, and a finding if the season has moved or the spline was asked for.
    """
    # A covariate of the user's that happens to have this name must not become the spline.
    frame = frame.drop(columns=SEASON, errors="ignore")
    day = _day_of_year(frame)
    has_moved = _has_moved(frame[day.notna()], day.dropna())
    if not has_moved and season is not True:
        return frame, []

    if season is False:
        obstacle = "season is false"
        mend = 'Set season = "auto", or set months to those fished in every year.'
    else:
        obstacle = _obstacle(frame, day)
        mend = "Give every shot's date, or set months to those fished in every year."
    detail = "The model has a spline of the day of the year"
    if obstacle:
        detail = f"The model has no term for the season, since {obstacle}"
    else:
        frame = frame.assign(**{SEASON: day})
    if has_moved:
        detail = f"The years were not all fished at the same times of year. {detail}"
    finding = check(SEASON_CHECK, not obstacle, f"{detail}.", subject="shots", mend=mend)
    return frame, [finding]


def _day_of_year(frame: pd.DataFrame) -> "pd.Series[float]":
    """Find each shot's day of the year, or the middle of its month. NaN if it has neither."""
    middle_of_month = (frame["month"].astype(float) - 0.5) * _DAYS_PER_YEAR / 12
    return (
        pd.to_datetime(frame["date"]).dt.day_of_year.astype(float).fillna(middle_of_month.round())
    )


def _has_moved(frame: pd.DataFrame, day: "pd.Series[float]") -> bool:
    """Tell whether the years' dates differ by enough to matter, and by more than chance.

    Dates are points on a circle, so that December is next to January. A second circle of half a
    year shows a change that leaves the mean date alone, such as a season that gets shorter.
    """
    n_years = frame["year"].nunique()
    if n_years < 2:
        return False
    trip = trip_numbers(frame)
    for cycles in (1, 2):
        point = np.exp(2j * np.pi * cycles * day.to_numpy() / _DAYS_PER_YEAR)
        offset = point - point.mean()
        shots = pd.DataFrame({"x": offset.real, "y": offset.imag}, index=[frame["year"], trip])
        trips = shots.groupby(level=[0, 1]).sum()
        squared_total = (trips.groupby(level=0).sum() ** 2).sum(axis=1)
        shift = np.sqrt(squared_total) / shots.groupby(level=0).size()
        if shift.max() < _LEAST_SHIFT:
            continue
        # A trip's shots share their dates, so chance is judged by trips. Each year adds about a
        # χ² of one degree of freedom if its season is short, and half a χ² of two if it is long.
        by_chance = (trips**2).sum(axis=1).groupby(level=0).sum()
        ratios = squared_total / by_chance
        if ratios.sum() > chdtri(n_years - 1, _FALSE_ALARMS):
            return True
        if ratios.max() > chdtri(1, _FALSE_ALARMS / n_years):
            return True
    return False


def _obstacle(frame: pd.DataFrame, day: "pd.Series[float]") -> str:
    """Say why the spline cannot be fitted. Empty if it can."""
    if day.isna().any():
        return "not every shot has a month"
    if day.nunique() < FEWEST_KNOTS:
        return "the shots have too few different dates"
    within_years = day - day.groupby(frame["year"]).transform("mean")
    if within_years.var() < _LEAST_WITHIN_YEARS * day.var():
        return "its effect cannot be told from those of the years"
    return ""
