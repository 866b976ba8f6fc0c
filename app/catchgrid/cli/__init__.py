"""The `catchgrid` command. Each module imports heavy libraries only inside its commands."""

import atexit
import gc
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated

import psycopg
import typer

from catchgrid import __version__
from catchgrid.cli import analyses, db, effdis, load, publish, query, simulate, status
from catchgrid.messages import inform
from catchgrid_etl.errors import CatchgridError, InputError

# Python's own 700 suits a small program.
_OBJECTS_BETWEEN_COLLECTIONS = 20_000


def _show_version(asked: bool) -> None:
    if asked:
        print(f"catchgrid {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Fisheries catch and effort files in, gridded estimates out as PostGIS layers."""


def _application() -> typer.Typer:
    app = typer.Typer(
        callback=_options,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for module in (simulate, load, effdis, analyses, publish, query, status, db):
        module.register(app)
    return app


def _collect_garbage_less() -> None:
    """Spare a process of our own the searches of its libraries for cycles, a tenth of its time."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


def _hide_python_warnings() -> None:
    """Keep libraries' remarks to programmers off the terminal, unless PYTHONWARNINGS asks for them.

    Whatever bears on a result is a finding.
    """
    if not sys.warnoptions:
        warnings.simplefilter("ignore")
        os.environ["PYTHONWARNINGS"] = "ignore"  # for the workers


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0 for success, 2 for bad input and 1 for anything else."""
    if arguments is None:
        _collect_garbage_less()
        _hide_python_warnings()
    try:
        _application()(arguments, prog_name="catchgrid")
    except SystemExit as stop:
        if isinstance(stop.code, int):
            return stop.code
        return 0 if stop.code is None else 1
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain again when it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (CatchgridError, OSError) as error:
        inform(f"error: {error}")
        return 2 if isinstance(error, InputError) else 1
    except psycopg.Error as error:
        inform(f"error: the database says: {error.diag.message_primary or error}")
        return 1
    return 0
