"""Choose a mesh's knots, and join them into triangles.

Inner knots are the centres of clusters of the records and the cells to be predicted. Outer knots
make a buffer around them, since a field's variance is too high at the edge of its mesh.

Positions are first rounded to a lattice. So the knots do not depend on the order of the records,
a million records cost little more than a few thousand, and no knot is a record's exact position.
"""

import math

import numpy as np
from scipy.spatial import ConvexHull, KDTree

from catchgrid.fields.geometry.sphere import EARTH_RADIUS_KM, on_surface, tangents
from catchgrid.fields.limits import FieldError
from catchgrid_etl.arrays import Array, Index

# The numbers here are judgements.
# The share of the knots that lie among the data, at the first try.
_INNER_SHARE = 0.8
# A lattice point weighs as its number of records to this power, so that knots are a little closer
# where there are more records.
_RECORDS_POWER = 0.5
# The buffer's width, in reaches. A reach is the furthest that a position lies from an inner knot.
_BUFFER_REACHES = 3.0
# Outer knots are at least this many of those widths apart, and at most twice that.
_BUFFER_GAP_WIDTHS = 0.7
# The lattice has at most this many occupied points to an inner knot.
_LATTICE_POINTS_A_KNOT = 16
# Its step is at least this share of the data's width, and at least this many km.
_FINEST_LATTICE_SHARE = 1 / 100
_FINEST_LATTICE_KM = 0.01
# Rounds of moving each knot to the centre of its cluster; more change little.
_CLUSTER_ROUNDS = 20
# Places for an outer knot that are tried around each inner one.
_DIRECTIONS = 24


def place_knots(records: Array, cells: Array, count: int) -> tuple[Array, Array]:
    """Place about `count` knots around records and cells, all [point, 3]; give inner and outer."""
    turn = _turn_to_meridian(records)
    inner_count = round(_INNER_SHARE * count)
    sites, weights, step_km = _lattice(records @ turn, cells @ turn, inner_count)
    if len(sites) < 3:
        raise FieldError("fields: a mesh needs records at three or more different positions")
    # A first try shows how many knots the buffer needs, which depends on the data's shape.
    inner, ring, width_km = _inner_and_ring(sites, weights, inner_count, step_km)
    outer_count = len(_spread(ring, inner, count // 2, _BUFFER_GAP_WIDTHS * width_km))
    inner, ring, width_km = _inner_and_ring(sites, weights, count - outer_count, step_km)
    outer = _spread(ring, inner, count - len(inner), _BUFFER_GAP_WIDTHS * width_km / 2)
    return inner @ turn.T, outer @ turn.T


def _turn_to_meridian(points: Array) -> Array:
    """Give the rotation that brings the points' middle to longitude 0.

    A fishery then gets the same mesh at any longitude. The sums are exact, so in any order too.
    """
    angle = math.atan2(math.fsum(points[:, 1]), math.fsum(points[:, 0]))
    cosine = math.cos(angle)
    sine = math.sin(angle)
    return np.array([[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1]])


def _inner_and_ring(
    sites: Array, weights: Array, inner_count: int, step_km: float
) -> tuple[Array, Array, float]:
    """Give the inner knots, the places that outer knots may take, and the buffer's width."""
    heaviest = sites[[weights.argmax()]]
    inner = np.vstack([heaviest, _spread(sites, heaviest, inner_count - 1, step_km / 2)])
    inner = _cluster_centres(sites, weights, inner)

    tree = KDTree(inner)
    # Where every site is a knot, as on a coarse grid, the gaps between them set the scale.
    half_gap_km = np.median(tree.query(inner, 2)[0][:, 1]) / 2
    reach_km = max(tree.query(sites)[0].max(), half_gap_km, step_km)
    width_km = min(_BUFFER_REACHES * reach_km, EARTH_RADIUS_KM / 2)
    return inner, _ring(inner, width_km), width_km


def knot_beyond(points: Array, knots: Array) -> Array:
    """Place one more outer knot, as [1, 3], past the furthest of some points that were missed."""
    gaps_km = KDTree(knots).query(points)[0]
    return _spread(_ring(points[[gaps_km.argmax()]], gaps_km.max()), knots, 1, 0.0)


def triangulate(knots: Array) -> Index:
    """Join knots by Delaunay's rule, as [triangle, 3].

    On a sphere those triangles are the faces of the convex hull that look away from the centre.
    """
    # Stretching changes no face, and shows the curve of the Earth under even a small mesh.
    middle = knots.mean(axis=0)
    stretched, sizes, axes = np.linalg.svd(knots - middle, full_matrices=False)
    hull = ConvexHull(stretched)
    centre = np.append(-middle @ axes.T / sizes, 1)
    return np.asarray(hull.simplices[hull.equations @ centre < 0], dtype=np.intp)


def _lattice(records: Array, cells: Array, inner_count: int) -> tuple[Array, Array, float]:
    """Round the positions to a cubic lattice; give its occupied points, their weights, its step."""
    points = np.vstack([records, cells])
    counts = np.concatenate([np.ones(len(records)), np.zeros(len(cells))])
    # A stray position is not to coarsen the lattice.
    width_km = float(np.ptp(np.quantile(points, [0.01, 0.99], axis=0), axis=0).max())
    # Rounded, so that the last digits of a position cannot break a tie between two knots.
    step_km = float(f"{max(_FINEST_LATTICE_SHARE * width_km, _FINEST_LATTICE_KM):.2g}")
    while True:
        codes = np.rint(points / step_km).astype(np.int64)
        lowest = codes.min(axis=0)
        keys = np.ravel_multi_index(tuple((codes - lowest).T), np.ptp(codes, axis=0) + 1)
        _, first, site = np.unique(keys, return_index=True, return_inverse=True)
        points = codes[first] * step_km
        counts = np.bincount(site, counts)
        if len(points) <= _LATTICE_POINTS_A_KNOT * inner_count:
            return on_surface(points), np.maximum(counts, 1) ** _RECORDS_POWER, step_km
        step_km *= 1.5


def _spread(candidates: Array, taken: Array, count: int, least_gap_km: float) -> Array:
    """Pick up to `count` candidates, each the furthest from all that are taken before it."""
    gaps_km = KDTree(taken).query(candidates)[0]
    picks: list[int] = []
    while len(picks) < count and gaps_km.max(initial=0) > least_gap_km:
        picks.append(int(gaps_km.argmax()))
        gaps_km = np.minimum(gaps_km, np.linalg.norm(candidates - candidates[picks[-1]], axis=1))
    return candidates[picks]


def _cluster_centres(sites: Array, weights: Array, centres: Array) -> Array:
    """Move each centre to the weighted mean of the sites nearest to it, again and again."""
    for _ in range(_CLUSTER_ROUNDS):
        nearest = KDTree(centres).query(sites)[1]
        sums = np.column_stack([np.bincount(nearest, weights * axis) for axis in sites.T])
        centres = on_surface(sums[np.bincount(nearest) > 0].astype(float))
    return centres


def _ring(points: Array, width_km: float) -> Array:
    """List places that lie `width_km` from one of the points, and no nearer to another."""
    first, second = tangents(points)
    angles = 2 * np.pi * np.arange(_DIRECTIONS)[:, np.newaxis, np.newaxis] / _DIRECTIONS
    around: Array = points + width_km * (np.cos(angles) * first + np.sin(angles) * second)
    around = on_surface(around.reshape(-1, 3))
    own_gap_km = np.linalg.norm(around[0] - points[0])
    return np.asarray(around[KDTree(points).query(around)[0] > 0.99 * own_gap_km])
