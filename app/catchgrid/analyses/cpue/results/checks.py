"""The pass and fail list. Each entry that does not pass says what to do next."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import ndtr

from catchgrid.analyses.cpue.model import terms as tm
from catchgrid.analyses.cpue.model.bootstrap import Bootstrap
from catchgrid.analyses.cpue.model.regressions import Fit, Part
from catchgrid.analyses.cpue.model.terms import YEAR
from catchgrid.analyses.cpue.model.weighting import Indices
from catchgrid.analyses.cpue.model.year_index import year_partners
from catchgrid.analyses.cpue.results.residuals import is_quasi
from catchgrid.analyses.cpue.results.sensitivity import Sensitivity
from catchgrid.analyses.cpue.settings import CpueSettings
from catchgrid.analyses.shared.columns import CATCH
from catchgrid.analyses.shared.index_series import (
    Series,
)
from catchgrid.runner.analysis import Check
from catchgrid_etl.arrays import Array
from catchgrid_etl.findings import Finding

INDEX = "index"
_FEWEST_UNITS = 15


def _check(
    subject: str,
    name: str,
    ok: bool,
    found: str,
    mend: str,
    worst: Literal["warn", "fail"] = "warn",
) -> Check:
    return Check(subject, name, "pass" if ok else worst, found if ok else f"{found} {mend}")


def of_part(part: Part) -> Iterator[Check]:
    fitted = f"Fitted to {len(part.data):,} records."
    mend = "Its estimates cannot be trusted; simplify the formula."
    if part.collapsed:
        mend = (
            "The zeros drive some fitted rates to nothing, which the gamma family cannot bear; "
            "select the species' habitat, or use tweedie or a delta family."
        )
    yield _check(part.name, "converged", part.converged, fitted, mend, "fail")
    for position, note in enumerate(part.notes):
        status: Literal["warn", "fail"] = "fail" if part.fell_back and not position else "warn"
        yield Check(part.name, "fitted as written", status, f"{note[0].upper()}{note[1:]}.")


def of_residuals(part: Part, residuals: Array, settings: CpueSettings) -> Iterator[Check]:
    assert part.model is not None
    by_vessel = settings.bootstrap_by == "vessel"
    summed = settings.ccsbt or settings.area_weighting or settings.delta_index == "averaged"
    no_bootstrap = "This index has no bootstrap, so widen them in the assessment."
    if part.family != "binomial" and not is_quasi(part):
        ordered, count = ndtr(np.sort(residuals)), len(residuals)
        gap = float(np.abs(ordered - (np.arange(count) + 0.5) / count).max())
        found = (
            f"The quantile residuals depart from the normal by at most {gap:.3f} in probability."
        )
        ok = gap < max(0.05, 1.63 / np.sqrt(count))
        yield _check(part.name, "residuals are normal", ok, found, "Try another family.")
    if part.family in ("tweedie", "negative-binomial") and not settings.bootstrap:
        pearson = np.asarray(part.model.residuals("pearson"))
        ratio = pearson @ pearson / max(len(pearson) - part.model.edf, 1) / part.model.scale
        found = f"The catches vary {ratio:.2f} times as much as the family assumes."
        mend = "The errors are too small. " + (no_bootstrap if summed else "Set bootstrap = 500.")
        yield _check(part.name, "dispersion", ratio < 1.5, found, mend)
    if "vessel" in part.data and part.data["vessel"].nunique() > 2 and not by_vessel:
        keys = [part.data["vessel"].to_numpy(), part.data["year"].to_numpy()]
        sums = pd.Series(residuals - residuals.mean()).groupby(keys).sum()
        ratio = float((sums**2).sum() / max(len(residuals) * residuals.var(), 1e-300))
        found = f"A vessel's residuals in a year vary {ratio:.2f} times as much as if independent."
        mend = "The errors are too small. "
        mend += no_bootstrap if summed else 'Set bootstrap = 500 and bootstrap_by = "vessel".'
        ok = ratio < 1.5 + 3 * np.sqrt(2 / len(sums))
        yield _check(part.name, "records are independent", ok, found, mend)


def of_years(index: Series) -> Iterator[Finding]:
    yield from index.findings(INDEX, "years are ordinary")
    if not index.flags:
        yield Check(INDEX, "years are ordinary", "pass", "Every year has an estimate.")


def of_model(fit: Fit, is_weighted: bool) -> Iterator[Check]:
    records, terms = fit.records, [term for part in fit.parts for term in part.terms]
    if fit.recipe.drops_zeros and not fit.presence:
        share = float((records[CATCH] == 0).mean())
        found = f"{share:.1%} of the records caught none and were dropped."
        mend = "A change in that share is not in the index; use a delta family or tweedie."
        yield _check(INDEX, "few zeros are dropped", share < 0.1, found, mend)
    if YEAR not in fit.recipe.terms:
        detail = "Years share coefficients, so their values are smoothed and their errors linked."
        yield Check(INDEX, "year is a factor", "warn", f"{detail} Add factor(year).")
    if not is_weighted and (partners := year_partners(tuple(terms))):
        detail = (
            f"Year interacts with {', '.join(partners)}, so the index is an average over the "
            "records, which follows the fleet. To weight by sea area, add [area_weighting]."
        )
        yield Check(INDEX, "year stands alone", "warn", detail)
    months = records.groupby("year")["month"].nunique() if "month" in records else pd.Series()
    if len(months) > 2 and months.median() > 0:
        found = f"{months.index[-1]} has {months.iloc[-1]} months; {months.median():g} is usual."
        mend = "If it is incomplete, end years earlier or have month in the formula."
        yield _check(
            INDEX, "last year is whole", months.iloc[-1] > 0.7 * months.median(), found, mend
        )


def of_weights(indices: Indices, index: Series) -> Iterator[Check]:
    found = f"{indices.filled:.1%} of the weight has no data for its interaction."
    mend = "It is predicted from main effects alone; narrow the areas or years."
    yield _check(INDEX, "strata have data", indices.filled == 0, found, mend)
    if indices.unknown:
        detail = f"{indices.unknown:.1%} of the weight has levels never fitted, and is left out."
        yield Check(INDEX, "strata can be predicted", "warn", detail)
    worst = float(np.nanmax(index.se_log, initial=0))
    found = f"The largest standard error is {worst:.2f}."
    mend = "Predictions in thinly fished places may rule the total; use a smoother model."
    yield _check(INDEX, "predictions are stable", worst < 0.5, found, mend)


def of_bootstrap(result: Bootstrap, analytic: Series, by: str) -> Iterator[Check]:
    ratio = np.nanmedian(result.series.canonical().se_log / analytic.se_log)
    found = (
        f"{result.usable} of {result.asked} replicates by {by} estimate every year; their errors "
        f"are {ratio:.2f} times the model's."
    )
    mend = "The rest were dropped, so the errors of thin years are too small; leave those out."
    yield _check(INDEX, "bootstrap", result.usable >= 0.95 * result.asked, found, mend)
    if result.units < _FEWEST_UNITS:
        detail = f"With {result.units} {by}s to resample, the intervals are likely too narrow."
        yield Check(INDEX, "enough to resample", "warn", detail)


def of_sensitivity(result: Sensitivity, index: Series) -> Iterator[Check]:
    if result.failures:
        detail = f"These gave no converged fit and are not shown: {', '.join(result.failures)}."
        yield Check(INDEX, "refits converged", "warn", detail)
    if result.mohns_rho is not None:
        found = f"Mohn's rho is {result.mohns_rho:+.3f}."
        mend = "Last years' values shift as data is added; see the retrospective plot."
        yield _check(INDEX, "retrospective", abs(result.mohns_rho) < 0.1, found, mend)
    if trimmed := result.trimmed:
        with np.errstate(invalid="ignore"):
            change = np.abs(np.expm1(trimmed.log - index.log[trimmed.years - index.years[0]]))
        found = f"Trimming moves a year by at most {np.nanmax(change, initial=0):.0%}."
        mend = "A few high catch rates carry weight; check them for errors."
        yield _check(INDEX, "trimming", np.nanmax(change, initial=0) < 0.1, found, mend)


def of_trends(grouped_by: str, gap: float, z: float) -> Check:
    found = (
        f"Trends differ between groups by up to {100 * np.expm1(gap):.1f}% a year (z = {z:.1f})."
    )
    mend = {
        "area": "One index may not serve them all; let year vary in space, with [area_weighting].",
        "targeting": "The proxy may be absorbing abundance; compare with the index without it.",
    }[grouped_by]
    return _check(INDEX, f"trends agree by {grouped_by}", gap < 0.02 or z < 3.5, found, mend)


def of_space_time(terms: tm.Terms) -> Iterator[Check]:
    if not {"lon", "lat", "axis_km", "zone", "area"} & set(year_partners(terms)):
        detail = (
            "No term lets the map change with year, so weighting by area changes little; add "
            "one such as ti(lon, lat, year)."
        )
        yield Check(INDEX, "space varies with time", "warn", detail)
