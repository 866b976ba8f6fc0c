"""Find the lattice on which a grid's points lie, so as to measure and draw their cells.

A grid that was laid out in a projection is slightly turned and stretched in degrees, and more so
far from the projection's middle. So each point has its own two steps, to its nearest neighbours.
"""

import numpy as np
from scipy.spatial import KDTree

from catchgrid_etl.arrays import Array

# Judgements. Enough neighbours to hold both steps, where one is up to five times the other.
_NEIGHBOURS = 12
# A step is regular if another neighbour lies opposite to within this share of its length.
_STEP_TOLERANCE = 0.1
# The second step is the shortest whose angle to the first has at least this sine.
_LEAST_SINE = 0.5
# Points are a lattice if this share of them have two regular steps. Those on its edge have not.
_LEAST_REGULAR_SHARE = 0.1


def lattice_steps(points: Array) -> Array | None:
    """Give each point's two steps, as [point, step, lon or lat]; None if they are no lattice."""
    if len(points) < 9:  # no point then has a neighbour on every side
        return None
    tree = KDTree(points)
    _, nearest = tree.query(points, min(_NEIGHBOURS + 1, len(points)))
    offsets = points[nearest[:, 1:]] - points[:, np.newaxis]
    lengths = np.linalg.norm(offsets, axis=2)
    first = offsets[:, 0]
    sines = np.abs(cross(first[:, np.newaxis], offsets)) / (lengths * lengths[:, :1])
    is_across = sines > _LEAST_SINE
    second = offsets[np.arange(len(points)), is_across.argmax(axis=1)]
    steps = np.stack([first, second], axis=1)

    is_regular = is_across.any(axis=1)
    for step in (first, second):
        miss, _ = tree.query(points - step)
        is_regular &= miss < _STEP_TOLERANCE * np.linalg.norm(step, axis=1)
    if is_regular.mean() < _LEAST_REGULAR_SHARE:
        return None
    _, nearest_regular = KDTree(points[is_regular]).query(points)
    return np.asarray(steps[is_regular][nearest_regular])


def cross(first: Array, second: Array) -> Array:
    """Give the signed area of the parallelogram on each pair of steps."""
    return np.asarray(first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0])
