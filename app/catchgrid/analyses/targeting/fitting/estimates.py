"""What is kept of one fit: its estimates and their errors, with the types in a stable order."""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from catchgrid.analyses.targeting.fitting.fitting import MixtureSolution
from catchgrid.analyses.targeting.fitting.newton import MixtureOptimum
from catchgrid.analyses.targeting.fitting.soundness import (
    LEAST_CERTAINTY,
    certainty,
    rubbish_types,
    vessel_evidence,
)
from catchgrid.analyses.targeting.fitting.trip_errors import covariance_by_trip
from catchgrid.analyses.targeting.model.parameters import stable_order
from catchgrid.analyses.targeting.settings import CatchFamily
from catchgrid_etl.arrays import Array, Mask


@dataclass(frozen=True)
class MixtureFit:
    """The fit of one number of types.

    NaN stands for what the model lacks. Errors are NaN unless the Hessian is positive definite.

    Attributes:
        types: How many there are.
        catches: The distribution of the catches.
        converged: Whether an optimum was reached.
        spreads_settled: Whether the spreads of `variances` had stopped moving.
        steps: How many the optimiser took.
        starts: How many were tried.
        starts_agreeing: How many of them led to the best optimum.
        log_likelihood: Without the penalties.
        held_out: The log-likelihood of each fold under a refit to the others, summed.
        edf: The effective number of parameters.
        mixed_cost: What they add to `mixed_bic`.
        kappa: κ, how closely the fleet's choices follow revenue.
        kappa_se: Its standard error.
        concentration: Of the Dirichlet distribution of preferences.
        fishing_power_sd: Of the vessels' log fishing powers.
        drift_sd: Of one year's step in a vessel's log preference.
        fleet_drift_sd: Of one year's step in the log preferences of the whole fleet.
        luck_sd: λ, the standard deviation of a shot's log luck with all species.
        vessel_evidence: How clearly vessels differ in their types; see `soundness`.
        log_abundance: [species, year]: the year effects, which are the log index.
        covariance: [species, year, year]: of those.
        net_price_share: [species, year]: the net price over the market price.
        catchability: [species, type]: γ, the type's effect on the log of the catch.
        catchability_se: [species, type].
        theta: [species]: θ, how loose its quota is.
        dispersion: [species]: of the distribution of its catches.
        shape: [parameter, species]: that distribution's other parameters.
        power_is_free: [species]: whether a Tweedie power was estimated in the mixture.
        log_fishing_power: [vessel].
        log_fishing_power_se: [vessel].
        preference: [vessel, block, type]: shares that sum to 1 over the types, with the fleet's
            drift averaged over the block's shots.
        posterior: [type, shot]: the chance that the shot was of the type.
        expected_kg: [species, shot]: the expected catch, averaged over the posterior.
        drawn_mean_kg: [species, shot]: the same under one state drawn from the posterior. If the
            model is right, each catch has the model's distribution around this.
        log_abundance_with_choice: [species, year], for one type only, whose `log_abundance` comes
            from the catches alone: the year effects when the choice of depth may move them too.
    """

    types: int
    catches: CatchFamily
    converged: bool
    spreads_settled: bool
    steps: int
    starts: int
    starts_agreeing: int
    log_likelihood: float
    held_out: float
    edf: float
    mixed_cost: float
    kappa: float
    kappa_se: float
    concentration: float
    fishing_power_sd: float
    drift_sd: float
    fleet_drift_sd: float
    luck_sd: float
    vessel_evidence: float
    log_abundance: Array
    covariance: Array
    net_price_share: Array
    catchability: Array
    catchability_se: Array
    theta: Array
    dispersion: Array
    shape: Array
    power_is_free: Mask
    log_fishing_power: Array
    log_fishing_power_se: Array
    preference: Array
    posterior: Array
    expected_kg: Array
    drawn_mean_kg: Array
    log_abundance_with_choice: Array | None = None

    @property
    def bic(self) -> float:
        n_shots = self.posterior.shape[1]
        return float(self.edf * np.log(n_shots) - 2 * self.log_likelihood)

    @property
    def mixed_bic(self) -> float:
        """The BIC with each parameter charged for the shots that inform it (Pauler 1998).

        The plain one charges every vessel's preferences for all the shots, and so misses true
        types in a large fleet.
        """
        return self.mixed_cost - 2 * self.log_likelihood

    @property
    def power(self) -> Array:
        """[species]: of the Tweedie distribution."""
        return _nan_unless(self.catches == "tweedie", self.shape[0])

    @property
    def is_sound(self) -> bool:
        """Whether it converged with types that are distinct and not rubbish, and may be chosen."""
        if not self.converged or rubbish_types(self.catchability):
            return False
        return bool(certainty(self.posterior).min() >= LEAST_CERTAINTY)

    @property
    def label(self) -> str:
        """The name of its series, and the subject of its findings."""
        return f"types={self.types}"


