"""What a run warns of, and how much of the result it says is touched, on made-up fits."""

from dataclasses import fields

import numpy as np
import pytest

from catchgrid.analyses.shared.checks import fit_check
from catchgrid.analyses.shared.index_series import Series
from catchgrid.analyses.targeting.fitting.estimates import MixtureFit
from catchgrid.analyses.targeting.results.checks import fit_findings, pull_findings
from catchgrid.analyses.targeting.results.indices import with_doubts
from catchgrid.analyses.targeting.results.selection_checks import selection_findings

YEARS = np.arange(2001, 2006)
FLAT = [1, 1, 1, 1, 0]  # the last year has no catch, so it has no value to differ in


def fit(types, **given):
    blank = dict.fromkeys((field.name for field in fields(MixtureFit)), np.nan)
    sound = {"types": types, "converged": True, "spreads_settled": True, "starts": 1, "steps": 9}
    sound |= {"edf": 10 * types, "log_likelihood": 0, "kappa": types, "posterior": np.eye(types)}
    return MixtureFit(**blank | sound | given)


def series(**by_species):
    """Each species' values of the fits of two types and of three."""

    def one(values):
        with np.errstate(divide="ignore"):
            return Series(YEARS, np.log(values), np.eye(5), np.ones(5, int))

    return {name: {"types=2": one(a), "types=3": one(b)} for name, (a, b) in by_species.items()}


def agreement(rival_values):
    fits = [fit(2), fit(3)]  # BIC picks the first, and kappa the second
    indices = series(A=(FLAT, rival_values), B=(FLAT, FLAT))
    findings = selection_findings(fits, fits[0], "bic", indices)
    return next(found for found in findings if found.code == "agreement-of-rules")


def test_rules_that_disagree_warn_of_the_values_that_really_differ():
    found = agreement([1.2, 1.04, 1, 0.8, 0])
    assert (found.status, found.share, found.years) == ("warn", 2 / 8, (2001, 2004))
    assert "bic picks 2, kappa picks 3" in found.detail
    assert "25.0% at most" in found.detail


def test_rules_that_disagree_to_no_effect_are_only_recorded():
    found = agreement([1.04, 1, 1, 0.96, 0])
    assert found.passed
    assert "kappa picks 3" in found.detail


def test_a_types_trouble_touches_its_shots_and_only_in_the_chosen_fit():
    troubled = fit(
        3,
        posterior=np.array([[1, 0, 0, 0], [0, 0.5, 0.5, 0.5], [0, 0.5, 0.5, 0.5]]),
        catchability=np.array([[-1, 0, 1], [-1, 1, 0]]),
        power=np.array([1.5, 1.949]),
    )
    chosen = fit_findings(troubled, "AB", is_chosen=True)
    shares = {found.code: found.share for found in chosen if not found.passed}
    assert shares == {"blurred-types": 3 / 4, "rubbish-types": 1 / 4, "tweedie-power": 1 / 2}
    others = fit_findings(troubled, "AB", is_chosen=False)
    assert all(found.passed for found in others)
    assert all(a.detail in b.detail for a, b in zip(chosen, others, strict=True))


def test_a_rival_that_did_not_converge_fails_with_the_share_that_it_would_change():
    (found,) = fit_findings(fit(3, converged=False), "AB", is_chosen=False, share_differing=0.25)
    assert (found.status, found.share) == ("fail", 0.25)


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
    assert marked["B"]["types=2"].frame()["warning"].isna().all()
    assert marked["B"]["types=3"].frame()["warning"].str.contains("converge").all()
