"""Borrowed places on the real coastline, from the files to the published views."""

import numpy as np
import pytest

from catchgrid.analyses.effdis.raising.placing.home_waters import coast_points, coasts
from tests.loads.helpers import task1, task2

CATDIS = "YEAR,QUARTER,FLAG,GEAR_GROUP,SPECIES,GRID,CATCH\n2010,3,Angola,LL,BET,6205005,50\n"
GRID = """
    SELECT flag, places, sum(borrowed_effort) AS borrowed, sum(raised_effort) AS raised,
        sum(lon * raised_effort) / sum(raised_effort) AS lon,
        sum(lat * raised_effort) / sum(raised_effort) AS lat
    FROM pub.effort_map_flag_annual WHERE analysis = %s GROUP BY 1, 2"""
IOTC_TASK2 = "Fleet,Gear,Year,MonthStart,MonthEnd,iGrid,Grid,Effort,EffortUnits,BET-MT\n"
IOTC_TASK1 = "YEAR,FISHING_GROUND_CODE,FLEET_CODE,GEAR_CODE,SPECIES_CODE,CATCH\n"


@pytest.fixture(scope="module")
def load(cli, module_database, tmp_path_factory):
    def load_text(kind, text):
        path = tmp_path_factory.mktemp("load") / f"{kind}.csv"
        path.write_text(text)
        return cli("load", kind, path)

    return load_text


def test_every_coast_lies_on_the_ocean_that_it_is_listed_under(query):
    points = [
        (flag, ocean, np.degrees(np.arctan2(y, x)), np.degrees(np.arcsin(z)))
        for ocean, flags in coasts().items()
        for flag, written in flags.items()
        for x, y, z in coast_points(written)
    ]
    astray = query(
        """SELECT flag, ocean, lon, lat
        FROM unnest(%s::text[], %s::text[], %s::float8[], %s::float8[]) AS p (flag, ocean, lon, lat)
        WHERE NOT EXISTS (
            SELECT FROM ref.cell, generate_series(-1, 1) AS east, generate_series(-1, 1) AS north
            WHERE id = ref.cell_id(1, p.lon + east, p.lat + north) AND p.ocean = ANY(oceans))""",
        *map(list, zip(*points, strict=True)),
    )
    assert astray.empty, astray


def test_angolas_hooks_lie_off_angola_until_catdis_says_where(load, run, query, cli):
    canada = [{"flag": "CAN", "period": month, "lat": 40, "lon": 60} for month in range(1, 13)]
    load("task2", task2(*canada))
    angola = {"flag": "AGO", "species": "BET", "stock": "ATS", "area": "SE", "catch": 50}
    load("task1", task1(angola, {"flag": "CAN", "species": "BET", "area": "NW", "catch": 1.2}))
    run("atlantic")
    found = query(GRID, "atlantic").set_index("flag")
    assert found.loc["CAN", ["places", "borrowed"]].tolist() == ["task2", 0]
    assert found.loc["AGO", "places"] == "home_waters"
    assert found.loc["AGO", "borrowed"] == pytest.approx(1e6)
    assert 9 < found.loc["AGO", "lon"] < 14
    assert -17 < found.loc["AGO", "lat"] < -5
    shares = query("SELECT DISTINCT round(borrowed_percent), lat > 0 FROM pub.effort_map_annual")
    assert sorted(shares.to_numpy().tolist()) == [[0, True], [100, False]]

    load("catdis", CATDIS)
    assert query("SELECT stale FROM pub.runs WHERE analysis = 'atlantic'")["stale"].item()
    run("atlantic")
    cells = query("SELECT month, lon, lat, places FROM pub.effort_grid WHERE flag = 'AGO'")
    assert sorted(cells.to_numpy().tolist()) == [[m, 7.5, -7.5, "catdis"] for m in (7, 8, 9)]


def test_in_another_ocean_coastal_and_distant_flags_are_told_apart(load, run, query):
    japan = [
        f"JPN,LL,2010,{month},{month},6230060,6230060,1000,HOOKS,0.5" for month in range(1, 13)
    ]
    load("task2", IOTC_TASK2 + "\n".join(japan))
    grounds = {"JPN": "IRWESIO", "LKA": "IREASIO", "MYS": "IRWESIO", "IDN": "IREASIO"}
    rows = [f"2010,{ground},{flag},LL,BET,60" for flag, ground in grounds.items()]
    load("task1", IOTC_TASK1 + "\n".join(rows))
    run("indian", 'source = "IOTC"')
    found = query(GRID, "indian").set_index("flag")
    # Malaysia's coast is in the east, and its catch in the west.
    assert found.loc["MYS", ["places", "lon", "lat"]].tolist() == ["other_fleets", 62.5, -32.5]
    assert found.loc["LKA", ["lon", "lat"]].tolist() == pytest.approx([81, 7.5], abs=2.5)
    # Indonesia's coasts run on to 141°E, but those are WCPFC's.
    assert found.loc["IDN", ["lon", "lat"]].tolist() == pytest.approx([108, -6], abs=5)
