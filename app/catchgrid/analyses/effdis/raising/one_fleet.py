"""One fleet in one region, from its pieces to its years' estimates: the unit of parallel work."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model.estimate import Estimate
from catchgrid.analyses.effdis.model.fleet_model import FleetModel
from catchgrid.analyses.effdis.raising import beare2015 as beare
from catchgrid.analyses.effdis.raising import raked
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.harmonise.strata import Fleet, Note, Records

FEWEST_STRATA = 30
LEAST_COVERAGE, _LEAST_COVERAGE_OF_FEW = 0.01, 0.1


@dataclass(frozen=True)
class FleetTask:
    fleet: Fleet
    pieces: Records
    task1_kg: dict[int, Array]
    cells: pd.DataFrame
    allowed: Index | None  # the cells in which effort may be added
    settings: EffdisSettings


@dataclass(frozen=True)
class FleetResult:
    """`open` holds the years whose missing effort must be borrowed."""

    done: list[Estimate] = field(default_factory=list)
    open: list[Estimate] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def raise_fleet(task: FleetTask) -> FleetResult:
    years, notes = as_filed(task), []
    done: list[Estimate] = []
    usable = task.pieces.column("catch_known") & (task.pieces.column("effort") > 0)
    if task.pieces.kg[usable].any() and any(task.settings.wants_year(e.year) for e in years):
        try:
            notes = _model(task, years)
            strata = task.pieces.rows[usable].groupby("year")["record"].nunique()
            done = [e for e in years if not _must_borrow(e, strata.get(e.year, strata.sum()))]
        except Exception as error:  # one flag's trouble must not stop the others
            detail = f"{type(error).__name__}: {error}; its missing effort is borrowed"
            notes = [Note(*task.fleet[:2], None, "modelling", False, detail)]
    finished = {estimate.year for estimate in done}
    rest = [e for e in as_filed(task) if e.year not in finished] if len(done) < len(years) else []
    with_effort = {estimate.year for estimate in years}
    rest += [
        Estimate(task.fleet, year, kg, np.zeros(len(kg)))
        for year, kg in task.task1_kg.items()
        if year not in with_effort
    ]
    done, rest = ([e for e in some if task.settings.wants_year(e.year)] for some in (done, rest))
    return FleetResult(done, rest, notes)


def as_filed(task: FleetTask) -> list[Estimate]:
    pieces = task.pieces.take(task.pieces.column("effort") > 0)
    none = np.zeros(len(pieces.species))
    return [
        Estimate.as_filed(task.fleet, year, task.task1_kg.get(year, none), some)
        for (year,), some in sorted(pieces.split(["year"]).items())
    ]


def _must_borrow(estimate: Estimate, strata: int) -> bool:
    """A handful of strata says less about the rest of a large catch than other fleet-years do."""
    unraised = estimate.basis == "reported" and estimate.missing_kg > 0
    least = _LEAST_COVERAGE_OF_FEW if strata < FEWEST_STRATA else LEAST_COVERAGE
    barely_covered = estimate.task2_kg.sum() < least * estimate.task1_kg.sum()
    return bool(unraised or (barely_covered and not estimate.unassigned_kg))


def _model(task: FleetTask, years: list[Estimate]) -> list[Note]:
    model = FleetModel.fit(task.pieces, task.cells, task.settings)
    if task.settings.method == "beare2015":
        beare.raise_years(model, years, task.settings)
    else:
        ids = model.footprint.cells.index
        allowed = np.ones(len(ids), bool) if task.allowed is None else ids.isin(task.allowed)
        raked.raise_years(model, years, allowed, task.settings)
    if not all(np.isfinite(estimate.raised) for estimate in years):
        raise ArithmeticError("the raised effort is not finite")
    return model.notes(task.fleet, task.pieces) + _share_inside(task, years)


def _share_inside(task: FleetTask, years: list[Estimate]) -> list[Note]:
    raised = [estimate.cells for estimate in years if estimate.basis == "raked"]
    added = sum((cells.raised - cells.reported).sum() for cells in raised)
    if not added > 0:
        return []
    inside = sum((cells.raised - cells.reported) @ (cells.reported > 0) for cells in raised)
    detail = f"{inside / added:.0%} of the added effort is in reported cell-months"
    region = f"{task.fleet.region}: " if task.fleet.region else ""
    return [Note(*task.fleet[:2], None, "share inside", True, region + detail)]
