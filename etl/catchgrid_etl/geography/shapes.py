"""Lines and polygons across the date line."""

from typing import Any, TypeAlias

import numpy as np
import shapely

from catchgrid_etl.arrays import Array

Shape: TypeAlias = Any  # shapely ships no types

# Longitude and latitude on WGS 84.
LON_LAT_SRID = 4326
# What `shapely.get_dimensions` gives for each kind of shape.
POINT = 0
LINE = 1
AREA = 2
# An edge from the date line may be the long side of a shape that is cut there. One longer than this
# has the date line under its other sign instead, as in a cell from 179 to -180.
_LONGEST_CUT_EDGE_DEG = 270


def wrapped(shape: Shape) -> Shape:
    """Make a valid multi-polygon or multi-line within -180..180, cut at the date line.

    Longitudes may run to 360, or jump from 179 to -179: an edge over 180° long goes the short way.
    In a polygon that is cut already, an edge with one end on the date line may be up to 270° long,
    and one with both ends there goes round the globe.
    """
    dimension = shapely.get_dimensions(shape)
    pieces = []
    for part in _parts_of_dimension(shape, dimension):
        unbroken = _unbroken_polygon(part) if dimension == AREA else _unbroken_line(part)
        for side in _cut_at_date_line(unbroken):
            # Mending and cutting can leave stray lines and points.
            pieces += _parts_of_dimension(side, dimension)
    if dimension == LINE:
        return shapely.MultiLineString(pieces)
    joined = shapely.MultiPolygon(pieces)
    if joined.is_valid:
        return joined
    return shapely.multipolygons(_single_parts(shapely.union_all(pieces)))


def within_180(points: Array) -> Array:
    """Turn back the longitudes past 180, in rows of lon and lat."""
    lon, lat = points.T
    return np.column_stack([np.where(np.abs(lon) > 180, (lon + 180) % 360 - 180, lon), lat])


def as_ewkb(shapes: Any) -> Any:
    """Write one shape, or an array of them, as PostGIS reads it in COPY or a parameter."""
    ewkb = shapely.to_wkb(shapely.set_srid(shapes, LON_LAT_SRID), include_srid=True)
    # Python writes hexadecimal several times faster than GEOS does.
    return np.frompyfunc(lambda data: data and data.hex(), 1, 1)(np.asarray(ewkb, object))


def _single_parts(shape: Shape) -> list[Shape]:
    """Take a shape apart into the points, lines and polygons in it that are not empty."""
    if not hasattr(shape, "geoms"):
        return [] if shape.is_empty else [shape]
    parts = []
    for member in shape.geoms:
        parts += _single_parts(member)
    return parts


def _parts_of_dimension(shape: Shape, dimension: int) -> list[Shape]:
    return [part for part in _single_parts(shape) if shapely.get_dimensions(part) == dimension]


def _unbroken_line(line: Shape) -> Shape:
    """Let longitudes run on past ±180, where they jumped by 360."""
    points = shapely.get_coordinates(line)
    points[:, 0] = np.unwrap(points[:, 0], period=360)
    return shapely.LineString(points)


def _unbroken_polygon(polygon: Shape) -> Shape:
    """Make a valid polygon whose longitudes do not jump, with its holes beside its shell."""
    shell, *holes = (_unbroken_ring(ring) for ring in shapely.get_rings(polygon))
    middle_lon = (shell[:, 0].min() + shell[:, 0].max()) / 2
    for hole in holes:
        hole[:, 0] += 360 * round((middle_lon - hole[:, 0].mean()) / 360)
    return shapely.make_valid(shapely.Polygon(shell, holes))


def _unbroken_ring(ring: Shape) -> Array:
    """Give a ring's points, with longitudes that run on where it crosses the date line."""
    points: Array = shapely.get_coordinates(ring)
    lon = points[:, 0]
    if np.abs(lon).max() > 180:  # the file has its own way across the date line
        return points
    steps = np.diff(lon)
    on_date_line = np.isclose(np.abs(lon), 180)
    ends_on_date_line = on_date_line[:-1].astype(int) + on_date_line[1:]
    longest_deg = np.choose(ends_on_date_line, [180, _LONGEST_CUT_EDGE_DEG, np.inf])
    crosses = np.abs(steps) > longest_deg
    turns = np.cumsum(np.where(crosses, -np.sign(steps), 0))
    # A ring that would no longer close has one long edge, and means it.
    if turns[-1] == 0:
        points[1:, 0] += 360 * turns
    return points


def _cut_at_date_line(shape: Shape) -> list[Shape]:
    """Cut off what lies beyond ±180, and move it round the globe. Some pieces may be empty."""
    west, _, east, _ = shape.bounds
    if west >= -180 and east <= 180:
        return [shape]
    pieces = []
    for centre_lon in (-360, 0, 360):
        piece = shape.intersection(shapely.box(centre_lon - 180, -90, centre_lon + 180, 90))
        pieces.append(shapely.transform(piece, lambda points, lon=centre_lon: points - [lon, 0]))
    return pieces
