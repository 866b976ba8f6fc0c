"""Find PostgreSQL's programs and run them on a data folder, as root or as anyone else."""

import os
import shutil
import subprocess
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from catchgrid_etl.errors import CatchgridError

if TYPE_CHECKING:
    from pwd import struct_passwd

# Debian, the PGDG packages for Fedora and RHEL, Homebrew (ARM and Intel), Postgres.app.
_PROGRAM_FOLDERS = (
    "usr/lib/postgresql/*/bin",
    "usr/pgsql-*/bin",
    "opt/homebrew/opt/postgresql@*/bin",
    "usr/local/opt/postgresql@*/bin",
    "Applications/Postgres.app/Contents/Versions/*/bin",
)
_SHARE_FOLDERS = ("share/extension", "share/pgsql/extension", "share/postgresql/extension")


def find_programs(major: str | None = None) -> Path:
    """Find the `bin` folder of the newest PostgreSQL with PostGIS, or of version `major`."""
    usable = {
        _major_version(initdb): initdb.parent
        for initdb in _installed("initdb")
        if _has_postgis(initdb.parent)
    }
    if major is None and usable:
        return usable[max(usable, key=int)]
    if major in usable:
        return usable[major]
    wanted = "PostgreSQL" if major is None else f"PostgreSQL {major}"
    raise CatchgridError(
        f"{wanted} with PostGIS was not found. Install it "
        "(`make setup` does), or set CATCHGRID_DATABASE_URL to a server that has it."
    )


def find_client(name: str, server_major: int) -> Path:
    """Find the client program nearest to a server's version; an older one cannot serve."""
    versions = {int(_major_version(program)): program for program in _installed(name)}
    usable = [major for major in versions if major >= server_major]
    if usable:
        return versions[min(usable)]
    raise CatchgridError(
        f"{name} {server_major} or later was not found. Install PostgreSQL's client programs "
        f"(on Debian, postgresql-client-{server_major})."
    )


def _installed(name: str) -> list[Path]:
    """List every copy of a program: that on the path, then those in the usual folders."""
    found = [path for folder in _PROGRAM_FOLDERS for path in Path("/").glob(f"{folder}/{name}")]
    on_path = shutil.which(name)
    if on_path:
        # Debian's links lead to one wrapper, which tells the program by the name that it has.
        target = Path(on_path).resolve()
        found.insert(0, target if target.name == name else Path(on_path))
    return found


@cache
def _output(*command: str | Path) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()


def _major_version(program: Path) -> str:
    # "initdb (PostgreSQL) 15.4 (Debian 15.4-1)"
    return _output(program, "--version").split()[2].split(".")[0]


def _has_postgis(folder: Path) -> bool:
    places = [folder.parent / share for share in _SHARE_FOLDERS]
    if (folder / "pg_config").exists():
        places.append(Path(_output(folder / "pg_config", "--sharedir")) / "extension")
    return any((place / "postgis.control").exists() for place in places)


def service_account() -> "struct_passwd | None":
    """Find an account to run the server under if we are root, which PostgreSQL refuses."""
    # Imported here because Windows lacks it, and needs none to use a named server.
    import pwd

    if os.geteuid() != 0:
        return None
    try:
        return pwd.getpwnam("postgres")
    except KeyError:
        return pwd.getpwnam("nobody")


def run_on_data(
    program: Path, data: Path, *arguments: str, stdin: str = ""
) -> subprocess.CompletedProcess[str]:
    """Run a server program on `data`, for which `{data}` stands in the arguments.

    Root's home is closed to the service account, and opening it would expose other files. So
    the server is handed the open folder itself and reaches it through /proc.
    """
    account = service_account()
    handle = os.open(data, os.O_RDONLY)
    by_handle = account is not None and Path("/proc/self/fd").is_dir()
    location = f"/proc/self/fd/{handle}" if by_handle else str(data)
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("PG", "CATCHGRID"))
    }
    try:
        return subprocess.run(
            [program, *(word.replace("{data}", location) for word in arguments)],
            input=stdin,
            capture_output=True,
            text=True,
            check=False,
            cwd="/",
            env=environment | {"LC_ALL": "C", "PGDATA": location},
            pass_fds=(handle,) if by_handle else (),
            user=account.pw_uid if account else None,
            group=account.pw_gid if account else None,
            extra_groups=[] if account else None,
            start_new_session=True,
        )
    finally:
        os.close(handle)


def run_single_user(programs: Path, data: Path, script: str) -> subprocess.CompletedProcess[str]:
    """Run statements, one a line, on a cluster that is not serving."""
    options = ("-c", "exit_on_error=on", "-c", "log_min_error_statement=panic")
    return run_on_data(programs / "postgres", data, "--single", *options, "postgres", stdin=script)
