"""A NetCDF file's maps as variables."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError
from catchgrid_etl.geography.rasters import netcdf_axes
from catchgrid_etl.geography.rasters.netcdf_axes import Variable, VariableAxes, attribute
from catchgrid_etl.geography.rasters.periods import split_periods
from catchgrid_etl.geography.rasters.raster import Raster, RasterStep, RasterVariable, check_size
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.wording import listed


@contextmanager
def open_netcdf(load: Load) -> Iterator[Raster]:
    """Open the load's file. Its maps can be read until the block ends."""
    with netCDF4.Dataset(load.path.absolute()) as file:
        _check_whole(load.path, file)
        chosen = _choose(load, file)
        first, first_axes = chosen[0]
        sizes = dict(zip(first.dimensions, first.shape, strict=True))
        n_pixels = math.prod(sizes[dimension] for dimension in first_axes.plane)
        n_maps = sum(math.prod(variable.shape) for variable, _ in chosen) // n_pixels
        check_size(load.path.name, n_pixels, n_maps)
        variables = []
        for variable, axes in chosen:
            variables += _variables(load, file, variable, axes)
        yield Raster(netcdf_axes.read_pixels(load, first, first_axes), variables)


def _check_whole(path: Path, file: Any) -> None:
    """Refuse a classic file that is cut short, whose lost values the library reads as zeros."""
    if file.data_model in ("NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET"):
        from scipy.io import netcdf_file

        netcdf_file(path, mmap=True).close()  # this reader does notice
    elif file.data_model == "NETCDF3_64BIT_DATA":
        size = sum(each.size * each.dtype.itemsize for each in file.variables.values())
        if path.stat().st_size < size:
            raise ValueError("it is too short for its variables")


def _all_variables(group: Any) -> Iterator[Variable]:
    yield from group.variables.values()
    for inner in group.groups.values():
        yield from _all_variables(inner)


def _maps(file: Any) -> list[tuple[Variable, VariableAxes]]:
    """Find the variables of numbers that lie on a grid, other than its coordinates."""
    maps = []
    for variable in _all_variables(file):
        is_numbers = isinstance(variable.dtype, np.dtype) and variable.dtype.kind in "iuf"
        is_coordinate = netcdf_axes.role(variable) in ("lon", "lat", "time")
        if is_numbers and not is_coordinate and 0 not in variable.shape:
            maps.append((variable, netcdf_axes.find_axes(variable)))
    return [(variable, axes) for variable, axes in maps if axes.plane]


def _choose(load: Load, file: Any) -> list[tuple[Variable, VariableAxes]]:
    """Find the variables to read: the one that --table names, or all on the commonest grid."""
    name = load.path.name
    maps = _maps(file)
    if not maps:
        raise InputError(
            f"{name}: has no variable on a grid of longitude and latitude, or of x and y; save "
            "values at stations as a table of lon, lat and values."
        )
    if load.options.table:
        names = [variable.name for variable, _ in maps]
        maps = [each for each in maps if each[0].name == load.options.table]
        if not maps:
            raise InputError(f"{name}: give --table one of {listed(names)}, or leave it out.")

    plane = Counter(axes.plane for _, axes in maps).most_common(1)[0][0]
    chosen = []
    reasons = []
    for variable, axes in maps:
        if axes.others:
            reasons.append(f"{variable.name} (its {axes.others[0]} is not known as time or depth)")
        elif axes.plane != plane:
            reasons.append(f"{variable.name} (on another grid)")
        else:
            chosen.append((variable, axes))
    mend = "Cut a variable down to one map for each time, or load it by itself with --table."
    if not chosen:
        raise InputError(f"{name}: no variable can be read: {listed(reasons)}. {mend}")
    if reasons:
        share = len(reasons) / len(maps)
        load.warn(
            "covariate-left-out", f"{name}: left out {listed(reasons)}.", mend=mend, share=share
        )
    return chosen


def _variables(
    load: Load, file: Any, variable: Variable, axes: VariableAxes
) -> list[RasterVariable]:
    """Make a covariate of a variable or, if it has depths, one of its top and one of its bottom."""
    # GDAL's name for what it converts.
    name = split_periods(load.path.stem)[0] if variable.name == "Band1" else variable.name
    downwards = netcdf_axes.levels_downwards(axes)
    levels = {name: downwards}
    if downwards:
        levels = {f"{name}_surface": downwards[:1], f"{name}_bottom": downwards}
        load.note(
            "depth-levels",
            f"{name} has {len(downwards)} levels. {name}_surface is the shallowest, and "
            f"{name}_bottom the deepest that has a value at each place.",
        )
    times = netcdf_axes.read_steps(load, file, axes)
    variables = []
    for covariate, its_levels in levels.items():
        steps = []
        for place, periods in times:
            read = partial(_read_map, variable, axes, place, its_levels)
            steps.append(RasterStep(periods, read, *netcdf_axes.packing(variable)))
        variables.append(RasterVariable(covariate, str(attribute(variable, "units")), steps))
    return variables


def _read_map(
    variable: Variable, axes: VariableAxes, place: dict[str, int], levels: list[int]
) -> Array:
    """Read the map at one time. Of `levels`, each pixel takes the last that has a value there."""

    def read(at: dict[str, int]) -> Array:
        where = [
            slice(None) if each in axes.plane else at.get(each, 0) for each in variable.dimensions
        ]
        values = netcdf_axes.stored(variable, tuple(where))
        in_file = tuple(each for each in variable.dimensions if each in axes.plane)
        return values if in_file == axes.plane else values.T

    if not levels:
        return read(place)
    depth = axes.by_role["depth"].dimensions[0]
    values = read(place | {depth: levels[0]})
    for level in levels[1:]:
        deeper = read(place | {depth: level})
        values = np.where(np.isnan(deeper), values, deeper)
    return values
