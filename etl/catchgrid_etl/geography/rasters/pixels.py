"""Where a raster's pixels lie: between meridians and parallels, or else by their centres."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from pyproj import Transformer

from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.errors import InputError
from catchgrid_etl.geography import lines
from catchgrid_etl.geography.shapes import within_180

# Each centre of a grid that is not of longitude and latitude is a row in the database.
MOST_CENTRES = 1_000_000
# About 0.1 mm. Beyond lies noise, which could move an edge off the round figure where shots lie.
_DECIMALS = 9
# A judgement: one step this many times the next is a hole in a grid, not a wider pixel.
_HOLE_RATIO = 1.9
_KM_PER_DEGREE = 111.2


@dataclass
class LonLatPixels:
    """Pixels between meridians and parallels, numbered eastwards and then northwards.

    Attributes:
        lon_edges, lat_edges: Both rise. The longitudes may run past 180°.
        columns, rows: The file's column or row that lies between each pair of edges.
    """

    lon_edges: Array
    lat_edges: Array
    columns: Index
    rows: Index

    def in_order(self, values: Array) -> Array:
        """Put one of the file's maps in the order of the pixels' numbers."""
        return np.ravel(values[np.ix_(self.rows, self.columns)])

    def centres(self) -> Array:
        """Give each pixel's longitude and latitude."""
        lon = (self.lon_edges[:-1] + self.lon_edges[1:]) / 2
        lat = (self.lat_edges[:-1] + self.lat_edges[1:]) / 2
        return np.column_stack([np.tile(lon, len(lat)), np.repeat(lat, len(lon))])

    def holding(self, places: Array) -> Index:
        """Find the pixel that holds each place; -1 outside the raster."""
        lon = self.lon_edges[0] + (places[:, 0] - self.lon_edges[0]) % 360
        column = np.searchsorted(self.lon_edges, lon, "right") - 1
        row = np.searchsorted(self.lat_edges, places[:, 1], "right") - 1
        is_inside = (column < len(self.columns)) & (row >= 0) & (row < len(self.rows))
        return np.where(is_inside, row * len(self.columns) + column, -1)


@dataclass
class CentredPixels:
    """The pixels of a projected or curved grid. A place is in the one whose centre is nearest.

    Attributes:
        points: The longitude and latitude of each centre that is on the globe.
        reach_km: Half of each one's diagonal. A place further off is outside the raster.
        kept: Where each is among the file's pixels, taken row by row.
    """

    points: Array
    reach_km: Array
    kept: Index

    def in_order(self, values: Array) -> Array:
        return values.ravel()[self.kept]

    def centres(self) -> Array:
        return self.points

    def holding(self, places: Array) -> Index:
        nearest = lines.nearest_within(self.points, places, self.reach_km.max())
        is_inside = _apart_km(self.points[nearest], places) <= self.reach_km[nearest]
        return np.where(is_inside, nearest, -1)


Pixels: TypeAlias = LonLatPixels | CentredPixels


def between_edges(name: str, lon_edges: Array, lat_edges: Array) -> LonLatPixels:
    """Lay out pixels whose edges are given in the file's order, which may rise or fall."""
    _check_on_globe(
        name, (lon_edges[:-1] + lon_edges[1:]) / 2, (lat_edges[:-1] + lat_edges[1:]) / 2
    )
    return LonLatPixels(
        np.sort(lon_edges).round(_DECIMALS),
        np.sort(lat_edges).round(_DECIMALS),
        columns=np.argsort(lon_edges[:-1]),
        rows=np.argsort(lat_edges[:-1]),
    )


