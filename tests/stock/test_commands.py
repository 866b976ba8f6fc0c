"""From a folder to `pub` and the report, through the command line."""

import json

import numpy as np
import pandas as pd
import pytest

from catchgrid.analyses.stock.report.presentation import PRESENTATION
from catchgrid.db.frames import read_frame
from catchgrid.simulate.stock.designs import SMALL
from tests.stock.stocks import edited, small

ODD_NAME = "O'Neil <b>$nets$"
PROCEDURES = f"""
[[procedures]]
name = "{ODD_NAME}"
rule = "trend"
tune = {{ depletion = 0.3, year = 2035, probability = 0.7 }}

[[procedures]]
name = "Statistic"
rule = "constant"

[[trials]]
name = "_poor $x"
changes.projection.recruitment_factor = 0.6
"""


def analysis_file(path, changes):
    def toml(value):
        if isinstance(value, dict):
            return "{ " + ", ".join(f"{json.dumps(k)} = {toml(v)}" for k, v in value.items()) + " }"
        return json.dumps(value)

    values = small(changes).model_dump(mode="json", exclude_unset=True)
    text = "".join(f"{key} = {toml(value)}\n" for key, value in values.items())
    path.write_text(text.replace('"Surface"', json.dumps(ODD_NAME)))
    return path


@pytest.fixture(scope="module")
def run(module_database, cli, folder, tmp_path_factory):
    work = tmp_path_factory.mktemp("run")
    renamed = edited(
        folder,
        work / "stock",
        catch=lambda rows: rows.rename(columns={"Surface": ODD_NAME}),
        age_freq=lambda rows: rows.assign(Fishery=2),
        # Both are after the last year, so they pass through the database and change no number.
        GTs="RelYear,RelAge,RecYear,Nrel,Nsam,Nmatch\n2019,2,2020,300,900,4\n",
        catch_UA="Year,Longline\n2020,50\n",
    )
    cli("load", "stock", renamed, "--dataset", "demo-stock", expect=0)
    grid = "grid.steepness = [0.6, 0.7]\ngrid.m10 = [0.15, 0.18]"
    file = analysis_file(work / "stock.toml", grid)
    file.write_text(file.read_text() + PROCEDURES)
    return cli("run", file, "--jobs", 1, expect=0)


def view(connection, name, analysis="demo-stock"):
    return read_frame(connection, f"SELECT * FROM pub.{name} WHERE analysis = %s", [analysis])


def test_the_database_changes_no_number(run, module_database, assessed):
    grid = view(module_database, "stock_grid").sort_values("cell")
    np.testing.assert_allclose(grid["weight"], assessed.weights, rtol=1e-4)
    np.testing.assert_allclose(grid["depletion"], [c.depletion[-2] for c in assessed.cells], 1e-4)
    status = view(module_database, "stock_status").sort_values("year")[1:]
    assert ((status["lo"] < status["depletion"]) & (status["depletion"] < status["hi"])).all()
    assert "B2019/B0" in run.out


def test_gene_tags_and_unaccounted_catch_reach_the_model(run, module_database):
    removed = view(module_database, "screening").set_index("subject")["removed"]
    assert (removed["gene tag releases"], removed["unaccounted catches"]) == (1, 1)


def test_every_view_has_rows_and_catches_taken_are_catches_given(run, module_database, inputs):
    for table in PRESENTATION.tables:
        assert len(view(module_database, table.view.removeprefix("pub."))), table.view
    catch = view(module_database, "stock_catch")
    np.testing.assert_allclose(catch["taken_t"], catch["reported_t"])
    assert catch["taken_t"].sum() == pytest.approx(inputs.catch["tonnes"].sum())


def test_a_rules_statistics_are_published_once_and_its_trials_apart(run, module_database):
    rows = view(module_database, "stock_procedure")
    assert list(rows.columns[:6]) == ["analysis", "procedure", "statistic", "value", "lo", "hi"]
    chance = rows[rows["statistic"] == "target_probability"].set_index("procedure")
    assert len(chance) == 2
    assert chance.loc[ODD_NAME, "value"] == pytest.approx(0.7, abs=0.003)
    assert (chance["lo"] < chance["value"]).all()
    trials = view(module_database, "stock_procedure_trial")
    assert set(trials["trial"]) == {"base", "_poor $x"}
    assert "Statistic: TAC for 2021" in run.out


