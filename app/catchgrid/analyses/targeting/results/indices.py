"""Each species' indices, as in figure 4.3.2 of Bravington & Foster (2015).

    nominal          total catch over total effort
    geometric-mean   of catch over effort, in the shots that caught the species
    no-zeros         a lognormal GAM of those shots
    one-type         a Tweedie GAM of all shots, which ignores targeting
    types=1, ...     the year effects of the mixture with that many types

Every one has geometric mean 1.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from catchgrid import gam
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.analyses.shared.index_flags import NOT_CONVERGED, YearFlag
from catchgrid.analyses.shared.index_series import (
    Series,
    flagged,
    nominal,
    with_failures,
    year_span,
)
from catchgrid.analyses.targeting.fitting.estimates import MixtureFit
from catchgrid.analyses.targeting.fitting.one_type import OneTypeFit
from catchgrid.analyses.targeting.prepare.terms import CatchTerms
from catchgrid.analyses.targeting.settings import MixtureSettings
from catchgrid.parallel import Map
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.findings import Finding

# By species, and then by the name of the series.
SeriesBySpecies = dict[str, dict[str, Series]]

# A judgement: two values of an index really differ if one is more than this share above the
# other. That is about twice the error of an index from the study's simulated fisheries.
REAL_DIFFERENCE = 0.05

_PULLED = YearFlag(
    "pull-of-the-choice-term",
    "the choice of depth moves this index",
    "warn",
    "Compare with choice = false.",
)


@dataclass(frozen=True)
class IndexGap:
    """How far the indices of some rival fits are from the exported ones.

    Attributes:
        n_values: How many are exported, over all species and years.
        n_differing: How many of them really differ from some rival's.
        years: The years of those.
        largest: The most by which one value is above another, as a share of the lower.
    """

    n_values: int
    n_differing: int
    years: list[int]
    largest: float

    @property
    def share(self) -> float:
        return self.n_differing / max(self.n_values, 1)


def all_series(
    frame: pd.DataFrame,
    settings: MixtureSettings,
    one_type: Sequence[OneTypeFit],
    fits: Sequence[MixtureFit],
    parallel: Map,
) -> SeriesBySpecies:
    """Make every index of every species, from the shots in `frame` and the fits to them.

    The mixtures' series have only the flags of their years; `with_doubts` adds those of the fits.
    """
    fit_simple = partial(_simple_series, frame, settings.knots)
    simple = parallel(fit_simple, settings.species, "simple indices")
    years = np.unique(frame["year"])
    series = {}
    for row, name in enumerate(settings.species):
        records = _records(frame, name)
        alone = one_type[row]
        own: dict[str, Series] = simple[row]
        own["one-type"] = _series_of(records, years, alone.year_effects, alone.year_covariance)
        if not alone.converged:
            own["one-type"] = own["one-type"].flag(NOT_CONVERGED)
        for fit in fits:
            own[fit.label] = _series_of(records, years, fit.log_abundance[row], fit.covariance[row])
        series[name] = own
    return series


def index_gap(series: SeriesBySpecies, exported: str, rivals: Collection[str]) -> IndexGap:
    """Compare each species' `exported` series with its `rivals`, all given by name."""
    n_values = 0
    differing_years = []
    largest_log_gap = 0.0
    for own in series.values():
        known = own[exported].known
        exported_log = own[exported].log[known]
        log_gap = np.zeros(len(exported_log))
        for rival in rivals:
            log_gap = np.maximum(log_gap, np.abs(own[rival].log[known] - exported_log))
        differs = log_gap > np.log1p(REAL_DIFFERENCE)
        n_values += len(exported_log)
        differing_years += own[exported].years[known][differs].tolist()
        largest_log_gap = max(largest_log_gap, log_gap.max(initial=0))
    return IndexGap(
        n_values,
        n_differing=len(differing_years),
        years=sorted(set(differing_years)),
        largest=float(np.expm1(largest_log_gap)),
    )


def year_findings(series: SeriesBySpecies, chosen: MixtureFit) -> list[Finding]:
    """Report the flagged years of each exported series, as `all_series` made it."""
    findings = []
    for name, own in series.items():
        findings += own[chosen.label].findings(name, "years", weight=1 / len(series))
    return findings


