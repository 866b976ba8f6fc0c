"""When a record happened, from whichever date and time columns its file has."""

from typing import Any

import pandas as pd

from catchgrid_etl.errors import InputError
from catchgrid_etl.logbooks.reading import day_numbers
from catchgrid_etl.logbooks.reading.plain_columns import plain_years
from catchgrid_etl.logbooks.reading.records import FileRecords
from catchgrid_etl.wording import listed

_HOUR = pd.Timedelta(hours=1)
# A fishing season's name is at most this many years from the year of any of its days.
_SEASON_YEARS = 1
# A judgement: a filed duration this many times the time between the two ends is in minutes.
_MINUTES_RATIO = (50, 70)
# A judgement: day numbers that Excel puts before this year are more likely SAS's or Stata's.
_FIRST_LIKELY_EXCEL_YEAR = 1975
# The first or last days of programs and forms, which stand for "no date".
_PLACEHOLDER_DAYS = pd.to_datetime(
    "1800-01-01 1899-12-30 1899-12-31 1900-01-01 1901-01-01 1904-01-01 1960-01-01 1969-12-31 "  # noqa: SIM905
    "1970-01-01 1980-01-01 2099-01-01 2099-12-31".split()
)
# A judgement: such a day is a real one if the file has another this near.
_NEAREST_REAL_DAY = pd.Timedelta(days=730)


def drop_placeholder_dates(records: FileRecords) -> None:
    """Blank dates such as 1900-01-01 that lie far from the rest. Leave out yearless shots."""
    frame = records.frame
    for name in ("date", "end_date"):
        days = frame[name].dt.normalize()
        is_suspect = days.isin(_PLACEHOLDER_DAYS)
        real_days = days[~is_suspect].dropna()
        codes = [
            day
            for day in days[is_suspect].unique()
            if (real_days - day).abs().min() > _NEAREST_REAL_DAY
        ]
        is_code = days.isin(codes)
        frame[name] = frame[name].mask(is_code)
        if name == "date":
            # A year that was worked out from such a date is no better.
            frame["year"] = frame["year"].mask(is_code & (frame["year"] == days.dt.year))
        records.warn_rows(
            is_code,
            "placeholder-dates",
            f'{name} is a day that stands for "no date", and is taken as blank. A shot that then '
            "has no year is left out.",
            quoted=f"It is {listed(f'{day:%Y-%m-%d}' for day in codes)}.",
            mend="Give those shots their dates, and load the file again.",
        )
        if name == "date":
            records.leave_out(is_code & frame["year"].isna(), "the date is a placeholder")


def settle_dates(records: FileRecords) -> None:
    """Fill `date` from its parts, and `year` and `month` from the date, which has the last word."""
    frame = records.frame
    _check_years(records)
    _check_day_and_month(records)
    parts = frame.loc[frame["date"].isna(), ["year", "month", "day"]].dropna()
    if len(parts):
        built = pd.to_datetime(parts.astype(int), errors="coerce").astype("datetime64[s]")
        records.reject(built.isna(), "its year, month and day are not a day of the calendar")
        frame["date"] = frame["date"].fillna(built)
    _take_from_date(records, "year", frame["date"].dt.year)
    _take_from_date(records, "month", frame["date"].dt.month)


def _check_years(records: FileRecords) -> None:
    """Refuse dates that a column of years contradicts, or that may be R's day numbers."""
    frame = records.frame
    year_header, years = plain_years(records)
    is_dated = records.kept(frame["date"].notna())
    is_far = _is_far(frame["date"], years)
    is_contradicted = _is_most(is_far, is_dated & years.notna())
    if "date" in records.columns.fields and not records.file_map.day_numbers:
        _check_day_numbers(records, years, is_contradicted)
    if is_contradicted:
        row = int((is_far & is_dated).argmax())
        raise InputError(
            f"{records.first_line(is_far)}: the date is read as {frame['date'][row]:%Y-%m-%d}, but "
            f"{year_header} is {years[row]:.0f}, and most rows disagree likewise. Correct one of "
            'them, or set it aside with ignore = ["ITS HEADER"] in a map.'
        )


