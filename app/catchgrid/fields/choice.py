"""The fleet's choice of place, as evidence of where the fish are.

A fleet that follows the stock leaves the poor ground unfished, and a field fitted to catches alone
takes that ground to be average. So the places of the records are modelled too, in two stages:

    effort ~ negative binomial, with log mean = year + log(area) + λ(place, year)
    link(catch) = terms + fields + choice effect × λ(place, year)

λ has a spatial field and an AR(1) one of its own. The catches decide the choice effect, so a fleet
that moves for reasons of its own, such as a port or a closure, gets one near 0.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from catchgrid import gam
from catchgrid.fields.fitting import fit
from catchgrid.fields.geometry.mesh import Points
from catchgrid.fields.limits import FieldError
from catchgrid_etl.arrays import Array, Index

# The fleet is taken to choose if λ raises the log-likelihood by this much: a chance of about one in
# a thousand, with its four parameters, if it fishes at random.
_LEAST_GAIN = 9.0


def choice_of_place(
    points: Points,
    steps: ArrayLike,
    step_count: int,
    cells: Points,
    areas_km2: Array,
    effort: Array | None = None,
) -> Array | None:
    """Estimate λ, the log of how hard each place is fished against the year's mean.

    Args:
        points: The place of each record, with catch or without.
        steps: The year of each, counted from 0.
        step_count: The number of years.
        cells: The ground that could be fished. Records away from it are not counted.
        areas_km2: Of each cell.
        effort: Of each record, where one stands for many acts of fishing. If None they count alike.

    Returns:
        λ as [step, knot], for `fit`; None if the places are no different from random ones.
    """
    cells = cells[areas_km2 > 0]
    areas_km2 = areas_km2[areas_km2 > 0]
    steps = np.asarray(steps, dtype=np.intp)
    patches, patch_of_cell = _patches(cells, areas_km2)
    gaps_km, cell = KDTree(cells.positions()).query(points.positions())
    is_counted = gaps_km <= np.sqrt(areas_km2[cell]) + points.mesh.spacing_km
    amounts = np.ones(len(points)) if effort is None else effort / effort.mean()
    totals = np.zeros((step_count, len(patches)))
    np.add.at(totals, (steps, patch_of_cell[cell]), amounts * is_counted)

    fished_steps = np.flatnonzero(totals.any(axis=1))
    if not len(fished_steps):
        raise FieldError("fields: no record lies on the grid, so the choice of place is unknown")
    step = np.repeat(fished_steps, len(patches))
    patch = np.tile(np.arange(len(patches)), len(fished_steps))
    area = np.bincount(patch_of_cell, areas_km2)[patch]
    table = pd.DataFrame({"effort": totals[step, patch], "step": step, "area": area})
    years = "factor(step)" if len(fished_steps) > 1 else "1"
    at_random = gam.fit(f"effort ~ {years} + offset(log(area))", table, "negative-binomial")
    chosen = fit(at_random, table, patches[patch], step, step_count)
    if chosen.log_likelihood - at_random.log_likelihood < _LEAST_GAIN:
        return None
    # A search that stopped short still gives a fair covariate, which the catches then judge.
    intensity = chosen.posterior.fields
    means = intensity @ (areas_km2 @ cells.projector()) / areas_km2.sum()
    return np.asarray(intensity - means[:, np.newaxis])


def _patches(cells: Points, areas_km2: Array) -> tuple[Points, Index]:
    """Join the cells within each triangle, as a field is no finer; number each cell's patch."""
    corners, patch = np.unique(cells.corners, axis=0, return_inverse=True)
    shares = np.zeros(corners.shape)
    np.add.at(shares, patch, cells.shares * areas_km2[:, np.newaxis])
    return Points(cells.mesh, corners, shares / shares.sum(axis=1, keepdims=True)), patch
