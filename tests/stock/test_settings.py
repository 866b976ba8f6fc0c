import re
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from catchgrid.analyses.stock.analysis import ANALYSIS
from catchgrid.analyses.stock.fitting.grid import cells_of
from catchgrid.analyses.stock.prepare.pipeline import prepare
from catchgrid.analyses.stock.projection.plan import plan_of
from catchgrid.runner.files import check_settings, read_settings
from catchgrid_etl.errors import InputError
from tests.stock.stocks import bluefin, edited, inputs_of, small

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def model(sbt):
    return prepare(bluefin(), sbt)


def test_a_minimal_file_gives_the_grid_of_table_2(model, sbt):
    cells = cells_of(bluefin(), model)
    assert (len(cells), model.first_year, model.last_year) == (36, 1931, 2008)
    levels = {"steepness": 0.55, "m1": 0.3, "m10": 0.1, "omega": 1, "q_ages": (4, 18)}
    (cell,) = [cell for cell in cells if cell.levels.items() >= levels.items()]
    assert cell.prior == pytest.approx(0.6 / 2 / 3 * 0.67)
    two = replace(sbt, index=pd.concat([sbt.index, sbt.index.assign(series="w0.8")]))
    assert len(cells_of(bluefin(), prepare(bluefin(), two))) == 72


def test_a_minimal_file_gives_the_projections_of_paragraphs_44_to_50(model):
    plan = plan_of(bluefin(), model)
    assert list(plan.scenarios.values()) == [0, 7810, 9810, 11810, 13810, 15810]
    assert plan.catch_t.shape == (6, 20)
    assert [model.fisheries[at] for at in plan.columns] == ["LL1", "LL2", "Indonesia", "Australia"]
    np.testing.assert_allclose(plan.shares, [0.3963, 0.0960, 0.0639, 0.4439], atol=1e-4)
    later = {(year, base) for year in (2014, 2022) for base in (2004, 2008, 2009)}
    others = {(2020, 2010), (2025, 2010), (2008, 1980), (2009, 1980)}
    assert set(plan.compared) == later | others


def test_creep_in_the_files_adjust_column_is_applied_once(model):
    cpue, known, *_ = model.cpue_series["CPUE"]
    seen = cpue.segments[0] > 0
    assert list(model.years[:-1][seen][[0, -1]]) == [1969, 2006]
    np.testing.assert_allclose(known[seen], 1 + 0.005 * np.arange(38))


def test_a_later_last_year_drops_what_was_true_only_of_2009(sbt):
    settings = bluefin("last_year = 2025")
    model = prepare(settings, sbt)
    assert model.cpue_series["CPUE"].data.segments[0, -1] == 1
    plan = plan_of(settings, model)
    assert plan.scenarios["current TAC"] == model.data.catch_t[-1].sum()
    prior, found = [*model.findings, *plan.findings]
    assert (prior.code, prior.status) == ("m4-prior", "pass")
    assert (found.code, found.name) == ("tac-assumed", "current TAC")
    # 890 t of heavier surface fish, and 1,704 t that is unaccounted.
    assert "2,594 t is assumed overcatch" in found.detail
    # Of 20 years under each of 6 scenarios, only the last 19 of zero catch are free of it.
    assert found.share == pytest.approx(101 / 120)


def test_a_users_blocks_replace_the_presets_whole():
    own = bluefin("fisheries.LL1.change_years = [1980]").fisheries["LL1"]
    assert own.block_starts(1952, 2008) == [1980]
    assert bluefin().fisheries["LL1"].block_starts(1952, 2008)[-4:] == [1998, 2002, 2006, 2007]


def test_the_template_and_the_example_are_the_reference_set():
    def settled(settings):
        return settings.model_dump(exclude={"name", "dataset"})

    uncommented = re.sub(r"(?m)^# (?=\[|\w+ = )", "", ANALYSIS.template)
    filled = check_settings(tomllib.loads(uncommented))
    assert filled.fisheries["LL1"].model_fields_set >= {"change_sd"}
    assert settled(filled) == settled(bluefin())
    assert settled(read_settings(ROOT / "examples/stock_sbt_2009.toml")) == settled(bluefin())


