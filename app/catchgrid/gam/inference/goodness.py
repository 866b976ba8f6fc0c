"""How well a model fits: its likelihood, and the deviance of a constant to compare with."""

import numpy as np

from catchgrid.gam.algebra.model_matrix import Matrix
from catchgrid.gam.bases.blocks import TermTable
from catchgrid.gam.fitting import pirls
from catchgrid.gam.fitting.estimate import GamEstimate
from catchgrid.gam.fitting.sample import UsedRows

# The numbers here are judgements.
# The constant is fitted until it would move by less than this, on the link scale.
_NULL_TOLERANCE = 1e-7
# The best log scale is sought from this far below the log of the mean deviance to this far
# above it, and to within the tolerance.
_LOG_SCALE_BELOW = 4
_LOG_SCALE_ABOVE = 8
_LOG_SCALE_TOLERANCE = 1e-6


def null_deviance(estimate: GamEstimate, sample: UsedRows) -> float:
    """Fit only the offset and an intercept, in the estimate's family, and give the deviance."""
    family = estimate.family
    rows = len(sample.y)
    if abs(family.edge(sample.y).sum()) == rows:  # all zeros, or all ones
        return 0.0
    ones = Matrix.of([TermTable.of(np.zeros(rows, dtype=np.intp), np.ones((1, 1)))], rows)
    regression = pirls.Regression(ones, sample.y, sample.weights, sample.offset)
    eta = family.start(sample.y, sample.weights, sample.offset)
    intercept = np.average(eta - sample.offset, weights=sample.weights)
    point = pirls.Iterate(regression, family, np.array([intercept]))
    with np.errstate(all="ignore"):
        return pirls.solve(point, np.zeros(1), _NULL_TOLERANCE).penalised_deviance


def log_likelihood(estimate: GamEstimate, sample: UsedRows, deviance: float) -> float:
    """Give the log-likelihood of the fitted means, at the scale that makes it greatest.

    It is the saturated log-likelihood less `deviance` / (2 scale), and NaN in a quasi family.
    """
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

    # The mean is by row or by weight, as the family takes its weights; the bounds cover both.
    log_means = np.log(deviance / np.array([len(sample.y), sample.weights.sum()]))
    bounds = (log_means.min() - _LOG_SCALE_BELOW, log_means.max() + _LOG_SCALE_ABOVE)
    best = minimize_scalar(loss, bounds=bounds, options={"xatol": _LOG_SCALE_TOLERANCE})
    return -float(best.fun)
