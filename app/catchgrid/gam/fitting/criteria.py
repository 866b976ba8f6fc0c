"""The criteria that choose smoothing parameters (Wood 2011; Wood 2008).

Values and gradients are exact. Hessians hold the working weights fixed, which changes the
path to the optimum but not where it is.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from catchgrid.gam.algebra.arrowhead import Arrow, invert
from catchgrid.gam.families.families import Family, Gaussian
from catchgrid.gam.fitting.pirls import PenalisedFit, Regression
from catchgrid_etl.arrays import Array

_DELTA = 1e-3


@dataclass(frozen=True)
class Score:
    value: float
    gradient: Array
    hessian: Array


class Reml:
    """Minus the Laplace-approximate restricted log-likelihood, at a fit and around it.

    Derivatives are by the logs of the multipliers of `penalties`, then by the log scale if
    there is one, then by the shape if `nearby` gives the family at a changed shape.
    """

    def __init__(
        self,
        solution: PenalisedFit,
        penalties: Array,
        log_scale: float | None,
        nearby: Callable[[float], Family] | None,
    ) -> None:
        point, self.log_scale = solution.point, log_scale
        leverage, self.drift = _weight_drift(solution)
        self.saturated = _saturated(point.problem, point.family, log_scale, nearby)
        self.score = self.frozen(solution, penalties, log_scale)
        if nearby:
            slope, row = _shape_derivatives(
                solution, penalties, nearby, float(np.exp(log_scale or 0)), leverage, self.drift
            )
            row[-2:] -= self.saturated.hessian[1]
            row = np.delete(row, -2) if log_scale is None else row
            hessian = np.pad(self.score.hessian, (0, 1))
            hessian[-1] = hessian[:, -1] = row
            gradient = np.append(self.score.gradient, slope - self.saturated.gradient[1])
            self.score = Score(self.score.value, gradient, hessian)

    def frozen(self, solution: PenalisedFit, penalties: Array, log_scale: float | None) -> Score:
        """The score at other smoothing parameters and scale, without a pass over the rows.

        It keeps this fit's working weights and shape, so it is exact only at this fit.
        """
        inverse, beta, scale = solution.inverse, solution.coefficients, np.exp(log_scale or 0)
        penalised = solution.penalty > 0
        misfit, free = solution.penalised_deviance / (2 * scale), int((~penalised).sum())
        change = (log_scale or 0) - (self.log_scale or 0)
        rise, bend = self.saturated.gradient[0], self.saturated.hessian[0, 0]
        value = misfit + (solution.log_determinant + self.drift @ solution.step) / 2
        value -= (np.log(solution.penalty[penalised]).sum() + free * np.log(2 * np.pi * scale)) / 2
        value -= self.saturated.value + change * (rise + change * bend / 2)

        pulls = penalties * beta
        moves = -inverse.times(pulls.T)
        shares = penalties[:, penalised] / solution.penalty[penalised]
        roughness = pulls @ beta / (2 * scale)
        traces = penalties @ inverse.diagonal() - shares.sum(axis=1)
        slopes = roughness + (traces + self.drift @ moves) / 2
        count = len(penalties)
        gradient = np.append(slopes, -misfit - free / 2 - rise - change * bend)
        hessian = np.empty((count + 1, count + 1))
        hessian[:count, :count] = np.diag(slopes) + pulls @ moves / scale
        hessian[:count, :count] += (shares @ shares.T - inverse.paired_traces(penalties)) / 2
        hessian[count] = hessian[:, count] = np.append(-roughness, misfit - bend)
        used = count + (log_scale is not None)
        return Score(float(value), gradient[:used], hessian[:used, :used])


def _weight_drift(solution: PenalisedFit) -> tuple[Array, Array]:
    """diag(X V X'), and the derivative of log|X'WX + S| by the coefficients, through W."""
    point, matrix = solution.point, solution.point.problem.matrix
    if isinstance(point.family, Gaussian):
        return np.empty(0), np.zeros(matrix.width)
    leverage = matrix.quadratic(solution.inverse.arrow(matrix.head))
    return leverage, matrix.transposed_times(leverage * point.working.curvature_slope)


def _shape_derivatives(
    solution: PenalisedFit,
    penalties: Array,
    nearby: Callable[[float], Family],
    scale: float,
    leverage: Array,
    drift: Array,
) -> tuple[float, Array]:
    """The shape's gradient and row of the Hessian; the family is differenced, not the fit."""
    point, problem = solution.point, solution.point.problem
    up, down = (
        nearby(d).working(problem.target, point.eta, problem.weights) for d in (_DELTA, -_DELTA)
    )
    push = problem.matrix.transposed_times(up.score - down.score) / (2 * _DELTA)
    move = solution.inverse.times(push)
    slope = ((up.deviance - down.deviance) / (4 * _DELTA) - push @ solution.step) / scale
    bend = (up.deviance - 2 * point.working.deviance + down.deviance) / (2 * _DELTA**2)
    determinant = leverage @ (up.curvature - down.curvature) / (2 * _DELTA) + drift @ move
    cross = (penalties * solution.coefficients) @ move / scale
    row = np.array([*cross, -slope, (bend - push @ move) / scale])
    return float(slope + determinant / 2), row


def _saturated(
    problem: Regression,
    family: Family,
    log_scale: float | None,
    nearby: Callable[[float], Family] | None,
) -> Score:
    """The saturated log-likelihood, differenced in the log scale and the shape."""
    if family.scale_known and not nearby:  # a constant, which no search needs
        return Score(0.0, np.zeros(2), np.zeros((2, 2)))
    # In the families with a shape, a weight says how many times a row counts.
    y, weights = (problem.y, problem.weights) if family.shape is None else problem.tally

    def at(scale_step: float, shape_step: float) -> float:
        changed = nearby(shape_step) if nearby else family
        scale = 1.0 if log_scale is None else float(np.exp(log_scale + scale_step))
        return changed.saturated(y, weights, scale)

    centre, gradient, hessian = at(0, 0), np.zeros(2), np.zeros((2, 2))
    for axis, used in enumerate((log_scale is not None, nearby is not None)):
        if used:
            up, down = (at(*(np.eye(2)[axis] * step)) for step in (_DELTA, -_DELTA))
            gradient[axis] = (up - down) / (2 * _DELTA)
            hessian[axis, axis] = (up - 2 * centre + down) / _DELTA**2
    if log_scale is not None and nearby:
        both = (at(_DELTA, _DELTA) - 2 * centre + at(-_DELTA, -_DELTA)) / _DELTA**2
        hessian[1, 0] = hessian[0, 1] = (both - hessian.trace()) / 2
    return Score(centre, gradient, hessian)


def gcv(solution: PenalisedFit, penalties: Array) -> Score:
    """GCV, or UBRE where the scale is known, put on the scale of a log-likelihood."""
    deviance, edf = _deviance(solution, penalties), _edf(solution, penalties)
    if solution.point.family.scale_known:
        return Score(
            deviance.value / 2 + edf.value,
            deviance.gradient / 2 + edf.gradient,
            deviance.hessian / 2 + edf.hessian,
        )
    n = solution.point.problem.matrix.rows
    fit, spare = _log(deviance), _log(Score(n - edf.value, -edf.gradient, -edf.hessian))
    return Score(
        n * (fit.value / 2 - spare.value),
        n * (fit.gradient / 2 - spare.gradient),
        n * (fit.hessian / 2 - spare.hessian),
    )


def _log(score: Score) -> Score:
    value = max(score.value, 1e-300)
    gradient = score.gradient / value
    hessian = score.hessian / value - np.outer(gradient, gradient)
    return Score(float(np.log(value)), gradient, hessian)


def _deviance(solution: PenalisedFit, penalties: Array) -> Score:
    beta = solution.coefficients
    moves = -solution.inverse.times((penalties * beta).T)
    gradient = -2 * (solution.penalty * beta) @ moves
    cross = 2 * (penalties * solution.inverse.times(solution.penalty * beta)) @ moves
    hessian = 2 * moves.T @ solution.point.gram.dense() @ moves + cross + cross.T
    value = solution.penalised_deviance - float(solution.penalty @ beta**2)
    return Score(value, gradient, hessian + np.diag(gradient))


def _edf(solution: PenalisedFit, penalties: Array) -> Score:
    point, penalty, matrix = solution.point, solution.penalty, solution.point.problem.matrix
    weights, weight_slope = point.family.fisher(point.eta, point.problem.weights)
    inverse = invert(matrix.gram(weights), penalty)[0].dense()
    sandwich = (inverse * penalty) @ inverse
    drift = matrix.transposed_times(
        weight_slope * matrix.quadratic(Arrow.within(sandwich, matrix.head))
    )
    moves = -solution.inverse.times((penalties * solution.coefficients).T)
    gradient = penalties @ (sandwich - inverse).diagonal() + drift @ moves
    hessian = 2 * penalties @ (inverse * (inverse - sandwich)) @ penalties.T + np.diag(gradient)
    return Score(float(matrix.width - penalty @ inverse.diagonal()), gradient, hessian)
