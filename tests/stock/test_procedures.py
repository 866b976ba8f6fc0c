"""Harvest rules in a closed loop: their arithmetic, the index they read, tuning and trials."""

import math
import re
from dataclasses import replace
from statistics import linear_regression

import numpy as np
import pandas as pd
import pytest

from catchgrid.analyses.stock.pipeline import assess
from catchgrid.analyses.stock.prepare.pipeline import prepare
from catchgrid.analyses.stock.procedure_sections import BASE
from catchgrid.analyses.stock.procedures.evaluation import FittedGrid, evaluate_procedures, world_of
from catchgrid.analyses.stock.procedures.plan import procedure_plan_of
from catchgrid.analyses.stock.procedures.rules import rule_of
from catchgrid.analyses.stock.procedures.tuning import tune
from catchgrid.analyses.stock.projection.plan import plan_of
from catchgrid.analyses.stock.results.procedure_checks import procedure_checks
from catchgrid.analyses.stock.results.procedure_tables import procedure_tables
from catchgrid.parallel import in_turn
from catchgrid_etl.errors import InputError
from tests.stock.stocks import bluefin, small

TREND = '[[procedures]]\nname = "r"\nrule = "trend"\n'
TARGET = TREND.replace("trend", "target")
CONSTANT = TREND.replace("trend", "constant")
GOAL = "tune = { depletion = 0.3, year = 2035, probability = 0.7 }\n"


def planned(assessed, changes, model=None):
    """The fitted grid under other settings of the future, and its plan of procedures."""
    settings = small(changes)
    model = model or assessed.model
    plan = plan_of(settings, model)
    grid = FittedGrid(settings, model, plan, [cell.fit for cell in assessed.cells], assessed.cells)
    return grid, procedure_plan_of(settings, model, plan)


def futures_of(assessed, changes):
    grid, plan = planned(assessed, changes)
    return world_of(grid, plan, seed=1).run(plan.rules[0])


def evaluated(assessed, changes, model=None):
    """The base model's statistics of the one rule, and the findings that did not pass."""
    grid, plan = planned(assessed, changes, model)
    tests = evaluate_procedures(plan, {BASE: grid})
    statistics = procedure_tables(tests)["procedure"].set_index("statistic")["value"]
    return statistics, {found.code: found for found in procedure_checks(tests) if not found.passed}


def test_a_constant_rule_is_the_constant_catch_projection(assessed):
    futures = futures_of(assessed, CONSTANT + "tac_t = 2500")
    row = list(assessed.plan.scenarios).index("TAC +500 t")
    np.testing.assert_allclose(futures.spawning_t, assessed.futures.spawning_t[row], rtol=1e-12)
    np.testing.assert_allclose(futures.catch_t, assessed.futures.catch_t[row], rtol=1e-12)


def test_without_estimation_error_a_constant_rule_gives_the_released_numbers(assessed):
    futures = futures_of(assessed, f"projection.estimation_error = false\n{CONSTANT}tac_t = 2500")
    found = np.quantile(futures.spawning_t[:, [5, 20]], [0.1, 0.5, 0.9], axis=0)
    # pub.stock_projection of release 0.1.0 on this stock and grid: TAC +500 t, in 2025 and 2040.
    released = [[7129.87, 9418.07], [10043.00, 19461.22], [13200.43, 27425.13]]
    np.testing.assert_allclose(found, released, rtol=1e-3)


def test_a_trend_rules_first_three_tacs_are_those_worked_by_hand(assessed, folder):
    futures = futures_of(assessed, TREND + "min_change_t = 100\nmax_change_t = 400")
    real = pd.read_csv(folder / "cpue.csv", index_col="Year")["CPUE"].to_dict()
    kinds = set()
    for draw in range(0, 500, 5):
        index = real | dict(enumerate(futures.cpue[draw], 2020))
        tac = 2000.0
        expected = [tac]
        for year in (2021, 2024, 2027):
            seen = range(year - 8, year - 1)
            slope = linear_regression(seen, [math.log(index[each]) for each in seen]).slope
            change = tac * slope * (1.5 if slope < 0 else 3)
            if abs(change) < 100:
                change = 0
            change = max(-400, min(change, 400))
            kinds.add("none" if change == 0 else "most" if abs(change) == 400 else change > 0)
            tac += change
            expected += [tac] * 3
        np.testing.assert_allclose(futures.tac_t[draw, :10], expected)
    assert kinds == {"none", "most", True, False}


