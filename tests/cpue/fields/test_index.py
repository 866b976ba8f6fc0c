"""An index from fields against a simulated truth, without a database."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from catchgrid.analyses.cpue.results.fields.held_out import make_folds
from catchgrid.analyses.cpue.results.fields.preference import preference_rows
from catchgrid.analyses.shared.columns import EFFORT
from catchgrid.simulate.cpue.fields_study import analyse, score
from catchgrid.simulate.cpue.moving_stock import simulate
from catchgrid_etl.errors import InputError
from tests.cpue.helpers import settings_of

FORMULA = "factor(year) + poly(depth_m, 2)"


@cache
def fishery(fleet="random", west_deg=154.0):
    return simulate(5, fleet, records=800, years=4, west_deg=west_deg)


class Run:
    def __init__(self, logbook=None, grid=None, fields=(), **keys):
        logbook = fishery().logbook if logbook is None else logbook
        grid = fishery().grid if grid is None else grid
        fields = {"knots": 40, "grid": "ground", "spatial": False, **dict(fields)}
        self.outcome = analyse(logbook, grid, {"formula": FORMULA, "fields": fields, **keys})
        self.troubles = {each.code: each for each in self.outcome.findings if not each.passed}

    def table(self, name):
        return self.outcome.tables[f"result.cpue_{name}"]

    def series(self, name):
        return self.table("index").query("series == @name").set_index("year")


@pytest.fixture(scope="module")
def usual():
    return Run()


def test_the_index_total_centre_and_area_are_near_the_truth(usual):
    truth = fishery().truth
    scores = score(usual.outcome, truth)
    assert scores["rms_log_error"] < 0.08
    assert abs(scores["total_error_pct"]) < 12
    spread = usual.table("range")
    for name in ("lon", "lat"):
        assert (abs(spread[name] - truth[name]) < 3 * spread[f"se_{name}"]).all()
    assert spread["area_km2"].to_numpy() == pytest.approx(truth["area_km2"], rel=0.25)
    assert not {"choice-of-place-shifts", "cells-far-from-records"} & usual.troubles.keys()


def test_the_index_is_the_sum_of_the_map_and_its_errors_are_the_covariances(usual):
    cells = usual.table("grid")
    summed = (cells["cpue"] * cells["sea_km2"]).groupby(cells["year"]).sum()
    index = usual.series("standardised")
    assert index["value"].to_numpy() == pytest.approx(summed / stats.gmean(summed))
    assert (usual.series("total")["value"] / summed).between(1.001, 1.2).all()
    for name, rows in usual.table("covariance").query("year == other_year").groupby("series"):
        assert np.sqrt(rows["covariance"]).tolist() == pytest.approx(
            usual.series(name)["se_log"].tolist()
        )
    last_step = usual.table("step").query("term == 'random fields'")
    assert last_step["value"].tolist() == index["value"].tolist()


def test_the_date_line_changes_nothing_even_with_longitude_in_the_formula():
    formula = f"{FORMULA} + lon"
    here = Run(formula=formula)
    there = Run(fishery(west_deg=178.5).logbook, fishery(west_deg=178.5).grid, formula=formula)
    assert there.series("total")["value"].tolist() == pytest.approx(
        here.series("total")["value"].tolist(), rel=0.02
    )
    moved = (there.table("range")["lon"] - here.table("range")["lon"]) % 360
    assert moved.to_numpy() == pytest.approx(24.5, abs=0.02)


@pytest.mark.parametrize(
    "family",
    ["delta-gamma", "delta-lognormal", "lognormal", "gamma", "poisson", "negative-binomial"],
)
def test_every_family_follows_the_stock(family):
    logbook = fishery().logbook.round({"kg_MOV": 0})
    if family == "gamma":
        with pytest.raises(InputError, match="delta-gamma"):
            Run(logbook, family=family)
        logbook = logbook.assign(kg_MOV=logbook["kg_MOV"].clip(lower=1))
    run = Run(logbook, family=family, fields={"spatiotemporal": "iid", "spatial": True})
    assert score(run.outcome, fishery().truth)["rms_log_error"] < 0.12
    parts = {"catch", "presence"} if family.startswith("delta") else {"catch"}
    assert set(run.table("field")["part"]) == parts


def test_a_year_without_data_is_marked_and_only_a_total_fills_it_in():
    logbook = fishery().logbook[fishery().logbook["date"].dt.year != 2002]
    by_factor = Run(logbook)
    for name in ("standardised", "total"):
        gap = by_factor.series(name).loc[2002]
        assert (np.isnan(gap["value"]), gap["warning"]) == (True, "no data")
    by_walk = Run(logbook, formula="poly(depth_m, 2)", fields={"spatiotemporal": "random-walk"})
    total = by_walk.series("total")
    assert np.isnan(by_walk.series("standardised")["value"][2002])
    assert "filled in" in total["warning"][2002]
    assert total["se_log"].idxmax() == 2002
    assert total["lo"][2002] < fishery().truth["total"][1] < total["hi"][2002]


def test_a_contracting_fleet_is_named_and_its_peel_has_the_fields():
    logbook = fishery("contracting").logbook
    run = Run(logbook, retrospective=1)
    assert "too high" in run.troubles["choice-of-place-shifts"].mend
    peel = run.table("retrospective")["value"].to_numpy()

    def largest_gap(fields):
        shorter = Run(logbook[:600], fields=fields).series("standardised")["value"]
        return np.ptp(np.log(peel / shorter))

    # The shorter run has a mesh of its own, so it cannot agree exactly.
    assert largest_gap({}) < largest_gap({"spatiotemporal": "off"}) / 3


def test_a_grid_that_does_not_suit_the_records_is_named():
    grid = fishery().grid
    in_fathoms = Run(grid=grid.assign(depth_m=grid["depth_m"] / 1.8288))
    assert in_fathoms.troubles["habitat-differs"].status == "fail"
    assert in_fathoms.series("total")["warning"].notna().all()
    blank = Run(grid=grid.assign(depth_m=grid["depth_m"].mask(grid.index < 144)))
    assert blank.troubles["cells-lack-habitat"].share == pytest.approx(0.25, abs=0.01)
    south = fishery().logbook.query("lat < -43")
    assert "cells-far-from-records" in Run(south).troubles
    shallow = fishery().logbook.query("depth_m < 250")
    assert "habitat-beyond-records" in Run(shallow).troubles
    with pytest.raises(InputError, match="far from every record"):
        Run(grid=grid.assign(lat=-grid["lat"]))
    with pytest.raises(InputError, match="no such column"):
        Run(fishery().logbook.assign(sst=np.arange(800.0)), formula=f"{FORMULA} + sst")


def test_habitat_under_another_name_is_named_until_the_cells_have_it():
    speed = np.random.default_rng(3).uniform(2, 4, 800)
    logbook = fishery().logbook.assign(bottom=fishery().logbook["depth_m"], speed=speed)
    keys = {"formula": "factor(year) + speed + poly(bottom, 2)", "fields": {"grid": None}}
    unplaced = Run(logbook, **keys).outcome.findings
    details = [each.detail for each in unplaced if each.code == "habitat-taken-for-gear"]
    assert [detail.split()[0] for detail in details] == ["bottom"]
    placed = Run(logbook, **keys, area_weighting={"habitat": ["bottom"]})
    assert "habitat-taken-for-gear" not in placed.troubles
    assert abs(score(placed.outcome, fishery().truth)["total_error_pct"]) < 12


def test_fields_that_are_absent_too_fine_or_too_wide_are_named():
    logbook = fishery().logbook
    noise = np.random.default_rng(1).normal(0, 0.3, len(logbook))

    def troubles(log_rate):
        catches = logbook.assign(kg_MOV=np.exp(log_rate + noise) * logbook["duration_h"])
        fields = {"spatial": True, "spatiotemporal": "off"}
        return Run(catches, family="lognormal", formula="factor(year)", fields=fields).troubles

    assert "field-collapsed" in troubles(0)
    assert "range-beyond-area" in troubles(logbook["lat"] + 42)
    assert "range-below-mesh" in troubles(np.sin(5 * logbook["lon"]) * np.sin(5 * logbook["lat"]))


@pytest.mark.parametrize("power", [-1, 0, 2])
def test_the_preference_is_the_power_by_which_places_were_drawn(power):
    rng = np.random.default_rng(2)
    density, area_km2 = rng.lognormal(0, 0.6, 300), rng.uniform(1, 9, 300)
    appeal = area_km2 * density**power
    cells = rng.choice(300, 4000, p=appeal / appeal.sum())
    records = pd.DataFrame({"year": 2001, EFFORT: rng.uniform(1, 4, 4000)})
    row = preference_rows(records, cells, density[np.newaxis], area_km2, np.array([2001])).iloc[0]
    assert abs(row["preference"] - power) < 3 * row["se"] < 0.12


def test_held_out_scores_prefer_fields_and_are_of_the_catch_itself():
    logbook = fishery().logbook.query("kg_MOV > 0").reset_index(drop=True)
    no_fields = {"spatiotemporal": "off", "folds": 2}
    scores = {
        name: Run(logbook, family="lognormal", formula="factor(year)", fields=fields).table(
            "holdout"
        )
        for name, fields in {"none": no_fields, "ar1": {"folds": 2}}.items()
    }
    assert scores["ar1"]["log_likelihood"].sum() > scores["none"]["log_likelihood"].sum() + 50
    # By hand: each year's mean log rate, and the spread about it, from the other fold. The fitter
    # also allows for the error of those means, which moves the sum a little.
    is_held = make_folds(logbook, 2, "record", seed=1) == 0
    log_rate = np.log(logbook["kg_MOV"] / logbook["duration_h"])
    mean = log_rate.mask(is_held).groupby(logbook["date"].dt.year).transform("mean")
    median_kg = np.exp(mean) * logbook["duration_h"]
    sd = (log_rate - mean)[~is_held].std(ddof=0)
    by_hand = stats.lognorm.logpdf(logbook["kg_MOV"], sd, scale=median_kg)[is_held].sum()
    assert scores["none"]["log_likelihood"][0] == pytest.approx(by_hand, abs=0.2)


def test_spatial_folds_keep_neighbours_together():
    logbook = fishery().logbook
    folds = make_folds(logbook, 4, "space", seed=1)
    positions = logbook[["lon", "lat"]].to_numpy()
    nearest = np.linalg.norm(positions[:, None] - positions, axis=2).argsort(axis=1)[:, 1]
    assert (folds[nearest] == folds).mean() > 0.85
    assert np.bincount(folds).tolist() == [200] * 4


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"bootstrap": 100}, "bootstrap"),
        ({"stepwise": {"candidates": ["month"]}}, "stepwise"),
        ({"delta_index": "vignaux"}, "delta_index"),
        ({"ccsbt": {}}, "fields"),
        ({"method": "GCV"}, "method"),
        ({"gamma": 1.4}, "gamma"),
        ({"area_weighting": {}, "fields": {"grid": "a"}}, "area_weighting"),
        ({"fields": {"fold_by": "space"}}, "fold_by"),
    ],
)
def test_a_key_that_cannot_use_the_fields_is_refused(keys, named):
    with pytest.raises(InputError, match=named):
        settings_of(**{"fields": {}} | keys)


def test_modelling_the_choice_of_place_lowers_the_late_years_of_a_contracting_fleet():
    contracting = fishery("contracting")
    plain = Run(contracting.logbook)
    chosen = Run(contracting.logbook, fields={"preferential": True})
    overstated = [score(run.outcome, contracting.truth) for run in (plain, chosen)]
    assert overstated[1]["last_over_first_pct"] < overstated[0]["last_over_first_pct"] - 2
    assert chosen.table("field").set_index("parameter")["lo"]["choice_effect"] > 0


def test_modelling_the_choice_of_place_leaves_a_random_survey_alone(usual):
    chosen = Run(fields={"preferential": True})
    pd.testing.assert_frame_equal(chosen.table("index"), usual.table("index"))
