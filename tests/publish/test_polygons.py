"""Effort and catch inside a polygon, and comparisons of runs, as a reader asks for them."""

import pandas as pd
import psycopg
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pyproj import Geod
from shapely.geometry.polygon import orient

from catchgrid_etl.postgres import column, scalar
from tests.publish import rows

WEST_HOOKS = 3100 + 2800 + 62000
ALL_HOOKS = sum(row[-1] for row in rows.EFFORT)


def hooks(connection, area, first=None, last=None, analysis="effdis-ll"):
    return scalar(
        connection,
        "SELECT coalesce(sum(raised_effort), 0) FROM pub.effort_in_polygon(%s, %s, %s, %s)",
        [analysis, getattr(area, "wkt", area), first, last],
    )


def km2(shape):
    parts = [p for p in shapely.get_parts(shapely.get_parts(shape)) if p.area > 0]
    outlines = (orient(part).segmentize(0.01) for part in parts)
    return sum(Geod(ellps="WGS84").geometry_area_perimeter(line)[0] for line in outlines) / 1e6


def test_a_whole_cell_gives_its_rows_and_a_touching_one_none(reader):
    found = reader.execute(
        "SELECT * FROM pub.effort_in_polygon('effdis-ll', ST_MakeEnvelope(-40, 20, -35, 25, 4326))"
    )
    assert found.fetchall() == [
        ("CHN", 2010, "hooks", 3000, 5900),
        ("TAI", 2010, "hooks", 60000, 62000),
    ]


def test_the_world_holds_all_effort_and_catch(reader):
    world = shapely.box(-180, -90, 180, 90)
    assert hooks(reader, world) == ALL_HOOKS
    tonnes = reader.execute(
        "SELECT species, sum(catch_t) FROM pub.catch_in_polygon('effdis-ll', %s) GROUP BY 1",
        [world.wkt],
    )
    expected = {name: ALL_HOOKS * kg / 1000 for name, kg in rows.KG_PER_HOOK.items()}
    assert dict(tonnes.fetchall()) == pytest.approx(expected)


def test_a_cut_goes_by_area_on_the_globe_not_by_degrees(reader):
    south = shapely.box(-40, 20, -35, 22.5)
    share = km2(south) / km2(shapely.box(-40, 20, -35, 25))
    assert share > 0.504
    assert hooks(reader, south) == pytest.approx(share * WEST_HOOKS, rel=1e-4)


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(-86, -64), st.integers(34, 56)), min_size=3, max_size=9))
def test_any_polygon_even_a_self_crossing_one_is_cut_by_geodesic_area(reader, half_degrees):
    drawn = shapely.Polygon([(x / 2, y / 2) for x, y in half_degrees])
    mended = shapely.make_valid(drawn)
    assume(mended.area > 0)
    expected = sum(
        km2(mended & cell) / km2(cell) * effort
        for cell, effort in (
            (shapely.box(-40, 20, -35, 25), WEST_HOOKS),
            (shapely.box(-35, 20, -30, 25), 9500),
        )
    )
    assert hooks(reader, drawn) == pytest.approx(expected, rel=1e-3, abs=1e-6)


def test_a_coastal_cell_is_cut_by_its_sea(reader):
    cell, west = shapely.box(-20, 20, -15, 25), shapely.box(-20, 20, -17.5, 25)
    land = column(reader, "SELECT ST_AsText(geom) FROM pub.land WHERE geom && %s", [cell.wkt])
    sea = cell - shapely.union_all(shapely.from_wkt(land))
    share = km2(sea & west) / km2(sea)
    assert share > 0.65
    assert hooks(reader, west) == pytest.approx(share * 4000, rel=1e-3)
    assert hooks(reader, shapely.box(-15.8, 20.5, -15.1, 21.5)) == 0


def test_atlantic_effort_is_not_put_on_the_pacific_side_of_an_isthmus(reader):
    assert hooks(reader, shapely.box(-85, 5, -80, 8)) == 0
    assert hooks(reader, shapely.box(-85, 8, -80, 10)) == pytest.approx(700)


@settings(max_examples=12)
@given(st.floats(-90, -10), st.floats(-90, -10))
def test_the_two_sides_of_any_line_add_up(reader, at_south, at_north):
    sides = [
        shapely.Polygon([(edge, 0), (at_south, 0), (at_north, 30), (edge, 30)])
        for edge in (-95, -5)
    ]
    assert sum(hooks(reader, side) for side in sides) == pytest.approx(ALL_HOOKS, rel=1e-4)


