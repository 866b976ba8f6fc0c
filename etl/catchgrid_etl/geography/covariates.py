"""`load covariates`: depth, temperature and the like, at points or in polygons."""

import math
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError
from catchgrid_etl.geography import lines
from catchgrid_etl.geography.features import read_features, reject
from catchgrid_etl.geography.shapes import as_ewkb, within_180, wrapped
from catchgrid_etl.geography.tables import EASTINGS, NORTHINGS
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks.fields import YEARS
from catchgrid_etl.logbooks.names import covariate_name
from catchgrid_etl.logbooks.places import is_elevation
from catchgrid_etl.logbooks.store import store
from catchgrid_etl.reader.source import quoted
from catchgrid_etl.wording import counted, listed

_TIMES = {"year": YEARS, "month": (1, 12)}
_NOT_COVARIATES = {*EASTINGS, *NORTHINGS, "id", "fid", "objectid", "shape_leng", "shape_area"}
# What rasters and R write for no value.
_NO_DATA = (-9999, -32768, -99999)
_NO_DATA_BEYOND = 1e30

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


def write(load: Load) -> None:
    if load.options.mode == "append":
        raise InputError("A covariate is loaded whole, from one file; leave out --append.")
    features = read_features(load)
    values, times = _columns(load, features)
    is_points = _is_points(load, features)
    filled = values.notna().any(axis=1) & times["keep"]
    load.screened("no value", int((~filled & times["keep"]).sum()))
    site, shapes = pd.factorize(shapely.to_wkb(features.geometry.array[filled]))
    if is_points:
        points = within_180(shapely.get_coordinates(shapely.from_wkb(shapes)))
        reach_km = _reach_km(load, points)
        sites = pd.DataFrame({"geog": as_ewkb(shapely.points(points)), "within_km": reach_km})
        reached = _reached_cells(points, reach_km)
    else:
        sites = _polygons(load, shapes)
        reached = {"site": [], "size": [], "lon": [], "lat": []}
    store(load.connection, "raw.covariate_site", sites.assign(load_id=load.id, site=sites.index))
    rows = times.loc[filled, list(_TIMES)].astype("Int64").assign(site=site)
    slices = []
    for name in values:
        known = rows.assign(value=values[name]).dropna(subset="value")
        slices.append(load.slice_id({"name": name}, len(known)))
        store(load.connection, "raw.covariate_value", known.assign(slice_id=slices[-1]))
    load.connection.execute("CALL raw.analyse_logbooks('covariates')")
    load.connection.execute(_CELLS, {"load": load.id, "slices": slices, **reached})
    where = counted(len(sites), "point" if is_points else "polygon")
    load.notes.append(f"{listed(map(str, values), 20)} at {where}.")


