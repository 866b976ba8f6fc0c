"""The index that is read from a model's year effects."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from catchgrid.analyses.cpue.model import terms as tm
from catchgrid.analyses.cpue.model.regressions import Fit, Part
from catchgrid.analyses.shared.columns import CATCH
from catchgrid.analyses.shared.index_flags import NOT_CONVERGED, YearFlag
from catchgrid.analyses.shared.index_series import Series, flagged, year_span, year_totals
from catchgrid.gam.refits import ModelOnRows
from catchgrid_etl.arrays import Array, Index

_MAX_REFERENCE_ROWS = 2000
FELL_BACK = YearFlag(
    "presence-fell-back",
    "presence fitted on year alone",
    "fail",
    "Give a simpler presence_formula.",
)
ZEROS_SET_ASIDE = YearFlag(
    "zeros-set-aside",
    "zeros only at levels that never catch",
    "fail",
    "Give a simpler presence_formula.",
)


@dataclass(frozen=True)
class YearEffects:
    """Link-scale effects, ±inf at a limit and NaN if unknown; `sums` maps coefficients to them."""

    values: Array
    covariance: Array
    sums: Array


def combined_index(positive: Array, zero_odds: Array, base_zero_share: float) -> Array:
    """Join the two halves of a delta model into one index, 1 in the base year (Vignaux 1994)."""
    return positive / (1 - base_zero_share * (1 - zero_odds))


def year_index(fit: Fit, base_year: int | None = None) -> Series:
    """The index up to a constant. A delta model's zero share is anchored in `base_year`."""
    years = year_span(fit.records)
    catch = year_effects(fit.catch, years)
    log, covariance = catch.values, catch.covariance
    if fit.presence:
        presence, shares = year_effects(fit.presence, years), zero_shares(fit.records, years)
        anchor = anchor_year(presence.values, years, base_year)
        log = delta_log(log, presence.values, shares, anchor)
        if anchor is not None:
            zero = expit(logit(shares[anchor]) - (presence.values - presence.values[anchor]))
            slope = np.nan_to_num(zero)[:, None] * (np.eye(len(years)) - (years == years[anchor]))
            covariance = covariance + slope @ presence.covariance @ slope.T
    series = flagged(fit.records, log, covariance, wants_zeros=fit.recipe.is_delta)
    return with_fit_warnings(series, fit)


def with_fit_warnings(series: Series, fit: Fit) -> Series:
    if not all(part.converged for part in fit.parts):
        series = series.flag(NOT_CONVERGED)
    if not fit.presence:
        return series
    if fit.presence.fell_back:
        series = series.flag(FELL_BACK)
    certain = fit.presence.limit_at(pd.DataFrame({"year": series.years})) == np.inf
    has_zeros = zero_shares(fit.records, series.years) > 0
    return series.flag(ZEROS_SET_ASIDE, certain & has_zeros)


def delta_log(catch: Array, presence: Array, shares: Array, anchor: int | None) -> Array:
    """The log of the combined index, from the two parts' year effects."""
    if anchor is None:  # every year has all zeros or none
        return np.where(shares == 1, -np.inf, np.where(shares == 0, catch, np.nan))
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        zero_odds = np.exp(presence[anchor] - presence)
        log = np.log(combined_index(np.exp(catch), zero_odds, float(shares[anchor])))
    return np.where(shares == 1, -np.inf, log)


def zero_shares(records: pd.DataFrame, years: Index, counts: Array | None = None) -> Array:
    counts = np.ones(len(records)) if counts is None else counts
    zeros = year_totals(records, years, counts * (records[CATCH].to_numpy() == 0))
    with np.errstate(invalid="ignore"):
        return zeros / year_totals(records, years, counts)


def anchor_year(presence: Array, years: Index, base_year: int | None) -> int | None:
    """The position of the base year, or else of the first year with both zeros and catches."""
    usable = np.isfinite(presence)
    preferred = usable & (years == base_year)
    return int(np.argmax(preferred if preferred.any() else usable)) if usable.any() else None


def year_effects(part: Part, years: Index) -> YearEffects:
    """Each year's linear predictor, averaged over the records of whatever interacts with year."""
    values = part.limit_at(pd.DataFrame({"year": years}))
    if part.model is None:
        return YearEffects(values, np.zeros((len(years), len(years))), np.zeros((len(years), 0)))
    fitted = np.flatnonzero(np.isin(years, part.data["year"].unique()))
    reference, shares = _reference(part)
    groups = np.repeat(fitted, len(reference))
    new = reference.iloc[np.tile(np.arange(len(reference)), len(fitted))].assign(year=years[groups])
    rows, weights = ModelOnRows(part.model, new), np.tile(shares, len(fitted))
    eta = np.where(rows.estimable, rows.eta, np.nan)
    values[fitted] = np.bincount(groups, weights * eta, len(years))[fitted]
    sums = rows.sums(weights, groups, len(years))
    return YearEffects(values, rows.covariance(sums), rows.fitted_columns(sums))


def year_partners(terms: tm.Terms) -> list[str]:
    """The columns that share a term with year."""
    return [name for name in tm.columns_in(filter(tm.has_year, terms)) if name != "year"]


def _reference(part: Part) -> tuple[pd.DataFrame, Array]:
    data, partners = part.data, year_partners(part.terms)
    data = data[list(dict.fromkeys(["year", *tm.columns_in(part.terms)]))]
    # A real record of the fullest year: if the design falls apart, its largest piece is kept.
    record = data[data["year"] == data["year"].mode()[0]].iloc[:1]
    if not partners:
        return record, np.ones(1)
    counts = data[partners].value_counts(sort=False)
    if len(counts) > _MAX_REFERENCE_ROWS:
        counts = data[partners].sample(_MAX_REFERENCE_ROWS, random_state=0).value_counts(sort=False)
    combinations = counts.index.to_frame(index=False)
    reference = record.drop(columns=partners).merge(combinations, how="cross")
    return reference, counts.to_numpy() / counts.sum()
