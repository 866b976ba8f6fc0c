"""How a tight quota lowers the net price (Bravington & Foster 2015, equation B.2.1).

    net price = market price × multiplier,    multiplier = 1 - exp(-ease)
    ease = θ × TAC / abundance

θ is the species' own. TAC and abundance are each scaled to mean 1 over the years, so that the
prior of θ does not depend on their units.

The paper's abundance is the mean expected catch rate at 125 reference points. The model has no
interaction with year, so once abundance is scaled the points cancel and the year effects remain.
"""

import numpy as np

from catchgrid.analyses.targeting.model.parameters import (
    MixtureParameters,
    ParameterLayout,
    YearLayout,
)
from catchgrid.analyses.targeting.model.shares import normalise
from catchgrid_etl.arrays import Array

# Of the mean TAC. A closed fishery keeps a trace of value, so that its logarithm exists.
_LEAST_QUOTA = 1e-9
# The ease of a species without a TAC. The multiplier is then 1 to the last digit.
_FULL_EASE = 50.0


class Quota:
    """The net-price multipliers, and the chain rule through them.

    Attributes:
        multiplier: [species, year]: the net price over the market price.
    """

    def __init__(
        self, quota: Array, layout: ParameterLayout, values: MixtureParameters[Array]
    ) -> None:
        """`quota` is [species, year]: the TAC scaled to mean 1, NaN where there is none."""
        self.layout = layout
        year_effects = values.coefficients[:, : layout.n_years]
        shares_by_year, _ = normalise(year_effects.T)
        self._year_shares = shares_by_year.T
        abundance = self._year_shares * layout.n_years
        ease = np.exp(values.log_theta)[:, None] * np.maximum(quota, _LEAST_QUOTA) / abundance
        ease = np.where(np.isnan(quota), _FULL_EASE, np.minimum(ease, _FULL_EASE))
        self.multiplier = -np.expm1(-ease)
        # The first and second derivatives of the log multiplier by log ease.
        self._slope = ease / np.expm1(ease)
        self._bend = self._slope * (1 - ease - self._slope)

    def jacobian(self, year: int) -> Array:
        """Differentiate a year's shared parameters (see `YearLayout`) by the core's."""
        layout = self.layout
        places = layout.positions
        shared = YearLayout.of(layout)
        # Each shared parameter is one of the core's, but for the multipliers, which are set after.
        counterparts = [
            layout.coefficients_in(year, places).ravel(),
            places.log_theta,
            places.log_kappa,
            places.log_dispersion,
            places.shape.ravel(),
            places.fleet_preference[year],
            places.depth_preference,
        ]
        jacobian = np.zeros((shared.size, layout.core_size))
        jacobian[np.arange(shared.size), np.concatenate(counterparts)] = 1
        jacobian[shared.multiplier] = self._slope[:, year, None] * self._log_ease_gradient(year)
        return jacobian

    def hessian(self, year: int, by_multiplier: Array) -> Array:
        """Sum the Hessians of a year's log multipliers by the core: the chain rule's second term.

        Their weights, `by_multiplier`, are the log-likelihood's derivatives by them: [species].
        """
        gradient = self._log_ease_gradient(year)
        total: Array = (gradient.T * by_multiplier * self._bend[:, year]) @ gradient
        # Log ease itself curves in the year effects, through the mean that scales abundance.
        year_places = self.layout.positions.coefficients[:, : self.layout.n_years]
        weights = by_multiplier * self._slope[:, year]
        for places, shares, weight in zip(year_places, self._year_shares, weights, strict=True):
            total[np.ix_(places, places)] += weight * (np.diag(shares) - np.outer(shares, shares))
        return total

    def _log_ease_gradient(self, year: int) -> Array:
        """Differentiate each species' log ease in a year by the core: [species, core]."""
        layout = self.layout
        places = layout.positions
        species = np.arange(layout.n_species)
        gradient = np.zeros((layout.n_species, layout.core_size))
        gradient[species[:, None], places.coefficients[:, : layout.n_years]] = self._year_shares
        gradient[species, places.coefficients[:, year]] -= 1
        gradient[species, places.log_theta] = 1
        return gradient
