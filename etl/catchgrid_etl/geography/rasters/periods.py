"""The month or year that a map stands for, and reading that from a band's or a file's name."""

import re
from typing import NamedTuple

from catchgrid_etl.logbooks.names import covariate_name

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_MONTH_NUMBERS = {
    spelling: number for number, name in enumerate(_MONTHS, 1) for spelling in (name, name[:3])
}
# These are looked for in a name as `covariate_name` spells it, in this order.
_YEAR = r"(?<!\d)(?P<year>(?:18|19|20|21)\d\d)"
_MONTH = r"(?P<month>0[1-9]|1[0-2]|(?<![\d])[1-9](?!\d))"
_WORD = rf"(?<![a-z])(?P<month>{'|'.join(_MONTH_NUMBERS)})(?![a-z])"
_PATTERNS = (
    rf"{_YEAR}_?m?{_MONTH}(?:_?[0-3]\d(?:[t_]?\d\d(?:_?\d\d){{1,2}}z?)?)?(?!\d)",
    rf"{_YEAR}_?{_WORD}",
    rf"{_WORD}_?{_YEAR}(?!\d)",
    rf"(?<!\d)(?P<month>0[1-9]|1[0-2])_{_YEAR}(?!\d)",
    rf"{_YEAR}(?!\d)",
    _WORD,
    rf"(?<![a-z])(?:month|mon|m)_?{_MONTH}(?!\d)",
)
# A year beside one of these is that of a chart's edition.
_SEA_FLOOR = re.compile("gebco|etopo|srtm|emodnet|bathy|topo|elevation|slope|(?<!layer_)depth")


class Period(NamedTuple):
    """A month of a year, a whole year, a month of every year or, with neither, all time."""

    year: int | None = None
    month: int | None = None

    def __str__(self) -> str:
        if self.year is None:
            return "all time" if self.month is None else _MONTHS[self.month - 1].title()
        return str(self.year) if self.month is None else f"{self.year}-{self.month:02}"


def month_at(count: int) -> Period:
    """Give the month that is `count` months after the start of the year 0."""
    return Period(count // 12, count % 12 + 1)


def split_period(label: str) -> tuple[str, Period]:
    """Part a name such as "sst_2020-01" into the rest and the period, which may be all time.

    A name with two different periods, such as "mean_1991_2020", is of neither.
    """
    name = covariate_name(label)
    for pattern in _PATTERNS:
        periods = {_period(match) for match in re.finditer(pattern, name)}
        if len(periods) > 1:
            break
        if periods:
            period = periods.pop()
            if period.month is None and _SEA_FLOOR.search(name):
                break
            rest = re.sub("_+", "_", re.sub(pattern, "_", name)).strip("_")
            # R and `covariate_name` put an x before a name that starts with a digit.
            return "" if rest in ("x", "year") else rest, period
    return name, Period()


def _period(match: re.Match[str]) -> Period:
    year = match.groupdict().get("year")
    month = match.groupdict().get("month")
    month_number = None if month is None else _MONTH_NUMBERS.get(month) or int(month)
    return Period(int(year) if year else None, month_number)
