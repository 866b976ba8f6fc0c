import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from catchgrid_etl.geography.cells import cell_centre, cell_id
from catchgrid_etl.postgres import scalar

PLACES = {
    "atlantic": [(-90, 25), (-75, 15), (3, 56), (19, 57), (-6.5, 36), (19, -38), (-80, 9.8)],
    "mediterranean": [(-4.5, 36), (18, 35), (34, 43), (36.5, 46), (33, 32)],
    "indian": [(21, -38), (38, 20), (52, 27), (96, 10), (130, -36), (115, -11)],
    "pacific": [(180, 0), (-180, 0), (-79.5, 8), (-111, 27), (112, 12), (155, -35), (-75, -50)],
    "land": [(20, 10), (-100, 40), (135, -25), (0, -85), (51, 42)],
}


@pytest.mark.parametrize("ocean", PLACES)
def test_well_known_places(module_database, ocean):
    query = "SELECT ref.ocean_at(ST_Point(%s, %s, 4326))"
    assert {scalar(module_database, query, place) for place in PLACES[ocean]} == {ocean}


def test_labels_agree_with_beares(module_database, reference_data):
    theirs = pd.read_csv(reference_data / "geography/cell_oceans_2015.csv")
    at_sea = theirs[theirs["which.ocean"].isin(["atl", "med", "pac"])]
    query = "SELECT ref.ocean_of(ST_Expand(ST_Point(%s, %s, 4326), 2.5))"
    differing = {
        (lon, lat): (label, ours)
        for lon, lat, label in at_sea.itertuples(index=False)
        if (ours := scalar(module_database, query, [lon, lat]))[:3] != label
    }
    assert len(at_sea) > 300
    assert differing == {}


def test_a_cell_whose_centre_is_on_land_belongs_to_the_sea_that_it_holds(module_database):
    lon, lat = 12.5, 42.5  # Umbria
    assert scalar(module_database, f"SELECT ref.ocean_at(ST_Point({lon}, {lat}, 4326))") == "land"
    ocean, share = module_database.execute(
        "SELECT ocean, sea_share FROM ref.cell WHERE id = ref.cell_id(5, %s, %s)", [lon, lat]
    ).fetchone()
    assert ocean == "mediterranean"
    assert 0.3 < share < 0.7


def test_stored_labels_follow_the_same_rule_as_other_squares(module_database):
    query = "SELECT count(*) FROM ref.cell WHERE size_deg = 5 AND ocean <> ref.ocean_of(geom)"
    assert scalar(module_database, query) == 0


def test_sea_areas(module_database):
    # Eakins & Sharman (2010): the world ocean is 361.9 million km², the Mediterranean 2.97.
    query = "SELECT sum(sea_km2) / 1e6 FROM ref.cell WHERE size_deg = %s AND ocean LIKE %s"
    for size_deg in (1, 5):
        assert scalar(module_database, query, [size_deg, "%"]) == pytest.approx(361.9, rel=0.005)
    assert scalar(module_database, query, [1, "med%"]) == pytest.approx(2.97, rel=0.02)
    exact, _ = Geod(ellps="WGS84").polygon_area_perimeter([-30, -29, -29, -30], [50, 50, 51, 51])
    one = "SELECT sea_km2 FROM ref.cell WHERE id = ref.cell_id(1, -29.5, 50.5)"
    assert scalar(module_database, one) == pytest.approx(exact / 1e6, rel=1e-4)


@given(st.sampled_from([1, 5]), st.integers(-720, 720), st.integers(-360, 360))
def test_cell_ids_are_the_same_in_python_and_sql(module_database, size_deg, east, north):
    lon, lat = east / 4, north / 4
    found = module_database.execute(
        "SELECT id, lon, lat FROM ref.cell WHERE id = ref.cell_id(%s, %s, %s)", [size_deg, lon, lat]
    ).fetchone()
    assert found == (cell_id(size_deg, lon, lat), *cell_centre(found[0]))
    assert np.abs([(found[1] - lon + 180) % 360 - 180, found[2] - lat]).max() <= size_deg / 2
