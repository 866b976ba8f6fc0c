import numpy as np
import pytest

from catchgrid.analyses.cpue.results.influence import annual_influence
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from tests.cpue.helpers import Analysed, tows

KEYS = {"family": "lognormal", "formula": "factor(year) + factor(vessel) + depth_m"}


def logs(rows):
    """Log values about their mean."""
    values = np.log(np.asarray(rows, dtype=float))
    return values - values.mean()


def test_influence_is_centred_on_records_not_on_years():
    found = annual_influence(np.array([0.0, 0.0, 0.0, 0.4]), np.array([1, 1, 1, 5]))
    assert list(found["influence"]) == pytest.approx(np.exp([-0.1, 0.3]))
    assert found["overall_pct"][0] == pytest.approx(100 * np.expm1(0.2))
    assert found["trend_pct"][0] == pytest.approx(100 * np.expm1(0.4))


def test_the_influences_together_turn_the_last_step_into_the_first():
    result = Analysed(tows(), **KEYS)
    steps = result.table("step").pivot(index="year", columns="step", values="value")
    product = result.table("influence").groupby("year")["influence"].prod()
    assert list(result.table("step")["term"].unique()) == KEYS["formula"].split(" + ")
    assert logs(steps[3] * product) == pytest.approx(logs(steps[1]))
    assert logs(steps[3]) == pytest.approx(logs(result.index()["value"]))


def test_vessels_are_named_only_in_their_own_table():
    result = Analysed(tows(each=400), **KEYS)
    assert np.diff(result.table("vessel")["effect"]) == pytest.approx(0.2, abs=0.08)
    for name, table in result.outcome.tables.items():
        assert ("V3" in table.to_csv()) == (name == "result.cpue_vessel"), name


def test_a_peel_is_the_analysis_of_the_earlier_years():
    peels = Analysed(tows(), **KEYS, retrospective=9).table("retrospective")
    assert set(peels["last_year"]) == {2003, 2004}
    earlier = Analysed(tows().query("year <= 2003"), **KEYS).index()
    assert logs(peels.query("last_year == 2003")["value"]) == pytest.approx(logs(earlier["value"]))


def test_trimming_shows_that_gamma_leans_on_an_outlier_and_lognormal_does_not():
    frame = tows(zero_share=0)
    frame.loc[130, CATCH] = 10_000 * frame.loc[130, EFFORT]
    gamma, lognormal = (Analysed(frame, family=f, trim_above=5000) for f in ("gamma", "lognormal"))
    without = Analysed(frame.drop(130), family="gamma").index()
    assert logs(gamma.index("trimmed")["value"]) == pytest.approx(logs(without["value"]))
    assert 2002 in gamma.troubles()["trimming"].years
    assert "trimming" not in lognormal.troubles()


def test_a_right_model_passes_every_check_with_normal_residuals():
    result = Analysed(tows(each=400), formula=KEYS["formula"], retrospective=1)
    assert not result.troubles()
    by_year = result.table("residual").query("variable == 'year'")
    assert set(by_year["part"]) == {"catch", "presence"}
    assert by_year["q75"].to_numpy() == pytest.approx(0.674, abs=0.2)


def test_a_wrong_family_and_dropped_zeros_are_noticed():
    assert "residuals are normal" in Analysed(tows(), family="lognormal", zero_catch=1).troubles()
    assert "few zeros are dropped" in Analysed(tows(), family="lognormal").troubles()


def test_an_unfinished_last_year_is_noticed():
    found = Analysed(tows().query("year < 2005 or month < 4")).troubles()["last year is whole"]
    assert (found.code, found.years, found.share) == ("last-year-incomplete", (2005,), 0.2)


def test_dropped_zeros_touch_only_the_years_that_have_them():
    frame = tows(zero_share=0)
    frame.loc[frame["year"].isin([2002, 2003]) & (frame.index % 2 == 0), CATCH] = 0
    found = Analysed(frame, family="lognormal").troubles()["few zeros are dropped"]
    assert (found.years, found.rows, found.share) == ((2002, 2003), 120, 0.4)


@pytest.mark.parametrize(("term", "status"), [("zone", "pass"), ("zone:depth_m", "warn")])
def test_a_factor_with_one_level_is_warned_of_only_if_it_takes_something_with_it(term, status):
    result = Analysed(tows().assign(zone="A"), family="gamma", formula=f"factor(year) + {term}")
    findings = [found for found in result.outcome.findings if found.code == "term-has-one-level"]
    assert [found.status for found in findings] == [status]


def test_repeated_coefficients_touch_their_share_of_the_model():
    frame = tows().assign(owner=lambda rows: rows["vessel"] == "V0")
    result = Analysed(frame, family="lognormal", formula="factor(year) + factor(vessel) + owner")
    found = result.troubles()["fitted as written"]
    # The intercept, four more years, five more vessels and the owner.
    assert (found.code, found.share) == ("rank-deficient", 1 / 11)
