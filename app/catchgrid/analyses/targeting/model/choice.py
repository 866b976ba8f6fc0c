"""The choice sub-model (section B.2) for one batch of shots, with its derivatives.

An option is a depth band and a type. Its expected catch is a shot's factor times an option's
factor, so each species costs one logarithm and one exponential for each shot and option.
"""

import numpy as np

from catchgrid.analyses.targeting.model.parameters import YearLayout
from catchgrid.analyses.targeting.model.shots import Shots
from catchgrid_etl.arrays import Array, Index

_LEAST_REVENUE = 1e-30


def option_columns(band_basis: Array, contrasts: Array) -> Array:
    """[column, option]: the depth spline and type contrasts. Types vary fastest."""
    by_band = np.repeat(band_basis, len(contrasts), axis=0)
    return np.hstack([by_band, np.tile(contrasts, (len(band_basis), 1))]).T.copy()


class Revenue:
    """Anticipated net revenue, [option, shot], and its parts, [species, option, shot].

    `earned` is each species' part; `slope` and `bend` are its first and second derivatives by
    the log of the expected catch.
    """

    def __init__(
        self, shots: Shots, coefficients: Array, multiplier: Array, options: Array, second: bool
    ) -> None:
        self.layout = YearLayout(*coefficients.shape)
        self.features, self.options = shots.features, options
        columns = len(shots.features)
        by_shot = np.exp(coefficients[:, :columns] @ shots.features + shots.log_effort)
        by_option = np.exp(coefficients[:, columns:] @ options)
        shape = (len(coefficients), options.shape[1], len(shots))
        self.earned, self.slope = np.empty(shape), np.empty(shape)
        self.bend = np.empty(shape if second else (0, 0, 0))
        self._work = np.empty((3, *shape[1:]))
        for species, elasticity in enumerate(shots.fishery.elasticity):
            np.multiply(by_option[species][:, None], by_shot[species], out=self.slope[species])
            price = shots.price[species] * multiplier[species]
            self._sell(species, price, shots.trip_kg[species], elasticity)
        self.total = np.maximum(self.earned.sum(axis=0), _LEAST_REVENUE)
        # Choices depend on differences alone; taking out the best keeps later sums accurate.
        self.log = np.log(self.total)
        self.log -= self.log.max(axis=0)

    def _sell(self, species: int, price: Array, trip_kg: Array, elasticity: float) -> None:
        """Fill in one species, whose `slope` holds the expected catch on entry."""
        catch, earned, (glut, sale_price, marginal) = (
            self.slope[species],
            self.earned[species],
            self._work,
        )
        np.add(catch, trip_kg, out=earned)
        np.add(earned, 1, out=glut)
        np.log(glut, out=sale_price)
        sale_price *= elasticity
        np.exp(sale_price, out=sale_price)
        sale_price *= price
        np.divide(-elasticity, glut, out=marginal)
        marginal += 1 + elasticity
        earned *= sale_price
        earned -= price * trip_kg * (trip_kg + 1) ** elasticity
        sale_price *= catch
        if self.bend.size:
            extra = elasticity * catch / glut * (1 + elasticity + (1 - elasticity) / glut)
            np.multiply(sale_price, marginal + extra, out=self.bend[species])
        np.multiply(sale_price, marginal, out=catch)

    def scores(self, weights: Array) -> Array:
        """[parameter, shot]: the gradient of (κ log revenue) / κ, summed over weighted options."""
        layout, columns = self.layout, len(self.features)
        rows = np.zeros((layout.size, weights.shape[1]))
        relative, part = weights / self.total, self._work[0]
        for species in range(layout.species):
            block = rows[layout.block(species)]
            np.multiply(self.slope[species], relative, out=part)
            np.multiply(self.features, part.sum(axis=0), out=block[:columns])
            np.matmul(self.options, part, out=block[columns:])
        rows[layout.multiplier] = np.einsum("sjn,jn->sn", self.earned, relative)
        rows[layout.kappa] = np.einsum("jn,jn->n", self.log, weights)
        return rows

    def scores_at(self, option: Index) -> Array:
        """As `scores`, for one option of each shot."""
        layout, shot = self.layout, np.arange(len(option))
        rows, total = np.zeros((layout.size, len(option))), self.total[option, shot]
        design = np.vstack([self.features, self.options[:, option]])
        slope = self.slope[:, option, shot] / total
        rows[layout.coefficients] = (slope[:, None] * design).reshape(-1, len(option))
        rows[layout.multiplier] = self.earned[:, option, shot] / total
        rows[layout.kappa] = self.log[option, shot]
        return rows

    def information(self, kappa: float, prior: Array, surprise: Array, gradient: Array) -> Array:
        """Σ prior ∇V ∇V' - Σ surprise ∇²V over shots and options, for V = κ log revenue.

        `surprise` is the posterior less the prior, and `gradient` is Σ surprise ∇V. Several
        second derivatives repeat it, since V is linear in κ and revenue in each multiplier.
        """
        layout = self.layout
        weight = kappa * (kappa * prior + surprise) / self.total**2
        own_weight = kappa * surprise / self.total
        upper = np.zeros((layout.size, layout.size))
        for species in range(layout.species):
            block, weighted = layout.block(species), self.slope[species] * weight
            pairs = self.slope[species:] * weighted
            pairs[0] -= self.bend[species] * own_weight
            later = slice(block.start, layout.coefficients.stop)
            upper[block, later] = np.hstack(list(self._outer(pairs)))
            by_shot = np.einsum("sjn,jn->sn", self.earned, weighted) @ self.features.T
            by_option = (self.earned.transpose(1, 0, 2) @ weighted[:, :, None])[:, :, 0]
            upper[block, layout.multiplier] = np.vstack([by_shot.T, self.options @ by_option])
            upper[block, layout.multiplier.start + species] -= gradient[block]
        earned = self.earned.reshape(layout.species, -1)
        prices = (earned * weight.ravel()) @ earned.T - np.diag(gradient[layout.multiplier])
        upper[layout.multiplier, layout.multiplier] = prices
        upper[:, layout.kappa] = kappa**2 * self.scores(prior * self.log).sum(axis=1) - gradient
        return np.triu(upper) + np.triu(upper, 1).T

    def _outer(self, weights: Array) -> Array:
        """Σ weight x x' over shots and options, for x = (features, option columns)."""
        features, options = self.features, self.options
        by_option = weights @ features.T
        across = options @ by_option
        by_shot = np.ones(weights.shape[1]) @ weights
        shot_part = (features * by_shot[:, None]) @ features.T
        # The first feature is 1, so its column is the plain sum over shots.
        option_part = (options * by_option[:, None, :, 0]) @ options.T
        top = np.concatenate([shot_part, across.transpose(0, 2, 1)], axis=2)
        return np.concatenate([top, np.concatenate([across, option_part], axis=2)], axis=1)
