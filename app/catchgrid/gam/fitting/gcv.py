"""GCV and UBRE, the criteria of prediction error for smoothing parameters (Wood 2008).

With D the deviance of the penalised fit, n the rows and edf its effective degrees of freedom,
GCV is n D / (n - edf)^2. Where the scale is known, UBRE takes its place, and is least where
D + 2 edf is. Both are put on the scale of a log-likelihood, so that the search can use REML's
tolerances:

    n (log(D) / 2 - log(n - edf))    and    D / 2 + edf.

Values and gradients are exact. Hessians hold the working weights fixed, which changes the path
to the optimum but not where it is.
"""

import numpy as np

from catchgrid.gam.algebra.arrowhead import Arrow, invert
from catchgrid.gam.fitting.pirls import PenalisedFit
from catchgrid.gam.fitting.score import CriterionScore
from catchgrid_etl.arrays import Array

# Stands in for zero under a logarithm.
_TINY = 1e-300


def gcv(fit: PenalisedFit, penalties: Array, gamma: float) -> CriterionScore:
    """Score a fit by GCV or UBRE, with derivatives by the logs of the free smoothing parameters.

    `penalties` is [free smoothing parameter, coefficient]: each penalty's diagonal, multiplied
    by its smoothing parameter. Each degree of freedom counts `gamma` times.
    """
    # The derivative of the coefficients by each log smoothing parameter.
    beta_slopes = -fit.inverse.times((penalties * fit.coefficients).T)
    deviance = _deviance(fit, penalties, beta_slopes)
    plain = _edf(fit, penalties, beta_slopes)
    edf = CriterionScore(gamma * plain.value, gamma * plain.gradient, gamma * plain.hessian)
    if fit.point.family.scale_known:
        return CriterionScore(
            deviance.value / 2 + edf.value,
            deviance.gradient / 2 + edf.gradient,
            deviance.hessian / 2 + edf.hessian,
        )
    rows = fit.point.regression.matrix.rows
    log_deviance = _log(deviance)
    log_residual_df = _log(CriterionScore(rows - edf.value, -edf.gradient, -edf.hessian))
    return CriterionScore(
        rows * (log_deviance.value / 2 - log_residual_df.value),
        rows * (log_deviance.gradient / 2 - log_residual_df.gradient),
        rows * (log_deviance.hessian / 2 - log_residual_df.hessian),
    )


def _log(score: CriterionScore) -> CriterionScore:
    """Take a function's logarithm, by the chain rule."""
    value = max(score.value, _TINY)
    gradient = score.gradient / value
    hessian = score.hessian / value - np.outer(gradient, gradient)
    return CriterionScore(float(np.log(value)), gradient, hessian)


def _deviance(fit: PenalisedFit, penalties: Array, beta_slopes: Array) -> CriterionScore:
    """Give the deviance, whose gradient by the coefficients b is -2 S b at the penalised fit."""
    beta = fit.coefficients
    pull = fit.penalty * beta
    gradient = -2 * pull @ beta_slopes
    cross = 2 * (penalties * fit.inverse.times(pull)) @ beta_slopes
    hessian = 2 * beta_slopes.T @ fit.point.gram.dense() @ beta_slopes + cross + cross.T
    value = fit.penalised_deviance - float(fit.penalty @ beta**2)
    return CriterionScore(value, gradient, hessian + np.diag(gradient))


def _edf(fit: PenalisedFit, penalties: Array, beta_slopes: Array) -> CriterionScore:
    """Give edf = coefficients - tr(V S), where V is (X'WX + S)^-1 under Fisher's weights."""
    point = fit.point
    matrix = point.regression.matrix
    weights, weight_slope = point.family.fisher(point.eta, point.regression.weights)
    factored, _ = invert(matrix.gram(weights), fit.penalty)
    inverse = factored.dense()
    sandwich = (inverse * fit.penalty) @ inverse  # V S V
    # The derivative of the edf by the coefficients, through W.
    drift = matrix.transposed_times(
        weight_slope * matrix.quadratic(Arrow.within(sandwich, matrix.head))
    )
    gradient = penalties @ (sandwich - inverse).diagonal() + drift @ beta_slopes
    hessian = 2 * penalties @ (inverse * (inverse - sandwich)) @ penalties.T + np.diag(gradient)
    return CriterionScore(float(matrix.width - fit.penalty @ inverse.diagonal()), gradient, hessian)
