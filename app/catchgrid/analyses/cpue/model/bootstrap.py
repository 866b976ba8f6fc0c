"""Take the errors of an index from resampling records, or whole vessels, trips or the like.

A replicate draws as many units as there are, with replacement, and refits the coefficients with
each record weighted by how often its unit was drawn. The terms, smoothing parameters and the
family's shape stay as fitted. Vignaux (1994) resampled tows to get a delta model's errors.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.regressions import CpueFit, Part
from catchgrid.analyses.cpue.model.roles import is_trip
from catchgrid.analyses.cpue.model.terms import factors_of, is_all_factors, term_label
from catchgrid.analyses.cpue.model.weighting import STANDARDISED, Estimator
from catchgrid.analyses.cpue.model.year_index import year_effects
from catchgrid.analyses.shared.columns import CATCH, is_caught
from catchgrid.analyses.shared.index_series import Series, year_span
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.refits import Refitter, luck_moves
from catchgrid.parallel import Map, in_turn
from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.errors import InputError

# Replicates in one task for a worker. Each has its own seed, so this changes no number.
_BATCH_REPLICATES = 50
# With fewer replicates than this a standard error is a guess. A judgement.
_FEWEST_USABLE = 20


@dataclass(frozen=True)
class Bootstrap:
    """What resampling gave.

    Attributes:
        series: Each series by name, with the covariance of the usable replicates.
        asked: How many replicates were drawn.
        usable: How many of them could estimate every year that the index has.
        units: How many records, vessels or trips there were to draw from.
        missed_years: The years that some replicate could not estimate.
    """

    series: dict[str, Series]
    asked: int
    usable: int
    units: int
    missed_years: Index


def bootstrap(
    fit: CpueFit,
    estimator: Estimator,
    replicates: int,
    by: str = "record",
    seed: int = 0,
    mapper: Map = in_turn,
) -> Bootstrap:
    """Replace the covariance of an index's series with that of resampled fits.

    Args:
        fit: The fitted model.
        estimator: Its index, whose values are kept.
        replicates: How many to draw.
        by: What to draw: "record", or the name of a column.
        seed: Fixes the draws, however many workers there are.
        mapper: Runs the batches of replicates.
    """
    unit_of_record = units_of(fit.records, by)
    units = int(unit_of_record.max()) + 1
    if units < 2:
        raise InputError(f'bootstrap_by = "{by}" needs at least two {by}s; use "record"')

    seeds = np.random.SeedSequence(seed).spawn(replicates)
    starts = range(0, replicates, _BATCH_REPLICATES)
    batches = [seeds[start : start + _BATCH_REPLICATES] for start in starts]
    resampler = Resampler(fit, estimator, unit_of_record)
    drawn = [logs for batch in mapper(resampler, batches, "bootstrap") for logs in batch]

    series = estimator.series()
    logs = {name: np.array([replicate[name] for replicate in drawn]) for name in series}
    # Replicates × years.
    is_missed = np.any([~np.isfinite(logs[name]) & series[name].known for name in series], axis=0)
    is_usable = ~is_missed.any(axis=1)
    usable = int(is_usable.sum())
    if usable < _FEWEST_USABLE:
        raise InputError(
            f"only {usable} of {replicates} bootstrap replicates by {by} could estimate every "
            "year; leave out the thinnest years, draw smaller units, or set bootstrap = 0"
        )
    resampled = {name: _with_spread(series[name], logs[name][is_usable], units) for name in series}
    missed_years = series[STANDARDISED].years[is_missed.any(axis=0)]
    return Bootstrap(resampled, replicates, usable, units, missed_years)


def units_of(records: pd.DataFrame, by: str) -> Index:
    """Number, from 0, the unit that each record is drawn with: itself, or its level of a column.

    Each vessel may count its trips from 1, so a trip is known by its vessel as well.
    """
    if by == "record":
        return np.arange(len(records))
    if by not in records:
        raise InputError(f'bootstrap_by is "{by}", which the fitted records lack; use "record"')
    columns = ["vessel", by] if is_trip(by) and "vessel" in records else [by]
    return records.groupby(columns, sort=False, dropna=False, observed=True).ngroup().to_numpy()


def _with_spread(series: Series, logs: Array, units: int) -> Series:
    """Give a series the covariance of its replicates' logs, replicates × years."""
    # Resampling n units gives (n - 1) / n of the variance, which matters for a few vessels.
    spread = np.cov(logs[:, series.known], rowvar=False) * units / (units - 1)
    covariance = np.zeros_like(series.covariance)
    covariance[np.ix_(series.known, series.known)] = spread
    return replace(series, covariance=covariance)


