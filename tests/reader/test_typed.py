"""Parquet, R's files, DBF and layers. R itself wrote the files in r/, by the script there."""

import datetime as dt
import io
import json
import zipfile
from decimal import Decimal
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely

from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import SeveralTablesError, limits
from tests.reader.helpers import layer, read, zipped

R = Path(__file__).with_name("r")


def columns(got):
    return dict(zip(got.header, map(list, zip(*got.rows, strict=True)), strict=True))


def warned(got):
    return {found.code for found in got.findings if not found.passed}


def parquet(**values):
    data = io.BytesIO()
    pq.write_table(pa.table(values), data)
    return data.getvalue()


def points(crs="EPSG:4326", **values):
    shapes = [shapely.Point(150.5, -37.25), shapely.Point(149, -38), None]
    table = gpd.GeoDataFrame({"year": 2020, **values}, range(3), geometry=shapes, crs="EPSG:4326")
    return table.to_crs(crs)


@pytest.mark.parametrize("path", sorted(R.glob("shots*")), ids=lambda path: path.name)
def test_each_class_of_r_reads_as_r_prints_it(path):
    got = read(path, numbers=["kg"])
    assert columns(got) == {
        "year": ["2019", "2020", "2021"],
        "date": ["2019-12-31", None, "1969-07-01"],
        "set": ["2020-01-01 00:30:00", "2020-07-01 23:59:59", None],
        "zone": ["20", None, "10"],
        "kg": ["1.25", None, "100000"],
        "n": ["3", None, "-1"],
        "ok": ["TRUE", None, "FALSE"],
        "vessel": ["Høgifossur", None, "Peña"],
        "code": ["7", None, "9"],
        "soak": ["01:30:00", None, "25:00:00"],
        "id": [str(2**53 + 1), None, "5"],
        "time": ["00:05:00", None, "14:30:00"],
        "hauled": ["2020-01-31 14:30:00", None, "2020-02-01 00:00:00"],
        "landed": ["2020-01-01", None, "1970-01-01"],
    }
    assert (got.values["kg"], got.lines, warned(got)) == ([1.25, None, 1e5], [1, 2, 3], set())


def test_one_of_several_data_frames_is_chosen_by_name():
    with pytest.raises(SeveralTablesError, match="hauls, survey: north"):
        read(R / "several.rda")
    assert read(R / "several.rda", table="north").rows == [("2021",)]


def test_what_r_leaves_in_doubt_is_warned_of():
    got = read(R / "odd.rds", numbers=["month", "lengths"])
    assert warned(got) == {"time-zone-unknown", "columns-unreadable"}
    assert got.values == {"month": ["bad"], "lengths": ["bad"]}


def test_an_sf_object_gives_its_points():
    assert read(R / "sf.rds").rows == [("2020", "-129", "0"), ("2021", None, None)]


@pytest.mark.parametrize(("name", "told"), [("matrix", "no data frame"), ("sequence", "limit")])
def test_other_r_objects_are_refused(name, told):
    with pytest.raises(InputError, match=told):
        read(R / f"{name}.rds")


def test_each_type_of_parquet_keeps_its_value(save):
    moment = dt.datetime(2019, 12, 31, 13, 29, 59, 900000, dt.UTC)
    content = parquet(
        year=pa.array([2020, None], pa.int16()),
        id=[2**53 + 1, None],
        kg=pa.array([1.234, np.nan], pa.float32()),
        price=[Decimal("1.250"), None],
        set=pa.array([moment, None], pa.timestamp("ms", "Australia/Hobart")),
        date=[dt.date(2020, 2, 1), None],
        time=[dt.time(0, 5), None],
        soak=[dt.timedelta(minutes=-90), None],
        zone=pa.array(["007", ""]).dictionary_encode(),
        vessel=[b"V1", b"V2"],
        __index_level_0__=[4, 9],
    )
    got = read(save(content), numbers=["kg", "price"])
    assert got.rows == [
        (
            *("2020", str(2**53 + 1), "1.234", "1.250", "2020-01-01 00:30:00", "2020-02-01"),
            *("00:05:00", "-01:30:00", "007", "V1"),
        ),
        (*[None] * 9, "V2"),
    ]
    assert got.values == {"kg": [1.234, None], "price": [1.25, None]}


def test_the_count_behind_a_period_is_never_taken_for_its_value(save):
    table = pd.DataFrame({"year": pd.period_range("2020", periods=1, freq="Y")})
    got = read(save(table.to_parquet()), numbers=["year"])
    assert (got.values, warned(got)) == ({"year": ["bad"]}, {"columns-unreadable"})


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3577"])
@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".parquet"])
def test_points_in_any_crs_become_longitude_and_latitude(save, suffix, crs):
    table = points(crs, vessel=["Peña", None, "007"], n=pd.array([1, None, 3], "Int64"))
    content = None
    if suffix == ".parquet":
        data = io.BytesIO()
        table.to_parquet(data, write_covering_bbox=True)
        content = data.getvalue()
    got = read(save(content or layer(table, suffix)))
    assert got.rows == [
        ("2020", "Peña", "1", "150.5", "-37.25"),
        ("2020", None, None, "149", "-38"),
        ("2020", "007", "3", None, None),
    ]
    assert (got.header[-2:], warned(got)) == (("lon", "lat"), set())


