import pytest

from catchgrid_etl.errors import InputError
from tests.reader.helpers import read


@pytest.fixture
def column(save):
    def column(cells, kind="dates", **options):
        path = save("year,when\n" + "".join(f'1,"{cell}"\n' for cell in cells))
        return read(path, **{kind: ["when"]}, **options).values["when"]

    return column


def test_spellings_of_one_day(column):
    spellings = (
        "2023-01-31|2023/1/31|20230131|20230131.0|44957|31/01/2023|1/31/2023|31.1.23|31-01-23|"
        "31. 1. 2023|31-Jan-2023|31JAN23|January 31, 2023|Tue, 31st Jan. 2023|2023-Jan-31|"
        "31 de enero de 2023|31 janv. 2023|2023年1月31日"
    )
    for cell in spellings.split("|"):
        assert column([cell]) == ["2023-01-31T00:00:00"], cell


def test_a_time_of_day_is_kept(column):
    cells = ["2023-01-31 14:30", "2023-01-31T14:30:00.2Z", "31/01/2023 2:30 PM", "44957.6041667"]
    cells += ["20230131T143000", "2023-01-31T14:30:00+09:00"]
    assert column(cells) == ["2023-01-31T14:30:00"] * 6


def test_blank_and_bad(column):
    bad = ["2023-02-30", "2023", "2023-01", "0001-01-01", "31/31/2023", "2023-01-31 25:00", "soon"]
    got = column(["", "NA", "2024-02-29", *bad])
    assert got == [None, None, "2024-02-29T00:00:00"] + ["bad"] * len(bad)


@pytest.mark.parametrize(
    ("last", "first"), [("13/02/2023", "2023-02-01"), ("02/13/2023", "2023-01-02")]
)
def test_the_last_batch_settles_the_order_of_the_first(column, small_batches, last, first):
    assert column(["01/02/2023"] * 6 + [last])[0].startswith(first)


@pytest.mark.parametrize(
    ("order", "day"), [("dmy", "2003-02-01"), ("mdy", "2003-01-02"), ("ymd", "2001-02-03")]
)
def test_an_order_that_cannot_be_told_is_asked_for(column, order, day):
    with pytest.raises(InputError, match=r'line 3: when is "01/02/03".*--date-order'):
        column(["2020-01-01", "01/02/03"])
    assert column(["01/02/03"], date_order=order)[0].startswith(day)


def test_a_short_year_may_come_first(column):
    with pytest.raises(InputError, match="dmy or ymd"):
        column(["15/01/23"])
    assert column(["15/01/23", "98/01/31"])[0].startswith("2015-01-23")


def test_no_question_where_the_order_makes_no_difference(column):
    assert column(["01/01/2023"]) == ["2023-01-01T00:00:00"]


def test_two_orders_in_one_column(column):
    cells = ["13/01/2023", "01/13/2023"]
    with pytest.raises(InputError, match=r"line 3: .* earlier dates are in dmy order"):
        column(cells)
    assert column(cells, date_order="dmy") == ["2023-01-13T00:00:00", "bad"]


def test_times_of_day(column):
    cells = ["14:30", "14:30:00", "2:30 pm", "14h30", "1430", "0.6041667", "2023-01-31 14:30"]
    assert column(cells, "times") == [14.5] * len(cells)
    assert column(["12:15 AM", "6 pm", "930", "", "NA"], "times") == [0.25, 18, 9.5, None, None]
    assert column(["25:00", "14:60", "14.30", "0.30", "14", "2023-01-31"], "times") == ["bad"] * 6
