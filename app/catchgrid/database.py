"""Open the database ready for use, setting it up or upgrading it where that is due. Internal."""

from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING

import psycopg

from catchgrid.db import schema, suitability
from catchgrid.db.cluster import Cluster, home
from catchgrid.db.connection import (
    PoolerError,
    database_url,
    named_url,
    open_connection,
    open_pooled,
)
from catchgrid_etl.errors import CatchgridError
from catchgrid_etl.postgres import Connection, Lock, meanwhile, take_lock

if TYPE_CHECKING:
    from catchgrid_etl.geography.builtin import Land


def connect() -> Connection:
    """Connect to a database of this release's format, setting up an empty one first.

    A shared server is upgraded only on request, since other installations may be using it.
    """
    is_first_use = not named_url() and not Cluster(home()).exists()
    land = _start_cutting_land() if is_first_use else None
    connection = open_connection()
    try:
        if is_first_use:
            _enable_postgis(connection)
        state = schema.state(connection)
        if state == "older" and named_url():
            raise CatchgridError(
                "The database was set up by an earlier catchgrid. Run `catchgrid db upgrade`."
            )
        if state != "current":
            upgrade(connection, land=land)
    except BaseException:
        connection.close()
        raise
    return connection


def connect_to_read() -> Connection:
    """Connect for work that holds no lock, and so can also go through a transaction pooler."""
    try:
        return connect()
    except PoolerError:
        connection = open_pooled()
        if schema.state(connection) == "current":
            return connection
        connection.close()
        raise


def _enable_postgis(connection: Connection) -> None:
    """Have a new private cluster enable PostGIS while alembic is imported: each takes a while."""
    # The lock keeps two first commands apart. A failure is met again, and explained, in `migrate`.
    with suppress(psycopg.Error), connection.transaction():
        take_lock(connection, Lock.UPGRADE)
        with meanwhile(connection, "CREATE EXTENSION IF NOT EXISTS postgis SCHEMA public"):
            import_module("catchgrid.db.migrate")


def _start_cutting_land() -> "Land":
    # Slow to import, and needed only once in a database's life.
    from catchgrid_etl.geography.builtin import start_cutting_land

    return start_cutting_land()


def upgrade(connection: Connection, *, force: bool = False, land: "Land | None" = None) -> None:
    """Migrate the tables and apply `sql/`, in one transaction. `force` re-applies current SQL."""
    connection.execute("SELECT pg_advisory_lock(%s)", [Lock.UPGRADE.value])
    try:
        state = schema.state(connection)
        if state == "newer":
            raise CatchgridError(
                "The database was set up by a newer catchgrid than this one. Install that release."
            )
        if force or state != "current":
            suitability.require(connection)
            schema.require_owner(connection, "upgrade the database")
            if state == "empty" and land is None:
                land = _start_cutting_land()
            # These are slow to import, and most commands find the database current.
            from catchgrid.db.migrate import migrate
            from catchgrid.publish.presentation import presentations
            from catchgrid.publish.qgis.styles import install_styles

            migrate(database_url(), land, presentations, install_styles)
    finally:
        connection.execute("SELECT pg_advisory_unlock(%s)", [Lock.UPGRADE.value])
