"""A simulated logbook with a gap and an empty year, through `pub`, the exports and the report."""

import pandas as pd
import pytest

from catchgrid.analyses.cpue.report.presentation import PRESENTATION
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.publish.presentation import Figure
from catchgrid.publish.results import open_results
from tests.cpue.helpers import tows

USABLE = [2001, 2003, 2005, 2006, 2007]


@pytest.fixture(scope="module")
def index(cli, run, view, tmp_path_factory):
    frame = tows(years=7, each=300).query("year != 2002").copy()
    frame.loc[frame["year"] == 2004, CATCH] = 0
    frame.loc[frame["year"] == 2007, "vessel"] = "V1"
    frame.loc[frame["lat"] < -41.5, "vessel"] = "V1"
    frame = frame[frame["lon"].lt(152) & frame["lat"].lt(-40)]
    frame = frame.rename(columns={CATCH: "kg_HOK", EFFORT: "duration_h"})
    path = tmp_path_factory.mktemp("logbook") / "tows.csv"
    frame.assign(month=7, kg_LIN=frame.index % 7, kg_SWA=frame.index % 3).to_csv(path, index=False)
    cli("load", "logbook", path, expect=0)
    run("""
        name = "hoki"
        species = "HOK"
        formula = "factor(year) + factor(vessel) + lat + lat:year"
        presence_formula = "factor(year)"
        trim_above = 300
        area_weighting = { cell_deg = 0.5 }
        stepwise = { candidates = ["depth_m"] }
        targeting = { method = "cluster", clusters = 2, leave_out = true }
    """)
    rows = view("cpue_index", "hoki")
    return rows[rows["exported"]].set_index("year").sort_index()


def test_ss3_lists_the_usable_years_and_warns_of_the_rest(index, cli, tmp_path):
    done = cli("export", "hoki", "--format", "ss3", "--out", tmp_path / "index.ss", expect=0)
    names = ["year", "month", "fleet", "obs", "se"]
    rows = pd.read_csv(tmp_path / "index.ss", sep=r"\s+", comment="#", names=names)
    assert list(rows["year"]) == [*USABLE, -9999]
    assert (rows["month"][0], rows["fleet"][0]) == (7.5, 1)
    expected = index.loc[USABLE, ["value", "se_log"]].to_numpy()
    assert rows[["obs", "se"]][:-1].to_numpy() == pytest.approx(expected, rel=1e-5)
    assert "2002: no data" in done.err
    assert "2004: all catches zero" in done.err


def test_jabba_has_a_row_for_every_year_with_gaps_blank(index, cli, tmp_path):
    cli("export", "hoki", "--format", "jabba", "--out", tmp_path / "jabba", expect=0)
    for name, column in (("cpue.csv", "value"), ("se.csv", "se_log")):
        lines = (tmp_path / "jabba" / name).read_text().splitlines()
        assert (len(lines), lines[0], lines[2], lines[4]) == (8, "year,HOK", "2002,", "2004,")
        assert float(lines[3].split(",")[1]) == pytest.approx(index.loc[2003, column], rel=1e-5)


def test_spict_has_decimal_times_and_errors_with_mean_one(index, cli, tmp_path):
    cli("export", "hoki", "--format", "spict", "--out", tmp_path / "index.csv", expect=0)
    rows, errors = pd.read_csv(tmp_path / "index.csv"), index.loc[USABLE, "se_log"]
    assert list(rows["timeI"]) == pytest.approx([year + 6.5 / 12 for year in USABLE], abs=1e-3)
    assert list(rows["obsI"]) == pytest.approx(list(index.loc[USABLE, "value"]), rel=1e-5)
    assert list(rows["stdevfacI"]) == pytest.approx(list(errors / errors.mean()), rel=1e-5)


def test_the_grid_sums_to_the_index(index, view):
    grid = view("confidential_cpue_grid", "hoki")
    ratio = (grid["cpue"] * grid["sea_km2"]).groupby(grid["year"]).sum() / index["value"]
    assert list(ratio[USABLE]) == pytest.approx([ratio[2001]] * len(USABLE))
    # A half-degree cell at 41°S, on a sphere.
    assert grid["sea_km2"].mean() == pytest.approx(55.6**2 * 0.7547, rel=0.01)


def test_what_one_vessel_did_is_withheld_and_the_run_says_so(index, view):
    assert view("confidential_cpue_grid", "hoki")["lat"].min() == -41.75
    assert view("cpue_grid", "hoki")["lat"].min() == -41.25
    assert "4 of 16 cells" in "".join(view("checks", "hoki")["detail"])
    withheld = view("checks", "hoki").query("code == 'cells-withheld'")
    assert withheld["share"].item() == pytest.approx(0.25, abs=0.005)
    years = view("cpue_year", "hoki").set_index("year")
    assert list(years.index[years["catch"].isna() & years["effort"].isna()]) == [2007]
    for name in ("cpue_distribution", "cpue_trend"):
        assert view(name, "hoki")["year"].max() == 2006


def test_every_figure_that_the_run_has_data_for_is_drawn(index, module_database):
    with open_results(module_database, "hoki", confidential=True) as results:
        figures = [item for item in PRESENTATION.figures if isinstance(item, Figure)]
        empty = [item.title for item in figures if item.draw(results) is None]
        tables = [item.make(results) for item in PRESENTATION.figures if item not in figures]
    of_fields = ["Total", "Density", "Centre of gravity and area occupied", "Choice of place"]
    assert empty == [*of_fields, "Retrospective"]
    assert not any(table.empty for table in tables)


def test_the_studies_run_from_the_command_line(cli, tmp_path):
    for name in ("H2.S4.E2", "cpue-coverage"):
        cli("simulate", name, "--replicates", 1, "--jobs", 1, "--out", tmp_path / name, expect=0)
    winker = pd.read_csv(tmp_path / "H2.S4.E2" / "summary.csv", index_col="method")
    assert winker.loc["R4.PC1", "MARE"] < winker.loc["nominal", "MARE"]
    coverage = pd.read_csv(tmp_path / "cpue-coverage" / "summary.csv")
    assert coverage["covered %"].median() > 85
