"""The recipe of Beare (2015): the modelled effort of the reported cell-months, scaled to Task I.

    raised effort = Task I catch / (modelled Task II catch / modelled Task II effort)

No effort goes to an unreported cell-month, and the reported effort does not stand: the result can
be below it. The effort model is a quasi-Poisson GAM of the reported cell-months.
"""

import numpy as np

from catchgrid.analyses.effdis.model import tuning
from catchgrid.analyses.effdis.model.arithmetic import shares
from catchgrid.analyses.effdis.model.estimate import YearEstimate
from catchgrid.analyses.effdis.model.fallback_gam import FallbackFit, FallbackFitter
from catchgrid.analyses.effdis.model.fleet_model import FleetModel, PlacedYear
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.harmonise.sums import ratio

_NEVER_QUITE_ZERO = 1e-300  # keeps the logarithm of a catch of nothing finite


def raised_effort(task1_kg: float, modelled_kg: float, modelled_effort: float) -> float:
    """Divide the Task I catch by the modelled Task II catch rate: the report's step 13."""
    return task1_kg / (modelled_kg / modelled_effort)


def raise_years(
    model: FleetModel, years: list[YearEstimate], settings: EffdisSettings
) -> FallbackFit:
    """Fill in those of `years`, one for each of the footprint's, that the settings ask for.

    Returns the effort model.
    """
    seen = model.reported > 0
    fitter = FallbackFitter(model.footprint.frame[seen], settings.engine)
    effort_fit = fitter.fit(model.reported[seen], "quasipoisson", np.ones(seen.sum()))
    smoothed = effort_fit.predict(model.footprint.frame) * seen
    # This method's catch models give the catch of a cell-month, not of a unit of effort.
    rate = ratio(model.rates.rate, smoothed[:, None])
    placed = []
    for position, estimate in enumerate(years):
        if not settings.wants_year(estimate.year):
            continue
        rows = model.footprint.rows_of_year(position)
        estimate.count_modelled_catch(model.unweighed[rows] @ rate[rows] @ model.to_species)
        modelled_effort = smoothed[rows]
        modelled_kg = float(modelled_effort @ rate[rows].sum(axis=1))
        raised = model.reported[rows]
        if estimate.task1_kg.any() and modelled_kg > 0:
            total = raised_effort(estimate.task1_kg.sum(), modelled_kg, modelled_effort.sum())
            raised = shares(modelled_effort) * total
            estimate.basis = "beare2015"
        placed.append(model.place(estimate, rows, modelled_effort, raised))
    _add_rate_errors(model, effort_fit, placed, settings.seed)
    model.add_catches(placed, rate, model.rates.probability(model.rates.rate))
    return effort_fit


def _add_rate_errors(
    model: FleetModel, effort_fit: FallbackFit, placed: list[PlacedYear], seed: int
) -> None:
    """Give each scaled year the GAMs' error of its modelled catch over its modelled effort."""
    years = [year for year in placed if year.estimate.basis == "beare2015"]
    if not years:
        return
    catch_errors = _log_catch_draws(model, [year.rows for year in years], seed).std(axis=0)
    for (estimate, rows), catch_se in zip(years, catch_errors, strict=True):
        effort_draws = effort_fit.draws(model.footprint.frame.iloc[rows], seed)
        effort_se = np.log(effort_draws.sum(axis=1)).std()
        estimate.rate_se_log = float(np.hypot(catch_se, effort_se))


def _log_catch_draws(model: FleetModel, rows_by_year: list[Index], seed: int) -> Array:
    """Draw the log of each year's mean catch from the GAMs' posterior, draws × years."""
    # As many rows as there are draws, at even steps, stand for each year.
    count = tuning.POSTERIOR_DRAWS
    steps = (np.arange(count) + 0.5) / count
    rows = np.concatenate([own[(steps * len(own)).astype(np.int64)] for own in rows_by_year])
    frame = model.footprint.frame.iloc[rows]
    total_kg = np.full((count, len(rows)), _NEVER_QUITE_ZERO)
    for part in model.caught_parts:
        chance = model.rates.presence[part].draws(frame, seed + 2 * part)
        kg = chance * model.rates.positive[part].draws(frame, seed + 2 * part + 1)
        # The draws are centred on the fitted catches, so each species has its true weight.
        total_kg += kg * ratio(model.rates.rate[rows, part], kg.mean(axis=0))
    return np.asarray(np.log(total_kg.reshape(count, len(rows_by_year), count).mean(axis=2)))
