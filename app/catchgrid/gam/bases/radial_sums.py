"""Sums of radial functions over the knots, at many points.

In the plane, what distant knots add is smooth across a small box. So it is worked out at a few
Chebyshev nodes of the box and interpolated, and each quarter of the box goes on with the knots that
are left (the tree code of Fong & Darve 2009, on the points' side). The error is about one part in
a million of a basis function.
"""

import numpy as np

from catchgrid.gam.arrays import chunks, row_dot, row_kronecker
from catchgrid.gam.bases.kernels import DuchonKernel, Kernel
from catchgrid_etl.arrays import Array, Index

# The numbers here are judgements, which a test holds to that error.
_NODES_A_SIDE = 11
# A knot is far from a box beyond this many times the distance from its centre to a corner.
_FAR_RADII = 2.0
# A box with more points than this is cut in four.
_MOST_IN_A_LEAF = 600
# With fewer pairs of a point and a knot than this, the plain sum is as quick.
_FEWEST_PAIRS = 4_000_000
# Past this depth the points are as good as on top of each other.
_MOST_DEPTH = 20

_ANGLES = np.pi * (np.arange(_NODES_A_SIDE) + 0.5) / _NODES_A_SIDE
_SIDE_NODES = np.cos(_ANGLES)
_NODES = np.column_stack(
    [np.repeat(_SIDE_NODES, _NODES_A_SIDE), np.tile(_SIDE_NODES, _NODES_A_SIDE)]
)
# From the values at a side's nodes to the coefficients of the polynomial through them.
_TO_POWERS = np.linalg.inv(np.vander(_SIDE_NODES))


def radial_sums(kernel: Kernel, points: Array, knots: Array, weights: Array) -> Array:
    """Give kernel(point, knot) @ weights, as [point, column of weights]."""
    is_plane = isinstance(kernel, DuchonKernel) and kernel.dimension == 2
    if not is_plane or len(points) * len(knots) < _FEWEST_PAIRS:
        return _plain_sums(kernel, points, knots, weights)
    tree = _BoxTree(kernel, points, knots, weights)
    tree.fill(np.arange(len(points)), np.arange(len(knots)), None, depth=0)
    return tree.sums


def _plain_sums(kernel: Kernel, points: Array, knots: Array, weights: Array) -> Array:
    rows = kernel.lift(points)
    columns = kernel.lift_knots(knots)
    sums = np.empty((len(points), weights.shape[1]))
    for part in chunks(len(points), 2 * len(knots)):
        sums[part] = kernel(rows[part], columns) @ weights
    return sums


class _Box:
    """The least rectangle around some points.

    Attributes:
        values: [node, column of weights]: the sums over all the knots that are far from it.
    """

    values: Array

    def __init__(self, points: Array) -> None:
        low = np.array([side.min() for side in points.T])
        high = np.array([side.max() for side in points.T])
        self.centre = (low + high) / 2
        self.half_sides = (high - low) / 2
        self.nodes = self.centre + self.half_sides * _NODES

    def interpolate(self, points: Array) -> Array:
        within = (points - self.centre) / np.where(self.half_sides > 0, self.half_sides, 1)
        sides = [np.vander(side, _NODES_A_SIDE) @ _TO_POWERS for side in within.T]
        return row_kronecker(sides) @ self.values


class _BoxTree:
    """Fills in `sums`, box by box."""

    def __init__(self, kernel: Kernel, points: Array, knots: Array, weights: Array) -> None:
        self._kernel = kernel
        self._points = points
        self._knots = knots
        self._weights = weights
        self.sums = np.empty((len(points), weights.shape[1]))

    def fill(self, rows: Index, near: Index, parent: _Box | None, depth: int) -> None:
        """Fill in some points' sums. `parent` holds what comes from all knots but the `near`."""
        points = self._points.take(rows, axis=0)
        box = parent
        if box is None or len(rows) > len(_NODES):  # or else the nodes would be more work
            box = _Box(points)
            gaps = self._knots.take(near, axis=0) - box.centre
            is_far = row_dot(gaps, gaps) > _FAR_RADII**2 * (box.half_sides @ box.half_sides)
            box.values = self._from_knots(box.nodes, near[is_far])
            if parent:
                box.values += parent.interpolate(box.nodes)
            near = near[~is_far]
        if len(rows) <= _MOST_IN_A_LEAF or not len(near) or depth == _MOST_DEPTH:
            self.sums[rows] = box.interpolate(points) + self._from_knots(points, near)
            return
        quarter = 2 * (points[:, 0] > box.centre[0]) + (points[:, 1] > box.centre[1])
        for own in range(4):
            self.fill(rows[quarter == own], near, box, depth + 1)

    def _from_knots(self, points: Array, chosen: Index) -> Array:
        knots = self._knots.take(chosen, axis=0)
        return _plain_sums(self._kernel, points, knots, self._weights.take(chosen, axis=0))
