"""Counts, unweighed catches and ICES rectangles, from the load to an index and a map."""

import warnings

import numpy as np
import pandas as pd
import pytest
import shapely

from catchgrid.analyses.shared.shots import read_shots
from catchgrid.runner.context import Context
from catchgrid_etl.screening.settings import Screening

UNKNOWN = "unknown = [-9]"


def survey(n=240):
    """A flat stock. In the first year, half of the catches are counted but not weighed."""
    rng = np.random.default_rng(2)
    shots = pd.DataFrame({"shot_id": range(n), "year": 2011 + np.arange(n) % 3, "duration_h": 2})
    shots["vessel"] = rng.choice([*"ABCD"], n)
    shots["n_COD"] = rng.integers(1, 30, n) * (rng.random(n) < 0.7)
    is_weighed = (shots["year"] > 2011) | (rng.random(n) < 0.5)
    shots["kg_COD"] = (shots["n_COD"] * rng.lognormal(1, 0.2, n)).round(2).where(is_weighed)
    shots["kg_HAD"] = rng.gamma(1, 5, n).round(1) * (rng.random(n) < 0.8)
    return shots


def run(desk, keys, kind="cpue", expect=0):
    name = desk.dataset
    text = f'kind = "{kind}"\nname = "{name}"\ndataset = "{name}"\n{keys}\n'
    return desk.cli("run", desk.file(text, ".toml"), "--jobs", 1, expect=expect)


def of_run(desk, query):
    return desk.connection.execute(
        query.replace("WHERE", "WHERE analysis = %s AND"), [desk.dataset]
    ).fetchall()


def relative(desk, series):
    rows = of_run(desk, f"SELECT value FROM pub.cpue_index WHERE series = '{series}' ORDER BY year")
    return np.ravel(rows) / rows[0][0]


def warned(desk):
    return dict(of_run(desk, "SELECT code, rows FROM pub.checks WHERE NOT passed"))


def test_an_unweighed_catch_is_present_and_has_no_size(desk):
    shots = survey()
    desk.load("logbook", shots.to_csv(index=False))
    run(desk, 'species = "COD"\nretrospective = 0')
    chance = (shots["n_COD"] > 0).groupby(shots["year"]).mean()
    weighed = shots[shots["kg_COD"] > 0].groupby("year")["kg_COD"]
    for series, size in (
        ("standardised", weighed.agg(lambda kg: np.exp(np.log(kg).mean()))),
        ("nominal", weighed.mean()),
    ):
        by_hand = (chance * size).to_numpy()
        assert relative(desk, series) == pytest.approx(by_hand / by_hand[0], rel=1e-4)

    n_unweighed = (shots["kg_COD"].isna() & (shots["n_COD"] > 0)).sum()
    assert warned(desk)["catches-unmeasured"] == n_unweighed
    run(desk, 'species = "COD"\nretrospective = 0\nfamily = "gamma"')
    assert warned(desk)["unmeasured-catches-left-out"] == n_unweighed
    run(desk, 'species = ["COD", "HAD"]\ntypes = [1]', kind="targeting")
    assert warned(desk)["unmeasured-catches-left-out"] == n_unweighed


def test_a_vessel_or_year_that_never_weighs_does_not_stop_the_rest(desk):
    shots = survey()
    shots["kg_COD"] = shots["kg_COD"].where((shots["vessel"] != "A") & (shots["year"] > 2011))
    desk.load("logbook", shots.to_csv(index=False))
    run(desk, 'species = "COD"\nformula = "factor(year) + factor(vessel)"\nbootstrap = 50')
    query = "SELECT value IS NULL FROM pub.cpue_index WHERE series = 'standardised' ORDER BY year"
    assert of_run(desk, query) == [(True,), (False,), (False,)]


@pytest.mark.parametrize("keys", ['catch = "number"', ""], ids=["asked for", "all there is"])
def test_an_index_in_numbers(desk, keys):
    shots = survey() if keys else survey().drop(columns="kg_COD")
    desk.load("logbook", shots.to_csv(index=False))
    run(desk, f'species = "COD"\nretrospective = 0\nfamily = "negative-binomial"\n{keys}')
    fish = shots.groupby("year")["n_COD"].sum().to_numpy()
    assert relative(desk, "standardised") == pytest.approx(fish / fish[0], rel=1e-4)
    assert of_run(desk, "SELECT catch, catch_unit FROM pub.cpue_year WHERE true ORDER BY year") == [
        (each, "number") for each in fish
    ]
    assert "was counted" in run(desk, 'species = "HAD"\ncatch = "number"', expect=2).err


