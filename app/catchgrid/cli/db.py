"""`catchgrid db`: look after the database."""

import os
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Annotated

import typer

from catchgrid import database
from catchgrid.cli import confidentiality
from catchgrid.database import connect
from catchgrid.db import schema, users
from catchgrid.db.cluster import Cluster, home
from catchgrid.db.connection import URL_VARIABLE, database_url, named_url, open_connection
from catchgrid.messages import inform
from catchgrid_etl.errors import InputError

commands = typer.Typer(help="Look after the database.", no_args_is_help=True)
confidentiality.register(commands)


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
def url(
    user: Annotated[
        str | None, typer.Option(help="A login whose password `add-user` generated here.")
    ] = None,
) -> None:
    """Print the connection string, password included."""
    if not named_url():
        connect().close()
    print(users.saved_url(database_url(), user) if user else database_url())


@commands.command()
def upgrade() -> None:
    """Bring the tables, views and grants up to this release."""
    with open_connection() as connection:
        database.upgrade(connection, force=True)
    inform(f"The database is at revision {schema.revisions()[-1]}.")


@commands.command()
def check() -> None:
    """Test the database, and say what to do about each failure."""
    from catchgrid.db.health import examine

    # A named server is tested as it stands; the private cluster is made ready, as by any command.
    findings = list(examine(open_connection if named_url() else connect))
    for found in findings:
        print(f"ok     {found.title}" if found.passed else f"FAILED {found.title}: {found.text}")
    if not all(found.passed for found in findings):
        raise typer.Exit(1)


@commands.command()
def add_user(
    name: str,
    role: Annotated[users.Role, typer.Option(help="What the login may do.")] = "reader",
    password_stdin: Annotated[
        bool, typer.Option("--password-stdin", help="Read the password from standard input.")
    ] = False,
    update: Annotated[
        bool, typer.Option("--update", help="Give an existing login this role and a new password.")
    ] = False,
) -> None:
    """Add a login. A password is generated unless one is given; it is never printed."""
    if password_stdin:
        given: str | None = sys.stdin.readline().rstrip("\r\n")
    else:
        given = os.environ.get("CATCHGRID_NEW_PASSWORD")
    if given == "":
        raise InputError("The password is empty; give one, or let catchgrid generate it.")
    with connect() as connection, connection.transaction():
        password = given or users.new_password()
        users.add_user(connection, name, role, password, update)
        users.save_password(database_url(), name, None if given else password)
    how = "" if given else " `catchgrid db url --user NAME` prints its connection string."
    inform(f'The login "{name}" has the role {role}.{how}')


@commands.command()
def backup(
    file: Annotated[Path | None, typer.Argument(help="Default: catchgrid-TIME.dump.")] = None,
    out: Annotated[Path | None, typer.Option(help="The same as FILE.")] = None,
) -> None:
    """Write everything but the logins to one file."""
    from catchgrid.db.backup import back_up

    path = file or out or Path(f"catchgrid-{datetime.now(UTC):%Y%m%dT%H%M%SZ}.dump")
    with open_connection() as connection:
        if schema.state(connection) == "empty":
            raise InputError("The database has not been set up, so there is nothing to back up.")
        back_up(connection, database_url(), path)
    print(path)


@commands.command()
def restore(file: Path) -> None:
    """Restore a backup into an empty database."""
    from catchgrid.db.restore import restore

    with open_connection() as connection:
        schema.require_owner(connection, "restore a backup")
        restore(connection, file)
    with open_connection() as connection:
        database.upgrade(connection, force=True)
        connection.execute("ANALYZE")
    inform(f"Restored {file}. Logins are not part of a backup; `catchgrid db add-user` adds them.")


@commands.command()
def prune(
    keep: Annotated[int, typer.Option(min=1, help="Finished runs to keep of each analysis.")] = 1,
    older_than: Annotated[
        float, typer.Option(min=0, max=100_000, metavar="DAYS", help="Keep anything younger.")
    ] = 0,
    loads: Annotated[
        bool,
        typer.Option("--loads", help="Also delete replaced rows, which `load undo` would need."),
    ] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Say what would go.")] = False,
) -> None:
    """Delete old and failed runs. What `pub` shows is always kept."""
    from catchgrid.db.prune import prune_runs
    from catchgrid_etl import load

    verb = "Would delete" if dry_run else "Deleted"
    with connect() as connection, connection.transaction(force_rollback=dry_run):
        runs = prune_runs(connection, keep, older_than, dry_run)
        lines = [f"{verb} runs: {', '.join(map(str, runs)) or 'none'}."]
        if loads:
            slices = load.prune(connection, datetime.now(UTC) - timedelta(days=older_than))
            lines.append(f"{verb} slices of replaced or undone loads: {slices}.")
    print("\n".join(lines))


def register(app: typer.Typer) -> None:
    """Add this module's commands to the parser."""
    app.add_typer(commands, name="db")
