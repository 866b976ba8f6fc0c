"""Storing a raster, with a slice for each covariate and period so that yearly files add up."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import numpy as np
import pandas as pd
import shapely
from psycopg.types.json import Jsonb

from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError
from catchgrid_etl.geography import lines
from catchgrid_etl.geography.cells import cell_centre, cell_id
from catchgrid_etl.geography.no_data import no_data_codes
from catchgrid_etl.geography.rasters.periods import Period, month_at
from catchgrid_etl.geography.rasters.pixels import LonLatPixels, Pixels
from catchgrid_etl.geography.rasters.raster import Raster, RasterStep, RasterVariable
from catchgrid_etl.geography.shapes import as_ewkb
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks.fields import LOGBOOK
from catchgrid_etl.logbooks.names import covariate_name
from catchgrid_etl.logbooks.shots.places import is_elevation
from catchgrid_etl.logbooks.store import store
from catchgrid_etl.reader.source import quoted
from catchgrid_etl.reader.typed.frames import library_errors
from catchgrid_etl.wording import counted, listed

# As in raw.raster_values_at. A row of this many is small enough for the server to keep in line.
_BLOCK_PIXELS = 256
# A row of raw.covariate_block in COPY's binary form. Each value follows its length in bytes.
_BLOCK_ROW = np.dtype(
    [("columns", ">i2"), ("head", ">i4", 10), ("pixels", ">i4", (_BLOCK_PIXELS, 2))]
)
_COPY_START = b"PGCOPY\n\xff\r\n\0" + bytes(8)
_COPY_END = b"\xff\xff"
_REAL_OID = 700
# How many of a map's lowest and highest values are searched for codes.
_EXTREMES = 5
_CELL_SIZES_DEG = (1, 5)


def write_raster(load: Load, kind: str) -> None:
    """Read the load's file, of the format that `raster_format` has named, and store its maps."""
    name = load.path.name
    within_km = load.options.within_km
    if within_km is not None and not 0 < within_km < math.inf:
        raise InputError(f"{name}: give --within a distance in kilometres, such as 50.")
    with ExitStack() as stack:
        with library_errors(name):
            raster = stack.enter_context(_opened(load, kind))
        names = [covariate_name(variable.name) for variable in raster.variables]
        for each in names:
            if names.count(each) > 1:
                raise InputError(f"{name}: two variables would both be called {each}; rename one.")
        if "depth_m" in names:
            _put_in_metres(load, raster.variables[names.index("depth_m")])
        _store_pixels(load, raster, names)
        stored = [
            _store_variable(load, raster.pixels, its_name, variable)
            for its_name, variable in zip(names, raster.variables, strict=True)
        ]
    if not any(stored):
        raise InputError(f"{name}: no pixel has a value; check that it is the right file.")
    load.connection.execute("CALL raw.analyse_logbooks('covariates')")


def _opened(load: Load, kind: str) -> Any:
    if kind == "netcdf":
        from catchgrid_etl.geography.rasters.netcdf import open_netcdf

        return open_netcdf(load)
    from catchgrid_etl.geography.rasters.geotiff import open_geotiff

    return open_geotiff(load)


def _put_in_metres(load: Load, depth: RasterVariable) -> None:
    """Convert a depth_m whose file states another unit."""
    if not depth.unit.strip():
        return
    field = LOGBOOK.by_name["depth_m"]
    # The unit may be followed by its datum, as in "m below sea level".
    unit = field.unit_called(depth.unit.split()[0])
    if unit is None:
        raise InputError(
            f"{load.path.name}: depth_m is stated to be in {quoted(depth.unit)}; convert it to one "
            f"of {listed(field.units)} and state that, or give it another name."
        )
    if unit != "m":
        load.note("units-converted", f"{load.path.name}: depth_m is converted from {unit} to m.")
    depth.unit = "m"
    depth.factor = field.units[unit]


