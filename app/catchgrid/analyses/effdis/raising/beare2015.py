"""The recipe of Beare (2015): the modelled effort of the reported cell-months, scaled to Task I."""

import numpy as np

from catchgrid.analyses.effdis.model.estimate import Estimate
from catchgrid.analyses.effdis.model.fleet_model import DRAWS, FleetModel
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid_etl.harmonise.strata import ratio, shares


def raised_effort(task1_kg: float, modelled_kg: float, modelled_effort: float) -> float:
    """The report's step 13: Task I catch over the modelled Task II catch rate."""
    return task1_kg / (modelled_kg / modelled_effort)


def raise_years(model: FleetModel, years: list[Estimate], settings: EffdisSettings) -> None:
    rate, published = ratio(model.rates.rate, model.expected.local[:, None]), []
    for position, estimate in enumerate(years):
        if not settings.wants_year(estimate.year):
            continue
        rows = model.footprint.rows_of_year(position)
        estimate.weigh(model.unweighed[rows] @ rate[rows] @ model.to_species)
        effort, raised = model.expected.local[rows], model.reported[rows]
        modelled_kg = float(effort @ rate[rows].sum(axis=1))
        if estimate.task1_kg.any() and modelled_kg > 0:
            total = raised_effort(estimate.task1_kg.sum(), modelled_kg, effort.sum())
            raised, estimate.basis = shares(effort) * total, "beare2015"
        published.append((estimate, model.lay(estimate, rows, raised)))
    if scaled := [(e, at) for e, at in published if e.basis == "beare2015"]:
        draws = model.log_rate_draws([(at, np.ones(len(at))) for _, at in scaled], settings.seed)
        for (estimate, at), catch_se in zip(scaled, draws.std(axis=0), strict=True):
            efforts = model.effort_fit.draws(model.footprint.frame.iloc[at], DRAWS, settings.seed)
            estimate.rate_se_log = float(np.hypot(catch_se, np.log(efforts.sum(axis=1)).std()))
    model.add_catches(published, rate)
