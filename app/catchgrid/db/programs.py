"""Find the copies of PostgreSQL's programs that this machine has."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path

# Debian, the PGDG packages for Fedora and RHEL, Homebrew (ARM and Intel), Postgres.app.
_UNIX_FOLDERS = (
    "usr/lib/postgresql/*/bin",
    "usr/pgsql-*/bin",
    "opt/homebrew/opt/postgresql@*/bin",
    "usr/local/opt/postgresql@*/bin",
    "Applications/Postgres.app/Contents/Versions/*/bin",
)
# Under Program Files: PostgreSQL's own installer, and pgAdmin.
_WINDOWS_FOLDERS = ("PostgreSQL/*/bin", "pgAdmin 4/runtime")
# Under Python's environment: conda's on Unix and on Windows, and what `make setup` puts there.
_ENVIRONMENT_FOLDERS = ("bin", "Library/bin", "postgresql*/bin")


def installed(name: str, also: Iterable[Path] = ()) -> dict[int, Path]:
    """Give a copy of a program for each major version that there is.

    Args:
        name: The program, without `.exe`.
        also: Folders to prefer to the path and to the usual places.
    """
    copies: dict[int, Path] = {}
    for program in every_copy(name, also):
        major = major_version(program)
        if major is not None:
            copies.setdefault(major, program)
    return copies


def every_copy(name: str, also: Iterable[Path] = ()) -> list[Path]:
    """List the copies of a program in `also`, on the path and in the usual places, in order."""
    folders = [*also, *map(Path, os.get_exec_path()), *_usual_folders()]
    found = []
    for folder in folders:
        for file in (folder / name, folder / f"{name}.exe"):
            if folder.is_absolute() and shutil.which(file):
                # Debian's links lead to one wrapper, which tells the program by its name.
                target = file.resolve()
                found.append(target if target.name == file.name else file)
    return list(dict.fromkeys(found))


def _usual_folders() -> list[Path]:
    roots = {"/": _UNIX_FOLDERS, sys.prefix: _ENVIRONMENT_FOLDERS}
    if program_files := os.environ.get("PROGRAMFILES"):
        roots[program_files] = _WINDOWS_FOLDERS
    return [
        folder
        for root, patterns in roots.items()
        for pattern in patterns
        for folder in Path(root).glob(pattern)
    ]


def major_version(program: Path) -> int | None:
    """Ask a program for its major version; None if it does not run."""
    # "initdb (PostgreSQL) 15.4 (Debian 15.4-1)", or "pg_dump (PostgreSQL) 19beta1"
    found = re.search(r"\(PostgreSQL\) (\d+)", output(program, "--version"))
    return int(found[1]) if found else None


@cache
def output(*command: str | Path) -> str:
    """Give what a program prints, or "" if it cannot be run."""
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    except OSError:
        return ""
    return os.fsdecode(done.stdout).strip()
