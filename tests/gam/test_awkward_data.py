"""Each way in which data can fail a model gives a defined result or a named error."""

import re
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from benchmarks.gam import datasets
from catchgrid import gam

pytestmark = pytest.mark.filterwarnings("error")
SMOOTH = "y ~ s(x, bs='cr') + s(z, bs='cr')"


def test_a_repeated_column_is_named_and_changes_no_prediction(data):
    twice = data.assign(again=2 * data.z + 1)
    model = gam.fit("normal ~ z + again + s(x)", twice)
    assert model.warnings == ("rank deficiency: again cannot be estimated, held at 0",)
    assert model.warning_codes == ("rank-deficient",)
    assert model.rank_deficient
    plain = gam.fit("normal ~ z + s(x)", data).predict(data, se=True)
    np.testing.assert_allclose(model.predict(twice, se=True), plain, atol=1e-6)


def test_an_empty_cell_of_an_interaction_is_not_predicted(data):
    frame = data.assign(late=data.month > 6)
    hole = (frame.group == "b") & frame.late
    model = gam.fit("normal ~ group * late", frame[~hole])
    assert (model.estimable(frame) == ~hole).all()
    with pytest.raises(gam.NotEstimableError, match=f"{hole.sum()} of these rows"):
        model.predict(frame)


def test_a_years_square_is_not_mistaken_for_the_year(data):
    frame = data.assign(year=2000 + data.month)
    raw = gam.fit("size ~ year + I(year^2)", frame, "gamma")
    orthogonal = gam.fit("size ~ poly(year, 2)", frame, "gamma")
    assert not raw.warnings
    np.testing.assert_allclose(
        raw.predict(frame, se=True), orthogonal.predict(frame, se=True), atol=1e-6
    )
    first, slope, bend = raw.coefficients
    assert first + slope * 2003 + bend * 2003**2 == pytest.approx(
        orthogonal.predict(pd.DataFrame({"year": [2003]}))[0], abs=1e-5
    )


@pytest.mark.parametrize("formula", ["normal ~ x + s(z)", "normal ~ s(x) + te(z, u)"])
def test_the_origin_and_units_of_variables_do_not_matter(formula, data):
    moved = data.assign(x=data.x * 100 + 1.7e9, z=data.z / 1e6, normal=data.normal * 1e6)
    link, se = gam.fit(formula, moved).predict(moved, se=True)
    plain = gam.fit(formula, data).predict(data, se=True)
    np.testing.assert_allclose([link / 1e6, se / 1e6], plain, atol=1e-3)


@pytest.mark.parametrize("family", ["binomial", "quasibinomial"])
@pytest.mark.parametrize("threshold", [-1, 0.5, 2], ids=["always", "split", "never"])
def test_complete_separation_is_reported(family, threshold, data):
    frame = data.assign(y=data.x > threshold)
    model = gam.fit(SMOOTH, frame, family)
    assert model.separated
    assert not model.converged
    assert model.warnings[0].startswith("separation")
    assert model.warning_codes[0] == "separation"
    assert (model.predict(frame, "response").round() == frame.y).all()
    assert model.summary().terms.p_value.isna().all()


@pytest.mark.parametrize("family", ["binomial", "poisson", "negative-binomial"])
def test_a_level_that_never_catches_is_separation_and_spoils_no_other_level(family, data):
    frame, rest = data.assign(y=data.present * (data.group != "b")), data.group != "b"
    options = {"theta": 2} if family == "negative-binomial" else {}
    model = gam.fit("y ~ group + z", frame, family, **options)
    assert model.separated
    assert model.fitted[~rest].max() < 1e-5
    without = gam.fit("y ~ group + z", frame[rest], family, **options)
    np.testing.assert_allclose(model.fitted[rest], without.fitted, atol=1e-5)


