"""The ways in which one date or time of day is written."""

import datetime as dt
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

ORDERS = ("dmy", "mdy", "ymd")

_EXCEL_EPOCH = dt.datetime(1899, 12, 30)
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
_CLOCK = r"(\d\d?)[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.? ?m\.?)?"
_ZONE = r"(?: ?(?:z|utc|gmt)?(?P<offset>[-+]\d\d(?::?\d\d)?)?)"
_ENDS_IN_TIME = re.compile(rf"(?:^|,? at |,? |(?<=\d)t)(?P<clock>{_CLOCK}){_ZONE}$")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:\.0+|[t ]?(\d\d)(\d\d)(\d\d)?z?)?")
_SERIAL = re.compile(r"[1-7]\d{4}(?:[.,]\d+)?")
_NUMERIC = re.compile(r"(\d{1,4}) ?([-/. ]) ?(\d\d?) ?\2 ?(\d{1,4})\.?")
_FILLERS = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de)\b"
)


class Reading(NamedTuple):
    """`by_order` has the moment that each order gives; its one key is "" if order is no matter."""

    by_order: dict[str, dt.datetime]
    # Orders that give a date, but only by an unheard-of custom or year.
    far_fetched: frozenset[str] = frozenset()
    has_offset: bool = False


def read_date(text: str) -> Reading:
    text = _plain(text)
    if _SERIAL.fullmatch(text):
        seconds = round(float(text.replace(",", ".")) * 86400)
        return Reading({"": _EXCEL_EPOCH + dt.timedelta(seconds=seconds)})
    if compact := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, second = compact.groups("00")
        text = f"{year}-{month}-{day} {hour}:{minute}:{second}"
    clock: int | None = 0
    if time := _ENDS_IN_TIME.search(text):
        text, clock = text[: time.start()], _seconds(time["clock"])
    if clock is None:
        return Reading({})
    days, far_fetched = _days(text)
    moments = {order: day + dt.timedelta(seconds=clock) for order, day in days.items() if day}
    return Reading(moments, far_fetched, bool(time and (time["offset"] or "").strip("+-0:")))


def read_time(text: str, day_fractions: bool) -> float | None:
    """Hours since midnight. "14.30" and "14" could each mean two things, so they mean nothing."""
    text = _plain(text)
    if re.fullmatch(r"\d{3,4}", text):
        text = f"{text[:-2]}:{text[-2:]}"
    if text == "0" or (day_fractions and re.fullmatch(r"0?[.,]\d+", text)):
        return round(float(text.replace(",", ".")) * 86400) / 3600
    time = _ENDS_IN_TIME.search(re.sub(r"^(\d\d?)(?= ?[ap]\.?m)", r"\1:00", text))
    if not time or (time.start() and not read_date(text).by_order):
        return None
    seconds = _seconds(time["clock"])
    return None if seconds is None else seconds / 3600


def _plain(text: str) -> str:
    text = text[:80].casefold()
    if not text.isascii():
        text = "".join(
            c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
        )
    return " ".join(text.split())


@lru_cache(maxsize=2**12)
def _seconds(clock: str) -> int | None:
    *parts, half = re.findall(_CLOCK, clock)[0]
    hour, minute, second = (int(part or 0) for part in parts)
    if minute > 59 or second > 59 or (half and hour > 12):
        return None
    if half:
        hour = hour % 12 + (12 if half == "p" else 0)
    seconds = hour * 3600 + minute * 60 + second
    return seconds if seconds <= 86400 else None


@lru_cache(maxsize=2**15)
def _days(text: str) -> tuple[dict[str, dt.datetime | None], frozenset[str]]:
    numeric = _NUMERIC.fullmatch(re.sub("[年月]", "-", text).removesuffix("日"))
    if not numeric:
        return {"": _named_month(text)}, frozenset()
    first, gap, second, third = numeric.groups()
    if len(first) == 4:
        return {"": _day(first, second, third)}, frozenset()
    days = {
        "dmy": _day(third, second, first),
        "mdy": _day(third, first, second),
        "ymd": _day(first, second, third),
    }
    far_fetched = {order for order, day in days.items() if day and day.year < 1950}
    if len(third) == 4:
        far_fetched = set()
    return days, frozenset(far_fetched | ({"ymd"} if gap == "." else set()))


def _named_month(text: str) -> dt.datetime | None:
    parts = re.findall(r"\d+|[^\d ,./-]+", _FILLERS.sub(" ", text))
    numbers = [part for part in parts if part.isdecimal()]
    words = [part for part in parts if not part.isdecimal()]
    if len(numbers) != 2 or len(words) != 1 or len(words[0]) < 3:
        return None
    months = [n for n, names in enumerate(_MONTH_NAMES, 1) if f" {words[0]}" in f" {names}"]
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return _day(year, str(months[0]), day) if len(months) == 1 else None


def _day(year: str, month: str, day: str) -> dt.datetime | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    full = int(year) if len(year) == 4 else _NEXT_YEAR - (_NEXT_YEAR - int(year)) % 100
    try:
        return dt.datetime(full, int(month), int(day)) if full in _YEARS else None
    except ValueError:
        return None
