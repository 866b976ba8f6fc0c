"""Task II as IATTC, IOTC, WCPFC and CCSBT publish it: in pairs of tables, areas and archives."""

import pandas as pd
import pytest

from catchgrid_etl.errors import InputError
from catchgrid_etl.load import Options, load_release, undo
from tests.reader.helpers import zipped

IATTC = "Year,Month,Flag,LatC5,LonC5,Hooks,BETn,BETmt\n"
# Korea counted 7 fish, weighed 0.5 t of others, and both counted and weighed 20 more at 0.9 t.
WEIGHTS = f"{IATTC}2000,1,KOR,2.5,-102.5,1000,7,1.4\n2000,1,JPN,2.5,-102.5,500,3,0\n"
NUMBERS = f"{IATTC}2000,1,KOR,2.5,-102.5,1000,27,0.5\n2000,1,JPN,2.5,-102.5,500,3,0\n"
MERGED = [(500, None), (900, 20), (None, 3), (None, 7)]
IOTC = "Fleet,Gear,Year,MonthStart,MonthEnd,iGrid,Grid,Effort,EffortUnits,YFT-MT\n"


def catches(desk):
    return desk.rows("SELECT kg, number FROM pub.task2_catch ORDER BY 1, 2")


@pytest.mark.parametrize("tables", [(WEIGHTS, NUMBERS), (NUMBERS, WEIGHTS)])
@pytest.mark.parametrize("way", ["archive", "in turn", "again", "release"])
def test_iattcs_two_tables_are_one_set_of_strata(desk, tables, way):
    paths = [desk.save(text, f"{number}.csv") for number, text in enumerate(tables)]
    if way == "archive":
        receipts = [desk.load(zipped(dict(zip("ab", tables, strict=True))), name="both.zip")]
    elif way == "release":
        receipts = load_release(desk.connection, "task2", paths, Options(mode="replace-all"))
    else:
        receipts = [desk.load(path) for path in (paths * 2 if way == "again" else paths)]
    assert (desk.effort(), catches(desk)) == (1500, MERGED)
    assert not any(receipt.warnings for receipt in receipts)


def test_one_iattc_table_gives_no_mean_weight(desk):
    desk.load(WEIGHTS)
    alone = [(1400, None), (None, 3), (None, 7)]
    assert catches(desk) == alone
    with pytest.raises(InputError, match="--append would count them twice"):
        desk.load(NUMBERS, mode="append")
    undo(desk.connection, desk.load(NUMBERS).load_id)
    assert catches(desk) == alone


@pytest.mark.parametrize(("old", "new"), [("7,1.4", "7,1.6"), ("1000,7,1.4", "1100,27,0.5")])
def test_a_revised_iattc_table_is_not_taken_for_the_twin(desk, old, new):
    revised = WEIGHTS.replace(old, new)
    with pytest.raises(InputError, match="not the weights and numbers of the same strata"):
        desk.load(zipped({"a.csv": WEIGHTS, "b.csv": revised}), name="both.zip")
    desk.load(WEIGHTS)
    desk.load(revised)
    assert not any(kg and number for kg, number in catches(desk))


def test_a_year_in_which_iattcs_tables_differ_is_warned_of(desk):
    def with_2001(table):
        return table + table.split("\n", 1)[1].replace("2000,", "2001,")

    desk.load(with_2001(WEIGHTS))
    weights_gone = desk.load(with_2001(NUMBERS).replace(",1000,", ",1100,", 1))
    assert ["in KOR 2000." in text for text in weights_gone.warnings] == [True]


def test_iattcs_archive_gives_its_hooks_once_and_the_true_mean_weight(desk, reference_data):
    desk.load(reference_data / "other_commissions/PublicLLTunaBillfish.zip")
    assert desk.effort() == 10_008_475_478
    pairs = "FROM pub.task2_catch WHERE species = 'BET' AND kg > 0 AND number > 0"
    assert desk.value(f"SELECT sum(kg) / sum(number) {pairs}") == pytest.approx(45.0, abs=0.05)


