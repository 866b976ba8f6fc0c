"""Options that several commands share."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

Jobs = Annotated[int | None, typer.Option(help="Processes to use. Default: every core.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="tcp://HOST:PORT", help="Run the fits on this Dask cluster.")
]


def expand_wildcards(names: Iterable[str | Path]) -> list[str]:
    """Replace each pattern by the files that match it, in order, as Windows' shells do not.

    A name that exists, or that matches nothing, is kept as it is.
    """
    expanded = []
    for name in map(str, names):
        is_pattern = ("*" in name or "?" in name) and not os.path.lexists(name)
        # Brackets are plain characters on Windows.
        matches = glob.glob(name.replace("[", "[[]")) if is_pattern else []  # noqa: PTH207
        expanded += sorted(matches) or [name]
    return expanded
