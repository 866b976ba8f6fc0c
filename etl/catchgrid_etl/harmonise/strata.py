"""Task II strata with their catches, as they pass from one step to the next.

A stratum is one filed record: a fleet's effort and catch in one square and period. A piece is the
part of a stratum that lies in one cell of the grid in one month.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from catchgrid_etl.arrays import Array, Index, Mask

MONTHS = 12


class Fleet(NamedTuple):
    """What is raised on its own: a flag, or one fleet of a flag, in one region.

    Attributes:
        flag: The flag's code.
        fleet: The name of the fleet or group. Empty for a whole flag.
        region: "atlantic" or "mediterranean". Empty outside ICCAT.
    """

    flag: str
    fleet: str
    region: str

    def __str__(self) -> str:
        return " ".join(part for part in self if part)


# The columns that name a row's fleet.
FLEET = list(Fleet._fields)


class CatchPart(NamedTuple):
    """A species in one type of school. `school` is empty unless the types are kept apart."""

    species: str
    school: str


@dataclass(frozen=True)
class CatchRecords:
    """Task II strata, or pieces of them, with their catch as a matrix.

    Attributes:
        rows: One row for each stratum or piece. Each step says which columns it adds.
        kg: The catch, rows × parts.
        parts: What each column of `kg` holds.
        species: The raising species, in the order of every array that runs over species.
    """

    rows: pd.DataFrame
    kg: Array
    parts: tuple[CatchPart, ...]
    species: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, which: ArrayLike) -> "CatchRecords":
        """Keep the rows chosen by a mask or by positions, and number them again from 0."""
        chosen = np.asarray(which)
        return replace(self, rows=self.rows.iloc[chosen].reset_index(drop=True), kg=self.kg[chosen])

    def groups(self, names: list[str]) -> dict[tuple[Any, ...], Index]:
        """Find the positions of the rows that share each set of values of the columns `names`."""
        groups = {}
        for key, positions in self.rows.groupby(names, observed=True).indices.items():
            values = key if isinstance(key, tuple) else (key,)
            groups[values] = np.asarray(positions)
        return groups

    def split(self, names: list[str]) -> dict[tuple[Any, ...], "CatchRecords"]:
        """Divide the records by their values of the columns `names`."""
        return {key: self.take(positions) for key, positions in self.groups(names).items()}

    def assign(self, **columns: Any) -> "CatchRecords":
        """Copy the records with columns added or replaced."""
        return replace(self, rows=self.rows.assign(**columns))

    def column(self, name: str) -> NDArray[Any]:
        return self.rows[name].to_numpy()

    def with_catch_rate(self) -> Mask:
        """Mark the rows that have undoubted effort and a known catch, which may be nothing."""
        has_effort = (self.rows["effort"] > 0) & (self.rows["implied_by"] == "")
        return np.asarray(self.rows["catch_known"] & has_effort)

    @property
    def to_species(self) -> Array:
        """The matrix, parts × species, that sums the columns of `kg` over school types."""
        matrix = np.zeros((len(self.parts), len(self.species)))
        for position, part in enumerate(self.parts):
            matrix[position, self.species.index(part.species)] = 1
        return matrix
