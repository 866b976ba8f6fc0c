"""The labels that long runs of Task II rows share, stored once each in raw.task2_series.

A series is one combination of flag, fleet, gear, year, effort units, dataset, area and target.
"""

from typing import Any

import numpy as np
from psycopg.types.json import Jsonb

from catchgrid_etl.arrays import Index
from catchgrid_etl.commissions.fleets import FleetReader
from catchgrid_etl.commissions.layout import LayoutMatch
from catchgrid_etl.commissions.lookup import Answers, Lookup
from catchgrid_etl.load import Load
from catchgrid_etl.load.distinct import distinct_rows
from catchgrid_etl.load.rows import Rows
from catchgrid_etl.postgres import scalar

_FLEET_COLUMNS = ("flag", "fleet", "gear", "gear_code")
_UNITS = ("effort_unit", "effort2_unit")
_INSERT = """
    INSERT INTO raw.task2_series SELECT * FROM jsonb_populate_recordset(NULL::raw.task2_series, %s)
"""


class SeriesWriter:
    """Stores each series of one table when it is first met."""

    def __init__(self, load: Load, match: LayoutMatch, fleet_reader: FleetReader) -> None:
        self._load = load
        self._match = match
        self._fleet_reader = fleet_reader
        self.units = Lookup(load, "read_effort_units", match.columns)
        self._labels = Lookup(load, "read_labels", match.columns)
        self._ids: dict[tuple[Any, ...], int] = {}
        self._last_earlier_id: int = scalar(
            load.connection, "SELECT coalesce(max(id), 0) FROM raw.task2_series"
        )
        self._scope = {"load_id": load.id, "dataset": load.options.dataset, "source": load.source}

    def store(self, rows: Rows, fleets: Answers, years: Index) -> tuple[Index, Index]:
        """Give each row's series id and slice id. Call it once all the bad rows are marked.

        `fleets` and `years` are what the `FleetReader` read from these rows.
        """
        units = self.units.read(rows, self._match.texts(rows, _UNITS))
        filed = self._match.texts(rows, ("series", "target")) | {"area": self._match.area(rows)}
        labels = self._labels.read(rows, filed)
        keys, places = distinct_rows([fleets.places, units.places, labels.places, years], len(rows))
        sizes = np.bincount(places[rows.keep], minlength=len(keys)).tolist()
        series_ids = np.zeros(len(keys), np.int64)
        slice_ids = np.zeros(len(keys), np.int64)
        new_series = []
        for place, (fleet_place, unit_place, label_place, year) in enumerate(keys):
            if not sizes[place]:  # all its rows were rejected
                continue
            fleet = fleets.found[fleet_place]
            series = {name: fleet[name] for name in _FLEET_COLUMNS}
            series |= units.found[unit_place]
            del series["unknown"]
            series |= labels.found[label_place]
            series["year"] = year
            series["slice_id"] = self._fleet_reader.slice_id(fleet, year, sizes[place])

            key = tuple(series.values())
            if key not in self._ids:
                self._ids[key] = self._last_earlier_id + len(self._ids) + 1
                # Two spellings of a flag are one series, which keeps the first.
                first_met = {"id": self._ids[key], "filed_flag": fleet["filed_flag"]}
                new_series.append(series | first_met | self._scope)
            series_ids[place] = self._ids[key]
            slice_ids[place] = series["slice_id"]
        self._load.connection.execute(_INSERT, [Jsonb(new_series)])
        return series_ids[places], slice_ids[places]