def test_a_line_gives_a_start_and_an_end(save):
    tow = shapely.LineString([(1, 2), (5, 5), (3, 4)])
    got = read(save(layer(points().set_geometry([tow] * 3, crs=4326), ".gpkg")))
    assert got.header[1:] == ("lon", "lat", "end_lon", "end_lat")
    assert got.rows[0][1:] == ("1", "2", "3", "4")


def test_columns_that_are_not_where_the_points_are_are_warned_of(save):
    agreeing = read(save(layer(points(Latitude=[-37.25, -38, -39]), ".gpkg")))
    assert (agreeing.header, warned(agreeing)) == (("year", "Latitude", "lon"), set())
    unsigned = read(save(layer(points(lat=[37.25, 38, 39]), ".gpkg")))
    assert warned(unsigned) == {"points-disagree"}
    assert columns(unsigned)["shape_lat"] == ["-37.25", "-38", None]


def test_a_layer_keeps_its_clock_and_geojson_its_texts(save):
    moment = pd.Timestamp("2020-01-01 00:30+11:00")
    got = read(save(layer(points(set=moment), ".gpkg")), dates=["set"])
    assert got.values["set"][0] == "2020-01-01T00:30:00"
    rows = [{"year": 2020, "date": "01/02/03", "kg": kg} for kg in (1.5, "NA", 2)]
    features = [{"type": "Feature", "geometry": None, "properties": row} for row in rows]
    got = read(save(json.dumps({"type": "FeatureCollection", "features": features})))
    assert got.rows == [("2020", "01/02/03", kg) for kg in ("1.5", "NA", "2")]


def shapefile_parts(table):
    with zipfile.ZipFile(io.BytesIO(layer(table, ".shp"))) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize(
    ("lost", "told"), [("layer.prj", "CRS is missing"), ("layer.dbf", "needs its")]
)
def test_a_shapefile_needs_its_parts(save, lost, told):
    parts = shapefile_parts(points("EPSG:3577"))
    paths = {name: save(content, name) for name, content in parts.items()}
    assert read(paths["layer.shp"]).rows[0] == ("2020", "150.5", "-37.25")
    with pytest.raises(InputError, match="part of a shapefile"):
        read(paths["layer.dbf"])
    paths[lost].unlink()
    with pytest.raises(InputError, match=told):
        read(paths["layer.shp"])


@pytest.mark.parametrize(
    ("encoding", "code_page", "options", "vessel", "warnings"),
    [
        ("UTF-8", 0x57, {}, "Peña", set()),
        ("CP1252", 0, {}, "Peña", {"encoding-guessed"}),
        ("CP866", 0x65, {}, "Нева", set()),
        ("CP866", 0, {"encoding": "cp866"}, "Нева", set()),
    ],
)
def test_the_encoding_of_a_dbf_is_stated_or_warned_of(
    save, encoding, code_page, options, vessel, warnings
):
    table = pd.DataFrame({"year": [2020], "vessel": vessel, "kg": 1.234})
    content = bytearray(layer(table, ".dbf", encoding=encoding))
    content[29] = code_page
    got = read(save(bytes(content)), numbers=["kg"], **options)
    assert (got.rows, warned(got)) == ([("2020", vessel, "1.234")], warnings)


def test_a_decimal_comma_in_a_dbf_never_loses_its_fraction(save):
    content = layer(pd.DataFrame({"year": [2020], "kg": 12.5}), ".dbf")
    with pytest.raises(InputError, match="cannot be read as it is"):
        read(save(content.replace(b"12.5", b"12,5")))


def whole_files():
    table = pd.concat([points(kg=[1.5, 2, 3]).dropna()] * 40)
    files = {suffix: layer(table, suffix) for suffix in (".gpkg", ".geojson")}
    files[".dbf"] = shapefile_parts(table)["layer.dbf"]
    files[".parquet"] = parquet(year=range(80))
    files[".rds"] = (R / "shots_plain_2.rds").read_bytes()
    files[".rda"] = (R / "shots_xz.RData").read_bytes()
    return files


def test_a_file_that_is_cut_short_is_refused(save, capfd):
    parts = shapefile_parts(points().dropna())
    cut = [zipped({**parts, name: parts[name][:-8]}) for name in ("layer.shp", "layer.shx")]
    for content in whole_files().values():
        cut += [content[: int(len(content) * share)] for share in (0.3, 0.7, 0.98)]
    for content in cut:
        with pytest.raises(InputError):
            read(save(content))
    assert capfd.readouterr() == ("", "")


def test_each_format_has_a_limit(save, monkeypatch):
    files = whole_files()
    for name in ("PARQUET_CELLS", "TABLE_CELLS", "R_BYTES"):
        monkeypatch.setattr(limits, name, 50)
    for content in files.values():
        with pytest.raises(InputError, match="limit"):
            read(save(content))
