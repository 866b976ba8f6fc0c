"""Effort for years that have Task I and no usable Task II, from the catch rates of others.

Where the fleet fished and what it caught per unit of effort are borrowed separately, since records
without effort show the first and not the second. Each comes from the flag's own nearby years if
there are enough, and otherwise from fleets with a like species mix in the region.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from catchgrid.effdis import raking
from catchgrid.effdis.estimate import Cells, Estimate, cell_months, least_effort
from catchgrid.effdis.fleet_task import FEWEST_STRATA
from catchgrid.effdis.records import MONTHS, Array, Index, Mask, Records, ratio, sum_by

_OWN_YEARS = 10  # beyond this, a flag's own records count as any other fleet's
_OWN_SCALE_YEARS, _OTHERS_SCALE_YEARS = 2.0, 5.0
_MIX_SCALE = 0.1  # a donor's weight falls by e for each tenth of the catch in other species
_MOST_DONORS = 30
_SE_OWN, _SE_OTHERS = 0.25, 0.6  # the least standard error of a borrowed log rate
_LEAST_INSIDE = 0.05  # with less of the pattern within the bounds, it says nothing about them


@dataclass(frozen=True)
class Donors:
    """Every fleet-year of one region that caught something: a row of `table` and the matrices."""

    table: dict[str, np.ndarray]  # flag fleet year strata rated_strata rate se_log
    mix: Array
    keys: Index  # the matrices' columns, as in `Cells`
    effort: sparse.csr_array  # shares of the year's; of its catch if it filed no effort
    kg: list[sparse.csr_array]  # for each species, shares of the year's whole catch

    @classmethod
    def of(cls, pieces: Records) -> "Donors":
        groups = pieces.rows.groupby(["flag", "fleet", "year"], observed=True)
        donor, size = groups.ngroup().to_numpy(), groups.ngroups
        kg, effort = pieces.kg @ pieces.to_species, pieces.column("effort")
        total, rated = kg.sum(axis=1), pieces.column("catch_known") & (effort > 0)

        def summed(values: Array, where: Mask | bool = True) -> Array:
            return sum_by(donor, values * where, size)

        rate = ratio(summed(total, rated), summed(effort, rated))
        errors = (
            ratio(summed(pieces.column("effort_se"), rated), summed(effort, rated)),
            ratio(summed(pieces.column("weight_se_kg"), rated), summed(total, rated)),
        )
        names = groups.size().index.to_frame()
        table = {name: names[name].to_numpy() for name in names} | {
            "strata": summed(pieces.column("share")) * (summed(total) > 0),
            "rated_strata": summed(pieces.column("share"), rated) * (rate > 0),
            "rate": rate,
            "se_log": np.hypot(*errors),
        }
        keys, column = np.unique(cell_months(pieces), return_inverse=True)

        def matrix(values: Array, totals: Array) -> sparse.csr_array:
            at = np.flatnonzero(values)
            shares = values[at] / totals[donor[at]]
            return sparse.csr_array((shares, (donor[at], column[at])), shape=(size, len(keys)))

        activity = np.where(effort > 0, effort, total / np.where(rate > 0, rate, 1.0)[donor])
        caught = summed(total)
        return cls(
            table,
            ratio(sum_by(donor, kg, size), caught[:, None]),
            keys,
            matrix(activity, summed(activity)),
            [matrix(one, caught) for one in kg.T],
        )

    def choose(self, estimate: Estimate, mix: Array, evidence: str) -> tuple[Index, Array, bool]:
        """Donors and their weights, and whether they are the flag's own."""
        strata, apart = self.table[evidence], np.abs(self.table["year"] - estimate.year)
        own = (self.table["flag"] == estimate.fleet.flag) & (apart <= _OWN_YEARS) & (strata > 0)
        same_fleet = own & (self.table["fleet"] == estimate.fleet.fleet)
        this_year = same_fleet & (apart == 0) & (self.table["rated_strata"] == 0)
        unlike = np.abs(self.mix - mix).sum(axis=1) / 2
        # A few strata make a noisy donor, but beyond a hundred size is no merit.
        weight = np.minimum(strata / 100, 1) * np.exp(-unlike / _MIX_SCALE)
        for pool, fewest in ((this_year, 1), (same_fleet, FEWEST_STRATA), (own, FEWEST_STRATA)):
            if is_own := bool(strata[pool].sum() >= fewest - 1e-6):
                weight = pool * np.sqrt(weight) * np.exp(-apart / _OWN_SCALE_YEARS)
                break
        else:
            weight = weight * np.exp(-apart / _OTHERS_SCALE_YEARS) / (1 + self.table["se_log"] * 4)
        best = np.argsort(-weight, kind="stable")[:_MOST_DONORS]
        best = best[weight[best] > 0.01 * weight.max(initial=0)]
        is_own = is_own or bool(own[best].all())
        return best, ratio(weight[best], weight[best].sum()), is_own

    def pattern(self, chosen: Index, weight: Array) -> tuple[Index, Array, Array]:
        """Cell-months, their shares of effort, and their catch rates by species, of mean 1."""
        share = weight @ self.effort[chosen]
        at = np.flatnonzero(share)
        share, keys = share[at], self.keys[at]
        kg = np.column_stack([(weight @ matrix[chosen])[at] for matrix in self.kg])
        cell = np.unique(keys // MONTHS, return_inverse=True)[1]
        shrink = 3 / len(at)  # three cell-months' worth of the mean
        by_cell = sum_by(cell, kg, cell.max() + 1) + shrink * (weight @ self.mix[chosen])
        rates = (by_cell / (sum_by(cell, share, 0) + shrink)[:, None])[cell]
        return keys, share, rates / (share @ rates.sum(axis=1))

    def names(self, chosen: Index, weight: Array) -> str:
        shares = pd.Series(weight).groupby(self.table["flag"][chosen]).sum().nlargest(3)
        return ", ".join(shares.index[shares >= min(0.1, shares.max())])


def borrow(estimate: Estimate, donors: Donors | None, allowed: pd.Series | None, unit: str) -> None:
    """Add the missing effort. `allowed` has the sea area of each cell within the user's bounds."""
    if estimate.missing_kg <= 0:
        return
    if donors is None or not donors.table["rated_strata"].any():
        where = estimate.fleet.region or "data"
        estimate.leave_unassigned(f"no fleet in the {where} has catch and effort in {unit} to lend")
        return
    mix = estimate.task1_kg / estimate.task1_kg.sum()
    lenders, lent, own_rate = donors.choose(estimate, mix, "rated_strata")
    rate, se_log = _rate(donors, lenders, lent, _SE_OWN if own_rate else _SE_OTHERS)
    estimate.modelled_kg = estimate.unweighed * rate
    estimate.task2_kg, estimate.unweighed = estimate.task2_kg + estimate.modelled_kg * mix, 0.0
    if estimate.missing_kg <= 0:
        estimate.warning = "Task II catch is unknown, so a borrowed catch rate stands in for it"
        return
    guides, weight, own_place = donors.choose(estimate, mix, "strata")
    keys, share, rates = donors.pattern(guides, weight)
    place = "its own records" if own_place else donors.names(guides, weight)
    if allowed is not None:
        share = share * np.isin(keys // MONTHS, allowed.index)
        if allowed.empty:
            estimate.leave_unassigned("the bounds hold no sea of this region")
            return
        if share.sum() < _LEAST_INSIDE:
            (keys, share, rates), place = _evenly(allowed, mix), "the bounds alone"
    missing_kg = raking.missing_catch(estimate.task1_kg, estimate.task2_kg)
    added = raking.rake(share, rates * rate, missing_kg)
    estimate.rate, estimate.rate_se_log = estimate.missing_kg / added.sum(), se_log
    _add(estimate, keys, share / share.sum() * added.sum(), added, unit)
    estimate.basis = "other_years" if own_rate else "other_fleets"
    estimate.warning = (
        f"{'too little' if estimate.reported else 'no'} usable Task II: catch rate from "
        f"{'its other years' if own_rate else donors.names(lenders, lent)}, places from {place}"
    )


def _rate(donors: Donors, chosen: Index, weight: Array, least_se: float) -> tuple[float, float]:
    """The donors' geometric mean rate. A new fleet-year differs from it as they do."""
    logs = np.log(donors.table["rate"][chosen])
    mean = weight @ logs
    spread = max(np.sqrt(weight @ (logs - mean) ** 2), least_se)
    return float(np.exp(mean)), float(np.hypot(spread, weight @ donors.table["se_log"][chosen]))


def _evenly(sea_km2: pd.Series, mix: Array) -> tuple[Index, Array, Array]:
    keys = (sea_km2.index.to_numpy()[:, None] * MONTHS + np.arange(MONTHS)).ravel()
    return keys, np.repeat(sea_km2.to_numpy(), MONTHS), np.tile(mix, (len(keys), 1))


def _add(estimate: Estimate, keys: Index, modelled: Array, added: Array, unit: str) -> None:
    filed = estimate.cells
    added = raking.gather(added, np.isin(keys, filed.key), least_effort(unit, added.sum()))
    kept = added > 0
    new = Cells(keys[kept], np.zeros(kept.sum()), modelled[kept], added[kept])
    estimate.cells = Cells.summed(*map(np.concatenate, zip(filed, new, strict=True)))
