"""Seeded starting values: EM on the catches alone, with the one-type means held as offsets.

There γ has a closed form, so an iteration is two small matrix products.
"""

import numpy as np

from catchgrid.analyses.targeting.model.mixture import normalise
from catchgrid.analyses.targeting.model.parameters import Layout, stable_order
from catchgrid.analyses.targeting.model.shots import Shots
from catchgrid_etl.arrays import Array

_ITERATIONS = 40
_ALIKE = 0.05


def clustered_start(
    shots: Shots, layout: Layout, plain: Array, random: np.random.Generator, tries: int
) -> Array:
    """The best of `tries` clusterings, each from random catchabilities."""
    vector = plain.copy()
    values = layout.unpack(vector)
    shared = values.coefficients[:, : layout.first_contrast]
    design = np.vstack([shots.features[1:], shots.depth_basis])
    log_mean = shared[:, shots.year] + shared[:, layout.years :] @ design + shots.log_effort
    low, high = 1 - values.power[:, None], 2 - values.power[:, None]
    # Types will explain part of the one-type variance; with all of it left they barely part.
    values.log_dispersion[:] -= 0.25
    scale = np.exp(-values.log_dispersion)[:, None]
    observed = shots.catch_kg * np.exp(low * log_mean) * scale
    expected = np.exp(high * log_mean) * scale
    found = [
        _cluster(observed, expected, low, high, random.normal(0, 1, (layout.species, layout.types)))
        for _ in range(tries)
    ]
    _, catchability = max(found, key=lambda pair: pair[0])
    values.coefficients[:, : layout.years] += catchability.mean(axis=1, keepdims=True)
    values.coefficients[:, layout.first_contrast :] = catchability @ layout.contrasts
    return vector


def first_alike(layout: Layout, starts: list[Array]) -> list[int]:
    """For each start, the first that has the same types in any order, and so the same fate."""
    found = [layout.catchability(layout.unpack(start)) for start in starts]
    found = [each[:, stable_order(each)] for each in found]
    return [
        next(at for at, other in enumerate(found) if np.abs(each - other).max() < _ALIKE)
        for each in found
    ]


def _cluster(
    observed: Array, expected: Array, low: Array, high: Array, catchability: Array
) -> tuple[float, Array]:
    for _ in range(_ITERATIONS):
        density = (np.exp(low * catchability) / low).T @ observed
        density -= (np.exp(high * catchability) / high).T @ expected
        # Equal shares keep a type from shrinking onto a few freak catches.
        posterior, log_likelihood = normalise(density)
        catchability = np.log((observed @ posterior.T + 1) / (expected @ posterior.T + 1))
    return float(log_likelihood.sum()), catchability
