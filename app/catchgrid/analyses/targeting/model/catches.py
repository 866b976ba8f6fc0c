"""The catch sub-model (equation B.1.4) for one batch of shots, with its derivatives."""

import numpy as np

from catchgrid.analyses.targeting.model.parameters import Parameters, YearLayout
from catchgrid.analyses.targeting.model.shots import Shots
from catchgrid_etl.arrays import Array


class Catches:
    """Tweedie log densities under each type, less the normaliser: [type, species, shot]."""

    def __init__(
        self, shots: Shots, coefficients: Array, values: Parameters[Array], contrasts: Array
    ) -> None:
        self.layout, self.contrasts = YearLayout(*coefficients.shape), contrasts
        self.design = np.vstack([shots.features, shots.depth_basis])
        columns = len(self.design)
        shared = coefficients[:, :columns] @ self.design + shots.log_effort
        shared += values.log_fishing_power[shots.vessel]
        catchability = (contrasts @ coefficients[:, columns:].T)[:, :, None]
        self.log_mean = shared + catchability
        self.low, self.high = 1 - values.power[:, None], 2 - values.power[:, None]
        log_dispersion = values.log_dispersion[:, None]
        observed = shots.catch_kg * np.exp(self.low * shared - log_dispersion)
        self.observed = observed * np.exp(self.low * catchability)
        self.expected = np.exp(self.high * shared - log_dispersion) * np.exp(
            self.high * catchability
        )
        self.log_density = self.observed / self.low - self.expected / self.high
        self.by_mean = self.observed - self.expected
        self.by_power = self.expected * (self.log_mean - 1 / self.high) / self.high
        self.by_power -= self.observed * (self.log_mean - 1 / self.low) / self.low

    def gradient(self, posterior: Array) -> Array:
        layout, total = self.layout, np.zeros(self.layout.size)
        total[layout.coefficients] = self._on_columns(self.by_mean * posterior[:, None]).ravel()
        total[layout.dispersion] = -np.einsum("gsn,gn->s", self.log_density, posterior)
        total[layout.power] = np.einsum("gsn,gn->s", self.by_power, posterior)
        return total

    def scores(self) -> Array:
        """[type, parameter, shot]: the gradient of each shot, were its type known."""
        layout = self.layout
        types, _, shots = self.by_mean.shape
        rows = np.zeros((types, layout.size, shots))
        for kind in range(types):
            block = rows[kind, layout.coefficients].reshape(layout.species, layout.width, shots)
            np.multiply(self.by_mean[kind][:, None], self._design(kind), out=block)
        rows[:, layout.dispersion] = -self.log_density
        rows[:, layout.power] = self.by_power
        return rows

    def information(self, posterior: Array) -> tuple[Array, Array]:
        """Minus the Hessian with types known, averaged over the posterior.

        The second array, [parameter, shot], pairs each parameter with the shot's fishing power.
        """
        layout, weight = self.layout, posterior[:, None]
        bend = (self.high * self.expected - self.low * self.observed) * weight
        with_dispersion = self.by_mean * weight
        with_power = with_dispersion * self.log_mean
        blocks = np.zeros((layout.species, layout.width, layout.width))
        by_shot = np.zeros((layout.species, layout.width, posterior.shape[1]))
        for kind in range(len(posterior)):
            design = self._design(kind)
            weighted = bend[kind][:, None] * design
            blocks += weighted @ design.T
            by_shot += weighted
        total = np.zeros((layout.size, layout.size))
        places = np.arange(layout.size)
        dispersion, power = places[layout.dispersion], places[layout.power]
        columns = places[layout.coefficients].reshape(layout.species, layout.width)
        total[dispersion[:, None], columns] = self._on_columns(with_dispersion)
        total[power[:, None], columns] = self._on_columns(with_power)
        total[power, dispersion] = (self.by_power * weight).sum(axis=(0, 2))
        total += total.T
        total[columns[:, :, None], columns[:, None]] = blocks
        total[dispersion, dispersion] = -(self.log_density * weight).sum(axis=(0, 2))
        total[power, power] = -(self._twice_by_power() * weight).sum(axis=(0, 2))
        with_vessel = np.zeros((layout.size, posterior.shape[1]))
        with_vessel[layout.coefficients] = by_shot.reshape(columns.size, -1)
        with_vessel[dispersion], with_vessel[power] = with_dispersion.sum(0), with_power.sum(0)
        return total, with_vessel

    def _twice_by_power(self) -> Array:
        def factor(exponent: Array) -> Array:
            return ((self.log_mean - 1 / exponent) ** 2 + exponent**-2) / exponent

        twice: Array = self.observed * factor(self.low) - self.expected * factor(self.high)
        return twice

    def _design(self, kind: int) -> Array:
        repeated = np.repeat(self.contrasts[kind][:, None], self.design.shape[1], axis=1)
        return np.vstack([self.design, repeated])

    def _on_columns(self, weights: Array) -> Array:
        """[species, column]: the design's columns summed with [type, species, shot] weights."""
        by_type = weights.sum(axis=2).T @ self.contrasts
        return np.hstack([weights.sum(axis=0) @ self.design.T, by_type])
