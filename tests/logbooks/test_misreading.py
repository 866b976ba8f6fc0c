"""What a load refuses or names, and the like files that it must let through."""

import runpy
import unicodedata

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from catchgrid.db.schema import packaged
from catchgrid_etl.logbooks.names import name_key
from catchgrid_etl.logbooks.oddities import missing_codes

ONCE = 'repeats = "once"'
ADD = 'repeats = "add"'


def fleet(n=120):
    """Shots of six vessels in four years, whose depth follows their place."""
    rng = np.random.default_rng(1)
    place = rng.integers(0, 4, n)
    days = pd.to_timedelta(np.arange(n) * 1440 // n, "D")
    shots = {"shot_id": range(n), "vessel": [f"V{each % 6}" for each in range(n)]}
    shots |= {"date": pd.Timestamp("2011-01-01") + days, "lon": 3.05 + place / 5, "lat": 56.05}
    shots |= {"depth_m": 40 * (1 + place) + rng.integers(0, 4, n)}
    shots |= {"duration_h": rng.uniform(2, 5, n), "sst": rng.normal(9, 1, n)}
    return pd.DataFrame(shots | {"catch_kg": rng.lognormal(4, 0.7, n)}).round(
        {"duration_h": 2, "sst": 1, "catch_kg": 1}
    )


def csv(frame):
    return frame.to_csv(index=False)


def total_kg(desk):
    return sum(desk.column("catch_kg"))


@pytest.mark.parametrize("has_id", [True, False])
@pytest.mark.parametrize("is_long", [True, False])
def test_a_block_that_is_there_twice_needs_the_users_say(desk, has_id, is_long):
    shots = fleet().assign(species="COD") if is_long else fleet()
    shots = shots if has_id else shots.drop(columns="shot_id")
    twice = csv(pd.concat([shots, shots.tail(30)]).sample(frac=1, random_state=1))
    assert ONCE in desk.load("logbook", twice, expect=2)
    desk.load("logbook", twice, map=ONCE)
    assert len(desk.column("id")) == 120
    assert total_kg(desk) == pytest.approx(shots["catch_kg"].sum())


def test_a_block_under_new_ids_is_named(desk):
    shots = fleet()
    desk.load("logbook", csv(pd.concat([shots, shots.tail(30)]).assign(shot_id=range(150))))
    assert desk.warnings() == {"shots-renumbered": (30, 0.2, [2013, 2014])}


def test_a_stray_copy_is_set_aside_and_its_catch_stays_known(desk):
    shots = fleet().assign(species="COD")
    desk.load("logbook", csv(pd.concat([shots, shots.head(1)])))
    assert desk.column("catch_kg") == shots["catch_kg"].tolist()
    assert list(desk.warnings()) == ["rows-rejected"]


@pytest.mark.parametrize("counts", ["at_length", "in_all"])
def test_a_weight_on_every_length_row_is_taken_once_for_each_part(desk, counts):
    content = "shot_id,year,species,sex,length,at_length,in_all,catch_kg\n"
    for shot, sex, kg, numbers in [(1, "F", 5, "12"), (1, "M", 7, "21"), (2, "F", 4, "13")]:
        for length, number in enumerate(numbers):
            content += f"{shot},2008,COD,{sex},{length},{number},{sum(map(int, numbers))},{kg}\n"
    # The same weight as the females', but of other fish.
    content += "2,2008,COD,M,0,1,3,4\n2,2008,COD,M,1,2,3,4\n"
    counted = f'columns.catch_number = "{counts}"'
    assert ONCE in desk.load("logbook", content, map=counted, expect=2)
    desk.load("logbook", content, map=f'{ONCE}\nignore = ["sex"]\n{counted}')
    assert desk.column("catch_kg") == [12, 8]
    assert sum(desk.column("catch_number")) == 13
    desk.load("logbook", content, "--replace-all", map=ADD)
    assert desk.column("catch_kg") == [24, 16]


def test_grades_are_added_and_those_of_equal_weight_are_named(desk):
    rows = "".join(f"{n},2008,COD,{kg}\n" for n in range(1, 30) for kg in (n, 20))
    desk.load("logbook", "shot_id,year,species,catch_kg\n" + rows)
    assert total_kg(desk) == 29 * 35
    assert desk.warnings()["equal-weights-added"][0] == 1


def test_a_weight_on_the_first_length_row_alone_is_the_whole(desk):
    rows = "1,2008,COD,9,2\n1,2008,COD,,3\n"
    desk.load("logbook", "shot_id,year,species,catch_kg,catch_number\n" + rows)
    assert desk.rows("catch_kg, catch_number") == [(9, 5)]


def test_a_species_column_of_any_name_is_not_pooled(desk):
    shots = fleet(20).drop(columns="shot_id")
    rows = pd.concat([shots.assign(spp="cod"), shots.assign(spp="ling", catch_kg=1)])
    assert 'species = "Fisk"' in desk.load("logbook", csv(rows).replace("spp", "Fisk"), expect=2)
    constant = 'constants.species = "COD"'
    assert 'species = "spp"' in desk.load("logbook", csv(rows), map=constant, expect=2)
    desk.load("logbook", csv(rows))
    assert len(desk.column("id")) == 20
    assert set(desk.column("species", "pub.confidential_shot_catch")) == {"COD", "ling"}


@pytest.mark.parametrize(
    ("content", "rules", "told"),
    [
        ("yr,kg_A\n2007,1\n", "constants.year = 2008", 'year = "yr"'),
        ("year,species,kg_landed\n2008,A,1\n2008,B,1\n", "", 'catch_kg = "kg_landed"'),
        ("date,Year,kg_A\n2008-01-30,2018,1\n", "", "the year is 2018"),
        ("date,month,kg_A\n2008-01-03,3,1\n", "", "seem swapped"),
        ("year,boat,kg_A\n2008,a,1\n2008,b,1\n", 'constants.vessel = "a"', 'vessel = "boat"'),
        ("shot_id,year,boat,species,catch_kg\n1,2008,a,A,1\n1,2008,b,B,1\n", "", 'vessel = "boat"'),
        ("year,time,end_time,duration_h,kg_A\n2008,10:00,10:30,30,1\n", "", 'duration_h = "min"'),
    ],
)
def test_evidence_against_a_reading_stops_the_load(desk, content, rules, told):
    assert told in desk.load("logbook", content, map=rules, expect=2)


def test_a_fishing_year_and_an_unused_vessel_column_are_only_named(desk):
    desk.load("logbook", "date,year,boat,kg_A\n2008-01-30,2007,a,1\n")
    assert set(desk.warnings()) == {"year-disagrees-with-date", "vessel-column-unused"}


@pytest.mark.parametrize(
    ("column", "rows", "change", "code"),
    [
        ("sst", "shot_id < 3", lambda _: -999, "missing-value-codes"),
        ("depth_m", "shot_id < 3", lambda _: 9999, "missing-value-codes"),
        ("catch_kg", "shot_id < 3", lambda _: 9999, "unknown-value-codes"),
        ("duration_h", "shot_id < 3", lambda h: -h, "negative-duration-values"),
        ("duration_h", "vessel == 'V1'", lambda h: h * 60, "duration-in-other-unit"),
        ("duration_h", "date >= '2014'", lambda h: h / 24, "duration-in-other-unit"),
        ("catch_kg", "vessel == 'V1'", lambda kg: kg / 1000, "catch-in-other-unit"),
        ("depth_m", "vessel == 'V1'", lambda m: m / 1.8288, "depth-in-other-unit"),
    ],
)
def test_values_that_cannot_belong_are_named_and_no_others(desk, column, rows, change, code):
    shots = fleet().astype({column: float})
    is_changed = shots.eval(rows)
    shots.loc[is_changed, column] = change(shots.loc[is_changed, column])
    desk.load("logbook", csv(shots))
    assert {name: facts[0] for name, facts in desk.warnings().items()} == {code: is_changed.sum()}


def test_a_file_in_another_unit_than_its_dataset_is_named_until_it_is_mended(desk):
    shots = fleet()
    late = desk.file(csv(shots[60:].assign(catch_kg=shots["catch_kg"] / 1000)))
    desk.load("logbook", csv(shots[:60]))
    assert "may be in another unit" in desk.load("logbook", late)
    assert "warning" not in desk.load("logbook", late, map='units.catch_kg = "t"')


@pytest.mark.parametrize(
    "values", [[-1, 0, 1, 2, 3], [96, 97, 98, 99], [-12, -9, 0, 4, 7], [200, 700, 850, 999]]
)
def test_a_measured_value_is_no_code(values):
    assert missing_codes(np.array(values, float)) == []


def test_times_in_the_hour_after_midnight(desk):
    rows = ["2315,,15", "5,,215", "2200.0,,45.0", "2300,2019-03-05,100"]
    content = "".join(f"2019-03-05,{row},1\n" for row in rows)
    desk.load("logbook", "date,time,end_date,end_time,kg_A\n" + content)
    assert desk.column("duration_h") == pytest.approx([1, 13 / 6, 2.75, 2])
    assert desk.warnings()["ends-before-start"][0] == 1


def test_a_vessel_or_zone_is_one_across_files_and_replaces_itself(desk):
    header = "vessel,zone,date,kg_A\n"
    desk.load("logbook", header + "0107,01,2008-01-01,1\nSjóborg,Nørd,2008-01-01,2\n")
    decomposed = unicodedata.normalize("NFD", "SJÓBORG")
    desk.load("logbook", header + f"107,1,2009-01-01,3\n{decomposed},nord,2009-01-01,4\n")
    assert desk.rows("vessel, zone") == [("0107", "01"), ("Sjóborg", "Nørd")] * 2
    assert desk.warnings() == {}
    desk.load("logbook", header + "107,1,2008-01-01,5\n")
    assert desk.column("catch_kg") == [2, 3, 4, 5]
    desk.undo()
    assert desk.column("catch_kg") == [1, 2, 3, 4]


def test_doubtful_pairs_are_named(desk):
    names = ["Sea Star", "SEA STAR", "007", "7", "1-11", "11-1"]
    desk.load("logbook", "vessel,year,kg_A\n" + "".join(f"{name},2008,1\n" for name in names))
    told = desk.load("logbook", "vessel,year,kg_A\nSeastar,2009,1\n")
    assert desk.column("vessel") == ["Sea Star", "Sea Star", "7", "7", "1-11", "11-1", "Seastar"]
    assert "one vessel: Sea Star and Seastar." in told
    assert desk.warnings() == {
        "vessel-spellings-joined": (2, 2 / 6, [2008]),
        "vessel-lookalikes": (1, 1, [2009]),
    }


_MIGRATION = runpy.run_path(str(next(packaged("migrations").glob("versions/*counts_and_names.py"))))


@given(st.text("0019.- aAéÉøß\u0301\u200bＡ", max_size=8))
def test_old_names_get_the_keys_that_new_ones_do(name):
    assert _MIGRATION["name_key"](name) == name_key(name) == name_key(name.upper())
