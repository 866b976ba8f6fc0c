"""Every commission's Task I: its codes, and that versions of one catch are never added up."""

import random

import pytest

from catchgrid_etl.errors import InputError
from catchgrid_etl.load import Options, load_release, undo
from tests.loads.helpers import as_csv, task1
from tests.reader.helpers import zipped

WCPFC = "YY,GEAR_CODE,FLAG_CODE,FLEET_CODE,SP_CODE,SP_NAME,SP_MT\n"
CONVENTION = f"{WCPFC}2010,L,JP,DW,BET,x,100\n2010,L,KR,NA,BET,x,50\n2010,L,PF,NA,ALB,x,7\n"
OCEAN = f"{WCPFC}2010,L,JP,DW,BET,x,90\n2010,L,KR,NA,BET,x,40\n"
IOTC = "YEAR,FISHING_GROUND_CODE,FLEET_CODE,GEAR_CODE,SPECIES_CODE,FATE_TYPE_CODE,CATCH\n"
ATLAS = (
    "fishing_fleet,gear_type,time_start,time_end,geographic_identifier,species,measurement_type,"
    "measurement_unit,source_authority,measurement_value\n"
)


def atlas(*rows):
    """Each row is a commission, flag, gear and tonnes of 2010, and perhaps another end."""
    return ATLAS + as_csv(
        [flag, gear, "2010-01-01", end or "2010-12-31", "MED", "BET", "UNK", "t", source, tonnes]
        for source, flag, gear, tonnes, end in ((*row, None)[:5] for row in rows)
    )


BOTH = atlas(
    ("WCPFC", "JPN", "09.31", 80), ("WCPFC", "NEI", "01.1", 3), ("ICCAT", "JPN", "09.32", 5)
)


def totals(desk):
    return dict(desk.rows("SELECT source, sum(tonnes) FROM pub.task1 GROUP BY 1"))


def codes(desk):
    return [code for (code,) in desk.rows("SELECT code FROM pub.load_checks WHERE NOT passed")]


@pytest.mark.parametrize(
    ("name", "expected", "japan"),
    [
        ("IOTC-RC-SCI-1950-2024.csv.gz", {"IOTC": 64_338_724.1}, (2010, "BET", 4244.4)),
        ("XLS_WCPFC_2025-11-27.csv.gz", {"WCPFC": 107_565_146.4}, None),
        ("CatchByFlagGear1918-2024.csv.gz", {"IATTC": 39_589_241}, (2015, "%", 22_557)),
        ("CCSBT_Global_Catch.xlsx", {"CCSBT": 1_548_142.08}, (2000, "SBF", 6000)),
        (
            "global_nominal_catch_firms_level0.zip",
            {"ICCAT": 38_533_347, "IOTC": 67_426_755, "WCPFC": 96_338_372},
            None,
        ),
    ],
)
def test_the_published_files_give_their_totals(desk, reference_data, name, expected, japan):
    receipt = desk.load(reference_data / "other_commissions/task1" / name, "task1")
    assert {source: totals(desk)[source] for source in expected} == pytest.approx(expected, abs=0.5)
    assert receipt.rows_rejected == 0
    assert not any("Not in the code lists" in note for note in receipt.notes)
    if japan:
        query = "SELECT sum(tonnes) FROM pub.task1 WHERE (flag, gear, year) = ('JPN', 'LL', %s)"
        tonnes = desk.value(f"{query} AND species LIKE %s", *japan[:2])
        assert tonnes == pytest.approx(japan[2], abs=0.05)


def test_iccats_wide_file_is_loaded_without_its_total(desk, reference_data):
    receipt = desk.load(reference_data / "iccat/layouts/task1_wide.csv", "task1")
    assert (totals(desk), receipt.warnings) == ({"ICCAT": 2479}, [])


def test_a_wide_row_that_lacks_a_species_of_its_total_gets_a_warning(desk):
    header = "FLAG_CODE,GEAR_GROUP_CODE,YEAR,AREA_CODE,CATCH_UNIT_CODE,TOTAL,ALB,oTun\n"
    desk.load(f"{header}JPN,LL,2010,NE,KG,3000,1000,2000\nKOR,LL,2010,NE,T,90,,5\n", "task1")
    assert desk.rows("SELECT flag, species, tonnes FROM pub.task1 ORDER BY 3") == [
        ("JPN", "ALB", 1),
        ("JPN", "oTun", 2),
        ("KOR", "oTun", 5),
    ]
    assert codes(desk) == ["total-differs"]


@pytest.mark.parametrize(
    ("first", "second", "tonnes"), [(CONVENTION, OCEAN, 130), (OCEAN, CONVENTION, 157)]
)
def test_a_version_replaces_another_whole_and_can_be_undone(desk, first, second, tonnes):
    desk.load(first, "task1")
    before = totals(desk)
    receipt = desk.load(second, "task1")
    assert (totals(desk), codes(desk)) == ({"WCPFC": tonnes}, ["version-replaced"])
    undo(desk.connection, receipt.load_id)
    assert totals(desk) == before


def test_one_flags_revision_leaves_the_other_flags(desk):
    desk.load(CONVENTION, "task1")
    desk.load(f"{WCPFC}2010,L,KR,NA,BET,x,51\n", "task1")
    assert (totals(desk), codes(desk)) == ({"WCPFC": 158}, [])


def test_a_version_of_one_year_leaves_the_other_years(desk):
    desk.load(CONVENTION + "2011,L,JP,DW,BET,x,1000\n2012,L,JP,DW,BET,x,2000\n", "task1")
    desk.load(OCEAN, "task1")
    assert totals(desk) == {"WCPFC": 3130}


