"""Catch and choice joined (Bravington & Foster 2015, equation B.3.1).

A vessel with preferences P picks depth band d and type g with the chance

    π(d, g) = P(g) R(d, g)^κ  /  Σ over all d* and g* of  P(g*) R(d*, g*)^κ

where R is the revenue of `choice`. The paper misprints the denominator, with P(g) for P(g*).
The band is recorded and the type is not, so a shot's likelihood is

    Σ over g of  π(its band, g) × Π over species of  f(catch | g)

with the densities f of `catches`. Each term's share of that sum is the type's posterior.
"""

from dataclasses import dataclass

import numpy as np

from catchgrid.analyses.targeting.model.catches import CatchDensities
from catchgrid.analyses.targeting.model.choice import Revenue, option_columns
from catchgrid.analyses.targeting.model.parameters import MixtureParameters, ParameterLayout
from catchgrid.analyses.targeting.model.shares import normalise
from catchgrid.analyses.targeting.model.shots import ShotArrays
from catchgrid_etl.arrays import Array


@dataclass
class BatchInformation:
    """Minus the Hessian of one batch's log-likelihood.

    The shared parameters are those of `YearLayout`. A shot's own are its vessel's log fishing
    power and then its preference contrasts.

    Attributes:
        shared: [shared, shared], summed over the shots.
        cross: [own, shared, shot].
        own: [own, own, shot].
    """

    shared: Array
    cross: Array
    own: Array


class Mixture:
    """The model of one batch of one year's shots.

    Attributes:
        option_prior: [option, shot]: π.
        type_prior: [type, shot]: π summed over the bands.
        fished_option: [type, shot]: the option of each type in the band that was fished.
        posterior: [type, shot]: the chance of each type, given the band and the catches.
        surprise: [option, shot]: each option's posterior less its prior. It is the derivative of
            the log-likelihood by the option's utility.
        log_likelihood: [shot], without the Tweedie normalisers.
    """

    def __init__(
        self,
        shots: ShotArrays,
        layout: ParameterLayout,
        values: MixtureParameters[Array],
        multiplier: Array,
        second_order: bool,
    ) -> None:
        """`multiplier` and `second_order` are those of `Revenue`."""
        n_types = layout.n_types
        n_shots = len(shots)
        self.contrasts = layout.contrasts
        this_year = values.coefficients[:, shots.year[:1]]
        coefficients = np.hstack([this_year, values.coefficients[:, layout.n_years :]])
        options = option_columns(shots.conditions.band_basis, self.contrasts)
        self.catches = CatchDensities(shots, coefficients, values, self.contrasts)
        self.revenue = Revenue(shots, coefficients, multiplier, options, second_order)
        self.kappa = float(np.exp(values.log_kappa[0])) if shots.conditions.choice else 0.0

        log_preference = self.contrasts @ values.preference[shots.vessel, shots.block].T
        log_appeal = (self.kappa * self.revenue.log).reshape(-1, n_types, n_shots) + log_preference
        log_appeal = log_appeal.reshape(-1, n_shots)
        self.option_prior, log_total_appeal = normalise(log_appeal)
        self.type_prior = self.option_prior.reshape(-1, n_types, n_shots).sum(axis=0)

        self.fished_option = shots.band * n_types + np.arange(n_types)[:, None]
        fished = (self.fished_option, np.arange(n_shots))
        log_joint = log_appeal[fished] - log_total_appeal + self.catches.log_density.sum(axis=1)
        self.posterior, self.log_likelihood = normalise(log_joint)

        self.surprise = -self.option_prior
        self.surprise[fished] += self.posterior
        self._choice_gradient = self.kappa * self.revenue.scores(self.surprise).sum(axis=1)

    def gradient(self) -> tuple[Array, Array]:
        """Give the gradient by the shared parameters, and by each shot's own: [own, shot]."""
        by_fishing_power = np.einsum("gsn,gn->n", self.catches.by_log_mean, self.posterior)
        by_preference = self.contrasts.T @ (self.posterior - self.type_prior)
        by_shared = self._choice_gradient + self.catches.gradient(self.posterior)
        return by_shared, np.vstack([by_fishing_power, by_preference])

    def information(self) -> BatchInformation:
        """Work out the information, by the method of Louis (1982).

        It is the information with types known, less what is lost by not knowing them: the
        variance, over the posterior of the types, of the gradient with types known.
        """
        information = self._with_types_known()
        n_types, n_shots = self.posterior.shape
        if n_types == 1:
            return information

        # The gradients with types known, less any part that is the same for every type.
        shared_scores = self.catches.scores()
        for type_, option in enumerate(self.fished_option):
            shared_scores[type_] += self.kappa * self.revenue.scores_at(option)
        by_fishing_power = self.catches.by_log_mean.sum(axis=1)[:, None]
        by_preference = np.repeat(self.contrasts[:, :, None], n_shots, axis=2)
        own_scores = np.concatenate([by_fishing_power, by_preference], axis=1)

        self._centre_and_weigh(shared_scores)
        self._centre_and_weigh(own_scores)
        for of_type in shared_scores:
            information.shared -= of_type @ of_type.T
        information.cross -= np.einsum("gan,gpn->apn", own_scores, shared_scores)
        information.own -= np.einsum("gan,gbn->abn", own_scores, own_scores)
        return information

    def _centre_and_weigh(self, scores: Array) -> None:
        """Change [type, parameter, shot] in place, so that its products sum to variances."""
        scores -= np.einsum("gpn,gn->pn", scores, self.posterior)
        scores *= np.sqrt(self.posterior)[:, None]

    def _with_types_known(self) -> BatchInformation:
        """Average, over the posterior, the information that shots of known type would give."""
        n_types, n_shots = self.posterior.shape
        shared, with_fishing_power = self.catches.information(self.posterior)
        mean_score = self.kappa * self.revenue.scores(self.option_prior)
        shared += self.revenue.information(
            self.kappa, self.option_prior, self.surprise, self._choice_gradient
        )
        shared -= mean_score @ mean_score.T

        # Preferences act on the choice alone, and fishing power on the catches alone.
        centred = self.contrasts[:, :, None] - self.contrasts.T @ self.type_prior
        prior_by_band = self.option_prior.reshape(-1, n_types, n_shots)
        cross = np.empty((n_types, *with_fishing_power.shape))
        cross[0] = with_fishing_power
        for contrast in range(n_types - 1):
            weights = self.kappa * centred[:, contrast] * prior_by_band
            cross[1 + contrast] = self.revenue.scores(weights.reshape(-1, n_shots))

        own = np.zeros((n_types, n_types, n_shots))
        # Fishing power moves every species as that species' year effect does.
        own[0, 0] = with_fishing_power[self.catches.layout.year_effects].sum(axis=0)
        own[1:, 1:] = np.einsum("gan,gbn,gn->abn", centred, centred, self.type_prior)
        return BatchInformation(shared, cross, own)
