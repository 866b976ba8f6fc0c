"""How well a model fits: its likelihood, and the deviance of a constant to compare with."""

import numpy as np

from catchgrid.gam.algebra.model_matrix import Matrix
from catchgrid.gam.bases.blocks import TermTable
from catchgrid.gam.fitting import pirls
from catchgrid.gam.fitting.estimate import GamEstimate
from catchgrid.gam.fitting.sample import UsedRows


def null_deviance(estimate: GamEstimate, sample: UsedRows) -> float:
    """The deviance of the offset and an intercept."""
    family, y, weights, offset = estimate.family, sample.y, sample.weights, sample.offset
    if abs(family.edge(y).sum()) == len(y):  # all zeros, or all ones
        return 0.0
    ones = Matrix.of([TermTable.of(np.zeros(len(y), dtype=np.intp), np.ones((1, 1)))], len(y))
    start = np.average(family.start(y, weights, offset) - offset, weights=weights)
    point = pirls.Iterate(pirls.Regression(ones, y, weights, offset), family, np.array([start]))
    with np.errstate(all="ignore"):
        return pirls.solve(point, np.zeros(1), 1e-7).penalised_deviance


def log_likelihood(estimate: GamEstimate, sample: UsedRows, deviance: float) -> float:
    """The log-likelihood of the fitted means, at the scale that makes it greatest."""
    from scipy.optimize import minimize_scalar  # slow to import, and no fit needs it

    family = estimate.family
    if family.quasi:
        return float("nan")
    if family.scale_known:
        return family.saturated(sample.y, sample.weights, 1.0) - deviance / 2
    if deviance <= 0:
        return float("inf")

    def loss(log_scale: float) -> float:
        scale = float(np.exp(log_scale))
        return deviance / (2 * scale) - family.saturated(sample.y, sample.weights, scale)

    near = np.log(deviance / np.array([len(sample.y), sample.weights.sum()]))
    bounds = near.min() - 4, near.max() + 8
    return -float(minimize_scalar(loss, bounds=bounds, options={"xatol": 1e-6}).fun)
