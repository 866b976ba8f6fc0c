"""The ways in which one date or time of day is written."""

import datetime as dt
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

ORDERS = ("dmy", "mdy", "ymd")
# The key of a date that reads the same in every order.
ANY_ORDER = ""

_SECONDS_PER_DAY = 86400
# Day 0 of Excel's serial numbers.
_EXCEL_EPOCH = dt.datetime(1899, 12, 30)
# No date is written in more characters than this, and the patterns are slow on long text.
_LONGEST_DATE = 80
# A two-digit year that comes out before this one is far-fetched. A judgement.
_EARLIEST_SHORT_YEAR = 1950
# Four digits outside this range are not a year of fishing.
_YEARS = range(1800, 2200)
# A two-digit year is read as the latest that is not after next year.
_NEXT_YEAR = dt.date.today().year + 1
# English, French, Spanish, Portuguese and German. Any unique start of three letters will do.
_MONTH_NAMES = (
    "january janvier enero janeiro januar",
    "february fevrier febrero fevereiro februar",
    "march mars marzo marco marz mrz",
    "april avril abril",
    "may mai mayo maio",
    "june juin junio junho juni",
    "july juillet julio julho juli",
    "august aout agosto",
    "september septembre septiembre setembro",
    "october octobre octubre outubro oktober",
    "november novembre noviembre novembro",
    "december decembre diciembre dezembro dezember",
)
# 14:30, 14h30, 14:30:05.5 or 2:30 p.m.
_CLOCK = r"(\d\d?)[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.? ?m\.?)?"
_ZONE = r"(?: ?(?:z|utc|gmt)?(?P<offset>[-+]\d\d(?::?\d\d)?)?)"
_ENDS_IN_TIME = re.compile(rf"(?:^|,? at |,? |(?<=\d)t)(?P<clock>{_CLOCK}){_ZONE}$")
# 20240131, perhaps with 1430 or 143005 after it.
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:\.0+|[t ]?(\d\d)(\d\d)(\d\d)?z?)?")
# Excel's count of days, from 1927 to 2119.
_SERIAL = re.compile(r"[1-7]\d{4}(?:[.,]\d+)?")
# Three numbers, with the same mark between them.
_NUMERIC = re.compile(r"(\d{1,4}) ?([-/. ]) ?(\d\d?) ?\2 ?(\d{1,4})\.?")
# Weekdays, the endings of "1st" and "1er", and "of".
_FILLERS = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de)\b"
)


class DateReading(NamedTuple):
    """What one text may mean as a date.

    Attributes:
        by_order: The moment that each of `ORDERS` gives, where it gives one. If order is no
            matter, the one key is `ANY_ORDER`. Empty if the text is not a date.
        far_fetched: Orders that give a date, but only by an unheard-of custom or year.
        has_offset: Whether the text ends in an offset from UTC other than zero.
    """

    by_order: dict[str, dt.datetime]
    far_fetched: frozenset[str] = frozenset()
    has_offset: bool = False


def read_date(text: str) -> DateReading:
    """Read a date, with its time of day if it has one, in every order that makes sense."""
    text = _plain(text)
    if _SERIAL.fullmatch(text):
        return DateReading({ANY_ORDER: _EXCEL_EPOCH + dt.timedelta(seconds=_days_in_seconds(text))})
    if compact := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, second = compact.groups("00")
        text = f"{year}-{month}-{day} {hour}:{minute}:{second}"

    since_midnight = dt.timedelta()
    has_offset = False
    if time := _ENDS_IN_TIME.search(text):
        seconds = _seconds(time["clock"])
        if seconds is None:
            return DateReading({})
        since_midnight = dt.timedelta(seconds=seconds)
        has_offset = bool((time["offset"] or "").strip("+-0:"))
        text = text[: time.start()]
    days, far_fetched = _days(text)
    moments = {order: day + since_midnight for order, day in days.items() if day}
    return DateReading(moments, far_fetched, has_offset)


