"""Check the index itself. A finding's share is that of the index's years, unless it says otherwise.

Each threshold here is a judgement of when an analyst would want to look again.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.bootstrap import Bootstrap
from catchgrid.analyses.cpue.model.regressions import CpueFit
from catchgrid.analyses.cpue.model.terms import YEAR, Terms, year_partners
from catchgrid.analyses.cpue.model.weighting import WeightedIndex
from catchgrid.analyses.cpue.results.sensitivity import Sensitivity
from catchgrid.analyses.cpue.results.trends import TrendGap
from catchgrid.analyses.shared.columns import CATCH
from catchgrid.analyses.shared.index_series import Series
from catchgrid_etl.arrays import Index
from catchgrid_etl.findings import Finding, check
from catchgrid_etl.wording import counted

_SUBJECT = "index"
# The share of the records that a lognormal model may drop as zeros.
_MOST_DROPPED_SHARE = 0.1
# The last year is whole if it has more than this share of the usual number of months.
_WHOLE_YEAR_SHARE = 0.7
# The standard error of a year's log value at which a sum over space is unstable.
_UNSTABLE_SE_LOG = 0.5
# The share of bootstrap replicates that must estimate every year.
_USABLE_REPLICATE_SHARE = 0.95
# Resampling fewer records or vessels than this gives intervals that are too narrow.
_FEWEST_UNITS = 15
# The size of Mohn's rho, a relative change, at which last years are revised too much.
_MOST_MOHNS_RHO = 0.1
# The relative change in a year's value at which trimming matters.
_MOST_TRIMMING_CHANGE = 0.1
# Two groups' trends differ if they part by this much, in log units a year...
_TREND_GAP = 0.02
# ...and by this many standard errors, which is high because the widest of many pairs is tested.
_TREND_Z = 3.5

_TREND_MENDS = {
    "area": "One index may not serve them all; let year vary in space, with [area_weighting].",
    "targeting": "The proxy may be absorbing abundance; compare with the index without it.",
}
_SPATIAL_COLUMNS = {"lon", "lat", "axis_km", "zone", "area"}


def _in_years(finding: Finding, years: Index, index: Series) -> Finding:
    """Say that a finding, if it did not pass, touches only some of the index's years."""
    if finding.passed:
        return finding
    return replace(finding, years=tuple(years.tolist()), share=len(years) / len(index.years))


def of_years(index: Series, reported: Sequence[Finding]) -> list[Finding]:
    """Report the index's flags, but for those whose cause is among the findings `reported`."""
    name = "years are ordinary"
    if not index.flags:
        detail = "Every year has an estimate."
        return [check("years-are-ordinary", True, detail, subject=_SUBJECT)]
    codes = {finding.code for finding in reported if not finding.passed}
    return [finding for finding in index.findings(_SUBJECT, name) if finding.code not in codes]


def of_model(fit: CpueFit, index: Series, sums_over_space: bool) -> list[Finding]:
    """Check that the model and its records can give an index that means what it seems to."""
    findings = []
    if fit.ignores_zeros:
        findings.append(_dropped_zeros(fit.records, index))
    if YEAR not in fit.recipe.terms:
        smoothed = Finding(
            "year-not-a-factor",
            "warn",
            "Years share coefficients, so their values are smoothed and their errors linked.",
            _SUBJECT,
            "Add factor(year).",
            name="year is a factor",
        )
        findings.append(smoothed)
    partners = year_partners(term for part in fit.parts for term in part.terms)
    if partners and not sums_over_space:
        interacts = Finding(
            "year-interacts",
            "warn",
            f"Year interacts with {', '.join(partners)}, so the index is an average over the "
            "records, which follows the fleet.",
            _SUBJECT,
            "To weight by sea area, add [area_weighting].",
            name="year stands alone",
        )
        findings.append(interacts)
    return findings + _last_year(fit.records, index)


