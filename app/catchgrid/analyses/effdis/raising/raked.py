"""The default way of raising a fleet: reported effort stands, and the missing effort is added.

For each year that has Task II:

1. The missing catch is Task I less the catch of the reported effort. If there is none, nothing
   is added.
2. The fleet's reported effort suggests two accounts of where the missing effort was: scattered in
   and among the reported cell-months, or in one unreported block (`gaps.py`).
3. The fleet's catch rates say what each account would have caught. Each is tilted until it nearly
   catches the species that are missing, and the one that needed less tilting counts for more
   (`calibration.py`). So missing albacore draws effort to where albacore is caught.
4. The result is scaled to catch the missing weight, and its slivers are gathered up.

    raised effort = reported effort + missing catch / catch rate where the effort was placed

That catch rate is from `model/catch_rates.py`. Tilting may move it by no more than a factor of
`tuning.MOST_RATE_MULTIPLE`; beyond that the effort is sized by the limit.
"""

import numpy as np

from catchgrid.analyses.effdis.model import tuning
from catchgrid.analyses.effdis.model.estimate import YearEstimate
from catchgrid.analyses.effdis.model.fleet_model import EffortPattern, FleetModel, PlacedYear
from catchgrid.analyses.effdis.raising.calibration import gather, least_effort, missing_catch, rake
from catchgrid.analyses.effdis.raising.gaps import FleetGaps, accounts, lost_share
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid_etl.arrays import Array, Mask
from catchgrid_etl.harmonise.sums import ratio


def raise_years(
    model: FleetModel, years: list[YearEstimate], allowed: Mask, settings: EffdisSettings
) -> None:
    """Fill in the estimates of the years that the settings ask for.

    Args:
        model: The fleet's models.
        years: An estimate, as filed, for each year of the footprint.
        allowed: The footprint's cells in which effort may be added.
    """
    footprint = model.footprint
    # Every year's missing catch is needed to read the holes, whichever years are asked for.
    for position, estimate in enumerate(years):
        rows = footprint.rows_of_year(position)
        modelled_kg = model.unweighed[rows] @ model.rates.rate[rows] @ model.to_species
        estimate.count_modelled_catch(modelled_kg)
    gaps = FleetGaps(allowed, lost_share(model, years), settings.share_inside)

    placed = []
    for position, estimate in enumerate(years):
        if not settings.wants_year(estimate.year):
            continue
        rows = footprint.rows_of_year(position)
        # Even where nothing is added, the interval needs a rate for the catch that may be missing.
        estimate.rate = float(ratio(estimate.task2_kg.sum(), estimate.reported, np.nan))
        raised = model.reported[rows]
        if estimate.missing_kg > 0:
            raised = raised + _missing_effort(model, rows, estimate, gaps, settings.effort_unit)
        placed.append(model.place(estimate, rows, raised))
    _add_rate_errors(model, placed, settings.seed)
    model.add_catches(placed, model.rates.rate)


def _missing_effort(
    model: FleetModel, rows: slice, estimate: YearEstimate, gaps: FleetGaps, unit: str
) -> Array:
    """Place one year's missing effort on its rows, and set the estimate's basis and rate.

    It places none if the fleet's own records give no catch rate. The year is then borrowed.
    """
    rates = model.rates.rate[rows] @ model.to_species
    priors = accounts(model, rows, estimate, gaps)
    if not priors.scattered.any():
        estimate.leave_unassigned("the bounds leave out the fleet's whole footprint")
    if not all(prior @ rates.sum(axis=1) > 0 for prior in priors):
        return np.zeros(len(rates))
    missing_kg = missing_catch(estimate.task1_kg, estimate.task2_kg)
    added, (_, block_weight) = rake(priors, rates, missing_kg, gaps.odds)
    estimate.basis = "raked"
    estimate.rate = estimate.missing_kg / added.sum()
    estimate.rate_se_log = tuning.BLOCK_SE * np.sqrt(block_weight)
    return gather(added, kept=model.reported[rows] > 0, least=least_effort(unit, added.sum()))


def _add_rate_errors(model: FleetModel, placed: list[PlacedYear], seed: int) -> None:
    """Add to the error of each raked year's catch rate that of the GAMs and of sampling.

    The year's observed rate sets the level, so the GAMs' error lies only in the contrast between
    where effort was added and where it was reported.
    """
    years = [
        year
        for year in placed
        if year.estimate.basis == "raked" and year.estimate.raised > year.estimate.reported
    ]
    if not years:
        return
    patterns = []
    for estimate, rows in years:
        patterns.append(EffortPattern(rows, estimate.cells.reported))
        patterns.append(EffortPattern(rows, np.maximum(estimate.cells.added, 0)))
    draws = model.log_rate_draws(patterns, seed)
    where_reported = draws[:, 0::2]
    where_added = draws[:, 1::2]
    gam_variances = (where_added - where_reported).var(axis=0)
    sampling_variances = model.sampling_variance()

    for (estimate, rows), gam_variance in zip(years, gam_variances, strict=True):
        task2_kg = estimate.task2_kg.sum()
        sampling = sampling_variances[model.footprint.year[rows[0]]]
        # The unreported strata are a sample too, and the fewer they are the more they scatter.
        sampling = sampling * (1 + task2_kg / estimate.missing_kg)
        sampling = min(sampling, tuning.MOST_SAMPLING_SE**2)
        contrast = task2_kg / estimate.reported / estimate.rate
        contrast = np.clip(contrast, 1 / tuning.MOST_RATE_CONTRAST, tuning.MOST_RATE_CONTRAST)
        extrapolation = (tuning.EXTRAPOLATION_SHARE * np.log(contrast)) ** 2
        variance = gam_variance + (sampling + extrapolation)
        estimate.rate_se_log = float(np.sqrt(variance + estimate.rate_se_log**2))
