"""Laplace-approximate REML, the default criterion for smoothing parameters, and ML (Wood 2011).

With b the penalised fit, D its deviance, phi the scale and M the number of unpenalised
coefficients, the score to be minimised is

    (D + b'Sb) / (2 phi) - l_sat + (log|X'WX + S| - log|S|+ - M log(2 pi phi)) / 2,

where l_sat is the saturated log-likelihood and |S|+ is the product of S's positive eigenvalues.
Below, V is (X'WX + S)^-1, and S_j is one penalty times its smoothing parameter. A family's
"shape" is its Tweedie power or theta, on the unbounded scale on which it is estimated.

ML integrates out only the penalised coefficients, so its determinant is of their rows and columns
alone, and M is 0. A `gamma` above 1 has the rows count for less: it divides the first two terms,
and multiplies phi in the last.

The value and gradient are exact. The Hessian holds the working weights W fixed, which changes the
path to the optimum but not where it is.
"""

from collections.abc import Callable

import numpy as np

from catchgrid.gam.algebra.arrowhead import FactoredCovariance, invert_penalised
from catchgrid.gam.families.families import Family, Gaussian
from catchgrid.gam.fitting.pirls import PenalisedFit, Regression
from catchgrid.gam.fitting.score import CriterionScore
from catchgrid.gam.fitting.settings import FitOptions
from catchgrid_etl.arrays import Array

# The step of central differences in the log scale and the shape; their error is about its square.
_DELTA = 1e-3
# Where the two stand among the derivatives of the saturated log-likelihood.
_LOG_SCALE = 0
_SHAPE = 1

# Gives the family with its shape changed by some amount.
Reshape = Callable[[float], Family]


class Reml:
    """The REML or ML score at a fit, as `score`, and around it, through `frozen`.

    Derivatives are by the logs of the free smoothing parameters, then by the log scale if it is
    estimated, then by the shape if it is.

    Args:
        fit: The penalised fit at the smoothing parameters in question.
        penalties: [free smoothing parameter, coefficient]: the diagonal of each S_j.
        log_scale: None if the family's scale is known.
        reshape: None if the family has no shape to estimate.
        options: For the method and `gamma`.
    """

    def __init__(
        self,
        fit: PenalisedFit,
        penalties: Array,
        log_scale: float | None,
        reshape: Reshape | None,
        options: FitOptions,
    ) -> None:
        self._log_scale = log_scale
        self._gamma = options.gamma
        self._is_restricted = options.method == "REML"
        leverage, self._drift = _weight_drift(fit, self._integrated(fit)[0])
        whole = _saturated(fit.point.regression, fit.point.family, log_scale, reshape)
        self._saturated = CriterionScore(
            whole.value / self._gamma, whole.gradient / self._gamma, whole.hessian / self._gamma
        )
        self.score = self.frozen(fit, penalties, log_scale)
        if reshape:
            self.score = self._with_shape(fit, penalties, reshape, leverage)

    def _integrated(self, fit: PenalisedFit) -> tuple[FactoredCovariance, float]:
        """Give V and log|X'WX + S| for the coefficients that the criterion integrates out."""
        if self._is_restricted:
            return fit.inverse, fit.log_determinant
        return invert_penalised(fit.point.gram, fit.penalty)

    def frozen(
        self, fit: PenalisedFit, penalties: Array, log_scale: float | None
    ) -> CriterionScore:
        """Score other smoothing parameters and another scale, without a pass over the rows.

        The arguments are as for the class. The working weights and the shape stay those of the
        first fit, so the score is exact only there, and has no derivatives by the shape.
        """
        inverse, log_determinant = self._integrated(fit)
        beta = fit.coefficients
        scale = np.exp(log_scale or 0) * self._gamma
        penalised = fit.penalty > 0
        unpenalised_count = int((~penalised).sum()) if self._is_restricted else 0
        misfit = fit.penalised_deviance / (2 * scale)

        # l_sat is carried to the new log scale along a parabola.
        scale_change = (log_scale or 0) - (self._log_scale or 0)
        saturated_slope = self._saturated.gradient[_LOG_SCALE]
        saturated_bend = self._saturated.hessian[_LOG_SCALE, _LOG_SCALE]
        saturated_change = scale_change * (saturated_slope + scale_change * saturated_bend / 2)

        # The determinant is from before the last Newton step, and the drift corrects for that.
        value = misfit + (log_determinant + self._drift @ fit.step) / 2
        log_penalty_determinant = np.log(fit.penalty[penalised]).sum()
        value -= (log_penalty_determinant + unpenalised_count * np.log(2 * np.pi * scale)) / 2
        value -= self._saturated.value + saturated_change

        pulls = penalties * beta  # S_j b
        beta_slopes = -fit.inverse.times(pulls.T)  # the derivative of b by each log parameter
        shares = penalties[:, penalised] / fit.penalty[penalised]  # the diagonal of S^-1 S_j
        roughness = pulls @ beta / (2 * scale)
        traces = penalties @ inverse.diagonal() - shares.sum(axis=1)  # tr(V S_j) - tr(S^-1 S_j)
        by_sp = roughness + (traces + self._drift @ beta_slopes) / 2
        by_scale = -misfit - unpenalised_count / 2 - saturated_slope - scale_change * saturated_bend
        gradient = np.append(by_sp, by_scale)

        count = len(penalties)
        hessian = np.empty((count + 1, count + 1))
        hessian[:count, :count] = np.diag(by_sp) + pulls @ beta_slopes / scale
        hessian[:count, :count] += (shares @ shares.T - inverse.paired_traces(penalties)) / 2
        hessian[count] = hessian[:, count] = np.append(-roughness, misfit - saturated_bend)
        used = count if log_scale is None else count + 1
        return CriterionScore(float(value), gradient[:used], hessian[:used, :used])

    def _with_shape(
        self, fit: PenalisedFit, penalties: Array, reshape: Reshape, leverage: Array
    ) -> CriterionScore:
        """Add the derivatives by the shape to `score`. The family is differenced, not the fit."""
        point = fit.point
        regression = point.regression
        scale = float(np.exp(self._log_scale or 0)) * self._gamma
        up = reshape(_DELTA).working(regression.target, point.eta, regression.weights)
        down = reshape(-_DELTA).working(regression.target, point.eta, regression.weights)

        # Each slope here is a derivative by the shape.
        score_slope = regression.matrix.transposed_times(up.score - down.score) / (2 * _DELTA)
        beta_slope = fit.inverse.times(score_slope)
        half_deviance_slope = (up.deviance - down.deviance) / (4 * _DELTA)
        misfit_slope = (half_deviance_slope - score_slope @ fit.step) / scale
        determinant_slope = (
            leverage @ (up.curvature - down.curvature) / (2 * _DELTA) + self._drift @ beta_slope
        )
        slope = float(misfit_slope + determinant_slope / 2) - self._saturated.gradient[_SHAPE]

        # The Hessian's last row: with the smoothing parameters, the log scale and the shape.
        bend = (up.deviance - 2 * point.working.deviance + down.deviance) / (2 * _DELTA**2)
        with_sp = (penalties * fit.coefficients) @ beta_slope / scale
        row = np.array([*with_sp, -misfit_slope, (bend - score_slope @ beta_slope) / scale])
        row[-2:] -= self._saturated.hessian[_SHAPE]
        if self._log_scale is None:
            row = np.delete(row, -2)
        hessian = np.pad(self.score.hessian, (0, 1))
        hessian[-1] = hessian[:, -1] = row
        return CriterionScore(self.score.value, np.append(self.score.gradient, slope), hessian)


