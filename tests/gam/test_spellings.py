"""Calls as R writes them: each is the model that it means, or is refused."""

import numpy as np
import pandas as pd
import pytest

from catchgrid import gam
from catchgrid.gam.bases.knot_sample import r_sample


@pytest.mark.parametrize(
    ("y", "in_r", "family", "options"),
    [
        ("size", 'Gamma(link="log")', "gamma", {}),
        ("size", "stats::Gamma( link = log )", "gamma", {}),
        ("size", "Gamma('log')", "gamma", {}),
        ("present", "binomial()", "binomial", {}),
        ("catch_kg", "mgcv::tw()", "tweedie", {}),
        ("catch_kg", "tw(theta=NULL, link='log')", "tweedie", {}),
        ("catch_kg", "tw(-1.2)", "tweedie", {}),
        ("catch_kg", "Tweedie(link=power(0), 1.25)", "tweedie", {"power": 1.25}),
        ("clumped", "nb", "negative-binomial", {}),
        ("clumped", "negbin(2L)", "negative-binomial", {"theta": 2}),
    ],
)
def test_rs_families_are_catchgrids(y, in_r, family, options, data):
    formula = f"{y} ~ s(x, k=5)"
    pasted = gam.fit(formula, data=data, family=in_r, method="fREML", discrete=True, nthreads=4)
    assert pasted.family == family
    assert pasted.fitted.equals(gam.fit(formula, data, family, **options).fitted)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"family": "Gamma"}, "inverse link"),
        ({"family": "Gamma()"}, "inverse link"),
        ({"family": "Gamma(link='inverse')"}, "only link"),
        ({"family": "gaussian(link=log)"}, "only link"),
        ({"family": "binomial('cloglog')"}, "only link"),
        ({"family": "Tweedie(1.5, power(0.1))"}, "only link"),
        ({"family": "Tweedie()"}, "needs its p"),
        ({"family": "Tweedie(2.5)"}, "between 1 and 2"),
        ({"family": "negbin(c(1, 10))"}, "write a number"),
        ({"family": "negbin(2)", "theta": 3}, "a second"),
        ({"family": "tw(a=1.1)"}, "the options are"),
        ({"family": "ziP()"}, "choose one of"),
        ({"family": None}, "choose one of"),
        ({"method": "P-REML"}, "choose one of"),
        ({"gamma": 0}, "above zero"),
        ({"gamma": "1.4"}, "a number"),
        ({"select": "FALSE"}, "True or False"),
        ({"knots": "list(x=c(0, 1))"}, "a dict"),
        ({"control": {"maxit": 5}}, "max_iterations"),
        ({"gama": 1.4}, "no argument 'gama'"),
        ({"engine": "pygam", "gamma": 1.4}, "stock pyGAM"),
    ],
)
def test_what_catchgrid_lacks_is_refused(options, message, data):
    with pytest.raises(gam.GamError, match=message):
        gam.fit("size ~ s(x)", data, **options)


def test_cbind_is_a_share_weighted_by_its_trials(data):
    frame = data.assign(misses=data.trials - data.hits)
    frame.loc[0, ["hits", "misses"]] = 0
    model = gam.fit("cbind(hits, misses) ~ s(x)", frame, "binomial")
    assert model.rows == len(frame) - 1
    plain = gam.fit("share ~ s(x)", frame, "binomial", weights=frame.hits + frame.misses)
    np.testing.assert_allclose(model.fitted, plain.fitted)
    with pytest.raises(gam.DataError, match="negative in"):
        gam.fit("cbind(hits, hits - trials) ~ x", frame, "binomial")
    with pytest.raises(gam.DataError, match="binomial"):
        gam.fit("cbind(hits, misses) ~ x", frame, "poisson")


def test_ns_has_rs_coefficients():
    frame = pd.DataFrame({"x": np.arange(1, 21), "y": np.sqrt(np.arange(1, 21))})
    # coef(lm(sqrt(1:20) ~ splines::ns(1:20, 3)))
    assert gam.fit("y ~ ns(x, 3)", frame).coefficients.tolist() == pytest.approx(
        [1.106224, 2.062538, 4.633591, 2.377648], abs=1e-5
    )


def test_knots_are_sampled_as_r_samples():
    # set.seed(1); sample(2500, 4), and sample(100000, 4)
    assert (r_sample(2500, 4) + 1).tolist() == [1017, 679, 2177, 930]
    assert (r_sample(100_000, 4) + 1).tolist() == [24388, 59521, 43307, 69586]


