import numpy as np
import pytest
import shapely

from catchgrid_etl.geography.coastline import polygons_in, tiles


def assert_tiled(shapes):
    pieces = tiles(shapes)
    assert shapely.is_valid(pieces).all()
    whole = shapely.union_all(shapes)
    corners = shapely.bounds(pieces)
    south_west = np.floor((corners[:, :2] + corners[:, 2:]) / 10) * 5
    assert len(np.unique(south_west, axis=0)) == len(pieces)
    expected = shapely.intersection(whole, shapely.box(*south_west.T, *(south_west + 5).T))
    assert shapely.area(shapely.symmetric_difference(pieces, expected)).max() < 1e-9
    assert shapely.area(pieces).sum() == pytest.approx(whole.area, abs=1e-8)


@pytest.mark.parametrize("step_deg", [0.001, 2.5, 5])
def test_tiles_are_the_union_cut_at_each_5_degrees_even_where_edges_lie_on_the_cuts(step_deg):
    generator = np.random.default_rng(0)
    for _ in range(40):
        points = np.round(generator.uniform(-16, 16, (2, 9, 2)) / step_deg) * step_deg
        assert_tiled(polygons_in(shapely.make_valid(shapely.polygons(points))))


def test_holes_on_and_across_the_cuts_stay_holes():
    holes = shapely.box([0, 4, -8], [0, 9, 5], [5, 6, -5], [5, 11, 7])
    assert_tiled(polygons_in(np.array([shapely.box(-12, -7, 13, 14) - shapely.union_all(holes)])))
