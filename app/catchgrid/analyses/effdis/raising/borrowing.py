"""Effort for years that have Task I and too little usable Task II, from the records of others.

    added effort = missing catch / the lenders' catch rate

That fixes the amount. It is then placed by the best evidence of the fleet's grounds (`placing/`).
Whatever was reported stands.

The rate and the places have lenders of their own (`donors.py`), since strata without effort show
where a fleet fished but not what it caught per unit of effort.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model.arithmetic import shares
from catchgrid.analyses.effdis.model.cell_months import CellMonths
from catchgrid.analyses.effdis.model.estimate import CellMonthRates, Loan, YearEstimate
from catchgrid.analyses.effdis.prepare.pipeline import PreparedTasks
from catchgrid.analyses.effdis.raising import borrowing_tuning
from catchgrid.analyses.effdis.raising.calibration import gather, least_effort
from catchgrid.analyses.effdis.raising.donors import Donors
from catchgrid.analyses.effdis.raising.placing.catdis import Catdis
from catchgrid.analyses.effdis.raising.placing.choice import GUESSED_PLACES, Placer
from catchgrid.analyses.effdis.raising.placing.pattern import Pattern
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid.parallel import Map
from catchgrid_etl.arrays import Array
from catchgrid_etl.harmonise.strata import CatchPart
from catchgrid_etl.harmonise.sums import ratio

# About a quarter of a second's work, which is worth sending a worker the donors.
_YEARS_A_BATCH = 150


class _BorrowingBatch(NamedTuple):
    """Some years of one region, each with its fleet's bounds, and all that they borrow from."""

    years: list[tuple[YearEstimate, pd.Series | None]]
    donors: Donors | None
    placer: Placer
    settings: EffdisSettings


def borrow_all(
    estimates: list[YearEstimate],
    prepared: PreparedTasks,
    settings: EffdisSettings,
    catdis_rows: pd.DataFrame | None,
    map_: Map,
) -> list[YearEstimate]:
    """Borrow for each estimate within its region. Every flag may lend, asked for or not.

    Returns the estimates with their borrowed effort. They are copies if workers made them.
    """
    catdis = None
    if catdis_rows is not None and len(catdis_rows):
        catdis = Catdis(catdis_rows, prepared.task1_kg)
    batches = []
    for region in sorted({estimate.fleet.region for estimate in estimates}):
        pieces = prepared.pieces.take(prepared.pieces.column("region") == region)
        donors = Donors.of(pieces) if len(pieces) else None
        placer = Placer(region, prepared, catdis, settings)
        years = [
            (estimate, prepared.allowed_km2(estimate.fleet))
            for estimate in estimates
            if estimate.fleet.region == region
        ]
        for first in range(0, len(years), _YEARS_A_BATCH):
            some_years = years[first : first + _YEARS_A_BATCH]
            batches.append(_BorrowingBatch(some_years, donors, placer, settings))
    return [year for done in map_(_borrow_batch, batches, "Batches borrowed") for year in done]


def _borrow_batch(batch: _BorrowingBatch) -> list[YearEstimate]:
    for estimate, allowed_km2 in batch.years:
        borrow(estimate, batch.donors, batch.placer, allowed_km2, batch.settings)
    return [estimate for estimate, _ in batch.years]


def borrow(
    estimate: YearEstimate,
    donors: Donors | None,
    placer: Placer,
    allowed_km2: pd.Series | None,
    settings: EffdisSettings,
) -> None:
    """Add a year's missing effort to its estimate, or leave its catch unassigned with a reason.

    Args:
        estimate: The year, as filed.
        donors: The fleet-years of its region; None if the region has no Task II.
        placer: What places the effort of its region.
        allowed_km2: The sea area of each cell within the user's bounds; None without bounds.
    """
    if estimate.missing_kg <= 0:
        return
    if donors is None or not donors.rated_strata.any():
        where = estimate.fleet.region or "data"
        estimate.leave_unassigned(
            f"no fleet in the {where} has catch and effort in {settings.effort_unit} to lend"
        )
        return

    rate_lenders = donors.lenders_of_rate(estimate)
    rate, estimate.rate_se_log = donors.lent_rate(rate_lenders, estimate.year)
    rate_from = "its other years" if rate_lenders.own else donors.names(rate_lenders)
    mix = shares(estimate.task1_kg)
    estimate.count_modelled_catch(estimate.unweighed * rate * mix)
    if estimate.missing_kg <= 0:  # the reported effort, at that rate, took the whole of Task I
        estimate.loan = Loan(rate_from)
        return
    if allowed_km2 is not None and allowed_km2.empty:
        estimate.leave_unassigned("the bounds hold no sea of this region")
        return

    place_lenders = donors.lenders_of_places(estimate)
    pattern, estimate.places, places_from = placer.place(
        estimate, donors, place_lenders, allowed_km2
    )
    _add_effort(estimate, pattern, rate, settings.effort_unit)
    _add_catches(estimate, pattern, donors.lent_presence(place_lenders), settings.species)
    estimate.basis = "other_years" if rate_lenders.own else "other_fleets"
    estimate.loan = Loan(rate_from, places_from, placer.catdis_share(estimate))


def _add_effort(estimate: YearEstimate, pattern: Pattern, rate: float, unit: str) -> None:
    """Share the missing effort, whose amount rests on `rate` alone, over the pattern."""
    total = estimate.missing_kg / rate
    least = least_effort(unit, total)
    if estimate.places in GUESSED_PLACES:
        least = max(least, total / borrowing_tuning.MOST_GUESSED_CELL_MONTHS)
    is_reported = np.isin(pattern.keys, estimate.cells.key)
    added = gather(pattern.share * total, kept=is_reported, least=least)
    fished = np.flatnonzero(added)
    borrowed = CellMonths(
        key=pattern.keys[fished],
        reported=np.zeros(len(fished)),
        modelled=pattern.share[fished] * total,
        raised=added[fished],
    )
    estimate.cells = estimate.cells.plus(borrowed)
    estimate.rate = rate


def _add_catches(
    estimate: YearEstimate, pattern: Pattern, presence: Array, species: tuple[str, ...]
) -> None:
    """Share each species' Task I catch over the year's effort, by the pattern's catch rates."""
    cells = estimate.cells
    caught = np.flatnonzero(estimate.task1_kg)
    position = np.minimum(np.searchsorted(pattern.keys, cells.key), len(pattern.keys) - 1)
    # A reported cell-month may be outside the pattern. It takes the pattern's mean rates.
    in_pattern = pattern.keys[position] == cells.key
    mean_rates = pattern.share @ pattern.rates
    rates = np.where(in_pattern[:, None], pattern.rates[position], mean_rates)[:, caught]
    # A species that the pattern lacks follows the effort.
    rates = np.where(rates.any(axis=0), rates, 1.0)
    probability = np.where(presence > 0, np.minimum(presence, 1), 1.0)[caught]

    rates = rates * ratio(estimate.task1_kg[caught], cells.raised @ rates)
    estimate.catches = CellMonthRates(
        parts=tuple(CatchPart(species[position], "") for position in caught),
        probability=np.broadcast_to(probability.astype(np.float32), rates.shape),
        rate=rates.astype(np.float32),
        se_log=np.broadcast_to(np.float32(estimate.rate_se_log), rates.shape),
    )
