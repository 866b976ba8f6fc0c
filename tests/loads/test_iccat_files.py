"""ICCAT's real files, against published totals and against sums taken with pandas."""

import pandas as pd
import pytest

from tests.loads.helpers import Desk, as_csv, task2

FILES = {
    "default": ("task2", "task2_2024.csv.gz"),
    "task1": ("task1", "task1_2024.csv.gz"),
    "workbook": ("task1", "task1_2010.xlsx"),
    "long": ("task2", "task2_2015_china_long.csv.gz"),
    "access": ("task2", "layouts/t2ce_noSchool.csv"),
    "columns": ("task2", "layouts/t2ce_bySchool.csv"),
    "rows": ("task2", "layouts/t2ce_ETRO-PS1991-2024_bySchool_v1.xlsx"),
}


@pytest.fixture(scope="module")
def iccat(reference_data):
    return reference_data / "iccat"


@pytest.fixture(scope="module")
def loaded(module_database, iccat):
    desk = Desk(module_database, iccat)
    for dataset, (kind, name) in FILES.items():
        receipt = desk.load(iccat / name, kind, dataset=dataset)
        assert (receipt.rows_rejected, receipt.warnings) == (0, [])
    return desk


@pytest.fixture(scope="module")
def export(iccat):
    return pd.read_csv(iccat / "task2_2024.csv.gz", dtype={"CWP_GRID_CODE": str})


def effort(desk, flag, year, unit, dataset="default"):
    query = "SELECT sum(effort) FROM pub.task2 WHERE (flag, year, effort_unit, dataset) = "
    return desk.value(query + "(%s, %s, %s, %s)", flag, year, unit, dataset)


@pytest.mark.parametrize(
    ("flag", "year", "unit", "right"),
    [
        pytest.param("CHN", 2008, "hooks", 18_320_532, id="weights and numbers"),
        pytest.param("TAI", 1990, "hooks", 97_861_197, id="weights and numbers, quarters"),
        pytest.param("CUW", 2010, "fishing_hours", 9285.4, id="repeated by school"),
        pytest.param("CUW", 2014, "fishing_hours", 9999.5, id="several pairs in a cell"),
        pytest.param("CUW", 1997, "fishing_hours", 8886.3, id="hours split by school"),
        pytest.param("CUW", 2018, "sets", 1501, id="sets split by school"),
        pytest.param("TAI", 2010, "hooks", 68_636_554, id="plain"),
    ],
)
def test_reported_effort(loaded, flag, year, unit, right):
    assert effort(loaded, flag, year, unit) == pytest.approx(right, abs=1e-6)


def test_without_school_types_each_of_iccats_strata_counts_once(loaded, export):
    """The loader never pairs rows by STRATA_ID, which the Access layout does not share."""
    by_school = export.DATASET_ID[export.FISHING_MODE_CODE != "UNK"]
    strata = export[~export.DATASET_ID.isin(by_school)].drop_duplicates("STRATA_ID")
    theirs = strata.groupby("DATASET_ID").PRIMARY_EFFORT.sum().to_dict()
    query = "SELECT series::integer, coalesce(sum(effort), 0) FROM pub.task2 WHERE dataset = %s"
    ours = dict(loaded.rows(query + " GROUP BY 1", "default"))
    assert {series: ours[series] for series in theirs} == pytest.approx(theirs)


def test_no_catch_is_lost_in_merging(loaded, export):
    ours = loaded.rows(
        "SELECT species, coalesce(sum(kg), 0), coalesce(sum(number), 0) FROM clean.task2_catch "
        "WHERE dataset = 'default' GROUP BY 1"
    )
    sums = export.groupby("CATCH_UNIT_CODE")[list(export.loc[:, "BFT":])].sum()
    assert {species for species, *_ in ours} == set(sums.columns[sums.sum() > 0])
    for species, *amounts in ours:
        assert amounts == pytest.approx([sums[species]["KG"], sums[species]["NO"]])


def test_cells_agree_with_the_exports_grid_codes(loaded, export):
    ours = loaded.rows(
        "SELECT line - 2, lon, lat, width_deg FROM pub.task2 WHERE dataset = 'default' "
        "AND width_deg IN (1, 5) AND width_deg = height_deg"
    )
    row, lon, lat, size = map(pd.Series, zip(*ours, strict=True))
    quadrant = (lon > 0) * (1 + (lat < 0)) + (lon < 0) * (4 - (lat < 0))
    corner = (lat.abs() - size / 2) * 1000 + lon.abs() - size / 2
    code = (5 + (size == 5)) * 1_000_000 + quadrant * 100_000 + corner
    assert len(code) > 130_000
    assert (export.CWP_GRID_CODE[row].astype(float).to_numpy() == code).all()


