"""Work out the covariates that a formula may name although the data has no such column."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.terms import OTHER_CATCH
from catchgrid.analyses.shared.cells import centre_deg
from catchgrid.analyses.shared.columns import EFFORT, with_usual_for_unmeasured
from catchgrid_etl.arrays import Array, Index

# Each derived column, and the one that it is made from.
SOURCES = {
    "season": "date",
    "day_of_year": "date",
    "quarter": "month",
    "lat5": "lat",
    "lon5": "lon",
}
# Followed by another species' code, as in cpue_BET, this names that species' catch rate.
RATE_PREFIX = "cpue_"
# The column of ones that ICES's survey models give their random effects as `by`.
_SWITCH = "dum"

# The span over which catch rates are pooled to find the season's peak. A judgement.
_PEAK_WINDOW_DAYS = 15
# A window with less than this share of the busiest one's effort cannot be the peak, or one lucky
# tow out of season would be. A judgement.
_PEAK_EFFORT_SHARE = 0.25
# A fishing year's days count on from 1 into a second calendar year, and index an array this long.
_DAY_SLOTS = 2 * 366
# How much narrower a fishery must become for longitude to be counted from 0 to 360. A judgement:
# one that circles the globe gains nothing by it.
_UNWRAP_GAIN_DEG = 20


def derive(records: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """Add the named covariates that the records do not have already."""
    derived = {name: _derived(records, name) for name in names if name not in records}
    return records.assign(**derived)


def is_derivable(name: str) -> bool:
    """Tell whether a covariate of this name can be worked out from the records."""
    return name in (*SOURCES, _SWITCH) or name.startswith(RATE_PREFIX)


def _derived(records: pd.DataFrame, name: str) -> "pd.Series[float] | Array":
    if name == _SWITCH:
        return np.ones(len(records))
    if name == "season":
        return season(records)
    if name == "day_of_year":
        return np.asarray(records["date"].dt.day_of_year)
    if name == "quarter":
        return (records["month"] + 2) // 3
    if name in ("lat5", "lon5"):
        return centre_deg(records[SOURCES[name]], 5)
    species = name.removeprefix(RATE_PREFIX).upper()
    return records[OTHER_CATCH + species] / records[EFFORT]


def season(records: pd.DataFrame) -> Array:
    """Count each record's days after its year's peak: the middle of the best days of catch rate."""
    new_year = (records["year"].to_numpy(dtype=int) - 1970).astype("datetime64[Y]")
    day = (records["date"].to_numpy().astype("datetime64[D]") - new_year).astype(int) + 1
    catch = np.nan_to_num(with_usual_for_unmeasured(records))
    effort = records[EFFORT].to_numpy()
    days_after_peak = np.empty(len(records))
    for rows in records.groupby("year").indices.values():
        days_after_peak[rows] = day[rows] - _peak_day(day[rows], catch[rows], effort[rows])
    return days_after_peak


def _peak_day(day: Index, catch: Array, effort: Array) -> int:
    """Find the day of one year whose window has the best catch rate; of several, the middle one."""
    window = np.ones(_PEAK_WINDOW_DAYS)
    window_catch = np.convolve(np.bincount(day, catch, _DAY_SLOTS), window, "same")
    window_effort = np.convolve(np.bincount(day, effort, _DAY_SLOTS), window, "same")
    busy_days = np.flatnonzero(window_effort >= window_effort.max() * _PEAK_EFFORT_SHARE)
    rate = window_catch[busy_days] / window_effort[busy_days]
    best_days = busy_days[np.isclose(rate, rate.max(), rtol=1e-12, atol=0)]
    return int(best_days[len(best_days) // 2])


def cell_centres(records: pd.DataFrame, size_deg: float) -> dict[str, Array]:
    """Give the `lon` and `lat` of the centre of the cell that holds each record."""
    return {name: centre_deg(records[name], size_deg) for name in ("lon", "lat")}


def unwrap_longitude(records: pd.DataFrame) -> pd.DataFrame:
    """Count longitude from 0 to 360 if that keeps a fishery across the date line in one piece."""
    lon = records["lon"]
    eastward = lon % 360
    if eastward.max() - eastward.min() < lon.max() - lon.min() - _UNWRAP_GAIN_DEG:
        return records.assign(lon=eastward)
    return records


def wrap_longitude(lon: "pd.Series[float]") -> "pd.Series[float]":
    """Count longitude from -180 to 180 again."""
    return (lon + 180) % 360 - 180
