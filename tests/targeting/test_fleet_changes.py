"""Fleets that change their season, or all their vessels."""

import numpy as np
import pandas as pd
import pytest

from catchgrid.analyses.targeting.prepare.assemble import in_order
from catchgrid.analyses.targeting.prepare.season import with_season
from catchgrid.analyses.targeting.prepare.terms import SEASON
from catchgrid.analyses.targeting.results.checks import fleet_findings
from catchgrid.db.frames import read_frame

YEARS = np.arange(2010, 2015)
TREND = -0.08  # of the log of abundance, each year


def logbook(shift_days=0, seed=1):
    """Draw trips of four shots, `shift_days` later each year, at a species that peaks in winter."""
    random = np.random.default_rng(seed)
    year = YEARS.repeat(60)
    day = random.integers(150, size=len(year)) + shift_days * (year - YEARS[0])
    trips = pd.DataFrame({"year": year, "vessel": random.choice(list("ABCDEF"), len(year))})
    trips["date"] = pd.to_datetime(year.astype(str)) + pd.to_timedelta(day, "D")
    log_rate = 4 + TREND * (year - YEARS[0]) + 0.6 * np.cos(2 * np.pi * day / 365)
    shots = trips.loc[trips.index.repeat(4)]
    catch_kg = random.gamma(3, np.exp(log_rate).repeat(4) / 3) * (random.random(len(shots)) < 0.9)
    return shots.assign(
        month=shots["date"].dt.month,
        depth_m=random.integers(50, 200, len(shots)),
        duration_h=1,
        kg_AAA=catch_kg.round(1),
    )


@pytest.fixture(scope="module")
def exported(module_database, cli, tmp_path_factory):
    def exported(name, shots, keys=""):
        folder = tmp_path_factory.mktemp(name)
        shots.assign(shot_id=range(len(shots))).to_csv(folder / "shots.csv", index=False)
        cli("load", "logbook", folder / "shots.csv", "--dataset", name, expect=0)
        path = folder / f"{name}.toml"
        path.write_text(
            f"kind = 'targeting'\ndataset = '{name}'\nspecies = ['AAA']\ntypes = [1]\n"
            f"folds = 0\nknots = 5\ncatches = 'delta-gamma'\n{keys}"
        )
        cli("run", path, "--jobs", 1, expect=0)
        query = "SELECT * FROM pub.cpue_index WHERE analysis = %s AND exported ORDER BY year"
        return read_frame(module_database, query, [name])

    return exported


def trend(index):
    return np.polyfit(index["year"], np.log(index["value"]), 1)[0]


def test_a_season_that_moves_is_not_read_as_a_decline(exported):
    index = exported("moved", logbook(shift_days=25), "sp = {AAA = [10]}")
    assert trend(index) == pytest.approx(TREND, abs=0.04)
    assert index["warning"].isna().all()


def test_the_papers_model_has_no_season_and_its_series_says_so(exported):
    keys = "preset = 'bravington-foster-2015'\nchoice = false"
    index = exported("paper", logbook(shift_days=25), keys)
    assert trend(index) < TREND - 0.1
    assert index["warning"].str.contains('"season"').all()


def test_dates_that_differ_only_by_chance_add_no_spline():
    for seed in range(20):
        frame, findings = with_season(in_order(logbook(seed=seed)), "auto")
        assert SEASON not in frame
        assert not findings
    assert SEASON in with_season(in_order(logbook()), True)[0]


def test_an_incomplete_last_year_adds_the_spline_from_months_alone():
    shots = logbook().query("year < 2014 or month < 3").assign(date=pd.NaT)
    shots["trip"] = np.arange(len(shots)) // 4
    assert SEASON in with_season(in_order(shots), "auto")[0]


def test_a_season_that_cannot_be_told_from_year_is_left_out_with_a_warning():
    shots = logbook()
    shots = shots.assign(month=shots["year"] - 2007, date=pd.NaT)
    frame, [finding] = with_season(in_order(shots), "auto")
    assert SEASON not in frame
    assert finding.status == "warn"


def test_a_fleet_that_is_replaced_all_at_once_marks_the_series(exported):
    shots = logbook()
    renamed = shots["vessel"].where(shots["year"] < 2013, shots["vessel"] + "2")
    index = exported("replaced", shots.assign(vessel=renamed))
    assert index["warning"].str.contains("vessels link the years").all()
    assert "2010-2012; 2013-2014" in fleet_findings(shots.assign(vessel=renamed))[0].detail


def test_a_fleet_that_is_replaced_by_degrees_links_the_years():
    shots = pd.DataFrame({"year": [2010, 2011, 2011, 2012], "vessel": list("AABB")})
    assert fleet_findings(shots)[0].passed
