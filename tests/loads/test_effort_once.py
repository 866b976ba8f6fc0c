"""Rows that repeat one effort are one stratum. Rows that merely look alike are not."""

import random

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from catchgrid_etl.commissions.merging import spool
from catchgrid_etl.reader import delimited
from tests.loads.helpers import as_csv, task2

WEIGHT = {"type": "nw"}
NUMBER = {"type": "nw", "unit": "NO", "bet": 2}
SEINE = {"gear": "PS", "effort_unit": "FISH.HOUR"}


def school_rows(efforts, **change):
    """A free-school and a floating-object row for each pair of efforts, a month each."""
    return [
        {**SEINE, "period": month, "school": school, "effort": effort, **change}
        for month, pair in enumerate(efforts, 1)
        for school, effort in zip(("FS", "LS"), pair, strict=True)
    ]


def test_weight_and_number_rows_are_one_stratum(desk):
    desk.load(task2(WEIGHT, NUMBER | {"yft": 7}))
    assert desk.strata("effort, catch_basis") == [(1000, "both")]
    assert desk.catches() == [("BET", "UNK", 50, 2), ("YFT", "UNK", None, 7)]


def test_two_records_with_equal_effort_in_one_cell_stay_two(desk):
    desk.load(task2(WEIGHT, WEIGHT | {"bet": 60}, NUMBER, NUMBER | {"bet": 3}))
    assert desk.effort() == 2000
    assert desk.catches() == [("BET", "UNK", 50, 2), ("BET", "UNK", 60, 3)]


def test_a_weight_row_and_a_number_row_of_other_datasets_are_not_a_pair(desk):
    desk.load(task2(WEIGHT, NUMBER | {"series": 2}, {"type": "n.", "unit": "NO"}, {"bet": 1}))
    assert desk.effort() == 4000


def test_a_pair_with_different_efforts_is_added_up_with_a_warning(desk):
    receipt = desk.load(task2(WEIGHT, NUMBER | {"effort": 900}))
    assert desk.effort() == 1900
    assert "weights and numbers with different efforts" in receipt.warnings[0]


def test_repeating_by_school_is_decided_for_each_dataset(desk):
    repeated = school_rows([(10, 10), (20, 20), (30, 30)])
    split = school_rows([(10, 10), (1, 2), (3, 4), (5, 6)], series=2)
    desk.load(task2(*repeated, *split))
    query = "SELECT series, sum(effort), count(*) FROM pub.task2 GROUP BY 1 ORDER BY 1"
    assert desk.rows(query) == [("1", 60, 3), ("2", 41, 8)]
    assert desk.catches()[:2] == [("BET", "FS", 50, None), ("BET", "LS", 50, None)]


def test_one_set_on_each_school_type_is_two_sets(desk):
    desk.load(task2(*school_rows([(1, 1), (1, 1)], effort_unit="NO.SETS")))
    assert desk.effort() == 4


def test_a_dataset_that_is_neither_repeated_nor_split_gets_a_warning(desk):
    receipt = desk.load(task2(*school_rows([(10, 10), (20, 20), (1, 2)])))
    assert desk.effort() == 63
    assert "too few to show that it is repeated" in receipt.warnings[0]


def test_a_part_pasted_twice_gets_a_warning(desk):
    header = "Year Month LatC5 LonC5 Hooks YFTn".split()  # noqa: SIM905
    rows = [[2000, month, 2.5, -102.5, 900, 4] for month in (1, 2, 1, 2)]
    assert "counted again: 2." in desk.load(as_csv([header, *rows])).warnings[0]


def test_task1_rows_pasted_twice_get_a_warning(desk):
    header = ["RecID", "Species", "YearC", "Flag", "GearGrp", "Stock", "Qty_t"]
    rows = [[record, "BET", 2000, "Japan", "LL", "ATL", 5] for record in (1, 2, 1)]
    assert "counted again: 1." in desk.load(as_csv([header, *rows]), "task1").warnings[0]


def test_species_rows_share_their_effort(desk):
    text = task2({"yft": "BET"}, {"yft": "SWO", "bet": 5}, {"yft": "BET", "period": 2})
    desk.load(text.replace("BET,YFT", "CATCH,SPECIES_CODE"))
    assert desk.strata("month, effort") == [(1, 1000), (2, 1000)]
    assert [row[::2] for row in desk.catches()] == [("BET", 50), ("SWO", 5), ("BET", 50)]


RECORDS = st.lists(
    st.tuples(st.sampled_from([0, 5, 10]), st.integers(1, 3)), min_size=1, max_size=8
)


@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(records=RECORDS, schools=st.booleans(), units=st.booleans(), seed=st.integers(0, 99))
def test_true_effort_comes_back_in_any_order_of_rows(
    desk, monkeypatch, records, schools, units, seed
):
    monkeypatch.setattr(delimited, "_BLOCK_LINES", 7)
    monkeypatch.setattr(spool, "_PILE_ROWS", 9)
    rows = [
        {**SEINE, "lat": lat, "effort": effort, "school": school, **unit}
        for lat, effort in records
        for school in (("FS", "LS") if schools else ("UNK",))
        for unit in ((WEIGHT, NUMBER) if units else ({},))
    ]
    random.Random(seed).shuffle(rows)
    with desk.connection.transaction(force_rollback=True):
        desk.load(task2(*rows))
        assert sorted(desk.strata("lat - 2.5, effort")) == sorted(records)
        kg = desk.value("SELECT sum(kg) FROM pub.task2_catch")
        assert kg == pytest.approx(50 * len(records) * (1 + schools))
        steps = desk.rows("SELECT remaining FROM pub.screening ORDER BY step")
        assert (steps[0], steps[-1]) == ((len(rows),), (len(records),))