class Resampler:
    """Given seeds, makes the log series of a replicate for each. Workers are sent a copy."""

    def __init__(self, fit: CpueFit, estimator: Estimator, unit_of_record: Index) -> None:
        self._estimator = estimator
        self._unit_of_record = unit_of_record
        self._parts = [
            _ResampledPart(part, fit.records, unit_of_record) for part in estimator.regressions
        ]

    def __call__(self, seeds: list[np.random.SeedSequence]) -> list[dict[str, Array]]:
        return [self._replicate(np.random.default_rng(seed)) for seed in seeds]

    def _replicate(self, generator: np.random.Generator) -> dict[str, Array]:
        units = int(self._unit_of_record.max()) + 1
        times_drawn = np.bincount(generator.integers(units, size=units), minlength=units)
        return self.logs(times_drawn[self._unit_of_record].astype(float), generator)

    def logs(self, counts: Array, generator: np.random.Generator) -> dict[str, Array]:
        """Refit each log series, with each record taken `counts` times; NaN in a year missed."""
        refits = [part.refit(counts, generator) for part in self._parts]
        is_missed = np.any([missed for _, missed in refits], axis=0)
        with np.errstate(over="ignore", invalid="ignore"):
            logs = self._estimator.logs([moves for moves, _ in refits], counts)
        return {name: np.where(is_missed, np.nan, log) for name, log in logs.items()}


class _ResampledPart:
    """One regression, ready to be refitted under other weights."""

    def __init__(self, part: Part, records: pd.DataFrame, unit_of_record: Index) -> None:
        data = part.data
        years = year_span(records)
        self._model = part.model
        # These have an entry for each of the part's own records.
        self._record = records.index.get_indexer(data.index)
        self._year = data["year"].to_numpy(dtype=int) - years[0]
        self._caught = np.asarray(is_caught(data[CATCH]))
        # Under a log link, a year that drew only zeros has no finite effect.
        self._needs_catch = part.family not in ("gaussian", "binomial")
        records_by_year = np.bincount(self._year, minlength=len(years))
        self._is_fitted_year = records_by_year > 0
        # For each factor term of a gamma model, each record's level.
        self._levels = []
        if part.family == "gamma":
            for term in part.terms:
                if is_all_factors(term, data):
                    self._levels.append(Columns(data).distinct(factors_of(term, data)).index)
        if part.model is None:
            return

        self._refitter = Refitter(part.model, data, unit_of_record[self._record])
        labels = map(term_label, part.luck)
        self._undrawn_luck = [label for label in labels if not self._refitter.draws(label)]
        # A refit has settled when its years have. They are measured from the fullest, since the
        # level itself is arbitrary, and unstable when the reference record is not drawn.
        effects = year_effects(part, years)
        watched = np.isfinite(effects.values)
        if watched.sum() < 2:
            watched = self._is_fitted_year
        sums = effects.sums[watched]
        self._contrasts = sums - sums[records_by_year[watched].argmax()]

    def refit(self, counts: Array, generator: np.random.Generator) -> tuple[Array, Mask]:
        """Refit with each of all the records taken `counts` times.

        Returns:
            How far the coefficients move, and the years that the refit cannot estimate.
        """
        if self._model is None:
            return np.zeros(0), self._is_fitted_year
        weights = counts[self._record]
        for level in self._levels:  # gamma has no optimum with a level that drew only zeros
            level_has_catch = np.bincount(level, weights * self._caught) > 0
            weights = weights * level_has_catch[level]
        moves = self._refitter.moves(weights, self._contrasts)
        if moves is None:
            return np.zeros(self._contrasts.shape[1]), self._is_fitted_year
        # Drawing records keeps each vessel's luck as it was, so that is drawn from the model.
        for label in self._undrawn_luck:
            moves = moves + luck_moves(self._model, label, generator)
        telling = weights * self._caught if self._needs_catch else weights
        is_drawn = np.bincount(self._year, telling, len(self._is_fitted_year)) > 0
        return moves, self._is_fitted_year & ~is_drawn
