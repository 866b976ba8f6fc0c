"""Nothing free writes Access files, so the join is tested against mock mdbtools programs."""

import os

import pytest

from catchgrid_etl.errors import InputError
from tests.reader.helpers import read, zipped

DATABASE = b"\0\1\0\0Standard Jet DB".ljust(4096, b"\0")
FLAGS = 'FleetID,FleetCode,FlagName\n"021ES00","EU.ESP","EU-España"\n"012JP00","JPN","Japan"\n'


@pytest.fixture
def tables(tmp_path, monkeypatch):
    folder = tmp_path / "tables"
    folder.mkdir()
    (folder / "t2ce").write_text(
        'Year,FleetID,kg\n1950,"012JP00",1.234\n1951,"021ES00",\n1952,"X",1\n'
    )
    (folder / "Flags").write_text(FLAGS, encoding="utf-8")
    (folder / "old").write_text("Year\n1900\n")
    scripts = {
        "mdb-tables": f'ls "{folder}"',
        "mdb-export": f'for t; do :; done; cat "{folder}/$t"',
    }
    for name, script in scripts.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    return folder


def test_t2ce_is_joined_to_flags(save, tables):
    got = read(save(zipped({"t2ce.mdb": DATABASE})), numbers=["kg"])
    assert got.header == ("Year", "FleetID", "kg", "FleetCode", "FlagName")
    assert [row[3:] for row in got.rows] == [
        ("JPN", "Japan"),
        ("EU.ESP", "EU-España"),
        (None, None),
    ]
    assert got.values["kg"] == [1.234, None, 1]
    assert "t2ce.mdb: old" in got.notes[0]
    assert 'FleetID "X" is not in Flags' in got.notes[1]


def test_another_table_on_request(save, tables):
    assert read(save(DATABASE), table="OLD").rows == [("1900",)]


def test_a_fleet_under_two_flags_is_refused(save, tables):
    (tables / "Flags").write_text(FLAGS + '"012JP00","KOR","Korea"\n', encoding="utf-8")
    with pytest.raises(InputError, match='"012JP00" occurs twice'):
        read(save(DATABASE))


def test_a_complaint_from_mdbtools_is_not_ignored(save, tables, tmp_path):
    with (tmp_path / "mdb-export").open("a") as script:
        script.write("echo 'offset 8192 is beyond EOF' >&2\n")
    with pytest.raises(InputError, match=r"damaged \(offset 8192"):
        read(save(DATABASE))


def test_without_mdbtools(save, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="needs mdbtools"):
        read(save(DATABASE))
