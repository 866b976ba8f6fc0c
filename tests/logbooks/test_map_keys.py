"""The keys that any kind of load may have in its map, and the summary that each load gives."""

import datetime as dt

import pytest

STEAMING = "".join(f"{n},2008-01-01,FIS,{n}\n" for n in range(1, 4)) + ",,STE,none\n" * 5


def test_where_leaves_rows_out_and_counts_them(desk):
    content = "shot_id,date,Activity,kg_A\n" + STEAMING
    assert "[where]" in desk.load("logbook", content.replace("none", ""), expect=2)
    desk.load("logbook", content, map='where.activity = ["fis"]')
    assert desk.column("catch_kg") == [1, 2, 3]
    assert desk.rows("rule, removed, remaining", "pub.screening", "step")[-1] == (
        "left out by [where] in the map",
        5,
        3,
    )
    assert desk.warnings() == {}


def test_a_value_that_just_misses_the_filter_is_named(desk):
    content = "year,activity,kg_A\n2008,FIS,1\n2008,Fis.,2\n2008,STE,0\n"
    assert "activity has Fis.." in desk.load("logbook", content, map='where.activity = "FIS"')
    assert desk.warnings()["where-lookalikes"][0] == 1


def test_bad_rows_are_a_share_of_the_wanted_rows(desk):
    content = "shot_id,date,Activity,kg_A\n9,never,FIS,1\n" + STEAMING + ",,STE,\n" * 100
    assert "1 of 4 rows" in desk.load("logbook", content, map='where.activity = "FIS"', expect=2)


def test_a_filter_on_the_species_is_said_to_lose_zeros(desk):
    content = "shot_id,year,species,catch_kg\n1,2008,COD,1\n2,2008,HAD,1\n"
    desk.load("logbook", content, map='where.species = "COD"')
    assert "zeros-left-out" in desk.warnings()


def test_derived_columns_take_our_names_in_our_units(desk):
    desk.load(
        "logbook",
        "year,No. skates,per,mins,kw,Big,Small\n2008,8,100,90,200,10,\n2008,4,50,30,100,-9,1\n",
        map="""
        unknown = [-9]
        columns = {skates = "No. skates", duration_h = "mins"}
        units = {duration_h = "min", catch_kg = "t"}
        [derived]
        hooks = "skates * per"
        kwh = "kw * duration_h"
        kg_HAL = "Big + `Small`"
        """,
    )
    assert desk.rows("covariates -> 'hooks', covariates -> 'kwh', catch_kg") == [
        (800, 300, 10_000),
        (200, 50, None),
    ]


def test_a_derived_column_can_mend_its_namesake_and_be_filtered(desk):
    rules = """
        derived.duration_h = "duration_h / (1 + 59 * (duration_h > 48))"
        derived.is_short = "duration_h < 3"
        where.is_short = 1
    """
    desk.load("logbook", "year,duration_h,kg_A\n2008,120,1\n2008,2.5,2\n2008,4,3\n", map=rules)
    assert desk.column("duration_h") == [2, 2.5]


def test_a_weight_derived_from_a_blank_is_not_none(desk):
    rule = 'derived.kg_A = "fish * mean"'
    desk.load("logbook", "year,fish,mean\n2008,3,2\n2008,0,\n", map=rule)
    assert desk.column("catch_kg") == [6, 0]
    assert "has no result" in desk.load("logbook", "year,fish,mean\n2008,3,\n", map=rule, expect=2)


@pytest.mark.parametrize(
    ("wrong", "told"),
    [
        ("derived.x = \"__import__('os')\"", "the functions allowed here"),
        ('derived.x = "Sets * * 2"', "derived.x cannot be read"),
        ('derived.x = "sest * 2"', 'Did you mean "Sets"'),
        ('derived.x = "gear * 2"', "since [derived] uses it"),
        ('derived.date = "Sets + 1"', "gives numbers"),
        ('derived.kg_B = "kg_A * 2"', "twice"),
        ('where.gaer = "OTB"', 'Did you mean "gear"'),
        ('where.gear = "TBB"', "leaves no row; gear has OTB"),
        ('repeats = "twice"', 'use "add" or "once"'),
        ('[units]\ncatch_kg = "t"\nrepeats = "once"', "move repeats above [units]"),
        ("[columns]\nunknown = [-9]", "move unknown above [columns]"),
    ],
)
def test_a_wrong_rule_says_how_to_mend_it(desk, wrong, told):
    assert told in desk.load("logbook", "year,Sets,gear,kg_A\n2008,2,OTB,1\n", map=wrong, expect=2)


@pytest.mark.parametrize("years", ["", ",2015"], ids=["alone", "beside a year"])
def test_day_numbers_that_may_be_rs_are_not_guessed(desk, years):
    content = f"date,kg_A{years and ',yr'}\n16439,1{years}\n"
    assert 'day_numbers = "r"' in desk.load("logbook", content, expect=2)
    desk.load("logbook", content, map='day_numbers = "r"')
    assert desk.column("date") == [dt.date(2015, 1, 4)]


def test_excels_day_numbers_load_unasked_and_rs_reach_before_1997(desk):
    desk.load("logbook", "date,kg_A\n44957,1\n")
    desk.load("logbook", "date,year,kg_A\n16439,1945,1\n")
    assert "day_numbers" in desk.load("logbook", "date,kg_A\n7305,1\n", expect=2)
    desk.load("logbook", "date;kg_A\n7.305;1\n", map='day_numbers = "R"')
    assert desk.column("date") == [dt.date(2023, 1, 31), dt.date(1945, 1, 2), dt.date(1990, 1, 1)]


def test_sales_take_the_same_keys(desk):
    told = desk.load(
        "market",
        "date,port,species,boxes,price\n16439,A,COD,2,3\n16440,A,COD,-9,3\n16441,B,COD,5,3\n",
        map='unknown = [-9]\nday_numbers = "r"\nwhere.port = "A"\nderived.kg = "40 * boxes"',
    )
    assert desk.rows("date, kg", "pub.market_day") == [(dt.date(2015, 1, 4), 80)]
    assert "amounts-unknown" in desk.warnings()
    assert "Dates: 2015-01-04. Species: 1 (COD). Total: 80 kg." in told


def test_the_summary_gives_dates_vessels_species_and_total(desk):
    rows = "A,2008-01-25,1000,2,\nB,2009-03-01,,3,500\n"
    assert (
        "The file has 2 shots. Dates: 2008-01-25 to 2009-03-01. Vessels: 2. Species: 2 (COD, HAD). "
        "Total: 1,500 kg (1 of 3 catches not weighed) and 5 fish (1 of 3 catches not counted)."
    ) in desk.load("logbook", "vessel,date,kg_COD,n_COD,kg_HAD\n" + rows)
