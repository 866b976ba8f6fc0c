"""The coefficients at given smoothing parameters, by Newton's method on the penalised deviance.

The coefficients b minimise D(b) + b'Sb, where D is the deviance. S is the sum of the penalties
times their smoothing parameters; it is diagonal, so it is held as a vector, `penalty`. A step is

    (X'WX + S)^-1 (X'u - Sb),

where u is each row's derivative of the log-likelihood by its linear predictor, and W is minus the
second derivative. This is penalised iteratively reweighted least squares, PIRLS, with full Newton
weights (Wood 2011).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from catchgrid.gam.algebra.arrowhead import Arrow, FactoredCovariance, invert
from catchgrid.gam.algebra.model_matrix import Matrix
from catchgrid.gam.arrays import largest_magnitude
from catchgrid.gam.families.families import Family, Gaussian
from catchgrid_etl.arrays import Array

# The numbers here are judgements. A move is the largest change that a step makes to any row's
# linear predictor, in the unit of `_unit_of_moves`.
_MAX_STEPS = 100
_MAX_HALVINGS = 150  # in all the steps together
# A move this short is certain to help, though rounding may hide its gain.
_SHORT_MOVE = 1e-3
# A short move that gains less than this share of the penalised deviance is lost in rounding.
_NO_GAIN = 1e-18
# The share by which rounding alone may raise a deviance.
_DEVIANCE_ROUNDING = 1e-12
# Sound fits take long steps at first too, so a runaway is looked for only after this many.
_STEPS_BEFORE_RUNAWAY = 4
# A runaway changes some linear predictor by more than this...
_RUNAWAY_CHANGE = 0.1
# ...and harms none by more than this share of that change.
_RUNAWAY_HARM = 1e-6
# Large predictors are rounded coarsely, so the unit of moves is at least this share of the
# largest Gaussian one...
_LEAST_GAUSSIAN_UNIT_SHARE = 1e-4
# ...and in other families grows once they are past this size.
_LARGE_ETA = 30
# Keeps the unit above zero when every response is zero.
_LEAST_UNIT = 1e-100


class Diverged(Exception):
    """The coefficients did not settle."""


class Unbounded(Diverged):
    """The deviance falls for ever along an unpenalised direction."""


@dataclass(frozen=True)
class Regression:
    """The data of a fit. The arrays have a value for each row of the matrix.

    Attributes:
        matrix: The model matrix X.
        y: The response.
        weights: The prior weights, all above zero.
        offset: Added to X b to make the linear predictor.
        nudge: Added to y in the deviance, to keep the optimum finite under separation.
    """

    matrix: Matrix
    y: Array
    weights: Array
    offset: Array
    nudge: Array | None = None

    def thinned(self, every: int) -> "Regression":
        """Keep one row in `every`, weighted to stand for the rest."""
        keep = np.zeros(len(self.y), dtype=bool)
        keep[::every] = True
        matrix = self.matrix.select_rows(keep)
        return Regression(matrix, self.target[keep], self.weights[keep] * every, self.offset[keep])

    @cached_property
    def target(self) -> Array:
        """The response as the deviance sees it: nudged, if there is a nudge."""
        return self.y if self.nudge is None else self.y + self.nudge

    @cached_property
    def tally(self) -> tuple[Array, Array]:
        """The distinct responses, few for counts and rounded catches, and their total weights."""
        index, values = pd.factorize(self.y)
        return values, np.bincount(index, self.weights).astype(float)

    @cached_property
    def y_sd(self) -> float:
        return float(self.y.std())

    @cached_property
    def gram(self) -> Arrow:
        """X'WX under the prior weights."""
        return self.matrix.gram(self.weights)

    def gram_under(self, weights: Array) -> Arrow:
        """Give X'WX. The Gaussian's and gamma's expected weights are the prior ones again."""
        if (np.abs(weights - self.weights) <= _DEVIANCE_ROUNDING * self.weights).all():
            return self.gram
        return self.matrix.gram(weights)


