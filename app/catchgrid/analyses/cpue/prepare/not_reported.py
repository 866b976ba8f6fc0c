"""Tell a fleet that did not report a species from one that caught none.

Task II lists only what was caught, so both look like zeros. Many fleets began to report sharks
and billfishes long after they began to catch them, and those false zeros make a false rise.
"""

from typing import Literal

import pandas as pd

from catchgrid.analyses.cpue.model.covariates import cell_centres
from catchgrid.analyses.cpue.prepare.records import SUBMISSION, CpueRecords
from catchgrid_etl.findings import Finding
from catchgrid_etl.wording import year_spans

# Silence is not believed where this many strata should have had a catch. A judgement: chance
# would allow three or four, but a rare species comes in patches.
_MOST_EXPECTED_STRATA = 10
_CELL_DEG = 5
_FLEET = ["flag", "gear"]
_Summary = Literal["max", "mean", "sum", "ffill"]


def is_not_reported(strata: pd.DataFrame, has_catch: "pd.Series[bool]") -> "pd.Series[bool]":
    """Mark the strata of submissions that never name a species, where that cannot be chance.

    A stratum's chance of a catch is the share with one in its cell, among the submissions that do
    name the species, and at most the share in its own fleet's. A fleet's silent years in a row
    are judged together.
    """
    strata = strata.assign(**cell_centres(strata, _CELL_DEG), caught=has_catch.astype(float))

    def grouped(values: "pd.Series[float]", keys: list[str], how: _Summary) -> "pd.Series[float]":
        return values.groupby([strata[key] for key in keys], dropna=False).transform(how)

    reports = grouped(strata["caught"], [*SUBMISSION, "gear"], "max") > 0
    reported = strata["caught"].where(reports)
    in_cell = grouped(reported, ["gear", "lon", "lat"], "mean")
    in_fleet = grouped(reported, _FLEET, "mean")
    chance = pd.concat([in_cell, in_fleet], axis=1).min(axis=1).fillna(0).where(~reports, 0)

    # Silent years in a row have the same last year with a report before them.
    strata = strata.sort_values("filed_year")
    year_reports = grouped(strata["caught"], [*_FLEET, "filed_year"], "max") > 0
    last_report = grouped(strata["filed_year"].where(year_reports), _FLEET, "ffill")
    strata = strata.assign(last_report=last_report, year_reports=year_reports)
    expected = grouped(chance, [*_FLEET, "last_report", "year_reports"], "sum")
    could_have_caught = grouped(chance, [*SUBMISSION, "gear"], "sum") > 0
    return could_have_caught & (expected >= _MOST_EXPECTED_STRATA)


def leave_out_unreported(records: CpueRecords, is_silent: "pd.Series[bool]") -> None:
    """Remove the strata that `is_not_reported` marked, with a finding for each flag."""
    frame = records.frame
    is_silent = is_silent[frame.index]
    if not is_silent.any():
        return
    for flag, strata in frame[is_silent].groupby("flag"):
        years = sorted(strata["year"].unique().tolist())
        finding = Finding(
            "species-not-reported",
            "warn",
            f"{len(strata):,} strata of {year_spans(years)} are in submissions without any "
            f"{records.species}, where other years or fleets have it. They are taken as not "
            "reported and left out, not as catching none.",
            str(flag),
            "Compare with its Task I. If none was caught, set trust_zeros = true.",
            years=tuple(years),
            rows=len(strata),
            share=len(strata) / len(frame),
            name="every fleet reports the species",
        )
        records.findings.append(finding)
    records.keep(f"the fleet reports {records.species}", ~is_silent, is_reported=True)
