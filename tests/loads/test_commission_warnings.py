"""The rows and years that each warning of a Task I or II load touches."""

import pytest

from tests.loads.helpers import as_csv, sound_rows, task1, task2

SOUND = sound_rows(6, year=2009, period=2)
SEINE = {"gear": "PS", "effort_unit": "FISH.HOUR"}


def warned(desk):
    return desk.rows("SELECT code, rows, years FROM pub.load_checks WHERE NOT passed")


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([{"year": 2091}, {"year": 2091, "effort": 5}], ("future-year", 2, [2091])),
        ([{"lat": 11}, {"lat": 12, "year": 2011}], ("position-off-grid", 2, [2010, 2011])),
        ([{"square": "none", "quadrant": "", "lat": "", "lon": ""}], ("no-cell", 1, [2010])),
        (
            [{"type": "nw"}, {"type": "nw", "unit": "NO", "effort": 900}],
            ("weights-and-numbers-differ", 2, [2010]),
        ),
        (
            [
                {**SEINE, "school": "FS"},
                {**SEINE, "school": "LS"},
                {**SEINE, "school": "FS", "period": 2},
            ],
            ("effort-perhaps-repeated", 2, [2010]),
        ),
    ],
)
def test_a_warning_counts_only_the_rows_and_years_at_fault(desk, rows, expected):
    desk.load(task2(*SOUND, *rows))
    assert warned(desk) == [expected]
    share = desk.value("SELECT share FROM pub.load_checks WHERE NOT passed")
    assert share == pytest.approx(expected[1] / (len(SOUND) + len(rows)))


def test_duplicate_rows_name_their_own_years(desk):
    header, *rows = (line.split(",") for line in task2(*SOUND, {}).splitlines())
    with_ids = [[record_id, *row] for record_id, row in enumerate(rows)]
    desk.load(as_csv([["STRATA_ID", *header], *with_ids, with_ids[-1], with_ids[-1]]))
    assert warned(desk) == [("duplicate-rows", 2, [2010])]


def test_task1_without_an_area(desk):
    desk.load(task1({}, {"stock": "", "area": "", "year": 2011}), "task1")
    assert warned(desk) == [("no-area", 1, [2011])]


def test_a_loss_touches_the_records_that_were_replaced(desk):
    desk.load(task2(*SOUND, {}, {"period": 2}))
    desk.load(task2({"effort": 5}))
    assert warned(desk) == [("months-lost", 2, [2010])]


def test_appending_again_touches_the_records_that_came_before(desk):
    desk.load(task2({}))
    desk.load(task2(*SOUND, {}), mode="append")
    assert warned(desk) == [("appended-again", 1, [2010])]


def test_task1_rows_pasted_twice_need_no_id_to_be_noticed(desk):
    block = [{"year": 2011}, {"year": 2011, "catch": 7}]
    nothing = {"year": 2012, "catch": 0}
    desk.load(task1({}, *block, nothing, *block, nothing), "task1")
    assert warned(desk) == [("duplicate-rows", 2, [2011])]


def test_task1_rows_that_differ_in_a_column_that_is_not_kept_are_no_duplicates(desk):
    header, row = (line.split(",") for line in task1({}).splitlines())
    desk.load(as_csv([[*header, "QUALITY_CODE"], [*row, "A"], [*row, "B"]]), "task1")
    assert warned(desk) == []


def test_task2_rows_pasted_twice_need_no_id_to_be_noticed(desk):
    desk.load(task2(*SOUND, {}, *SOUND))
    assert warned(desk) == [("duplicate-rows", 6, [2009])]


def test_a_loss_is_not_forgotten_when_the_file_that_made_it_is_revised(desk):
    lost = "SELECT load_id FROM pub.load_checks WHERE code = 'species-lost' ORDER BY 1"
    first = desk.load(task1({"species": "ALB"}, {"species": "SWO"}), "task1").load_id
    for catch in (5, 6):
        desk.load(task1({"species": "ALB", "catch": catch}), "task1")
    assert desk.rows(lost) == [(first + 1,), (first + 2,)]
    # A whole release is compared with what it replaces, and starts the history afresh.
    desk.load(task1({"species": "ALB", "catch": 7}), "task1", mode="replace-all")
    desk.load(task1({"species": "ALB", "catch": 8}), "task1")
    assert desk.rows(lost) == [(first + 1,), (first + 2,)]


def test_task2_rows_with_one_total_of_different_species_are_no_duplicates(desk):
    desk.load(task2({"YFT": 1, "BET": 2}, {"YFT": 2, "BET": 1}))
    assert warned(desk) == []
