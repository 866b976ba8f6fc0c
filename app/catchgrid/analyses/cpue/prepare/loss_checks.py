"""Warn of rules that empty a year, remove much of one, or bear on some years more than others."""

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.prepare.records import CpueRecords
from catchgrid.analyses.shared.losses import RuleLoss
from catchgrid_etl.findings import Finding
from catchgrid_etl.wording import year_spans

# All are judgements. The share of a year past which what is left may not stand for it.
_MUCH_SHARE = 0.25
# How far apart two years' shares may be: of a loss that nobody chose, and of a selection.
_SHIFT_SHARE = 0.15
_CHOSEN_SHIFT_SHARE = 0.3
# How many standard errors a year's share is also allowed, so that a thin year is no shift.
_SHIFT_STANDARD_ERRORS = 2
# A year without records is put down to a rule that removed this share of it.
_MOST_OF_A_YEAR = 0.5


def lost_years(records: CpueRecords) -> dict[int, RuleLoss]:
    """Find the years that had records and have none left, each with the rule that took most."""
    left = set(records.frame["year"].unique().tolist())
    lost: dict[int, RuleLoss] = {}
    for loss in records.losses:
        if loss.is_choice:
            continue
        for year in loss.removed.index[loss.removed > _MOST_OF_A_YEAR * loss.before].tolist():
            is_largest = year not in lost or loss.removed[year] > lost[year].removed[year]
            if year not in left and is_largest:
                lost[year] = loss
    return {int(year): loss for year, loss in lost.items()}


def why_lost(loss: RuleLoss) -> str:
    """Say in a few words why a year has no records left."""
    return f"{loss.blank} is blank" if loss.blank else f'no record passes "{loss.rule}"'


def of_losses(records: CpueRecords) -> list[Finding]:
    """Check each rule's losses. A finding's share is that of the index's years."""
    lost = lost_years(records)
    left = records.frame["year"].unique().tolist()
    year_count = max([*left, *lost]) - min([*left, *lost]) + 1
    findings = []
    for loss in records.losses:
        if loss.is_reported:
            continue
        emptied = sorted(year for year, cause in lost.items() if cause is loss)
        if emptied:
            findings.append(_years_lost(loss, emptied, year_count))
        findings += _uneven(loss, left, year_count)
    return findings


def _years_lost(loss: RuleLoss, years: list[int], year_count: int) -> Finding:
    return Finding(
        "years-lost",
        "warn",
        f"The index has no value for {year_spans(years)}, where {why_lost(loss)}.",
        loss.blank or loss.rule,
        _mend(loss),
        years=tuple(years),
        rows=int(loss.removed[years].sum()),
        share=len(years) / year_count,
        name="no year is lost",
    )


def _uneven(loss: RuleLoss, years_left: list[int], year_count: int) -> list[Finding]:
    """Warn of the years that lose much, or much more than others, and still have a value."""
    before = loss.before[loss.before.index.isin(years_left) & (loss.before > 0)]
    share = loss.removed[before.index] / before
    if not share.any():
        return []
    overall = np.average(share, weights=before)
    margin = _SHIFT_STANDARD_ERRORS * np.sqrt(overall * (1 - overall) / before)
    most_shift = _CHOSEN_SHIFT_SHARE if loss.is_choice else _SHIFT_SHARE
    has_shifted = share - margin > (share + margin).min() + most_shift
    loses_much = pd.Series(False, share.index) if loss.is_choice else share > _MUCH_SHARE
    years = share.index[has_shifted | loses_much].astype(int).tolist()
    if not years:
        return []
    finding = Finding(
        "removals-shift" if has_shifted.any() else "much-removed",
        "warn",
        f'The rule "{loss.rule}" removes from {share.min():.0%} to {share.max():.0%} of a year\'s '
        f"records, most in {year_spans(years)}. What is left may not stand for those years.",
        loss.blank or loss.rule,
        _mend(loss),
        years=tuple(years),
        rows=int(loss.removed[years].sum()),
        share=len(years) / year_count,
        name="rules treat years alike",
    )
    return [finding]


def _mend(loss: RuleLoss) -> str:
    if loss.blank:
        return (
            f"Fill in {loss.blank}, in the records or with covariates that cover those years and "
            "places, or compare with an analysis that does not use it."
        )
    if loss.is_choice:
        return "Compare with the index without that rule."
    return "Correct those records, or choose an effort, catch or years that suit more of them."