def around_centres(name: str, lon: Array, lat: Array) -> LonLatPixels:
    """Lay out pixels from their columns' longitudes and their rows' latitudes, in any order."""
    _check_on_globe(name, lon, lat)
    # A global grid may have its first meridian again as its last.
    eastings, columns = np.unique((lon % 360).round(_DECIMALS), return_index=True)
    # The raster starts east of the widest gap, wherever the file's longitudes happen to wrap.
    first = (int(np.diff(eastings, append=eastings[0] + 360).argmax()) + 1) % len(eastings)
    eastings = np.concatenate([eastings[first:], eastings[:first] + 360])
    northings, rows = np.unique(lat, return_index=True)
    lon_edges = _edges(name, "longitudes", eastings)
    lat_edges = _edges(name, "latitudes", northings)
    return LonLatPixels(lon_edges, lat_edges, np.roll(columns, -first), rows)


def by_centres(name: str, x: Array, y: Array, crs: Any = None) -> CentredPixels:
    """Lay out pixels from their centres, by row and column: in `crs`, or else in degrees."""
    if x.size > MOST_CENTRES or min(x.shape) < 2:
        raise InputError(
            f"{name}: has {x.shape[0]:,} by {x.shape[1]:,} pixels, and a projected or curved grid "
            f"may have from 2 by 2 up to the limit of {MOST_CENTRES:,}; crop it, or warp it to "
            "longitude and latitude."
        )
    if crs is not None:
        x, y = Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(x, y)
    # The corners of a map of the world are off the globe.
    is_on_globe = (np.abs(x) <= 720) & (np.abs(y) <= 90)
    points = np.where(is_on_globe[..., None], np.stack([x, y], axis=-1), np.nan)
    width_km = _apart_km(points[:, 1:], points[:, :-1])
    height_km = _apart_km(points[1:], points[:-1])
    # A pixel's side is the longer step to a neighbour; at an edge there is only one.
    width_km = np.pad(width_km, [(0, 0), (1, 1)], "edge")
    height_km = np.pad(height_km, [(1, 1), (0, 0)], "edge")
    diagonal_km = np.hypot(
        np.fmax(width_km[:, 1:], width_km[:, :-1]), np.fmax(height_km[1:], height_km[:-1])
    )
    kept = np.flatnonzero(is_on_globe & np.isfinite(diagonal_km))
    if not len(kept):
        raise _off_globe(name)
    centres = within_180(points.reshape(-1, 2)[kept])
    return CentredPixels(centres, diagonal_km.ravel()[kept] / 2, kept)


def _apart_km(one: Array, other: Array) -> Array:
    """Measure along the sphere between pairs of longitude and latitude."""
    lon, lat = np.moveaxis(np.radians(one), -1, 0)
    other_lon, other_lat = np.moveaxis(np.radians(other), -1, 0)
    across = np.cos(lat) * np.cos(other_lat) * np.sin((lon - other_lon) / 2) ** 2
    haversine = np.minimum(np.sin((lat - other_lat) / 2) ** 2 + across, 1)
    return np.asarray(np.degrees(2 * np.arcsin(np.sqrt(haversine))) * _KM_PER_DEGREE)


def _edges(name: str, what: str, centres: Array) -> Array:
    """Put an edge midway between rising centres, and half a step beyond each end."""
    steps = np.diff(centres)
    ratios = steps[1:] / steps[:-1]
    if not len(steps) or (np.maximum(ratios, 1 / ratios) > _HOLE_RATIO).any():
        raise InputError(
            f"{name}: its {what} are too few or too uneven to show where its pixels end; save it "
            "as a table of lon, lat and values, and give --within."
        )
    edges = np.r_[centres[0] - steps[0] / 2, centres[:-1] + steps / 2, centres[-1] + steps[-1] / 2]
    return np.asarray(edges.round(_DECIMALS))


def _check_on_globe(name: str, lon: Array, lat: Array) -> None:
    # Ocean models may start at 20°E and run on to 380°, and single precision may pass a pole.
    if not ((np.abs(lon) <= 720).all() and (np.abs(lat) <= 90.001).all()):
        raise _off_globe(name)


def _off_globe(name: str) -> InputError:
    return InputError(
        f"{name}: its pixels are not at longitudes and latitudes; if it is projected, give its "
        "CRS with --crs, such as --crs EPSG:3577."
    )
