import datetime as dt
import gzip
import subprocess
import sys
import tempfile

import pytest

from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import limits
from tests.reader.helpers import read, workbook, zipped

TEXT = b"year,kg\n2010,5\n"
SHEET = [["year", "kg"], [2010, 5]]
ODS_CELL = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
ODS = zipped(
    {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": '<office:document-content><table:table table:name="S">'
        + "".join(
            f"<table:table-row>{''.join(map(ODS_CELL.format, row))}</table:table-row>"
            for row in SHEET
        )
        + "</table:table></office:document-content>",
    }
)
PACKED = {
    "gzip": gzip.compress(TEXT),
    "gzip in parts": gzip.compress(TEXT[:10]) + gzip.compress(TEXT[10:]),
    "zip": zipped({"a/b.csv": TEXT, "__MACOSX/a/._b.csv": TEXT}),
    "gzip in zip": zipped({"b.gz": gzip.compress(TEXT)}),
    "xlsx": workbook(S=SHEET),
    "xlsx in zip": zipped({"b.xlsx": workbook(S=SHEET)}),
    "ods": ODS,
}


@pytest.mark.parametrize("form", PACKED)
def test_containers_are_told_by_content_and_leave_nothing_behind(save, form, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    path = save(PACKED[form], "misnamed.xls")
    assert read(path).rows == [("2010", "5")]
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("form", PACKED)
def test_a_cut_container_is_refused(save, form):
    with pytest.raises(InputError, match="truncated"):
        read(save(PACKED[form][:-6]))


def test_the_data_member_is_found_and_the_others_named(save):
    members = {"readme.txt": "Hello", "guide.pdf": "%PDF-1.4", "t2ce.csv": TEXT}
    got = read(save(zipped(members), "task2.zip"))
    assert got.name == "task2.zip: t2ce.csv"
    [found] = got.findings
    assert found.code == "tables-skipped"
    assert found.quoted == "task2.zip: read t2ce.csv; skipped readme.txt, guide.pdf."


def test_several_data_members_need_a_choice(save):
    path = save(zipped({"a.csv": TEXT, "b.xlsx": workbook(Late=[["year"], [2020]])}))
    with pytest.raises(InputError, match=r"a\.csv, b\.xlsx: Late.*--table"):
        read(path)
    assert read(path, table="late").rows == [("2020",)]
    assert read(path, table="a").rows == [("2010", "5")]
    with pytest.raises(InputError, match=r'no table "c".*a\.csv'):
        read(path, table="c")


def test_a_damaged_member_is_not_passed_over(save):
    with pytest.raises(InputError, match=r"b\.xlsx.*truncated"):
        read(save(zipped({"a.csv": TEXT, "b.xlsx": PACKED["xlsx"][:-50]})))


def test_sheet_cells_and_rows(save):
    rows = [
        [],
        [None, None, "Title"],
        [None, None, "year", "kg", "day", "start"],
        [None, None, 2010.0, 1.234, dt.date(2023, 2, 1), dt.time(14, 30)],
        [],
        [None, None, 2011, "1.234", dt.datetime(2023, 2, 1, 6, 15), 0.25],
        [None, None, " 2012 ", "2,5", 44957, None],
        [None, None, 2013, "#DIV/0!", None, None],
        [None, None, 2014, "=D4*2", None, None],
    ]
    got = read(save(workbook(S=rows)), numbers=["kg"], dates=["day"], times=["start"])
    assert got.lines == [4, 6, 7, 8, 9]
    assert [row[0] for row in got.rows] == ["2010", "2011", "2012", "2013", "2014"]
    assert got.values["kg"] == [1.234, 1234, 2.5, "bad", "bad"]
    days = ["2023-02-01T00:00:00", "2023-02-01T06:15:00", "2023-01-31T00:00:00"]
    assert got.values["day"][:3] == days
    assert got.values["start"][:3] == [14.5, 6, None]


@pytest.mark.parametrize("place", ["XFD1048576", "XFD3"])
def test_a_far_off_cell_is_refused(save, place):
    with pytest.raises(InputError, match="far-off cell"):
        read(save(workbook({place: 1}, S=SHEET)))


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        lambda data: zipped({"a.csv": data}),
        lambda data: zipped({"xl/workbook.xml": data}),
    ],
    ids=["gzip", "zip", "xlsx"],
)
def test_bombs_are_refused(save, monkeypatch, pack):
    monkeypatch.setattr(limits, "PACKING_RATIO_FROM_BYTES", 2**20)
    with pytest.raises(InputError, match="times its size"):
        read(save(pack(TEXT + b"\n" * 2**21)))


def test_a_large_bomb_is_refused_from_its_start_under_a_memory_cap(save):
    """A gigabyte of rows. Its cut end would give another error, were it ever reached."""
    path = save(gzip.compress(TEXT) + gzip.compress(b"2010,5\n" * 1_500_000) * 100 + b"\x1f\x8b")
    script = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
from catchgrid_etl.reader import open_table
with open_table(sys.argv[1], bool) as table:
    for batch in table.batches():
        print(batch.lines[-1])
"""
    done = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True)
    assert "InputError: data.csv: unpacks to over 200 times its size" in done.stderr
    assert int(done.stdout.split()[-1]) < 5_000_000


def test_unpacked_size_and_nesting_are_limited(save, monkeypatch):
    nested = TEXT
    for _ in range(limits.NESTING + 1):
        nested = gzip.compress(nested)
    with pytest.raises(InputError, match="3 deep"):
        read(save(nested))
    monkeypatch.setattr(limits, "UNPACKED_BYTES", limits.MB)
    with pytest.raises(InputError, match="limit of 1 MB"):
        read(save(gzip.compress(TEXT + b"2010,5\n" * 200_000)))
