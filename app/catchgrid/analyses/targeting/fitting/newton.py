"""The optimiser: Newton's method, with each Hessian stretched over a few L-BFGS steps."""

from dataclasses import dataclass

import numpy as np

from catchgrid.analyses.targeting.model.curvature import Covariance
from catchgrid.analyses.targeting.model.likelihood import Likelihood, Point
from catchgrid_etl.arrays import Array

# What a Newton step may still promise at the optimum, in log-likelihood. It leaves every
# parameter within a seventieth of its standard error.
TOLERANCE = 1e-4
_ROUGHLY = 0.3
_STEPS_PER_HESSIAN = 8
_LONGEST_STEP = 3.0


@dataclass(frozen=True)
class Optimum:
    point: Point
    covariance: Covariance
    # The exact Hessian there is positive definite, and its step promises next to nothing.
    converged: bool
    steps: int


def minimise(
    likelihood: Likelihood,
    start: Array,
    max_steps: int,
    nearby: Covariance | None = None,
) -> Optimum:
    """`nearby`, the covariance of a similar problem, saves the first Hessian."""
    point, steps = likelihood.at(start), 0
    if nearby is not None:
        point, steps, _ = descend(
            likelihood, point, nearby, min(_STEPS_PER_HESSIAN, max_steps), TOLERANCE
        )
    while True:
        covariance = Covariance(likelihood.information(point.vector))
        flat = point.gradient @ covariance.times(point.gradient) / 2 < TOLERANCE
        if flat and covariance.definite:
            return Optimum(point, covariance, True, steps)
        allowed = min(_STEPS_PER_HESSIAN, max_steps - steps)
        # Near a saddle the gradient is small too; going on leads away from it.
        goal = TOLERANCE if covariance.definite else 0.0
        point, taken, _ = descend(likelihood, point, covariance, allowed, goal)
        if taken == 0:
            return Optimum(point, covariance, False, steps)
        steps += taken


def approach(
    likelihood: Likelihood, start: Array, max_steps: int, nearby: Covariance | None = None
) -> Point:
    """Near enough to an optimum to compare it with others, without proving that it is one."""
    point, steps = likelihood.at(start), 0
    while steps < max_steps:
        covariance = nearby or Covariance(likelihood.information(point.vector))
        point, taken, flat = descend(likelihood, point, covariance, _STEPS_PER_HESSIAN, _ROUGHLY)
        if flat or (taken == 0 and nearby is None):
            break
        steps, nearby = steps + taken, None
    return point


def descend(
    likelihood: Likelihood, point: Point, covariance: Covariance, max_steps: int, tolerance: float
) -> tuple[Point, int, bool]:
    """L-BFGS (Nocedal 1980) preconditioned by `covariance`: the end, its steps, and if flat."""
    history: list[tuple[Array, Array]] = []
    for taken in range(max_steps):
        direction = -_apply(covariance, history, point.gradient)
        if -(direction @ point.gradient) / 2 < tolerance / 10:
            return point, taken, True
        found = _line_search(likelihood, point, direction)
        if found is None:
            return point, taken, False
        moved, change = found.vector - point.vector, found.gradient - point.gradient
        if moved @ change > 0:
            history.append((moved, change))
        point = found
    return point, max(max_steps, 0), False


def _apply(covariance: Covariance, history: list[tuple[Array, Array]], vector: Array) -> Array:
    amounts = []
    for moved, change in reversed(history):
        amounts.append(moved @ vector / (moved @ change))
        vector = vector - amounts[-1] * change
    vector = covariance.times(vector)
    for (moved, change), amount in zip(history, reversed(amounts), strict=True):
        vector = vector + (amount - change @ vector / (moved @ change)) * moved
    return vector


def _line_search(likelihood: Likelihood, point: Point, direction: Array) -> Point | None:
    slope = direction @ point.gradient
    length = min(1.0, _LONGEST_STEP / np.abs(direction).max())
    for _ in range(12):
        trial = likelihood.at(point.vector + length * direction)
        rise = trial.objective - point.objective
        if rise < 1e-4 * length * slope:
            return trial
        parabola = -slope * length / (2 * (rise - slope * length))
        length *= float(np.clip(parabola, 0.1, 0.5))
    return None
