"""The GAMs of one fleet in one region, and what they say of each year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model import effort_prior as prior
from catchgrid.analyses.effdis.model.catch_rates import CatchRates, Sample, fit_rates
from catchgrid.analyses.effdis.model.estimate import Catches, Cells, Estimate
from catchgrid.analyses.effdis.model.fallback_gam import Fit, Fitter
from catchgrid.analyses.effdis.model.footprint import Footprint
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.harmonise.strata import MONTHS, Fleet, Note, Records, ratio, sum_by

DRAWS, _POINTS = 60, 60
_POOLED_STRATA = 10  # the fleet's usual scatter counts as this many of a year's own strata
_UNSEEN_YEAR_SE = 0.3
# Rates are adjusted to the very strata that they are scored on, so new ones scatter more.
_OPTIMISM = 1.4


@dataclass(frozen=True)
class FleetModel:
    """Arrays run over the footprint's rows."""

    footprint: Footprint
    sample: Sample
    rates: CatchRates
    effort_fit: Fit
    expected: prior.Expected
    reported: Array
    unweighed: Array  # reported effort whose catch is unknown or implausible
    effortless_kg: Array  # catch filed without usable effort
    parts: tuple[tuple[str, str], ...]
    to_species: Array

    @classmethod
    def fit(cls, pieces: Records, cells: pd.DataFrame, settings: EffdisSettings) -> "FleetModel":
        raked = settings.method == "raked"
        footprint = Footprint.of(pieces, cells, settings.footprint_years if raked else 0)
        pieces = pieces.take(np.isin(pieces.column("year"), footprint.years))
        row, size = footprint.locate(pieces), len(footprint)
        effort, known = pieces.column("effort"), pieces.column("catch_known")
        usable = known & (effort > 0)
        sample = Sample.of(pieces.take(usable), row[usable])
        reported = sum_by(row, effort, size)
        if raked:
            expected, fit = prior.expected_effort(footprint, reported, settings.engine)
        else:
            seen = reported > 0
            fitter = Fitter(footprint.frame[seen], settings.engine)
            fit = fitter.fit(reported[seen], "quasipoisson", np.ones(seen.sum()))
            expected = prior.Expected(*[fit.predict(footprint.frame) * seen] * 2)
        rates = fit_rates(footprint, sample, settings.engine, per_effort=raked)
        unweighed = sum_by(row, effort * ~known, size)
        effortless_kg = sum_by(row, pieces.kg.sum(axis=1) * (effort == 0), size)
        filed = (reported, unweighed, effortless_kg, pieces.parts, pieces.to_species)
        return cls(footprint, sample, rates, fit, expected, *filed)

    @property
    def caught(self) -> Index:
        """The species and school types that the fleet has ever reported."""
        return np.flatnonzero(self.sample.kg.any(axis=0))

    def scatter(self) -> Array:
        """For each year, the sampling variance of the logarithm of its observed catch rate."""
        sample, size = self.sample, len(self.footprint.years)
        year = self.footprint.year[sample.row]
        fitted = self.rates.rate[sample.row].sum(axis=1) * sample.effort
        squares = (sample.kg.sum(axis=1) - fitted) ** 2
        strata = np.bincount(year, minlength=size)
        usual = float(ratio(squares.sum(), fitted @ fitted)) if len(year) > _POOLED_STRATA else 1.0
        own, pooled = sum_by(year, squares, size), usual * sum_by(year, fitted**2, size)
        blend = (strata * own + _POOLED_STRATA * pooled) / (strata + _POOLED_STRATA)
        return ratio(_OPTIMISM**2 * blend, sum_by(year, fitted, size) ** 2, _UNSEEN_YEAR_SE**2)

    def log_rate_draws(self, patterns: list[tuple[Index, Array]], seed: int) -> Array:
        """Posterior draws of the log of the mean rate over each pattern of rows and their effort.

        Only differences between draws have a meaning. A systematic sample stands for each pattern.
        """
        steps = (np.arange(_POINTS) + 0.5) / _POINTS
        rows = np.concatenate(
            [at[np.searchsorted(np.cumsum(e) / e.sum(), steps)] for at, e in patterns]
        )
        frame, total = self.footprint.frame.iloc[rows], np.full((DRAWS, len(rows)), 1e-300)
        for part in self.caught:
            drawn = self.rates.presence[part].draws(frame, DRAWS, seed + 2 * part)
            drawn = drawn * self.rates.positive[part].draws(frame, DRAWS, seed + 2 * part + 1)
            total += drawn * ratio(self.rates.rate[rows, part], drawn.mean(axis=0))
        return np.asarray(np.log(total.reshape(DRAWS, len(patterns), _POINTS).mean(axis=2)))

    def lay(self, estimate: Estimate, rows: slice, raised: Array) -> Index:
        """Give the estimate the cell-months that have effort, and return their footprint rows."""
        kept = (raised > 0) | (self.reported[rows] > 0)
        at = int(rows.start) + np.flatnonzero(kept)
        key = self.footprint.cell_id[at] * MONTHS + self.footprint.month[at] - 1
        estimate.cells = Cells(key, self.reported[at], self.expected.local[at], raised[kept])
        return at

    def add_catches(self, years: list[tuple[Estimate, Index]], rate: Array) -> None:
        """Give each estimate the catch rates of its footprint rows."""
        if not years or not len(parts := self.caught):
            return
        rows = np.concatenate([at for _, at in years])
        frame = self.footprint.frame.iloc[rows]
        errors = np.column_stack([self.rates.log_error(frame, part) for part in parts])
        tables = (self.rates.probability[rows][:, parts], rate[rows][:, parts], errors)
        ends = np.cumsum([len(at) for _, at in years])
        pieces = zip(*(np.split(table.astype(np.float32), ends) for table in tables), strict=True)
        for (estimate, _), piece in zip(years, pieces, strict=False):
            estimate.catches = Catches(tuple(self.parts[part] for part in parts), *piece)

    def notes(self, fleet: Fleet, pieces: Records) -> list[Note]:
        fits = [("effort model", self.effort_fit)]
        reported = {pieces.parts[part][0] for part in self.caught}
        for part in self.caught:
            name = " ".join(filter(None, pieces.parts[part]))
            fits.append((f"{name} presence model", self.rates.presence[part]))
            fits.append((f"{name} positive catch model", self.rates.positive[part]))
        region = f"{fleet.region}: " if fleet.region else ""
        found = [(name, fit.is_sound, fit.describe()) for name, fit in fits] + [
            (f"{name} presence model", False, "absent from Task II, so its rate falls back to 0")
            for name in pieces.species
            if name not in reported
        ]
        return [Note(*fleet[:2], None, name, ok, region + text) for name, ok, text in found]
