"""Correct a finished index. Each correction is a stated assumption rather than an estimate.

In the order in which they apply:

    last_year   the last year is divided by how far provisional data has overstated the final
    splice      an older index is put before this one
    open_share  each year is divided by the share of the stock open to fishing (Vignaux 1994)
    overcatch   each year is raised for catch that was not reported (CCSBT 2009)
    creep       each year is divided by a catchability that compounds from the first year
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from catchgrid.analyses.cpue.settings import Adjust, LastYear, OvercatchAdjustment
from catchgrid.analyses.shared.creep import compounded_creep
from catchgrid.analyses.shared.index_series import Series
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.errors import InputError


def adjusted(series: Series, settings: Adjust, old: Series | None) -> tuple[Series, pd.DataFrame]:
    """Apply every adjustment that is asked for; `old` is the series to splice to, if any.

    Returns:
        The adjusted series, and the rows of `pub.cpue_adjustment`: each multiplier by year.
    """
    tables = []
    if settings.last_year:
        series, table = _correct_last_year(series, settings.last_year)
        tables.append(table)
    if old is not None:
        own_years = series.years
        series, constant = _splice(old, series)
        tables.append(_table("splice", own_years, constant))
    for name, multipliers in _yearly_multipliers(series, settings).items():
        series = series.times(multipliers)
        tables.append(_table(name, series.years, multipliers))
    return series, (pd.concat(tables) if tables else pd.DataFrame())


def _table(name: str, years: Index, multiplier: Array | float, se_log: float = 0.0) -> pd.DataFrame:
    columns = {"adjustment": name, "year": years, "multiplier": multiplier, "se_log": se_log}
    return pd.DataFrame(columns)


def _correct_last_year(series: Series, settings: LastYear) -> tuple[Series, pd.DataFrame]:
    """Divide the last year by the usual ratio, and add that ratio's variance to its own."""
    ratio, variance = _provisional_ratio(settings.provisional, settings.final)
    log_variance = variance / ratio**2
    is_last = series.years == series.years[-1]
    series = series.times(np.where(is_last, 1 / ratio, 1))
    added = np.diag(np.where(is_last, log_variance, 0))
    series = replace(series, covariance=series.covariance + added)
    return series, _table("last_year", series.years[-1:], 1 / ratio, float(np.sqrt(log_variance)))


def _provisional_ratio(provisional: Sequence[float], final: Sequence[float]) -> tuple[float, float]:
    """Give the mean ratio of provisional to final CPUE, and the variance of the next one."""
    ratios = np.divide(provisional, final)
    return float(ratios.mean()), float(ratios.var(ddof=1) * (1 + 1 / len(ratios)))


def _splice(old: Series, new: Series) -> tuple[Series, float]:
    """Take the old series until the new begins, and then the new, scaled to the old.

    Also returns the scale: the ratio of their means over the years that both estimate.
    """
    common = np.intersect1d(old.years[old.known], new.years[new.known])
    is_early = old.years < new.years[0]
    if not len(common) or not is_early.any():
        raise InputError(
            f"adjust.splice_to: the old series ({old.years[0]}-{old.years[-1]}) must begin "
            f"before this one ({new.years[0]}-{new.years[-1]}) and overlap it"
        )
    old_mean = old.value[np.isin(old.years, common)].mean()
    new_mean = new.value[np.isin(new.years, common)].mean()
    constant = float(old_mean / new_mean)
    spliced = Series(
        years=np.concatenate([old.years[is_early], new.years]),
        log=np.concatenate([old.log[is_early], new.log + np.log(constant)]),
        covariance=block_diag(old.covariance[np.ix_(is_early, is_early)], new.covariance),
        records=np.concatenate([old.records[is_early], new.records]),
        flags=new.flags,
    )
    is_old = spliced.years < new.years[0]
    for reason, years in old.flags.items():
        spliced = spliced.flag(reason, is_old & np.isin(spliced.years, list(years)))
    return spliced, constant


def _yearly_multipliers(series: Series, settings: Adjust) -> dict[str, Array]:
    """Work out the adjustments that only multiply each year, by name."""
    multipliers: dict[str, Array] = {}
    if settings.open_share is not None:
        multipliers["open_share"] = 1 / _open_shares(series, settings.open_share)
    if settings.overcatch:
        multipliers["overcatch"] = _overcatch_multipliers(series.years, settings.overcatch)
    if settings.creep_pct is not None:
        years_since_first = series.years - series.years[0]
        multipliers["creep"] = 1 / compounded_creep(settings.creep_pct, years_since_first)
    return multipliers


def _open_shares(series: Series, shares: Mapping[int, float]) -> Array:
    lacking = [str(year) for year in series.years[series.known] if year not in shares]
    if lacking:
        raise InputError(f"adjust.open_share has no value for {', '.join(lacking)}; give each year")
    return np.array([shares.get(int(year), 1.0) for year in series.years])


def _overcatch_multipliers(years: Index, settings: OvercatchAdjustment) -> Array:
    """Work out 1 + P S u / f, for unreported catch u as a share of the reported.

    P, S and f are as in `OvercatchAdjustment`.
    """
    unreported = np.array([settings.catch_multiplier.get(int(year), 1.0) - 1 for year in years])
    factor = settings.fleet_share * settings.reported_effort_share / settings.affected_share
    multipliers: Array = 1 + factor * unreported
    if (multipliers <= 0).any():
        raise InputError("adjust.overcatch makes the index negative; check catch_multiplier")
    return multipliers
