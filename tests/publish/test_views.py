"""The map and coverage views, against sums done by hand."""

import pytest

from catchgrid.publish.catalogue import read_catalogue
from catchgrid.publish.presentation import presentations
from catchgrid.publish.qgis import data_layers
from catchgrid.publish.units import splitting_columns

RUN = "analysis = 'effdis-ll'"


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        (
            f"year, lon, reported_effort, raised_effort FROM pub.effort_map_annual WHERE {RUN}",
            [
                (2010, -37.5, 63000, 67900),
                (2010, -32.5, 0, 500),
                (2011, -82.5, 700, 700),
                (2011, -32.5, 0, 9000),
                (2011, -17.5, 4000, 4000),
            ],
        ),
        (
            f"lon, raised_effort FROM pub.effort_map_monthly WHERE {RUN} "
            "AND starts_on <= '2010-01-31' AND ends_on >= '2010-01-31'",
            [(-37.5, 65100), (-32.5, 500)],
        ),
        (
            f"flag, raised_effort FROM pub.effort_map_flag_annual WHERE {RUN} AND lon = -37.5",
            [("CHN", 5900), ("TAI", 62000)],
        ),
        (
            f"species, catch_t FROM pub.catch_map_annual WHERE {RUN} AND lon = -37.5",
            [("BET", 13.58), ("YFT", 3.395)],
        ),
        (
            "flag, year, effort_unit, strata, effort FROM pub.coverage_effort_units",
            [
                ("CHN", 2010, "hooks", 2, 3000),
                ("CHN", 2011, "hooks", 1, 4000),
                ("TAI", 2010, "hooks", 1, 60000),
                ("TAI", 2011, "fishing_days", 1, 3),
                ("TAI", 2011, "hooks", 1, 700),
            ],
        ),
        (
            "catch_basis, sum(strata) FROM pub.coverage_catch_units GROUP BY 1",
            [("both", 1), ("kg", 3), ("number", 2)],
        ),
        (
            "year, month, strata FROM pub.coverage_months WHERE flag = 'CHN'",
            [(2010, 1, 1), (2010, 2, 1), (2011, None, 1)],
        ),
        (
            "lon, lat, ST_Area(geom), strata, effort FROM pub.coverage_cells WHERE flag = 'CHN'",
            [(-37.5, 22.5, 25, 2, 3000), (-30, 25, 200, 1, 4000)],
        ),
        (
            "effort, count(*) FROM pub.coverage_effort_map "
            "WHERE year = 2011 AND effort_unit = 'hooks' GROUP BY 1",
            [(500, 7), (1200, 1)],
        ),
        (
            "species, kg, number FROM pub.coverage_catch_map WHERE flag = 'CHN' AND year = 2010",
            [("BET", 300, 6), ("YFT", 130, 1)],
        ),
    ],
)
def test_sums(reader, query, expected):
    assert sorted(reader.execute(f"SELECT {query}").fetchall()) == expected


def test_every_layer_has_a_unique_id_and_a_typed_geometry(owner):
    for view in read_catalogue(owner).values():
        if view.has("geom"):
            types = {column.name: column.type for column in view.columns}
            assert types["id"] in ("integer", "bigint"), view.name
            assert types["geom"].endswith(",4326)"), view.name
            assert view.has_time == view.has("year"), view.name
            counts = owner.execute(f"SELECT count(*), count(DISTINCT id) FROM {view.name}")
            assert len(set(counts.fetchone())) == 1, view.name


def test_every_declared_view_and_column_exists(owner):
    catalogue = read_catalogue(owner)
    layers = [*data_layers.REPORTED, *data_layers.LOGBOOKS, *data_layers.STYLED_ONLY]
    for presentation in presentations():
        layers += presentation.layers
        for table in presentation.tables:
            sorted_by = [key.removeprefix("-") for key in table.order_by]
            assert catalogue[table.view].has("analysis", *table.columns, *sorted_by), table
    for layer in layers:
        assert catalogue[layer.view].has("id", "geom", layer.value, *splitting_columns(layer))
