import io
import os
import secrets
from contextlib import contextmanager
from unittest import mock

import psycopg
import pytest
from psycopg import sql
from psycopg.errors import InsufficientPrivilege

from catchgrid.db.connection import URL_VARIABLE, database_url
from catchgrid.db.users import saved_url
from catchgrid_etl.postgres import column, scalar

RELATIONS = """
    SELECT oid::regclass::text FROM pg_class
    WHERE relnamespace::regnamespace::text = ANY(%s) AND relkind IN ('r', 'v', 'm', 'p')
"""


@pytest.fixture(scope="module")
def login(module_database, cli):
    """Add a login with a role. Within the block, commands use it too."""
    # A copy of a database does not inherit the rights on the database itself.
    cli("db", "upgrade", expect=0)

    @contextmanager
    def logged_in(role):
        name = f"{role} \"'; {secrets.token_hex(4)}"
        cli("db", "add-user", name, "--role", role, expect=0)
        url = cli("db", "url", "--user", name, expect=0).out.strip()
        with (
            mock.patch.dict(os.environ, {URL_VARIABLE: url}),
            psycopg.connect(url, autocommit=True) as connection,
        ):
            assert scalar(connection, "SELECT current_user") == name
            yield connection

    return logged_in


def allowed(connection, statements):
    """Those of the statements that are not refused for want of rights."""
    passed = []
    for statement in statements:
        try:
            with connection.transaction(force_rollback=True):
                connection.execute(statement)
            passed.append(statement)
        except InsufficientPrivilege:
            pass
    return passed


def test_a_reader_sees_pub_and_no_other_schema(module_database, login):
    hidden = column(module_database, RELATIONS, [["ref", "raw", "clean", "result"]])
    published = column(module_database, RELATIONS, [["pub"]])
    secret = [name for name in published if name.startswith("pub.confidential_")]
    assert len(hidden) > 50
    assert "pub.confidential_shot" in secret
    selects = {name: f"SELECT * FROM {name} LIMIT 1" for name in [*hidden, *published]}
    with login("reader") as reader:
        assert allowed(reader, selects.values()) == [
            selects[name] for name in published if name not in secret
        ]
    with login("analyst") as analyst:
        assert allowed(analyst, selects.values()) == [selects[name] for name in published]


@pytest.mark.parametrize("role", ["reader", "analyst"])
def test_readers_and_analysts_can_change_nothing(module_database, login, role):
    schemas = ["ref", "raw", "clean", "result", "pub", "public"]
    tables = column(module_database, f"{RELATIONS} AND relkind = 'r'", [schemas])
    procedures = column(
        module_database,
        "SELECT oid::regprocedure::text FROM pg_proc WHERE prokind = 'p' AND pronargs = 0",
    )
    writes = [
        *(f"DELETE FROM {name}" for name in tables),
        *(f"TRUNCATE {name} CASCADE" for name in tables),
        *(f"INSERT INTO {name} DEFAULT VALUES" for name in tables),
        *(f"CREATE TABLE {name}.mine ()" for name in schemas),
        *(f"CALL {name}" for name in procedures),
        "CREATE SCHEMA mine",
        "CREATE TEMPORARY TABLE mine ()",
        "DROP VIEW pub.runs CASCADE",
        "COMMENT ON VIEW pub.runs IS ''",
        "CREATE ROLE mine",
        "SET ROLE catchgrid_loader",
        "SELECT lo_create(0)",
    ]
    with login(role) as connection:
        assert allowed(connection, writes) == []
        writable = f"{RELATIONS} AND has_table_privilege(oid, 'INSERT, UPDATE, DELETE, TRUNCATE')"
        assert column(connection, writable, [schemas]) == []


def test_no_function_lends_a_reader_the_power_to_write(module_database):
    lenders = module_database.execute(
        "SELECT proname, provolatile = 'v' "
        "AND has_schema_privilege('catchgrid_reader', pronamespace, 'USAGE'), proconfig::text "
        "FROM pg_proc WHERE prosecdef AND pronamespace <> 'public'::regnamespace"
    ).fetchall()
    assert lenders
    assert [name for name, can_write, _ in lenders if can_write] == []
    assert [name for name, _, settings in lenders if "search_path" not in (settings or "")] == []


def test_a_loader_loads_and_undoes_but_cannot_alter_tables(login, cli, tmp_path):
    path = tmp_path / "tac.csv"
    path.write_text("year,species,tac_t\n2001,FLT,100\n")
    with login("loader") as loader:
        cli("load", "tac", path, expect=0)
        assert scalar(loader, "SELECT tac_t FROM pub.tac") == 100
        cli("load", "undo", scalar(loader, "SELECT max(id) FROM pub.loads"), expect=0)
        assert scalar(loader, "SELECT count(*) FROM pub.tac") == 0
        assert allowed(loader, ["DROP TABLE raw.load CASCADE", "CREATE TABLE pub.mine ()"]) == []
        assert "not added" in cli("db", "add-user", "friend", expect=1).err
    with login("reader"):
        assert "permission denied" in cli("load", "tac", path, expect=1).err
        cli("status", expect=0)
        cli("db", "check", expect=0)


def test_no_password_is_printed(module_database, cli, monkeypatch):
    name, given = f"gis{secrets.token_hex(4)}", "a p@ss'word"
    done = [cli("db", "add-user", name, expect=0)]
    generated = psycopg.conninfo.conninfo_to_dict(saved_url(database_url(), name))["password"]
    done.append(cli("db", "add-user", name, expect=2))
    monkeypatch.setattr("sys.stdin", io.StringIO(f"{given}\n"))
    done.append(cli("db", "add-user", name, "--update", "--password-stdin", expect=0))
    done += [cli("status", expect=0), cli("db", "check", expect=0), cli("db", "start", expect=0)]
    text = "".join(each.out + each.err for each in done)
    owners = module_database.info.password
    assert [word for word in (generated, given, owners) if word and word in text] == []
    psycopg.connect(database_url(), user=name, password=given).close()
    with pytest.raises(psycopg.OperationalError, match="password authentication failed"):
        psycopg.connect(database_url(), user=name, password=generated)


def test_a_login_that_is_not_catchgrids_is_left_alone(module_database, cli):
    name = f"other{secrets.token_hex(4)}"
    module_database.execute(sql.SQL("CREATE ROLE {} LOGIN").format(sql.Identifier(name)))
    assert "another name" in cli("db", "add-user", name, "--update", expect=2).err
