"""Choose a mesh's knots, and join them into triangles.

Inner knots are the centres of clusters of the records and the cells to be predicted. Outer knots
make a buffer around them, since a field's variance is too high at the edge of its mesh.

Positions are first rounded to a lattice. So the knots do not depend on the order of the records,
a million records cost no more than a few thousand, and no knot is a record's own position.
"""

import numpy as np
from scipy.spatial import Delaunay, KDTree

from catchgrid.fields.limits import FieldError
from catchgrid.fields.sphere import EARTH_RADIUS_KM, on_surface, tangents
from catchgrid_etl.arrays import Array, Index

# These three were chosen on simulated fisheries and the Pacific cod survey.
# The share of the knots that lie among the data.
_INNER_SHARE = 0.8
# A lattice point weighs as its number of records to this power, so that knots are a little closer
# where there are more records.
_RECORDS_POWER = 0.5
# The buffer's width, in reaches. A reach is the furthest that a position lies from an inner knot.
_BUFFER_REACHES = 3.0
# The lattice has at most this many occupied points to an inner knot.
_LATTICE_POINTS_A_KNOT = 16
# Its step is at least this share of the data's width, and at least this many km.
_FINEST_LATTICE_SHARE = 1 / 512
_FINEST_LATTICE_KM = 0.01
# Rounds of moving each knot to the centre of its cluster; more change little.
_CLUSTER_ROUNDS = 20
# Places for an outer knot that are tried around each inner one.
_DIRECTIONS = 24
# Directions among which the emptiest is sought, to project the knots from.
_POLES_TRIED = 500


def place_knots(records: Array, cells: Array, count: int) -> tuple[Array, Array]:
    """Place about `count` knots around records and cells, all [point, 3]; give inner and outer."""
    inner_count = round(_INNER_SHARE * count)
    sites, weights, step_km = _lattice(records, cells, inner_count)
    if len(sites) < 3:
        raise FieldError("fields: a mesh needs records at three or more different positions")
    heaviest = sites[[weights.argmax()]]
    inner = np.vstack([heaviest, _spread(sites, heaviest, inner_count - 1, step_km / 2)])
    inner = _cluster_centres(sites, weights, inner)

    tree = KDTree(inner)
    # Where every site is a knot, as on a coarse grid, the gaps between them set the scale.
    half_gap_km = np.median(tree.query(inner, 2)[0][:, 1]) / 2
    reach_km = max(tree.query(sites)[0].max(), half_gap_km, step_km)
    width_km = min(_BUFFER_REACHES * reach_km, EARTH_RADIUS_KM / 2)
    ring = _ring(inner, width_km)
    return inner, _spread(ring, inner, count - len(inner), width_km / 2)


def knots_beyond(points: Array, knots: Array) -> Array:
    """Place a few more outer knots, to take in points that the mesh of `knots` has missed."""
    width_km = float(KDTree(knots).query(points)[0].max())
    outermost = points[[KDTree(knots).query(points)[0].argmax()]]
    return _spread(_ring(outermost, width_km), knots, 1, 0.0)


def triangulate(knots: Array) -> Index:
    """Join knots by Delaunay's rule on the sphere, as [triangle, 3].

    The stereographic projection keeps circles, so the rule can be applied in its plane.
    """
    pole = _emptiest_direction(knots)
    first, second = tangents(pole[np.newaxis])
    below_pole_km = EARTH_RADIUS_KM - knots @ pole
    plane = knots @ np.vstack([first, second]).T / below_pole_km[:, np.newaxis]
    return np.asarray(Delaunay(plane - plane.mean(axis=0)).simplices, dtype=np.intp)


def _lattice(records: Array, cells: Array, inner_count: int) -> tuple[Array, Array, float]:
    """Round the positions to a cubic lattice; give its occupied points, their weights, its step."""
    points = np.vstack([records, cells])
    counts = np.concatenate([np.ones(len(records)), np.zeros(len(cells))])
    width_km = float(np.ptp(points, axis=0).max())
    step_km = max(_FINEST_LATTICE_SHARE * width_km, _FINEST_LATTICE_KM)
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


def _emptiest_direction(knots: Array) -> Array:
    """Find a unit vector that points far from every knot."""
    turns = np.arange(_POLES_TRIED)
    height = 1 - (2 * turns + 1) / _POLES_TRIED
    golden_angles = turns * np.pi * (3 - np.sqrt(5))
    ring = np.sqrt(1 - height**2)
    poles = np.column_stack([ring * np.cos(golden_angles), ring * np.sin(golden_angles), height])
    return np.asarray(poles[(poles @ knots.T).max(axis=1).argmin()])