def _store_pixels(load: Load, raster: Raster, names: list[str]) -> None:
    pixels = raster.pixels
    edges: list[Any] = [None, None]
    if isinstance(pixels, LonLatPixels):
        edges = [pixels.lon_edges.tolist(), pixels.lat_edges.tolist()]
    else:
        centres = as_ewkb(shapely.points(pixels.points))
        sites = pd.DataFrame({"geog": centres, "within_km": pixels.reach_km, "load_id": load.id})
        store(load.connection, "raw.covariate_site", sites.assign(site=sites.index))
    units = {name: each.unit for name, each in zip(names, raster.variables, strict=True)}
    load.connection.execute(
        "INSERT INTO raw.covariate_raster (load_id, units, lon_edges, lat_edges) "
        "VALUES (%s, %s, %s, %s)",
        [load.id, Jsonb(units), *edges],
    )


def _store_variable(load: Load, pixels: Pixels, name: str, variable: RasterVariable) -> bool:
    """Store a covariate's map for each period, and its mean in each cell. False if it is empty."""
    slice_ids = []
    periods = []
    total: Any = 0.0
    count: Any = 0
    lowest, highest = math.inf, -math.inf
    for period, values in _period_maps(load, pixels, name, variable):
        has_value = ~np.isnan(values)
        if not has_value.any():
            continue
        total = total + np.where(has_value, values, 0)
        count = count + has_value
        lowest = min(lowest, float(np.nanmin(values)))
        highest = max(highest, float(np.nanmax(values)))
        times = {part: at for part, at in period._asdict().items() if at is not None}
        slice_ids.append(load.slice_id({"name": name, **times}, int(has_value.sum())))
        load.rows_read += int(has_value.sum())
        periods.append(period)
        if load.options.within_km:
            _fill_gaps(values, pixels, load.options.within_km)
        _copy_blocks(load, slice_ids[-1], values)
    if not periods:
        load.note("columns-unused", f"{load.path.name}: {name} has no values, and is left out.")
        return False
    cells = _cell_means(pixels, total, count)
    store(load.connection, "raw.covariate_cell", cells.assign(slice_id=slice_ids[0]))
    span = f"{periods[0]} to {periods[-1]}" if len(periods) > 1 else str(periods[0])
    values_range = f"{lowest:.4g} to {highest:.4g} {variable.unit}".strip()
    load.note(
        "covariates-read",
        f"{name}: {counted(len(periods), 'map')} of {counted(len(total), 'pixel')}, for {span}; "
        f"values from {values_range}.",
    )
    _warn_of_missing_periods(load, name, periods)
    return True


def _period_maps(
    load: Load, pixels: Pixels, name: str, variable: RasterVariable
) -> Iterator[tuple[Period, Array]]:
    """Give a covariate's periods in order, each with the mean of its steps in every pixel."""
    by_period = defaultdict(list)
    for step in variable.steps:
        for period in step.periods:
            by_period[period].append(step)
    if len({(each.year is None, each.month is None) for each in by_period}) > 1:
        raise InputError(
            f"{load.path.name}: {name} mixes kinds of period ({listed(by_period)}); keep only "
            "its months or only its years, or give each kind a name of its own."
        )
    if max(map(len, by_period.values())) > 1:
        load.note("steps-averaged", f"The steps of {name} within each period are averaged.")

    def read(step: RasterStep) -> Array:
        with library_errors(load.path.name):
            return pixels.in_order(step.read())

    is_packed = any((step.scale, step.offset) != (1, 0) for step in variable.steps)
    extremes = np.concatenate([_extremes(read(step)) for step in variable.steps])
    codes = no_data_codes(load, name, extremes, is_packed)
    for period in sorted(by_period):
        total: Any = 0.0
        count: Any = 0
        for step in by_period[period]:
            numbers = read(step)
            has_value = np.isfinite(numbers) & ~np.isin(numbers, codes)
            total = total + np.where(has_value, numbers * step.scale + step.offset, 0)
            count = count + has_value
        values = variable.factor * total / np.where(count > 0, count, np.nan)
        yield period, _as_depths(load, values) if name == "depth_m" else values


def _extremes(numbers: Array) -> Array:
    distinct = np.unique(numbers[np.isfinite(numbers)])
    return np.union1d(distinct[:_EXTREMES], distinct[-_EXTREMES:])


