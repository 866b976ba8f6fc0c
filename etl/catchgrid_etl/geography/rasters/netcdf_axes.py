"""What a NetCDF variable's dimensions are: its grid, its times and its depths."""

from dataclasses import dataclass, field
from typing import Any, TypeAlias

import netCDF4
import numpy as np
import pandas as pd
from pyproj import CRS

from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError
from catchgrid_etl.geography.features import given_crs
from catchgrid_etl.geography.rasters.cf_times import check_yearly, span_periods, step_periods
from catchgrid_etl.geography.rasters.periods import (
    Period,
    check_named,
    split_periods,
    warn_of_guess,
)
from catchgrid_etl.geography.rasters.pixels import Pixels, around_centres, by_centres
from catchgrid_etl.load.transaction import Load

Variable: TypeAlias = Any  # of netCDF4

# For each role of a coordinate: its usual names, its standard names, and its CF axis.
_ROLES = {
    "lon": ("lon longitude long nav_lon lon_rho", "longitude", ""),
    "lat": ("lat latitude nav_lat lat_rho", "latitude", ""),
    "x": ("x easting", "projection_x_coordinate grid_longitude", "X"),
    "y": ("y northing", "projection_y_coordinate grid_latitude", "Y"),
    "month": ("month months", "", ""),
    "year": ("year years", "", ""),
    "time": ("time t", "time", "T"),
    "depth": ("depth deptht lev level zlev z", "depth", "Z"),
}
# The longest part of a year that a climatology's one map is likely to be of.
_SEASON_MONTHS = 3
_METRES = {"km": 1000.0, "kilometer": 1000.0, "kilometers": 1000.0, "m": 1.0, "meter": 1.0}


def attribute(holder: Any, name: str, default: Any = "") -> Any:
    """Read an attribute of a variable or a file."""
    return holder.getncattr(name) if name in holder.ncattrs() else default


def stored(variable: Variable, where: Any = ...) -> Array:
    """Read a variable's numbers before scaling, NaN where it says that there are none.

    The library's own masking is not used: it would test packed numbers against a valid range
    that older files give in unpacked units.
    """
    variable.set_auto_maskandscale(False)
    raw = np.asarray(variable[where])
    default_fill: Any = netCDF4.default_fillvals[raw.dtype.str[1:]] if raw.itemsize > 1 else []
    fills = [
        attribute(variable, "_FillValue", default_fill),
        attribute(variable, "missing_value", []),
    ]
    is_missing = np.isin(raw, np.hstack(fills).astype(float).astype(raw.dtype))
    limits = [attribute(variable, "valid_min", None), attribute(variable, "valid_max", None)]
    limits = list(attribute(variable, "valid_range", limits))
    if str(attribute(variable, "_Unsigned")).lower() == "true" and raw.dtype.kind == "i":
        unsigned = raw.dtype.str.replace("i", "u")
        raw = raw.view(unsigned)
        limits = [each if each is None else np.asarray(each).astype(unsigned) for each in limits]
    numbers = raw.astype(float)
    scale, offset = packing(variable)
    for limit, is_beyond in zip(limits, (np.less, np.greater), strict=True):
        if limit is not None and not isinstance(limit, str):
            is_unpacked = np.asarray(limit).dtype.kind == "f" and raw.dtype.kind != "f"
            is_missing |= is_beyond(numbers * scale + offset if is_unpacked else numbers, limit)
    return np.where(is_missing, np.nan, numbers)


def packing(variable: Variable) -> tuple[float, float]:
    """Give a variable's scale and offset. As text, single precision's 0.01 is just that."""
    scale = float(str(attribute(variable, "scale_factor", 1)))
    offset = float(str(attribute(variable, "add_offset", 0)))
    return scale, offset


def _coordinates(variable: Variable) -> Array:
    scale, offset = packing(variable)
    variable.set_auto_maskandscale(False)
    raw = np.asarray(variable[...])
    # As above, so that the edges of a grid of tenths lie on tenths.
    numbers = raw.astype(str) if raw.dtype == np.float32 and raw.ndim == 1 else raw
    return np.atleast_1d(numbers.astype(float) * scale + offset)


