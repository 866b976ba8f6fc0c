"""mgcv's options in an analysis file, and the check of k."""

import numpy as np
import pytest

from catchgrid import gam
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid_etl.errors import InputError
from tests.cpue.helpers import Analysed, settings_of, slope, tows

K_CHECK = "k is large enough"


def _deepening(waves):
    """The fleet moves deeper each year, over a catch rate that rises and falls with depth."""
    frame = tows(each=300, zero_share=0)
    depth = 100 + 50 * (frame.year - 2001) + np.random.default_rng(2).uniform(0, 150, len(frame))
    frame[CATCH] *= np.exp(waves * np.sin(depth / 25))
    return frame.assign(depth_m=depth)


def test_a_k_that_bends_the_index_is_warned_of_and_the_mend_mends_it():
    frame, model = _deepening(waves=1.2), "factor(year) + vessel + "
    stiff = Analysed(frame, family="lognormal", formula=model + "s(depth_m, k=4)")
    finding = stiff.troubles()[K_CHECK]
    assert (finding.code, finding.mend) == ("k-too-small", "Raise k, as in s(depth_m,k=20).")
    mended = Analysed(frame, family="lognormal", formula=model + "s(depth_m,k=20)")
    assert K_CHECK not in mended.troubles()

    def error(result):
        return np.std(np.log(result.index()["value"]) - np.log(0.8) * np.arange(5))

    assert error(mended) < error(stiff) / 2


def test_a_k_that_is_too_small_but_leaves_the_index_alone_passes():
    frame = tows(each=2000, zero_share=0)
    frame[CATCH] *= np.exp(0.25 * np.sin(frame.depth_m / 25))
    result = Analysed(frame, family="lognormal", formula="factor(year) + vessel + s(depth_m, k=4)")
    (finding,) = [one for one in result.outcome.findings if one.code == "k-too-small"]
    assert finding.passed
    assert "s(depth_m)" in finding.detail  # it was refitted


def test_the_check_of_k_names_no_level():
    formula = "factor(year) + vessel + s(depth_m, by=vessel, k=3, id=1)"
    finding = Analysed(_deepening(waves=1), family="gamma", formula=formula).troubles()[K_CHECK]
    assert "V0" not in finding.detail + finding.mend


def test_method_and_gamma_reach_the_fit():
    frame, formula = _deepening(waves=0.1), "factor(year) + s(depth_m, bs='ts')"
    result = Analysed(frame, family="gamma", formula=formula, method="ML", gamma=1.4)
    whole = f"y ~ {formula} + offset(log(hours))"
    data = frame.assign(y=frame[CATCH], hours=frame[EFFORT])
    edf = result.table("model")["edf"].item()
    assert edf == pytest.approx(gam.fit(whole, data, "gamma", method="ML", gamma=1.4).edf)
    assert edf != pytest.approx(gam.fit(whole, data, "gamma").edf, abs=0.1)
    with pytest.raises(InputError, match="cannot be GCV"):
        settings_of(family="tweedie", method="GCV.Cp")


@pytest.mark.parametrize(("key", "value"), [("method", "REML"), ("method", "ML"), ("gamma", 1.4)])
def test_method_and_gamma_are_refused_with_fields(key, value):
    with pytest.raises(InputError, match=f"{key} cannot go with .* maximum likelihood"):
        settings_of(fields={}, **{key: value})


@pytest.mark.parametrize("grouping", ["vessel", "vessel, factor(year)", "zone, factor(year)"])
def test_a_switch_leaves_a_random_effects_role_as_it_is(grouping):
    frame = tows().assign(zone=lambda rows: np.where(rows.lat > -41, "north", "south"))
    plain = Analysed(frame, formula=f"factor(year) + s({grouping}, bs='re')")
    switched = Analysed(frame, formula=f"factor(year) + s({grouping}, bs='re', by=dum)")
    assert switched.index().equals(plain.index())
    assert switched.table("reference").equals(plain.table("reference"))


@pytest.mark.parametrize(
    ("term", "is_luck"),
    [
        ("s(depth_m, vessel, bs='fs', k=3)", False),
        ("s(month, vessel, bs='fs', xt='cc', k=4)", False),
        ("s(year, vessel, bs='fs', k=3)", True),
        ("s(vessel, bs='re', by=factor(year))", True),
        ("s(vessel, bs='re', by=log(depth_m))", False),
        ("s(lat, lon, bs='sos', k=10) + ns(depth_m, 3)", False),
        ("s(lon, lat, bs='ds', m=c(1, .5), k=6, by=factor(year), id=1)", False),
        ("s(depth_m, k=4) + s(depth_m, k=4, by=ordered(year))", False),
        ("s(lon, lat, depth_m, k=15, fx=TRUE)", False),
    ],
)
def test_each_kind_of_term_gives_the_true_trend(term, is_luck):
    frame = tows(each=200, zero_share=0.05)
    keys = {"area_weighting": {"cell_deg": 1}} if "lat" in term or "month" in term else {}
    result = Analysed(frame, formula=f"factor(year) + vessel + {term}", **keys)
    assert slope(result.index()) == pytest.approx(np.log(0.8), abs=0.03)
    assert ("luck" in result.table("reference")["role"].tolist()) == is_luck
    assert "cycles close at their ends" not in result.troubles()


def test_year_is_not_taken_for_a_factor_in_by():
    with pytest.raises(InputError, match=r"by=factor\(year\)"):
        Analysed(tows(), formula="factor(year) + s(lon, lat, k=5, by=year, id=1)")
