"""Each format, read back by another library than wrote it."""

import csv
import errno
import gc
import math
import sqlite3
from contextlib import closing
from datetime import date

import geopandas as gpd
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from catchgrid.publish.catalogue import Column, View
from catchgrid.publish.export import formats, sheets, workbook
from catchgrid.publish.export.text import spreadsheet_text
from catchgrid.publish.presentation import Presentation
from catchgrid.publish.results import open_results
from catchgrid_etl.errors import InputError
from tests.publish import rows

OUT = {"csv": "tables", "parquet": "tables", "gpkg": "all.gpkg", "xlsx": "all.xlsx"}


def read(out, file_format, name):
    if file_format == "csv":
        return pd.read_csv(out / f"{name}.csv", keep_default_na=False, na_values=[""])
    if file_format == "parquet":
        return pd.read_parquet(out / f"{name}.parquet")
    if file_format == "xlsx":
        header, *body = CalamineWorkbook.from_path(out).get_sheet_by_name(name).to_python()
        return pd.DataFrame(body, columns=header).replace("", None)
    with closing(sqlite3.connect(out)) as connection:
        return pd.read_sql(f'SELECT * FROM "{name}"', connection)


def as_stored(file_format, texts):
    """CSV has no types, so there a leading apostrophe keeps a formula from running."""
    formulas = (rows.FORMULA, "-1+2") if file_format == "csv" else ()
    return {f"'{text}" if text in formulas else text for text in texts}


@pytest.mark.parametrize("file_format", OUT)
def test_every_format_holds_the_runs_numbers(reader, cli, tmp_path, monkeypatch, file_format):
    monkeypatch.setattr(sheets, "_BATCH_ROWS", 3)
    out = tmp_path / OUT[file_format]
    cli("export", "effdis-ll", "--format", file_format, "--out", out, expect=0)
    grid = read(out, file_format, "effort_grid")
    names = ["flag", "year", "month", "lon", "lat", "reported_effort", "raised_effort"]
    expected = [(*row[:3], *row[3], *row[4:]) for row in rows.EFFORT]
    assert sorted(grid[names].itertuples(index=False, name=None)) == sorted(expected)
    assert grid["modelled_effort"].isna().all()
    assert str(grid["starts_on"].min()) == "2010-01-01"
    assert list(read(out, file_format, "effort_annual")["raised_lo"]) == [
        *(6060, 4000, 8100, 61800, 700)
    ]
    assert read(out, file_format, "bycatch_grid").empty
    assert list(read(out, file_format, "loads")["file"]) == ["task1.csv", "task2.csv"]
    assert "settings.gear" in set(read(out, file_format, "run")["key"])
    assert len(read(out, file_format, "columns")) > 100


@pytest.mark.parametrize("file_format", ["parquet", "gpkg"])
def test_layers_keep_their_shapes_and_crs(reader, cli, tmp_path, file_format):
    out = tmp_path / f"map.{file_format}"
    arguments = ("--format", file_format, "--view", "effort_map_annual", "--out", out)
    cli("export", "effdis-ll", *arguments, expect=0)
    layer = gpd.read_parquet(out) if file_format == "parquet" else gpd.read_file(out)
    assert layer.crs.equals("EPSG:4326", ignore_axis_order=True)
    busiest = layer.geometry[layer["raised_effort"].idxmax()]
    assert busiest.equals(shapely.box(-40, 20, -35, 25))


@pytest.mark.parametrize("file_format", OUT)
def test_names_stay_text(reader, cli, tmp_path, file_format):
    out = tmp_path / OUT[file_format]
    arguments = ("--format", file_format, "--view", "effort_annual", "--out", out)
    cli("export", rows.ODD_NAME, *arguments, expect=0)
    annual = read(out, file_format, "effort_annual")
    assert set(annual["flag"]) == as_stored(file_format, [row[0] for row in rows.ODD_EFFORT])
    assert set(annual["analysis"]) == {rows.ODD_NAME}
    if file_format == "xlsx":
        cells = [cell for row in openpyxl.load_workbook(out).active for cell in row]
        assert [cell.data_type for cell in cells if cell.value == rows.FORMULA] == ["s"]


@pytest.mark.parametrize("file_format", OUT)
def test_vessels_go_out_only_on_request_and_as_text(owner, tmp_path, monkeypatch, file_format):
    rows.publish_vessels(owner, "perch")
    shown = Presentation("Vessels", tables=(rows.VESSELS,))
    monkeypatch.setattr(formats, "presentation_of", lambda kind: shown)
    out = tmp_path / OUT[file_format]
    with open_results(owner, "perch") as results:
        formats.export(results, file_format, out)
    assert "confidential_cpue_vessel" not in set(read(out, file_format, "columns")["table"])
    with open_results(owner, "perch", confidential=True) as results:
        formats.export(results, file_format, out)
    vessels = read(out, file_format, "confidential_cpue_vessel")
    assert set(vessels["vessel"]) == as_stored(file_format, [rows.SCRIPT, rows.FORMULA])
    assert set(vessels["effect"]) == {-0.5}


