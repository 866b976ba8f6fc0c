"""What is kept of one fit: its estimates and their errors, with the types in a stable order."""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from catchgrid.analyses.targeting.fitting.fitting import Solution
from catchgrid.analyses.targeting.model.parameters import stable_order
from catchgrid_etl.arrays import Array


@dataclass(frozen=True)
class Fit:
    """NaN stands for what the model lacks. Errors are NaN unless the Hessian is definite."""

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
    # [species, year] and [species, year, year]
    log_abundance: Array
    covariance: Array
    # [species, year]: net price over market price.
    net_price_share: Array
    # [species, type]
    catchability: Array
    catchability_se: Array
    # [species]
    theta: Array
    dispersion: Array
    power: Array
    # [vessel] and [vessel, period, type]
    log_fishing_power: Array
    log_fishing_power_se: Array
    preference: Array
    # [type, shot] and [species, shot]
    posterior: Array
    expected_kg: Array
    # [species, year], for one type: the year effects had the choice term been let move them.
    steered: Array | None = None

    @property
    def bic(self) -> float:
        return float(self.edf * np.log(self.posterior.shape[1]) - 2 * self.log_likelihood)


def estimates(solution: Solution, held_out: float) -> Fit:
    likelihood, optimum = solution.likelihood, solution.optimum
    layout, prior, fishery = likelihood.layout, likelihood.prior, likelihood.shots.fishery
    values, places = layout.unpack(optimum.point.vector), layout.positions
    valid = _only_if(optimum.covariance.definite)
    core = optimum.covariance.core * valid
    by_species = core[places.coefficients[:, :, None], places.coefficients[:, None]]
    by_contrast = by_species[:, layout.first_contrast :, layout.first_contrast :]
    variance = np.einsum("ga,sab,gb->sg", layout.contrasts, by_contrast, layout.contrasts)
    order = stable_order(layout.catchability(values))
    posterior, expected_kg = _by_shot(solution)
    chooses = fishery.choice and layout.types * len(fishery.band_basis) > 1
    kappa = float(np.exp(values.log_kappa[0])) * _only_if(chooses)
    has_power = _only_if(prior.fishing_power_sd is not None)
    limited = np.isfinite(fishery.quota).any(axis=1) & chooses
    return Fit(
        types=layout.types,
        converged=optimum.converged,
        spreads_settled=solution.spreads_settled,
        steps=optimum.steps,
        starts=solution.starts,
        starts_agreeing=solution.starts_agreeing,
        log_likelihood=optimum.point.log_likelihood,
        held_out=held_out,
        edf=_edf(solution),
        kappa=kappa,
        kappa_se=kappa * float(np.sqrt(core.diagonal()[places.log_kappa][0])),
        concentration=prior.penalties.concentration * _only_if(layout.types > 1),
        fishing_power_sd=prior.fishing_power_sd or np.nan,
        drift_sd=(prior.drift_sd or np.nan) * _only_if(layout.types > 1),
        log_abundance=values.coefficients[:, : layout.years],
        covariance=by_species[:, : layout.years, : layout.years],
        net_price_share=likelihood.quota(values).multiplier * _only_if(chooses),
        catchability=layout.catchability(values)[:, order],
        catchability_se=np.sqrt(variance)[:, order],
        theta=np.where(limited, np.exp(values.log_theta), np.nan),
        dispersion=np.exp(values.log_dispersion),
        power=values.power,
        log_fishing_power=values.log_fishing_power * has_power,
        log_fishing_power_se=np.sqrt(optimum.covariance.vessels()[:, 0, 0]) * has_power * valid,
        preference=softmax(values.preference @ layout.contrasts.T, axis=2)[:, :, order],
        posterior=posterior[order],
        expected_kg=expected_kg,
    )


def _only_if(known: bool) -> float:
    """A factor that blanks what is not known."""
    return 1.0 if known else np.nan


def _by_shot(solution: Solution) -> tuple[Array, Array]:
    posteriors, means = [], []
    for mixture in solution.likelihood.mixtures(solution.optimum.point.vector):
        posteriors.append(mixture.posterior)
        means.append(np.einsum("gsn,gn->sn", np.exp(mixture.catches.log_mean), mixture.posterior))
    return np.hstack(posteriors), np.hstack(means)


def _edf(solution: Solution) -> float:
    """The parameters, less the share of each that its penalty determines."""
    covariance, vector = solution.optimum.covariance, solution.optimum.point.vector
    penalty = solution.likelihood.penalty.information(vector)
    shrunk = (covariance.core * penalty.core).sum() + (covariance.vessels() * penalty.vessels).sum()
    return float(len(vector) - shrunk) if covariance.definite else np.nan
