"""What every term offers: its columns of the model matrix, on distinct values only."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from catchgrid.gam.formula.columns import Columns
from catchgrid_etl.arrays import Array, Index


@dataclass(frozen=True)
class TermTable:
    """The columns `values[index]`. Without values, column j is 1 where `index` is j."""

    index: Index
    values: Array | None
    width: int

    @classmethod
    def of(cls, index: Index, values: Array) -> "TermTable":
        return cls(index, values, values.shape[1])


class Block(ABC):
    """A term, or one level's share of a `by` term.

    Coefficients are chosen so that every penalty is diagonal: `penalties` has one row for
    each smoothing parameter. That makes log-determinants exact at any smoothing parameters.
    """

    label: str
    term: str
    names: list[str]
    penalties: Array
    smooth = True

    @property
    def width(self) -> int:
        return len(self.names)

    @abstractmethod
    def table(self, columns: Columns) -> TermTable:
        """The block's columns; levels of a random effect that are new come after its own."""

    def number_columns(self, width: int) -> None:
        self.names = [f"{self.label}.{column + 1}" for column in range(width)]


def level_name(level: object) -> str:
    return f"{level:.15g}" if isinstance(level, float) else str(level)
