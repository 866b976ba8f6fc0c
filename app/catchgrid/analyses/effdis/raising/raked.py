"""The default way of raising a fleet: reported effort stands, and the missing effort is added.

For each year that has Task II:

1. The missing catch is Task I less the catch of the reported effort. If there is none, nothing
   is added.
2. What the fleet reported, beside where it usually fishes, suggests where the missing effort was:
   in a silent ground or season, or in and among the reported cell-months (`gaps.py`).
3. The fleet's catch rates say what that effort would have caught. It is tilted until it nearly
   catches the species that are missing (`calibration.py`). So missing albacore draws effort to
   where albacore is caught.
4. The result is scaled to catch the missing weight, and its slivers are gathered up.

    raised effort = reported effort + missing catch / catch rate where the effort was placed

That catch rate is from `model/catch_rates.py`. Tilting may move it by no more than a factor of
`tuning.MOST_RATE_MULTIPLE`; beyond that the effort is sized by the limit.
"""

import numpy as np

from catchgrid.analyses.effdis.model.arithmetic import shares
from catchgrid.analyses.effdis.model.catch_rates import year_levels
from catchgrid.analyses.effdis.model.estimate import YearEstimate
from catchgrid.analyses.effdis.model.fleet_model import FleetModel
from catchgrid.analyses.effdis.model.usual_effort import usual_shares
from catchgrid.analyses.effdis.raising.calibration import gather, least_effort, missing_catch, rake
from catchgrid.analyses.effdis.raising.gaps import FleetGaps, lost_share, missing_shares
from catchgrid.analyses.effdis.raising.rate_error import add_rate_errors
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
    # Every year's coverage is needed to learn the fleet's habits, whichever years are asked for.
    for position, estimate in enumerate(years):
        rows = footprint.rows_of_year(position)
        modelled_kg = model.unweighed[rows] @ model.rates.rate[rows] @ model.to_species
        estimate.count_modelled_catch(modelled_kg)
    task2_kg = [estimate.task2_kg.sum() for estimate in years]
    coverage = ratio(task2_kg, [estimate.task1_kg.sum() for estimate in years], 1.0)
    usual = usual_shares(footprint, model.believed, coverage)
    lost = lost_share(model, coverage)
    gaps = FleetGaps(usual, allowed[footprint.cell], lost, settings.share_inside)

    # The catch that is published adds up to the filed catch, of each species as far as it can.
    levels = year_levels(footprint, model.sample, model.rates.rate)
    published_rate = model.rates.rate * levels[footprint.year]
    placed = []
    for position, estimate in enumerate(years):
        if not settings.wants_year(estimate.year):
            continue
        rows = footprint.rows_of_year(position)
        # Even where nothing is added, the interval needs a rate for the catch that may be missing.
        estimate.rate = float(ratio(estimate.task2_kg.sum(), estimate.reported, np.nan))
        raised = model.reported[rows]
        if estimate.missing_kg > 0:
            prior = missing_shares(model, rows, estimate, gaps)
            raised = raised + _missing_effort(model, rows, estimate, prior, settings.effort_unit)
        placed.append(model.place(estimate, rows, usual[rows] * estimate.reported, raised))
        caught_kg = estimate.task2_kg.sum() + estimate.missing_kg - estimate.unassigned_kg
        published_rate[rows] *= ratio(caught_kg, raised @ published_rate[rows].sum(axis=1), 1.0)
    add_rate_errors(model, placed)
    model.add_catches(placed, published_rate, model.rates.probability(published_rate))


def _missing_effort(
    model: FleetModel, rows: slice, estimate: YearEstimate, prior: Array, unit: str
) -> Array:
    """Place one year's missing effort on its rows, and set the estimate's basis and rate.

    It places none if the fleet's own records give no catch rate. The year is then borrowed.
    """
    rates = model.rates.rate[rows] @ model.to_species
    if not prior.any():
        estimate.leave_unassigned("the bounds leave out the fleet's whole footprint")
    if not prior @ rates.sum(axis=1) > 0:
        return np.zeros(len(rates))
    missing_kg = missing_catch(estimate.task1_kg, estimate.task2_kg)
    added = rake(prior, rates, missing_kg)
    estimate.unlike_share = float(np.abs(shares(missing_kg) - shares(prior @ rates)).sum() / 2)
    estimate.basis = "raked"
    estimate.rate = estimate.missing_kg / added.sum()
    return gather(added, kept=model.reported[rows] > 0, least=least_effort(unit, added.sum()))
