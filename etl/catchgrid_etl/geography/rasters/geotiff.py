"""A GeoTIFF's bands as variables, with the months and years that their names give."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
import rasterio
from pyproj import CRS, Transformer

from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError
from catchgrid_etl.geography.features import given_crs
from catchgrid_etl.geography.rasters.cf_times import check_yearly, step_periods
from catchgrid_etl.geography.rasters.periods import Period, check_named, split_periods
from catchgrid_etl.geography.rasters.pixels import Pixels, between_edges, by_centres
from catchgrid_etl.geography.rasters.raster import Raster, RasterStep, RasterVariable, check_size
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.wording import listed

# What programs call a band that was given no name.
_NO_NAME = re.compile(r"((band|lyr|layer|x)_?\d*)?")
# Another datum is as good as WGS 84 if it moves a pixel by less than this share of its side.
_NEGLIGIBLE_SHIFT = 0.01


@contextmanager
def open_geotiff(load: Load) -> Iterator[Raster]:
    """Open the load's file. Its maps can be read until the block ends."""
    name = load.path.name
    with rasterio.Env(), rasterio.open(load.path.absolute(), driver="GTiff") as file:
        if file.colorinterp[0].name == "red" and file.dtypes[0] == "uint8" and file.count > 2:
            raise InputError(f"{name}: is a coloured picture; get the raster of the values.")
        variables = _variables(load, file)
        if load.options.table:
            names = [variable.name for variable in variables]
            variables = [each for each in variables if each.name == load.options.table.lower()]
            if not variables:
                raise InputError(f"{name}: give --table one of {listed(names)}, or leave it out.")
        check_size(name, file.width * file.height, sum(len(each.steps) for each in variables))
        yield Raster(_pixels(load, file), variables)


def _variables(load: Load, file: Any) -> list[RasterVariable]:
    """Gather the bands by their names. What a band's name leaves out, the file's may give."""
    file_stem, of_file = split_periods(load.path.stem)
    on_axis = _time_axis(load, file)
    variables: dict[str, RasterVariable] = {}
    seen = set()
    for place, band in enumerate(file.indexes):
        label = file.descriptions[place] or file.tags(band).get("NETCDF_VARNAME", "")
        stem, of_band = split_periods(label)
        stem = file_stem if _NO_NAME.fullmatch(stem) else stem
        year = of_band[0].year or of_file[0].year
        named = [Period(year, each.month) for each in (of_band if of_band[0].month else of_file)]
        periods = on_axis[place] if on_axis else named
        if not on_axis:
            check_named(load, stem, named)
            # The file's name dates a band only if the band's own does not.
            check_named(load, file_stem if of_band == [Period()] else "", named)
        # Bands of one month are days of it only if their names or times differ.
        identity = (stem, place if on_axis else label if named != of_file else "")
        if identity in seen or not stem:
            raise InputError(
                f"{load.path.name}: nothing says what band {band} holds; give each band a name "
                'such as "sst", "sst_2020", "sst_2020-01" or "sst_jan", as with names() in R.'
            )
        seen.add(identity)
        variable = variables.setdefault(stem, RasterVariable(stem, file.units[place] or "", []))
        read = partial(_read, file, band)
        variable.steps.append(RasterStep(periods, read, file.scales[place], file.offsets[place]))
    return list(variables.values())


def _time_axis(load: Load, file: Any) -> list[list[Period]]:
    """Read the times that GDAL keeps when it converts a NetCDF file; none if there are none."""
    tags = file.tags()
    times = [file.tags(band).get("NETCDF_DIM_time") for band in file.indexes]
    if "time#units" not in tags or None in times or len(set(times)) < len(times):
        return []
    calendar = tags.get("time#calendar", "standard")
    is_climatology = "time#climatology" in tags
    said = [load.path.stem, *tags.values()]
    units = tags["time#units"]
    steps = step_periods(load.path.name, np.array(times, float), units, calendar, said=said)
    check_yearly(load, steps, said)
    return [[Period(None, step[0].month)] for step in steps] if is_climatology else steps


def _read(file: Any, band: int) -> Array:
    return np.asarray(file.read(band, masked=True).astype(float).filled(np.nan))


def _pixels(load: Load, file: Any) -> Pixels:
    name = load.path.name
    affine = file.transform
    if affine.is_identity:
        raise InputError(f"{name}: does not say where it lies; georeference it in a GIS.")
    crs = given_crs(load) or (file.crs and CRS.from_wkt(file.crs.to_wkt()))
    if not crs:
        load.note("crs-assumed", f"{name}: names no CRS, so it is taken as longitude and latitude.")
        crs = CRS("EPSG:4326")
    is_upright = affine.b == 0 and affine.d == 0
    if is_upright and crs.is_geographic and _is_as_wgs84(crs, file):
        lon_edges = affine.c + affine.a * np.arange(file.width + 1)
        lat_edges = affine.f + affine.e * np.arange(file.height + 1)
        return between_edges(name, lon_edges, lat_edges)
    row, column = np.indices(file.shape) + 0.5
    x = affine.c + affine.a * column + affine.b * row
    y = affine.f + affine.d * column + affine.e * row
    return by_centres(name, x, y, crs)


def _is_as_wgs84(crs: CRS, file: Any) -> bool:
    """Say whether a raster's degrees can be taken as they are, judging by its middle."""
    x, y = file.xy(file.height // 2, file.width // 2)
    lon, lat = Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(x, y)
    shift_deg = np.hypot((lon - x + 180) % 360 - 180, lat - y)
    return not shift_deg > _NEGLIGIBLE_SHIFT * min(file.res)
