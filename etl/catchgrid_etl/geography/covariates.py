"""`load covariates`: depth, temperature and the like, at points, in polygons or as rasters."""

import math
from collections.abc import Iterable
from itertools import product
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError
from catchgrid_etl.geography import lines
from catchgrid_etl.geography.features import read_features, reject
from catchgrid_etl.geography.no_data import no_data_codes
from catchgrid_etl.geography.rasters.periods import split_periods
from catchgrid_etl.geography.rasters.raster import raster_format
from catchgrid_etl.geography.rasters.storing import write_raster
from catchgrid_etl.geography.shapes import Shape, as_ewkb, within_180, wrapped
from catchgrid_etl.geography.tables import EASTINGS, NORTHINGS
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks.covariate_gaps import note_covariate_gaps
from catchgrid_etl.logbooks.fields import YEARS
from catchgrid_etl.logbooks.names import covariate_name
from catchgrid_etl.logbooks.shots.places import is_elevation
from catchgrid_etl.logbooks.store import store
from catchgrid_etl.reader.source import quoted
from catchgrid_etl.wording import counted, listed

# The columns that limit a value to a time, with their least and most.
_TIMES = {"year": YEARS, "month": (1, 12)}
# Were these passed over, a shot would take the mean of all times.
_OTHER_TIMES = ["date", "time", "time_utc", "datetime", "yr", "mon", "quarter", "year_month"]
# Positions, and the row numbers and measures that GIS programs add.
_NOT_COVARIATES = {*EASTINGS, *NORTHINGS, "id", "fid", "objectid", "shape_leng", "shape_area"}
# A cell that was meant as a number, even if with a decimal comma or a unit.
_STARTS_AS_NUMBER = r"[-+]?[.,]?\d"
# The default reach of a point, as a share of the points' spacing. On a grid, no place is further
# than 0.71 of the longer side from the nearest point.
_REACH_OVER_SPACING = 0.75
_CELL_SIZES_DEG = (1, 5)
# How many covariates the load's note names.
_MOST_LISTED = 20

# A point counts once in its cell, and in any empty cell whose centre it reaches. A polygon counts
# by the area that it has in each.
_CELLS = """
    INSERT INTO raw.covariate_cell (slice_id, cell_id, value)
    WITH inside AS (
        SELECT site, ref.cell_id(size, ST_X(geog::geometry), ST_Y(geog::geometry)) AS cell_id,
            1::float8 AS weight
        FROM raw.covariate_site, unnest(ARRAY[1, 5]) AS size
        WHERE load_id = %(load)s AND geog IS NOT NULL
    ), share AS (
        SELECT * FROM inside
        UNION ALL
        SELECT site, ref.cell_id(size, lon, lat), 1
        FROM unnest(%(site)s::int[], %(size)s::int[], %(lon)s::float8[], %(lat)s::float8[])
            AS reached (site, size, lon, lat)
        WHERE NOT EXISTS (SELECT FROM inside WHERE cell_id = ref.cell_id(size, lon, lat))
        UNION ALL
        SELECT site, c.id, cosd(c.lat) * CASE WHEN ST_Covers(s.geom, c.geom) THEN ST_Area(c.geom)
            ELSE ST_Area(ST_Intersection(s.geom, c.geom)) END
        FROM raw.covariate_site s JOIN ref.cell c ON ST_Intersects(s.geom, c.geom)
        WHERE load_id = %(load)s
    )
    SELECT slice_id, cell_id, sum(value * weight) / sum(weight)
    FROM raw.covariate_value JOIN share USING (site)
    WHERE slice_id = ANY (%(slices)s) AND weight > 0
    GROUP BY slice_id, cell_id
"""


# The units that the rasters in force give for each of a load's covariates.
_UNITS = """
    SELECT name, array_agg(DISTINCT units ->> name)
    FROM clean.covariate_slice JOIN raw.covariate_raster USING (load_id)
    WHERE dataset = %s AND units ->> name <> ''
    GROUP BY name HAVING bool_or(load_id = %s) AND count(DISTINCT lower(units ->> name)) > 1
"""


def write(load: Load) -> None:
    """Read the load's file as covariates, and store them."""
    if load.options.mode == "append":
        raise InputError("A covariate cannot have two values at one time; leave out --append.")
    kind = raster_format(load.path)
    if kind:
        write_raster(load, kind)
    else:
        _write_features(load)


def read_name(path: Path) -> str:
    """Give the covariate and periods in a raster's name. Two months' maps may be the same bytes."""
    if not raster_format(path):
        return ""
    stem, periods = split_periods(path.stem)
    return f"{stem}: {listed(periods)}"


