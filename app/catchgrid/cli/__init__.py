"""The `catchgrid` command. Each module imports heavy libraries only inside its commands."""

import atexit
import codecs
import gc
import io
import logging
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated

import psycopg
import typer

from catchgrid import __version__
from catchgrid.cli import analyses, db, effdis, load, publish, query, simulate, status
from catchgrid.failures import explain_database, explain_system
from catchgrid.messages import INTERRUPTED, inform, interrupted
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
        logging.getLogger("psycopg").setLevel(logging.ERROR)


def _use_utf8() -> None:
    """Read and write files and pipes as UTF-8 with plain line ends, which Windows does not.

    A terminal keeps its own encoding, and is shown the code of any letter that it lacks.
    """
    for stream in (sys.stdin, sys.stdout, sys.stderr):
        if (
            not isinstance(stream, io.TextIOWrapper)
            or codecs.lookup(stream.encoding).name == "utf-8"
        ):
            continue
        if stream is sys.stdin:
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8")
        elif stream.isatty():
            stream.reconfigure(errors="backslashreplace")
        else:
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")


def _drop_unwritten_output() -> None:
    """Keep Python from complaining again, as it exits, of output that it cannot write."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0 for success, 2 for bad input and 1 for anything else."""
    if arguments is None:
        _collect_garbage_less()
        _hide_python_warnings()
        _use_utf8()
        # Left to take them itself, the parser would on Windows expand $ and % even in SQL.
        arguments = sys.argv[1:]
    status = _run(arguments)
    return interrupted() if status == INTERRUPTED else status


def _run(arguments: Sequence[str]) -> int:
    """Run a command, and turn each failure that is no fault of catchgrid's into one line."""
    try:
        try:
            _application()(arguments, prog_name="catchgrid")
        finally:
            # A failure to write is met here, and not as Python exits.
            sys.stdout.flush()
    except SystemExit as stop:
        if isinstance(stop.code, int):
            return stop.code
        return 0 if stop.code is None else 1
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # The reader has gone, as `head` does.
        _drop_unwritten_output()
        return 1
    except CatchgridError as error:
        inform(f"error: {error}")
        return 2 if isinstance(error, InputError) else 1
    except OSError as error:
        _drop_unwritten_output()
        inform(f"error: {explain_system(error)}")
        return 1
    except psycopg.Error as error:
        inform(f"error: {explain_database(error)}")
        return 1
    return 0
