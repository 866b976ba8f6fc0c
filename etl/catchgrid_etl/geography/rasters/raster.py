"""What either format of raster is read as, and the bounds on its size."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError
from catchgrid_etl.geography.rasters.periods import Period
from catchgrid_etl.geography.rasters.pixels import Pixels

# docs/reference/rasters.md states these. One map is held in memory several times over.
MOST_PIXELS = 25_000_000
# Over all variables and time steps.
MOST_VALUES = 1_000_000_000

_SIGNATURES = {"netcdf": rb"CDF[\1\2\5]|\x89HDF", "geotiff": rb"II[*+]\0|MM\0[*+]"}


class RasterStep(NamedTuple):
    """One map of a variable. A value is the stored number times `scale`, plus `offset`.

    Attributes:
        periods: Those that it stands for.
        read: Gives the stored numbers by row and column, NaN where the file says there are none.
    """

    periods: list[Period]
    read: Callable[[], Array]
    scale: float = 1.0
    offset: float = 0.0


@dataclass
class RasterVariable:
    """One covariate of a raster. Its `name` is as in the file, and its `unit` may be empty.

    The values of its steps are in that unit once they are multiplied by `factor`.
    """

    name: str
    unit: str
    steps: list[RasterStep]
    factor: float = 1.0


@dataclass
class Raster:
    """Variables on one grid of pixels."""

    pixels: Pixels
    variables: list[RasterVariable]


def raster_format(path: Path) -> str | None:
    """Tell "netcdf" and "geotiff" from a file's first bytes; None for anything else."""
    if not path.is_file():
        return None
    with path.open("rb") as file:
        head = file.read(4)
    return next((kind for kind, start in _SIGNATURES.items() if re.match(start, head)), None)


def check_size(name: str, n_pixels: int, n_maps: int) -> None:
    """Refuse a raster that is past the limits, before any of it is read."""
    if n_pixels > MOST_PIXELS or n_pixels * n_maps > MOST_VALUES:
        raise InputError(
            f"{name}: has {n_pixels * n_maps:,} values on {n_pixels:,} pixels, and the limits are "
            f"{MOST_VALUES:,} and {MOST_PIXELS:,}; crop it to the fishery, split it by year, or "
            "choose one variable with --table."
        )
