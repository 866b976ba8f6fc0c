"""Real files, from `catchgrid load` to `pub`, against R and published figures."""

import json
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from benchmarks.cpue import parity
from catchgrid.parallel import Workers
from catchgrid.runner.files import check_settings
from catchgrid.runner.run import run_analysis

EXAMPLES = Path(__file__).parents[2] / "examples"
R_ANSWERS = json.loads(parity.ANSWERS.read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def loaded(cli, module_database, reference_data, tmp_path_factory):
    for dataset, name in (("bc", "bc_trawl_tows"), ("sps", "sps_simulated")):
        files = (
            reference_data / "logbook" / f"{name}.csv",
            "--map",
            EXAMPLES / "maps" / f"{name}.toml",
        )
        cli("load", "logbook", *files, "--dataset", dataset, expect=0)
    for name in ("ccsbt_longline.xlsx", "iotc_japan_longline.csv.gz"):
        cli("load", "task2", reference_data / "other_commissions" / name, expect=0)
    folder = tmp_path_factory.mktemp("simulated")
    cli("simulate", "cpue", "--out", folder, expect=0)
    cli("load", "logbook", folder / "mixed.csv", "--dataset", "mixed", expect=0)


def index_of(view, analysis, series="standardised"):
    rows = view("cpue_index", analysis)
    return rows[rows["series"] == series].set_index("year").sort_index()


def assert_within_one_percent(values, errors, answer):
    assert np.asarray(values) == pytest.approx(answer["value"], rel=0.01)
    assert np.asarray(errors) == pytest.approx(answer["se_log"], rel=0.01)


@pytest.mark.parametrize("case", R_ANSWERS)
def test_indices_and_errors_are_those_of_r(reference_data, case):
    answer = R_ANSWERS[case]
    index = parity.own_index(parity.read_tows(reference_data), answer["family"], answer["formula"])
    assert_within_one_percent(index.value, index.se_log, answer)


def test_a_loaded_logbook_gives_the_index_of_r(loaded, run, view):
    model = f'formula = "{parity.GLM}"\ndelta_index = "vignaux"'
    run(f'name = "r"\ndataset = "bc"\nspecies = "pop"\n{model}')
    index = index_of(view, "r")
    assert_within_one_percent(index["value"], index["se_log"], R_ANSWERS["delta-lognormal GLM"])


def test_yellowfin_with_year_by_quarter_is_mgcvs_mean_over_the_quarters(loaded, run, view):
    run("""
        name = "yft"
        source = "IOTC"
        species = "YFT"
        years = [1995, 2014]
        family = "lognormal"
        formula = "factor(year) * factor(quarter) + te(lon, lat) + ti(lon, lat, year, k=3)"
        [area_weighting]
    """)
    # R: the same formula in bam, predicted in each cell and quarter and weighted by sea area.
    assert list(index_of(view, "yft").loc[[1995, 2014], "value"]) == pytest.approx(
        [1.154, 0.798], rel=0.01
    )
    roles = view("cpue_reference", "yft").set_index("variable")["role"].to_dict()
    assert roles == {"year": "year", "quarter": "season", "lon": "place", "lat": "place"}


def test_perch_in_a_survey_is_not_the_index_of_one_empty_tow(cli, run, view, reference_data):
    [hauls] = reference_data.rglob("qcs_haul.csv.gz")
    files = [hauls, "--catch", hauls.with_name("qcs_catch.csv.gz")]
    files += ["--map", EXAMPLES / "maps" / "qcs_haul.toml"]
    cli("load", "logbook", *files, "--dataset", "qcs", expect=0)
    run("""
        name = "qcs"
        dataset = "qcs"
        species = "POP"
        effort = "swept_ha"
        stepwise = { candidates = ["depth_m", "temperature_c"] }
    """)
    # R: lm and glm with the same cubics, averaged over the tows within the range of catches.
    values = index_of(view, "qcs").loc[[2013, 2023], "value"]
    assert list(values) == pytest.approx([0.55, 1.75], rel=0.02)


def test_haddons_published_fit_and_the_order_of_entry_in_r(loaded, run, view):
    run("""
        name = "sps"
        dataset = "sps"
        species = "SPS"
        family = "lognormal"
        base_year = 2003
        screening = { inland_km = false }
        [stepwise]
        candidates = ["zone", "vessel", "month", "period", "factor(floor(depth_m / 25))"]
    """)
    entered = view("cpue_selection", "sps").query("entered").sort_values("iteration")["term"]
    order = ["year", "floor(depth_m/25)", "vessel", "month", "period", "zone"]
    assert list(entered) == [f"factor({name})" for name in order]
    model = view("cpue_model", "sps").iloc[0]
    left = model["records"] - model["edf"]
    assert model["edf"] == pytest.approx(63)
    assert model["scale"] * left == pytest.approx(11115.70, abs=0.005)
    adjusted = 1 - (1 - model["explained_pct"] / 100) * (model["records"] - 1) / left
    assert round(adjusted, 4) == 0.1788
    effects = index_of(view, "sps", "base-year").loc[[2004, 2011, 2014], "value"]
    assert list(effects.round(4)) == [1.4472, 0.6886, 0.9869]


@pytest.fixture(scope="module")
def examples(loaded):
    """Every example's outcome, by file name, with the slow repetitions cut down."""
    outcomes = {}
    for path in sorted((EXAMPLES / "cpue").glob("*.toml")):
        keys = tomllib.loads(path.read_text(encoding="utf-8")) | {"retrospective": 0}
        keys |= {"bootstrap": 50} if "bootstrap" in keys else {}
        outcomes[path.stem] = run_analysis(check_settings(keys), Workers(1))
    return outcomes


def test_every_example_runs_without_a_failed_check(examples):
    assert len(examples) >= 14
    for name, outcome in examples.items():
        assert not [check for check in outcome.findings if check.status == "fail"], name
        assert (outcome.summary["value"] > 0).all(), name


# Any falling curve correlates well with a falling index. So a series must also share the
# commission's ups and downs: what is left of each once a cubic in the year is taken out.
LEAST_LIKENESS_OF_UPS_AND_DOWNS = 0.55


@pytest.fixture(scope="module")
def official(reference_data):
    """The log of the commission's index, which is of constant squares."""
    return np.log(pd.read_csv(reference_data / "sbt" / "cpue.csv", index_col="Year")["CPUE"])


def likeness(own, official):
    """The correlation of two log series over all of the first's years; then that of their rests."""
    official = official[own.index]

    def rest(series):
        return series - np.polynomial.Polynomial.fit(series.index, series, 3)(series.index)

    return own.corr(official), rest(own).corr(rest(official))


@pytest.mark.parametrize(
    ("analysis", "series", "last_year", "least"),
    [
        ("sbt-old", "constant-squares", 2021, 0.9),
        ("sbt-spliced", "adjusted", 2006, 0.9),
        # These three are of the Indian Ocean alone. A straight line scores 0.48 over their years.
        ("sbt-base", "constant-squares", 2014, 0.8),
        ("sbt-run3", "constant-squares", 2014, 0.8),
        ("sbt-run6", "constant-squares", 2014, 0.8),
    ],
)
def test_the_ccsbt_series_follow_the_commissions_own(
    examples, view, official, analysis, series, last_year, least
):
    own = np.log(index_of(view, analysis, series)["value"].astype(float))
    assert list(own.dropna().index) == list(range(1969, last_year + 1))
    whole, ups_and_downs = likeness(own, official)
    assert whole > least
    assert ups_and_downs > LEAST_LIKENESS_OF_UPS_AND_DOWNS


@pytest.mark.parametrize("last_year", [2006, 2014, 2021])
def test_a_smooth_decline_without_data_does_not_follow_it(official, last_year):
    years = np.arange(1969, last_year + 1)
    elapsed = years - 1969
    for decline in (1 / (elapsed + 5), 0.2 + np.exp(-elapsed / 8), 60.0 - elapsed):
        curve = pd.Series(np.log(decline), years)
        assert likeness(curve, official)[1] < LEAST_LIKENESS_OF_UPS_AND_DOWNS


@pytest.mark.parametrize("analysis", ["perch-tweedie", "kob-pca", "kob-habitat"])
def test_every_shot_is_either_fitted_or_listed_as_removed(examples, view, analysis):
    fitted = view("cpue_model", analysis)["records"].max()
    removed = len(view("confidential_removed_shot", analysis))
    assert removed > 1000
    assert fitted + removed == view("screening", analysis)["remaining"].max()


def test_task_2_totals_reach_the_model_once(loaded, run, view):
    run('name = "t"\nsource = "CCSBT"\nflags = ["JPN"]\nspecies = "SBF"\nyears = [1999, 2001]')
    year = view("cpue_year", "t").set_index("year").loc[2000]
    assert (year["effort"], year["catch"]) == pytest.approx((82_376_445, 112_124))
    assert (year["effort_unit"], year["catch_unit"]) == ("hooks", "number")
    assert pd.isna(year["cells_1deg"])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('source = "CCSBT"\nspecies = "SBF"\n[ccsbt]', 'use model = "main-effects"'),
        ('source = "CCSBT"\nspecies = "SBT"', "it has SBF"),
        ('source = "WCPFC"\nspecies = "SBF"', "No Task II data of WCPFC"),
        ('source = "IOTC"\nspecies = "SBF"\nflags = ["JPN", "KOR"]', "Its flags are JPN"),
        ('source = "IOTC"\nspecies = "SBF"\neffort = "sets"', "these strata have hooks"),
        ('source = "IOTC"\nspecies = "SBF"\nformula = "year + mnth"', 'Did you mean "month"?'),
        ('dataset = "mixed"\nspecies = "KOB"', 'or to "records"'),
        ('dataset = "bc"\nspecies = "POP"\neffort = "kg_POP"', "is the response"),
        ('dataset = "bc"\nspecies = "POP"\nadjust = {splice_to = "x"}', "no finished CPUE"),
    ],
)
def test_a_request_that_the_data_cannot_meet_says_what_it_has(loaded, run, keys, message):
    assert message in run(f'name = "bad"\n{keys}', expect=2).err
