"""Every fleet of a gear: those with Task II by their own models, then the rest by borrowing."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model.estimate import Estimate
from catchgrid.analyses.effdis.prepare.pipeline import Prepared
from catchgrid.analyses.effdis.raising.borrowing import borrow
from catchgrid.analyses.effdis.raising.donors import Donors
from catchgrid.analyses.effdis.raising.one_fleet import FleetTask, raise_fleet
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid.parallel import Map
from catchgrid_etl.arrays import Array
from catchgrid_etl.harmonise.strata import FLEET, MONTHS, Fleet, Note


def raise_ocean(
    prepared: Prepared, settings: EffdisSettings, map_: Map
) -> tuple[list[Estimate], list[Note]]:
    results = map_(raise_fleet, fleet_tasks(prepared, settings), "Fleets modelled")
    estimates = [estimate for result in results for estimate in result.done + result.open]
    notes = [note for result in results for note in result.notes]
    gaps = [estimate for result in results for estimate in result.open]
    for region in sorted({estimate.fleet.region for estimate in gaps}):
        pieces = prepared.pieces.take(prepared.pieces.column("region") == region)
        donors = Donors.of(pieces) if settings.borrow and len(pieces) else None
        for estimate in (gap for gap in gaps if gap.fleet.region == region):
            if settings.borrow:
                tonnes = prepared.zones.get((estimate.fleet, estimate.year), {})
                borrow(estimate, donors, tonnes, _allowed(prepared, estimate.fleet), settings)
            else:
                estimate.leave_unassigned("too little usable Task II, and borrow = false")
    if prepared.bounds is not None:
        notes += _beyond_bounds(prepared, estimates)
    return sorted(estimates, key=lambda estimate: (estimate.year, estimate.fleet)), notes


def fleet_tasks(prepared: Prepared, settings: EffdisSettings) -> list[FleetTask]:
    """The largest first, so that no worker is left with it at the end."""
    pieces = prepared.pieces
    if settings.flags:
        pieces = pieces.take(pieces.rows["flag"].isin(settings.flags))
    task1: dict[Fleet, dict[int, Array]] = {}
    for (*key, year), kg in zip(prepared.task1_kg.index, prepared.task1_kg.to_numpy(), strict=True):
        if settings.wants_flag(key[0]):
            task1.setdefault(Fleet(*key), {})[int(year)] = kg
    filed, none = pieces.split(FLEET), pieces.take(np.zeros(0, int))
    tasks = []
    for fleet in sorted({Fleet(*key) for key in filed} | set(task1)):
        own, allowed = filed.get(fleet, none), _allowed(prepared, fleet)
        cells = prepared.cells.loc[np.unique(own.column("cell_id"))]
        ids = None if allowed is None else allowed.index.to_numpy()
        tasks.append(FleetTask(fleet, own, task1.get(fleet, {}), cells, ids, settings))
    return sorted(tasks, key=lambda task: -len(task.pieces))


def _allowed(prepared: Prepared, fleet: Fleet) -> pd.Series | None:
    """The sea area of each cell in the polygons named for the fleet or flag, or else for none."""
    if (bounds := prepared.bounds) is None:
        return None
    for name in (fleet.fleet or fleet.flag, fleet.flag, ""):
        if (mine := bounds["name"] == name).any():
            cells = prepared.cells[prepared.cells.index.isin(bounds["cell_id"][mine])]
            return cells["sea_km2"][cells["region"] == fleet.region].sort_index()
    return None


def _beyond_bounds(prepared: Prepared, estimates: list[Estimate]) -> Iterator[Note]:
    for estimate in (estimate for estimate in estimates if estimate.reported):
        if (allowed := _allowed(prepared, estimate.fleet)) is not None:
            outside = ~np.isin(estimate.cells.key // MONTHS, allowed.index)
            if share := estimate.cells.reported[outside].sum() / estimate.reported:
                detail = f"{share:.1%} of reported effort lies outside the bounds, and stands"
                yield Note(*estimate.fleet[:2], estimate.year, "bounds", False, detail)
