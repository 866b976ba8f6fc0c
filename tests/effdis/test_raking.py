import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from catchgrid.analyses.effdis.raising import beare2015, calibration

SEEDS = st.integers(0, 2**32 - 1)


def test_a_surplus_of_one_species_offsets_the_shortfall_of_another():
    missing = calibration.missing_catch(np.array([100.0, 50, 40]), np.array([40.0, 70, 20]))
    assert missing == pytest.approx([45, 0, 15])


def test_nothing_is_missing_once_task2_reaches_task1():
    assert not calibration.missing_catch(np.array([100.0, 0]), np.array([10.0, 95])).any()


def test_the_missing_species_says_where_the_effort_was():
    rates = np.array([[1.0, 0.0], [0.0, 0.5]])
    effort = calibration.rake(np.array([0.5, 0.5]), rates, np.array([100.0, 900.0]))
    assert effort == pytest.approx([100, 1800], abs=19)  # the ridge leaves 1% of the whole


@settings(max_examples=40)
@given(SEEDS)
def test_raked_effort_takes_the_whole_missing_catch_and_only_where_the_prior_allows(seed):
    rng = np.random.default_rng(seed)
    rates, prior = rng.gamma(5, size=(30, 3)), rng.random(30) * (np.arange(30) % 3 > 0)
    missing = rng.random(3) * 1e6
    effort = calibration.rake(prior, rates, missing)
    assert (effort @ rates).sum() == pytest.approx(missing.sum())
    assert effort.min() >= 0
    assert not effort[prior == 0].any()


@settings(max_examples=40)
@given(SEEDS)
def test_gathering_slivers_keeps_the_total_and_every_running_sum(seed):
    rng = np.random.default_rng(seed)
    effort, kept = rng.gamma(0.3, 100, 200), rng.random(200) < 0.2
    gathered = calibration.gather(effort, kept, 50.0)
    assert gathered.sum() == pytest.approx(effort.sum())
    assert (gathered[kept] == effort[kept]).all()
    assert np.abs(np.cumsum(gathered - effort)).max() < 50


def test_step_13_gives_the_reports_japanese_effort(reference_data):
    table = pd.read_csv(reference_data / "iccat" / "japan_effort_2015.csv")
    found = beare2015.raised_effort(table["qty_t"], table["catch"], table["eff"])
    assert found.to_numpy() == pytest.approx(table["raised.effort"].to_numpy())
