import psycopg
import pytest

BOOK = """
    vessel,year,lon,lat,duration_h,kg_FLT,kg_MOW,kg_RED
    Hidden One,2008,150.5,-37.5,1,10,5,0
    B,2008,150.6,-37.6,2,20,0,0
    C,2008,150.7,-37.7,3,30,0,0
    Hidden One,2008,151.5,-37.5,4,77,0,0
    HIDDEN ONE,2008,151.5,-37.6,4,77,0,0
    B,2008,151.5,-37.7,4,77,0,0
    ,2008,151.5,-37.7,4,77,0,0
"""


def test_cells_and_catches_of_under_three_vessels_are_left_out_until_the_setting_changes(desk):
    desk.load("logbook", BOOK)
    assert desk.rows("lon, vessels, shots, duration_h", "pub.logbook_grid") == [(150.5, 3, 3, 6)]
    catches = desk.rows("species, catch_kg", "pub.logbook_catch_grid")
    assert catches == [("FLT", 60), ("MOW", None), ("RED", 0)]
    with desk.connection.transaction(force_rollback=True):
        desk.connection.execute("CALL ref.set_min_vessels(2)")
        assert desk.rows("lon, vessels", "pub.logbook_grid") == [(150.5, 3), (151.5, 2)]


def test_a_readers_condition_is_never_tried_on_a_hidden_cell(desk):
    desk.load("logbook", BOOK)
    query = "SELECT lon FROM pub.logbook_grid WHERE dataset = %s AND 1 / (shots - 4) < 9"
    assert desk.connection.execute(query, [desk.dataset]).fetchall() == [(150.5,)]


def test_shots_are_for_analysts_and_no_view_of_a_readers_names_a_vessel(desk):
    desk.load("logbook", BOOK)
    assert "HIDDEN ONE" in desk.load("logbook", BOOK.replace("77", "78"))
    connection = desk.connection
    views = connection.execute("SELECT viewname FROM pg_views WHERE schemaname = 'pub'").fetchall()
    with connection.transaction(force_rollback=True):
        connection.execute("SET LOCAL ROLE catchgrid_analyst")
        assert "Hidden One" in desk.column("vessel")
        connection.execute("SET LOCAL ROLE catchgrid_reader")
        for (view,) in views:
            query = f"SELECT count(*) FROM pub.{view} v WHERE v::text ILIKE '%hidden one%'"
            if view.startswith("confidential_"):
                with pytest.raises(psycopg.errors.InsufficientPrivilege), connection.transaction():
                    connection.execute(query)
            elif view not in ("cells", "land"):
                assert connection.execute(query).fetchone() == (0,), view
