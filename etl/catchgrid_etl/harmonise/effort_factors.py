"""How much of one effort unit is in another, from the best evidence that the data holds."""

from typing import NamedTuple

import numpy as np
import pandas as pd

_FEWEST_PAIRS, _FEWEST_LENT, _FEWEST_RATES = 3, 20, 10
_NEARBY_YEARS = 5
_LONGEST_CHAIN = 3
_SE_RATES, _SE_OTHER_FLAGS, _SE_OTHER_DAY = 0.25, 0.5, 0.25  # least errors of a log factor
_MOST_SE_RATES = 1.0
# A day is much the same in any fleet, but a trip or a boat is not.
_TRANSFERABLE = ("hook", "day", "hour", "set")
# Pairs outside these ranges have counted something else, and are lent to no other flag.
_BELIEVABLE = {("day", "hook"): (200, 6000), ("set", "hook"): (200, 6000), ("day", "hour"): (4, 25)}


class Factor(NamedTuple):
    factor: float
    se_log: float
    source: str
    strata: int


NONE = Factor(np.nan, np.nan, "none", 0)
_NO_LIMIT = 2**31 - 1  # the `strata` of a link that rests on none
Links = dict[tuple[str, str], Factor]


class Evidence:
    """What the strata that give two units say, within each flag and to the others."""

    def __init__(self, pairs: pd.DataFrame) -> None:
        self._own = {flag: _links(own, _FEWEST_PAIRS) for flag, own in pairs.groupby("flag")}
        lent = [both for _, both in pairs.groupby(["flag", "source", "target"]) if _lendable(both)]
        self._lent = _links(pd.concat(lent), _FEWEST_LENT) if lent else {}

    def factor(self, foreign: pd.DataFrame, filed: pd.DataFrame, source: str, unit: str) -> Factor:
        """For one flag's rows that have an `amount` of `source`, given those `filed` in `unit`."""
        own = self._own.get(foreign["flag"].iloc[0], {})
        return (
            _chain(own, source, unit)
            or _from_catch_rates(foreign[foreign["catch_known"]], filed[filed["catch_known"]])
            or _chain(_kinds_of_day(own, source, unit) | own, source, unit)
            or _from_other_flags(self._lent, source, unit)
            or NONE
        )


def _links(pairs: pd.DataFrame, fewest: int) -> Links:
    return {
        (str(source), str(target)): _paired(both)
        for (source, target), both in pairs.groupby(["source", "target"])
        if len(both) >= fewest and both["x"].any() and both["y"].any()
    }


def _paired(both: pd.DataFrame) -> Factor:
    """The ratio estimator (Cochran 1977). The spread between years is error too."""
    x, y, count = both["x"].to_numpy(), both["y"].to_numpy(), len(both)
    factor = y.sum() / x.sum()
    sampling = ((y - factor * x) ** 2).sum() * count / (count - 1) / y.sum() ** 2
    years = both.groupby("year")[["x", "y"]].sum()
    years = years[years.all(axis=1)]
    spread = years["x"] @ np.log(years["y"] / years["x"] / factor) ** 2 / x.sum()
    return Factor(float(factor), float(np.sqrt(sampling + spread)), "paired units", count)


def _kinds_of_day(links: Links, *units: str) -> Links:
    """Links that need no data: any kind of day is roughly any other, and is 24 hours at sea."""
    days = {name for name in (*units, *(end for _, end in links)) if "day" in name}
    hours = dict.fromkeys(sorted(days), 24.0) | {"hours_at_sea": 1.0}
    return {
        (one, other): Factor(hours[one] / hours[other], _SE_OTHER_DAY, "", _NO_LIMIT)
        for one in hours
        for other in hours
        if one != other
    }


def _chain(links: Links, source: str, target: str) -> Factor | None:
    """The shortest chain of links from `source` to `target`, and of those the best attested."""
    reached = {source: Factor(1.0, 0.0, "paired units", _NO_LIMIT)}
    for _ in range(_LONGEST_CHAIN):
        steps = [
            (end, _joined(reached[start], link))
            for (start, end), link in links.items()
            if start in reached and end not in reached
        ]
        reached |= dict(sorted(steps, key=lambda step: (step[1].strata, -step[1].se_log)))
    found = reached.get(target)
    if found and found.strata == _NO_LIMIT:
        return found._replace(source="length of a day", strata=0)
    return found


def _joined(first: Factor, second: Factor) -> Factor:
    se_log, strata = float(np.hypot(first.se_log, second.se_log)), min(first.strata, second.strata)
    return Factor(first.factor * second.factor, se_log, first.source, strata)


def _from_other_flags(links: Links, source: str, unit: str) -> Factor | None:
    if not (found := _chain(_kinds_of_day(links, source, unit) | links, source, unit)):
        return None
    se_log = float(np.hypot(found.se_log, _SE_OTHER_FLAGS))
    return found._replace(se_log=se_log, source="other flags' paired units")


def _lendable(both: pd.DataFrame) -> bool:
    names, totals = both[["source", "target"]].iloc[0], both[["x", "y"]].sum()
    kinds = [next((word for word in _TRANSFERABLE if word in name), "") for name in names]
    total = dict(zip(kinds, totals, strict=True))
    return all(kinds) and all(
        low * total[one] <= total[other] <= high * total[one]
        for (one, other), (low, high) in _BELIEVABLE.items()
        if {one, other} == set(kinds)
    )


def _from_catch_rates(foreign: pd.DataFrame, filed: pd.DataFrame) -> Factor | None:
    """The factor that makes the flag's catch rates agree, in like years and, if it can, cells.

    It is the median over datasets, since one may have filed a token 1 as its effort.
    """
    for place in ("cell_5deg", "region") if len(filed) else ():
        mine, theirs = _near(foreign, filed, place), _near(filed, foreign, place)
        totals = theirs.groupby(place, observed=True)[["kg", "filed"]].sum()
        rate = (totals["kg"] / totals["filed"]).reindex(mine[place]).to_numpy()
        mine = mine.assign(expected=rate * mine["amount"], strata=1, caught=mine["kg"] > 0)
        sets = mine.groupby(["year", "series"])[["kg", "expected", "strata", "caught"]].sum()
        sets = sets[(sets["kg"] > 0) & (sets["expected"] > 0)]
        if min(sets["caught"].sum(), (theirs["kg"] > 0).sum()) < _FEWEST_RATES:
            continue
        logs = np.repeat(np.log(sets["kg"] / sets["expected"]), sets["strata"])
        low, middle, high = np.quantile(logs, [0.16, 0.5, 0.84])
        se_log = np.sqrt(max(_SE_RATES, (high - low) / 2) ** 2 + 1 / len(logs) + 1 / len(theirs))
        if se_log < _MOST_SE_RATES:
            return Factor(np.exp(middle), se_log, "catch rates nearby", len(logs))
    return None


def _near(rows: pd.DataFrame, others: pd.DataFrame, place: str) -> pd.DataFrame:
    """The rows in a place where one of `others` lies within a few years."""
    seen = others[[place, "year"]].drop_duplicates()
    shifts = range(-_NEARBY_YEARS, _NEARBY_YEARS + 1)
    near = pd.concat([seen.assign(year=seen["year"] + shift) for shift in shifts])
    return rows.merge(near.drop_duplicates(), on=[place, "year"])
