"""The optimiser: Newton's method, with each Hessian stretched over a few L-BFGS steps.

A Hessian costs several gradients. So its inverse serves as the first guess of L-BFGS (Nocedal
1980), which corrects it from the gradients that it meets, until a new Hessian is due. Each
Hessian near the optimum also serves to estimate the spreads of `variances` anew.
"""

from dataclasses import dataclass

import numpy as np

from catchgrid.analyses.targeting.fitting.variances import retuned
from catchgrid.analyses.targeting.model.curvature import InverseInformation
from catchgrid.analyses.targeting.model.likelihood import MixtureLikelihood, ObjectivePoint
from catchgrid_etl.arrays import Array

# What a Newton step may still promise at the optimum, in log-likelihood. It leaves every
# parameter within a seventieth of its standard error.
_TOLERANCE = 1e-4
# The rest are judgements.
_ROUGH_TOLERANCE = 0.3  # likewise, where optima are only compared
_DESCENT_MARGIN = 10  # L-BFGS only estimates the promise, so it aims this many times lower
_STEPS_PER_HESSIAN = 8
_NEARLY_THERE = 1.0  # in log-likelihood: where steps promise less, the Hessian serves for longer
_MOST_STEPS_PER_HESSIAN = 16
_MOST_RETUNINGS = 40  # of the spreads
_LONGEST_STEP = 3.0  # in any one parameter, most of which are logarithms
_MOST_TRIALS = 12  # of one step's length
_LEAST_FALL = 1e-4  # the share of the fall that the slope promises which a step must achieve
_SHORTENING_RANGE = (0.1, 0.5)  # the next trial's length, as a share of one that failed


@dataclass(frozen=True)
class MixtureOptimum:
    """Where `minimise` stopped.

    Attributes:
        likelihood: With the spreads as they were last estimated.
        point: The parameters, and the objective there.
        covariance: The inverse of the exact Hessian there.
        converged: Whether that is positive definite, and its step promises next to nothing.
        spreads_settled: Whether the spreads had stopped moving.
        steps: How many were taken.
    """

    likelihood: MixtureLikelihood
    point: ObjectivePoint
    covariance: InverseInformation
    converged: bool
    spreads_settled: bool
    steps: int


@dataclass(frozen=True)
class _Descent:
    """Where the steps of one Hessian ended, and whether that was because they promised no more."""

    point: ObjectivePoint
    steps: int
    is_flat: bool


@dataclass(frozen=True)
class _PastStep:
    """How one step changed the parameters, and the gradient."""

    moved: Array
    gradient_change: Array

    @property
    def curvature(self) -> float:
        return float(self.moved @ self.gradient_change)


def minimise(likelihood: MixtureLikelihood, start: Array, max_steps: int) -> MixtureOptimum:
    """Go downhill from `start` to an optimum, and prove with the exact Hessian that it is one."""
    point = likelihood.at(start)
    steps = 0
    retunings = 0
    while True:
        of_shots = likelihood.information_of_shots(point.vector)
        covariance = InverseInformation(of_shots + likelihood.penalty.information(point.vector))
        settled = retunings < _MOST_RETUNINGS
        if covariance.definite and settled:
            changed = retuned(likelihood, point, of_shots, covariance)
            if changed:
                likelihood = changed.likelihood
                point = changed.point
                covariance = changed.covariance
                retunings += 1
        promised_fall = point.gradient @ covariance.times(point.gradient) / 2
        if promised_fall < _TOLERANCE and covariance.definite:
            return MixtureOptimum(likelihood, point, covariance, True, settled, steps)
        # Near a saddle the gradient is small too; going on leads away from it.
        tolerance = _TOLERANCE if covariance.definite else 0.0
        descent = _descend(likelihood, point, covariance, max_steps - steps, tolerance)
        if descent.steps == 0:
            return MixtureOptimum(likelihood, point, covariance, False, settled, steps)
        point = descent.point
        steps += descent.steps


def approach(
    likelihood: MixtureLikelihood,
    start: Array,
    max_steps: int,
    nearby: InverseInformation | None = None,
) -> ObjectivePoint:
    """Go near enough to an optimum to compare it with others, without proving that it is one.

    The spreads stay as they are, and a Hessian's steps are not cut short at `max_steps`. `nearby`,
    the covariance of a similar problem, saves the first Hessian.
    """
    point = likelihood.at(start)
    steps = 0
    while steps < max_steps:
        is_own_hessian = nearby is None
        covariance = nearby or InverseInformation(likelihood.information(point.vector))
        descent = _descend(likelihood, point, covariance, _STEPS_PER_HESSIAN, _ROUGH_TOLERANCE)
        point = descent.point
        if descent.is_flat or (descent.steps == 0 and is_own_hessian):
            break
        steps += descent.steps
        nearby = None
    return point


def _descend(
    likelihood: MixtureLikelihood,
    point: ObjectivePoint,
    covariance: InverseInformation,
    max_steps: int,
    tolerance: float,
) -> _Descent:
    """Take the L-BFGS steps that one Hessian is good for, or `max_steps` if that is fewer."""
    history: list[_PastStep] = []
    steps = 0
    while steps < min(_MOST_STEPS_PER_HESSIAN, max_steps):
        direction = -_corrected_product(covariance, history, point.gradient)
        promised_fall = -(direction @ point.gradient) / 2
        if promised_fall < tolerance / _DESCENT_MARGIN:
            return _Descent(point, steps, is_flat=True)
        if steps >= _STEPS_PER_HESSIAN and not (
            covariance.definite and promised_fall < _NEARLY_THERE
        ):
            break
        lower = _line_search(likelihood, point, direction)
        if lower is None:
            break
        step = _PastStep(lower.vector - point.vector, lower.gradient - point.gradient)
        if step.curvature > 0:  # any other would make the correction indefinite
            history.append(step)
        point = lower
        steps += 1
    return _Descent(point, steps, is_flat=False)


def _corrected_product(
    covariance: InverseInformation, history: list[_PastStep], vector: Array
) -> Array:
    """Multiply by `covariance` as the steps since have corrected it: the two loops of L-BFGS."""
    amounts = []
    for step in reversed(history):
        amount = step.moved @ vector / step.curvature
        vector = vector - amount * step.gradient_change
        amounts.append(amount)
    vector = covariance.times(vector)
    for step, amount in zip(history, reversed(amounts), strict=True):
        vector = vector + (amount - step.gradient_change @ vector / step.curvature) * step.moved
    return vector


def _line_search(
    likelihood: MixtureLikelihood, point: ObjectivePoint, direction: Array
) -> ObjectivePoint | None:
    """Shorten a step along `direction` until the objective falls; None if it never does."""
    slope = direction @ point.gradient
    length = min(1.0, _LONGEST_STEP / np.abs(direction).max())
    for _ in range(_MOST_TRIALS):
        trial = likelihood.at(point.vector + length * direction)
        rise = trial.objective - point.objective
        if rise < _LEAST_FALL * length * slope:
            return trial
        # The lowest point of the parabola that has this slope and passes through the trial.
        lowest = -slope * length / (2 * (rise - slope * length))
        length *= float(np.clip(lowest, *_SHORTENING_RANGE))
    return None
