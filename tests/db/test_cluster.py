import os
import pwd
import signal
import socket
import stat
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psycopg
import pytest

from catchgrid.db import programs
from catchgrid.db.cluster import Cluster
from catchgrid.db.connection import URL_VARIABLE


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    made = Cluster(tmp_path_factory.mktemp("a home's name"))
    made.start()
    yield made
    made.stop()


def ask(cluster, query):
    with psycopg.connect(cluster.url()) as connection:
        return connection.execute(query).fetchone()[0]


def test_it_is_private(cluster):
    assert ask(cluster, "SHOW listen_addresses") == "127.0.0.1"
    assert ask(cluster, "SELECT array_agg(auth_method) FROM pg_hba_file_rules") == ["scram-sha-256"]
    assert stat.S_IMODE((cluster.folder / "password").stat().st_mode) == 0o600
    with pytest.raises(psycopg.OperationalError, match="password authentication failed"):
        psycopg.connect(cluster.url(), password="a guess")


def test_the_port_is_remembered_unless_it_is_taken(cluster):
    port = int(ask(cluster, "SHOW port"))
    cluster.stop()
    cluster.start()
    assert int(ask(cluster, "SHOW port")) == port
    cluster.stop()
    with socket.create_server(("127.0.0.1", port)):
        cluster.start()
        assert int(ask(cluster, "SHOW port")) != port


def test_it_comes_back_after_a_crash(cluster):
    ask(cluster, "SELECT lo_create(4242)")
    os.kill(cluster.server_pid(), signal.SIGKILL)
    while cluster.server_pid():
        time.sleep(0.05)
    cluster.start()
    assert ask(cluster, "SELECT oid FROM pg_largeobject_metadata") == 4242


def test_it_is_stopped_and_started_without_its_programs_on_the_path(cluster, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(programs, "_usual_folders", list)
    assert cluster.stop()
    cluster.start()
    assert ask(cluster, "SELECT 1") == 1


def test_a_version_that_has_gone_is_named(cli, tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "PG_VERSION").write_text("10\n")
    monkeypatch.delenv(URL_VARIABLE, raising=False)
    monkeypatch.setenv("CATCHGRID_HOME", str(tmp_path))
    said = cli("status", expect=1).err
    assert f"{tmp_path} is intact, but only PostgreSQL 10" in said
    assert "catchgrid db restore" in said


@pytest.mark.skipif(os.geteuid() != 0, reason="every other test is then an ordinary user's")
def test_it_starts_for_an_ordinary_user():
    # Rights are dropped after the imports, since the checkout may be closed to that user.
    nobody = pwd.getpwnam("nobody")
    script = (
        "import os, sys, pathlib, psycopg; from catchgrid.db.cluster import Cluster\n"
        f"os.setgroups([]); os.setgid({nobody.pw_gid}); os.setuid({nobody.pw_uid})\n"
        "cluster = Cluster(pathlib.Path(sys.argv[1])); cluster.start()\n"
        "print(psycopg.connect(cluster.url()).execute('SELECT 6 * 7').fetchone()); cluster.stop()"
    )
    with tempfile.TemporaryDirectory() as folder:
        os.chown(folder, nobody.pw_uid, nobody.pw_gid)
        command = [sys.executable, "-c", script, str(Path(folder, "home"))]
        assert subprocess.check_output(command, text=True, env={"HOME": folder}) == "(42,)\n"


@pytest.mark.parametrize("form", ["{url}x", "postgresql://me:s3cr@t@127.0.0.1/x", "s3cr@t"])
def test_a_failure_to_connect_does_not_show_the_password(cluster, cli, monkeypatch, form):
    monkeypatch.setenv(URL_VARIABLE, form.format(url=cluster.url()))
    for command in (["status"], ["db", "check"]):
        done = cli(*command)
        assert done.code in (1, 2)
        assert "s3cr" not in done.out + done.err
        assert (cluster.folder / "password").read_text().strip() not in done.out + done.err
