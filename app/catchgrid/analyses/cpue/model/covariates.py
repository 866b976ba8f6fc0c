"""Covariates that are worked out from others when a formula names them, and core vessels."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.terms import OTHER_CATCH
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid_etl.arrays import Array, Mask
from catchgrid_etl.errors import InputError

# Each derived column, and those that it is made from.
SOURCES = {
    "season": ("date",),
    "day_of_year": ("date",),
    "quarter": ("month",),
    "lat5": ("lat",),
    "lon5": ("lon",),
}
RATE_PREFIX = "cpue_"
_PEAK_WINDOW_DAYS = 15


def derive(records: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """Add the named covariates that the records do not have already."""
    return records.assign(
        **{name: _derived(records, name) for name in names if name not in records}
    )


def _derived(records: pd.DataFrame, name: str) -> "pd.Series[float] | Array":
    if name == "season":
        return season(records)
    if name == "day_of_year":
        return np.asarray(records["date"].dt.day_of_year)
    if name == "quarter":
        return (records["month"] + 2) // 3
    if name in ("lat5", "lon5"):
        return centre(records[name[:3]].to_numpy(dtype=float), 5)
    return records[OTHER_CATCH + name.removeprefix(RATE_PREFIX).upper()] / records[EFFORT]


def centre(degrees: Array, size_deg: float) -> Array:
    """The centre of the cell that holds each position. Rounding keeps 0.3 / 0.1 in cell 3."""
    return np.asarray((np.floor((degrees / size_deg).round(9)) + 0.5) * size_deg).round(9)


def season(records: pd.DataFrame) -> Array:
    """Days after the year's peak: the middle of its best 15 days of catch over effort.

    Windows with under a quarter of the busiest one's effort cannot be the peak, or one lucky
    tow out of season would be.
    """
    day = records["date"].dt.day_of_year.to_numpy(dtype=int)
    days, window = np.empty(len(records)), np.ones(_PEAK_WINDOW_DAYS)
    for rows in records.groupby("year").indices.values():
        catch, effort = (
            np.convolve(np.bincount(day[rows], records[name].to_numpy()[rows], 367), window, "same")
            for name in (CATCH, EFFORT)
        )
        busy = np.flatnonzero(effort >= effort.max() / 4)
        rate = catch[busy] / effort[busy]
        tied = busy[np.isclose(rate, rate.max(), rtol=1e-12, atol=0)]
        days[rows] = day[rows] - tied[len(tied) // 2]
    return days


def unwrap_longitude(records: pd.DataFrame) -> pd.DataFrame:
    """Count longitude from 0 to 360 if that keeps a fishery across the date line in one piece."""
    lon = records["lon"]
    eastward = lon % 360
    if eastward.max() - eastward.min() < lon.max() - lon.min() - 20:
        return records.assign(lon=eastward)
    return records


def core_vessels(records: pd.DataFrame, min_years: int, min_records: int, top: int | None) -> Mask:
    """The records of vessels that qualify in at least `min_years` years.

    A vessel qualifies in a year with `min_records` records that caught the species and, if
    `top` is given, one of that year's `top` largest catches.
    """
    years = records[records[CATCH] > 0].groupby(["year", "vessel"])[CATCH].agg(["size", "sum"])
    qualifies = years["size"] >= min_records
    if top is not None:
        qualifies &= years["sum"].groupby("year").rank(method="min", ascending=False) <= top
    counts = qualifies.groupby("vessel").sum()
    core = records["vessel"].isin(counts.index[counts >= min_years]).to_numpy()
    if not core.any():
        raise InputError(
            f"core_vessels: no vessel qualifies in {min_years} years (the most is "
            f"{counts.max() if len(counts) else 0}); lower min_years or min_records"
        )
    return core
