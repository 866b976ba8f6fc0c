"""A database that a release wrote opens whole, in place or from its backup, and can be used."""

import re
import subprocess
from contextlib import contextmanager

import psycopg
import pytest

from catchgrid.db.backup import clients
from tests.databases import Cluster
from tests.release import views
from tests.release.exports import export
from tests.release.releases import recorded_releases

# A backup holds the grants to these roles, but roles themselves belong to the server.
ROLES = ("catchgrid_reader", "catchgrid_analyst", "catchgrid_loader")


@pytest.fixture(scope="module", params=recorded_releases(), ids=str)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def backup(release, tmp_path_factory):
    return release.unpack_backup(tmp_path_factory.mktemp("backup"))


@pytest.fixture(scope="module")
def upgraded_name(server, backup, cli):
    """The name of the release's database on a shared server, after `db upgrade`."""
    with server.copy_of("template0") as name:
        put_in_place(backup, server.url(name))
        cli("db", "upgrade", expect=0)
        yield name


@pytest.fixture
def upgraded(server, upgraded_name):
    """A connection to a copy of the upgraded database, which commands use too."""
    with connected_copy(server, upgraded_name) as connection:
        yield connection


@contextmanager
def connected_copy(server, template):
    """A plain connection to a new database. Unlike catchgrid's own, it sets nothing up."""
    with (
        server.copy_of(template) as name,
        psycopg.connect(server.url(name), autocommit=True) as connection,
    ):
        yield connection


