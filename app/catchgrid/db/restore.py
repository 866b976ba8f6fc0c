"""Restore a backup into an unused database.

pg_restore only unpacks the backup into SQL, which is then run from here. So its version need not
suit the server, and the SQL can be fitted to the server's PostGIS and to the login's rights.
"""

import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO

import psycopg
from psycopg import sql

from catchgrid.db import postgis, schema, suitability
from catchgrid.db.backup import clients, reason, run_client
from catchgrid.db.tables.base import SCHEMAS
from catchgrid.messages import warn
from catchgrid_etl.errors import CatchgridError, InputError
from catchgrid_etl.postgres import Connection, Lock, column, scalar, take_lock
from catchgrid_etl.wording import listed

_MAGIC = b"PGDMP"
# Enough for the header, which has the database's name and then two versions.
_HEADER_BYTES = 400
# Each is a text after its length, whose last bytes are zero: first the server's, then pg_dump's.
_HEADER_VERSION = re.compile(rb"\0\0\0(\d\d)(?:\.\d|beta|rc|devel)")
# Less than this is left only on a disk that has filled.
_FULL_DISK_BYTES = 2**20
_COPY_CHUNK_BYTES = 2**20

_COPY = re.compile(rb"COPY (.+?) (\(.*\) )?FROM stdin;\s*")
_END_OF_ROWS = (b"\\.\n", b"\\.\r\n")
# What only psql knows, and a setting that servers before 17 lack.
_LEFT_OUT = (b"\\restrict ", b"\\unrestrict ", b"SET transaction_timeout = ")
_CELL_GEOMETRY = re.compile(rb"    geom (.+)\.geometry\(")


def restore(connection: Connection, path: Path) -> None:
    """Restore in one transaction. The roles have no rights until the database is upgraded.

    The backup changes the session's settings, so `connection` is of no further use.
    """
    server_major, pg_dump_major = _made_by(path)
    suitability.require(connection)
    _require_unused(connection)
    with tempfile.TemporaryDirectory(prefix="catchgrid-") as folder:
        # Unpacked first: a damaged backup is then found before the database is touched.
        script = _unpack(path, pg_dump_major, Path(folder))
        try:
            with connection.transaction():
                take_lock(connection, Lock.LOAD)
                _require_unused(connection)
                _make_room(connection)
                _run_script(connection, script)
        except (psycopg.ProgrammingError, psycopg.NotSupportedError) as error:
            raise _not_restored(connection, error, server_major) from None


def _made_by(path: Path) -> tuple[int, int]:
    """Read from a backup's header the major versions of its server and of its pg_dump."""
    if not path.is_file():
        raise InputError(f"{path}: there is no such file; check the path.")
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
    if not header.startswith(_MAGIC):
        raise _not_a_backup(path)
    versions = _HEADER_VERSION.findall(header)
    if len(versions) < 2:
        raise InputError(f"{path} is damaged: its header cannot be read. Nothing was restored.")
    return int(versions[-2]), int(versions[-1])


def _not_a_backup(path: Path) -> InputError:
    return InputError(f"{path} is not a backup made by `catchgrid db backup`.")


def _require_unused(connection: Connection) -> None:
    """Refuse a database that holds loads or runs. One that was only set up will do."""
    if schema.state(connection) != "empty" and scalar(
        connection, "SELECT EXISTS (SELECT FROM raw.load) OR EXISTS (SELECT FROM result.run)"
    ):
        raise InputError(
            "This database holds loads or runs, and a restore never overwrites them. Point "
            "CATCHGRID_HOME at a new folder, or CATCHGRID_DATABASE_URL at a new database."
        )


def _unpack(path: Path, pg_dump_major: int, folder: Path) -> Path:
    """Write the backup's SQL in `folder`, with the newest pg_restore, which reads the most."""
    usable = clients("pg_restore", suitability.OLDEST_POSTGRESQL)
    newest = max(usable)
    contents = run_client(usable[newest], "--list", str(path.resolve()))
    if contents.returncode != 0 and pg_dump_major > newest:
        raise CatchgridError(
            f"{path} was made by PostgreSQL {pg_dump_major}'s pg_dump, and pg_restore {newest}, "
            f"the newest here, cannot read it. Install the client programs of {pg_dump_major} or "
            f"later (on Debian, postgresql-client-{pg_dump_major}). Nothing was restored."
        )
    if contents.returncode != 0:
        raise InputError(f"{path} is damaged: {reason(contents)}. Nothing was restored.")
    if " VIEW public catchgrid_version " not in contents.stdout:
        raise _not_a_backup(path)

    # Every database has the schema `public` already.
    entries = [
        line
        for line in contents.stdout.splitlines()
        if " - public " not in line and " SCHEMA public " not in line
    ]
    listing = folder / "contents"
    listing.write_text("\n".join(entries), encoding="utf-8")
    script = folder / "restore.sql"
    plain = ("--no-owner", "--no-privileges", "--no-tablespaces")
    options = (*plain, f"--use-list={listing}", f"--file={script}")
    unpacked = run_client(usable[newest], *options, str(path.resolve()))
    # pg_restore does not notice every failure to write.
    if shutil.disk_usage(folder).free < _FULL_DISK_BYTES:
        raise CatchgridError(
            f"The disk of {folder.parent} is too full to unpack the backup. Free some space, or "
            "name another folder in TMPDIR. Nothing was restored."
        )
    if unpacked.returncode != 0:
        raise InputError(f"{path} is damaged: {reason(unpacked)}. Nothing was restored.")
    return script


