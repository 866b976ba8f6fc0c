"""What every term offers: its columns of the model matrix, on distinct values only."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from catchgrid.gam.errors import TooFewValuesError
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.expressions import ORDERED_FACTORS
from catchgrid.gam.formula.smooth_spec import SmoothSpec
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
        spec: The smooth as the formula has it; None for a parametric term.
        by_levels: All the levels of its `by` factor, if it has one.
        by_level: Which of those it is for.
        columns_per_level: How many columns a new level of a random term adds.
    """

    label: str
    term: str
    names: list[str]
    penalties: Array
    smooth = True
    spec: SmoothSpec | None = None
    by_levels: "pd.Index[Any] | None" = None
    by_level = 0
    columns_per_level = 1

    @property
    def width(self) -> int:
        return len(self.names)

    @abstractmethod
    def table(self, columns: Columns) -> TermTable:
        """Evaluate the block on a frame. New levels of a random effect come after its own."""

    def name_after(self, spec: SmoothSpec, levels: "pd.Index[Any] | None", level: int) -> None:
        """Make this the block of a smooth, or of one `level` among its `by` factor's `levels`."""
        self.spec = spec
        self.by_levels = levels
        self.by_level = level
        self.term = spec.label
        self.label = self.term + ("" if levels is None else level_name(levels[level]))

    def number_columns(self, width: int) -> None:
        """Name `width` coefficients after the label: s(x).1, s(x).2 and so on."""
        self.names = [f"{self.label}.{column + 1}" for column in range(width)]


def by_levels(spec: SmoothSpec, columns: Columns) -> tuple["pd.Index[Any] | None", range]:
    """Give the levels of a smooth's `by` factor, if it has one, and number the smooth's blocks."""
    if spec.by is None or not columns.is_factor(spec.by):
        return None, range(1)
    levels = columns.levels(spec.by)
    if not spec.by.is_call(*ORDERED_FACTORS):
        return levels, range(len(levels))
    if len(levels) < 2:
        raise TooFewValuesError(f"{spec.by} has only one level, so {spec.label} has no smooth")
    return levels, range(1, len(levels))


def by_multiplier(block: Block, columns: Columns, rows: Index) -> Array:
    """Give what `by` multiplies a block by in some rows: a number, or 1 in its level and else 0."""
    by = block.spec.by if block.spec else None
    if by is None:
        return np.ones(len(rows))
    if block.by_levels is None:
        return columns.numbers(by)[rows]
    return np.asarray(columns.codes(by, block.by_levels, rows) == block.by_level, dtype=float)


def level_name(level: object) -> str:
    """Write a factor's level as R does, so that 2008.0 is "2008"."""
    return f"{level:.15g}" if isinstance(level, float) else str(level)
