"""Effort for years that have Task I and too little usable Task II, from the records of others.

    added effort = missing catch / the lenders' catch rate

That fixes the amount. It is then placed by a lent pattern of cells and months, which is steered
to the areas that the borrower's Task I names, cut to the user's bounds, and raked towards the
borrower's species. Whatever was reported stands.

The rate and the places have lenders of their own (`donors.py`), since strata without effort show
where a fleet fished but not what it caught per unit of effort.
"""

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model.arithmetic import shares
from catchgrid.analyses.effdis.model.cell_months import CellMonths, cell_of, key_of
from catchgrid.analyses.effdis.model.estimate import CellMonthRates, Loan, YearEstimate
from catchgrid.analyses.effdis.prepare.task1_areas import Task1Box
from catchgrid.analyses.effdis.raising import borrowing_tuning
from catchgrid.analyses.effdis.raising.calibration import gather, least_effort, missing_catch, rake
from catchgrid.analyses.effdis.raising.donors import Donors, LentPattern
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid_etl.arrays import Array
from catchgrid_etl.harmonise.strata import MONTHS, CatchPart
from catchgrid_etl.harmonise.sums import ratio


def borrow(
    estimate: YearEstimate,
    donors: Donors | None,
    tonnes: dict[Task1Box, float],
    allowed_km2: pd.Series | None,
    settings: EffdisSettings,
) -> None:
    """Add a year's missing effort to its estimate, or leave its catch unassigned with a reason.

    Args:
        estimate: The year, as filed.
        donors: The fleet-years of its region; None if the region has no Task II.
        tonnes: The year's Task I catch in each rough box.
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
    # A flag's own places are better evidence than the rough boxes of Task I.
    pattern = donors.lent_pattern(place_lenders, {} if place_lenders.own else tonnes)
    places_from = "its own records" if place_lenders.own else donors.names(place_lenders)
    if allowed_km2 is not None:
        within_bounds = np.isin(cell_of(pattern.keys), allowed_km2.index)
        pattern = pattern._replace(share=pattern.share * within_bounds)
        if pattern.share.sum() < borrowing_tuning.LEAST_INSIDE_BOUNDS:
            pattern = _even_pattern(allowed_km2, mix)
            places_from = "the bounds alone"

    _add_effort(estimate, pattern, rate, settings.effort_unit)
    _add_catches(estimate, pattern, donors.lent_presence(place_lenders), settings.species)
    estimate.basis = "other_years" if rate_lenders.own else "other_fleets"
    estimate.loan = Loan(rate_from, places_from)


def _even_pattern(sea_km2: pd.Series, mix: Array) -> LentPattern:
    """Spread effort by sea area over some cells and all months, with one catch rate everywhere."""
    keys = key_of(sea_km2.index.to_numpy()[:, None], np.arange(1, MONTHS + 1)).ravel()
    return LentPattern(keys, np.repeat(sea_km2.to_numpy(), MONTHS), np.tile(mix, (len(keys), 1)))


def _add_effort(estimate: YearEstimate, pattern: LentPattern, rate: float, unit: str) -> None:
    """Place the missing effort. Its species steer it, but its amount rests on `rate` alone."""
    total = estimate.missing_kg / rate
    missing_kg = missing_catch(estimate.task1_kg, estimate.task2_kg)
    added = shares(rake([pattern.share], pattern.rates, missing_kg).effort) * total
    is_reported = np.isin(pattern.keys, estimate.cells.key)
    added = gather(added, kept=is_reported, least=least_effort(unit, total))
    fished = np.flatnonzero(added)
    borrowed = CellMonths(
        key=pattern.keys[fished],
        reported=np.zeros(len(fished)),
        modelled=shares(pattern.share)[fished] * total,
        raised=added[fished],
    )
    estimate.cells = estimate.cells.plus(borrowed)
    estimate.rate = rate


def _add_catches(
    estimate: YearEstimate, pattern: LentPattern, presence: Array, species: tuple[str, ...]
) -> None:
    """Share each species' Task I catch over the year's effort, by the lenders' catch rates."""
    cells = estimate.cells
    caught = np.flatnonzero(estimate.task1_kg)
    position = np.minimum(np.searchsorted(pattern.keys, cells.key), len(pattern.keys) - 1)
    # A reported cell-month may be outside the pattern. It takes the pattern's mean rates.
    in_pattern = pattern.keys[position] == cells.key
    mean_rates = shares(pattern.share) @ pattern.rates
    rates = np.where(in_pattern[:, None], pattern.rates[position], mean_rates)[:, caught]
    # A species that the lenders never caught there follows the effort.
    rates = np.where(rates.any(axis=0), rates, 1.0)
    probability = np.where(presence > 0, np.minimum(presence, 1), 1.0)[caught]

    rates = rates * ratio(estimate.task1_kg[caught], cells.raised @ rates)
    estimate.catches = CellMonthRates(
        parts=tuple(CatchPart(species[position], "") for position in caught),
        probability=np.broadcast_to(probability.astype(np.float32), rates.shape),
        rate=rates.astype(np.float32),
        se_log=np.broadcast_to(np.float32(estimate.rate_se_log), rates.shape),
    )
