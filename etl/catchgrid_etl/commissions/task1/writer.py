"""Storing Task I: a row for each reported annual catch."""

from typing import Any

import numpy as np

from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.commissions.columns import arrow_table
from catchgrid_etl.commissions.duplicate_rows import DuplicateRows, cell_hashes
from catchgrid_etl.commissions.fleets import FleetReader, amounts
from catchgrid_etl.commissions.layout import LayoutMatch
from catchgrid_etl.commissions.lookup import Answers, Lookup
from catchgrid_etl.commissions.task1.repeats import RepeatedRecords, total_rows
from catchgrid_etl.commissions.task1.versions import Task1Slice, displace_other_versions
from catchgrid_etl.load import Load
from catchgrid_etl.load.distinct import first_rows, group_numbers
from catchgrid_etl.load.rows import Rows
from catchgrid_etl.reader import Table
from catchgrid_etl.wording import counted

_AREA_FIELDS = ("region", "stock", "sampling_area", "area")
_CATCH_FIELDS = ("species", "catch_type", "catch_unit")
_FLEET_COLUMNS = ("flag", "filed_flag", "fleet", "gear", "gear_code")
# A row's total may differ from its parts by this share, and by half a unit for each, in rounding.
_ROUNDING_SHARE = 0.001


class Task1Writer:
    """Checks and harmonises one table's rows, and copies them into raw.task1_row."""

    def __init__(self, load: Load, match: LayoutMatch) -> None:
        self._load = load
        self._match = match
        self._fleets = FleetReader(load, match)
        self._catches = Lookup(load, "read_task1_catch", match.columns)
        self._regions = Lookup(load, "read_region", match.columns)
        self._duplicates = DuplicateRows()
        self._repeats = RepeatedRecords(match)
        self._slice_ids: dict[Task1Slice, int] = {}
        self._total_rows = 0
        self._unlike_total_rows = 0

    def write(self, table: Table) -> None:
        """Store the whole table, then say what the user should know of it."""
        for rows in self._load.batches(table):
            self._store(rows)
        self._load.check()
        displace_other_versions(self._load, self._slice_ids)
        self._report()

    def _store(self, rows: Rows) -> None:
        match = self._match
        is_total = total_rows(rows, match)
        self._total_rows += int(is_total.sum())
        rows.keep &= ~is_total

        years = self._fleets.years(rows)
        catches = self._read_catches(rows)
        fleets = self._fleets.read(rows)
        filed = match.texts(rows, _CATCH_FIELDS)
        labels = [
            self._catches.read(rows, filed | {"species": column.species or filed["species"]})
            for column in match.catches
            if match.has("catch") or not np.isnan(catches[column.column]).all()
        ]
        areas = match.texts(rows, _AREA_FIELDS)
        regions = self._regions.read(rows, {"source": self._fleets.commissions(rows), **areas})
        self._look_for_repeats(rows, years, np.nansum(list(catches.values()), axis=0))
        self._regions.count_remarks(rows, regions, years)

        shared = {
            "line": rows.lines,
            **{name: fleets.texts(name) for name in _FLEET_COLUMNS},
            "year": years,
            **areas,
            "region": regions.texts("region"),
        }
        filled = [catch for catch in catches.values() if not np.isnan(catch).all()]
        rows.keep &= ~np.isnan(list(catches.values())).all(axis=0)
        shared["slice_id"] = self._place_in_slices(rows, fleets, years)
        if rows.keep.any():
            tables = map(_catch_rows, labels, filled)
            self._load.copy(
                *(
                    ("raw.task1_row", arrow_table(shared | own, rows.keep & has_catch))
                    for own, has_catch in tables
                )
            )

    def _read_catches(self, rows: Rows) -> dict[int, Array]:
        """Read each column of catch, by its position. The wide layout has one for each species."""
        match = self._match
        catches = {catch.column: amounts(rows, catch.column) for catch in match.catches}
        if match.has("catch"):
            column = match.columns["catch"]
            rows.reject(np.isnan(catches[column]), column, "every row needs a catch")
        elif match.has("total"):
            parts = np.array(list(catches.values()))
            total = amounts(rows, match.columns["total"])
            allowed = _ROUNDING_SHARE * total + 0.5 * (parts >= 0).sum(axis=0)
            differs = np.abs(np.nansum(parts, axis=0) - total) > allowed
            self._unlike_total_rows += int((differs & rows.keep).sum())
        return catches

    def _look_for_repeats(self, rows: Rows, years: Index, catch: Array) -> None:
        """Leave out a record's second row or, where two may be alike by chance, remember it."""
        if self._load.source != "ICCAT":
            rows.keep &= ~self._repeats.copies(rows, years, catch.tolist())
            return
        has_id = np.zeros(len(rows), np.bool_)
        if self._match.has("record"):
            record_id, _ = rows.batch.number(self._match.columns["record"])
            has_id = ~np.isnan(record_id)
            self._duplicates.add([record_id, years, catch], years, rows.keep & has_id)
        if not has_id.all():
            # Two rows may differ only in a column that is not kept, so all the cells are compared.
            self._duplicates.add(cell_hashes(rows), years, rows.keep & ~has_id & (catch > 0))

    def _place_in_slices(self, rows: Rows, fleets: Answers, years: Index) -> Index:
        """Give each row's slice, and remember what each slice is."""
        slice_ids = self._fleets.slice_ids(rows, fleets, years)
        kept = np.flatnonzero(rows.keep)
        for row in kept[first_rows(group_numbers(slice_ids[kept]))] if len(kept) else kept:
            fleet = fleets.found[fleets.places[row]]
            commission = self._load.source or fleet["commission"]
            key = Task1Slice(commission, fleet["flag"], fleet["gear"], int(years[row]))
            self._slice_ids[key] = int(slice_ids[row])
        return slice_ids

    def _report(self) -> None:
        load = self._load
        self._fleets.lookup.note_unknown()
        self._catches.note_unknown()
        for remarked in self._regions.remarks:
            mend = "If any of it is Mediterranean, give its area and load the file again."
            remarked.warn(load, "no-area", mend)
        self._duplicates.warn(load)
        self._repeats.warn(load)
        if load.source is None and any(key.commission == "IOTC" for key in self._slice_ids):
            load.note(
                "gears-coarser",
                "The Atlas counts IOTC's coastal longline as longline and its hand lines as pole "
                "and line, which IOTC's Task II does not. For those gears, IOTC's own file is "
                "better.",
            )
        if self._total_rows:
            load.screened("a total of other rows", self._total_rows)
            detail = f"Skipped, as totals of other rows: {counted(self._total_rows, 'row')}."
            load.note("totals-skipped", detail, rows=self._total_rows)
        if self._unlike_total_rows:
            load.warn(
                "total-differs",
                f"In {counted(self._unlike_total_rows, 'row')} the species do not add up to the "
                "total. Only the species are loaded.",
                mend="Check that no species' column is lacking or misnamed.",
                rows=self._unlike_total_rows,
            )


def _catch_rows(labels: Answers, catch: Array) -> tuple[dict[str, Any], Mask]:
    """Make the stored columns of one column of catch, and mark the rows in which it has any."""
    # A rejected row's unit may be unknown, which reads as 0.
    units_per_tonne = labels.numbers("per_tonne", np.float64).clip(min=1)
    columns = {
        "species": labels.texts("species"),
        "catch_type": labels.texts("catch_type"),
        "tonnes": catch / units_per_tonne,
    }
    return columns, ~np.isnan(catch)
