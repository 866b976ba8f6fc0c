"""Fishing years, seasons and cycles, from a logbook to the exports."""

import numpy as np
import pandas as pd
import pytest

from catchgrid.analyses.cpue.model.covariates import season
from catchgrid.analyses.cpue.report import figures
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.analyses.shared.seasons import mean_months, split_season
from catchgrid.publish.results import open_results
from catchgrid_etl.errors import InputError
from tests.cpue.helpers import Analysed, slope, tows

STOCK = {2011: 2.0, 2012: 0.5, 2013: 2.0, 2014: 0.5, 2015: 1.0}
WINTER = 'dataset = "winter"\nspecies = "COD"\nfamily = "lognormal"\n'


@pytest.fixture(scope="module")
def winter(cli, module_database, tmp_path_factory):
    """December to March, best at noon. `sst` is blank in the second season and the last."""
    rng = np.random.default_rng(1)
    year = np.repeat(list(STOCK), 160)
    month = np.tile([12, 1, 2, 3], len(year) // 4)
    hour = rng.integers(5, 20, len(year))
    rate = pd.Series(year).map(STOCK) * np.exp(-np.cos(2 * np.pi * hour / 24))
    shots = {
        "date": [f"{y + (m < 12)}-{m:02d}-15" for y, m in zip(year, month, strict=True)],
        "time": [f"{each:02d}:00" for each in hour],
        "duration_h": 2,
        "sst": np.where(np.isin(year, [2012, 2015]), np.nan, rng.uniform(5, 9, len(year))),
        "depth_m": np.where((year == 2013) & (month < 3), np.nan, 100),
        "kg_COD": 100 * rate * rng.lognormal(0, 0.01, len(year)),
    }
    path = tmp_path_factory.mktemp("winter") / "shots.csv"
    pd.DataFrame(shots).to_csv(path, index=False)
    cli("load", "logbook", path, "--dataset", "winter", expect=0)


@pytest.fixture(scope="module")
def by_season(winter, run):
    formula = "factor(year) + s(hour, bs='cc')"
    return run(f'name = "fy"\n{WINTER}year_starts = 10\nformula = "{formula}"')


def standardised(view, name):
    return view("cpue_index", name).query("exported").set_index("year").sort_index()


def warnings(view, name):
    return view("checks", name).query("not passed and origin == 'run'").set_index("code")


def test_an_index_by_fishing_year_follows_the_seasons(by_season, view):
    assert standardised(view, "fy")["value"].to_dict() == pytest.approx(STOCK, rel=0.01)
    assert "season-spans-years" not in warnings(view, "fy").index


def test_exports_date_a_winter_season_to_its_middle(by_season, cli, tmp_path):
    cli("export", "fy", "--format", "ss3", "--out", tmp_path / "index.ss", expect=0)
    rows = pd.read_csv(tmp_path / "index.ss", sep=r"\s+", comment="#", header=None)
    assert rows.iloc[0, :2].tolist() == [2012, 2]  # 1 February of the season 2011
    cli("export", "fy", "--format", "spict", "--out", tmp_path / "index.csv", expect=0)
    assert pd.read_csv(tmp_path / "index.csv")["timeI"][0] == pytest.approx(2012 + 1 / 12, abs=1e-3)


def test_jabba_tables_span_the_years_asked_for(by_season, cli, tmp_path):
    jabba = ("export", "fy", "--format", "jabba", "--out", tmp_path, "--years")
    done = cli(*jabba, "2000-2014", expect=0)
    for name in ("cpue.csv", "se.csv"):
        table = pd.read_csv(tmp_path / name, index_col="year")
        assert list(table.index) == list(range(2000, 2015))
        assert list(table.dropna().index) == [2011, 2012, 2013, 2014]
    assert "2015: outside --years" in done.err
    assert "no year of the index" in cli(*jabba, "1950-1960", expect=2).err
    assert "1950-2022" in cli(*jabba, "2014-2000", expect=2).err


def test_years_lost_to_a_blank_keep_their_rows_and_name_it(winter, run, view, module_database):
    keys = 'year_starts = 10\nformula = "factor(year) + sst"\ndepth_m = [50, 150]'
    run(f'name = "lost"\n{WINTER}{keys}')
    index = standardised(view, "lost")
    assert index["warning"].dropna().to_dict() == {2012: "sst is blank", 2015: "sst is blank"}
    found = warnings(view, "lost")
    assert found.loc["years-lost", "subject"] == "sst"
    assert found.loc["removals-shift", "subject"] == "depth_m"
    assert "year-without-data" not in found.index
    with open_results(module_database, "lost") as results:
        lines = figures.index(results).axes[0].lines
    drawn = {year for year, value in lines[0].get_xydata() if value > 0}
    assert drawn == {2011, 2013, 2014}
    assert not any((np.asarray(line.get_ydata()) == 0).any() for line in lines)


def test_years_that_were_not_asked_for_are_not_lost(winter, run, view):
    keys = 'year_starts = 10\nformula = "factor(year)"\nyears = [2013, 2014]'
    run(f'name = "chosen"\n{WINTER}{keys}\nscreening = {{ require = ["sst"] }}')
    assert list(standardised(view, "chosen").index) == [2013, 2014]
    assert "years-lost" not in warnings(view, "chosen").index


@pytest.mark.parametrize("first", range(1, 13))
def test_a_season_has_its_middle_month_wherever_it_lies(first):
    months = (first - 1 + np.arange(5)) % 12 + 1
    records = pd.DataFrame({"year": 2000, "month": months})
    assert mean_months(records)[2000] == pytest.approx(months[2])
    mends = [finding.mend for finding in split_season(records, 1)]
    assert mends == [f"For an index by season, set year_starts = {first}."] * (first > 8)
    assert not split_season(records, first)


def test_fishing_all_year_is_dated_to_the_middle_of_its_year():
    records = pd.DataFrame({"year": 2000, "month": range(1, 13)})
    assert mean_months(records)[2000] == pytest.approx(6.5)
    assert mean_months(records, year_starts=10)[2000] == pytest.approx(3.5)


def test_days_from_the_peak_run_on_through_the_new_year():
    dates = pd.date_range("2011-12-01", "2012-01-30")
    records = pd.DataFrame({"year": 2011, "date": dates, EFFORT: 1.0})
    records[CATCH] = 100 - np.abs(np.arange(61) - 30.0)
    assert list(season(records)) == list(range(-30, 31))


def test_a_cyclic_smooth_does_not_join_the_ends_of_a_season():
    rng = np.random.default_rng(2)
    frame = tows(years=6, zero_share=0)
    day = rng.integers(120, 200, len(frame)) + 14 * (frame["year"] - 2001)
    frame = frame.assign(day_of_year=day, lunar=day)
    frame[CATCH] = frame[EFFORT] * rng.lognormal(day / 80, 0.1)

    def analysed(column, **keys):
        formula = f"factor(year) + s({column}, bs='cc')"
        return Analysed(frame, family="lognormal", formula=formula, **keys)

    assert abs(slope(analysed("day_of_year").index())) < 0.01
    assert abs(slope(analysed("lunar", knots={"lunar": [0, 366]}).index())) < 0.01
    assert "cycles close at their ends" in analysed("lunar").troubles()
    with pytest.raises(InputError, match='knots has "luna"'):
        analysed("lunar", knots={"luna": [0, 366]})


def test_a_poisson_index_of_year_alone_is_catch_over_effort():
    frame = tows()
    analysed = Analysed(frame, family="poisson")
    totals = frame.groupby("year")[[CATCH, EFFORT]].sum()
    ratio = analysed.index()["value"] / (totals[CATCH] / totals[EFFORT])
    assert ratio.to_numpy() == pytest.approx(ratio.iloc[0])
    assert "negative-binomial" in analysed.troubles()["dispersion"].mend


@pytest.mark.parametrize("term", ["factor(tow)", "factor(year):factor(day)"])
def test_a_term_with_thousands_of_levels_is_refused_by_name(term):
    frame = tows(each=500).assign(tow=range(2500), day=np.arange(2500) % 500)
    with pytest.raises(InputError, match="has 2,500 levels") as error:
        Analysed(frame, formula=f"factor(year) + {term}")
    assert term in str(error.value)