def put_in_place(backup, url):
    """Make an empty database what the release left: its tables, views, functions and grants.

    PostgreSQL's own pg_restore does it, so that none of today's code has a hand in it.
    """
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute("CREATE EXTENSION IF NOT EXISTS postgis")
        for role in ROLES:
            if connection.execute("SELECT to_regrole(%s)", [role]).fetchone() == (None,):
                connection.execute(f"CREATE ROLE {role} NOLOGIN")
        usable = clients("pg_restore", connection.info.server_version // 10_000)
    pg_restore = usable[min(usable)]

    listed = subprocess.run([pg_restore, "--list", backup], capture_output=True, check=True)
    # Every database has the schema `public` already, and PostGIS's table may be a superuser's.
    theirs = (b" SCHEMA - public ", b" spatial_ref_sys ")
    entries = [line for line in listed.stdout.splitlines() if not any(t in line for t in theirs)]
    contents = backup.with_suffix(".list")
    contents.write_bytes(b"\n".join(entries))
    options = ["--no-owner", "--single-transaction", f"--use-list={contents}", f"--dbname={url}"]
    subprocess.run([pg_restore, *options, backup], check=True)


def assert_whole(connection, release):
    differences = views.differences(connection, release.read("views.json"))
    if differences:
        heading = f"The database of release {release} is not whole:"
        pytest.fail("\n".join([heading, *differences]), pytrace=False)


def assert_up_to_date(cli):
    """`db check` finds today's tables and views, and misses only the cells that were cut out."""
    report = cli("db", "check").out
    assert re.findall(r"^FAILED (.+?):", report, re.MULTILINE) == ["geography"], report


def test_every_view_is_whole_after_an_upgrade_in_place(release, upgraded, cli):
    assert_whole(upgraded, release)
    assert_up_to_date(cli)


def test_the_catch_keeps_its_ids_and_the_views_that_users_built_on_it(server, backup, cli):
    with connected_copy(server, "template0") as connection:
        put_in_place(backup, server.url(connection.info.dbname))
        # Runs that write at the same time leave gaps in each other's ids.
        connection.execute("DELETE FROM result.catch_grid WHERE id % 7 = 0")
        connection.execute("CREATE VIEW public.mine AS SELECT * FROM result.catch_grid")
        connection.execute("CREATE VIEW public.mapped AS SELECT * FROM pub.catch_map_annual")
        queries = [f"SELECT * FROM public.{view} ORDER BY id" for view in ("mine", "mapped")]
        before = [connection.execute(query).fetchall() for query in queries]
        assert all(before)

        cli("db", "upgrade", expect=0)

        assert [connection.execute(query).fetchall() for query in queries] == before
        next_id = "SELECT nextval(pg_get_serial_sequence('result.catch_block', 'first_id'))"
        assert connection.execute(next_id).fetchone()[0] > before[0][-1][1]


def test_every_view_is_whole_after_a_restore(release, backup, server, cli):
    with connected_copy(server, "template0") as connection:
        cli("db", "restore", backup, expect=0)
        assert_whole(connection, release)
        assert_up_to_date(cli)


def test_the_private_cluster_upgrades_itself(release, backup, cli, tmp_path, monkeypatch):
    monkeypatch.delenv("CATCHGRID_DATABASE_URL", raising=False)
    monkeypatch.setenv("CATCHGRID_HOME", str(tmp_path))
    cluster = Cluster(tmp_path)
    cluster.start()
    try:
        put_in_place(backup, cluster.url())
        cli("status", expect=0)
        with psycopg.connect(cluster.url(), autocommit=True) as connection:
            assert_whole(connection, release)
        assert_up_to_date(cli)
    finally:
        cluster.stop()


def test_a_reader_keeps_every_view_but_the_confidential_ones(release, upgraded):
    may_read = "SELECT has_table_privilege('catchgrid_reader', %s, 'SELECT')"
    for view in release.read("views.json"):
        (allowed,) = upgraded.execute(may_read, [f"pub.{view}"]).fetchone()
        assert allowed == (not view.startswith("confidential_")), view


def test_a_reader_keeps_an_old_index_but_not_its_levels_or_its_logbooks_name(upgraded):
    index = "SELECT * FROM pub.cpue_index ORDER BY 1, 2, 3, 4"
    whole = upgraded.execute(index).fetchall()
    upgraded.execute("SET ROLE catchgrid_reader")
    assert upgraded.execute(index).fetchall() == whole
    assert upgraded.execute("SELECT FROM pub.cpue_effect").rowcount == 0
    assert upgraded.execute("SELECT FROM pub.checks WHERE code = 'shares-unknown'").rowcount
    for view in ("checks", "screening", "loads", "load_checks"):
        named = f"SELECT FROM pub.{view} v WHERE v::text LIKE '%logbook.csv%'"
        assert upgraded.execute(named).rowcount == 0, view


def test_status_lists_the_old_analyses(release, upgraded, cli):
    words = cli("status", expect=0).out.split()
    for analysis in release.read("history.json")["analyses"]:
        assert analysis in words


def test_the_old_runs_can_be_reported(release, upgraded, cli, tmp_path):
    # One of each kind, since a report takes seconds to draw.
    analyses = release.read("history.json")["analyses"]
    one_of_each_kind = {kind: analysis for analysis, kind in analyses.items()}
    for analysis in one_of_each_kind.values():
        page = tmp_path / f"{analysis}.html"
        cli("report", analysis, "--out", page, expect=0)
        assert analysis in page.read_text("utf-8")


def test_the_old_runs_export_in_every_released_format(release, upgraded, cli, tmp_path):
    for analysis, formats in release.read("history.json")["exports"].items():
        for file_format, released_files in formats.items():
            finished, written = export(cli, analysis, file_format, tmp_path)
            assert finished.code == 0, f"{analysis} as {file_format}: {finished.err}"
            lost = set(released_files) - set(written)
            assert not lost, f"{analysis} as {file_format} no longer writes {sorted(lost)}"


def test_a_new_load_and_run_build_on_the_old_data(release, upgraded, cli, tmp_path, monkeypatch):
    release.unpack_inputs(tmp_path)
    monkeypatch.chdir(tmp_path)
    effort_before = raised_effort(upgraded)

    # Ten times the catch, raised with the Task II that the release loaded, is ten times the effort.
    cli("load", "task1", "task1_mistaken.csv", expect=0)
    cli("run", "effdis.toml", "--jobs", "1", expect=0)

    assert raised_effort(upgraded) == pytest.approx(10 * effort_before, rel=0.1)


def test_undoing_an_old_load_brings_back_the_one_it_replaced(upgraded, cli):
    in_force = "SELECT id FROM pub.loads WHERE kind = 'task1' AND status = 'current'"
    (load_id,) = upgraded.execute(in_force).fetchone()
    catch_before = task1_catch(upgraded)

    cli("load", "undo", load_id, expect=0)

    # The provisional file held nine tenths of the catch.
    assert task1_catch(upgraded) == pytest.approx(0.9 * catch_before, rel=1e-4)


def raised_effort(connection):
    return connection.execute("SELECT sum(raised_effort) FROM pub.effort_annual").fetchone()[0]


def task1_catch(connection):
    return connection.execute("SELECT sum(tonnes) FROM pub.task1").fetchone()[0]
