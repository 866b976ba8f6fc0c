"""Fits that are too good to have an optimum."""

import numpy as np

from catchgrid.gam.arrays import runs
from catchgrid.gam.families.families import Binomial
from catchgrid.gam.fitting.pirls import Iterate, PenalisedFit

_CERTAIN = -np.log(np.finfo(float).eps)


def classifies_perfectly(point: Iterate) -> bool:
    """Complete separation: the model puts every presence above one half, every absence below."""
    if not isinstance(point.family, Binomial):
        return False
    edge, y = point.family.edge, point.problem.y
    return all((edge(y[run]) * point.eta[run] > 0).all() for run in runs(len(y)))


def fits_exactly(solution: PenalisedFit) -> bool:
    """No residual variation is left, to rounding error, from which to estimate a scale."""
    point, y = solution.point, solution.point.problem.y
    if point.family.scale_known:
        return False
    eta = point.eta + point.problem.matrix.times(solution.step)
    slack, mean = 1e-11 * max(y.max(), -y.min()), point.family.mean
    return all((np.abs(y[run] - mean(eta[run])) <= slack).all() for run in runs(len(y)))


def certain_rows(point: Iterate) -> int:
    """How many zeros, or ones, are fitted to within rounding error of the largest mean."""
    edge = point.family.edge(point.problem.y)
    level = 0 if isinstance(point.family, Binomial) else point.eta.max()
    return int((edge * (point.eta - level) > _CERTAIN).sum())
