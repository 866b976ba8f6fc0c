"""Times that carry their own zone or offset from UTC, and the clock that a logbook is kept by."""

import numpy as np
import pandas as pd

from catchgrid_etl.logbooks.fields import LOGBOOK
from catchgrid_etl.logbooks.reading.records import FileRecords

_HOUR = pd.Timedelta(hours=1)
_SECONDS_PER_HOUR = 3600
_DEGREES_PER_HOUR = 15
# A ship's clock may be this far from that of its longitude, as by summer time.
_SHIPS_CLOCK_H = 1.5


def settle_instants(records: FileRecords) -> str | None:
    """Put instants on the clock of the map's time_zone or, if it gives none, leave them on theirs.

    Returns the zone of the starts' own clock, if they have one and the map gives none.
    """
    zone = records.file_map.time_zone
    if zone == "local":  # the user says that the clocks are the ship's, whatever their label
        return None
    frame = records.frame
    starts = _instants(records, "date", "time")
    ends = _instants(records, "end_date", "end_time")
    if starts.empty and ends.empty:
        return None
    if zone:
        _convert(records, starts, "date", "time", zone)
        _convert(records, ends, "end_date", "end_time", zone)
        # A year and a month that were those of the instant go with it.
        for part in ("year", "month"):
            before = getattr(starts["clock"].dt, part).reindex(frame.index)
            frame[part] = frame[part].mask(frame[part] == before, getattr(frame["date"].dt, part))
    if "duration_h" in frame:
        _time_across_clock_changes(frame, starts, ends)
    return None if zone or starts.empty else _own_zone(records, starts)


def _instants(records: FileRecords, date: str, time: str) -> pd.DataFrame:
    """Find the rows whose date or time is an instant: its clock, offset_h, utc and stored zone."""
    found = pd.DataFrame()
    for name in (date, time):
        for place in records.columns.fields.get(name, [])[:1]:
            offset_s = np.concatenate([batch.utc_offset_s(place) for batch in records.batches])
            if np.isnan(offset_s).all():
                continue
            clock = _clocks(records, place, name == time, date)
            hour = (clock - clock.dt.normalize()) / _HOUR
            # Where most rows are at midnight, midnight is how the file writes a date with no time.
            is_timed = (hour > 0) | ((hour > 0).sum() > hour.count() / 2)
            if name == date and time in records.frame:
                # A column of times that says otherwise has the last word.
                is_timed &= ~((records.frame[time] - hour).abs() > 1 / 60)
            here = pd.DataFrame({"clock": clock, "offset_h": offset_s / _SECONDS_PER_HOUR})
            here["utc"] = clock - pd.to_timedelta(offset_s, unit="s")
            here["zone"] = records.batches[0].stated(place).zone
            here = here[is_timed].dropna()
            found = here if len(here) else found
    if found.empty:
        no_times = pd.Series(dtype="datetime64[s]")
        return pd.DataFrame({"clock": no_times, "utc": no_times})
    return found


def _clocks(
    records: FileRecords, place: int, is_time: bool, date: str
) -> "pd.Series[pd.Timestamp]":
    """Give the dates and times of a column. One of times may hold whole dates, or only hours."""
    days = records.frame[date]
    if not is_time:
        return days
    clock = records.read(place, LOGBOOK.by_name[date])
    on_its_day = days.dt.normalize() + pd.to_timedelta(
        records.read(place, LOGBOOK.by_name["time"]), unit="h"
    ).dt.round("s")
    # A time from a spreadsheet comes with a day in 1899, and with a zone that nobody chose.
    is_near = (clock - days).abs() < pd.Timedelta(days=2)
    return clock.where(is_near).fillna(on_its_day.where(clock.isna()))


def _convert(records: FileRecords, instants: pd.DataFrame, date: str, time: str, zone: str) -> None:
    if instants.empty:
        return
    frame = records.frame
    clock = instants["utc"].dt.tz_localize("UTC").dt.tz_convert(zone).dt.tz_localize(None)
    frame.loc[clock.index, date] = clock.astype(frame[date].dtype)
    if time in frame:
        frame.loc[clock.index, time] = (clock - clock.dt.normalize()) / _HOUR
    records.note_rows(
        clock != instants["clock"],
        "times-converted",
        f"{date} and {time} carry their own zone, and are converted to the map's time_zone.",
    )


def _time_across_clock_changes(
    frame: pd.DataFrame, starts: pd.DataFrame, ends: pd.DataFrame
) -> None:
    """Fill the durations that the two clocks would give wrongly, as when summer time begins."""
    if starts.empty or ends.empty:
        return
    elapsed = (ends["utc"] - starts["utc"]).reindex(frame.index)
    by_clocks = frame["end_date"] - frame["date"]
    is_misleading = (elapsed != by_clocks) & (elapsed > pd.Timedelta(0))
    elapsed_h = pd.to_timedelta(elapsed) / _HOUR
    frame["duration_h"] = frame["duration_h"].fillna(elapsed_h.where(is_misleading))


def _own_zone(records: FileRecords, starts: pd.DataFrame) -> str | None:
    """Name the zone of the instants as PostgreSQL does; None if they have several."""
    offset_h = starts["offset_h"]
    if offset_h.nunique() == 1:
        hours, minutes = divmod(round(abs(offset_h.iloc[0]) * 60), 60)
        # In this form of name, the sign is that of the hours behind UTC.
        behind = "-" if offset_h.iloc[0] > 0 else "+"
        ahead = "+" if offset_h.iloc[0] > 0 else "-"
        name = f"<{ahead}{hours:02}{minutes:02}>{behind}{hours}:{minutes:02}"
        return name if hours or minutes else "UTC"
    if starts["zone"].iloc[0]:
        return str(starts["zone"].iloc[0])
    if "lon" in records.frame:
        apart_h = (offset_h - records.frame["lon"] / _DEGREES_PER_HOUR + 12) % 24 - 12
        records.warn_rows(
            apart_h.abs() > _SHIPS_CLOCK_H,
            "offsets-not-ships-time",
            "the time's offset from UTC is not that of its longitude, but the file has several "
            "offsets, so it is taken as ship's time. Day and night may be wrong.",
            mend='Put time_zone = "UTC", or another zone, in a map; all times are then converted.',
        )
    return None
