"""One fleet in one region, from its pieces to its years' estimates: the unit of parallel work."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model import tuning
from catchgrid.analyses.effdis.model.estimate import YearEstimate
from catchgrid.analyses.effdis.model.fleet_model import FleetModel
from catchgrid.analyses.effdis.raising import beare2015, raked
from catchgrid.analyses.effdis.raising.model_findings import model_findings, modelling_failed
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.harmonise.fleet_findings import FleetFinding
from catchgrid_etl.harmonise.strata import CatchRecords, Fleet


@dataclass(frozen=True)
class FleetTask:
    """All that a worker needs to raise one fleet.

    Attributes:
        pieces: Its Task II, of all years.
        task1_kg: Its Task I catch by species, for each year that has any.
        cells: The cells of its pieces, by id.
        allowed: The ids of the cells in which effort may be added; None for any.
    """

    fleet: Fleet
    pieces: CatchRecords
    task1_kg: dict[int, Array]
    cells: pd.DataFrame
    allowed: Index | None
    settings: EffdisSettings


@dataclass(frozen=True)
class FleetResult:
    """The years asked for: those that its own models finished, and those still as filed."""

    finished: list[YearEstimate]
    to_borrow: list[YearEstimate]
    findings: list[FleetFinding]

    @property
    def years(self) -> list[YearEstimate]:
        return self.finished + self.to_borrow


def raise_fleet(task: FleetTask) -> FleetResult:
    """Raise each year that the fleet's own Task II can, and set the others aside for borrowing."""
    years = as_filed(task)
    finished: list[YearEstimate] = []
    findings: list[FleetFinding] = []
    has_catch_rate = task.pieces.kg[task.pieces.with_catch_rate()].any()
    if has_catch_rate and _asked_for(years, task.settings):
        try:
            findings = _raise_by_models(task, years)
            finished = _well_founded(years, task.pieces)
        except Exception as error:  # one flag's trouble must not stop the others
            findings = [modelling_failed(task.fleet, [year.year for year in years], error)]

    to_borrow = []
    if len(finished) < len(years):
        # The models may have changed these years' estimates, so they start afresh.
        finished_years = {estimate.year for estimate in finished}
        to_borrow = [estimate for estimate in as_filed(task) if estimate.year not in finished_years]
    years_with_effort = {estimate.year for estimate in years}
    for year, task1_kg in task.task1_kg.items():
        if year not in years_with_effort:
            to_borrow.append(YearEstimate(task.fleet, year, task1_kg, np.zeros(len(task1_kg))))
    return FleetResult(
        _asked_for(finished, task.settings), _asked_for(to_borrow, task.settings), findings
    )


def as_filed(task: FleetTask) -> list[YearEstimate]:
    """Start an estimate for each year that has reported effort, in order."""
    pieces = task.pieces.take(task.pieces.column("effort") > 0)
    no_catch = np.zeros(len(pieces.species))
    return [
        YearEstimate.as_filed(task.fleet, year, task.task1_kg.get(year, no_catch), year_pieces)
        for (year,), year_pieces in sorted(pieces.split(["year"]).items())
    ]


def _asked_for(years: list[YearEstimate], settings: EffdisSettings) -> list[YearEstimate]:
    return [estimate for estimate in years if settings.wants_year(estimate.year)]


def _raise_by_models(task: FleetTask, years: list[YearEstimate]) -> list[FleetFinding]:
    """Fit the fleet's models and fill in the estimates; return what there is to say of the fits."""
    model = FleetModel.fit(task.pieces, task.cells, task.settings)
    effort_fit = None
    if task.settings.method == "beare2015":
        effort_fit = beare2015.raise_years(model, years, task.settings)
    else:
        cell_ids = model.footprint.cells.index
        allowed = cell_ids.isin(cell_ids if task.allowed is None else task.allowed)
        raked.raise_years(model, years, allowed, task.settings)
    if not all(np.isfinite(estimate.raised) for estimate in years):
        raise ArithmeticError("the raised effort is not finite")
    return model_findings(task.fleet, model, effort_fit, years, task.pieces.species)


def _well_founded(years: list[YearEstimate], pieces: CatchRecords) -> list[YearEstimate]:
    """Keep the years whose raising can stand.

    A handful of strata says less about the rest of a large catch than other fleet-years do.
    """
    strata_by_year = pieces.rows[pieces.with_catch_rate()].groupby("year")["record"].nunique()
    kept = []
    for estimate in years:
        # A year with no known catch has its rate from the fleet's other years, so theirs count.
        strata = strata_by_year.get(estimate.year, strata_by_year.sum())
        few_strata = strata < tuning.FEWEST_OWN_STRATA
        least_coverage = tuning.LEAST_COVERAGE_OF_FEW if few_strata else tuning.LEAST_COVERAGE
        barely_covered = estimate.task2_kg.sum() < least_coverage * estimate.task1_kg.sum()
        not_raised = estimate.basis == "reported" and estimate.missing_kg > 0
        if estimate.basis == "unassigned" or not (barely_covered or not_raised):
            kept.append(estimate)
    return kept
