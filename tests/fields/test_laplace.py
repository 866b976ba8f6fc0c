"""The block algebra against the same model in dense matrices, with scipy's densities."""

import numpy as np
import pytest
from scipy import linalg, optimize, stats
from scipy.special import expit

from catchgrid.fields.estimation.laplace import Point
from catchgrid.fields.estimation.likelihood import Likelihood
from catchgrid.fields.geometry.matern import Matern
from catchgrid.gam.families.families import Tweedie
from catchgrid.gam.refits import ModelOnRows
from tests.fields.helpers import YEARS, fishery, fit, mesh_of

TERMS = "factor(year) + s(depth, k=5) + s(vessel, bs='re')"
MODELS = [
    ("gaussian", True, "ar1"),
    ("binomial", True, "iid"),
    ("poisson", True, "random-walk"),
    ("negative-binomial", False, "ar1"),
    ("gamma", True, "off"),
    ("tweedie", True, "ar1"),
]


@pytest.fixture(scope="module", params=MODELS, ids=lambda model: "-".join(map(str, model)))
def case(request):
    family, spatial, spatiotemporal = request.param
    data = fishery(family, 400).query("year != 2")  # a year without records
    options = {"spatial": spatial, "spatiotemporal": spatiotemporal}
    return data, fit(data, TERMS, family, weights="weight", **options), spatiotemporal


def log_density(model, data, eta):
    y, weight = data["y"].to_numpy(), data["weight"].to_numpy()
    mean, scale = np.exp(eta), model.scale
    if model.family == "gaussian":
        return stats.norm.logpdf(y, eta, np.sqrt(scale / weight))
    if model.family == "binomial":
        return stats.binom.logpmf(y * weight, weight, expit(eta))
    if model.family == "poisson":
        return weight * stats.poisson.logpmf(y, mean)
    if model.family == "negative-binomial":
        return weight * stats.nbinom.logpmf(y, model.theta, model.theta / (model.theta + mean))
    if model.family == "gamma":
        return stats.gamma.logpdf(y, weight / scale, scale=mean * scale / weight)
    power = model.power
    lumps = mean ** (2 - power) / ((2 - power) * scale)
    shape = (2 - power) / (power - 1)
    counts = np.arange(1, 150)[:, None]
    sizes = stats.gamma.pdf(np.where(y > 0, y, 1), counts * shape, scale=mean / (lumps * shape))
    positive = (stats.poisson.pmf(counts, lumps) * sizes).sum(axis=0)
    return weight * np.where(y > 0, np.log(positive), -lumps)


def dense_model(data, fitted, spatiotemporal):
    """Give the prior covariance of the records' predictors, and their fixed part."""
    model = fitted.model
    values = fitted.parameters["estimate"]
    mesh = mesh_of(data)
    matern = Matern(mesh)
    unit = np.linalg.inv(matern.far.matrix(matern.precision(values["range_km"]).values).toarray())
    projector = mesh.locate(data["lon"], data["lat"]).projector().toarray()
    steps = np.arange(YEARS)
    in_time = linalg.toeplitz(values.get("rho", 0.0) ** steps)
    if spatiotemporal == "random-walk":
        in_time = np.minimum.outer(steps, steps) + 1
    in_time = values.get("spatial_sd", 0) ** 2 + values.get("spatiotemporal_sd", 0) ** 2 * in_time
    covariance = projector @ unit @ projector.T * in_time[np.ix_(data["year"], data["year"])]
    rows = len(data)
    matrix = ModelOnRows(model, data).sums(np.ones(rows), np.arange(rows), rows)
    penalty = np.array(model.sp) @ model._layout.penalties() / model.scale
    random = matrix[:, penalty > 0]
    covariance += random / penalty[penalty > 0] @ random.T
    return covariance, matrix[:, penalty == 0] @ model.coefficients[penalty == 0].to_numpy()


def test_the_likelihood_is_that_of_the_dense_model(case):
    data, fitted, spatiotemporal = case
    assert fitted.converged
    covariance, fixed = dense_model(data, fitted, spatiotemporal)
    eta = fitted.model._estimate.eta
    step = 1e-3
    below, at, above = (log_density(fitted.model, data, eta + each) for each in (-step, 0, step))
    score = (above - below) / (2 * step)
    curvature = (2 * at - above - below) / step**2
    assert eta == pytest.approx(fixed + covariance @ score, abs=2e-3)  # it is the mode
    determinant = np.linalg.slogdet(np.eye(len(eta)) + covariance * curvature)[1]
    laplace = at.sum() - score @ (eta - fixed) / 2 - determinant / 2
    assert fitted.log_likelihood == pytest.approx(laplace, abs=2e-3)


def test_the_gradient_is_the_slope_of_the_cost_away_from_the_optimum(case):
    best = case[1]._point
    rng = np.random.default_rng(1)
    outer = best.outer + rng.normal(0, 0.2, len(best.outer))

    def at(outer):
        return Point(best.problem, outer, [best.latent], best.hessian, 1e-7)

    steps = 1e-4 * np.eye(len(outer))
    slopes = [(at(outer + step).exact_cost - at(outer - step).exact_cost) / 2e-4 for step in steps]
    assert at(outer).slopes.gradient == pytest.approx(slopes, rel=1e-3, abs=1e-3)


def test_a_general_optimiser_finds_nothing_better(case):
    best = case[1]._point

    def cost(outer):
        point = Point(best.problem, outer, [best.latent], best.hessian, 1e-6)
        return point.exact_cost, point.slopes.gradient

    bounds = [(None, None)] * len(best.problem.fixed) + case[1]._bounds.tolist()
    found = optimize.minimize(cost, best.outer, jac=True, bounds=bounds, options={"maxfun": 15})
    assert found.fun > best.exact_cost - 1e-3


@pytest.mark.parametrize("power", [1.1, 1.5, 1.9])
def test_the_interpolated_tweedie_series_is_the_whole_series(power):
    rng = np.random.default_rng(0)
    y = rng.gamma(rng.poisson(3, 8000), 2.0)
    weights = rng.uniform(0.5, 2, len(y))
    found = Likelihood(Tweedie(power), y, weights).saturated({"scale": 0.0})
    assert found == pytest.approx(Tweedie(power).saturated(y, weights, 1.0), abs=1e-4)
