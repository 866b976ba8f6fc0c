import datetime as dt
import subprocess
import sys
import tomllib

import pytest

WIDE = """
    shot_id,vessel,date,Headline height (m),kg_FLT,kg_MOW
    a,Alpha,2008-01-25,4.5,100,
    b,Alpha,2008-01-26,4.5,,20
    c,Beta,2008-01-26,6,0,0
"""
LONG = """
    shot_id,vessel,date,Headline height (m),species,catch_kg
    a,Alpha,2008-01-25,4.5,FLT,60
    b,Alpha,2008-01-26,4.5,mow,20
    a,Alpha,2008-01-25,4.5,flt,40
    c,Beta,2008-01-26,6,,
"""
SOUND = "".join(f"s{n},2008-01-01,100,FLT,1\n" for n in range(60))


@pytest.mark.parametrize("content", [WIDE, LONG], ids=["wide", "long"])
def test_zeros_are_filled_in_and_an_empty_shot_stays(desk, content):
    desk.load("logbook", content)
    assert desk.catches() == [
        *[("a", "FLT", 100), ("a", "MOW", 0)],
        *[("b", "FLT", 0), ("b", "MOW", 20)],
        *[("c", "FLT", 0), ("c", "MOW", 0)],
    ]
    assert desk.column("covariates") == [{"headline_height_m": h} for h in (4.5, 4.5, 6)]


def test_effort_on_species_rows_counts_once_without_a_shot_id(desk):
    rows = "A,2008-01-25,2,FLT,5\nA,2008-01-25,2,MOW,6\nA,2008-01-25,3,FLT,7\n"
    desk.load("logbook", "vessel,date,duration_h,species,catch_kg\n" + rows)
    assert desk.rows("duration_h, catch_kg") == [(2, 11), (3, 7)]


def test_haul_numbers_that_restart_are_not_one_shot(desk):
    rows = "1,A,2008-01-25,FLT,5\n1,B,2008-01-25,FLT,6\n1,A,2008-02-25,FLT,7\n"
    desk.load("logbook", "shot_id,vessel,date,species,catch_kg\n" + rows)
    assert desk.column("catch_kg") == [5, 6, 7]


def test_a_shot_id_can_be_joined_from_columns(desk):
    rows = "T1,1,2008,FLT,5\nT1,2,2008,MOW,6\nT2,1,2008,FLT,7\nT1,1,2008,MOW,1\n"
    joined = 'columns.shot_id = ["trip", "haul"]'
    desk.load("logbook", "trip,haul,year,species,catch_kg\n" + rows, map=joined)
    assert desk.rows("shot_id, catch_kg") == [("T1/1", 6), ("T1/2", 6), ("T2/1", 7)]


def test_a_total_column_is_not_another_species(desk):
    desk.load("logbook", "year,kg_FLT,kg_MOW,kg_total,kg_per_hour\n2008,1,2,3,9\n")
    assert desk.column("catch_kg") == [3]


def test_eflalo_names_utc_times_and_rectangles(desk):
    desk.load(
        "logbook",
        """
        VE_REF,VE_LEN,FT_REF,LE_ID,LE_CDAT,LE_STIME,LE_ETIME,LE_RECT,LE_DIV,LE_KG_COD,LE_EURO_COD
        NLD1,40.5,7,7_1,25/03/2019,22:00,01:30,31F2,4.c,120,300
        """,
    )
    assert desk.rows("vessel, date, duration_h, lon, lat, zone, period") == [
        ("NLD1", dt.date(2019, 3, 25), 3.5, 2.5, 51.25, "4.c", "night")
    ]
    assert desk.catches() == [("7_1", "COD", 120)]
    assert desk.column("covariates")[0]["ve_len"] == 40.5


def test_a_map_converts_units_codes_and_signs(desk):
    desk.load(
        "logbook",
        "boat,mins,fm,la,lo,dn,POP\n65.0,90,100,4330.0,14515.0,1,1.5\n66,30,-999,4300,14500,2,\n",
        map="""
        species = ["POP"]
        missing = [-999]
        columns = {vessel="boat", duration_h="mins", depth_m="fm", lat="la", lon="lo", period="dn"}
        units = {duration_h="min", depth_m="fathom", catch_kg="t", lat="ddmm_south", lon="ddmm"}
        constants.year = 2008
        codes.period = {1 = "day", 2 = "night"}
        """,
    )
    assert desk.rows("vessel, year, duration_h, depth_m, lat, lon, period, catch_kg") == [
        ("65", 2008, 1.5, pytest.approx(182.88), -43.5, 145.25, "day", 1500),
        ("66", 2008, 0.5, None, -43, 145, "night", 0),
    ]


def test_positions_and_durations_as_skippers_write_them(desk):
    desk.load("logbook", "year,month,lat,lon,duration_h,kg_A\n2008,Mar,43°30'S,175 45.0 W,2:15,1\n")
    assert desk.rows("month, lat, lon, duration_h") == [(3, -43.5, -175.75, 2.25)]


def test_a_depth_of_unknown_unit_is_not_taken_for_metres(desk):
    assert "only a covariate" in desk.load("logbook", "year,depth,kg_A\n2008,100,1\n")
    assert desk.rows("depth_m, covariates") == [(None, {"depth": 100})]


