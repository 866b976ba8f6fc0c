"""The models of one fleet in one region, fitted to all its years, and what they say of each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model import tuning
from catchgrid.analyses.effdis.model.catch_rates import CatchRates, CatchSample, fit_rates
from catchgrid.analyses.effdis.model.cell_months import CellMonths, key_of
from catchgrid.analyses.effdis.model.effort_prior import ExpectedEffort, expected_effort
from catchgrid.analyses.effdis.model.estimate import CellMonthRates, YearEstimate
from catchgrid.analyses.effdis.model.fallback_gam import FallbackFit, FallbackFitter
from catchgrid.analyses.effdis.model.footprint import Footprint
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.harmonise.strata import CatchPart, CatchRecords
from catchgrid_etl.harmonise.sums import ratio, sum_by

_NEVER_QUITE_ZERO = 1e-300  # keeps the logarithm of a catch rate of nothing finite


class PlacedYear(NamedTuple):
    """An estimate, and the footprint row of each of its cell-months."""

    estimate: YearEstimate
    rows: Index


class EffortPattern(NamedTuple):
    """Some footprint rows, and an amount of effort on each."""

    rows: Index
    effort: Array


@dataclass(frozen=True)
class FleetModel:
    """All that is known of a fleet before any year is raised.

    Attributes:
        footprint: The cell-months in which it may have fished.
        sample: The records to which the catch models were fitted.
        rates: The catch models, and their rates over the footprint.
        effort_fit: The effort GAM.
        expected: The effort that is expected on each footprint row.
        reported: The effort that was reported on each.
        unweighed: The part of that whose catch is unknown or implausible.
        effortless_kg: The catch that was filed on each row without usable effort.
        parts: The species and school type of each column of catch.
        to_species: The matrix, parts × species, that sums those columns.
    """

    footprint: Footprint
    sample: CatchSample
    rates: CatchRates
    effort_fit: FallbackFit
    expected: ExpectedEffort
    reported: Array
    unweighed: Array
    effortless_kg: Array
    parts: tuple[CatchPart, ...]
    to_species: Array

    @classmethod
    def fit(
        cls, pieces: CatchRecords, cells: pd.DataFrame, settings: EffdisSettings
    ) -> "FleetModel":
        """Fit the effort and catch models to a fleet's pieces, which lie in `cells`."""
        raked = settings.method == "raked"
        footprint = Footprint.of(pieces, cells, settings.footprint_years if raked else 0)
        pieces = pieces.take(np.isin(pieces.column("year"), footprint.years))
        row = footprint.locate(pieces)
        size = len(footprint)
        effort = pieces.column("effort")
        reported = sum_by(row, effort, size)
        fit_effort = expected_effort if raked else _smoothed_effort
        expected, effort_fit = fit_effort(footprint, reported, settings.engine)
        usable = pieces.with_catch_rate()
        sample = CatchSample.of(pieces.take(usable), row[usable])
        return cls(
            footprint,
            sample,
            fit_rates(footprint, sample, settings.engine, per_effort=raked),
            effort_fit,
            expected,
            reported,
            unweighed=sum_by(row, np.where(pieces.column("catch_known"), 0, effort), size),
            effortless_kg=sum_by(row, np.where(effort == 0, pieces.kg.sum(axis=1), 0), size),
            parts=pieces.parts,
            to_species=pieces.to_species,
        )

    @property
    def caught_parts(self) -> Index:
        """The positions of the species and school types that the fleet has ever reported."""
        return np.flatnonzero(self.sample.kg.any(axis=0))

    def sampling_variance(self) -> Array:
        """Estimate, for each year, the variance of the logarithm of its observed catch rate.

        It comes from the scatter of the records about the model: a blend of the year's own and
        the fleet's usual, in which the usual counts for more the fewer records the year has.
        """
        year_count = len(self.footprint.years)
        year = self.footprint.year[self.sample.row]
        fitted_kg = self.rates.rate[self.sample.row].sum(axis=1) * self.sample.effort
        squares = (self.sample.kg.sum(axis=1) - fitted_kg) ** 2
        pooled_strata = tuning.POOLED_SCATTER_STRATA
        # The squared coefficient of variation of a record; 1 if there are too few to tell.
        usual_scatter = 1.0
        if len(year) > pooled_strata:
            usual_scatter = float(ratio(squares.sum(), fitted_kg @ fitted_kg))
        own = sum_by(year, squares, year_count)
        pooled = usual_scatter * sum_by(year, fitted_kg**2, year_count)
        strata = np.bincount(year, minlength=year_count)
        variance_kg2 = (strata * own + pooled_strata * pooled) / (strata + pooled_strata)
        return ratio(
            tuning.SCATTER_OPTIMISM**2 * variance_kg2,
            sum_by(year, fitted_kg, year_count) ** 2,
            otherwise=tuning.UNSEEN_YEAR_SE**2,
        )

    def log_rate_draws(self, patterns: Sequence[EffortPattern], seed: int) -> Array:
        """Draw the log of each pattern's mean catch rate from the GAMs' posterior.

        Returns draws × patterns. Only differences between draws have a meaning.
        """
        rows = np.concatenate([_systematic_sample(pattern) for pattern in patterns])
        frame = self.footprint.frame.iloc[rows]
        total_rate = np.full((tuning.POSTERIOR_DRAWS, len(rows)), _NEVER_QUITE_ZERO)
        for part in self.caught_parts:
            chance = self.rates.presence[part].draws(frame, seed + 2 * part)
            positive = self.rates.positive[part].draws(frame, seed + 2 * part + 1)
            rate = chance * positive
            # The draws are centred on the adjusted rates, so each species has its true weight.
            total_rate += rate * ratio(self.rates.rate[rows, part], rate.mean(axis=0))
        by_pattern = total_rate.reshape(-1, len(patterns), tuning.PATTERN_POINTS)
        return np.asarray(np.log(by_pattern.mean(axis=2)))

    def place(self, estimate: YearEstimate, year_rows: slice, raised: Array) -> PlacedYear:
        """Give the estimate those of its year's rows that have effort. `raised` has them all."""
        has_effort = (raised > 0) | (self.reported[year_rows] > 0)
        rows = int(year_rows.start) + np.flatnonzero(has_effort)
        estimate.cells = CellMonths(
            key=key_of(self.footprint.cell_id[rows], self.footprint.month[rows]),
            reported=self.reported[rows],
            modelled=self.expected.local[rows],
            raised=raised[has_effort],
        )
        return PlacedYear(estimate, rows)

    def add_catches(self, years: Sequence[PlacedYear], rate: Array) -> None:
        """Give each estimate the catch rates of its rows, from `rate`, footprint rows × parts."""
        caught = self.caught_parts
        if not years or not len(caught):
            return
        # One prediction for all the years is much quicker than one for each.
        frame = self.footprint.frame.iloc[np.concatenate([year.rows for year in years])]
        se_log = np.column_stack([self.rates.log_error(frame, part) for part in caught])
        start = 0
        for estimate, rows in years:
            estimate.catches = CellMonthRates(
                parts=tuple(self.parts[part] for part in caught),
                probability=self.rates.probability[rows][:, caught].astype(np.float32),
                rate=rate[rows][:, caught].astype(np.float32),
                se_log=se_log[start : start + len(rows)].astype(np.float32),
            )
            start += len(rows)


def _smoothed_effort(
    footprint: Footprint, reported: Array, engine: str
) -> tuple[ExpectedEffort, FallbackFit]:
    """Model the effort of the reported cell-months alone, as Beare (2015) did."""
    seen = reported > 0
    fitter = FallbackFitter(footprint.frame[seen], engine)
    fit = fitter.fit(reported[seen], "quasipoisson", np.ones(seen.sum()))
    smoothed = fit.predict(footprint.frame) * seen
    return ExpectedEffort(usual=smoothed, local=smoothed), fit


def _systematic_sample(pattern: EffortPattern) -> Index:
    """Pick rows at even steps of cumulative effort, so that their plain mean stands for it."""
    steps = (np.arange(tuning.PATTERN_POINTS) + 0.5) / tuning.PATTERN_POINTS
    cumulative_share = np.cumsum(pattern.effort) / pattern.effort.sum()
    return pattern.rows[np.searchsorted(cumulative_share, steps)]
