"""Projections, MSY and the statistics drawn from them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from catchgrid.analyses.stock.model import dynamics
from catchgrid.analyses.stock.projection import draws, projection
from catchgrid.analyses.stock.projection.plan import plan_of, recent_selectivity
from catchgrid.analyses.stock.results import advice
from tests.stock import by_hand
from tests.stock.stocks import bluefin, small

DRAWS = 40_000


class NoNoise:
    def random(self):
        return 0.5

    def standard_normal(self, size):
        return np.zeros(size)

    def normal(self, mean, sd, size):
        return np.zeros(size)


def future_of(assessed, changes, values, random):
    """The heaviest cell's plan and future, with some of its scalars replaced."""
    settings, cell = small(changes), assessed.heaviest
    history = cell.history._replace(values=cell.history.values | values)
    cell = replace(cell, weight=1.0, evaluation=cell.evaluation._replace(history=history))
    plan = plan_of(settings, assessed.model)
    drawn = draws.draws_of(assessed.model, plan, [cell], settings.projection, random)
    return plan, projection.project(assessed.model, plan, drawn)


def calm_future(assessed, changes):
    """The heaviest cell's plan and future, with every recruitment at its mean."""
    return future_of(assessed, changes, {"recruitment_sd": 0, "correlation": 0}, NoNoise())


def test_a_recruitment_factor_holds_for_its_years_alone(assessed):
    poor = "projection = { draws = 1, recruitment_factor = 0.5, recruitment_factor_years = 2 }"
    usual = calm_future(assessed, "projection.draws = 1")[1].recruits[0, 0, :5]
    np.testing.assert_allclose(
        calm_future(assessed, poor)[1].recruits[0, 0, :5] / usual, [1, 0.5, 0.5, 1, 1]
    )


def test_projections_start_with_the_uncertainty_of_the_status(assessed):
    def ends(changes):
        settings = small(f"projection = {{ draws = 20000, {changes} }}")
        random = np.random.default_rng(1)
        drawn = draws.draws_of(
            assessed.model, assessed.plan, assessed.cells, settings.projection, random
        )
        depletion = drawn.numbers @ assessed.model.data.fecundity[-1] / drawn.curve.b0
        return np.quantile(depletion, [0.025, 0.975])

    status = advice.status(assessed).iloc[-1]
    assert ends("estimation_error = true") == pytest.approx([status["lo"], status["hi"]], rel=0.01)
    assert np.ptp(ends("estimation_error = false")) < 0.5 * (status["hi"] - status["lo"])


def test_without_catch_the_stock_returns_to_b0_but_only_after_a_year_of_the_tac(assessed):
    plan, future = calm_future(assessed, "projection = { years = 150, draws = 1 }")
    assert list(plan.scenarios) == ["zero catch", "TAC -500 t", "current TAC", "TAC +500 t"]
    np.testing.assert_allclose(future.catch_t[:, 0, 0], 2000)
    np.testing.assert_allclose(future.catch_t[:, 0, 1], [0, 1500, 2000, 2500])
    assert future.spawning_t[0, 0, -1] == pytest.approx(assessed.heaviest.history.curve.b0[-1])


def settled(inputs, assessed, total_t):
    """Spawning biomass after 300 years of one catch from B0, by the hand-written equations."""
    history, years = assessed.heaviest.history, 300
    names = assessed.model.fisheries
    catch = pd.DataFrame(
        [
            (name, year, total_t * share)
            for name, share in zip(names, assessed.plan.shares, strict=True)
            for year in range(years)
        ],
        columns=["fishery", "year", "tonnes"],
    )
    gear = {name: [history.selectivity[-1, at]] * years for at, name in enumerate(names)}
    b0, h = [history.curve.b0[-1]] * (years + 1), history.curve.steepness
    stock = replace(inputs, catch=catch)
    try:
        return by_hand.population(stock, history.mortality, gear, b0, h, [0] * years, 0)[1]
    except OverflowError:  # the equations have no cap, so a collapse takes them below zero
        return np.array([-1.0])


def test_msy_is_the_largest_catch_that_can_go_on_for_ever(inputs, assessed):
    msy = assessed.heaviest.msy
    just_under = settled(inputs, assessed, 0.998 * msy.yield_t)
    assert 1 < just_under[-1] / msy.spawning_t < 1.15
    assert settled(inputs, assessed, 1.01 * msy.yield_t).min() < 0


def test_a_tac_that_cannot_be_caught_is_shown_as_a_shortfall(assessed):
    plan, future = calm_future(assessed, "projection = { draws = 1, tac_changes_t = [20000] }")
    assert (future.spawning_t >= 0).all()
    assert future.catch_t[-1, 0, -1] < 100
    table = advice.projections(replace(assessed, plan=plan, futures=future))
    shortfall = table.groupby("scenario")["shortfall_probability"].max()
    assert shortfall.to_dict() == {"zero catch": 0, "current TAC": 0, "TAC +20000 t": 1}


def test_every_scenario_meets_the_same_luck_so_more_catch_never_leaves_more_fish(assessed):
    assert (np.diff(assessed.futures.spawning_t, axis=0) <= 1e-6).all()


