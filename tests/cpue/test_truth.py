"""An index follows a known stock or names the drift, and ignores what should not matter."""

from typing import get_args

import numpy as np
import pandas as pd
import pytest

from catchgrid.analyses.cpue.model.terms import OTHER_CATCH
from catchgrid.analyses.cpue.settings import CpueFamily
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.simulate.cpue.drifts import DRIFTS, STOCKS, simulate
from catchgrid.simulate.cpue.truth_study import KINDS, Trial, run_trial, summarise, trials
from tests.cpue.helpers import Analysed, slope, tows

FAMILIES = get_args(CpueFamily)
SEEN = [name for name, drift in DRIFTS.items() if drift.codes]


def test_the_study_has_every_family_kind_and_drift():
    study = pd.DataFrame(trials(1, seed=1))
    for column, values in (("family", FAMILIES), ("kind", KINDS), ("drift", DRIFTS)):
        assert set(study[column]) == set(values)
    assert study["seed"].is_unique


def test_models_that_contain_the_drift_follow_the_stock():
    """Three fisheries of each drift, which take the families, kinds and stocks in turn."""
    rows = []
    for seed, drift in enumerate(np.repeat(SEEN, 3)):
        family = FAMILIES[seed % len(FAMILIES)]
        kind = "area" if DRIFTS[drift].needs_area or seed % 3 == 0 else "records"
        if kind == "records" and family == "delta-lognormal":
            kind = "vignaux"
        rows.append(run_trial(Trial(drift, True, kind, family, list(STOCKS)[seed % 2], seed)))
    rows = pd.concat(rows)
    assert summarise(rows, ["has_terms"])["verdict"].tolist() == ["right"]
    # Without their terms, these drifts tilt the trend by 3% a year or more.
    assert summarise(rows, ["drift"])["trend_error_pct"].abs().max() < 2
    assert not rows["warnings"].str.contains("-drifts").any()


@pytest.mark.parametrize("drift", SEEN)
def test_a_drift_that_the_model_lacks_is_named(drift):
    row = run_trial(Trial(drift, False, "records", "gamma", "flat", seed=1)).iloc[0]
    assert row["covered_pct"] < 90
    assert row["named_pct"] == 100


@pytest.mark.parametrize("family", ["lognormal", "poisson", "delta-gamma"])
def test_a_drifts_finding_foretells_the_fit_that_has_its_term(family):
    records, _ = simulate("gear", "flat", family, np.random.default_rng(1))
    without = Analysed(records, family=family)
    with_net = Analysed(records, family=family, formula="factor(year) + factor(net)")
    detail = without.troubles()["drifts are in the model"].detail
    foretold_pct = float(detail.partition("about ")[2].partition("%")[0])
    change = slope(with_net.index()) - slope(without.index())
    assert foretold_pct == pytest.approx(100 * change, abs=0.6)
    assert "differ in net," in detail


def test_a_header_that_could_name_somebody_is_not_repeated():
    records, _ = simulate("gear", "flat", "gamma", np.random.default_rng(1))
    analysed = Analysed(records.rename(columns={"net": "sea_harrier"}), family="gamma")
    assert "harrier" not in analysed.troubles()["drifts are in the model"].text


def disguised(frame):
    """Another row order, unit of effort and species; and names that make the base level last."""
    other_catch = frame[CATCH][::-1].to_numpy()
    changes = {
        "vessel": frame["vessel"].map(lambda name: f"boat {9 - int(name[1:])}"),
        EFFORT: 60 * frame[EFFORT],
        OTHER_CATCH + "LIN": other_catch,
        "kg_LIN": other_catch,
    }
    return frame.assign(**changes).sample(frac=1, random_state=1)


MODELS = [
    *((family, "records") for family in FAMILIES),
    ("delta-lognormal", "vignaux"),
    ("delta-gamma", "area"),
    ("tweedie", "area"),
]


@pytest.mark.parametrize(("family", "kind"), MODELS)
def test_an_index_does_not_change_with_what_should_not_matter(family, kind):
    frame = tows(seed=MODELS.index((family, kind)), years=4, each=100)
    keys = {"family": family, "formula": "factor(year) + factor(vessel) + lat + lat:year"}
    if family.startswith("delta"):
        keys["delta_index"] = "averaged"

    def index_of(records):
        return Analysed(records, **keys | KINDS[kind]).index()[["value", "se_log"]].to_numpy()

    assert index_of(disguised(frame)) == pytest.approx(index_of(frame), rel=1e-4)
