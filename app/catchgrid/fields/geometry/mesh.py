"""The triangles on which a field is held, and the places of points among them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from catchgrid.fields.geometry import sphere
from catchgrid.fields.geometry.knots import knot_beyond, place_knots, triangulate
from catchgrid.fields.limits import FieldError, check_memory
from catchgrid_etl.arrays import Array, Index, Mask

# With fewer knots than this there are too few for a buffer.
LEAST_KNOTS = 20
# A point is in a triangle unless a corner's share of it is below this, which allows for rounding.
_LEAST_SHARE = -1e-7
# Triangles tried for each point at first, nearest centre first; then this many times more.
_FIRST_TRIED = 4
# Pairs of a point and a triangle that are tried at once, to bound the memory.
_PAIRS_AT_ONCE = 100_000
# Knots that may be added beyond those asked for, to take in points that the buffer missed.
_MOST_EXTRA_KNOTS = 50


@dataclass(frozen=True)
class Points:
    """Places on a mesh. A field's value at one is a weighted mean of those at three knots.

    Attributes:
        mesh: The mesh.
        corners: [point, 3]: the knots of each one's triangle.
        shares: [point, 3]: their weights.
    """

    mesh: "Mesh"
    corners: Index
    shares: Array

    def __len__(self) -> int:
        return len(self.corners)

    def __getitem__(self, chosen: Mask | Index) -> "Points":
        return Points(self.mesh, self.corners[chosen], self.shares[chosen])

    def positions(self) -> Array:
        """Give each one's place on its flat triangle, as [point, 3] in km."""
        return np.asarray(self.projector() @ self.mesh.vertices)

    def projector(self) -> sparse.csr_array:
        """Give the matrix [point, knot] that takes a field from the knots to the points."""
        return rows_of(self.shares, self.corners, self.mesh.knots)


def rows_of(values: Array, columns: Index, width: int) -> sparse.csr_array:
    """Make a sparse matrix with as many entries in every row, from two arrays [row, entry]."""
    starts = np.arange(len(values) + 1) * values.shape[1]
    return sparse.csr_array((values.ravel(), columns.ravel(), starts), shape=(len(values), width))


class Mesh:
    """Knots joined into triangles. Make one with `around` or `planar`.

    Attributes:
        vertices: [knot, 3], in km: on the sphere, or on a plane at a height of 1.
        triangles: [triangle, 3]: the knots of each.
        knots: How many vertices there are.
        spacing_km: The median length of an edge among the data.
        extent_km: The greatest distance between two knots among the data.
    """

    def __init__(self, vertices: Array, triangles: Index, is_inner: Mask, is_planar: bool) -> None:
        order = _banded_order(vertices, triangles)
        number = np.empty(len(vertices), dtype=np.intp)
        number[order] = np.arange(len(order))
        self.vertices: Array = vertices[order]
        self.triangles: Index = number[triangles]
        self.knots = len(order)
        self._is_planar = is_planar

        starts, ends = _edges(triangles)
        lengths_km = np.linalg.norm(vertices[starts] - vertices[ends], axis=1)
        inner_ends = is_inner[starts].astype(int) + is_inner[ends]
        self.spacing_km = float(np.median(lengths_km[inner_ends == inner_ends.max()]))
        widest_km = pdist(vertices[is_inner]).max()
        self.extent_km = float(widest_km if is_planar else sphere.arc_km(widest_km))

    @classmethod
    def around(
        cls,
        lon: ArrayLike,
        lat: ArrayLike,
        knots: int = 200,
        cover: tuple[ArrayLike, ArrayLike] = ((), ()),
    ) -> "Mesh":
        """Make a mesh on the sphere, which does not depend on the order of the positions.

        Args:
            lon: Of each record, in degrees.
            lat: Of each record.
            knots: How many to use, the buffer's included. Few distinct positions get fewer.
            cover: The longitudes and latitudes of further places that are to be predicted.
        """
        if knots < LEAST_KNOTS:
            raise FieldError(f"fields: a mesh needs at least {LEAST_KNOTS} knots")
        check_memory(knots, 0)
        records = sphere.to_space(lon, lat)
        cells = sphere.to_space(*cover)
        if not len(records):
            raise FieldError("fields: there are no positions to make a mesh from")
        inner, outer = place_knots(records, cells, knots)
        points = np.vstack([records, cells])
        vertices = np.vstack([inner, outer])
        for _ in range(_MOST_EXTRA_KNOTS):
            triangles = triangulate(vertices)
            holder, _ = _find(vertices[triangles], points)
            if (holder >= 0).all():
                is_inner = np.arange(len(vertices)) < len(inner)
                # The rest span bays and continents, and would tie distant knots together.
                is_kept = is_inner[triangles].sum(axis=1) > 0
                is_kept[holder] = True
                return cls(vertices, triangles[is_kept], is_inner, is_planar=False)
            missed = np.unique(points[holder < 0], axis=0)
            vertices = np.vstack([vertices, knot_beyond(missed, vertices)])
        raise FieldError(f"fields: {knots} knots cannot cover these positions; use more")

    @classmethod
    def planar(cls, vertices_km: ArrayLike, triangles: ArrayLike) -> "Mesh":
        """Take a projected mesh as it is: vertices [knot, 2], and triangles counted from 0."""
        vertices = _raised(*np.asarray(vertices_km, dtype=float).T)
        check_memory(len(vertices), 0)
        corners = np.asarray(triangles, dtype=np.intp)
        if corners.min() < 0 or corners.max() >= len(vertices):
            raise FieldError("fields: a triangle has a vertex that is not given; count from 0")
        if not (triangle_areas_km2(vertices[corners]) > 0).all():
            raise FieldError("fields: a triangle of the mesh has no area")
        return cls(vertices, corners, np.ones(len(vertices), dtype=bool), is_planar=True)

    def locate(self, lon: ArrayLike, lat: ArrayLike) -> Points:
        """Find positions on the mesh. A planar mesh takes its own x and y, in km."""
        points = _raised(lon, lat) if self._is_planar else sphere.to_space(lon, lat)
        holder, shares = _find(self.vertices[self.triangles], points)
        outside = int((holder < 0).sum())
        if outside:
            raise FieldError(f"fields: {outside:,} of {len(points):,} positions are off the mesh")
        return Points(self, self.triangles[holder], shares)

    def lon_lat(self) -> Array:
        """Give the knots in degrees, as [knot, 2]; for a planar mesh, its own x and y."""
        return self.vertices[:, :2] if self._is_planar else sphere.to_lon_lat(self.vertices)

    def corners(self) -> Array:
        """Give `lon_lat` by triangle, as [triangle, 3, 2]. One on the date line runs past ±180."""
        corners = self.lon_lat()[self.triangles]
        if not self._is_planar:
            first = corners[:, :1, 0]
            corners[:, :, 0] = first + (corners[:, :, 0] - first + 180) % 360 - 180
        return corners