@pytest.mark.parametrize(
    ("keys", "index", "expected_t"),
    [
        # The last three years average 1.5, so the rule aims for 800 × 1.5² = 1,800 t.
        (TARGET + "target_catch_t = 800\ntarget_index = 1\npower = 2", [9, 1, 1.5, 2], 1400),
        (TARGET + "target_catch_t = 0\nmax_change_pct = 20", [1, 1, 1], 800),
        # By default it aims for the current TAC at the mean of the last three real values, 2.
        (TARGET, [9, 1, np.nan, 2, 3], (1000 + 1000 * 2.5 / 2) / 2),
        (TREND + "index_years = 4", [9, 1, np.nan, math.exp(0.2), math.exp(0.3)], 1300),
        (TREND + "index_years = 3\ntarget_slope = 0.1", [1, 1, 1], 850),
        (TREND + "index_years = 3", [100, 10, 1], 0),
        (CONSTANT + "tac_t = 5000\nmax_change_t = 300", [1], 1300),
    ],
)
def test_one_decision(keys, index, expected_t):
    index = np.array(index, dtype=float)
    rule = rule_of(small(keys).procedures[0], 1000, index)
    assert rule.next_tac_t(np.array([1000.0]), index[None]) == pytest.approx([expected_t])


def test_the_future_index_follows_the_stock_with_the_fitted_q_and_its_creep(assessed):
    cell = replace(assessed.heaviest, weight=1.0)
    calm = (
        "projection = { draws = 1, estimation_error = false, cpue_sd = 0, cpue_correlation = 0 }\n"
        "fisheries.Longline.future.sd = 0\n"
    )
    grid, plan = planned(replace(assessed, cells=[cell]), calm + TREND)
    world = world_of(grid, plan, seed=1)
    history = cell.history
    longline = history.selectivity[:, 0] / history.selectivity[:, 0, 2:9].mean(1, keepdims=True)
    seen = (longline * history.numbers[:-1]).sum(1)[2:] * (1 + 0.005 * np.arange(28))
    q = np.exp(np.log(plan.real_index.observed[2:] / seen).mean())
    expected = q * (1 + 0.005 * 28) * longline[-1] @ world.draws.numbers[0]
    assert world.run(plan.rules[0]).cpue[0, 0] == pytest.approx(expected)


def test_the_future_index_has_the_errors_of_the_past(assessed):
    cell = replace(assessed.heaviest, weight=1.0)
    # Residuals that run in waves, of which the last is the year 2019's.
    fit = cell.evaluation.indices["cpue"]
    waves = np.append([0, 0], np.sin(np.arange(28) * 0.8))
    indices = {"cpue": fit._replace(residual=waves, sd=0.3)}
    cell = replace(cell, evaluation=cell.evaluation._replace(indices=indices))
    changes = "projection = { draws = 20000, estimation_error = false }\n" + TREND
    grid, plan = planned(replace(assessed, cells=[cell]), changes)
    log_q = world_of(grid, plan, seed=1).index.log_catchability
    errors = log_q - fit.log_q - np.log(1 + 0.005 * np.arange(28, 48))
    rho = math.cos(0.8)
    last_error = np.log(plan.real_index.observed[-1] / (fit.expected[-1] * (1 + 0.005 * 27)))
    assert errors[:, 0].mean() == pytest.approx(rho * last_error, abs=0.01)
    assert errors[:, -1].mean() == pytest.approx(0, abs=0.01)
    assert errors[:, -1].std() == pytest.approx(0.3, abs=0.01)
    assert np.corrcoef(errors[:, -2:].T)[0, 1] == pytest.approx(rho, abs=0.03)


def test_the_rules_read_the_mean_of_several_series_and_its_future_keeps_that_scale(assessed):
    own = assessed.model.cpue_series["CPUE"]
    tripled = own._replace(filed=3 * own.filed, observed=3 * own.observed)
    model = replace(assessed.model, cpue_series={"CPUE": own, "other": tripled})
    alone = futures_of(assessed, TREND)
    both = futures_of(replace(assessed, model=model), TREND)
    np.testing.assert_allclose(both.cpue, 2 * alone.cpue)


def test_the_presets_index_creeps_on_and_its_rules_read_the_years_not_fitted(sbt):
    settings = bluefin(TREND + CONSTANT.replace('"r"', '"c"'))
    series = prepare(settings, sbt).cpue_series["CPUE"]
    np.testing.assert_allclose(series.creep[1969 - 1931 :], 1 + 0.005 * np.arange(60))
    assert series.observed[-1] == 0.46327
    limits = [(each.min_change_t, each.max_change_t) for each in settings.procedures]
    assert limits == [(100, 3000), (0, None)]


