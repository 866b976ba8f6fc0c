"""The real files of CCSBT, IOTC, IATTC and WCPFC, against their own totals."""

import pandas as pd
import pytest

from tests.loads.helpers import Desk

FILES = (
    "ccsbt_longline.xlsx",
    "iotc_japan_longline.csv.gz",
    "iotc_layout.csv",
    "iattc_longline_2015.csv.gz",
    "wcpfc_longline_2015.csv.gz",
)


@pytest.fixture(scope="module")
def loaded(module_database, reference_data):
    desk = Desk(module_database, reference_data / "other_commissions")
    for name in FILES:
        receipt = desk.load(desk.folder / name)
        assert (receipt.rows_rejected, receipt.slices_replaced) == (0, 0)
    return desk


@pytest.mark.parametrize(
    ("name", "hooks", "factor", "numbers", "tonnes"),
    [
        (FILES[0], "NUMBER\nOF\nHOOKS", 1, "RETAINED$", "^$"),
        (FILES[1], "Effort", 1, "-NO$", "-MT$"),
        (FILES[2], "Effort", 1, r"\.NO$", r"\.MT$"),
        (FILES[3], "Hooks", 1, "^[A-Z]{3}n$", "mt$"),
        (FILES[4], "HHOOKS", 100, "_N$", "_C$"),
    ],
)
def test_totals_are_the_files_own(loaded, name, hooks, factor, numbers, tonnes):
    path = loaded.folder / name
    filed = pd.read_excel(path, engine="calamine") if "xlsx" in name else pd.read_csv(path)
    strata = "pub.task2 WHERE load_id = (SELECT id FROM pub.loads WHERE file = %s)"
    ((rows, effort, units),) = loaded.rows(
        f"SELECT count(*), sum(effort), array_agg(DISTINCT effort_unit) FROM {strata}", name
    )
    assert (rows, units) == (len(filed), ["hooks"])
    assert effort == pytest.approx(filed[hooks].sum() * factor, rel=1e-12)
    (catch,) = loaded.rows(
        "SELECT sum(number), coalesce(sum(kg), 0) / 1000 FROM pub.task2_catch "
        f"WHERE stratum_id IN (SELECT id FROM {strata})",
        name,
    )
    theirs = [filed.filter(regex=columns).sum().sum() for columns in (numbers, tonnes)]
    assert list(catch) == pytest.approx(theirs, rel=1e-9)


def test_iotcs_japan_leaves_ccsbts_japan_alone(loaded):
    japan = "flag = 'JPN' AND gear = 'LL' AND year = 2000"
    hooks = dict(loaded.rows(f"SELECT source, sum(effort) FROM pub.task2 WHERE {japan} GROUP BY 1"))
    assert hooks.keys() == {"CCSBT", "IOTC"}
    assert hooks["CCSBT"] == 82_376_445
    fish = f"SELECT sum(number) FROM clean.task2_catch WHERE {japan} AND source = 'CCSBT'"
    assert loaded.value(fish) == 112_124


def test_ccsbt_cells_lie_in_their_stated_areas(loaded, reference_data):
    areas = pd.read_csv(reference_data / "geography/ccsbt_areas.csv", dtype=str)
    ((tested, outside),) = loaded.rows(
        "SELECT sum(n), coalesce(sum(n) FILTER (WHERE NOT ST_Covers(ST_GeomFromText(wkt, 4326), "
        "ST_Point(lon, lat, 4326))), 0) "
        "FROM (SELECT area, lon, lat, count(*) AS n FROM pub.task2 WHERE source = 'CCSBT' "
        "GROUP BY 1, 2, 3) AS cells "
        "JOIN unnest(%s::text[], %s::text[]) AS a (area, wkt) USING (area)",
        list(areas.Area),
        list(areas.wkt),
    )
    assert tested > 35_000
    assert outside == 0


def test_ccsbt_rows_without_an_area_or_a_position_still_count(loaded):
    """418 rows say NH, for the northern hemisphere, and one says nothing."""
    assert loaded.rows(
        "SELECT count(*) - count(nullif(area, 'NH')), count(*) - count(geom) FROM pub.task2 "
        "WHERE source = 'CCSBT'"
    ) == [(419, 5)]


def test_wcpfc_cells_agree_with_its_grid_codes_across_the_date_line(loaded):
    codes = pd.read_csv(loaded.folder / FILES[4], dtype=str).cwp_grid
    ours = loaded.rows("SELECT lon, lat FROM pub.task2 WHERE source = 'WCPFC' ORDER BY line")
    east, north = codes.str[1].isin(["1", "2"]), codes.str[1].isin(["1", "4"])
    lat = (codes.str[2:4].astype(int) + 2.5) * (2 * north - 1)
    lon = (codes.str[6:9].astype(int) + 2.5) * (2 * east - 1)
    assert ours == list(zip(lon, lat, strict=True))
    assert {177.5, -177.5} <= set(lon)


def test_wcpfc_blanked_rows_are_withheld_and_not_zero(loaded):
    blanked = (pd.read_csv(loaded.folder / FILES[4]).loc[:, "HHOOKS":] == 0).all(axis=1).sum()
    assert loaded.rows(
        "SELECT count(*), count(effort) FROM pub.task2 WHERE catch_basis = 'withheld'"
    ) == [(blanked, 0)]


@pytest.mark.parametrize(("source", "ocean"), [("IOTC", "indian"), ("IATTC", "pacific")])
def test_effort_falls_in_the_commissions_ocean(loaded, source, ocean):
    query = "SELECT sum(effort) FILTER (WHERE ocean = %s) / sum(effort) FROM pub.task2"
    assert loaded.value(query + " WHERE source = %s", ocean, source) > 0.95
