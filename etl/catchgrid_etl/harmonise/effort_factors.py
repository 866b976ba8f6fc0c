"""How much of one effort unit is in another, from the best evidence that the data holds.

For each flag and unit, the first of these that gives a factor is used:

1. The flag's own strata that give both units. The factor is the ratio of their totals (the ratio
   estimator of Cochran 1977), and such links may be chained through other units.
2. The flag's catch rates: the factor that makes them agree between the two units.
3. As 1, but taking any kind of day to be like any other, and to be 24 hours at sea.
4. As 3, but with other flags' strata.

The numbers below are judgements. Errors are standard errors of the logarithm of a factor.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

_FEWEST_OWN_PAIRS = 3  # strata with both units; fewer give no usable error
_FEWEST_LENT_PAIRS = 20  # strata with both units; more are asked of other flags
_LONGEST_CHAIN = 3  # links, as in trips to days to sets to hooks
_FEWEST_WITH_CATCH = 10  # strata in each of the two units, to compare their catch rates
_NEARBY_YEARS = 5  # catch rates further apart than this differ for other reasons
_LEAST_SE_FROM_RATES = 0.25  # fishing filed in two units is seldom quite alike
_MOST_SE_FROM_RATES = 1.0  # catch rates that scatter more than this give no factor
_SE_OTHER_DAY = 0.25  # for taking one kind of day as another
_SE_OTHER_FLAGS = 0.5  # added for taking another flag's vessels as this one's

_HOURS_A_DAY = 24.0
# A day is much the same in any fleet, but a trip or a boat is not.
_LENDABLE_KINDS = ("hook", "day", "hour", "set")
# How many of the second kind of unit may be in one of the first. Pairs outside these ranges have
# counted something else, and are lent to no other flag.
_BELIEVABLE_RANGES = {
    ("day", "hook"): (200, 6000),
    ("set", "hook"): (200, 6000),
    ("day", "hour"): (4, 25),
}
# The `strata` of a link that rests on no data, so that it is never the weakest of a chain.
_NEEDS_NO_STRATA = 2**31 - 1


class UnitFactor(NamedTuple):
    """A row of `pub.effort_conversions`.

    Attributes:
        factor: How much of the target unit is in one of the other.
        se_log: The standard error of its logarithm.
        evidence: What kind it rests on. The view calls this `source`.
        strata: How many strata it rests on; for a chain, those of its weakest link.
    """

    factor: float
    se_log: float
    evidence: str
    strata: int


NO_FACTOR = UnitFactor(np.nan, np.nan, "none", 0)
# The factors from one unit to another, by the names of the two.
_Links = dict[tuple[str, str], UnitFactor]


class FactorFinder:
    """Holds what the strata with two units say, within each flag and to the other flags."""

    def __init__(self, pairs: pd.DataFrame) -> None:
        """Estimate the links between units.

        `pairs` has a row for each such stratum, each way round.
        Its columns are flag, year, `x` of the unit `source` and `y` of the unit `target`.
        """
        self._own = {flag: _links(own, _FEWEST_OWN_PAIRS) for flag, own in pairs.groupby("flag")}
        by_link = pairs.groupby(["flag", "source", "target"])
        lendable = [link_pairs for _, link_pairs in by_link if _is_lendable(link_pairs)]
        self._lent = _links(pd.concat(lendable), _FEWEST_LENT_PAIRS) if lendable else {}

    def factor(
        self, foreign: pd.DataFrame, filed: pd.DataFrame, source: str, target: str
    ) -> UnitFactor:
        """Find one flag's factor from the unit `source` to `target`, or else `NO_FACTOR`.

        Args:
            foreign: The flag's strata to be converted, with their effort as `amount`.
            filed: The flag's strata that were filed in `target`, with that effort as `filed`.
        """
        own = self._own.get(foreign["flag"].iloc[0], {})
        return (
            _chain(own, source, target)
            or _from_catch_rates(foreign[foreign["catch_known"]], filed[filed["catch_known"]])
            or _chain(_with_kinds_of_day(own, source, target), source, target)
            or _from_other_flags(self._lent, source, target)
            or NO_FACTOR
        )


def _links(pairs: pd.DataFrame, fewest: int) -> _Links:
    """Estimate a factor between each two units that at least `fewest` strata give together."""
    links = {}
    for (source, target), link_pairs in pairs.groupby(["source", "target"]):
        if len(link_pairs) >= fewest and link_pairs["x"].any() and link_pairs["y"].any():
            links[str(source), str(target)] = _ratio_of_totals(link_pairs)
    return links


def _ratio_of_totals(pairs: pd.DataFrame) -> UnitFactor:
    """Estimate y over x. Its spread between years is error too, as it serves for all years."""
    x = pairs["x"].to_numpy()
    y = pairs["y"].to_numpy()
    count = len(pairs)
    factor = y.sum() / x.sum()
    residual_variance = ((y - factor * x) ** 2).sum() * count / (count - 1)
    sampling_variance = residual_variance / y.sum() ** 2
    years = pairs.groupby("year")[["x", "y"]].sum()
    years = years[years.all(axis=1)]
    log_departures = np.log(years["y"] / years["x"] / factor)
    variance_of_years = years["x"] @ log_departures**2 / x.sum()
    se_log = np.sqrt(sampling_variance + variance_of_years)
    return UnitFactor(float(factor), float(se_log), "paired units", count)


def _with_kinds_of_day(links: _Links, source: str, target: str) -> _Links:
    """Add the links that need no data: any kind of day is roughly any other, and 24 hours."""
    units = {source, target, *(end for _, end in links)}
    hours = {unit: _HOURS_A_DAY for unit in sorted(units) if "day" in unit}
    hours["hours_at_sea"] = 1.0
    assumed = {}
    for one in hours:
        for other in hours:
            if one != other:
                factor = hours[one] / hours[other]
                assumed[one, other] = UnitFactor(factor, _SE_OTHER_DAY, "", _NEEDS_NO_STRATA)
    return assumed | links


def _chain(links: _Links, source: str, target: str) -> UnitFactor | None:
    """Follow the shortest chain of links from `source` to `target`; of those, the best attested."""
    reached = {source: UnitFactor(1.0, 0.0, "paired units", _NEEDS_NO_STRATA)}
    for _ in range(_LONGEST_CHAIN):
        steps = [
            (end, _joined(reached[start], link))
            for (start, end), link in links.items()
            if start in reached and end not in reached
        ]
        # Of several ways to one unit the last stays: the one with most strata, then least error.
        steps.sort(key=lambda step: (step[1].strata, -step[1].se_log))
        reached.update(steps)
    found = reached.get(target)
    if found and found.strata == _NEEDS_NO_STRATA:
        return found._replace(evidence="length of a day", strata=0)
    return found


def _joined(first: UnitFactor, second: UnitFactor) -> UnitFactor:
    """Chain two factors. Their errors are taken to be independent."""
    return UnitFactor(
        factor=first.factor * second.factor,
        se_log=float(np.hypot(first.se_log, second.se_log)),
        evidence=first.evidence,
        strata=min(first.strata, second.strata),
    )


def _from_other_flags(links: _Links, source: str, target: str) -> UnitFactor | None:
    """Chain the links that other flags lend, with the added error of doing so."""
    found = _chain(_with_kinds_of_day(links, source, target), source, target)
    if found is None:
        return None
    se_log = float(np.hypot(found.se_log, _SE_OTHER_FLAGS))
    return found._replace(se_log=se_log, evidence="other flags' paired units")


def _is_lendable(pairs: pd.DataFrame) -> bool:
    """Tell whether one flag's strata in one pair of units say anything of other flags."""
    source_kind = _kind_of_unit(pairs["source"].iloc[0])
    target_kind = _kind_of_unit(pairs["target"].iloc[0])
    if not (source_kind and target_kind):
        return False
    totals = pairs[["x", "y"]].sum()
    total = {source_kind: totals["x"], target_kind: totals["y"]}
    for (larger, smaller), (low, high) in _BELIEVABLE_RANGES.items():
        if {larger, smaller} == {source_kind, target_kind}:
            return bool(low * total[larger] <= total[smaller] <= high * total[larger])
    return True


