"""The one definition of an index: each role, luck, the reach of a delta model, and the advice."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from catchgrid.analyses.cpue.analysis import ANALYSIS
from catchgrid.analyses.cpue.model import reference
from catchgrid.analyses.cpue.model.delta_choice import Comparison
from catchgrid.analyses.cpue.model.terms import OTHER_CATCH
from catchgrid.analyses.cpue.results.checks import SPACE_TIME_TERMS
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.analyses.shared.index_series import Series
from tests.cpue.helpers import Analysed, slope, tows

REPOSITORY = Path(__file__).parents[2]
VESSELS = "factor(year) + factor(vessel)"
LUCK = "s(vessel, factor(year), bs='re')"
KINDS = pytest.mark.parametrize("kind", [{}, {"area_weighting": {"cell_deg": 1}}], ids=str)


def canonical(values):
    values = np.asarray(values, dtype=float)
    return values / np.exp(np.log(values).mean())


def values_of(result, series="standardised"):
    return result.index(series)["value"].to_numpy()


def finding(result, code):
    [found] = [found for found in result.outcome.findings if found.code == code]
    return found


def mean_rates(frame, column):
    return (frame[CATCH] / frame[EFFORT]).groupby([frame["year"], frame[column]]).mean().unstack()


@KINDS
@pytest.mark.parametrize("family", ["gamma", "delta-gamma"])
def test_seasons_count_equally_however_they_were_fished(kind, family):
    frame = tows(each=400)
    frame["quarter"] = np.where(frame["month"] > 4, 3, frame["month"])
    frame[CATCH] *= np.where(frame["quarter"] == 3, 1.5 ** (frame["year"] - 2001), 1)
    keys = {"delta_index": "averaged"} if family == "delta-gamma" else {}
    formula = "factor(year) * factor(quarter)"
    result = Analysed(frame, family=family, formula=formula, **keys, **kind)
    assert values_of(result) == pytest.approx(canonical(mean_rates(frame, "quarter").mean(axis=1)))
    assert "year stands alone" not in result.troubles()


@KINDS
def test_gear_that_interacts_with_year_has_the_same_mix_in_every_year(kind):
    frame = tows(each=400, zero_share=0)
    frame["gear"] = np.where(frame.index % 7 < frame["year"] - 2000, "new", "old")
    frame[CATCH] *= np.where(frame["gear"] == "new", 1.4 ** (frame["year"] - 2001), 1)
    by_hand = mean_rates(frame, "gear") @ frame["gear"].value_counts()
    result = Analysed(frame, family="gamma", formula="factor(year) * gear", **kind)
    assert values_of(result) == pytest.approx(canonical(by_hand))


def test_a_cells_error_is_that_of_its_mean_over_the_seasons():
    frame = tows(zero_share=0).assign(quarter=lambda rows: 1 + (rows["month"] > 3))
    keys = {"formula": "factor(year) * factor(quarter)", "area_weighting": {"cell_deg": 1}}
    result = Analysed(frame, family="lognormal", **keys)
    logs = np.log(frame[CATCH] / frame[EFFORT]).groupby([frame["year"], frame["quarter"]])
    scale = result.table("model")["scale"].item()
    rates = np.exp(logs.mean().unstack() + scale / 2)
    error = np.sqrt((rates**2 * scale / logs.size().unstack()).sum(axis=1)) / rates.sum(axis=1)
    cell = result.table("grid").query("lon == 150.5 and lat == -41.5")
    assert cell["cpue"].to_numpy() == pytest.approx(rates.mean(axis=1).to_numpy())
    assert cell["se_log"].to_numpy() == pytest.approx(error.to_numpy())


def test_a_harmonic_of_the_hour_is_held_at_its_mean_effect():
    frame = tows(zero_share=0).assign(hour=lambda rows: rows.index % 24)
    frame["wave"] = np.sin(2 * np.pi * frame["hour"] / 24)
    keys = {"family": "gamma", "area_weighting": {"cell_deg": 1}}
    written, given = (
        Analysed(frame, formula=f"factor(year) + {term}", **keys).table("grid")["cpue"]
        for term in ("sin(2 * pi * hour / 24)", "wave")
    )
    assert list(written) == pytest.approx(list(given))


def lucky_fleet(sd=0.4):
    """Twenty vessels with five trips a year of four tows, numbered from 1 for each vessel."""
    frame = tows(each=400, zero_share=0)
    vessel = frame.index % 20
    frame["vessel"] = [f"V{number}" for number in vessel]
    frame["trip"] = frame.index // 80 + 1
    rng = np.random.default_rng(4)
    luck = rng.normal(0, sd, (5, 20))[frame["year"] - 2001, vessel]
    frame[CATCH] = frame[EFFORT] * rng.lognormal(4 + luck, 0.3)
    return frame


def error_of_group_means(frame, columns):
    """The error of a centred year effect in a balanced design, from the spread of the groups."""
    means = np.log(frame[CATCH] / frame[EFFORT]).groupby([frame[c] for c in columns]).mean()
    by_year = means.groupby("year")
    return np.sqrt((by_year.var() / by_year.size()).mean() * 4 / 5)


@KINDS
def test_luck_is_left_out_of_the_mean_and_put_into_the_error(kind):
    frame = lucky_fleet()
    result = Analysed(frame, family="lognormal", formula=f"factor(year) + {LUCK}", **kind)
    by_hand = np.exp(np.log(frame[CATCH] / frame[EFFORT]).groupby(frame["year"]).mean())
    assert values_of(result) == pytest.approx(canonical(by_hand))
    expected = error_of_group_means(frame, ["year", "vessel"])
    assert result.index()["se_log"].to_numpy() == pytest.approx(expected, rel=0.01)
    assert list(result.table("reference")["role"]) == ["year", "luck"]


@pytest.mark.parametrize("by", ["record", "trip", "vessel"])
def test_a_bootstrap_keeps_the_luck_that_the_model_has(by):
    frame = lucky_fleet()
    keys = {"formula": f"factor(year) + {LUCK}", "bootstrap": 200, "bootstrap_by": by}
    errors = Analysed(frame, family="lognormal", **keys).index()["se_log"]
    assert errors.mean() == pytest.approx(error_of_group_means(frame, ["year", "vessel"]), rel=0.12)


def test_trips_that_each_vessel_numbers_from_one_are_told_apart():
    frame = lucky_fleet(sd=0)
    trip = frame.groupby(["vessel", "trip"]).ngroup()
    frame[CATCH] *= np.random.default_rng(5).lognormal(0, 0.5, trip.max() + 1)[trip]
    expected = error_of_group_means(frame, ["year", "vessel", "trip"])
    advice = Analysed(frame, family="lognormal").troubles()["a trip's records are independent"].mend
    term = re.search(r"s\(.*?'re'\)", advice).group()
    for keys in ({"bootstrap": 200, "bootstrap_by": "trip"}, {"formula": f"factor(year) + {term}"}):
        result = Analysed(frame, family="lognormal", **keys)
        assert result.index()["se_log"].mean() == pytest.approx(expected, rel=0.1)
        assert not {"a trip's records are independent", "enough to resample"} & {*result.troubles()}
    pooled = Analysed(frame, family="lognormal", formula="factor(year) + s(trip, bs='re')")
    assert term in pooled.troubles()["trips are told apart"].mend


def test_a_random_effect_of_place_by_year_is_the_stocks_own():
    frame = tows(each=400, zero_share=0).assign(zone=lambda rows: rows["month"].map(str))
    frame[CATCH] *= np.where((frame["zone"] == "1") & (frame["year"] == 2003), 30, 1)
    formula = "factor(year) + s(zone, factor(year), bs='re')"
    by_hand = canonical(mean_rates(frame, "zone") @ frame["zone"].value_counts())
    result = Analysed(frame, family="gamma", formula=formula)
    assert values_of(result) == pytest.approx(by_hand, rel=0.06)


@pytest.mark.parametrize(
    "keys",
    [
        {"delta_index": "averaged"},
        {"area_weighting": {"cell_deg": 1}},
        {"family": "tweedie", "power": 1.5, "area_weighting": {"cell_deg": 1}},
    ],
    ids=str,
)
def test_every_kind_of_index_has_a_bootstrap(keys):
    keys = {"formula": f"{VESSELS} + lat + lat:year", **keys}
    model, resampled = (Analysed(tows(), **keys, bootstrap=count).index() for count in (0, 150))
    assert resampled["value"].to_numpy() == pytest.approx(model["value"].to_numpy())
    assert (resampled["se_log"] / model["se_log"]).mean() == pytest.approx(1, abs=0.25)
    assert not np.allclose(resampled["se_log"], model["se_log"])


def test_an_empty_tow_beyond_every_catch_does_not_make_the_index():
    frame = tows(each=300, zero_share=0)
    rng = np.random.default_rng(2)
    frame["temperature"] = rng.uniform(4, 8, len(frame))
    frame[CATCH] *= np.exp(0.1 * (frame["temperature"] - 6) ** 3)
    frame[CATCH] *= rng.uniform(size=len(frame)) < expit(frame["year"] - 2003)
    keys = {
        "formula": "factor(year) + poly(temperature, 3)",
        "presence_formula": "factor(year) + temperature",
        "delta_index": "averaged",
    }
    without = Analysed(frame, **keys)
    frame.loc[len(frame)] = frame.loc[0].to_dict() | {"temperature": 14, CATCH: 0}
    result = Analysed(frame, **keys)
    assert values_of(result) == pytest.approx(values_of(without), rel=0.01)
    assert finding(result, "one-place-rules").passed


def test_a_record_that_holds_most_of_the_index_fails_it():
    frame = tows().assign(load_id=3, line=lambda rows: rows.index + 2, shot_id="", id=0)
    frame.loc[7, ["vessel", CATCH]] = "giant", 1e8
    result = Analysed(frame, formula=VESSELS, delta_index="averaged")
    found = finding(result, "one-place-rules")
    assert (found.status, found.share) == ("fail", 1)
    assert "line 9 of load 3" in found.detail
    assert result.index()["warning"].str.contains("no one record rules").all()


@pytest.mark.parametrize("stranger", [{"year": 2003}, {"year": 2002, CATCH: 0}], ids=str)
def test_a_vessel_that_some_year_cannot_predict_is_left_out_of_all(stranger):
    frame = tows()
    frame = frame[(frame["year"] != 2003) | (frame[CATCH] > 0)].reset_index(drop=True)
    without = Analysed(frame, formula=VESSELS, delta_index="averaged")
    frame.loc[len(frame)] = frame.loc[0].to_dict() | {"vessel": "guest", CATCH: 50, **stranger}
    result = Analysed(frame, formula=VESSELS, delta_index="averaged")
    assert values_of(result) == pytest.approx(values_of(without))


@KINDS
@pytest.mark.parametrize("family", ["lognormal", "delta-lognormal"])
def test_the_fullest_year_may_be_the_one_that_is_cut_off(kind, family):
    frame = pd.concat([tows(), tows(2, 1, 900).assign(year=2006, vessel="alone")])
    idle = tows(3, 6, 3).assign(vessel="idle", **{CATCH: 0})
    index = Analysed(pd.concat([frame, idle]), family=family, formula=VESSELS, **kind).index()
    assert index.loc[2006, "warning"] == "not estimable"
    rest = Analysed(tows(), family=family, formula=VESSELS, **kind).index()
    assert index["value"].dropna().to_numpy() == pytest.approx(rest["value"].to_numpy(), rel=0.01)


def patchy():
    """Presence falls steeply with the years, and is all but certain or nil at most depths."""
    frame = tows(each=400, zero_share=0)
    chance = expit((frame["depth_m"] - 300) / 25 - 0.6 * (frame["year"] - 2003))
    frame[CATCH] *= np.random.default_rng(2).uniform(size=len(frame)) < chance
    return frame


def test_auto_keeps_vignauxs_formula_only_where_it_holds():
    keys = {"formula": "factor(year) + depth_m"}
    for frame, expected in ((tows(), "vignaux"), (patchy(), "averaged")):
        result = Analysed(frame, **keys)
        chosen = Analysed(frame, **keys, delta_index=expected)
        pd.testing.assert_frame_equal(result.index(), chosen.index())
        assert finding(result, "averaged-index-chosen").passed == (expected == "vignaux")
    assert slope(result.index("vignaux")) < slope(result.index()) - 0.1


def test_a_year_that_cannot_be_compared_is_flagged():
    years = np.arange(2001, 2004)
    vignaux = Series(years, np.zeros(3), np.eye(3), years)
    averaged = Series(years, np.array([0, np.nan, 0]), np.eye(3), years)
    [found] = Comparison(vignaux, averaged).flag(vignaux).findings("index", "")
    assert (found.code, found.years) == ("not-compared-with-averaged", (2002,))


def test_trends_that_cannot_be_compared_do_not_pass():
    assert not finding(Analysed(tows(years=3)), "trends-not-compared").passed


def test_a_sample_of_the_records_stands_for_them_in_any_order_and_under_any_names(monkeypatch):
    keys = {"formula": f"{VESSELS} + depth_m + factor(month)", "delta_index": "averaged"}
    frame = patchy()
    whole = values_of(Analysed(frame, **keys))
    monkeypatch.setattr(reference, "_MOST_RECORD_PREDICTIONS", 1000)
    sampled = values_of(Analysed(frame, **keys))
    assert sampled == pytest.approx(whole, rel=0.015)
    assert not np.allclose(sampled, whole)
    renamed = frame.assign(vessel=frame["vessel"].map(lambda name: f"W{9 - int(name[1])}"))
    shuffled = renamed.sample(frac=1, random_state=1)
    assert values_of(Analysed(shuffled, **keys)) == pytest.approx(sampled)


def test_the_reference_set_is_published_with_each_columns_role():
    formula = f"{VESSELS} + factor(month) + depth_m + {LUCK}"
    result = Analysed(
        lucky_fleet(), family="gamma", formula=formula, area_weighting={"cell_deg": 1}
    )
    rows = result.table("reference")
    assert list(rows["variable"][:4]) == ["year", "vessel", "month", "depth_m"]
    assert list(rows["role"]) == ["year", "catchability", "season", "place", "luck"]
    assert list(rows["levels"].drop(3)) == [5, 20, 12, 100]
    assert (set(rows["made_of"]), set(rows["places"])) == ({"cells"}, {4})


@pytest.mark.parametrize(("method", "term"), [("pca", "pc1"), ("cluster", "factor(cluster)")])
def test_presence_never_reads_a_proxy_that_holds_the_species_itself(method, term):
    frame = tows()
    others = np.random.default_rng(1).lognormal(4, 1, (3, len(frame)))
    catches = zip(["HOK", "LIN", "SWA", "BAR"], [frame[CATCH], *others], strict=True)
    frame = frame.assign(**{OTHER_CATCH + code: catch for code, catch in catches})
    result = Analysed(frame, formula=f"factor(year) + {term}", targeting={"method": method})
    presence = result.table("model").set_index("part").loc["presence", "formula"]
    assert "other_" in presence
    assert not re.search(r"\b(pc1|cluster)\b", presence)


def moving_north():
    """The stock falls in the south alone, and the fleet leaves it; also the true index."""
    frame = tows(each=1500, zero_share=0).query("lon < 152 and lat < -40")
    age = frame["year"] - 2001
    frame[CATCH] *= 1.25**age * np.exp(0.3 * age * (frame["lat"] + 40))
    is_fished = np.random.default_rng(1).uniform(size=len(frame))
    frame = frame[is_fished < np.exp(0.7 * age * (frame["lat"] + 40))]
    centres = np.arange(-1.75, 0, 0.5)
    return frame, canonical([np.exp(0.3 * age * centres).mean() for age in range(5)])


@pytest.mark.parametrize("terms", [SPACE_TIME_TERMS, "ti(lon, lat, year, d=c(2,1), k=c(9,3))"])
def test_the_advised_formula_sees_a_stock_move_north(terms):
    frame, truth = moving_north()
    formula = f"{VESSELS} + te(lon, lat, k=3) + {terms}"
    result = Analysed(frame, family="lognormal", formula=formula, area_weighting={"cell_deg": 0.5})
    assert values_of(result) == pytest.approx(truth, rel=0.04)
    assert not result.troubles()


def test_a_formula_that_cannot_see_it_is_told_what_to_add():
    frame, truth = moving_north()
    keys = {"family": "lognormal", "area_weighting": {"cell_deg": 0.5}}
    formula = f"{VESSELS} + te(lon, lat, k=3) + ti(lon, lat, year, k=3)"
    blind = Analysed(frame, formula=formula, **keys)
    assert values_of(blind) != pytest.approx(truth, rel=0.04)
    assert not finding(blind, "trends-differ-by-area-residual").passed
    added = finding(blind, "shift-not-seen").mend.removeprefix("Add ").removesuffix(".")
    mended = Analysed(frame, formula=f"{formula} + {added}", **keys)
    assert values_of(mended) == pytest.approx(truth, rel=0.04)


def test_the_template_example_and_manual_give_the_advised_terms():
    example = (REPOSITORY / "examples/cpue/area_weighted.toml").read_text(encoding="utf-8")
    manual = (REPOSITORY / "docs/how-to/cpue.md").read_text(encoding="utf-8")
    for text in (ANALYSIS.template, tomllib.loads(example)["formula"], manual):
        assert text.count(SPACE_TIME_TERMS) == text.count("ti(lon, lat, year, k=3)") > 0
