"""An owner who is no superuser, with PostGIS in a schema of its own, as hosted servers have it."""

import gzip
import os
import secrets
from pathlib import Path

import psycopg
import pytest

from catchgrid.database import connect
from catchgrid.db import programs
from catchgrid.db.connection import URL_VARIABLE, database_url
from catchgrid.db.users import GROUPS
from catchgrid_etl.postgres import column, scalar
from tests.databases import Server

# Not on the search path, and in need of quotes.
ELSEWHERE = """
CREATE SCHEMA "Our GIS"; GRANT USAGE ON SCHEMA "Our GIS" TO PUBLIC;
CREATE EXTENSION postgis SCHEMA "Our GIS"
"""
RELEASED = Path(__file__).parents[1] / "release" / "0.1.0-e0e14ce" / "backup.dump.gz"
IN_POLYGON = """
SELECT round(sum(raised_effort)) FROM pub.runs,
    pub.effort_in_polygon(analysis, ST_MakeEnvelope(-180, -90, 180, 90, 4326))
WHERE kind = 'effdis' AND published GROUP BY analysis ORDER BY analysis
"""
IN_ALL = "SELECT round(sum(raised_effort)) FROM pub.effort_grid GROUP BY analysis ORDER BY analysis"


@pytest.fixture(scope="module")
def plain(server):
    server.template()  # which makes the roles
    return Server(server.admin_url, as_plain_owner=True)


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    """A backup that a superuser made, with PostGIS in `public`."""
    path = tmp_path_factory.mktemp("released") / "backup.dump"
    path.write_bytes(gzip.decompress(RELEASED.read_bytes()))
    return path


@pytest.fixture(scope="module")
def hosted(plain, released, cli):
    with plain.copy_of("template0", before=ELSEWHERE):
        cli("db", "restore", released, expect=0)
        with connect() as connection:
            yield connection


def test_functions_and_qgis_find_postgis(hosted, cli, tmp_path, monkeypatch):
    assert scalar(hosted, "SHOW is_superuser") == "off"
    monkeypatch.setenv("PGSERVICEFILE", str(tmp_path / "services"))
    cli("qgis", "--out", tmp_path / "map.qgz", expect=0)
    with psycopg.connect(service="catchgrid", password=hosted.info.password) as qgis:
        assert column(qgis, IN_POLYGON) == column(qgis, IN_ALL) != []


def test_a_new_database_is_set_up_around_postgis(plain, cli):
    with plain.copy_of("template0", before=ELSEWHERE) as name:
        plain.execute(f"CREATE SCHEMA AUTHORIZATION {plain.owner}", name)  # first on its path
        plain.execute('REVOKE USAGE ON SCHEMA "Our GIS" FROM PUBLIC', name)
        mend = cli("db", "upgrade", expect=1).err.split("`")[1]
        plain.execute(mend, name)
        cli("db", "upgrade", expect=0)
        cli("db", "check", expect=0)


def test_the_owners_backup_restores_where_postgis_is_in_public(hosted, plain, cli, tmp_path):
    cli("db", "backup", tmp_path / "backup", expect=0)
    with plain.copy_of("template0"):
        cli("db", "restore", tmp_path / "backup", expect=0)
        with connect() as restored:
            assert column(restored, IN_POLYGON) == column(hosted, IN_ALL)
        # Coordinate systems of one's own are the one thing that such an owner cannot restore.
        own = "INSERT INTO spatial_ref_sys (srid) VALUES (990001)"
        plain.execute(own, psycopg.conninfo.conninfo_to_dict(database_url())["dbname"])
        cli("db", "backup", tmp_path / "with", expect=0)
    with plain.copy_of("template0"):
        assert "SRID 990001" in cli("db", "restore", tmp_path / "with", expect=0).err


def test_a_newer_pg_dumps_backup_is_not_called_damaged(hosted, released, plain, cli, tmp_path):
    content = bytearray(released.read_bytes())
    content[6] = 99  # the minor version of the format
    start = content.rindex(b"\0\0\x0015.", 0, 200) + 3
    content[start : start + 2] = b"99"
    (tmp_path / "newer").write_bytes(content)
    with plain.copy_of("template0"):
        assert "made by PostgreSQL 99" in cli("db", "restore", tmp_path / "newer", expect=1).err
        assert "not a backup" in cli("db", "restore", __file__, expect=2).err


def test_client_programs_are_found_under_program_files(tmp_path, monkeypatch):
    program = tmp_path / "PostgreSQL" / "97" / "bin" / "pg_dump.exe"
    program.parent.mkdir(parents=True)
    program.write_text("#!/bin/sh\nprintf 'pg_dump (PostgreSQL) 97beta1\\r\\n'\n")
    program.chmod(0o755)
    monkeypatch.setenv("PROGRAMFILES", str(tmp_path))
    assert programs.installed("pg_dump")[97] == program


def test_the_advice_on_adding_logins_works(hosted, plain, cli, monkeypatch):
    name = f"gis{secrets.token_hex(4)}"
    is_strict = hosted.info.server_version >= 16_00_00
    if is_strict:
        plain.execute(f"REVOKE {', '.join(GROUPS)} FROM {plain.owner} CASCADE")
        plain.execute(cli("db", "add-user", name, expect=1).err.split("`")[1])
        assert "superuser's login" in cli("db", "add-user", name, "--role", "owner", expect=1).err
    cli("db", "add-user", name, "--role", "analyst", expect=0)
    assert "another name" in cli("db", "add-user", plain.owner, "--update", expect=2).err

    # What the owner has granted, a superuser takes away.
    monkeypatch.setenv(URL_VARIABLE, plain.superuser_url(hosted.info.dbname))
    cli("db", "add-user", name, "--role", "reader", "--update", expect=0)
    assert not scalar(hosted, "SELECT pg_has_role(%s, 'catchgrid_analyst', 'MEMBER')", [name])

    os.environ[URL_VARIABLE] = cli("db", "url", "--user", name, expect=0).out.strip()
    refused = cli("db", "upgrade", expect=1).err
    assert f'Run it as the owner, "{plain.owner}"' in refused
    assert refused.count("\n") == 1


def test_a_second_owners_upgrade_leaves_all_to_the_first(hosted, plain, cli, monkeypatch):
    name = f"deputy{secrets.token_hex(4)}"
    monkeypatch.setenv(URL_VARIABLE, plain.superuser_url(hosted.info.dbname))
    cli("db", "add-user", name, "--role", "owner", expect=0)
    os.environ[URL_VARIABLE] = cli("db", "url", "--user", name, expect=0).out.strip()
    hosted.execute("DROP VIEW pub.tac CASCADE")
    cli("db", "upgrade", expect=0)
    owners = "SELECT DISTINCT viewowner FROM pg_views WHERE schemaname = 'pub'"
    assert column(hosted, owners) == [plain.owner]