class Iterate:
    """Coefficients, with all that follows from them whatever the penalty.

    Give `eta`, their linear predictor with its offset, to spare working it out again.
    """

    def __init__(
        self, regression: Regression, family: Family, coefficients: Array, eta: Array | None = None
    ) -> None:
        self.regression = regression
        self.family = family
        self.coefficients = coefficients
        self.eta = regression.matrix.times(coefficients) + regression.offset if eta is None else eta
        self.working = family.working(regression.target, self.eta, regression.weights)

    @cached_property
    def gram(self) -> Arrow:
        """X'WX under the working weights."""
        if isinstance(self.family, Gaussian):
            return self.regression.gram
        return self.regression.matrix.gram(self.working.curvature)

    @cached_property
    def score(self) -> Array:
        """X'u, the gradient of the log-likelihood by the coefficients."""
        return self.regression.matrix.transposed_times(self.working.score)

    def penalised_deviance(self, penalty: Array) -> float:
        return self.working.deviance + float(penalty @ self.coefficients**2)


@dataclass(frozen=True)
class PenalisedFit:
    """An iterate and its Newton step. From `solve`, that leads to the optimum, to rounding error.

    Attributes:
        point: Where the step starts.
        penalty: The diagonal of S.
        inverse: (X'WX + S)^-1, at the start.
        log_determinant: log|X'WX + S|, at the start.
        step: The change to the coefficients.
        penalised_deviance: After the step, by the quadratic approximation.
    """

    point: Iterate
    penalty: Array
    inverse: FactoredCovariance
    log_determinant: float
    step: Array
    penalised_deviance: float

    @property
    def coefficients(self) -> Array:
        """The coefficients after the step."""
        return self.point.coefficients + self.step


def newton(point: Iterate, penalty: Array) -> PenalisedFit:
    """Work out where one step from `point` leads. A second call for that point reads no rows."""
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
    """Step from `point` until no row's linear predictor would move by `tolerance`.

    The penalised deviance of every family is convex, so step halving is safeguard enough.
    Raises `Diverged` if the coefficients do not settle.
    """
    regression = point.regression
    halvings_left = _MAX_HALVINGS
    for steps_taken in range(_MAX_STEPS):
        fit = newton(point, penalty)
        step = fit.step
        before = point.penalised_deviance(penalty)
        eta_change = regression.matrix.times(step)
        move = largest_magnitude(eta_change) / _unit_of_moves(point)
        gain = step @ (point.score - penalty * point.coefficients)
        if move < tolerance or (move < _SHORT_MOVE and gain < _NO_GAIN * before):
            return fit
        still_far = steps_taken >= _STEPS_BEFORE_RUNAWAY and move > _SHORT_MOVE
        if still_far and _runs_away(point, step * (penalty == 0)):
            raise Unbounded

        while True:
            eta = point.eta + eta_change
            trial = Iterate(regression, point.family, point.coefficients + step, eta)
            if move < _SHORT_MOVE or no_worse(trial.penalised_deviance(penalty), before):
                break
            step = step / 2
            eta_change = eta_change / 2
            halvings_left -= 1
            if not halvings_left:
                raise Diverged
        point = trial
    raise Diverged


def under_family(point: Iterate, family: Family, penalty: Array) -> Iterate:
    """Carry a fit over to another power or theta, with a first step that needs no new X'WX."""
    regression = point.regression
    here = Iterate(regression, family, point.coefficients, point.eta)
    inverse, _ = invert(point.gram, penalty)
    step = inverse.times(here.score - penalty * here.coefficients)
    there = Iterate(regression, family, here.coefficients + step)
    is_better = no_worse(there.penalised_deviance(penalty), here.penalised_deviance(penalty))
    return there if is_better else here


def no_worse(deviance: float, before: float) -> bool:
    """Say whether a deviance is at most the one before, but for rounding. NaN is worse."""
    return deviance <= before + _DEVIANCE_ROUNDING * abs(before)


def _unit_of_moves(point: Iterate) -> float:
    """Give the size of change in a linear predictor that counts as 1."""
    largest = largest_magnitude(point.eta)
    if isinstance(point.family, Gaussian):  # the predictor is in the response's own unit
        return max(point.regression.y_sd, _LEAST_GAUSSIAN_UNIT_SHARE * largest, _LEAST_UNIT)
    return max(1.0, largest / _LARGE_ETA)


def _runs_away(point: Iterate, direction: Array) -> bool:
    """Say whether a direction fits some rows ever better, none worse (Albert & Anderson 1984)."""
    change = point.regression.matrix.times(direction)
    edge = point.family.edge(point.regression.target)
    harm = np.where(edge == 0, np.abs(change), -edge * change).max()
    largest = np.abs(change).max()
    return bool(largest > _RUNAWAY_CHANGE and harm < _RUNAWAY_HARM * largest)
