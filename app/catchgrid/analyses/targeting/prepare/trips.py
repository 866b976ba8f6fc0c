"""Which shots are of one trip, and so may be alike in ways that the model does not know."""

import numpy as np
import pandas as pd

from catchgrid.analyses.market.model import day_numbers
from catchgrid_etl.arrays import Index

# Judgements, for a logbook that names no trips.
_LONGEST_PAUSE_DAYS = 2  # from one day of fishing to the next, within a trip
_LONGEST_TRIP_DAYS = 14  # a vessel that never pauses starts another after this


def trip_numbers(frame: pd.DataFrame) -> Index:
    """Number each shot's trip from 0. No trip crosses a year or has two vessels.

    A trip is the first of these that a shot has:

        the logbook's `trip`
        its vessel's run of days of fishing
        its vessel's month, or its vessel's year
        its day
        the shot itself

    `frame` has `vessel`, `vessel_number`, `year`, `month` and `date`, and may have `trip`.
    """
    has_vessel = frame["vessel"].notna().to_numpy()
    has_date = frame["date"].notna().to_numpy()
    named = pd.factorize(frame["trip"])[0] if "trip" in frame else np.full(len(frame), -1)
    day = np.where(has_date, day_numbers(frame["date"]), 0)
    ways = [
        (named >= 0, named),
        (has_vessel & has_date, _first_days(frame["vessel_number"].to_numpy(), day)),
        (has_vessel, frame["month"].fillna(0).to_numpy(int)),
        (has_date, day),
    ]
    applies = [where for where, _ in ways]
    way = np.select(applies, list(range(len(ways))), len(ways))
    label = np.select(applies, [labels for _, labels in ways], np.arange(len(frame)))
    return np.asarray(frame.groupby(["year", "vessel_number", way, label]).ngroup(), np.intp)


def _first_days(vessel: Index, day: Index) -> Index:
    """Find the day on which each shot's run of days began."""
    days = pd.DataFrame({"vessel": vessel, "day": day}).sort_values(["vessel", "day"])
    pause = days.groupby("vessel")["day"].diff()
    began = days["day"].where(pause.isna() | (pause > _LONGEST_PAUSE_DAYS)).ffill()
    began += (days["day"] - began) // _LONGEST_TRIP_DAYS * _LONGEST_TRIP_DAYS
    return np.asarray(began.sort_index(), np.intp)
