"""Flagged years as findings, and failed checks as flagged years."""

import numpy as np

from catchgrid.analyses.shared.index_flags import FEW_CATCHES, NOT_CONVERGED, OUT_OF_LINE
from catchgrid.analyses.shared.index_series import Series, with_failures
from catchgrid_etl.findings import Finding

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
