"""Whether a file's sales are of days, months or years, and the stretches that have none."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

import numpy as np
import pandas as pd

from catchgrid_etl.errors import InputError
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks.fields import MARKET
from catchgrid_etl.logbooks.reading.records import FileRecords
from catchgrid_etl.logbooks.starter.guesses import guess_fields
from catchgrid_etl.logbooks.starter.sample import SampleColumn
from catchgrid_etl.reader.date_spellings import ANY_ORDER, read_date
from catchgrid_etl.wording import counted, listed

# A judgement: between days with sales, more days than this without any are no holiday or storm.
_LONGEST_PAUSE_DAYS = 45
# Beside monthly or annual sales, any whole month without them is a gap.
_SHORTEST_MONTH_DAYS = 28
# Judgements. It takes this many dates to show that a file is by the month or year, and more for
# some of its rows alone, since a rare species may be sold on such dates by chance.
_FEWEST_DATES_OF_FILE = 3
_FEWEST_DATES_OF_PART = 6
# A month's first or last working day is at most this far from its first or last day.
_WEEKEND_DAYS = 3
_MOST_LISTED = 5  # gaps, in a message

# A first and a last day.
DaySpan = tuple[date, date]

_SPANS = "SELECT DISTINCT date, last_date FROM clean.market_day WHERE dataset = %s"


def split_year_months(records: FileRecords) -> None:
    """Fill `year` and `month` from a column that has both, such as 2024-01 or Jan 2024."""
    frame = records.frame
    parts = {}
    for text in frame["year_month"].dropna().unique():
        # As the first day of its month, it is a date like any other.
        is_year_first = text[:4].isdecimal()
        day = f"{text[:4]}-{text[4:].lstrip('-/. Mm')}-01" if is_year_first else f"1 {text}"
        readings = read_date(re.sub(r"^1 (\d+)[-/.](?=\d{4})", r"1 \1 ", day)).by_order
        parts[text] = readings.get(ANY_ORDER) or readings.get("dmy")
    firsts = pd.to_datetime(frame["year_month"].map(parts))
    records.reject(firsts.isna(), "year_month must be a month of a year, such as 2024-01")
    frame["year"] = firsts.dt.year.astype(float)
    frame["month"] = firsts.dt.month.astype(float)


def finest_period(records: FileRecords) -> str:
    """Name the finest field by which a file dates its sales: "date", "month" or "year".

    Raises `InputError` if a column that is not read seems to date them more finely.
    """
    if records.has("date") or records.has("day"):
        return "date"
    unread = []
    for place, header in enumerate(records.header):
        if place not in records.columns.taken | records.columns.named:
            texts = pd.Series(records.batches[0].text(place).to_pylist(), dtype="string")
            unread.append(SampleColumn(header, texts))
    finer = [MARKET.by_name[name] for name in ("date", "month", "day") if not records.has(name)]
    for name, guess in guess_fields(finer, unread).items():
        header = guess.column.header
        raise InputError(
            f'{records.name}: "{header}" seems to be the {name} of each sale. Put {name} = '
            f'"{header}" under [columns] in a map, or else list it under ignore.'
        )
    return "month" if records.has("month") or records.has("year_month") else "year"


def widen_dates(records: FileRecords) -> None:
    """Blank the day, or the day and month, of dates that stand for a whole month or year.

    Unless the map says which they are, their spacing does: that of the whole file, of each
    species, or of one year's, since a series may turn from monthly to daily.
    """
    frame = records.frame
    dated = frame[frame["keep"] & frame["date"].notna()]
    stated = records.file_map.sales_by
    periods = pd.Series(stated or _period_of(dated["date"], is_whole_file=True), dated.index)
    if not stated:
        for keys in (["species"], ["species", "year"]):
            for _, own in dated[periods == "day"].groupby(keys)["date"]:
                periods[own.index] = _period_of(own, is_whole_file=False)
        for period in ("month", "year"):
            records.note_rows(
                periods == period,
                f"sales-by-{period}",
                f"there is one date a {period}, so the sale is taken as that of the whole calendar "
                f'{period}. If it is of that day alone, put sales_by = "day" in a map.',
            )
    frame.loc[records.kept(periods != "day"), "date"] = pd.NaT
    is_annual = records.kept(periods == "year") | (stated == "year")
    frame["month"] = frame["month"].mask(is_annual)


def _period_of(dates: "pd.Series[pd.Timestamp]", is_whole_file: bool) -> str:
    """Tell from their spacing whether dates each stand for a "day", a "month" or a "year"."""
    days = pd.DatetimeIndex(dates.unique())
    months = days.year * 12 + days.month
    fewest = _FEWEST_DATES_OF_FILE if is_whole_file else _FEWEST_DATES_OF_PART
    if len(days) < fewest or not months.is_unique:
        return "day"
    from_start = days.day.to_numpy()
    to_end = days.days_in_month.to_numpy() - from_start
    spread_days = min(np.ptp(from_start), np.ptp(to_end))
    if len(days) < _FEWEST_DATES_OF_PART:
        is_regular = spread_days == 0
    else:
        is_unbroken = months.max() - months.min() + 1 == len(days)
        is_regular = spread_days <= _WEEKEND_DAYS or (is_whole_file and is_unbroken)
    if not is_regular:
        return "day"
    return "year" if days.month.nunique() == 1 else "month"


def spans_of(sales: pd.DataFrame) -> pd.DataFrame:
    """Give the `date` and `last_date` of each sale's day, month or year: the finest that it has."""
    first = pd.to_datetime(sales[["year", "month"]].fillna(1).astype(int).assign(day=1))
    last = first + pd.offsets.MonthEnd()
    last = last.where(sales["month"].notna(), first + pd.offsets.YearEnd())
    is_daily = sales["date"].notna()
    ends = {"date": first, "last_date": last}
    return pd.DataFrame({name: end.mask(is_daily, sales["date"]) for name, end in ends.items()})


