"""The spreads that Bravington & Foster (2015) left fixed or out, by empirical Bayes.

Each is updated from the Laplace approximation to the posterior of the effects.
The standard deviations of fishing power and of drift follow MacKay (1992): for n effects u, with
posterior variances v under the present value σ,

    new σ² = Σ u² / (n - Σ v / σ²)

The concentration α of preferences P for G types follows by EM, as the solution of

    digamma(α / G + 1) - digamma(α + G) = the mean posterior expectation of log P

A spread that the data do not show falls until it changes nothing.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import digamma, log_softmax

from catchgrid.analyses.targeting.model.curvature import Information, InverseInformation
from catchgrid.analyses.targeting.model.likelihood import MixtureLikelihood, ObjectivePoint
from catchgrid.analyses.targeting.model.penalties import MixturePrior, drift_steps, fleet_steps
from catchgrid.analyses.targeting.model.shares import share_variance
from catchgrid_etl.arrays import Array

# These are judgements. Beyond its limits, a spread is as good as none or as unbounded.
_LEAST_SD = 0.003  # on the log scale
_MOST_SD = 3.0
# A freer fleet could swap the types' meanings from year to year, against the year effects. This
# still lets a few hundred shots show a sudden switch.
_MOST_FLEET_DRIFT_SD = 0.5
CONCENTRATION_LIMITS = (0.1, 1000.0)
_SETTLED_LOG_CHANGE = 0.01  # of the concentration, from one round to the next
# In log marginal likelihood, what a new standard deviation would gain. Below the first, it moves by
# under half its error, which is not worth a refit. Once they are moving, they go on to the second.
_WORTHWHILE_GAIN = 0.125
_SETTLED_GAIN = 0.005
_LEAST_INFORMED_EFFECTS = 1e-9  # keeps a division finite where the data say nothing
_MOST_ROUNDS = 20  # on one Hessian
_SD_CHANGE_RANGE = (0.01, 4.0)  # on one Hessian, as factors: it is a poor guide further off


@dataclass(frozen=True)
class Retuned:
    """A likelihood with new spreads, and one point's objective and covariance under it."""

    likelihood: MixtureLikelihood
    point: ObjectivePoint
    covariance: InverseInformation


def retuned(
    likelihood: MixtureLikelihood,
    point: ObjectivePoint,
    of_shots: Information,
    covariance: InverseInformation,
) -> Retuned | None:
    """Estimate anew each spread that the prior has switched on; None if they have all settled.

    Near `point` the log-likelihood is taken to be the quadratic with the Hessian `of_shots`. So
    each round finds the optimum under its new spreads without going through the shots again.
    """
    latest = None
    state = Retuned(likelihood, point, covariance)
    for _ in range(_MOST_ROUNDS):
        prior = _updated_prior(
            state, likelihood.prior, _SETTLED_GAIN if latest else _WORTHWHILE_GAIN
        )
        if prior is None:
            break
        changed = likelihood.with_spreads(prior)
        covariance = InverseInformation(of_shots + changed.penalty.information(point.vector))
        state = latest = Retuned(changed, changed.repenalised(point, likelihood), covariance)
        if not covariance.definite:
            break
    return latest


def _updated_prior(state: Retuned, first: MixturePrior, least_gain: float) -> MixturePrior | None:
    """Update every spread once, within reach of those of `first`; None if none really moves."""
    likelihood = state.likelihood
    prior = likelihood.prior
    layout = likelihood.layout
    conditions = likelihood.shots.conditions
    optimum = state.point.vector - state.covariance.times(state.point.gradient)
    own = layout.vessel_rows(optimum)
    of_vessels = state.covariance.vessels()

    # Each standard deviation's effects, and their posterior variances.
    effects = {"fishing_power_sd": (own[:, 0], of_vessels[:, 0, 0])}
    if layout.n_types > 1 and prior.drift_sd is not None:
        to_steps = drift_steps(layout, conditions.block_start)
        is_step = to_steps.any(axis=2)
        variances = ((to_steps @ of_vessels) * to_steps).sum(axis=2)[is_step]
        effects["drift_sd"] = (np.einsum("vka,va->vk", to_steps, own)[is_step], variances)
    if layout.n_types > 1:
        places = layout.positions.fleet_preference.ravel()
        to_steps = fleet_steps(layout, conditions.years)
        of_fleet = state.covariance.core[np.ix_(places, places)]
        variances = ((to_steps @ of_fleet) * to_steps).sum(axis=1)
        effects["fleet_drift_sd"] = (to_steps @ optimum[places], variances)

    changes: dict[str, Any] = {}
    for name, (values, variances) in effects.items():
        present_sd = getattr(prior, name)
        if present_sd is None:
            continue
        # MacKay's rule, whose divisor counts the effects that the data determine.
        informed = max(len(values) - variances.sum() / present_sd**2, _LEAST_INFORMED_EFFECTS)
        sd = np.sqrt(values @ values / informed)
        sd = np.clip(sd, *(getattr(first, name) * factor for factor in _SD_CHANGE_RANGE))
        sd = np.clip(sd, _LEAST_SD, _MOST_FLEET_DRIFT_SD if name == "fleet_drift_sd" else _MOST_SD)
        if informed * np.log(sd / present_sd) ** 2 > least_gain:
            changes[name] = float(sd)
    if layout.n_types > 1 and prior.concentration_is_free:
        mean_log = _expected_log_preference(likelihood, own, of_vessels)
        concentration = _concentration_with(mean_log, layout.n_types)
        if abs(np.log(concentration / prior.penalties.concentration)) > _SETTLED_LOG_CHANGE:
            changes["penalties"] = replace(prior.penalties, concentration=concentration)
    return replace(prior, **changes) if changes else None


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
