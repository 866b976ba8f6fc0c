"""The labels that long runs of Task II rows share, stored once each in raw.task2_series."""

from typing import Any

import numpy as np
from psycopg.types.json import Jsonb

from catchgrid_etl.arrays import Index
from catchgrid_etl.commissions.fleets import Fleets
from catchgrid_etl.commissions.layout import Match
from catchgrid_etl.commissions.lookup import Lookup
from catchgrid_etl.load import Load
from catchgrid_etl.load.distinct import distinct_rows
from catchgrid_etl.load.rows import Rows
from catchgrid_etl.postgres import scalar

_LABELS = ("series", "area", "target")
_UNITS = ("effort_unit", "effort2_unit")


class SeriesWriter:
    """Call `check` with the row's other checks, and `store` once all bad rows are marked."""

    def __init__(self, load: Load, match: Match) -> None:
        self._load = load
        self._ids: dict[tuple[Any, ...], int] = {}
        self._last: int = scalar(
            load.connection, "SELECT coalesce(max(id), 0) FROM raw.task2_series"
        )
        self._scope = {"load_id": load.id, "dataset": load.options.dataset, "source": load.source}
        self._match = match
        self._fleets = Fleets(self._load, match)
        self._units = Lookup(self._load, "read_effort_units", match.columns)
        self._labels = Lookup(self._load, "read_labels", match.columns)

    def check(self, rows: Rows) -> None:
        self._years = self._fleets.years(rows)
        self._fleet = self._fleets.read(rows)

    def store(self, rows: Rows) -> tuple[Index, Index]:
        """Each row's series and slice."""
        unit = self._units.read(rows, {name: self._match.text(rows, name) for name in _UNITS})
        label = self._labels.read(rows, {name: self._match.text(rows, name) for name in _LABELS})
        keys, places = distinct_rows(
            [self._fleet.places, unit.places, label.places, self._years], len(rows)
        )
        sizes = np.bincount(places[rows.keep], minlength=len(keys)).tolist()
        ids = np.zeros((len(keys), 2), np.int64)
        new: list[dict[str, Any]] = []
        for place, (fleet_place, unit_place, label_place, year) in enumerate(keys):
            if not sizes[place]:
                continue
            fleet = self._fleet.found[fleet_place]
            series = {
                **{name: fleet[name] for name in ("flag", "fleet", "gear", "gear_code")},
                **{
                    name: value
                    for name, value in unit.found[unit_place].items()
                    if name != "unknown"
                },
                **label.found[label_place],
                "year": year,
                "slice_id": self._fleets.slice_id(fleet, year, sizes[place]),
            }
            key = tuple(series.values())
            if key not in self._ids:
                self._ids[key] = self._last + len(self._ids) + 1
                filed = {"id": self._ids[key], "filed_flag": fleet["filed_flag"]}
                new.append({**series, **filed, **self._scope})
            ids[place] = self._ids[key], series["slice_id"]
        self._load.connection.execute(
            "INSERT INTO raw.task2_series "
            "SELECT * FROM jsonb_populate_recordset(NULL::raw.task2_series, %s)",
            [Jsonb(new)],
        )
        return ids[places, 0], ids[places, 1]

    def note_unknown(self) -> None:
        self._fleets.lookup.note_unknown()
        self._units.note_unknown()
