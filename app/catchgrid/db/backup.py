"""Back up catchgrid's schemas with pg_dump, and restore them into an empty database."""

import os
import subprocess
import tempfile
from pathlib import Path

from psycopg import sql
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from catchgrid.db import postgres, schema
from catchgrid.db.tables.base import SCHEMAS
from catchgrid_etl.errors import CatchgridError, InputError
from catchgrid_etl.postgres import Connection, scalar
from catchgrid_etl.wording import one_line

# Characters. After its error, a program may repeat a whole statement.
_LONGEST_REASON = 400


def back_up(connection: Connection, url: str, path: Path) -> None:
    """Write one consistent snapshot. It holds confidential rows, so only its owner may read it."""
    if path.exists():
        raise InputError(f"{path} exists already; name a new file, so that no backup is lost.")
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist.")
    with tempfile.NamedTemporaryFile(dir=path.parent, prefix=f".{path.name}.") as draft:
        schemas = [f"--schema={name}" for name in (*SCHEMAS, "public")]
        options = ("--format=custom", "--compress=3", f"--file={draft.name}")
        _run(connection, url, "pg_dump", *options, *schemas)
        # Kept beyond the draft's removal, and never seen half-written.
        Path(draft.name).replace(path)
        Path(draft.name).touch()


def restore(connection: Connection, url: str, path: Path) -> None:
    """Restore in one transaction. The roles have no rights until the database is upgraded."""
    contents = _contents(connection, path)
    _require_unused(connection)
    with tempfile.TemporaryDirectory() as folder:
        listing = Path(folder, "contents")
        script = Path(folder, "restore.sql")
        listing.write_text("\n".join(contents))
        options = ("--no-owner", "--no-privileges", f"--use-list={listing}", f"--file={script}")
        # Unpacked first: a damaged backup is then found before the database is touched.
        unpacked = _program(connection, "pg_restore", *options, str(path.resolve()))
        if unpacked.returncode != 0:
            raise InputError(f"{path} is damaged: {_reason(unpacked)}. Nothing was restored.")
        steps = (f"--command={_make_room().as_string(connection)}", f"--file={script}")
        strict = ("--no-psqlrc", "--quiet", "--single-transaction", "--set=ON_ERROR_STOP=1")
        _run(connection, url, "psql", *strict, *steps)


def _contents(connection: Connection, path: Path) -> list[str]:
    """List the backup's objects, less the schema `public`, which every database has."""
    listed = _program(connection, "pg_restore", "--list", str(path.resolve()))
    if listed.returncode != 0 or " VIEW public catchgrid_version " not in listed.stdout:
        reason = f" ({_reason(listed)})" if listed.returncode else ""
        raise InputError(f"{path} is not a backup made by `catchgrid db backup`{reason}.")
    lines = listed.stdout.splitlines()
    return [line for line in lines if " - public " not in line and " SCHEMA public " not in line]


def _require_unused(connection: Connection) -> None:
    """Refuse a database that holds loads or runs. One that was only set up will do."""
    if schema.state(connection) != "empty" and scalar(
        connection, "SELECT EXISTS (SELECT FROM raw.load) OR EXISTS (SELECT FROM result.run)"
    ):
        raise InputError(
            "This database holds loads or runs, and a restore never overwrites them. Point "
            "CATCHGRID_HOME at a new folder, or CATCHGRID_DATABASE_URL at a new database."
        )


def _make_room() -> sql.Composed:
    """Write the statements that clear an unused database for the backup's objects."""
    return sql.SQL(
        # Notices of what is dropped would bury an error.
        "SET client_min_messages = error; "
        "CREATE EXTENSION IF NOT EXISTS postgis SCHEMA public; "
        "DROP SCHEMA IF EXISTS {} CASCADE; "
        "DROP TABLE IF EXISTS public.alembic_version, public.layer_styles CASCADE"
    ).format(sql.SQL(", ").join(map(sql.Identifier, SCHEMAS)))


def _run(connection: Connection, url: str, program: str, *arguments: str) -> None:
    """Run one of PostgreSQL's client programs on the database, and raise if it fails."""
    # The password goes in the environment, since other users can see a process's arguments.
    parts = conninfo_to_dict(url)
    secret = {"PGPASSWORD": str(parts.pop("password"))} if "password" in parts else {}
    done = _program(
        connection, program, f"--dbname={make_conninfo('', **parts)}", *arguments, **secret
    )
    if done.returncode != 0:
        raise CatchgridError(f"{program} failed: {_reason(done)}.")


def _program(
    connection: Connection, name: str, *arguments: str, **environment: str
) -> subprocess.CompletedProcess[str]:
    """Run a client program of a version that suits the server, and return how it ended."""
    program = postgres.find_client(name, connection.info.server_version // 10_000)
    return subprocess.run(
        [program, *arguments],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        check=False,
        env=os.environ | environment,
    )


def _reason(done: subprocess.CompletedProcess[str]) -> str:
    """Give what a failed program said, as one line."""
    return one_line(done.stderr)[:_LONGEST_REASON].rstrip(".")
