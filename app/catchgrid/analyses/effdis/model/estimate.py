"""What is estimated for one fleet, region and year."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.harmonise.strata import MONTHS, Fleet, Records, sum_by

# Roughly a day's fishing, below which a cell-month's estimated effort is gathered with others.
_LEAST_EFFORT = {"hook": 2000.0, "hour": 12.0}
_MOST_ROWS = 1500
_ROUNDING_KG = 1e-3


class Cells(NamedTuple):
    """A year's grid. `key` is cell id × 12 + month - 1, in rising order."""

    key: Index
    reported: Array
    modelled: Array
    raised: Array

    @classmethod
    def summed(cls, key: Index, reported: Array, modelled: Array, raised: Array) -> "Cells":
        keys, at = np.unique(key, return_inverse=True)
        return cls(
            keys, *(sum_by(at, values, len(keys)) for values in (reported, modelled, raised))
        )

    @classmethod
    def empty(cls) -> "Cells":
        return cls(np.zeros(0, np.int64), np.zeros(0), np.zeros(0), np.zeros(0))


class Catches(NamedTuple):
    """The rows of a year's grid by the species and school types in `parts`."""

    parts: tuple[tuple[str, str], ...]
    probability: NDArray[np.float32]
    rate: NDArray[np.float32]
    se_log: NDArray[np.float32]


@dataclass
class Estimate:
    fleet: Fleet
    year: int
    task1_kg: Array  # by species
    task2_kg: Array  # by species, in strata with usable effort
    cells: Cells = field(default_factory=Cells.empty)
    catches: Catches | None = None
    basis: str = "reported"
    converted: float = 0.0  # of the reported effort
    unweighed: float = 0.0  # reported effort whose catch is not yet in task2_kg
    modelled_kg: float = 0.0  # of task2_kg
    unassigned_kg: float = 0.0
    reason: str = ""
    warning: str = ""
    rate: float = np.nan  # kg per unit of the effort that was added
    rate_se_log: float = 0.0
    effort_se: float = 0.0  # from conversion factors
    weight_se_kg: float = 0.0  # from mean weights

    @classmethod
    def as_filed(cls, fleet: Fleet, year: int, task1_kg: Array, pieces: Records) -> "Estimate":
        """Nothing added yet. `pieces` are the year's that have effort."""
        effort, known = pieces.column("effort"), pieces.column("catch_known")
        return cls(
            fleet,
            year,
            task1_kg,
            pieces.kg[known].sum(axis=0) @ pieces.to_species,
            Cells.summed(cell_months(pieces), effort, effort, effort),
            converted=effort[pieces.column("converted")].sum(),
            unweighed=effort[~known].sum(),
            effort_se=pieces.column("effort_se").sum(),
            weight_se_kg=pieces.column("weight_se_kg")[known].sum(),
        )

    @property
    def reported(self) -> float:
        return float(self.cells.reported.sum())

    @property
    def raised(self) -> float:
        return float(self.cells.raised.sum())

    @property
    def missing_kg(self) -> float:
        missing_kg = float(self.task1_kg.sum() - self.task2_kg.sum())
        return missing_kg if missing_kg > _ROUNDING_KG else 0.0

    def weigh(self, modelled_kg: Array) -> None:
        """Count a modelled catch for the unweighed effort, as far as Task I has room for it."""
        if self.task1_kg.any() and modelled_kg.sum() > self.missing_kg:
            modelled_kg = modelled_kg * (self.missing_kg / modelled_kg.sum())
        self.task2_kg = self.task2_kg + modelled_kg
        self.modelled_kg, self.unweighed = float(modelled_kg.sum()), 0.0

    def leave_unassigned(self, reason: str) -> None:
        if self.missing_kg > 0:
            self.basis, self.unassigned_kg, self.reason = "unassigned", self.missing_kg, reason


def cell_months(pieces: Records) -> Index:
    return np.asarray(pieces.column("cell_id") * MONTHS + pieces.column("month") - 1, np.int64)


def least_effort(unit: str, year_total: float) -> float:
    floor = next((amount for word, amount in _LEAST_EFFORT.items() if word in unit), 1.0)
    return max(floor, year_total / _MOST_ROWS)
