"""Which earlier records a logbook or market file takes the place of.

Files come both by the week and by the year, so no fixed period will do. Instead:

- An earlier load that shares no day of a vessel with the file is left alone.
- Otherwise each vessel's records are replaced from its first day in the file to its last.
- If that is most of the earlier load's year, and the file does not run on to later dates, the file
  is a revision, and its vessels' whole year is replaced.

For sales, read species for vessel.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

# An owner, and a day, month or year written as 2008-03-31, 2008-03 or 2008.
Key = tuple[str, str]


class Earlier(NamedTuple):
    load_id: int
    owner: str
    when: str
    records: int


@dataclass
class Replacement:
    """`withdrawn` are replaced by nothing, and `overlapped` repeated by a file that is no revision.

    The others lie within the file's dates and stay: `missing` in loads that it shares days with.
    """

    withdrawn: list[Earlier] = field(default_factory=list)
    overlapped: list[Earlier] = field(default_factory=list)
    missing: list[Earlier] = field(default_factory=list)
    beside: list[Earlier] = field(default_factory=list)


class _Days:
    """The days of a file. As text, a month sorts before each of its days, and with `~` after."""

    def __init__(self, keys: Collection[Key]) -> None:
        self.keys = set(keys)
        self.owners = {owner for owner, _ in keys}
        self.periods = {(owner, when[:length]) for owner, when in keys for length in (4, 7)}
        self.first = min(when for _, when in keys)
        self.last = max(f"{when}~" for _, when in keys)
        self.spans: dict[Key, tuple[str, str]] = {}
        for owner, when in keys:
            first, last = self.spans.get((owner, when[:4]), (when, when))
            self.spans[owner, when[:4]] = min(first, when), max(last, f"{when}~")

    def shares(self, old: Earlier) -> bool:
        wider = ((old.owner, old.when[:length]) for length in (4, 7, 10))
        return (old.owner, old.when) in self.periods or not self.keys.isdisjoint(wider)

    def spans_over(self, old: Earlier) -> bool:
        return _within(old, *self.spans.get((old.owner, old.when[:4]), ("", "")))


def _within(old: Earlier, first: str, last: str) -> bool:
    return old.when <= last and f"{old.when}~" >= first


def replacement(keys: Collection[Key], earlier: Iterable[Earlier]) -> Replacement:
    """`earlier` are the slices in force in the years that `keys` touch."""
    days, found = _Days(keys), Replacement()
    by_load = defaultdict(list)
    for old in earlier:
        by_load[old.load_id].append(old)
    for slices in by_load.values():
        if any(map(days.shares, slices)):
            _replace(days, slices, found)
        else:
            found.beside += [old for old in slices if _within(old, days.first, days.last)]
    return found


def _replace(days: _Days, slices: list[Earlier], found: Replacement) -> None:
    revised = _revised_years(days, slices)
    for old in slices:
        is_revised = old.when[:4] in revised
        if (old.owner, old.when) in days.keys:
            found.overlapped += [] if is_revised else [old]
        elif days.spans_over(old) or (is_revised and old.owner in days.owners):
            found.withdrawn.append(old)
        elif is_revised or _within(old, days.first, days.last):
            found.missing.append(old)


def _revised_years(days: _Days, slices: list[Earlier]) -> set[str]:
    # A window that rolls on, such as the last twelve months, does not withdraw what it has passed.
    starts_later = days.first > min(f"{old.when}~" for old in slices)
    if starts_later and days.last > max(f"{old.when}~" for old in slices):
        return set()
    lead: Counter[str] = Counter()
    for old in slices:
        if old.owner in days.owners:
            lead[old.when[:4]] += old.records if days.spans_over(old) else -old.records
    return {year for year, margin in lead.items() if margin > 0}
