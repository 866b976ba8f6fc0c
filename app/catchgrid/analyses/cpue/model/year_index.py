"""A part's year effects, and Vignaux's (1994) formula for joining those of a delta model.

    index = A / (1 - π (1 - a))

where A is exp of the catch part's year effect, a the odds of a zero over those in an anchor year,
and π the share of zeros observed in that year.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from catchgrid.analyses.cpue.model import reference
from catchgrid.analyses.cpue.model.limits import eta_at_limits
from catchgrid.analyses.cpue.model.part_grid import linked_record, without_luck
from catchgrid.analyses.cpue.model.regressions import CpueFit, Part
from catchgrid.analyses.cpue.model.terms import year_partners
from catchgrid.analyses.shared.columns import CATCH
from catchgrid.analyses.shared.index_flags import NOT_CONVERGED, YearFlag
from catchgrid.analyses.shared.index_series import Series, flagged, year_span, year_totals
from catchgrid_etl.arrays import Array, Index

COLLAPSED = replace(
    NOT_CONVERGED,
    code="gamma-collapsed",
    mend="The zeros drive some fitted rates to nothing, which the gamma family cannot bear; "
    "select the species' habitat, or use tweedie or a delta family.",
)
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
    "The chance of a catch is taken to be 1 there; give a presence_formula with fewer factors.",
)


@dataclass(frozen=True)
class YearEffects:
    """One part's linear predictor in each year.

    Attributes:
        values: On the link scale; ±inf for a year that was set aside, and NaN if unknown.
        covariance: Years × years.
        sums: Years × coefficients; times the coefficients, it gives `values`.
    """

    values: Array
    covariance: Array
    sums: Array


def year_index(
    fit: CpueFit, catch: YearEffects, presence: YearEffects, base_year: int | None
) -> Series:
    """Join the parts' year effects, up to a constant, anchored in `base_year` if that can be."""
    years = year_span(fit.records)
    shares = zero_shares(fit.records, years)
    anchor = anchor_year(presence.values, years, base_year)
    log = delta_log(catch.values, presence.values, shares, anchor)
    covariance = catch.covariance
    if anchor is not None:
        covariance = covariance + _presence_covariance(presence, shares[anchor], anchor)
    return with_fit_flags(flagged(fit.records, log, covariance, wants_zeros=True), fit)


def _presence_covariance(presence: YearEffects, anchor_zero_share: float, anchor: int) -> Array:
    """Carry the presence part's covariance over to the log index, by the delta method.

    The slope of a year's log index by its effect less the anchor's is its chance of a zero.
    """
    positions = np.arange(len(presence.values))
    from_anchor = np.eye(len(positions)) - (positions == anchor)
    zero_chance = expit(logit(anchor_zero_share) - (presence.values - presence.values[anchor]))
    slope = np.nan_to_num(zero_chance)[:, None] * from_anchor
    return np.asarray(slope @ presence.covariance @ slope.T)


def with_fit_flags(series: Series, fit: CpueFit) -> Series:
    """Flag the years that a trouble of the fit touches."""
    for part in fit.parts:
        if not part.converged:
            series = series.flag(convergence_flag(part))
    if not fit.presence:
        return series
    if fit.presence.fell_back:
        series = series.flag(FELL_BACK)
    years = pd.DataFrame({"year": series.years})
    catch_is_certain = eta_at_limits(fit.presence.limits, years) == np.inf
    has_zeros = zero_shares(fit.records, series.years) > 0
    return series.flag(ZEROS_SET_ASIDE, catch_is_certain & has_zeros)


def convergence_flag(part: Part) -> YearFlag:
    """Give the reason that applies to a part if it has not converged."""
    return COLLAPSED if part.collapsed else NOT_CONVERGED


def combined_index(positive: Array, zero_odds: Array, base_zero_share: float) -> Array:
    """Join a delta model's parts; the arguments are A, a and π of the module's formula."""
    return positive / (1 - base_zero_share * (1 - zero_odds))


def delta_log(catch: Array, presence: Array, shares: Array, anchor: int | None) -> Array:
    """Work out the log of a delta model's index in each year.

    Args:
        catch: The catch part's year effects.
        presence: The presence part's, as log odds of a catch.
        shares: Each year's share of zeros.
        anchor: The position of the anchor year; None if no year has a finite presence effect.
    """
    if anchor is None:  # only a year without zeros can then be estimated
        log = np.where(shares == 0, catch, np.nan)
    else:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            zero_odds = np.exp(presence[anchor] - presence)
            log = np.log(combined_index(np.exp(catch), zero_odds, float(shares[anchor])))
    return np.where(shares == 1, -np.inf, log)


def zero_shares(records: pd.DataFrame, years: Index, counts: Array | None = None) -> Array:
    """Give each year's share of records without catch, taking each record `counts` times."""
    if counts is None:
        counts = np.ones(len(records))
    zeros = year_totals(records, years, counts * (records[CATCH].to_numpy() == 0))
    with np.errstate(invalid="ignore"):
        return zeros / year_totals(records, years, counts)


def anchor_year(presence: Array, years: Index, base_year: int | None) -> int | None:
    """Find the position of the base year, or else of the first with both zeros and catches."""
    is_usable = np.isfinite(presence)
    if not is_usable.any():
        return None
    is_base = is_usable & (years == base_year)
    return int(np.argmax(is_base if is_base.any() else is_usable))


def year_effects(part: Part, years: Index) -> YearEffects:
    """Predict each year on the link scale, averaging over whatever interacts with year."""
    count = len(years)
    values = eta_at_limits(part.limits, pd.DataFrame({"year": years}))
    if part.model is None:
        return YearEffects(values, np.zeros((count, count)), np.zeros((count, 0)))

    # The reference records, once for each year that was fitted.
    fitted = np.flatnonzero(np.isin(years, part.data["year"].unique()))
    records, shares = _reference_records(part, count)
    year_of_row = np.repeat(fitted, len(records))
    repeated = records.iloc[np.tile(np.arange(len(records)), len(fitted))]
    rows = without_luck(part, repeated.assign(year=years[year_of_row]))
    weights = np.tile(shares, len(fitted))

    eta = np.where(rows.estimable, rows.eta, np.nan)
    values[fitted] = np.bincount(year_of_row, weights * eta, count)[fitted]
    sums = rows.sums(weights, year_of_row, count)
    return YearEffects(values, rows.covariance(sums), rows.fitted_columns(sums))


def _reference_records(part: Part, year_count: int) -> tuple[pd.DataFrame, Array]:
    """Choose the records at which every year is predicted, and the weight of each.

    A column that does not interact with year shifts all years alike, so one value of it will do.
    """
    record = linked_record(part)
    partners = year_partners(part.steady_terms)
    if not partners:
        return record, np.ones(1)
    rows = reference.of_records(part.data, part.steady_terms, partners, year_count)
    return record.drop(columns=partners).merge(rows.rows, how="cross"), rows.weights
