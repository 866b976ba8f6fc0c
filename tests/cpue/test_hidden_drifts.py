"""A drift is named even where the model seems to allow for it, and the advice mends the index."""

import numpy as np
import pandas as pd
import pytest

from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.analyses.shared.losses import blanks_that_follow_catch
from catchgrid_etl.screening.shot_rules import ShotRule, sift
from tests.cpue.helpers import Analysed, slope

YEARS = 8
EACH = 200
LUCK = "factor(year) + s(vessel, factor(year), bs='re')"


@pytest.fixture
def rng():
    return np.random.default_rng(4)


@pytest.fixture
def flat(rng):
    """Tows of one hour on a stock that does not change."""
    year = 2001 + np.repeat(np.arange(YEARS), EACH)
    catch = rng.gamma(8, 10, len(year))
    return pd.DataFrame({"year": year, "lon": 1.0, "lat": 1.0, EFFORT: 1.0, CATCH: catch})


def elapsed(frame):
    return frame["year"] - 2001


def codes(analysed):
    return {found.code for found in analysed.outcome.findings if not found.passed}


def assert_named_and_mended(code, fooled, mended):
    assert abs(slope(fooled.index())) > 0.02
    assert code in codes(fooled)
    assert abs(slope(mended.index())) < 0.01
    assert code not in codes(mended)


def test_vessels_luck_does_not_hide_their_turnover(flat, rng):
    vessel = elapsed(flat) + rng.integers(8, size=len(flat))
    flat["vessel"] = "V" + vessel.astype(str)
    flat[CATCH] *= np.exp(0.1 * vessel)
    fooled = Analysed(flat, family="lognormal", formula=LUCK)
    mended = Analysed(flat, family="lognormal", formula=f"{LUCK} + factor(vessel)")
    assert_named_and_mended("fleet-drifts", fooled, mended)


def test_a_straight_line_does_not_hide_a_fleet_closing_on_the_best_depth(flat, rng):
    off_best_m = rng.uniform(-1, 1, len(flat)) * (200 - 20 * elapsed(flat))
    flat["depth_m"] = 300 + off_best_m
    flat[CATCH] *= np.exp(-((off_best_m / 150) ** 2))
    fooled = Analysed(flat, family="gamma", formula="factor(year) + depth_m")
    mended = Analysed(flat, family="gamma", formula="factor(year) + s(depth_m)")
    assert_named_and_mended("depth-drifts", fooled, mended)


def test_longer_tows_that_catch_less_than_their_share_are_named(flat, rng):
    flat[EFFORT] = rng.uniform(1, 3, len(flat)) * 1.1 ** elapsed(flat)
    flat["duration_h"] = flat[EFFORT]
    flat[CATCH] *= flat[EFFORT] ** 0.4
    fooled = Analysed(flat, family="gamma")
    mended = Analysed(flat, family="gamma", formula="factor(year) + log(duration_h)")
    assert_named_and_mended("effort-drifts", fooled, mended)


def test_a_growing_spread_about_a_steady_mean_is_named(flat, rng):
    log_sd = 0.2 + 0.1 * elapsed(flat)
    flat[CATCH] = rng.lognormal(4 - log_sd**2 / 2, log_sd)
    fooled = Analysed(flat, family="lognormal")
    assert_named_and_mended("spread-drifts", fooled, Analysed(flat, family="gamma"))


def test_a_few_tows_out_of_season_do_not_take_half_the_weight_unsaid(flat):
    keys = {"family": "gamma", "formula": "factor(year) * factor(quarter)"}
    rare = flat.assign(quarter=np.where(flat.index % 100 == 0, 3, 1))
    even = flat.assign(quarter=np.where(flat.index % 2 == 0, 3, 1))
    finding = Analysed(rare, **keys).troubles()["every season is well fished"]
    assert finding.share == 0.5
    assert "thin-season" not in codes(Analysed(even, **keys))


def test_area_weights_name_a_partner_of_year_that_they_do_not_know_as_a_place(flat, rng):
    flat["lon"] = rng.uniform(0, 2, len(flat))
    flat["lat"] = rng.uniform(0, 2, len(flat))
    flat["bank"] = np.where(flat["lat"] > 1, "north", "south")
    keys = {"family": "gamma", "formula": "factor(year) * factor(bank)"}
    unlisted = Analysed(flat, area_weighting={"cell_deg": 1}, **keys)
    listed = Analysed(flat, area_weighting={"cell_deg": 1, "habitat": ["bank"]}, **keys)
    assert "year-interacts" in codes(unlisted)
    assert "year-interacts" not in codes(listed)


@pytest.mark.parametrize("is_on_empty_tows", [True, False])
def test_a_covariate_that_is_blank_on_empty_tows_is_named(flat, rng, is_on_empty_tows):
    is_empty = rng.random(len(flat)) < 0.4
    may_be_blank = is_empty if is_on_empty_tows else rng.random(len(flat)) < 0.4
    is_blank = may_be_blank & (rng.random(len(flat)) < 0.04 * elapsed(flat))
    shots = flat.assign(kg_HOK=flat[CATCH] * ~is_empty, sst=np.where(is_blank, np.nan, 12))
    shots["vessel"] = "V1"
    rules = [ShotRule("sst is known", lambda left: left["sst"].notna(), columns=("sst",))]
    found = blanks_that_follow_catch(shots, rules, sift(shots, rules, 5), "HOK", "kg_HOK")
    assert [finding.subject for finding in found] == (["sst"] if is_on_empty_tows else [])
