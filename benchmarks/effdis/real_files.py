"""Load the Secretariat's 2024 exports and run an analysis on them, as a user would."""

import os
import tempfile
from contextlib import contextmanager
from pathlib import Path

from benchmarks.measure import scratch_database
from catchgrid.cli import main


def iccat_folder():
    return Path(os.environ["CATCHGRID_REFERENCE_DATA"], "iccat")


def command(*arguments):
    if code := main([str(argument) for argument in arguments]):
        raise SystemExit(code)


@contextmanager
def loaded_database():
    with scratch_database() as connection:
        for kind in ("task1", "task2"):
            command("load", kind, iccat_folder() / f"{kind}_2024.csv.gz")
        yield connection


def run_file(text):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "analysis.toml").write_text(text)
        command("run", Path(folder, "analysis.toml"))
