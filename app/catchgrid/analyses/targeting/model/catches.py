"""The catch sub-model (Bravington & Foster 2015, equation B.1.4), with its derivatives.

Given its type g, a shot's catch y of species s has the mean μ:

    log μ = year + period of day + s(along coast) + s(depth) + γ(s, g) + log effort
            + the vessel's log fishing power + λ × the shot's luck

Every term but the last three is the species' own, and γ sums to zero over the types. The paper has
no fishing power or luck. Its catches are those of `tweedie`; those of `delta` have the same mean.

Luck makes a shot good or poor for all species at once; without it, types would be spent on that.
It is standard normal, and is summed out over three values. A *state* is a type with one of those
values, or just a type if there is no luck. The luck varies fastest.
"""

from typing import Protocol

import numpy as np

from catchgrid.analyses.targeting.model.delta import DeltaDensity
from catchgrid.analyses.targeting.model.parameters import (
    MixtureParameters,
    ParameterLayout,
    YearLayout,
)
from catchgrid.analyses.targeting.model.shots import ShotArrays
from catchgrid.analyses.targeting.model.tweedie import TweedieDensity
from catchgrid_etl.arrays import Array

# The Gauss-Hermite rule of three points.
_LUCK_VALUES = np.sqrt(3) * np.array([-1, 0, 1])
_LUCK_CHANCES = np.array([1, 4, 1]) / 6


class Density(Protocol):
    """A distribution of catches. Every array is [state, species, shot].

    Attributes:
        log_density: Of the catches.
        slopes: Its derivatives by each of its arguments: log μ, the log dispersion, and then the
            shape parameters.
    """

    log_density: Array
    slopes: list[Array]

    def bends(self) -> list[list[Array]]:
        """Give the second derivatives by the arguments, as the rows of a lower triangle."""


class CatchDensities:
    """The catches of one batch of one year's shots, in each state.

    Attributes:
        log_luck_chance: [luck, 1]: of each value of luck.
        log_mean: [state, species, shot]: log μ.
        log_density: Of the catches, without any Tweedie normaliser; of the same shape.
        by_log_mean: Its derivative by log μ, likewise.
    """

    def __init__(
        self,
        shots: ShotArrays,
        coefficients: Array,
        values: MixtureParameters[Array],
        layout: ParameterLayout,
    ) -> None:
        """`coefficients` is [species, column], with the effect of these shots' year alone."""
        self.layout = YearLayout.of(layout)
        # [state, column]: the columns that follow those of `design`.
        self._of_state = layout.contrasts
        self.log_luck_chance = np.zeros((1, 1))
        if layout.form.has_luck:
            of_type = layout.contrasts.repeat(len(_LUCK_VALUES), axis=0)
            self._of_state = np.column_stack([of_type, np.tile(_LUCK_VALUES, layout.n_types)])
            self.log_luck_chance = np.log(_LUCK_CHANCES)[:, None]
        self.design = np.vstack([shots.features, shots.depth_basis])

        n_columns = len(self.design)
        untyped = coefficients[:, :n_columns] @ self.design + shots.log_effort
        untyped += values.log_fishing_power[shots.vessel]
        catchability = (self._of_state @ coefficients[:, n_columns:].T)[:, :, None]
        self.log_mean = untyped + catchability

        self._density: Density
        if layout.form.family == "tweedie":
            self._density = TweedieDensity(
                shots.catch_kg, untyped, catchability, values.log_dispersion, values.shape[0]
            )
        else:
            self._density = DeltaDensity(
                layout.form.family == "delta-lognormal",
                shots.catch_kg,
                self.log_mean,
                shots.conditions.log_usual_kg,
                values.log_dispersion,
                values.shape,
            )
        self.log_density = self._density.log_density
        self.by_log_mean, *self._by_distribution = self._density.slopes

    def gradient(self, posterior: Array) -> Array:
        """Sum the gradient by the shared parameters, weighted by `posterior`, [state, shot]."""
        layout = self.layout
        by_column = self._sum_columns(self.by_log_mean * posterior[:, None])
        gradient = np.zeros(layout.size)
        gradient[layout.coefficients] = by_column.ravel()
        for places, slope in zip(layout.distribution, self._by_distribution, strict=True):
            gradient[places] = np.einsum("gsn,gn->s", slope, posterior)
        return gradient

    def scores(self, weights: Array) -> Array:
        """Sum each shot's gradients in the states, with [state, shot] weights.

        Returns [shared parameter, shot].
        """
        layout = self.layout
        scores = np.zeros((layout.size, weights.shape[1]))
        self._weigh_columns(self.by_log_mean * weights[:, None], out=scores)
        for places, slope in zip(layout.distribution, self._by_distribution, strict=True):
            scores[places] = np.einsum("gsn,gn->sn", slope, weights)
        return scores

    def information(self, posterior: Array) -> tuple[Array, Array]:
        """Average, over `posterior`, the information that the shots would give were states known.

        Returns that of the shared parameters, [parameter, parameter], and that between each of
        them and each shot's log fishing power, [parameter, shot].
        """
        layout = self.layout
        n_species, n_shots = self.log_mean.shape[1:]
        weight = -posterior[:, None]
        (twice_by_mean,), *rows = self._density.bends()

        # Log fishing power adds to log μ, so its derivatives are those by log μ.
        with_mean = twice_by_mean * weight
        with_fishing_power = np.zeros((layout.size, n_shots))
        by_shot = self._weigh_columns(with_mean, out=with_fishing_power)

        n_columns = len(self.design)
        within = np.empty((n_species, layout.species_width, layout.species_width))
        within[:, :, :n_columns] = by_shot @ self.design.T
        within[:, :n_columns, n_columns:] = within[:, n_columns:, :n_columns].transpose(0, 2, 1)
        within[:, n_columns:, n_columns:] = np.einsum(
            "gs,ga,gb->sab", with_mean.sum(axis=2), self._of_state, self._of_state
        )
        columns = np.arange(layout.coefficients.stop).reshape(n_species, layout.species_width)
        shared = np.zeros((layout.size, layout.size))
        shared[columns[:, :, None], columns[:, None]] = within

        for places, (by_mean_too, *by_others) in zip(layout.distribution, rows, strict=True):
            with_mean = by_mean_too * weight
            with_fishing_power[places] = with_mean.sum(axis=0)
            with_columns = self._sum_columns(with_mean)
            shared[places[:, None], columns] = shared[columns, places[:, None]] = with_columns
            for others, bend in zip(layout.distribution, by_others, strict=False):
                total = -np.einsum("gsn,gn->s", bend, posterior)
                shared[places, others] = shared[others, places] = total
        return shared, with_fishing_power

    def _weigh_columns(self, weights: Array, out: Array) -> Array:
        """Do as `_sum_columns` does for each shot, into the first rows of [parameter, shot].

        Returns those rows, viewed as [species, column, shot].
        """
        n_columns, n_shots = self.design.shape
        view = out[self.layout.coefficients].reshape(self.layout.n_species, -1, n_shots)
        np.multiply(weights.sum(axis=0)[:, None], self.design, out=view[:, :n_columns])
        view[:, n_columns:] = self._of_state.T @ weights.transpose(1, 0, 2)
        return view

    def _sum_columns(self, weights: Array) -> Array:
        """Sum the design's columns with [state, species, shot] weights, to [species, column]."""
        of_contrasts = weights.sum(axis=2).T @ self._of_state
        return np.hstack([weights.sum(axis=0) @ self.design.T, of_contrasts])
