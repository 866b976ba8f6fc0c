"""Flagged years as findings, and failed checks as flagged years."""

import numpy as np

from catchgrid.analyses.cpue.results import checks
from catchgrid.analyses.shared.columns import CATCH
from catchgrid.analyses.shared.index_flags import FEW_CATCHES, NOT_CONVERGED, OUT_OF_LINE
from catchgrid.analyses.shared.index_series import Series, with_failures
from catchgrid_etl.findings import Finding
from tests.cpue.helpers import Analysed, tows

YEARS = np.arange(2001, 2005)
PLAIN = Series(YEARS, np.zeros(4), np.eye(4), np.array([10, 20, 30, 40]))


def warnings_of(series):
    return list(series.frame()["warning"].fillna(""))


def test_a_flag_is_worded_in_its_years_and_found_with_their_share():
    series = PLAIN.flag(FEW_CATCHES, YEARS < 2003).flag(OUT_OF_LINE, YEARS == 2002)
    few = "fewer than 10 records with catch"
    assert warnings_of(series) == [few, f"{few}; ten times off nearby years", "", ""]
    found = [(f.code, f.years, f.rows, f.share) for f in series.findings("HOK", "years", 0.5)]
    assert found == [
        ("year-with-few-catches", (2001, 2002), 30, 0.25),
        ("year-out-of-line", (2002,), 20, 0.125),
    ]


def test_a_flag_on_no_year_is_no_finding():
    assert not PLAIN.flag(FEW_CATCHES, YEARS < 2000).findings("HOK", "years")


def test_a_failure_marks_the_years_that_it_names_or_else_all():
    findings = [
        Finding("late", "fail", years=(2004, 2005)),
        Finding("doubtful", "warn"),
        Finding("no-optimum", "fail", name="optimum"),
    ]
    optimum = 'failed the check "optimum"'
    expected = [optimum, optimum, optimum, f'failed the check "late"; {optimum}']
    assert warnings_of(with_failures(PLAIN, findings)) == expected


def test_a_failure_is_not_repeated_in_a_year_whose_flag_says_it():
    series = PLAIN.flag(NOT_CONVERGED, YEARS > 2001)
    marked = with_failures(series, [Finding(NOT_CONVERGED.code, "fail", name="converged")])
    assert warnings_of(marked) == ['failed the check "converged"', *[NOT_CONVERGED.words] * 3]


def test_any_failed_check_of_a_run_reaches_its_exported_series(monkeypatch):
    failure = Finding("new-check", "fail", years=(2002,))
    monkeypatch.setattr(checks, "of_model", lambda *_: [failure])
    rows = Analysed(tows(), family="gamma", adjust={"creep_pct": 1}).table("index")
    marked = rows.query("exported").set_index("year")["warning"].dropna()
    assert marked.to_dict() == {2002: 'failed the check "new check"'}


def test_a_failed_fit_is_reported_once_and_marks_only_its_own_side_of_a_splice():
    frame = tows(zero_share=0)
    frame.loc[frame["depth_m"] < 200, CATCH] = 0
    old = Series(np.arange(1996, 2003), np.zeros(7), np.eye(7), np.ones(7, int))
    old = old.flag(FEW_CATCHES, np.isin(old.years, [1996, 2002]))
    result = Analysed(frame, formula="factor(year) + depth_m", adjust={"splice_to": "old"}, old=old)
    warnings = list(result.index("adjusted")["warning"].fillna(""))
    assert warnings == [FEW_CATCHES.words, *[""] * 4, *["presence fitted on year alone"] * 5]
    [failure] = [found for found in result.outcome.findings if found.status == "fail"]
    assert (failure.code, failure.share) == ("presence-fell-back", 0.5)
    assert failure.years == (2001, 2002, 2003, 2004, 2005)
