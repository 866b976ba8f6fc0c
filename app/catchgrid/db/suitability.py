"""What a server must be for catchgrid to use it. Each test says what is wrong, or gives ""."""

from collections.abc import Callable

from catchgrid.db import postgis
from catchgrid_etl.errors import CatchgridError
from catchgrid_etl.postgres import Connection, scalar

OLDEST_POSTGRESQL = 14
_OLDEST_POSTGIS = (3, 2)


def versions(connection: Connection) -> str:
    """Test that PostgreSQL and PostGIS are new enough."""
    if connection.info.server_version < OLDEST_POSTGRESQL * 10_000:
        return f"PostgreSQL is older than {OLDEST_POSTGRESQL}. Move to a newer server."
    version = scalar(
        connection,
        "SELECT coalesce(installed_version, default_version) FROM pg_available_extensions "
        "WHERE name = 'postgis'",
    )
    if not version or tuple(map(int, version.split(".")[:2])) < _OLDEST_POSTGIS:
        return "PostGIS 3.2 or later is not on the server. Install it there."
    return ""


def encoding(connection: Connection) -> str:
    """Test that the database can hold, and compare, names in any language."""
    found = connection.info.parameter_status("server_encoding")
    if found == "UTF8":
        return ""
    return (
        f"The database's encoding is {found}, and catchgrid needs UTF8. Make another with "
        "`CREATE DATABASE NAME ENCODING 'UTF8' TEMPLATE template0`."
    )


def postgis_access(connection: Connection) -> str:
    """Test that this login may use the schema that PostGIS is in."""
    schema = postgis.schema_of(connection)
    if scalar(connection, "SELECT has_schema_privilege(%s::regnamespace, 'USAGE')", [schema]):
        return ""
    return (
        f"PostGIS is in the schema {schema}, which this login may not use. Have a superuser run "
        f"`GRANT USAGE ON SCHEMA {schema} TO PUBLIC`."
    )


def own_session(connection: Connection, connect_again: Callable[[], Connection]) -> str:
    """Test that no pooler hands the session to others between transactions.

    Locks, settings and prepared statements all last for a session.
    """
    first = _server_process(connection)
    # A pooler of any kind announces a process id of its own making.
    if first == connection.info.backend_pid:
        return ""
    # One that pools by transaction gives us the next session in turn, or gives ours to the next.
    with connect_again() as other:
        if _server_process(connection) == first and _server_process(other) != first:
            return ""
    return (
        "The address is that of a pooler in transaction mode, and catchgrid needs a session of "
        "its own. Connect to PostgreSQL's own port, or set pool_mode = session."
    )


def _server_process(connection: Connection) -> int:
    process_id: int = scalar(connection, "SELECT pg_backend_pid()")
    return process_id


def require(connection: Connection) -> None:
    """Refuse a database that could not be set up, before anything in it is changed."""
    trouble = versions(connection) or encoding(connection) or postgis_access(connection)
    if trouble:
        raise CatchgridError(trouble)
