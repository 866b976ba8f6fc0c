"""Run the migrations, then apply the views, functions and built-in geography."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any, cast

import psycopg
import sqlalchemy as sa
from alembic import command
from alembic.autogenerate import produce_migrations
from alembic.config import Config
from alembic.migration import MigrationContext
from psycopg import sql

from catchgrid.db import postgis, schema
from catchgrid.db.connection import set_up_session
from catchgrid.db.tables.base import SCHEMAS, metadata
from catchgrid.kinds import KINDS, module_of
from catchgrid_etl.errors import CatchgridError
from catchgrid_etl.geography.builtin import Land, install_geography
from catchgrid_etl.postgres import Connection, Lock, scalar, take_lock

_OWNS_EVERYTHING = """
SELECT bool_and(pg_get_userbyid(made_by) = %s)
FROM (
    SELECT relnamespace, relowner FROM pg_class UNION SELECT pronamespace, proowner FROM pg_proc
) AS object (place, made_by)
WHERE place::regnamespace::text = ANY(%s)
"""


def all_tables() -> sa.MetaData:
    """Gather the declared tables. Importing a module adds its tables to `metadata`."""
    for subject in ("core", "loads", "logbooks"):
        import_module(f"catchgrid.db.tables.{subject}")
    for kind in KINDS:
        module_of(kind, "result_tables")
    return metadata


def engine_for(url: str) -> sa.Engine:
    """Make the SQLAlchemy engine that alembic needs, from an address that libpq reads."""
    return sa.create_engine(
        "postgresql+psycopg://", creator=lambda: _connect(url), poolclass=sa.NullPool
    )


def _connect(url: str) -> Connection:
    """Connect so that alembic's own table is in `public`, whatever the login's search path."""
    connection = psycopg.connect(url, client_encoding="UTF8", autocommit=True)
    connection.execute("SET search_path = public")
    set_up_session(connection)
    connection.autocommit = False
    return connection


@contextmanager
def _transaction(url: str) -> Iterator[sa.Connection]:
    """Begin a transaction for alembic, whose errors are psycopg's like all others."""
    try:
        with engine_for(url).begin() as transaction:
            yield transaction
    except sa.exc.DBAPIError as error:
        raise error.orig or error from None


def alembic_config(connection: sa.Connection) -> Config:
    """Point alembic at the packaged migrations and at an open connection."""
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(schema.packaged("migrations")).replace("%", "%%"))
    return config


def autogenerate_options() -> dict[str, Any]:
    """Compare catchgrid's schemas alone: the others are PostGIS's and the user's."""

    def is_ours(name: str | None, kind: str, parents: dict[str, str | None]) -> bool:
        if kind == "table" and parents["schema_name"] is None:
            return name in all_tables().tables
        return kind != "schema" or name in (*SCHEMAS, None)

    return {"include_schemas": True, "include_name": is_ours}


def table_differences(url: str) -> list[str]:
    """List how the tables differ from their declarations, as in "add_index idx_cell_geom"."""
    with _transaction(url) as connection:
        context = MigrationContext.configure(connection, opts=autogenerate_options())
        changes = produce_migrations(context, all_tables()).upgrade_ops
    if changes is None:
        return []
    differences = []
    for change in changes.as_diffs():
        # The changes to one column come as a list; the first is enough to name it.
        parts = change[0] if isinstance(change, list) else change
        names = [str(getattr(part, "name", part)) for part in parts[:4] if part is not None]
        differences.append(" ".join(names))
    return differences


def migrate(
    url: str,
    land: Land | None,
    import_styles: Callable[[], object],
    install_styles: Callable[[Connection], None],
) -> None:
    """Bring tables, views, geography and QGIS styles up to this release, in one transaction.

    Args:
        url: The database's address.
        land: The built-in land, if its cutting has begun.
        import_styles: Imports what `install_styles` needs, while the server is busy.
        install_styles: Gives each layer its style.
    """
    with _transaction(url) as transaction:
        connection = cast(Connection, transaction.connection.driver_connection)
        take_lock(connection, Lock.LOAD)
        postgis.enable(connection)
        _act_as_owner(connection)
        command.upgrade(alembic_config(transaction), "head")
        _apply_sql(connection)
        install_geography(connection, land, import_styles)
        connection.execute("CALL raw.refresh_all()")
        install_styles(connection)
        _record_version(connection)


def _act_as_owner(connection: Connection) -> None:
    """Have new tables belong to the owner of the rest, who could not otherwise back them up."""
    owner = schema.owner(connection)
    if owner and scalar(connection, _OWNS_EVERYTHING, [owner, list(SCHEMAS)]):
        connection.execute(sql.SQL("SET LOCAL ROLE {}").format(sql.Identifier(owner)))


def _apply_sql(connection: Connection) -> None:
    """Apply the files of `sql/` in their order."""
    rewrite = postgis.relocation(connection)
    for path in schema.sql_files():
        try:
            connection.execute(rewrite(schema.sql_text(path)).encode())
        except psycopg.OperationalError:
            raise  # such as a full disk, which is no fault of the file's
        except psycopg.Error as error:
            reason = error.diag.message_primary or error
            raise CatchgridError(f"{path.name} could not be applied: {reason}") from None


def _record_version(connection: Connection) -> None:
    """Record which release's tables and views the database now has."""
    # A view in `public`, so that a login with no access to the tables can read it too.
    definition = sql.SQL(
        "CREATE OR REPLACE VIEW public.catchgrid_version AS "
        "SELECT version_num::text AS revision, {} AS sql_edition, {}::text AS sql_digest "
        "FROM public.alembic_version; GRANT SELECT ON public.catchgrid_version TO PUBLIC"
    )
    connection.execute(definition.format(schema.SQL_EDITION, schema.sql_digest()))
