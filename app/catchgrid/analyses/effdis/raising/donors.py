"""The fleet-years of a region that can lend a catch rate or a pattern of fishing.

Any fleet's year with Task II is a donor. The few that are chosen for one borrower are its lenders.
A flag's own nearby years are chosen if they hold enough strata. Failing that, every donor gets

    weight = size × likeness of species mix × nearness in time / doubt about its conversions

and the heaviest lend, in proportion to their weights.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from catchgrid.analyses.effdis.model import tuning
from catchgrid.analyses.effdis.model.arithmetic import shares
from catchgrid.analyses.effdis.model.cell_months import cell_of, keys_of_pieces
from catchgrid.analyses.effdis.model.estimate import YearEstimate
from catchgrid.analyses.effdis.prepare.task1_areas import Task1Box
from catchgrid.analyses.effdis.raising import borrowing_tuning
from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.geography.cells import cell_centre
from catchgrid_etl.harmonise.strata import CatchRecords
from catchgrid_etl.harmonise.sums import ratio, sum_by

_ROUNDING_STRATA = 1e-6  # strata are counted by adding up the shares of their pieces
_MOST_NAMED = 3  # flags, where a warning says who lent
_LEAST_NAMED_SHARE = 0.1  # of the weight, for any but the first to be named


class Lenders(NamedTuple):
    """The donors chosen for one borrower.

    Attributes:
        donors: Their positions among the donors.
        weight: Their weights, of sum 1.
        own: Whether they are all nearby years of the borrower's own flag.
    """

    donors: Index
    weight: Array
    own: bool


class LentPattern(NamedTuple):
    """Where a borrower may have fished.

    Attributes:
        keys: The cell-months, in rising order.
        share: Each one's share of the effort.
        rates: Relative catch rates, cell-months × species.
    """

    keys: Index
    share: Array
    rates: Array


@dataclass(frozen=True)
class Donors:
    """Every fleet-year of a region that has Task II. The first axis of each array is the donor.

    Attributes:
        flag, fleet, year: Who and when.
        strata: How many strata show where it fished; 0 if it caught nothing.
        rated_strata: How many of them have both effort and a known catch.
        kg: Its catch in all strata.
        rate: Its kg per unit of effort, in the rated strata.
        se_log: The standard error of the log of that, from unit factors and mean weights.
        mix: Each species' share of its catch, donors × species.
        presence: The share of its effort that caught each species, donors × species.
        effort_shares: Where it fished, donors × `keys`; each donor's sum to 1.
        catch_shares: Where it caught what, donors × (cells × species); each donor's sum to 1.
        keys: The cell-months that any donor has, in rising order.
        cell_of_key: The position of each key's cell among the cells of `catch_shares`.
    """

    flag: NDArray[Any]
    fleet: NDArray[Any]
    year: Index
    strata: Array
    rated_strata: Array
    kg: Array
    rate: Array
    se_log: Array
    mix: Array
    presence: Array
    effort_shares: sparse.csr_array
    catch_shares: sparse.csr_array
    keys: Index
    cell_of_key: Index

    @classmethod
    def of(cls, pieces: CatchRecords) -> "Donors":
        """Sum up each fleet-year among one region's pieces."""
        fleet_years = pieces.rows.groupby(["flag", "fleet", "year"], observed=True)
        names = fleet_years.size().index.to_frame()
        donor = fleet_years.ngroup().to_numpy()
        count = fleet_years.ngroups
        species_kg = pieces.kg @ pieces.to_species
        species_count = len(pieces.species)
        kg = species_kg.sum(axis=1)
        effort = pieces.column("effort")
        rated = pieces.with_catch_rate()

        def total(values: Array) -> Array:
            return sum_by(donor, values, count)

        def rated_total(values: Array) -> Array:
            return total(np.where(rated, values, 0))

        donor_kg = total(kg)
        rate = ratio(rated_total(kg), rated_total(effort))
        effort_error = ratio(rated_total(pieces.column("effort_se")), rated_total(effort))
        weight_error = ratio(rated_total(pieces.column("weight_se_kg")), rated_total(kg))

        # Catch stands for effort where none was filed, at the donor's own rate if it has one.
        implied_effort = kg / np.where(rate > 0, rate, 1.0)[donor]
        activity = np.where(effort > 0, effort, implied_effort)
        effort_share = ratio(activity, total(activity)[donor])
        keys, key = np.unique(keys_of_pieces(pieces), return_inverse=True)
        cells, cell_of_key = np.unique(cell_of(keys), return_inverse=True)
        piece, species = np.nonzero(species_kg)
        catch_share = species_kg[piece, species] / donor_kg[donor[piece]]
        catch_column = cell_of_key[key[piece]] * species_count + species

        return cls(
            flag=names["flag"].to_numpy(),
            fleet=names["fleet"].to_numpy(),
            year=names["year"].to_numpy(),
            strata=np.where(donor_kg > 0, total(pieces.column("share")), 0),
            rated_strata=np.where(rate > 0, rated_total(pieces.column("share")), 0),
            kg=donor_kg,
            rate=rate,
            se_log=np.hypot(effort_error, weight_error),
            mix=ratio(total(species_kg), donor_kg[:, None]),
            presence=total((species_kg > 0) * effort_share[:, None]),
            effort_shares=sparse.csr_array((effort_share, (donor, key)), shape=(count, len(keys))),
            catch_shares=sparse.csr_array(
                (catch_share, (donor[piece], catch_column)),
                shape=(count, len(cells) * species_count),
            ),
            keys=keys,
            cell_of_key=cell_of_key,
        )

    def lenders_of_rate(self, borrower: YearEstimate) -> Lenders:
        """Choose who lends a catch rate, which takes strata with both effort and catch."""
        return self._choose(borrower, self.rated_strata)

    def lenders_of_places(self, borrower: YearEstimate) -> Lenders:
        """Choose who lends places, for which catch without effort will do."""
        return self._choose(borrower, self.strata)

    def _choose(self, borrower: YearEstimate, strata: Array) -> Lenders:
        """Weigh the donors, given how many strata each has of the kind that is wanted."""
        years_apart = np.abs(self.year - borrower.year)
        share_of_other_species = np.abs(self.mix - shares(borrower.task1_kg)).sum(axis=1) / 2
        size_by_strata = np.minimum(strata / borrowing_tuning.AMPLE_STRATA, 1)
        size_by_catch = np.minimum(self.kg / borrowing_tuning.AMPLE_KG, 1)
        merit = (
            size_by_strata
            * size_by_catch
            * np.exp(-share_of_other_species / borrowing_tuning.MIX_SCALE)
        )

        own = (self.flag == borrower.fleet.flag) & (strata > 0)
        own &= years_apart <= borrowing_tuning.MOST_OWN_YEARS_APART
        # A flag's coastal boats say nothing of its ocean fleet.
        own &= self.kg >= tuning.LEAST_COVERAGE * borrower.missing_kg
        own_pool = self._own_pool(borrower, own, strata)
        if own_pool is None:
            doubt = 1 + (self.se_log / borrowing_tuning.DOUBTFUL_SE) ** borrowing_tuning.DOUBT_POWER
            weight = merit * np.exp(-years_apart / borrowing_tuning.OTHERS_SCALE_YEARS) / doubt
        else:
            # The root lets nearness in time count for more than size and likeness.
            weight = (
                own_pool * np.sqrt(merit) * np.exp(-years_apart / borrowing_tuning.OWN_SCALE_YEARS)
            )

        best = np.argsort(-weight, kind="stable")[: borrowing_tuning.MOST_DONORS]
        best = best[weight[best] > borrowing_tuning.LEAST_DONOR_WEIGHT * weight.max(initial=0)]
        return Lenders(best, shares(weight[best]), own=bool(own[best].all()))

    def _own_pool(self, borrower: YearEstimate, own: Mask, strata: Array) -> Mask | None:
        """Find the narrowest group of the flag's `own` donors that has enough strata, if any."""
        same_fleet = own & (self.fleet == borrower.fleet.fleet)
        # This very year, if it was filed as catch without effort: nothing shows its places better.
        this_year = same_fleet & (self.year == borrower.year) & (self.rated_strata == 0)
        for pool, fewest_strata in (
            (this_year, 1),
            (same_fleet, tuning.FEWEST_OWN_STRATA),
            (own, tuning.FEWEST_OWN_STRATA),
        ):
            if strata[pool].sum() >= fewest_strata - _ROUNDING_STRATA:
                return np.asarray(pool)
        return None

    def lent_rate(self, lenders: Lenders, year: int) -> tuple[float, float]:
        """Give the lenders' geometric mean catch rate, and the standard error of its logarithm.

        The borrower is taken to differ from the mean as much as they do, and more so the further
        its `year` is from theirs.
        """
        log_rates = np.log(self.rate[lenders.donors])
        mean = lenders.weight @ log_rates
        least_spread = (
            borrowing_tuning.OWN_YEARS_SE if lenders.own else borrowing_tuning.OTHER_FLEETS_SE
        )
        spread = max(float(np.sqrt(lenders.weight @ (log_rates - mean) ** 2)), least_spread)
        their_error = lenders.weight @ self.se_log[lenders.donors]
        years_apart = np.abs(self.year[lenders.donors] - year).min()
        drift_variance = borrowing_tuning.YEARLY_DRIFT_SE**2 * years_apart
        return float(np.exp(mean)), float(np.sqrt(spread**2 + their_error**2 + drift_variance))

    def lent_pattern(self, lenders: Lenders, tonnes: dict[Task1Box, float]) -> LentPattern:
        """Average the lenders' places and their catch rates there.

        `tonnes` is the borrower's Task I catch in each rough box. Each box gets a part of the
        pattern in proportion to it. If it is empty, the lenders' places are taken as they are.
        """
        theirs = lenders.weight @ self.effort_shares[lenders.donors]
        with_region = theirs + borrowing_tuning.REGION_WEIGHT * self._region_effort_shares
        share = self._steered(theirs, with_region, tonnes) if tonnes else theirs
        fished = np.flatnonzero(share)
        share = shares(share[fished])

        # A cell's rate is its share of the catch over its share of the effort, for all months.
        # Where there is little of either, it is drawn to the lenders' mean.
        catch = lenders.weight @ self.catch_shares[lenders.donors]
        catch = catch + borrowing_tuning.REGION_WEIGHT * self._region_catch_shares
        shrinkage = borrowing_tuning.LENT_RATE_SHRINKAGE / np.count_nonzero(theirs)
        mean_mix = lenders.weight @ self.mix[lenders.donors]
        cell_catch = catch.reshape(-1, len(mean_mix)) + shrinkage * mean_mix
        cell_effort = sum_by(self.cell_of_key, with_region) + shrinkage
        rates = (cell_catch / cell_effort[:, None])[self.cell_of_key[fished]]
        return LentPattern(self.keys[fished], share, rates / (share @ rates.sum(axis=1)))

    def _steered(self, theirs: Array, with_region: Array, tonnes: dict[Task1Box, float]) -> Array:
        """Share out each box's tonnes by the best pattern that there is within the box."""
        steered = np.zeros(len(theirs))
        for box, amount in tonnes.items():
            within = box.holds(*self._key_centres)
            if theirs @ within > borrowing_tuning.REGION_WEIGHT:
                pattern = theirs * within
            elif (with_region * within).any():
                pattern = with_region * within  # the lenders hardly fish there, but others do
            else:
                pattern = theirs  # nobody does, so the box says nothing
            steered += amount * shares(pattern)
        return steered

    @cached_property
    def _region_effort_shares(self) -> Array:
        return np.asarray(self.effort_shares.mean(axis=0))

    @cached_property
    def _region_catch_shares(self) -> Array:
        return np.asarray(self.catch_shares.mean(axis=0))

    @cached_property
    def _key_centres(self) -> tuple[Array, Array]:
        return cell_centre(cell_of(self.keys))

    def lent_presence(self, lenders: Lenders) -> Array:
        """Give the share of the lenders' effort that caught each species."""
        return np.asarray(lenders.weight @ self.presence[lenders.donors])

    def names(self, lenders: Lenders) -> str:
        """Name the flags that lend most."""
        lent: defaultdict[str, float] = defaultdict(float)
        for flag, weight in zip(self.flag[lenders.donors], lenders.weight, strict=True):
            lent[flag] += weight
        first, *others = sorted(lent, key=lambda flag: -lent[flag])[:_MOST_NAMED]
        return ", ".join([first, *(flag for flag in others if lent[flag] >= _LEAST_NAMED_SHARE)])
