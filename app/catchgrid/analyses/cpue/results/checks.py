"""Check the index itself. A finding's share is that of the index's years, unless it says otherwise.

Each threshold here is a judgement of when an analyst would want to look again.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.bootstrap import Bootstrap
from catchgrid.analyses.cpue.model.regressions import CpueFit
from catchgrid.analyses.cpue.model.terms import YEAR
from catchgrid.analyses.cpue.model.weighting import STANDARDISED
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

# The terms that let a stock move in any direction. Each ti() holds only its own interaction.
SPACE_TIME_TERMS = "ti(lon, year, k=3) + ti(lat, year, k=3) + ti(lon, lat, year, k=3)"
_TREND_MENDS = {
    "area": f"One index may not serve them all; add {SPACE_TIME_TERMS}, with [area_weighting].",
    "area-residual": "The model misses a change in where the stock is; let the map change with "
    f"year by {SPACE_TIME_TERMS}, or raise their k.",
    "targeting": "The proxy may be absorbing abundance; compare with the index without it.",
}
_FIELDS_MEND = (
    'The fields miss a change in where the stock is; set spatiotemporal = "ar1" or "random-walk", '
    "or raise knots."
)


def in_years(finding: Finding, years: Index, index: Series) -> Finding:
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


def of_model(fit: CpueFit, index: Series) -> list[Finding]:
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
    return in_years(finding, np.unique(records.loc[is_zero, "year"]), index)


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
    return [in_years(finding, index.years[-1:], index)]


def of_bootstrap(result: Bootstrap, analytic: Series, by: str) -> list[Finding]:
    """Check a bootstrap `by` some unit; `analytic` is the index with the model's errors."""
    ratio = np.nanmedian(
        result.series[STANDARDISED].canonical().se_log / analytic.canonical().se_log
    )
    usable = check(
        "replicates-dropped",
        result.usable >= _USABLE_REPLICATE_SHARE * result.asked,
        f"{result.usable} of {result.asked} replicates by {by} estimate every year; their errors "
        f"are {ratio:.2f} times the model's.",
        subject=_SUBJECT,
        mend="The rest were dropped, so the errors of thin years are too small; leave those out.",
        name="bootstrap",
    )
    findings = [in_years(usable, result.missed_years, analytic)]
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
        findings.append(in_years(retrospective, index.years[index.known][-1:], index))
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
    return in_years(finding, moved_years, index)


def of_trends(grouped_by: str, gap: TrendGap | None, has_fields: bool = False) -> Finding:
    """Check that groups of records imply the same trend; `_TREND_MENDS` has the groupings."""
    name = f"trends agree by {grouped_by.replace('-', ' ')}"
    if gap is None:
        return Finding(
            "trends-not-compared",
            "warn",
            "No two groups have enough catches in enough years to compare their trends.",
            _SUBJECT,
            "A difference between them would go unseen; select more years or records.",
            share=0.0,
            name=name,
        )
    return check(
        f"trends-differ-by-{grouped_by}",
        gap.log_per_year < _TREND_GAP or gap.z < _TREND_Z,
        f"Trends differ between groups by up to {100 * np.expm1(gap.log_per_year):.1f}% a year "
        f"(z = {gap.z:.1f}).",
        subject=_SUBJECT,
        mend=_FIELDS_MEND if has_fields and grouped_by != "targeting" else _TREND_MENDS[grouped_by],
        name=name,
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
    """Warn of cells that readers are not shown; the share is that of the maps' sea area."""
    withheld = grid[grid["vessels"] < fewest_vessels]
    if withheld.empty:
        return []
    count, of_all = (len(rows.drop_duplicates(["lon", "lat"])) for rows in (withheld, grid))
    # Only the cells of fields are numbered, and they are judged year by year.
    where, coarser = (
        (" around them in some year", "lower knots") if "cell" in grid else ("", "raise cell_deg")
    )
    finding = Finding(
        "cells-withheld",
        "warn",
        f"{count} of {of_all} cells had under {fewest_vessels} named vessels{where}. They count in "
        "the index, but are not in pub.cpue_grid.",
        "grid",
        f"Analysts have them in pub.confidential_cpue_grid; to show more, {coarser}.",
        share=float(withheld["sea_km2"].sum() / grid["sea_km2"].sum()),
        name="every cell is shown",
    )
    return [finding]
