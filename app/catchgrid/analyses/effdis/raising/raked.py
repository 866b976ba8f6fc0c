"""The default way of raising a fleet: reported effort stands, and the missing effort is added."""

from typing import NamedTuple

import numpy as np

from catchgrid.analyses.effdis.model import effort_prior as prior
from catchgrid.analyses.effdis.model.estimate import Estimate, least_effort
from catchgrid.analyses.effdis.model.fleet_model import FleetModel
from catchgrid.analyses.effdis.raising import calibration as raking
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.harmonise.strata import ratio, shares

# A missing ground or season is the rarer account, and rarer still where holes explain the gaps.
_BLOCK_ODDS, _BLOCK_DOUBT = 0.2, 8
_BLOCK_SHARPNESS = 4
_BLOCK_SE = 0.15  # of the log catch rate in a block that nobody saw this year
_MOST_SAMPLING_SE = 0.5
# The further the missing effort's rate is from the reported effort's, the more rests on the model.
_EXTRAPOLATION = 0.5


class _Gaps(NamedTuple):
    """What is known of a fleet's gaps in every year."""

    allowed: Mask  # of the footprint's cells
    scattered: float
    inside: float | None


def raise_years(
    model: FleetModel, years: list[Estimate], allowed: Mask, settings: EffdisSettings
) -> None:
    footprint = model.footprint
    for position, estimate in enumerate(years):
        rows = footprint.rows_of_year(position)
        estimate.weigh(model.unweighed[rows] @ model.rates.rate[rows] @ model.to_species)
    missing = ratio([e.missing_kg for e in years], [e.task1_kg.sum() for e in years])
    scattered = prior.scattered_share(footprint, model.reported, missing)
    gaps, published = _Gaps(allowed, scattered, settings.share_inside), []
    for position, estimate in enumerate(years):
        if settings.wants_year(estimate.year):
            rows = footprint.rows_of_year(position)
            estimate.rate = float(ratio(estimate.task2_kg.sum(), estimate.reported, np.nan))
            raised = model.reported[rows]
            if estimate.missing_kg > 0:
                raised = raised + _missing_effort(model, rows, estimate, gaps, settings.effort_unit)
            published.append((estimate, model.lay(estimate, rows, raised)))
    _add_rate_errors(model, [year for year in published if year[0].basis == "raked"], settings.seed)
    model.add_catches(published, model.rates.rate)


def _missing_effort(
    model: FleetModel, rows: slice, estimate: Estimate, gaps: _Gaps, unit: str
) -> Array:
    """Nothing, if the fleet's own records give no catch rate: the year is then borrowed."""
    rates, starts = model.rates.rate[rows] @ model.to_species, _starts(model, rows, estimate, gaps)
    if not starts[0].any():
        estimate.leave_unassigned("the bounds leave out the fleet's whole footprint")
    if not all(start @ rates.sum(axis=1) > 0 for start in starts):
        return np.zeros(len(rates))
    odds = [1, _BLOCK_ODDS * (1 - 0.95 * gaps.scattered) ** _BLOCK_DOUBT]
    missing_kg = raking.missing_catch(estimate.task1_kg, estimate.task2_kg)
    added, (_, block) = raking.rake(starts, rates, missing_kg, odds)
    estimate.rate_se_log = _BLOCK_SE * np.sqrt(block)
    estimate.basis, estimate.rate = "raked", estimate.missing_kg / added.sum()
    return raking.gather(added, model.reported[rows] > 0, least_effort(unit, added.sum()))


def _starts(model: FleetModel, rows: slice, estimate: Estimate, gaps: _Gaps) -> list[Array]:
    """Two accounts of the missing effort, as shares of it.

    In the first it lies in and among the reported cell-months. In the second it is a block: a
    ground or season that the fleet usually fishes, and of which this year has little or nothing.
    """
    reported, may = model.reported[rows], gaps.allowed[model.footprint.cell[rows]]
    usual, local = model.expected.usual[rows], model.expected.local[rows]
    unreported = may & (reported == 0)
    within = shares((reported + local * (reported > 0) / 2) * may)
    block = usual * ratio(usual, usual + local) ** _BLOCK_SHARPNESS
    # A small footprint's few gaps cannot hold any amount: no more each than a usual cell-month.
    room = unreported.sum() / np.count_nonzero(reported)
    room = room * estimate.task2_kg.sum() / estimate.missing_kg or 1.0
    # Catch that was filed without effort says where its effort was.
    effortless_kg, rate = model.effortless_kg[rows] * may, model.rates.rate[rows].sum(axis=1)
    where_caught = shares(ratio(effortless_kg, np.maximum(rate, 0.2 * shares(reported) @ rate)))
    placed = min(effortless_kg.sum() / estimate.missing_kg, 1.0) * where_caught.sum()
    starts = []
    for between, usually in ((local, gaps.scattered), (block, 1.0)):
        outside = min(usually, room) if gaps.inside is None else 1 - gaps.inside
        start = outside * shares(between * unreported) + (1 - outside) * within
        if not start.any():  # the chosen side has no cell-months, so the other takes it all
            start = shares(between * unreported) + within
        starts.append(placed * where_caught + (1 - placed) * shares(start))
    return starts


def _add_rate_errors(model: FleetModel, years: list[tuple[Estimate, Index]], seed: int) -> None:
    """The year's observed rate sets the level, so the GAMs' error lies in the contrast with it."""
    years = [(e, at) for e, at in years if e.raised > e.reported]
    if not years:
        return
    patterns = [
        (at, effort)
        for e, at in years
        for effort in (e.cells.reported, np.maximum(e.cells.raised - e.cells.reported, 0))
    ]
    draws, scatter = model.log_rate_draws(patterns, seed), model.scatter()
    variances = (draws[:, 1::2] - draws[:, ::2]).var(axis=0)
    for (estimate, at), variance in zip(years, variances, strict=True):
        task2_kg = estimate.task2_kg.sum()
        # The unreported strata are a sample too, and the fewer they are the more they scatter.
        sampling = scatter[model.footprint.year[at[0]]] * (1 + task2_kg / estimate.missing_kg)
        contrast = np.log(np.clip(task2_kg / estimate.reported / estimate.rate, 0.2, 5))
        variance += min(sampling, _MOST_SAMPLING_SE**2) + (_EXTRAPOLATION * contrast) ** 2
        estimate.rate_se_log = float(np.sqrt(variance + estimate.rate_se_log**2))
