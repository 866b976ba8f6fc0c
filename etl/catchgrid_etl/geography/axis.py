"""`load axis`: the line along which shots are placed."""

import math

import geopandas as gpd
import numpy as np
import shapely

from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError
from catchgrid_etl.geography import lines
from catchgrid_etl.geography.features import read_features
from catchgrid_etl.geography.shapes import as_ewkb, within_180, wrapped
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.postgres import scalar

_AXIS = """
    INSERT INTO raw.axis (slice_id, smooth_km, geom, geog, length_km)
    SELECT %s, %s, %s::geometry, geog, ST_Length(geog) / 1000
    FROM (SELECT %s::geometry::geography) AS line (geog)
    RETURNING length_km
"""

# Short pieces let an index find the nearest one.
_PIECES = """
    INSERT INTO raw.axis_piece (slice_id, geog, length_km, from_km, azimuth)
    SELECT slice_id, geom::geography, km, sum(km) OVER (ORDER BY path) - km,
        ST_Azimuth(ST_StartPoint(geom)::geography, ST_EndPoint(geom)::geography)
    FROM (SELECT slice_id, geog FROM raw.axis WHERE slice_id = %s) axis,
        ST_DumpSegments(ST_Segmentize(geog, 10000)::geometry),
        LATERAL (SELECT ST_Length(geom::geography) / 1000) AS piece (km)
    WHERE km > 1e-6
"""


def write(load: Load) -> None:
    smooth_km = load.options.smooth_km
    if load.options.mode == "append":
        raise InputError("A dataset has one axis; leave out --append.")
    if smooth_km is not None and not 0 < smooth_km < math.inf:
        raise InputError(f"--smooth is {smooth_km:g}; give a distance in kilometres, such as 25.")
    line = _one_line(load, read_features(load))
    if smooth_km:
        line = lines.smoothed(line, smooth_km)
    line = within_180(line)
    shape = shapely.LineString(line)
    slice_id = load.slice_id({}, 1)
    length_km = scalar(
        load.connection, _AXIS, [slice_id, smooth_km, as_ewkb(wrapped(shape)), as_ewkb(shape)]
    )
    load.connection.execute(_PIECES, [slice_id])
    load.connection.execute("CALL raw.analyse_logbooks('axis')")
    (lon, lat), (end_lon, end_lat) = line[[0, -1]]
    load.notes.append(
        f"The axis runs {length_km:,.0f} km, from ({lon:.2f}, {lat:.2f}) at 0 km to "
        f"({end_lon:.2f}, {end_lat:.2f})."
    )


def _one_line(load: Load, features: gpd.GeoDataFrame) -> Array:
    name = load.path.name
    parts = shapely.get_parts(shapely.get_parts(features.geometry.array))
    dimensions = shapely.get_dimensions(parts)
    if (dimensions == 0).all() and len(parts) > 1:
        load.notes.append(f"{name}: the points are joined in the order of the file.")
        found = [shapely.get_coordinates(parts)]
    elif (dimensions == 1).all():
        found = lines.joined(list(parts))
    else:
        other = parts[dimensions != 1][0].geom_type
        raise InputError(f"{name}: holds a {other}; an axis is one line, or its points in order.")
    lengths = [lines.length_km(line) for line in found]
    if not any(lengths):
        raise InputError(f"{name}: the line has no length; an axis needs two different points.")
    if len(found) > 1 and not load.options.smooth_km:
        raise InputError(
            f"{name}: holds {len(found):,} lines that do not join, and an axis is one line; keep "
            "one, or give --smooth KM to take the longest as a raw contour."
        )
    if len(found) > 1:
        load.warnings.append(
            f"{name}: of {len(found):,} separate lines the longest ({lengths[0]:,.0f} km) is used, "
            f"and {sum(lengths[1:]):,.0f} km are left out."
        )
    if np.allclose(found[0][0], found[0][-1], rtol=0, atol=1e-9):
        load.warnings.append(f"{name}: the line is a loop, so positions jump where its ends meet.")
    longest: Array = found[0]
    return longest
