"""Fisheries that do not follow the model. The replicated study is in docs/accuracy.md."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from catchgrid.analyses.targeting.fitting.selection import chosen_by
from catchgrid.analyses.targeting.pipeline import fit_all, fit_types
from catchgrid.analyses.targeting.results.residuals import residual_findings, residual_ranks
from catchgrid.analyses.targeting.settings import MixtureSettings
from catchgrid.simulate.targeting import comparison
from catchgrid.simulate.targeting.untidy import SPECIES, UntidyPlan, simulate_untidy

SMALL = {"shots": 1500, "years": 5, "vessels": 8}


def problem_for(logbook, **keys):
    settings = MixtureSettings(species=SPECIES, folds=0, starts=1, knots=4, **keys)
    return comparison.problem_without_market(logbook, settings), settings


def rms_error(fit, fishery):
    return (fit.log_abundance - fishery.log_abundance).std(axis=1).mean()


def test_a_drift_of_aim_is_taken_out_and_the_search_stops_one_type_later():
    fishery = simulate_untidy(UntidyPlan("lognormal", types=2, trip_sd=0.25, **SMALL), seed=1)
    fits = fit_all(*problem_for(fishery.logbook))
    chosen = chosen_by("mixed-bic", fits)
    assert [fit.types for fit in fits] == [1, 2, 3]
    assert (chosen.types, chosen.catches) == (2, "delta-lognormal")
    assert rms_error(chosen, fishery) < rms_error(fits[0], fishery) / 2
    assert chosen.luck_sd == pytest.approx(0.25, abs=0.08)


@pytest.mark.parametrize(
    ("catches", "family"),
    [("lognormal", "delta-lognormal"), ("gamma", "delta-gamma"), ("tweedie", "tweedie")],
)
def test_the_distribution_is_found_and_its_residuals_pass(catches, family):
    problem, _ = problem_for(simulate_untidy(UntidyPlan(catches, 1, **SMALL), seed=1).logbook)
    fit = fit_types(problem, 1)
    assert fit.catches == family
    ranks = residual_ranks(problem.shots, fit, seed=1)
    assert all(found.passed for found in residual_findings(ranks, SPECIES, fit, [family]))


def test_residuals_name_the_species_whose_catches_are_capped():
    logbook = simulate_untidy(UntidyPlan("lognormal", 1, **SMALL), seed=1).logbook
    problem, _ = problem_for(logbook.assign(kg_BBB=logbook["kg_BBB"].clip(upper=40)))
    fit = fit_types(problem, 1)
    findings = residual_findings(residual_ranks(problem.shots, fit, 1), SPECIES, fit, [])
    assert [found.subject for found in findings if not found.passed] == ["BBB"]


def test_shots_that_repeat_within_a_trip_add_no_certainty():
    logbook = simulate_untidy(UntidyPlan("gamma", 1, **SMALL), seed=1).logbook
    keys = {"catches": "delta-gamma", "luck": False, "fishing_power": False}
    once, _ = problem_for(logbook, **keys)
    four_times, _ = problem_for(pd.concat([logbook] * 4), **keys)
    contrast = np.array([-1, -1, 0, 1, 1])

    def variance(problem):
        return (fit_types(problem, 1).covariance @ contrast @ contrast).mean()

    plain = variance(replace(once, errors_by_trip=False))
    assert variance(four_times) == pytest.approx(plain, rel=0.25)
    assert variance(replace(four_times, errors_by_trip=False)) == pytest.approx(plain / 4, rel=0.05)


def test_years_without_a_species_do_not_widen_its_other_years_errors():
    logbook = simulate_untidy(UntidyPlan("gamma", 1, **SMALL), seed=1).logbook
    is_late = logbook["year"] > logbook["year"].min() + 1
    unrecorded = logbook.assign(kg_AAA=logbook["kg_AAA"].where(is_late, 0.0))
    contrast = np.array([0, 0, -1, 0, 1])

    def error(frame):
        problem, _ = problem_for(frame, catches="delta-lognormal", luck=False)
        return np.sqrt(fit_types(problem, 1).covariance[0] @ contrast @ contrast)

    assert error(unrecorded) == pytest.approx(error(logbook), rel=0.2)


def test_with_nobody_targeting_only_the_proxies_with_the_species_hide_its_decline(monkeypatch):
    plan = replace(comparison.PLANS["untargeted"], shots=1500, trip_sd=0.0, hot_spot=0)
    monkeypatch.setitem(comparison.PLANS, "untargeted", plan)
    summary = comparison.summarise(comparison.replicate(("untargeted", 1, 0))).set_index("method")
    assert summary.loc["mixture", "types_right"] == 1
    hidden = summary["decline_error"] - summary.loc["no adjustment", "decline_error"]
    assert hidden["components"] > 0.01 > abs(hidden["components, left out"])
    assert summary.loc["mixture", "covered"] > 0.85
