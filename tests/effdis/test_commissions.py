"""Raising the effort of the commissions other than ICCAT, from files in their own layouts."""

import pandas as pd
import pytest

from tests.effdis.helpers import prepared, stratum
from tests.reader.helpers import zipped

WCPFC_TASK1 = "YY,GEAR_CODE,FLAG_CODE,SP_CODE,SP_MT\n"
# Either side of the date line, and where IATTC's waters overlap.
CELLS = ("00N,170E", "00N,175E", "00N,180W", "10S,145W")
IOTC_TASK2 = "Fleet,Gear,Year,MonthStart,MonthEnd,iGrid,Grid,Effort,EffortUnits,YFT-MT\n"
IOTC_TASK1 = "YEAR,FISHING_GROUND_CODE,FLEET_CODE,GEAR_CODE,SPECIES_CODE,CATCH\n"


def by_flag(flag="JP", year=2010):
    """40,000 hooks and 20 t of black marlin, which is none of ICCAT's species."""
    return "YY,flag_code,LAT5,LON5,HHOOKS,BLM_C\n" + "".join(
        f"{year},{flag},{cell},100,5\n" for cell in CELLS
    )


def all_flags():
    """60,000 hooks and 30 t."""
    rows = [f"2010,{month},{cell},50,2.5\n" for cell in CELLS for month in (1, 2, 3)]
    return "YY,MM,LAT5,LON5,HHOOKS,BLM_C\n" + "".join(rows)


def gillnets(flag, area, unit):
    """120 units of effort and 24 t."""
    return "".join(f"{flag},GILL,2010,{m},{m},{area},2120060,10,{unit},2\n" for m in range(1, 13))


class Commission:
    """Files loaded into a dataset of their own, and the analysis of the same name."""

    def __init__(self, cli, query, folder):
        self.cli, self.query, self.folder, self.name = cli, query, folder, folder.name

    def load(self, kind, content):
        path = self.folder / "data"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return self.load_file(kind, path)

    def load_file(self, kind, path):
        self.cli("load", kind, path, "--dataset", self.name, expect=0)
        return self

    def effdis(self, source, *options, expect=0):
        scope = ("--dataset", self.name, "--name", self.name, "--jobs", 1)
        return self.cli("effdis", "--source", source, *scope, *options, expect=expect)

    def view(self, name):
        return self.query(f"SELECT * FROM pub.{name} WHERE analysis = %s", self.name)

    def raised(self):
        return self.view("effort_annual").groupby("flag")["raised_effort"].sum().to_dict()

    def warned(self, code):
        checks = self.view("checks")
        return checks[(checks["code"] == code) & ~checks["passed"]].set_index("subject")


@pytest.fixture
def files(cli, query, tmp_path):
    return Commission(cli, query, tmp_path)


def test_wcpfcs_yearly_table_is_raised_and_says_what_it_lacks(files):
    withheld = "2010,  ,05N,170E,0,0\n"
    coverage = "yy,hks_reported,hks_all\n2010,800,2000\n"
    korea = by_flag("KR").partition("\n")[2]
    files.load("task2", zipped({"a.csv": by_flag() + korea + withheld, "b.csv": coverage}))
    files.load("task1", f"{WCPFC_TASK1}2010,L,JP,BLM,40\n2010,L,KR,BLM,20\n2010,L,TO,BLM,10\n")
    files.effdis("WCPFC")
    assert files.raised() == pytest.approx({"JPN": 80_000, "KOR": 40_000, "TON": 20_000}, rel=0.01)
    grid = files.view("effort_grid").query("flag == 'KOR'")
    assert set(grid["lon"]) == {172.5, 177.5, -177.5, -142.5}
    assert set(files.warned("strata-withheld").index) == {"JPN", "TON"}
    assert list(files.warned("months-even")["share"]) == [1]
    everyone = files.view("effort_grid")
    in_overlap = everyone.query("-150 < lon < -130 and lat < -4")["raised_effort"].sum()
    overlaps = files.warned("commissions-overlap")["share"]
    assert overlaps["IATTC"] == pytest.approx(in_overlap / everyone["raised_effort"].sum())
    (total,) = files.warned("commission-total")["detail"]
    assert "coverage table 200,000: 0.70 times" in total


def test_a_table_for_all_flags_is_never_counted_on_top_of_them(files):
    files.load("task1", f"{WCPFC_TASK1}2010,L,JP,BLM,40\n2010,L,KR,BLM,20\n")
    files.load("task2", all_flags()).effdis("WCPFC")
    assert files.raised() == pytest.approx({"ALL": 120_000}, rel=0.01)
    assert (len(files.warned("flags-pooled")), len(files.warned("months-even"))) == (1, 0)
    assert "Task II has no flags in 2010" in files.effdis("WCPFC", "--flag", "JP", expect=2).err

    files.load("task2", by_flag() + "2010,  ,05N,170E,70,3\n").effdis("WCPFC")
    assert files.raised() == pytest.approx({"JPN": 80_000, "KOR": 40_000}, rel=0.01)
    assert len(files.warned("flagless-left-out")) == 1


