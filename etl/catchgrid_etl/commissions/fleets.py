"""What Task I and Task II rows share: who fished, with what gear and in which year."""

from typing import Any

import numpy as np
import pyarrow.compute as pc

from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.commissions.layout import LayoutMatch
from catchgrid_etl.commissions.lookup import Answer, Answers, Lookup
from catchgrid_etl.load import Load
from catchgrid_etl.load.distinct import distinct_rows
from catchgrid_etl.load.rows import Rows
from catchgrid_etl.reader import arrays

# Wide enough for any catch history, and narrow enough to catch a slip such as 208.
_FIRST_YEAR = 1800
_LAST_YEAR = 2100
# Far above any real catch or effort, and far below where sums overflow.
_LARGEST_AMOUNT = 1e13
_COMMISSIONS = ("ICCAT", "IOTC", "WCPFC", "IATTC", "CCSBT")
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
        """Find each row's flag, filed_flag, fleet, gear and gear_code.

        Where each row names its `commission`, the answers have that too.
        """
        commissions = self.commissions(rows)
        filed = self._match.texts(rows, _FIELDS)
        fleets = self.lookup.read(rows, {"source": commissions, **filed})
        if self._match.layout.source:
            return fleets
        keys, places = distinct_rows([fleets.places, commissions], len(rows))
        return Answers([fleets.found[at] | {"commission": name} for at, name in keys], places)

    def commissions(self, rows: Rows) -> Any:
        """Give the layout's commission or, if it has none, read each row's."""
        if self._match.layout.source:
            return self._match.layout.source
        column = self._match.columns["commission"]
        names = pc.ascii_upper(rows.text(column))
        known = arrays.true(pc.is_in(names, arrays.strings(_COMMISSIONS)))
        rows.reject(~known, column, f"the commissions are {', '.join(_COMMISSIONS)}")
        return names

    def years(self, rows: Rows) -> Index:
        """Read each row's year. A row without a good one is rejected, and gets 0."""
        if self._match.has("start"):
            column = self._match.columns["start"]
            years = _years_begun(rows, column)
        else:
            column = self._match.columns["year"]
            years = rows.number(column)
        good = (years >= _FIRST_YEAR) & (years <= _LAST_YEAR) & (years == np.round(years))
        rows.reject(~good, column, f"a year has four digits, from {_FIRST_YEAR} to {_LAST_YEAR}")
        return np.where(good, years, 0).astype(np.int64)

    def slice_id(self, fleet: Answer, year: int, rows: int) -> int:
        """Find the slice of one of `read`'s answers in a year, and add `rows` to its size."""
        gear = fleet["gear_code" if self._match.layout.slices_by_gear_code else "gear"]
        key = slice_key(fleet["flag"], gear, year, fleet.get("commission"))
        return self._load.slice_id(key, rows)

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


def slice_key(flag: str, gear: str, year: int, commission: str | None) -> dict[str, Any]:
    """Make a slice's key. It names the commission only in a load that has no one source."""
    key = {"flag": flag, "gear": gear, "year": year}
    return {"commission": commission} | key if commission else key


def _years_begun(rows: Rows, column: int) -> Array:
    """Read a column of the first days of years, NaN where blank."""
    days = rows.date(column).astype("datetime64[D]")
    years = days.astype("datetime64[Y]")
    is_blank = np.isnat(days)
    mend = "annual catch starts on 1 January, so this is another of the Atlas's tables"
    rows.reject(~is_blank & (days != years), column, mend)
    return np.where(is_blank, np.nan, years.astype(np.int64) + 1970)


def amounts(rows: Rows, column: int) -> Array:
    """Read a column of catch or effort, NaN where blank, and reject rows where it cannot be one."""
    values = rows.number(column)
    rows.reject(values < 0, column, "it cannot be negative")
    rows.reject(values > _LARGEST_AMOUNT, column, "that is too large to be real")
    return np.where(values > _LARGEST_AMOUNT, np.nan, values)
