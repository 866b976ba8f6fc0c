"""Which findings a person reads first, and in what words."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from catchgrid.publish.findings import first_lines, percent
from catchgrid_etl.wording import listed, year_spans


def row(code, share, subject="", status="warn", origin="run"):
    return {
        "code": code,
        "name": code.replace("-", " "),
        "analysis": "any",
        "kind": "tac" if origin == "load" else None,
        "share": share,
        "subject": subject,
        "status": status,
        "origin": origin,
        "detail": "Found.",
        "load_id": 7 if origin == "load" else None,
    }


def test_one_cause_is_one_line_with_its_shares_added():
    shares = {"AGO": 0.01, "JPN": 0.3, "KOR": 0.05, "ESP": 0.1, "USA": 0.02, "ZAF": 0.0001}
    borrowed = [row("borrowed", share, flag) for flag, share in shares.items()]
    assert first_lines([row("converted", 0.4, "BRA"), *borrowed]) == [
        "[48% of the result] JPN (30%): borrowed: Found. "
        "Likewise ESP (10%), KOR (5%), USA (2%) and 2 more.",
        "[40% of the result] BRA: converted: Found.",
    ]


def test_one_cause_under_several_names_is_still_one_line():
    found = [
        row("constant-model", 0.3, "JPN") | {"name": "BET model"},
        row("constant-model", 0.2, "JPN") | {"name": "YFT model"},
        row("constant-model", 0.1, "KOR") | {"name": "ALB model"},
    ]
    assert first_lines(found) == [
        '[60% of the result] JPN (30%): constant model, in the check "BET model": Found. '
        "Likewise YFT model (20%), KOR ALB model (10%)."
    ]


def test_shares_of_different_wholes_are_not_added():
    added = row("input-added", 0.5, origin="stale") | {"name": "stale result"}
    found = [
        added | {"kind": "areas", "load_id": 6},
        added | {"kind": "areas", "load_id": 6, "subject": "older"},
        added | {"kind": "logbook", "load_id": 9, "share": 0.11},
    ]
    assert first_lines(found) == [
        "[50% of the areas data] stale result: Found.",
        "[50% of the areas data] older: stale result: Found.",
        "[11% of the logbook data] stale result: Found.",
    ]


def test_findings_without_a_code_are_told_apart_by_name():
    found = [row("unclassified", None, "JPN") | {"name": name} for name in ("borrowed", "overlap")]
    assert first_lines(found) == ["JPN: borrowed: Found.", "JPN: overlap: Found."]


def test_many_warnings_hide_no_failure_stale_input_or_warning_of_a_load():
    many = [row(f"cause-{number}", number / 100) for number in range(10, 40)]
    small = [
        row("diverged", 0.001, status="fail"),
        row("rejected", 0.002, origin="load"),
        row("undone", 0.003, origin="stale"),
    ]
    warnings = many + small
    random.Random(1).shuffle(warnings)
    assert first_lines(warnings) == [
        "[0.3% of the result] undone: Found.",
        *(f"[{number}% of the result] cause {number}: Found." for number in range(39, 34, -1)),
        "[0.2% of the tac data] rejected: Found.",
        "[0.1% of the result] FAILED: diverged: Found.",
        "pub.checks has 25 more warnings, with no cause that touches more than 34%.",
    ]


def test_a_warning_of_the_whole_result_is_not_made_light_of_when_it_is_left_out():
    whole = [row(f"cause-{number}", 1.0) for number in range(6)]
    assert first_lines(whole)[-1] == (
        "pub.checks has 1 more warning, with a cause that may touch the whole result."
    )
    assert first_lines([*whole[:5], row("slight", 0.0)])[-1] == "pub.checks has 1 more warning."


def test_a_finding_without_a_share_comes_first_and_claims_none():
    assert first_lines([row("known", 0.9), row("old", None)])[0] == "old: Found."


def test_a_line_stays_one_line():
    (line,) = first_lines([row("odd", 1, "a\n1 2 3\x1b[2J")])
    assert line.isprintable()


@pytest.mark.parametrize(
    ("share", "text"), [(1, "100%"), (0.0096, "1%"), (0.004, "0.4%"), (1e-9, "under 0.1%")]
)
def test_a_small_share_does_not_read_as_nothing(share, text):
    assert percent(share) == text


@given(st.sets(st.integers(1990, 2020), min_size=1))
def test_spans_of_years_read_back_as_those_years(years):
    read_back = []
    for span in year_spans(years).split(", "):
        ends = [int(year) for year in span.split("-")]
        read_back += range(ends[0], ends[-1] + 1)
    assert read_back == sorted(years)


def test_a_long_list_is_cut_and_counted():
    assert listed("ABCDE", 2) == "A, B and 3 more"
    assert listed("AB", 2) == "A, B"
