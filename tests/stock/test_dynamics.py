import numpy as np
import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

from catchgrid.analyses.stock.model import dynamics
from catchgrid.analyses.stock.model.data import Seasons
from catchgrid.analyses.stock.model.objective import reconstruct, split
from catchgrid.analyses.stock.prepare import biology
from tests.stock import by_hand
from tests.stock.stocks import bluefin, first_cell, small, somewhere


@pytest.mark.parametrize(
    ("changes", "options"),
    [
        ("", {}),
        ("recruitment.depensation = 0.1", {"nu": 0.1}),
        ("recruitment.regime_year = 2000", {}),
        ("biology.fecundity_power = 1.5", {"kappa": 1.5}),
    ],
)
def test_history_follows_the_printed_equations(inputs, changes, options):
    model, data = first_cell(small(changes), inputs)
    parameters = somewhere(model)
    history, _ = reconstruct(model.shape, data, parameters)
    b0 = np.exp(split(model.shape, parameters)[0])
    numbers, spawning_t, _ = by_hand.population(
        inputs,
        by_hand.natural_mortality(0.4, history.values["m4"], 0.18, history.values["m30"]),
        dict(zip(model.fisheries, history.selectivity.swapaxes(0, 1), strict=True)),
        np.where(model.years < 2000, b0[0], b0[-1]),
        0.7,
        history.deviations,
        0.4,
        **options,
    )
    assert spawning_t.min() < 0.7 * b0[0]
    np.testing.assert_allclose(history.numbers, numbers, rtol=1e-9)
    np.testing.assert_allclose(history.spawning_t, spawning_t, rtol=1e-9)


def test_unfished_stock_stays_at_b0(inputs):
    model, data = first_cell(small("recruitment.correlation = 0"), inputs)
    parameters = somewhere(model)
    # With this deviation a year's recruits are the mean of the lognormal.
    split(model.shape, parameters)[2][:] = 0.4**2 / 2
    history, _ = reconstruct(model.shape, data._replace(catch_t=0 * data.catch_t), parameters)
    np.testing.assert_allclose(history.spawning_t, np.exp(parameters[0]), rtol=1e-12)
    np.testing.assert_allclose(history.numbers / history.numbers[0], 1, rtol=1e-12)


def test_real_catches_are_taken_as_given_with_their_overcatch(sbt):
    model, data = first_cell(bluefin(), sbt)
    parameters = somewhere(model)
    parameters[0] = np.log(3e6)
    history, _ = reconstruct(model.shape, data, parameters)
    seasons = model.shape.seasons
    taken_t = dynamics.catch_taken_t(seasons, history.fished, history.selectivity, data.weight_t)
    np.testing.assert_allclose(taken_t, data.catch_t, rtol=1e-12)
    in_2000 = taken_t[2000 - model.first_year] / model.reported_t[2000 - model.first_year]
    np.testing.assert_allclose(in_2000, [2.13, 1, 1, 1, 1, 1.2])


@hypothesis_settings(max_examples=60)
@given(st.integers(0, 10**6), st.integers(1, 4), st.floats(0, 30))
def test_fish_that_vanish_are_the_catch_and_never_pass_the_cap(seed, per_year, pressure):
    random = np.random.default_rng(seed)
    seasons = Seasons(per_year, tuple(random.integers(0, per_year, 3)), 0.9)
    numbers, gear = random.uniform(1, 100, 6), random.uniform(0, 1, (3, 6))
    weight_t = np.tile(random.uniform(0.1, 1, 6), (3, 1))
    catch_t = pressure * random.uniform(0, 1, 3)
    left, fished = dynamics.fish_year(seasons, numbers, catch_t, gear, weight_t, np.zeros(6))
    taken_t = dynamics.catch_taken_t(seasons, fished, gear, weight_t)
    assert (numbers - left) @ weight_t[0] == pytest.approx(taken_t.sum(), abs=1e-9)
    assert dynamics.harvest_rates(seasons, fished.wanted).max() <= 0.9 + 1e-12
    assert (taken_t <= catch_t + 1e-9).all()
    if fished.wanted.max() <= 0.85:
        np.testing.assert_allclose(taken_t, catch_t, atol=1e-9)


def test_cap_holds_back_only_the_age_that_would_pass_it():
    gear, ones = np.array([[1.0, 0.1]]), np.ones((1, 2))
    left, _ = dynamics.fish_year(
        Seasons(1, (0,), 0.9), np.array([100.0, 100.0]), np.array([330.0]), gear, ones, np.zeros(2)
    )
    np.testing.assert_allclose(left, [10, 70])


def test_steepness_is_the_share_of_recruits_at_a_fifth_of_b0():
    curve = dynamics.StockRecruit(1000.0, 50.0, 0.55)
    spawning = np.array([200.0, 1000.0])
    np.testing.assert_allclose(dynamics.mean_recruits(spawning, curve, 0), [0.55 * 50, 50])
    assert dynamics.mean_recruits(spawning, curve, 0.2)[0] == pytest.approx(0.55 * 50 / 2)


def test_bluefin_mortality_runs_straight_between_the_printed_ages():
    m = biology.mortality_basis(bluefin().mortality.ages, 30) @ [0.35, 0.2, 0.08, 0.48]
    expected = {0: 0.35, 1: 0.35, 2: 0.3, 4: 0.2, 7: 0.14, 10: 0.08, 25: 0.08, 27: 0.24, 30: 0.48}
    np.testing.assert_allclose(m[list(expected)], list(expected.values()))


def test_only_the_last_three_recruitments_follow_the_one_before(inputs):
    model, data = first_cell(small(), inputs)
    parameters = somewhere(model)
    free = split(model.shape, parameters)[2]
    free[-3:] = 0
    history, _ = reconstruct(model.shape, data, parameters)
    seen = free[model.years[1:] <= 2019 - 5]
    rho = np.corrcoef(seen[1:], seen[:-1])[0, 1]
    np.testing.assert_allclose(history.deviations[:-3], free[:-3])
    np.testing.assert_allclose(history.deviations[-3:], free[-4] * rho ** np.arange(1, 4), 1e-4)


@pytest.mark.parametrize(("order", "power"), [(3, 0), (2, 0), (2, 0.5)])
def test_selectivity_changes_only_between_blocks_and_pays_the_printed_penalties(
    inputs, order, power
):
    shape = f"fisheries.Longline = {{ curvature_order = {order}, curvature_power = {power} }}"
    model, data = first_cell(small(shape), inputs)
    history, penalties = reconstruct(model.shape, data, somewhere(model))
    longline, surface = history.selectivity.swapaxes(0, 1)
    assert list(model.years[1:-1][np.diff(longline, axis=0).any(1)]) == [2005]
    assert not longline[:, :2].any()
    assert (longline[:, 9:] == longline[:, 8:9]).all()
    assert not surface[:, 6:].any()
    expected = by_hand.curvature(longline[[0, -1]], 2, 8, 0.2, order, power)
    expected += by_hand.curvature(surface[:1], 1, 5, 0.2)
    assert penalties["selectivity shape"] == pytest.approx(expected)
    # Normalising removes any common shift, so the cheapest γ is the centred one.
    gamma = np.log(longline[-1, 2:9] / longline[0, 2:9])
    assert penalties["selectivity change"] == pytest.approx(7 * gamma.var() / (2 * 0.2**2))
