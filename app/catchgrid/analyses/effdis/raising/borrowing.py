"""Effort for years that have Task I and no usable Task II, from the catch rates of others.

Where the fleet fished and what it caught per unit of effort are borrowed separately, since records
without effort show the first and not the second.
"""

from typing import Any

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model.estimate import Catches, Cells, Estimate, least_effort
from catchgrid.analyses.effdis.prepare.task1_areas import Box
from catchgrid.analyses.effdis.raising import calibration as raking
from catchgrid.analyses.effdis.raising.donors import Donors, Pattern
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid_etl.arrays import Array
from catchgrid_etl.harmonise.strata import MONTHS, ratio, shares

_LEAST_INSIDE = 0.05  # with less of the pattern within the bounds, it says nothing about them


def borrow(
    estimate: Estimate,
    donors: Donors | None,
    tonnes: dict[Box, float],
    allowed: pd.Series | None,
    settings: EffdisSettings,
) -> None:
    """Add the missing effort. `allowed` has the sea area of each cell within the user's bounds."""
    if estimate.missing_kg <= 0:
        return
    if donors is None or not donors.table["rated_strata"].any():
        where, unit = estimate.fleet.region or "data", settings.effort_unit
        estimate.leave_unassigned(f"no fleet in the {where} has catch and effort in {unit} to lend")
        return
    mix, lenders = shares(estimate.task1_kg), donors.choose(estimate, "rated_strata")
    rate, estimate.rate_se_log = donors.rate(lenders, estimate.year)
    estimate.weigh(estimate.unweighed * rate * mix)
    if estimate.missing_kg <= 0:
        estimate.warning = "Task II catch is unknown, so a borrowed catch rate stands in for it"
        return
    if allowed is not None and allowed.empty:
        estimate.leave_unassigned("the bounds hold no sea of this region")
        return
    guides = donors.choose(estimate, "strata")
    pattern = donors.pattern(guides, {} if guides.own else tonnes)
    place = "its own records" if guides.own else donors.names(guides)
    if allowed is not None:
        pattern = pattern._replace(
            share=pattern.share * np.isin(pattern.keys // MONTHS, allowed.index)
        )
        if pattern.share.sum() < _LEAST_INSIDE:
            pattern, place = _evenly(allowed, mix), "the bounds alone"
    _add_effort(estimate, pattern, rate, settings.effort_unit)
    _add_catches(estimate, pattern, guides.weight @ donors.presence[guides.rows], settings.species)
    estimate.basis = "other_years" if lenders.own else "other_fleets"
    estimate.warning = (
        f"{'too little' if estimate.reported else 'no'} usable Task II: catch rate from "
        f"{'its other years' if lenders.own else donors.names(lenders)}, places from {place}"
    )


def _evenly(sea_km2: pd.Series, mix: Array) -> Pattern:
    keys = (sea_km2.index.to_numpy()[:, None] * MONTHS + np.arange(MONTHS)).ravel()
    return Pattern(keys, np.repeat(sea_km2.to_numpy(), MONTHS), np.tile(mix, (len(keys), 1)))


def _add_effort(estimate: Estimate, pattern: Pattern, rate: float, unit: str) -> None:
    """The missing species steer the effort, but its amount rests on the lenders' rate alone."""
    missing_kg = raking.missing_catch(estimate.task1_kg, estimate.task2_kg)
    total, filed = estimate.missing_kg / rate, estimate.cells
    added = shares(raking.rake([pattern.share], pattern.rates, missing_kg)[0]) * total
    added = raking.gather(added, np.isin(pattern.keys, filed.key), least_effort(unit, total))
    at = np.flatnonzero(added)
    new = Cells(pattern.keys[at], np.zeros(len(at)), shares(pattern.share)[at] * total, added[at])
    joined: list[Any] = [np.concatenate(pair) for pair in zip(filed, new, strict=True)]
    estimate.cells = Cells.summed(*joined)
    estimate.rate = rate


def _add_catches(
    estimate: Estimate, pattern: Pattern, presence: Array, species: tuple[str, ...]
) -> None:
    """Share each species' Task I catch over the effort, by the donors' rates if there are any."""
    cells, caught = estimate.cells, np.flatnonzero(estimate.task1_kg)
    at = np.minimum(np.searchsorted(pattern.keys, cells.key), len(pattern.keys) - 1)
    lent = (pattern.keys[at] == cells.key)[:, None]
    rates = np.where(lent, pattern.rates[at], shares(pattern.share) @ pattern.rates)[:, caught]
    rates = np.where(rates.any(axis=0), rates, 1.0)
    rates = rates * ratio(estimate.task1_kg[caught], cells.raised @ rates)
    probability = np.where(presence > 0, np.minimum(presence, 1), 1.0)[caught]
    estimate.catches = Catches(
        tuple((species[position], "") for position in caught),
        np.broadcast_to(probability.astype(np.float32), rates.shape),
        rates.astype(np.float32),
        np.broadcast_to(np.float32(estimate.rate_se_log), rates.shape),
    )
