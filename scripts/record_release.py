"""Record a release, so that the tests hold every later change to it.

    python scripts/record_release.py COMMIT

The commit's own code loads a small invented fishery into a private database, runs every kind of
analysis and describes its interface. The result is a new folder in tests/release/, to be
committed. docs/how-to/releasing.md says what the folder holds.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[1]


def full_hash(commit: str) -> str:
    """The hash of a commit that is given by a tag, a branch or a short hash."""
    command = ["git", "rev-parse", "--verify", "--quiet", f"{commit}^{{commit}}"]
    found = subprocess.run(command, cwd=REPOSITORY, capture_output=True, text=True, check=False)
    if found.returncode != 0:
        sys.exit(f'error: "{commit}" is not a commit of this repository.')
    return found.stdout.strip()


def unpack(commit: str, folder: Path) -> None:
    """Write the commit's files into `folder`, leaving the working tree alone."""
    command = ["git", "archive", commit]
    archive = subprocess.run(command, cwd=REPOSITORY, capture_output=True, check=True)
    subprocess.run(["tar", "-x", "-C", str(folder)], input=archive.stdout, check=True)


def record(commit: str) -> int:
    """Run tests/release/recording.py on the commit's code, and return its exit status."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder)
        unpack(commit, source)
        # The commit's packages come first, so that they hide an installed catchgrid.
        packages = [source / "app", source / "etl", REPOSITORY]
        environment = dict(os.environ)
        environment["PYTHONPATH"] = os.pathsep.join(map(str, packages))
        command = [sys.executable, "-m", "tests.release.recording", commit, str(source)]
        return subprocess.run(command, cwd=REPOSITORY, env=environment, check=False).returncode


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Record a release in tests/release/.")
    parser.add_argument("commit", metavar="COMMIT", help="the released commit, or its tag")
    sys.exit(record(full_hash(parser.parse_args().commit)))
