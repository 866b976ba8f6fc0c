import re
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from catchgrid.analyses.targeting.analysis import ANALYSIS
from catchgrid.analyses.targeting.read import read_selected
from catchgrid.analyses.targeting.read_drivers import read_drivers
from catchgrid.db.frames import read_frame
from catchgrid.runner.context import Context
from catchgrid.runner.files import check_settings
from catchgrid.simulate.targeting.fishery import TrawlPlan, simulate
from catchgrid.simulate.targeting.scenarios import demo, write_fishery
from catchgrid_etl.errors import InputError

EXAMPLES = Path(__file__).parents[2] / "examples"
BASE = {"kind": "targeting", "name": "t", "species": ["FLT", "MOW", "RED"]}


@pytest.fixture(scope="module")
def fishery(module_database, cli, tmp_path_factory):
    fishery = simulate(TrawlPlan(shots=1800, species=3, years=4, vessels=8), seed=1)
    for kind, path in write_fishery(fishery, tmp_path_factory.mktemp("fishery")):
        cli("load", kind, path, expect=0)
    return fishery


@pytest.fixture(scope="module")
def run(cli, tmp_path_factory):
    def run(name, keys, expect=0):
        path = tmp_path_factory.mktemp("analysis") / f"{name}.toml"
        species = "" if "species" in keys else "species = ['FLT', 'MOW', 'RED']\n"
        path.write_text(f"kind = 'targeting'\n{species}{keys}")
        return cli("run", path, "--jobs", 1, expect=expect)

    return run


@pytest.fixture(scope="module")
def view(module_database):
    def view(name, analysis="whole"):
        return read_frame(
            module_database, f"SELECT * FROM pub.{name} WHERE analysis = %s", [analysis]
        )

    return view


@pytest.fixture(scope="module")
def whole(fishery, run):
    run("whole", "types = [1, 2, 3]\nfolds = 2\nstarts = 1\ncell_deg = 1")
    return fishery


def test_published_tables_hold_the_simulated_truth(whole, view):
    fits = view("targeting_fit").set_index("types").sort_index()
    assert fits["converged"].all()
    assert fits.loc[3, ["chosen", "best_by_bic", "best_by_held_out"]].all()
    assert fits.loc[3, "catches"] == "tweedie"
    assert (fits["held_out"] < fits["log_likelihood"]).all()
    effects = view("targeting_effect").query("types == 3")
    effects = effects.pivot(index="species", columns="type", values="log_catchability")
    assert effects.to_numpy() == pytest.approx(whole.catchability, abs=0.15)
    elasticity = view("market_elasticity").sort_values("species")["elasticity"]
    assert elasticity.tolist() == pytest.approx([-0.15, -0.14, -0.17], abs=0.02)
    quota = view("targeting_quota").query("types == 3 and species == 'FLT'").sort_values("year")
    assert quota["net_price_share"].iloc[-1] < 0.6 * quota["net_price_share"].iloc[0]


def test_posteriors_belong_to_their_own_shots(whole, view):
    shots = view("confidential_targeting_shot").astype({"shot_id": int})
    best = shots.pivot(index="shot_id", columns="type", values="posterior").idxmax(axis=1)
    assert (best == whole.logbook.set_index("shot_id")["type"]).mean() > 0.8
    by_year = shots.groupby(["year", "type"])["posterior"].mean()
    shares = view("targeting_share").query("types == 3").set_index(["year", "type"])["share"]
    assert shares.sort_index().tolist() == pytest.approx(by_year.tolist())


def test_every_series_is_there_and_errors_agree_with_the_covariance(whole, view):
    index = view("cpue_index")
    simple = {"nominal", "geometric-mean", "no-zeros", "one-type"}
    assert set(index["series"]) == simple | {"types=1", "types=2", "types=3"}
    assert set(index.query("exported")["series"]) == {"types=3"}
    index = index.set_index(["series", "species", "year"]).sort_index()
    variance = view("targeting_covariance").query("types == 3 and year == other_year")
    variance = variance.sort_values(["species", "year"])["covariance"]
    assert index.loc["types=3", "se_log"].tolist() == pytest.approx(np.sqrt(variance).tolist())
    value = index["value"]
    caught = whole.logbook.query("kg_RED > 0")
    means = np.log(caught["kg_RED"] / caught["duration_h"]).groupby(caught["year"]).mean()
    assert value["geometric-mean", "RED"].tolist() == pytest.approx(
        np.exp(means - means.mean()).tolist()
    )


