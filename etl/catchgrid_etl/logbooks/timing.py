"""When a record happened, from whichever date and time columns its file has."""

import pandas as pd

from catchgrid_etl.logbooks.records import Records

_HOUR = pd.Timedelta(hours=1)


def settle_dates(records: Records) -> None:
    """Fill `date` from its parts, and `year` and `month` from the date, which has the last word."""
    frame = records.frame
    parts = frame.loc[frame["date"].isna(), ["year", "month", "day"]].dropna()
    if len(parts):
        built = pd.to_datetime(parts.astype(int), errors="coerce").astype("datetime64[s]")
        records.reject(built.isna(), "its year, month and day are not a day of the calendar")
        frame["date"] = frame["date"].fillna(built)
    for part in ("year", "month"):
        of_date = getattr(frame["date"].dt, part)
        differs = of_date.notna() & frame[part].notna() & (of_date != frame[part])
        if (differs & frame["keep"]).any():
            records.covariates[f"file_{part}"] = frame[part].copy()
        records.remark(
            differs,
            f"the {part} column disagrees with the date. The date is used, and a logbook keeps "
            f"the column as the covariate file_{part}.",
            warn=True,
        )
        frame[part] = of_date.fillna(frame[part])


def settle_times(records: Records) -> None:
    """Part the time of day from the date, and take a missing duration from the two ends."""
    frame = records.frame
    for date, time in (("date", "time"), ("end_date", "end_time")):
        day = frame[date].dt.normalize()
        hours = (frame[date] - day) / _HOUR
        # Where most rows are at midnight, midnight is how the file writes a date with no time.
        stated = hours if (hours > 0).sum() * 2 > hours.count() else hours.where(hours > 0)
        frame[time] = frame[time].fillna(stated)
        frame[date] = day
    if frame["time"].max() == 0:
        frame["time"] = float("nan")
    hours = frame["end_time"] - frame["time"]
    days = (frame["end_date"] - frame["date"]).dt.days
    between = (24 * days + hours).fillna(hours % 24)
    derived = frame["duration_h"].isna() & between.notna()
    records.remark(derived, "duration_h is taken from the start and end times.")
    frame["duration_h"] = frame["duration_h"].fillna(between)