@pytest.mark.parametrize("keys", [TREND, TARGET, CONSTANT])
def test_a_tuned_rule_meets_its_chance_on_fresh_draws(assessed, keys):
    grid, plan = planned(assessed, "projection.draws = 2000\n" + keys + GOAL)
    (rule,) = plan.rules
    goal = rule.procedure.tune
    world = world_of(grid, plan, seed=1)
    tuning = tune(world, rule, goal)
    assert abs(world.run(rule).chance_of(goal) - 0.7) > 0.1  # untuned, it is far off
    assert tuning.outcome == "found"
    assert 0.7 <= tuning.chance <= 0.703
    fresh = world_of(*planned(assessed, "projection.draws = 10000\n" + keys + GOAL), seed=2)
    assert fresh.run(tuning.rule, goal.year).chance_of(goal) == pytest.approx(0.7, abs=0.02)


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        (CONSTANT + GOAL.replace("0.3", "0.9").replace("2035", "2025"), "target-out-of-reach"),
        (TREND + GOAL + "max_change_t = 10", "target-always-met"),
        (TREND + "lag_years = 1", "next-tac-unknown"),
    ],
)
def test_no_tac_is_advised_where_the_rule_is_not_what_was_asked_for(assessed, keys, code):
    statistics, findings = evaluated(assessed, keys)
    assert set(findings) == {code}
    assert "target_probability" in statistics
    assert "next_tac_t" not in statistics


def test_the_statistics_of_a_step_in_the_catch(assessed):
    statistics, findings = evaluated(assessed, CONSTANT + "tac_t = 1500")
    row = list(assessed.plan.scenarios).index("TAC -500 t")
    depletion = assessed.futures.spawning_t[row] / assessed.futures.draws.curve.b0[:, None]
    assert not findings
    assert (statistics["next_tac_year"], statistics["next_tac_t"]) == (2021, 1500)
    assert statistics["mean_catch_t"] == pytest.approx(1500)
    assert statistics["catch_variability"] == pytest.approx(500 / (19 * 1500))
    assert statistics["lowest_depletion"] == pytest.approx(np.median(depletion[:, 2:].min(1)))
    assert (statistics["target_depletion"], statistics["target_year"]) == (0.2, 2040)


def test_a_stock_that_is_fished_out_gives_numbers_and_a_warning(assessed):
    statistics, findings = evaluated(assessed, "projection.tac_t = 30000\n" + TREND)
    assert np.isfinite(statistics).all()
    assert "rule-shortfall" in findings


def test_a_gap_in_the_real_index_is_named(assessed, inputs):
    def without(*years):
        kept = inputs.index[~inputs.index["year"].isin(years)]
        return prepare(small(), replace(inputs, index=kept))

    _, findings = evaluated(assessed, TREND, without(2019))
    assert findings["rule-index-gaps"].years == (2019,)
    with pytest.raises(InputError, match="which lacks 2015-2019"):
        planned(assessed, TREND, without(*range(2015, 2020)))


@pytest.mark.parametrize(
    ("keys", "is_warned"),
    [
        # The first trend is of 2013-2019, and the first mean of 2017-2019.
        ("cpue.break_year = 2014\n" + TREND, True),
        ("cpue.break_year = 2013\n" + TREND, False),
        ("cpue.break_year = 2014\n" + TARGET, False),
        ("cpue.break_year = 2018\n" + TARGET, True),
        ("cpue.break_year = 2018\n" + CONSTANT, False),
    ],
)
def test_a_rule_that_reads_across_a_break_in_catchability_is_warned(assessed, keys, is_warned):
    _, findings = evaluated(assessed, keys)
    assert ("rule-index-jump" in findings) == is_warned


def test_a_jump_in_the_files_catchability_is_named_and_fast_creep_is_not(assessed):
    own = assessed.model.cpue_series["CPUE"]
    years = 1990 + np.arange(len(own.creep))

    def findings_with(creep):
        model = replace(assessed.model, cpue_series={"CPUE": own._replace(creep=creep)})
        return evaluated(assessed, TREND, model)[1]

    assert findings_with(np.where(years >= 2016, 1.3, 1))["rule-index-jump"].years == (2016,)
    assert "rule-index-jump" not in findings_with(1.15 ** (years - 1990))


