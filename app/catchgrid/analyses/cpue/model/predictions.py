"""Catch rates predicted over places and years, and their weighted totals with covariance."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from catchgrid.analyses.cpue.model import terms as tm
from catchgrid.analyses.cpue.model.regressions import Fit, Part, Recipe, fit_part
from catchgrid.analyses.shared.index_series import year_span
from catchgrid.gam.refits import ModelOnRows
from catchgrid_etl.arrays import Array, Index, Mask


@dataclass(frozen=True)
class _Piece:
    """The grid rows `at` that one model predicts; `shift` is added to each row of its matrix."""

    rows: ModelOnRows
    at: Index
    shift: Array


class _Prediction:
    """A part's linear predictor over a grid, with the terms that the grid lacks at their mean.

    Rows that an interaction leaves without data are `filled` from the main effects.
    """

    def __init__(self, part: Part, recipe: Recipe, grid: pd.DataFrame) -> None:
        self.eta, self.pieces = np.full(len(grid), np.nan), list[_Piece]()
        self.error, self.scale = np.zeros(len(grid)), np.zeros(len(grid))
        self._add(part, grid)
        unknown = np.isnan(self.eta) & grid["year"].isin(part.data["year"].unique()).to_numpy()
        mains = tm.main_effects(part.terms)
        if unknown.any() and set(mains) != set(part.terms):
            self._add(fit_part(part.name, part.family, mains, part.data, recipe), grid)
        self.filled: Mask = unknown & ~np.isnan(self.eta)

    def _add(self, part: Part, grid: pd.DataFrame) -> None:
        held = [name for name in tm.columns_in(part.terms) if name not in grid]
        new = (
            grid.assign(**{name: typical(part.data[name]) for name in held})
            if len(part.data)
            else grid
        )
        limits = part.limit_at(grid)
        self.eta = np.where(np.isnan(self.eta), limits, self.eta)
        if part.model is None:
            return
        at = np.flatnonzero(np.isnan(self.eta) & tm.seen_in(part.terms, part.data, new))
        if not len(at):
            return
        rows = ModelOnRows(part.model, new.iloc[at])
        averaged = [tm.label(t) for t in part.terms if set(tm.columns_of(t)) <= set(held)]
        both = ModelOnRows(
            part.model,
            pd.concat([part.data[new.columns.intersection(part.data.columns)], new.iloc[at[:1]]]),
        )
        weights = np.append(np.full(len(part.data), 1 / len(part.data)), -1)
        difference = both.fitted_columns(both.sums(weights, np.zeros(len(weights), int), 1))[0]
        shift = rows.all_columns(difference * rows.columns_of(averaged))
        known = rows.estimable
        self.eta[at[known]] = rows.eta[known] + shift @ rows.coefficients
        self.error[at[known]] = rows.errors(shift)[known]
        self.scale[at] = part.model.scale
        self.pieces.append(_Piece(rows, np.where(known, at, -1), shift))

    def covariance(self, slopes: Array, groups: Index, count: int) -> Array:
        """Of totals whose derivative by each row's predictor is `slopes`, a row for each total."""
        total = np.zeros((len(slopes) * count,) * 2)
        for piece in self.pieces:
            sums = []
            for slope in slopes[:, piece.at] * (piece.at >= 0):
                own = piece.rows.sums(slope, groups[piece.at], count)
                sums.append(
                    own + np.outer(np.bincount(groups[piece.at], slope, count), piece.shift)
                )
            total += piece.rows.covariance(np.vstack(sums))
        return total


def typical(values: "pd.Series[float]") -> Any:
    """A value that occurs: the median of numbers, the commonest of anything else."""
    if pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values):
        return values.quantile(0.5, interpolation="lower")
    return values.mode().iloc[0]


class Surface:
    """The expected catch rate in each of `places` in each year; arrays are years × places."""

    def __init__(self, fit: Fit, places: pd.DataFrame) -> None:
        self.years = year_span(fit.records)
        shape = len(self.years), len(places)
        self._year = np.repeat(np.arange(shape[0]), shape[1])
        grid = places.iloc[np.tile(np.arange(shape[1]), shape[0])].reset_index(drop=True)
        grid["year"] = self.years[self._year]
        self._catch = catch = _Prediction(fit.catch, fit.recipe, grid)
        self._presence = _Prediction(fit.presence, fit.recipe, grid) if fit.presence else None

        mean = np.exp(catch.eta + (catch.scale / 2 if fit.catch.family == "gaussian" else 0))
        positive = np.maximum(mean - fit.recipe.added_rate, 0)
        chance = expit(self._presence.eta) if self._presence else np.ones(len(grid))
        rate = np.where(chance == 0, 0, chance * positive)
        self._catch_slope = np.nan_to_num(chance * mean * (positive > 0))
        self._presence_slope = np.nan_to_num(rate * (1 - chance))
        variance = (self._catch_slope * catch.error) ** 2
        filled = catch.filled
        if self._presence:
            variance += (self._presence_slope * self._presence.error) ** 2
            filled = filled | self._presence.filled
        with np.errstate(invalid="ignore", divide="ignore"):
            self.se_log = np.where(rate > 0, np.sqrt(variance) / rate, np.nan).reshape(shape)
        self.rate, self.chance = rate.reshape(shape), chance.reshape(shape)
        self.filled = filled.reshape(shape)
        # Left out of every year alike, as a zone that a lognormal model never saw must be.
        caught = np.isin(self.years, fit.catch.data["year"].unique())
        self.unknown: Mask = np.asarray(np.isnan(self.rate[caught]).all(axis=0))

    def totals(self, weights: Array) -> tuple[Array, Array]:
        """Σ weight × rate for each of several years × places weightings, and their covariance."""
        weights = weights * ~self.unknown
        totals = np.where(weights > 0, weights * self.rate, 0).sum(axis=2)
        flat, count = weights.reshape(len(weights), -1), len(self.years)
        covariance = self._catch.covariance(flat * self._catch_slope, self._year, count)
        if self._presence:
            covariance += self._presence.covariance(flat * self._presence_slope, self._year, count)
        return totals, covariance

    def filled_share(self, weights: Array) -> Array:
        """Each year's share of the weight that rests on main effects alone."""
        total = weights.sum(axis=1)
        return np.asarray((weights * self.filled).sum(axis=1) / np.where(total > 0, total, 1))


def on_log_scale(totals: Array, covariance: Array) -> tuple[Array, Array]:
    inverse = np.divide(1, totals, out=np.zeros_like(totals), where=totals > 0)
    with np.errstate(divide="ignore"):
        return np.log(totals), covariance * np.outer(inverse, inverse)
