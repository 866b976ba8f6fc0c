"""Back up catchgrid's schemas with pg_dump."""

import os
import subprocess
import tempfile
from pathlib import Path

from psycopg.conninfo import conninfo_to_dict, make_conninfo

from catchgrid.db import programs
from catchgrid.db.cluster import Cluster, home
from catchgrid.db.connection import named_url
from catchgrid.db.tables.base import SCHEMAS
from catchgrid_etl.errors import CatchgridError, InputError
from catchgrid_etl.postgres import Connection
from catchgrid_etl.wording import one_line

# Characters. After its error, a program may repeat a whole statement.
_LONGEST_REASON = 400


def back_up(connection: Connection, url: str, path: Path) -> None:
    """Write one consistent snapshot. It holds confidential rows, so only its owner may read it."""
    if path.exists():
        raise InputError(f"{path} exists already; name a new file, so that no backup is lost.")
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist.")
    # The oldest that can serve, since older programs cannot read a newer one's file.
    server_major = connection.info.server_version // 10_000
    usable = clients("pg_dump", server_major)
    pg_dump = usable[min(usable)]
    # The password goes in the environment, since other users can see a process's arguments.
    parts = conninfo_to_dict(url)
    secret = {"PGPASSWORD": str(parts.pop("password"))} if "password" in parts else {}
    # Written aside, so that it is never seen half-written.
    with tempfile.TemporaryDirectory(prefix=".catchgrid-", dir=path.parent) as folder:
        draft = Path(folder, "backup")
        draft.touch(mode=0o600)
        schemas = [f"--schema={name}" for name in (*SCHEMAS, "public")]
        options = ("--format=custom", "--compress=3", "--encoding=UTF8", f"--file={draft}")
        server = ("--no-password", f"--dbname={make_conninfo('', **parts)}")
        done = run_client(pg_dump, *server, *options, *schemas, **secret)
        if done.returncode != 0:
            raise CatchgridError(f"No backup was made: {reason(done)}.")
        draft.replace(path)


def clients(name: str, least_major: int) -> dict[int, Path]:
    """Find the copies of a client program, by major version, from `least_major` up."""
    clusters_own = [] if named_url() else Cluster(home()).remembered_programs()
    found = programs.installed(name, clusters_own)
    usable = {major: program for major, program in found.items() if major >= least_major}
    if usable:
        return usable
    older = f", only {max(found)}" if found else ""
    raise CatchgridError(
        f"{name} {least_major} or later was not found{older}. Install PostgreSQL's client programs "
        f"(on Debian, postgresql-client-{least_major}), or put their folder on the PATH."
    )


def run_client(
    program: Path, *arguments: str, **environment: str
) -> subprocess.CompletedProcess[str]:
    """Run one of PostgreSQL's client programs, and return how it ended."""
    return subprocess.run(
        [program, *arguments],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
        env=os.environ | environment,
    )


def reason(done: subprocess.CompletedProcess[str]) -> str:
    """Give what a failed program said, as one line."""
    said = one_line(done.stderr)[:_LONGEST_REASON].rstrip(".")
    return said or f"{Path(done.args[0]).name} ended with status {done.returncode}"
