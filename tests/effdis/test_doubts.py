import numpy as np
import pandas as pd
import pytest

from catchgrid.analyses.effdis.prepare.filing_warnings import filing_warnings
from catchgrid.analyses.effdis.prepare.pipeline import prepare
from catchgrid.analyses.effdis.prepare.task1_units import unit_failures
from catchgrid.analyses.effdis.results import annual
from catchgrid.db.frames import read_frame
from tests.effdis.helpers import (
    details,
    fleet,
    inputs,
    landed,
    prepared,
    raised,
    settings,
    stratum,
    year_of,
)


def doubts(strata, task1, check):
    return details(filing_warnings(prepared(strata, task1), 8), check)


def test_task2_that_lists_only_the_target_species_is_warned_of():
    task1, check = [landed(6), landed(2, species="ALB")], "species not in Task II"
    (warning,) = doubts(year_of(), task1, check)
    assert "no ALB, 25% of Task I" in warning
    assert not doubts(year_of({"BET": 500.0, "ALB": 1.0}), task1, check)
    assert not doubts(year_of(), [landed(6), landed(0.1, species="ALB")], check)


@pytest.mark.parametrize(("kg", "warned"), [(500.0, True), (18_000.0, False)])
def test_a_huge_stratum_is_warned_of_unless_its_catch_bears_it_out(kg, warned):
    strata = [*year_of(), stratum(kg={"BET": kg}, effort=36_000.0, south=5.0)]
    found = doubts(strata, [landed(30)], "outsized stratum")
    assert ["75% of the reported effort (36,000)" in text for text in found] == [True] * warned


def test_a_huge_stratum_that_caught_other_species_is_not_warned_of():
    strata = [*year_of(), stratum(kg={"BET": 500.0, "BSH": 18_000.0}, effort=36_000.0, south=5.0)]
    assert not doubts(strata, [landed(30)], "outsized stratum")


def test_strata_withheld_for_confidentiality_are_not_dropped_quietly():
    given = inputs([*year_of(), stratum(effort=float("nan"), south=5.0)])
    given.strata.loc[12, "catch_basis"] = "withheld"
    (warning,) = details(prepare(given, settings()).findings, "strata withheld")
    assert "(1) were withheld" in warning


def test_task1_that_lacks_a_species_of_task2_is_warned_of():
    strata, check = year_of({"BET": 500.0, "ALB": 500.0}), "species not in Task I"
    (warning,) = doubts(strata, [landed(12)], check)
    assert "no ALB, 50% of the Task II catch" in warning
    assert not doubts(strata, [landed(12), landed(12, species="ALB")], check)


YEARS = range(2001, 2015)


def slipped(times_by_year, true_kg=lambda year: 500.0, covered=1.0):
    """A fleet of 36,000 true hooks a year in Task II, whose hooks are filed so many times over."""
    strata, task1 = [], []
    for year in YEARS:
        effort = 1000.0 * times_by_year.get(year, 1)
        strata += fleet(year, effort=effort, kg={"BET": true_kg(year)})
        task1.append(landed(36 * true_kg(year) / 1000 / covered, year=year))
    found, _ = raised(strata, task1)
    table, _ = annual.annual_tables(list(found.values()), [], settings())
    return table.set_index("year"), prepared(strata, task1).findings


@pytest.mark.parametrize("covered", [1.0, 0.6])
@pytest.mark.parametrize(
    "times_by_year",
    [
        {2005: 1 / 14, 2006: 1 / 6.5, 2009: 6.5, 2010: 20},
        dict.fromkeys(range(2009, 2015), 10),
        {2001: 1 / 1000},
        dict.fromkeys(range(2006, 2015), 10),
        dict.fromkeys(range(2006, 2015), 1 / 10),
    ],
)
def test_hooks_that_slipped_are_blamed_and_teach_nothing(times_by_year, covered):
    table, findings = slipped(times_by_year, covered=covered)
    true_hooks = 36_000 / covered
    assert {(found.code, found.year) for found in findings} == {
        ("implausible-effort", year) for year in times_by_year
    }
    for year, row in table.iterrows():
        times = times_by_year.get(year, 1)
        assert row["reported_effort"] == pytest.approx(36_000 * times)
        assert row["raised_effort"] == pytest.approx(true_hooks + 36_000 * max(times - 1, 0))
        assert row["coverage"] == pytest.approx(covered)
        if times == 1:
            assert np.isnan(row["implied_effort"])
        else:
            assert row["implied_effort"] == pytest.approx(true_hooks)
            assert row["raised_lo"] < true_hooks < row["raised_hi"]