def test_data_drawn_from_the_model_have_residuals_of_about_1(run, module_database):
    rows = view(module_database, "stock_likelihood").dropna(subset="residual_sd")
    assert rows["component"].nunique() == 6
    assert rows["residual_sd"].between(0.6, 1.2).all()


def test_report_draws_every_figure_and_keeps_names_as_text(run, cli, tmp_path):
    finished = cli("report", "demo-stock", "--out", tmp_path / "r.html", expect=0)
    page = (tmp_path / "r.html").read_text()
    assert not finished.err
    assert all(figure.title in page for figure in PRESENTATION.figures)
    assert "P(B2025 &gt; B2015)" in page
    assert "<b>$nets" not in page


def test_a_refused_folder_leaves_the_loaded_one_and_a_new_one_replaces_it(
    module_database, cli, folder, tmp_path
):
    def load(name, expect, *options, **changes):
        copy = edited(folder, tmp_path / name, **changes)
        cli("load", "stock", copy, "--dataset", "other", *options, expect=expect)
        query = "SELECT count(*) FROM clean.stock_index WHERE dataset = 'other' AND source = 'cpue'"
        return module_database.execute(query).fetchone()[0]

    assert load("whole", 0) == 28
    assert load("bad", 2, cpue=None, tag_returns="Year\nsoon\n") == 28
    assert load("more", 2, "--append", cpue=None) == 28
    assert load("tried", 0, "--dry-run", cpue=None) == 28
    assert load("short", 0, cpue=lambda rows: rows[:5]) == 5
    newest = "SELECT max(load_id) FROM clean.stock_catch"
    cli("load", "undo", module_database.execute(newest).fetchone()[0], expect=0)
    assert load("again", 0, "--dry-run", cpue=None) == 28


def test_cpue_can_come_from_an_analysis_in_the_same_database(
    run, module_database, cli, folder, tmp_path
):
    true = pd.read_csv(folder / "cpue.csv")
    shots = true.loc[true.index.repeat(8)]
    kg = shots["CPUE"] * np.tile([50, 200], len(shots) // 2)
    logbook = pd.DataFrame({"year": shots["Year"], "duration_h": 2, "kg_SBT": kg})
    logbook.assign(shot_id=range(len(logbook))).to_csv(tmp_path / "shots.csv", index=False)
    (tmp_path / "index.toml").write_text(
        'kind = "cpue"\nspecies = "SBT"\nfamily = "lognormal"\nformula = "factor(year)"\n'
        "retrospective = 0\n"
    )
    changes = 'name = "linked"\ncpue = { analysis = "index", catch = "number" }'
    linked = analysis_file(tmp_path / "linked.toml", changes)
    assert "has published no index; run it first" in cli("run", linked, expect=2).err
    cli("load", "logbook", tmp_path / "shots.csv", expect=0)
    cli("run", tmp_path / "index.toml", linked, "--jobs", 1, expect=0)
    (found,) = view(module_database, "stock_grid", "linked").itertuples()
    same_cell = view(module_database, "stock_grid").query("steepness == 0.7 and m10 == 0.18")
    assert found.cpue_series == "standardised"
    assert found.depletion == pytest.approx(same_cell["depletion"].item(), rel=1e-4)
    # It has no harvest rules, so its report leaves their figures out.
    cli("report", "linked", "--out", tmp_path / "r.html", expect=0)
    page = (tmp_path / "r.html").read_text()
    assert "Status against reference points" in page
    assert "harvest rule" not in page.lower()


def test_a_dataset_with_no_stock_names_those_that_have_one(run, cli, tmp_path):
    (tmp_path / "a.toml").write_text(SMALL.analysis.replace('dataset = "demo-stock"', ""))
    assert (
        'dataset "default" holds no stock (loaded: demo-stock'
        in cli("run", tmp_path / "a.toml", expect=2).err
    )
