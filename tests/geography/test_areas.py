import json

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from catchgrid_etl.postgres import column, scalar

AREAS = "SELECT name FROM clean.area WHERE layer = %s ORDER BY name"
WARNINGS = "SELECT code, rows, share FROM pub.load_checks WHERE NOT passed"


def write(folder, file, shapes, **columns):
    path = folder / file
    gpd.GeoDataFrame(columns, geometry=shapes, crs=4326).to_file(path)
    return path


def ocean_at(connection, lon, lat):
    return scalar(connection, "SELECT ref.ocean_at(ST_Point(%s, %s, 4326))", [lon, lat])


def test_a_projected_layer_is_replaced_whole_and_comes_back_on_undo(database, cli, tmp_path):
    boxes = [shapely.box(150, -38, 151, -37), shapely.box(150, -39, 151, -38)]
    first = tmp_path / "first.gpkg"
    gpd.GeoDataFrame({"ZONE": [10.0, 20.0]}, geometry=boxes, crs=4326).to_crs(3577).to_file(first)
    second = write(tmp_path, "second.geojson", boxes[:1], label=["'; DROP"], other=[1])
    cli("load", "areas", first, "--layer", "zones", expect=0)
    inside = "SELECT name FROM clean.area WHERE ST_Contains(geom, ST_Point(150.5, -38.5, 4326))"
    assert column(database, inside) == ["20"]
    assert "--name-field" in cli("load", "areas", second, "--layer", "zones", expect=2).err
    cli("load", "areas", second, "--layer", "zones", "--name-field", "Label", expect=0)
    cli("load", "areas", second, "--name-field", "label", expect=0)
    assert column(database, AREAS, ["zones"]) == column(database, AREAS, ["second"]) == ["'; DROP"]
    cli("load", "undo", 2, expect=0)
    assert column(database, AREAS, ["zones"]) == ["10", "20"]


def test_an_area_across_the_date_line_goes_the_short_way(database, cli, tmp_path):
    ring = [(170, 0), (-170, 0), (-170, 10), (170, 10), (170, 0)]
    path = tmp_path / "box.geojson"
    path.write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    cli("load", "areas", path, expect=0)
    assert scalar(database, "SELECT ST_Area(geom) FROM clean.area") == 200


def test_a_mended_polygon_touches_only_its_own_row(database, cli, tmp_path):
    bow_tie = shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)])
    boxes = [shapely.box(west, 0, west + 1, 1) for west in (2, 4, 6)]
    path = write(tmp_path, "zones.geojson", [*boxes, bow_tie], name=list("abcd"))
    assert "mended 1 polygon" in cli("load", "areas", path, expect=0).err
    assert database.execute(WARNINGS).fetchall() == [("polygons-mended", 1, 0.25)]


def test_points_are_no_areas(database, cli, tmp_path):
    path = write(tmp_path, "ports.geojson", [shapely.Point(0, 0)], name=["a"])
    assert "not a polygon" in cli("load", "areas", path, expect=2).err
    assert scalar(database, "SELECT count(*) FROM pub.loads") == 0


def test_loaded_oceans_and_land_replace_the_built_in_until_undone(database, cli, tmp_path):
    places = [(25, -40), (-30, -40), (-30, 30), (25, -30), (80, -10), (-10, -40)]
    built_in = ["indian", "atlantic", "atlantic", "land", "indian", "atlantic"]
    oceans = write(tmp_path, "o.geojson", [shapely.box(-50, -50, 30, 0)], name=["S Atlantic"])
    land = write(tmp_path, "l.geojson", [shapely.box(-12, -42, -8, -38)])

    def labels():
        return [ocean_at(database, *place) for place in places]

    assert labels() == built_in
    assert "is in no ocean" in cli("load", "areas", oceans, "--layer", "oceans", expect=0).err
    assert column(database, WARNINGS) == ["water-in-no-ocean"]
    assert labels() == ["atlantic", "atlantic", "land", "land", "indian", "atlantic"]
    cli("load", "areas", land, "--layer", "land", expect=0)
    assert labels() == ["atlantic", "atlantic", "land", "atlantic", "indian", "land"]
    cli("load", "undo", 1, expect=0)
    cli("load", "undo", 2, expect=0)
    assert labels() == built_in


def test_the_reference_polygons_load(database, cli, reference_data):
    folder = reference_data / "geography"
    cli("load", "areas", folder / "ccsbt_areas.csv", expect=0)
    assert len(column(database, AREAS, ["ccsbt_areas"])) == 12
    cli("load", "areas", folder / "iho_world_seas.zip", "--layer", "oceans", expect=0)
    assert len(column(database, AREAS, ["oceans"])) == 101
    theirs = pd.read_csv(folder / "cell_oceans_2015.csv")
    query = "SELECT ref.ocean_of(ST_Expand(ST_Point(%s, %s, 4326), 2.5))"
    differing = [
        (lon, lat, label)
        for lon, lat, label in theirs.itertuples(index=False)
        if label in ("atl", "med", "pac") and scalar(database, query, [lon, lat])[:3] != label
    ]
    assert differing == []
    sea = scalar(database, "SELECT sum(sea_km2) / 1e6 FROM ref.cell WHERE size_deg = 5")
    assert sea == pytest.approx(361.9, rel=0.01)
