"""`catchgrid db check`: each test of the database, and what to do when it fails."""

import shutil
from collections.abc import Callable, Iterator

import psycopg
from psycopg import sql

from catchgrid.db import postgis, schema, suitability
from catchgrid.db.cluster import home
from catchgrid.db.connection import URL_VARIABLE, database_url, named_url
from catchgrid.db.users import GROUPS
from catchgrid_etl.errors import CatchgridError
from catchgrid_etl.findings import Finding, check
from catchgrid_etl.postgres import Connection, column, scalar

_UPGRADE = "Run `catchgrid db upgrade` as the owner."
_LEAST_FREE_GB = 1
# The whole globe in cells of 1° and of 5°.
_CELLS = 360 * 180 + 72 * 36


def examine(connect: Callable[[], Connection]) -> Iterator[Finding]:
    """Test the database that `connect` opens, stopping where later tests would mean nothing."""
    try:
        connection = connect()
    except CatchgridError as error:
        mend = f"See that {URL_VARIABLE} is right, and the server up." if named_url() else ""
        yield Finding("connection", "fail", str(error), mend=mend)
        return
    with connection:
        yield Finding("connection", "pass")
        needs = [
            _finding("versions", suitability.versions(connection)),
            _finding("encoding", suitability.encoding(connection)),
            _finding("postgis-schema", suitability.postgis_access(connection)),
        ]
        yield from needs
        if not all(need.passed for need in needs):
            return
        if not named_url():
            yield _finding("private-cluster", _private_cluster())
        wrong_format = _format(connection)
        yield _finding("format", wrong_format)
        if wrong_format:
            return
        tests = {"views": _views, "roles": _roles}
        # A reader cannot see the tables.
        if scalar(connection, "SELECT has_schema_privilege('ref', 'USAGE')"):
            tests |= {"tables": _tables, "geography": _geography}
        for code, test in tests.items():
            try:
                yield _finding(code, test(connection))
            except psycopg.Error as error:
                yield _finding(code, f"{error.diag.message_primary}. {_UPGRADE}")


def _finding(code: str, trouble: str) -> Finding:
    """Record a test. Each test below returns what is wrong and what to do, or "" if nothing is."""
    return check(code, not trouble, trouble, otherwise="fail")


def _private_cluster() -> str:
    password = home() / "password"
    if password.stat().st_mode & 0o077:
        return f"Other users may read the password. Run `chmod 600 {password}`."
    if shutil.disk_usage(home()).free < _LEAST_FREE_GB * 1e9:
        return f"Under {_LEAST_FREE_GB} GB of disk is free. Free some, or `catchgrid db prune`."
    return ""


def _format(connection: Connection) -> str:
    return {
        "current": "",
        "empty": f"The database has not been set up. {_UPGRADE}",
        "older": f"It was set up by an earlier catchgrid. {_UPGRADE}",
        "newer": "It was set up by a newer catchgrid. Install that release.",
    }[schema.state(connection)]


def _views(connection: Connection) -> str:
    """Test that every published view exists, and can be read by this login if it may."""
    present = column(connection, "SELECT 'pub.' || viewname FROM pg_views WHERE schemaname = 'pub'")
    missing = sorted(schema.published_views() - set(present))
    if missing:
        return f"Missing: {', '.join(missing)}. {_UPGRADE}"
    for view in column(
        connection,
        "SELECT relname FROM pg_class WHERE relnamespace = 'pub'::regnamespace "
        "AND relkind = 'v' AND has_table_privilege(oid, 'SELECT')",
    ):
        connection.execute(sql.SQL("SELECT FROM pub.{} LIMIT 0").format(sql.Identifier(view)))
    return ""


def _roles(connection: Connection) -> str:
    """Test that readers can read the open views, and nothing else, and can write nothing."""
    if not all(scalar(connection, "SELECT to_regrole(%s)", [group]) for group in GROUPS):
        return f"The roles do not exist. Have a superuser give the owner CREATEROLE. {_UPGRADE}"
    place = postgis.schema_of(connection)
    may_use = "SELECT has_schema_privilege('catchgrid_reader', %s::regnamespace, 'USAGE')"
    if not scalar(connection, may_use, [place]):
        return f"Readers cannot use PostGIS. Run `GRANT USAGE ON SCHEMA {place} TO PUBLIC`."
    wrong = connection.execute(
        """
        SELECT nspname || '.' || relname, readable
        FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace,
            has_table_privilege('catchgrid_reader', pg_class.oid, 'SELECT') AS readable,
            has_table_privilege('catchgrid_reader', pg_class.oid,
                'INSERT, UPDATE, DELETE, TRUNCATE') AS writable
        WHERE nspname IN ('ref', 'raw', 'clean', 'result', 'pub') AND relkind IN ('r', 'v')
            AND (writable OR readable <> (nspname = 'pub' AND relname !~ '^confidential_'))
        ORDER BY 2 DESC, 1
        """
    ).fetchone()
    if wrong is None:
        return ""
    relation, readable = wrong
    if readable:
        return (
            f"Readers have rights on {relation} that they should not. Run `REVOKE ALL ON "
            f"{relation} FROM catchgrid_reader, PUBLIC`, then `catchgrid db upgrade`."
        )
    return f"Readers cannot read {relation}. {_UPGRADE}"


def _tables(connection: Connection) -> str:
    from catchgrid.db.migrate import table_differences

    differences = table_differences(database_url())
    if differences:
        return (
            f"The tables differ from this release's ({', '.join(differences[:3])}). Undo the "
            "change, or restore a backup; keep your own tables in a schema of their own."
        )
    return ""


def _geography(connection: Connection) -> str:
    cells = scalar(connection, "SELECT count(*) FROM ref.cell")
    if cells != _CELLS or not scalar(connection, "SELECT count(*) FROM ref.sea"):
        return 'Cells or oceans are missing. Run `catchgrid sql "CALL ref.rebuild_sea()"`.'
    return ""
