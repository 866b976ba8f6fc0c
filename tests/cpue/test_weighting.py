"""Indices that sum predictions over space: sea areas, and the CCSBT's squares."""

import itertools

import numpy as np
import pandas as pd
import pytest

from catchgrid.analyses.cpue.model.terms import OTHER_CATCH
from catchgrid.analyses.cpue.prepare import ccsbt
from catchgrid.analyses.cpue.prepare.core_vessels import core_vessels
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid_etl.errors import InputError
from tests.cpue.helpers import Analysed, slope, tows


def longline_sets():
    """Two areas of three squares in two latitude bands; the fleet leaves squares as years pass."""
    rng, rows = np.random.default_rng(1), []
    squares = itertools.product([2.5, 7.5, 12.5, 72.5, 77.5, 82.5], [-37.5, -42.5])
    for (lon, lat), year, month in itertools.product(squares, range(2001, 2005), (5, 6)):
        if lon > 60 or lon < 15 - 3 * (year - 2001):
            rate = rng.lognormal(1 + (lon < 60) - 0.1 * (year - 2001), 0.3)
            rows += [(year, month, lon, lat, f"V{v}", rate * (1 + v), 1.0) for v in range(2)]
    frame = pd.DataFrame(rows, columns=["year", "month", "lon", "lat", "vessel", CATCH, EFFORT])
    bycatch = rng.poisson(0.5, (2, len(frame)))
    others = {OTHER_CATCH + "BET": bycatch[0], OTHER_CATCH + "YFT": bycatch[1]}
    return frame.assign(area=ccsbt.statistical_area(frame), **others)


def least_squares_series(frame, interactions):
    """Constant and variable squares of the base or main-effects model, with dense matrices."""
    sums = [CATCH, EFFORT, OTHER_CATCH + "BET", OTHER_CATCH + "YFT"]
    cells = frame.groupby(["year", "month", "area", "lat", "lon"], as_index=False)[sums].sum()
    keys = ["year", "month", "area", "lat"]
    pairs = [["month", "area"], ["year", "lat"], ["year", "area"]] if interactions else []
    groups = [cells.groupby(names).ngroup() for names in [*keys, *pairs]]
    rates = cells[sums[2:] if interactions else []].div(cells[EFFORT], axis=0)
    x = np.hstack([rates - rates.mean(), *map(pd.get_dummies, groups)]).astype(float)
    y = np.log(cells[CATCH] / cells[EFFORT] + 0.2)
    beta, _, rank, _ = np.linalg.lstsq(x, y, rcond=None)
    variance, count = np.sum((y - x @ beta) ** 2) / (len(y) - rank), rates.shape[1]
    cells["rate"] = np.exp(x[:, count:] @ beta[count:] + variance / 2) - 0.2
    variable = cells.groupby("year")["rate"].sum()
    constant = 3 * cells.drop_duplicates(keys).groupby("year")["rate"].sum()
    return (constant / constant.mean()).to_numpy(), (variable / variable.mean()).to_numpy()


@pytest.mark.parametrize("model", ["main-effects", "base"])
def test_squares_and_their_blends_match_a_direct_calculation(model):
    result = Analysed(longline_sets(), ccsbt={"model": model, "series": "w0.8"})
    constant, variable = least_squares_series(longline_sets(), model == "base")
    expected = {
        "constant-squares": constant,
        "variable-squares": variable,
        "w0.5": 0.5 * constant + 0.5 * variable,
        "w0.8": 0.8 * constant + 0.2 * variable,
        "standardised": 0.8 * constant + 0.2 * variable,
    }
    for name, values in expected.items():
        assert result.index(name)["value"].to_numpy() == pytest.approx(values), name
    assert variable[-1] < 0.9 * constant[-1]
    assert list(result.table("year")["cells_5deg"]) == [12, 10, 10, 8]


def test_the_squares_have_a_bootstrap():
    keys = {"ccsbt": {"model": "main-effects"}}
    model, resampled = (Analysed(longline_sets(), **keys, bootstrap=count) for count in (0, 200))
    for name in ("standardised", "constant-squares", "variable-squares"):
        ratios = resampled.index(name)["se_log"] / model.index(name)["se_log"]
        assert ratios.mean() == pytest.approx(1, abs=0.2)
        assert (ratios != 1).all()
        assert resampled.index(name)["value"].mean() == pytest.approx(1)


def test_run_3_has_a_bycatch_category_and_run_6_only_pure_operations():
    frame = longline_sets()
    run3, run6 = (Analysed(frame, ccsbt={"model": model}) for model in ("run3", "run6"))
    assert "factor(bycatch)" in run3.table("model")["formula"].item()
    assert "cpue_BET" not in run3.table("model")["formula"].item()
    # Squares have two sets, so the share with bycatch is 0, a half or all.
    assert list(run3.table("effect").query("term == 'factor(bycatch)'")["level"]) == ["1", "2", "4"]
    assert ":" not in run6.table("model")["formula"].item()
    pure = int((frame[OTHER_CATCH + "BET"] + frame[OTHER_CATCH + "YFT"] == 0).sum())
    assert [rule.remaining for rule in run6.outcome.screening if "bycatch" in rule.rule] == [pure]


