"""`load axis`: the line along which shots are placed."""

import math

import geopandas as gpd
import numpy as np
import shapely

from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError
from catchgrid_etl.geography import lines
from catchgrid_etl.geography.features import read_features
from catchgrid_etl.geography.shapes import LINE, POINT, as_ewkb, within_180, wrapped
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.postgres import scalar

# Ends nearer than this, in degrees, are one point: about 0.1 mm.
_SAME_POINT_DEG = 1e-9

# geom is the line cut at the date line, for maps; geog is the whole one, for distances.
_AXIS = """
    INSERT INTO raw.axis (slice_id, smooth_km, geom, geog, length_km)
    SELECT %s, %s, %s::geometry, geog, ST_Length(geog) / 1000
    FROM (SELECT %s::geometry::geography) AS line (geog)
    RETURNING length_km
"""

# Short pieces, of at most 10 km, let an index find the nearest one.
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
    """Store the file's line, smoothed if asked, as the dataset's axis."""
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
    start_lon, start_lat = line[0]
    end_lon, end_lat = line[-1]
    load.note(
        "axis-ends",
        f"The axis runs {length_km:,.0f} km, from ({start_lon:.2f}, {start_lat:.2f}) at 0 km to "
        f"({end_lon:.2f}, {end_lat:.2f}).",
    )


def _lines_in(load: Load, features: gpd.GeoDataFrame) -> list[Array]:
    """Join the file's points or pieces into lines, longest first, each as rows of lon and lat."""
    name = load.path.name
    # Twice, since a collection may hold multi-lines.
    parts = shapely.get_parts(shapely.get_parts(features.geometry.array))
    dimensions = shapely.get_dimensions(parts)
    if (dimensions == POINT).all() and len(parts) > 1:
        load.note("points-joined", f"{name}: the points are joined in the order of the file.")
        return [shapely.get_coordinates(parts)]
    if (dimensions == LINE).all():
        return lines.joined(list(parts))
    other = parts[dimensions != LINE][0].geom_type
    raise InputError(f"{name}: holds a {other}; an axis is one line, or its points in order.")


def _one_line(load: Load, features: gpd.GeoDataFrame) -> Array:
    """Give the file's line. Of several, a raw contour that is to be smoothed gives its longest."""
    name = load.path.name
    found = _lines_in(load, features)
    lengths_km = [lines.length_km(line) for line in found]
    if not any(lengths_km):
        raise InputError(f"{name}: the line has no length; an axis needs two different points.")
    if len(found) > 1 and not load.options.smooth_km:
        raise InputError(
            f"{name}: holds {len(found):,} lines that do not join, and an axis is one line; keep "
            "one, or give --smooth KM to take the longest as a raw contour."
        )
    if len(found) > 1:
        left_out_km = sum(lengths_km[1:])
        # One row may hold any number of lines, so its share is that of their length.
        load.warn(
            "lines-left-out",
            f"{name}: of {len(found):,} separate lines the longest ({lengths_km[0]:,.0f} km) is "
            f"used, and {left_out_km:,.0f} km are left out.",
            mend="Check that pub.axis passes all the grounds; if not, join the lines first.",
            share=left_out_km / sum(lengths_km),
        )
    longest = found[0]
    if np.allclose(longest[0], longest[-1], rtol=0, atol=_SAME_POINT_DEG):
        load.warn(
            "axis-is-loop",
            f"{name}: the line is a loop, so positions jump where its ends meet.",
            mend="Open the loop at a place where nobody fishes.",
        )
    return longest
