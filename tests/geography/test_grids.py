"""`load grid`. Areas are checked against pyproj's geodesic ones, or against a projection's own."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Geod, Transformer

from catchgrid.db.frames import read_frame
from catchgrid_etl.geography.grids.lattice import cross, lattice_steps
from catchgrid_etl.postgres import column

UTM_KM = "+proj=utm +zone=9 +units=km"


def true_km2(west, south, east, north):
    outline = shapely.segmentize(shapely.box(west, south, east, north), 0.01)
    return Geod(ellps="WGS84").geometry_area_perimeter(outline)[0] / 1e6


def quarter_degrees(west=150):
    """Eight by eight cells, from 42°S to 40°S."""
    east, north = np.indices((8, 8)).reshape(2, -1) / 4
    areas = [true_km2(0, south, 0.25, south + 0.25) for south in north - 42]
    columns = {"lon": west + east + 0.125, "lat": north - 41.875, "area_km2": areas}
    return pd.DataFrame(columns).assign(depth_m=100 + 200 * east)


def utm_cells():
    x, y = 2 * np.indices((12, 10)).reshape(2, -1)
    return pd.DataFrame({"X": 350 + x, "Y": 5700 + y, "depth": 100.0 + x})


@pytest.fixture
def load(cli, module_database, tmp_path, request):
    """Load a frame as a grid named after the test. Gives its cells and warnings, or the error."""
    name = request.node.name

    def load_frame(frame, *options, expect=0):
        path = tmp_path / ("grid.gpkg" if "geometry" in frame else "grid.csv")
        frame.to_file(path) if "geometry" in frame else frame.to_csv(path, index=False)
        finished = cli("load", "grid", path, "--name", name, *options, expect=expect)
        if expect:
            return finished.err
        query = "SELECT * FROM pub.prediction_grid WHERE grid = %s ORDER BY id"
        cells = read_frame(module_database, query, [name])
        warned = "SELECT code FROM pub.load_checks WHERE load_id = %s AND NOT passed"
        codes = column(module_database, warned, [int(cells["load_id"][0])])
        return cells.join(pd.DataFrame(cells["habitat"].tolist())), codes

    return load_frame


WHOLE_KM2 = true_km2(150, -42, 152, -40)
SAVED_FORMS = {
    "plain": lambda grid: grid,
    "no areas": lambda grid: grid.drop(columns="area_km2"),
    "m2": lambda grid: grid.assign(area_m2=grid.pop("area_km2") * 1e6),
    "hectares": lambda grid: grid.assign(**{"Area (ha)": grid.pop("area_km2") * 100}),
    "each year": lambda grid: grid.merge(pd.DataFrame({"year": [2001, 2002, 2003]}), how="cross"),
    "twice": lambda grid: pd.concat([grid, grid]),
    "elevation": lambda grid: grid.assign(depth=-grid.pop("depth_m")),
    "fathoms": lambda grid: grid.assign(depth_fathoms=grid.pop("depth_m") / 1.8288),
}


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_a_grid_has_the_same_area_and_depths_however_it_is_saved(load, form):
    cells, warnings = load(SAVED_FORMS[form](quarter_degrees()))
    assert not warnings
    assert cells["area_km2"].sum() == pytest.approx(WHOLE_KM2, rel=1e-4)
    assert cells["depth_m"].tolist() == pytest.approx(quarter_degrees()["depth_m"].tolist())


def test_longitudes_to_360_are_turned_back_and_measured_across_the_date_line(load):
    cells, _ = load(quarter_degrees(west=179).drop(columns="area_km2"))
    assert sorted(set(cells["lon"]))[0] == -179.875
    assert cells["area_km2"].sum() == pytest.approx(WHOLE_KM2, rel=1e-4)


def test_a_projected_grid_is_measured_whether_or_not_it_was_turned_into_degrees(load):
    grid = utm_cells()
    assert "--crs" in load(grid, expect=2)
    assert "+units=km" in load(grid.assign(area_km2=4), "--crs", "EPSG:32609", expect=2)
    cells, _ = load(grid, "--crs", UTM_KM)
    assert cells["area_km2"].to_numpy() == pytest.approx(4, rel=0.002)
    lon, lat = Transformer.from_crs(UTM_KM, 4326, always_xy=True).transform(grid["X"], grid["Y"])
    cells, _ = load(pd.DataFrame({"lon": lon, "lat": lat}).round(5))
    assert cells["area_km2"].sum() == pytest.approx(480, rel=0.002)


def test_areas_in_another_unit_are_refused_or_named(load):
    grid = quarter_degrees()
    assert "not in km²" in load(grid.assign(area_km2=grid["area_km2"] * 100), expect=2)
    assert "area_km2" in load(grid.rename(columns={"area_km2": "area"}), expect=2)
    _, warnings = load(grid.assign(area_km2=grid["area_km2"] / 1.852**2))
    assert warnings == ["areas-smaller-than-cells"]


def test_scattered_points_need_areas_and_a_blank_one_is_kept_aside(load):
    rng = np.random.default_rng(1)
    grid = pd.DataFrame({"lon": rng.uniform(150, 152, 200), "lat": rng.uniform(-42, -40, 200)})
    assert "not evenly spaced" in load(grid, expect=2)
    cells, warnings = load(grid.assign(area_km2=[None, -9999, 0, *[180] * 197]))
    assert (cells["area_km2"].sum(), warnings) == (197 * 180, ["rows-rejected"])


def test_some_cells_given_twice_and_depths_in_words_are_named(load):
    grid = quarter_degrees()
    assert load(pd.concat([grid, grid[:5]]))[1] == ["cells-repeated"]
    assert load(grid.assign(depth_m="100 m"))[1] == ["depth-not-read"]


def test_habitat_that_changes_by_year_is_not_taken_from_the_first(load):
    grid = SAVED_FORMS["each year"](quarter_degrees())
    cells, _ = load(grid.assign(sst=grid["year"] - 1990))
    assert len(cells) == 64
    assert "sst" not in cells
    at_odds = grid.assign(sst=grid.pop("year") - 1990)
    assert "differ in sst" in load(at_odds, expect=2)


def test_strata_are_cut_into_cells_that_keep_their_area_and_habitat(load):
    boxes = [shapely.box(179, -42, 181, -41), shapely.box(179, -41, 181, -40)]
    cells, warnings = load(
        gpd.GeoDataFrame({"Stratum": ["deep", "shelf"]}, geometry=boxes, crs=4326)
    )
    assert not warnings
    assert len(cells) > 1000
    by_stratum = cells.groupby("stratum")["area_km2"].sum().tolist()
    assert by_stratum == pytest.approx([true_km2(0, -42, 2, -41), true_km2(0, -41, 2, -40)], 1e-4)
    overlapping = gpd.GeoDataFrame(geometry=[boxes[0], shapely.box(179, -42, 180, -40)], crs=4326)
    assert load(overlapping)[1] == ["cells-overlap"]


@pytest.mark.parametrize("date_line", [180, -180])
def test_polygons_beside_the_date_line_keep_their_size_whichever_sign_it_has(load, date_line):
    boxes = [shapely.box(179, -42, date_line, -40), shapely.box(date_line, -42, -179, -40)]
    cells, warnings = load(gpd.GeoDataFrame(geometry=boxes, crs=4326))
    assert not warnings
    assert cells["area_km2"].sum() == pytest.approx(WHOLE_KM2, rel=1e-4)


def test_a_grid_replaces_only_its_namesake_and_comes_back_on_undo(database, cli, tmp_path):
    whole, half = tmp_path / "whole.csv", tmp_path / "half.csv"
    quarter_degrees().to_csv(whole, index=False)
    quarter_degrees()[:32].to_csv(half, index=False)
    assert "--name" in cli("load", "grid", whole, expect=2).err
    for path, name in ((whole, "a"), (whole, "b"), (half, "a")):
        cli("load", "grid", path, "--name", name, expect=0)
    sizes = "SELECT count(*) FROM pub.prediction_grid GROUP BY grid ORDER BY grid"
    assert column(database, sizes) == [32, 64]
    cli("load", "undo", 3, expect=0)
    assert column(database, sizes) == [64, 64]


@settings(max_examples=30)
@given(st.floats(0, np.pi), st.floats(0.3, 3), st.integers(0, 1000))
def test_a_turned_and_stretched_lattice_with_holes_is_found(angle, stretch, seed):
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    points = np.indices((15, 15)).reshape(2, -1).T * [1, stretch] @ turn
    steps = lattice_steps(points[np.random.default_rng(seed).uniform(size=len(points)) < 0.9])
    assert np.median(np.abs(cross(steps[:, 0], steps[:, 1]))) == pytest.approx(stretch)
