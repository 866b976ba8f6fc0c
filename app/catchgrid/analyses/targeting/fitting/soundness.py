"""Whether a fit's types can be ways of fishing, and whether anything shows that they are.

Extra types always fit better, since they soak up whatever the model lacks: strong vessels, good
days, patches of fish, or the wrong distribution of catches. Two things mark a real choice. It
gives up some of one species for more of another, and skippers differ in how often they make it.
"""

import numpy as np
import pandas as pd

from catchgrid.analyses.targeting.fitting.newton import MixtureOptimum
from catchgrid.analyses.targeting.model.shares import normalise
from catchgrid_etl.arrays import Array

# In log catch: by how much a type must beat each other type on some species. Chosen on simulated
# fisheries, where types that stand for a misfit seldom reach it and true ones seldom miss it.
LEAST_ADVANTAGE = 0.2
# The least `certainty` of a type that may be chosen. Below it, a type's own shots are likelier to
# be of another, as with the two halves of one true type.
LEAST_CERTAINTY = 0.5
# The `vessel_evidence` at which vessels are taken to differ. A judgement.
VESSELS_DIFFER_Z = 2.0
_LEAST_SHOTS = 1e-300  # keeps a division finite for a type that has none


def rubbish_types(catchability: Array) -> dict[int, int]:
    """Find each type that catches clearly more of no species than another, and name that other.

    `catchability` is [species, type]. The types that are returned count from 1.
    """
    advantage = (catchability[:, :, None] - catchability[:, None]).max(axis=0)
    is_another = ~np.eye(len(advantage), dtype=bool)
    pairs = np.argwhere(is_another & (advantage < LEAST_ADVANTAGE)) + 1
    return {int(worse): int(better) for worse, better in pairs}


def certainty(posterior: Array) -> Array:
    """Average each type's posterior, [type, shot], over its own shots, weighted by itself."""
    own_shots = np.maximum(posterior.sum(axis=1), _LEAST_SHOTS)
    return np.asarray((posterior**2).sum(axis=1) / own_shots)


def vessel_evidence(optimum: MixtureOptimum) -> float:
    """Measure, in standard errors, how far a vessel's different trips lean to the same types.

    A trip's leaning is its shots' posteriors less their priors, both without the vessel's fitted
    preferences, and less the mean of its year. If vessels do not differ, the product of two
    trips' leanings has mean 0. The products are summed over the pairs within a vessel's block.
    """
    likelihood = optimum.likelihood
    layout = likelihood.layout
    preference = layout.unpack(optimum.point.vector).preference
    by_batch = []
    for shots, mixture in likelihood.mixtures(optimum.point.vector):
        liking = layout.contrasts @ preference[shots.vessel, shots.block].T
        with np.errstate(divide="ignore"):
            posterior, _ = normalise(np.log(mixture.posterior) - liking)
            prior, _ = normalise(np.log(mixture.type_prior) - liking)
        by_batch.append(posterior - prior)

    shots = likelihood.shots
    leanings = pd.DataFrame(np.hstack(by_batch).T)
    leanings -= leanings.groupby(shots.year).transform("mean")
    of_trips = leanings.groupby([shots.vessel, shots.block, shots.trip]).sum()
    total = 0.0
    variance = 0.0
    for _, of_block in of_trips.groupby(level=[0, 1]):
        trips = of_block.to_numpy()
        # Sums over all pairs, less those of a trip with itself.
        with_itself = (trips**2).sum(axis=1)
        total += (trips.sum(axis=0) ** 2).sum() - with_itself.sum()
        variance += 2 * (((trips.T @ trips) ** 2).sum() - with_itself @ with_itself)
    return float(total / np.sqrt(variance)) if variance > 0 else 0.0
