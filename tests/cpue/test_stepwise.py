import numpy as np
import pandas as pd
import pytest

from catchgrid import gam
from catchgrid.analyses.cpue.model.covariates import season
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from tests.cpue.helpers import Analysed, tows


def entered(result, part="catch"):
    rows = result.table("selection")
    return list(
        rows.loc[rows["entered"] & (rows["iteration"] > 0) & (rows["part"] == part), "term"]
    )


@pytest.mark.parametrize("family", ["lognormal", "gamma"])
def test_every_entry_of_the_table_is_that_of_a_full_fit(family):
    frame = tows(zero_share=0)
    result = Analysed(frame, family=family, stepwise={"candidates": ["year", "vessel", "depth_m"]})
    assert entered(result) == ["factor(vessel)", "factor(year)"]
    rate = frame[CATCH] / frame[EFFORT]
    frame = frame.assign(y=np.log(rate) if family == "lognormal" else rate)
    table = result.table("selection").query("iteration > 0")
    assert list(table["iteration"]) == [1, 1, 1, 2, 2, 3]
    for row in table.itertuples():
        formula = " + ".join([*entered(result)[: row.iteration - 1], row.term])
        model = gam.fit(f"y ~ {formula}", frame, family.replace("lognormal", "gaussian"))
        assert row.explained_pct == pytest.approx(100 * model.deviance_explained, abs=1e-4)


def test_an_interaction_follows_its_main_effects_and_never_holds_year():
    frame = tows(each=300, zero_share=0)
    skill, depth = frame["vessel"].str[1].astype(int), (frame["depth_m"] - 300) / 100
    frame[CATCH] *= np.exp(0.15 * skill * depth + 0.2 * (frame["year"] - 2003) * depth)
    keys = {"candidates": ["vessel", "depth_m"], "interactions": True}
    result = Analysed(frame, family="lognormal", stepwise=keys)
    assert entered(result) == [
        "poly(depth_m,3)",
        "factor(vessel)",
        "poly(depth_m,3):factor(vessel)",
    ]
    assert not result.table("selection").query("iteration > 0")["term"].str.contains("year").any()


def test_each_part_of_a_delta_model_chooses_for_itself():
    frame = tows(each=400, zero_share=0)
    frame[CATCH] *= np.random.default_rng(2).uniform(50, 600, len(frame)) > frame["depth_m"]
    result = Analysed(frame, stepwise={"candidates": ["vessel", "s(depth_m, k=4)"]})
    assert entered(result) == ["factor(vessel)"]
    assert entered(result, "presence") == ["s(depth_m,k=4)"]


def test_year_is_added_when_it_does_not_earn_its_place():
    frame = tows(each=400, zero_share=0)
    frame[CATCH] /= 0.8 ** (frame["year"] - 2001)
    result = Analysed(frame, family="lognormal", stepwise={"candidates": ["year", "vessel"]})
    assert result.table("model")["formula"].item() == "factor(vessel) + factor(year)"
    assert "year did not reach" in result.troubles()["stepwise selection"].detail


def test_noise_that_passes_the_threshold_by_its_many_levels_is_pointed_out():
    frame = tows().assign(noise=lambda rows: (rows.index % 37).astype(str))
    result = Analysed(frame, family="lognormal", stepwise={"candidates": ["vessel", "noise"]})
    assert result.troubles()["stepwise selection"].detail.startswith("factor(noise) entered")


def test_season_counts_from_each_years_own_peak_and_not_from_one_lucky_tow():
    days = np.tile(np.repeat(np.arange(150, 260), 3), 2)
    year = np.repeat([2001, 2002], len(days) // 2)
    peak = np.where(year == 2001, 190, 220)
    frame = pd.DataFrame({"year": year, "day": days, CATCH: np.exp(-(((days - peak) / 20) ** 2))})
    frame.loc[len(frame)] = 2001, 30, 50
    frame["date"] = pd.to_datetime((frame["year"] * 1000 + frame["day"]).map(str), format="%Y%j")
    assert list(season(frame.assign(**{EFFORT: 1.0}))[:-1]) == list(days - peak)
