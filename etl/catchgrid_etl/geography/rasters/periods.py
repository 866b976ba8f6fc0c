"""The month or year that a map stands for, and reading that from a band's or a file's name."""

import datetime as dt
import re
from typing import NamedTuple

from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks.names import covariate_name
from catchgrid_etl.wording import listed

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
# In French, Spanish, Portuguese, German and Norwegian. Their short forms are too often other words.
_OTHER_SPELLINGS = (
    "janvier enero janeiro januar",
    "fevrier febrero fevereiro februar",
    "mars marzo marco marz maerz",
    "avril abril",
    "mai mayo maio",
    "juin junio junho juni",
    "juillet julio julho juli",
    "aout agosto",
    "sept septembre septiembre setembro",
    "octobre octubre outubro oktober",
    "novembre noviembre novembro",
    "decembre diciembre dezembro dezember desember",
)
_MONTH_NUMBERS = {
    spelling: number
    for number, (name, others) in enumerate(zip(_MONTHS, _OTHER_SPELLINGS, strict=True), 1)
    for spelling in (name, name[:3], *others.split())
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
    rf"{_YEAR}(?!\d|m(?![a-z\d]))",  # 2000m is a depth
    _WORD,
    rf"(?<![a-z])(?:month|mon|m)_?{_MONTH}(?!\d)",
)
_QUARTER = re.compile(r"(?<![a-z])(?:q|qtr|quarter|trimestre|quartal)_?0?([1-4])(?!\d)")
# A year and a day of it, as in 2019060, perhaps with the last day of a span after it.
_DAY_OF_YEAR = re.compile(
    rf"{_YEAR}(?P<day>[0-3]\d\d)(?:(?P=year)(?!000)(?P<last>[0-3]\d\d))?(?!\d)"
)
# What is left of a name may still speak of a part of the year: a season, a week or a bare number.
_PART_OF_YEAR = re.compile(
    r"(?<![a-z])(spring|summer|autumn|fall|winter|printemps|ete|automne|hiver|primavera|verano"
    r"|otono|invierno|verao|outono|inverno|fruhling|sommer|herbst|vinter|monsoon|season"
    r"|djf|mam|jja|son|jfm|amj|jas|ond|week|wk|doy|semester|ene|fev|abr|avr|ago|okt|dic|dez"
    rf"|[hstw]\d\d?(?!\d)|{'|'.join(_MONTH_NUMBERS)})(?![a-z])"
    rf"|(?<![^_])(?<!\d_)(0?[1-9]|1[0-2])(?![^_])|{_YEAR}\d\d"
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


def split_periods(label: str) -> tuple[str, list[Period]]:
    """Part a name into the rest and its periods: three months for a quarter, and otherwise one."""
    name = _DAY_OF_YEAR.sub(_as_months, covariate_name(label))
    quarters = _QUARTER.findall(name)
    if len(quarters) == 1:
        rest, period = split_period(_QUARTER.sub("_", name))
        if period.month is None:
            last = 3 * int(quarters[0])
            return rest, [Period(period.year, month) for month in range(last - 2, last + 1)]
    rest, period = split_period(name)
    return rest, [period]


def _as_months(match: re.Match[str]) -> str:
    """Write days of a year as their months, such as 2019_03."""
    eve = dt.date(int(match["year"]) - 1, 12, 31)
    days = [eve + dt.timedelta(int(day)) for day in match.group("day", "last") if day]
    return "_to_".join(dict.fromkeys(f"{day:%Y_%m}" for day in days))


def check_named(load: Load, rest: str, periods: list[Period]) -> None:
    """Warn if a map is to serve all months, though the rest of its name may mean only some."""
    if periods[0].month is None and _PART_OF_YEAR.search(rest) and not _SEA_FLOOR.search(rest):
        warn_of_guess(
            load,
            f"the name {rest} may stand for a part of the year, but its map serves every month "
            f"of {listed(periods)}.",
            "If it is of some months only, undo the load and name it as in sst_2019-03, sst_mar or "
            "sst_2019_q1, with a copy for each month of a season.",
        )


def warn_of_guess(load: Load, detail: str, mend: str) -> None:
    """Warn, once for a file, that a map may be serving times that it is not of."""
    code = "covariate-period-guessed"
    if all(found.code != code for found in load.findings):
        load.warn(code, f"{load.path.name}: {detail}", mend=mend)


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
