"""Run only the analyses whose settings or input loads have changed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from catchgrid.database import connect
from catchgrid.parallel import Workers
from catchgrid.publish.findings import read_warnings
from catchgrid.runner.files import read_settings
from catchgrid.runner.run import is_up_to_date, run_analysis
from catchgrid_etl.errors import CatchgridError
from catchgrid_etl.postgres import Lock


@dataclass
class Rerun:
    """The fields are the keys of `load --json`."""

    file: str
    status: Literal["ran", "unchanged", "due", "failed"]
    message: str


def run_if_changed(paths: Sequence[Path], jobs: int | None, dry_run: bool) -> Iterator[Rerun]:
    """One that fails does not stop the others. A second caller waits, and then finds no work."""
    with connect() as turn:
        turn.execute("SELECT pg_advisory_lock(%s)", [Lock.RERUN.value])
        for path in paths:
            try:
                yield _run(path, Workers(jobs, None), dry_run)
            except CatchgridError as error:
                named = str(error) if str(error).startswith(str(path)) else f"{path}: {error}"
                yield Rerun(str(path), "failed", named)


def _run(path: Path, workers: Workers, dry_run: bool) -> Rerun:
    settings = read_settings(path)
    if is_up_to_date(settings):
        return Rerun(str(path), "unchanged", f"{settings.name}: its inputs have not changed.")
    if dry_run:
        return Rerun(str(path), "due", f"{settings.name}: would be run.")
    run_analysis(settings, workers)
    with connect() as connection:
        troubles = len(read_warnings(connection, settings.name))
    see = f" Checks that did not pass: {troubles}; see pub.checks." if troubles else ""
    return Rerun(str(path), "ran", f"{settings.name}: run and published.{see}")
