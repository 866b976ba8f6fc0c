"""ICCAT's own files, against its published estimates and totals worked out from the files."""

import pandas as pd
import pytest

from catchgrid.analyses.effdis import read
from catchgrid.analyses.effdis.holdout import trials
from catchgrid.analyses.effdis.prepare.pipeline import prepare
from catchgrid.analyses.effdis.raising.all_fleets import fleet_tasks
from catchgrid.analyses.effdis.settings import SPECIES
from catchgrid.runner.context import Context
from tests.effdis.helpers import settings

FLAGS = {"China PR": "CHN", "Chinese Taipei": "TAI", "Brazil": "BRA"}


@pytest.fixture(scope="module")
def loaded(module_database, cli, reference_data):
    for kind in ("task1", "task2"):
        cli("load", kind, reference_data / "iccat" / f"{kind}_2024.csv.gz", expect=0)
    return Context(module_database)


@pytest.fixture(scope="module")
def annual(loaded, cli, query, reference_data):
    flags = [word for flag in (*FLAGS.values(), "JPN") for word in ("--flag", flag)]
    cli("effdis", "--gear", "LL", *flags, "--years", "1975-2022", "--jobs", 1, expect=0)
    ours = query("SELECT * FROM pub.effort_annual WHERE analysis = 'effdis-ll'")
    theirs = pd.read_csv(reference_data / "iccat" / "effdis_official_2000_2022.csv.gz")
    theirs = theirs.assign(flag=theirs["FlagName"].map(FLAGS), year=theirs["YearC"])
    official = theirs.groupby(["flag", "year"])["TotalEstimatedEffort"].sum()
    ours = ours.set_index(["flag", "year"]).sort_index()
    return ours.assign(ratio=ours["raised_effort"] / official)


@pytest.mark.parametrize(
    ("flag", "year", "hooks"),
    [("CHN", 2008, 18_320_532), ("TAI", 1990, 97_861_197), ("TAI", 2010, 68_636_554)],
)
def test_reported_hooks_are_counted_once(annual, flag, year, hooks):
    assert annual.loc[(flag, year), "reported_effort"] == pytest.approx(hooks, abs=0.5)


@pytest.mark.parametrize(
    ("flag", "first", "last", "low", "high"),
    [("CHN", 2003, 2022, 0.98, 1.02), ("TAI", 2005, 2020, 0.9, 1.1), ("BRA", 2010, 2022, 0.2, 5)],
)
def test_raised_effort_is_near_the_official_figure(annual, flag, first, last, low, high):
    ratios = annual.loc[flag, "ratio"].loc[first:last]
    assert len(ratios) == last - first + 1
    assert ratios.between(low, high).all(), ratios


def test_brazils_counts_filed_as_kg_are_flagged(annual):
    warnings = annual.loc["BRA", "warning"].loc[2010:]
    assert list(warnings.index[warnings.str.contains("implausible", na=False)]) == [2013, 2022]


def test_chinese_taipeis_overlapping_years_are_flagged(annual):
    taipei = annual.loc["TAI"]
    flagged = taipei[taipei["warning"].str.contains("overlap", na=False)]
    assert list(flagged.index) == list(range(1975, 1990))
    assert flagged["coverage"].max() < 1.05


def test_the_grid_sums_to_the_annual_figure_and_is_never_below_the_reports(annual, query):
    grid = query(
        "SELECT flag, year, sum(raised_effort) AS raised, min(raised_effort - reported_effort) "
        "AS least, bool_and(ocean IN ('atlantic', 'mediterranean')) AS at_sea "
        "FROM pub.effort_grid WHERE analysis = 'effdis-ll' GROUP BY 1, 2 ORDER BY 1, 2"
    )
    assert grid["raised"].to_numpy() == pytest.approx(annual["raised_effort"].to_numpy())
    assert grid["least"].min() >= 0
    assert grid["at_sea"].all()
    assert annual["raised_effort"].between(annual["raised_lo"], annual["raised_hi"]).all()


