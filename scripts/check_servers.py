"""Run the database tests on two PostgreSQLs, and restore a backup of the one into the other.

Usage: python -m scripts.check_servers NEWER_BIN_FOLDER [--no-tests]

The older server is the one that catchgrid finds by itself, such as Debian's. The newer may be
conda-forge's: `conda create --prefix pg -c conda-forge postgresql postgis` puts it in pg/bin.
Every cluster is made afresh in a temporary folder.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

from catchgrid.database import connect
from catchgrid.db import postgres, programs
from catchgrid.db.cluster import Cluster
from tests.databases import Server, published

# Those that lean most on the server: its roles, locks, SQL, PostGIS and client programs.
DATABASE_TESTS = ("tests/db", "tests/loads/test_replacement.py", "tests/privacy/test_rule.py")


@contextmanager
def preferring(folder: Path) -> Iterator[None]:
    """Put a PostgreSQL's programs first on the path."""
    with mock.patch.dict(os.environ, PATH=f"{folder}{os.pathsep}{os.environ['PATH']}"):
        yield


def tests_pass(folder: Path, *, as_plain_owner: bool) -> bool:
    with preferring(folder):
        environment = os.environ | {"CATCHGRID_TEST_PLAIN_OWNER": "1" if as_plain_owner else ""}
        command = [sys.executable, "-m", "pytest", "--quiet", *DATABASE_TESTS]
        return subprocess.run(command, env=environment, check=False).returncode == 0


@contextmanager
def plain_owners_database(folder: Path, home: Path) -> Iterator[None]:
    """Point catchgrid at an empty database of a new cluster, as an owner who is no superuser."""
    with (
        preferring(folder),
        Server.for_tests(home) as server,
        Server(server.admin_url, as_plain_owner=True).copy_of("template0"),
    ):
        assert Cluster(home).remembered_programs() == [folder]
        yield


def catchgrid(*arguments: str) -> None:
    command = [sys.executable, "-m", "catchgrid", *arguments]
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)


def restores_alike(older: Path, newer: Path) -> bool:
    """Back up the demo on the older server, restore it on the newer, and compare every view."""
    with (
        tempfile.TemporaryDirectory() as scratch,
        mock.patch.dict(os.environ, CATCHGRID_HOME=scratch),
    ):
        backup = str(Path(scratch, "demo.dump"))
        with plain_owners_database(older, Path(scratch, "older")):
            catchgrid("demo")
            catchgrid("db", "backup", backup)
            with connect() as connection:
                before = published(connection)
        with plain_owners_database(newer, Path(scratch, "newer")):
            catchgrid("db", "restore", backup)
            catchgrid("db", "check")
            with connect() as connection:
                after = published(connection)
    differing = sorted(name for name in before | after if before.get(name) != after.get(name))
    filled = sum(rows > 0 for _, rows, _ in before.values())
    print(f"{len(before)} views, {filled} with rows; differing: {', '.join(differing) or 'none'}")
    return not differing


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("newer", type=Path, help="the bin folder of the newer PostgreSQL")
    parser.add_argument("--no-tests", action="store_true", help="only back up and restore")
    options = parser.parse_args()
    if os.environ.get("CATCHGRID_DATABASE_URL") or os.environ.get("CATCHGRID_TEST_HOME"):
        parser.error("unset CATCHGRID_DATABASE_URL and CATCHGRID_TEST_HOME")
    older = postgres.find_programs()
    newer = options.newer.resolve()
    if older is None or older == newer or postgres.find_programs(also=[newer]) != newer:
        parser.error("two PostgreSQLs with PostGIS are needed, and the newer must be off the PATH")

    names = {folder: programs.output(folder / "postgres", "--version") for folder in (older, newer)}
    outcomes = {"A backup of the older, restored into the newer": restores_alike(older, newer)}
    for folder in () if options.no_tests else (newer, older):
        outcomes[f"{names[folder]}, as a plain owner"] = tests_pass(folder, as_plain_owner=True)
        outcomes[f"{names[folder]}, as a superuser"] = tests_pass(folder, as_plain_owner=False)
    for name, passed in outcomes.items():
        print(f"{'ok    ' if passed else 'FAILED'} {name}")
    return 0 if all(outcomes.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