def test_a_flag_that_task1_lumps_with_others_is_not_counted_twice(files):
    files.load("task2", by_flag("PF")).load("task1", f"{WCPFC_TASK1}2010,L,UNK,BLM,30\n")
    files.effdis("WCPFC")
    assert files.raised() == pytest.approx({"PYF": 40_000, "UNCL": 20_000}, rel=0.01)
    assert files.view("effort_annual")["task1_t"].sum() == pytest.approx(30)
    assert list(files.warned("task1-from-other-flag").index) == ["PYF"]


def test_a_fleet_whose_effort_cannot_be_converted_stays_in_the_views(files):
    fleets = gillnets("LKA", "LKAS", "TRIPS") + gillnets("OMN", "OMAN", "BOATS")
    files.load("task2", IOTC_TASK2 + fleets).effdis("IOTC", "--gear", "GN")
    oman = files.view("effort_annual").set_index("flag").loc["OMN"]
    assert (oman["basis"], pd.isna(oman["raised_effort"])) == ("unassigned", True)
    assert "boats" in oman["warning"]
    assert files.view("effort_unassigned")[["flag", "tonnes"]].to_numpy().tolist() == [["OMN", 24]]
    assert list(files.warned("effort-unknown")["share"]) == [0.5]
    assert list(files.view("effort_conversions")["flag"]) == ["OMN"]
    files.effdis("IOTC", "--gear", "GN", "--flag", "OMN")
    assert list(files.view("effort_annual")["flag"]) == ["OMN"]

    files.load("task1", f"{IOTC_TASK1}2010,IRWESIO,OMN,GILL,YFT,48\n").effdis(
        "IOTC", "--gear", "GN"
    )
    assert files.raised() == pytest.approx({"LKA": 120, "OMN": 240}, rel=0.01)
    assert list(files.warned("effort-not-converted").index) == ["OMN"]
    assert files.view("effort_grid").query("flag == 'OMN'")["lon"].max() < 65


def test_effort_in_an_area_of_unknown_extent_is_kept(files):
    files.load("task2", IOTC_TASK2 + gillnets("PAK", "NOWHERE", "TRIPS"))
    files.effdis("IOTC", "--gear", "GN")
    assert files.raised() == pytest.approx({"PAK": 120})
    assert list(files.warned("strata-without-position").index) == ["PAK"]


def test_one_commissions_loads_leave_anothers_run_alone(files, query):
    files.load("task2", by_flag()).effdis("WCPFC")
    stale = "SELECT stale FROM pub.runs WHERE analysis = %s"
    files.load("task1", f"{IOTC_TASK1}2010,IRWESIO,OMN,LL,YFT,48\n")
    assert not query(stale, files.name)["stale"].item()
    files.load("task1", f"{WCPFC_TASK1}2010,L,JP,BLM,40\n")
    assert query(stale, files.name)["stale"].item()


def test_the_default_name_does_not_pass_quietly_to_another_commission(files, cli):
    files.load("task2", by_flag())
    files.load("task2", IOTC_TASK2 + gillnets("LKA", "LKAS", "HOOKS").replace("GILL", "LL"))
    said = [
        cli("effdis", "--source", source, "--dataset", files.name, "--jobs", 1, expect=0).err
        for source in ("WCPFC", "WCPFC", "IOTC")
    ]
    assert ["--name effdis-ll-" in text for text in said] == [False, False, True]


def test_a_number_filed_apart_from_its_weight_is_not_added_to_it(files):
    table = "Year,Month,Flag,LatC5,LonC5,Hooks,BETn,BETmt\n2000,1,KOR,2.5,-102.5,1000,25,1\n"
    files.load("task2", table).effdis("IATTC")
    assert list(files.view("effort_annual")["task2_t"]) == [1]


def test_a_mean_weight_from_other_flags_is_a_warning():
    weighed = stratum(kg={"BET": 2000.0}, number={"BET": 40})
    found = prepared(
        [weighed, stratum(2, number={"BET": 2}), stratum(flag="BBB", number={"BET": 2})]
    )
    weights = [finding for finding in found.findings if finding.code == "mean-weight"]
    assert [(one.flag, one.status) for one in weights] == [("AAA", "pass"), ("BBB", "warn")]


def test_wcpfcs_purse_seine_days_come_near_its_own_total(files, reference_data):
    folder = reference_data / "other_commissions"
    files.load_file("task2", folder / "WCPFC_S_PUBLIC_BY_YY_FLAG.zip")
    files.load_file("task1", folder / "task1/XLS_WCPFC_2025-11-27.csv.gz")
    files.effdis("WCPFC", "--gear", "PS", "--years", 1983)
    (total,) = files.view("effort_total").itertuples()
    theirs = files.query("SELECT whole_effort FROM pub.task2_coverage WHERE year = 1983")
    assert total.effort_unit == "fishing_days"
    assert total.reported_effort / theirs["whole_effort"].item() < 0.6
    assert total.raised_effort == pytest.approx(theirs["whole_effort"].item(), rel=0.2)
