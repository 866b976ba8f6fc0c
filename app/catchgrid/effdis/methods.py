"""The two ways of raising a fleet that has Task II effort and catch of its own."""

import numpy as np

from catchgrid.effdis import prior, raking
from catchgrid.effdis.estimate import Cells, Estimate, least_effort
from catchgrid.effdis.fleet_model import FleetModel
from catchgrid.effdis.records import MONTHS, Array, Index, Mask, ratio
from catchgrid.effdis.settings import EffdisSettings

_MOST_SAMPLING_SE = 0.5
# The further the missing effort's rate is from the reported effort's, the more rests on the model.
_EXTRAPOLATION = 0.5


def raked(
    model: FleetModel,
    years: list[Estimate],
    to_species: Array,
    allowed: Mask,
    settings: EffdisSettings,
) -> float:
    """Add the missing effort to each year. Returns the share put inside reported cell-months."""
    footprint = model.footprint
    for position, estimate in enumerate(years):
        rows = footprint.rows_of_year(position)
        modelled_kg = model.unweighed[rows] @ model.rates.rate[rows] @ to_species
        estimate.task2_kg = estimate.task2_kg + modelled_kg
        estimate.modelled_kg, estimate.unweighed = modelled_kg.sum(), 0.0
    inside = settings.share_inside
    if inside is None:
        task1, task2 = np.array([(e.task1_kg.sum(), e.task2_kg.sum()) for e in years]).T
        inside = prior.share_inside(
            footprint.by_year(model.reported > 0), ratio(task2, task1), task1
        )
    published = []
    for position, estimate in enumerate(years):
        if settings.wants_year(estimate.year):
            rows = footprint.rows_of_year(position)
            reported, rates = model.reported[rows], model.rates.rate[rows] @ to_species
            estimate.rate = float(ratio(estimate.task2_kg.sum(), estimate.reported, np.nan))
            added = np.zeros(len(reported))
            if estimate.missing_kg > 0:
                start = _starting_point(model, rows, estimate, allowed, inside)
                added = _missing_effort(estimate, start, reported, rates, settings.effort_unit)
            published.append((estimate, _lay(estimate, model, rows, reported + added)))
    _add_rate_errors(model, [year for year in published if year[0].basis == "raked"], settings.seed)
    model.add_catches(published, model.rates.rate)
    return inside


def _starting_point(
    model: FleetModel, rows: slice, estimate: Estimate, allowed: Mask, inside: float
) -> Array:
    """Shares of the missing effort: where catch lacks effort, within reports, and between them."""
    reported, rate = model.reported[rows], model.rates.rate[rows].sum(axis=1)
    may = allowed[model.footprint.cell[rows]]
    between = model.expected[rows] * (reported == 0) * may
    # A small footprint's few gaps cannot hold any amount: no more each than a usual cell-month.
    room = np.count_nonzero(between) / np.count_nonzero(reported)
    outside = min(1 - inside, room * estimate.task2_kg.sum() / estimate.missing_kg or 1.0)
    start = outside * _shares(between) + max(1 - outside, 1e-9) * _shares(reported * may)
    effortless_kg = model.effortless_kg[rows] * may
    placed = min(effortless_kg.sum() / estimate.missing_kg, 1.0)
    least_rate = 0.2 * float(_shares(reported) @ rate)
    where_caught = ratio(effortless_kg, np.maximum(rate, least_rate))
    return placed * _shares(where_caught) + (1 - placed) * _shares(start)


def _shares(values: Array) -> Array:
    return ratio(values, values.sum())


def _missing_effort(
    estimate: Estimate, start: Array, reported: Array, rates: Array, unit: str
) -> Array:
    if not start @ rates.sum(axis=1) > 0:
        estimate.leave_unassigned(
            "the fleet's Task II has none of the raising species in these years"
            if start.any()
            else "the bounds leave out the fleet's whole footprint"
        )
        return np.zeros(len(start))
    added = raking.rake(start, rates, raking.missing_catch(estimate.task1_kg, estimate.task2_kg))
    estimate.basis, estimate.rate = "raked", estimate.missing_kg / added.sum()
    return raking.gather(added, reported > 0, least_effort(unit, added.sum()))


def _lay(estimate: Estimate, model: FleetModel, rows: slice, raised: Array) -> Index:
    """Keep the cell-months that have effort, and return their footprint rows."""
    kept = (raised > 0) | (model.reported[rows] > 0)
    at = rows.start + np.flatnonzero(kept)
    key = model.footprint.cell_id[at] * MONTHS + model.footprint.month[at] - 1
    estimate.cells = Cells(key, model.reported[at], model.expected[at], raised[kept])
    return at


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
    for (estimate, at), variance in zip(
        years, (draws[:, 1::2] - draws[:, ::2]).var(0), strict=True
    ):
        task2_kg = estimate.task2_kg.sum()
        # The unreported strata are a sample too, and the fewer they are the more they scatter.
        sampling = scatter[model.footprint.year[at[0]]] * (1 + task2_kg / estimate.missing_kg)
        contrast = np.log(np.clip(task2_kg / estimate.reported / estimate.rate, 0.2, 5))
        variance += min(sampling, _MOST_SAMPLING_SE**2) + (_EXTRAPOLATION * contrast) ** 2
        estimate.rate_se_log = float(np.sqrt(variance))


def beare_effort(task1_kg: float, modelled_kg: float, modelled_effort: float) -> float:
    """Step 13 of Beare (2015): Task I catch over the modelled Task II catch rate."""
    return task1_kg / (modelled_kg / modelled_effort)


def beare2015(
    model: FleetModel, years: list[Estimate], to_species: Array, settings: EffdisSettings
) -> None:
    """The modelled effort of the reported cell-months, scaled to Task I."""
    rate, published = ratio(model.rates.rate, model.expected[:, None]), []
    for position, estimate in enumerate(years):
        if not settings.wants_year(estimate.year):
            continue
        rows = model.footprint.rows_of_year(position)
        unweighed_kg = model.unweighed[rows] @ rate[rows] @ to_species
        estimate.task2_kg, estimate.unweighed = estimate.task2_kg + unweighed_kg, 0.0
        effort, raised = model.expected[rows], model.reported[rows]
        modelled_kg = float(effort @ rate[rows].sum(axis=1))
        if estimate.task1_kg.any() and modelled_kg > 0:
            total = beare_effort(estimate.task1_kg.sum(), modelled_kg, effort.sum())
            raised, estimate.basis = _shares(effort) * total, "beare2015"
        else:
            estimate.leave_unassigned("the fleet's Task II has none of the raising species")
        published.append((estimate, _lay(estimate, model, rows, raised)))
    if scaled := [(e, at) for e, at in published if e.basis == "beare2015"]:
        draws = model.log_rate_draws([(at, np.ones(len(at))) for _, at in scaled], settings.seed)
        for (estimate, at), catch_se in zip(scaled, draws.std(axis=0), strict=True):
            efforts = model.effort_fit.draws(model.footprint.frame.iloc[at], 60, settings.seed)
            estimate.rate_se_log = float(np.hypot(catch_se, np.log(efforts.sum(axis=1)).std()))
    model.add_catches(published, rate)
