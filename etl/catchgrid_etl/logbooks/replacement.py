"""Which earlier records a logbook or market file takes the place of.

Files come both by the week and by the year, so no fixed period will do. Instead:

- An earlier load that shares no day of a vessel with the file is left alone.
- Otherwise each vessel's records are replaced from its first day in the file to its last.
- If that is most of the earlier load's year, and the file does not run on to later dates, the file
  is a revision, and its vessels' whole year is replaced.

For sales, read species for vessel; either is called the owner. A period is a day, month or year,
written as 2008-03-31, 2008-03 or 2008. As text, a period sorts before each one within it.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

# An owner and a period: what a slice holds.
SliceKey = tuple[str, str]


class EarlierSlice(NamedTuple):
    """A slice in force: its load, its owner, its period and how many records it has."""

    load_id: int
    owner: str
    when: str
    records: int

    @property
    def key(self) -> SliceKey:
        return (self.owner, self.when)

    @property
    def year(self) -> str:
        return _year_of(self.when)


@dataclass
class Replacement:
    """The earlier slices that the user should hear of. One that a revision repeats is not listed.

    Attributes:
        withdrawn: Replaced by nothing, since the file lacks their days.
        overlapped: Replaced by the same days of a file that is no revision.
        missing: Left standing, though the file might be expected to have them, in a load that it
            shares days with.
        beside: Left standing within the file's dates, in a load that it shares no day with.
    """

    withdrawn: list[EarlierSlice] = field(default_factory=list)
    overlapped: list[EarlierSlice] = field(default_factory=list)
    missing: list[EarlierSlice] = field(default_factory=list)
    beside: list[EarlierSlice] = field(default_factory=list)


def _year_of(when: str) -> str:
    return when[:4]


def _month_of(when: str) -> str:
    """Give a period's month; a whole year stays as it is."""
    return when[:7]


def _end_of(when: str) -> str:
    """Make a text that sorts after everything within a period, and before the next period."""
    return f"{when}~"


class _DateSpan(NamedTuple):
    """From the start of one period to the `_end_of` another."""

    start: str
    end: str

    @classmethod
    def over(cls, periods: Collection[str]) -> "_DateSpan":
        return cls(min(periods), max(map(_end_of, periods)))

    def meets(self, when: str) -> bool:
        return when <= self.end and _end_of(when) >= self.start


class _FileDays:
    """The owners and periods that the new file has."""

    def __init__(self, keys: Collection[SliceKey]) -> None:
        self.keys = set(keys)
        self.owners = {owner for owner, _ in keys}
        self.span = _DateSpan.over([when for _, when in keys])
        self._months = {(owner, _month_of(when)) for owner, when in keys}
        by_year = defaultdict(list)
        for owner, when in keys:
            by_year[owner, _year_of(when)].append(when)
        self._span_by_year = {key: _DateSpan.over(periods) for key, periods in by_year.items()}

    def shares_a_day_with(self, old: EarlierSlice) -> bool:
        """Tell whether the file has the same owner in that period, within it or around it."""
        if old.key in self._months or old.key in self._span_by_year:
            return True
        around = (old.when, _month_of(old.when), old.year)
        return any((old.owner, when) in self.keys for when in around)

    def spans_over(self, old: EarlierSlice) -> bool:
        """Tell whether a slice is between its owner's first and last days of that year here."""
        span = self._span_by_year.get((old.owner, old.year))
        return span is not None and span.meets(old.when)


def replacement(keys: Collection[SliceKey], earlier: Iterable[EarlierSlice]) -> Replacement:
    """Decide what a file with `keys` does to the `earlier` slices, in force in the same years."""
    days = _FileDays(keys)
    by_load = defaultdict(list)
    for old in earlier:
        by_load[old.load_id].append(old)
    outcome = Replacement()
    for slices in by_load.values():
        if any(map(days.shares_a_day_with, slices)):
            _add_overlapped_load(outcome, days, slices)
        else:
            outcome.beside += [old for old in slices if days.span.meets(old.when)]
    return outcome


def _add_overlapped_load(outcome: Replacement, days: _FileDays, slices: list[EarlierSlice]) -> None:
    """Sort the slices of one earlier load, which shares a day with the file."""
    revised_years = _revised_years(days, slices)
    for old in slices:
        is_revised = old.year in revised_years
        if old.key in days.keys:
            if not is_revised:
                outcome.overlapped.append(old)
        elif days.spans_over(old) or (is_revised and old.owner in days.owners):
            outcome.withdrawn.append(old)
        elif is_revised or days.span.meets(old.when):
            outcome.missing.append(old)


def _revised_years(days: _FileDays, slices: list[EarlierSlice]) -> set[str]:
    """Find the years of one earlier load in which the file spans most of its owners' records."""
    # A window that rolls on, such as the last twelve months, does not withdraw what it has passed.
    ends = [_end_of(old.when) for old in slices]
    if days.span.start > min(ends) and days.span.end > max(ends):
        return set()
    inside: Counter[str] = Counter()
    outside: Counter[str] = Counter()
    for old in slices:
        if days.spans_over(old):
            inside[old.year] += old.records
        elif old.owner in days.owners:
            outside[old.year] += old.records
    return {year for year in inside if inside[year] > outside[year]}
