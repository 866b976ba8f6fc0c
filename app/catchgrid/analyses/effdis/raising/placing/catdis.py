"""Places from CATDIS: effort follows the flag's own catch, as ICCAT has spread it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model.estimate import KG_PER_TONNE, YearEstimate
from catchgrid.analyses.effdis.raising import borrowing_tuning as tuning
from catchgrid.analyses.effdis.raising.placing.pattern import spread_species
from catchgrid.analyses.effdis.settings import SPECIES
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.harmonise.strata import Fleet
from catchgrid_etl.harmonise.sums import ratio

QUARTERS = 4


class SquareCatch(NamedTuple):
    """A year's Task I, spread as CATDIS has the flag's catch.

    Attributes:
        squares: The ids of the 5° cells, in rising order.
        kg: Squares × periods × species. Period 0 is the whole year, and 1 to 4 the quarters.
        year: The year of CATDIS that weighs most in it.
    """

    squares: Index
    kg: Array
    year: int


class Catdis:
    """The rows of CATDIS, as `read_catdis` gives them, for looking up by fleet."""

    def __init__(self, rows: pd.DataFrame, task1_kg: pd.DataFrame) -> None:
        """`task1_kg` is by flag, fleet, region and year, with a column for each species."""
        species = list(task1_kg.columns)
        self._task1_kg = dict(zip(task1_kg.index, task1_kg.to_numpy(), strict=True))
        self._in_catdis = np.isin(species, SPECIES)
        self._coverages: dict[Fleet, dict[int, float]] = {}
        self._year = rows["year"].to_numpy(np.int64)
        self._quarter = rows["quarter"].to_numpy(np.int64)
        self._square = rows["cell_id"].to_numpy(np.int64)
        self._kg = rows["tonnes"].to_numpy(float) * KG_PER_TONNE
        # Those that are not raised get -1, which is the last column.
        self._species = pd.Index(species).get_indexer(pd.Index(rows["species"].astype(object)))
        self._of_fleet = rows.groupby(["flag", "fleet", "region"], observed=True).indices
        self._of_flag = rows.groupby(["flag", "region"], observed=True).indices

    def catch(self, estimate: YearEstimate) -> SquareCatch | None:
        """Spread a year's Task I by that year's CATDIS or, if it is lacking, by the nearest years.

        Only years of which CATDIS has most of the catch count, since a part may be of one ground.
        Returns None if it has none of the flag within `MOST_OWN_YEARS_APART`.
        """
        coverages = self.coverages(estimate.fleet)
        whole_years = [year for year in coverages if coverages[year] >= tuning.WHOLE_YEAR_SHARE]
        rows = self._rows(estimate.fleet)
        rows = rows[np.isin(self._year[rows], whole_years)]
        years_apart = np.abs(self._year[rows] - estimate.year)
        near = years_apart <= (0 if estimate.year in whole_years else tuning.MOST_OWN_YEARS_APART)
        if not near.any():
            return None
        rows = rows[near]
        weight = self._kg[rows] * np.exp(-years_apart[near] / tuning.SCALE_YEARS)

        squares, square = np.unique(self._square[rows], return_inverse=True)
        filed = np.zeros((len(squares), 1 + QUARTERS, len(estimate.task1_kg) + 1))
        np.add.at(filed, (square, self._quarter[rows], self._species[rows]), weight)
        places = filed.reshape(-1, filed.shape[-1])
        kg = spread_species(estimate.task1_kg, places[:, :-1], otherwise=places.sum(axis=1))
        year = int(np.bincount(self._year[rows], weight).argmax())
        return SquareCatch(squares, kg.reshape(len(squares), 1 + QUARTERS, -1), year)

    def coverages(self, fleet: Fleet) -> dict[int, float]:
        """Give the share of a fleet's Task I that CATDIS holds, for each year that it has.

        A year without Task I is taken to be whole.
        """
        if fleet not in self._coverages:
            rows = self._rows(fleet)
            years, year = np.unique(self._year[rows], return_inverse=True)
            kg = np.zeros((len(years), len(self._in_catdis) + 1))
            np.add.at(kg, (year, self._species[rows]), self._kg[rows])
            self._coverages[fleet] = {
                int(one): self._coverage(fleet, int(one), year_kg[:-1])
                for one, year_kg in zip(years, kg, strict=True)
            }
        return self._coverages[fleet]

    def _coverage(self, fleet: Fleet, year: int, kg: Array) -> float:
        """Compare a year's catch by species with Task I, in the species that CATDIS is made for."""
        task1_kg = self._task1_kg.get((*fleet, year), kg) * self._in_catdis
        return float(ratio(np.minimum(kg, task1_kg).sum(), task1_kg.sum(), 1.0))

    def _rows(self, fleet: Fleet) -> Index:
        """Find a fleet's rows, or its whole flag's if CATDIS does not name that fleet."""
        of_flag = self._of_flag.get((fleet.flag, fleet.region), np.zeros(0, np.int64))
        return np.asarray(self._of_fleet.get(tuple(fleet), of_flag))


def by_month(kg: Array, seasons: Array) -> Array:
    """Share catch, squares × periods × species, over the months of each period.

    `seasons` has each month's share of the year, squares × months, and no zeros.
    Returns squares × months × species.
    """
    in_quarters = seasons.reshape(len(seasons), QUARTERS, -1)
    of_quarter = ratio(in_quarters, in_quarters.sum(axis=2, keepdims=True))
    quarterly = kg[:, 1:, None, :] * of_quarter[..., None]
    yearly = kg[:, :1, :] * seasons[..., None]
    return np.asarray(yearly + quarterly.reshape(yearly.shape))