def read_time(text: str, day_fractions: bool) -> float | None:
    """Read a time as hours since midnight; None if it is not one.

    "14.30" and "14" could each mean two things, so they mean nothing. Under `day_fractions`,
    "0.5" is noon, as Excel stores it.
    """
    text = _plain(text)
    if re.fullmatch(r"\d{3,4}", text):
        text = f"{text[:-2]}:{text[-2:]}"
    if text == "0" or (day_fractions and re.fullmatch(r"0?[.,]\d+", text)):
        return _days_in_seconds(text) / 3600
    with_minutes = re.sub(r"^(\d\d?)(?= ?[ap]\.?m)", r"\1:00", text)  # 2 pm is 2:00 pm
    time = _ENDS_IN_TIME.search(with_minutes)
    if not time:
        return None
    if time.start() and not read_date(text).by_order:  # only a date may come before it
        return None
    seconds = _seconds(time["clock"])
    return None if seconds is None else seconds / 3600


def _days_in_seconds(days: str) -> int:
    """Turn a decimal number of days, with either mark, into whole seconds."""
    return round(float(days.replace(",", ".")) * _SECONDS_PER_DAY)


def _plain(text: str) -> str:
    """Put text in lower case, without accents and with single spaces."""
    text = text[:_LONGEST_DATE].casefold()
    if not text.isascii():
        text = "".join(
            c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
        )
    return " ".join(text.split())


@lru_cache(maxsize=2**12)
def _seconds(clock: str) -> int | None:
    """Count the seconds since midnight, up to 24:00; None if no clock shows that time."""
    *parts, half = re.findall(_CLOCK, clock)[0]
    hour, minute, second = (int(part or 0) for part in parts)
    if minute > 59 or second > 59 or (half and hour > 12):
        return None
    if half:
        hour = hour % 12 + (12 if half == "p" else 0)
    seconds = hour * 3600 + minute * 60 + second
    return seconds if seconds <= _SECONDS_PER_DAY else None


@lru_cache(maxsize=2**15)
def _days(text: str) -> tuple[dict[str, dt.datetime | None], frozenset[str]]:
    """Read a date without a time: the day in each order, and the orders that are far-fetched."""
    numeric = _NUMERIC.fullmatch(re.sub("[年月]", "-", text).removesuffix("日"))
    if not numeric:
        return {ANY_ORDER: _named_month(text)}, frozenset()
    first, gap, second, third = numeric.groups()
    if len(first) == 4:
        return {ANY_ORDER: _day(first, second, third)}, frozenset()
    days = {
        "dmy": _day(third, second, first),
        "mdy": _day(third, first, second),
        "ymd": _day(first, second, third),
    }
    far_fetched = set()
    if len(third) != 4:
        far_fetched = {
            order for order, day in days.items() if day and day.year < _EARLIEST_SHORT_YEAR
        }
    if gap == ".":  # with points, a short year is written last
        far_fetched.add("ymd")
    return days, frozenset(far_fetched)


def _named_month(text: str) -> dt.datetime | None:
    """Read a date such as "31 Jan 2024". The day comes before the year, unless that is long."""
    parts = re.findall(r"\d+|[^\d ,./-]+", _FILLERS.sub(" ", text))
    numbers = [part for part in parts if part.isdecimal()]
    words = [part for part in parts if not part.isdecimal()]
    if len(numbers) != 2 or len(words) != 1 or len(words[0]) < 3:
        return None
    months = [month for month, names in enumerate(_MONTH_NAMES, 1) if f" {words[0]}" in f" {names}"]
    if len(months) != 1:
        return None
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return _day(year, str(months[0]), day)


def _day(year: str, month: str, day: str) -> dt.datetime | None:
    """Make a day from its digits; None if there is no such day."""
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    full_year = int(year) if len(year) == 4 else _NEXT_YEAR - (_NEXT_YEAR - int(year)) % 100
    if full_year not in _YEARS:
        return None
    try:
        return dt.datetime(full_year, int(month), int(day))
    except ValueError:
        return None
