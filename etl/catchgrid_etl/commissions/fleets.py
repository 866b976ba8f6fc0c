"""What Task I and Task II rows share: who fished, with what gear and in which year."""

import numpy as np

from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.commissions.layout import LayoutMatch
from catchgrid_etl.commissions.lookup import Answer, Answers, Lookup
from catchgrid_etl.load import Load
from catchgrid_etl.load.distinct import distinct_rows
from catchgrid_etl.load.rows import Rows

# Wide enough for any catch history, and narrow enough to catch a slip such as 208.
_FIRST_YEAR = 1800
_LAST_YEAR = 2100
# Far above any real catch or effort, and far below where sums overflow.
_LARGEST_AMOUNT = 1e13
_FIELDS = ("flag", "flag_name", "fleet", "gear_group", "gear")


class FleetReader:
    """Harmonises flags and gears, and places rows in their flag × gear × year slices."""

    def __init__(self, load: Load, match: LayoutMatch) -> None:
        self._load = load
        self._match = match
        # A bad flag or gear is blamed on whichever of its possible columns the file has.
        columns = dict(match.columns)
        for name in ("flag", "gear"):
            if match.has(f"any_{name}"):
                columns[name] = columns[f"any_{name}"]
        self.lookup = Lookup(load, "read_fleet", columns)

    def read(self, rows: Rows) -> Answers:
        """Find each row's flag, filed_flag, fleet, gear and gear_code."""
        filed = self._match.texts(rows, _FIELDS)
        return self.lookup.read(rows, {"source": self._match.layout.source, **filed})

    def years(self, rows: Rows) -> Index:
        """Read each row's year. A row without a good one is rejected, and gets 0."""
        column = self._match.columns["year"]
        years = rows.number(column)
        good = (years >= _FIRST_YEAR) & (years <= _LAST_YEAR) & (years == np.round(years))
        rows.reject(~good, column, f"a year has four digits, from {_FIRST_YEAR} to {_LAST_YEAR}")
        return np.where(good, years, 0).astype(np.int64)

    def slice_id(self, fleet: Answer, year: int, rows: int) -> int:
        """Find the slice of one of `read`'s answers in a year, and add `rows` to its size."""
        gear = fleet["gear_code" if self._match.layout.slices_by_gear_code else "gear"]
        return self._load.slice_id({"flag": fleet["flag"], "gear": gear, "year": year}, rows)

    def slice_ids(self, rows: Rows, fleets: Answers, years: Index) -> Index:
        """Find each row's slice. No slice is made for rejected rows alone."""
        keys, places = distinct_rows([fleets.places, years], len(rows))
        sizes = np.bincount(places[rows.keep], minlength=len(keys)).tolist()
        slice_ids = np.zeros(len(keys), np.int64)
        for place, (fleet_place, year) in enumerate(keys):
            if sizes[place]:
                fleet = fleets.found[fleet_place]
                slice_ids[place] = self.slice_id(fleet, year, sizes[place])
        return slice_ids[places]


def amounts(rows: Rows, column: int) -> Array:
    """Read a column of catch or effort, NaN where blank, and reject rows where it cannot be one."""
    values = rows.number(column)
    rows.reject(values < 0, column, "it cannot be negative")
    rows.reject(values > _LARGEST_AMOUNT, column, "that is too large to be real")
    return np.where(values > _LARGEST_AMOUNT, np.nan, values)
