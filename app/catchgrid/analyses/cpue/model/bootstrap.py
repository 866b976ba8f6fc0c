"""Take the errors of the year-effect index from resampling records or whole vessels.

A replicate draws as many units as there are, with replacement, and refits the coefficients with
each record weighted by how often its unit was drawn. The terms, smoothing parameters and the
family's shape stay as fitted. Vignaux (1994) resampled tows to get a delta model's errors.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.regressions import CpueFit, Part
from catchgrid.analyses.cpue.model.terms import factors_of, is_all_factors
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
from catchgrid.parallel import Map, in_turn
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.errors import InputError

# Replicates in one task for a worker. Each has its own seed, so this changes no number.
_BATCH_REPLICATES = 50
# With fewer replicates than this a standard error is a guess. A judgement.
_FEWEST_USABLE = 20


@dataclass(frozen=True)
class Bootstrap:
    """What resampling gave.

    Attributes:
        series: The index, with the covariance of the usable replicates.
        asked: How many replicates were drawn.
        usable: How many of them could estimate every year that the index has.
        units: How many records or vessels there were to draw from.
        missed_years: The years that some replicate could not estimate.
    """

    series: Series
    asked: int
    usable: int
    units: int
    missed_years: Index


def bootstrap(
    fit: CpueFit,
    series: Series,
    replicates: int,
    by: str = "record",
    seed: int = 0,
    base_year: int | None = None,
    mapper: Map = in_turn,
) -> Bootstrap:
    """Replace an index's covariance with that of resampled fits.

    Args:
        fit: The fitted model.
        series: Its year-effect index, whose values are kept.
        replicates: How many to draw.
        by: What to draw: "record" or "vessel".
        seed: Fixes the draws, however many workers there are.
        base_year: The year in which a delta model is anchored, as for the index.
        mapper: Runs the batches of replicates.
    """
    if by == "vessel":
        unit_of_record = pd.factorize(fit.records["vessel"])[0]
    else:
        unit_of_record = np.arange(len(fit.records))
    units = int(unit_of_record.max()) + 1
    if units < 2:
        raise InputError('bootstrap_by = "vessel" needs at least two vessels; use "record"')

    seeds = np.random.SeedSequence(seed).spawn(replicates)
    starts = range(0, replicates, _BATCH_REPLICATES)
    batches = [seeds[start : start + _BATCH_REPLICATES] for start in starts]
    resampler = Resampler(fit, series.years, unit_of_record, base_year)
    logs = np.concatenate(mapper(resampler, batches, "bootstrap"))[:, series.known]
    is_estimated = np.isfinite(logs)
    usable = logs[is_estimated.all(axis=1)]
    if len(usable) < _FEWEST_USABLE:
        raise InputError(
            f"only {len(usable)} of {replicates} bootstrap replicates could estimate every year; "
            "leave out the thinnest years, or set bootstrap = 0"
        )

    # Resampling n units gives (n - 1) / n of the variance, which matters for a few vessels.
    spread = np.cov(usable, rowvar=False) * units / (units - 1)
    covariance = np.zeros_like(series.covariance)
    covariance[np.ix_(series.known, series.known)] = spread
    return Bootstrap(
        replace(series, covariance=covariance),
        asked=replicates,
        usable=len(usable),
        units=units,
        missed_years=series.years[series.known][~is_estimated.all(axis=0)],
    )


class Resampler:
    """Given seeds, makes the log index of a replicate for each. Workers are sent a copy."""

    def __init__(
        self, fit: CpueFit, years: Index, unit_of_record: Index, base_year: int | None
    ) -> None:
        self._years = years
        self._unit_of_record = unit_of_record
        self._records = fit.records[["year", CATCH]]
        self._keeps_zeros = not fit.recipe.drops_zeros
        self._catch = _ResampledPart(fit.catch, fit.records, years)
        self._presence = None
        self._anchor = None
        if fit.presence:
            self._presence = _ResampledPart(fit.presence, fit.records, years)
            self._anchor = anchor_year(self._presence.fitted_effects, years, base_year)

    def __call__(self, seeds: list[np.random.SeedSequence]) -> list[Array]:
        return [self._replicate(np.random.default_rng(seed)) for seed in seeds]

    def _replicate(self, generator: np.random.Generator) -> Array:
        units = int(self._unit_of_record.max()) + 1
        times_drawn = np.bincount(generator.integers(units, size=units), minlength=units)
        return self.log_index(times_drawn[self._unit_of_record].astype(float))

    def log_index(self, counts: Array) -> Array:
        """Refit the log index, up to a constant, with each record taken `counts` times."""
        catch = self._catch.year_effects(counts)
        shares = zero_shares(self._records, self._years, counts)
        if self._presence:
            return delta_log(catch, self._presence.year_effects(counts), shares, self._anchor)
        if self._keeps_zeros:  # a year that drew only zeros has no finite effect
            return np.where(shares == 1, np.nan, catch)
        return catch


class _ResampledPart:
    """One part, ready to be refitted under other weights."""

    def __init__(self, part: Part, records: pd.DataFrame, years: Index) -> None:
        data = part.data
        effects = year_effects(part, years)
        self.fitted_effects = effects.values
        self._known = np.isfinite(effects.values)
        # These three have an entry for each of the part's own records.
        self._record = records.index.get_indexer(data.index)
        self._year = data["year"].to_numpy(dtype=int) - years[0]
        self._caught = data[CATCH].to_numpy() > 0
        # For each factor term of a gamma model, each record's level.
        self._levels = []
        if part.family == "gamma":
            for term in part.terms:
                if is_all_factors(term, data):
                    self._levels.append(Columns(data).distinct(factors_of(term, data)).index)

        self._refitter = None
        if part.model and self._known.any():
            self._refitter = Refitter(part.model, data)
            # Years are measured from the fullest. The level itself is arbitrary, and unstable
            # when the reference record is not drawn.
            sums = effects.sums[self._known]
            fullest = np.bincount(self._year, minlength=len(years))[self._known].argmax()
            self._contrasts = sums - sums[fullest]

    def year_effects(self, counts: Array) -> Array:
        """Refit each year's effect, with each of all the records taken `counts` times."""
        effects = self.fitted_effects.copy()
        if self._refitter is None:
            return effects
        weights = counts[self._record]
        for level in self._levels:  # gamma has no optimum with a level that drew only zeros
            level_has_catch = np.bincount(level, weights * self._caught) > 0
            weights = weights * level_has_catch[level]
        changes = self._refitter.changes(weights, self._contrasts)
        effects[self._known] += np.nan if changes is None else changes
        not_drawn = np.bincount(self._year, weights, len(effects)) == 0
        effects[self._known & not_drawn] = np.nan
        return effects
