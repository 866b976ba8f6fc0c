"""What Task I and Task II rows share: who fished, with what gear and in which year."""

from typing import Any

import numpy as np

from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.commissions.layout import Match
from catchgrid_etl.commissions.lookup import Answer, Answers, Lookup
from catchgrid_etl.load import Load
from catchgrid_etl.load.rows import Rows

FIRST_YEAR, LAST_YEAR = 1800, 2100
# Far above any real catch or effort, and far below where sums overflow.
LARGEST_AMOUNT = 1e13
_FIELDS = ("flag", "flag_name", "fleet", "gear_group", "gear")


class Fleets:
    """Harmonises flags and gears, and places rows in their flag × gear × year slices."""

    def __init__(self, load: Load, match: Match) -> None:
        self._load = load
        self._match = match
        columns = dict(match.columns)
        for name in ("flag", "gear"):
            if match.has(f"any_{name}"):
                columns[name] = columns[f"any_{name}"]
        self.lookup = Lookup(load, "read_fleet", columns)

    def read(self, rows: Rows) -> Answers:
        filed: dict[str, Any] = {name: self._match.text(rows, name) for name in _FIELDS}
        return self.lookup.read(rows, {"source": self._match.layout.source, **filed})

    def years(self, rows: Rows) -> Index:
        column = self._match.columns["year"]
        years = rows.number(column)
        good = (years >= FIRST_YEAR) & (years <= LAST_YEAR) & (years == np.round(years))
        rows.reject(~good, column, f"a year has four digits, from {FIRST_YEAR} to {LAST_YEAR}")
        return np.where(good, years, 0).astype(np.int64)

    def slice_id(self, fleet: Answer, year: int, rows: int) -> int:
        gear = fleet["gear_code" if self._match.layout.slices_by_gear_code else "gear"]
        return self._load.slice_id({"flag": fleet["flag"], "gear": gear, "year": year}, rows)


def amounts(rows: Rows, column: int) -> Array:
    """A column of catch or effort, NaN where blank."""
    values = rows.number(column)
    rows.reject(values < 0, column, "it cannot be negative")
    rows.reject(values > LARGEST_AMOUNT, column, "that is too large to be real")
    return np.where(values > LARGEST_AMOUNT, np.nan, values)
