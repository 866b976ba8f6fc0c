"""Joining, smoothing and measuring lines and sets of points, given as rows of lon and lat."""

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter1d
from scipy.spatial import KDTree

from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.geography.shapes import Shape

# The Earth's mean radius.
_RADIUS_KM = 6371.0088
# Of latitude, closely enough to size and compare cells.
KM_PER_DEG = 111.2
# Coordinates that agree to this many decimals of a degree, about 0.1 mm, are one place.
_DECIMALS = 9
# On a grid, the fourth nearest neighbour of a point lies along the longer side.
_NEIGHBOUR_RANK = 4
# scipy cuts its Gaussian off at this many standard deviations.
_KERNEL_SDS = 4

# Judgements.
# A line that is smoothed gets this many points in each length of the smoothing scale.
_SAMPLES_PER_SCALE = 8
# The most points that are smoothed, or whose spacing is measured. It bounds the time taken.
_MOST_SAMPLES = 50_000
# How many rounds the smoothing is shared among.
_PASSES = 3


def joined(lines: list[Shape]) -> list[Array]:
    """Join pieces where their ends meet, and return the lines that they make, longest first."""
    if len(lines) > 1:
        pieces = shapely.transform(shapely.MultiLineString(lines), _one_date_line)
        as_drawn = shapely.get_parts(shapely.line_merge(pieces, directed=True))
        either_way = shapely.get_parts(shapely.line_merge(pieces, directed=False))
        # Keeping the pieces' direction keeps the end from which distance is measured.
        lines = list(either_way if len(either_way) < len(as_drawn) else as_drawn)
    return sorted(map(shapely.get_coordinates, lines), key=length_km, reverse=True)


def length_km(line: Array) -> float:
    """Measure a line on a sphere, which is close enough to compare lines."""
    return float(_along_km(_vectors(line))[-1])


def spacing_km(points: Array) -> float:
    """Give the usual distance to the fourth nearest neighbour: on a grid, about its longer side."""
    vectors = _vectors(points)
    every = len(vectors) // _MOST_SAMPLES + 1
    rank = min(_NEIGHBOUR_RANK + 1, len(vectors))  # the nearest of all is the point itself
    chords, _ = KDTree(vectors).query(vectors[::every], [rank])
    return float(np.median(chords)) * _RADIUS_KM


def nearest_within(points: Array, places: Array, reach_km: float) -> Index:
    """Find, for each place, which of the points is nearest; -1 if none is within reach."""
    longest_chord = 2 * np.sin(min(reach_km / _RADIUS_KM, np.pi) / 2)
    tree = KDTree(_vectors(points))
    chords, nearest = tree.query(_vectors(places), distance_upper_bound=longest_chord)
    return np.where(np.isfinite(chords), nearest, -1)


def smoothed(line: Array, scale_km: float) -> Array:
    """Take a Gaussian moving average along a line, with `scale_km` as its standard deviation.

    It works on vectors from the Earth's centre, where the date line and poles are nothing special.
    The ends stay where they are. Smoothing shortens a canyon, so it is done in a few passes with
    the distances measured afresh for each.
    """
    pass_scale_km = scale_km / np.sqrt(_PASSES)  # the passes' variances add up
    vectors = _vectors(line)
    for _ in range(_PASSES):
        along_km = _along_km(vectors)
        count = int(np.clip(along_km[-1] / scale_km * _SAMPLES_PER_SCALE, 2, _MOST_SAMPLES)) + 1
        even_km = np.linspace(0, along_km[-1], count)
        vectors = np.column_stack([np.interp(even_km, along_km, axis) for axis in vectors.T])
        sd_samples = min(pass_scale_km / even_km[1], count)
        # The line is continued by its own image through each end, which holds that end still.
        margin = int(_KERNEL_SDS * sd_samples) + 1
        padded = np.pad(vectors, ((margin, margin), (0, 0)), "reflect", reflect_type="odd")
        vectors = gaussian_filter1d(padded, sd_samples, axis=0)[margin:-margin]
        vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    x, y, z = vectors.T
    return np.column_stack([np.degrees(np.arctan2(y, x)), np.degrees(np.arcsin(z))])


def _one_date_line(points: Array) -> Array:
    """Write 180 as -180, and round, so that ends at one place are equal."""
    lon = np.round((points[:, 0] + 180) % 360 - 180, _DECIMALS)
    return np.column_stack([lon, np.round(points[:, 1], _DECIMALS)])


def _vectors(line: Array) -> Array:
    """Turn rows of lon and lat into unit vectors from the Earth's centre."""
    lon, lat = np.radians(line).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _along_km(vectors: Array) -> Array:
    """Give the distance of each point from the first, along the line."""
    chords = np.linalg.norm(np.diff(vectors, axis=0), axis=1)
    return np.append(0, np.cumsum(2 * _RADIUS_KM * np.arcsin(np.minimum(chords / 2, 1))))
