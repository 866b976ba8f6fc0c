"""The arithmetic of raising: how much catch is missing, and what effort would have taken it."""

from collections.abc import Sequence

import numpy as np

from catchgrid_etl.arrays import Array, Mask
from catchgrid_etl.harmonise.strata import shares

_RIDGE = 0.004
_EVIDENCE = 40  # the missing catch's mix counts as a sample of this size
_MOST_STEPS = 50
_MOST_TILT = 3.0  # the mean catch rate may move this many times from the prior's


def missing_catch(task1_kg: Array, task2_kg: Array) -> Array:
    """The total shortfall, shared among the species in proportion to their own shortfalls."""
    shortfall = np.maximum(task1_kg - task2_kg, 0)
    total = float(task1_kg.sum() - task2_kg.sum())
    return shortfall * (total / shortfall.sum()) if total > 0 else np.zeros(len(shortfall))


def rake(
    priors: Sequence[Array], rates: Array, missing_kg: Array, odds: Sequence[float] = (1,)
) -> tuple[Array, Array]:
    """Effort e = prior × exp(rates · λ) that takes the missing catch, in nearly its species mix.

    λ minimises (Σ e - λ · missing) / Σ prior + ridge |λ|² / 2, with rates and catch in units of
    the mean rate (Deville & Särndal 1992). A species with no rate adds only to the total. Rival
    priors are averaged, each by its `odds` and by how little it had to be bent. Returns the
    effort and those weights.
    """
    starts, total_rate = np.array([shares(prior) for prior in priors]), rates.sum(axis=1)
    mean_rates, known = starts @ total_rate, (starts @ rates > 0).any(axis=0)
    bent, costs = starts.copy(), np.zeros(len(starts))
    if missing_kg[known].any():
        for at, mean_rate in enumerate(mean_rates):
            used = np.flatnonzero(starts[at])
            scaled = rates[used][:, known] / mean_rate
            bent[at, used], costs[at] = _tilt(starts[at, used], scaled, shares(missing_kg[known]))
    weights = shares(np.asarray(odds) * np.exp(-_EVIDENCE * (costs - costs.min())))
    share, usual = weights @ bent, weights @ mean_rates
    rate = np.clip(share @ total_rate, usual / _MOST_TILT, usual * _MOST_TILT)
    return share * missing_kg.sum() / rate, weights


def _tilt(share: Array, rates: Array, mix: Array) -> tuple[Array, float]:
    """The bent shares, and how far the objective fell. Newton's method with step halving."""
    tilt, effort, value = np.zeros(len(mix)), share, 1.0
    for _ in range(_MOST_STEPS):
        gradient = effort @ rates - mix + _RIDGE * tilt
        if np.abs(gradient).max() < 1e-6:
            break
        step = np.linalg.solve((rates.T * effort) @ rates + _RIDGE * np.eye(len(mix)), gradient)
        for halvings in range(40):
            trial = tilt - step / 2**halvings
            tried = share * np.exp(np.minimum(rates @ trial, 200))
            reached = tried.sum() - trial @ mix + _RIDGE * (trial @ trial) / 2
            if reached <= value:
                tilt, effort, value = trial, tried, reached
                break
    return shares(effort), 1 - value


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
