"""The fleet-years of a region that can lend a catch rate or a pattern of fishing."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from catchgrid.analyses.effdis.model.estimate import Estimate, cell_months
from catchgrid.analyses.effdis.prepare import task1_areas as zones
from catchgrid.analyses.effdis.raising.one_fleet import FEWEST_STRATA, LEAST_COVERAGE
from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.geography.cells import cell_centre
from catchgrid_etl.harmonise.strata import MONTHS, Records, ratio, shares, sum_by

_OWN_YEARS = 10  # beyond this, a flag's own records count as any other fleet's
_OWN_SCALE_YEARS, _OTHERS_SCALE_YEARS = 2.0, 5.0
_MIX_SCALE = 0.1  # a donor's weight falls by e for each tenth of the catch in other species
_DOUBTFUL_SE = 0.25  # a donor whose own rate is less sure than this soon counts for nothing
# A few strata or fish make a noisy donor, but beyond these size is no merit.
_AMPLE_STRATA, _AMPLE_KG = 100, 50_000
_MOST_DONORS = 30
_SE_OWN, _SE_OTHERS = 0.25, 0.6  # the least standard error of a borrowed log rate
_DRIFT_SE = 0.1  # of a year's step in the log rate
_EVERYONE = 0.02  # the weight of the whole region's pattern, which serves where the donors' fails


class Chosen(NamedTuple):
    rows: Index
    weight: Array
    own: bool


class Pattern(NamedTuple):
    """Cell-months, their shares of effort, and their catch rates by species, of mean 1."""

    keys: Index
    share: Array
    rates: Array


@dataclass(frozen=True)
class Donors:
    """Each fleet-year is a row of `table` and of the matrices."""

    table: dict[str, np.ndarray]  # flag fleet year strata rated_strata kg rate se_log
    mix: Array
    presence: Array  # by species, the share of effort that caught it
    keys: Index  # the columns of `effort`, as in `Cells`
    cell: Index  # each key's column in `kg`
    effort: sparse.csr_array  # shares of the year's; of its catch if it filed no effort
    kg: sparse.csr_array  # shares of the year's whole catch, by cell and then species

    @classmethod
    def of(cls, pieces: Records) -> "Donors":
        groups = pieces.rows.groupby(["flag", "fleet", "year"], observed=True)
        donor, size = groups.ngroup().to_numpy(), groups.ngroups
        kg, effort = pieces.kg @ pieces.to_species, pieces.column("effort")
        total, rated = kg.sum(axis=1), pieces.column("catch_known") & (effort > 0)

        def summed(values: Array, where: Mask | bool = True) -> Array:
            return sum_by(donor, values * where, size)

        rate, caught = ratio(summed(total, rated), summed(effort, rated)), summed(total)
        errors = (
            ratio(summed(pieces.column("effort_se"), rated), summed(effort, rated)),
            ratio(summed(pieces.column("weight_se_kg"), rated), summed(total, rated)),
        )
        names = groups.size().index.to_frame()
        table = {str(name): names[name].to_numpy() for name in names} | {
            "strata": summed(pieces.column("share")) * (caught > 0),
            "rated_strata": summed(pieces.column("share"), rated) * (rate > 0),
            "kg": caught,
            "rate": rate,
            "se_log": np.hypot(*errors),
        }
        keys, column = np.unique(cell_months(pieces), return_inverse=True)
        cell = np.unique(keys // MONTHS, return_inverse=True)[1]
        activity = np.where(effort > 0, effort, total / np.where(rate > 0, rate, 1.0)[donor])
        activity = ratio(activity, summed(activity)[donor])
        at, species = np.nonzero(kg)
        by_cell = (donor[at], cell[column[at]] * kg.shape[1] + species)
        return cls(
            table,
            ratio(sum_by(donor, kg, size), caught[:, None]),
            sum_by(donor, (kg > 0) * activity[:, None], size),
            keys,
            cell,
            sparse.csr_array((activity, (donor, column)), shape=(size, len(keys))),
            sparse.csr_array(
                (kg[at, species] / caught[donor[at]], by_cell),
                shape=(size, (cell[-1] + 1) * kg.shape[1]),
            ),
        )

    def choose(self, estimate: Estimate, evidence: str) -> Chosen:
        """The flag's own nearby years if there are enough, and otherwise fleets like it."""
        strata, apart = self.table[evidence], np.abs(self.table["year"] - estimate.year)
        own = (self.table["flag"] == estimate.fleet.flag) & (apart <= _OWN_YEARS) & (strata > 0)
        # A flag's coastal boats say nothing of its ocean fleet.
        own &= self.table["kg"] >= LEAST_COVERAGE * estimate.missing_kg
        same_fleet = own & (self.table["fleet"] == estimate.fleet.fleet)
        this_year = same_fleet & (apart == 0) & (self.table["rated_strata"] == 0)
        unlike = np.abs(self.mix - shares(estimate.task1_kg)).sum(axis=1) / 2
        size = np.minimum(strata / _AMPLE_STRATA, 1) * np.minimum(self.table["kg"] / _AMPLE_KG, 1)
        weight = size * np.exp(-unlike / _MIX_SCALE)
        for pool, fewest in ((this_year, 1), (same_fleet, FEWEST_STRATA), (own, FEWEST_STRATA)):
            if is_own := bool(strata[pool].sum() >= fewest - 1e-6):
                weight = pool * np.sqrt(weight) * np.exp(-apart / _OWN_SCALE_YEARS)
                break
        else:
            doubt = 1 + (self.table["se_log"] / _DOUBTFUL_SE) ** 6
            weight = weight * np.exp(-apart / _OTHERS_SCALE_YEARS) / doubt
        best = np.argsort(-weight, kind="stable")[:_MOST_DONORS]
        best = best[weight[best] > 0.01 * weight.max(initial=0)]
        return Chosen(best, shares(weight[best]), is_own or bool(own[best].all()))

    def rate(self, chosen: Chosen, year: int) -> tuple[float, float]:
        """Their geometric mean rate, and its error: a new fleet-year differs from it as they do."""
        logs, weight = np.log(self.table["rate"][chosen.rows]), chosen.weight
        mean = weight @ logs
        spread = max(np.sqrt(weight @ (logs - mean) ** 2), _SE_OWN if chosen.own else _SE_OTHERS)
        own_error = weight @ self.table["se_log"][chosen.rows]
        drift = _DRIFT_SE**2 * np.abs(self.table["year"][chosen.rows] - year).min()
        return float(np.exp(mean)), float(np.sqrt(spread**2 + own_error**2 + drift))

    def pattern(self, chosen: Chosen, tonnes: dict[zones.Box, float]) -> Pattern:
        """Their pattern, with each box's part of it in proportion to the borrower's catch there."""
        theirs = chosen.weight @ self.effort[chosen.rows]
        kg = chosen.weight @ self.kg[chosen.rows] + _EVERYONE * self._everyone[1]
        either = theirs + _EVERYONE * self._everyone[0]
        share = np.zeros(len(theirs)) if tonnes else theirs
        for box, amount in tonnes.items():
            within = zones.inside(box, *self._centres)
            options = (theirs * within * (theirs @ within > _EVERYONE), either * within, theirs)
            share += amount * shares(next(option for option in options if option.any()))
        at = np.flatnonzero(share)
        shrink = 3 / np.count_nonzero(theirs)  # three cell-months' worth of the mean
        kg = kg.reshape(-1, self.mix.shape[1]) + shrink * (chosen.weight @ self.mix[chosen.rows])
        rates = (kg / (sum_by(self.cell, either, 0) + shrink)[:, None])[self.cell[at]]
        share = shares(share[at])
        return Pattern(self.keys[at], share, rates / (share @ rates.sum(axis=1)))

    @cached_property
    def _everyone(self) -> tuple[Array, Array]:
        return self.effort.mean(axis=0), self.kg.mean(axis=0)

    @cached_property
    def _centres(self) -> tuple[Array, Array]:
        return cell_centre(self.keys // MONTHS)

    def names(self, chosen: Chosen) -> str:
        """The flags that lend most."""
        lent: Counter[str] = Counter()
        for flag, weight in zip(self.table["flag"][chosen.rows], chosen.weight, strict=True):
            lent[flag] += round(1000 * weight)
        first, *others = lent.most_common(3)
        return ", ".join([first[0], *(flag for flag, per_mille in others if per_mille >= 100)])