def review(load: Load) -> None:
    """Tell of shots that get no value, and of a covariate whose files differ in their units."""
    note_covariate_gaps(load, is_logbook=False)
    for name, units in load.connection.execute(_UNITS, [load.options.dataset, load.id]).fetchall():
        load.warn(
            "covariate-units-differ",
            f"The files that give {name} for different times have different units: "
            f"{listed(units)}. The values are used as they are.",
            mend="Unless those are one unit, convert the files to one and load them again.",
        )


def _write_features(load: Load) -> None:
    """Store each column of numbers as a covariate, and average it into the grid's cells.

    A site is a point or polygon. Several rows may share one, for different years or months.
    """
    features = read_features(load)
    attributes = _attributes(load, features)
    times, has_sound_time = _times(load, features, attributes)
    values = _covariates(load, attributes)
    is_points = _is_points(load, features)
    has_value = values.notna().any(axis=1)
    load.screened("no value", int((has_sound_time & ~has_value).sum()))
    is_kept = has_sound_time & has_value

    site_of_row, site_wkb = pd.factorize(shapely.to_wkb(features.geometry.array[is_kept]))
    shapes = shapely.from_wkb(site_wkb)
    if is_points:
        points = within_180(shapely.get_coordinates(shapes))
        reach_km = _reach_km(load, points)
        sites = pd.DataFrame({"geog": as_ewkb(shapely.points(points)), "within_km": reach_km})
        reached = _reached_cells(points, reach_km)
    else:
        sites = _polygon_sites(load, shapes)
        reached = {"site": [], "size": [], "lon": [], "lat": []}
    store(load.connection, "raw.covariate_site", sites.assign(load_id=load.id, site=sites.index))

    rows = times.loc[is_kept].astype("Int64").assign(site=site_of_row)
    slice_ids = []
    for name in values:
        known = rows.assign(value=values[name]).dropna(subset="value")
        slice_id = load.slice_id({"name": name}, len(known))
        store(load.connection, "raw.covariate_value", known.assign(slice_id=slice_id))
        slice_ids.append(slice_id)
    load.connection.execute("CALL raw.analyse_logbooks('covariates')")
    load.connection.execute(_CELLS, {"load": load.id, "slices": slice_ids, **reached})
    where = counted(len(sites), "point" if is_points else "polygon")
    load.note("covariates-read", f"{listed(values.columns, _MOST_LISTED)} at {where}.")


def _attributes(load: Load, features: gpd.GeoDataFrame) -> pd.DataFrame:
    """Give the columns other than the shape, under the names that formulas will use."""
    attributes = pd.DataFrame(features.drop(columns=features.geometry.name))
    attributes.columns = pd.Index([covariate_name(str(each)) for each in attributes])
    if attributes.columns.has_duplicates:
        twice = attributes.columns[attributes.columns.duplicated()][0]
        raise InputError(f"{load.path.name}: two columns would both be called {twice}; rename one.")
    return attributes


def _times(
    load: Load, features: gpd.GeoDataFrame, attributes: pd.DataFrame
) -> tuple[pd.DataFrame, "pd.Series[bool]"]:
    """Read each row's year and month, which are NaN if the file lacks that column.

    Returns them, and which rows have sound ones. The others are rejected.
    """
    dated = attributes.columns.intersection(_OTHER_TIMES)
    if len(dated) and attributes.columns.intersection(list(_TIMES)).empty:
        raise InputError(
            f"{load.path.name}: has a {dated[0]} column, but covariates are matched by month; give "
            f"it year and month columns, or remove the {dated[0]}."
        )
    times = pd.DataFrame({"year": np.nan, "month": np.nan}, features.index)
    is_sound = pd.Series(True, features.index)
    for part, (low, high) in _TIMES.items():
        if part in attributes:
            times[part] = pd.to_numeric(attributes[part], errors="coerce")
            in_range = times[part].isin(range(low, high + 1))
            reject(load, features[is_sound & ~in_range], f"{part} must be from {low} to {high}")
            is_sound &= in_range
    return times, is_sound


def _covariates(load: Load, attributes: pd.DataFrame) -> pd.DataFrame:
    """Keep the columns of numbers, and say which others are left out."""
    name = load.path.name
    candidates = attributes.drop(columns=[*_TIMES, *_NOT_COVARIATES, "date"], errors="ignore")
    numbers = {str(column): _numbers(load, candidates[column]) for column in candidates}
    values = pd.DataFrame(numbers, attributes.index).dropna(axis="columns", how="all")
    left_out = candidates.drop(columns=values.columns)
    if values.columns.empty:
        why = f" {_left_out_sentence(left_out)}" if len(left_out.columns) else ""
        raise InputError(
            f"{name}: has no column of numbers to attach, such as depth_m or sst.{why}"
        )
    _tell_of_left_out(load, left_out)
    if "depth_m" in values and is_elevation(values["depth_m"]):
        load.note("depth-turned", f"{name}: depth_m is negative at sea, so its sign is turned.")
        elevation_m = values["depth_m"]
        # Subtracting from 0 never gives -0. Land has no depth.
        values["depth_m"] = (0.0 - elevation_m).where(elevation_m <= 0)
    return values


