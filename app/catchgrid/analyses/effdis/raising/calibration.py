"""The arithmetic of raising: how much catch is missing, and what effort would have taken it.

Raking starts from a prior p(c), the share of the missing effort that each cell-month c is thought
to hold. Fishing by p would catch some mix of species, and seldom the mix that is missing. So p is
tilted towards the cell-months that are rich in the species it catches too little of:

    e(c) = p(c) × exp(Σ λ(s) u(s, c))

Here u(s, c) is the catch rate of species s, over the prior's mean rate of all species. λ minimises

    Σ e(c) - Σ λ(s) m(s) + ridge × |λ|² / 2

where m(s) is the species' share of the missing catch. With no ridge, e would catch exactly m and
be the nearest such effort to p: the raking calibration of Deville and Särndal (1992). The ridge
lets the mix be missed a little, where matching it would take an extreme tilt.
"""

import numpy as np

from catchgrid.analyses.effdis.model import tuning
from catchgrid.analyses.effdis.model.arithmetic import shares
from catchgrid_etl.arrays import Array, Mask

# The limits of Newton's method, none of which an ordinary year reaches.
_MOST_STEPS = 50
_MOST_HALVINGS = 40
_LARGEST_EXPONENT = 200
_CONVERGED_GRADIENT = 1e-6  # in shares of the missing catch


def missing_catch(task1_kg: Array, task2_kg: Array) -> Array:
    """Share the total shortfall among the species, in proportion to their own shortfalls.

    So a species of which Task II has more than Task I makes up for one of which it has less.
    """
    total_kg = float(task1_kg.sum() - task2_kg.sum())
    if not total_kg > 0:
        return np.zeros(len(task1_kg))
    shortfall_kg = np.maximum(task1_kg - task2_kg, 0)
    return np.asarray(shortfall_kg * (total_kg / shortfall_kg.sum()))


def rake(prior: Array, rates: Array, missing_kg: Array) -> Array:
    """Find effort, shaped like the prior, that takes the missing catch in nearly its species mix.

    The prior is tilted, and then scaled to take the whole missing catch. The rate that scales it
    is held within `tuning.MOST_RATE_MULTIPLE` of the untilted rate.

    Args:
        prior: Where the effort is thought to have been, over some cell-months.
        rates: The catch per unit of effort, cell-months × species.
        missing_kg: The catch to be taken, by species.
    """
    share = shares(prior)
    total_rate = rates.sum(axis=1)
    untilted_rate = share @ total_rate
    # A species that has no rate anywhere cannot steer the effort. It adds only to the total.
    steers = share @ rates > 0
    if missing_kg[steers].any():
        possible = np.flatnonzero(share)
        relative_rates = rates[possible][:, steers] / untilted_rate
        share[possible] = _tilt(share[possible], relative_rates, shares(missing_kg[steers]))
    rate = np.clip(
        share @ total_rate,
        untilted_rate / tuning.MOST_RATE_MULTIPLE,
        untilted_rate * tuning.MOST_RATE_MULTIPLE,
    )
    return np.asarray(share * missing_kg.sum() / rate)


def _tilt(prior: Array, rates: Array, mix: Array) -> Array:
    """Minimise the objective over λ, by Newton's method with step halving; return the shares."""
    ridge = tuning.RAKING_RIDGE
    tilt = np.zeros(len(mix))
    effort = prior
    objective = 1.0
    for _ in range(_MOST_STEPS):
        gradient = effort @ rates - mix + ridge * tilt
        if np.abs(gradient).max() < _CONVERGED_GRADIENT:
            break
        hessian = (rates.T * effort) @ rates + ridge * np.eye(len(mix))
        step = np.linalg.solve(hessian, gradient)
        for halvings in range(_MOST_HALVINGS):
            new_tilt = tilt - step / 2**halvings
            new_effort = prior * np.exp(np.minimum(rates @ new_tilt, _LARGEST_EXPONENT))
            new_objective = new_effort.sum() - new_tilt @ mix + ridge * (new_tilt @ new_tilt) / 2
            if new_objective <= objective:
                tilt = new_tilt
                effort = new_effort
                objective = new_objective
                break
    return shares(effort)


def least_effort(unit: str, added_effort: float) -> float:
    """Give the least effort that is worth a cell-month of its own, in a year that adds so much."""
    days = (amount for word, amount in tuning.DAY_OF_EFFORT.items() if word in unit)
    return max(next(days, 1.0), added_effort / tuning.MOST_ADDED_CELL_MONTHS)


def gather(effort: Array, kept: Mask, least: float) -> Array:
    """Gather slivers of effort into lumps of about `least`, keeping the total.

    No vessel sets ten hooks in a month, and rows for them would swamp the grid. Along rows that
    run by cell and month, each sliver is carried forward until there is enough, so the sum over
    any run of rows moves by less than `least`. Rows marked `kept` stay as they are.
    """
    slivers = np.flatnonzero((effort < least) & (effort > 0) & ~kept)
    total = effort[slivers].sum()
    if total == 0:
        return effort
    lump_count = max(round(total / least), 1)
    lumps_so_far = np.floor(np.cumsum(effort[slivers]) * (lump_count / total) + 0.5)
    gathered = effort.copy()
    gathered[slivers] = np.diff(lumps_so_far, prepend=0) * (total / lump_count)
    return gathered