def role(variable: Variable) -> str | None:
    """Say which coordinate a variable would be, if it is one."""
    units = str(attribute(variable, "units")).lower().replace("degrees", "degree")
    if " since " in units:
        return "time"
    if units in ("degree_east", "degree_e", "degreee"):
        return "lon"
    if units in ("degree_north", "degree_n", "degreen"):
        return "lat"
    for name, (names, standard_names, _) in _ROLES.items():
        is_standard = str(attribute(variable, "standard_name")) in standard_names.split()
        if is_standard or variable.name.lower() in names.split():
            return name
    axis = "Z" if attribute(variable, "positive") else attribute(variable, "axis", None)
    return next(
        (name for name, (*_, its_axis) in _ROLES.items() if axis and axis == its_axis), None
    )


@dataclass
class VariableAxes:
    """A variable's coordinates.

    Attributes:
        by_role: The variable that gives each, such as "lon" or "time".
        plane: The dimensions of a map's rows and columns; empty if the variable is not a map.
        others: The dimensions, longer than one, that are none of these.
    """

    by_role: dict[str, Variable] = field(default_factory=dict)
    plane: tuple[str, ...] = ()
    others: list[str] = field(default_factory=list)


def find_axes(variable: Variable) -> VariableAxes:
    """Find the coordinates of a variable among those of its group and the groups above."""
    near: dict[str, Variable] = {}
    group = variable.group()
    while group is not None:
        near = group.variables | near
        group = group.parent
    own = set(variable.dimensions)
    # A dimension's own variable comes first, then those that the variable names, then any other.
    named = [*variable.dimensions, *str(attribute(variable, "coordinates")).split()]
    axes = VariableAxes()
    for name in [*named, *near]:
        other = near.get(name)
        if other is None or other is variable or not set(other.dimensions) <= own:
            continue
        its_role = role(other)
        is_of_forecast = "reference" in str(attribute(other, "standard_name"))
        if its_role in ("lon", "lat") or (its_role and other.ndim < 2 and not is_of_forecast):
            axes.by_role.setdefault(its_role, other)

    for east, north in (("lon", "lat"), ("x", "y")):
        if east in axes.by_role and north in axes.by_role:
            both = (*axes.by_role[north].dimensions, *axes.by_role[east].dimensions)
            if len(set(both)) == 2:
                axes.plane = tuple(dict.fromkeys(both))
                break
    known = {name for each in axes.by_role.values() for name in each.dimensions}
    sizes = zip(variable.dimensions, variable.shape, strict=True)
    axes.others = [name for name, size in sizes if size > 1 and name not in known]
    return axes


def read_pixels(load: Load, variable: Variable, axes: VariableAxes) -> Pixels:
    """Lay out the pixels of a variable's maps."""
    name = load.path.name
    crs = given_crs(load)
    if "lon" in axes.by_role and "lat" in axes.by_role:
        east, north = axes.by_role["lon"], axes.by_role["lat"]
    else:
        east, north = axes.by_role["x"], axes.by_role["y"]
        crs = crs or _stated_crs(variable)
    x = _coordinates(east)
    y = _coordinates(north)
    if x.ndim == 2:
        return by_centres(name, x if east.dimensions == axes.plane else x.T, y)
    if crs is None or (crs.is_geographic and not crs.is_derived):
        if role(east) == "x" and str(attribute(east, "units")) in _METRES:
            raise InputError(f"{name}: is projected but names no CRS; give it with --crs.")
        return around_centres(name, x, y)
    unit_m = _METRES.get(str(attribute(east, "units")).replace("metre", "meter"))
    if unit_m and crs.is_projected:
        factor = unit_m / crs.axis_info[0].unit_conversion_factor
        x, y = x * factor, y * factor
    x, y = np.meshgrid(x, y)
    return by_centres(name, x, y, crs)


