"""Findings that come of what a commission publishes, and of whom it shares its waters with."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model.cell_months import cell_of
from catchgrid.analyses.effdis.model.estimate import YearEstimate
from catchgrid.analyses.effdis.prepare.pipeline import PreparedTasks
from catchgrid.analyses.effdis.prepare.unflagged import ALL
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid_etl.findings import Finding, check
from catchgrid_etl.harmonise.fleet_findings import FleetFinding, year_warning
from catchgrid_etl.harmonise.sums import ratio
from catchgrid_etl.wording import counted, year_spans

# Raised effort over the commission's own total. Its yearbook has fleets that its effort lacks, and
# ratio raising gives up to 1.35 times WCPFC's totals; the limits are judgements.
_LEAST_OF_TOTAL = 0.9
_MOST_OF_TOTAL = 1.5
_LEAST_WITHOUT_MONTHS = 0.01  # share of the effort; less does not shape any season


def source_findings(
    estimates: Sequence[YearEstimate], prepared: PreparedTasks, settings: EffdisSettings
) -> list[Finding]:
    """Say what bears on the whole result: overlaps, flagless tables, months and known totals."""
    efforts = pd.Series([one.raised for one in estimates], [one.year for one in estimates])
    by_year = efforts.groupby(level=0).sum()
    return [
        *_overlaps(estimates, prepared, settings),
        *_flagless(by_year, prepared, settings),
        *_without_months(estimates, prepared),
        *_against_total(by_year, prepared.coverage, settings),
    ]


def withheld_cells(
    estimates: Sequence[YearEstimate], prepared: PreparedTasks
) -> Iterator[FleetFinding]:
    """Warn each flag that may have fished in the cells that were withheld without a flag.

    A flag whose Task II has all of its Task I catch has lost nothing.
    """
    warned = {(one.flag, one.year) for one in prepared.findings if one.code == "strata-withheld"}
    coverage = prepared.coverage.set_index("year")
    withheld_share = 1 - coverage["published_effort"] / coverage["whole_effort"]
    for estimate in estimates:
        year = estimate.year
        is_whole = estimate.task1_kg.any() and not estimate.missing_kg
        if (
            year not in prepared.flagless.withheld
            or is_whole
            or (estimate.fleet.flag, year) in warned
        ):
            continue
        share = withheld_share.get(year)
        amount = "" if share is None else f", with {share:.0%} of all flags' effort,"
        if estimate.task1_kg.any():
            share = 1 - float(ratio(estimate.reported, estimate.raised))
        yield year_warning(
            "strata-withheld",
            estimate.fleet,
            year,
            f"Cells{amount} were withheld without their flags. If any were this flag's, its "
            "reported effort is too low, and what is added may lie in the wrong cells.",
            mend="Ask the commission for the full data before you map one flag.",
            share=1.0 if share is None else share,
        )


def _overlaps(
    estimates: Sequence[YearEstimate], prepared: PreparedTasks, settings: EffdisSettings
) -> Iterator[Finding]:
    """Measure the effort that lies where another commission counts it too."""
    cell_ids = np.concatenate([cell_of(one.cells.key) for one in estimates])
    effort = (
        pd.Series(np.concatenate([one.cells.raised for one in estimates])).groupby(cell_ids).sum()
    )
    cells = prepared.cells.reindex(effort.index)
    for other in settings.commission.neighbours:
        inside = cells["lon"].between(other.west, other.east)
        inside &= cells["lat"].between(other.south, other.north)
        share = float(ratio(effort[inside].sum(), effort.sum()))
        # ICCAT's totals are the Atlantic's whole; it is CCSBT's that must not be added to them.
        yield check(
            "commissions-overlap",
            share == 0 or settings.source == "ICCAT",
            f"{settings.source} overlaps {other.name} {other.where}, where {share:.1%} of this "
            "effort lies.",
            subject=other.name,
            mend="Do not add the commissions' effort; take those cells from one of them.",
            share=share,
        )


def _flagless(
    by_year: pd.Series, prepared: PreparedTasks, settings: EffdisSettings
) -> Iterator[Finding]:
    """Say what became of Task II that has no flags, in the years asked for."""
    pooled = list(filter(settings.wants_year, prepared.flagless.pooled))
    if pooled:
        # Flags that were asked for have no row in those years, which touches all that was asked.
        share = float(ratio(by_year.reindex(pooled).sum(), by_year.sum()))
        yield Finding(
            "flags-pooled",
            "warn",
            f"Task II has no flags in {year_spans(pooled)}, so all flags are raised together, as "
            f"{ALL}, and have no rows of their own.",
            mend="For each flag's effort, load the commission's table by flag.",
            years=tuple(pooled),
            share=share or 1.0,
        )
    left_out = list(filter(settings.wants_year, prepared.flagless.left_out))
    if left_out:
        yield Finding(
            "flagless-left-out",
            "warn",
            f"Task II without a flag is left out in {year_spans(left_out)}, as it is part of the "
            "effort to which the flags are raised.",
            mend="To use its cells and months, load it and Task I into a --dataset of their own.",
            years=tuple(left_out),
            share=float(ratio(by_year.reindex(left_out).sum(), by_year.sum())),
        )


def _without_months(
    estimates: Sequence[YearEstimate], prepared: PreparedTasks
) -> Iterator[Finding]:
    """Warn of fleets with only yearly strata. Borrowers take after the fleets that report."""
    reporting = [one for one in estimates if one.reported] or estimates
    yearly = sum(one.raised for one in reporting if one.fleet in prepared.yearly_fleets)
    share = float(ratio(yearly, sum(one.raised for one in reporting)))
    if prepared.yearly_fleets and not prepared.pieces.column("exact").any():
        share = share or 1.0
    if share >= _LEAST_WITHOUT_MONTHS:
        yield Finding(
            "months-even",
            "warn",
            "Task II is by year, so the months are an even spread and show no season.",
            mend="Use years only, or load a table by month or quarter.",
            share=share,
        )


def _against_total(
    by_year: pd.Series, coverage: pd.DataFrame, settings: EffdisSettings
) -> Iterator[Finding]:
    """Compare the totals of a run of all flags with those of the commission's coverage table."""
    same_unit = coverage[coverage["effort_unit"] == settings.effort_unit].set_index("year")
    theirs = same_unit["whole_effort"].reindex(by_year.index).dropna()
    theirs = theirs[theirs > 0]
    if theirs.empty or set(settings.flags) - {ALL}:
        return
    ours = by_year[theirs.index]
    times = ours / theirs
    detail = (
        f"Over {counted(len(theirs), 'year')} the raised effort is {ours.sum():,.0f} "
        f"{settings.effort_unit}, and that of {settings.source}'s coverage table "
        f"{theirs.sum():,.0f}: {ours.sum() / theirs.sum():.2f} times, and from {times.min():.2f} "
        f"to {times.max():.2f} by year."
    )
    off = times.index[~times.between(_LEAST_OF_TOTAL, _MOST_OF_TOTAL)]
    if len(off):
        detail += f" It is outside {_LEAST_OF_TOTAL} to {_MOST_OF_TOTAL} in {year_spans(off)}."
    yield check(
        "commission-total",
        off.empty,
        detail,
        mend="In those years, check that Task I is whole, and doubt the flags that borrow a catch "
        "rate. The table may also lack fleets that Task I has.",
        years=off,
        share=float(ratio(np.maximum(ours, theirs)[off].sum(), np.maximum(ours, theirs).sum())),
    )
