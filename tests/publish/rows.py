"""Results and files small enough to add up by hand."""

import json
from dataclasses import replace
from typing import Any

import pandas as pd
import pyarrow as pa
from pydantic import ConfigDict

from catchgrid.publish.presentation import ViewTable
from catchgrid.runner import record
from catchgrid.runner.analysis import Outcome, Screened, Settings, analysis_of
from catchgrid_etl.findings import check
from catchgrid_etl.postgres import column

# Centres of 5° cells: two neighbours in open sea, one on the Sahara's coast, one across Panama.
WEST, EAST, COAST, ISTHMUS = (-37.5, 22.5), (-32.5, 22.5), (-17.5, 22.5), (-82.5, 7.5)

SCRIPT = "<script>document.title='ran'</script>"
FORMULA = "=1+1"
ODD_NAME = "</title><b>a'\"\\ %s $x$ é|"

# flag, year, month, cell, reported hooks, raised hooks
EFFORT = [
    ("CHN", 2010, 1, WEST, 1000, 3100),
    ("CHN", 2010, 1, EAST, 0, 500),
    ("CHN", 2010, 2, WEST, 2000, 2800),
    ("CHN", 2011, 12, COAST, 4000, 4000),
    ("TAI", 2010, 1, WEST, 60000, 62000),
    ("TAI", 2011, 6, ISTHMUS, 700, 700),
    ("JPN", 2011, 3, EAST, 0, 9000),
]
EARLIER_EFFORT = [
    ("CHN", 2010, 1, WEST, 1000, 3200),
    ("TAI", 2010, 1, WEST, 60000, 62000),
    ("BRA", 2010, 5, EAST, 50, 50),
]
ODD_EFFORT = [
    (flag, 2010, 1, WEST, 10, 20) for flag in (SCRIPT, FORMULA, "NA", "-1+2", "$a_$", "a\nb")
]
KG_PER_HOOK = {"BET": 0.2, "YFT": 0.05}
VESSELS = ViewTable("pub.confidential_cpue_vessel", "Vessel effects")

TASK1 = """\
FLAG_CODE,GEAR_GROUP_CODE,YEAR,STOCK_AREA_CODE,CATCH_TYPE_CODE,CATCH_UNIT_CODE,SPECIES_CODE,CATCH
CHN,LL,2010,ATL,C,T,BET,12
CHN,LL,2010,ATL,DD,T,BET,1
CHN,LL,2010,ATL,DL,T,BET,5
TAI,LL,2010,ATL,C,T,BET,20
TAI,LL,2010,ATL,C,T,YFT,3
JPN,LL,2011,ATL,C,T,BET,7
"""
# China's January comes twice, in kg and in numbers. Its second quarter of 2011 is a 10x20 cell.
TASK2 = """\
DATASET_ID,STRATA_ID,FLAG_CODE,GEAR_GROUP_CODE,YEAR,TIME_PERIOD_CODE,SQUARE_TYPE_CODE,\
QUADRANT_CODE,LAT,LON,PRIMARY_EFFORT,PRIMARY_EFFORT_UNIT_CODE,CATCH_UNIT_CODE,DATASET_TYPE_CODE,\
BET,YFT
1,1,CHN,LL,2010,1,5x5,4,20,35,1000,NO.HOOKS,KG,nw,300,40
1,1,CHN,LL,2010,1,5x5,4,20,35,1000,NO.HOOKS,NO,nw,6,1
1,2,CHN,LL,2010,2,5x5,4,20,35,2000,NO.HOOKS,KG,nw,,90
2,3,CHN,LL,2011,14,10x20,4,20,20,4000,NO.HOOKS,KG,.w,800,
3,4,TAI,LL,2010,1,5x5,4,20,35,60000,NO.HOOKS,KG,.w,9000,500
4,5,TAI,LL,2011,6,1x1,4,21,36,700,NO.HOOKS,NO,n.,4,
4,6,TAI,LL,2011,6,1x1,4,22,36,3,D.FISH,NO,n.,2,
"""


