"""The cells of one region, and what every borrower there asks about them."""

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.prepare.task1_areas import in_area, in_grounds
from catchgrid.analyses.effdis.raising.placing.home_waters import distance_km
from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.geography.cells import cell_id


class Sea:
    """The cells in which a region's borrowed effort may go, in order of id.

    Attributes:
        ids: Their ids.
        km2: Their sea areas.
        squares: The id of the 5° cell that holds each.
    """

    def __init__(self, cells: pd.DataFrame, source: str) -> None:
        """`cells` has lon, lat, ocean and sea_km2, by id; `source` is their commission."""
        self._cells = cells.sort_index()
        self._lon = self._cells["lon"].to_numpy()
        self._lat = self._cells["lat"].to_numpy()
        self.ids: Index = self._cells.index.to_numpy(np.int64)
        self.km2: Array = self._cells["sea_km2"].to_numpy(float)
        self.squares = cell_id(5, self._lon, self._lat)
        self._in_grounds = in_grounds(source, self._cells)
        self._within: dict[tuple[str, ...], Mask] = {}
        self._from_home: dict[str, Array] = {}

    def within(self, codes: tuple[str, ...]) -> Mask:
        """Mark the cells in all of some Task I areas, less any that contradicts those before it."""
        if codes not in self._within:
            inside = np.ones(len(self.ids), bool)
            for code in codes:
                narrowed = inside & in_area(code, self._lon, self._lat)
                if narrowed.any():
                    inside = narrowed
            self._within[codes] = inside
        return self._within[codes]

    def from_home_km(self, flag: str) -> Array:
        """Give each cell's distance from a flag's coast; infinite where its boats cannot be."""
        if flag not in self._from_home:
            distance = distance_km(flag, self._cells)
            self._from_home[flag] = np.where(self._in_grounds, distance, np.inf)
        return self._from_home[flag]

    def on_cells(self, cell_ids: Index, values: Array) -> Array:
        """Lay out values, whose rows are other cells', over these cells; zero where none."""
        laid_out = np.zeros((len(self.ids), *values.shape[1:]))
        position = self._cells.index.get_indexer(pd.Index(cell_ids))
        laid_out[position[position >= 0]] = values[position >= 0]
        return laid_out
