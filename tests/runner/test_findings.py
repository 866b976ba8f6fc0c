"""A finding travels with the number: from a load to a run, and on to whoever reads that."""

import html
import re

import pytest
from psycopg.types.json import Jsonb

from catchgrid.publish.qgis.plan import plan_project
from catchgrid_etl.postgres import column, records, scalar
from tests.publish import rows

QUIET = "value = 1\nwarns = false"
STALE = "SELECT code, load_id, share FROM pub.checks WHERE origin = 'stale' ORDER BY 1, 2"


@pytest.fixture
def load(database, cli, tmp_path):
    """Load a TAC for each of some years, and `bad` rows that are rejected."""

    def load_years(years, *options, bad=0, tac_t=100):
        path = tmp_path / f"tac{years[0]}.csv"
        lines = [f"{year},FLT,{tac_t}" for year in years] + ["1950,FLT,lots"] * bad
        path.write_text("\n".join(["year,species,tac_t", *lines]))
        cli("load", "tac", path, *options, expect=0)
        return scalar(database, "SELECT max(id) FROM pub.loads")

    return load_years


@pytest.fixture
def shown(cli, tmp_path):
    """What a person sees of an analysis in each of the places where they meet it."""

    def read(name="trial"):
        report = tmp_path / "report.html"
        cli("report", name, "--out", report, expect=0)
        top = report.read_text().partition("<header>")[2].partition("</header>")[0]
        export = cli("export", name, "--format", "plain", "--out", tmp_path / "out.txt", expect=0)
        beside = tmp_path / "out.txt.warnings.txt"
        return {
            "status": cli("status", expect=0).out.partition(f"Warnings of {name}:")[2],
            "top of the report": html.unescape(re.sub("<[^>]+>", "", top)),
            "export": export.err,
            "beside the export": beside.read_text() if beside.exists() else "",
        }

    return read


def places_with(text, shown):
    return [place for place, content in shown.items() if text in content]


EVERYWHERE = ["status", "top of the report", "export", "beside the export"]


def test_a_loads_warning_reaches_the_run_and_its_readers(database, cli, analysis, load, shown):
    load(range(1960, 1999), bad=1)
    load(range(2000, 2013))
    done = cli("run", analysis(QUIET), expect=0)
    (found,) = records(database, "SELECT * FROM pub.checks WHERE NOT passed")
    assert (found["origin"], found["load_id"], found["code"]) == ("load", 1, "rows-rejected")
    # One row of the file's 40, and the file holds 39 of the 52 records that the run read.
    assert found["share"] == pytest.approx(1 / 40 * 39 / 52)
    assert found["detail"].count(found["mend"]) == 1
    line = "[2% of the tac data] load 1 (tac1960.csv): rows rejected: 1 bad row kept aside"
    assert line in done.err
    assert places_with(line, shown()) == EVERYWHERE


def test_replacing_the_sound_part_of_a_load_does_not_shrink_its_warning(
    database, cli, analysis, load
):
    load(range(1960, 1999), bad=1)
    load(range(1961, 1991), tac_t=150)
    cli("run", analysis(QUIET), expect=0)
    assert scalar(database, "SELECT share FROM pub.checks WHERE NOT passed") == pytest.approx(
        1 / 40
    )


def test_status_shows_a_loads_warning_before_any_run_and_until_it_is_undone(cli, load):
    load(range(1960, 1999), bad=1)
    line = "Warnings of load 1 (tac1960.csv):\n  [2% of the file] rows rejected: 1 bad row"
    assert line in cli("status", expect=0).out
    cli("load", "undo", 1, expect=0)
    assert "Warnings" not in cli("status", expect=0).out


def test_another_datasets_loads_touch_nothing(database, cli, analysis, load, shown):
    load(range(1960, 1999), "--dataset", "other", bad=1)
    load(range(2000, 2010))
    assert "warning" not in cli("run", analysis(QUIET), expect=0).err
    load(range(2000, 2010), "--dataset", "other")
    cli("load", "undo", 1, expect=0)
    assert column(database, "SELECT stale FROM pub.runs") == [False]
    assert "Every check passed" in shown()["top of the report"]
    assert shown()["export"] == shown()["beside the export"] == ""


def test_results_of_an_undone_load_are_stale_until_run_again(database, cli, analysis, load, shown):
    load(range(1970, 2000))
    load(range(2000, 2010))
    cli("run", analysis(QUIET), expect=0)
    name = scalar(database, "SELECT analysis FROM pub.runs")
    assert f"The results of {name} rest on load 2" in cli("load", "undo", 2, expect=0).err
    assert database.execute(STALE).fetchall() == [("input-undone", 2, 10 / 40)]
    assert places_with("FAILED: stale result: Load 2 (tac2000.csv) has", shown()) == EVERYWHERE
    assert "finished, stale" in cli("status", expect=0).out
    cli("run", analysis(QUIET), expect=0)
    assert places_with("stale", shown()) == []


def test_results_of_a_replaced_load_are_stale_until_that_is_undone(
    database, cli, analysis, load, shown
):
    load(range(1990, 2010))
    # What was replaced before the run is no part of it.
    load(range(1991, 1995), tac_t=150)
    cli("run", analysis(QUIET), expect=0)
    assert database.execute(STALE).fetchall() == []
    revision = load(range(2005, 2010), tac_t=200)
    assert database.execute(STALE).fetchall() == [("input-replaced", 1, 5 / 20)]
    assert places_with("have been replaced by load 3", shown()) == EVERYWHERE
    cli("load", "undo", revision, expect=0)
    assert database.execute(STALE).fetchall() == []


