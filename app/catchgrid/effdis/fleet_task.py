"""One fleet in one region, from its pieces to its years' estimates: the unit of parallel work."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from catchgrid.effdis import methods
from catchgrid.effdis.estimate import Estimate
from catchgrid.effdis.fleet_model import FleetModel
from catchgrid.effdis.records import Array, Fleet, Index, Note, Records
from catchgrid.effdis.settings import EffdisSettings

FEWEST_STRATA = 30
_LEAST_COVERAGE = 0.1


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
            thin = len(np.unique(task.pieces.column("record")[usable])) < FEWEST_STRATA
            done = [year for year in years if not (thin and _barely_covered(year))]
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


def _barely_covered(estimate: Estimate) -> bool:
    """A handful of strata says less about the rest of a large catch than like fleets do."""
    return bool(estimate.task2_kg.sum() < _LEAST_COVERAGE * estimate.task1_kg.sum())


def _model(task: FleetTask, years: list[Estimate]) -> list[Note]:
    settings, to_species = task.settings, task.pieces.to_species
    model = FleetModel.fit(task.pieces, task.cells, settings)
    notes = model.notes(task.fleet, task.pieces)
    if settings.method == "beare2015":
        methods.beare2015(model, years, to_species, settings)
    else:
        ids = model.footprint.cells.index
        allowed = np.ones(len(ids), bool) if task.allowed is None else ids.isin(task.allowed)
        inside = methods.raked(model, years, to_species, allowed, settings)
        detail = (
            f"{task.fleet.region or 'all seas'}: before raking, {inside:.0%} of missing effort lies "
            f"in reported cell-months ({'estimated' if settings.share_inside is None else 'set'})"
        )
        notes.append(Note(*task.fleet[:2], None, "share inside", True, detail))
    if not all(np.isfinite(estimate.raised) for estimate in years):
        raise ArithmeticError("the raised effort is not finite")
    return notes
