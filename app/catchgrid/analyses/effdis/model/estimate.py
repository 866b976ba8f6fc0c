"""What is estimated for one fleet, region and year."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from catchgrid.analyses.effdis.model.cell_months import CellMonths, keys_of_pieces
from catchgrid_etl.arrays import Array
from catchgrid_etl.harmonise.strata import CatchPart, CatchRecords, Fleet

KG_PER_TONNE = 1000
_ROUNDING_KG = 1e-3  # a shortfall under a gram is an error of floating point

# What the added effort rests on, as `pub.effort_annual` names it.
EffortBasis = Literal["reported", "raked", "beare2015", "other_years", "other_fleets", "unassigned"]
MODELLED_BASES = ("raked", "beare2015")
BORROWED_BASES = ("other_years", "other_fleets")


class CellMonthRates(NamedTuple):
    """The catch rates of a year's cell-months. The arrays are cell-months × `parts`.

    Attributes:
        parts: The species and school types.
        probability: The chance of any catch.
        rate: The mean catch, in kg per unit of effort.
        se_log: The standard error of its logarithm.
    """

    parts: tuple[CatchPart, ...]
    probability: NDArray[np.float32]
    rate: NDArray[np.float32]
    se_log: NDArray[np.float32]


class Loan(NamedTuple):
    """Who lent a year its catch rate and, if any effort was added, its places; in words.

    `catdis_share` is the share of the year's Task I that CATDIS holds, if it has the year.
    """

    rate_from: str
    places_from: str = ""
    catdis_share: float | None = None


class EffortDoubt(NamedTuple):
    """A year's doubted effort, in the analysis's unit.

    Attributes:
        implied_total: The year's raised effort, with the implied in place of the doubted.
        implied: The effort that would take the doubted datasets' catch at the usual rate.
        excess: Their filed effort less that.
        basis: Whose usual rate it is.
    """

    implied_total: float
    implied: float
    excess: float
    basis: EffortBasis


@dataclass
class YearEstimate:
    """One fleet's year. It starts as it was filed, and raising or borrowing fills in the rest.

    Attributes:
        task1_kg: Task I catch, by species.
        task2_kg: The catch of the reported effort, by species.
        cells: The effort by cell and month.
        catches: The catch rates of those cell-months, once they are known.
        basis: What the added effort rests on.
        converted: The reported effort that was filed in other units.
        unweighed: The reported effort whose catch is unknown, and so not yet in `task2_kg`.
        modelled_kg: The part of `task2_kg` that was modelled for such effort.
        unassigned_kg: The missing catch that could be given no effort.
        reason: Why it could not.
        places: What the cells of borrowed effort rest on, as `pub.effort_annual` names it.
        loan: The lenders, if anything was borrowed.
        doubt: What was made of the effort that is doubted, if any is.
        rate: The catch rate of the added effort, in kg per unit of effort.
        rate_se_log: The standard error of its logarithm.
        unlike_share: The share of the missing catch that is of other species than the likeliest
            places would give, before raking.
        effort_se: The standard error of the reported effort, from conversion factors.
        weight_se_kg: The standard error of the Task II catch, from mean weights.
    """

    fleet: Fleet
    year: int
    task1_kg: Array
    task2_kg: Array
    cells: CellMonths = field(default_factory=CellMonths.empty)
    catches: CellMonthRates | None = None
    basis: EffortBasis = "reported"
    converted: float = 0.0
    unweighed: float = 0.0
    modelled_kg: float = 0.0
    unassigned_kg: float = 0.0
    reason: str = ""
    places: str | None = None
    loan: Loan | None = None
    doubt: EffortDoubt | None = None
    rate: float = np.nan
    rate_se_log: float = 0.0
    unlike_share: float = 0.0
    effort_se: float = 0.0
    weight_se_kg: float = 0.0

    @classmethod
    def as_filed(
        cls, fleet: Fleet, year: int, task1_kg: Array, pieces: CatchRecords
    ) -> "YearEstimate":
        """Start a year with nothing added, from those of its pieces that have effort."""
        effort = pieces.column("effort")
        catch_known = pieces.column("catch_known")
        return cls(
            fleet,
            year,
            task1_kg,
            task2_kg=pieces.kg[catch_known].sum(axis=0) @ pieces.to_species,
            cells=CellMonths.summed(keys_of_pieces(pieces), effort, effort, effort),
            converted=effort[pieces.column("converted")].sum(),
            unweighed=effort[~catch_known].sum(),
            effort_se=pieces.column("effort_se").sum(),
            weight_se_kg=pieces.column("weight_se_kg")[catch_known].sum(),
        )

    @property
    def reported(self) -> float:
        return float(self.cells.reported.sum())

    @property
    def raised(self) -> float:
        return float(self.cells.raised.sum())

    @property
    def implied(self) -> float:
        """The raised effort, with any that is doubted put at what its catch implies."""
        return self.doubt.implied_total if self.doubt else self.raised

    @property
    def missing_kg(self) -> float:
        """The Task I catch that the reported effort did not take, of all species together."""
        missing_kg = float(self.task1_kg.sum() - self.task2_kg.sum())
        return missing_kg if missing_kg > _ROUNDING_KG else 0.0

    def count_modelled_catch(self, modelled_kg: Array) -> None:
        """Count a catch, by species, for the unweighed effort, as far as Task I has room for it."""
        if self.task1_kg.any() and modelled_kg.sum() > self.missing_kg:
            modelled_kg = modelled_kg * (self.missing_kg / modelled_kg.sum())
        self.task2_kg = self.task2_kg + modelled_kg
        self.modelled_kg = float(modelled_kg.sum())
        self.unweighed = 0.0

    def leave_unassigned(self, reason: str) -> None:
        """Record that the missing catch, if there is any, gets no effort."""
        if self.missing_kg > 0:
            self.basis = "unassigned"
            self.unassigned_kg = self.missing_kg
            self.reason = reason
