"""Joining, smoothing and measuring lines and sets of points, given as rows of lon and lat."""

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter1d
from scipy.spatial import KDTree

from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.geography.shapes import Shape

_RADIUS_KM = 6371.0088
_SAMPLES_PER_SCALE = 8
_MOST_SAMPLES = 50_000
_PASSES = 3


def joined(lines: list[Shape]) -> list[Array]:
    """The lines that the pieces make where their ends meet, longest first."""
    if len(lines) > 1:
        pieces = shapely.transform(shapely.MultiLineString(lines), _one_date_line)
        # Keeping the pieces' direction keeps the end from which distance is measured.
        merged = (shapely.get_parts(shapely.line_merge(pieces, each)) for each in (True, False))
        lines = list(min(merged, key=len))
    return sorted(map(shapely.get_coordinates, lines), key=length_km, reverse=True)


def length_km(line: Array) -> float:
    """On a sphere, which is close enough to compare lines and to space points."""
    return float(_along_km(_vectors(line))[-1])


def spacing_km(points: Array) -> float:
    """The usual distance to the fourth nearest neighbour: on a grid, about its longer side."""
    vectors = _vectors(points)
    sample = vectors[:: len(vectors) // _MOST_SAMPLES + 1]
    chords, _ = KDTree(vectors).query(sample, [min(5, len(vectors))])
    return float(np.median(chords)) * _RADIUS_KM


def nearest_within(points: Array, places: Array, reach_km: float) -> Index:
    """For each place, which of the points is nearest; -1 if none is within reach."""
    chord = 2 * np.sin(min(reach_km / _RADIUS_KM, np.pi) / 2)
    away, which = KDTree(_vectors(points)).query(_vectors(places), distance_upper_bound=chord)
    return np.where(np.isfinite(away), which, -1)


def smoothed(line: Array, scale_km: float) -> Array:
    """A Gaussian moving average along the line, with `scale_km` as its standard deviation.

    It works on vectors from the Earth's centre, where the date line and poles are nothing special.
    The ends stay where they are. Smoothing shortens a canyon, so it is done in a few passes with
    the distances measured afresh for each.
    """
    vectors = _vectors(line)
    for _ in range(_PASSES):
        along = _along_km(vectors)
        count = int(np.clip(along[-1] / scale_km * _SAMPLES_PER_SCALE, 2, _MOST_SAMPLES)) + 1
        even = np.linspace(0, along[-1], count)
        vectors = np.column_stack([np.interp(even, along, axis) for axis in vectors.T])
        width = min(scale_km / np.sqrt(_PASSES) / even[1], count)
        margin = int(4 * width) + 1
        padded = np.pad(vectors, ((margin, margin), (0, 0)), "reflect", reflect_type="odd")
        vectors = gaussian_filter1d(padded, width, axis=0)[margin:-margin]
        vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    x, y, z = vectors.T
    return np.column_stack([np.degrees(np.arctan2(y, x)), np.degrees(np.arcsin(z))])


def _one_date_line(points: Array) -> Array:
    """Ends at 180 and at -180 are the same place."""
    lon = np.round((points[:, 0] + 180) % 360 - 180, 9)
    return np.column_stack([lon, np.round(points[:, 1], 9)])


def _vectors(line: Array) -> Array:
    lon, lat = np.radians(line).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _along_km(vectors: Array) -> Array:
    chords = np.linalg.norm(np.diff(vectors, axis=0), axis=1)
    return np.append(0, np.cumsum(2 * _RADIUS_KM * np.arcsin(np.minimum(chords / 2, 1))))
