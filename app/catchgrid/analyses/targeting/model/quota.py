"""How a tight quota lowers the net price (equation B.2.1).

Abundance is the mean expected catch rate at 125 reference points. The model has no interaction
with year, so once abundance is scaled to mean 1 the points cancel and the year effects remain.
"""

import numpy as np

from catchgrid.analyses.targeting.model.mixture import normalise
from catchgrid.analyses.targeting.model.parameters import Layout, Parameters, YearLayout
from catchgrid_etl.arrays import Array

# A closed fishery keeps a trace of value, so that its logarithm exists.
_LEAST_QUOTA = 1e-9
_SLACK = 50.0


class Quota:
    """The net-price multipliers, [species, year], and the chain rule through them."""

    def __init__(self, quota: Array, layout: Layout, values: Parameters[Array]) -> None:
        self.layout, limited = layout, ~np.isnan(quota)
        self.shares = normalise(values.coefficients[:, : layout.years].T)[0].T
        abundance = self.shares * layout.years
        ease = np.exp(values.log_theta)[:, None] * np.maximum(quota, _LEAST_QUOTA) / abundance
        ease = np.where(limited, np.minimum(ease, _SLACK), _SLACK)
        self.multiplier = -np.expm1(-ease)
        # Derivatives of the log multiplier by log ease.
        self.slope = ease / np.expm1(ease)
        self.bend = self.slope * (1 - ease - self.slope)

    def _log_ease_gradient(self, year: int) -> Array:
        layout, places = self.layout, self.layout.positions
        rows, species = np.zeros((layout.species, layout.core)), np.arange(layout.species)
        rows[species[:, None], places.coefficients[:, : layout.years]] = self.shares
        rows[species, places.coefficients[:, year]] -= 1
        rows[species, places.log_theta] = 1
        return rows

    def jacobian(self, year: int) -> Array:
        """The derivatives of a year's parameters by the core's."""
        layout, places, local = self.layout, self.layout.positions, YearLayout.of(self.layout)
        columns = [year, *range(layout.years, layout.width)]
        same = [places.coefficients[:, columns].ravel(), places.log_theta, places.log_kappa]
        same += [places.log_dispersion, places.power]
        jacobian = np.zeros((local.size, layout.core))
        jacobian[np.arange(local.size), np.concatenate(same)] = 1
        jacobian[local.multiplier] = self.slope[:, year, None] * self._log_ease_gradient(year)
        return jacobian

    def hessian(self, year: int, by_multiplier: Array) -> Array:
        """The log multipliers' Hessians, summed with the likelihood's derivatives by them."""
        rows = self._log_ease_gradient(year)
        total: Array = (rows.T * by_multiplier * self.bend[:, year]) @ rows
        places = self.layout.positions.coefficients[:, : self.layout.years]
        weights = by_multiplier * self.slope[:, year]
        for place, share, weight in zip(places, self.shares, weights, strict=True):
            total[np.ix_(place, place)] += weight * (np.diag(share) - np.outer(share, share))
        return total