def _make_room(connection: Connection) -> None:
    """Clear an unused database for the backup's objects."""
    postgis.enable(connection)
    schemas = sql.SQL(", ").join(map(sql.Identifier, SCHEMAS))
    connection.execute(sql.SQL("DROP SCHEMA IF EXISTS {} CASCADE").format(schemas))
    connection.execute("DROP TABLE IF EXISTS public.alembic_version, public.layer_styles CASCADE")


def _run_script(connection: Connection, script: Path) -> None:
    """Run pg_restore's SQL, in which each table's rows follow a COPY statement."""
    rewrite = postgis.relocation(connection, _postgis_schema(script))
    statements: list[bytes] = []
    with script.open("rb") as file:
        for line in file:
            copy = _COPY.fullmatch(line)
            if copy is None:
                if not line.startswith(_LEFT_OUT):
                    statements.append(line)
                continue
            _execute(connection, statements, rewrite)
            statements = []
            if copy[1].endswith(b".spatial_ref_sys"):
                _restore_projections(connection, file)
            else:
                _copy(connection, line, file)
    _execute(connection, statements, rewrite)


def _postgis_schema(script: Path) -> str:
    """Tell where the backup's server kept PostGIS, from the type of a table's geometry."""
    with script.open("rb") as file:
        for line in file:
            if found := _CELL_GEOMETRY.match(line):
                return found[1].decode()
    return "public"


def _execute(connection: Connection, lines: list[bytes], rewrite: Callable[[str], str]) -> None:
    # pg_dump may have been asked for any encoding, which the script's first statements declare.
    text = b"".join(lines).decode(errors="surrogateescape")
    connection.execute(rewrite(text).encode(errors="surrogateescape"), prepare=False)


def _copy(connection: Connection, statement: bytes, file: IO[bytes]) -> None:
    with connection.cursor().copy(statement) as copy:
        for chunk in _rows(file):
            copy.write(chunk)


def _rows(file: IO[bytes]) -> Iterator[bytes]:
    """Read one table's rows, many at a time, and leave the file just after them."""
    chunk = bytearray()
    for line in file:
        if line in _END_OF_ROWS:
            yield bytes(chunk)
            return
        chunk += line
        if len(chunk) >= _COPY_CHUNK_BYTES:
            yield bytes(chunk)
            chunk.clear()
    raise CatchgridError("The unpacked backup ends in the middle of a table. Nothing was restored.")


def _restore_projections(connection: Connection, file: IO[bytes]) -> None:
    """Add the coordinate systems that users had added to PostGIS, if this login may."""
    table = f"{postgis.schema_of(connection)}.spatial_ref_sys"
    connection.execute(f"CREATE TEMPORARY TABLE added (LIKE {table}) ON COMMIT DROP".encode())
    _copy(connection, b"COPY pg_temp.added FROM STDIN", file)
    connection.execute(f"DELETE FROM added WHERE srid IN (SELECT srid FROM {table})".encode())
    if scalar(connection, "SELECT has_table_privilege(%s, 'INSERT')", [table]):
        connection.execute(f"INSERT INTO {table} SELECT * FROM added".encode())
    elif lost := column(connection, "SELECT srid::text FROM added ORDER BY srid"):
        warn(
            f"The backup's own coordinate systems (SRID {listed(lost)}) are left out, as only a "
            f"superuser may add to {table}. catchgrid does not use them."
        )


def _not_restored(connection: Connection, error: psycopg.Error, made_on: int) -> CatchgridError:
    """Say why the server refused the backup's SQL."""
    here = connection.info.server_version // 10_000
    mend = ""
    if isinstance(error, psycopg.errors.InsufficientPrivilege):
        mend = " Run it as the database's owner."
    elif made_on > here:
        mend = (
            f" The backup is from PostgreSQL {made_on}, and this server is {here}. "
            f"Restore it into {made_on} or later."
        )
    return CatchgridError(f"Nothing was restored: {error.diag.message_primary or error}.{mend}")
