import csv
import gzip
import shutil

import pytest

from catchgrid_etl.errors import InputError
from tests.reader.helpers import read

needs_mdbtools = pytest.mark.skipif(not shutil.which("mdb-export"), reason="needs mdbtools")


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("other_commissions/wcpfc_longline_2015.csv.gz", "hhooks"),
        ("other_commissions/iotc_layout.csv", "effort"),
        ("iccat/task2_2015_china_long.csv.gz", "eff1"),
        ("logbook/bc_trawl_tows.csv", "pop"),
        ("market/faroe_2023.csv", "kr"),
    ],
)
def test_text_files_agree_with_the_csv_module(reference_data, name, column):
    opener = gzip.open if name.endswith(".gz") else open
    with opener(reference_data / name, "rt", encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    got = read(reference_data / name, lambda names: names == tuple(header), numbers=[column])
    assert got.rows == [tuple(cell.strip() or None for cell in row) for row in rows]
    position = [title.lower() for title in header].index(column)
    assert got.values[column] == [float(row[position]) for row in rows]


def test_ccsbt_workbook(reference_data):
    got = read(reference_data / "other_commissions/ccsbt_longline.xlsx", numbers=["numberofhooks"])
    rows = zip(got.rows, got.values["numberofhooks"], strict=True)
    assert sum(n or 0 for row, n in rows if (row[0], row[2]) == ("2000", "JP")) == 82_376_445


def test_task1_workbook_with_its_side_table_and_pivot(reference_data):
    got = read(reference_data / "iccat/task1_2010.xlsx", lambda names: "Qty_t" in names)
    assert (got.header[-1], len(got.rows), got.lines[-1]) == ("Qty_t", 25_283, 25_284)
    assert "skipped pivot" in got.notes[0]
    assert "side table" in got.notes[1]


def test_old_excel_with_title_rows(reference_data):
    path = reference_data / "iccat/codes/CODES_Flags-Fleets.xls"
    got = read(path, lambda names: "FlagCode" in names)
    assert (len(got.header), got.lines[0], got.rows[0][0]) == (6, 6, "001")


@needs_mdbtools
def test_access_file_whole_and_cut(reference_data, save):
    path = reference_data / "iccat/layouts/access_sample.mdb"
    got = read(path, table="B4_Catch_1930-1964_Stewart", numbers=["year"])
    assert (min(got.values["year"]), max(got.values["year"])) == (1930, 1964)
    for size in (100_000, 40 * 4096):
        with pytest.raises(InputError, match="truncated"):
            read(save(path.read_bytes()[:size]))
