"""The models of one fleet in one region, fitted to all its years, and what they say of each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model.catch_rates import CatchRates, CatchSample, fit_rates
from catchgrid.analyses.effdis.model.cell_months import CellMonths, key_of
from catchgrid.analyses.effdis.model.estimate import CellMonthRates, YearEstimate
from catchgrid.analyses.effdis.model.footprint import Footprint
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.harmonise.strata import CatchPart, CatchRecords
from catchgrid_etl.harmonise.sums import sum_by


class PlacedYear(NamedTuple):
    """An estimate, and the footprint row of each of its cell-months."""

    estimate: YearEstimate
    rows: Index


@dataclass(frozen=True)
class FleetModel:
    """All that is known of a fleet before any year is raised.

    Attributes:
        footprint: The cell-months in which it may have fished.
        sample: The records to which the catch models were fitted.
        rates: The catch models, and their rates over the footprint.
        reported: The effort that was reported on each footprint row.
        believed: The part of that which is not doubted.
        unweighed: The part whose catch is unknown or implausible.
        effortless_kg: The catch that was filed on each row without usable effort.
        parts: The species and school type of each column of catch.
        to_species: The matrix, parts × species, that sums those columns.
    """

    footprint: Footprint
    sample: CatchSample
    rates: CatchRates
    reported: Array
    believed: Array
    unweighed: Array
    effortless_kg: Array
    parts: tuple[CatchPart, ...]
    to_species: Array

    @classmethod
    def fit(
        cls, pieces: CatchRecords, cells: pd.DataFrame, settings: EffdisSettings
    ) -> "FleetModel":
        """Fit the catch models to a fleet's pieces, which lie in `cells`."""
        raked = settings.method == "raked"
        footprint = Footprint.of(pieces, cells, settings.footprint_years if raked else 0)
        pieces = pieces.take(np.isin(pieces.column("year"), footprint.years))
        row = footprint.locate(pieces)
        size = len(footprint)
        effort = pieces.column("effort")
        usable = pieces.with_catch_rate()
        sample = CatchSample.of(pieces.take(usable), row[usable])
        return cls(
            footprint,
            sample,
            fit_rates(footprint, sample, settings.engine, per_effort=raked),
            reported=sum_by(row, effort, size),
            believed=sum_by(row, np.where(pieces.column("implied_by") == "", effort, 0), size),
            unweighed=sum_by(row, np.where(pieces.column("catch_known"), 0, effort), size),
            effortless_kg=sum_by(row, np.where(effort == 0, pieces.kg.sum(axis=1), 0), size),
            parts=pieces.parts,
            to_species=pieces.to_species,
        )

    @property
    def caught_parts(self) -> Index:
        """The positions of the species and school types that the fleet has ever reported."""
        return np.flatnonzero(self.sample.kg.any(axis=0))

    def place(
        self, estimate: YearEstimate, year_rows: slice, modelled: Array, raised: Array
    ) -> PlacedYear:
        """Give the estimate those of its year's rows that have effort. The arrays have them all."""
        has_effort = (raised > 0) | (self.reported[year_rows] > 0)
        rows = int(year_rows.start) + np.flatnonzero(has_effort)
        estimate.cells = CellMonths(
            key=key_of(self.footprint.cell_id[rows], self.footprint.month[rows]),
            reported=self.reported[rows],
            modelled=modelled[has_effort],
            raised=raised[has_effort],
        )
        return PlacedYear(estimate, rows)

    def add_catches(self, years: Sequence[PlacedYear], rate: Array, probability: Array) -> None:
        """Give each estimate its rows of two arrays of footprint rows × parts."""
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
                probability=probability[rows][:, caught].astype(np.float32),
                rate=rate[rows][:, caught].astype(np.float32),
                se_log=se_log[start : start + len(rows)].astype(np.float32),
            )
            start += len(rows)
