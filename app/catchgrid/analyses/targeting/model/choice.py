"""The choice sub-model (Bravington & Foster 2015, section B.2), with its derivatives.

An option is a depth band and a type. Before a shot, the skipper anticipates what each option would
add to the revenue of the trip:

    R = Σ over species of  net price × [(a + c) (a + c + 1)^β  -  a (a + 1)^β]

Here c is the option's expected catch, a the catch already aboard, and β the elasticity of price:
a larger landing lowers the price of all of it. The net price is the market's expected price times
the multiplier of `quota`. An option's utility is V = κ log R, and `mixture` turns that into the
chance that it is chosen.

The expected catch is a shot's factor times an option's factor, so each species costs only one
logarithm and one exponential for each shot and option. This is where a fit spends most of its
time, so the large arrays are worked on in place.
"""

import numpy as np

from catchgrid.analyses.targeting.model.parameters import YearLayout
from catchgrid.analyses.targeting.model.shots import ShotArrays
from catchgrid_etl.arrays import Array, Index

# A floor, so that the logarithm exists where revenue underflows.
_LEAST_REVENUE = 1e-30


def option_columns(band_basis: Array, contrasts: Array, has_luck: bool) -> Array:
    """Give each option's depth spline and type contrasts: [column, option]. Types vary fastest."""
    of_depth = np.repeat(band_basis, len(contrasts), axis=0)
    of_type = np.tile(contrasts, (len(band_basis), 1))
    of_luck = np.zeros((len(of_type), int(has_luck)))  # no skipper can foresee it
    return np.hstack([of_depth, of_type, of_luck]).T.copy()


def _sum_over_shots(values: Array, weights: Array) -> Array:
    """Sum [species, option, shot] with [option, shot] weights, to [species, option]."""
    return np.asarray(values.transpose(1, 0, 2) @ weights[:, :, None])[:, :, 0].T


