"""Small hand-made inputs, shaped like the `clean` views, on a block of open Atlantic."""

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.prepare.inputs import EffortInputs
from catchgrid.analyses.effdis.prepare.pipeline import prepare
from catchgrid.analyses.effdis.raising.all_fleets import raise_ocean
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid.parallel import in_turn
from catchgrid_etl.geography.cells import cell_id

STRATUM = {
    "series": "1", "flag": "AAA", "gear": "LL", "gear_code": "LL", "year": 2010, "first_month": 1,
    "west": -30.0, "south": 0.0, "width_deg": 5.0, "height_deg": 5.0,
    "effort": 1000.0, "effort_unit": "hooks", "effort2": np.nan, "effort2_unit": None,
}  # fmt: skip
SEA = (-40, -20, -10, 20)  # west, south, east, north
OTHER_OCEAN = (-42.5, 2.5)


def settings(**keys):
    return EffdisSettings(kind="effdis", name="test", **({"species": ["BET", "ALB"]} | keys))


def stratum(month=None, kg=None, number=None, school=None, **fields):
    """`kg` and `number` map species to catch."""
    row = STRATUM | ({"first_month": month} if month else {}) | fields
    defaults = {"fleet": row["flag"], "last_month": row["first_month"]}
    return defaults | row | {"kg": kg or {}, "number": number or {}, "school": school}


def year_of(kg=None, months=12, **fields):
    return [stratum(month, kg or {"BET": 500.0}, **fields) for month in range(1, months + 1)]


def fleet(year=2010, **fields):
    """36 strata, 36,000 hooks and 18 t."""
    return [
        row for west in (-40.0, -35.0, -30.0) for row in year_of(year=year, west=west, **fields)
    ]


def landed(tonnes, **fields):
    row = {"flag": "AAA", "gear": "LL", "year": 2010, "region": "atlantic", "species": "BET"}
    row |= {"stock": None, "area": None, "tonnes": tonnes} | fields
    return {"fleet": row["flag"]} | row


def _cells():
    west, south, east, north = SEA
    tables = []
    for size in (1, 5):
        corners = np.meshgrid(np.arange(west, east, size), np.arange(south, north, size))
        lon, lat = (corner.ravel() + size / 2 for corner in corners)
        values = {"size_deg": size, "lon": lon, "lat": lat, "ocean": "atlantic", "sea_km2": 1e4}
        tables.append(pd.DataFrame(values, index=cell_id(size, lon, lat)))
    return pd.concat(tables)


CELLS = _cells()


def inputs(strata, task1=()):
    table = pd.DataFrame(strata).rename_axis("stratum_id").reset_index()
    catch = [
        (at, name, row["school"], row["kg"].get(name), row["number"].get(name))
        for at, row in enumerate(strata)
        for name in row["kg"] | row["number"]
    ]
    table = table.drop(columns=["kg", "number", "school"]).assign(
        lon=table["west"] + table["width_deg"] / 2,
        lat=table["south"] + table["height_deg"] / 2,
        catch_basis=["kg" if row["kg"] or row["number"] else "none" for row in strata],
    )
    return EffortInputs(
        pd.DataFrame(list(task1), columns=list(landed(0))),
        table,
        pd.DataFrame(catch, columns=["stratum_id", "species", "school", "kg", "number"]),
        CELLS,
        np.array([cell_id(5, *OTHER_OCEAN)]),
    )


def prepared(strata, task1=(), **keys):
    return prepare(inputs(strata, task1), settings(**keys))


def raised(strata, task1, **keys):
    """The estimates by flag and year, and the findings."""
    found, findings = raise_ocean(prepared(strata, task1, **keys), settings(**keys), in_turn)
    return {(estimate.fleet.flag, estimate.year): estimate for estimate in found}, findings


def details(findings, title):
    """What was found by the checks that `pub.checks` names `title`."""
    return [finding.detail for finding in findings if finding.title == title]