@pytest.mark.parametrize(("factor", "is_warned"), [(100, True), (0.01, True), (1.3, False)])
def test_series_in_different_units_are_named(assessed, factor, is_warned):
    own = assessed.model.cpue_series["CPUE"]
    other = own._replace(filed=factor * own.filed, observed=factor * own.observed)
    model = replace(assessed.model, cpue_series={"CPUE": own, "other": other})
    _, findings = evaluated(assessed, TREND, model)
    assert ("rule-index-scales" in findings) == is_warned


@pytest.mark.parametrize(
    ("keys", "codes"),
    [
        ("target_catch_t = 2000", {"target-index-assumed"}),
        ("target_catch_t = 2000\ntarget_index = 0.65", set()),
        ("target_index = 65", {"target-index-unit"}),
        ("target_index = 0.0065\nmax_change_t = 1", {"target-index-unit"}),
    ],
)
def test_a_target_index_that_is_left_out_or_in_another_unit_is_named(assessed, keys, codes):
    _, findings = evaluated(assessed, TARGET + keys)
    assert set(findings) == codes


def test_trials_keep_the_base_tuning_and_one_that_changes_nothing_is_named(inputs):
    trials = """
        trials = [
            { name = "poor", changes.projection.recruitment_factor = 0.6 },
            { name = "flat index", changes.grid.omega = 0.5 },
            { name = "idle", changes.cpue.overcatch_share = 0.5 },
        ]
    """
    rules = TARGET + GOAL + CONSTANT.replace('"r"', '"c"') + GOAL
    tests = assess(small(trials + rules), inputs, in_turn).procedures
    rows = procedure_tables(tests)["procedure"]
    value = rows.set_index(["procedure", "trial", "statistic"])["value"]
    assert value["c", "poor", "target_probability"] < 0.2
    # Feedback cuts the catch, and so keeps more fish.
    assert value["r", "poor", "mean_catch_t"] < 0.8 * value["r", BASE, "mean_catch_t"]
    assert value["r", "poor", "lowest_depletion"] > 2 * value["c", "poor", "lowest_depletion"]
    assert tests.grids["flat index"].cells[0].fit.cell.levels["omega"] == 0.5
    first_tacs = {futures.tac_t[0, 1] for futures in tests.results[0].futures.values()}
    assert first_tacs == {value["r", BASE, "next_tac_t"]}
    idle = [found for found in procedure_checks(tests) if found.code == "trial-changes-nothing"]
    assert [found.subject for found in idle] == ["trial idle"]


def test_the_reports_trials_are_known_by_name():
    settings = bluefin('trials = "sbt-2009"\n' + TREND)
    under = {trial.name: settings.under(trial) for trial in settings.trials}
    assert len(under) == 10
    assert under["market-case-2"].fisheries["LL1"].overcatch.model_dump(exclude_defaults=True) == {
        "case": "case2",
        "table": "LL1",
    }
    changed = under["omega-0.75"].model_dump()
    differing = {key for key, value in settings.model_dump().items() if changed[key] != value}
    assert differing == {"grid", "trials"}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (TREND + "tac_t = 5", "a trend rule has no tac_t"),
        (TREND + "gain_upp = 5", 'Did you mean "gain_up"'),
        (TREND + TREND, 'two procedures are named "r"'),
        (CONSTANT + GOAL + "tac_t = 5", "tune finds tac_t"),
        (TREND + "index_years = 2", "at least 3"),
        (TREND + "min_change_t = 50\nmax_change_t = 10", "could never change"),
        (TREND + GOAL.replace("2035", "2041"), "only from 2022 to 2040"),
        (TREND + GOAL.replace("0.7", "70"), "less than 1"),
        ("cpue.use = false\n" + TREND, "reads CPUE, and none is fitted"),
        ('trials = ["omega-0.75"]', "add [[procedures]]"),
        ('trials = ["omega"]\n' + TREND, 'give "omega" its changes'),
        (
            'trials = [{ name = "t", changes.last_year = 2010 }]\n' + TREND,
            "cannot change last_year",
        ),
        ('trials = [{ name = "t", changes.grid.omga = 1 }]\n' + TREND, 'trial "t", unknown key'),
        ('trials = [{ name = "t", changes.cpue.use = false }]\n' + TREND, 'trial "t", a trend'),
    ],
)
def test_a_bad_procedure_or_trial_is_refused_before_any_fitting(inputs, changes, message):
    def never(*_):
        pytest.fail("it began to fit")

    with pytest.raises(InputError, match=re.escape(message)):
        assess(small(changes), inputs, never)