def with_doubts(
    series: SeriesBySpecies,
    fits: Sequence[MixtureFit],
    chosen: MixtureFit,
    pulled: Collection[str],
    findings: Sequence[Finding],
) -> SeriesBySpecies:
    """Flag the mixtures' series with what is wrong with their fits.

    Args:
        series: From `all_series`.
        fits: Every mixture. The series of one that did not converge say so.
        chosen: The fit whose series are exported.
        pulled: The species whose index the choice term moves, unless there is one type.
        findings: Those of the fits and their choice. Each that did not pass marks the exported
            series of its species, or of all if its subject is not a species.
    """
    marked = {}
    for name, unmarked in series.items():
        own = dict(unmarked)
        for fit in fits:
            if not fit.converged:
                own[fit.label] = own[fit.label].flag(NOT_CONVERGED)
            if name in pulled and fit.types > 1:
                own[fit.label] = own[fit.label].flag(_PULLED)
        bearing_on_it = [found for found in findings if found.subject not in series.keys() - {name}]
        exported = with_failures(own[chosen.label], bearing_on_it)
        own[chosen.label] = _with_warnings(exported, bearing_on_it)
        marked[name] = own
    return marked


def _with_warnings(series: Series, findings: Sequence[Finding]) -> Series:
    """Flag the years that each warning touches."""
    for finding in findings:
        if finding.status == "warn":
            words = f'see the warning "{finding.title}"'
            where = np.isin(series.years, finding.years) if finding.years else None
            series = series.flag(YearFlag(finding.code, words, "warn", finding.mend), where)
    return series


def _simple_series(frame: pd.DataFrame, knots: int, species: str) -> dict[str, Series]:
    """Make the nominal series, and the two lognormal ones of the shots that caught the species."""
    records = _records(frame, species)
    caught = frame[frame[f"kg_{species}"] > 0]
    caught = caught.assign(log_catch=np.log(caught[f"kg_{species}"]))
    without_covariates = caught[["year", "effort", "log_catch"]]
    return {
        "nominal": nominal(records).canonical(),
        "geometric-mean": _lognormal_series(records, without_covariates, knots),
        "no-zeros": _lognormal_series(records, caught, knots),
    }


def _lognormal_series(records: pd.DataFrame, caught: pd.DataFrame, knots: int) -> Series:
    """Fit `log_catch` to whichever covariates `caught` has. If that fails, the series says why."""
    terms = CatchTerms(caught, knots)
    try:
        model = gam.fit(f"log_catch {terms.formula}", caught)
    except gam.GamError as error:
        unknown = np.full(len(terms.years), np.nan)
        not_fitted = YearFlag("not-fitted", str(error), "fail", "Lower knots.")
        return _series_of(records, terms.years, unknown, np.diag(unknown)).flag(not_fitted)
    effects = terms.coefficients(model)[: len(terms.years)]
    series = _series_of(records, terms.years, effects, terms.year_covariance(model))
    return series if model.converged else series.flag(NOT_CONVERGED)


def _records(frame: pd.DataFrame, species: str) -> pd.DataFrame:
    """Give one species' shots under the names that `index_series` reads."""
    columns = {"year": frame["year"], CATCH: frame[f"kg_{species}"], EFFORT: frame["effort"]}
    return pd.DataFrame(columns)


def _series_of(records: pd.DataFrame, years: Index, effects: Array, covariance: Array) -> Series:
    """Spread the log effects of some `years`, and their covariance, over the records' span."""
    span = year_span(records)
    position = years - span[0]
    log = np.full(len(span), np.nan)
    log[position] = effects
    # Only the penalty keeps the effect of a year without a catch finite.
    log[~np.isin(span, records["year"][records[CATCH] > 0])] = -np.inf
    spread_out = np.zeros((len(span), len(span)))
    spread_out[np.ix_(position, position)] = covariance
    series = flagged(records, log, np.nan_to_num(spread_out)).canonical()
    if np.isnan(covariance).any():
        return replace(series, covariance=np.full_like(spread_out, np.nan))
    return series
