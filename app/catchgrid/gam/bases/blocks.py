"""What every term offers: its columns of the model matrix, on distinct values only."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from catchgrid.gam.formula.columns import Columns
from catchgrid_etl.arrays import Array, Index

# Values that span less than this would underflow when raised to the powers in a basis.
LEAST_RANGE = 1e-30


@dataclass(frozen=True)
class TermTable:
    """A term's columns of the model matrix, which are `values[index]`.

    Attributes:
        index: For each row of the data, which distinct row it has.
        values: [distinct row, column]. None for indicators: column j is 1 where `index` is j.
        width: How many columns there are.
    """

    index: Index
    values: Array | None
    width: int

    @classmethod
    def of(cls, index: Index, values: Array) -> "TermTable":
        return cls(index, values, values.shape[1])

    def distinct_rows(self) -> Array:
        """Give `values`, written out even for indicators."""
        return np.eye(self.width) if self.values is None else self.values


class Block(ABC):
    """A term, or one level's share of a `by` term.

    Coefficients are chosen so that every penalty is diagonal. That makes log-determinants exact
    at any smoothing parameters.

    Attributes:
        label: Its name in the model's tables, with the `by` level if it has one.
        term: The name that all the blocks of one term share.
        names: Of its coefficients.
        penalties: [smoothing parameter, coefficient]: the diagonal of each penalty.
        smooth: False for a parametric term.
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
        """Evaluate the block on a frame. New levels of a random effect come after its own."""

    def number_columns(self, width: int) -> None:
        """Name `width` coefficients after the label: s(x).1, s(x).2 and so on."""
        self.names = [f"{self.label}.{column + 1}" for column in range(width)]


def level_name(level: object) -> str:
    """Write a factor's level as R does, so that 2008.0 is "2008"."""
    return f"{level:.15g}" if isinstance(level, float) else str(level)
