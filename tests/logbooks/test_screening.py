import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from catchgrid.analyses.shared.shots import read_shots
from catchgrid.runner.context import Context
from catchgrid_etl.errors import InputError
from catchgrid_etl.screening.settings import Screening
from catchgrid_etl.screening.vessels import vessel_blocks

GOOD = {"vessel": "A", "year": 2000, "month": 7, "lon": 150.5, "lat": -37.5, "end_lon": 150.5}
GOOD |= {"end_lat": -37.6, "depth_m": 100, "duration_h": 3, "period": "D", "zone": 20, "kg_FLT": 1}

# The rows of Bravington & Foster's table C.1.1, each with shots that just fail it.
TABLE_C11 = {
    "position is known": [{"lon": None}],
    "vessel is known": [{"vessel": None}],
    "duration_h is known": [{"duration_h": None}],
    "zone is known": [{"zone": None}],
    "depth_m below 700": [{"depth_m": 700}, {"depth_m": None}],
    "period is known": [{"period": "U"}],
    "start and end are at sea": [{"end_lon": 149, "end_lat": -37}, {"lon": 149, "lat": -37}],
    "distance_nm above 0 and below 30": [{"end_lat": -37.5}, {"end_lat": -38.01}],
    "duration_h above 0.5 and below 8": [{"duration_h": 0.5}, {"duration_h": 8}],
    "depth_m above 10": [{"depth_m": 10}],
    "not an orange roughy shot (duration 0, deeper than 500 m)": [],
    "year at least 1994 and at most 2008": [{"year": 1993}, {"year": 2009}],
    "zone is 10, 20 or 30": [{"zone": 40}],
    "month is 1, 2, 3, 7, 8 or 9": [{"month": 4}],
    "vessel has over 1000 shots": [{"vessel": "B"}] * 1000,
    "vessel has over 100 shots in its 5-year block": [{"year": 2008}] * 100,
}


def book(changes):
    rows = [{"shot_id": n, **GOOD, **change} for n, change in enumerate(changes)]
    return pd.DataFrame(rows).to_csv(index=False)


def screen(desk, screening=None, **needs):
    rules = Screening.model_validate(screening or {})
    return read_shots(Context(desk.connection), desk.dataset, rules, **needs)


def kept(desk, screening=None, **needs):
    return screen(desk, screening, **needs).frame["shot_id"].astype(int).tolist()


def test_the_preset_is_the_papers_table_row_for_row(desk):
    failing = [(rule, change) for rule, changes in TABLE_C11.items() for change in changes]
    desk.load("logbook", book([change for _, change in failing] + [{}] * 901))
    shots = screen(desk, "sessf-2015")
    table = [(row.rule, row.removed) for row in shots.screening[4:]]
    assert table == [(rule, len(changes)) for rule, changes in TABLE_C11.items()]
    assert shots.screening[-1].remaining == len(shots.frame) == 901
    assert shots.tables["result.removed_shot"]["rule"].tolist() == [rule for rule, _ in failing]


def test_only_impossible_shots_go_by_default_and_inland_ones_if_position_matters(desk):
    odd = [{"depth_m": 2000}, {"duration_h": 0}, {"vessel": None}, {"lon": None}, {"kg_FLT": 0}]
    impossible = [{"depth_m": -5}, {"duration_h": -1}, {"year": 2150}, {"lon": 134, "lat": -24}]
    desk.load("logbook", book(odd + impossible))
    assert kept(desk) == [0, 1, 2, 3, 4, 8]
    assert kept(desk, {"inland_km": 25}) == [0, 1, 2, 3, 4]
    assert kept(desk, needs=["lon"]) == [0, 1, 2, 4]


def test_a_presets_thresholds_can_be_changed_switched_off_and_reordered(desk):
    desk.load("logbook", book([{}, {"depth_m": 800}, {"depth_m": 600, "duration_h": 0}]))
    mine = {"preset": "sessf-2015", "max_depth_m": 900, "vessel_shots": False, "block_shots": 1}
    shots = screen(desk, mine | {"order": ["roughy_depth_m"]})
    assert "roughy" in shots.screening[1].rule
    assert (shots.screening[1].removed, len(shots.frame)) == (1, 2)


def test_rules_on_covariates_catches_and_vessels_that_they_do_not_name(desk):
    changes = [{"Length": 20}, {"Length": 30}, {"Length": 20, "kg_FLT": 0}, {"Length": None}]
    desk.load("logbook", book([*changes, {"Length": 20, "vessel": "Secret"}]))
    rules = [{"column": "Length", "max": 20}, {"column": "kg_FLT", "above": 0}]
    rules.append({"column": "vessel", "exclude": ["secret"]})
    assert kept(desk, {"keep": rules}) == [0]
    assert "secret" not in str(screen(desk, {"keep": rules}).screening).lower()


