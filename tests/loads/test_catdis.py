"""ICCAT's catch distribution, by year and by quarter."""

import random

import pytest

from catchgrid_etl.errors import InputError
from catchgrid_etl.load import undo
from tests.loads.helpers import as_csv

HEADER = ["YEAR", "FLAG", "FLEET", "GEAR_GROUP", "SCHOOL_TYPE", "SPECIES", "GRID", "CATCH"]


def row(grid=6210010, tonnes=40, year=2010, species="BET"):
    return [year, "Angola", "AGO", "LL", "n/a", species, grid, tonnes]


def yearly(*rows):
    return as_csv([HEADER, *rows])


def quarterly(*tonnes):
    rows = [[quarter, *row(tonnes=amount)] for quarter, amount in enumerate(tonnes, 1)]
    return as_csv([["QUARTER", *HEADER], *rows])


def in_force(desk):
    return desk.rows("SELECT species, quarter, tonnes FROM pub.catdis ORDER BY 1, 2")


def test_a_grid_code_names_the_corner_nearest_the_origin(desk):
    draw = random.Random(3)
    signs = {1: (1, 1), 2: (1, -1), 3: (-1, -1), 4: (-1, 1)}
    corners = {
        (draw.randint(1, 4), draw.randrange(0, 90, 5), draw.randrange(0, 180, 5)) for _ in range(80)
    }
    rows = [row(f"6{quadrant}{lat:02}{lon:03}") for quadrant, lat, lon in corners]
    desk.load(yearly(*rows), "catdis")
    assert desk.rows("SELECT lon, lat FROM pub.catdis ORDER BY line") == [
        (signs[quadrant][0] * (lon + 2.5), signs[quadrant][1] * (lat + 2.5))
        for quadrant, lat, lon in corners
    ]


def test_the_secretariats_columns_are_read_with_names_for_flags(desk):
    text = (
        "SpeciesCode,YearC,Decade,FlagName,FleetCode,Stock,GearGrp,SchoolType,Trimester,QuadID,"
        "Lat5,Lon5,yLat5ctoid,xLon5ctoid,Catch_t\n"
        "SKJ,2010,2010,EU-España,EU.ESP-ES-ETRO,ATE,PS,FAD,3,3,0,10,-2.5,-12.5,7.5\n"
    )
    assert not desk.load(text, "catdis").warnings
    found = desk.rows("SELECT flag, gear, school, quarter, lon, lat, tonnes FROM pub.catdis")
    assert found == [("EU-ESP", "PS", "LS", 3, -12.5, -2.5, 7.5)]
    dates = desk.rows("SELECT starts_on::text, ends_on::text FROM pub.catdis")
    assert dates == [("2010-07-01", "2010-09-30")]


@pytest.mark.parametrize("mode", ["replace", "append"])
def test_quarters_take_the_place_of_their_year_until_undone(desk, mode):
    desk.load(yearly(row()), "catdis")
    later = desk.load(quarterly(10, 30), "catdis", mode=mode)
    assert in_force(desk) == [("BET", 1, 10), ("BET", 2, 30)]
    undo(desk.connection, later.load_id)
    assert in_force(desk) == [("BET", None, 40)]


def test_a_yearly_file_says_that_it_loses_the_quarters(desk):
    desk.load(quarterly(10, 30), "catdis")
    (warning,) = desk.load(yearly(row()), "catdis").warnings
    assert "quarters" in warning
    assert in_force(desk) == [("BET", None, 40)]


def test_an_appended_yearly_file_adds_only_what_has_no_quarters(desk):
    desk.load(quarterly(10, 30), "catdis")
    desk.load(yearly(row(), row(species="SWO", tonnes=5)), "catdis", mode="append")
    assert in_force(desk) == [("BET", 1, 10), ("BET", 2, 30), ("SWO", None, 5)]


@pytest.mark.parametrize("grid", ["5210010", "6211010", "6510010", "6190010", "ANGOLA", ""])
def test_what_is_no_five_degree_cell_is_refused(desk, grid):
    with pytest.raises(InputError, match="a grid code of CATDIS"):
        desk.load(yearly(row(grid)), "catdis")


def test_a_fifth_quarter_is_refused(desk):
    with pytest.raises(InputError, match="quarters are 1 to 4"):
        desk.load(quarterly(1, 2, 3, 4, 5), "catdis")


def test_it_is_never_taken_for_task1(desk):
    with pytest.raises(InputError, match="load catdis"):
        desk.load(yearly(row()), "task1")


def test_the_real_files_load_whole(desk, reference_data):
    receipt = desk.load(reference_data / "iccat/catdis_by_year.csv.gz", "catdis")
    assert not receipt.warnings + receipt.notes
    totals = "SELECT count(*), round(sum(tonnes::numeric), 1)::float8 FROM pub.catdis"
    assert desk.rows(totals) == [(308_616, 30_386_420.4)]
    desk.load(reference_data / "iccat/layouts/catdis_by_quarter.csv", "catdis", dataset="q")
    spain = "SELECT quarter, lon, lat FROM pub.catdis WHERE dataset = 'q' AND flag = 'EU-ESP'"
    assert sorted(desk.rows(spain)) == [(quarter, -7.5, 42.5) for quarter in (2, 3, 4)]
