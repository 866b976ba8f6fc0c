"""The coefficients at given smoothing parameters, by Newton's method on the penalised deviance."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from catchgrid.gam.arrays import Array
from catchgrid.gam.arrow import Arrow, Covariance, invert
from catchgrid.gam.families import Family, Gaussian
from catchgrid.gam.matrix import Matrix

_MAX_STEPS = 100
_MAX_HALVINGS = 40


class Diverged(Exception):
    """The coefficients did not settle."""


class Unbounded(Diverged):
    """The deviance falls for ever along an unpenalised direction."""


@dataclass(frozen=True)
class Problem:
    matrix: Matrix
    y: Array
    weights: Array
    offset: Array
    # Added to y in the deviance, to keep the optimum finite under separation.
    nudge: Array | None = None

    @cached_property
    def target(self) -> Array:
        return self.y if self.nudge is None else self.y + self.nudge

    @cached_property
    def gram(self) -> Arrow:
        return self.matrix.gram(self.weights)


class Point:
    """Coefficients, with all that follows from them whatever the penalty."""

    def __init__(self, problem: Problem, family: Family, coefficients: Array) -> None:
        self.problem, self.family, self.coefficients = problem, family, coefficients
        self.eta = problem.matrix.times(coefficients) + problem.offset
        self.working = family.working(problem.target, self.eta, problem.weights)

    @cached_property
    def gram(self) -> Arrow:
        if isinstance(self.family, Gaussian):
            return self.problem.gram
        return self.problem.matrix.gram(self.working.curvature)

    @cached_property
    def score(self) -> Array:
        return self.problem.matrix.transposed_times(self.working.score)

    def penalised_deviance(self, penalty: Array) -> float:
        return self.working.deviance + float(penalty @ self.coefficients**2)


@dataclass(frozen=True)
class Solution:
    """A point so near the optimum that `step` leads there, to rounding error."""

    point: Point
    penalty: Array
    inverse: Covariance
    log_determinant: float
    step: Array
    penalised_deviance: float

    @property
    def coefficients(self) -> Array:
        return self.point.coefficients + self.step


def solve(point: Point, penalty: Array, tolerance: float) -> Solution:
    """Iterate until no row's linear predictor would move by `tolerance`.

    The penalised deviance of every family is convex, so step halving is safeguard enough.
    """
    for count in range(_MAX_STEPS):
        try:
            inverse, log_determinant = invert(point.gram, penalty)
        except np.linalg.LinAlgError as error:
            raise Diverged from error
        gradient = point.score - penalty * point.coefficients
        step = inverse.times(gradient)
        gain, value = float(step @ gradient), point.penalised_deviance(penalty)
        move = np.abs(point.problem.matrix.times(step)).max() / _unit(point)
        if move < tolerance or (move < 1e-3 and gain < 1e-18 * value):
            return Solution(point, penalty, inverse, log_determinant, step, max(value - gain, 0))
        if count >= 4 and move > 1e-3 and _runs_away(point, step * (penalty == 0)):
            raise Unbounded
        point = _descend(point, penalty, step, certain=move < 1e-3)
    raise Diverged


def _unit(point: Point) -> float:
    if isinstance(point.family, Gaussian):
        y = point.problem.y
        return float(max(y.std(), 1e-4 * np.abs(point.eta).max(), 1e-100))
    return max(1.0, float(np.abs(point.eta).max()) / 30)


def _descend(point: Point, penalty: Array, step: Array, certain: bool) -> Point:
    """A short step is `certain` to help, though rounding may hide its gain."""
    value = point.penalised_deviance(penalty)
    for _ in range(_MAX_HALVINGS):
        trial = Point(point.problem, point.family, point.coefficients + step)
        if certain or trial.penalised_deviance(penalty) <= value + 1e-12 * abs(value):
            return trial
        step = step / 2
    raise Diverged


def _runs_away(point: Point, direction: Array) -> bool:
    """Does the direction fit some rows ever better and none worse (Albert & Anderson 1984)?"""
    change = point.problem.matrix.times(direction)
    edge = point.family.edge(point.problem.target)
    harm = np.where(edge == 0, np.abs(change), -edge * change).max()
    largest = np.abs(change).max()
    return bool(largest > 0.1 and harm < 1e-6 * largest)
