"""What a run warns of, and how much of the result it says is touched, on made-up fits."""

from dataclasses import fields

import numpy as np
import pytest

from catchgrid.analyses.shared.checks import fit_check
from catchgrid.analyses.shared.index_series import Series
from catchgrid.analyses.targeting.fitting.estimates import MixtureFit
from catchgrid.analyses.targeting.fitting.selection import chosen_by
from catchgrid.analyses.targeting.results.checks import fit_findings, pull_findings
from catchgrid.analyses.targeting.results.indices import with_doubts
from catchgrid.analyses.targeting.results.selection_checks import (
    evidence_findings,
    selection_findings,
)

YEARS = np.arange(2001, 2006)
FLAT = [1, 1, 1, 1, 0]  # the last year has no catch, so it has no value to differ in


def fit(types, **given):
    blank = dict.fromkeys((field.name for field in fields(MixtureFit)), np.nan)
    sound = {"types": types, "converged": True, "spreads_settled": True, "starts": 1, "steps": 9}
    sound |= {"edf": 10 * types, "log_likelihood": 0, "kappa": types, "posterior": np.eye(types)}
    sound |= {"catches": "tweedie", "catchability": np.eye(types), "mixed_cost": -types}
    return MixtureFit(**blank | sound | given)


def series(**by_species):
    """Each species' values of the fits of two types and of three."""

    def one(values):
        with np.errstate(divide="ignore"):
            return Series(YEARS, np.log(values), np.eye(5), np.ones(5, int))

    return {name: {"types=2": one(a), "types=3": one(b)} for name, (a, b) in by_species.items()}


def agreement(rival_values):
    fits = [fit(2), fit(3)]  # BIC picks the first, and mixed BIC the second
    indices = series(A=(FLAT, rival_values), B=(FLAT, FLAT))
    findings = selection_findings(fits, fits[0], "bic", indices, False)
    return next(found for found in findings if found.code == "agreement-of-rules")


def test_rules_that_disagree_warn_of_the_values_that_really_differ():
    found = agreement([1.2, 1.04, 1, 0.8, 0])
    assert (found.status, found.share, found.years) == ("warn", 2 / 8, (2001, 2004))
    assert "mixed-bic picks 3, bic picks 2" in found.detail
    assert "25.0% at most" in found.detail


def test_rules_that_disagree_to_no_effect_are_only_recorded():
    found = agreement([1.04, 1, 1, 0.96, 0])
    assert found.passed
    assert "kappa picks 3" in found.detail


@pytest.mark.parametrize(("evidence", "status"), [(9, "warn"), (1, "pass")])
def test_a_better_fit_with_rubbish_is_passed_over_and_more_types_are_not_advised(evidence, status):
    by_size = np.array([[-1, 0, 1], [-1, 1, 0]])
    rubbish = fit(3, log_likelihood=99, catchability=by_size, vessel_evidence=evidence)
    fits = [fit(2, vessel_evidence=1), rubbish]
    assert chosen_by("bic", fits) is fits[0]
    indices = series(A=(FLAT, [1.2, 1, 1, 1, 0]))
    found = {each.code: each for each in selection_findings(fits, fits[0], "bic", indices, False)}
    assert found["passed-over"].status == status
    assert ("fishing_power = true" in found["passed-over"].mend) == (status == "warn")
    forced = {each.code: each for each in selection_findings(fits, rubbish, "bic", indices, False)}
    assert forced["range-tried"].passed


@pytest.mark.parametrize(("evidence", "status"), [(9, "warn"), (1, "pass")])
def test_more_types_are_advised_only_if_those_chosen_are_seen_to_be_aims(evidence, status):
    fits = [fit(2), fit(3, vessel_evidence=evidence)]
    findings = selection_findings(fits, fits[1], "bic", series(A=(FLAT, FLAT)), has_prices=False)
    assert [found.status for found in findings if found.code == "range-tried"] == [status]


@pytest.mark.parametrize(
    ("evidence", "kappa", "has_prices", "failed"),
    [(0, 3, False, ["A"]), (0, 0.1, True, ["A"]), (0, 3, True, []), (5, np.nan, False, [])],
)
def test_an_index_may_leave_the_ordinary_one_only_on_evidence(evidence, kappa, has_prices, failed):
    indices = series(A=([1.2, 1, 1, 1, 0], FLAT), B=([1.09, 1, 1, 1, 0], FLAT))
    for own in indices.values():
        own["one-type"] = own["types=3"]
    chosen = fit(2, vessel_evidence=evidence, kappa=kappa)
    findings = evidence_findings(chosen, indices, has_vessels=True, has_prices=has_prices)
    assert [found.subject for found in findings if found.status == "fail"] == failed


def test_a_types_trouble_touches_its_shots_and_only_in_the_chosen_fit():
    troubled = fit(
        3,
        posterior=np.array([[1, 0, 0, 0], [0, 0.5, 0.5, 0.5], [0, 0.5, 0.5, 0.5]]),
        catchability=np.array([[-1, 0, 1], [-1, 1, 0]]),
        shape=np.array([[1.05, 1.949]]),
        power_is_free=[False, True],
    )
    chosen = fit_findings(troubled, "AB", is_chosen=True)
    shares = {found.code: found.share for found in chosen if not found.passed}
    assert shares == {"blurred-types": 3 / 4, "rubbish-types": 1, "tweedie-power": 1 / 2}
    others = fit_findings(troubled, "AB", is_chosen=False)
    assert all(found.passed for found in others)
    assert all(a.detail in b.detail for a, b in zip(chosen, others, strict=True))


def test_a_rival_that_did_not_converge_warns_with_the_share_that_it_would_change():
    (found,) = fit_findings(fit(3, converged=False), "AB", is_chosen=False, share_differing=0.25)
    assert (found.status, found.share) == ("warn", 0.25)


@pytest.mark.parametrize(("types", "statuses"), [(1, ["pass", "pass"]), (2, ["warn", "pass"])])
def test_the_choice_term_pulls_only_an_index_of_several_types(types, statuses):
    findings = pull_findings({"A": 0.3, "B": 0.01}, fit(types))
    assert [found.status for found in findings] == statuses
    assert "0.30" in findings[0].detail


def test_a_failure_marks_the_exported_series_that_it_bears_on():
    fits = [fit(2), fit(3, converged=False)]
    findings = [
        fit_check("one-type-model", "A", False, [], mend="Lower knots.", share=0.5),
        *fit_findings(fits[1], "AB", is_chosen=False),
    ]
    marked = with_doubts(series(A=(FLAT, FLAT), B=(FLAT, FLAT)), fits, fits[0], [], findings)
    assert marked["A"]["types=2"].frame()["warning"].str.contains("one type model").all()
    assert marked["B"]["types=2"].frame()["warning"].eq('see the warning "convergence"').all()
    assert marked["B"]["types=3"].frame()["warning"].str.contains("converge").all()