@pytest.mark.parametrize("seed", [None, 1, 3])
def test_china_catching_bigeye_nearly_everywhere_is_separation(reference_data, seed):
    strata = datasets.longline_strata(reference_data, "CHN")
    if seed:  # another order of rows gives other rounding
        strata = strata.sample(frac=1, random_state=seed)
    formula = "present ~ te(lon, lat, k=6) + s(trend, bs='cr', k=6) + s(month, bs='cc', k=6)"
    model = gam.fit(formula, strata, "quasibinomial", knots={"month": (0.5, 12.5)})
    assert model.separated
    assert not model.converged


def test_zeros_fitted_as_certain_are_mentioned(data):
    model = gam.fit(SMOOTH, data.assign(y=1.0 * (data.x > 0.5)), "quasipoisson")
    assert re.match(r"\d+ rows are fitted as certain to be 0|separation", model.warnings[0])


def test_a_first_fit_that_diverges_is_tried_again_smoother():
    frame = datasets.simulated(300)
    assert gam.fit("count ~ s(x) + offset(100 * hours)", frame, "poisson").converged


def test_a_search_cut_short_is_not_called_converged(data):
    model = gam.fit("count ~ s(x) + te(z, u)", data, "poisson", max_iterations=1)
    assert not model.converged
    assert "did not converge" in repr(model.summary())
    assert "not converged" in repr(model)


@pytest.mark.parametrize("family", ["gaussian", "gamma", "quasipoisson", "tweedie"])
def test_a_constant_response_is_fitted_and_mentioned(family, data):
    model = gam.fit(SMOOTH, data.assign(y=7.0), family)
    assert model.converged
    assert "fits every row exactly" in model.warnings[0]
    assert model.warning_codes[0] == "exact-fit"
    assert model.predict(data, "response") == pytest.approx(7)
    assert model.edf == pytest.approx(3, abs=0.01)


