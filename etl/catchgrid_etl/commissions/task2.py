"""Storing Task II rows: as strata where each stands alone, else held back to be merged."""

import re
from typing import Any

import numpy as np

from catchgrid_etl.arrays import Array
from catchgrid_etl.commissions.catches import CatchReader
from catchgrid_etl.commissions.duplicate_rows import DuplicateRows
from catchgrid_etl.commissions.fleets import FleetReader, amounts
from catchgrid_etl.commissions.layout import LayoutMatch
from catchgrid_etl.commissions.lookup import Answers, Lookup
from catchgrid_etl.commissions.merging.spool import Spool
from catchgrid_etl.commissions.series import SeriesWriter
from catchgrid_etl.commissions.strata import Strata, StrataStore
from catchgrid_etl.errors import InputError
from catchgrid_etl.load import Load
from catchgrid_etl.load.rows import Rows
from catchgrid_etl.reader import Table
from catchgrid_etl.wording import counted


class Task2Writer:
    """Checks and harmonises one table's rows, and hands each to the store or the spool."""

    def __init__(self, load: Load, match: LayoutMatch, store: StrataStore, spool: Spool) -> None:
        self._load = load
        self._match = match
        self._store = store
        self._spool = spool
        self._fleets = FleetReader(load, match)
        self._series = SeriesWriter(load, match, self._fleets)
        self._catches = CatchReader(load, match)
        self._periods = Lookup(load, "read_period", match.columns)
        self._places = Lookup(load, "read_place", match.columns)
        self._duplicates = DuplicateRows()
        self._withheld_rows = 0
        self._effortless_rows = 0

    def write(self, table: Table) -> None:
        """Take in the whole table, then say what the user should know of it."""
        self._take_options(table.name)
        if self._match.layout.gear_from_name and self._load.options.gear is None:
            self._guess_gear(table.name)
        for rows in self._load.batches(table):
            self._take(rows)
        self._report()

    def _take_options(self, file: str) -> None:
        """Take the flag and gear from the options, for a layout that has no column for them."""
        options = self._load.options
        for name, value in (("flag", options.flag), ("gear", options.gear)):
            if value is None:
                continue
            if self._match.has(name) or self._match.has(f"any_{name}"):
                raise InputError(f"{file}: has a column for the {name}; leave out --{name}.")
            self._match.constants[name] = value

    def _guess_gear(self, file: str) -> None:
        """Take the gear from the file's name, or else keep the layout's and warn of that."""
        unstated = f"{file}: does not state its gear, which is taken as"
        mend = "If that is wrong, undo and give --gear."
        for pattern, gear in self._match.layout.gear_from_name.items():
            if re.search(pattern, file.lower()):
                self._match.constants["gear"] = gear
                self._load.note("gear-from-name", f"{unstated} {gear} from its name. {mend}")
                return
        self._load.warn("gear-assumed", f"{unstated} {self._match.constants['gear']}.", mend=mend)

    def _take(self, rows: Rows) -> None:
        match = self._match
        layout = match.layout
        years = self._fleets.years(rows)
        fleets = self._fleets.read(rows)
        months = {name: match.number(rows, name) for name in ("period", "last_month")}
        periods = self._periods.read(rows, {"convention": layout.period, **months})
        effort = self._amounts(rows, "effort")
        effort2 = self._second_effort(rows)
        catches = self._catches.read(rows)
        places = self._read_places(rows)
        self._places.count_remarks(rows, places, years)
        series_ids, slice_ids = self._series.store(rows, fleets, years)

        no_effort = ~(effort > 0) & ~(effort2 > 0)
        withheld = no_effort & (catches.total == 0) & layout.blanks_withheld
        self._withheld_rows += int((withheld & rows.keep).sum())
        if not layout.is_half:
            self._effortless_rows += int((no_effort & (catches.total > 0) & rows.keep).sum())

        stratum = {
            "series_id": series_ids,
            "first_month": periods.numbers("first_month"),
            "last_month": periods.numbers("last_month"),
            "place_id": places.numbers("id"),
            "effort": effort,
            "effort2": effort2,
        }
        values = [*stratum.values(), *catches.parts.values(), catches.total]
        compared = rows.keep & ~withheld
        if match.has("record"):
            record_id, _ = rows.batch.number(match.columns["record"])
            values.append(record_id)
        elif layout.repeats_effort or layout.is_half:
            # A cell has many rows and no id tells them apart. Those without catch are often alike.
            compared &= catches.total > 0
            # Small catches often have the same total, so each is also weighed by its species.
            caught = catches.entries
            weighed = (caught["kg"] + caught["number"]) * np.sqrt(caught["item"])
            values.append(np.bincount(caught["row"], weighed, len(rows)).astype(np.float64))
        self._duplicates.add(values, years, compared)

        bookkeeping = {"slice_id": slice_ids, "line": rows.lines, "withheld": withheld}
        strata = Strata.of(stratum | bookkeeping | catches.parts, catches.entries)
        has_other_table = layout.is_half or layout.is_one_of_two
        may_be_merged = (catches.may_repeat & layout.repeats_effort) | has_other_table
        self._store.add(strata.where(rows.keep & ~may_be_merged))
        self._spool.add(strata.where(rows.keep & may_be_merged))

    def _amounts(self, rows: Rows, field: str) -> Array:
        if self._match.has(field):
            return amounts(rows, self._match.columns[field])
        return np.full(len(rows), np.nan)

    def _second_effort(self, rows: Rows) -> Array:
        if self._match.effort2_parts:
            parts = [amounts(rows, column) for column in self._match.effort2_parts]
            return np.asarray(np.nansum(parts, axis=0))
        return self._amounts(rows, "effort2")

    def _read_places(self, rows: Rows) -> Answers:
        match = self._match
        convention = match.layout.place
        filed: dict[str, Any] = {"convention": convention, "square": match.text(rows, "square")}
        if convention == "cwp":
            filed["area"] = match.area(rows)
        if match.has("quadrant"):
            filed["quadrant"] = match.text(rows, "quadrant")
        # WCPFC writes the hemisphere after the degrees, as in 10S.
        read_degrees = match.text if convention == "south-west" else match.number
        for name in ("lat", "lon"):
            if match.has(name):
                filed[name] = read_degrees(rows, name)
        return self._places.read(rows, filed)

    def _report(self) -> None:
        load = self._load
        for lookup in (self._fleets.lookup, self._series.units, self._catches.items):
            lookup.note_unknown()
        for remarked in self._places.remarks:
            if remarked.answer["id"] is None:
                remarked.warn(load, "no-cell", "To map them, give their cells and load it again.")
            else:
                remarked.warn(load, "position-off-grid", "Check their positions and square sizes.")
        self._duplicates.warn(load)
        if self._effortless_rows:
            detail = f"Rows with a catch but no effort: {self._effortless_rows:,}."
            load.note("catch-without-effort", detail, rows=self._effortless_rows)
        if self._withheld_rows:
            load.note(
                "rows-withheld",
                f"{counted(self._withheld_rows, 'row')} that {load.source} blanked for "
                "confidentiality are kept as withheld: their effort and catch are unknown, not "
                "zero.",
                rows=self._withheld_rows,
            )
