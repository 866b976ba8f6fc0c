"""The recipe of Beare (2015): the modelled effort of the reported cell-months, scaled to Task I.

    raised effort = Task I catch / (modelled Task II catch / modelled Task II effort)

No effort goes to an unreported cell-month, and the reported effort does not stand: the result can
be below it.
"""

import numpy as np

from catchgrid.analyses.effdis.model.arithmetic import shares
from catchgrid.analyses.effdis.model.estimate import YearEstimate
from catchgrid.analyses.effdis.model.fleet_model import EffortPattern, FleetModel, PlacedYear
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid_etl.harmonise.sums import ratio


def raised_effort(task1_kg: float, modelled_kg: float, modelled_effort: float) -> float:
    """Divide the Task I catch by the modelled Task II catch rate: the report's step 13."""
    return task1_kg / (modelled_kg / modelled_effort)


def raise_years(model: FleetModel, years: list[YearEstimate], settings: EffdisSettings) -> None:
    """Fill in those of `years`, one for each of the footprint's, that the settings ask for."""
    # This method's catch models give the catch of a cell-month, not of a unit of effort.
    rate = ratio(model.rates.rate, model.expected.local[:, None])
    placed = []
    for position, estimate in enumerate(years):
        if not settings.wants_year(estimate.year):
            continue
        rows = model.footprint.rows_of_year(position)
        estimate.count_modelled_catch(model.unweighed[rows] @ rate[rows] @ model.to_species)
        modelled_effort = model.expected.local[rows]
        modelled_kg = float(modelled_effort @ rate[rows].sum(axis=1))
        raised = model.reported[rows]
        if estimate.task1_kg.any() and modelled_kg > 0:
            total = raised_effort(estimate.task1_kg.sum(), modelled_kg, modelled_effort.sum())
            raised = shares(modelled_effort) * total
            estimate.basis = "beare2015"
        placed.append(model.place(estimate, rows, raised))
    _add_rate_errors(model, placed, settings.seed)
    model.add_catches(placed, rate)


def _add_rate_errors(model: FleetModel, placed: list[PlacedYear], seed: int) -> None:
    """Give each scaled year the GAMs' error of its modelled catch over its modelled effort."""
    years = [year for year in placed if year.estimate.basis == "beare2015"]
    if not years:
        return
    patterns = [EffortPattern(year.rows, np.ones(len(year.rows))) for year in years]
    catch_errors = model.log_rate_draws(patterns, seed).std(axis=0)
    for (estimate, rows), catch_se in zip(years, catch_errors, strict=True):
        effort_draws = model.effort_fit.draws(model.footprint.frame.iloc[rows], seed)
        effort_se = np.log(effort_draws.sum(axis=1)).std()
        estimate.rate_se_log = float(np.hypot(catch_se, effort_se))