@pytest.mark.parametrize(
    ("first", "last", "expected"),
    [
        ("2010-01-01", "2010-01-31", 3100 + 62000),
        ("2010-01-31", "2010-02-07", 100 + 2000 + 700),
        ("2010-02-01", None, 2800),
        (None, "2009-12-31", 0),
    ],
)
def test_a_month_counts_by_its_days_in_the_period(reader, first, last, expected):
    assert hooks(reader, shapely.box(-40, 20, -35, 25), first, last) == pytest.approx(expected)


def test_overlapping_parts_count_once_and_a_hole_not_at_all(reader):
    west, east = shapely.box(-40, 20, -36, 25), shapely.box(-39, 20, -35, 25)
    assert hooks(reader, shapely.MultiPolygon([west, east])) == pytest.approx(WEST_HOOKS)
    holed = shapely.box(-50, 15, -30, 30) - shapely.box(-40, 20, -35, 25)
    assert hooks(reader, holed) == 9500


def test_a_projected_polygon_is_reprojected(reader):
    area = scalar(reader, "SELECT ST_Transform(ST_MakeEnvelope(-40, 20, -35, 25, 4326), 3857)")
    assert hooks(reader, area) == pytest.approx(WEST_HOOKS)


def test_a_polygon_may_cross_the_date_line(owner, reader):
    effort = [("JPN", 2015, 1, (lon, -42.5), 0, 100) for lon in (177.5, -177.5, 2.5)]
    rows.publish_effort(owner, "pacific", effort, source="WCPFC")
    for box in ((175, -45, 185, -40), (-185, -45, -175, -40)):
        assert hooks(reader, shapely.box(*box), analysis="pacific") == pytest.approx(200)


def test_a_one_degree_run_is_cut_on_its_own_cells(owner, reader):
    effort = [("CUW", 2010, 1, (lon, 22.5), 0, 100) for lon in (-39.5, -38.5, -35.5)]
    rows.publish_effort(owner, "fine", effort, size=1)
    assert hooks(reader, shapely.box(-40, 20, -38.5, 25), analysis="fine") == pytest.approx(150)
    compared = reader.execute(
        "SELECT lon, effort_a, effort_b FROM pub.compare_effort_map("
        "pub.run_id('fine'), pub.run_id('effdis-ll')) WHERE year = 2010 ORDER BY lon"
    )
    assert compared.fetchall() == [(-37.5, 300, WEST_HOOKS), (-32.5, None, 500)]


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        ("effort_in_polygon('typo', 'POLYGON((0 0,1 0,1 1,0 0))')", "'typo' has 0 finished runs"),
        ("effort_in_polygon(NULL, 'POLYGON((0 0,1 0,1 1,0 0))')", "not a finished run"),
        ("effort_in_polygon('effdis-ll', 'POINT(0 0)')", "is a point"),
        ("effort_in_polygon('effdis-ll', 'POLYGON((0 0,1 1,2 2,0 0))')", "encloses nothing"),
        ("catch_in_polygon('effdis-ll', NULL)", "is null"),
        ("catch_in_polygon('effdis-ll', 'POLYGON((0 0,9e5 0,0 9e5,0 0))')", "not longitude"),
        (
            "effort_in_polygon('effdis-ll', 'POLYGON((0 0,1 0,1 1,0 0))', '2011-1-1', '2010-1-1')",
            "after its end",
        ),
        ("compare_effort(1, 999)", "run 999 is not a finished run"),
        ("compare_index(1, 2)", "of kind cpue or targeting"),
        ("run_id('effdis-ll', 2)", "has 2 finished runs"),
    ],
)
def test_a_mistake_is_an_error_not_an_empty_answer(reader, call, complaint):
    with pytest.raises(psycopg.errors.RaiseException, match=complaint):
        reader.execute(f"SELECT * FROM pub.{call}")


def test_runs_in_different_units_are_not_compared(owner, reader):
    days = rows.publish_effort(owner, "days", rows.EFFORT, unit="fishing_days")
    for name in ("compare_effort", "compare_effort_map"):
        with pytest.raises(psycopg.errors.RaiseException, match="different units"):
            reader.execute(f"SELECT * FROM pub.{name}(1, %s)", [days])


def test_an_index_that_was_only_rescaled_compares_as_one(owner, reader):
    def publish(values):
        index = pd.DataFrame({"year": range(2000, 2000 + len(values)), "value": values})
        tables = {"result.cpue_index": index.assign(species="POP", series="standardised")}
        return rows.publish(owner, "cpue", "perch", tables)

    runs = [publish([0.5, 1.5]), publish([0.25, 0.75, 2.0])]
    ratios = column(reader, "SELECT ratio FROM pub.compare_index(%s, %s)", runs)
    assert ratios == [1, 1, None]
