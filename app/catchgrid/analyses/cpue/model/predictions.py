"""Predict catch rates over places and years, and total them with a covariance.

In each place and year, with η the linear predictor of a part,

    rate = P × max(exp(η_catch + σ²/2) - c, 0),    P = expit(η_presence)

where σ² and c apply only to the lognormal, and P is 1 without a presence part. Errors come from
the delta method, with the two parts taken to be independent.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from catchgrid.analyses.cpue.model.limits import eta_at_limits
from catchgrid.analyses.cpue.model.regressions import CpueFit, Part, Recipe, fit_part
from catchgrid.analyses.cpue.model.terms import (
    columns_in,
    columns_of,
    has_fitted_levels,
    main_effects,
    term_label,
)
from catchgrid.analyses.shared.index_series import year_span
from catchgrid.gam.refits import ModelOnRows
from catchgrid_etl.arrays import Array, Index, Mask


class RateSurface:
    """The expected catch rate in some places, in every year of a fit.

    A place is a row with some of the model's columns: a cell, a stratum or a record. Terms in
    columns that it lacks are held at their mean effect.

    Attributes:
        years: Every year from the fit's first to its last.
        rate: Catch per unit of effort, years × places; NaN where it cannot be predicted.
        se_log: The standard error of its log, years × places.
        chance: The chance of any catch, years × places.
        filled: Where main effects stood in for an interaction without data, years × places.
        unknown: For each place, whether it can be predicted in no year that has catch.
    """

    def __init__(self, fit: CpueFit, places: pd.DataFrame) -> None:
        self.years = year_span(fit.records)
        shape = (len(self.years), len(places))
        # The grid has a row for each year and place, year by year.
        self._year_of_row = np.repeat(np.arange(len(self.years)), len(places))
        grid = places.iloc[np.tile(np.arange(len(places)), len(self.years))]
        grid = grid.reset_index(drop=True)
        grid["year"] = self.years[self._year_of_row]
        catch = _PartOnGrid(fit.catch, fit.recipe, grid)
        presence = _PartOnGrid(fit.presence, fit.recipe, grid) if fit.presence else None

        half_variance = catch.scale / 2 if fit.catch.family == "gaussian" else 0
        mean = np.exp(catch.eta + half_variance)
        rate_if_caught = np.maximum(mean - fit.recipe.added_rate, 0)
        chance = expit(presence.eta) if presence else np.ones(len(grid))
        # Where nothing is ever caught the catch part has no prediction, and needs none.
        rate = np.where(chance == 0, 0, chance * rate_if_caught)

        self._catch = catch
        self._presence = presence
        # The derivatives of the rate by each part's linear predictor.
        self._catch_slope = np.nan_to_num(chance * mean * (rate_if_caught > 0))
        self._presence_slope = np.nan_to_num(rate * (1 - chance))
        variance = (self._catch_slope * catch.error) ** 2
        filled = catch.filled
        if presence:
            variance += (self._presence_slope * presence.error) ** 2
            filled = filled | presence.filled

        with np.errstate(invalid="ignore", divide="ignore"):
            self.se_log = np.where(rate > 0, np.sqrt(variance) / rate, np.nan).reshape(shape)
        self.rate = rate.reshape(shape)
        self.chance = chance.reshape(shape)
        self.filled = filled.reshape(shape)
        year_has_catch = np.isin(self.years, fit.catch.data["year"].unique())
        self.unknown: Mask = np.asarray(np.isnan(self.rate[year_has_catch]).all(axis=0))

    def totals(self, weights: Array) -> tuple[Array, Array]:
        """Sum weight × rate over the places, in each year, under several weightings at once.

        An `unknown` place, such as a zone that a lognormal model never saw, is left out of every
        year alike.

        Args:
            weights: Weightings × years × places.

        Returns:
            The totals, weightings × years, and the covariance of those totals laid end to end.
        """
        weights = weights * ~self.unknown
        totals = np.where(weights > 0, weights * self.rate, 0).sum(axis=2)
        by_grid_row = weights.reshape(len(weights), -1)
        count = len(self.years)
        slopes = by_grid_row * self._catch_slope
        covariance = self._catch.covariance(slopes, self._year_of_row, count)
        if self._presence:
            slopes = by_grid_row * self._presence_slope
            covariance += self._presence.covariance(slopes, self._year_of_row, count)
        return totals, covariance

    def filled_share(self, weights: Array) -> Array:
        """Give each year's share of the weights, years × places, that rests on main effects."""
        total = weights.sum(axis=1)
        return np.asarray((weights * self.filled).sum(axis=1) / np.where(total > 0, total, 1))


