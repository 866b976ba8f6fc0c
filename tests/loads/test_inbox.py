import json
import os
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from catchgrid.db.connection import open_connection
from catchgrid_etl.load import Options, inbox, load_file, undo
from tests.loads.helpers import IOTC_CATCH, IOTC_EFFORT, task1, task2
from tests.reader.helpers import zipped


def drop(folder, name, text, age_s=600):
    path = folder / name
    path.write_text(text)
    os.utime(path, (time.time() - age_s,) * 2)
    return path


def sweep(connection, folder, quiet_s=0, **options):
    receipts = inbox.load_inbox(connection, folder, Options(**options), quiet_s)
    return {Path(receipt.file).name: receipt.status for receipt in receipts}


def snapshot(folder):
    return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in folder.iterdir()}


def test_each_kind_is_told_from_its_header_and_a_bad_file_stops_nothing(
    module_database, cli, tmp_path
):
    drop(tmp_path, "bad.csv", task2({"quadrant": 5}), age_s=900)
    drop(tmp_path, "unknown.csv", "name,colour\nx,red\n", age_s=900)
    drop(tmp_path, "1.csv", task1({}))
    drop(tmp_path, "2.csv", task2({}))
    drop(tmp_path, "3.csv", "year,species,tac_t\n2010,FLT,3000\n")
    drop(tmp_path, "4.csv", "date,species,kg,price\n2010-01-31,FLT,30,4.5\n")
    drop(tmp_path, "5.csv", "vessel,date,lon,lat,kg_FLT\nA,2010-01-31,151,-37,40\n")
    before = snapshot(tmp_path)
    command = ("load", "inbox", tmp_path, "--json", "--dataset", "kinds")
    first = json.loads(cli(*command, expect=2).out)
    assert [(each["kind"], each["status"]) for each in first["files"]] == [
        *[(None, "failed")] * 2,
        *((kind, "loaded") for kind in ("task1", "task2", "tac", "market", "logbook")),
    ]
    assert not first["ok"]
    assert snapshot(tmp_path) == before
    (tmp_path / "bad.csv").unlink()
    (tmp_path / "unknown.csv").unlink()
    second = json.loads(cli(*command, expect=0).out)
    assert (second["ok"], {each["status"] for each in second["files"]}) == (True, {"unchanged"})


def test_a_revision_comes_after_what_it_revises_and_stays(desk):
    drop(desk.folder, "z-first.csv", task2({"effort": 1}), age_s=900)
    drop(desk.folder, "a-revised.csv", task2({"effort": 2}))
    for _ in range(2):
        sweep(desk.connection, desk.folder)
        assert desk.value("SELECT effort FROM pub.task2 WHERE dataset = 'default'") == 2


def test_an_undone_file_is_not_loaded_again(desk):
    drop(desk.folder, "a.csv", task2({}))
    sweep(desk.connection, desk.folder)
    undo(desk.connection, desk.value("SELECT max(id) FROM pub.loads"))
    assert sweep(desk.connection, desk.folder) == {"a.csv": "unchanged"}


def test_files_on_their_way_wait_and_clutter_is_skipped(desk):
    drop(desk.folder, "a.csv.part", task2({}))
    drop(desk.folder, "recent.csv", task2({}), age_s=30)
    drop(desk.folder, "begun.csv", "")
    drop(desk.folder, "abandoned.csv", "", age_s=7200)
    drop(desk.folder, "README.txt", "Put files here.")
    drop(desk.folder, "~$lock.xlsx", "x")
    (desk.folder / "done").mkdir()
    assert sweep(desk.connection, desk.folder, quiet_s=60) == {
        **dict.fromkeys(["a.csv.part", "recent.csv", "begun.csv"], "waiting"),
        **dict.fromkeys(["README.txt", "done"], "skipped"),
        "abandoned.csv": "failed",
    }


def test_a_growing_file_waits(desk, monkeypatch):
    drop(desk.folder, "a.csv", task2({}), age_s=0)
    monkeypatch.setattr(inbox, "_WATCH_S", 600)
    monkeypatch.setattr(
        inbox.time, "sleep", lambda _: desk.save(task2({}, {"year": 2011}), "a.csv")
    )
    assert sweep(desk.connection, desk.folder) == {"a.csv": "waiting"}


