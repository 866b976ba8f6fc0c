"""The commissions' layouts of which no whole file is at hand, with made-up rows."""

import os
from dataclasses import replace

import pytest

from catchgrid_etl.commissions import other_layouts
from catchgrid_etl.errors import InputError
from tests.loads.helpers import IOTC_CATCH, IOTC_EFFORT
from tests.reader.helpers import zipped

IATTC_TUNA = "Year,Month,Flag,LatC1,LonC1,NumSets,SKJ,YFT\n2001,3,ESP,2.5,-100.5,4,0,1.5\n"


def test_ccsbt_surface(desk):
    desk.load(
        "YEAR,MONTH,COUNTRY_CODE,GEAR_CODE,CCSBT_STATISTICAL_AREA,LATITUDE,LONGITUDE,"
        "NUMBER_OF_HOURS_SEARCHED,WEIGHT_(Kg)_OF_SBT_RETAINED\n1990,2,AU,PS,3.0,-33,131,6,4200\n"
    )
    assert desk.strata("source, flag, gear, area, lon, lat, effort, effort_unit") == [
        ("CCSBT", "AUS", "PS", "3", 131.5, -33.5, 6, "searching_hours")
    ]
    assert desk.catches() == [("SBF", "UNK", 4200, None)]


def test_iotc_surface_by_school_type(desk):
    desk.load(
        "Fleet,Gear,Year,MonthStart,MonthEnd,Grid,Effort,EffortUnits,CatchUnits,YFT-FS,YFT-LS\n"
        "EUFRA ,PS ,2005,1,3,5104052,12.5,FHOURS,MT,2,0.5\nLKA,GILL,2005,1,12,F57,3,TRIPS,MT,,\n"
    )
    assert desk.strata("flag, gear, month, lon, lat, effort_unit") == [
        ("EU-FRA", "PS", None, 52.5, 4.5, "fishing_hours"),
        ("LKA", "GN", None, None, None, "trips"),
    ]
    assert desk.catches() == [("YFT", "FS", 2000, None), ("YFT", "LS", 500, None)]


def test_iotcs_files_for_two_longline_gears_do_not_replace_each_other(desk):
    text = "Fleet,Gear,Year,MonthStart,MonthEnd,Grid,Effort,EffortUnits,YFT-NO\n"
    for gear in ("LL", "FLL"):
        desk.load(f"{text}TWN,{gear},2005,1,1,6100060,100,HOOKS,1\n")
    assert desk.strata("flag, gear, gear_code") == [("TAI", "LL", "LL"), ("TAI", "LL", "FLL")]


def test_iotcs_effort_and_catch_tables_are_joined_by_cell(desk):
    receipt = desk.load(zipped({"EF.csv": IOTC_EFFORT, "CA.csv": IOTC_CATCH}), name="ce.zip")
    assert sorted(
        desk.strata("month, effort, effort_unit, effort2, effort2_unit, catch_basis")
    ) == [
        (4, 40, "fishing_hours", 5, "sets", "kg"),
        (5, 12, "fishing_hours", None, None, "none"),
        (6, None, None, None, None, "kg"),
    ]
    assert sorted(desk.catches()) == [
        ("SKJ", "LS", 1000, None),
        ("SKJ", "LS", 31_000, None),
        ("YFT", "FS", 20_500, None),
    ]
    steps = desk.rows("SELECT removed, remaining FROM pub.screening ORDER BY step")
    assert (receipt.rows_read, steps) == (8, [(0, 8), (0, 8), (1, 7), (4, 3)])


def test_iotcs_effort_table_alone_does_not_say_that_nothing_was_caught(desk):
    receipt = desk.load(IOTC_EFFORT)
    assert desk.strata("effort, catch_basis") == [(40, "withheld"), (12, "withheld")]
    assert "has no catch" in receipt.warnings[0]


@pytest.mark.parametrize(
    ("name", "options", "gear", "warned"),
    [
        ("PublicLPTunaFlag.csv", {}, "BB", False),
        ("PublicPSTunaFlag.csv", {}, "PS", False),
        ("tuna.csv", {}, "PS", True),
        ("tuna.csv", {"gear": "BB"}, "BB", False),
    ],
)
def test_iattcs_seine_and_pole_files_share_a_header(desk, name, options, gear, warned):
    receipt = desk.load(IATTC_TUNA, name=name, **options)
    assert desk.strata("flag, gear, effort, effort_unit") == [("EU-ESP", gear, 4, "sets")]
    assert desk.catches() == [("YFT", "UNK", 1500, None)]
    assert bool(receipt.warnings) == warned


