"""Fits at their limits, their predictions, and held-out likelihood."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from catchgrid import fields, gam
from catchgrid.fields.estimation import search
from tests.fields.helpers import YEARS, fishery, fit, mesh_of
from tests.fields.test_laplace import dense_model


def surface_of(fitted, data, cells=30):
    grid = data.head(cells)
    rows = fields.PartRows.of(fitted, [grid.assign(year=year) for year in range(YEARS)])
    return fields.Surface(rows, None, mesh_of(data).locate(grid["lon"], grid["lat"]))


def test_without_fields_it_is_the_regression():
    data = fishery()
    model = gam.fit("y ~ factor(year) + depth", data, "poisson")
    fitted = fit(data, "factor(year) + depth", spatial=False, spatiotemporal="off")
    assert fitted.log_likelihood == pytest.approx(model.log_likelihood)
    assert fitted.aic == pytest.approx(model.aic)
    assert fitted.model.covariance.to_numpy() == pytest.approx(model.covariance.to_numpy(), 1e-4)


def test_a_field_that_is_not_there_collapses_to_the_model_without_it():
    data = fishery(rows=600, yearly=0)
    terms = "factor(year) + s(depth, k=6) + s(vessel, bs='re')"
    fitted = fit(data, terms, spatiotemporal="iid")
    assert fitted.converged
    assert fitted.collapsed == ("spatiotemporal",)
    assert fitted.parameters["at_limit"]["spatiotemporal_sd"]
    without = fit(data, terms, spatiotemporal="off")
    assert fitted.log_likelihood == pytest.approx(without.log_likelihood, abs=1e-3)
    errors = [surface_of(each, data).density_se for each in (fitted, without)]
    assert errors[0] == pytest.approx(errors[1], rel=0.02)


def test_a_spatial_field_collapses_when_a_steady_yearly_one_takes_its_place():
    data = fishery(rows=600, seed=12, yearly=0.2)
    terms = "factor(year) + s(depth, k=6) + s(vessel, bs='re')"
    fitted = fit(data, terms)
    assert fitted.collapsed == ("spatial",)
    without = fit(data, terms, spatial=False)
    assert fitted.log_likelihood == pytest.approx(without.log_likelihood, abs=1e-3)


def test_a_yearly_field_that_never_changes_has_rho_at_its_limit():
    data = fishery(rows=600, yearly=0)
    fitted = fit(data, "factor(year) + s(depth, k=6) + s(vessel, bs='re')", spatial=False)
    assert fitted.converged
    assert fitted.parameters["estimate"]["rho"] > 0.99
    assert fitted.parameters["at_limit"]["rho"]


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(search, "_MOST_STEPS", 2)
    fitted = fit(fishery(), "factor(year)")
    assert not fitted.converged
    assert "not-converged" in fitted.model.warning_codes


def test_row_order_repeated_columns_and_far_off_covariates_change_nothing():
    data = fishery().assign(twice=lambda data: 2 * data["depth"])
    usual = surface_of(fit(data, "factor(year) + depth"), data)
    other = surface_of(fit(data.iloc[::-1], "factor(year) + I(depth + 1e5) + twice"), data)
    assert other.density == pytest.approx(usual.density, rel=1e-3)
    assert other.density_se == pytest.approx(usual.density_se, rel=1e-2)


def test_a_given_power_is_held():
    data = fishery("tweedie")
    model = gam.fit("y ~ factor(year)", data, "tweedie", power=1.2)
    points = mesh_of(data).locate(data["lon"], data["lat"])
    fitted = fields.fit(model, data, points, data["year"], YEARS)
    assert fitted.model.power == 1.2
    assert "power" not in fitted.parameters.index


@pytest.mark.parametrize("has_choice", [False, True])
def test_a_cells_error_is_that_of_the_total_of_that_cell_alone(has_choice):
    data = fishery()
    choice = np.random.default_rng(0).normal(size=(YEARS, mesh_of(data).knots))
    terms = "factor(year) + s(depth, k=5) + s(vessel, bs='re')"
    fitted = pickle.loads(pickle.dumps(fit(data, terms, choice=choice if has_choice else None)))
    surface = surface_of(fitted, data)
    totals = surface.totals(np.eye(30)[7])
    errors = totals.total * np.sqrt(totals.log_covariance.diagonal())
    assert surface.density_se[:, 7] == pytest.approx(errors)
    own_year = surface.density[data["year"].head(30), np.arange(30)]
    assert own_year == pytest.approx(fitted.model.fitted.head(30))


def test_the_choice_of_place_is_fitted_as_a_covariate_would_be():
    data = fishery()
    mesh = mesh_of(data)
    choice = np.sin(2 * mesh.lon_lat().sum(axis=1) + np.arange(YEARS)[:, None])
    at_rows = choice @ mesh.locate(data["lon"], data["lat"]).projector().T
    data["chosen"] = at_rows[data["year"], np.arange(len(data))]
    terms = "factor(year) + s(vessel, bs='re')"
    effect = fit(data, terms, choice=choice).parameters.loc["choice_effect"]
    model = fit(data, f"chosen + {terms}").model
    assert effect["estimate"] == pytest.approx(model.coefficients["chosen"], rel=1e-2)
    assert effect["se"] ** 2 == pytest.approx(model.covariance["chosen"]["chosen"], rel=2e-2)


def test_the_corrected_total_with_random_terms_is_that_of_gaussian_conditioning():
    data = fishery("gaussian").assign(weight=1.0)
    fitted = fit(data, "factor(year) + s(depth, k=5) + s(vessel, bs='re')", "gaussian")
    prior, _ = dense_model(data, fitted, "ar1")
    noise = fitted.model.scale * np.eye(len(data))
    variance = (prior - prior @ np.linalg.solve(prior + noise, prior))[0, 0]
    totals = surface_of(fitted, data).totals(np.eye(30)[0])
    assert (totals.corrected / totals.total)[data["year"][0]] == pytest.approx(1 + variance / 2)


def test_the_area_occupied_and_its_error_follow_from_the_densities():
    data = fishery()
    surface = surface_of(fit(data, "factor(year)"), data, cells=2)
    area, error = surface.area_occupied(np.array([1.0, 3.0]))

    def log_area(first, second):
        return np.log((first + 3 * second) ** 2 / (first**2 + 3 * second**2))

    density = surface.density[0]
    slopes = [(log_area(*density + 1e-6 * unit) - log_area(*density)) / 1e-6 for unit in np.eye(2)]
    covariance = surface.covariance(np.eye(2)[:, None].repeat(YEARS, 1))[::YEARS, ::YEARS]
    assert np.log(area[0]) == pytest.approx(log_area(*density))
    assert error[0] ** 2 == pytest.approx(slopes @ covariance @ slopes, rel=1e-3)


def test_held_out_densities_are_those_of_kriging_from_a_fresh_fit():
    data = fishery("gaussian")
    is_held = (data["lon"] > 2).to_numpy()
    found = fit(data, "factor(year)", "gaussian").held_out(is_held)[is_held]
    fresh = fit(data[~is_held], "factor(year)", "gaussian", mesh_of(data))
    covariance, fixed = dense_model(data, fresh, "ar1")
    covariance += fresh.model.scale * np.eye(len(data))
    across = covariance[np.ix_(is_held, ~is_held)]
    gain = across @ np.linalg.inv(covariance[np.ix_(~is_held, ~is_held)])
    mean = fixed[is_held] + gain @ (data["y"] - fixed)[~is_held]
    variance = covariance.diagonal()[is_held] - (gain * across).sum(axis=1)
    assert found == pytest.approx(
        stats.norm.logpdf(data["y"][is_held], mean, variance**0.5), abs=0.02
    )


def test_a_level_that_only_its_own_fold_has_is_not_scored():
    data = fishery()
    folds = np.where(data["vessel"] == 0, 0, np.arange(len(data)) % 2)
    found = fit(data, "factor(vessel)", spatiotemporal="off").held_out(folds)
    assert np.array_equal(np.isnan(found), data["vessel"] == 0)


def test_a_year_without_records_has_a_field_and_no_total():
    data = fishery().query("year != 1")
    fitted = fit(data, "factor(year)", spatial=False)
    points = mesh_of(data).locate(data["lon"], data["lat"])
    before, missing, after, _ = fitted.yearly(points)
    rho = fitted.parameters["estimate"]["rho"]
    assert missing == pytest.approx(rho / (1 + rho**2) * (before + after), abs=1e-4)
    frames = [None if year == 1 else data.assign(year=year) for year in range(YEARS)]
    surface = fields.Surface(fields.PartRows.of(fitted, frames), None, points)
    totals = surface.totals(np.ones(len(data)))
    assert np.isnan(totals.corrected).tolist() == [False, True, False, False]
    assert np.isfinite(totals.log_covariance).all()
    assert np.isnan(surface.area_occupied(np.ones(len(data)))[1][1])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"spatiotemporal": "ar2"}, "choose one of"),
        ({"step_count": 2}, "not among the 2"),
        ({"data": pd.DataFrame()}, "needs a place and a year"),
        ({"step_count": 10**8}, "GB of memory"),
    ],
)
def test_a_bad_request_gets_one_clear_error(change, words):
    data = fishery()
    points = mesh_of(data).locate(data["lon"], data["lat"])
    model = gam.fit("y ~ 1", data, "poisson")
    usual = {"data": data, "points": points, "steps": data["year"], "step_count": YEARS}
    with pytest.raises(fields.FieldError, match=words):
        fields.fit(model, **usual | change)
