"""Meshes anywhere on the globe, and the field that they carry."""

import numpy as np
import pytest
from scipy.special import k1

from catchgrid import fields
from catchgrid.fields import Mesh
from catchgrid.fields.geometry.matern import Matern
from catchgrid.fields.geometry.sphere import to_lon_lat

SEAS = {
    "a harbour": ((10, 10.01), (55, 55.01)),
    "the date line": ((175, 185), (-45, -40)),
    "the Pacific": ((120, 290), (-45, 45)),
    "around Antarctica": ((-180, 180), (-70, -40)),
    "the pole": ((-180, 180), (80, 90)),
    "the globe": ((-180, 180), (-90, 90)),
    "a line": ((0, 5), (0, 0)),
}


def positions(sea, count=400, seed=0):
    rng = np.random.default_rng(seed)
    east, north = SEAS[sea]
    return (rng.uniform(*east, count) + 180) % 360 - 180, rng.uniform(*north, count)


@pytest.mark.parametrize("sea", SEAS)
@pytest.mark.parametrize("knots", [20, 80])
def test_a_mesh_takes_in_every_record_and_cell_and_interpolates_their_positions(sea, knots):
    lon, lat = positions(sea)
    cells = positions(sea, 100, seed=1)
    mesh = Mesh.around(lon, lat, knots, cover=cells)
    assert 0.8 * knots <= mesh.knots <= 1.2 * knots
    for east, north in ((lon, lat), cells):
        points = mesh.locate(east, north)
        assert points.shares.min() > -1e-6
        assert fields.distance_km(*to_lon_lat(points.positions()).T, east, north).max() < 1e-3


def test_a_mesh_is_the_same_in_any_order_and_at_any_longitude():
    lon, lat = positions("the date line")
    mesh = Mesh.around(lon, lat, 60)
    assert np.array_equal(Mesh.around(lon[::-1], lat[::-1], 60).vertices, mesh.vertices)
    moved = Mesh.around(lon % 360 - 140, lat, 60).lon_lat()[:, 0]
    assert np.sort(moved + 140) == pytest.approx(np.sort(mesh.lon_lat()[:, 0] % 360))
    assert np.ptp(mesh.corners()[:, :, 0], axis=1).max() < 10
    assert fields.distance_km(*mesh.lon_lat().T, lon, lat).min() > 0


def test_a_stray_position_does_not_coarsen_the_mesh():
    lon, lat = positions("the date line")
    stray = Mesh.around([*lon, 0], [*lat, 0], 80)
    assert stray.spacing_km < 1.2 * Mesh.around(lon, lat, 80).spacing_km


def test_few_distinct_positions_get_few_knots():
    lon, lat = np.meshgrid([2.5, 7.5, 12.5], [2.5, 7.5])
    mesh = Mesh.around(np.tile(lon.ravel(), 50), np.tile(lat.ravel(), 50), 200)
    assert mesh.knots < 50
    assert mesh.spacing_km == pytest.approx(555, rel=0.05)


def test_the_field_has_the_matern_covariance_in_great_circle_kilometres():
    lon, lat = positions("the date line", 4000)
    mesh = Mesh.around(lon, lat, 400)
    matern = Matern(mesh)
    precision = matern.precision(200.0)
    matrix = matern.far.matrix(precision.values).toarray()
    assert precision.log_determinant == pytest.approx(np.linalg.slogdet(matrix)[1])
    knots = mesh.lon_lat()
    middle = fields.distance_km(*knots.T, [180], [-42.5]).argmin()
    scaled = np.sqrt(8) / 200 * fields.distance_km(*knots.T, *knots[[middle]].T).clip(1e-6)
    covariance = np.linalg.inv(matrix)[middle]
    assert covariance == pytest.approx(scaled * k1(scaled), abs=0.1)


def test_distances_are_great_circles():
    found = fields.distance_km([179, 0], [0, 90], [-179], [0])
    assert found == pytest.approx([222.4, 10007.5], 1e-3)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Mesh.around([1, 1, 2], [1, 1, 2]), "three or more"),
        (lambda: Mesh.around([], []), "no positions"),
        (lambda: Mesh.around([1, 2, np.nan], [1, 3, 2]), "missing"),
        (lambda: Mesh.around([1, 2, 3], [1, 3, 91]), "beyond 90"),
        (lambda: Mesh.around([1, 2, 3], [1, 3, 2], 5), "at least 20"),
        (lambda: Mesh.around([1, 2, 3], [1, 3, 2]).locate([2, -178], [2, -2]), "1 of 2"),
        (lambda: Mesh.planar([[0, 0], [1, 0], [0, 1]], [[1, 2, 3]]), "count from 0"),
        (lambda: Mesh.planar([[0, 0], [1, 0], [2, 0]], [[0, 1, 2]]), "no area"),
    ],
)
def test_bad_positions_get_one_clear_error(make, words):
    with pytest.raises(fields.FieldError, match=words):
        make()


def test_a_mesh_too_large_for_memory_is_refused_with_a_size_that_is_not():
    with pytest.raises(fields.FieldError, match="GB of memory"):
        Mesh.around(*positions("the Pacific"), 10**6)
    with pytest.raises(fields.FieldError, match="in 60 years") as refusal:
        fields.check_memory(100_000, 60)
    fields.check_memory(int(str(refusal.value).split()[-2].replace(",", "")), 60)
