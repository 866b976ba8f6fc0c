"""`catchgrid db`: look after the database."""

import typer

from catchgrid.db import schema
from catchgrid.db.cluster import Cluster, home
from catchgrid.db.connection import URL_VARIABLE, connect, database_url, named_url, open_connection
from catchgrid.messages import inform
from catchgrid_etl.errors import InputError

commands = typer.Typer(help="Look after the database.", no_args_is_help=True)


@commands.command()
def start() -> None:
    """Start the private cluster, creating it if need be."""
    with connect() as connection:
        inform(f"The database is ready at {connection.info.host}:{connection.info.port}.")


@commands.command()
def stop() -> None:
    """Stop the private cluster."""
    if named_url():
        raise InputError(f"{URL_VARIABLE} names a server, which catchgrid does not stop.")
    inform("Stopped." if Cluster(home()).stop() else "The private cluster is not running.")


@commands.command()
def url() -> None:
    """Print the connection string, password included."""
    if not named_url():
        connect().close()
    print(database_url())


@commands.command()
def upgrade() -> None:
    """Bring the tables, views and grants up to this release."""
    with open_connection() as connection:
        schema.upgrade(connection, database_url(), force=True)
    inform(f"The database is at revision {schema.revisions()[-1]}.")


def register(app: typer.Typer) -> None:
    app.add_typer(commands, name="db")
