"""The short cuts, each against the plain calculation that it stands for."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special, stats
from scipy.spatial import distance

from benchmarks.gam import datasets
from catchgrid import gam
from catchgrid.gam.algebra import model_matrix, panels
from catchgrid.gam.algebra.arrowhead import Arrow, invert
from catchgrid.gam.bases import kernels, knot_sample, radial_sums
from catchgrid.gam.bases.blocks import TermTable
from catchgrid.gam.bases.eigenpairs import leading_eigenpairs
from catchgrid.gam.families.distributions import TweedieDist
from catchgrid.gam.families.tweedie_density import tweedie_saturated
from catchgrid.gam.fitting import smoothing_search, start
from catchgrid.gam.fitting.settings import FitOptions


@settings(max_examples=60)
@given(
    sizes=st.lists(st.sampled_from([1, 3, 12, 90, 300]), min_size=1, max_size=4),
    levels=st.sampled_from([0, 7]),
    joined=st.sampled_from([0, 10**9]),
)
def test_tables_of_distinct_rows_act_as_the_whole_matrix(sizes, levels, joined):
    random, rows = np.random.default_rng(sum(sizes)), 300
    tables = [TermTable.of(random.integers(0, n, rows), random.normal(size=(n, 3))) for n in sizes]
    tables.append(
        TermTable.of(tables[0].index % 2, random.normal(size=(2, 2)))
    )  # as month in trend
    parts = [table.values[table.index] for table in tables]
    if levels:
        tables.append(TermTable(random.integers(0, levels, rows), None, levels))
        parts.append(np.eye(levels)[tables[-1].index])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(model_matrix, "_MAX_JOINED", joined)
        compact, x = model_matrix.Matrix.of(tables, rows), np.hstack(parts)
    weights, beta = random.uniform(size=rows), random.normal(size=compact.width)

    assert compact.times(beta) == pytest.approx(x @ beta)
    assert compact.transposed_times(weights) == pytest.approx(weights @ x)
    gram = (x.T * weights) @ x
    np.testing.assert_allclose(compact.gram(weights).dense(), gram, atol=1e-9)
    inverse, log_determinant = invert(compact.gram(weights), np.ones(len(beta)))
    plain = np.linalg.inv(gram + np.eye(len(beta)))
    np.testing.assert_allclose(inverse.dense(), plain, atol=1e-9)
    assert log_determinant == pytest.approx(-np.linalg.slogdet(plain)[1])
    leverage = compact.quadratic(Arrow.within(plain, compact.head))
    assert leverage == pytest.approx(((x @ plain) * x).sum(axis=1))


def test_a_table_cut_by_its_levels_acts_as_the_whole_matrix():
    random, rows = np.random.default_rng(0), 8000
    level = random.integers(0, 12, rows)
    x = random.normal(size=(rows, 40))
    x[:, 4:] *= np.repeat(np.arange(12), 3) == level[:, None]
    x[level == 5] = 0
    assert sorted(len(one.columns) for one in panels.cut_into_panels(x)) == [0] + [7] * 11

    index = random.permutation(rows)
    compact, x = model_matrix.Matrix.of([TermTable.of(index, x)], rows), x[index]
    weights = random.uniform(size=rows)
    gram = (x.T * weights) @ x
    np.testing.assert_allclose(compact.gram(weights).dense(), gram, atol=1e-9)
    assert compact.quadratic(Arrow.within(gram, 40)) == pytest.approx(((x @ gram) * x).sum(axis=1))


def test_running_sums_give_the_thin_plates_radial_functions():
    random = np.random.default_rng(0)
    knots, weights = np.sort(random.normal(size=500)), random.normal(size=(500, 4))
    for x in (knots, np.append(random.normal(0, 3, 200), knots[[0, 9, -1]])):
        plain = np.abs(x[:, None] - knots) ** 3 @ weights
        np.testing.assert_allclose(kernels.cubic_sums(x, knots, weights), plain, atol=1e-9)


_SQUARE = np.random.default_rng(0).uniform(-1, 1, (4000, 2))
_PLACES = {
    "even": _SQUARE,
    "two grounds and a stray": np.vstack([_SQUARE / 50 + np.sign(_SQUARE[:, :1]), [[9, 9]]]),
    "one line": _SQUARE * [1, 0],
}


@pytest.mark.parametrize("name", _PLACES)
@pytest.mark.parametrize(("order", "s"), [(2, 0), (1, 0.5)])
def test_interpolating_distant_knots_gives_the_plain_sums(name, order, s):
    points, kernel = _PLACES[name], kernels.DuchonKernel(2, order, s)
    knots, weights = points[::3], np.random.default_rng(1).normal(size=(len(points[::3]), 3))
    r = distance.cdist(points, knots)
    plain = (r if s else special.xlogy(r**2, r**2)) @ weights
    quick = radial_sums.radial_sums(kernel, points, knots, weights)
    assert np.abs(quick - plain).max() < 1e-7 * np.abs(plain).max()


def test_lanczos_finds_the_repeated_eigenvalues_of_a_grid():
    grid = np.indices((22, 22)).reshape(2, -1).T
    matrix = distance.cdist(grid, grid)
    values, vectors = leading_eigenpairs(lambda columns: matrix @ columns, len(grid), 30)
    assert values == pytest.approx(sorted(np.linalg.eigvalsh(matrix), key=abs)[::-1][:30])
    np.testing.assert_allclose(matrix @ vectors / values, vectors, atol=1e-6)


def test_a_thin_plate_on_sampled_knots_is_as_good_as_on_all(monkeypatch):
    frame = datasets.simulated(2600)
    sampled = gam.fit("normal ~ s(x) + s(z)", frame)
    monkeypatch.setattr(knot_sample, "MAX_KNOTS", len(frame))
    whole = gam.fit("normal ~ s(x) + s(z)", frame)
    assert 0 < np.abs(sampled.fitted - whole.fitted).max() < 0.002


@pytest.mark.parametrize(
    ("y", "family"),
    [("normal", "gaussian"), ("present", "binomial"), ("size", "gamma"), ("catch_kg", "tweedie")],
)
def test_looking_ahead_on_many_rows_reaches_the_same_optimum(y, family, monkeypatch):
    frame, formula = datasets.simulated(9000), f"{y} ~ te(z, u, k=4) + s(x, bs='cr') + s(noise)"
    quick = gam.fit(formula, frame, family)
    monkeypatch.setattr(smoothing_search, "_MANY_ROWS", len(frame))
    plain = gam.fit(formula, frame, family)
    assert quick._estimate.iterations < plain._estimate.iterations
    np.testing.assert_allclose(quick.predict(frame), plain.predict(frame), atol=1e-3)


@pytest.mark.parametrize("rare_row", [0, 1], ids=["level sampled", "level missed"])
def test_starting_from_a_sample_reaches_the_same_fit(rare_row, monkeypatch):
    frame, formula = datasets.simulated(3000), "size ~ group + te(z, u, k=4) + s(x, bs='cr')"
    frame.loc[rare_row, "group"] = "rare"
    plain = gam.fit(formula, frame, "gamma")
    monkeypatch.setattr(start, "_SAMPLE_ROWS", 500)
    np.testing.assert_allclose(gam.fit(formula, frame, "gamma").fitted, plain.fitted, rtol=1e-3)


def test_a_flat_criterion_on_few_rows_still_converges(data):
    assert gam.fit("size ~ te(hours)", data[:60], "gamma").converged


@pytest.mark.parametrize(
    "formula",
    [
        "count ~ s(x) + s(z, u, k=12) + s(boat, bs='re')",
        "count ~ s(x, z, k=20) + te(x, z, u, d=c(2, 1), k=c(10, 4))",
    ],
)
def test_the_order_of_the_rows_does_not_matter(formula, data):
    shuffled = gam.fit(formula, data.sample(frac=1, random_state=0), "poisson")
    np.testing.assert_allclose(
        shuffled.fitted.sort_index(), gam.fit(formula, data, "poisson").fitted, rtol=1e-5
    )


@pytest.mark.parametrize(
    ("name", "y"),
    [
        ("gaussian", "normal"),
        ("binomial", "share"),
        ("poisson", "count"),
        ("gamma", "size"),
        ("tweedie", "catch_kg"),
        ("negative-binomial", "clumped"),
    ],
)
def test_each_familys_derivatives_are_those_of_its_distributions_deviance(name, y):
    frame, family = (
        datasets.simulated(9000),
        FitOptions(name, "REML", None, None, None, 1).make_family(),
    )
    y, eta, weights = frame[y].to_numpy(float), np.log(frame.mu.to_numpy()), frame.w.to_numpy()
    here, up, down = (family.working(y, eta + step, weights) for step in (0, 1e-5, -1e-5))

    def deviances(step):
        return weights * family.distribution.deviance(y, family.mean(eta + step), scaled=False)

    assert here.deviance == pytest.approx(deviances(0).sum())
    np.testing.assert_allclose(here.score, (deviances(-1e-5) - deviances(1e-5)) / 4e-5, atol=1e-6)
    np.testing.assert_allclose(here.curvature, (down.score - up.score) / 2e-5, atol=1e-6)
    slope = (up.curvature - down.curvature) / 2e-5
    np.testing.assert_allclose(here.curvature_slope, slope, atol=1e-6)


def _tweedie_density(y, mu, scale, power):
    y = np.atleast_1d(y)
    return np.exp(
        tweedie_saturated(y, scale, power) - TweedieDist(power).deviance(y, mu) / 2 / scale
    )


@pytest.mark.parametrize("power", [1.05, 1.5, 1.95])
@pytest.mark.parametrize("scale", [0.003, 1.0, 20.0])
def test_the_tweedie_series_is_the_poisson_sum_of_gammas(power, scale):
    mu, y, lumps = 3.0, np.array([2.7, 3.0, 3.4]), np.arange(1, 30_000)[:, None]
    rate, size = mu ** (2 - power) / (scale * (2 - power)), scale * (power - 1) * mu ** (power - 1)
    each = stats.gamma.pdf(y, lumps * (2 - power) / (power - 1), scale=size)
    plain = (stats.poisson.pmf(lumps, rate) * each).sum(axis=0)
    assert _tweedie_density(y, mu, scale, power) == pytest.approx(plain, rel=1e-7, abs=0)


def test_the_tweedie_density_and_its_zeros_sum_to_one():
    positive = integrate.quad(lambda y: _tweedie_density(y, 2.0, 1.5, 1.4)[0], 0, 80)[0]
    assert positive + np.exp(-(2**0.6) / (1.5 * 0.6)) == pytest.approx(1)
