"""Each species' series: one for each number of types, beside the simpler ones of figure 4.3.2."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from catchgrid import gam
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.analyses.shared.index_flags import NOT_CONVERGED, YearFlag
from catchgrid.analyses.shared.index_series import Series, flagged, nominal, year_span
from catchgrid.analyses.targeting.fitting.estimates import Fit
from catchgrid.analyses.targeting.fitting.one_type import OneType, year_covariance
from catchgrid.analyses.targeting.prepare.terms import Terms
from catchgrid_etl.arrays import Array, Index

STEERED = YearFlag(
    "steered-by-choice",
    "the choice of depth moves this index",
    "warn",
    "Compare it with the one-type series.",
)


def species_series(
    frame: pd.DataFrame,
    species: str,
    place: int,
    one_type: OneType,
    fits: Sequence[Fit],
    steered: bool,
) -> dict[str, Series]:
    """`place` is the species' position in the fits. Every series has geometric mean 1."""
    records, years = _records(frame, species), np.unique(frame["year"])
    plain = one_type.coefficients[: len(years)], one_type.year_covariance
    found = {"one-type": _series(records, years, *plain, one_type.converged)}
    for fit in fits:
        series = _series(
            records, years, fit.log_abundance[place], fit.covariance[place], fit.converged
        )
        found[f"types={fit.types}"] = series.flag(STEERED) if steered and fit.types > 1 else series
    return found


def simple_series(frame: pd.DataFrame, knots: int, species: str) -> dict[str, Series]:
    """The nominal series, and two lognormal ones of the shots that caught the species."""
    records, caught = _records(frame, species), frame[frame[f"kg_{species}"] > 0]
    caught = caught.assign(log_catch=np.log(caught[f"kg_{species}"]))
    return {
        "nominal": nominal(records).canonical(),
        "geometric-mean": _lognormal(records, caught[["year", "effort", "log_catch"]], knots),
        "no-zeros": _lognormal(records, caught, knots),
    }


def _lognormal(records: pd.DataFrame, caught: pd.DataFrame, knots: int) -> Series:
    terms = Terms(caught, knots)
    try:
        model = gam.fit(f"log_catch {terms.formula}", caught)
    except gam.GamError as error:
        unknown = np.full(len(terms.years), np.nan)
        refused = YearFlag("not-fitted", str(error), "warn", "Do not use this series.")
        return _series(records, terms.years, unknown, np.diag(unknown), True).flag(refused)
    effects = terms.coefficients(model)[: len(terms.years)]
    covariance = year_covariance(model, terms.years.tolist())
    return _series(records, terms.years, effects, covariance, model.converged)


def _records(frame: pd.DataFrame, species: str) -> pd.DataFrame:
    columns = {"year": frame["year"], CATCH: frame[f"kg_{species}"], EFFORT: frame["effort"]}
    return pd.DataFrame(columns)


def _series(
    records: pd.DataFrame, years: Index, effects: Array, covariance: Array, converged: bool
) -> Series:
    span, at = year_span(records), years - records["year"].min()
    log, full = np.full(len(span), np.nan), np.zeros((len(span), len(span)))
    log[at], full[np.ix_(at, at)] = effects, covariance
    # Only the penalty keeps the effect of a year without a catch finite.
    log[~np.isin(span, records["year"][records[CATCH] > 0])] = -np.inf
    series = flagged(records, log, np.nan_to_num(full)).canonical()
    if np.isnan(covariance).any():
        series = replace(series, covariance=np.full_like(full, np.nan))
    return series if converged else series.flag(NOT_CONVERGED)