@pytest.mark.parametrize(
    ("name", "effort", "tonnes", "whole_2015"),
    [
        ("PublicLPTuna.zip", 22_546, 137_769.08, None),
        ("WCPFC_L_PUBLIC_BY_YY_FLAG_1.zip", 24_232_176_686, None, 930.4e6),
        ("WCPFC_S_PUBLIC_BY_YY_FLAG.zip", 1_609_995.64, None, 56_154),
        ("WCPFC_G_PUBLIC_BY_YR_MON_2.zip", 220_580, None, None),
        ("CEData_Surface.xlsx", 228_875.48, 192_243.665, None),
        ("IOTC-2019-DATASETS-CECoastal.csv.gz", None, 4_516_316.66, None),
    ],
)
def test_the_published_files_give_their_totals(
    desk, reference_data, name, effort, tonnes, whole_2015
):
    assert desk.load(reference_data / "other_commissions" / name).rows_rejected == 0
    assert effort is None or desk.effort() == pytest.approx(effort, abs=0.01)
    weighed = desk.value("SELECT sum(kg) / 1000 FROM pub.task2_catch")
    assert tonnes is None or weighed == pytest.approx(tonnes, abs=0.01)
    whole = desk.value("SELECT sum(whole_effort) FROM pub.task2_coverage WHERE year = 2015")
    assert (whole or 0) == pytest.approx(whole_2015 or 0, rel=1e-4)
    if whole:
        published = "SELECT gear, effort_unit, sum(published_effort) FROM pub.task2_coverage"
        ((gear, unit, total),) = desk.rows(f"{published} GROUP BY 1, 2")
        assert set(desk.strata("gear, effort_unit")) == {(gear, unit)}
        assert total == pytest.approx(effort, rel=1e-6)


def test_every_sample_of_a_layout_loads_whole(desk, reference_data):
    for path in (reference_data / "other_commissions/layouts").iterdir():
        receipt = desk.load(path, dataset=path.stem)
        assert (receipt.rows_read, receipt.rows_rejected) == (10, 0)


def test_a_coverage_table_of_days_alone_needs_its_gear(desk):
    table = "yy,days_reported,days_all\n2010,,8\n"
    with pytest.raises(InputError, match="give --gear"):
        desk.load(table)
    with pytest.raises(InputError, match="every row needs the whole effort"):
        desk.load(table.replace("8", "n/a"), gear="ps")
    desk.load(table, gear="ps")
    desk.load(table.replace(",8", "3,9"), name="WCPFC_S_PUBLIC_coverage.csv")
    assert desk.rows("SELECT gear, published_effort, whole_effort FROM pub.task2_coverage") == [
        ("PS", 3, 9)
    ]


def test_a_commissions_file_for_one_gear_is_no_new_release_of_its_others(desk):
    desk.load("YY,flag_id,LAT5,LON5,HHOOKS,ALB_C\n2010,JP,30N,150E,1,3\n")
    assert not desk.load("YY,flag_id,LAT5,LON5,DAYS,SKJ_C\n2010,JP,30N,150E,1,3\n").warnings


def test_iotcs_irregular_areas_are_not_their_stand_in_squares(desk):
    rows = ("OMAN   ,2120060", "NOWHERE,6105080", "6105080,6105080", ",5100051")
    receipt = desk.load(IOTC + "".join(f"OMN,GILL,2000,1,1,{row},5,BOATS,1\n" for row in rows))
    masirah, karachi = "ST_Point(59, 20.5, 4326)", "ST_Point(66.5, 24.5, 4326)"
    assert desk.strata(f"area, ST_Covers(geom, {masirah}), ST_Covers(geom, {karachi})")[:2] == [
        ("OMAN", True, False),
        ("NOWHERE", None, None),
    ]
    assert desk.strata("area, lon")[2:] == [(None, 82.5), (None, 51.5)]
    assert len(receipt.warnings) == 1


def test_iotcs_gears_group_as_its_reference_does(desk, reference_data):
    path = reference_data / "other_commissions/IOTC-CE-Reference_1950-2021.xlsx"
    theirs = pd.read_excel(path, "CodeGear", engine="calamine")
    rows = [f"LKA,{code},2000,1,1,,6105080,5,TRIPS,1\n" for code in theirs.CECode]
    desk.load(IOTC + "".join(rows))
    groups = {"Baitboat": "BB", "Gillnet": "GN", "Line": "HL", "Longline": "LL", "Other": "OT"}
    expected = theirs.LargeGroup.map(groups | {"Purse Seine": "PS"})
    assert [gear for (gear,) in desk.strata("gear")] == list(expected)


def test_flags_have_the_names_of_iccats_effort_file(desk, reference_data):
    theirs = pd.read_csv(reference_data / "iccat/effdis_official_2000_2022.csv.gz").FlagName
    names = desk.rows(
        "SELECT name, iccat_name FROM unnest(%s::text[]) AS name "
        "LEFT JOIN pub.flag_names ON flag = ref.flag_code(name)",
        list(theirs.unique()),
    )
    assert [ours for _, ours in names] == [name for name, _ in names]
    assert desk.value("SELECT count(*) - count(DISTINCT flag) FROM pub.flag_names") == 0