def test_screening_accounts_for_every_row(loaded):
    steps = loaded.rows(
        "SELECT removed, remaining FROM pub.screening WHERE dataset = 'default' ORDER BY step"
    )
    strata = loaded.value("SELECT count(*) FROM pub.task2 WHERE dataset = 'default'")
    assert (steps[0][1], steps[-1][1]) == (167_805, strata)
    assert sum(removed for removed, _ in steps) == 167_805 - strata


def test_searches_that_caught_nothing_keep_their_effort(loaded):
    share = loaded.value(
        "SELECT sum(effort) FILTER (WHERE catch_basis = 'none') / sum(effort) FROM pub.task2 "
        "WHERE (flag, effort_unit) = ('CUW', 'fishing_hours')"
    )
    assert 0.1 < share < 0.4


def test_long_layout_counts_effort_once_for_nine_species(loaded):
    assert effort(loaded, "CHN", 2008, "hooks", "long") == 18_320_532
    assert effort(loaded, "CHN", 2010, "hooks", "long") == pytest.approx(15.08e6, abs=5000)


def test_access_layout_pairs_rows_with_different_ids(loaded):
    assert loaded.rows(
        "SELECT flag, effort, effort_unit, month, lon, lat, species, kg, number FROM pub.task2 "
        "JOIN pub.task2_catch USING (stratum_id) WHERE dataset = 'access' AND line = 2"
    ) == [("EU-ESP", 4, "traps", None, -5.5, 36.5, "BFT", 6_725_000, 52_928)]


def test_by_school_layouts_match_their_own_totals(loaded, iccat):
    query = "SELECT sum(kg) FROM clean.task2_catch WHERE (dataset, school) = (%s, %s)"
    columns = pd.read_csv(iccat / FILES["columns"][1])
    rows = pd.read_excel(iccat / FILES["rows"][1], "Data", engine="calamine")
    assert loaded.value(query, "columns", "LS") == columns.TOTALfd.sum()
    assert (loaded.value(query, "columns", "FS") or 0) == columns.TOTALfs.sum()
    assert loaded.value(query, "rows", "LS") == rows.TOTAL.sum()
    hours = effort(loaded, "EU-ESP", 1991, "fishing_hours", "columns")
    assert hours == pytest.approx(columns.Eff1.sum())


def test_task1_totals_by_flag_and_live_discards(loaded, iccat):
    filed = pd.read_csv(iccat / "task1_2024.csv.gz", keep_default_na=False)
    query = "SELECT flag, sum(tonnes) FROM pub.task1 WHERE dataset = 'task1' {} GROUP BY 1"
    removals = filed[filed.CATCH_TYPE_CODE != "DL"]
    for test, rows in (("", filed), ("AND is_removal", removals)):
        theirs = rows.groupby("FLAG_CODE").CATCH.sum().to_dict()
        assert dict(loaded.rows(query.format(test))) == pytest.approx(theirs)


def test_workbook_flags_are_todays(loaded):
    query = "SELECT DISTINCT flag FROM pub.task1 WHERE dataset = %s"
    gone = set(loaded.rows(query, "workbook")) - set(loaded.rows(query, "task1"))
    assert gone == {("NEI-UKOT",)}
    china = (
        "SELECT sum(tonnes) FROM pub.task1 WHERE (dataset, flag, year) = ('workbook', 'CHN', 2010)"
    )
    assert round(loaded.value(china)) == 77


def test_iccats_flag_names_give_its_codes(desk, iccat):
    flags = pd.read_csv(iccat / "codes/REF_FLAGS.csv", keep_default_na=False)
    header = ["Species", "YearC", "Flag", "GearGrp", "Stock", "Qty_t"]
    rows = [["BET", 2000, name, "LL", "ATL", 1] for name in flags.NAME_EN]
    desk.load(as_csv([header, *rows]), "task1", dataset="names")
    ours = desk.rows("SELECT flag FROM pub.task1 WHERE dataset = 'names' ORDER BY line")
    assert [flag for (flag,) in ours] == list(flags.CODE)


def test_iccats_gear_codes_give_its_groups(desk, iccat):
    gears = pd.read_csv(iccat / "codes/REF_GEARS.csv")
    text = task2(*({"gear": code} for code in gears.CODE))
    desk.load(text.replace("GEAR_GROUP_CODE", "GEAR_CODE"), dataset="gears")
    ours = desk.rows("SELECT gear_code, gear FROM pub.task2 WHERE dataset = 'gears'")
    assert dict(ours) == dict(zip(gears.CODE, gears.GEAR_GROUP_CODE, strict=True))


def test_iccats_effort_units_are_all_known(desk, iccat):
    units = pd.read_csv(iccat / "codes/REF_EFFORT_TYPES.csv").CODE
    receipt = desk.load(task2(*({"effort_unit": unit} for unit in units)), dataset="units")
    assert receipt.notes == []
