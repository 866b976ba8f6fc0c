"""The analysis keys and the views, on a small simulated fishery."""

import json
import tomllib
from dataclasses import replace

import pandas as pd
import pytest
import shapely

from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid.simulate.effdis import scenarios

FLAGS = [replace(flag, vessels=30, range_deg=12) for flag in scenarios.DEMO_FLAGS]
SPECIES = 'species = ["ALB", "BET", "YFT", "SWO"]'
ONE_FLAG = (SPECIES, 'flags = ["SIM-B"]')


@pytest.fixture(scope="module", autouse=True)
def folder(module_database, cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("fishery")
    scenarios.write(folder, FLAGS, range(2019, 2023), 1, "all", "default")
    for kind in ("task1", "task2"):
        cli("load", kind, folder / f"{kind}.csv", expect=0)
    cli("run", folder / "effdis.toml", "--jobs", 1, expect=0)
    return folder


def effort(query, name):
    text = "SELECT raised_effort FROM pub.effort_annual WHERE analysis = %s AND flag = 'SIM-B'"
    return query(f"{text} ORDER BY year", name)["raised_effort"].to_numpy()


def test_each_fault_of_reporting_is_raised_to_the_truth(module_database, folder):
    errors = scenarios.errors(module_database, "all", folder).drop(["SIM-E", "all"])
    assert (errors["reported"] < 0.75 * errors["hooks"]).all()
    assert errors["annual_error"].max() < 0.06
    # Raking gains where a ground is missing. Where vessels are missing at random, the reported
    # cells are already a fair sample, and it can only keep close to ratio raising.
    gain = errors["misplaced_by_ratio"] - errors["misplaced_share"]
    assert gain["SIM-A"] > 0.01
    assert gain.min() > -0.02


def test_a_flags_result_does_not_depend_on_the_flags_and_years_asked_for(run, query):
    run("part", *ONE_FLAG, 'years = "2020-2021"')
    assert effort(query, "part") == pytest.approx(effort(query, "all")[1:3], rel=1e-9)


def test_stock_pygam_gives_nearly_the_same_effort(run, query):
    run("pygam", *ONE_FLAG, 'engine = "pygam"')
    ours, stock = effort(query, "all"), effort(query, "pygam")
    assert stock == pytest.approx(ours, rel=0.03)
    assert stock != pytest.approx(ours, rel=1e-6)


def test_the_reports_recipe_stays_in_the_reported_cell_months(run, query):
    run("beare", *ONE_FLAG, 'method = "beare2015"')
    assert query("SELECT observed FROM pub.effort_grid WHERE analysis = 'beare'").all(axis=None)
    assert effort(query, "beare") == pytest.approx(effort(query, "all"), rel=0.25)


def test_modelled_catch_adds_up_to_task1(query):
    found = query("SELECT sum(catch_kg) / 1000 AS t FROM pub.catch_grid WHERE analysis = 'all'")
    assert found["t"].item() == pytest.approx(
        query("SELECT sum(tonnes) FROM pub.task1").iat[0, 0], rel=0.01
    )


@pytest.mark.parametrize(
    "total",
    [
        "sum(raised_effort) FROM pub.effort_rollup('all', 10, 'quarter')",
        "sum(raised_effort) FROM pub.effort_rollup('all')",
        "sum(raised_effort) FROM pub.effort_total WHERE analysis = 'all'",
        """sum("TotalEstimatedEffort") FROM pub.effort_iccat WHERE analysis = 'all'""",
    ],
)
def test_every_roll_up_keeps_the_total(query, total):
    annual = query("SELECT sum(raised_effort) FROM pub.effort_annual WHERE analysis = 'all'")
    assert query(f"SELECT {total}").iat[0, 0] == pytest.approx(annual.iat[0, 0])


def test_the_official_layout_has_iccats_columns(query, reference_data):
    theirs = pd.read_csv(reference_data / "iccat" / "effdis_official_2000_2022.csv.gz", nrows=0)
    assert list(query("SELECT * FROM pub.effort_iccat LIMIT 0"))[1:] == list(theirs)


def test_no_effort_is_added_outside_the_users_polygon(cli, run, query, tmp_path):
    shape = shapely.geometry.mapping(shapely.box(-35, -60, 20, 60))
    feature = {"type": "Feature", "properties": {"name": "east"}, "geometry": shape}
    path = tmp_path / "east.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    cli("load", "areas", path, "--layer", "grounds", expect=0)
    done = run("bounded", SPECIES, 'flags = ["SIM-B", "SIM-E"]', 'bounds = "grounds"')
    added = query(
        "SELECT analysis, min(lon) FROM pub.effort_grid WHERE raised_effort > reported_effort "
        "AND flag IN ('SIM-B', 'SIM-E') GROUP BY 1"
    ).set_index("analysis")["min"]
    assert added["all"] < -35 < added["bounded"]
    assert "outside the bounds" in done.err


def test_bottom_depth_joins_the_models(cli, run, query, tmp_path):
    cells = query("SELECT DISTINCT lon, lat FROM pub.effort_grid WHERE flag = 'SIM-B'")
    depth_m = 2000 + (cells["lon"] * cells["lat"] * 37) % 3000
    cells.assign(depth_m=depth_m).to_csv(tmp_path / "depth.csv", index=False)
    cli("load", "covariates", tmp_path / "depth.csv", "--crs", "EPSG:4326", expect=0)
    run("depth", *ONE_FLAG, 'covariates = ["depth_m"]')
    model = query("SELECT * FROM pub.checks WHERE analysis = 'depth' AND detail ~ 's.cell_depth_m'")
    assert len(model) >= 5


def turtles(*lines):
    return ("[[bycatch]]", 'species = "turtle"', "per = 1000", *lines)


def test_bycatch_is_effort_times_the_rate_of_its_area_and_season(run, query):
    summer = turtles("rate = 0.4", "months = [7, 8]", "box = [-45, 30, -32.5, 35]")
    done = run("turtles", *ONE_FLAG, *summer, *turtles("rate = 0.1", "months = [1]"))
    by_hand = query(
        "SELECT sum(raised_effort / 1000 * CASE WHEN month = 1 THEN 0.1 "
        "WHEN month IN (7, 8) AND lat = 32.5 AND lon IN (-42.5, -37.5) THEN 0.4 "
        "WHEN month IN (7, 8) AND lat = 32.5 AND lon = -32.5 THEN 0.2 END) "
        "FROM pub.effort_grid WHERE analysis = 'turtles'"
    )
    found = query("SELECT sum(interactions) FROM pub.bycatch_grid WHERE analysis = 'turtles'")
    assert found.iat[0, 0] == pytest.approx(by_hand.iat[0, 0])
    assert "the rest has no estimate" in done.err


def test_validation_publishes_three_methods_and_raking_returns_a_complete_report(
    cli, run, query, tmp_path
):
    complete = [replace(FLAGS[2], logbooks=(1, 1), fault="")]
    scenarios.write(tmp_path, complete, range(2020, 2023), 1, "whole", "whole")
    for kind in ("task1", "task2"):
        cli("load", kind, tmp_path / f"{kind}.csv", "--dataset", "whole", expect=0)
    keys = ('species = ["BET"]', 'dataset = "whole"', "validate = true", "validation_draws = 1")
    run("whole", *keys)
    errors = query("SELECT * FROM pub.effort_validation").set_index(["hidden", "method"])
    assert len(errors) == 3 * 14
    assert {"south", "second half", "vessels", "patches"} < set(errors.index.unique("hidden"))
    nothing = errors.loc["nothing", "misplaced_share"]
    assert nothing["raked"] < 1e-9 < 0.1 < nothing["beare2015"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('flags = ["SIM-Z"]', 'flag "SIM-Z" has no data'),
        ('gear = "PS"', "no Task II data is loaded for gear PS"),
        ('years = "1960-1970"', "runs from 2019 to 2022"),
        ('years = "2022-2019"', "must not be after the last"),
        ('unit = "hook"', 'Did you mean "hooks"?'),
        ("factors = {fishing_day = 9}", 'Did you mean "fishing_days"?'),
        ('bounds = "nowhere"', 'layer "nowhere"'),
        ('covariates = ["salinity"]', 'no covariate "salinity"'),
        ('method = "ratio"', "beare2015"),
        ("validat = true", '"validate"'),
    ],
)
def test_a_slip_in_the_settings_is_refused_and_the_last_result_stands(run, query, line, message):
    assert message in run("all", line, expect=2).err
    assert len(effort(query, "all")) == 4


def test_the_template_shows_every_key_with_a_valid_value(cli):
    _, *lines = cli("new", "effdis", expect=0).out.splitlines()
    keys = tomllib.loads("\n".join(line.removeprefix("# ") for line in lines))
    assert set(keys) == set(EffdisSettings(**keys).model_dump())
