"""Run PostgreSQL's server programs on a data folder, as root or as anyone else. Unix only."""

import os
import subprocess
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from catchgrid.db import programs

if TYPE_CHECKING:
    from pwd import struct_passwd

_SHARE_FOLDERS = ("share/extension", "share/pgsql/extension", "share/postgresql/extension")


def find_programs(major: int | None = None, also: Iterable[Path] = ()) -> Path | None:
    """Find the `bin` folder of a PostgreSQL with PostGIS; None if there is none.

    Args:
        major: The version that is needed. By default, the newest.
        also: Folders to prefer to the path and to the usual places.
    """
    usable: dict[int, Path] = {}
    for initdb in programs.every_copy("initdb", also):
        version = programs.major_version(initdb)
        if version is not None and _has_postgis(initdb.parent):
            usable.setdefault(version, initdb.parent)
    return usable.get(major or max(usable, default=0))


def _has_postgis(folder: Path) -> bool:
    places = [folder.parent / share for share in _SHARE_FOLDERS]
    if (folder / "pg_config").exists():
        places.append(Path(programs.output(folder / "pg_config", "--sharedir")) / "extension")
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


def run_single_user(folder: Path, data: Path, script: str) -> subprocess.CompletedProcess[str]:
    """Run statements, one a line, on a cluster that is not serving."""
    options = ("-c", "exit_on_error=on", "-c", "log_min_error_statement=panic")
    return run_on_data(folder / "postgres", data, "--single", *options, "postgres", stdin=script)
