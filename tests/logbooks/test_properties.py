"""Parsers and geometry, on generated input."""

import contextlib
import json
import math
import tomllib

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from catchgrid_etl.errors import InputError
from catchgrid_etl.geography.shapes import wrapped
from catchgrid_etl.load import Options, load_file
from catchgrid_etl.logbooks import spellings
from catchgrid_etl.logbooks.fields import LOGBOOK, MARKET, TAC
from catchgrid_etl.logbooks.starter.sample import SampleColumn
from catchgrid_etl.logbooks.starter.text import starter_map
from catchgrid_etl.reader.source import tidy

LAYOUTS = st.sampled_from([LOGBOOK, MARKET, TAC])
CELLS = ["", "NA", "0", "1", "7", "-1", "2.5", "1e308", "2008", "x", "2008-01-31", "12:30", "31F2"]
SOUND = {"date": "2008-01-31", "end_date": "2008-01-31", "year": "2008", "time": "12:30"}
SOUND |= {"end_time": "13:30", "species": "A"}


@given(st.integers(0, 89), st.integers(0, 5999), st.sampled_from("NS"), st.sampled_from(["°", " "]))
def test_degrees_and_minutes(degrees, hundredths, side, mark):
    read = spellings.degrees(f"{degrees}{mark}{hundredths / 100:.2f}'{side}", "NS")
    assert read == pytest.approx((degrees + hundredths / 6000) * (-1 if side == "S" else 1))


def test_a_longitude_is_not_read_as_a_latitude():
    assert math.isnan(spellings.degrees("43 30 E", "NS"))


@given(st.lists(st.text(max_size=8).map(tidy).filter(bool), min_size=1, max_size=6), LAYOUTS)
def test_a_starter_map_is_toml_whatever_the_header(header, layout):
    starter = starter_map([[SampleColumn(name) for name in header]], layout)
    assert set(tomllib.loads(starter)["columns"].values()) <= set(header)


@given(st.integers(-179, 179), st.integers(1, 170), st.booleans())
def test_a_box_keeps_its_area_however_it_crosses_the_date_line(west, width, jumps):
    east = west + width - 360 * (jumps and west + width > 180)
    shape = wrapped(shapely.Polygon([(west, 0), (east, 0), (east, 1), (west, 1)]))
    assert shape.area == pytest.approx(width)
    assert shapely.box(-180, 0, 180, 1).covers(shape)


@pytest.mark.parametrize(
    ("lons", "width"),
    [
        ([170, -180], 10),
        ([180, -170], 10),
        ([170, 180, -170], 20),
        ([170, -180, -170], 20),
        ([-180, 20], 200),
        ([-70, 180], 250),
        ([-180, 180], 360),
    ],
)
def test_a_band_with_a_corner_on_the_date_line_keeps_its_width(lons, width):
    outline = [(lon, 0) for lon in lons] + [(lon, 1) for lon in reversed(lons)]
    assert wrapped(shapely.Polygon(outline)).area == pytest.approx(width)


@settings(max_examples=80)
@given(data=st.data(), layout=LAYOUTS)
def test_any_table_and_map_loads_or_gets_an_input_error(
    module_database, tmp_path_factory, data, layout
):
    names = [*layout.by_name, "kg_A", "extra"]
    needed = {data.draw(st.sampled_from(group)) for group in layout.required}
    header = sorted(needed | data.draw(st.sets(st.sampled_from(names))))
    rows = [[SOUND.get(name, "1") for name in header] for _ in range(2)]
    for _ in range(data.draw(st.integers(0, 3))):
        column, cell = data.draw(st.integers(0, len(header) - 1)), data.draw(st.sampled_from(CELLS))
        for row in rows[data.draw(st.integers(0, 1)) :]:
            row[column] = cell
    values = st.sampled_from([*CELLS, *header, 2008, 1.5, True, ["year"]])
    keys = st.tuples(st.sampled_from(["columns", "units", "constants"]), st.sampled_from(names))
    lines = data.draw(st.dictionaries(keys, values, max_size=1))
    folder = tmp_path_factory.mktemp("fuzz")
    (folder / "a.csv").write_text("".join(",".join(row) + "\n" for row in [header, *rows]))
    (folder / "a.toml").write_text(
        "".join(f"{a}.{b} = {json.dumps(v)}" for (a, b), v in lines.items())
    )
    with contextlib.suppress(InputError):
        options = Options(map=folder / "a.toml", dry_run=True)
        assert load_file(module_database, layout.kind, folder / "a.csv", options).rows_read == 2