def test_the_starter_map_loads_the_file_that_it_was_printed_for(desk):
    theirs = desk.file("EID,X,Y,date,cfv,POP,LST\n1,-130.7,51.8,2002-09-21,65,165,0\n")
    starter = desk.load("logbook", theirs, expect=2).split("\n\n", 1)[1]
    assert tomllib.loads(starter)["species"] == ["POP", "LST"]
    desk.load("logbook", theirs, map=starter)
    assert desk.rows("shot_id, vessel, lon, lat, catch_kg") == [("1", "65", -130.7, 51.8, 165)]


def test_the_starter_map_takes_units_from_the_headers(desk):
    theirs = desk.file("Date,Depth (fm),Duration (min),Species,Weight (t)\n2008-01-30,10,90,A,2\n")
    desk.load("logbook", theirs, map=desk.load("logbook", theirs, expect=2).split("\n\n", 1)[1])
    assert desk.rows("depth_m, duration_h, catch_kg") == [(pytest.approx(18.288), 1.5, 2000)]


def test_minutes_taken_for_hours_are_noticed(desk):
    assert 'duration_h = "min"' in desk.load("logbook", "year,duration_h,kg_A\n2008,150,1\n")


@pytest.mark.parametrize(
    ("wrong", "told"),
    [
        ('[colums]\nvessel = "boat"', 'Did you mean "columns"'),
        ('[columns]\ndepth = "boat"', 'Did you mean "depth_m"'),
        ('[columns]\nvessel = "bote"', 'no column "bote"'),
        ('[units]\ncatch_kg = "stone"', "use one of kg"),
        ("[constants]\nyear = 2008", "sets as a constant"),
        ("[constants]\nmonth = 13", "from 1 to 12"),
        ('time_zone = "Hobart"', "Australia/Hobart"),
        ("species = [", "not valid TOML"),
        ('columns = "boat"', "columns must be a table"),
        ("codes.zone = 1", "codes.zone must be a table"),
        ("missing = [true]", "missing must be text in quotes, or a list"),
        ('units.catch_kg = ["t"]', "units.catch_kg must be one piece of text"),
        ('species = ["A", "a"]', "species names one twice"),
        ('[columns]\nspecies = ["A"]', "move the species list above"),
    ],
)
def test_a_wrong_map_says_how_to_mend_it(desk, wrong, told):
    assert told in desk.load("logbook", "year,boat,kg_A\n2008,x,1\n", map=wrong, expect=2)
    assert desk.column("id") == []


def test_a_rejected_catch_is_unknown_and_not_zero(desk):
    rows = "x,2008-01-01,100,FLT,lots\nx,2008-01-01,100,MOW,5\n"
    told = desk.load("logbook", "shot_id,date,depth_m,species,catch_kg\n" + rows + SOUND)
    assert 'line 2: catch_kg is "lots"' in told
    assert desk.catches()[-2:] == [("x", "FLT", None), ("x", "MOW", 5)]


def test_rows_of_one_shot_that_disagree_are_set_aside(desk):
    rows = "x,2008-01-01,100,FLT,1\nx,2008-01-01,200,MOW,5\n"
    told = desk.load("logbook", "shot_id,date,depth_m,species,catch_kg\n" + rows + SOUND)
    assert "disagree about depth_m" in told
    assert desk.rows("rows_read, rows_rejected", "pub.loads") == [(62, 2)]
    assert "x" not in desk.column("shot_id")


@pytest.mark.parametrize(
    "row", ["2008-02-30,-37,1", "2008-01-01,-95,1", "2008-01-01,-37,-1", ",-37,1", "2008-01-01,1"]
)
def test_a_file_of_bad_rows_loads_nothing(desk, row):
    told = desk.load("logbook", f"date,lat,kg_A\n{row}\n", expect=2)
    assert "line 2" in told
    assert desk.column("id", "pub.loads") == []


def test_nan_is_a_blank_and_costs_no_catch(desk):
    desk.load("logbook", "year,depth_m,sst,kg_A\n2008,NaN,nan,1\n2008,9,15,2\n")
    assert desk.rows("depth_m, covariates, catch_kg") == [(None, {}, 1), (9, {"sst": 15}, 2)]


def test_a_repeated_shot_is_not_counted_twice(desk):
    rows = "".join(f"{n},2008,1\n" for n in [*range(30), 0])
    assert "repeats an earlier row" in desk.load("logbook", "shot_id,year,kg_A\n" + rows)
    assert sum(desk.column("catch_kg")) == 30


def test_an_inbox_tells_the_kinds_apart_with_and_without_maps(desk):
    for name, content in {
        "shots.csv": "yr,POP\n2008,7\n",
        "shots.toml": 'species = ["POP"]\ncolumns.year = "yr"',
        "sales.csv": "date,type,kg,price\n2008-01-01,POP,10,2\n",
        "sales.toml": 'columns.species = "type"',
        "quota.csv": "year,species,tac_t\n2008,POP,5\n",
    }.items():
        (desk.folder / name).write_text(content)
    desk.load("inbox", desk.folder)
    assert desk.column("kind", "pub.loads") == ["logbook", "market", "tac"]
    assert desk.column("catch_kg") == [7]


def test_a_load_without_a_map_does_not_wait_for_pydantic():
    script = (
        "import sys; from catchgrid_etl.logbooks import fields, kinds; "
        "from catchgrid_etl.logbooks.maps import mapfile; "
        "mapfile.read_map(None, fields.LOGBOOK); sys.exit('pydantic' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
