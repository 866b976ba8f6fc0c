"""Corrections to a finished index, each a stated assumption rather than an estimate."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from catchgrid.analyses.cpue.settings import Adjust, Overcatch
from catchgrid.analyses.shared.index_series import Series
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.errors import InputError


def adjusted(series: Series, settings: Adjust, old: Series | None) -> tuple[Series, pd.DataFrame]:
    """The series after every adjustment asked for, and the multiplier of each by year."""
    rows = []

    def note(name: str, years: Index, multipliers: Array, se_log: Array | float = 0.0) -> None:
        columns = {"year": years, "multiplier": multipliers, "se_log": se_log}
        rows.append(pd.DataFrame({"adjustment": name, **columns}))

    if settings.last_year:
        ratio, variance = last_year_ratio(settings.last_year.provisional, settings.last_year.final)
        last, added = series.years == series.years[-1], variance / ratio**2
        series = series.times(np.where(last, 1 / ratio, 1))
        series = replace(series, covariance=series.covariance + np.diag(added * last))
        note("last_year", series.years[-1:], np.array([1 / ratio]), float(np.sqrt(added)))
    if old is not None:
        years = series.years
        series, constant = splice(old, series)
        note("splice", years, np.full(len(years), constant))
    for name, multipliers in _multipliers(series, settings).items():
        series = series.times(multipliers)
        note(name, series.years, multipliers)
    return series, pd.concat(rows) if rows else pd.DataFrame()


def _multipliers(series: Series, settings: Adjust) -> dict[str, Array]:
    found: dict[str, Array] = {}
    if settings.open_share is not None:
        found["open_share"] = 1 / _open_shares(series, settings.open_share)
    if settings.overcatch:
        found["overcatch"] = overcatch_multipliers(series.years, settings.overcatch)
    if settings.creep_pct is not None:
        found["creep"] = (1 + settings.creep_pct / 100) ** (series.years[0] - series.years)
    return found


def _open_shares(series: Series, shares: Mapping[int, float]) -> Array:
    if lacking := [str(year) for year in series.years[series.known] if year not in shares]:
        raise InputError(f"adjust.open_share has no value for {', '.join(lacking)}; give each year")
    return np.array([shares.get(int(year), 1.0) for year in series.years])


def overcatch_multipliers(years: Index, settings: Overcatch) -> Array:
    """1 + P S u / f, for unreported catch u as a share of the reported (CCSBT 2009).

    S of it was taken with reported effort; the fleet at fault has P of the index's catch; the
    unreported catch falls on f of the fishery's.
    """
    unreported = np.array([settings.catch_multiplier.get(int(year), 1.0) - 1 for year in years])
    factor = settings.fleet_share * settings.reported_effort_share / settings.affected_share
    multipliers: Array = 1 + factor * unreported
    if (multipliers <= 0).any():
        raise InputError("adjust.overcatch makes the index negative; check catch_multiplier")
    return multipliers


def last_year_ratio(provisional: Sequence[float], final: Sequence[float]) -> tuple[float, float]:
    """The mean ratio of provisional to final CPUE, and the variance of one more year's ratio."""
    ratios = np.divide(provisional, final)
    return float(ratios.mean()), float(ratios.var(ddof=1) * (1 + 1 / len(ratios)))


def splice(old: Series, new: Series) -> tuple[Series, float]:
    """The old series until the new begins, then the new times the ratio of their common means."""
    common = np.intersect1d(old.years[old.known], new.years[new.known])
    early = old.years < new.years[0]
    if not len(common) or not early.any():
        raise InputError(
            f"adjust.splice_to: the old series ({old.years[0]}-{old.years[-1]}) must begin "
            f"before this one ({new.years[0]}-{new.years[-1]}) and overlap it"
        )
    means = [series.value[np.isin(series.years, common)].mean() for series in (old, new)]
    constant = float(means[0] / means[1])
    spliced = Series(
        np.concatenate([old.years[early], new.years]),
        np.concatenate([old.log[early], new.log + np.log(constant)]),
        block_diag(old.covariance[np.ix_(early, early)], new.covariance),
        np.concatenate([old.records[early], new.records]),
        new.flags,
    )
    for reason, years in old.flags.items():
        where = np.isin(spliced.years, list(years)) & (spliced.years < new.years[0])
        spliced = spliced.flag(reason, where)
    return spliced, constant