def _is_word(column: "pd.Series[Any]") -> "pd.Series[bool]":
    """Mark the cells that are filled with something other than a number."""
    is_filled = column.replace(["", "NA"], None).notna()
    return is_filled & pd.to_numeric(column, errors="coerce").isna()


def _numbers(load: Load, column: "pd.Series[Any]") -> "pd.Series[float]":
    """Read a column as numbers. It is all NaN unless every cell that is filled holds one."""
    is_dates_or_durations = column.dtype.kind in "mM"
    if is_dates_or_durations or _is_word(column).any():
        return pd.Series(np.nan, column.index)
    numbers = pd.to_numeric(column, errors="coerce").astype(float)
    return numbers.mask(numbers.isin(no_data_codes(load, str(column.name), numbers.to_numpy())))


def _tell_of_left_out(load: Load, left_out: pd.DataFrame) -> None:
    """Warn of columns of numbers that words have spoilt. One of labels alone loses nothing."""
    spoilt = []
    has_lost_number = pd.Series(False, left_out.index)
    for name, column in left_out.items():
        is_number = column.astype(str).str.match(_STARTS_AS_NUMBER, na=False)
        if is_number.any() and _is_word(column).any():
            spoilt.append(name)
            has_lost_number |= is_number
    if spoilt:
        load.warn(
            "covariate-left-out",
            f"{load.path.name}: {_left_out_sentence(left_out[spoilt])}",
            mend="Leave such cells blank, or take the column out, and load the file again.",
            rows=int(has_lost_number.sum()),
        )
    labels = left_out.drop(columns=spoilt)
    if len(labels.columns):
        load.note("columns-unused", f"{load.path.name}: {_left_out_sentence(labels)}")


def _left_out_sentence(left_out: pd.DataFrame) -> str:
    reasons = []
    for name, column in left_out.items():
        words = column[_is_word(column)]
        if words.empty:
            reasons.append(f"{name} (no numbers)")
        else:
            reasons.append(f"{name} (line {words.index[0]} has {quoted(str(words.iloc[0]))})")
    return f"Left out, as not all numbers: {listed(reasons)}."


def _is_points(load: Load, features: gpd.GeoDataFrame) -> bool:
    """Tell points from polygons, and refuse any other shapes or a mixture."""
    types = set(features.geom_type)
    if types != {"Point"} and not types <= {"Polygon", "MultiPolygon"}:
        raise InputError(
            f"{load.path.name}: holds {listed(sorted(types))} shapes; covariates are all points "
            "or all polygons. A contour line can be loaded as an axis."
        )
    return types == {"Point"}


def _reach_km(load: Load, points: Array) -> float:
    """Settle how far from a point its values hold: by --within, or else by their spacing."""
    within_km = load.options.within_km
    if within_km is None and len(points) > 1:
        within_km = _REACH_OVER_SPACING * lines.spacing_km(points)
    if within_km is None or not 0 < within_km < math.inf:
        raise InputError(
            f"{load.path.name}: give --within a distance in kilometres, such as 50, to say how far "
            "from a point its values hold."
        )
    load.note(
        "covariate-reach",
        f"A shot takes the values of the nearest point within {within_km:,.1f} km; "
        "--within sets that.",
    )
    return within_km


def _reached_cells(points: Array, reach_km: float) -> dict[str, list[Any]]:
    """List the cells whose centres are within reach of a point, as the parameters of `_CELLS`.

    Each has its size in degrees, the lon and lat of its centre, and its nearest site.
    """
    cells = []
    for size in _CELL_SIZES_DEG:
        for west, south in product(range(-180, 180, size), range(-90, 90, size)):
            cells.append((size, west + size / 2, south + size / 2))
    sizes, lons, lats = np.array(cells).T
    site = lines.nearest_within(points, np.column_stack([lons, lats]), reach_km)
    is_reached = site >= 0
    columns = {"site": site, "size": sizes.astype(int), "lon": lons, "lat": lats}
    return {name: values[is_reached].tolist() for name, values in columns.items()}


def _polygon_sites(load: Load, shapes: Iterable[Shape]) -> pd.DataFrame:
    if load.options.within_km is not None:
        raise InputError(f"{load.path.name}: holds polygons, which need no --within; leave it out.")
    return pd.DataFrame({"geom": [as_ewkb(wrapped(shape)) for shape in shapes]})