def test_iattc_counts_billfish_and_weighs_tuna_under_like_headers(desk):
    desk.load(IATTC_TUNA.replace("SKJ,YFT", "BLM,BUM").replace("1.5", "2"))
    assert desk.catches() == [("BUM", "UNK", None, 2)]


def test_a_file_by_flag_beside_one_for_all_flags_gets_a_warning(desk):
    desk.load(IATTC_TUNA, gear="PS")
    receipt = desk.load(IATTC_TUNA.replace("Flag", "SetType").replace("ESP", "OBJ"))
    assert desk.catches()[1] == ("YFT", "LS", 1500, None)
    assert "both by flag and for all flags together (PS 2001)" in receipt.warnings[0]


def test_wcpfc_seine_has_days_and_sets(desk):
    desk.load(
        "YY,MM,LAT5,LON5,DAYS,SETS_UNA,SETS_DFAD,SKJ_C_UNA,SKJ_C_DFAD\n"
        "2010,1,05S,180W,9.5,2,3,10,20.25\n2010,1,05S,175E,0,0,0,0,0\n"
    )
    assert desk.strata("flag, gear, lon, effort, effort2, catch_basis") == [
        ("ALL", "PS", -177.5, 9.5, 5, "kg"),
        ("ALL", "PS", 177.5, None, None, "withheld"),
    ]
    assert desk.catches() == [("SKJ", "DFAD", 20_250, None), ("SKJ", "FS", 10_000, None)]


@pytest.mark.parametrize(
    ("columns", "gear", "effort"),
    [("DAYS,SKJ_C", "BB", 1.1), ("DAYS,ALB_C", "GN", 1.1), ("HHOOKS,ALB_C", "LL", 110)],
)
def test_wcpfcs_gear_shows_in_its_columns(desk, columns, gear, effort):
    desk.load(f"YY,QTR,flag_id,LAT5,LON5,{columns}\n2010,2,JP,30N,150E,1.1,3\n")
    assert desk.strata("flag, gear, starts_on::text, effort") == [
        ("JPN", gear, "2010-04-01", effort)
    ]


def test_an_option_may_not_contradict_a_column(desk):
    with pytest.raises(InputError, match="has a column for the flag; leave out --flag"):
        desk.load(IATTC_TUNA, flag="MEX")


def test_an_access_file_takes_its_flags_from_the_second_table(desk, monkeypatch):
    """Nothing free writes Access files, so two scripts stand in for mdbtools."""
    desk.save(
        "StrataID,DSetID,FleetID,GearGrpCode,YearC,TimePeriodID,SquareTypeCode,QuadID,Lat,Lon,"
        "Eff1,Eff1Type,DSetTypeID,CatchUnit,BET\n"
        '1,7,"012JP00","LL",1990,1,"5x5",4,10,40,5e+03,"NO.HOOKS","nw","kg",800\n'
        '2,7,"012JP00","LL",1990,1,"5x5",4,10,40,5e+03,"NO.HOOKS","nw","nr",20\n',
        "t2ce",
    )
    desk.save('FleetID,FleetCode,FlagCode,FlagName\n"012JP00","JPN","JPN","Japan"\n', "Flags")
    export = f'for table; do :; done; cat "{desk.folder}/$table"'
    for name, script in (("mdb-tables", "echo Flags; echo t2ce"), ("mdb-export", export)):
        desk.save(f"#!/bin/sh\n{script}\n", name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{desk.folder}{os.pathsep}{os.environ['PATH']}")
    desk.load(b"\0\1\0\0Standard Jet DB".ljust(4096, b"\0"), name="t2ce.mdb")
    assert desk.strata("flag, effort") == [("JPN", 5000)]
    assert desk.catches() == [("BET", "UNK", 800, 20)]


@pytest.mark.parametrize("lacking", ["catch_unit", "effort_unit", "place"])
def test_a_layout_that_would_lose_or_misplace_its_amounts_cannot_be_declared(lacking):
    whole = other_layouts.CCSBT[0]
    constants = {name: value for name, value in whole.constants.items() if name != lacking}
    with pytest.raises(ValueError, match=lacking):
        replace(whole, constants=constants, place="" if lacking == "place" else whole.place)
