"""The three spreads that Bravington & Foster (2015) left fixed or out, by empirical Bayes.

Each is updated from the Laplace approximation to the posterior of the vessels' parameters.
The standard deviations of fishing power and of drift follow MacKay (1992): for n effects u, with
posterior variances v under the present value σ,

    new σ² = Σ u² / (n - Σ v / σ²)

The concentration α of preferences P for G types follows by EM, as the solution of

    digamma(α / G + 1) - digamma(α + G) = the mean posterior expectation of log P
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import digamma, log_softmax

from catchgrid.analyses.targeting.fitting.newton import MixtureOptimum
from catchgrid.analyses.targeting.model.likelihood import MixtureLikelihood
from catchgrid.analyses.targeting.model.penalties import MixturePrior, drift_steps
from catchgrid.analyses.targeting.model.shares import share_variance
from catchgrid_etl.arrays import Array

# These are judgements. Beyond its limits, a spread is as good as none or as unbounded.
_SD_LIMITS = (0.01, 3.0)  # on the log scale
CONCENTRATION_LIMITS = (0.1, 1000.0)
_SETTLED_LOG_CHANGE = 0.01  # from one round to the next
_LEAST_INFORMED_EFFECTS = 1e-9  # keeps a division finite where the data say nothing


def updated_prior(
    likelihood: MixtureLikelihood, optimum: MixtureOptimum, estimate_concentration: bool
) -> MixturePrior:
    """Estimate anew, from a fit, each spread that the likelihood's prior has switched on."""
    prior = likelihood.prior
    layout = likelihood.layout
    own = layout.vessel_rows(optimum.point.vector)
    covariance = optimum.covariance.vessels()
    if prior.fishing_power_sd is not None:
        sd = _updated_sd(own[:, 0], covariance[:, 0, 0], prior.fishing_power_sd)
        prior = replace(prior, fishing_power_sd=sd)
    if layout.n_types == 1:  # there are no preferences
        return prior
    if prior.drift_sd is not None:
        to_steps = drift_steps(layout, likelihood.shots.conditions.block_start)
        is_step = to_steps.any(axis=2)
        steps = np.einsum("vka,va->vk", to_steps, own)[is_step]
        variances = ((to_steps @ covariance) * to_steps).sum(axis=2)[is_step]
        prior = replace(prior, drift_sd=_updated_sd(steps, variances, prior.drift_sd))
    if estimate_concentration:
        mean_log = _expected_log_preference(likelihood, own, covariance)
        concentration = _concentration_with(mean_log, layout.n_types)
        prior = replace(prior, penalties=replace(prior.penalties, concentration=concentration))
    return prior


def has_settled(before: MixturePrior, after: MixturePrior) -> bool:
    """Tell whether an update has left every spread much as it was."""
    log_change = np.log(_spreads(after) / _spreads(before))
    return bool(np.abs(log_change).max() < _SETTLED_LOG_CHANGE)


def _spreads(prior: MixturePrior) -> Array:
    """List the spreads that the prior has."""
    spreads = (prior.penalties.concentration, prior.fishing_power_sd, prior.drift_sd)
    return np.array([spread for spread in spreads if spread is not None])


def _updated_sd(effects: Array, variances: Array, present_sd: float) -> float:
    """Apply MacKay's rule, whose divisor counts the effects that the data determine."""
    informed = max(len(effects) - variances.sum() / present_sd**2, _LEAST_INFORMED_EFFECTS)
    return float(np.clip(np.sqrt(effects @ effects / informed), *_SD_LIMITS))


def _expected_log_preference(likelihood: MixtureLikelihood, own: Array, covariance: Array) -> float:
    """Average the posterior expectation of log P over types and Dirichlet draws, to second order.

    `own` is [vessel, own], and `covariance` is [vessel, own, own].
    """
    layout = likelihood.layout
    vessel, block = np.nonzero(likelihood.penalty.is_dirichlet)
    columns = layout.own_columns(block)[:, 1:]
    variance = covariance[vessel[:, None, None], columns[:, :, None], columns[:, None]]
    log_shares = log_softmax(own[vessel[:, None], columns] @ layout.contrasts.T, axis=1)
    shares = np.exp(log_shares)
    # The fit is the mode of the shares. The mode of their contrasts lies `variance @ slope`
    # away, where `slope` is the gradient of the log Jacobian between the two.
    slope = -layout.n_types * shares @ layout.contrasts
    gain_from_shift = np.einsum("ra,rab,rb->r", slope, variance, slope) / layout.n_types
    # A log share is concave, so uncertainty lowers its expectation.
    bend = share_variance(shares, layout.contrasts)
    loss_from_spread = np.einsum("rab,rab->r", variance, bend) / 2
    return float(np.mean(log_shares.mean(axis=1) + gain_from_shift - loss_from_spread))


def _concentration_with(mean_log_preference: float, n_types: int) -> float:
    """Find the concentration under which log P has the given mean, or the limit nearest to it."""

    def excess(concentration: float) -> float:
        mean_log = digamma(concentration / n_types + 1) - digamma(concentration + n_types)
        return float(mean_log) - mean_log_preference

    lowest, highest = CONCENTRATION_LIMITS
    if excess(lowest) >= 0:
        return lowest
    if excess(highest) <= 0:
        return highest
    return float(brentq(excess, lowest, highest))