def zones():
    """The western cell, and the western two fifths of the eastern one."""
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {
                "type": "Polygon",
                "coordinates": [[[west, 20], [east, 20], [east, 25], [west, 25], [west, 20]]],
            },
        }
        for name, west, east in (("West", -40, -35), ("Strip", -35, -33))
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


class AnySettings(Settings):
    model_config = ConfigDict(extra="allow")


def publish(connection, kind, name, tables, checks=(), loads=(), **settings: Any):
    """Write rows as the runner writes a run's."""
    kinds = column(
        connection, "SELECT kind FROM pub.loads WHERE id = ANY(%s::int[])", [list(loads)]
    )
    analysis = replace(analysis_of(kind), loads=lambda settings: kinds)
    run_id = record.begin(connection, analysis, AnySettings(kind=kind, name=name, **settings))
    screening = [Screened("task2", "strata read", 0, 9), Screened("task2", "on land", 3, 6)]
    record.finish(
        connection, run_id, record.InputIds(list(loads), []), Outcome(tables, checks, screening)
    )
    return run_id


def _blocks(catch):
    """A block for each row of the catch grid."""
    rows = pa.Table.from_pandas(catch.assign(school=None), preserve_index=False).to_pydict()
    for name in ("cell_id", "species", "school", "catch_kg", "cpue"):
        rows[name] = [[value] for value in rows[name]]
    return pa.table(rows)


def publish_effort(connection, name, rows, *, unit="hooks", size=5, source="ICCAT", loads=()):
    columns = ["flag", "year", "month", "cell", "reported_effort", "raised_effort"]
    grid = pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns[-2:], float))
    grid["cell_id"] = [
        connection.execute("SELECT ref.cell_id(%s, %s, %s)", [size, *cell]).fetchone()[0]
        for cell in grid.pop("cell")
    ]
    catch = pd.concat(
        grid[["flag", "year", "month", "cell_id"]].assign(
            species=species, catch_kg=rate * grid["raised_effort"], cpue=rate
        )
        for species, rate in KG_PER_HOOK.items()
    )
    annual = _summed(grid, ["flag", "year"], unit)
    annual["coverage"] = annual["reported_effort"] / annual["raised_effort"]
    annual = annual.assign(task1_t=10.0, task2_t=10 * annual["coverage"])
    annual["basis"] = ["raked" if share else "other_fleets" for share in annual["coverage"]]
    tables = {
        "result.effort_month": _calendar(grid["year"].unique(), unit),
        "result.effort_grid": grid.assign(observed=grid["reported_effort"] > 0),
        "result.catch_block": _blocks(catch),
        "result.catch_year": catch.groupby(["year", "cell_id", "species"], as_index=False)[
            ["catch_kg"]
        ].sum(),
        "result.effort_annual": annual,
        "result.effort_total": _summed(grid, ["year"], unit),
    }
    first = rows[0][0] if rows else ""
    checks = [
        check("assigned", True, subject="all"),
        check("converged", False, "Fell back.", subject=first),
    ]
    return publish(connection, "effdis", name, tables, checks, loads, gear="LL", source=source)


def _summed(grid, keys, unit):
    sums = grid.groupby(keys, as_index=False)[["reported_effort", "raised_effort"]].sum()
    added = sums["raised_effort"] - sums["reported_effort"]
    return sums.assign(
        gear="LL",
        effort_unit=unit,
        raised_lo=sums["raised_effort"] - added / 10,
        raised_hi=sums["raised_effort"] + added / 10,
    )


def _calendar(years, unit):
    months = [pd.Period(year=y, month=m, freq="M") for y in years for m in range(1, 13)]
    return pd.DataFrame(
        [(m.year, m.month, m.start_time.date(), m.end_time.date(), "LL", unit) for m in months],
        columns=["year", "month", "starts_on", "ends_on", "gear", "effort_unit"],
    )


def publish_vessels(connection, name):
    vessels = pd.DataFrame({"vessel": [SCRIPT, FORMULA], "part": "catch", "term": "vessel"})
    return publish(connection, "cpue", name, {"result.cpue_vessel": vessels.assign(effect=-0.5)})
