"""The fleet-years of a region that can lend a catch rate or a pattern of fishing.

Any fleet's year with Task II is a donor. The few that are chosen for one borrower are its lenders.
A flag's own years are the candidates if they hold enough strata, and otherwise all donors are.
Each candidate gets

    weight = size × exp(-other species / scale - years apart / scale - error of its rate / scale)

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
from catchgrid.analyses.effdis.model.estimate import YearEstimate
from catchgrid.analyses.effdis.raising import borrowing_tuning
from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.geography.cells import cell_centre, cell_id
from catchgrid_etl.harmonise.strata import MONTHS, CatchRecords
from catchgrid_etl.harmonise.sums import ratio, sum_by

_ROUNDING_STRATA = 1e-6  # strata are counted by adding up the shares of their pieces
_MOST_NAMED = 3  # flags, where a warning says who lent
_LEAST_NAMED_SHARE = 0.1  # of the weight, for any but the first to be named


class Lenders(NamedTuple):
    """The donors chosen for one borrower.

    Attributes:
        donors: Their positions among the donors.
        weight: Their weights, of sum 1.
        own: Whether they are all years of the borrower's own flag.
    """

    donors: Index
    weight: Array
    own: bool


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
        effort_shares: Where it fished, donors × (cells × months); each donor's sum to 1.
        catch_shares: Where it caught what, donors × (cells × species); each donor's sum to 1.
        cell_ids: The cells that any donor has, in rising order.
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
    cell_ids: Index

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
        cells, cell = np.unique(pieces.column("cell_id"), return_inverse=True)
        effort_column = cell * MONTHS + pieces.column("month") - 1
        piece, species = np.nonzero(species_kg)
        catch_share = species_kg[piece, species] / donor_kg[donor[piece]]
        catch_column = cell[piece] * species_count + species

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
            effort_shares=sparse.csr_array(
                (effort_share, (donor, effort_column)), shape=(count, len(cells) * MONTHS)
            ),
            catch_shares=sparse.csr_array(
                (catch_share, (donor[piece], catch_column)),
                shape=(count, len(cells) * species_count),
            ),
            cell_ids=cells.astype(np.int64),
        )

    def lenders_of_rate(self, borrower: YearEstimate) -> Lenders:
        """Choose who lends a catch rate, which takes strata with both effort and catch."""
        return self._choose(borrower, self.rated_strata)

    def lenders_of_places(self, borrower: YearEstimate) -> Lenders:
        """Choose who lends places, for which catch without effort will do."""
        return self._choose(borrower, self.strata)

    def _choose(self, borrower: YearEstimate, strata: Array) -> Lenders:
        """Weigh the donors, given how many strata each has of the kind that is wanted."""
        own = (self.flag == borrower.fleet.flag) & (strata > 0)
        years_apart = np.abs(self.year - borrower.year)
        own &= years_apart <= borrowing_tuning.MOST_OWN_YEARS_APART
        # A flag's coastal boats say nothing of its ocean fleet.
        own &= self.kg >= tuning.LEAST_COVERAGE * borrower.missing_kg
        own_pool = self._own_pool(borrower, own, strata)
        pool = np.flatnonzero(strata > 0 if own_pool is None else own_pool)
        # However like its species, a fleet whose effort is itself a guess lends nothing sure.
        pool = pool[self.se_log[pool] < self.se_log[pool].min() + borrowing_tuning.MOST_EXTRA_SE]

        size = np.minimum(strata[pool] / borrowing_tuning.AMPLE_STRATA, 1)
        other_species = np.abs(self.mix[pool] - shares(borrower.task1_kg)).sum(axis=1) / 2
        unlikeness = (
            other_species / borrowing_tuning.MIX_SCALE
            + years_apart[pool] / borrowing_tuning.SCALE_YEARS
            + self.se_log[pool] / borrowing_tuning.DOUBT_SCALE_SE
        )
        weight = size * np.exp(unlikeness.min() - unlikeness)
        best = np.argsort(-weight, kind="stable")[: borrowing_tuning.MOST_DONORS]
        return Lenders(pool[best], shares(weight[best]), own=bool(own[pool[best]].all()))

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

    def lent_effort(self, lenders: Lenders) -> Array:
        """Average the lenders' shares of effort, `cell_ids` × months."""
        return _weighted_rows(self.effort_shares, lenders).reshape(len(self.cell_ids), MONTHS)

    def lent_catch(self, lenders: Lenders) -> Array:
        """Average the lenders' shares of catch, `cell_ids` × species."""
        return _weighted_rows(self.catch_shares, lenders).reshape(len(self.cell_ids), -1)

    def lent_seasons(self, lenders: Lenders, squares: Index) -> Array:
        """Give each month's share of the year in each of some 5° cells, `squares` × months.

        It is the mean of the lenders' months in that cell, if they fish there, of their months
        everywhere, and of even months. So no month is ruled out.
        """
        effort = self.lent_effort(lenders)
        known, square = self._squares
        in_square = sum_by(square, effort, len(known))
        position = np.searchsorted(known, squares).clip(max=len(known) - 1)
        local = in_square[position] * (known[position] == squares)[:, None]
        local = ratio(local, local.sum(axis=1, keepdims=True))
        seasons = local + shares(effort.sum(axis=0)) + 1 / MONTHS
        return np.asarray(seasons / seasons.sum(axis=1, keepdims=True))

    @cached_property
    def _squares(self) -> tuple[Index, Index]:
        """The 5° cells that hold `cell_ids`, and the position among them of each."""
        return np.unique(cell_id(5, *cell_centre(self.cell_ids)), return_inverse=True)

    def holds_most_of(self, lenders: Lenders, borrower: YearEstimate) -> bool:
        """Tell whether the lenders' records of the borrower's own year hold most of its catch."""
        that_year = lenders.donors[self.year[lenders.donors] == borrower.year]
        return bool(
            self.kg[that_year].sum() >= borrowing_tuning.WHOLE_YEAR_SHARE * borrower.task1_kg.sum()
        )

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


def _weighted_rows(rows: sparse.csr_array, lenders: Lenders) -> Array:
    """Add up the lenders' rows by weight, which is quicker than slicing the matrix."""
    total = np.zeros(rows.shape[1])
    for donor, weight in zip(lenders.donors, lenders.weight, strict=True):
        own = slice(rows.indptr[donor], rows.indptr[donor + 1])
        total[rows.indices[own]] += weight * rows.data[own]
    return total
