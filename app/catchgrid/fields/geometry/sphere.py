"""Positions as points in space, in km from the Earth's centre.

Nothing then depends on a projection, or notices the date line or a pole.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from catchgrid.fields.limits import FieldError
from catchgrid_etl.arrays import Array

EARTH_RADIUS_KM = 6371.0


def to_space(lon: ArrayLike, lat: ArrayLike) -> Array:
    """Turn degrees into points on the sphere, as [point, 3]."""
    east = np.radians(np.asarray(lon, dtype=float) % 360)
    north = np.radians(np.asarray(lat, dtype=float))
    if not (np.isfinite(east).all() and (np.abs(north) <= np.pi / 2).all()):
        raise FieldError("fields: a position is missing, or has a latitude beyond 90°")
    ring = np.cos(north)
    directions = np.column_stack([ring * np.cos(east), ring * np.sin(east), np.sin(north)])
    return np.asarray(EARTH_RADIUS_KM * directions)


def to_lon_lat(points: Array) -> Array:
    """Turn points in space into degrees, as [point, 2], with longitudes from -180 to 180."""
    x, y, z = points.T
    radians = np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    return np.asarray(np.degrees(radians))


def on_surface(points: Array) -> Array:
    """Move points straight up or down to the sphere."""
    return np.asarray(EARTH_RADIUS_KM * points / np.linalg.norm(points, axis=-1, keepdims=True))


def arc_km(chord_km: ArrayLike) -> Array:
    """Turn straight distances through the Earth into distances over it."""
    half_angle_sine = np.minimum(np.asarray(chord_km) / (2 * EARTH_RADIUS_KM), 1)
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(half_angle_sine))


def distance_km(lon: ArrayLike, lat: ArrayLike, to_lon: ArrayLike, to_lat: ArrayLike) -> Array:
    """Give the great-circle distance from each position to the nearest of some others."""
    others = np.unique(to_space(to_lon, to_lat), axis=0)
    return arc_km(KDTree(others).query(to_space(lon, lat))[0])


def tangents(points: Array) -> tuple[Array, Array]:
    """Give two unit vectors at each point that are level there, and square to each other."""
    up = points / np.linalg.norm(points, axis=1, keepdims=True)
    least_upright_axis = np.eye(3)[np.abs(up).argmin(axis=1)]
    first = np.cross(up, least_upright_axis)
    first /= np.linalg.norm(first, axis=1, keepdims=True)
    return first, np.cross(up, first)
