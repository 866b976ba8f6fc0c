"""Follow PostGIS to whichever schema a server keeps it in.

`sql/` is written for PostGIS in `public`, and a backup for the schema of the server that made it.
"""

import re
from collections.abc import Callable

import psycopg

from catchgrid_etl.errors import CatchgridError
from catchgrid_etl.postgres import Connection, column, scalar

# The names of the extension's functions, types, tables and operator classes.
_MEMBERS = """
SELECT DISTINCT (regexp_match(object.identity, '\\.(\\w+)'))[1]
FROM pg_depend JOIN pg_extension ON pg_extension.oid = refobjid,
    pg_identify_object(classid, objid, 0) AS object
WHERE extname = 'postgis' AND refclassid = 'pg_extension'::regclass AND deptype = 'e'
    AND object.type IN ('function', 'aggregate', 'type', 'table', 'view', 'operator class')
"""


def enable(connection: Connection) -> None:
    """Enable PostGIS in this database, unless it is enabled already."""
    try:
        connection.execute("CREATE EXTENSION IF NOT EXISTS postgis SCHEMA public")
    except psycopg.errors.DiskFull:
        raise
    except psycopg.Error as error:
        raise CatchgridError(
            f"PostGIS could not be enabled ({error.diag.message_primary}). Install it on the "
            "server, and have a superuser run `CREATE EXTENSION postgis` in this database."
        ) from None


def schema_of(connection: Connection) -> str:
    """Name the schema that PostGIS is in, or will be put in, quoted as SQL needs it."""
    found: str | None = scalar(
        connection,
        "SELECT extnamespace::regnamespace::text FROM pg_extension WHERE extname = 'postgis'",
    )
    return found or "public"


def relocation(connection: Connection, written_for: str = "public") -> Callable[[str], str]:
    """Make the function that rewrites SQL for this database's PostGIS.

    Args:
        connection: A database in which PostGIS is enabled.
        written_for: The schema in which the SQL expects PostGIS, quoted as SQL needs it.
    """
    here = schema_of(connection)
    if here == written_for:
        return lambda text: text
    members = set(column(connection, _MEMBERS))
    there = re.escape(written_for)
    qualified_name = re.compile(rf"(?<![\w.]){there}\.(\w+)")

    def move(name: re.Match[str]) -> str:
        return f"{here}.{name[1]}" if name[1].lower() in members else name[0]

    def rewrite(text: str) -> str:
        text = qualified_name.sub(move, text)
        text = text.replace(f"OPERATOR({written_for}.", f"OPERATOR({here}.")
        return text.replace(f"pg_catalog, {written_for}, pg_temp", f"pg_catalog, {here}, pg_temp")

    return rewrite
