"""The coefficients at given smoothing parameters, by Newton's method on the penalised deviance."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from catchgrid.gam.algebra.arrowhead import Arrow, FactoredCovariance, invert
from catchgrid.gam.algebra.model_matrix import Matrix
from catchgrid.gam.families.families import Family, Gaussian
from catchgrid_etl.arrays import Array

_MAX_STEPS = 100
# In all the steps together.
_MAX_HALVINGS = 150


class Diverged(Exception):
    """The coefficients did not settle."""


class Unbounded(Diverged):
    """The deviance falls for ever along an unpenalised direction."""


@dataclass(frozen=True)
class Regression:
    matrix: Matrix
    y: Array
    weights: Array
    offset: Array
    # Added to y in the deviance, to keep the optimum finite under separation.
    nudge: Array | None = None

    def thinned(self, every: int) -> "Regression":
        """One row in `every`, weighted to stand for the rest."""
        keep = np.zeros(len(self.y), dtype=bool)
        keep[::every] = True
        matrix = self.matrix.select_rows(keep)
        return Regression(matrix, self.target[keep], self.weights[keep] * every, self.offset[keep])

    @cached_property
    def target(self) -> Array:
        return self.y if self.nudge is None else self.y + self.nudge

    @cached_property
    def tally(self) -> tuple[Array, Array]:
        """The distinct responses, few for counts and rounded catches, and their total weights."""
        index, values = pd.factorize(self.y)
        return values, np.bincount(index, self.weights).astype(float)

    @cached_property
    def spread(self) -> float:
        return float(self.y.std())

    @cached_property
    def gram(self) -> Arrow:
        return self.matrix.gram(self.weights)


class Iterate:
    """Coefficients, with all that follows from them whatever the penalty."""

    def __init__(
        self, problem: Regression, family: Family, coefficients: Array, eta: Array | None = None
    ) -> None:
        self.problem, self.family, self.coefficients = problem, family, coefficients
        self.eta = problem.matrix.times(coefficients) + problem.offset if eta is None else eta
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
class PenalisedFit:
    """A point and its Newton step. From `solve`, that leads to the optimum, to rounding error."""

    point: Iterate
    penalty: Array
    inverse: FactoredCovariance
    log_determinant: float
    step: Array
    penalised_deviance: float

    @property
    def coefficients(self) -> Array:
        return self.point.coefficients + self.step


def newton(point: Iterate, penalty: Array) -> PenalisedFit:
    """Where one step from `point` leads. A second call for that point reads no rows."""
    try:
        inverse, log_determinant = invert(point.gram, penalty)
    except np.linalg.LinAlgError as error:
        raise Diverged from error
    gradient = point.score - penalty * point.coefficients
    step = inverse.times(gradient)
    # Summed so that a far larger penalty than the point's own cancels nothing.
    fall = 2 * point.score @ step - step @ point.gram.times(step)
    value = point.working.deviance - fall + penalty @ (point.coefficients + step) ** 2
    return PenalisedFit(point, penalty, inverse, log_determinant, step, max(float(value), 0))


def solve(point: Iterate, penalty: Array, tolerance: float) -> PenalisedFit:
    """Iterate until no row's linear predictor would move by `tolerance`.

    The penalised deviance of every family is convex, so step halving is safeguard enough.
    """
    halvings = _MAX_HALVINGS
    for count in range(_MAX_STEPS):
        solution = newton(point, penalty)
        step, value = solution.step, point.penalised_deviance(penalty)
        change = point.problem.matrix.times(step)
        move = max(change.max(), -change.min()) / _unit(point)
        gain = step @ (point.score - penalty * point.coefficients)
        if move < tolerance or (move < 1e-3 and gain < 1e-18 * value):
            return solution
        if count >= 4 and move > 1e-3 and _runs_away(point, step * (penalty == 0)):
            raise Unbounded
        while True:
            trial = Iterate(
                point.problem, point.family, point.coefficients + step, point.eta + change
            )
            # A short step is certain to help, though rounding may hide its gain.
            if move < 1e-3 or trial.penalised_deviance(penalty) <= value + 1e-12 * abs(value):
                break
            step, change, halvings = step / 2, change / 2, halvings - 1
            if not halvings:
                raise Diverged
        point = trial
    raise Diverged


def _unit(point: Iterate) -> float:
    largest = float(max(point.eta.max(), -point.eta.min()))
    if isinstance(point.family, Gaussian):
        return max(point.problem.spread, 1e-4 * largest, 1e-100)
    return max(1.0, largest / 30)


def _runs_away(point: Iterate, direction: Array) -> bool:
    """Does the direction fit some rows ever better and none worse (Albert & Anderson 1984)?"""
    change = point.problem.matrix.times(direction)
    edge = point.family.edge(point.problem.target)
    harm = np.where(edge == 0, np.abs(change), -edge * change).max()
    largest = np.abs(change).max()
    return bool(largest > 0.1 and harm < 1e-6 * largest)
