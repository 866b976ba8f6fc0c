"""A fleet's footprint: the cell-months in which it may have fished."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.harmonise.strata import MONTHS, CatchRecords
from catchgrid_etl.harmonise.sums import sum_by

_NOT_COVARIATES = ["size_deg", "region", "sea_km2"]
_TREND_FIRST_YEAR = 1950  # when ICCAT's series start


def unbroken_lon(lon: Array) -> Array:
    """Count longitudes eastwards from the widest gap between them, so the date line is no edge."""
    ordered = np.unique(lon)
    gaps_to_the_west = np.diff(ordered, prepend=ordered[-1] - 360)
    western_edge = ordered[gaps_to_the_west.argmax()]
    return np.where(lon < western_edge, lon + 360, lon)


@dataclass(frozen=True)
class Footprint:
    """Each year's cells, in all twelve months.

    A row is one cell-month of one year. Rows run by year, then cell, then month, and most of the
    model's arrays run over them.

    Attributes:
        years: The years with reported effort, in order.
        cells: The cells of any year, by id, with their positions and covariates. Longitude runs
            on past 180° if they lie across the date line.
        inside: Which cells each year has, years × cells.
    """

    years: Index
    cells: pd.DataFrame
    inside: Mask

    @classmethod
    def of(cls, pieces: CatchRecords, cells: pd.DataFrame, reach_years: int) -> "Footprint":
        """Give each year that has effort the cells with any piece within `reach_years` of it."""
        years = np.unique(pieces.column("year")[pieces.column("effort") > 0]).astype(np.int64)
        filed_years, year = np.unique(pieces.column("year"), return_inverse=True)
        cell_ids, cell = np.unique(pieces.column("cell_id"), return_inverse=True)
        filed = np.zeros((len(filed_years), len(cell_ids)))
        filed[year, cell] = 1
        within_reach = np.abs(years[:, None] - filed_years) <= reach_years
        fished = cells.loc[cell_ids]
        fished = fished.assign(lon=unbroken_lon(fished["lon"].to_numpy()))
        return cls(years, fished, within_reach @ filed > 0)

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
        """Each row's month, from 1 to 12."""
        return np.tile(np.arange(1, MONTHS + 1), int(self.inside.sum()))

    @cached_property
    def cell_id(self) -> Index:
        """Each row's cell, as in `ref.cell`."""
        return np.asarray(self.cells.index.to_numpy()[self.cell])

    @cached_property
    def frame(self) -> pd.DataFrame:
        """The GAMs' covariates on each row. `trend` is months since December 1949.

        A cell that lacks one of the user's covariates takes the median. One that every cell
        lacks is left out.
        """
        by_cell = self.cells.drop(columns=_NOT_COVARIATES).astype(float)
        by_cell = by_cell.fillna(by_cell.median()).dropna(axis="columns")
        columns = {name: by_cell[name].to_numpy()[self.cell] for name in by_cell}
        trend = (self.years[self.year] - _TREND_FIRST_YEAR) * MONTHS + self.month
        return pd.DataFrame({**columns, "trend": trend, "month": self.month})

    def rows_of_year(self, position: int) -> slice:
        """Find the rows of the year at this position in `years`."""
        return slice(*np.searchsorted(self.year, [position, position + 1]))

    def locate(self, pieces: CatchRecords) -> Index:
        """Find the row of each piece. The pieces must be of the footprint's years."""
        cell_years_before = np.cumsum(self.inside).reshape(self.inside.shape) - 1
        year = np.searchsorted(self.years, pieces.column("year"))
        cell = np.searchsorted(self.cells.index, pieces.column("cell_id"))
        return np.asarray(cell_years_before[year, cell] * MONTHS + pieces.column("month") - 1)

    def year_totals(self, values: Array) -> Array:
        """Give each row the total of `values` over its year."""
        return sum_by(self.year, values, len(self.years))[self.year]

    def to_cube(self, values: Array) -> Array:
        """Lay rows out as years × cells × months, with zeros outside the footprint."""
        cube = np.zeros((*self.inside.shape, MONTHS))
        cube[self.inside] = values.reshape(-1, MONTHS)
        return cube

    def from_cube(self, cube: Array) -> Array:
        """Undo `to_cube`."""
        return cube[self.inside].ravel()
