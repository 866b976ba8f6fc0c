"""Distances are checked against pyproj's geodesics, which share no code path with the SQL."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import Geod

WGS84 = Geod(ellps="WGS84")


def km(*ends):
    return WGS84.inv(*ends)[2] / 1000


def shots(*rows, columns="lon,lat"):
    return f"{columns},year,kg_A\n" + "".join(f"{','.join(map(str, r))},2008,1\n" for r in rows)


def line(*points):
    return {"type": "LineString", "coordinates": points}


def boxes(name, values):
    features = gpd.GeoDataFrame(
        {name: [*values]}, geometry=[shapely.box(*b) for b in values.values()]
    )
    return features.to_geo_dict(drop_id=True)


def warnings_of(desk):
    found = desk.rows("code, rows, share, passed", "pub.load_checks")
    return [(code, rows, share) for code, rows, share, passed in found if not passed]


def test_trawl_distance_across_the_date_line_and_the_equator_and_far_south(desk):
    tows = [(179.9, -44, -179.9, -44), (190, -0.1, 190, 0.1), (100, -60, 101, -60), (0, 0, 0, 1)]
    desk.load("logbook", shots(*tows, columns="lon,lat,end_lon,end_lat"))
    assert desk.column("distance_nm") == pytest.approx([km(*tow) / 1.852 for tow in tows])
    assert desk.column("lon") == [179.9, -170, 100, 0]


def test_oceans_land_and_a_missing_position_written_as_zeros(desk):
    desk.load("logbook", shots((-30, 10), (80, -20), (180, 0), (134, -24), (0, 0)))
    assert desk.column("ocean") == ["atlantic", "indian", "pacific", "land", None]


def test_unsigned_latitudes_are_noticed(desk):
    assert "degrees_south" in desk.load("logbook", shots((115, 35), (114, 33)))


def test_zones_loaded_later_label_shots_but_do_not_overrule_the_logbook(desk):
    rows = [(179.5, -44, ""), (-179.5, -44, ""), (170, -42, ""), (179.5, -44, "own")]
    desk.load("logbook", shots(*rows, columns="lon,lat,zone"))
    desk.load("areas", boxes("name", {"rise": (175, -45, 185, -43)}), "--layer", "zones")
    assert desk.column("zone") == ["rise", "rise", None, "own"]
    desk.undo()
    assert desk.column("zone") == [None, None, None, "own"]


@pytest.mark.parametrize(
    "ends",
    [(178, -44, -178, -44), (-140, -2, -140, 2), (100, -62, 108, -60)],
    ids=["date line", "equator", "far south"],
)
def test_position_along_the_axis_is_in_kilometres_on_the_ellipsoid(desk, ends):
    azimuth = WGS84.inv(*ends)[0]
    beside = []
    for along_km, off_km in [(35, 20), (303, -60), (222, 0)]:
        lon, lat, back = WGS84.fwd(*ends[:2], azimuth, along_km * 1000)
        beside.append(WGS84.fwd(lon, lat, back + 90, off_km * 1000)[:2])
    desk.load("logbook", shots(*beside))
    desk.load("axis", line(ends[:2], ends[2:]))
    assert desk.column("length_km", "pub.axis") == pytest.approx([km(*ends)])
    assert desk.column("axis_km") == pytest.approx([35, 303, 222], abs=0.05)
    assert desk.column("axis_offset_km") == pytest.approx([20, 60, 0], abs=0.05)


def test_a_projected_axis_in_pieces_is_joined_and_its_ends_hold_shots_beyond(desk):
    pieces = [shapely.LineString([(151, a), (151, a + 1)]) for a in (-37, -38)]
    path = desk.folder / "axis.gpkg"
    gpd.GeoSeries(pieces, crs=4326).to_crs(3577).to_file(path)
    desk.load("axis", path)
    desk.load("logbook", shots((151, -39), (151.5, -35)))
    assert desk.column("axis_km") == pytest.approx([0, km(151, -38, 151, -36)], abs=0.01)


def test_a_new_axis_moves_the_shots_and_undo_moves_them_back(desk):
    desk.load("axis", line((151, -38), (151, -36)))
    desk.load("logbook", shots((151, -37.5)))
    desk.load("axis", line((151, -36), (151, -38)))
    assert desk.column("axis_km") == pytest.approx([km(151, -36, 151, -37.5)], abs=0.01)
    desk.undo()
    assert desk.column("axis_km") == pytest.approx([km(151, -38, 151, -37.5)], abs=0.01)


def test_smoothing_straightens_canyons_across_the_date_line(desk):
    lon = np.linspace(177, 183, 241)
    lat = 0.1 * np.sin(np.linspace(0, 60 * np.pi, 241))
    contour = np.column_stack([(lon + 180) % 360 - 180, lat]).tolist()
    desk.load("axis", line(*contour), "--smooth", 25)
    assert desk.column("length_km", "pub.axis") == pytest.approx([km(177, 0, 183, 0)], rel=0.01)


@pytest.mark.parametrize(
    ("content", "told"),
    [
        (boxes("name", {"a": (0, 0, 1, 1)}), "holds a Polygon"),
        ({"type": "MultiLineString", "coordinates": [[[0, 0], [1, 1]], [[5, 5], [7, 7]]]}, "join"),
        (line((1, 1), (1, 1)), "no length"),
        ("x,y\n1500000,-4000000\n1600000,-4100000\n", "--crs"),
        ({"type": "nonsense"}, "cannot be read"),
    ],
)
def test_what_is_not_one_line_is_refused(desk, content, told):
    assert told in desk.load("axis", content, expect=2)


def test_covariates_come_from_the_nearest_point_even_over_the_date_line(desk):
    desk.load("logbook", shots((-179.95, -44), (-179.3, -44), (170, -42)))
    points = "lon,lat,depth_m,sst\n179.9,-44,-400,12\n180.9,-44,-900,-9999\n"
    desk.load("covariates", points, "--within", 50)
    assert desk.rows("depth_m, mapped") == [
        (400, {"depth_m": 400, "sst": 12}),
        (900, {"depth_m": 900}),
        (None, {}),
    ]


def test_monthly_covariates_go_by_month_and_leave_filed_depths_alone(desk):
    points = "lon,lat,month,sst,depth_m\n151,-37,1,20,500\n151,-37,7,14,500\n"
    desk.load("covariates", points, "--within", 10)
    desk.load(
        "logbook", shots((151, -37, 7, 80), (151, -37, 3, ""), columns="lon,lat,month,depth_m")
    )
    assert desk.rows("depth_m, mapped -> 'sst'") == [(80, 14), (None, None)]


def test_a_covariate_with_a_word_in_it_is_left_out_aloud(desk):
    told = desk.load("covariates", "lon,lat,sst,depth_m\n1,1,20,5\n2,1,21,shoal\n")
    assert 'depth_m (line 3 has "shoal")' in told
    assert set(desk.column("name", "pub.covariate_grid")) == {"sst"}
    assert warnings_of(desk) == [("covariate-left-out", 1, 0.5)]


def test_a_word_among_decimal_commas_is_warned_of_too(desk):
    desk.load("covariates", "lon;lat;sst;depth_m\n1;1;20,5;5,5\n2;1;21,5;shoal\n")
    assert warnings_of(desk) == [("covariate-left-out", 1, 0.5)]


def test_a_column_of_labels_beside_covariates_is_only_noted(desk):
    told = desk.load("covariates", "lon,lat,sst,station\n1,1,20,north\n2,1,21,south\n")
    assert 'station (line 2 has "north")' in told
    assert warnings_of(desk) == []


def test_a_loop_and_lines_left_out_of_an_axis_are_warned_of(desk):
    loop = [[0, 0], [3, 0], [3, 3], [0, 0]]
    contour = {"type": "MultiLineString", "coordinates": [loop, [[9, 0], [10, 0]]]}
    assert "111 km are left out" in desk.load("axis", contour, "--smooth", 5)
    assert [code for code, _, _ in warnings_of(desk)] == ["axis-is-loop", "lines-left-out"]
    # One degree is left out, beside a loop of 3 + 3 + 3√2.
    assert warnings_of(desk)[1][2] == pytest.approx(1 / (7 + 3 * 2**0.5), rel=0.01)


def test_a_coarse_grid_fills_the_cells_between_its_points(desk):
    desk.load("covariates", "lon,lat,sst\n-32.5,2.5,27\n-27.5,2.5,25\n")
    cells = {(lon, lat): v for lon, lat, v in desk.rows("lon, lat, value", "pub.covariate_grid")}
    assert (cells[-30.5, 2.5], cells[-29.5, 2.5]) == (27, 25)
    assert (-20.5, 2.5) not in cells


def test_polygons_count_in_a_cell_by_their_area(desk):
    desk.load("covariates", boxes("sst", {10: (-31, 0, -30.75, 1), 30: (-30.75, 0, -30, 1)}))
    desk.load("logbook", shots((-30.9, 0.5)))
    assert desk.column("value", "pub.covariate_grid") == pytest.approx([25, 25])
    assert desk.column("mapped") == [{"sst": 10}]


# At Greenwich at midsummer the sun rises at 03:43 and sets at 20:21 UTC.
@pytest.mark.parametrize(
    ("utc", "hours", "lon", "lat", "period"),
    [
        ("2020-06-21 03:40", 0, 0, 51.48, "night"),
        ("2020-06-21 03:46", 16.5, 0, 51.48, "day"),
        ("2020-06-21 20:18", 0.1, 0, 51.48, "mixed"),
        ("2020-06-21 20:24", 7.2, 0, 51.48, "night"),
        ("2020-06-21 02:00", 20, 0, 51.48, "mixed"),
        ("2020-06-21 00:00", 1, 20, 75, "day"),
        ("2020-06-21 12:00", 1, 0, -75, "night"),
    ],
)
def test_sunrise_sunset_and_the_poles(module_database, utc, hours, lon, lat, period):
    query = "SELECT ref.period_of_day(%s, %s, %s, %s)"
    assert module_database.execute(query, [utc, hours, lon, lat]).fetchone() == (period,)


@pytest.mark.parametrize(("zone", "noon"), [("local", "day"), ("UTC", "night")])
def test_period_fills_gaps_by_the_files_clock_on_both_sides_of_the_date_line(desk, zone, noon):
    rows = [(179.9, "12:00", ""), (-179.9, "12:00", "U"), (179.9, "12:00", "M"), (179.9, "", "")]
    book = "".join(f"2008-03-20,-44,{lon},{time},2,{period},1\n" for lon, time, period in rows)
    header = "date,lat,lon,time,duration_h,period,kg_A\n"
    desk.load("logbook", header + book, map=f'time_zone = "{zone}"')
    assert desk.column("period") == [noon, noon, "mixed", None]
