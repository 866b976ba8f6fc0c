"""`catchgrid.run`."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from catchgrid.failures import explained
from catchgrid.notebook.inputs import plain
from catchgrid.notebook.results import Result, result
from catchgrid.parallel import Workers
from catchgrid.runner.files import check_settings, read_settings
from catchgrid.runner.run import run_analysis
from catchgrid_etl.errors import InputError


def run(
    analysis: Mapping[str, Any] | str | os.PathLike[str],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Run an analysis and publish its results, as `catchgrid run` does.

    Args:
        analysis: The path of an analysis file, or a dictionary with the same keys. A dictionary
            needs a `name`, and its tables are dictionaries too.
        jobs: How many processes to use. The default is every core.
        scheduler: The address of a Dask cluster on which to run the fits.

    Returns:
        The published result. Its weightiest warnings are also printed.

    Raises:
        InputError: A key is wrong, or the data can give no result.
        CatchgridError: The database or a worker failed.
    """
    with explained():
        workers = Workers(jobs, scheduler)
        if isinstance(analysis, Mapping):
            settings = check_settings(plain(analysis))
        elif isinstance(analysis, str | os.PathLike):
            settings = read_settings(Path(analysis).expanduser())
        else:
            raise InputError(f"Cannot run a {type(analysis).__name__}; give a path or a dict.")
        run_analysis(settings, workers)
    return result(settings.name)
