"""What a file states of its columns is heeded: zones, units, and every digit of a number."""

import datetime as dt
import io
import struct
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.reader.helpers import layer

# Noon on 1 January and 01:00 on 2 January, in New Zealand's summer.
INSTANTS = pd.to_datetime(["2019-12-31 23:00Z", "2020-01-01 12:00Z"])
AUCKLAND = 'time_zone = "Pacific/Auckland"'
R = Path(__file__).parents[1] / "reader" / "r"


def parquet(units=None, **columns):
    table = pa.table(
        {"shot_id": [1, 2], "lon": [175.0] * 2, "lat": [-43.0] * 2, "kg_COD": [1, 2]} | columns
    )
    units = units or {}
    fields = [each.with_metadata({"units": units.get(each.name, "")}) for each in table.schema]
    data = io.BytesIO()
    pq.write_table(pa.table(table.columns, schema=pa.schema(fields)), data)
    return data.getvalue()


def text(*dates):
    return "date,lon,lat,kg_COD\n" + "".join(f"{date},175,-43,1\n" for date in dates)


SAME_INSTANTS = {
    "utc": parquet(date=INSTANTS),
    "named": parquet(date=INSTANTS.tz_convert("America/Lima")),
    "time column": parquet(date=INSTANTS.date, time=INSTANTS),
    "z": text("2019-12-31T23:00:00Z", "2020-01-01T12:00:00Z"),
    "offset": text("2020-01-01 04:30+05:30", "2020-01-01 17:30+05:30"),
}


@pytest.mark.parametrize("form", SAME_INSTANTS)
def test_instants_are_converted_to_the_maps_zone_or_else_taken_as_they_are(new_desk, form):
    desk = new_desk()
    desk.load("logbook", SAME_INSTANTS[form], map=AUCKLAND)
    assert desk.rows("date::text, year, period") == [
        ("2020-01-01", 2020, "day"),
        ("2020-01-02", 2020, "night"),
    ]
    desk = new_desk()
    desk.load("logbook", SAME_INSTANTS[form])
    assert desk.column("period") == ["day", "night"]


def test_midnights_are_dates_and_local_overrules_a_label(new_desk):
    desk = new_desk()
    desk.load("logbook", parquet(date=INSTANTS.normalize()), map='time_zone = "America/Lima"')
    assert desk.column("date::text") == ["2019-12-31", "2020-01-01"]
    desk = new_desk()
    desk.load("logbook", parquet(date=INSTANTS), map='time_zone = "local"')
    assert desk.column("period") == ["night", "day"]


def test_several_offsets_that_are_not_the_ships_are_warned_of(desk):
    desk.load("logbook", text("2020-01-01 12:00+13:00", "2020-01-02 12:00+01:00"))
    assert desk.warnings()["offsets-not-ships-time"][0] == 1


def test_a_shot_across_the_start_of_summer_time_keeps_its_length(desk):
    starts = pd.to_datetime(["2020-09-26 13:00Z", "2020-09-27 13:00Z"])
    desk.load("logbook", parquet(date=starts, end_date=starts + pd.Timedelta("3h")), map=AUCKLAND)
    assert desk.column("duration_h") == [3, 3]


@pytest.mark.parametrize("units", [None, '[units]\nduration_h = "min"\ndepth_m = "ft"'])
def test_rs_units_durations_and_long_integers(desk, units):
    desk.load("logbook", R / "units.rds", map=units)
    assert desk.column("depth_m") == pytest.approx([30.48, 60.96])
    assert desk.column("duration_h") == [1.5, 2]
    assert desk.column("covariates -> 'soak'") == pytest.approx([90, 1800])
    assert desk.catches() == [(str(2**53 + 1), "COD", 1000), (str(2**53 + 2), "COD", 2000)]


def test_a_unit_that_is_unknown_or_contradicted_stops_the_load(desk):
    days = [dt.date(2020, 1, 1)] * 2
    assert "kg/h" in desk.load("logbook", parquet({"kg_COD": "kg/h"}, date=days), expect=2)
    pounds = parquet({"kg_COD": "lb"}, date=days)
    assert "but" in desk.load("logbook", pounds, map='[units]\ncatch_kg = "t"', expect=2)


def dbf(rows):
    columns = [(b"SHOT_ID", 19, 0), (b"YEAR", 4, 0), (b"KG_COD", 7, 2)]
    header = struct.pack("<4BIHH20x", 3, 120, 1, 1, len(rows), 33 + 32 * len(columns), 31)
    header += b"".join(struct.pack("<11sc4xBB14x", name, b"N", *size) for name, *size in columns)
    body = "".join(f" {shot:>19}2020{kg:>7}" for shot, kg in rows)
    return header + b"\r" + body.encode() + b"\x1a"


def test_a_dbf_keeps_long_ids_apart_and_an_overflow_is_not_zero(desk):
    ids = [str(2020010100000000000 + number) for number in (1, 2)]
    content = dbf(list(zip(ids, ["1.25", "*******"], strict=True)))
    assert 'unknown = ["*******"]' in desk.load("logbook", content, expect=2)
    desk.load("logbook", content, map='unknown = ["*******"]')
    assert desk.catches() == [(ids[0], "COD", 1.25), (ids[1], "COD", None)]


def test_the_asterisks_that_gdal_writes_for_a_blank_are_blank(desk):
    table = pd.DataFrame({"year": 2020, "kg_COD": [1, 2], "depth_m": [50, None]})
    desk.load("logbook", layer(table, ".dbf"))
    assert desk.column("depth_m") == [50, None]
