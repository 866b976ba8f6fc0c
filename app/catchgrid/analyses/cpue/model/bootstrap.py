"""Errors of the year-effect index from resampling records or whole vessels."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model import terms as tm
from catchgrid.analyses.cpue.model.regressions import Fit, Part
from catchgrid.analyses.cpue.model.year_index import (
    anchor_year,
    delta_log,
    year_effects,
    zero_shares,
)
from catchgrid.analyses.shared.columns import CATCH
from catchgrid.analyses.shared.index_series import Series
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.refits import Refitter
from catchgrid.parallel import Map
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.errors import InputError

_BATCH = 50
_FEWEST_USABLE = 20


def in_turn(function: Callable[[Any], Any], items: Iterable[Any], label: str) -> list[Any]:
    return [function(item) for item in items]


@dataclass(frozen=True)
class Bootstrap:
    series: Series
    asked: int
    usable: int
    units: int


class _ResampledPart:
    def __init__(self, part: Part, records: pd.DataFrame, years: Index) -> None:
        self.effects = year_effects(part, years)
        self.rows = records.index.get_indexer(part.data.index)
        self.year = part.data["year"].to_numpy(dtype=int) - years[0]
        self.known = np.isfinite(self.effects.values)
        self.refitter = Refitter(part.model, part.data) if part.model and self.known.any() else None
        self.caught = part.data[CATCH].to_numpy() > 0
        self.factors = [
            Columns(part.data).distinct(tm.factors_of(term, part.data)).index
            for term in part.terms
            if part.family == "gamma" and tm.is_all_factors(term, part.data)
        ]
        if self.refitter:
            sums = self.effects.sums[self.known]
            # The level is arbitrary, and unstable when the reference record is not drawn.
            self.contrasts = (
                sums - sums[np.bincount(self.year, None, len(years))[self.known].argmax()]
            )

    def values(self, counts: Array) -> Array:
        values, weights = self.effects.values.copy(), counts[self.rows]
        for level in self.factors:  # gamma has no optimum with a level that drew only zeros
            weights = weights * (np.bincount(level, weights * self.caught) > 0)[level]
        if self.refitter:
            changes = self.refitter.changes(weights, self.contrasts)
            values[self.known] += np.nan if changes is None else changes
            values[self.known & (np.bincount(self.year, weights, len(values)) == 0)] = np.nan
        return values


class Resampler:
    def __init__(self, fit: Fit, years: Index, units: Index, base_year: int | None) -> None:
        self.years, self.units, self.keeps_zeros = years, units, not fit.recipe.drops_zeros
        self.records = fit.records[["year", CATCH]]
        self.parts = [_ResampledPart(part, fit.records, years) for part in fit.parts]
        self.anchor = anchor_year(self.parts[-1].effects.values, years, base_year)

    def __call__(self, seeds: list[np.random.SeedSequence]) -> list[Array]:
        return [self._replicate(np.random.default_rng(seed)) for seed in seeds]

    def _replicate(self, generator: np.random.Generator) -> Array:
        size = int(self.units.max()) + 1
        drawn = np.bincount(generator.integers(size, size=size), minlength=size)
        return self.log_index(drawn[self.units].astype(float))

    def log_index(self, counts: Array) -> Array:
        """Up to a constant, with each record taken `counts` times."""
        effects = [part.values(counts) for part in self.parts]
        shares = zero_shares(self.records, self.years, counts)
        if len(effects) == 2:
            return delta_log(effects[0], effects[1], shares, self.anchor)
        return np.where(shares == 1, np.nan, effects[0]) if self.keeps_zeros else effects[0]


def bootstrap(
    fit: Fit,
    series: Series,
    replicates: int,
    by: str = "record",
    seed: int = 0,
    base_year: int | None = None,
    mapper: Map = in_turn,
) -> Bootstrap:
    """`series` with the covariance of the replicates in which all of its years have an estimate.

    Terms, smoothing parameters and the family's shape are held at their fitted values.
    """
    records = fit.records
    units = pd.factorize(records["vessel"])[0] if by == "vessel" else np.arange(len(records))
    if units.max() < 1:
        raise InputError('bootstrap_by = "vessel" needs at least two vessels; use "record"')
    seeds = np.random.SeedSequence(seed).spawn(replicates)
    batches = [seeds[start : start + _BATCH] for start in range(0, replicates, _BATCH)]
    resampler = Resampler(fit, series.years, units, base_year)
    logs = np.concatenate(mapper(resampler, batches, "bootstrap"))[:, series.known]
    logs = logs[np.isfinite(logs).all(axis=1)]
    if len(logs) < _FEWEST_USABLE:
        raise InputError(
            f"only {len(logs)} of {replicates} bootstrap replicates could estimate every year; "
            "leave out the thinnest years, or set bootstrap = 0"
        )
    covariance = np.zeros_like(series.covariance)
    count = int(units.max()) + 1
    # Resampling n units gives (n - 1) / n of the variance, which matters for a few vessels.
    spread = np.cov(logs, rowvar=False) * count / (count - 1)
    covariance[np.ix_(series.known, series.known)] = spread
    return Bootstrap(replace(series, covariance=covariance), replicates, len(logs), count)
