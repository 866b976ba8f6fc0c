"""A fleet's footprint: the cell-months in which it may have fished, and what it reported there."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.harmonise.strata import MONTHS, Records, sum_by

_NOT_COVARIATES = ["size_deg", "region", "sea_km2"]


@dataclass(frozen=True)
class Footprint:
    """Rows run by year, then cell, then month. `inside` says which cells each year has."""

    years: Index
    cells: pd.DataFrame
    inside: Mask

    @classmethod
    def of(cls, pieces: Records, cells: pd.DataFrame, reach_years: int) -> "Footprint":
        """Each year that has effort gets the cells with any record within `reach_years` of it."""
        years = np.unique(pieces.column("year")[pieces.column("effort") > 0]).astype(np.int64)
        filed_years, year = np.unique(pieces.column("year"), return_inverse=True)
        ids, cell = np.unique(pieces.column("cell_id"), return_inverse=True)
        filed = np.zeros((len(filed_years), len(ids)))
        filed[year, cell] = 1
        near = np.abs(years[:, None] - filed_years) <= reach_years
        return cls(years, cells.loc[ids], near @ filed > 0)

    def __len__(self) -> int:
        return len(self.year)

    @cached_property
    def year(self) -> Index:
        """Each row's position in `years`."""
        return np.repeat(np.nonzero(self.inside)[0], MONTHS)

    @cached_property
    def cell(self) -> Index:
        """Each row's position in `cells`."""
        return np.repeat(np.nonzero(self.inside)[1], MONTHS)

    @cached_property
    def month(self) -> Index:
        return np.tile(np.arange(1, MONTHS + 1), int(self.inside.sum()))

    @cached_property
    def cell_id(self) -> Index:
        return np.asarray(self.cells.index.to_numpy()[self.cell])

    @cached_property
    def frame(self) -> pd.DataFrame:
        """The GAMs' covariates. `trend` is months since December 1949."""
        table = self.cells.drop(columns=_NOT_COVARIATES).astype(float)
        table = table.fillna(table.median()).dropna(axis="columns")
        columns = {name: table[name].to_numpy()[self.cell] for name in table}
        trend = (self.years[self.year] - 1950) * MONTHS + self.month
        return pd.DataFrame({**columns, "trend": trend, "month": self.month})

    def rows_of_year(self, position: int) -> slice:
        return slice(*np.searchsorted(self.year, [position, position + 1]))

    def locate(self, pieces: Records) -> Index:
        """The row of each piece. Pieces must be of the footprint's years."""
        pair = np.cumsum(self.inside).reshape(self.inside.shape) - 1
        year = np.searchsorted(self.years, pieces.column("year"))
        cell = np.searchsorted(self.cells.index, pieces.column("cell_id"))
        return np.asarray(pair[year, cell] * MONTHS + pieces.column("month") - 1)

    def by_year(self, values: Array) -> Array:
        return sum_by(self.year, values, len(self.years))

    def cube(self, values: Array) -> Array:
        """Rows as an array of years by cells by months."""
        cube = np.zeros((*self.inside.shape, MONTHS))
        cube[self.inside] = values.reshape(-1, MONTHS)
        return cube