def estimates(solution: MixtureSolution, held_out: float, errors_by_trip: bool) -> MixtureFit:
    """Read the estimates and their errors off a solution. `held_out` is only passed on."""
    optimum = solution.optimum
    likelihood = optimum.likelihood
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
    if has_errors and errors_by_trip:
        core_covariance = covariance_by_trip(optimum)
    of_species = core_covariance[places.coefficients[:, :, None], places.coefficients[:, None]]
    of_contrasts = of_species[:, layout.first_contrast :, layout.first_contrast :]
    gamma_variance = np.einsum("ga,sab,gb->sg", layout.contrasts, of_contrasts, layout.contrasts)
    log_kappa_se = float(np.sqrt(core_covariance.diagonal()[places.log_kappa][0]))
    fishing_power_se = np.sqrt(optimum.covariance.vessels()[:, 0, 0])

    kappa = float(np.exp(values.log_kappa[0])) if has_choice else np.nan
    catchability = layout.catchability(values)
    order = stable_order(catchability)
    posterior, expected_kg, drawn_mean_kg = _by_shot(optimum)
    core_edf, vessel_edf = _effective_parameters(optimum)
    n_shots = len(likelihood.shots)
    n_blocks = np.isfinite(conditions.block_start).sum()
    return MixtureFit(
        types=layout.n_types,
        catches=layout.form.family,
        converged=optimum.converged,
        spreads_settled=optimum.spreads_settled,
        steps=optimum.steps,
        starts=solution.starts,
        starts_agreeing=solution.starts_agreeing,
        log_likelihood=optimum.point.log_likelihood,
        held_out=held_out,
        edf=core_edf + vessel_edf,
        mixed_cost=float(core_edf * np.log(n_shots) + vessel_edf * np.log(n_shots / n_blocks)),
        kappa=kappa,
        kappa_se=kappa * log_kappa_se,
        concentration=prior.penalties.concentration if has_types else np.nan,
        fishing_power_sd=prior.fishing_power_sd or np.nan,
        drift_sd=prior.drift_sd if has_types and prior.drift_sd else np.nan,
        fleet_drift_sd=prior.fleet_drift_sd if has_types and prior.fleet_drift_sd else np.nan,
        luck_sd=abs(float(values.luck[0])) if layout.form.has_luck else np.nan,
        vessel_evidence=vessel_evidence(optimum) if has_types else np.nan,
        log_abundance=values.coefficients[:, : layout.n_years],
        covariance=of_species[:, : layout.n_years, : layout.n_years],
        net_price_share=_nan_unless(has_choice, likelihood.quota(values).multiplier),
        catchability=catchability[:, order],
        catchability_se=np.sqrt(gamma_variance)[:, order],
        theta=np.where(has_theta, np.exp(values.log_theta), np.nan),
        dispersion=np.exp(values.log_dispersion),
        shape=values.shape,
        power_is_free=prior.power_is_free,
        log_fishing_power=_nan_unless(has_fishing_power, values.log_fishing_power),
        log_fishing_power_se=_nan_unless(has_fishing_power and has_errors, fishing_power_se),
        preference=_preferences(optimum)[:, :, order],
        posterior=posterior[order],
        expected_kg=expected_kg,
        drawn_mean_kg=drawn_mean_kg,
    )


def _nan_unless(known: bool, values: Array) -> Array:
    return values if known else np.full_like(values, np.nan)


def _preferences(optimum: MixtureOptimum) -> Array:
    """Add the fleet's preferences to each vessel's, and give shares: [vessel, block, type]."""
    layout = optimum.likelihood.layout
    shots = optimum.likelihood.shots
    values = layout.unpack(optimum.point.vector)
    n_shots = np.zeros((layout.n_vessels, layout.n_blocks, layout.n_years))
    np.add.at(n_shots, (shots.vessel, shots.block, shots.year), 1)
    year_weights = n_shots / np.maximum(n_shots.sum(axis=2, keepdims=True), 1)
    contrasts = values.preference + year_weights @ values.fleet_preference
    return np.asarray(softmax(contrasts @ layout.contrasts.T, axis=2))


def _by_shot(optimum: MixtureOptimum) -> tuple[Array, Array, Array]:
    """Gather a `MixtureFit`'s `posterior`, `expected_kg` and `drawn_mean_kg`."""
    random = np.random.default_rng(0)
    posteriors = []
    expected_kg = []
    drawn_kg = []
    for shots, mixture in optimum.likelihood.mixtures(optimum.point.vector):
        mean_kg = np.exp(mixture.catches.log_mean)
        posteriors.append(mixture.posterior)
        expected_kg.append(np.einsum("gsn,gn->sn", mean_kg, mixture.state_posterior))
        state = (mixture.state_posterior.cumsum(axis=0)[:-1] < random.random(len(shots))).sum(
            axis=0
        )
        drawn_kg.append(mean_kg[state, :, np.arange(len(shots))].T)
    return np.hstack(posteriors), np.hstack(expected_kg), np.hstack(drawn_kg)


def _effective_parameters(optimum: MixtureOptimum) -> tuple[float, float]:
    """Count the core's and the vessels' parameters, less the share that penalties determine.

    That share, summed, is the trace of the covariance times the penalty's Hessian.
    """
    covariance = optimum.covariance
    if not covariance.definite:
        return np.nan, np.nan
    vector = optimum.point.vector
    penalty = optimum.likelihood.penalty.information(vector)
    of_core = (covariance.core * penalty.core).sum()
    of_vessels = (covariance.vessels() * penalty.vessels).sum()
    core_size = len(penalty.core)
    return float(core_size - of_core), float(len(vector) - core_size - of_vessels)