def test_a_by_of_zero_switches_a_random_effect_off(data):
    model = gam.fit("normal ~ s(x) + s(boat, bs='re', by=dum)", data)
    off = model.predict(data.assign(dum=0, boat="new"), se=True)
    np.testing.assert_allclose(off, model.predict(data, se=True, exclude=["s(boat):dum"]))


def test_a_new_levels_curve_is_zero_and_unsure(data):
    model = gam.fit("normal ~ s(x) + s(x, boat, bs='fs', k=4)", data)
    link, se = model.predict(data.assign(boat="new"), se=True)
    common, common_se = model.predict(data, se=True, exclude=["s(x,boat)"])
    np.testing.assert_allclose(link, common)
    spread = model.predict_terms(data)["s(x,boat)"].var()
    assert spread < np.mean(se**2 - common_se**2) < 2 * spread


def test_the_sphere_has_no_date_line_and_takes_latitude_first(data):
    model = gam.fit("normal ~ s(lat, lon, bs='sos', k=20)", data)
    np.testing.assert_allclose(model.predict(data.assign(lon=data.lon - 360)), model.fitted)
    with pytest.raises(gam.DataError, match="latitude first"):
        gam.fit("normal ~ s(lon, lat, bs='sos')", data)


def test_ns_places_its_knots_before_rows_are_dropped_as_r_does():
    frame = pd.DataFrame({"x": np.arange(1.0, 22), "y": np.sqrt(np.arange(1, 22)), "z": 0.0})
    frame.loc[20, "x"] = np.nan
    frame.loc[[2, 15, 16, 17, 18, 19], ["y", "z"]] = np.nan
    # x <- 1:20; y <- sqrt(x); y[c(3, 16:20)] <- NA; coef(gam(y ~ splines::ns(x, 3)))
    in_r = pytest.approx([1.0732228, 1.9644630, 4.9413372, 2.7327442], abs=1e-5)
    assert gam.fit("y ~ ns(x, 3)", frame).coefficients.tolist() == in_r
    assert gam.Design("ns(x, 3) + offset(z)", frame).fit("y").coefficients.tolist() == in_r


@pytest.fixture
def three_seasons():
    """Three curves, by an ordered factor whose first category is unused."""
    row = np.arange(90)
    x = (row // 3) / 29
    season = pd.Categorical.from_codes(row % 3 + 1, ["none", "wet", "dry", "mid"], ordered=True)
    y = np.sin(4 * x) + (row % 3) * x**2 + np.cos(row**2) / 4
    return pd.DataFrame({"x": x, "f": season, "y": y})


@pytest.mark.parametrize("by", ["ordered(f)", "as.ordered(f)", "ordered(gear)"])
def test_an_ordered_by_has_no_smooth_for_its_first_level(by, three_seasons):
    frame = three_seasons.assign(gear=["beam", "GOV", "otter"] * 30)  # R sorts them in this order
    model = gam.fit(f"y ~ {by} + s(x, k=5) + s(x, by={by}, k=5, id=1)", frame)
    link, se = model.predict(frame.head(3).assign(x=0.9), se=True)
    # predict(gam(y ~ f + s(x, k=5) + s(x, by=f, k=5, id=1), method="REML"), new, se.fit=TRUE)
    np.testing.assert_allclose(link, [-0.3470558, 0.3787948, 1.1001324], atol=1e-4)
    np.testing.assert_allclose(se, [0.06178780, 0.06294042, 0.06294042], rtol=1e-3)
    assert not model.warnings


@pytest.mark.parametrize("by", ["f", "factor(f)"])
def test_an_ordered_column_as_by_is_warned_of(by, three_seasons):
    formula = f"y ~ f + s(x, by={by}, k=5)"
    model = gam.fit(formula, three_seasons)
    assert model.warning_codes == ("ordered-by",)
    assert "by=ordered(f)" in model.warnings[0]
    unordered = gam.fit(formula, three_seasons.assign(f=three_seasons.f.cat.as_unordered()))
    assert not unordered.warnings
    assert unordered.fitted.equals(model.fitted)


@pytest.mark.parametrize(
    ("term", "message"),
    [
        ("s(x, by=ordered(x > 2))", "only one level"),
        ("poly(x, y, degree=2)", "with one variable"),
    ],
)
def test_a_term_that_cannot_be_as_in_r_says_why(term, message, three_seasons):
    with pytest.raises(gam.GamError, match=message):
        gam.fit(f"y ~ {term}", three_seasons)