def _check_day_numbers(
    records: FileRecords, years: "pd.Series[float]", is_contradicted: bool
) -> None:
    """Let bare numbers stand as Excel's dates only where they cannot well be R's or SAS's."""
    place = records.columns.fields["date"][0]
    is_number = pd.concat(
        [pd.Series(day_numbers.is_day_number(batch.text(place))) for batch in records.batches],
        ignore_index=True,
    )
    is_number = records.kept(is_number)
    as_excel = records.frame["date"]
    as_r = as_excel + day_numbers.R_AFTER_EXCEL
    as_sas = as_excel + day_numbers.SAS_AFTER_EXCEL
    has_year = is_number & years.notna()
    if has_year.any():
        fits = [not _is_most(_is_far(dates, years), has_year) for dates in (as_r, as_sas)]
        is_doubtful = is_contradicted and any(fits)
    else:
        is_early = as_excel.dt.year < _FIRST_LIKELY_EXCEL_YEAR
        is_doubtful = _is_most(is_early | (as_r <= pd.Timestamp.now()), is_number)
    if is_doubtful:
        row = int(is_number.argmax())
        raise InputError(
            f"{records.first_line(is_number)}: {records.header[place]} is a bare number, which is "
            f"{as_r[row]:%Y-%m-%d} as R counts days, {as_sas[row]:%Y-%m-%d} as SAS and Stata do, "
            f'and {as_excel[row]:%Y-%m-%d} as Excel does. Put day_numbers = "r", day_numbers = '
            '"sas" or day_numbers = "excel" in a map.'
        )
    records.note_rows(
        is_number,
        "day-numbers",
        'the date is a bare number, taken as Excel counts days; day_numbers = "r" in a map counts '
        "from 1970 instead.",
    )


def _check_day_and_month(records: FileRecords) -> None:
    """Refuse dates whose day is the month of the month column, and whose month is not."""
    frame = records.frame
    date = frame["date"].dt
    is_telling = records.kept(frame["month"].notna() & frame["date"].notna())
    is_telling &= date.day != date.month
    is_swapped = date.day == frame["month"]
    if _is_most(is_swapped, is_telling):
        raise InputError(
            f"{records.first_line(is_swapped & is_telling)}: the month column has the date's day, "
            "as in most rows, so day and month seem swapped. Give the other --date-order, or "
            "list the month's column under ignore in a map."
        )


def _is_far(dates: "pd.Series[Any]", years: "pd.Series[float]") -> "pd.Series[bool]":
    gap_years: pd.Series[float] = dates.dt.year - years
    return gap_years.abs() > _SEASON_YEARS


def _is_most(marked: "pd.Series[bool]", among: "pd.Series[bool]") -> bool:
    return bool((marked & among).sum() > among.sum() / 2)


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
    is_past_midnight = (days == 0) & (clock_h < 0)
    records.warn_rows(
        is_past_midnight & frame["duration_h"].isna(),
        "ends-before-start",
        "the shot ends at an earlier hour of the day on which it starts; it is taken to end on "
        "the next day.",
        mend="If it did not, correct its times or its end date.",
    )
    elapsed_h = elapsed_h.mask(is_past_midnight, clock_h % 24)
    _check_against_ends(records, elapsed_h)
    records.note_rows(
        frame["duration_h"].isna() & elapsed_h.notna(),
        "durations-from-times",
        "duration_h is taken from the start and end times.",
    )
    frame["duration_h"] = frame["duration_h"].fillna(elapsed_h)


def _check_against_ends(records: FileRecords, elapsed_h: "pd.Series[float]") -> None:
    """Refuse durations that the start and end times show to be minutes."""
    ratio = (records.frame["duration_h"] / elapsed_h).where(elapsed_h > 0)
    is_minutes = ratio.between(*_MINUTES_RATIO)
    if _is_most(is_minutes, records.kept(ratio.notna())):
        raise InputError(
            f"{records.first_line(is_minutes)}: the duration is 60 times the hours from start to "
            'end, as in most rows. Put duration_h = "min" under [units] in a map.'
        )


def _split_off_time(frame: pd.DataFrame, date: str, time: str) -> None:
    """Move the hour of day from the column `date` to the blanks of the column `time`."""
    day = frame[date].dt.normalize()
    hour = (frame[date] - day) / _HOUR
    # Where most rows are at midnight, midnight is how the file writes a date with no time.
    midnight_is_a_time = (hour > 0).sum() > hour.count() / 2
    frame[time] = frame[time].fillna(hour if midnight_is_a_time else hour.where(hour > 0))
    frame[date] = day