def on_log_scale(totals: Array, covariance: Array) -> tuple[Array, Array]:
    """Take the logs of totals, with their covariance by the delta method."""
    inverse = np.divide(1, totals, out=np.zeros_like(totals), where=totals > 0)
    with np.errstate(divide="ignore"):
        return np.log(totals), covariance * np.outer(inverse, inverse)


def typical(values: "pd.Series[float]") -> Any:
    """Choose a value that occurs: the median of numbers, the commonest of anything else."""
    if pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values):
        return values.quantile(0.5, interpolation="lower")
    return values.mode().iloc[0]


@dataclass(frozen=True)
class _PredictedRows:
    """The rows of a grid that one model predicts.

    Attributes:
        rows: The model laid over them.
        grid_row: The position of each in the grid; -1 for one that proved not to be estimable.
        shift: What is added to each one's row of the model matrix, to hold terms at their mean.
    """

    rows: ModelOnRows
    grid_row: Index
    shift: Array


class _PartOnGrid:
    """One part's linear predictor over a grid. Each array has an entry for each grid row.

    Attributes:
        eta: The linear predictor; NaN where it cannot be predicted.
        error: Its standard error.
        scale: The scale of the model that predicted it, which for the lognormal is σ².
        filled: Whether a second model, of main effects alone, had to predict it.
    """

    def __init__(self, part: Part, recipe: Recipe, grid: pd.DataFrame) -> None:
        self.eta = np.full(len(grid), np.nan)
        self.error = np.zeros(len(grid))
        self.scale = np.zeros(len(grid))
        self._predicted: list[_PredictedRows] = []
        self._predict_rest(part, grid)

        in_fitted_year = grid["year"].isin(part.data["year"].unique()).to_numpy()
        is_missing = np.isnan(self.eta) & in_fitted_year
        simpler = main_effects(part.terms)
        if is_missing.any() and set(simpler) != set(part.terms):
            self._predict_rest(fit_part(part.name, part.family, simpler, part.data, recipe), grid)
        self.filled: Mask = is_missing & ~np.isnan(self.eta)

    def _predict_rest(self, part: Part, grid: pd.DataFrame) -> None:
        """Predict those rows that have no prediction yet, as far as this part can."""
        self.eta = np.where(np.isnan(self.eta), eta_at_limits(part.limits, grid), self.eta)
        if part.model is None:
            return
        held = [name for name in columns_in(part.terms) if name not in grid]
        new = grid.assign(**{name: typical(part.data[name]) for name in held})
        wanted = np.flatnonzero(np.isnan(self.eta) & has_fitted_levels(part.terms, part.data, new))
        if not len(wanted):
            return
        rows = ModelOnRows(part.model, new.iloc[wanted])
        # A term that has only held columns is moved from its typical value to its mean effect.
        held_terms = [term_label(term) for term in part.terms if set(columns_of(term)) <= set(held)]
        to_mean = _mean_row_less(part, new.iloc[wanted[:1]])
        shift = rows.all_columns(to_mean * rows.columns_of(held_terms))

        estimable = rows.estimable
        self.eta[wanted[estimable]] = rows.eta[estimable] + shift @ rows.coefficients
        self.error[wanted[estimable]] = rows.errors(shift)[estimable]
        self.scale[wanted] = part.model.scale
        self._predicted.append(_PredictedRows(rows, np.where(estimable, wanted, -1), shift))

    def covariance(self, slopes: Array, year_of_row: Index, year_count: int) -> Array:
        """Work out this part's share of the covariance of yearly totals.

        Args:
            slopes: Weightings × grid rows: the derivative of a total by each row's predictor.
            year_of_row: The position of each grid row's year.
            year_count: How many years there are.
        """
        size = len(slopes) * year_count
        covariance = np.zeros((size, size))
        for predicted in self._predicted:
            years = year_of_row[predicted.grid_row]
            own_slopes = np.where(predicted.grid_row >= 0, slopes[:, predicted.grid_row], 0)
            # For each weighting, the derivatives of its totals by the coefficients.
            gradients = []
            for slope in own_slopes:
                unshifted = predicted.rows.sums(slope, years, year_count)
                shifts = np.outer(np.bincount(years, slope, year_count), predicted.shift)
                gradients.append(unshifted + shifts)
            covariance += predicted.rows.covariance(np.vstack(gradients))
        return covariance


def _mean_row_less(part: Part, one_row: pd.DataFrame) -> Array:
    """Take one new row of the model matrix from the mean row of the fitted records."""
    assert part.model is not None
    fitted = part.data[one_row.columns.intersection(part.data.columns)]
    rows = ModelOnRows(part.model, pd.concat([fitted, one_row]))
    weights = np.append(np.full(len(fitted), 1 / len(fitted)), -1)
    in_one_group = np.zeros(len(weights), int)
    return np.asarray(rows.fitted_columns(rows.sums(weights, in_one_group, 1))[0])
