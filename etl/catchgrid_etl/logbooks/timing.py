"""When a record happened, from whichever date and time columns its file has."""

import pandas as pd

from catchgrid_etl.logbooks.reading.records import FileRecords

_HOUR = pd.Timedelta(hours=1)


def settle_dates(records: FileRecords) -> None:
    """Fill `date` from its parts, and `year` and `month` from the date, which has the last word."""
    frame = records.frame
    parts = frame.loc[frame["date"].isna(), ["year", "month", "day"]].dropna()
    if len(parts):
        built = pd.to_datetime(parts.astype(int), errors="coerce").astype("datetime64[s]")
        records.reject(built.isna(), "its year, month and day are not a day of the calendar")
        frame["date"] = frame["date"].fillna(built)
    _take_from_date(records, "year", frame["date"].dt.year)
    _take_from_date(records, "month", frame["date"].dt.month)


def _take_from_date(records: FileRecords, part: str, of_date: "pd.Series[int]") -> None:
    """Set the year or month from the date. A column that disagrees may be a fishing season's."""
    frame = records.frame
    disagrees = of_date.notna() & frame[part].notna() & (of_date != frame[part])
    if records.kept(disagrees).any():
        records.covariates[f"file_{part}"] = frame[part].copy()
        records.warn_rows(
            disagrees,
            f"{part}-disagrees-with-date",
            f"the {part} column disagrees with the date. The date is used, and a logbook keeps "
            f"the column as the covariate file_{part}.",
            mend=f"If the {part} is right, correct the date, or list it under ignore in a map.",
        )
    frame[part] = of_date.fillna(frame[part])


def settle_times(records: FileRecords) -> None:
    """Part the time of day from the date, and take a missing duration from the two ends."""
    frame = records.frame
    _split_off_time(frame, "date", "time")
    _split_off_time(frame, "end_date", "end_time")
    if frame["time"].max() == 0:  # a column of midnights states no times
        frame["time"] = float("nan")

    clock_h = frame["end_time"] - frame["time"]
    days = (frame["end_date"] - frame["date"]).dt.days
    # Without an end date, a shot that ends at an earlier hour has passed one midnight.
    elapsed_h = (24 * days + clock_h).fillna(clock_h % 24)
    records.note_rows(
        frame["duration_h"].isna() & elapsed_h.notna(),
        "durations-from-times",
        "duration_h is taken from the start and end times.",
    )
    frame["duration_h"] = frame["duration_h"].fillna(elapsed_h)


def _split_off_time(frame: pd.DataFrame, date: str, time: str) -> None:
    """Move the hour of day from the column `date` to the blanks of the column `time`."""
    day = frame[date].dt.normalize()
    hour = (frame[date] - day) / _HOUR
    # Where most rows are at midnight, midnight is how the file writes a date with no time.
    midnight_is_a_time = (hour > 0).sum() > hour.count() / 2
    frame[time] = frame[time].fillna(hour if midnight_is_a_time else hour.where(hour > 0))
    frame[date] = day