def _as_depths(load: Load, values: Array) -> Array:
    """Turn elevations into depths, with none on land.

    A chart may have more land than sea, so any spread of heights below zero shows it to be one.
    """
    if len(np.unique(values[values < 0])) <= _EXTREMES and not is_elevation(pd.Series(values)):
        return values
    load.note(
        "depth-turned", f"{load.path.name}: depth_m is negative at sea, so its sign is turned."
    )
    return np.where(values <= 0, 0.0 - values, np.nan)


def _fill_gaps(values: Array, pixels: Pixels, within_km: float) -> None:
    """Give each empty pixel the value of the nearest one in the same map, if that is in reach."""
    centres = pixels.centres()
    is_empty = np.isnan(values)
    nearest = lines.nearest_within(centres[~is_empty], centres[is_empty], within_km)
    values[is_empty] = np.where(nearest >= 0, values[~is_empty][nearest], np.nan)


def _copy_blocks(load: Load, slice_id: int, values: Array) -> None:
    """Store a map as rows of consecutive pixels, leaving out the rows that have no value."""
    padded = np.pad(values, (0, -len(values) % _BLOCK_PIXELS), constant_values=np.nan)
    blocks = padded.astype(np.float32).reshape(-1, _BLOCK_PIXELS)
    numbers = np.flatnonzero(~np.isnan(blocks).all(axis=1))
    rows: Any = np.zeros(len(numbers), _BLOCK_ROW)
    rows["columns"] = 3
    # The array's length in bytes; then one dimension, no nulls, its type, its size, and base 1.
    array_head = [20 + 8 * _BLOCK_PIXELS, 1, 0, _REAL_OID, _BLOCK_PIXELS, 1]
    rows["head"] = [4, slice_id, 4, 0, *array_head]
    rows["head"][:, 3] = numbers
    rows["pixels"][..., 0] = 4
    rows["pixels"][..., 1] = blocks[numbers].view(np.int32)
    statement = "COPY raw.covariate_block (slice_id, block, pixels) FROM STDIN (FORMAT binary)"
    with load.connection.cursor().copy(statement) as copy:
        for part in (_COPY_START, rows.tobytes(), _COPY_END):
            copy.write(part)


def _cell_means(pixels: Pixels, total: Array, count: Array) -> pd.DataFrame:
    """Average the pixels whose centres are in each cell. With none, take the one at its centre."""
    lon, lat = pixels.centres().T
    parts = []
    for size in _CELL_SIZES_DEG:
        first_id = int(cell_id(size, -180, -90))
        n_cells = 360 * 180 // size**2
        places = cell_id(size, lon, np.clip(lat, -90, 90)) - first_id
        sums = np.bincount(places, total, n_cells)
        counts = np.bincount(places, count, n_cells)
        bare = np.flatnonzero(np.bincount(places, minlength=n_cells) == 0)
        holding = pixels.holding(np.column_stack(cell_centre(first_id + bare)))
        sums[bare] = total[holding]
        counts[bare] = np.where(holding >= 0, count[holding], 0)
        filled = np.flatnonzero(counts)
        means = sums[filled] / counts[filled]
        parts.append(pd.DataFrame({"cell_id": first_id + filled, "value": means}))
    return pd.concat(parts)


def _warn_of_missing_periods(load: Load, name: str, periods: list[Period]) -> None:
    """Name the periods between a covariate's first and last that have no map."""
    first, last = periods[0], periods[-1]
    if first.year is None or last.year is None:
        is_series = len(periods) > 1
        expected = [Period(None, month) for month in range(1, 13)] if is_series else periods
    elif first.month is None or last.month is None:
        expected = [Period(year) for year in range(first.year, last.year + 1)]
    else:
        counts = range(first.year * 12 + first.month - 1, last.year * 12 + last.month)
        expected = [month_at(count) for count in counts]
    missing = sorted(set(expected) - set(periods))
    if missing:
        load.warn(
            "covariate-periods-missing",
            f"{load.path.name}: {name} has no values for {listed(missing)}. Shots of those times "
            "get none from this file.",
            mend="If there was fishing then, load the missing maps too.",
            years=[period.year for period in missing if period.year],
            share=len(missing) / len(expected),
        )