def test_the_manual_lists_every_key_and_its_example_is_valid():
    def read(name):
        return (ROOT / "docs" / name).read_text(encoding="utf-8")

    page = read("reference/stock-settings.md") + read("reference/harvest-rules.md")
    schema = ANALYSIS.settings.model_json_schema()
    keys = {key for part in (schema, *schema["$defs"].values()) for key in part["properties"]}
    assert keys - set(re.findall(r"\w+", page)) == set()
    least = re.findall(r"(?s)```toml(.*?)```", read("how-to/stock.md"))[0]
    rules = re.findall(r"(?s)```toml(.*?)```", read("how-to/harvest-rules.md"))
    example = check_settings(tomllib.loads(least + "".join(rules)))
    assert list(example.fisheries) == ["Trawl"]
    assert (len(example.procedures), len(example.trials)) == (2, 3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ("grid.steepnes = 0.5", 'Did you mean "steepness"'),
        ("grid.steepness = 0.2", "greater than 0.2"),
        ("grid.m1 = { values = [0.3, 0.4], prior = [1] }", "one prior weight for each"),
        ("fisheries.Surface.season = 3", "but seasons is 2"),
        ("fisheries.Surface.ages = [1, 13]", "but max_age is 12"),
        ("fisheries.Surface.selectivity = [1, 1]", "needs 5 values"),
        ('cpue.fishery = "Trawl"', "the fisheries are Longline, Surface"),
        ("grid.q_ages = [[0, 1]]", "no age that Longline catches"),
        ("projection.allocation = { Longline = 0.5 }", "sums to 0.5"),
        ("last_year = 2030", "catch.csv runs from 1990 to 2019"),
        ("first_year = 1995", "starts unfished, but the first catch is in 1990"),
        ("max_age = 14", "mean_length.csv stops at age 12"),
        ("seasons = 3", "mean_length.csv has seasons 1, 2"),
        ("fisheries.Trawl = { season = 1, ages = [1, 3] }", "catch.csv has the fisheries"),
        ("mortality.ages = [1, 4, 10, 25, 30]", "fix mortality.m4 and mortality.m30"),
        ("lengths.bins_cm = [31, 101, 5]", "puts an edge at 36 cm"),
        ('grid.cpue_series = ["w0.5"]', "are: CPUE"),
        ("cpue.break_year = 1993", "one side of cpue.break_year"),
        ("recruitment.regime_year = 1978", "from 1991 to 2019"),
        ("biology.mature_at = 13", "some mature by max_age"),
        ("projection.tac_changes_t = [-4000]", "the TAC is only 2000 t"),
        ("projection.compare_years = [[2050, 2000]]", "years run from 1990 to 2040"),
        ('fisheries.Longline.overcatch.case = "market"', "needs market.csv"),
        (
            "\n".join(f"{s}.use = false" for s in ("cpue", "ages", "lengths", "tags", "aerial"))
            + "\ntrolling.use = false",
            "catches alone cannot tell",
        ),
    ],
)
def test_bad_settings_are_refused_before_any_fitting(inputs, changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        plan_of(small(changes), prepare(small(changes), inputs))


def test_another_stock_under_the_bluefin_preset_is_told_what_to_set(inputs):
    with pytest.raises(InputError, match='for another stock set preset = "none"'):
        prepare(bluefin(), inputs)


def test_fisheries_and_series_match_the_analysis_in_any_letter_case(folder, inputs, tmp_path):
    loud = edited(folder, tmp_path / "s", catch=lambda rows: rows.rename(columns=str.upper))
    found = prepare(small('grid.cpue_series = ["cpue"]'), inputs_of(loud))
    expected = prepare(small(), inputs)
    np.testing.assert_array_equal(found.data.catch_t, expected.data.catch_t)
    assert found.samples["fishery"].equals(expected.samples["fishery"])