def _weight_drift(fit: PenalisedFit, inverse: FactoredCovariance) -> tuple[Array, Array]:
    """Give diag(X V X'), and the derivative of log|X'WX + S| by the coefficients, through W."""
    point = fit.point
    matrix = point.regression.matrix
    if isinstance(point.family, Gaussian):  # its weights never move
        return np.empty(0), np.zeros(matrix.width)
    leverage = matrix.quadratic(inverse.arrow(matrix.head))
    return leverage, matrix.transposed_times(leverage * point.working.curvature_slope)


def _saturated(
    regression: Regression, family: Family, log_scale: float | None, reshape: Reshape | None
) -> CriterionScore:
    """Give l_sat, with its central differences in the log scale and the shape."""
    gradient = np.zeros(2)
    hessian = np.zeros((2, 2))
    if family.scale_known and not reshape:  # a constant, which no search needs
        return CriterionScore(0.0, gradient, hessian)
    if family.shape is None:
        y = regression.y
        weights = regression.weights
    else:  # here a weight says how many times a row counts, so equal responses can be merged
        y, weights = regression.tally

    def at(scale_step: float, shape_step: float) -> float:
        changed = reshape(shape_step) if reshape else family
        scale = 1.0 if log_scale is None else float(np.exp(log_scale + scale_step))
        return changed.saturated(y, weights, scale)

    centre = at(0, 0)

    def differences(up: float, down: float) -> tuple[float, float]:
        return (up - down) / (2 * _DELTA), (up - 2 * centre + down) / _DELTA**2

    if log_scale is not None:
        slope, bend = differences(at(_DELTA, 0), at(-_DELTA, 0))
        gradient[_LOG_SCALE] = slope
        hessian[_LOG_SCALE, _LOG_SCALE] = bend
    if reshape:
        slope, bend = differences(at(0, _DELTA), at(0, -_DELTA))
        gradient[_SHAPE] = slope
        hessian[_SHAPE, _SHAPE] = bend
    if log_scale is not None and reshape:
        # The bend along the diagonal is the two bends and twice the cross derivative.
        _, bend = differences(at(_DELTA, _DELTA), at(-_DELTA, -_DELTA))
        hessian[_SHAPE, _LOG_SCALE] = hessian[_LOG_SCALE, _SHAPE] = (bend - hessian.trace()) / 2
    return CriterionScore(centre, gradient, hessian)