@pytest.mark.skipif(not Path("/proc/self/fd").exists(), reason="needs Linux's list of open files")
def test_a_stalled_writer_is_waited_for(desk):
    with drop(desk.folder, "a.csv", task2({})).open("a"):
        assert sweep(desk.connection, desk.folder) == {"a.csv": "waiting"}
    assert sweep(desk.connection, desk.folder) == {"a.csv": "loaded"}


def test_a_map_beside_a_file_is_used(desk):
    drop(desk.folder, "tows.csv", "boat,yr,POP\n7,2010,40\n")
    drop(desk.folder, "tows.toml", 'species = ["POP"]\n[columns]\nvessel = "boat"\nyear = "yr"\n')
    assert sweep(desk.connection, desk.folder) == {"tows.csv": "loaded", "tows.toml": "skipped"}


def test_a_map_that_comes_after_its_file_is_not_passed_over_in_silence(desk):
    def warnings():
        receipts = inbox.load_inbox(desk.connection, desk.folder, Options(), 0)
        return {Path(receipt.file).name: receipt.warnings for receipt in receipts}

    drop(desk.folder, "task1.csv", task1({}))
    sales = drop(desk.folder, "sales.csv", "date,species,kg,price\n2010-01-31,FLT,30,4.5\n")
    sweep(desk.connection, desk.folder)
    late_map = drop(desk.folder, "map.toml", '[units]\nprice = "per_lb"\n')
    assert "was not read with map.toml" in warnings()["sales.csv"][0]
    assert warnings()["task1.csv"] == []
    load_file(desk.connection, "market", sales, Options(map=late_map))
    assert warnings()["sales.csv"] == []


def test_an_archive_is_loaded_only_if_its_tables_go_together(desk):
    desk.save(zipped({"EF.csv": IOTC_EFFORT, "CA.csv": IOTC_CATCH}), "iotc.zip")
    desk.save(zipped({"1.csv": task1({}), "2.csv": task2({})}), "mixed.zip")
    assert sweep(desk.connection, desk.folder) == {"iotc.zip": "loaded", "mixed.zip": "failed"}


def test_a_file_that_the_database_refuses_stops_nothing(desk):
    desk.connection.execute("ALTER TABLE raw.task1_row ADD CHECK (tonnes <> 13)")
    drop(desk.folder, "a.csv", task1({"catch": 13}), age_s=900)
    drop(desk.folder, "b.csv", task1({"catch": 14}))
    assert sweep(desk.connection, desk.folder) == {"a.csv": "failed", "b.csv": "loaded"}


def test_two_at_once_load_each_file_once(module_database, tmp_path):
    for year in range(2001, 2006):
        drop(tmp_path, f"{year}.csv", task2({"year": year}))

    def run(_):
        with open_connection() as connection:
            return sweep(connection, tmp_path, dataset="twice", mode="append").values()

    with ThreadPoolExecutor(2) as pool:
        statuses = sorted(status for each in pool.map(run, range(2)) for status in each)
    assert statuses == ["loaded"] * 5 + ["unchanged"] * 5
    count = "SELECT count(*) FROM pub.task2 WHERE dataset = 'twice'"
    assert module_database.execute(count).fetchone() == (5,)


def test_then_reruns_only_analyses_whose_inputs_changed(module_database, cli, tmp_path):
    folder = tmp_path / "in"
    folder.mkdir()
    analysis = drop(
        tmp_path,
        "index.toml",
        'kind = "cpue"\nname = "index"\ndataset = "then"\nspecies = "FLT"\n'
        'family = "lognormal"\nformula = "factor(year)"\n',
    )

    def shots(*years):
        rows = (f"V{n % 4},{year}-01-{n:02},2,{n * 7}\n" for year in years for n in range(1, 29))
        return "vessel,date,duration_h,kg_FLT\n" + "".join(rows)

    def outcome():
        command = ("load", "inbox", folder, "--dataset", "then", "--then", analysis, "--json")
        return json.loads(cli(*command, "--jobs", 1, expect=0).out)["analyses"][0]["status"]

    drop(folder, "a.csv", shots(2001, 2002, 2003))
    assert [outcome(), outcome()] == ["ran", "unchanged"]
    drop(folder, "other-kind.csv", task1({}))
    assert outcome() == "unchanged"
    drop(folder, "b.csv", shots(2004))
    assert outcome() == "ran"
    years = "SELECT max(year) FROM pub.cpue_index WHERE analysis = 'index'"
    assert module_database.execute(years).fetchone() == (2004,)
