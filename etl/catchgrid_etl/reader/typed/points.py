"""A layer's shapes as columns of longitude and latitude."""

from typing import Any

import numpy as np
import pyarrow as pa
import shapely
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError
from catchgrid_etl.reader.header import column_key
from catchgrid_etl.reader.remarks import Remarks
from catchgrid_etl.reader.typed.frames import Arrow, cell_texts

_OWN_LON = ("lon", "longitude", "long", "lng", "start_lon", "start_longitude")
_OWN_LAT = ("lat", "latitude", "start_lat", "start_latitude")
# A column agrees with the shapes if it is this near, which allows for rounding. About 1 km.
_AGREES_DEG = 0.01
# About 0.1 mm. Beyond lies the noise of projecting, which could move a shot off a cell's edge.
_DECIMALS = 9
# How GeoPackage names the CRS of a layer that has none.
_NO_CRS = ("undefined geographic srs", "undefined cartesian srs", "undefined srs")


def with_positions(
    name: str, table: Arrow, shapes: NDArray[Any], crs: Any, remarks: Remarks
) -> Arrow:
    """Add `lon` and `lat` to a layer's attributes and, for lines, `end_lon` and `end_lat`.

    Args:
        name: What messages call the layer.
        table: Its attributes.
        shapes: Each row's shape, or None.
        crs: Anything that pyproj takes for one; None if the layer names none.
        remarks: Where to say what was done.
    """
    is_drawn = ~(shapely.is_missing(shapes) | shapely.is_empty(shapes))
    drawn = shapes[is_drawn]
    if not len(drawn):
        return table
    dimensions = shapely.get_dimensions(drawn)
    if dimensions.max() > 1 or shapely.get_num_geometries(drawn).max() > 1:
        remarks.guess(
            "shapes-ignored",
            "The shapes are not all single points or lines, so they give no positions.",
            quoted=f"They are in {name}.",
            mend="If positions are needed, save the layer with one point for each row.",
        )
        return table

    vertices = shapely.get_coordinates(drawn)
    counts = shapely.get_num_coordinates(drawn)
    ends = np.cumsum(counts)
    starts_and_ends = _in_degrees(name, vertices[np.r_[ends - counts, ends - 1]], crs, remarks)
    positions = np.full((len(shapes), 4), np.nan)
    positions[is_drawn] = np.hstack(np.split(starts_and_ends, 2))
    positions[np.flatnonzero(is_drawn)[dimensions == 0], 2:] = np.nan

    table = _with_pair(name, table, "", positions[:, :2], remarks)
    if dimensions.max() == 1:
        table = _with_pair(name, table, "end_", positions[:, 2:], remarks)
    return table


def _in_degrees(name: str, points: Array, crs: Any, remarks: Remarks) -> Array:
    """Turn points into longitude and latitude on WGS 84, and refuse any that are off the globe."""
    try:
        source = CRS.from_user_input(crs) if crs else None
        if source is None or source.name.lower() in _NO_CRS:
            remarks.note(
                "crs-assumed",
                "The layer names no CRS, so it is taken as longitude and latitude.",
                quoted=f"It is {name}.",
            )
            degrees = points
        else:
            transformer = Transformer.from_crs(source, "EPSG:4326", always_xy=True)
            degrees = np.column_stack(transformer.transform(*points.T.tolist()))
    except ProjError:
        raise InputError(
            f"{name}: its CRS cannot be turned into longitude and latitude; give the layer its "
            "true CRS in a GIS, and save it again."
        ) from None
    is_off_globe = ~(np.abs(degrees) <= (360, 90)).all(axis=1)
    if is_off_globe.any():
        x, y = points[is_off_globe.argmax()]
        raise InputError(
            f"{name}: the point ({x:g}, {y:g}) is not on the globe, so the layer's CRS is missing "
            "or wrong; keep a shapefile's .prj beside it, or give the layer its CRS in a GIS."
        )
    return np.round(degrees, _DECIMALS)


def _with_pair(name: str, table: Arrow, prefix: str, points: Array, remarks: Remarks) -> Arrow:
    """Add a longitude and a latitude. Columns that the table has of those names come first."""
    differs = np.zeros(len(points), np.bool_)
    for spellings, degrees in zip((_OWN_LON, _OWN_LAT), points.T, strict=True):
        ours = prefix + spellings[0]
        keys = [column_key(prefix + spelling) for spelling in spellings]
        own = [place for place, each in enumerate(table.column_names) if column_key(each) in keys]
        if own:
            apart_deg = np.abs((_numbers(table[own[0]]) - degrees + 180) % 360 - 180)
            differs |= ~(apart_deg <= _AGREES_DEG) & ~np.isnan(degrees)
        else:
            table = table.append_column(ours, pa.array(degrees))
    if not differs.any():
        return table
    remarks.guess(
        "points-disagree",
        "The layer's columns of longitude and latitude are not where its shapes are. The columns "
        "are used, unless a map says otherwise.",
        quoted=f"{name}: the first such row is {differs.argmax() + 1}.",
        mend=f'To use the shapes, put {prefix}lon = "shape_{prefix}lon" and {prefix}lat = '
        f'"shape_{prefix}lat" under [columns] in a map, or remove the columns.',
    )
    remarks.count_rows("points-disagree", int(differs.sum()))
    table = table.append_column(f"shape_{prefix}lon", pa.array(points[:, 0]))
    return table.append_column(f"shape_{prefix}lat", pa.array(points[:, 1]))


def _numbers(column: Arrow) -> Array:
    """Read a column of any type as numbers, NaN where it holds none."""
    import pandas as pd

    texts = cell_texts(column.combine_chunks())
    if texts is None:
        return np.full(len(column), np.nan)
    return np.asarray(pd.to_numeric(texts.to_pandas(), errors="coerce"), float)
