"""Where a year's missing effort may be, before the species of its missing catch have had a say.

Effort goes missing in three ways, and each leaves it in a different place:

- Some vessels keep no logbook. They fish beside those that do, so their effort is inside the
  reported cell-months, and in proportion to what was reported there.
- Whole cell-months are lost here and there. Their effort is in the unreported cell-months that
  lie among this year's reported ones, where the `local` map is high.
- A block is lost: a ground or a season. Its effort is in the unreported cell-months that the
  fleet usually fishes and of which this year shows no sign, where `usual` is far above `local`.

These make two rival accounts, which raking then weighs and averages. The scattered account mixes
the first two ways, in a proportion that the fleet's holes reveal. The block account is the third.
Catch that was filed without effort shows where its own effort was, so both accounts put that share
there. The maps are those of `model/effort_prior.py`.
"""

from typing import NamedTuple

import numpy as np

from catchgrid.analyses.effdis.model import tuning
from catchgrid.analyses.effdis.model.arithmetic import shares
from catchgrid.analyses.effdis.model.estimate import YearEstimate
from catchgrid.analyses.effdis.model.fleet_model import FleetModel
from catchgrid_etl.arrays import Array, Mask
from catchgrid_etl.harmonise.sums import ratio


class FleetGaps(NamedTuple):
    """What holds for a fleet's missing effort in every year.

    Attributes:
        allowed: Which of the footprint's cells are within the user's bounds.
        lost_share: The share of it that is whole cell-months lost here and there.
        share_inside: The user's figure for its share in reported cell-months, if there is one.
    """

    allowed: Mask
    lost_share: float
    share_inside: float | None

    @property
    def odds(self) -> tuple[float, float]:
        """The odds of the two accounts. A block is less likely where holes explain the gaps."""
        unexplained = 1 - tuning.MOST_EXPLAINED_BY_HOLES * self.lost_share
        return 1, tuning.BLOCK_ODDS * unexplained**tuning.BLOCK_DOUBT_POWER


class GapAccounts(NamedTuple):
    """Each account's shares of the missing effort, over a year's footprint rows."""

    scattered: Array
    block: Array


def lost_share(model: FleetModel, years: list[YearEstimate]) -> float:
    """Estimate the share of a fleet's missing effort that is cell-months lost here and there.

    Such losses leave holes: a month without effort between two busy ones in the same cell. Vessels
    without logbooks seldom do, as others report there. So the answer is read from a line through
    the footprint's years:

        rate of holes = rate when nothing is missing + slope × missing share of the catch

    If all the missing effort were lost cell-months, the line would reach 1. It is drawn to a usual
    line, which gives about a half, as far as the fleet's own years cannot tell.
    """
    footprint = model.footprint
    effort_share = footprint.to_cube(model.reported / footprint.year_totals(model.reported))
    month_before = effort_share[:, :, :-2]
    this_month = effort_share[:, :, 1:-1]
    month_after = effort_share[:, :, 2:]
    # Each cell-month is a chance of a hole, weighted by the quieter of the months beside it.
    chance = np.minimum(month_before, month_after)
    chances_by_year = chance.sum((1, 2))
    holes_by_year = (chance * (this_month == 0)).sum((1, 2))

    missing_share = ratio(
        [year.missing_kg for year in years], [year.task1_kg.sum() for year in years]
    )
    # Least squares, with years weighted by their chances and a ridge towards the usual line.
    design = np.column_stack([np.ones(len(years)), missing_share])
    usual_line = np.array([tuning.USUAL_HOLE_RATE, tuning.USUAL_HOLE_SLOPE])
    shrinkage = np.array([tuning.HOLE_RATE_SHRINKAGE, tuning.HOLE_SLOPE_SHRINKAGE])
    rate_when_complete, slope = np.linalg.solve(
        (design.T * chances_by_year) @ design + np.diag(shrinkage),
        design.T @ holes_by_year + shrinkage * usual_line,
    )
    return float(np.clip(slope / (1 - rate_when_complete), 0, 1))


def accounts(
    model: FleetModel, rows: slice, estimate: YearEstimate, gaps: FleetGaps
) -> GapAccounts:
    """Make the two accounts for one year, whose footprint rows are `rows`.

    They are all zeros if the bounds leave out every row.
    """
    reported = model.reported[rows]
    usual = model.expected.usual[rows]
    local = model.expected.local[rows]
    allowed = gaps.allowed[model.footprint.cell[rows]]
    unreported = allowed & (reported == 0)

    # The three places, each as shares of sum 1.
    evened_out = reported + tuning.EXPECTED_WEIGHT_INSIDE * local
    inside = shares(np.where(allowed & (reported > 0), evened_out, 0))
    among = shares(np.where(unreported, local, 0))
    # Near 1 where this year has nothing of what is usual, and a half in an ordinary place.
    unseen = ratio(usual, usual + local)
    block = shares(np.where(unreported, usual * unseen**tuning.BLOCK_SHARPNESS, 0))

    if gaps.share_inside is None:
        room = _room_outside(estimate, reported, unreported)
        scattered_account = _mixed(among, inside, outside_share=min(gaps.lost_share, room))
        block_account = _mixed(block, inside, outside_share=min(1.0, room))
    else:
        scattered_account = _mixed(among, inside, outside_share=1 - gaps.share_inside)
        block_account = _mixed(block, inside, outside_share=1 - gaps.share_inside)

    known_place, known_share = _shown_by_catch(model, rows, estimate, allowed)
    return GapAccounts(
        scattered=known_share * known_place + (1 - known_share) * scattered_account,
        block=known_share * known_place + (1 - known_share) * block_account,
    )


def _room_outside(estimate: YearEstimate, reported: Array, unreported: Mask) -> float:
    """Find the share of the missing effort that the unreported cell-months have room for.

    A small footprint's few gaps cannot hold any amount: each holds no more than an average
    reported cell-month. The share may be above 1. It is 1 if it cannot be worked out.
    """
    gaps_per_reported = unreported.sum() / np.count_nonzero(reported)
    room = gaps_per_reported * estimate.task2_kg.sum() / estimate.missing_kg
    return float(room) if room else 1.0


def _mixed(outside: Array, inside: Array, outside_share: float) -> Array:
    """Mix the shares outside and inside the reported cell-months."""
    mixed = outside_share * outside + (1 - outside_share) * inside
    if not mixed.any():  # the chosen side has no cell-months, so the other takes it all
        mixed = outside + inside
    return shares(mixed)


def _shown_by_catch(
    model: FleetModel, rows: slice, estimate: YearEstimate, allowed: Mask
) -> tuple[Array, float]:
    """Place the effort of the catch that Task II has without effort, which needs no guessing.

    Returns its shares over the rows, and the share of the missing effort that it is.
    """
    effortless_kg = model.effortless_kg[rows] * allowed
    rate = model.rates.rate[rows].sum(axis=1)
    least_rate = tuning.LEAST_RELATIVE_RATE * shares(model.reported[rows]) @ rate
    place = shares(ratio(effortless_kg, np.maximum(rate, least_rate)))
    share_of_missing = min(effortless_kg.sum() / estimate.missing_kg, 1.0)
    # The shares sum to 0, not 1, if no row has both such catch and a rate.
    return place, share_of_missing * place.sum()
