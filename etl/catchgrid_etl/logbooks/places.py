"""Positions, depths and periods of day, brought to one convention."""

import numpy as np
import pandas as pd

from catchgrid_etl.logbooks.records import Records
from catchgrid_etl.logbooks.spellings import rectangle_centre

_ENDS = (("lon", "lat"), ("end_lon", "end_lat"))
_NEAR_DEG = 10
_PERIODS = {
    **dict.fromkeys(("d", "day", "daytime"), "day"),
    **dict.fromkeys(("n", "night", "nighttime"), "night"),
    **dict.fromkeys(("m", "mix", "mixed", "both"), "mixed"),
    **dict.fromkeys(("u", "unk", "unknown", "?")),
}


def settle_positions(records: Records) -> None:
    frame = records.frame
    # Many files write 0, 0 for a missing position, but tuna fleets do fish there.
    from_origin = [np.hypot((frame[lon] + 180) % 360 - 180, frame[lat]) for lon, lat in _ENDS]
    fishes_there = any(((away > 0) & (away < _NEAR_DEG)).any() for away in from_origin)
    for lon, lat in _ENDS:
        nowhere = (frame[lon] == 0) & (frame[lat] == 0) & (not fishes_there)
        records.remark(nowhere, f"{lon} and {lat} are both 0, which is taken as no position.")
        frame.loc[nowhere, [lon, lat]] = np.nan
        frame[lon] = frame[lon].where(frame[lon] <= 180, frame[lon] - 360)
    if records.has("ices_rectangle"):
        records.covariates["ices_rectangle"] = frame["ices_rectangle"]
        _place_by_rectangle(records)


def _place_by_rectangle(records: Records) -> None:
    frame = records.frame
    codes = frame.loc[frame["lon"].isna() | frame["lat"].isna(), "ices_rectangle"].dropna()
    known = {code: rectangle_centre(code) for code in codes.unique()}
    centres = pd.DataFrame([known[code] for code in codes], codes.index, ["lon", "lat"], float)
    found = centres["lon"].notna()
    records.remark(found, "the position is the centre of the ICES rectangle.")
    records.remark(~found, "the ICES rectangle is not one, so there is no position.", warn=True)
    frame.loc[centres.index[found], ["lon", "lat"]] = centres[found]


def settle_depths(records: Records) -> None:
    depths = records.frame["depth_m"]
    if is_elevation(depths):
        records.load.notes.append(
            f"{records.name}: depths are negative, so they are read as heights above sea level."
        )
        records.frame["depth_m"] = 0.0 - depths


def is_elevation(depths: "pd.Series[float]") -> bool:
    """Whether depths are written below zero. A code such as -999 is one value, not many."""
    return depths[depths < 0].nunique() > depths[depths > 0].nunique()


def settle_periods(records: Records) -> None:
    periods = records.frame["period"].str.lower()
    records.remark(
        periods.notna() & ~periods.isin(list(_PERIODS)),
        "the period is not day, night or mixed, and is kept as written; [codes.period] in a map "
        "can say which it is.",
    )
    meanings = {name: _PERIODS.get(name, name) for name in periods.dropna().unique()}
    records.frame["period"] = periods.map(meanings).astype("string")
