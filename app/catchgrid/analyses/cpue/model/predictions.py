"""Predict the catch rate over a reference set in every year, and total it with a covariance.

In each row and year, with η the linear predictor of a part,

    rate = P × max(exp(η_catch + σ²/2) - c, 0),    P = expit(η_presence)

where σ² and c apply only to the lognormal, and P is 1 without a presence part. Errors come from
the delta method, with the two parts taken to be independent. Only `PartOnGrid` knows how a
predictor and its covariance come about.
"""

import numpy as np
from scipy.special import expit

from catchgrid.analyses.cpue.model.part_grid import PartOnGrid
from catchgrid.analyses.cpue.model.reference import ReferenceSet
from catchgrid.analyses.cpue.model.regressions import CpueFit, Part
from catchgrid.analyses.shared.index_series import year_span
from catchgrid_etl.arrays import Array, Mask

# Two years are compared if this share of the weight that can be predicted in one can be in both.
# A judgement: with less, the common part is not the fishery.
_LINKED_SHARE = 0.5


class RateSurface:
    """The expected catch rate in each row of a reference set, in every year of a fit.

    Attributes:
        reference: The set.
        years: Every year from the fit's first to its last.
        rate: Catch per unit of effort, years × rows; NaN where it cannot be predicted.
        chance: The chance of any catch, years × rows.
        filled: Where main effects stood in for an interaction without data, years × rows.
        left_out: The rows that are in no year's total, since some year cannot predict them.
    """

    def __init__(self, fit: CpueFit, reference: ReferenceSet) -> None:
        self.reference = reference
        self.years = year_span(fit.records)
        row_count = len(reference.rows)
        self._shape = (len(self.years), row_count)
        # The grid has each row of the set in each year, year by year.
        self._year_of_row = np.repeat(np.arange(len(self.years)), row_count)
        grid = reference.rows.iloc[np.tile(np.arange(row_count), len(self.years))]
        grid = grid.reset_index(drop=True).assign(year=self.years[self._year_of_row])
        self._parts = [PartOnGrid(part, fit.recipe, grid) for part in fit.parts]
        self._added_rate = fit.recipe.added_rate
        self._half_variance = self._parts[0].scale / 2 if fit.catch.family == "gaussian" else 0

        rate, chance = self._rate_and_chance([part.eta for part in self._parts])
        self.rate = rate.reshape(self._shape)
        self.chance = chance.reshape(self._shape)
        self.filled = np.any([part.filled for part in self._parts], axis=0).reshape(self._shape)
        # The derivatives of the rate by each part's linear predictor.
        self._slopes = [np.where(rate > 0, rate + chance * self._added_rate, 0)]
        if fit.presence:
            self._slopes.append(np.nan_to_num(rate * (1 - chance)))
        year_has_catch = np.isin(self.years, fit.catch.data["year"].unique())
        self.left_out = _not_in_every_year(self.rate[year_has_catch], reference.weights)

    @property
    def regressions(self) -> list[Part]:
        """Every regression that the rates rest on."""
        return [regression for part in self._parts for regression in part.regressions]

    def _rate_and_chance(self, etas: list[Array]) -> tuple[Array, Array]:
        """Work out both for each grid row, from the catch part's predictor and any presence's."""
        rate_if_caught = np.maximum(np.exp(etas[0] + self._half_variance) - self._added_rate, 0)
        chance = expit(etas[1]) if len(etas) > 1 else np.ones(len(rate_if_caught))
        # Where nothing is ever caught the catch part has no prediction, and needs none.
        return np.where(chance == 0, 0, chance * rate_if_caught), chance

    def totals(self, weights: Array, moves: list[Array] | None = None) -> Array:
        """Sum weight × rate in each year, as weightings × years.

        Args:
            weights: Weightings × years × rows.
            moves: For a bootstrap, how far the coefficients of each of `regressions` have moved.
        """
        rate = self.rate
        if moves is not None:
            remaining = iter(moves)
            etas = [part.moved([next(remaining) for _ in part.regressions]) for part in self._parts]
            rate = self._rate_and_chance(etas)[0].reshape(self._shape)
        if self.left_out.all():
            return np.full(weights.shape[:2], np.nan)
        counts = (weights > 0) & ~self.left_out
        return np.asarray(np.where(counts, weights * rate, 0).sum(axis=2))

    def covariance(self, weights: Array) -> Array:
        """Give the covariance of the `totals` under these weights, laid end to end."""
        by_grid_row = (weights * ~self.left_out).reshape(len(weights), -1)
        covariances = [
            part.covariance(by_grid_row * slope, self._year_of_row, len(self.years))
            for part, slope in zip(self._parts, self._slopes, strict=True)
        ]
        return np.asarray(np.sum(covariances, axis=0))

    def place_means(self, values: Array) -> Array:
        """Average values, years × rows, over each place's rows, as years × places."""
        weights = self._weights_within_places()
        means = self.reference.by_place(np.where(weights > 0, weights * values, 0))
        return np.where(self.reference.by_place(weights[np.newaxis]) > 0, means, np.nan)

    def place_errors(self) -> Array:
        """Give the standard error of each place's mean rate, as years × places."""
        count = len(self.reference.members)
        weights = np.tile(self._weights_within_places(), len(self.years))
        place = np.tile(self.reference.place, len(self.years))
        variances = np.zeros((len(self.years), count))
        # A year at a time, since each place and year has a gradient as long as the model.
        for position in range(len(self.years)):
            in_year = weights * (self._year_of_row == position)
            for part, slope in zip(self._parts, self._slopes, strict=True):
                variances[position] += part.variances(in_year * slope, place, count)
        return np.sqrt(variances)

    def _weights_within_places(self) -> Array:
        """Give each row that counts its share of its place, and the others 0."""
        weights = self.reference.weights * ~self.left_out
        totals = np.bincount(self.reference.place, weights)[self.reference.place]
        return np.asarray(weights / np.where(totals > 0, totals, 1))

    def filled_share(self, weights: Array) -> Array:
        """Give each year's share of the weights, years × rows, that rests on main effects."""
        total = weights.sum(axis=1)
        return np.asarray((weights * self.filled).sum(axis=1) / np.where(total > 0, total, 1))


def _not_in_every_year(rate: Array, weights: Array) -> Mask:
    """Find the rows to leave out so that the most years can be compared over the same rows.

    A vessel seen in one year alone may be left out for the sake of the other years. A year fished
    by its own vessels alone is not worth the rest of the rows, and so gets no total.

    Args:
        rate: Years with catch × rows; NaN where there is no prediction.
        weights: Each row's weight.
    """
    is_known = ~np.isnan(rate)
    if is_known.all():
        return np.zeros(len(weights), dtype=bool)
    # A row that never catches is known in any year, and links none.
    in_both = (is_known * weights * (rate > 0).any(axis=0)) @ is_known.T
    own = in_both.diagonal()
    is_linked = (in_both > 0) & (in_both >= _LINKED_SHARE * own[:, np.newaxis])
    best = np.lexsort([own, is_linked.sum(axis=1)])[-1]
    if not is_linked[best].any():
        return np.ones(len(weights), dtype=bool)
    return np.asarray(~is_known[is_linked[best]].all(axis=0))


def on_log_scale(totals: Array, covariance: Array) -> tuple[Array, Array]:
    """Take the logs of totals, with their covariance by the delta method."""
    inverse = np.divide(1, totals, out=np.zeros_like(totals), where=totals > 0)
    with np.errstate(divide="ignore"):
        return np.log(totals), covariance * np.outer(inverse, inverse)
