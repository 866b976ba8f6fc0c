"""Give the index a row for each year that screening emptied, which says why it has no value."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from catchgrid.analyses.cpue.prepare.loss_checks import lost_years, why_lost
from catchgrid.analyses.cpue.prepare.records import CpueRecords
from catchgrid.analyses.shared.index_flags import NO_DATA
from catchgrid.runner.analysis import Outcome
from catchgrid_etl.findings import Finding
from catchgrid_etl.wording import year_spans

_INDEX = "result.cpue_index"
# The columns that are the same in every row of a series.
_LABELS = ("species", "series", "exported", "unit")


def with_lost_years(outcome: Outcome, records: CpueRecords) -> Outcome:
    """Extend every series over the lost years, so that none seems just to end early."""
    reasons = {year: why_lost(loss) for year, loss in lost_years(records).items()}
    if not reasons:
        return outcome
    index = outcome.tables[_INDEX]
    assert isinstance(index, pd.DataFrame)
    pieces = []
    for _, rows in index.groupby("series", sort=False):
        labels = {name: rows[name].iloc[0] for name in _LABELS if name in rows}
        pieces.append(_padded(rows, reasons).assign(**labels))
    return replace(
        outcome,
        tables={**outcome.tables, _INDEX: pd.concat(pieces, ignore_index=True)},
        findings=_without_false_gaps(outcome.findings, set(reasons)),
        summary=_padded(outcome.summary, reasons),
    )


def _padded(rows: pd.DataFrame, reasons: dict[int, str]) -> pd.DataFrame:
    """Add the missing years to one series. A year that a splice has filled keeps its value."""
    years = [*rows["year"], *reasons]
    rows = rows.set_index("year").reindex(pd.RangeIndex(min(years), max(years) + 1, name="year"))
    warning = rows["warning"].astype(object).mask(rows["records"].isna(), NO_DATA.words)
    reason = pd.Series(reasons).reindex(rows.index)
    rows["warning"] = warning.mask(reason.notna() & rows["value"].isna(), reason)
    rows["records"] = rows["records"].fillna(0).astype(int)
    return rows.reset_index()


def _without_false_gaps(findings: Sequence[Finding], lost: set[int]) -> list[Finding]:
    """Stop the finding of years without data from claiming those whose data was removed."""
    kept = []
    for finding in findings:
        if finding.code != NO_DATA.code:
            kept.append(finding)
        elif years := tuple(year for year in finding.years if year not in lost):
            share = finding.share * len(years) / len(finding.years)
            detail = f"No data in {year_spans(years)}."
            kept.append(replace(finding, detail=detail, years=years, share=share))
    return kept
