"""The arithmetic of raising: how much catch is missing, and what effort would have taken it."""

import numpy as np

from catchgrid.effdis.prior import TUNING
from catchgrid.effdis.records import Array, Mask

_MOST_STEPS = 50
_MOST_TILT = 3.0  # the mean catch rate may move this many times from the prior's


def missing_catch(task1_kg: Array, task2_kg: Array) -> Array:
    """The total shortfall, shared among the species in proportion to their own shortfalls."""
    shortfall = np.maximum(task1_kg - task2_kg, 0)
    total = float(task1_kg.sum() - task2_kg.sum())
    return shortfall * (total / shortfall.sum()) if total > 0 else np.zeros(len(shortfall))


def rake(prior: Array, rates: Array, missing_kg: Array) -> Array:
    """Effort e = prior × exp(rates · λ) that takes the missing catch, in nearly its species mix.

    λ minimises (Σ e - λ · missing) / Σ prior + ridge |λ|² / 2, with rates and catch in units of
    the mean rate (Deville & Särndal 1992). A species with no rate adds only to the total.
    """
    share = prior / prior.sum()
    mean_rate = float(share @ rates.sum(axis=1))
    known = share @ rates > 0
    if missing_kg[known].sum() > 0:
        mix = missing_kg[known] / missing_kg[known].sum()
        share = _tilt(share, rates[:, known] / mean_rate, mix)
    rate = np.clip(share @ rates.sum(axis=1), mean_rate / _MOST_TILT, mean_rate * _MOST_TILT)
    return np.asarray(share * missing_kg.sum() / rate)


def _tilt(share: Array, rates: Array, mix: Array) -> Array:
    """Newton's method, with the step halved until the convex objective falls."""
    ridge = TUNING["ridge"]
    tilt, effort, value = np.zeros(len(mix)), share, 1.0
    for _ in range(_MOST_STEPS):
        gradient = effort @ rates - mix + ridge * tilt
        if np.abs(gradient).max() < 1e-7:
            break
        step = np.linalg.solve((rates.T * effort) @ rates + ridge * np.eye(len(mix)), gradient)
        for halvings in range(40):
            trial = tilt - step / 2**halvings
            tried = share * np.exp(np.minimum(rates @ trial, 200))
            reached = tried.sum() - trial @ mix + ridge * (trial @ trial) / 2
            if reached <= value:
                tilt, effort, value = trial, tried, reached
                break
    return np.asarray(effort / effort.sum())


def gather(effort: Array, kept: Mask, least: float) -> Array:
    """Gather slivers of effort into amounts of about `least`, keeping the total.

    No vessel sets ten hooks in a month, and rows for them would swamp the grid. Along rows that
    run by cell and month, each sliver is carried forward until there is enough, so the sum over
    any run of rows moves by less than `least`. Rows marked `kept` stay as they are.
    """
    small = np.flatnonzero((effort < least) & (effort > 0) & ~kept)
    total = effort[small].sum()
    if total == 0:
        return effort
    gathered = effort.copy()
    amounts = max(round(total / least), 1)
    counts = np.diff(np.floor(np.cumsum(effort[small]) * (amounts / total) + 0.5), prepend=0)
    gathered[small] = counts * (total / amounts)
    return gathered
