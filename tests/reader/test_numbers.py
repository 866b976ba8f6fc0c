import pytest

from catchgrid_etl.errors import InputError
from tests.reader.helpers import read


@pytest.fixture
def kg(save):
    def kg(cells, delimiter=";", beside="0", title="depth", **options):
        rows = [["year", "kg", title], *(["2010", f'"{cell}"', f'"{beside}"'] for cell in cells)]
        path = save("".join(delimiter.join(row) + "\n" for row in rows))
        return read(path, numbers=["kg", title], **options).values["kg"]

    return kg


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize(
    "cells",
    [
        ["1234567.5", "1234", "-0.25"],
        ["1234567,5", "1234", "-0,25"],
        ["1,234,567.5", "1,234", "-.25"],
        ["12,34,567.5", "+1234", "−0.25"],
        ["1.234.567,5", "1.234", "-0,25"],
        ["1 234 567,5", "1\xa0234", "-2,5E-1"],
        ["1'234'567.5", "1\u202f234", "-2.5e-1"],
        ["１２３４５６７．５", " 1234 ", "－0.25"],
    ],
)
def test_spellings(kg, cells, delimiter):
    assert kg(cells, delimiter) == [1234567.5, 1234, -0.25]


@pytest.mark.parametrize(
    "cell", ["x", "inf", "NaN", "1e999", "1 2", "1,23,4", "0x10", "5%", "-", "."]
)
def test_what_is_not_a_finite_number_is_bad(kg, cell):
    assert kg(["1.5", cell], ",") == [1.5, "bad"]


def test_blanks(kg):
    assert kg(["", " ", "NA", "n/a", "NULL", "7"]) == [None] * 5 + [7]


def test_points_in_a_comma_separated_file_are_decimal(kg):
    assert kg(["1.234", "5.678"], ",") == [1.234, 5.678]
    assert kg(["1.234", "2.5", "3,5"], ",") == [1.234, 2.5, "bad"]
    assert kg(["1.234", "2.5"], ",", beside="1,2") == [1.234, 2.5]


def test_points_are_questioned_where_only_a_quoted_comma_shows_a_mark(kg):
    with pytest.raises(InputError, match="--decimal"):
        kg(["1.234", "5.678"], ",", beside="1,2")


@pytest.mark.parametrize(("cell", "delimiter"), [("1.234", ";"), ("1,234", "\t"), ("1,234", ",")])
def test_doubt_is_not_guessed_at(kg, cell, delimiter):
    with pytest.raises(InputError, match=f'line 3: kg is "{cell}".*--decimal'):
        kg(["7", cell], delimiter)
    told = {mark: kg([cell], delimiter, decimal=mark) for mark in ("point", "comma")}
    assert told == {
        "point": [1.234 if "." in cell else 1234],
        "comma": [1234 if "." in cell else 1.234],
    }


def test_another_column_settles_doubt(kg):
    assert kg(["1.234"], beside="2,5") == [1234]
    assert kg(["1.234"], beside="2.5") == [1.234]


def test_an_area_code_settles_nothing(kg):
    with pytest.raises(InputError, match="--decimal"):
        kg(["1.234"], beside="27.5", title="area")


def test_evidence_late_in_the_file_settles_the_first_batch(kg, small_batches):
    assert kg(["1.234", "1", "2", "3", "4", "0,5"]) == [1234, 1, 2, 3, 4, 0.5]


def test_an_earlier_batch_is_not_contradicted_silently(kg, small_batches):
    with pytest.raises(InputError, match=r'line 2: kg is "1.234".*both marks'):
        kg(["1.234", "0,5", "2", "3", "4.5"])


def test_one_slip_is_a_bad_cell_not_another_number(kg):
    assert kg(["1,5", "2,5", "3.5"]) == [1.5, 2.5, "bad"]


def test_columns_that_disagree_settle_nothing_for_a_third(save):
    path = save("year;lat;price;kg\n2010;12.5;3,5;1.234\n")
    with pytest.raises(InputError, match="both marks"):
        read(path, numbers=["kg"])
