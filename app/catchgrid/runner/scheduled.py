"""Run only the analyses whose settings or input loads have changed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from catchgrid.database import connect
from catchgrid.parallel import Workers
from catchgrid.publish.findings import read_warnings
from catchgrid.runner.analysis import Settings, analysis_of
from catchgrid.runner.files import read_settings
from catchgrid.runner.run import is_up_to_date, run_analysis
from catchgrid_etl.errors import CatchgridError
from catchgrid_etl.postgres import Lock


@dataclass
class Rerun:
    """What became of one analysis file. The fields are the keys of `load --json`."""

    file: str
    status: Literal["ran", "unchanged", "due", "failed"]
    message: str


def run_if_changed(paths: Sequence[Path], jobs: int | None, dry_run: bool) -> Iterator[Rerun]:
    """Run each analysis file that is out of date. One that fails does not stop the others."""
    waiting = []
    for path in paths:
        try:
            waiting.append((path, read_settings(path)))
        except CatchgridError as error:
            yield Rerun(str(path), "failed", str(error))
    with connect() as turn:
        # A second caller waits here, and then finds no work.
        turn.execute("SELECT pg_advisory_lock(%s)", [Lock.RERUN.value])
        while waiting:
            path, settings = waiting.pop(_next_to_run([settings for _, settings in waiting]))
            try:
                yield _run(path, settings, Workers(jobs), dry_run)
            except CatchgridError as error:
                yield Rerun(str(path), "failed", f"{path}: {error}")


def _next_to_run(waiting: Sequence[Settings]) -> int:
    """Find the first analysis that reads none of the others, or it would be stale at once."""
    names = {settings.name for settings in waiting}
    for position, settings in enumerate(waiting):
        if names.isdisjoint(analysis_of(settings.kind).analyses(settings)):
            return position
    return 0  # they read one another


def _run(path: Path, settings: Settings, workers: Workers, dry_run: bool) -> Rerun:
    if is_up_to_date(settings):
        return Rerun(str(path), "unchanged", f"{settings.name}: its inputs have not changed.")
    if dry_run:
        return Rerun(str(path), "due", f"{settings.name}: would be run.")
    run_analysis(settings, workers)
    with connect() as connection:
        warnings = read_warnings(connection, settings.name)
    message = f"{settings.name}: run and published."
    if warnings:
        message += f" Checks that did not pass: {len(warnings)}; see pub.checks."
    return Rerun(str(path), "ran", message)
