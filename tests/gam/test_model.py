"""What a fitted model offers."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.gam import datasets
from catchgrid import gam

FORMULA = "group + s(x) + te(z, u, k=4) + s(boat, bs='re') + offset(log(hours))"


@pytest.fixture(scope="module")
def model(data):
    return gam.fit(f"size ~ {FORMULA}", data, "gamma")


def test_a_linear_model_is_ordinary_least_squares(data):
    model, line = gam.fit("normal ~ x", data), stats.linregress(data.x, data.normal)
    row = model.summary().coefficients.loc["x"]
    assert [row.estimate, row.se] == pytest.approx([line.slope, line.stderr])
    assert row.p_value == pytest.approx(line.pvalue, rel=1e-6, abs=0)
    assert model.covariance.loc["x", "x"] == pytest.approx(line.stderr**2)
    assert model.deviance_explained == pytest.approx(line.rvalue**2)
    residuals = model.residuals("response")
    likelihood = stats.norm.logpdf(residuals, scale=residuals.std(ddof=0)).sum()
    assert model.aic == pytest.approx(2 * 3 - 2 * likelihood)


def test_terms_intercept_and_offset_add_up_to_the_prediction(model, data):
    terms, errors = model.predict_terms(data, se=True)
    assert list(terms) == ["group", "s(x)", "te(z,u)", "s(boat)"]
    rest = model.coefficients["(Intercept)"] + np.log(data.hours)
    np.testing.assert_allclose(terms.sum(axis=1) + rest, model.predict(data))
    assert terms[["s(x)", "te(z,u)"]].sum().abs().max() < 1e-8
    others = ["(Intercept)", "group", "te(z, u)", "s(boat)", "offset"]
    alone = model.predict(data[["x"]], se=True, exclude=others)
    np.testing.assert_allclose(alone, [terms["s(x)"], errors["s(x)"]])


def test_excluding_a_term_that_is_not_there_is_refused(model, data):
    with pytest.raises(gam.GamError, match=r"no term 's\(depth\)'"):
        model.predict(data, exclude=["s(depth)"])


def test_response_scale_errors_follow_the_delta_method(model, data):
    link, se = model.predict(data, se=True)
    expected = np.exp(link), np.exp(link) * se
    np.testing.assert_allclose(model.predict(data, "response", se=True), expected)


def test_a_rows_prediction_does_not_depend_on_the_others(model, data):
    whole = np.array(model.predict(data, se=True))
    for rows in ([7], [399, 3, 3], []):
        np.testing.assert_allclose(model.predict(data.iloc[rows], se=True), whole[:, rows])


def test_posterior_draws_have_the_predictions_mean_and_error(model, data):
    new = data[:20].assign(boat=["unseen", *data.boat[1:20]])
    link, se = model.predict(new, se=True)
    draws = model.posterior(new, 4000, seed=3)
    assert np.abs((draws.mean(axis=0) - link) / se).max() < 0.06
    assert draws.std(axis=0) == pytest.approx(se, rel=0.05)
    assert (draws == model.posterior(new, 4000, seed=3)).all()


def test_a_model_survives_pickling(model, data):
    copy = pickle.loads(pickle.dumps(model))
    np.testing.assert_allclose(copy.predict(data, se=True), model.predict(data, se=True))


def test_its_own_smoothing_parameters_give_the_same_fit(model, data):
    again = gam.fit(f"size ~ {FORMULA}", data, "gamma", sp=model.sp)
    np.testing.assert_allclose(again.fitted, model.fitted, rtol=1e-6)


def test_a_design_serves_many_responses_as_separate_fits_would(data):
    design = gam.Design(FORMULA, data)
    for y, family in (("size", "gamma"), ("present", "binomial"), ("catch_kg", "tweedie")):
        alone = gam.fit(f"{y} ~ {FORMULA}", data, family)
        np.testing.assert_allclose(design.fit(y, family).fitted, alone.fitted)


def test_rows_of_zero_weight_are_left_out_whatever_their_response(data):
    caught, formula = data.catch_kg > 0, "group + poly(x, 3) + s(boat, bs='re')"
    model = gam.Design(formula, data).fit("catch_kg", "gamma", weights=caught)
    alone = gam.fit(f"catch_kg ~ {formula}", data[caught], "gamma")
    assert model.rows == caught.sum()
    np.testing.assert_allclose(
        model.predict(data, se=True), alone.predict(data, se=True), atol=1e-4
    )


def test_cyclic_smooths_wrap_and_others_go_on_straight(data):
    model = gam.fit(
        "normal ~ s(month, bs='cc', k=6) + s(x, bs='cr')", data, knots={"month": (0, 12)}
    )
    terms = model.predict_terms(data[:3].assign(month=[1, 13, -11], x=[2, 3, 4]))
    assert terms["s(month)"].std() < 1e-12
    assert np.diff(terms["s(x)"], 2) == pytest.approx(0, abs=1e-9)


def test_tests_of_terms_reject_a_true_null_at_about_their_level(data):
    design, random = gam.Design("s(x, bs='cr') + s(boat, bs='re')", data), np.random.default_rng(0)
    fits = [design.fit(random.normal(size=len(data))) for _ in range(120)]
    p_values = np.array([fit.summary().terms.p_value for fit in fits])
    rejected = (p_values < 0.1).mean(axis=0)
    assert ((rejected > 0.03) & (rejected < 0.2)).all()


@pytest.mark.parametrize(
    ("y", "family", "options"),
    [
        ("normal", "gaussian", {}),
        ("present", "binomial", {}),
        ("share", "binomial", {"weights": "trials"}),
        ("count", "poisson", {}),
        ("clumped", "negative-binomial", {}),
        ("size", "gamma", {}),
        ("catch_kg", "tweedie", {}),
    ],
)
def test_quantile_residuals_of_the_true_model_are_standard_normal(y, family, options):
    model = gam.fit(f"{y} ~ log(mu)", datasets.simulated(3000), family, **options)
    assert stats.kstest(model.residuals("quantile"), "norm").pvalue > 0.02
    assert (model.residuals("deviance") ** 2).sum() == pytest.approx(model.deviance)


def test_quantile_residuals_show_a_wrong_family_and_a_far_outlier():
    frame = datasets.simulated(3000)
    frame.loc[0, "clumped"] = 120
    residuals = gam.fit("clumped ~ log(mu)", frame, "poisson").residuals("quantile")
    assert stats.kstest(residuals, "norm").pvalue < 1e-6
    assert 12 < residuals[0] < np.inf


def test_quasi_families_claim_no_likelihood(data):
    model = gam.fit("count ~ x", data, "quasipoisson")
    assert np.isnan(model.aic)
    with pytest.raises(gam.GamError, match="no distribution"):
        model.residuals("quantile")


def test_importing_leaves_the_slow_libraries_until_they_are_wanted():
    script = (
        "import sys, catchgrid.gam\n"
        "assert not {'scipy.stats', 'scipy.optimize', 'joblib', 'distributed'} & set(sys.modules)\n"
        "assert 'pygam' not in sys.modules\n"
        "from pygam import LinearGAM"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_random_effect_of_very_many_levels_is_fitted_but_not_tested():
    random, trip = np.random.default_rng(0), np.arange(60_000) // 3
    y = random.normal(0, 2, 20_000)[trip] + random.normal(size=len(trip))
    model = gam.fit("y ~ s(trip, bs='re')", pd.DataFrame({"y": y, "trip": trip}))
    assert [model.scale, model.scale / model.sp[0]] == pytest.approx([1, 4], rel=0.05)
    assert model.summary().terms.p_value.isna().all()
