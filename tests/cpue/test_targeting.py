import re

import numpy as np
import pandas as pd
import pytest

from catchgrid.analyses.cpue.model.terms import OTHER_CATCH
from catchgrid.analyses.cpue.prepare import targeting_proxies
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.simulate.cpue import winker
from catchgrid_etl.errors import InputError
from tests.cpue.helpers import Analysed, slope, tows


def as_trips(fishery, species):
    catches = fishery.catches.rename(columns={species: "HOK"})
    blank = dict.fromkeys(("month", "lon", "lat"), np.nan)
    columns = {"year": 2001 + fishery.year, CATCH: catches["HOK"], EFFORT: 1.0, **blank}
    return catches.add_prefix(OTHER_CATCH).assign(**columns)


@pytest.fixture(scope="module")
def shifting():
    return winker.simulate_fishery("H2.S4.E2", np.random.default_rng(1))


@pytest.mark.parametrize("root", [2, 4])
def test_scores_are_those_of_the_centred_unscaled_roots_of_shares(root):
    catches = pd.DataFrame(np.random.default_rng(1).gamma(0.5, size=(50, 4)) * [1, 5, 20, 2])
    values = catches.div(catches.sum(axis=1), axis=0).to_numpy() ** (1 / root)
    left, sizes, _ = np.linalg.svd(values - values.mean(axis=0), full_matrices=False)
    scores = targeting_proxies.principal_components(catches, root, 2).columns
    assert scores.abs().to_numpy() == pytest.approx(np.abs(left * sizes)[:, :2], abs=1e-4)


@pytest.mark.parametrize(
    ("keys", "method"),
    [
        ({"axes": 1}, "R4.PC1"),
        ({"axes": 1, "leave_out": True}, "R4.PC1 left out"),
        ({"method": "cluster", "clusters": 2}, "2 clusters"),
    ],
)
def test_an_analysis_gives_what_the_study_measures(shifting, keys, method):
    result = Analysed(as_trips(shifting, "HAKE"), family="lognormal", targeting=keys)
    [(studied, _)] = winker.estimated_growth(shifting, method, ["HAKE"])
    assert slope(result.index()) == pytest.approx(studied, abs=1e-4)
    assert ("targeting is circular" in result.troubles()) != ("leave_out" in keys)
    assert result.table("trend").query("grouped_by == 'targeting'")["level"].nunique() > 1


def test_principal_components_remove_most_of_the_bias_from_a_shift_in_targeting(shifting):
    def median_error(method):
        found = winker.estimated_growth(shifting, method, list(shifting.growth.index))
        return np.median(np.abs(np.array(found)[:, 0] - shifting.growth))

    assert median_error("R4.PC1") < 0.5 * median_error("nominal")


def test_presence_is_never_explained_by_a_composition_that_holds_the_species(shifting):
    result = Analysed(as_trips(shifting, "HAKE").iloc[::5], targeting={"axes": 1})
    formulas = result.table("model").set_index("part")["formula"]
    assert formulas["presence"] == "factor(year) + s(other_pc1,k=5)"
    assert "HOK" not in set(
        result.table("composition").query("component == 'other_pc1'")["species"]
    )


def test_stephens_maccall_keeps_zeros_in_the_habitat_and_drops_strays_outside_it():
    reef = np.arange(200) < 100
    caught = np.where(reef, np.arange(200) % 10 > 0, np.arange(200) % 10 == 0)
    others = pd.DataFrame({"reef fish": 5.0 * reef, "sand fish": 3.0 * ~reef})
    assert list(targeting_proxies.stephens_maccall(others, caught).kept) == list(reef)


def test_the_run_says_how_much_of_a_decline_its_components_took_away():
    fishery = winker._simulate_pitfall(np.random.default_rng(1))
    result = Analysed(as_trips(fishery, "A"), family="lognormal", targeting={"axes": 1})
    detail = result.troubles()["targeting is circular"].detail
    before, after = (float(text) / 100 for text in re.findall(r"([-+][\d.]+)%", detail))
    assert before == pytest.approx(np.expm1(-0.1), abs=0.005)
    assert after == pytest.approx(np.expm1(slope(result.index())), abs=0.001)


def test_targeting_needs_other_species():
    frame = tows().assign(**{OTHER_CATCH + "HOK": lambda rows: rows[CATCH]})
    with pytest.raises(InputError, match="species other than HOK"):
        Analysed(frame, targeting={})


def test_the_pitfall_halves_a_real_decline_and_invents_another():
    found = winker.pitfall_replicate((1, 0)).set_index(["method", "species"])["estimated_r"]
    assert list(found["nominal"]) == pytest.approx([-0.1, 0], abs=0.01)
    assert list(found["R4.PC1"]) == pytest.approx([-0.05, -0.05], abs=0.01)
    assert found["3 clusters", "A"] > -0.075


def test_the_operating_model_has_the_papers_chances_and_catchabilities():
    fishery = winker.simulate_fishery("H4.S10.E1", np.random.default_rng(1))
    assert fishery.catches.shape == (10_000, 10)
    present = (fishery.catches > 0).mean()
    assert list(present[["KOB", "CRPN", "SHRK"]]) == pytest.approx([0.3, 0.25, 0.125], abs=0.015)
    rows = winker.estimated_growth(fishery, "nominal", ["KOB", "CRPN"])
    assert [row[0] for row in rows] == pytest.approx(fishery.growth[["KOB", "CRPN"]], abs=0.006)


def test_errors_that_cancel_when_pooled_show_by_the_sign_of_the_trend():
    rows = pd.DataFrame({"true_r": [-0.1, 0.1], "estimated_r": [-0.05, 0.15], "converged": True})
    table = winker.summarise(winker.with_errors(rows.assign(scenario="s", method="m"))).iloc[0]
    names = ["RE", "MARE", "RE falling", "RE rising"]
    assert list(table[names]) == pytest.approx([0, 0.5, -0.5, 0.5])