def test_counts_without_clumping_give_the_poisson_fit(data):
    frame = data.assign(y=(data.share * data.trials).round() // 3 + 2)
    model = gam.fit(SMOOTH, frame, "negative-binomial")
    assert model.converged
    assert "theta is without bound" in model.warnings[0]
    assert model.warning_codes[0] == "theta-unbounded"
    np.testing.assert_allclose(model.fitted, gam.fit(SMOOTH, frame, "poisson").fitted, rtol=1e-3)


def test_an_unseen_level_is_named(data):
    new = data[:3].assign(group=["a", "q", "b"])
    for formula in ("normal ~ group", "normal ~ s(x, by=group)"):
        with pytest.raises(gam.UnseenLevelError, match="'q'"):
            gam.fit(formula, data).predict(new)


def test_an_unseen_random_level_is_an_average_one_with_its_variance(data):
    model = gam.fit("normal ~ s(x) + s(boat, bs='re')", data)
    link, se = model.predict(data[:5].assign(boat="new"), se=True)
    typical, typical_se = model.predict(data[:5], se=True, exclude=["s(boat)"])
    assert link == pytest.approx(typical)
    assert se**2 == pytest.approx(typical_se**2 + model.scale / model.sp[1])


def test_random_levels_of_another_type_are_not_taken_as_unseen(data):
    model = gam.fit("normal ~ s(month, bs='re')", data)
    with pytest.raises(gam.DataError, match="was fitted as"):
        model.predict(data.astype({"month": str}))


def test_rows_with_missing_values_are_dropped_and_counted(data):
    holes = data.assign(
        x=data.x.mask(data.index < 5),
        group=data.group.mask(data.index == 9),
        normal=data.normal.mask(data.index == 20),
        noise=np.nan,
    )
    model = gam.fit("normal ~ group + s(x)", holes)
    assert model.warnings == ("dropped 7 of 400 rows with missing values (normal 1, group 1, x 5)",)
    assert model.warning_codes == ("rows-dropped",)
    assert not model.rank_deficient
    complete = holes.drop(columns="noise").dropna()
    pd.testing.assert_series_equal(model.fitted, gam.fit("normal ~ group + s(x)", complete).fitted)
    with pytest.raises(gam.DataError, match="missing"):
        model.predict(holes)


def test_every_way_of_storing_a_column_gives_the_same_fit(data):
    formula = "count ~ group + s(x) + factor(month) + s(boat, bs='re')"
    plain = gam.fit(formula, data, "poisson").predict(data)
    for frame in (
        data.convert_dtypes(),
        data.convert_dtypes(dtype_backend="pyarrow"),
        data.assign(x=data.x.map(Decimal), boat=data.boat.astype(object)),
        data.assign(group=pd.Categorical(data.group, ["unused", "c", "b", "a"])),
        data.set_axis([0] * len(data)),
    ):
        assert gam.fit(formula, frame, "poisson").predict(frame) == pytest.approx(plain, abs=1e-5)


@pytest.mark.parametrize(
    ("formula", "options", "error", "message"),
    [
        ("normal ~ s(month, k=13)", {}, gam.TooFewValuesError, "12 distinct values"),
        ("normal ~ te(x, present)", {}, gam.TooFewValuesError, "present has 2 distinct"),
        ("normal ~ poly(present, 2)", {}, gam.TooFewValuesError, "needs 3 distinct"),
        ("normal ~ factor(x > 2)", {}, gam.TooFewValuesError, "only one level"),
        ("normal ~ factor(x)", {}, gam.TooFewValuesError, "needs 401 rows"),
        ("normal ~ s(hour)", {}, gam.DataError, "did you mean 'hours'"),
        ("normal ~ s(group)", {}, gam.DataError, "is a factor"),
        ("normal ~ log(count)", {}, gam.DataError, "not finite"),
        ("normal ~ s(I(x * 1e37))", {}, gam.DataError, "code for missing values"),
        ("normal ~ s(x, bs='re')", {}, gam.DataError, "needs a factor"),
        ("group ~ x", {}, gam.DataError, "must hold numbers"),
        ("count ~ x", {"family": "gamma"}, gam.DataError, "above zero"),
        ("count ~ x", {"family": "binomial"}, gam.DataError, "from 0 to 1"),
        ("normal ~ x", {"family": "tweedie"}, gam.DataError, "zero or more"),
        ("normal ~ x", {"weights": "normal"}, gam.DataError, "not negative"),
        ("normal ~ x", {"weights": [1, 2]}, gam.DataError, "each of the 400 rows"),
        ("normal ~ x", {"weights": [0] * 400}, gam.TooFewValuesError, "no rows"),
        ("normal ~ x", {"family": "normal"}, gam.GamError, "choose one of gaussian"),
        ("count ~ x", {"family": "tweedie", "power": 2}, gam.GamError, "between 1 and 2"),
        ("count ~ x", {"family": "poisson", "theta": 2}, gam.GamError, "theta is for"),
        ("count ~ x", {"family": "tweedie", "method": "GCV"}, gam.GamError, "GCV cannot"),
        ("normal ~ te(x, z)", {"sp": [1]}, gam.GamError, "sp needs 2"),
        ("normal ~ s(month, bs='cc')", {"knots": {"month": (1, 9)}}, gam.DataError, "outside"),
        ("normal ~ s(month, bs='cc')", {"knots": {"moth": (0, 12)}}, gam.GamError, "'moth'"),
    ],
)
def test_what_cannot_be_fitted_is_refused_by_name(formula, options, error, message, data):
    with pytest.raises(error, match=re.escape(message)):
        gam.fit(formula, data, **options)


def test_weights_in_another_order_are_not_matched_by_position(data):
    with pytest.raises(gam.DataError, match="different indexes"):
        gam.fit("normal ~ x", data, weights=data.w[::-1])


def test_only_a_frame_with_rows_is_data(data):
    with pytest.raises(gam.DataError, match="DataFrame, not dict"):
        gam.fit("normal ~ x", dict(data))
    with pytest.raises(gam.TooFewValuesError, match="no rows"):
        gam.fit("normal ~ x", data[:0])
