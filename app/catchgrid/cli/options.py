"""Options that several commands share."""

from typing import Annotated

import typer

Jobs = Annotated[int | None, typer.Option(help="Processes to use. Default: every core.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="tcp://HOST:PORT", help="Run the fits on this Dask cluster.")
]