class Revenue:
    """What each option would earn, for one batch of one year's shots.

    Attributes:
        total: [option, shot]: R.
        log: [option, shot]: log R, less that of the shot's best option.
        earned: [species, option, shot]: each species' part of R.
        slope: Its first derivative by the log of the expected catch, of the same shape.
        bend: Its second derivative, likewise. It is empty unless it was asked for.
    """

    def __init__(
        self,
        shots: ShotArrays,
        layout: YearLayout,
        coefficients: Array,
        multiplier: Array,
        options: Array,
        second_order: bool,
    ) -> None:
        """Work out the revenue of every option.

        Args:
            shots: The batch.
            layout: Where the shared parameters lie.
            coefficients: [species, column], with the effect of these shots' year alone.
            multiplier: [species]: that year's net price over the market price.
            options: From `option_columns`.
            second_order: Whether `information` will be called.
        """
        self.layout = layout
        self.features = shots.features
        self.options = options
        n_features = len(shots.features)
        shot_factor = np.exp(coefficients[:, :n_features] @ shots.features + shots.log_effort)
        option_factor = np.exp(coefficients[:, n_features:] @ options)

        shape = (len(coefficients), options.shape[1], len(shots))
        self.earned = np.empty(shape)
        self.slope = np.empty(shape)
        self.bend = np.empty(shape if second_order else (0, 0, 0))
        self._scratch = np.empty((3, *shape[1:]))
        for species, elasticity in enumerate(shots.conditions.elasticity):
            # The expected catch borrows the memory of the slope, which `_sell` writes last.
            catch_kg = self.slope[species]
            np.multiply(option_factor[species][:, None], shot_factor[species], out=catch_kg)
            net_price = shots.price[species] * multiplier[species]
            self._sell(species, catch_kg, shots.trip_kg[species], net_price, elasticity)

        self.total = np.maximum(self.earned.sum(axis=0), _LEAST_REVENUE)
        # Choices depend on differences alone; taking out the best keeps later sums accurate.
        self.log = np.log(self.total)
        self.log -= self.log.max(axis=0)

    def _sell(
        self, species: int, catch_kg: Array, trip_kg: Array, net_price: Array, elasticity: float
    ) -> None:
        """Fill in one species' `earned`, `slope` and `bend`."""
        earned = self.earned[species]
        glut, sale_price, marginal = self._scratch

        # glut = a + c + 1
        landed_kg = np.add(catch_kg, trip_kg, out=earned)
        np.add(landed_kg, 1, out=glut)

        # sale_price = net price × glut^β
        np.log(glut, out=sale_price)
        sale_price *= elasticity
        np.exp(sale_price, out=sale_price)
        sale_price *= net_price

        # marginal = 1 + β - β / glut: what one more kg earns, as a share of the sale price.
        np.divide(-elasticity, glut, out=marginal)
        marginal += 1 + elasticity

        # earned = the trip's revenue with the shot, less that without it.
        np.multiply(landed_kg, sale_price, out=earned)
        earned -= net_price * trip_kg * (trip_kg + 1) ** elasticity

        catch_value = np.multiply(sale_price, catch_kg, out=sale_price)
        if self.bend.size:
            # bend = catch value × [marginal + β c / glut × (1 + β + (1 - β) / glut)]
            bend = np.divide(elasticity * (1 - elasticity), glut, out=self.bend[species])
            bend += elasticity * (1 + elasticity)
            bend *= catch_kg
            bend /= glut
            bend += marginal
            bend *= catch_value
        np.multiply(catch_value, marginal, out=self.slope[species])

    def gradient(self, weights: Array) -> Array:
        """Do as `scores` does, summed over the shots too, which takes half the time."""
        layout = self.layout
        per_revenue = weights / self.total
        by_shot = np.einsum("sjn,jn->sn", self.slope, per_revenue)
        by_option = _sum_over_shots(self.slope, per_revenue)
        by_column = np.hstack([by_shot @ self.features.T, by_option @ self.options.T])
        gradient = np.zeros(layout.size)
        gradient[layout.coefficients] = by_column.ravel()
        gradient[layout.multiplier] = self.earned.reshape(len(by_shot), -1) @ per_revenue.ravel()
        gradient[layout.kappa] = np.vdot(self.log, weights)
        return gradient

    def scores(self, weights: Array) -> Array:
        """Sum ∇V / κ over the options, with [option, shot] weights, to [shared parameter, shot]."""
        layout = self.layout
        n_features = len(self.features)
        scores = np.zeros((layout.size, weights.shape[1]))
        per_revenue = weights / self.total
        by_log_catch = self._scratch[0]
        for species in range(layout.n_species):
            view = scores[layout.coefficients_of(species)]
            np.multiply(self.slope[species], per_revenue, out=by_log_catch)
            np.multiply(self.features, by_log_catch.sum(axis=0), out=view[:n_features])
            np.matmul(self.options, by_log_catch, out=view[n_features:])
        scores[layout.multiplier] = np.einsum("sjn,jn->sn", self.earned, per_revenue)
        scores[layout.kappa] = np.einsum("jn,jn->n", self.log, weights)
        return scores

    def scores_at(self, option: Index, weights: Array) -> Array:
        """Do as `scores` does, where only one option of each type has a weight: [type, shot]."""
        layout = self.layout
        n_features, n_shots = self.features.shape
        # `take` keeps the shots contiguous, as indexing by option and shot would not.
        cells = option * n_shots + np.arange(n_shots)
        slope = self.slope.reshape(layout.n_species, -1).take(cells, axis=1)
        earned = self.earned.reshape(layout.n_species, -1).take(cells, axis=1)
        columns = self.options.take(option, axis=1)

        per_revenue = weights / self.total.take(cells)
        by_log_catch = slope * per_revenue
        scores = np.zeros((layout.size, n_shots))
        view = scores[layout.coefficients].reshape(layout.n_species, -1, n_shots)
        np.multiply(by_log_catch.sum(axis=1)[:, None], self.features, out=view[:, :n_features])
        np.einsum("sgn,cgn->scn", by_log_catch, columns, out=view[:, n_features:])
        scores[layout.multiplier] = np.einsum("sgn,gn->sn", earned, per_revenue)
        scores[layout.kappa] = np.einsum("gn,gn->n", self.log.take(cells), weights)
        return scores

    def information(self, kappa: float, prior: Array, surprise: Array, gradient: Array) -> Array:
        """Sum  prior ∇V ∇V' - surprise ∇²V  over shots and options, by the shared parameters.

        Args:
            kappa: κ.
            prior: [option, shot]: the chance of each option before the shot is seen.
            surprise: [option, shot]: its chance afterwards, less the prior.
            gradient: Σ surprise ∇V. Several second derivatives repeat it, since V is linear in κ,
                and revenue in each multiplier.
        """
        layout = self.layout
        # ∇²V = κ (∇²R / R - ∇R ∇R' / R²), so these are the weights of ∇R ∇R' and of -∇²R.
        product_weight = kappa * (kappa * prior + surprise) / self.total**2
        bend_weight = kappa * surprise / self.total

        upper = np.zeros((layout.size, layout.size))
        for species in range(layout.n_species):
            rows = layout.coefficients_of(species)
            weighted_slope = self.slope[species] * product_weight

            # With its own coefficients, and those of the species that come after it.
            pair_weights = self.slope[species:] * weighted_slope
            pair_weights[0] -= self.bend[species] * bend_weight
            columns = slice(rows.start, layout.coefficients.stop)
            upper[rows, columns] = np.hstack(list(self._outer_products(pair_weights)))

            # With every species' multiplier.
            of_features = np.einsum("sjn,jn->sn", self.earned, weighted_slope) @ self.features.T
            of_options = _sum_over_shots(self.earned, weighted_slope) @ self.options.T
            upper[rows, layout.multiplier] = np.hstack([of_features, of_options]).T
            upper[rows, layout.multiplier.start + species] -= gradient[rows]

        earned = self.earned.reshape(layout.n_species, -1)
        products = (earned * product_weight.ravel()) @ earned.T
        upper[layout.multiplier, layout.multiplier] = products - np.diag(
            gradient[layout.multiplier]
        )
        upper[:, layout.kappa] = kappa**2 * self.gradient(prior * self.log) - gradient
        return np.triu(upper) + np.triu(upper, 1).T

    def _outer_products(self, weights: Array) -> Array:
        """Sum  weight x x'  over shots and options, for x = (features, option columns).

        `weights` is [pair of species, option, shot]. Returns [pair of species, column, column].
        """
        features = self.features
        options = self.options
        features_by_option = weights @ features.T
        across = options @ features_by_option
        shot_weights = np.ones(weights.shape[1]) @ weights
        of_features = (features * shot_weights[:, None]) @ features.T
        # The first feature is 1, so its column is the plain sum over shots.
        option_weights = features_by_option[:, None, :, 0]
        of_options = (options * option_weights) @ options.T
        top = np.concatenate([of_features, across.transpose(0, 2, 1)], axis=2)
        bottom = np.concatenate([across, of_options], axis=2)
        return np.concatenate([top, bottom], axis=1)