def test_a_species_that_is_almost_never_there_has_no_absurd_positive_catch(annual, query):
    worst = query(
        "SELECT max(cpue / nullif(probability, 0)) AS kg_a_hook, count(*) FILTER "
        "(WHERE probability = 0 AND catch_kg > 0) AS impossible FROM pub.catch_grid "
        "WHERE flag = 'TAI' AND species = 'BFT' AND year >= 2000"
    ).iloc[0]
    assert worst["kg_a_hook"] < 100
    assert worst["impossible"] == 0


def test_every_tonne_of_a_flag_without_task2_is_assigned(annual, query):
    tonnes = query(
        "SELECT sum(tonnes) FROM pub.task1 WHERE flag = 'JPN' AND gear = 'LL' AND year >= 1975 "
        "AND catch_type <> 'DL' AND species = ANY(%s)",
        list(SPECIES),
    )
    japan = annual.loc["JPN"]
    assert japan["task1_t"].sum() == pytest.approx(tonnes["sum"].item())
    assert (set(japan["basis"]), japan["unassigned_t"].sum()) == ({"other_fleets"}, 0)


def test_purse_seine_keeps_its_hours_and_its_one_degree_grid(loaded):
    chosen = settings(gear="PS", species=SPECIES)
    found = prepare(read.read_inputs(chosen, loaded), chosen)
    hours = found.pieces.rows.query("flag == 'CUW'").groupby("year")["effort"].sum()
    assert list(hours[[1997, 2010, 2014]]) == pytest.approx([8886.3, 9285.4, 9999.5])
    assert set(found.cells["size_deg"]) == {1}


def test_purse_seine_can_be_raised_in_sets(loaded, cli, query):
    options = ("--flag", "CUW", "--years", 2018, "--unit", "sets", "--jobs", 1)
    cli("effdis", "--gear", "PS", *options, expect=0)
    row = query("SELECT * FROM pub.effort_annual WHERE analysis = 'effdis-ps'").iloc[0]
    assert (row["effort_unit"], row["reported_effort"]) == ("sets", pytest.approx(1501))


@pytest.fixture(scope="module")
def taipei(loaded):
    chosen = settings(flags=["TAI"], years="2005-2020", species=SPECIES)
    tasks = fleet_tasks(prepare(read.read_inputs(chosen, loaded), chosen), chosen)
    return trials.well_reported(tasks[0])


@pytest.mark.parametrize(("hidden", "most_error"), [("south", 0.06), ("random half", 0.02)])
def test_hidden_effort_is_recovered(taipei, hidden, most_error):
    """One fleet and one draw here; benchmarks/effdis/holdout.py has many."""
    methods = pd.DataFrame(trials.score(trials.HoldOut(taipei, hidden, 0))).groupby("method")
    error = methods["error"].median()
    misplaced = methods["misplaced"].sum() / methods["effort"].sum()
    assert error["raked"] <= most_error < error["beare2015"]
    assert misplaced["raked"] <= 0.19 < misplaced["ratio"]
    assert methods["held"].mean()["raked"] >= 0.85


def test_an_incomplete_task1_does_not_lower_reported_effort(
    module_database, cli, query, reference_data
):
    files = {"task1": "task1_2010.xlsx", "task2": "task2_2015_china_long.csv.gz"}
    for kind, name in files.items():
        cli("load", kind, reference_data / "iccat" / name, "--dataset", "old", expect=0)
    options = ("--flag", "CHN", "--years", 2010, "--dataset", "old", "--name", "old", "--jobs", 1)
    assert "Task I is below Task II" in cli("effdis", *options, expect=0).err
    row = query("SELECT * FROM pub.effort_annual WHERE analysis = 'old'").iloc[0]
    assert row["raised_effort"] == pytest.approx(15.08e6, rel=0.001)
    assert "Task I is below Task II" in row["warning"]