def test_core_vessels_need_enough_busy_years(desk):
    years = {"A": [2000, 2000, 2001, 2001], "B": [2000, 2000, 2000, 2001]}
    desk.load("logbook", book([{"vessel": v, "year": y} for v in years for y in years[v]]))
    assert kept(desk, {"vessel_years": 2, "year_shots": 2}) == [0, 1, 2, 3]


def test_a_species_that_a_file_never_names_is_flagged(desk):
    desk.load("logbook", "shot_id,year,kg_FLT\n0,2007,1\n")
    desk.load("logbook", "shot_id,year,kg_FLT,kg_MOW\n1,2008,1,2\n")
    shots = screen(desk, species=["mow"])
    assert shots.frame["kg_mow"].tolist() == [0, 2]
    assert [(check.subject, check.status) for check in shots.findings] == [("mow", "warn")]
    [found] = shots.findings
    assert (found.code, found.years, found.share) == ("species-not-named", (2007,), 0.5)
    [harmless] = screen(desk, {"years": [2008, 2008]}, species=["mow"]).findings
    assert (harmless.code, harmless.status) == ("species-not-named", "pass")


def test_shots_on_land_touch_their_share_of_those_kept(desk):
    on_land = {"lon": 149, "lat": -37, "year": 2001}
    desk.load("logbook", book([on_land, {}, {}, {}, on_land | {"depth_m": 900}]))
    [found] = screen(desk, {"max_depth_m": 700}).findings
    assert (found.code, found.years, found.rows, found.share) == ("shots-on-land", (2001,), 1, 0.25)


@pytest.mark.parametrize(
    ("screening", "needs", "told"),
    [
        ({"max_depth_m": 50}, {}, "screening.max_depth_m"),
        ({}, {"needs": ["axis_km"]}, "load axis"),
        ({"require": ["dept_m"]}, {}, 'Did you mean "depth_m"'),
        ({"keep": [{"column": "vessel", "min": 1}]}, {}, "does not hold numbers"),
        ({}, {"species": ["FLX"]}, 'Did you mean "FLT"'),
    ],
)
def test_screening_that_cannot_work_says_why(desk, screening, needs, told):
    desk.load("logbook", book([{}]))
    with pytest.raises(InputError, match=told):
        screen(desk, screening, **needs)


@pytest.mark.parametrize(
    "wrong",
    [
        "sessf",
        {"years": [2008, 1994]},
        {"years": [2000, 2004, 2008]},
        {"inland_km": "far"},
        {"max_depth_m": True},
    ],
)
def test_wrong_settings_are_refused(wrong):
    with pytest.raises(ValidationError):
        Screening.model_validate(wrong)


def test_a_user_can_list_the_shots_that_a_rule_removed(desk):
    changes = [{"year": 2000 + n % 3, "kg_FLT": 1 + n % 7} for n in range(60)]
    desk.load("logbook", book([{"depth_m": 900}, *changes]))
    analysis = f"""
        kind = "cpue"
        name = "flathead"
        dataset = "{desk.dataset}"
        species = "FLT"
        family = "lognormal"
        formula = "factor(year)"
        screening.max_depth_m = 700
    """
    desk.cli("run", desk.file(analysis, ".toml"), "--jobs", 1, expect=0)
    rule = "depth_m below 700"
    assert (rule, 1, 60) in desk.rows("rule, removed, remaining", "pub.screening")
    removed = desk.rows("rule, line, shot_id, depth_m", "pub.confidential_removed_shot")
    assert removed == [(rule, 2, "0", 900)]


def test_no_two_of_five_vessels_change_block_in_the_same_year():
    shots = pd.DataFrame(
        [(v, y) for v in "ABCDE" for y in range(1994, 2009)], None, ["vessel", "year"]
    )
    starts = vessel_blocks(shots, 5).drop_duplicates()["block_start"]
    assert sorted(starts[starts > 1994]) == list(range(1995, 2009))


@settings(max_examples=40)
@given(st.lists(st.tuples(st.sampled_from("ABCDEFG"), st.integers(1990, 2010)), min_size=1))
def test_a_block_is_one_vessel_for_five_years_at_most_whatever_the_row_order(rows):
    shots = pd.DataFrame(rows, columns=["vessel", "year"])
    blocks = vessel_blocks(shots, 5)
    assert (shots["year"] - blocks["block_start"]).between(0, 4).all()
    assert (shots["vessel"].groupby(blocks["vessel_block"]).nunique() == 1).all()
    assert vessel_blocks(shots[::-1], 5).sort_index().equals(blocks)
