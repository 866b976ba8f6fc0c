"""Storing Task I: a row for each reported annual catch."""

import numpy as np

from catchgrid_etl.commissions.columns import kept_table
from catchgrid_etl.commissions.duplicate_rows import Twins
from catchgrid_etl.commissions.fleets import Fleets, amounts
from catchgrid_etl.commissions.layout import Match
from catchgrid_etl.commissions.lookup import Lookup
from catchgrid_etl.load import Load
from catchgrid_etl.load.distinct import distinct_rows
from catchgrid_etl.load.rows import Rows
from catchgrid_etl.reader import Table

_AREAS = ("region", "stock", "sampling_area", "area")


class Task1Writer:
    def __init__(self, load: Load, match: Match) -> None:
        self._load = load
        self._match = match
        self._fleets = Fleets(load, match)
        self._catches = Lookup(load, "read_task1_catch", match.columns)
        self._regions = Lookup(load, "read_region", match.columns)
        self._twins = Twins()

    def write(self, table: Table) -> None:
        for rows in self._load.batches(table):
            self._store(rows)
        self._fleets.lookup.note_unknown()
        self._catches.note_unknown()
        self._load.warnings += self._regions.remarks() + self._twins.warnings()

    def _store(self, rows: Rows) -> None:
        match = self._match
        years = self._fleets.years(rows)
        catch = amounts(rows, match.columns["catch"])
        rows.reject(np.isnan(catch), match.columns["catch"], "every row needs a catch")
        fleets = self._fleets.read(rows)
        kinds = self._catches.read(
            rows, {name: match.text(rows, name) for name in ("species", "catch_type", "catch_unit")}
        )
        areas = {name: match.text(rows, name) for name in _AREAS}
        regions = self._regions.read(rows, areas)
        keys, places = distinct_rows([fleets.places, years], len(rows))
        sizes = np.bincount(places[rows.keep], minlength=len(keys)).tolist()
        slices = [
            self._fleets.slice_id(fleets.found[fleet], year, size) if size else 0
            for (fleet, year), size in zip(keys, sizes, strict=True)
        ]
        # Without an id, two rows may differ only in a column that is not kept.
        if match.has("record"):
            record, _ = rows.batch.number(match.columns["record"])
            self._twins.add([record, years, catch], rows.keep & ~np.isnan(record))
        columns = {
            "slice_id": np.array(slices, np.int64)[places],
            "line": rows.lines,
            **{
                name: fleets.texts(name)
                for name in ("flag", "filed_flag", "fleet", "gear", "gear_code")
            },
            "year": years,
            "species": kinds.texts("species"),
            **areas,
            "region": regions.texts("region"),
            "catch_type": kinds.texts("catch_type"),
            "tonnes": catch / kinds.numbers("per_tonne", np.float64).clip(min=1),
        }
        self._load.copy(("raw.task1_row", kept_table(columns, rows.keep)))