@given(st.text("=+-@ \t\r\n1.ea(", max_size=6))
def test_no_csv_field_starts_a_formula(text):
    stored = spreadsheet_text(text)
    assert stored in (text, f"'{text}")
    if stored.lstrip()[:1] in tuple("=+-@"):
        assert float(stored) == float(text)


def test_iccats_layout_has_the_official_columns(reader, cli, tmp_path, reference_data):
    official = pd.read_csv(reference_data / "iccat/effdis_official_2000_2022.csv.gz", nrows=0)
    cli("export", "effdis-ll", "--format", "iccat", "--out", tmp_path / "effdis.csv", expect=0)
    ours = pd.read_csv(tmp_path / "effdis.csv")
    assert list(ours.columns) == list(official.columns)
    first = ours.iloc[0][["YearC", "FlagName", "ByQuarter", "xLon5", "TotalEstimatedEffort"]]
    assert list(first) == [2010, "China PR", 1, -37.5, 5900]
    cli("export", rows.ODD_NAME, "--format", "iccat", "--out", tmp_path / "odd.csv", expect=0)
    with (tmp_path / "odd.csv").open(newline="") as file:
        assert "'=1+1" in [row["FleetCode"] for row in csv.DictReader(file)]


def test_excel_keeps_types_blanks_and_what_xml_cannot_hold(tmp_path):
    columns = {
        "text": ["a\x01\r<&", "_x0041_", " #N/A "],
        "double precision": [0.1 + 0.2, math.inf, None],
        "boolean": [True, None, False],
        "date": [date(1950, 1, 31), None, date(2024, 2, 29)],
    }
    view = View("pub.odd", "", True, tuple(Column(kind, kind, "") for kind in columns))
    sheet = sheets.ExportSheet(
        view, lambda schema: iter([pa.record_batch(columns, schema)]), lambda: 3
    )
    workbook.write_workbook([sheet], tmp_path / "odd.xlsx")
    assert CalamineWorkbook.from_path(tmp_path / "odd.xlsx").get_sheet_by_index(0).to_python() == [
        list(columns),
        ["a\x01\r<&", 0.1 + 0.2, True, date(1950, 1, 31)],
        ["_x0041_", "inf", "", ""],
        [" #N/A ", "", False, date(2024, 2, 29)],
    ]


def test_a_table_too_long_for_excel_is_named_not_cut(reader, cli, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 6)
    out = tmp_path / "all.xlsx"
    views = ("--view", "effort_grid", "--view", "effort_annual")
    done = cli("export", "effdis-ll", "--format", "xlsx", *views, "--out", out, expect=0)
    assert "effort_grid is left out: it has 7 rows" in done.err
    assert read(out, "xlsx", "effort_grid").empty
    assert len(read(out, "xlsx", "effort_annual")) == 5


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("--format ss3 --out x", "whose formats are csv, parquet, gpkg, xlsx, iccat"),
        ("--format csv --view task2 --out x", "has effort_annual, "),
        ("--format gpkg --out x.csv", "must end in .gpkg"),
        ("--format csv --out taken", "is a file"),
        ("--format xlsx --out .", "is a folder"),
        ("--format xlsx --out taken/x.xlsx", "Cannot write"),
        ("--format csv --view effort_total --view effort_grid --out x.csv", "can hold one view"),
    ],
)
def test_a_refusal_writes_nothing(reader, cli, tmp_path, monkeypatch, arguments, complaint):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "taken").write_text("before")
    assert complaint in cli("export", "effdis-ll", *arguments.split(), expect=2).err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["before"]


def test_a_writer_that_fails_half_way_lets_go_of_the_connection(reader, tmp_path, monkeypatch):
    def fill_the_disk(sheet, path):
        batches = sheet.batches(sheet.schema(geometry=False))
        next(batches)
        raise OSError(errno.ENOSPC, "full")

    monkeypatch.setattr(sheets, "_BATCH_ROWS", 3)
    monkeypatch.setitem(formats._FILE_A_TABLE, "csv", fill_the_disk)
    with open_results(reader, "effdis-ll") as results:
        with pytest.raises(InputError, match="No space left") as failure:
            formats.export(results, "csv", tmp_path / "grid.csv", ["effort_grid"])
        is_held = reader.lock.locked()
        del failure  # which keeps the writer's frame, so that a failure here does not hang
        gc.collect()
    assert not is_held