def _dropped_zeros(records: pd.DataFrame, index: Series) -> Finding:
    is_zero = records[CATCH] == 0
    finding = check(
        "zeros-dropped",
        is_zero.mean() < _MOST_DROPPED_SHARE,
        f"{is_zero.mean():.1%} of the records caught none and were dropped.",
        subject=_SUBJECT,
        mend="A change in that share is not in the index; use a delta family or tweedie.",
        rows=int(is_zero.sum()),
        name="few zeros are dropped",
    )
    return _in_years(finding, np.unique(records.loc[is_zero, "year"]), index)


def _last_year(records: pd.DataFrame, index: Series) -> list[Finding]:
    """Check that the last year has about as many months as the others, if months are known."""
    if "month" not in records:
        return []
    months = records.groupby("year")["month"].nunique()
    usual = months.median()
    if len(months) <= 2 or usual == 0:
        return []
    finding = check(
        "last-year-incomplete",
        months.iloc[-1] > _WHOLE_YEAR_SHARE * usual,
        f"{months.index[-1]} has {counted(months.iloc[-1], 'month')}; {usual:g} is usual.",
        subject=_SUBJECT,
        mend="If it is incomplete, end years earlier or have month in the formula.",
        name="last year is whole",
    )
    return [_in_years(finding, index.years[-1:], index)]


def of_weights(weighted: WeightedIndex, index: Series) -> list[Finding]:
    """Check an index that sums over space. Where weight is at issue, the share is of that."""
    filled = check(
        "strata-filled",
        weighted.filled_share == 0,
        f"{weighted.filled_share:.1%} of the weight has no data for its interaction.",
        subject=_SUBJECT,
        mend="It is predicted from main effects alone; narrow the areas or years.",
        share=weighted.filled_share,
        name="strata have data",
    )
    findings = [filled]
    if weighted.unknown_share:
        left_out = Finding(
            "strata-left-out",
            "warn",
            f"{weighted.unknown_share:.1%} of the weight has levels never fitted, and is left out.",
            _SUBJECT,
            "If the species lives there, use a family that keeps zeros, or coarser factors.",
            share=weighted.unknown_share,
            name="strata can be predicted",
        )
        findings.append(left_out)
    unstable_years = index.years[index.se_log >= _UNSTABLE_SE_LOG]
    stable = check(
        "predictions-unstable",
        len(unstable_years) == 0,
        f"The largest standard error is {np.nanmax(index.se_log, initial=0):.2f}.",
        subject=_SUBJECT,
        mend="Predictions in thinly fished places may rule the total; use a smoother model.",
        name="predictions are stable",
    )
    return [*findings, _in_years(stable, unstable_years, index)]


def of_space_time(terms: Terms) -> list[Finding]:
    """Warn if an area-weighted model has the same map in every year."""
    if _SPATIAL_COLUMNS.intersection(year_partners(terms)):
        return []
    finding = Finding(
        "map-is-fixed",
        "warn",
        "No term lets the map change with year, so weighting by area changes little.",
        _SUBJECT,
        "Add one, such as ti(lon, lat, year).",
        name="space varies with time",
    )
    return [finding]


def of_bootstrap(result: Bootstrap, analytic: Series, by: str) -> list[Finding]:
    """Check a bootstrap `by` record or vessel; `analytic` is the index with the model's errors."""
    ratio = np.nanmedian(result.series.canonical().se_log / analytic.se_log)
    usable = check(
        "replicates-dropped",
        result.usable >= _USABLE_REPLICATE_SHARE * result.asked,
        f"{result.usable} of {result.asked} replicates by {by} estimate every year; their errors "
        f"are {ratio:.2f} times the model's.",
        subject=_SUBJECT,
        mend="The rest were dropped, so the errors of thin years are too small; leave those out.",
        name="bootstrap",
    )
    findings = [_in_years(usable, result.missed_years, analytic)]
    if result.units < _FEWEST_UNITS:
        few = Finding(
            "few-to-resample",
            "warn",
            f"With {counted(result.units, by)} to resample, the intervals are likely too narrow.",
            _SUBJECT,
            "Widen them in the assessment.",
            name="enough to resample",
        )
        findings.append(few)
    return findings


