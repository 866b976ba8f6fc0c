"""Fits that are too good to have an optimum."""

import numpy as np

from catchgrid.gam.arrays import largest_magnitude, runs
from catchgrid.gam.families.families import Binomial
from catchgrid.gam.fitting.pirls import Iterate, PenalisedFit

# On the link scale, about 36: a mean this far below another is lost in rounding beside it.
_CERTAIN_ETA = -np.log(np.finfo(float).eps)
# A residual below this share of the largest response is rounding error. A judgement.
_EXACT_SHARE = 1e-11
# A logit this large is held finite only by a penalty of next to nothing. A judgement.
_RUNAWAY_ETA = 1000.0


def classifies_perfectly(point: Iterate) -> bool:
    """Say whether every presence is fitted above one half and every absence below.

    That is complete separation, under which the coefficients have no finite estimate.
    """
    if not isinstance(point.family, Binomial):
        return False
    y = point.regression.y
    return all((point.family.edge(y[run]) * point.eta[run] > 0).all() for run in runs(len(y)))


def has_run_away(point: Iterate) -> bool:
    """Say whether most presences and absences are fitted as certain, some by a vast predictor.

    The criterion is then so noisy that rounding decides whether a search settles, so that cannot
    be the test of separation.
    """
    if not isinstance(point.family, Binomial) or largest_magnitude(point.eta) < _RUNAWAY_ETA:
        return False
    return certain_rows(point) > len(point.eta) / 2


def fits_exactly(fit: PenalisedFit) -> bool:
    """Say whether a scale is to be estimated, and no residual variation is left to do it from."""
    family = fit.point.family
    if family.scale_known:
        return False
    y = fit.point.regression.y
    eta = fit.point.eta + fit.point.regression.matrix.times(fit.step)
    slack = _EXACT_SHARE * largest_magnitude(y)
    return all((np.abs(y[run] - family.mean(eta[run])) <= slack).all() for run in runs(len(y)))


def certain_rows(point: Iterate) -> int:
    """Count the zeros, or ones, that are fitted to within rounding error of the largest mean."""
    edge = point.family.edge(point.regression.y)
    level = 0 if isinstance(point.family, Binomial) else point.eta.max()
    return int((edge * (point.eta - level) > _CERTAIN_ETA).sum())
