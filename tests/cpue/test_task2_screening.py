"""Task II for an index: fleets that do not report, and datasets that repeat or cannot be right."""

import numpy as np
import pandas as pd
import pytest

from catchgrid.analyses.cpue.prepare.not_reported import is_not_reported
from catchgrid.analyses.cpue.prepare.records import CpueRecords
from catchgrid.analyses.cpue.prepare.task2_screening import GearTasks, screen_datasets
from tests.cpue.helpers import settings_of

YEARS = range(2011, 2019)
SWORDFISH = """
dataset = "pacific"
source = "IATTC"
species = "SWO"
catch = "number"
family = "poisson"
formula = "factor(year) + factor(flag)"
"""


@pytest.fixture(scope="module")
def pacific(cli, module_database, tmp_path_factory):
    """A flat stock. KOR reports swordfish from 2015, and JPN filed 2016 in hundreds of hooks."""
    index = pd.MultiIndex.from_product(
        [YEARS, range(1, 13), ["JPN", "KOR"], [2.5, 7.5]], names=["Year", "Month", "Flag", "LatC5"]
    )
    rows = index.to_frame(index=False).assign(LonC5=-122.5, Hooks=50_000, BETn=300, SWOn=10)
    rows.loc[(rows["Flag"] == "KOR") & (rows["Year"] < 2015), "SWOn"] = 0
    rows.loc[(rows["Flag"] == "JPN") & (rows["Year"] == 2016), "Hooks"] = 500
    path = tmp_path_factory.mktemp("pacific") / "longline.csv"
    rows.assign(BETmt=0.0, SWOmt=0.0).to_csv(path, index=False)
    cli("load", "task2", path, "--dataset", "pacific", expect=0)


def values(view, name):
    return view("cpue_index", name).query("exported").set_index("year")["value"].sort_index()


def test_false_zeros_and_false_hooks_leave_a_flat_stock_flat(pacific, run, view):
    run(f'name = "screened"\n{SWORDFISH}')
    assert values(view, "screened").to_numpy() == pytest.approx(np.ones(8))
    found = view("checks", "screened").query("not passed").set_index("code")
    assert found.loc["species-not-reported", "subject"] == "KOR"
    assert found.loc["implausible-catch-rate", "subject"] == "JPN"


def test_the_user_may_overrule_both(pacific, run, view):
    run(f'name = "as-filed"\n{SWORDFISH}trust_zeros = true\nimplausible_ratio = 1000')
    index = values(view, "as-filed")
    assert index[2017] / index[2011] == pytest.approx(2)
    assert index[2016] / index[2017] > 1.5


def test_a_fishing_year_of_strata_is_named_for_its_start(pacific, run, view):
    run(f'name = "fy"\n{SWORDFISH}year_starts = 10\nflags = ["KOR"]\nyears = [2015, 2018]')
    records = view("cpue_year", "fy").set_index("year")["records"].to_dict()
    assert records == {2015: 24, 2016: 24, 2017: 24, 2018: 6}


def strata_of(flag, each_year, lon=2.5, series=""):
    year = np.repeat(YEARS, each_year)
    month = np.arange(len(year)) % 12 + 1
    labels = {"flag": flag, "fleet": "", "gear": "LL", "gear_code": "LL", "series": series}
    times = {"year": year, "filed_year": year, "first_month": month, "last_month": month}
    return pd.DataFrame({**labels, **times, "lon": lon, "lat": 2.5})


def test_silence_is_believed_on_other_grounds_and_of_a_rare_species():
    fleets = [strata_of("A", 50), strata_of("B", 50, lon=42.5), strata_of("C", 4)]
    strata = pd.concat(fleets, ignore_index=True)
    is_late = (strata["flag"] == "C") & (strata["year"] < 2015)
    common = (strata["flag"] != "B") & ~is_late
    assert is_not_reported(strata, common).sort_index().equals(is_late)
    rare = pd.Series(strata.index.isin([0, 160, 399]))
    assert not is_not_reported(strata, rare).any()


def test_a_dataset_that_was_filed_twice_counts_once():
    again = strata_of("A", 12, series="2").query("year == 2014")
    strata = pd.concat([strata_of("A", 12, series="1"), again], ignore_index=True)
    strata = strata.assign(effort=1e4, width_deg=5, height_deg=5, region="", is_withheld=False)
    strata = strata.rename_axis("stratum_id")
    catch = pd.DataFrame({"stratum_id": strata.index, "species": "BET", "kg": 4e3, "number": 0})
    task1 = pd.DataFrame(columns=["flag", "region", "year", "kg"])
    records = CpueRecords(strata, "BET")
    tasks = GearTasks(strata.reset_index(), catch, task1, ("BET",))
    screen_datasets(records, [tasks], "hooks", settings_of(source="ICCAT"))
    assert set(records.frame.groupby("year").size()) == {12}
    assert [(each.code, each.years) for each in records.findings] == [
        ("overlapping-datasets", (2014,))
    ]
