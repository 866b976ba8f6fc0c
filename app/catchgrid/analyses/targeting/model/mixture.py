"""Catch and choice joined (Bravington & Foster 2015, equation B.3.1).

A vessel with preferences P picks depth band d and type g with the chance

    π(d, g) = P(g) R(d, g)^κ  /  Σ over all d* and g* of  P(g*) R(d*, g*)^κ

where R is the revenue of `choice`. The paper misprints the denominator, with P(g) for P(g*).
The band is recorded and the type is not, so a shot's likelihood is

    Σ over g of  π(its band, g) × Π over species of  f(catch | g)

with the densities f of `catches`. Each term's share of that sum is the type's posterior.

Log P is the vessel's own part plus two that the paper lacks: the whole fleet's in that year, and
one in proportion to depth. The last stands in for the choice of depth where that is not modelled.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from catchgrid.analyses.targeting.model.catches import CatchDensities
from catchgrid.analyses.targeting.model.choice import Revenue, option_columns
from catchgrid.analyses.targeting.model.parameters import (
    MixtureParameters,
    ParameterLayout,
    YearLayout,
)
from catchgrid.analyses.targeting.model.shares import normalise
from catchgrid.analyses.targeting.model.shots import ShotArrays
from catchgrid_etl.arrays import Array

_LEAST_POSTERIOR = 1e-300  # keeps a division finite where a posterior underflows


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
        revenue: That of every option. None without the choice model, where there is one band.
        option_prior: [option, shot]: π.
        type_prior: [type, shot]: π summed over the bands.
        fished_option: [type, shot]: the option of each type in the band that was fished.
        posterior: [type, shot]: the chance of each type, given the band and the catches.
        state_posterior: [state, shot]: likewise, of each state of `catches`.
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
        coefficients = layout.coefficients_in(shots.year[0], values)
        self.catches = CatchDensities(shots, coefficients, values, layout)
        self.kappa = float(np.exp(values.log_kappa[0]))

        depth_score = np.zeros(n_shots) if shots.conditions.choice else shots.depth_score
        self._fleet_design = np.vstack([np.ones(n_shots), depth_score])
        of_fleet = np.array([values.fleet_preference[shots.year[0]], values.depth_preference])
        preference = (
            values.preference[shots.vessel, shots.block].T + of_fleet.T @ self._fleet_design
        )
        log_appeal = self.contrasts @ preference
        self.revenue = None
        if shots.conditions.choice:
            options = option_columns(
                shots.conditions.band_basis, self.contrasts, layout.form.has_luck
            )
            shared = YearLayout.of(layout)
            self.revenue = Revenue(shots, shared, coefficients, multiplier, options, second_order)
            utility = (self.kappa * self.revenue.log).reshape(-1, n_types, n_shots)
            log_appeal = (utility + log_appeal).reshape(-1, n_shots)
        self.option_prior, log_total_appeal = normalise(log_appeal)
        self.type_prior = self.option_prior.reshape(-1, n_types, n_shots).sum(axis=0)

        self.fished_option = shots.band * n_types + np.arange(n_types)[:, None]
        fished = (self.fished_option, np.arange(n_shots))
        log_prior = (log_appeal[fished] - log_total_appeal)[:, None] + self.catches.log_luck_chance
        log_joint = log_prior.reshape(-1, n_shots) + self.catches.log_density.sum(axis=1)
        self.state_posterior, self.log_likelihood = normalise(log_joint)
        self.posterior = self._by_type(self.state_posterior)

        self.surprise = -self.option_prior
        self.surprise[fished] += self.posterior
        self._by_preference = self.contrasts.T @ (self.posterior - self.type_prior)
        self._choice_gradient: Array = np.zeros(self.catches.layout.size)
        if self.revenue:
            self._choice_gradient = self.kappa * self.revenue.gradient(self.surprise)

    def gradient(self) -> Array:
        """Sum the gradient by the shared parameters over the shots."""
        gradient = self.catches.gradient(self.state_posterior) + self._choice_gradient
        gradient[self.catches.layout.fleet] = (self._fleet_design @ self._by_preference.T).ravel()
        return np.asarray(gradient)

    def shared_scores(self) -> Array:
        """Give each shot's gradient by the shared parameters: [shared, shot]."""
        scores = self.catches.scores(self.state_posterior)
        if self.revenue:
            scores += self.kappa * self.revenue.scores(self.surprise)
        scores[self.catches.layout.fleet] = self._by_fleet(self._by_preference)
        return scores

    def own_scores(self) -> Array:
        """Give each shot's gradient by its own parameters: [own, shot]."""
        by_fishing_power = np.einsum("gsn,gn->n", self.catches.by_log_mean, self.state_posterior)
        return np.vstack([by_fishing_power, self._by_preference])

    def information(self) -> BatchInformation:
        """Work out the information, by the method of Louis (1982).

        It is the information with types known, less what is lost by not knowing them: the
        variance, over the posterior of the types, of the gradient with types known.
        """
        information = self._with_types_known()
        by_fishing_power = self.catches.by_log_mean.sum(axis=1)
        for weights in _variance_weights(self.state_posterior):
            # The weights sum to zero, so any part of a gradient that all states share drops out.
            shared = self.catches.scores(weights)
            of_types = self._by_type(weights)
            if self.revenue:
                shared += self.kappa * self.revenue.scores_at(self.fished_option, of_types)
            own = np.vstack([(by_fishing_power * weights).sum(axis=0), self.contrasts.T @ of_types])
            information.shared -= shared @ shared.T
            information.cross -= own[:, None] * shared
            information.own -= own[:, None] * own

        # The fleet's preferences add to the vessel's, so their derivatives follow from its.
        fleet = self.catches.layout.fleet
        for own_row, cross_row in zip(information.own, information.cross, strict=True):
            cross_row[fleet] = self._by_fleet(own_row[1:])
        with_fleet = (information.cross[1:] @ self._fleet_design.T).transpose(2, 0, 1)
        information.shared[fleet] = np.vstack(list(with_fleet))
        information.shared[:, fleet] = information.shared[fleet].T
        return information

    def _by_type(self, by_state: Array) -> Array:
        """Sum [state, shot] over the values of luck, to [type, shot]."""
        return np.asarray(by_state.reshape(len(self.contrasts), -1, by_state.shape[1]).sum(axis=1))

    def _by_fleet(self, by_preference: Array) -> Array:
        """Turn derivatives by a vessel's preferences, [contrast, shot], into the fleet's."""
        return np.vstack([row * by_preference for row in self._fleet_design])

    def _with_types_known(self) -> BatchInformation:
        """Average, over the posterior, the information that shots of known type would give."""
        n_types, n_shots = self.posterior.shape
        shared, with_fishing_power = self.catches.information(self.state_posterior)

        # Preferences act on the choice alone, and fishing power on the catches alone.
        centred = self.contrasts[:, :, None] - self.contrasts.T @ self.type_prior
        cross = np.zeros((n_types, *with_fishing_power.shape))
        cross[0] = with_fishing_power
        if self.revenue:
            mean_score = self.kappa * self.revenue.scores(self.option_prior)
            shared += self.revenue.information(
                self.kappa, self.option_prior, self.surprise, self._choice_gradient
            )
            shared -= mean_score @ mean_score.T
            prior_by_band = self.option_prior.reshape(-1, n_types, n_shots)
            for contrast in range(n_types - 1):
                weights = self.kappa * centred[:, contrast] * prior_by_band
                cross[1 + contrast] = self.revenue.scores(weights.reshape(-1, n_shots))

        own = np.zeros((n_types, n_types, n_shots))
        # Fishing power moves every species as that species' year effect does.
        own[0, 0] = with_fishing_power[self.catches.layout.year_effects].sum(axis=0)
        own[1:, 1:] = np.einsum("gan,gbn,gn->abn", centred, centred, self.type_prior)
        return BatchInformation(shared, cross, own)


def _variance_weights(posterior: Array) -> Iterator[Array]:
    """Yield sets of weights w, [state, shot], such that a variance over states is Σ (w·x)².

    Each sets one state against the mean of those before it, as an analysis of variance does.
    """
    so_far = np.maximum(posterior.cumsum(axis=0), _LEAST_POSTERIOR)
    for state in range(1, len(posterior)):
        weights = np.zeros(posterior.shape)
        weights[:state] = -posterior[:state] / so_far[state - 1]
        weights[state] = 1
        yield weights * np.sqrt(posterior[state] * so_far[state - 1] / so_far[state])
