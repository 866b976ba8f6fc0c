"""Where a year's missing effort may be, before the species of its missing catch have had a say.

Effort goes missing in three ways, and each leaves it in a different place:

- A block is lost: a ground or a season. Its effort is in the cells and months that the fleet
  usually fishes, and that are silent this year.
- Single cell-months are lost here and there. Their effort is in any unreported cell-month, as far
  as the fleet usually fishes it.
- Some vessels keep no logbook. They fish beside those that do, so their effort is inside the
  reported cell-months, and in proportion to what was reported there.

The block comes first. The nearer its usual share of the effort, or of the catch, is to the share of
the catch that is missing, the more it takes. The other two ways divide the rest. Catch that
was filed without effort shows where its own effort was, so that share needs no guessing.
"""

from typing import NamedTuple

import numpy as np

from catchgrid.analyses.effdis.model import tuning
from catchgrid.analyses.effdis.model.arithmetic import shares
from catchgrid.analyses.effdis.model.effects import year_shares
from catchgrid.analyses.effdis.model.estimate import YearEstimate
from catchgrid.analyses.effdis.model.fleet_model import FleetModel
from catchgrid_etl.arrays import Array, Mask
from catchgrid_etl.harmonise.strata import MONTHS
from catchgrid_etl.harmonise.sums import ratio


class FleetGaps(NamedTuple):
    """What holds for a fleet's missing effort in every year.

    Attributes:
        usual: Each footprint row's usual share of its year's effort.
        allowed: Which rows are within the user's bounds.
        lost_share: Outside a block, the share of the missing effort that is lost cell-months.
        share_inside: The user's figure for the share in reported cell-months, if there is one.
    """

    usual: Array
    allowed: Mask
    lost_share: float
    share_inside: float | None


def lost_share(model: FleetModel, coverage: Array) -> float:
    """Estimate how much of a fleet's missing effort is cell-months lost here and there.

    Such losses leave holes: a month without effort between two busy ones in the same cell. Vessels
    without logbooks seldom do, as others report there. If all the missing effort were lost
    cell-months, holes would be as common as the missing share of the catch.
    """
    effort_share = year_shares(model.footprint.to_cube(model.reported))
    # Each cell-month is a chance of a hole, weighted by the quieter of the months beside it.
    chance = np.minimum(effort_share[:, :, :-2], effort_share[:, :, 2:])
    holes = chance[effort_share[:, :, 1:-1] == 0].sum() - tuning.USUAL_HOLE_RATE * chance.sum()
    most_holes = chance.sum(axis=(1, 2)) @ np.maximum(1 - coverage, 0)
    return float(np.clip(ratio(holes, most_holes), 0, 1))


def missing_shares(
    model: FleetModel, rows: slice, estimate: YearEstimate, gaps: FleetGaps
) -> Array:
    """Share a year's missing effort over its footprint `rows`; all zeros if none is allowed."""
    usual = gaps.usual[rows]
    allowed = gaps.allowed[rows]
    reported = model.reported[rows]
    missing_share = estimate.missing_kg / estimate.task1_kg.sum()
    unreported = np.where(allowed & (reported == 0), usual, 0)
    block = unreported * _silence(shares(reported), usual)
    rate = model.rates.rate[rows].sum(axis=1)
    usual_share = max(block.sum(), float(ratio(block @ rate, usual @ rate)))
    block_share = min(usual_share / missing_share, 1) ** tuning.BLOCK_POWER
    # A small footprint's few gaps cannot hold more than they usually do.
    lost = min(gaps.lost_share, unreported.sum() / missing_share)
    outside = block_share * shares(block) + (1 - block_share) * lost * shares(unreported)

    share_inside = gaps.share_inside
    if share_inside is None:
        share_inside = 1 - min(outside.sum(), 1)
    inside = shares(reported * allowed)
    guessed = share_inside * inside + (1 - share_inside) * shares(outside)
    if not guessed.any():  # the chosen side has no cell-months, so the other takes it all
        guessed = inside + shares(outside)

    known_place, known_share = _shown_by_catch(model, rows, estimate, allowed)
    return known_share * known_place + (1 - known_share) * shares(guessed)


def _silence(reported: Array, usual: Array) -> Array:
    """Give 1 to the rows of a cell or a month that has no reports, and about 0 to ordinary ones.

    The arguments are shares of one year's effort. A stray report does not break the silence.
    """
    reported = reported.reshape(-1, MONTHS)
    usual = usual.reshape(-1, MONTHS)
    heard_of_cell = ratio(reported.sum(axis=1), usual.sum(axis=1))
    heard_of_month = ratio(reported.sum(axis=0), usual.sum(axis=0))
    heard = np.minimum.outer(heard_of_cell, heard_of_month)
    return np.asarray(np.exp(-heard / tuning.SILENT_SHARE).ravel())


def _shown_by_catch(
    model: FleetModel, rows: slice, estimate: YearEstimate, allowed: Mask
) -> tuple[Array, float]:
    """Place the effort of the catch that Task II has without effort.

    Returns its shares over the rows, and the share of the missing effort that it is.
    """
    effortless_kg = model.effortless_kg[rows] * allowed
    rate = model.rates.rate[rows].sum(axis=1)
    # A cell whose rate is modelled near 0 would draw all the effort.
    least_rate = shares(model.reported[rows]) @ rate / tuning.MOST_RATE_MULTIPLE
    place = shares(ratio(effortless_kg, np.maximum(rate, least_rate)))
    share_of_missing = min(effortless_kg.sum() / estimate.missing_kg, 1.0)
    # The shares sum to 0, not 1, if no row has both such catch and a rate.
    return place, share_of_missing * place.sum()
