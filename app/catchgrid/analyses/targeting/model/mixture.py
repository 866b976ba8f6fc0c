"""Catch and choice joined (equation B.3.1) for one batch of one year's shots."""

import numpy as np

from catchgrid.analyses.targeting.model.catches import Catches
from catchgrid.analyses.targeting.model.choice import Revenue, option_columns
from catchgrid.analyses.targeting.model.parameters import Layout, Parameters
from catchgrid.analyses.targeting.model.shots import Shots
from catchgrid_etl.arrays import Array


def normalise(log_weights: Array) -> tuple[Array, Array]:
    """Shares along the first axis, and the log of the total that they are shares of."""
    top = log_weights.max(axis=0)
    shares = np.exp(log_weights - top)
    total = shares.sum(axis=0)
    shares /= total
    return shares, top + np.log(total)


class Mixture:
    """A shot's own parameters are its vessel's log fishing power and preference contrasts."""

    def __init__(
        self,
        shots: Shots,
        layout: Layout,
        values: Parameters[Array],
        multiplier: Array,
        second: bool,
    ) -> None:
        self.contrasts, types = layout.contrasts, layout.types
        coefficients = np.hstack(
            [values.coefficients[:, shots.year[:1]], values.coefficients[:, layout.years :]]
        )
        options = option_columns(shots.fishery.band_basis, self.contrasts)
        self.catches = Catches(shots, coefficients, values, self.contrasts)
        self.revenue = Revenue(shots, coefficients, multiplier, options, second)
        self.kappa = float(np.exp(values.log_kappa[0])) * shots.fishery.choice
        preference = self.contrasts @ values.preference[shots.vessel, shots.period].T
        appeal = (self.kappa * self.revenue.log).reshape(-1, types, len(shots)) + preference
        appeal = appeal.reshape(-1, len(shots))
        self.prior, log_total = normalise(appeal)
        # [type, shot]: the options that lie in the band that was fished.
        self.fished = (shots.band * types + np.arange(types)[:, None], np.arange(len(shots)))
        joint = appeal[self.fished] - log_total + self.catches.log_density.sum(axis=1)
        self.posterior, self.log_likelihood = normalise(joint)
        self.type_prior = self.prior.reshape(-1, types, len(shots)).sum(axis=0)
        self.surprise = -self.prior
        self.surprise[self.fished] += self.posterior
        self.choice_gradient = self.kappa * self.revenue.scores(self.surprise).sum(axis=1)

    def gradient(self) -> tuple[Array, Array]:
        """By the year's parameters, and by each shot's own: [own, shot]."""
        fishing_power = np.einsum("gsn,gn->n", self.catches.by_mean, self.posterior)
        preference = self.contrasts.T @ (self.posterior - self.type_prior)
        shared = self.choice_gradient + self.catches.gradient(self.posterior)
        return shared, np.vstack([fishing_power, preference])

    def information(self) -> tuple[Array, Array, Array]:
        """Minus the Hessian: [parameter, parameter], [own, parameter, shot], [own, own, shot].

        It is the information with types known, less the variance of the score over the
        posterior of the types (Louis 1982).
        """
        shared, cross, own = self._with_types_known()
        if len(self.posterior) == 1:
            return shared, cross, own
        scores = self.catches.scores()
        for kind, option in enumerate(self.fished[0]):
            scores[kind] += self.kappa * self.revenue.scores_at(option)
        preference = np.repeat(self.contrasts[:, :, None], scores.shape[2], axis=2)
        own_scores = np.concatenate([self.catches.by_mean.sum(axis=1)[:, None], preference], 1)
        for rows in (scores, own_scores):
            rows -= np.einsum("gpn,gn->pn", rows, self.posterior)
            rows *= np.sqrt(self.posterior)[:, None]
        for rows in scores:
            shared -= rows @ rows.T
        cross -= np.einsum("gan,gpn->apn", own_scores, scores)
        own -= np.einsum("gan,gbn->abn", own_scores, own_scores)
        return shared, cross, own

    def _with_types_known(self) -> tuple[Array, Array, Array]:
        types, shots = self.posterior.shape
        shared, with_fishing_power = self.catches.information(self.posterior)
        mean = self.kappa * self.revenue.scores(self.prior)
        shared += self.revenue.information(
            self.kappa, self.prior, self.surprise, self.choice_gradient
        )
        shared -= mean @ mean.T
        centred = self.contrasts[:, :, None] - self.contrasts.T @ self.type_prior
        prior = self.prior.reshape(-1, types, shots)
        cross = np.empty((types, *with_fishing_power.shape))
        cross[0] = with_fishing_power
        for contrast in range(types - 1):
            weights = self.kappa * centred[:, contrast] * prior
            cross[1 + contrast] = self.revenue.scores(weights.reshape(-1, shots))
        own, layout = np.zeros((types, types, shots)), self.catches.layout
        # Fishing power moves every species as that species' year effect does.
        own[0, 0] = with_fishing_power[: layout.coefficients.stop : layout.width].sum(axis=0)
        own[1:, 1:] = np.einsum("gan,gbn,gn->abn", centred, centred, self.type_prior)
        return shared, cross, own
