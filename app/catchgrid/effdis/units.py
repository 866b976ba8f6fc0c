"""Effort in one unit, by factors that are given, paired in the data or implied by catch rates."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from catchgrid.effdis.records import Records

_FEWEST_PAIRS, _FEWEST_RATES = 3, 10
_NEARBY_YEARS = 5
# A day is much the same in any fleet, but a trip or a boat is not.
_TRANSFERABLE = ("hook", "day", "hour", "set")
_SE_RATES, _SE_OTHER_FLAGS = 0.25, 0.5  # the least standard error of a log factor
_LONGEST_CHAIN = 3

COLUMNS = ["flag", "from_unit", "to_unit", "factor", "se_log", "source", "strata"]


class Factor(NamedTuple):
    factor: float
    se_log: float
    source: str
    strata: int


_NONE = Factor(np.nan, np.nan, "none", 0)


def harmonise(
    records: Records, unit: str, given: Mapping[str, float], convert: bool = True
) -> tuple[Records, pd.DataFrame]:
    """Put `effort` in `unit`, or make it 0 where that cannot be done, and list the factors.

    Adds `converted`, and `effort_se`, the error that the factor brings. The keys of `given` are
    units or, for one flag, FLAG.unit.
    """
    rows = records.rows.assign(kg=records.kg.sum(axis=1))
    first, second = (rows[name].to_numpy(float, na_value=0.0) for name in ("effort", "effort2"))
    units = [rows[name].astype(object).fillna("") for name in ("effort_unit", "effort2_unit")]
    effort = np.select(
        [(units[0] == unit) & (first > 0), (units[1] == unit) & (second > 0) & convert],
        [first, second],
    )
    rows = rows.assign(
        filed=effort,
        amount=np.where(first > 0, first, second),
        unit=np.where(first > 0, units[0], units[1]),
    )
    paired = (first > 0) & (second > 0) & (units[0] != units[1]).to_numpy()
    pairs = _both_ways(rows["flag"][paired], units[0][paired], units[1][paired], first, second)
    foreign = rows[(effort == 0) & (rows["amount"] > 0) & (rows["unit"] != "") & convert]
    converted, error, listed = np.zeros(len(rows), bool), np.zeros(len(rows)), []
    for (flag, source), group in foreign.groupby(["flag", "unit"], observed=True):
        chosen = given.get(f"{flag}.{source}", given.get(str(source)))
        found = (
            Factor(chosen, 0.0, "settings", 0)
            if chosen
            else _estimate(group, rows[rows["flag"] == flag], pairs, unit)
        )
        listed.append((flag, source, unit, *found))
        if found is not _NONE:
            at = group.index.to_numpy()
            effort[at] = group["amount"].to_numpy() * found.factor
            converted[at], error[at] = True, effort[at] * found.se_log
    harmonised = records.assign(effort=effort, converted=converted, effort_se=error)
    return harmonised, pd.DataFrame(listed, columns=COLUMNS)


def _both_ways(
    flag: pd.Series, one: pd.Series, other: pd.Series, first: np.ndarray, second: np.ndarray
) -> pd.DataFrame:
    a, b = first[flag.index], second[flag.index]
    return pd.concat(
        [
            pd.DataFrame({"flag": flag, "source": one, "target": other, "x": a, "y": b}),
            pd.DataFrame({"flag": flag, "source": other, "target": one, "x": b, "y": a}),
        ]
    )


def _estimate(group: pd.DataFrame, own: pd.DataFrame, pairs: pd.DataFrame, unit: str) -> Factor:
    flag, source = group["flag"].iloc[0], group["unit"].iloc[0]
    if found := _chain(pairs[pairs["flag"] == flag], source, unit):
        return found
    if found := _from_catch_rates(group, own[(own["filed"] > 0) & own["catch_known"]]):
        return found
    usable = [pairs[end].str.contains("|".join(_TRANSFERABLE)) for end in ("source", "target")]
    if len(pairs) and (found := _chain(pairs[usable[0] & usable[1]], source, unit)):
        se_log = float(np.hypot(found.se_log, _SE_OTHER_FLAGS))
        return found._replace(se_log=se_log, source="other flags' paired units")
    return _NONE


def _chain(pairs: pd.DataFrame, source: str, target: str) -> Factor | None:
    """The shortest chain of paired units from `source` to `target`, and of those the surest."""
    links = {
        ends: _paired(both)
        for ends, both in pairs.groupby(["source", "target"])
        if len(both) >= _FEWEST_PAIRS
    }
    reached = {source: Factor(1.0, 0.0, "paired units", len(pairs))}
    for _ in range(_LONGEST_CHAIN):
        steps = [
            (str(end), _joined(reached[str(start)], link))
            for (start, end), link in links.items()
            if start in reached and end not in reached
        ]
        reached |= dict(sorted(steps, key=lambda step: -step[1].se_log))
    return reached.get(target)


def _joined(first: Factor, second: Factor) -> Factor:
    se_log = float(np.hypot(first.se_log, second.se_log))
    return Factor(first.factor * second.factor, se_log, first.source, min(first[3], second[3]))


def _paired(both: pd.DataFrame) -> Factor:
    """The ratio estimator and its standard error (Cochran 1977)."""
    x, y, count = both["x"].to_numpy(), both["y"].to_numpy(), len(both)
    factor = y.sum() / x.sum()
    se_log = np.sqrt(((y - factor * x) ** 2).sum() * count / (count - 1)) / y.sum()
    return Factor(float(factor), float(se_log), "paired units", count)


def _from_catch_rates(group: pd.DataFrame, filed: pd.DataFrame) -> Factor | None:
    """The factor that makes the flag's catch rates agree, in like years and, if it can, cells."""
    group = group[group["catch_known"]]
    for place in ("cell_5deg", "region"):
        mine, theirs = _near(group, filed, place), _near(filed, group, place)
        if min((mine["kg"] > 0).sum(), (theirs["kg"] > 0).sum()) < _FEWEST_RATES:
            continue
        totals = theirs.groupby(place, observed=True)[["kg", "filed"]].sum()
        rate = (totals["kg"] / totals["filed"]).reindex(mine[place]).to_numpy()
        expected = float(rate @ mine["amount"].to_numpy())
        if expected > 0:
            se_log = np.sqrt(_SE_RATES**2 + 1 / len(mine) + 1 / len(theirs))
            return Factor(mine["kg"].sum() / expected, se_log, "catch rates nearby", len(mine))
    return None


def _near(rows: pd.DataFrame, others: pd.DataFrame, place: str) -> pd.DataFrame:
    """The rows in a place where one of `others` lies within a few years."""
    seen = others[[place, "year"]].drop_duplicates()
    shifts = range(-_NEARBY_YEARS, _NEARBY_YEARS + 1)
    near = pd.concat([seen.assign(year=seen["year"] + shift) for shift in shifts])
    return rows.merge(near.drop_duplicates(), on=[place, "year"])
