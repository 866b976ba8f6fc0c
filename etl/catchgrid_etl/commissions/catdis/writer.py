"""Storing CATDIS: a row for each catch in a cell."""

import numpy as np

from catchgrid_etl.commissions.columns import arrow_table
from catchgrid_etl.commissions.duplicate_rows import DuplicateRows, cell_hashes
from catchgrid_etl.commissions.fleets import FleetReader, amounts
from catchgrid_etl.commissions.layout import LayoutMatch
from catchgrid_etl.commissions.lookup import Lookup
from catchgrid_etl.load import Load
from catchgrid_etl.load.rows import Rows
from catchgrid_etl.reader import Table


class CatdisWriter:
    """Checks and harmonises one table's rows, and copies them into raw.catdis_row."""

    def __init__(self, load: Load, match: LayoutMatch) -> None:
        self._load = load
        self._match = match
        self._fleets = FleetReader(load, match)
        self._items = Lookup(load, "read_catdis_item", match.columns)
        self._cells = Lookup(load, "read_catdis_cell", match.columns)
        self._duplicates = DuplicateRows()

    def write(self, table: Table) -> None:
        """Store the whole table, then say what the user should know of it."""
        period = "quarter" if self._match.has("quarter") else "year"
        self._load.layout = f"{self._match.layout.name}, by {period}"
        for rows in self._load.batches(table):
            self._store(rows)
        self._fleets.lookup.note_unknown()
        self._items.note_unknown()
        self._duplicates.warn(self._load)

    def _store(self, rows: Rows) -> None:
        match = self._match
        years = self._fleets.years(rows)
        tonnes = amounts(rows, match.columns["catch"])
        rows.reject(np.isnan(tonnes), match.columns["catch"], "every row needs a catch")
        quarters = None
        if match.has("quarter"):
            filed = rows.number(match.columns["quarter"])
            is_quarter = np.isin(filed, (1, 2, 3, 4))
            rows.reject(~is_quarter, match.columns["quarter"], "quarters are 1 to 4")
            quarters = np.where(is_quarter, filed, 0).astype(np.int16)
        fleets = self._fleets.read(rows)
        items = self._items.read(rows, match.texts(rows, ("species", "school")))
        position = match.texts(rows, ("square", "quadrant"))
        position |= {name: match.number(rows, name) for name in ("lat", "lon")}
        cells = self._cells.read(rows, {"convention": match.layout.place, **position})
        self._duplicates.add(cell_hashes(rows), years, rows.keep & (tonnes > 0))

        columns = {
            "slice_id": self._fleets.slice_ids(rows, fleets, years),
            "line": rows.lines,
            **{name: fleets.texts(name) for name in ("flag", "fleet", "gear")},
            "year": years,
            "quarter": quarters,
            "species": items.texts("species"),
            "school": items.texts("school"),
            **match.texts(rows, ("stock", "sampling_area")),
            "cell_id": cells.numbers("cell_id"),
            "tonnes": tonnes,
        }
        self._load.copy(("raw.catdis_row", arrow_table(columns, rows.keep)))
