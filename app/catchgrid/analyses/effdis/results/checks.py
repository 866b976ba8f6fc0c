"""The findings about fleets as rows of `pub.checks`, each with its share of the whole result.

A fleet's finding says how much of each of its years it touches. That is multiplied by the part of
the year's effort on which such a finding bears, and divided by all the raised effort that is
published. A fault in a lender's data is not followed to those who borrow from it: their effort is
already warned of as borrowed.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

import pandas as pd

from catchgrid.analyses.effdis.model.estimate import BORROWED_BASES, YearEstimate
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid_etl.findings import Finding, check
from catchgrid_etl.harmonise.fleet_findings import FleetFinding
from catchgrid_etl.wording import year_spans

_MOST_UNASSIGNED = 0.02  # share of Task I; a judgement of what the totals can lack unnoticed
_LONGEST_YEARS = 24  # characters; a longer list of years is only counted

_WRONG_UNITS = ("task1-in-kg", "task2-in-tonnes")
_SYMPTOMS = ("borrowed", "low-coverage")

# Gives the amount of an estimate on which some kind of finding bears.
_Amount = Callable[[YearEstimate], float]


def _raised_effort(estimate: YearEstimate) -> float:
    return estimate.raised


def _own_effort(estimate: YearEstimate) -> float:
    """Give the effort that rests on the year's own Task II: all of it, but for what is borrowed."""
    return estimate.reported if estimate.basis in BORROWED_BASES else estimate.raised


def _modelled_effort(estimate: YearEstimate) -> float:
    """Give the effort that the fleet's models placed: in raking, only what was added."""
    if estimate.basis == "raked":
        return estimate.raised - estimate.reported
    return estimate.raised if estimate.basis == "beare2015" else 0.0


def _task1_kg(estimate: YearEstimate) -> float:
    return float(estimate.task1_kg.sum())


# What each cause bears on, where that is not the whole of the year's raised effort.
_BEARS_ON: dict[str, _Amount] = {
    "converted-effort": _own_effort,
    "implausible-catch-rate": _own_effort,
    "implausible-effort": _own_effort,
    "mean-weight": _own_effort,
    "outsized-stratum": _own_effort,
    "overlapping-datasets": _own_effort,
    "species-never-reported": _own_effort,
    "species-not-in-task2": _own_effort,
    "constant-model": _modelled_effort,
    "doubtful-model": _modelled_effort,
    "low-coverage": _modelled_effort,
    "simpler-model": _modelled_effort,
    "unlike-catch": _modelled_effort,
    "strange-catch-rate": _own_effort,
    # It has no effort to be measured by, so its share is of all the Task I catch.
    "unassigned-catch": _task1_kg,
}


def asked_for(findings: Iterable[FleetFinding], settings: EffdisSettings) -> list[FleetFinding]:
    """Keep the findings about the flags and years that are published."""
    return [
        finding
        for finding in findings
        if settings.wants_flag(finding.flag)
        and (finding.year is None or settings.wants_year(finding.year))
    ]


def without_symptoms(findings: list[FleetFinding]) -> list[FleetFinding]:
    """Leave out the warnings that only follow from a wrong unit, as they name the wrong cause."""
    misfiled = {(found.subject, found.year) for found in findings if found.code in _WRONG_UNITS}
    return [
        found
        for found in findings
        if not (found.code in _SYMPTOMS and (found.subject, found.year) in misfiled)
    ]


def weighed(findings: Iterable[FleetFinding], estimates: Sequence[YearEstimate]) -> list[Finding]:
    """Give each finding its share of the published `estimates`.

    The findings about single years become one row for each subject and cause.
    """
    scales = _ResultScales(estimates)
    by_cause = defaultdict(list)
    spanning = []
    for finding in findings:
        if finding.year is None:
            spanning.append(_spanning_row(finding, scales))
        else:
            by_cause[finding.subject, finding.code].append(finding)
    return [_yearly_row(by_cause[cause], scales) for cause in sorted(by_cause)] + spanning


def task1_assigned(annual: pd.DataFrame) -> Finding:
    """Check that nearly all of the Task I catch in `pub.effort_annual` was given effort."""
    task1_t = annual["task1_t"].sum()
    unassigned_t = annual["unassigned_t"][annual["task1_t"] > 0].sum()
    share = float(unassigned_t / task1_t) if task1_t else 0.0
    return check(
        "task1-assigned",
        share < _MOST_UNASSIGNED,
        f"{share:.2%} of {task1_t:,.0f} t of Task I catch has no effort.",
        mend="Take the totals as too low; pub.effort_unassigned says why.",
        years=sorted(set(annual["year"][annual["unassigned_t"] > 0].tolist())),
        share=share,
        name="Task I assigned",
    )


class _ResultScales:
    """Turns shares of a fleet's years into shares of the whole result."""

    def __init__(self, estimates: Sequence[YearEstimate]) -> None:
        self._effort = sum(map(_raised_effort, estimates))
        self._task1_kg = sum(map(_task1_kg, estimates))
        self._estimates = defaultdict(list)
        for estimate in estimates:
            self._estimates[estimate.fleet.flag, estimate.year].append(estimate)

    def share_by_year(self, finding: FleetFinding) -> dict[int, float]:
        """Give the share of the result that a finding touches in each year where it has any."""
        amount_of = _BEARS_ON.get(finding.code, _raised_effort)
        whole = self._task1_kg if amount_of is _task1_kg else self._effort
        shares = {}
        for year, share_of_year in finding.share_by_year.items():
            of_flag = self._estimates[finding.flag, year]
            amount = sum(amount_of(one) for one in of_flag if finding.is_about(one.fleet))
            if share_of_year * amount > 0:
                shares[int(year)] = min(share_of_year * amount / whole, 1.0)
        return shares


def _spanning_row(finding: FleetFinding, scales: _ResultScales) -> Finding:
    shares = scales.share_by_year(finding)
    return _row(finding, finding.detail, sorted(shares), finding.rows, sum(shares.values()))


def _yearly_row(findings: list[FleetFinding], scales: _ResultScales) -> Finding:
    """Make one row of a subject's findings of one cause, in the words of the weightiest."""
    shares = [sum(scales.share_by_year(finding).values()) for finding in findings]
    weightiest = findings[shares.index(max(shares))]
    years = sorted({finding.years[0] for finding in findings})
    detail = f"{weightiest.year}: {weightiest.detail}"
    if len(years) > 1:
        detail = f"{_short_spans(years)}, such as {detail}"
    counts = [finding.rows for finding in findings if finding.rows is not None]
    return _row(weightiest, detail, years, sum(counts) if counts else None, sum(shares))


def _short_spans(years: list[int]) -> str:
    spans = year_spans(years)
    return (
        spans if len(spans) <= _LONGEST_YEARS else f"{len(years)} years of {years[0]}-{years[-1]}"
    )


def _row(
    finding: FleetFinding, detail: str, years: list[int], rows: int | None, share: float
) -> Finding:
    return Finding(
        finding.code,
        finding.status,
        detail,
        subject=finding.subject,
        mend=finding.mend,
        years=tuple(years),
        rows=rows,
        share=min(float(share), 1.0),
        name=finding.name,
    )
