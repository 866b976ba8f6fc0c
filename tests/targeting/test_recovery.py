"""One fishery for each claim. The replicated studies are in docs/methods/targeting-checks.md."""

from dataclasses import replace

import numpy as np
import pytest

from catchgrid.analyses.targeting.fitting.selection import best_by, chosen_by
from catchgrid.analyses.targeting.pipeline import fit_types
from catchgrid.analyses.targeting.results.checks import fit_findings
from catchgrid.simulate.targeting.fishery import TrawlPlan, simulate
from catchgrid.simulate.targeting.study import index_errors, one_type_abundance, problem_for, scores

SMALL = TrawlPlan(shots=2400, species=3, years=4, vessels=12)


def test_tightening_quota_biases_one_type_but_not_the_mixture():
    fishery = simulate(TrawlPlan(), seed=1)
    problem = problem_for(fishery, folds=0, catches="tweedie")
    fit = fit_types(problem, 3)
    found = scores(fishery, fit)
    assert fit.converged
    # The fishery has none of these, and they must not be made up.
    assert max(fit.fishing_power_sd, fit.fleet_drift_sd) < 0.05
    assert np.isnan(fit.luck_sd)
    assert found["gamma_error"] < 0.15
    assert found["kappa_error"] < 0.2
    assert found["index_rms"] < 0.06
    assert found["index_covered"] > 0.85
    # The fleet avoids the first species as its TAC falls, which looks like a decline.
    bias = index_errors(fishery, one_type_abundance(problem))[0]
    assert bias[:3].mean() - bias[-3:].mean() > 0.2


def test_without_targeting_the_trend_is_left_alone_and_one_type_is_chosen():
    fishery = simulate(replace(SMALL, types=1), seed=1)
    problem = problem_for(fishery, folds=0, starts=1)
    one, two = fit_types(problem, 1), fit_types(problem, 2)
    assert chosen_by("bic", [one, two]) is one
    assert (two.log_abundance - one_type_abundance(problem)).std(axis=1).max() < 0.02
    findings = fit_findings(two, fishery.species, is_chosen=True)
    assert "blurred-types" in [found.code for found in findings if found.status == "warn"]


@pytest.fixture(scope="module")
def small():
    return problem_for(simulate(SMALL, seed=3), folds=0, starts=1)


def test_types_come_in_the_same_order_from_any_seed(small):
    first, second = (fit_types(replace(small, seed=seed), 3) for seed in (1, 2))
    assert first.catchability == pytest.approx(second.catchability, abs=0.01)
    assert first.catchability.argmax(axis=0).tolist() == [0, 1, 2]


def test_fit_that_did_not_converge_fails_its_check_and_is_not_chosen(small):
    stopped, plain = fit_types(replace(small, max_steps=1), 3), fit_types(small, 1)
    assert stopped.log_likelihood > plain.log_likelihood
    assert [check.status for check in fit_findings(stopped, "ABC", is_chosen=True)] == ["fail"]
    assert best_by("kappa", [plain, stopped]) is None
    assert chosen_by("bic", [plain, stopped]) is plain


def test_fishing_power_and_concentration_are_estimated():
    fishery = simulate(replace(SMALL, fishing_power_sd=0.4, concentration=1, vessels=20), seed=1)
    options = {"fishing_power": True, "estimate_concentration": True}
    fit = fit_types(problem_for(fishery, folds=0, starts=1, **options), 3)
    assert fit.converged
    assert fit.spreads_settled
    assert fit.fishing_power_sd == pytest.approx(fishery.log_fishing_power.std(ddof=1), rel=0.15)
    assert np.corrcoef(fit.log_fishing_power, fishery.log_fishing_power)[0, 1] > 0.95
    assert fit.concentration < 4  # it starts at 10


def test_drift_is_estimated():
    fishery = simulate(replace(SMALL, drift_sd=0.7), seed=1)
    problem = problem_for(fishery, folds=0, starts=1, drift=True)
    fit, shots = fit_types(problem, 3), problem.shots
    assert fit.spreads_settled
    assert fit.drift_sd == pytest.approx(0.7, rel=0.3)  # it starts at 0.2
    fitted, true = (
        fit.preference[shots.vessel, shots.block],
        fishery.preference[shots.vessel, shots.year],
    )
    assert np.corrcoef(fitted.ravel(), true.ravel())[0, 1] > 0.85
