"""Servers as people have them: set up otherwise than the private cluster is."""

import os
import secrets
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from catchgrid.database import connect
from catchgrid.db import postgres, schema
from catchgrid.db.connection import URL_VARIABLE, database_url
from catchgrid.db.frames import read_frame
from catchgrid_etl.postgres import column, scalar


def test_an_encoding_that_will_not_do_is_named(server, cli):
    name = f"catchgrid_test_{secrets.token_hex(6)}"
    server.execute(f"CREATE DATABASE {name} TEMPLATE template0 ENCODING 'SQL_ASCII' LOCALE 'C'")
    try:
        with server.using(name):
            checked = cli("db", "check", expect=1).out
            assert "encoding is SQL_ASCII" in checked
            assert "db upgrade" not in checked
            assert "encoding is SQL_ASCII" in cli("db", "upgrade", expect=1).err
    finally:
        server.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.mark.parametrize("style", ["SQL, DMY", "German", "Postgres, MDY"])
def test_values_are_read_alike_whatever_the_logins_settings(module_database, monkeypatch, style):
    monkeypatch.setenv("PGDATESTYLE", style)
    monkeypatch.setenv("PGOPTIONS", "-c extra_float_digits=-9 -c search_path=")
    query = (
        "SELECT make_date(2001, 2, 3) AS day, make_timestamptz(2001, 2, 3, 4, 5, 6, 'UTC') AS at, "
        "ST_X(ST_Point(1 / 3::float8, 0)) AS third"
    )
    with connect() as connection:
        for day, moment, third in (
            read_frame(connection, query).iloc[0],
            connection.execute(query).fetchone(),
        ):
            assert (day.month, day.day, moment.timestamp(), third) == (2, 3, 981173106, 1 / 3)


def test_windows_line_ends_make_no_difference(database, cli, tmp_path, monkeypatch):
    for name in ("sql", "migrations"):
        shutil.copytree(schema.packaged(name), tmp_path / name)
    for path in [*tmp_path.rglob("*.sql"), tmp_path / "sql" / "order.txt"]:
        path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    monkeypatch.setattr(schema, "packaged", lambda name: tmp_path / name)
    assert schema.state(database) == "current"
    cli("db", "upgrade", expect=0)
    assert column(database, r"SELECT code FROM ref.code WHERE code ~ '\r'") == []


@contextmanager
def pgbouncer(program, **settings):
    """Put a pooler before the database in use, and yield its address."""
    parts = conninfo_to_dict(database_url())
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    account = postgres.service_account()
    with tempfile.TemporaryDirectory() as folder:
        if account:
            os.chown(folder, account.pw_uid, account.pw_gid)
        Path(folder, "users").write_text(f'"{parts["user"]}" "{parts["password"]}"\n')
        lines = [
            f"[databases]\n* = host={parts['host']} port={parts['port']}\n[pgbouncer]",
            f"listen_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =",
            f"auth_type = scram-sha-256\nauth_file = {folder}/users",
            *(f"{key} = {value}" for key, value in settings.items()),
        ]
        Path(folder, "ini").write_text("\n".join(lines) + "\n")
        url = make_conninfo(database_url(), host="127.0.0.1", port=port)
        user = account.pw_uid if account else None
        with subprocess.Popen([program, "--quiet", f"{folder}/ini"], user=user) as pooler:
            try:
                while psycopg.pq.PGconn.ping(url.encode()) != psycopg.pq.Ping.OK:
                    assert pooler.poll() is None
                    time.sleep(0.05)
                yield url
            finally:
                pooler.kill()


@pytest.mark.parametrize(
    ("mode", "in_turn", "status"), [("session", 0, 0), ("transaction", 0, 1), ("transaction", 1, 1)]
)
def test_a_pooler_must_keep_sessions(module_database, cli, monkeypatch, mode, in_turn, status):
    program = shutil.which("pgbouncer") or shutil.which("/usr/sbin/pgbouncer")
    if not program:
        pytest.skip("needs pgbouncer")
    with pgbouncer(program, pool_mode=mode, server_round_robin=in_turn) as url:
        # Two sessions wait in the pool, as on a server in use.
        with psycopg.connect(url) as one, psycopg.connect(url) as other:
            one.execute("SELECT")
            other.execute("SELECT")
        monkeypatch.setenv(URL_VARIABLE, url)
        assert ("transaction mode" in cli("db", "check", expect=status).out) == bool(status)
        refused = cli("db", "prune", "--dry-run", expect=status).err
        assert ("transaction mode" in refused) == bool(status)
        # Reading holds no lock, so any pooler will do.
        assert "Nothing is loaded" in cli("status", expect=0).out
        assert cli("sql", "SELECT count(*) FROM pub.runs", expect=0).out == "count\n0\n"


def test_qgis_is_given_the_clients_certificate_and_options(
    module_database, cli, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PGSERVICEFILE", str(tmp_path / "services"))
    monkeypatch.setenv("PGSSLKEY", "me.key")
    more = {"sslcert": "me.crt", "sslpassword": "s3cret", "options": "-c work_mem=5MB"}
    monkeypatch.setenv(URL_VARIABLE, make_conninfo(database_url(), sslmode="disable", **more))
    cli("qgis", expect=0)
    entry = (tmp_path / "services").read_text()
    assert f"sslcert={tmp_path}/me.crt\n" in entry
    assert f"sslkey={tmp_path}/me.key\n" in entry
    assert "password" not in entry
    with psycopg.connect(service="catchgrid", password=module_database.info.password) as opened:
        assert scalar(opened, "SHOW work_mem") == "5MB"
