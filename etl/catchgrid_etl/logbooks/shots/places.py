"""Positions, depths and periods of day, brought to one convention in a logbook's frame."""

import numpy as np
import pandas as pd

from catchgrid_etl.logbooks.reading.records import FileRecords
from catchgrid_etl.logbooks.spellings import rectangle_centre

# The columns of a shot's start, and of its end.
_ENDS = (("lon", "lat"), ("end_lon", "end_lat"))
# A judgement: a fleet with other positions this near to 0, 0 may really fish there.
_NEAR_ORIGIN_DEG = 10
# From each spelling, in lower case, to its meaning.
_PERIODS = {
    **dict.fromkeys(("d", "day", "daytime"), "day"),
    **dict.fromkeys(("n", "night", "nighttime"), "night"),
    **dict.fromkeys(("m", "mix", "mixed", "both"), "mixed"),
    **dict.fromkeys(("u", "unk", "unknown", "?"), None),
}


def settle_positions(records: FileRecords) -> None:
    """Blank the positions 0, 0, bring longitudes within ±180, and place shots by rectangle."""
    frame = records.frame
    # Many files write 0, 0 for a missing position, but tuna fleets do fish there.
    zeros_are_blanks = not _fishes_near_origin(frame)
    for lon, lat in _ENDS:
        if zeros_are_blanks:
            at_origin = (frame[lon] == 0) & (frame[lat] == 0)
            records.note_rows(
                at_origin,
                "positions-at-origin",
                f"{lon} and {lat} are both 0, which is taken as no position.",
            )
            frame.loc[at_origin, [lon, lat]] = np.nan
        frame[lon] = frame[lon].where(frame[lon] <= 180, frame[lon] - 360)
    if records.has("ices_rectangle"):
        records.covariates["ices_rectangle"] = frame["ices_rectangle"]
        _place_by_rectangle(records)


def _fishes_near_origin(frame: pd.DataFrame) -> bool:
    for lon, lat in _ENDS:
        away_deg = np.hypot((frame[lon] + 180) % 360 - 180, frame[lat])
        if ((away_deg > 0) & (away_deg < _NEAR_ORIGIN_DEG)).any():
            return True
    return False


def _place_by_rectangle(records: FileRecords) -> None:
    """Put the shots that have no position at the centre of their ICES rectangle."""
    frame = records.frame
    codes = frame.loc[frame["lon"].isna() | frame["lat"].isna(), "ices_rectangle"].dropna()
    centre_of = {code: rectangle_centre(code) for code in codes.unique()}
    centres = pd.DataFrame([centre_of[code] for code in codes], codes.index, ["lon", "lat"], float)
    is_known = centres["lon"].notna()
    records.note_rows(
        is_known,
        "positions-from-rectangles",
        "the position is the centre of the ICES rectangle, or of its sea if that is on land.",
    )
    records.warn_rows(
        ~is_known,
        "unknown-rectangles",
        "the ICES rectangle is not one, so there is no position.",
        mend="Correct the code to two digits, a letter and a digit, or give lon and lat.",
    )
    frame.loc[centres.index[is_known], ["lon", "lat"]] = centres[is_known]


def settle_depths(records: FileRecords) -> None:
    """Turn the sign of depths that are written below zero."""
    depth_m = records.frame["depth_m"]
    if is_elevation(depth_m):
        records.load.note(
            "negative-depths", "Depths are negative, so they are read as heights above sea level."
        )
        records.frame["depth_m"] = 0.0 - depth_m  # a plain minus would make 0 into -0


def is_elevation(depths: "pd.Series[float]") -> bool:
    """Tell whether depths are written below zero. A code such as -999 is one value, not many."""
    return depths[depths < 0].nunique() > depths[depths > 0].nunique()


def settle_periods(records: FileRecords) -> None:
    """Spell the periods of day as day, night or mixed, where their meaning is plain."""
    periods = records.frame["period"].str.lower()
    records.note_rows(
        periods.notna() & ~periods.isin(list(_PERIODS)),
        "other-periods",
        "the period is not day, night or mixed, and is kept as written; [codes.period] in a map "
        "can say which it is.",
    )
    meanings = {name: _PERIODS.get(name, name) for name in periods.dropna().unique()}
    records.frame["period"] = periods.map(meanings).astype("string")