def _kind_of_unit(unit: str) -> str:
    """Give "day" for fishing_days or days_at_sea, and so on; nothing if it cannot be lent."""
    return next((kind for kind in _LENDABLE_KINDS if kind in unit), "")


def _from_catch_rates(foreign: pd.DataFrame, filed: pd.DataFrame) -> UnitFactor | None:
    """Find the factor that makes the flag's catch rates agree, in the same cells if it can."""
    if filed.empty:
        return None
    return _from_rates_within("cell_5deg", foreign, filed) or _from_rates_within(
        "region", foreign, filed
    )


def _from_rates_within(place: str, foreign: pd.DataFrame, filed: pd.DataFrame) -> UnitFactor | None:
    """Compare the catch rates of strata that are near in time and agree in the column `place`.

    Each foreign dataset's catch is set against what it would be if one of its units were one of
    the target's. The factor is the median over datasets, weighted by their strata, since one may
    have filed a token 1 as its effort.
    """
    foreign_near = _near(foreign, filed, place)
    filed_near = _near(filed, foreign, place)
    totals = filed_near.groupby(place, observed=True)[["kg", "filed"]].sum()
    filed_rate = (totals["kg"] / totals["filed"]).reindex(foreign_near[place]).to_numpy()
    foreign_near = foreign_near.assign(
        expected=filed_rate * foreign_near["amount"], strata=1, caught=foreign_near["kg"] > 0
    )
    by_dataset = foreign_near.groupby(["year", "series"])
    datasets = by_dataset[["kg", "expected", "strata", "caught"]].sum()
    datasets = datasets[(datasets["kg"] > 0) & (datasets["expected"] > 0)]
    if min(datasets["caught"].sum(), (filed_near["kg"] > 0).sum()) < _FEWEST_WITH_CATCH:
        return None
    log_factors = np.repeat(np.log(datasets["kg"] / datasets["expected"]), datasets["strata"])
    # In a normal distribution, these lie a standard deviation either side of the median.
    low, median, high = np.quantile(log_factors, [0.16, 0.5, 0.84])
    spread = max(_LEAST_SE_FROM_RATES, (high - low) / 2)
    se_log = np.sqrt(spread**2 + 1 / len(log_factors) + 1 / len(filed_near))
    if se_log < _MOST_SE_FROM_RATES:
        return UnitFactor(np.exp(median), se_log, "catch rates nearby", len(log_factors))
    return None


def _near(rows: pd.DataFrame, others: pd.DataFrame, place: str) -> pd.DataFrame:
    """Keep the rows in a place where one of `others` lies within a few years."""
    seen = others[[place, "year"]].drop_duplicates()
    shifts = range(-_NEARBY_YEARS, _NEARBY_YEARS + 1)
    near = pd.concat([seen.assign(year=seen["year"] + shift) for shift in shifts])
    return rows.merge(near.drop_duplicates(), on=[place, "year"])
