"""Storing Task I: a row for each reported annual catch."""

import numpy as np

from catchgrid_etl.commissions.columns import arrow_table
from catchgrid_etl.commissions.duplicate_rows import DuplicateRows, cell_hashes
from catchgrid_etl.commissions.fleets import FleetReader, amounts
from catchgrid_etl.commissions.layout import LayoutMatch
from catchgrid_etl.commissions.lookup import Lookup
from catchgrid_etl.load import Load
from catchgrid_etl.load.rows import Rows
from catchgrid_etl.reader import Table

_AREA_FIELDS = ("region", "stock", "sampling_area", "area")
_CATCH_FIELDS = ("species", "catch_type", "catch_unit")
_FLEET_COLUMNS = ("flag", "filed_flag", "fleet", "gear", "gear_code")


class Task1Writer:
    """Checks and harmonises one table's rows, and copies them into raw.task1_row."""

    def __init__(self, load: Load, match: LayoutMatch) -> None:
        self._load = load
        self._match = match
        self._fleets = FleetReader(load, match)
        self._catches = Lookup(load, "read_task1_catch", match.columns)
        self._regions = Lookup(load, "read_region", match.columns)
        self._duplicates = DuplicateRows()

    def write(self, table: Table) -> None:
        """Store the whole table, then say what the user should know of it."""
        for rows in self._load.batches(table):
            self._store(rows)
        self._fleets.lookup.note_unknown()
        self._catches.note_unknown()
        for remarked in self._regions.remarks:
            mend = "If any of it is Mediterranean, give its area and load the file again."
            remarked.warn(self._load, "no-area", mend)
        self._duplicates.warn(self._load)

    def _store(self, rows: Rows) -> None:
        match = self._match
        years = self._fleets.years(rows)
        catch = amounts(rows, match.columns["catch"])
        rows.reject(np.isnan(catch), match.columns["catch"], "every row needs a catch")
        fleets = self._fleets.read(rows)
        catch_labels = self._catches.read(rows, match.texts(rows, _CATCH_FIELDS))
        areas = match.texts(rows, _AREA_FIELDS)
        regions = self._regions.read(rows, areas)
        self._regions.count_remarks(rows, regions, years)
        if match.has("record"):
            record_id, _ = rows.batch.number(match.columns["record"])
            has_id = ~np.isnan(record_id)
            self._duplicates.add([record_id, years, catch], years, rows.keep & has_id)
        else:
            # Two rows may differ only in a column that is not kept, so all the cells are compared.
            self._duplicates.add(cell_hashes(rows), years, rows.keep & (catch > 0))

        # A rejected row's unit may be unknown, which reads as 0.
        units_per_tonne = catch_labels.numbers("per_tonne", np.float64).clip(min=1)
        columns = {
            "slice_id": self._fleets.slice_ids(rows, fleets, years),
            "line": rows.lines,
            **{name: fleets.texts(name) for name in _FLEET_COLUMNS},
            "year": years,
            "species": catch_labels.texts("species"),
            **areas,
            "region": regions.texts("region"),
            "catch_type": catch_labels.texts("catch_type"),
            "tonnes": catch / units_per_tonne,
        }
        self._load.copy(("raw.task1_row", arrow_table(columns, rows.keep)))