def _stated_crs(variable: Variable) -> CRS | None:
    mapping = variable.group().variables.get(str(attribute(variable, "grid_mapping")))
    return None if mapping is None else CRS.from_cf(mapping.__dict__)


def levels_downwards(axes: VariableAxes) -> list[int]:
    """List the positions of a variable's depths, from the surface down; none if it has one."""
    depth = axes.by_role.get("depth")
    if depth is None or depth.size < 2:
        return []
    return [int(place) for place in np.argsort(np.abs(_coordinates(depth)))]


def read_steps(
    load: Load, file: Any, axes: VariableAxes
) -> list[tuple[dict[str, int], list[Period]]]:
    """List a variable's time steps: each one's place along its dimensions, and its periods."""
    time = axes.by_role.get("time")
    if time is not None:
        periods = _time_periods(load, file, time)
        return [(dict.fromkeys(time.dimensions, at), each) for at, each in enumerate(periods)]
    steps: list[tuple[dict[str, int], dict[str, int]]] = [({}, {})]
    for part in ("year", "month"):
        if part in axes.by_role:
            steps = _along(load.path.name, steps, part, axes.by_role[part])
    if steps[0][1]:
        return [(place, [Period(**parts)]) for place, parts in steps]
    return [({}, _whole_file_periods(load, file))]


def _along(
    name: str, steps: list[tuple[dict[str, int], dict[str, int]]], part: str, variable: Variable
) -> list[tuple[dict[str, int], dict[str, int]]]:
    """Give the steps a year or a month, from a variable that holds its bare numbers."""
    numbers = _coordinates(variable)
    low, high = (1, 12) if part == "month" else (1800, 2199)
    if not np.isin(numbers, range(low, high + 1)).all():
        raise InputError(f"{name}: its {part}s must be whole numbers from {low} to {high}.")
    extended = []
    for place, parts in steps:
        for at, number in enumerate(numbers):
            # Years and months may run side by side along one dimension.
            if all(place.get(dimension, at) == at for dimension in variable.dimensions):
                here = dict.fromkeys(variable.dimensions, at)
                extended.append((place | here, parts | {part: int(number)}))
    return extended


def _time_periods(load: Load, file: Any, time: Variable) -> list[list[Period]]:
    climatology = str(attribute(time, "climatology"))
    bounds = time.group().variables.get(climatology or str(attribute(time, "bounds")))
    said = [load.path.stem, *file.__dict__.values(), *time.__dict__.values()]
    steps = step_periods(
        load.path.name,
        _coordinates(time),
        str(attribute(time, "units")),
        str(attribute(time, "calendar", "standard")),
        None if bounds is None else _coordinates(bounds),
        is_climatology=bool(climatology),
        said=said,
    )
    if bounds is None:
        check_yearly(load, steps, said)
    return steps


def _whole_file_periods(load: Load, file: Any) -> list[Period]:
    """Date a file without a time axis, by the span that it states or else by its name."""
    stem, named = split_periods(load.path.stem)
    ends = [str(attribute(file, f"time_coverage_{end}")) for end in ("start", "end")]
    moments = pd.to_datetime(ends, errors="coerce", utc=True, format="ISO8601")
    if moments.hasnans:
        check_named(load, stem, named)
        return named
    start, end = moments.year * 12 + moments.month - 1 + (moments.day - 1) / moments.days_in_month
    n_months = round(end) - round(start)
    # From March of one year to March of a later one may be every March, or all that time.
    may_be_season = n_months > 12 and 0 < n_months % 12 <= _SEASON_MONTHS
    is_named = n_months > 12 and ("clim" in stem or "_mc_" in stem)
    is_stated = any("climatolog" in str(each).lower() for each in file.__dict__.values())
    is_climatology = is_named or (is_stated and may_be_season)
    periods = span_periods(start, end, is_climatology)
    if may_be_season and periods == [Period()]:
        warn_of_guess(
            load,
            f"its one map is of {moments[0]:%B %Y} to {moments[1]:%B %Y}, and serves all time.",
            'If it is of those months in each year, undo the load and put "clim" in its name.',
        )
    return periods