def triangle_areas_km2(corners: Array) -> Array:
    """Give the area of each triangle of [triangle, corner, 3]."""
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    return np.asarray(np.linalg.norm(normals, axis=1) / 2)


def _raised(x_km: ArrayLike, y_km: ArrayLike) -> Array:
    """Put projected points on a plane above the origin, where `_find` treats them as a sphere's."""
    x_km = np.asarray(x_km, dtype=float)
    points = np.column_stack([x_km, np.asarray(y_km, dtype=float), np.ones(len(x_km))])
    if not np.isfinite(points).all():
        raise FieldError("fields: a position is missing")
    return points


def _find(corners: Array, points: Array) -> tuple[Index, Array]:
    """Find the triangle through which each point is seen from the origin.

    Returns its number, or -1 if there is none, and its corners' shares as [point, 3].
    """
    tree = KDTree(corners.mean(axis=1))
    to_shares = np.linalg.inv(corners.transpose(0, 2, 1))
    holder = np.full(len(points), -1, dtype=np.intp)
    shares = np.zeros((len(points), 3))
    tried = 0
    while tried < len(corners) and (holder < 0).any():
        ranks = np.arange(tried, min(max(_FIRST_TRIED * tried, 1), len(corners))) + 1
        tried = int(ranks[-1])
        missing = np.flatnonzero(holder < 0)
        for own in np.array_split(missing, 1 + len(missing) * len(ranks) // _PAIRS_AT_ONCE):
            nearby = tree.query(points[own], ranks)[1]
            each = np.einsum("ptij,pj->pti", to_shares[nearby], points[own])
            best = (np.arange(len(own)), each.min(axis=2).argmax(axis=1))
            is_inside = each[best].min(axis=1) >= _LEAST_SHARE
            holder[own[is_inside]] = nearby[best][is_inside]
            found = each[best][is_inside]
            shares[own[is_inside]] = found / found.sum(axis=1, keepdims=True)
    return holder, shares


def _edges(triangles: Index) -> tuple[Index, Index]:
    return triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()


def _banded_order(vertices: Array, triangles: Index) -> Index:
    """Order the knots that are in use so that neighbours have near numbers, for speed."""
    starts, ends = _edges(triangles)
    links = sparse.csr_array((np.ones(len(starts)), (starts, ends)), shape=(len(vertices),) * 2)
    centred = vertices - vertices.mean(axis=0)
    longest_axis = np.linalg.eigh(centred.T @ centred)[1][:, -1]
    orders = [reverse_cuthill_mckee(links + links.T), np.argsort(centred @ longest_axis)]

    def mean_gap(order: Index) -> float:
        number = np.argsort(order)
        return float(np.abs(number[starts] - number[ends]).mean())

    best = min(orders, key=mean_gap)
    return np.asarray(best[np.isin(best, triangles)], dtype=np.intp)
