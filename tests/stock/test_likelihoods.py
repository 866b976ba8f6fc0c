"""Each term against scipy's densities, fed from the files and the hand-written population."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import minimize_scalar

from catchgrid.analyses.stock.model.objective import evaluate
from tests.stock import by_hand
from tests.stock.stocks import first_cell, small, somewhere

LOG_ROOT_2PI = np.log(2 * np.pi) / 2


def evaluated(inputs, changes="", seed=1):
    model, data = first_cell(small(changes), inputs)
    result = evaluate(model.shape, data, somewhere(model, seed))
    history = result.history
    gear = dict(zip(model.fisheries, history.selectivity.swapaxes(0, 1), strict=True))
    numbers, _, caught = by_hand.population(
        inputs, history.mortality, gear, history.curve.b0, 0.7, history.deviations, 0.4
    )
    return SimpleNamespace(
        misfits=result.misfits, values=history.values, gear=gear, numbers=numbers, caught=caught
    )


def index(inputs, source):
    rows = inputs.index[inputs.index["source"] == source]
    return rows["year"].to_numpy(int) - 1990, rows["value"].to_numpy()


def best_normal_misfit(residuals, min_sd):
    sd = max(np.sqrt(np.mean(residuals**2)), min_sd)
    return -(stats.norm.logpdf(residuals, 0, sd) + LOG_ROOT_2PI).sum()


@pytest.mark.parametrize(
    ("changes", "options"),
    [
        ("", {}),
        ("grid.omega = 0.75", {"omega": 0.75}),
        ("grid.q_ages = [[4, 6]]", {"ages": slice(4, 7)}),
        ("cpue.creep = 0.02", {"creep": 0.02}),
        ("cpue.min_sd = 0.9", {"min_sd": 0.9}),
        ("cpue.last_year = 2005", {"last": 15}),
        ("cpue.break_year = 2003", {"second": 13}),
        ("cpue.selectivity_power = 0.5", {"psi": 0.5}),
        ("cpue.min_age = 4", {"min_age": 4}),
        ('cpue.catch = "kg"', {"kg": True}),
        ("cpue.effort_terms = [0.1, 0.05]", {"beta": 0.1, "gamma": 0.05}),
    ],
)
def test_cpue(inputs, changes, options):
    option, fit = options.get, evaluated(inputs, changes)
    year, observed = index(inputs, "cpue")
    gear = fit.gear["Longline"][year]
    gear = gear / gear[:, option("ages", slice(2, 9))].mean(1, keepdims=True)
    unit = by_hand.weights_t(inputs.growth, 2) if option("kg") else 1
    seen = (gear ** option("psi", 1) * fit.numbers[year] * unit)[:, option("min_age", 0) :]
    effort = inputs.catch.query("fishery == 'Longline'")["tonnes"].to_numpy()[year] / observed
    change = effort / effort[year == 10] - 1
    q = 1 + option("creep", 0.005) * (year - year[0])
    q *= 1 + option("beta", 0) * change + option("gamma", 0) * change**2
    residuals = pd.Series(np.log(observed / (q * seen.sum(1) ** option("omega", 1))), year)
    residuals = residuals[year <= option("last", 99)]
    residuals -= residuals.groupby(residuals.index >= option("second", 0)).transform("mean")
    expected = best_normal_misfit(residuals, option("min_sd", 0.1))
    assert fit.misfits["cpue"] == pytest.approx(expected)


def test_aerial_survey_adds_process_error_to_the_diagonal_only(inputs):
    fit = evaluated(inputs)
    year, observed = index(inputs, "aerial")
    weights = np.array(by_hand.weights_t(inputs.growth, 1))[2:5] * [0.5, 1, 1]
    residuals = np.log(observed / (fit.numbers[year, 2:5] @ weights))
    sampling = inputs.covariance.pivot(index="year", columns="other_year", values="covariance")
    errors = stats.multivariate_normal(
        cov=sampling + fit.values["aerial_variance"] * np.eye(len(year))
    )
    best = minimize_scalar(lambda log_q: -errors.logpdf(residuals - log_q))
    assert fit.misfits["aerial"] == pytest.approx(best.fun - len(year) * LOG_ROOT_2PI)


def test_trolling_is_normal_about_age_one(inputs):
    fit = evaluated(inputs)
    year, observed = index(inputs, "trolling")
    young = fit.numbers[year, 1] / 1e6
    best = minimize_scalar(lambda q: best_normal_misfit(observed - q * young, 0.2))
    assert fit.misfits["trolling"] == pytest.approx(best.fun)


def multinomial_misfit(inputs, fit):
    mean_cm = inputs.growth.query("season == 2")["length_cm"].to_numpy()[:, None]
    total = 0
    for (measure, name, year), rows in inputs.frequency.groupby(["measure", "fishery", "year"]):
        shares = np.array(fit.caught[name, year - 1990])
        if measure == "length":
            edges = [-np.inf, *rows["bin"][1:], np.inf]
            shares = shares @ np.diff(stats.norm.cdf(edges, mean_cm, 2 + mean_cm / 30))
        counts = np.round(rows["share"] * rows["sample_size"]).to_numpy()
        total -= counts[counts > 0] @ np.log(shares[counts > 0] / shares.sum())
    return total


def test_ages_and_lengths_are_multinomial_up_to_a_constant(inputs):
    one, other = evaluated(inputs, seed=1), evaluated(inputs, seed=2)
    expected = multinomial_misfit(inputs, one) - multinomial_misfit(inputs, other)
    assert abs(expected) > 20
    found = one.misfits["compositions"].sum() - other.misfits["compositions"].sum()
    assert found == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("source", ["cpue", "aerial", "trolling", "tags"])
def test_a_source_that_is_switched_off_leaves_the_objective_and_is_listed(inputs, source):
    model, data = first_cell(small(f"{source}.use = false"), inputs)
    misfits = evaluate(model.shape, data, somewhere(model)).misfits
    assert {"cpue", "aerial", "trolling", "tags"} - set(misfits) == {source}
    assert [step.rule for step in model.screened] == ["switched off"]


def test_estimated_quantities_take_the_printed_priors(inputs):
    changes = 'estimate = ["steepness", "m1", "m10", "recruitment_sd"]'
    model, data = first_cell(small(changes), inputs)
    result = evaluate(model.shape, data, somewhere(model))
    values = result.history.values
    for name, mean, sd in [("steepness", 0.6, 0.1), ("m1", 0.4, 0.04), ("m10", 0.1, 0.06)]:
        assert result.misfits[f"{name} prior"] == pytest.approx(
            (values[name] - mean) ** 2 / 2 / sd**2
        )
    assert values["m10"] < values["m4"] < values["m1"]
    assert values["recruitment_sd"] == pytest.approx(0.4)  # its floor: the deviations spread 0.15