def test_grid_withholds_cells_of_few_vessels(whole, view):
    shots = whole.logbook.assign(lon=whole.logbook.lon // 1 + 0.5, lat=whole.logbook.lat // 1 + 0.5)
    cells = shots.groupby(["year", "lon", "lat"])
    shown = cells.vessel.nunique() >= 3
    assert 0 < shown.sum() < len(shown)
    shares = view("targeting_grid").groupby(["year", "lon", "lat"])["share"].sum()
    assert shares.to_dict() == pytest.approx(dict.fromkeys(shown.index[shown], 1))
    rates = view("targeting_catch_grid").query("species == 'MOW'").set_index(["year", "lon", "lat"])
    assert rates["cpue"].corr(cells.kg_MOW.sum() / cells.duration_h.sum()) > 0.85


def test_report_has_every_figure_and_names_no_vessel(whole, cli, tmp_path):
    said = cli("report", "whole", "--out", tmp_path / "r.html", expect=0).err
    # The run's own warning is repeated, and drawing adds none.
    assert ["range tried" in line for line in said.splitlines() if "warning" in line] == [True]
    page = re.sub(r"base64,[^\"']*", "", (tmp_path / "r.html").read_text())
    for title in (
        "Abundance indices",
        "Catchability",
        "Residuals",
        "Posterior prob",
        "Vessel preferences",
    ):
        assert title in page
    assert "V001" not in page
    cli("export", "whole", "--format", "jabba", "--out", tmp_path / "jabba", expect=0)
    assert list(pd.read_csv(tmp_path / "jabba/cpue.csv")) == ["year", "FLT", "MOW", "RED"]


def test_catch_outside_the_depth_subset_is_still_aboard(whole, module_database):
    keys = {"depth_m": [10, 100], "months": [8], "market": "whole", "species": ["flt"]}
    settings, context = check_settings(BASE | keys), Context(module_database)
    frame, everything = read_selected(context, settings).frame, whole.logbook
    assert len(frame) == len(everything.query("depth_m <= 100 and date.dt.month == 8"))
    pairs = frame[["id", "vessel", "date"]].merge(everything, on="vessel")
    earlier = pairs["kg_FLT"] * (pairs["date_x"] - pairs["date_y"]).dt.days.between(1, 3)
    drivers = read_drivers(context, settings, frame).drivers
    assert drivers.trip_kg[0] == pytest.approx(earlier.groupby(pairs["id"]).sum()[frame["id"]])
    assert drivers.elasticity[0] == pytest.approx(-0.15, abs=0.02)


def test_bare_logbook_with_a_gap_and_a_year_without_catch(fishery, cli, run, view, tmp_path):
    bare = fishery.logbook[["year", "duration_h", "kg_FLT", "kg_MOW", "kg_RED"]]
    bare = bare.assign(year=bare.year.replace(2004, 2005), kg_RED=bare.kg_RED * (bare.year != 2002))
    bare.to_csv(tmp_path / "bare.csv", index=False)
    cli("load", "logbook", tmp_path / "bare.csv", "--dataset", "bare", expect=0)
    said = run("bare", "dataset = 'bare'\ntypes = 2\nfolds = 0\nstarts = 1").err
    assert "All catches zero in 2002" in said
    checks = view("checks", "bare").query("not passed")
    assert {"positions", "depths", "vessels", "years"} <= set(checks["name"])
    shares = checks.groupby("code")["share"].sum()
    for lack in ("no-positions", "no-depths", "shots-without-vessel"):
        assert shares[lack] == 1
    assert not {"no-prices", "no-tacs", "one-type-model"} & set(shares.index)
    assert shares["year-without-catch"] == pytest.approx(1 / 15)  # of 3 species and 5 years
    assert shares["year-without-data"] == pytest.approx(1 / 5)
    assert view("targeting_fit", "bare")["converged"].tolist() == [True]
    index = view("cpue_index", "bare").query("exported and species == 'RED'").set_index("year")
    assert index.loc[2002, "value"] == 0
    assert np.isnan(index.loc[2004, "value"])
    assert index.loc[[2001, 2003, 2005], "value"].prod() == pytest.approx(1)
    assert view("targeting_preference", "bare").empty
    cli("report", "bare", "--out", tmp_path / "r.html", expect=0)
    assert "Abundance indices" in (tmp_path / "r.html").read_text()


def test_period_recorded_only_in_later_years_makes_no_step(fishery, cli, run, view, tmp_path):
    shots = fishery.logbook[["year", "duration_h", "period", "kg_FLT", "kg_MOW", "kg_RED"]]
    files = {"late": shots.assign(period=shots.period.where(shots.year > 2002))}
    files["never"] = shots.drop(columns="period")
    said, index = {}, {}
    for name, rows in files.items():
        rows.to_csv(tmp_path / f"{name}.csv", index=False)
        cli("load", "logbook", tmp_path / f"{name}.csv", "--dataset", name, expect=0)
        run(name, f"dataset = '{name}'\ntypes = 1\nfolds = 0\ncatches = 'tweedie'")
        said[name] = view("checks", name).query("status == 'warn'")["name"].tolist()
        index[name] = view("cpue_index", name).sort_values(["species", "series", "year"])["value"]
    assert "period term" in said["late"]
    assert "period term" not in said["never"]
    assert index["late"].tolist() == pytest.approx(index["never"].tolist(), rel=1e-4)


def test_real_tows_run_without_market_or_tac(module_database, cli, run, view, reference_data):
    tows, mapping = (
        reference_data / "logbook/bc_trawl_tows.csv",
        EXAMPLES / "maps/bc_trawl_tows.toml",
    )
    cli("load", "logbook", tows, "--map", mapping, "--dataset", "bc", expect=0)
    said = run(
        "bc",
        "dataset = 'bc'\nspecies = ['POP', 'LST']\ntypes = 2\nfolds = 0\nstarts = 1\n"
        "years = [2004, 2006]\nknots = 5\nbands = 10\npreset = 'bravington-foster-2015'",
    ).err
    assert view("targeting_fit", "bc")["converged"].all()
    # Equal prices cannot explain this fleet's depths, and the index must not hide that.
    assert "pull of the choice term" in said
    pulled = view("checks", "bc").query("code == 'pull-of-the-choice-term' and status == 'warn'")
    assert pulled.set_index("subject").loc["POP", "share"] == 1 / 2
    index = view("cpue_index", "bc").query("exported")
    warned = index["species"].isin(pulled["subject"]).tolist()
    assert index["warning"].str.contains("choice", na=False).tolist() == warned


def test_the_preset_is_the_papers_model_and_what_the_user_chose_is_not_warned_of(
    fishery, run, view
):
    keys = "preset = 'bravington-foster-2015'\ntypes = [1, 3]\nfolds = 0\nstarts = 1\nbands = 5\n"
    run("paper", keys + "market = false\ntac = false\npower = 1.5")
    fits = view("targeting_fit", "paper")
    assert set(fits["catches"]) == {"tweedie"}
    assert fits["kappa"].notna().all()
    assert fits[["fishing_power_sd", "fleet_drift_sd", "luck_sd"]].isna().all(axis=None)
    warned = set(view("checks", "paper").query("not passed")["code"])
    assert not warned & {"no-prices", "no-tacs", "tweedie-power", "one-type-model"}
    value = (
        view("cpue_index", "paper").set_index(["series", "species", "year"]).sort_index()["value"]
    )
    assert value["types=1"].tolist() == pytest.approx(value["one-type"].tolist(), rel=0.005)


def test_vessel_sizes_are_not_chosen_as_types_nor_exported_unmarked(cli, run, view, tmp_path):
    shots = simulate(TrawlPlan(shots=900, species=3, types=1, years=4, vessels=12), seed=1).logbook
    catches = shots.filter(like="kg_").mul(np.where(shots.vessel < "V006", 4, 1), axis=0)
    shots[["vessel", "date", "duration_h"]].join(catches).to_csv(tmp_path / "s.csv", index=False)
    cli("load", "logbook", tmp_path / "s.csv", "--dataset", "sizes", expect=0)
    keys = "dataset = 'sizes'\nfolds = 0\nstarts = 1\n"
    run("sizes", keys)
    fit = view("targeting_fit", "sizes").query("chosen").iloc[0]
    assert fit["types"] == 1
    assert fit["fishing_power_sd"] == pytest.approx(np.log(4) / 2, rel=0.15)

    keys += "fishing_power = false\nluck = false\n"
    assert "fishing_power = true" in run("passed-over", keys + "types = [1, 2]").err
    assert view("targeting_fit", "passed-over").query("chosen")["types"].tolist() == [1]
    run("forced", keys + "types = 2")
    cli("export", "forced", "--format", "ss3", "--out", tmp_path / "ss3", expect=0)
    assert view("cpue_index", "forced").query("exported")["warning"].str.contains("rubbish").all()
    assert "rubbish" in (tmp_path / "ss3/FLT_index.ss").read_text()


def test_a_survey_keeps_its_ordinary_index_or_is_marked(cli, run, view, reference_data):
    hauls, catches = (reference_data / f"logbook/qcs_{part}.csv.gz" for part in ("haul", "catch"))
    options = ["--catch", catches, "--map", EXAMPLES / "maps/qcs_haul.toml", "--dataset", "qcs"]
    cli("load", "logbook", hauls, *options, expect=0)
    keys = "species = ['ARF', 'POP', 'SGR', 'DOV']\neffort = 'swept_ha'\ntypes = [1, 2]\n"
    run("qcs", keys + "dataset = 'qcs'\nfolds = 0\nstarts = 1\nknots = 5")
    index = view("cpue_index", "qcs").set_index(["species", "year"]).dropna(subset="value")
    exported = index.query("exported")
    ratio = exported["value"] / index.query("series == 'one-type'")["value"]
    is_marked = exported["warning"].str.contains("failed", na=False)
    assert (ratio.between(0.9, 1.1) | is_marked).all()


def test_a_chosen_fit_that_failed_says_so_in_every_exported_year(fishery, run, view):
    run("stopped", "types = 3\nfolds = 0\nstarts = 1\nmax_steps = 1\nmarket = false")
    failed = view("checks", "stopped").query("status == 'fail'")
    assert failed[["subject", "name", "share"]].to_numpy().tolist() == [
        ["types=3", "convergence", 1]
    ]
    warnings = view("cpue_index", "stopped").query("exported")["warning"]
    assert warnings.str.count("converge").tolist() == [1] * 12


def test_the_demo_has_no_fault_so_it_records_its_doubts_without_a_warning(cli, view, tmp_path):
    files = demo(tmp_path, seed=1)
    for kind, path in files.loads:
        cli("load", kind, path, "--dataset", files.dataset, expect=0)
    assert "warning" not in cli("run", *files.analyses, "--jobs", 1, expect=0).err
    checks = view("checks", "demo-targeting")
    assert checks["passed"].all()
    details = checks.set_index(["code", "subject"])["detail"]
    assert "not chosen" in details["blurred-types", "types=4"]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ("years = [2001, 2001]", "needs two years"),
        ("depth_m = [10, 14]", "needs 30"),
        ("market = 'nowhere'", "run it first"),
        ("along = 'vessel'", "does not hold numbers"),
        ("sp = {FLT = [1]}", "along_km, depth_m"),
    ],
)
def test_selection_that_cannot_be_fitted_is_refused(fishery, run, keys, said):
    market = "" if "market" in keys else "\nmarket = false"
    assert said in run("refused", keys + market, expect=2).err


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"species": ["FLT", "flt"]}, "once"),
        ({"types": [0]}, "types"),
        ({"types": []}, "types"),
        ({"depth_m": [200, 10]}, "lower end first"),
        ({"penalties": "mild"}, "standard, less, more"),
        ({"penalties": {"concentraton": 3}}, '"concentration"'),
        ({"power": {"COD": 1.5}}, "not in species"),
        ({"power": 2}, "between 1.01 and 1.99"),
        ({"power": 1.5, "catches": "delta-gamma"}, "for Tweedie catches"),
        ({"choose_by": "held-out", "folds": 0}, "folds"),
        ({"choose_by": "kappa", "choice": False}, "choice = true"),
    ],
)
def test_bad_settings_say_what_to_change(keys, said):
    with pytest.raises(InputError, match=said):
        check_settings(BASE | keys)