def test_results_are_stale_once_there_is_more_to_read(database, cli, analysis, load):
    load(range(1990, 2005))
    cli("run", analysis(QUIET), expect=0)
    load(range(2005, 2010))
    assert database.execute(STALE).fetchall() == [("input-added", 2, 5 / 20)]


def test_an_undone_load_marks_every_year_of_an_index(database, cli, analysis, load):
    load_id = load(range(1990, 2010))
    cli("run", analysis(QUIET), expect=0)
    database.execute(
        "INSERT INTO result.cpue_index (run_id, species, series, year, records, warning, exported) "
        "SELECT max(id), 'FLT', 'nominal', 2000, 1, 'few records', true FROM result.run"
    )
    assert scalar(database, "SELECT warning FROM pub.cpue_index") == "few records"
    cli("load", "undo", load_id, expect=0)
    marked = "few records; rests on a load that has been undone"
    assert scalar(database, "SELECT warning FROM pub.cpue_index") == marked


@pytest.mark.parametrize(
    ("settings", "kind", "options", "stale"),
    [
        ({"formula": "factor(year)"}, "covariates", [], False),
        ({"formula": "s(sea_temp)"}, "covariates", [], True),
        ({"keep": [{"column": "Sea Temp"}]}, "covariates", [], True),
        ({"keep": [{"column": "Séa temp"}]}, "covariates", [], True),
        ({"bounds": "eez"}, "areas", ["--layer", "banks"], False),
        ({"bounds": "banks"}, "areas", ["--layer", "banks"], True),
        ({}, "areas", ["--layer", "zones"], True),
    ],
)
def test_only_a_layer_or_covariate_that_may_be_used_makes_a_run_stale(
    database, cli, analysis, tmp_path, settings, kind, options, stale
):
    cli("run", analysis(QUIET), expect=0)
    database.execute(
        "UPDATE result.run SET settings = %s, input_kinds = '{areas,covariates}'", [Jsonb(settings)]
    )
    path = tmp_path / "shapes.csv"
    path.write_text('wkt,Sea temp\n"POLYGON((0 0,1 0,1 1,0 0))",20\n')
    cli("load", kind, path, *options, expect=0)
    assert scalar(database, "SELECT stale FROM pub.runs") is stale


def test_then_runs_an_analysis_after_those_that_it_reads(database, analysis, load):
    second = analysis(f'{QUIET}\nreads = ["index"]')
    first = analysis(QUIET, name="index")
    load(range(1990, 2010), "--then", second, "--then", first)
    assert column(database, "SELECT analysis FROM pub.runs ORDER BY id") == ["index", "trial"]


def test_pruning_hides_no_staleness(database, cli, analysis, load):
    load(range(1990, 2010))
    cli("run", analysis(QUIET), expect=0)
    load(range(1990, 2010), tac_t=200)
    cli("db", "prune", "--loads", expect=0)
    assert database.execute(STALE).fetchall() == [("input-replaced", 1, 1.0)]


def test_warnings_and_staleness_pass_from_one_analysis_to_the_next(
    database, cli, analysis, load, shown
):
    load(range(1990, 2010), "--dataset", "index")
    first = analysis('value = 1\ndataset = "index"', name="index")
    second = analysis(f'{QUIET}\nreads = ["index"]')
    cli("run", first, second, expect=0)
    inherited = "[25% of the result] index, BRA: converged: Fell back."
    assert places_with(inherited, shown()) == EVERYWHERE

    cli("load", "undo", 1, expect=0)
    assert places_with('Run "index" again, and then this analysis.', shown()) == EVERYWHERE
    cli("run", first, expect=0)
    assert database.execute(STALE).fetchall() == [("input-run-again", None, 1.0)]
    cli("run", second, expect=0)
    assert database.execute(STALE).fetchall() == []


def test_an_export_that_holds_the_checks_needs_no_file_beside_it(cli, analysis, tmp_path):
    cli("run", analysis("value = 1"), expect=0)
    done = cli("export", "trial", "--format", "csv", "--out", tmp_path / "tables", expect=0)
    assert "Fell back." in done.err
    assert "Fell back." in (tmp_path / "tables" / "checks.csv").read_text()
    assert list((tmp_path / "tables").glob("*.txt")) == []


def test_an_export_says_when_it_takes_the_checks_of_other_tables(cli, analysis, tmp_path):
    cli("run", analysis(QUIET), expect=0)
    export = ("export", "trial", "--format", "csv", "--out", tmp_path / "tables")
    cli(*export, expect=0)
    assert "warning" not in cli(*export, expect=0).err
    (tmp_path / "tables" / "targeting_fit.csv").write_text("of another analysis")
    assert "still holds targeting_fit.csv" in cli(*export, expect=0).err


def test_a_qgis_project_says_which_results_are_stale(database, cli, load):
    rows.publish_effort(database, "fresh", rows.EFFORT)
    load_id = load(range(1990, 2010))
    rows.publish_effort(database, "old", rows.EFFORT, loads=[load_id])
    cli("load", "undo", load_id, expect=0)
    titles = [group.title for group in plan_project(database)]
    assert titles[1:3] == ["fresh", "old (stale)"]
