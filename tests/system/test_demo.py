"""The whole demo, run from a built wheel, and what must hold of a database as full as that."""

import hashlib
import os
import secrets
import threading
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import psycopg
import pytest

from catchgrid.database import connect
from catchgrid.db.cluster import Cluster, home
from catchgrid.db.connection import URL_VARIABLE
from catchgrid.kinds import simulated_kinds
from catchgrid_etl.postgres import column, scalar
from tests.databases import published
from tests.system.installing import CHECKOUT, pip, run_installed
from tests.system.tutorials import follow

READERS = 8
EFFORT = """
    SELECT (SELECT sum(raised_effort::numeric) FROM pub.effort_annual),
        (SELECT sum(raised_effort::numeric) FROM pub.effort_grid WHERE month = 1),
        (SELECT count(*) FROM pub.catch_grid WHERE month = 1),
        (SELECT id FROM pub.runs WHERE published AND kind = 'effdis')
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    pip("wheel", "--wheel-dir", folder, CHECKOUT)
    pip("install", "--target", folder / "site", *folder.glob("*.whl"))
    return folder / "site"


@pytest.fixture(scope="module")
def demo(module_database, site):
    run_installed(site, "demo")
    return module_database


def url_of(cli, role):
    name = f"{role}{secrets.token_hex(4)}"
    cli("db", "add-user", name, "--role", role, expect=0)
    return cli("db", "url", "--user", name, expect=0).out.strip()


def test_the_python_tutorial_runs_from_the_wheel(site, database, tmp_path):
    assert follow("logbook-index.md", tmp_path, site) == []


def test_the_demo_publishes_every_kind_of_analysis(demo, cli):
    kinds = set(column(demo, "SELECT kind FROM pub.runs WHERE published"))
    assert kinds == set(simulated_kinds()) >= {"effdis", "cpue", "targeting", "stock"}
    assert column(demo, "SELECT detail FROM pub.checks WHERE status = 'fail'") == []
    # Only the effort fishery and the contracting fleet have faults that results cannot shake off.
    warned = demo.execute("SELECT subject, code FROM pub.checks WHERE NOT passed ORDER BY 2")
    assert warned.fetchall() == [
        ("SIM-E", "borrowed"),
        ("grid", "cells-withheld"),
        ("index", "choice-of-place-shifts"),
        ("SIM-C", "converted-effort"),
    ]
    cli("db", "check", expect=0)


def test_a_backup_restores_into_an_empty_cluster(demo, cli, tmp_path, monkeypatch):
    before, backup = published(demo), tmp_path / "a backup.dump"
    assert sum(rows > 0 for _, rows, _ in before.values()) > 50
    cli("db", "backup", backup, expect=0)
    digest = hashlib.sha256(backup.read_bytes()).digest()
    assert "exists already" in cli("db", "backup", backup, expect=2).err
    assert "never overwrites" in cli("db", "restore", backup, expect=2).err
    assert hashlib.sha256(backup.read_bytes()).digest() == digest
    assert backup.stat().st_mode & 0o077 == 0
    cut = tmp_path / "cut.dump"
    cut.write_bytes(backup.read_bytes()[: backup.stat().st_size // 4])

    monkeypatch.delenv(URL_VARIABLE)
    monkeypatch.setenv("CATCHGRID_HOME", str(tmp_path / "home"))
    try:
        assert "damaged" in cli("db", "restore", cut, expect=2).err
        cli("db", "restore", backup, expect=0)
        cli("db", "check", expect=0)
        with connect() as restored:
            assert published(restored) == before
    finally:
        Cluster(home()).stop()


def test_readers_see_the_old_result_or_the_new_through_a_rerun(demo, cli, tmp_path):
    name, dataset, first_year = demo.execute(
        "SELECT analysis, dataset, min(year) FROM pub.runs JOIN pub.effort_annual USING (analysis) "
        "GROUP BY 1, 2"
    ).fetchone()
    analysis = tmp_path / "again.toml"
    analysis.write_text(
        f'kind = "effdis"\nname = "{name}"\ndataset = "{dataset}"\ngear = "LL"\n'
        f'years = "{first_year}-{first_year + 2}"\n'
    )
    reader, loader = url_of(cli, "reader"), url_of(cli, "loader")
    started, finished = threading.Barrier(READERS + 1, timeout=60), threading.Event()

    def watch():
        with psycopg.connect(reader, autocommit=True) as connection:
            seen = {connection.execute(EFFORT).fetchone()}
            started.wait()
            while not finished.wait(0.2):
                seen.add(connection.execute(EFFORT).fetchone())
            return seen | {connection.execute(EFFORT).fetchone()}

    old = demo.execute(EFFORT).fetchone()
    with ThreadPoolExecutor(READERS) as pool, psycopg.connect(reader) as idle:
        # As QGIS does, one reader keeps a transaction open throughout.
        idle.execute(EFFORT)
        watchers = [pool.submit(watch) for _ in range(READERS)]
        try:
            started.wait()
            with mock.patch.dict(os.environ, {URL_VARIABLE: loader}):
                cli("run", analysis, "--jobs", 1, expect=0)
        finally:
            finished.set()
    new = demo.execute(EFFORT).fetchone()
    assert all(after != earlier for after, earlier in zip(new, old, strict=True))
    assert [watcher.result() for watcher in watchers] == [{old, new}] * READERS
    assert scalar(demo, "SELECT count(*) FROM pub.runs WHERE kind = 'effdis'") == 2