def gaps_between(spans: Iterable[DaySpan]) -> list[DaySpan]:
    """Find the long stretches that lie between days, months or years, and are in none of them."""
    gaps = []
    ordered = sorted(set(spans))
    earlier = ordered[0]
    for span in ordered[1:]:
        n_days = (span[0] - earlier[1]).days - 1
        are_days = span[0] == span[1] and earlier[0] == earlier[1]
        if n_days > _LONGEST_PAUSE_DAYS or (not are_days and n_days >= _SHORTEST_MONTH_DAYS):
            gaps.append((earlier[1] + timedelta(1), span[0] - timedelta(1)))
        if span[1] > earlier[1]:
            earlier = span
    return gaps


def day_spans(rows: pd.DataFrame) -> list[DaySpan]:
    """List the different spans of rows that have `date` and `last_date`."""
    ends = rows[["date", "last_date"]].drop_duplicates().apply(pd.to_datetime)
    return list(zip(ends["date"].dt.date, ends["last_date"].dt.date, strict=True))


def days_in(spans: Iterable[DaySpan]) -> int:
    return sum((last - first).days + 1 for first, last in spans)


def years_in(spans: Iterable[DaySpan]) -> list[int]:
    return sorted({year for first, last in spans for year in range(first.year, last.year + 1)})


def gaps_in_words(gaps: list[DaySpan]) -> str:
    """Write gaps for a message, the longest first: "59 days (2020-01-01 to 2020-02-28)"."""
    longest_first = sorted(gaps, key=lambda gap: gap[0] - gap[1])
    spans = listed((f"{first} to {last}" for first, last in longest_first), _MOST_LISTED)
    return f"{counted(days_in(gaps), 'day')} ({spans})"


def warn_of_gaps(load: Load, sales: pd.DataFrame) -> None:
    """Name the gaps in a file's sales, which have `species`, `date` and `last_date`."""
    spans = day_spans(sales)
    gaps = gaps_between(spans)
    if gaps:
        whole = (min(first for first, _ in spans), max(last for _, last in spans))
        load.warn(
            "sales-gap",
            f"The file has no sales at all for {gaps_in_words(gaps)}.",
            mend="Unless the market was closed then, load the sales of those dates too.",
            years=years_in(gaps),
            share=days_in(gaps) / days_in([whole]),
        )
    # Many species have a season, so this is only a note; a run warns of those that it fits.
    by_species = {name: gaps_between(day_spans(own)) for name, own in sales.groupby("species")}
    patchy = {str(name): own for name, own in by_species.items() if not set(own) <= set(gaps)}
    if patchy:
        example, its_gaps = next(iter(patchy.items()))
        load.note(
            "species-gaps",
            f"The sales of {len(patchy):,} species have gaps of their own.",
            quoted=f"They are {listed(patchy, _MOST_LISTED)}. {example} has none for "
            f"{gaps_in_words(its_gaps)}.",
        )


def note_gaps_between_files(load: Load) -> None:
    """Name the gaps in all the dataset's sales. Only a note, as the next file may fill them."""
    gaps = gaps_between(load.connection.execute(_SPANS, [load.options.dataset]).fetchall())
    is_told = any(found.code == "sales-gap" for found in load.findings)
    if gaps and not is_told:
        load.note("gap-between-files", f"The dataset now has no sales for {gaps_in_words(gaps)}.")
