"""Lines and polygons across the date line."""

from typing import Any, TypeAlias

import numpy as np
import shapely

from catchgrid_etl.arrays import Array

Shape: TypeAlias = Any  # shapely ships no types


def wrapped(shape: Shape) -> Shape:
    """A valid multi-polygon or multi-line within -180..180, cut where it crosses the date line.

    Longitudes may run to 360, or jump from 179 to -179: an edge over 180° long goes the short way,
    unless it starts or ends on the date line itself, as in a shape that is cut already.
    """
    dimension = shapely.get_dimensions(shape)
    parts = [part for part in _single_parts(shape) if shapely.get_dimensions(part) == dimension]
    whole = [_polygon(part) if dimension == 2 else _line(part) for part in parts]
    pieces = [
        piece
        for part in whole
        for cut in _cut(part)
        for piece in _single_parts(cut)
        if shapely.get_dimensions(piece) == dimension and not piece.is_empty
    ]
    if dimension == 1:
        return shapely.MultiLineString(pieces)
    joined = shapely.MultiPolygon(pieces)
    return (
        joined
        if joined.is_valid
        else shapely.multipolygons(_single_parts(shapely.union_all(pieces)))
    )


def within_180(points: Array) -> Array:
    """Rows of lon and lat, with longitudes past 180 turned back."""
    lon, lat = points.T
    return np.column_stack([np.where(np.abs(lon) > 180, (lon + 180) % 360 - 180, lon), lat])


def as_ewkb(shapes: Any) -> Any:
    """One shape or an array of them, as PostGIS reads it in COPY or a parameter."""
    return shapely.to_wkb(shapely.set_srid(shapes, 4326), hex=True, include_srid=True)


def _single_parts(shape: Shape) -> list[Shape]:
    if not hasattr(shape, "geoms"):
        return [] if shape.is_empty else [shape]
    return [part for each in shape.geoms for part in _single_parts(each)]


def _line(line: Shape) -> Shape:
    points = shapely.get_coordinates(line)
    points[:, 0] = np.unwrap(points[:, 0], period=360)
    return shapely.LineString(points)


def _polygon(polygon: Shape) -> Shape:
    shell, *holes = (_unbroken(ring) for ring in shapely.get_rings(polygon))
    middle = (shell[:, 0].min() + shell[:, 0].max()) / 2
    for hole in holes:
        hole[:, 0] += 360 * round((middle - hole[:, 0].mean()) / 360)
    return shapely.make_valid(shapely.Polygon(shell, holes))


def _unbroken(ring: Shape) -> Array:
    points: Array = shapely.get_coordinates(ring)
    lon = points[:, 0]
    steps = np.diff(lon)
    on_edge = np.isclose(np.abs(lon), 180) | np.isclose(lon, 360)
    # Longitudes past 180 show that the file has its own way across the date line.
    crosses = (np.abs(steps) > 180) & ~on_edge[:-1] & ~on_edge[1:] & (np.abs(lon).max() <= 180)
    turns = np.cumsum(np.where(crosses, -np.sign(steps), 0))
    # A ring that would no longer close has one long edge, and means it.
    if turns[-1] == 0:
        points[1:, 0] += 360 * turns
    return points


def _cut(shape: Shape) -> list[Shape]:
    west, _, east, _ = shape.bounds
    if west >= -180 and east <= 180:
        return [shape]
    return [
        shapely.transform(
            shape.intersection(shapely.box(turn - 180, -90, turn + 180, 90)),
            lambda points, turn=turn: points - [turn, 0],
        )
        for turn in (-360, 0, 360)
    ]
