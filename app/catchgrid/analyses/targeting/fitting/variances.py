"""The three spreads that Bravington & Foster left fixed or out, by empirical Bayes.

Each is updated from the Laplace approximation to the posterior of the vessels' parameters:
the variances by the rule of MacKay (1992), the concentration by EM.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import digamma, log_softmax

from catchgrid.analyses.targeting.fitting.newton import Optimum
from catchgrid.analyses.targeting.model.likelihood import Likelihood
from catchgrid.analyses.targeting.model.penalties import (
    Prior,
    drift_steps,
    own_columns,
    share_variance,
)
from catchgrid_etl.arrays import Array

SD_LIMITS = (0.01, 3.0)
CONCENTRATION_LIMITS = (0.1, 1000.0)


def spreads(prior: Prior) -> Array:
    found = (prior.penalties.concentration, prior.fishing_power_sd, prior.drift_sd)
    return np.array([spread or 1.0 for spread in found])


def updated(likelihood: Likelihood, optimum: Optimum, concentration: bool) -> Prior:
    prior, layout = likelihood.prior, likelihood.layout
    own = optimum.point.vector[layout.core :].reshape(layout.vessels, -1)
    covariance = optimum.covariance.vessels()
    if prior.fishing_power_sd is not None:
        sd = _sd(own[:, 0], covariance[:, 0, 0], prior.fishing_power_sd)
        prior = replace(prior, fishing_power_sd=sd)
    if layout.types == 1:
        return prior
    if prior.drift_sd is not None:
        steps = drift_steps(layout, likelihood.shots.fishery.period_start)
        used = steps.any(axis=2)
        change = np.einsum("vka,va->vk", steps, own)[used]
        variance = ((steps @ covariance) * steps).sum(axis=2)[used]
        prior = replace(prior, drift_sd=_sd(change, variance, prior.drift_sd))
    if concentration:
        estimate = _concentration(likelihood, own, covariance)
        prior = replace(prior, penalties=replace(prior.penalties, concentration=estimate))
    return prior


def _sd(effects: Array, variances: Array, current: float) -> float:
    informed = max(len(effects) - variances.sum() / current**2, 1e-9)
    return float(np.clip(np.sqrt(effects @ effects / informed), *SD_LIMITS))


def _concentration(likelihood: Likelihood, own: Array, covariance: Array) -> float:
    layout, types = likelihood.layout, likelihood.layout.types
    vessel, period = np.nonzero(likelihood.penalty.drawn)
    columns = own_columns(layout, period)[:, 1:]
    spread = covariance[vessel[:, None, None], columns[:, :, None], columns[:, None]]
    logits = own[vessel[:, None], columns] @ layout.contrasts.T
    log_share = log_softmax(logits, axis=1)
    shares = np.exp(log_share)
    # The fit is the mode on the simplex; in logits the Jacobian moves the mode by spread @ slope.
    slope = -types * shares @ layout.contrasts
    moved = np.einsum("ra,rab,rb->r", slope, spread, slope) / types
    blurred = np.einsum("rab,rab->r", spread, share_variance(shares, layout.contrasts)) / 2
    expected = float(np.mean(log_share.mean(axis=1) + moved - blurred))

    def excess(total: float) -> float:
        return float(digamma(total / types + 1) - digamma(total + types)) - expected

    low, high = CONCENTRATION_LIMITS
    if excess(low) >= 0 or excess(high) <= 0:
        return low if excess(low) >= 0 else high
    return float(brentq(excess, low, high))