@pytest.mark.parametrize("second", [OCEAN, BOTH])
def test_a_version_cannot_be_appended(desk, second):
    desk.load(CONVENTION, "task1")
    with pytest.raises(InputError, match="--append would count it twice"):
        desk.load(second, "task1", mode="append")
    desk.load(f"{WCPFC}2010,L,JP,DW,BSH,x,3\n", "task1", mode="append")
    assert totals(desk) == {"WCPFC": 160}


def test_versions_in_one_archive_or_one_release_are_not_added(desk):
    with pytest.raises(InputError, match="one at a time"):
        desk.load(zipped({"a.csv": CONVENTION, "b.csv": OCEAN}), "task1", name="both.zip")
    paths = [desk.save(CONVENTION, "a.csv"), desk.save(OCEAN, "b.csv")]
    load_release(desk.connection, "task1", paths, Options(mode="replace-all"))
    assert totals(desk) == {"WCPFC": 130}


def test_each_commission_has_its_latest_version_whatever_is_loaded_and_undone(desk):
    files = [
        (CONVENTION, {"WCPFC": 157}),
        (BOTH, {"WCPFC": 83, "ICCAT": 5}),
        (task1({"flag": "CHN"}), {"ICCAT": 10}),
        (atlas(("WCPFC", "JPN", "09.31", 70), ("WCPFC", "NEI", "01.1", 1)), {"WCPFC": 71}),
    ]
    draw = random.Random(1)
    for _ in range(6):
        with desk.connection.transaction(force_rollback=True):
            order = draw.sample(files, len(files))
            loads = [(desk.load(text, "task1").load_id, holds) for text, holds in order]
            while loads:
                expected = {name: tonnes for _, holds in loads for name, tonnes in holds.items()}
                assert totals(desk) == expected
                undo(desk.connection, loads.pop(draw.randrange(len(loads)))[0])


def test_a_record_with_two_ends_counts_once(desk):
    record = ("ICCAT", "JPN", "09.32", 5)
    desk.load(atlas(record, (*record, "2010-01-12"), ("ICCAT", "JPN", "09.32", 6)), "task1")
    assert (totals(desk), codes(desk)) == ({"ICCAT": 11}, ["records-held-twice"])
    assert desk.rows("SELECT DISTINCT year, region FROM pub.task1") == [(2010, "mediterranean")]


def test_two_versions_pasted_into_one_table_get_a_warning(desk):
    desk.load(CONVENTION + OCEAN, "task1")
    assert codes(desk) == ["records-differ"]


def test_the_atlass_monthly_tables_are_refused(desk):
    with pytest.raises(InputError, match="annual catch starts on 1 January"):
        desk.load(BOTH.replace("2010-01-01", "2010-02-01"), "task1")


def test_rows_of_totals_are_skipped(desk):
    sums = "2010,L,Total,,BET,x,150\n2010 Total,,,,,,157\n2010,ALL,JP,DW,BET,x,100\n"
    receipt = desk.load(CONVENTION + sums, "task1")
    assert (totals(desk), receipt.rows_rejected) == ({"WCPFC": 157}, 0)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"{WCPFC}2010,S,TW,OS,SKJ,x,1\n", ("TAI", "PS", "C")),
        (f"{WCPFC}2010,R,ES,NA,SKJ,x,1\n", ("EU-ESP", "OT", "C")),
        (f"{IOTC}2010,IRWESIO,EUREU,LLCO,YFT,RETAINED,1\n", ("EU-FRA", "HL", "L")),
        (f"{IOTC}2010,IRWESIO,TWN,FLL,YFT,DISCARDED,1\n", ("TAI", "LL", "DD")),
        (
            "AñoYear,BanderaFlag,ArteGear,EspeciesSpecies,t\n2010,EU (ESP),LP,YFT,1\n",
            ("EU-ESP", "BB", "C"),
        ),
        (
            "AnoYear,BanderaFlag,ArteGear,EspeciesSpecies,t\n2010,FRA (PYF),LTL,YFT,1\n",
            ("PYF", "TR", "C"),
        ),
        ("Calendar_Year,Flag_Code,Gear,Catch_mt\n2010,??,Pole and Line,1\n", ("UNCL", "BB", "C")),
        (atlas(("IOTC", "EUESP", "9.32", 1)), ("EU-ESP", "LL", "C")),
        (atlas(("IOTC", "LKA", "09.5", 1)), ("LKA", "HL", "C")),
        (atlas(("ICCAT", "UKBMU", "09.5", 1)), ("UK-BMU", "TR", "C")),
    ],
)
def test_codes_become_those_of_task2(desk, text, expected):
    desk.load(text, "task1")
    assert desk.rows("SELECT flag, gear, catch_type FROM pub.task1") == [expected]


def test_rows_whose_id_is_blank_are_checked_for_repeats(desk):
    header, row = (line.split(",") for line in task1({}).splitlines())
    desk.load(as_csv([[*header, "STRATA_ID"], [*row, ""], [*row, ""], [*row, 7]]), "task1")
    assert desk.rows("SELECT code, rows FROM pub.load_checks") == [("duplicate-rows", 1)]


def test_one_half_of_the_indian_ocean_does_not_replace_the_other_in_silence(desk):
    desk.load(f"{IOTC}2010,IRWESIO,JPN,LL,BET,RETAINED,70\n", "task1")
    desk.load(f"{IOTC}2010,IREASIO,JPN,LL,BET,RETAINED,70\n", "task1")
    assert codes(desk) == ["areas-lost"]
