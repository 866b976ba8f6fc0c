"""The catch sub-model (Bravington & Foster 2015, equation B.1.4), with its derivatives.

Given its type g, a shot's catch y of species s is Tweedie with dispersion φ, power p and mean μ:

    log μ = year + period of day + s(along coast) + s(depth) + γ(s, g) + log effort
            + the vessel's log fishing power

Every term but the last two is the species' own, and γ sums to zero over the types. The paper has
no fishing power, and takes p as known. The log density is

    y μ^(1-p) / (φ (1-p))  -  μ^(2-p) / (φ (2-p))  +  log a(y, φ, p)

The last term is the same for every type, and is left to `tweedie`.
"""

import numpy as np

from catchgrid.analyses.targeting.model.parameters import MixtureParameters, YearLayout
from catchgrid.analyses.targeting.model.shots import ShotArrays
from catchgrid_etl.arrays import Array


class CatchDensities:
    """The catches of one batch of one year's shots, under each type.

    Attributes, each [type, species, shot]:
        log_mean: log μ.
        catch_term: y μ^(1-p) / φ.
        mean_term: μ^(2-p) / φ.
        log_density: Without log a. Its derivative by log φ is minus itself.
        by_log_mean: Its derivative by log μ.
        by_power: Its derivative by p.
    """

    def __init__(
        self,
        shots: ShotArrays,
        coefficients: Array,
        values: MixtureParameters[Array],
        contrasts: Array,
    ) -> None:
        """`coefficients` is [species, column], with the effect of these shots' year alone."""
        self.layout = YearLayout(*coefficients.shape)
        self.contrasts = contrasts
        self.design = np.vstack([shots.features, shots.depth_basis])
        self.one_less_p = 1 - values.power[:, None]
        self.two_less_p = 2 - values.power[:, None]

        n_columns = len(self.design)
        untyped = coefficients[:, :n_columns] @ self.design + shots.log_effort
        untyped += values.log_fishing_power[shots.vessel]
        catchability = (contrasts @ coefficients[:, n_columns:].T)[:, :, None]
        self.log_mean = untyped + catchability

        # A power of μ is a shot's factor times a type's, which saves an exponential for each type.
        log_dispersion = values.log_dispersion[:, None]
        catch_term = shots.catch_kg * np.exp(self.one_less_p * untyped - log_dispersion)
        mean_term = np.exp(self.two_less_p * untyped - log_dispersion)
        self.catch_term = catch_term * np.exp(self.one_less_p * catchability)
        self.mean_term = mean_term * np.exp(self.two_less_p * catchability)

        self.log_density = self.catch_term / self.one_less_p - self.mean_term / self.two_less_p
        self.by_log_mean = self.catch_term - self.mean_term
        self.by_power = self._slope_by_exponent(self.mean_term, self.two_less_p)
        self.by_power -= self._slope_by_exponent(self.catch_term, self.one_less_p)

    def gradient(self, posterior: Array) -> Array:
        """Sum the gradient by the shared parameters, with the weights `posterior`, [type, shot]."""
        layout = self.layout
        by_column = self._sum_columns(self.by_log_mean * posterior[:, None])
        gradient = np.zeros(layout.size)
        gradient[layout.coefficients] = by_column.ravel()
        gradient[layout.dispersion] = -np.einsum("gsn,gn->s", self.log_density, posterior)
        gradient[layout.power] = np.einsum("gsn,gn->s", self.by_power, posterior)
        return gradient

    def scores(self) -> Array:
        """Give each shot's gradient, were its type known: [type, shared parameter, shot]."""
        layout = self.layout
        n_types, n_species, n_shots = self.by_log_mean.shape
        scores = np.zeros((n_types, layout.size, n_shots))
        for type_ in range(n_types):
            view = scores[type_, layout.coefficients].reshape(n_species, -1, n_shots)
            np.multiply(self.by_log_mean[type_][:, None], self._design_of(type_), out=view)
        scores[:, layout.dispersion] = -self.log_density
        scores[:, layout.power] = self.by_power
        return scores

    def information(self, posterior: Array) -> tuple[Array, Array]:
        """Average, over `posterior`, the information that the shots would give were types known.

        Returns that of the shared parameters, [parameter, parameter], and that between each of
        them and each shot's log fishing power, [parameter, shot].
        """
        layout = self.layout
        n_types, n_species, n_shots = self.log_mean.shape
        weight = posterior[:, None]

        # The information between log μ and each of log μ, log φ and p: [type, species, shot].
        with_mean = (self.two_less_p * self.mean_term - self.one_less_p * self.catch_term) * weight
        with_dispersion = self.by_log_mean * weight
        with_power = with_dispersion * self.log_mean

        within_species = np.zeros((n_species, layout.species_width, layout.species_width))
        by_shot = np.zeros((n_species, layout.species_width, n_shots))
        for type_ in range(n_types):
            design = self._design_of(type_)
            weighted = with_mean[type_][:, None] * design
            within_species += weighted @ design.T
            by_shot += weighted

        places = np.arange(layout.size)
        columns = places[layout.coefficients].reshape(n_species, layout.species_width)
        dispersion = places[layout.dispersion]
        power = places[layout.power]

        # Fill what lies below the diagonal, mirror it, and then fill the diagonal's blocks.
        shared = np.zeros((layout.size, layout.size))
        shared[dispersion[:, None], columns] = self._sum_columns(with_dispersion)
        shared[power[:, None], columns] = self._sum_columns(with_power)
        shared[power, dispersion] = (self.by_power * weight).sum(axis=(0, 2))
        shared += shared.T
        shared[columns[:, :, None], columns[:, None]] = within_species
        shared[dispersion, dispersion] = -(self.log_density * weight).sum(axis=(0, 2))
        shared[power, power] = -(self._twice_by_power() * weight).sum(axis=(0, 2))

        # Log fishing power adds to log μ, so its derivatives are those by log μ.
        with_fishing_power = np.zeros((layout.size, n_shots))
        with_fishing_power[layout.coefficients] = by_shot.reshape(columns.size, -1)
        with_fishing_power[dispersion] = with_dispersion.sum(axis=0)
        with_fishing_power[power] = with_power.sum(axis=0)
        return shared, with_fishing_power

    def _slope_by_exponent(self, term: Array, exponent: Array) -> Array:
        """Differentiate term / exponent by the exponent, where the term is c μ^exponent."""
        return term * (self.log_mean - 1 / exponent) / exponent

    def _twice_by_power(self) -> Array:
        """Differentiate the log density twice by p."""

        def factor(exponent: Array) -> Array:
            return ((self.log_mean - 1 / exponent) ** 2 + exponent**-2) / exponent

        of_catch = self.catch_term * factor(self.one_less_p)
        return np.asarray(of_catch - self.mean_term * factor(self.two_less_p))

    def _design_of(self, type_: int) -> Array:
        """Add one type's contrasts to the design: [column, shot]."""
        n_shots = self.design.shape[1]
        return np.vstack([self.design, np.repeat(self.contrasts[type_][:, None], n_shots, axis=1)])

    def _sum_columns(self, weights: Array) -> Array:
        """Sum the design's columns with [type, species, shot] weights, to [species, column]."""
        of_contrasts = weights.sum(axis=2).T @ self.contrasts
        return np.hstack([weights.sum(axis=0) @ self.design.T, of_contrasts])
