"""An index from fields, from `catchgrid load` to `pub` and the exports."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from catchgrid.runner.files import check_settings
from catchgrid.simulate.cpue.moving_stock import simulate
from catchgrid_etl.postgres import column, scalar

EXAMPLES = Path(__file__).parents[3] / "examples" / "fields"
FISHERY = simulate(5, "random", records=800, years=4, west_deg=178.5)
MODEL = """
species = "MOV"
family = "tweedie"
formula = "factor(year) + poly(depth_m, 2)"
{}
[fields]
spatiotemporal = "iid"
knots = 40
"""
# One vessel has the north-eastern corner to itself.
SECRET = "ST_Point(-178.6, -41.1, 4326)"


@pytest.fixture(scope="module")
def grid_file(cli, module_database, run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("moving")
    logbook = FISHERY.logbook.assign(swept_m2=FISHERY.logbook["duration_h"] * 50_000)
    logbook.loc[logbook["lon"].between(-179.5, 0) & (logbook["lat"] > -42), "vessel"] = "V01"
    logbook.to_csv(folder / "tows.csv", index=False)
    FISHERY.grid.to_csv(folder / "grid.csv", index=False)
    cli("load", "logbook", folder / "tows.csv", expect=0)
    cli("load", "grid", folder / "grid.csv", "--name", "ground", expect=0)
    run(f'name = "hours"{MODEL.format("")}grid = "ground"')
    return folder / "grid.csv"


def total_of(view, analysis):
    return view("cpue_index", analysis).query("series == 'total'").sort_values("year")


def test_the_total_is_in_kg_only_if_effort_is_an_area(grid_file, run, view):
    by_hours = total_of(view, "hours")
    assert set(by_hours["unit"]) == {"kg per hour × km²"}
    assert by_hours["value"].to_numpy() == pytest.approx(FISHERY.truth["total"], rel=0.25)
    run('name = "swept"' + MODEL.format('effort = "swept_m2"') + 'grid = "ground"')
    by_area = total_of(view, "swept")
    assert set(by_area["unit"]) == {"kg"}
    # An hour sweeps a twentieth of a km².
    assert by_area["value"].to_numpy() == pytest.approx(20 * by_hours["value"], rel=0.002)


def test_without_a_grid_the_fished_sea_gives_nearly_the_same_total(grid_file, run, view):
    run(f'name = "fished"{MODEL.format("")}')
    totals = [total_of(view, name)["value"].to_numpy() for name in ("fished", "hours")]
    assert totals[0] == pytest.approx(totals[1], rel=0.1)


def test_no_shape_of_the_mesh_spans_the_globe_from_the_date_line(grid_file, module_database):
    widest = "SELECT max(ST_XMax(geom) - ST_XMin(geom)) FROM pub.confidential_cpue_mesh"
    assert scalar(module_database, widest) < 5


def test_readers_see_no_map_or_mesh_where_one_vessel_fishes(grid_file, module_database):
    def count(name, where):
        query = f"SELECT count(*) FROM pub.{name} WHERE analysis = 'hours' AND {where}"
        return scalar(module_database, query)

    at_secret = f"ST_Intersects(geom, {SECRET})"
    for name in ("cpue_grid", "cpue_spatial_field", "cpue_yearly_field", "cpue_mesh"):
        assert count(f"confidential_{name}", at_secret)
        with module_database.transaction(force_rollback=True):
            module_database.execute("SET LOCAL catchgrid.audience = 'reader'")
            assert count(name, "true") > 10
            assert not count(name, at_secret)


def test_the_exports_hold_the_relative_index(grid_file, cli, view, tmp_path):
    cli("export", "hours", "--format", "spict", "--out", tmp_path / "index.csv", expect=0)
    index = view("cpue_index", "hours").query("series == 'standardised'").sort_values("year")
    exported = pd.read_csv(tmp_path / "index.csv")["obsI"]
    assert exported.tolist() == pytest.approx(index["value"].tolist(), rel=1e-5)
    assert np.log(exported).mean() == pytest.approx(0, abs=1e-5)


def test_only_its_own_grid_makes_a_run_stale(grid_file, cli, module_database, run):
    stale = "SELECT code FROM pub.checks WHERE analysis = 'hours' AND origin = 'stale'"
    cli("load", "grid", grid_file, "--name", "other", expect=0)
    assert column(module_database, stale) == []
    FISHERY.grid[:300].to_csv(grid_file, index=False)
    cli("load", "grid", grid_file, "--name", "ground", expect=0)
    assert column(module_database, stale) == ["input-replaced"]
    misspelt = run(f'name = "x"{MODEL.format("")}grid = "grund"', expect=2)
    assert 'Did you mean "ground"' in misspelt.err


def test_japans_yellowfin_runs_on_task2_strata(cli, module_database, reference_data, run, view):
    file = reference_data / "other_commissions" / "iotc_japan_longline.csv.gz"
    cli("load", "task2", file, expect=0)
    examples = {path.stem: path.read_text(encoding="utf-8") for path in EXAMPLES.glob("*.toml")}
    assert all(check_settings(tomllib.loads(text)).fields for text in examples.values())
    text = examples["japan_yellowfin"].replace("[1980,", "[2005,").replace("= 150", "= 50")
    run(text.replace('kind = "cpue"', "").replace("retrospective = 0", ""))
    index = view("cpue_index", "yellowfin-fields").pivot(
        index="year", columns="series", values="value"
    )
    assert np.corrcoef(index["standardised"], index["nominal"])[0, 1] > 0.7
    assert set(view("cpue_grid", "yellowfin-fields")["size_deg"]) == {5}
    assert "fail" not in set(view("checks", "yellowfin-fields")["status"])