def test_future_recruitment_has_the_stated_spread_and_correlation(assessed):
    history = assessed.heaviest.history
    changes = "projection = { draws = 2000, estimation_error = false }"
    _, future = future_of(assessed, changes, {"correlation": 0.6}, np.random.default_rng(1))
    curve = dynamics.StockRecruit(
        history.curve.b0[-1], history.curve.r0[-1], history.curve.steepness
    )
    luck = future.recruits[0, :, 10:] / dynamics.mean_recruits(
        future.spawning_t[0, :, 10:], curve, 0
    )
    assert luck.mean() == pytest.approx(1, abs=0.02)
    assert np.log(luck).std() == pytest.approx(0.4, abs=0.01)
    assert np.corrcoef(np.log(luck[:, :2]).T)[0, 1] == pytest.approx(0.6, abs=0.04)


def start(unlinked_years):
    deviations = np.tile(0.5 * 0.7 ** np.arange(4), (DRAWS, 1))
    sd, rho, random = np.full(DRAWS, 0.6), np.full(DRAWS, 0.7), np.random.default_rng(1)
    numbers = np.ones((DRAWS, 7))
    return draws.starting_numbers(numbers, deviations, sd, rho, unlinked_years, random)


def test_young_ages_start_with_the_printed_noise():
    numbers, deviation = start(0)
    fresh = 0.6**2 * (1 - 0.7**2)
    variances = [fresh * (1 + 0.7**2 + 0.7**4), fresh * (1 + 0.7**2), fresh, 0.16, 0.16, 0, 0]
    np.testing.assert_allclose(np.log(numbers).var(0), variances, rtol=0.03)
    np.testing.assert_allclose(np.log(numbers).mean(0), [0, 0, 0, -0.08, -0.08, 0, 0], atol=0.01)
    np.testing.assert_allclose(deviation, 0.5 * 0.7**3 + np.log(numbers[:, 0]), atol=1e-12)


def test_uncorrelated_trial_forgets_the_last_estimated_recruitment():
    numbers, deviation = start(3)
    assert deviation.mean() == pytest.approx(0, abs=0.01)
    assert np.log(numbers[:, 2]).mean() == pytest.approx(-0.5 * 0.7, abs=0.01)


def test_longline_selectivity_noise_is_correlated_over_ages_and_flat_beyond_17():
    fishery, random = bluefin().fisheries["LL1"], np.random.default_rng(1)
    logs = np.log(projection.selectivity_noise(fishery, (DRAWS, 31), random))
    np.testing.assert_allclose(logs[:, 2:18].std(0), 0.2, rtol=0.02)
    assert np.corrcoef(logs[:, 9], logs[:, 10])[0, 1] == pytest.approx(0.7, abs=0.01)
    assert (logs[:, 30] == logs[:, 17]).all()


def test_surface_fishery_seeks_out_age_3_only_when_it_is_scarce():
    numbers = np.array([[9, 2, 2, 1, 2, 3, 9], [9, 1, 1, 6, 1, 1, 9]])
    factor = projection.targeting_factor(
        bluefin().fisheries["Australia"], numbers, np.ones((10, 7))
    )
    np.testing.assert_allclose(factor, [1 + 0.5 * (0.2 - 0.1) / 0.2, 1])


def test_future_selectivity_averages_the_last_years(assessed):
    settings = small("fisheries.Longline.future.average_years = 20")
    by_year = assessed.heaviest.history.selectivity
    found = recent_selectivity(plan_of(settings, assessed.model), by_year)[0]
    old, new = (curve / curve[2:9].mean() for curve in by_year[[0, -1], 0])
    np.testing.assert_allclose(found, 0.25 * old + 0.75 * new)


def test_cells_are_drawn_in_proportion_to_their_weights():
    drawn = draws.draw_cells(np.array([0.2, 0, 0.7995, 0.0005]), 2000, np.random.default_rng(1))
    assert list(np.bincount(drawn)) == [400, 0, 1599, 1]


def test_a_ratio_divides_each_draw_by_its_own_past(assessed):
    table = advice.statistics(assessed).set_index(["scenario", "statistic"])
    futures = assessed.futures
    best = [assessed.cells[cell].history.spawning_t[2015 - 1990] for cell in futures.draws.origin]
    past = best * np.exp(futures.draws.errors.log_spawning[:, 2015 - 1990])
    ratio = futures.spawning_t[2, :, 2025 - 2020] / past
    row = table.loc["current TAC", "B2025/B2015"]
    assert row["probability_above_1"] == np.mean(ratio > 1)
    assert list(row[["p10", "p30", "median"]]) == list(np.quantile(ratio, [0.1, 0.3, 0.5]))


def test_the_median_of_two_equal_cells_is_not_the_lower_one(assessed):
    two = replace(assessed, cells=[replace(cell, weight=0.5) for cell in assessed.cells[:2]])
    assert list(two.quantile([1.0, 3.0], [0.1, 0.5, 0.9])) == [1, 2, 3]


def test_status_interval_joins_the_cells_and_their_errors():
    medians, sd_log = np.array([[1.0], [3.0]]), np.array([[0.1], [0.4]])
    (found,) = advice.mixture_quantile(medians, sd_log, np.array([0.3, 0.7]), 0.975)
    below = stats.lognorm.cdf(found, [0.1, 0.4], scale=[1, 3])
    assert below @ [0.3, 0.7] == pytest.approx(0.975)
