"""Every fleet of a gear: those with Task II by their own models, then the rest by borrowing."""

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model.estimate import YearEstimate
from catchgrid.analyses.effdis.prepare.pipeline import PreparedTasks
from catchgrid.analyses.effdis.raising.borrowing import borrow_all
from catchgrid.analyses.effdis.raising.doubted_effort import restore_filed_effort
from catchgrid.analyses.effdis.raising.one_fleet import FleetTask, raise_fleet
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid.parallel import Map
from catchgrid_etl.arrays import Array
from catchgrid_etl.harmonise.fleet_findings import FleetFinding
from catchgrid_etl.harmonise.strata import FLEET, Fleet


def raise_ocean(
    prepared: PreparedTasks, settings: EffdisSettings, map_: Map, catdis: pd.DataFrame | None = None
) -> tuple[list[YearEstimate], list[FleetFinding]]:
    """Estimate every fleet and year that the settings ask for.

    `catdis` has the rows of `read_catdis`, if there are any.

    Returns the estimates in order of year and fleet, and the findings about the fleets' models.
    """
    estimates = []
    to_borrow = []
    findings = []
    for result in map_(raise_fleet, fleet_tasks(prepared, settings), "Fleets modelled"):
        estimates += result.years
        to_borrow += result.to_borrow
        findings += result.findings
    if settings.borrow:
        borrowed = borrow_all(to_borrow, prepared, settings, catdis, map_)
        filled = {(estimate.fleet, estimate.year): estimate for estimate in borrowed}
        estimates = [filled.get((each.fleet, each.year), each) for each in estimates]
    else:
        for estimate in to_borrow:
            estimate.leave_unassigned("too little usable Task II, and borrow = false")
    restore_filed_effort(estimates, prepared.pieces)
    return sorted(estimates, key=lambda estimate: (estimate.year, estimate.fleet)), findings


def fleet_tasks(prepared: PreparedTasks, settings: EffdisSettings) -> list[FleetTask]:
    """Make a task of each fleet asked for: the largest first, so no worker is left with it last."""
    pieces = prepared.pieces
    if settings.flags:
        pieces = pieces.take(pieces.rows["flag"].isin(settings.flags))
    pieces_of = {Fleet(*key): own for key, own in pieces.split(FLEET).items()}
    no_pieces = pieces.take(np.zeros(0, int))

    task1_of: dict[Fleet, dict[int, Array]] = {}
    for key, kg in zip(prepared.task1_kg.index, prepared.task1_kg.to_numpy(), strict=True):
        flag, name, region, year = key
        if settings.wants_flag(flag):
            task1_of.setdefault(Fleet(flag, name, region), {})[int(year)] = kg

    tasks = []
    for fleet in sorted({*pieces_of, *task1_of}):
        own = pieces_of.get(fleet, no_pieces)
        cells = prepared.cells.loc[np.unique(own.column("cell_id"))]
        allowed_km2 = prepared.allowed_km2(fleet)
        allowed = None if allowed_km2 is None else allowed_km2.index.to_numpy()
        tasks.append(FleetTask(fleet, own, task1_of.get(fleet, {}), cells, allowed, settings))
    return sorted(tasks, key=lambda task: -len(task.pieces))
