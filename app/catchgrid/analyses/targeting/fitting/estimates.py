"""What is kept of one fit: its estimates and their errors, with the types in a stable order."""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from catchgrid.analyses.targeting.fitting.fitting import MixtureSolution
from catchgrid.analyses.targeting.model.parameters import stable_order
from catchgrid_etl.arrays import Array


@dataclass(frozen=True)
class MixtureFit:
    """The fit of one number of types.

    NaN stands for what the model lacks. Errors are NaN unless the Hessian is positive definite.

    Attributes:
        types: How many there are.
        converged: Whether an optimum was reached.
        spreads_settled: Whether the spreads of `variances` had stopped moving.
        steps: How many the optimiser took.
        starts: How many were tried.
        starts_agreeing: How many of them led to the best optimum.
        log_likelihood: Without the penalties.
        held_out: The log-likelihood of each fold under a refit to the others, summed.
        edf: The effective number of parameters.
        kappa: κ, how closely the fleet's choices follow revenue.
        kappa_se: Its standard error.
        concentration: Of the Dirichlet distribution of preferences.
        fishing_power_sd: Of the vessels' log fishing powers.
        drift_sd: Of one year's step in a log preference.
        log_abundance: [species, year]: the year effects, which are the log index.
        covariance: [species, year, year]: of those.
        net_price_share: [species, year]: the net price over the market price.
        catchability: [species, type]: γ, the type's effect on the log of the catch.
        catchability_se: [species, type].
        theta: [species]: θ, how loose its quota is.
        dispersion: [species]: of the Tweedie distribution.
        power: [species]: of the Tweedie distribution.
        log_fishing_power: [vessel].
        log_fishing_power_se: [vessel].
        preference: [vessel, block, type]: shares that sum to 1 over the types.
        posterior: [type, shot]: the chance that the shot was of the type.
        expected_kg: [species, shot]: the expected catch, averaged over the posterior.
        log_abundance_with_choice: [species, year], for one type only, whose `log_abundance` comes
            from the catches alone: the year effects when the choice of depth may move them too.
    """

    types: int
    converged: bool
    spreads_settled: bool
    steps: int
    starts: int
    starts_agreeing: int
    log_likelihood: float
    held_out: float
    edf: float
    kappa: float
    kappa_se: float
    concentration: float
    fishing_power_sd: float
    drift_sd: float
    log_abundance: Array
    covariance: Array
    net_price_share: Array
    catchability: Array
    catchability_se: Array
    theta: Array
    dispersion: Array
    power: Array
    log_fishing_power: Array
    log_fishing_power_se: Array
    preference: Array
    posterior: Array
    expected_kg: Array
    log_abundance_with_choice: Array | None = None

    @property
    def bic(self) -> float:
        n_shots = self.posterior.shape[1]
        return float(self.edf * np.log(n_shots) - 2 * self.log_likelihood)

    @property
    def label(self) -> str:
        """The name of its series, and the subject of its findings."""
        return f"types={self.types}"


def estimates(solution: MixtureSolution, held_out: float) -> MixtureFit:
    """Read the estimates and their errors off a solution. `held_out` is only passed on."""
    likelihood = solution.likelihood
    optimum = solution.optimum
    layout = likelihood.layout
    prior = likelihood.prior
    conditions = likelihood.shots.conditions
    values = layout.unpack(optimum.point.vector)
    places = layout.positions

    has_errors = optimum.covariance.definite
    has_types = layout.n_types > 1
    has_fishing_power = prior.fishing_power_sd is not None
    # With one band and one type there is nothing to choose between.
    has_choice = conditions.choice and layout.n_types * conditions.n_bands > 1
    has_theta = np.isfinite(conditions.quota).any(axis=1) & has_choice

    core_covariance = _nan_unless(has_errors, optimum.covariance.core)
    of_species = core_covariance[places.coefficients[:, :, None], places.coefficients[:, None]]
    of_contrasts = of_species[:, layout.first_contrast :, layout.first_contrast :]
    gamma_variance = np.einsum("ga,sab,gb->sg", layout.contrasts, of_contrasts, layout.contrasts)
    log_kappa_se = float(np.sqrt(core_covariance.diagonal()[places.log_kappa][0]))
    fishing_power_se = np.sqrt(optimum.covariance.vessels()[:, 0, 0])

    kappa = float(np.exp(values.log_kappa[0])) if has_choice else np.nan
    catchability = layout.catchability(values)
    order = stable_order(catchability)
    posterior, expected_kg = _by_shot(solution)
    return MixtureFit(
        types=layout.n_types,
        converged=optimum.converged,
        spreads_settled=solution.spreads_settled,
        steps=optimum.steps,
        starts=solution.starts,
        starts_agreeing=solution.starts_agreeing,
        log_likelihood=optimum.point.log_likelihood,
        held_out=held_out,
        edf=_effective_parameters(solution),
        kappa=kappa,
        kappa_se=kappa * log_kappa_se,
        concentration=prior.penalties.concentration if has_types else np.nan,
        fishing_power_sd=prior.fishing_power_sd or np.nan,
        drift_sd=prior.drift_sd if has_types and prior.drift_sd else np.nan,
        log_abundance=values.coefficients[:, : layout.n_years],
        covariance=of_species[:, : layout.n_years, : layout.n_years],
        net_price_share=_nan_unless(has_choice, likelihood.quota(values).multiplier),
        catchability=catchability[:, order],
        catchability_se=np.sqrt(gamma_variance)[:, order],
        theta=np.where(has_theta, np.exp(values.log_theta), np.nan),
        dispersion=np.exp(values.log_dispersion),
        power=values.power,
        log_fishing_power=_nan_unless(has_fishing_power, values.log_fishing_power),
        log_fishing_power_se=_nan_unless(has_fishing_power and has_errors, fishing_power_se),
        preference=softmax(values.preference @ layout.contrasts.T, axis=2)[:, :, order],
        posterior=posterior[order],
        expected_kg=expected_kg,
    )


def _nan_unless(known: bool, values: Array) -> Array:
    return values if known else np.full_like(values, np.nan)


def _by_shot(solution: MixtureSolution) -> tuple[Array, Array]:
    """Gather every shot's posterior, [type, shot], and expected catch, [species, shot]."""
    posteriors = []
    expected_kg = []
    for mixture in solution.likelihood.mixtures(solution.optimum.point.vector):
        mean_kg = np.exp(mixture.catches.log_mean)
        posteriors.append(mixture.posterior)
        expected_kg.append(np.einsum("gsn,gn->sn", mean_kg, mixture.posterior))
    return np.hstack(posteriors), np.hstack(expected_kg)


def _effective_parameters(solution: MixtureSolution) -> float:
    """Count the parameters, less the share of each that its penalty determines.

    That share, summed, is the trace of the covariance times the penalty's Hessian.
    """
    covariance = solution.optimum.covariance
    if not covariance.definite:
        return np.nan
    vector = solution.optimum.point.vector
    penalty = solution.likelihood.penalty.information(vector)
    of_core = (covariance.core * penalty.core).sum()
    of_vessels = (covariance.vessels() * penalty.vessels).sum()
    return float(len(vector) - (of_core + of_vessels))
