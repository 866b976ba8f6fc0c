"""catchgrid against mgcv's frozen answers, which `benchmarks.gam.parity --freeze` renews."""

import json

import numpy as np
import pytest

from benchmarks.gam import mgcv
from benchmarks.gam.cases import CASES
from benchmarks.gam.parity import FROZEN, probes
from catchgrid.gam.families.spellings import LINKS
from catchgrid.gam.formula.terms import parse

ANSWERS = json.loads(FROZEN.read_text())
# mgcv's gamma likelihood takes a weight as a count of repeats, and under GCV a cruder scale.
OTHER_AIC = {"gamma_weights", "gcv_gamma"}
# Under these many degrees of freedom, its scale is too far from the best one for the likelihood.
HIGHER_AIC = {"survey_shrinkage", "survey_duchon"}


def _fully_penalised(case, term):
    smooths = [one for one in parse(case.formula).smooths if term.startswith(one.label)]
    bases = {margin.basis for smooth in smooths for margin in smooth.margins}
    is_random = any(smooth.is_factor_smooth for smooth in smooths)
    return case.options.get("select") or is_random or bases & {"re", "ts", "cs", "ds"}


def _fit(name, request):
    case, answer = CASES[name], ANSWERS[name]
    assert answer["call"] == mgcv.call(case), "the case has changed since its answer was frozen"
    frame = case.frame(request.getfixturevalue("reference_data") if case.is_real else None)
    model = case.fit(frame)
    assert model.converged
    assert not model.warnings
    return model, *model.predict(frame.iloc[probes(len(frame))], se=True)


def test_random_curves_of_thin_plates_are_near_mgcvs(request):
    """Rounding error decides which straight lines mgcv gives a variance each, so none can match."""
    model, link, se = _fit("fs", request)
    answer = ANSWERS["fs"]
    assert np.sqrt(np.mean((link - answer["link"]) ** 2)) < 0.005
    assert se == pytest.approx(answer["se"], rel=0.02)
    assert model.edf == pytest.approx(answer["edf"], abs=0.02)


@pytest.mark.parametrize("name", [name for name in CASES if name != "fs"])
def test_fit_agrees_with_mgcv(name, request):
    case, answer = CASES[name], ANSWERS[name]
    model, link, se = _fit(name, request)

    # A tenth of what the manual promises, so that a slip shows before it matters.
    assert np.sqrt(np.mean((link - answer["link"]) ** 2)) < 0.001
    assert se == pytest.approx(answer["se"], rel=0.002)
    assert model.edf == pytest.approx(answer["edf"], abs=0.02)
    assert model.scale == pytest.approx(answer["scale"], rel=0.001)
    assert model.deviance_explained == pytest.approx(answer["deviance_explained"], abs=1e-4)
    if "shape" in answer:
        assert (model.power or model.theta) == pytest.approx(answer["shape"], rel=0.001)
    if "aic" in answer and name not in OTHER_AIC:
        # mgcv's `aic` does not count an estimated power or theta, nor refine the scale.
        is_estimated = "shape" in answer and name != "tw_given"
        excess = answer["aic"] - (model.aic - 2 * is_estimated)
        assert 0 < excess < 1.5 if name in HIGHER_AIC else abs(excess) <= 0.3

    terms = model.summary().terms
    smooths = terms.edf.to_numpy()[len(terms) - len(answer["term_edf"]) :]
    assert smooths == pytest.approx(answer["term_edf"], abs=0.02)
    for (term, p_value), theirs in zip(terms.p_value.items(), answer["term_p"], strict=True):
        if not _fully_penalised(case, term):
            assert p_value == pytest.approx(theirs, rel=0.08, abs=1e-4), term


def test_the_cases_cover_every_basis_and_family():
    formulas = " ".join(case.formula for case in CASES.values())
    for part in ("s(x)", "s(z, u)", "'cr'", "'cc'", "'ps'", "'re'", "te(", "ti(", "by=", "poly("):
        assert part in formulas
    for part in ("'ts'", "'cs'", "'ds'", "'sos'", "'fs'", " m=", " d=", "id=", "fx=", "ns("):
        assert part in formulas
    assert set(LINKS) <= {case.family for case in CASES.values()}
    assert sum(case.is_real for case in CASES.values()) >= 10
