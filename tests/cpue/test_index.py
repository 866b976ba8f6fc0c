"""The index of each family, and years that are not ordinary."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.analyses.shared.index_series import Series
from catchgrid_etl.errors import InputError
from tests.cpue.helpers import Analysed, slope, tows

FAMILIES = ["lognormal", "gamma", "tweedie", "negative-binomial", "delta-lognormal", "delta-gamma"]
VESSELS = "factor(year) + factor(vessel)"


def canonical(values):
    return values / np.exp(np.log(values).mean())


@pytest.mark.parametrize(
    ("keys", "mean_of"),
    [
        ({"family": "lognormal"}, lambda c, e: np.exp(np.log((c / e)[c > 0]).mean())),
        (
            {"family": "lognormal", "zero_catch": 5},
            lambda c, e: np.exp(np.log(c.where(c > 0, 5) / e).mean()),
        ),
        ({"family": "gamma"}, lambda c, e: (c / e).mean()),
        ({"family": "delta-gamma"}, lambda c, e: (c / e).mean()),
        (
            {"family": "delta-lognormal"},
            lambda c, e: (c > 0).mean() * np.exp(np.log((c / e)[c > 0]).mean()),
        ),
        ({"family": "tweedie", "power": 1.5}, lambda c, e: (c / e**0.5).sum() / (e**0.5).sum()),
    ],
    ids=["zeros dropped", "zeros replaced", "zeros kept", "delta-gamma", "delta", "tweedie"],
)
def test_year_alone_gives_the_mean_that_the_family_implies(keys, mean_of):
    frame = tows()
    by_hand = np.array([mean_of(rows[CATCH], rows[EFFORT]) for _, rows in frame.groupby("year")])
    assert Analysed(frame, **keys).index()["value"].to_numpy() == pytest.approx(canonical(by_hand))


def test_nominal_is_total_catch_over_total_effort():
    totals = tows().groupby("year")[[CATCH, EFFORT]].sum()
    expected = canonical(totals[CATCH] / totals[EFFORT]).to_numpy()
    assert Analysed(tows()).index("nominal")["value"].to_numpy() == pytest.approx(expected)


@pytest.mark.parametrize("vessel", ["factor(vessel)", "vessel", "s(vessel, bs='re')"])
def test_better_vessels_do_not_hide_a_decline(vessel):
    frame = tows(each=400, zero_share=0)
    frame = frame[(frame["vessel"].str[1].astype(int) - (frame["year"] - 2000.5)).abs() < 2]
    result = Analysed(frame, family="lognormal", formula=f"factor(year) + {vessel}")
    assert slope(result.index("nominal")) > -0.12
    assert slope(result.index()) == pytest.approx(np.log(0.8), abs=0.025)


@pytest.mark.parametrize("family", FAMILIES)
def test_odd_years_are_flagged_and_leave_the_others_sound(family):
    frame = tows(years=7).query("year != 2002").copy()
    frame.loc[frame["year"] == 2004, CATCH] = 0
    frame = frame[(frame["year"] != 2006) | (frame[CATCH] > 0)]
    result = Analysed(frame, family=family, formula=VESSELS, retrospective=2)
    index = result.index()

    gap, empty = index.loc[2002], index.loc[2004]
    assert (gap["warning"], gap["records"]) == ("no data", 0)
    assert gap[["value", "se_log", "lo", "hi"]].isna().all()
    assert empty["warning"] == "all catches zero"
    assert np.isnan(empty["value"]) if family == "lognormal" else empty["value"] == 0
    assert np.isnan(empty["se_log"])
    assert (index.loc[2006, "warning"] == "no zero catches") == family.startswith("delta")
    ordinary = index.loc[[2001, 2003, 2005, 2007]]
    assert ordinary["warning"].isna().all()
    assert ordinary["se_log"].between(0.02, 0.2).all()
    assert slope(ordinary) == pytest.approx(np.log(0.8), abs=0.05)
    assert any(
        check.status == "fail" and "2004" in check.detail for check in result.outcome.findings
    )


def test_a_first_year_without_zeros_does_not_switch_off_the_presence_part():
    frame = tows()
    frame = frame[(frame["year"] > 2001) | (frame[CATCH] > 0)]
    by_hand = (frame[CATCH] / frame[EFFORT]).groupby(frame["year"]).mean().to_numpy()
    index = Analysed(frame, family="delta-gamma").index()
    assert index["value"].to_numpy() == pytest.approx(canonical(by_hand))


def test_a_delta_model_without_any_zero_is_its_catch_part_flagged():
    frame = tows(zero_share=0)
    delta, plain = (Analysed(frame, family=f).index() for f in ("delta-lognormal", "lognormal"))
    assert delta["value"].to_numpy() == pytest.approx(plain["value"].to_numpy())
    assert set(delta["warning"]) == {"no zero catches"}


def test_a_year_fished_only_by_vessels_of_its_own_is_not_estimable():
    frame = tows()
    frame.loc[frame["year"] == 2003, "vessel"] = "newcomer"
    index = Analysed(frame, formula=VESSELS).index()
    assert np.isnan(index.loc[2003, "value"])
    assert index.loc[2003, "warning"] == "not estimable"
    assert index["value"].count() == 4


def test_a_year_with_catch_is_never_given_as_zero():
    frame = tows()
    frame.loc[frame["year"] == 2003, CATCH] = 0
    frame.loc[frame[CATCH] > 0, "vessel"] = frame["vessel"].replace("V0", "lucky")
    frame.loc[frame.index[frame["year"] == 2003][:20], ["vessel", CATCH]] = "lucky", 50
    row = Analysed(frame, presence_formula=VESSELS, delta_index="vignaux").index().loc[2003]
    assert np.isnan(row["value"])
    assert row["warning"] == "not estimable"


def test_a_covariate_fixed_within_years_is_refused():
    frame = tows().assign(climate=lambda rows: rows["year"].map(str))
    with pytest.raises(InputError, match="cannot be told apart"):
        Analysed(frame, family="lognormal", formula="factor(year) + climate")


def test_separated_presence_falls_back_and_says_so():
    frame = tows(zero_share=0)
    frame.loc[frame["depth_m"] < 200, CATCH] = 0
    result = Analysed(frame, formula="factor(year) + depth_m")
    assert set(result.index()["warning"]) == {"presence fitted on year alone"}
    assert result.troubles()["fitted as written"].status == "fail"


def test_gamma_pulled_to_nothing_by_its_zeros_is_not_called_converged():
    frame = tows(zero_share=0)
    frame.loc[frame["depth_m"] > 200, CATCH] = 0
    result = Analysed(frame, family="gamma", formula="factor(year) + depth_m")
    assert "tweedie" in result.troubles()["converged"].mend
    assert result.troubles()["converged"].code == "gamma-collapsed"
    assert set(result.index()["warning"]) == {"the model did not converge"}


def test_a_year_filed_in_tonnes_is_flagged_and_a_steep_decline_is_not():
    frame = tows(years=12, each=30, zero_share=0)
    frame[CATCH] *= 0.8 ** (frame["year"] - 2001)
    frame.loc[frame["year"] == 2005, CATCH] /= 1000
    warnings = Analysed(frame, family="gamma").index()["warning"].dropna()
    assert warnings.to_dict() == {2005: "ten times off nearby years"}


def test_a_vessel_that_never_catches_misleads_vignauxs_formula_and_not_the_average():
    frame = tows(each=200, zero_share=0)
    chance = 0.3 + 0.15 * (frame["year"] - 2001)
    frame[CATCH] *= np.random.default_rng(2).uniform(size=len(frame)) < chance
    by_hand = canonical((frame[CATCH] / frame[EFFORT]).groupby(frame["year"]).mean().to_numpy())
    idle = frame.query("year == 2001").assign(vessel="idle", **{CATCH: 0})
    frame = pd.concat([frame.assign(vessel="busy"), idle])
    default = Analysed(frame, family="delta-gamma", formula=VESSELS, delta_index="vignaux")
    averaged = Analysed(frame, family="delta-gamma", formula=VESSELS, delta_index="averaged")
    assert default.index().loc[2001, "warning"] == "over 10% from the averaged index"
    assert default.index("averaged")["value"].to_numpy() == pytest.approx(by_hand)
    assert averaged.index()["value"].to_numpy() == pytest.approx(by_hand)
    assert averaged.index()["warning"].isna().all()


def test_the_average_weighs_each_records_chance_by_its_catch_rate():
    frame = tows(each=200).assign(deep=lambda rows: rows["depth_m"] > 300)
    frame[CATCH] *= np.where(frame["deep"], 5 * (frame.index % 3 == 0), 1)
    rates = (frame[CATCH] / frame[EFFORT]).groupby([frame["year"], frame["deep"]]).mean().unstack()
    by_hand = canonical(rates.to_numpy() @ frame["deep"].value_counts().sort_index().to_numpy())
    keys = {"family": "delta-gamma", "formula": "factor(year) * deep", "delta_index": "averaged"}
    assert Analysed(frame, **keys).index()["value"].to_numpy() == pytest.approx(by_hand)


def test_one_year_is_no_index():
    with pytest.raises(InputError, match="only in 2001"):
        Analysed(tows(years=1))


def test_a_base_year_without_an_estimate_is_refused():
    with pytest.raises(InputError, match="choose from 2001, 2003"):
        Analysed(tows().query("year != 2002"), base_year=2002)


@given(st.integers(0, 2**32 - 1), st.integers(2, 9))
def test_rescaling_does_not_depend_on_how_years_were_coded(seed, count):
    rng = np.random.default_rng(seed)
    root, years = rng.normal(size=(count, count)), np.arange(count)
    series = Series(years, rng.normal(size=count), root @ root.T, years)
    direct, by_way_of_base = series.canonical(), series.relative_to(count - 1).canonical()
    assert direct.log.sum() == pytest.approx(0, abs=1e-9)
    assert by_way_of_base.log == pytest.approx(direct.log)
    assert by_way_of_base.covariance == pytest.approx(direct.covariance)
    assert series.mean_one().value.mean() == pytest.approx(1)