@pytest.mark.parametrize(
    ("test", "kept"),
    [
        ({"column": "kg_A", "above": 0}, ["some", "unweighed"]),
        ({"column": "kg_A", "max": 9}, ["some", "none"]),
        ({"column": "n_a", "min": 2}, ["unweighed"]),
        ({"column": "vessel", "values": [7]}, ["some"]),
    ],
)
def test_a_rule_takes_an_unweighed_catch_as_any_amount_above_zero(desk, test, kept):
    rows = "some,007,2008,5,1,1\nunweighed,8,2008,-9,2,1\nnone,8,2008,0,0,1\n"
    desk.load("logbook", "shot_id,vessel,year,kg_A,n_A,kg_B\n" + rows, map=UNKNOWN)
    shots = read_shots(
        Context(desk.connection), desk.dataset, Screening(keep=[test]), species=["B"]
    )
    assert shots.frame["shot_id"].tolist() == kept


@pytest.mark.parametrize(
    ("rules", "kg", "warns"),
    [
        (UNKNOWN, None, False),
        ("missing = [-9]", None, True),
        ("missing = [-9]\nunknown = []", 0, False),
    ],
)
def test_a_code_for_the_catch_is_a_zero_only_if_the_map_says_so(desk, rules, kg, warns):
    content = "shot_id,year,species,catch_kg\n1,2008,A,-9.0E+00\n2,2008,A,0\n"
    assert "unknown = [" in desk.load("logbook", content, expect=2)
    desk.load("logbook", content, map=rules)
    assert desk.column("catch_kg") == [kg, 0]
    assert bool(desk.warnings()) == warns


def test_the_grid_shows_no_weight_or_count_of_too_few_vessels(desk):
    rows = "A,2008,3,56,5,1\nB,2008,3,56,-9,2\nC,2008,3,56,-9,3\n"
    desk.load("logbook", "vessel,year,lon,lat,kg_A,n_A\n" + rows, map=UNKNOWN)
    shown = desk.rows("catch_kg, catch_number, shots_unweighed", "pub.logbook_catch_grid")
    assert shown == [(None, 6, 2)]


def test_a_coastal_rectangle_holds_its_shots_in_its_sea(desk):
    # The centre of 33F4 is in Holland. 32F3 has too few vessels, and shares a cell with 31F3.
    fishing = {"33F4": "ABC", "31F3": "ABC", "32F3": "A", "44E9": "ABC"}
    rows = [f"{vessel},2008,{code},1\n" for code in fishing for vessel in fishing[code]]
    desk.load("logbook", "vessel,year,ices_rectangle,kg_A\n" + "".join(rows))
    lon, lat, ocean = desk.rows("lon, lat, ocean")[0]
    assert ocean != "land"
    assert shapely.box(4, 52, 4.5, 52.5).contains(shapely.Point(lon, lat))
    mapped = desk.rows("rectangle, shots, ST_AsText(geom)", "pub.logbook_rectangle")
    assert [(code, shots, shapely.from_wkt(wkt).bounds) for code, shots, wkt in mapped] == [
        ("33F4", 3, (4, 52, 5, 52.5)),
        ("44E9", 3, (-1, 57.5, 0, 58)),
    ]


def test_a_wide_logbook_by_rectangle_runs_without_a_python_warning(desk):
    many = pd.DataFrame(1.0, survey().index, [f"kg_S{each}" for each in range(110)])
    shots = survey().drop(columns=["kg_COD", "n_COD"]).join(many).assign(ices_rectangle="33F4")
    with warnings.catch_warnings(action="error", category=pd.errors.PerformanceWarning):
        desk.load("logbook", shots.to_csv(index=False))
        keys = 'species = "HAD"\nretrospective = 0\n[area_weighting]\n[targeting]\nleave_out = true'
        run(desk, keys)
    assert of_run(
        desk, "SELECT DISTINCT ST_Area(geom) FROM pub.confidential_cpue_grid WHERE true"
    ) == [(1,)]
