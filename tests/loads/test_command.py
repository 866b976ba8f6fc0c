"""`catchgrid load` as a user and a monitor see it."""

import json

import pytest

from catchgrid.db.connection import open_connection
from catchgrid_etl.load import Options, load_file
from tests.loads.helpers import task1, task2


@pytest.fixture
def files(module_database, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {
        "a.csv": task2({"effort": 1}, {"year": 2011, "effort": 2}),
        "b.csv": task2({"effort": 4}),
        "c.csv": task2({"flag": "KOR", "effort": 8}),
        "bad.csv": task2({"quadrant": 5}),
        "t1.csv": task1({}),
    }.items():
        (tmp_path / name).write_text(text)


@pytest.fixture
def effort(module_database):
    query = "SELECT sum(effort) FROM pub.task2 WHERE dataset = %s"
    return lambda dataset: module_database.execute(query, [dataset]).fetchone()[0]


def test_load_revise_and_undo(files, cli, effort):
    cli("load", "task2", "a.csv", expect=0)
    assert "nothing changed" in cli("load", "task2", "a.csv", expect=0).out
    revised = json.loads(cli("load", "task2", "b.csv", "--json", expect=0).out)
    (receipt,) = revised["files"]
    assert (revised["ok"], receipt["slices_replaced"], effort("default")) == (True, 1, 6)
    assert "restoring 1 earlier slice" in cli("load", "undo", receipt["load_id"], expect=0).out
    assert "undone already" in cli("load", "undo", receipt["load_id"], expect=0).out
    assert effort("default") == 3


def test_a_bad_file_exits_2_with_one_line_and_the_next_is_loaded(files, cli, effort):
    done = cli("load", "task2", "bad.csv", "b.csv", "--dataset", "bad", expect=2)
    assert done.err == (
        'error: bad.csv, line 2: QUADRANT_CODE is "5"; ICCAT quadrants are 1 to 4. '
        "1 of 1 rows is bad, over the limit of 5%. Nothing was loaded.\n"
    )
    assert effort("bad") == 4


def test_replace_all_takes_several_files_as_one_release(files, cli, effort):
    cli("load", "task2", "a.csv", "--dataset", "all", expect=0)
    release = ("load", "task2", "--dataset", "all", "--replace-all", "b.csv")
    cli(*release, "bad.csv", expect=2)
    cli(*release, "c.csv", "--dry-run", expect=0)
    assert effort("all") == 3
    cli(*release, "c.csv", expect=0)
    assert effort("all") == 12


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("tsk2 a.csv", 'Did you mean "task2"?'),
        ("task2 none.csv", "there is no such file"),
        ("task2 .", "is a folder"),
        ("task2 t1.csv", "use `catchgrid load task1`"),
        ("task2 a.csv --append --replace-all", "contradict"),
        ("task2 a.csv --layer zones", "--layer does not apply"),
        ("task2 b.csv --decimal dot", "give one of point, comma"),
        ("undo 99999999999999999999", "There is no load"),
        ("undo a.csv", "is not the number of a load"),
        ("inbox none", "there is no such folder"),
        ("inbox . --replace-all", "does not apply to an inbox"),
    ],
)
def test_wrong_arguments(files, cli, arguments, message):
    assert message in cli("load", *arguments.split(), expect=2).err


def test_a_reader_sees_the_old_data_until_a_load_ends(files, cli, effort):
    cli("load", "task2", "a.csv", "--dataset", "seen", expect=0)
    with open_connection() as loader, loader.transaction():
        load_file(loader, "task2", "b.csv", Options(dataset="seen", mode="replace-all"))
        assert effort("seen") == 3
    assert effort("seen") == 4