def test_a_step_too_small_to_blame_is_warned_of_and_left_as_filed():
    table, findings = slipped({}, true_kg=lambda year: 2000.0 if year > 2012 else 500.0)
    assert {(found.code, found.year) for found in findings} == {
        ("strange-catch-rate", 2013),
        ("strange-catch-rate", 2014),
    }
    assert list(table["raised_effort"]) == pytest.approx([36_000] * len(YEARS))


@pytest.mark.parametrize(
    ("times", "code"), [(100, "strange-catch-rate"), (1 / 100, "implausible-effort")]
)
def test_a_fleet_whose_every_year_slipped_is_not_passed(times, code):
    _, findings = slipped(dict.fromkeys(YEARS, times))
    assert [found.code for found in findings] == [code] * len(YEARS)


def test_a_catch_rate_that_falls_by_degrees_is_believed():
    table, findings = slipped({}, true_kg=lambda year: 14_000 * 0.6 ** (year - 2001))
    assert not findings
    assert list(table["raised_effort"]) == pytest.approx([36_000] * len(YEARS))


@pytest.mark.parametrize("kg", [11.0, 50_000.0])
def test_a_catch_that_task1_does_not_confirm_is_the_suspect(kg):
    strata = [row for year in range(2005, 2010) for row in fleet(year)] + fleet(kg={"BET": kg})
    task1 = [landed(18, year=year) for year in range(2005, 2011)]
    assert [found.code for found in prepared(strata, task1).findings] == ["implausible-catch-rate"]
    assert raised(strata, task1)[0]["AAA", 2010].raised == pytest.approx(36_000)


@pytest.mark.parametrize(
    ("strata", "tonnes_by_year", "failed"),
    [
        (fleet(), {2010: 20_000}, {2010: "task1-in-kg"}),
        (fleet(), {2010: 1000}, {}),
        (fleet(flag="BBB"), {2008: 21, 2009: 19, 2010: 20_000}, {2010: "task1-in-kg"}),
        (fleet(flag="BBB"), {2007: 2, 2008: 21, 2009: 900, 2010: 20_000}, {}),
        (fleet(flag="BBB"), {2010: 4_000_000}, {2010: "task1-in-kg"}),
        (fleet(kg={"BET": 0.5}), {2010: 18}, {2010: "task2-in-tonnes"}),
    ],
)
def test_a_catch_in_the_wrong_unit_fails_its_years(strata, tonnes_by_year, failed):
    task1 = [landed(tonnes, year=year) for year, tonnes in tonnes_by_year.items()]
    findings = unit_failures(prepared(strata, task1), "hooks")
    assert {found.year: found.code for found in findings if found.status == "fail"} == failed


def test_the_case_of_slipped_hooks_gives_its_right_result(database, cli, reference_data):
    folder = reference_data.parent / "cases" / "effort" / "hooks-off-tenfold"
    for kind in ("task1", "task2"):
        cli("load", kind, folder / f"{kind}.csv", expect=0)
    printed = cli("effdis", "--jobs", 1, expect=0).err
    assert "implausible effort: 2010-2011, 2013-2014" in printed
    table = read_frame(database, "SELECT * FROM pub.effort_annual").set_index("year")
    truth = pd.read_csv(folder / "truth.csv").set_index("YEAR")["true_hooks"]
    best = table["implied_effort"].fillna(table["raised_effort"])
    assert (best / truth).between(0.9, 1.1).all()
    assert best.between(table["raised_lo"], table["raised_hi"]).all()
    assert (table["raised_effort"] == table["reported_effort"])[[2013, 2014]].all()
    catch_t = read_frame(database, "SELECT sum(catch_kg) / 1000 FROM pub.catch_grid").iat[0, 0]
    assert catch_t == pytest.approx(table["task1_t"].sum(), rel=0.001)
