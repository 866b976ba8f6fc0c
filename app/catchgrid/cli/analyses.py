"""`catchgrid new` and `catchgrid run`."""

from pathlib import Path
from typing import Annotated

import typer

from catchgrid.cli.options import Jobs, Scheduler, expand_wildcards
from catchgrid.kinds import KINDS


def new(
    kind: Annotated[str, typer.Argument(help=f"One of {', '.join(KINDS)}.")],
) -> None:
    """Print a commented analysis file."""
    from catchgrid.runner.analysis import analysis_of

    print(analysis_of(kind).template.strip())


def run(
    files: Annotated[list[Path], typer.Argument(metavar="ANALYSIS.toml...")],
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Run analysis files in order and publish their results."""
    from catchgrid.parallel import Workers
    from catchgrid.runner.files import read_settings
    from catchgrid.runner.run import run_and_show

    workers = Workers(jobs, scheduler)
    # All are checked first, so that a slip in the last is not found hours later.
    for settings in [read_settings(Path(name)) for name in expand_wildcards(files)]:
        run_and_show(settings, workers)


def register(app: typer.Typer) -> None:
    """Add this module's commands to the parser."""
    app.command()(new)
    app.command()(run)