@pytest.mark.parametrize(
    ("keys", "kinds"),
    [
        ({}, {"market", "tac"}),
        ({"market": "prices"}, {"tac"}),
        ({"tac": False}, {"market"}),
        ({"choice": False}, set()),
    ],
)
def test_only_the_sales_and_tacs_that_it_reads_can_warn_it_or_make_it_stale(keys, kinds):
    assert set(ANALYSIS.loads(check_settings(BASE | keys))) & {"market", "tac"} == kinds


def test_a_key_that_is_set_beats_the_preset_and_a_power_asks_for_tweedie():
    keys = {"preset": "bravington-foster-2015", "catches": "delta-gamma", "drift": True}
    settings = check_settings(BASE | keys)
    assert (settings.families, settings.drift, settings.luck) == (("delta-gamma",), True, False)
    assert check_settings(BASE | {"power": 1.4}).families == ("tweedie",)


def test_preset_is_table_f_1_1_and_can_be_changed_in_part():
    penalties = check_settings(BASE | {"penalties": {"preset": "more", "location": 7}}).penalties
    assert list(penalties.model_dump().values()) == ["more", 0.5, 7, 0.5, 2, 30]


@pytest.mark.parametrize("kind", ["targeting", "market"])
def test_template_is_valid_with_every_line_switched_on(cli, kind):
    text = re.sub(r"^# (\w+ = )", r"\1", cli("new", kind, expect=0).out, flags=re.MULTILINE)
    keys = tomllib.loads(text)
    assert set(type(check_settings(keys)).model_fields) - set(keys) <= {"seed"}
