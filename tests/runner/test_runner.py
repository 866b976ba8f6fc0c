import subprocess
import sys
import time
from dataclasses import replace

import pytest

from catchgrid.database import connect
from catchgrid.kinds import KINDS
from catchgrid.runner.analysis import Outcome
from catchgrid.runner.files import read_settings
from catchgrid.runner.run import is_up_to_date
from catchgrid_etl.load import load_file
from catchgrid_etl.postgres import column, records, scalar
from tests.runner.toy import analysis as toy

SHOWN = "SELECT value FROM result.toy JOIN result.latest_run ON run_id = id"


def load_tac(folder, year):
    path = folder / "tac.csv"
    path.write_text(f"year,species,tac_t\n{year},FLT,100\n")
    with connect() as connection:
        return load_file(connection, "tac", path).load_id


def test_a_run_is_recorded_and_a_rerun_takes_its_place(database, cli, analysis, tmp_path):
    load_id = load_tac(tmp_path, 2001)
    cli("run", analysis("value = 1"), expect=0)
    done = cli("run", analysis("value = 2\nseed = 7"), expect=0)
    assert done.out.split() == ["value", "2"]
    assert "warning: [25% of the result] BRA: converged: Fell back." in done.err
    assert column(database, SHOWN) == [2]
    (run,) = records(database, "SELECT * FROM pub.runs WHERE published")
    assert (run["analysis"], run["seed"], run["input_loads"]) == ("trial", 7, [load_id])
    assert column(database, "SELECT passed FROM pub.checks ORDER BY position") == [True, False]
    assert scalar(database, "SELECT remaining FROM pub.screening WHERE analysis = 'trial'") == 8
    assert "trial" in cli("status", expect=0).out


@pytest.mark.parametrize(("trouble", "code"), [("input", 2), ("write", 1)])
def test_a_failed_run_leaves_the_last_results(database, cli, analysis, trouble, code):
    cli("run", analysis("value = 1"), expect=0)
    cli("run", analysis(f'value = 2\ntrouble = "{trouble}"'), expect=code)
    assert column(database, "SELECT value FROM result.toy") == column(database, SHOWN) == [1]
    assert column(database, "SELECT status FROM pub.runs ORDER BY id") == ["finished", "failed"]


def test_a_killed_run_shows_as_failed(database, cli, analysis):
    def wait_for(status):
        for _ in range(600):
            if scalar(database, "SELECT status FROM pub.runs WHERE id = 2") == status:
                return
            time.sleep(0.1)
        pytest.fail(f"the run never showed as {status}")

    cli("run", analysis("value = 1"), expect=0)
    script = (
        "from catchgrid.kinds import KINDS; from catchgrid.cli import main\n"
        "KINDS['toy'] = 'tests.runner.toy'; main()"
    )
    path = analysis('value = 2\ntrouble = "slow"')
    with subprocess.Popen([sys.executable, "-c", script, "run", path]) as process:
        wait_for("running")
        cli("db", "prune", expect=0)
        process.kill()
    wait_for("failed")
    assert column(database, SHOWN) == [1]


def test_a_run_reads_one_snapshot_while_a_load_commits(
    database, cli, analysis, tmp_path, monkeypatch
):
    def read_around_a_load(settings, context):
        before = len(context.read("SELECT * FROM clean.tac"))
        load_tac(tmp_path, 2002)
        counts.extend([before, len(context.read("SELECT * FROM clean.tac"))])
        return Outcome({})

    counts, first = [], load_tac(tmp_path, 2001)
    monkeypatch.setattr(toy, "ANALYSIS", replace(toy.ANALYSIS, run=read_around_a_load))
    cli("run", analysis("value = 1"), expect=0)
    assert counts == [1, 1]
    assert scalar(database, "SELECT count(*) FROM clean.tac") == 2
    assert scalar(database, "SELECT input_loads FROM pub.runs") == [first]


def test_a_result_is_out_of_date_once_its_inputs_or_settings_change(cli, analysis, tmp_path):
    path = analysis("value = 1")
    assert not is_up_to_date(read_settings(path))
    cli("run", path, expect=0)
    assert is_up_to_date(read_settings(path))
    assert not is_up_to_date(read_settings(analysis("value = 2")))
    load_tac(tmp_path, 2001)
    assert not is_up_to_date(read_settings(analysis("value = 1")))


def test_prune_keeps_what_is_published(database, cli, analysis):
    for value in (1, 2, 3):
        cli("run", analysis(f"value = {value}"), expect=0)
    cli("run", analysis('value = 4\ntrouble = "input"'), expect=2)
    stored = "SELECT value FROM result.toy ORDER BY 1"
    assert "1, 2, 4" in cli("db", "prune", "--dry-run", expect=0).out
    cli("db", "prune", "--older-than", "1", expect=0)
    assert column(database, stored) == [1, 2, 3]
    cli("db", "prune", "--keep", "2", expect=0)
    assert column(database, stored) == [2, 3]
    cli("db", "prune", "--loads", expect=0)
    assert column(database, stored) == column(database, SHOWN) == [3]
    assert column(database, "SELECT DISTINCT run_id FROM result.run_check") == [3]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("valeu = 1", ', line 2: unknown key "valeu". Did you mean "value"?'),
        (
            "value = 1\n[model]\ndepth = 3",
            'line 4: unknown key "model.depth". Did you mean "depth_m',
        ),
        ('value = "many"', "line 2: value is 'many'; input should be a valid integer"),
        ("", "value is missing"),
        ("value = ", "not valid TOML"),
    ],
)
def test_a_bad_file_is_one_error_and_runs_nothing(database, cli, analysis, tmp_path, keys, message):
    good = tmp_path / "good.toml"
    good.write_text('kind = "toy"\nvalue = 1')
    done = cli("run", good, analysis(keys), expect=2)
    assert message in done.err
    assert done.err.count("\n") == 1
    assert scalar(database, "SELECT count(*) FROM pub.runs") == 0


@pytest.mark.parametrize("kind", list(KINDS))
def test_each_new_file_is_valid_as_printed(cli, tmp_path, kind):
    path = tmp_path / "new.toml"
    path.write_text(cli("new", kind, expect=0).out)
    assert read_settings(path).kind == kind


def test_an_unknown_kind_suggests_the_nearest(cli):
    assert 'Did you mean "effdis"?' in cli("new", "efdis", expect=2).err
