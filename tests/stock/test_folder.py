import gzip
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from catchgrid_etl.errors import InputError
from catchgrid_etl.stock.folder import read_folder
from tests.stock.stocks import edited


def tidy(folder):
    frames = read_folder(folder).frames()
    texts = {name: rows.to_csv(index=False, float_format="%.7g") for name, rows in frames.items()}
    return {name: sorted(text.lower().splitlines()) for name, text in texts.items()}


@pytest.fixture(scope="module")
def clean(folder):
    return tidy(folder)


def csv(rows, **options):
    return rows.to_csv(**{"index": False} | options)


def with_thousands(rows):
    return rows.map(lambda v: f"{v:,}" if isinstance(v, float) and v >= 1000 else v)


FORMS = {
    "byte-order mark": lambda rows: csv(rows).encode("utf-8-sig"),
    "UTF-16 with tabs": lambda rows: csv(rows, sep="\t").encode("utf-16"),
    "Windows-1252 with a title": lambda rows: f"Données à jour\r\n\r\n{csv(rows)}".encode("cp1252"),
    "semicolons and decimal commas": lambda rows: csv(rows, sep=";", decimal=",").encode(),
    "empty rows": lambda rows: csv(rows).replace("\n", "\n\n").encode(),
    "padded capitals": lambda rows: csv(rows.rename(columns=lambda c: f" {c.upper()} ")).encode(),
    "line breaks in headers": lambda rows: csv(
        rows.rename(columns=lambda name: name.replace("Release", "Release\n", name != "Released"))
    ).encode(),
    "thousands": lambda rows: csv(with_thousands(rows)).encode(),
    "row numbers and remarks": lambda rows: csv(rows.assign(Remarks="seen"), index=True).encode(),
    "columns and rows reversed": lambda rows: csv(rows.iloc[::-1, ::-1]).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_table_saved_another_way_gives_the_same_stock(folder, clean, tmp_path, form):
    for path in folder.iterdir():
        (tmp_path / path.name).write_bytes(FORMS[form](pd.read_csv(path)))
    assert tidy(tmp_path) == clean


def test_tables_may_be_workbooks_or_gzipped_under_looser_names(folder, clean, tmp_path):
    copy = edited(folder, tmp_path / "s", catch=None, age_freq=None)
    pd.read_csv(folder / "age_freq.csv").to_excel(copy / "Age Freq.xlsx", index=False)
    (copy / "CATCH.csv.gz").write_bytes(gzip.compress((folder / "catch.csv").read_bytes()))
    assert tidy(copy) == clean


def test_real_folder_keeps_every_tonne_and_sample(reference_data, sbt):
    catch = pd.read_csv(reference_data / "sbt" / "catch.csv", index_col="Year")
    totals = sbt.catch.groupby("fishery")["tonnes"].sum()
    np.testing.assert_allclose(totals[catch.columns], catch.sum())
    samples = sbt.frequency.drop_duplicates(["measure", "fishery", "year"])
    assert samples["measure"].value_counts().to_dict() == {"length": 213, "age": 88}
    assert set(samples.query("measure == 'age'")["fishery"]) == {"Indonesia", "Australia"}


def test_commissions_fishery_numbers_survive_reordered_catch_columns(reference_data, sbt, tmp_path):
    turned = edited(reference_data / "sbt", tmp_path / "s", catch=lambda rows: rows.iloc[:, ::-1])
    assert read_folder(turned).frames()["frequency"].equals(sbt.frequency)


def cell(column, value, row=1):
    def change(rows):
        rows = rows.astype({column: object})
        rows.loc[row, column] = value
        return rows

    return change


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("catch", None, "the folder has no catch.csv"),
        ("catch", cell("Surface", -5), 'catch.csv, line 3: Surface is "-5"'),
        ("catch", cell("Surface", None), "line 3: Surface is blank"),
        ("catch", cell("Surface", "about 90"), 'line 3: Surface is "about 90"'),
        ("catch", cell("Year", 1990), "line 3: repeats line 2"),
        ("catch", lambda rows: rows.drop(5), "has no row for 1995"),
        ("catch", lambda rows: rows.reset_index(names="X"), "looks like the row numbers"),
        ("catch", "Year,Longline\n", "holds no rows"),
        ("mean_length", lambda rows: rows.drop(columns="4"), "no column for age 4"),
        ("age_freq", cell("Fishery", "3"), "(1 Longline, 2 Surface)"),
        ("length_freq", lambda rows: rows.assign(Total=100), 'the column "Total" is not known'),
        ("cpue", cell("CPUE", 0), "it must be a number above 0"),
        ("cpue", lambda rows: rows.assign(CV=0.2), "CV would be fitted as a series"),
        ("cpue", lambda rows: rows.assign(X=rows.index + 1), "X would be fitted as a series"),
        ("aerial_covariance", None, "has no column CV"),
        ("aerial_covariance", cell("2005", 0.5), "is not a covariance matrix"),
        ("tag_shedding", None, "the folder has no tag_shedding.csv"),
        ("tag_returns", cell("Returned", 999), "more returns than fish released"),
        ("tag_returns", cell("Year", 2001), "cannot be before the release"),
        ("tag_returns", cell("Group", "C"), "tag_releases has no such"),
        ("tag_reporting", cell("Rate", 70), "a share from 0 to 1"),
    ],
)
def test_one_bad_cell_refuses_the_folder(folder, tmp_path, name, change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_folder(edited(folder, tmp_path / "s", **{name: change}))


def test_a_misnamed_table_is_not_passed_over_in_silence(folder, tmp_path):
    copy = edited(folder, tmp_path / "s", cpue=None, cpue_2020="Year,CPUE\n2000,1\n")
    (warning,) = [found for found in read_folder(copy).findings if not found.passed]
    assert (warning.code, warning.rows) == ("file-unread", None)
    assert "If it is meant as cpue.csv, rename it" in warning.mend


@pytest.mark.parametrize("name", ["cpue_2020", "zzz"])
def test_a_stray_file_beside_every_table_touches_no_row(folder, tmp_path, name):
    copy = edited(folder, tmp_path / "s", **{name: "Year,CPUE\n2000,1\n"})
    (warning,) = [found for found in read_folder(copy).findings if not found.passed]
    assert (warning.code, warning.rows) == ("file-unread", 0)


@settings(max_examples=12)
@given(st.data())
def test_a_damaged_table_is_read_or_refused_but_never_crashes(folder, tmp_path_factory, data):
    name = data.draw(st.sampled_from(sorted(path.stem for path in folder.iterdir())))
    text = (folder / f"{name}.csv").read_text()
    start = data.draw(st.integers(0, min(len(text), 200)))
    patch = data.draw(st.text('0123456789,.-eE\n"xé ', max_size=4))
    text = text[:start] + patch + text[start + data.draw(st.integers(0, 12)) :]
    copy = edited(folder, tmp_path_factory.mktemp("damaged") / "s", **{name: text})
    try:
        frames = read_folder(copy).frames()
    except InputError:
        return
    assert (frames["catch"]["tonnes"] >= 0).all()
    assert frames["frequency"]["share"].between(0, 1).all()