def of_sensitivity(refits: Sensitivity, index: Series) -> list[Finding]:
    """Check how far the index moves when it is fitted again to less."""
    findings = []
    if refits.failures:
        missing = Finding(
            "refits-not-converged",
            "warn",
            f"These gave no converged fit and are not shown: {', '.join(refits.failures)}.",
            _SUBJECT,
            "The index does not rest on them; to have them, simplify the formula.",
            share=0.0,
            name="refits converged",
        )
        findings.append(missing)
    if refits.mohns_rho is not None:
        retrospective = check(
            "last-year-revised",
            abs(refits.mohns_rho) < _MOST_MOHNS_RHO,
            f"Mohn's rho is {refits.mohns_rho:+.3f}.",
            subject=_SUBJECT,
            mend="Last years' values shift as data is added; see the retrospective plot.",
            name="retrospective",
        )
        findings.append(_in_years(retrospective, index.years[index.known][-1:], index))
    if refits.trimmed:
        findings.append(_trimming(refits.trimmed, index))
    return findings


def _trimming(trimmed: Series, index: Series) -> Finding:
    with np.errstate(invalid="ignore"):
        change = np.abs(np.expm1(trimmed.log - index.log_in(trimmed.years)))
    moved_years = trimmed.years[change >= _MOST_TRIMMING_CHANGE]
    finding = check(
        "high-rates-carry-weight",
        len(moved_years) == 0,
        f"Trimming moves a year by at most {np.nanmax(change, initial=0):.0%}.",
        subject=_SUBJECT,
        mend="A few high catch rates carry weight; check them for errors.",
        name="trimming",
    )
    return _in_years(finding, moved_years, index)


def of_trends(grouped_by: str, gap: TrendGap) -> Finding:
    """Check that groups of records, by "area" or by "targeting", imply the same trend."""
    return check(
        f"trends-differ-by-{grouped_by}",
        gap.log_per_year < _TREND_GAP or gap.z < _TREND_Z,
        f"Trends differ between groups by up to {100 * np.expm1(gap.log_per_year):.1f}% a year "
        f"(z = {gap.z:.1f}).",
        subject=_SUBJECT,
        mend=_TREND_MENDS[grouped_by],
        name=f"trends agree by {grouped_by}",
    )


def after_splice(findings: Sequence[Finding], index: Series, spliced: Series) -> list[Finding]:
    """Confine an index's findings to its own years, where an older series goes before it.

    The older series' findings come with it, as those of any analysis that a run reads.
    """
    own_share = len(index.years) / len(spliced.years)
    confined = []
    for finding in findings:
        if not finding.passed:
            years = finding.years or tuple(index.years.tolist())
            confined.append(replace(finding, years=years, share=finding.share * own_share))
        else:
            confined.append(finding)
    return confined


def of_grid(grid: pd.DataFrame, fewest_vessels: int) -> list[Finding]:
    """Warn of cells that readers are not shown; the share is that of the grid's sea area."""
    cells = grid.drop_duplicates(["lon", "lat"])
    withheld = cells[cells["vessels"] < fewest_vessels]
    if withheld.empty:
        return []
    finding = Finding(
        "cells-withheld",
        "warn",
        f"{len(withheld)} of {len(cells)} cells had under {fewest_vessels} named vessels. They "
        "count in the index, but are not in pub.cpue_grid.",
        "grid",
        "Analysts have them in pub.confidential_cpue_grid; to show more, raise cell_deg.",
        share=float(withheld["sea_km2"].sum() / cells["sea_km2"].sum()),
        name="every cell is shown",
    )
    return [finding]
