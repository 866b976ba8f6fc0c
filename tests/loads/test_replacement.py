from datetime import UTC, datetime

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from catchgrid_etl.errors import InputError
from catchgrid_etl.load import Options, load_release, prune, undo
from tests.loads.helpers import task1, task2

FIRST = task2({"effort": 1}, {"year": 2011, "effort": 2}, {"gear": "PS", "effort": 4})
REVISED = task2({"effort": 8})


def test_the_same_file_under_another_name_changes_nothing(desk):
    desk.load(FIRST)
    for mode in ("replace", "append", "replace-all"):
        receipt = desk.load(FIRST, name="copy.csv", mode=mode)
        assert (receipt.status, receipt.load_id) == ("unchanged", 1)
    assert (desk.effort(), desk.value("SELECT count(*) FROM pub.loads")) == (7, 1)


def test_a_revision_replaces_its_slices_says_so_and_can_be_undone(desk):
    desk.load(FIRST)
    receipt = desk.load(REVISED)
    assert desk.effort() == 2 + 4 + 8
    assert "replacing 1 slice" in receipt.message
    assert "JPN LL 2010. `catchgrid load undo 2`" in receipt.notes[0]
    last_step = "SELECT rule, removed, remaining FROM pub.screening WHERE load_id = 1"
    assert desk.rows(last_step + " ORDER BY step")[-1] == ("replaced by a later load", 1, 2)
    undo(desk.connection, 2)
    assert desk.effort() == 7
    assert desk.rows("SELECT status FROM pub.loads ORDER BY id") == [("current",), ("undone",)]


def test_older_slices_of_the_same_flag_and_year_are_named(desk):
    desk.load(FIRST)
    (warning,) = desk.load(REVISED).warnings
    assert "JPN PS 2010" in warning
    assert "2011" not in warning
    desk.load(REVISED, mode="replace-all")
    assert desk.effort() == 8


def test_task1_catch_moved_between_gears(desk):
    desk.load(task1({}, {"gear": "UN", "catch": 5}), "task1")
    release = task1({"catch": 15})
    assert "JPN UN 2010" in desk.load(release, "task1").warnings[0]
    desk.load(release, "task1", mode="replace-all")
    assert desk.rows("SELECT gear, tonnes FROM pub.task1") == [("LL", 15)]


def test_another_spelling_of_the_flag_is_the_same_slice(desk):
    desk.load(task2({"flag": "China P.R."}))
    desk.load(task2({"flag": "CHN", "effort": 5}))
    assert desk.effort() == 5


def test_replace_all_keeps_to_its_kind_dataset_and_commission(desk):
    desk.load(task1({}), "task1")
    desk.load(FIRST, dataset="other")
    desk.load("Year,Month,Flag,LatC5,LonC5,Hooks,YFTn\n2010,1,JPN,2.5,-102.5,16,4\n")
    desk.load(REVISED, mode="replace-all")
    assert desk.effort() == 7 + 16 + 8
    assert desk.value("SELECT count(*) FROM pub.task1") == 1


@pytest.mark.parametrize(
    ("change", "lost"),
    [
        ({"period": 7}, "months that this file lacks (1)"),
        ({"fleet": "JPN-B"}, "fleets"),
        ({"bet": "", "yft": 1}, "species that this file lacks (BET)"),
    ],
)
def test_a_part_that_replaces_the_whole_gets_a_warning(desk, change, lost):
    desk.load(task2({}))
    (warning,) = desk.load(task2(change)).warnings
    assert lost in warning


def test_a_release_in_several_files_is_swapped_in_whole_or_not_at_all(desk):
    desk.load(FIRST)
    parts = [desk.save(REVISED, "a.csv"), desk.save(task2({"gear": "BB", "effort": 16}), "b.csv")]
    everything = Options(mode="replace-all")
    with pytest.raises(InputError, match="Nothing was loaded"):
        load_release(desk.connection, "task2", [*parts, desk.save("x,y\n1,2\n")], everything)
    assert desk.effort() == 7
    receipts = load_release(desk.connection, "task2", parts, everything)
    assert desk.effort() == 8 + 16
    assert receipts[1].warnings == []


def test_a_dry_run_says_what_it_would_replace(desk):
    desk.load(FIRST)
    receipt = desk.load(REVISED, dry_run=True)
    assert (receipt.status, receipt.slices_replaced) == ("checked", 1)
    assert "undo 2" not in " ".join(receipt.notes)
    assert (desk.effort(), desk.value("SELECT count(*) FROM pub.loads")) == (7, 1)


def test_pruned_rows_cannot_be_brought_back(desk):
    desk.load(FIRST)
    desk.load(REVISED)
    assert prune(desk.connection, datetime.max.replace(tzinfo=UTC)) == 1
    assert desk.value("SELECT count(*) FROM raw.task2_stratum") == 3
    with pytest.raises(InputError, match="pruned"):
        undo(desk.connection, 2)
    assert desk.effort() == 14


YEARS = st.sets(st.sampled_from([2001, 2002, 2003]), min_size=1)
STEPS = st.tuples(st.sampled_from(["replace", "append", "replace-all"]), YEARS) | st.integers(0, 9)


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(STEPS, min_size=3, max_size=8))
def test_the_data_is_as_if_undone_loads_had_never_happened(desk, steps):
    standing = {}
    with desk.connection.transaction(force_rollback=True):
        for number, step in enumerate(steps, 1):
            if isinstance(step, tuple):
                text = task1(*({"year": year, "catch": number} for year in step[1]))
                standing[desk.load(text, "task1", mode=step[0]).load_id] = (number, *step)
            elif standing:
                load_id = list(standing)[step % len(standing)]
                undo(desk.connection, load_id)
                del standing[load_id]
            assert set(desk.rows("SELECT year, tonnes FROM pub.task1")) == _replay(standing)


def _replay(loads):
    rows = set()
    for tonnes, mode, years in loads.values():
        if mode != "append":
            rows = {row for row in rows if mode == "replace" and row[0] not in years}
        rows |= {(year, tonnes) for year in years}
    return rows


@pytest.mark.parametrize(
    ("kind", "make", "other"),
    [("task1", task1, {"species": "BET"}), ("task2", task2, {"period": 2})],
)
def test_appending_rows_that_are_already_loaded_is_warned_of(desk, kind, make, other):
    desk.load(make({}), kind)
    assert not desk.load(make(other), kind, mode="append").warnings
    assert not desk.load(make({}, other), kind, mode="append", dataset="apart").warnings
    (warning,) = desk.load(
        make({}, {"fleet" if kind == "task2" else "area": "X"}), kind, mode="append"
    ).warnings
    assert "Counted twice" in warning
    assert "1 record of JPN LL 2010" in warning


def test_numbers_sent_apart_from_weights_neither_drop_nor_double_them_quietly(desk):
    desk.load(task2({"type": "nw"}))
    numbers = task2({"type": "nw", "unit": "NO", "bet": 2})
    replaced = desk.load(numbers)
    assert "catch units that this file lacks (weights)" in replaced.warnings[0]
    undo(desk.connection, replaced.load_id)
    assert "Counted twice" in desk.load(numbers, mode="append").warnings[0]


def test_a_year_that_has_not_begun_is_warned_of(desk):
    (warning,) = desk.load(task2({}, {"year": 2091})).warnings
    assert "has not begun: JPN LL 2091." in warning
