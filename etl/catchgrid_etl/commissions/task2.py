"""Storing Task II rows: as strata where each stands alone, else held back to be merged."""

import re
from typing import Any

import numpy as np

from catchgrid_etl.arrays import Array
from catchgrid_etl.commissions.catches import CatchReader
from catchgrid_etl.commissions.duplicate_rows import Twins
from catchgrid_etl.commissions.fleets import amounts
from catchgrid_etl.commissions.layout import Match
from catchgrid_etl.commissions.lookup import Answers, Lookup
from catchgrid_etl.commissions.series import SeriesWriter
from catchgrid_etl.commissions.spool import Spool
from catchgrid_etl.commissions.strata import Strata, StrataStore
from catchgrid_etl.errors import InputError
from catchgrid_etl.load import Load
from catchgrid_etl.load.rows import Rows
from catchgrid_etl.reader import Table
from catchgrid_etl.wording import counted


class Task2Writer:
    def __init__(self, load: Load, match: Match, store: StrataStore, spool: Spool) -> None:
        self._store = store
        self._spool = spool
        self._load = load
        self._match = match
        self._series = SeriesWriter(load, match)
        self._catches = CatchReader(load, match)
        self._periods = Lookup(load, "read_period", match.columns)
        self._places = Lookup(load, "read_place", match.columns)
        self._twins = Twins()
        self._withheld = 0
        self._effortless = 0

    def write(self, table: Table) -> None:
        load = self._load
        self._settle_constants(table.name)
        for rows in load.batches(table):
            self._take(rows)
        self._series.note_unknown()
        self._catches.items.note_unknown()
        load.warnings += self._places.remarks()
        load.warnings += self._twins.warnings()
        if self._effortless:
            load.notes.append(f"Rows with a catch but no effort: {self._effortless:,}.")
        if self._withheld:
            load.notes.append(
                f"{counted(self._withheld, 'row')} that {load.source} blanked for confidentiality "
                "are kept as withheld: their effort and catch are unknown, not zero."
            )

    def _settle_constants(self, file: str) -> None:
        """Take from the options, or from the file's name, what the layout leaves unsaid."""
        match, options = self._match, self._load.options
        for name, value in (("flag", options.flag), ("gear", options.gear)):
            if value is None:
                continue
            if match.has(name) or match.has(f"any_{name}"):
                raise InputError(f"{file}: has a column for the {name}; leave out --{name}.")
            match.constants[name] = value
        if (hints := match.layout.gear_from_name) and options.gear is None:
            gear = next((hints[each] for each in hints if re.search(each, file.lower())), None)
            match.constants["gear"] = gear or match.constants["gear"]
            (self._load.notes if gear else self._load.warnings).append(
                f"{file}: does not state its gear, which is taken as {match.constants['gear']}"
                f"{' from its name' if gear else ''}. If that is wrong, undo and give --gear."
            )

    def _take(self, rows: Rows) -> None:
        match, layout = self._match, self._match.layout
        self._series.check(rows)
        months = {name: match.number(rows, name) for name in ("period", "last_month")}
        period = self._periods.read(rows, {"convention": layout.period, **months})
        effort, effort2 = self._efforts(rows)
        catches = self._catches.read(rows)
        place = self._place(rows)
        series, slices = self._series.store(rows)
        withheld = ~(effort > 0) & ~(effort2 > 0) & (catches.total == 0) & layout.blanks_withheld
        self._withheld += int((withheld & rows.keep).sum())
        if not layout.is_half:
            effortless = ~(effort > 0) & ~(effort2 > 0) & (catches.total > 0)
            self._effortless += int((effortless & rows.keep).sum())
        stratum = {
            "series_id": series,
            "first_month": period.numbers("first_month"),
            "last_month": period.numbers("last_month"),
            "place_id": place.numbers("id"),
            "effort": effort,
            "effort2": effort2,
        }
        if match.has("record") or not (layout.repeats_effort or layout.is_half):
            record = rows.batch.number(match.columns["record"])[:1] if match.has("record") else ()
            values = [*stratum.values(), *catches.parts.values(), catches.total, *record]
            self._twins.add(values, rows.keep & ~withheld)
        labels = {"slice_id": slices, "line": rows.lines, "withheld": withheld}
        strata = Strata.of(stratum | labels | catches.parts, catches.entries)
        held = (catches.may_repeat & layout.repeats_effort) | layout.is_half
        self._store.add(strata.where(rows.keep & ~held))
        self._spool.add(strata.where(rows.keep & held))

    def _efforts(self, rows: Rows) -> tuple[Array, Array]:
        match = self._match
        effort, effort2 = (
            amounts(rows, match.columns[name]) if match.has(name) else np.full(len(rows), np.nan)
            for name in ("effort", "effort2")
        )
        if match.effort2_parts:
            effort2 = np.nansum([amounts(rows, column) for column in match.effort2_parts], axis=0)
        return effort, effort2

    def _place(self, rows: Rows) -> Answers:
        match, convention = self._match, self._match.layout.place
        filed: dict[str, Any] = {"convention": convention, "square": match.text(rows, "square")}
        if match.has("quadrant"):
            filed["quadrant"] = match.text(rows, "quadrant")
        for name in filter(match.has, ("lat", "lon")):
            # WCPFC writes the hemisphere after the degrees.
            filed[name] = (match.text if convention == "south-west" else match.number)(rows, name)
        return self._places.read(rows, filed)