def _columns(load: Load, features: gpd.GeoDataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The covariates, and the year and month of each row with whether it is kept."""
    name = load.path.name
    attributes = pd.DataFrame(features.drop(columns=features.geometry.name))
    attributes.columns = pd.Index([covariate_name(str(each)) for each in attributes])
    if attributes.columns.has_duplicates:
        twice = attributes.columns[attributes.columns.duplicated()][0]
        raise InputError(f"{name}: two columns would both be called {twice}; rename one.")
    times = _times(load, features, attributes)
    others = attributes.drop(columns=[*_TIMES, *_NOT_COVARIATES, "date"], errors="ignore")
    numbers = {str(each): _numbers(load, others[each]) for each in others}
    values = pd.DataFrame(numbers, features.index).dropna(axis="columns", how="all")
    skipped = [f"{each} ({_first_word(others[each])})" for each in numbers if each not in values]
    left_out = f" Left out, as not all numbers: {listed(skipped)}." if skipped else ""
    if values.columns.empty:
        raise InputError(
            f"{name}: has no column of numbers to attach, such as depth_m or sst.{left_out}"
        )
    if skipped:
        load.warnings.append(f"{name}:{left_out}")
    if "depth_m" in values and is_elevation(values["depth_m"]):
        load.notes.append(f"{name}: depth_m is negative at sea, so its sign is turned.")
        values["depth_m"] = (0.0 - values["depth_m"]).where(values["depth_m"] <= 0)
    return values, times


def _first_word(column: "pd.Series[Any]") -> str:
    words = column[pd.to_numeric(column, errors="coerce").isna()].dropna()
    return f"line {words.index[0]} has {quoted(str(words.iloc[0]))}" if len(words) else "no numbers"


def _numbers(load: Load, column: "pd.Series[Any]") -> "pd.Series[float]":
    """All NaN unless every cell that is filled holds a number."""
    numbers = pd.to_numeric(column, errors="coerce").astype(float)
    if column.dtype.kind in "mM" or numbers.count() < column.replace(["", "NA"], None).count():
        return numbers * np.nan
    no_data = numbers.isin(_NO_DATA) | (numbers.abs() > _NO_DATA_BEYOND)
    if no_data.any():
        load.notes.append(
            f"{load.path.name}: {numbers[no_data].iloc[0]:g} in {column.name} is taken as no value."
        )
    return numbers.mask(no_data)


def _times(load: Load, features: gpd.GeoDataFrame, attributes: pd.DataFrame) -> pd.DataFrame:
    if "date" in attributes and attributes.columns.intersection(list(_TIMES)).empty:
        raise InputError(
            f"{load.path.name}: has a date column, but covariates are matched by month; give it "
            "year and month columns, or remove the date."
        )
    times = pd.DataFrame({"year": np.nan, "month": np.nan, "keep": True}, features.index)
    for part, (low, high) in _TIMES.items():
        if part in attributes:
            times[part] = pd.to_numeric(attributes[part], errors="coerce")
            good = times[part].isin(range(low, high + 1))
            reject(load, features[times["keep"] & ~good], f"{part} must be from {low} to {high}")
            times["keep"] &= good
    return times


def _is_points(load: Load, features: gpd.GeoDataFrame) -> bool:
    types = set(features.geom_type)
    if types != {"Point"} and not types <= {"Polygon", "MultiPolygon"}:
        raise InputError(
            f"{load.path.name}: holds {listed(sorted(types))} shapes; covariates are all points "
            "or all polygons. A contour line can be loaded as an axis."
        )
    return types == {"Point"}


def _reach_km(load: Load, points: Array) -> float:
    within_km = load.options.within_km
    if within_km is None and len(points) > 1:
        # On a grid, no place is further than 0.71 of the longer side from the nearest point.
        within_km = 0.75 * lines.spacing_km(points)
    if within_km is None or not 0 < within_km < math.inf:
        raise InputError(
            f"{load.path.name}: give --within a distance in kilometres, such as 50, to say how far "
            "from a point its values hold."
        )
    load.notes.append(
        f"A shot takes the values of the nearest point within {within_km:,.1f} km; "
        "--within sets that."
    )
    return within_km


def _reached_cells(points: Array, reach_km: float) -> dict[str, list[Any]]:
    """The 1° and 5° cells whose centres are within reach of a point, each with the nearest."""
    cells = np.array(
        [
            (size, lon + size / 2, lat + size / 2)
            for size in (1, 5)
            for lon in range(-180, 180, size)
            for lat in range(-90, 90, size)
        ]
    )
    site = lines.nearest_within(points, cells[:, 1:], reach_km)
    size, lon, lat = cells[site >= 0].T
    columns = {"site": site[site >= 0], "size": size.astype(int), "lon": lon, "lat": lat}
    return {name: values.tolist() for name, values in columns.items()}


def _polygons(load: Load, shapes: Any) -> pd.DataFrame:
    if load.options.within_km is not None:
        raise InputError(f"{load.path.name}: holds polygons, which need no --within; leave it out.")
    return pd.DataFrame({"geom": [as_ewkb(wrapped(each)) for each in shapely.from_wkb(shapes)]})
