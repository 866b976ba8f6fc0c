"""Made-up Task I and II files, and a place to load them."""

import csv
import io
from dataclasses import dataclass
from pathlib import Path

from catchgrid_etl.load import Options, load_file
from catchgrid_etl.postgres import Connection

TASK2_ROW = {
    "DATASET_ID": 1,
    "FLAG_CODE": "JPN",
    "FLEET_CODE": "",
    "GEAR_GROUP_CODE": "LL",
    "YEAR": 2010,
    "TIME_PERIOD_CODE": 1,
    "SQUARE_TYPE_CODE": "5x5",
    "QUADRANT_CODE": 4,
    "LAT": 10,
    "LON": 40,
    "FISHING_MODE_CODE": "UNK",
    "PRIMARY_EFFORT": 1000,
    "PRIMARY_EFFORT_UNIT_CODE": "NO.HOOKS",
    "CATCH_UNIT_CODE": "KG",
    "DATASET_TYPE_CODE": ".w",
    "BET": 50,
    "YFT": "",
}
TASK1_ROW = {
    "FLAG_CODE": "JPN",
    "GEAR_GROUP_CODE": "LL",
    "YEAR": 2010,
    "STOCK_AREA_CODE": "ATN",
    "AREA_CODE": "NE",
    "CATCH_TYPE_CODE": "C",
    "CATCH_UNIT_CODE": "T",
    "SPECIES_CODE": "ALB",
    "CATCH": 10,
}
_IOTC_CELL = "YEAR,MONTH_START,MONTH_END,FISHING_GROUND_CODE,FLEET_CODE,GEAR_CODE,SCHOOL_TYPE_CODE"
IOTC_EFFORT = f"""{_IOTC_CELL},EFFORT,EFFORT_UNIT_CODE
2005,4,4,5203055,EUESP,PS,FS,2,SETS
2005,4,4,5203055,EUESP,PS,LS,3,SETS
2005,4,4,5203055,EUESP,PS,UNCL,40,FHOURS
2005,4,4,5203055,EUESP,PS,UNCL,4,DAYS
2005,5,5,5203055,EUESP,PS,UNCL,12,FHOURS
"""
IOTC_CATCH = f"""{_IOTC_CELL},SPECIES_CODE,CATCH,CATCH_UNIT_CODE
2005,4,4,5203055,EUESP,PS,FS,YFT,20.5,MT
2005,4,4,5203055,EUESP,PS,LS,SKJ,31,MT
2005,6,6,5203055,EUESP,PS,LS,SKJ,1,MT
"""
_SHORT = {
    "series": "DATASET_ID",
    "flag": "FLAG_CODE",
    "fleet": "FLEET_CODE",
    "gear": "GEAR_GROUP_CODE",
    "period": "TIME_PERIOD_CODE",
    "square": "SQUARE_TYPE_CODE",
    "quadrant": "QUADRANT_CODE",
    "school": "FISHING_MODE_CODE",
    "effort": "PRIMARY_EFFORT",
    "effort_unit": "PRIMARY_EFFORT_UNIT_CODE",
    "unit": "CATCH_UNIT_CODE",
    "type": "DATASET_TYPE_CODE",
    "stock": "STOCK_AREA_CODE",
    "area": "AREA_CODE",
    "catch_type": "CATCH_TYPE_CODE",
    "species": "SPECIES_CODE",
}


def as_csv(rows, **dialect):
    out = io.StringIO()
    csv.writer(out, **{"lineterminator": "\n", **dialect}).writerows(rows)
    return out.getvalue()


def _export(usual, changes):
    rows = [
        usual | {_SHORT.get(name, name.upper()): value for name, value in change.items()}
        for change in changes
    ]
    assert all(len(row) == len(usual) for row in rows)
    return as_csv([usual, *(row.values() for row in rows)])


def task2(*changes):
    """ICCAT's export with a row for each dictionary, which says how it differs from the usual."""
    return _export(TASK2_ROW, changes)


def task1(*changes):
    return _export(TASK1_ROW, changes)


def sound_rows(count, **change):
    return [{"effort": 1000 + row, **change} for row in range(count)]


@dataclass
class Desk:
    connection: Connection
    folder: Path

    def save(self, content, name="data.csv"):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def load(self, content, kind="task2", name="data.csv", **options):
        path = content if isinstance(content, Path) else self.save(content, name)
        return load_file(self.connection, kind, path, Options(**options))

    def rows(self, query, *parameters):
        return self.connection.execute(query, parameters or None).fetchall()

    def value(self, query, *parameters):
        ((value,),) = self.rows(query, *parameters)
        return value

    def strata(self, columns):
        return self.rows(f"SELECT {columns} FROM pub.task2 ORDER BY load_id, line")

    def catches(self):
        return self.rows(
            "SELECT species, school, kg, number FROM pub.task2_catch ORDER BY stratum_id, 1, 2"
        )

    def effort(self):
        return self.value("SELECT sum(effort) FROM pub.task2")
