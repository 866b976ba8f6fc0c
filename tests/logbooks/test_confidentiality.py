import re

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


def faulty_logbooks():
    """Two long files, of which the second overlaps the first. Every name in them holds QZX."""
    header = (
        "shot_id,vessel,date,year,lon,lat,duration_h,period,zone,"
        "QZX_sst,Depth QZX,QZX_price,species,catch_kg"
    )
    rows = []
    for row in range(60):
        shot = row // 2
        year = 2008 if shot < 20 else 2009
        rows.append(
            f"QZX{shot},QZX {shot % 3},{year}-01-{shot + 1:02},{year},134,-25,7654,QZX dusk,"
            f"QZX zone,{shot},1,{row},QZXA{row % 2},{31415 + row % 7}"
        )
    rows += [
        "QZXa,QZX-1,2008-02-01,2007,134,-25,7654,d,QZX zone,QZX warm,1,1,QZXA0,31415",
        "QZXb,QZX 1,2008-02-02,2008,134,-25,7654,d,QZX zone,1,1,1,QZXA0,QZX lots",
    ]
    revised = [rows[row].replace("QZXA", "QZXB") for row in (0, 3, 12)]
    return ["\n".join([header, *lines, ""]) for lines in (rows, revised)]


def test_findings_tell_a_reader_what_is_wrong_but_nothing_that_is_in_the_logbook(desk):
    told = "".join(desk.load("logbook", content) for content in faulty_logbooks())
    analysis = f"""
        kind = "cpue"
        dataset = "{desk.dataset}"
        species = "QZXA1"
        family = "lognormal"
        formula = "factor(year)"
    """
    desk.cli("run", desk.file(analysis, ".toml"), "--jobs", 1, expect=0)
    secrets = ("QZX 1", "QZX_sst", "depth_qzx", "qzx_price", "QZXA0", "QZX lots", "7,654")
    assert [secret for secret in secrets if secret not in told] == []

    with desk.connection.transaction(force_rollback=True):
        desk.connection.execute("SET LOCAL ROLE catchgrid_reader")
        of_loads = desk.rows("code, passed, detail, mend, v::text", "pub.load_checks v")
        of_run = desk.connection.execute(
            "SELECT code, passed, detail, mend, v::text FROM pub.checks v WHERE origin = 'load'"
        ).fetchall()
    warned = {
        "vessel-lookalikes",
        "covariate-kept-as-text",
        "year-disagrees-with-date",
        "covariates-vary-in-shot",
        "long-durations",
        "positions-on-land",
        "rows-rejected",
        "earlier-records-withdrawn",
        "earlier-records-replaced",
        "earlier-records-left",
        "species-lost",
    }
    for findings in (of_loads, of_run):
        assert {code for code, passed, *_ in findings if not passed} == warned
        for _, passed, detail, mend, whole_row in findings:
            assert "qzx" not in whole_row.lower()
            assert not re.search("7,?654|31,?415", detail)
            assert passed or mend
