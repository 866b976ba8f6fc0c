"""A dataset's market sales, from the database."""

import pandas as pd

from catchgrid.analyses.market.model import day_numbers
from catchgrid.runner.context import Context
from catchgrid_etl.errors import InputError
from catchgrid_etl.wording import year_spans

_SALES = """
    SELECT species, date, last_date, kg, price FROM clean.market_day
    WHERE dataset = %s ORDER BY 1, 2, 3
"""


class MarketSales:
    """A dataset's sales. Species are found in any letter case.

    Attributes:
        rows: `species`, `date`, `last_date`, `kg` and `price` per kg, with a row for each species
            and day, month or year.
        species: Their names, as the market spells them.
    """

    def __init__(self, rows: pd.DataFrame) -> None:
        self.rows = rows
        self.species = list(rows["species"].unique())
        self._by_species = {str(name).upper(): own for name, own in rows.groupby("species")}

    def of(self, species: str) -> pd.DataFrame:
        """Give one species' rows in date order; there are none if it was never sold."""
        return self._by_species.get(species.upper(), self.rows[:0])

    def priced_days(self, species: str) -> int:
        """Count the days on which a species has a price, its own or its month's or year's."""
        own = self.of(species)
        priced = own[own["price"] > 0]
        return int((day_numbers(priced["last_date"]) - day_numbers(priced["date"]) + 1).sum())

    def sold_kg(self, species: str) -> float:
        return float(self.of(species)["kg"].sum())


def read_sales(context: Context, dataset: str, years: tuple[int, int] | None = None) -> MarketSales:
    """Read a dataset's sales, from the first to the last of `years` if they are given."""
    rows = context.read(_SALES, [dataset])
    if years and len(rows):
        sold_in = rows["date"].dt.year
        rows = rows[sold_in.between(*years)].reset_index(drop=True)
        if rows.empty:
            raise InputError(
                f'years is {years[0]}-{years[1]}, but the sales of "{dataset}" are of '
                f"{year_spans(sold_in.unique())}."
            )
    return MarketSales(rows)
