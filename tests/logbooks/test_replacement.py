from hypothesis import given
from hypothesis import strategies as st

from catchgrid_etl.logbooks.replacement import EarlierSlice, replacement


def book(kg, **days):
    rows = (f"{vessel},2008-01-{day:02},{kg}\n" for vessel in days for day in days[vessel])
    return "vessel,date,kg_A\n" + "".join(rows)


def held(desk):
    return desk.rows("vessel, date_part('day', date), catch_kg", order="1, 2, 3")


def test_a_revision_drops_the_days_it_lacks_even_the_last_and_undo_restores_them(desk):
    desk.load("logbook", book(1, A=[1, 2, 3, 4]))
    assert "Withdrawn" in desk.load("logbook", book(2, A=[1, 3]))
    assert held(desk) == [("A", 1, 2), ("A", 3, 2)]
    desk.undo()
    assert held(desk) == [("A", day, 1) for day in (1, 2, 3, 4)]


def test_files_by_trip_add_up_though_their_dates_interleave(desk):
    desk.load("logbook", book(1, A=[4, 5], B=[1]))
    desk.load("logbook", book(1, A=[1, 9], B=[3, 12]))
    assert len(held(desk)) == 7


def test_correcting_one_day_leaves_the_rest_of_the_year(desk):
    desk.load("logbook", book(1, A=[1, 2, 3]))
    assert "--append" in desk.load("logbook", book(2, a=[2]))
    assert desk.column("catch_kg", order="date") == [1, 2, 1]


def test_a_vessel_missing_from_a_revision_stays_with_a_warning_until_replace_all(desk):
    desk.load("logbook", book(1, A=[1], Bta=[1]))
    revision = desk.file(book(1, A=[1], Beta=[1]))
    assert "warning: Left standing" in desk.load("logbook", revision)
    assert desk.column("vessel", order="1") == ["A", "Beta", "Bta"]
    desk.load("logbook", revision, "--replace-all")
    assert desk.column("vessel", order="1") == ["A", "Beta"]


def test_append_adds_once_and_a_dry_run_changes_nothing(desk):
    desk.load("logbook", book(1, A=[1]))
    more = desk.file(book(2, A=[1]))
    desk.load("logbook", more, "--dry-run")
    desk.load("logbook", more, "--append")
    assert "already loaded" in desk.load("logbook", more, "--append")
    assert held(desk) == [("A", 1, 1), ("A", 1, 2)]


def test_dated_shots_replace_the_same_year_without_dates_and_the_reverse(desk):
    desk.load("logbook", "vessel,year,kg_A\nA,2008,1\nA,2007,1\n")
    desk.load("logbook", book(2, A=[1, 2]))
    assert desk.rows("year, catch_kg") == [(2007, 1), (2008, 2), (2008, 2)]
    desk.load("logbook", "vessel,year,month,kg_A\nA,2008,1,3\n")
    assert desk.rows("year, catch_kg") == [(2007, 1), (2008, 3)]


def test_undoing_a_middle_load_does_not_revive_what_the_last_withdrew(desk):
    for kg, days in enumerate([[1, 2, 3], [1, 3], [1, 3]]):
        desk.load("logbook", book(kg, A=days))
    desk.undo(back=1)
    assert held(desk) == [("A", 1, 2), ("A", 3, 2)]


def test_a_file_for_another_species_of_the_same_shots_is_warned_of(desk):
    desk.load("logbook", book(1, A=[1]))
    assert "had catches of A," in desk.load("logbook", book(1, A=[1]).replace("kg_A", "kg_B"))
    # Revising that file does not bring them back.
    assert "had catches of A," in desk.load("logbook", book(2, A=[1]).replace("kg_A", "kg_B"))


def test_a_lost_catch_counts_once_however_often_its_shot_was_revised(desk):
    for kg in (1, 2, 3):
        desk.load("logbook", book(kg, A=[1, 2]))
    assert "replaces 2 shots with" in desk.load(
        "logbook", book(1, A=[1, 2]).replace("kg_A", "kg_B")
    )


def test_market_days_and_tacs_are_replaced_by_species(desk):
    header = "date,species,kg,price\n"
    desk.load("market", header + "2008-01-01,FLT,10,2\n2008-01-01,MOW,5,1\n")
    desk.load("market", header + "2008-01-01,flt,12,3\n")
    desk.load("tac", "year,species,tac_t\n2007,FLT,1\n2008,FLT,2\n")
    desk.load("tac", "year,species,tac_t\n2008,FLT,3\n")
    assert desk.rows("species, kg, price", "pub.market_day") == [("FLT", 12, 3), ("MOW", 5, 1)]
    assert desk.rows("year, tac_t", "pub.tac") == [(2007, 1), (2008, 3)]
    desk.undo()
    assert desk.rows("year, tac_t", "pub.tac") == [(2007, 1), (2008, 2)]


def _slices(days):
    return [EarlierSlice(1, owner, f"2008-01-{day:02}", 1) for owner, day in days]


def _keys(days):
    return [(old.owner, old.when) for old in _slices(days)]


def test_a_rolling_window_keeps_what_it_has_passed():
    old, new = ([("A", day) for day in range(first, first + 20)] for first in (1, 3))
    assert replacement(_keys(new), _slices(old)).withdrawn == []


DAYS = st.sets(st.tuples(st.sampled_from("ABC"), st.integers(1, 12)), min_size=1)


@given(DAYS, DAYS)
def test_only_the_files_own_vessels_lose_days_and_only_where_it_shares_one(old, new):
    withdrawn = replacement(_keys(new), _slices(old)).withdrawn
    assert {each.owner for each in withdrawn} <= {owner for owner, _ in new}
    assert old & new or not withdrawn


def test_appending_to_days_already_loaded_is_warned_of(desk):
    desk.load("logbook", book(1, A=[1, 2]))
    assert "counted twice" not in desk.load("logbook", book(1, A=[3], B=[1]), "--append")
    assert "1 earlier shot. If this file repeats" in desk.load(
        "logbook", book(1, A=[2, 4]), "--append"
    )


def test_a_year_that_has_not_begun_is_warned_of(desk):
    assert "has not begun. They are of 2091." in desk.load("logbook", "year,kg_A\n2019,1\n2091,1\n")
    assert desk.warnings() == {"future-dates": (1, 1 / 2, [2091])}