def test_the_vessel_effect_absorbs_a_poor_vessels_leaving():
    frame = longline_sets()
    later = frame[(frame["year"] < 2003) | (frame["vessel"] == "V1")]

    def trend(records, vessel_effect):
        keys = {"model": "main-effects", "vessel_effect": vessel_effect}
        return slope(Analysed(records, ccsbt=keys).index())

    assert trend(later, True) == pytest.approx(trend(frame, True), abs=0.01)
    assert trend(later, False) > trend(frame, True) + 0.08


def test_a_stratum_that_an_interaction_cannot_predict_is_filled_and_flagged():
    frame = longline_sets().query("not (year == 2003 and area == '8')")
    result = Analysed(frame, ccsbt={})
    assert list(result.index()["warning"].dropna().index) == [2003]
    assert 0.5 < result.index("constant-squares").loc[2003, "value"] < 1.2
    # One area of two, in one year of four.
    assert result.troubles()["strata have data"].share == pytest.approx(1 / 8)


def test_statistical_areas_run_across_the_date_line():
    places = pd.DataFrame({"lon": [175, -175, -175, -165, 130], "lat": [-45, -45, -35, -45, -37]})
    assert list(ccsbt.statistical_area(places).fillna("")) == ["6", "6", "5", "", "7"]


def test_core_vessels_need_enough_years_with_catch():
    frame = tows()
    frame.loc[(frame["vessel"] == "V0") & (frame["year"] > 2002), CATCH] = 0
    assert set(frame["vessel"]) - set(frame["vessel"][core_vessels(frame, 3, 1, None)]) == {"V0"}
    assert "V1" not in set(frame["vessel"][core_vessels(frame, 3, 1, top=2)])
    with pytest.raises(InputError, match="the most is 5"):
        core_vessels(frame, 6, 1, None)


def two_grounds():
    """The north holds steady while the south falls, and the fleet moves north."""
    frame = tows(each=500, zero_share=0)
    frame["zone"] = np.where(frame["lat"] >= -41, "north", "south")
    frame.loc[frame["zone"] == "north", CATCH] /= 0.8 ** (frame["year"] - 2001)
    frame = frame[frame["lon"].lt(152) & frame["lat"].lt(-40)]
    return frame[(frame["zone"] == "north") | (frame.index % (frame["year"] - 2000) == 0)]


def test_the_index_follows_sea_area_and_not_the_fleet():
    frame = two_grounds()
    result = Analysed(
        frame,
        sea_area=lambda cells, size: np.where(cells["lat"] < -41, 3.0, 1.0),
        family="gamma",
        formula="factor(year) * zone",
        area_weighting={"cell_deg": 1},
    )
    rates = (frame[CATCH] / frame[EFFORT]).groupby([frame["year"], frame["zone"]]).mean().unstack()
    total = rates["north"] + 3 * rates["south"]
    expected = (total / np.exp(np.log(total).mean())).to_numpy()
    assert result.index()["value"].to_numpy() == pytest.approx(expected)
    corner = result.table("grid").query("lon == 150.5 and lat == -41.5")
    assert corner["cpue"].to_numpy() == pytest.approx(rates["south"].to_numpy())


def test_without_a_space_time_term_areas_change_neither_the_index_nor_its_errors():
    keys = {"family": "tweedie", "power": 1.5, "formula": "factor(year) + vessel + te(lon, lat)"}
    plain, weighted = Analysed(tows(), **keys), Analysed(tows(), **keys, area_weighting={})
    for column in ("value", "se_log"):
        assert weighted.index()[column].to_numpy() == pytest.approx(
            plain.index()[column].to_numpy()
        )
    assert "space varies with time" in weighted.troubles()


def test_a_fishery_across_the_date_line_is_one_surface():
    frame = tows()
    moved = frame.assign(lon=((frame["lon"] + 29 + 180) % 360 - 180).round(2))
    keys = {"formula": "factor(year) + lon + lon:year", "area_weighting": {"cell_deg": 0.5}}
    here, there = Analysed(frame, **keys), Analysed(moved, **keys)
    assert there.index()["value"].to_numpy() == pytest.approx(here.index()["value"].to_numpy())
    assert set(there.table("grid")["lon"]) == {179.25, 179.75, -179.75, -179.25}


def test_areas_with_trends_of_their_own_are_noticed():
    result = Analysed(two_grounds(), family="lognormal", formula="factor(year) + zone + vessel")
    trends = result.table("trend").set_index("year")
    assert slope(trends[trends["level"] == "north"]) == pytest.approx(0, abs=0.02)
    assert slope(trends[trends["level"] == "south"]) == pytest.approx(np.log(0.8), abs=0.03)
    assert "trends agree by area" in result.troubles()
