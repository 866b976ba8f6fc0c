"""Files that would give a wrong number in silence: each is read right, refused or named."""

import re

import numpy as np
import pandas as pd
import pytest

from catchgrid_etl.logbooks.names import lookalikes

SPECIES = ["COD", "HAD", "POK"]


def wide(n=240):
    """Shots of six vessels in four years. Each species is absent from a fifth of them."""
    rng = np.random.default_rng(3)
    days = pd.Timestamp("2018-01-01") + pd.to_timedelta(np.arange(n) * 1440 // n, "D")
    shots = pd.DataFrame({"shot_id": np.arange(n) + 1, "date": days})
    shots["vessel"] = [f"V{each % 6}" for each in range(n)]
    shots["duration_h"] = rng.uniform(2, 5, n).round(2)
    for name in SPECIES:
        shots[f"kg_{name}"] = rng.lognormal(5, 0.9, n).round(1) * (rng.random(n) < 0.8)
    return shots


def long(shots):
    rows = shots.melt(list(shots.columns[:4]), var_name="species", value_name="catch_kg")
    rows["species"] = rows["species"].str.removeprefix("kg_")
    return rows[rows["catch_kg"] > 0].sort_values("shot_id", kind="stable")


def load(desk, table, *options, **keys):
    return desk.load("logbook", table.to_csv(index=False), *options, **keys)


def load_two(desk, catches, **keys):
    rows = catches.drop(columns=["date", "vessel", "duration_h"]).to_csv(index=False)
    return load(desk, wide().iloc[:, :4], "--catch", desk.file(rows), **keys)


def warned(desk):
    return {code: facts[0] for code, facts in desk.warnings().items()}


def total_kg(desk):
    return pytest.approx(sum(filter(None, desk.column("catch_kg"))))


TRUE_KG = wide().filter(like="kg_").sum().sum()


@pytest.mark.parametrize(
    "pair",
    [
        *("PD340|PD 340", "GY-12|GY12", "GY012|GY 12", "Müller|MUELLER", "Sæbjørn|SAEBJORN"),
        *("Sæbjørn|Saebjoern", "F/V Anna|ANNA", "007|7.0", "PD34O|PD340", "VIIa|7a", "Area 4|4"),
    ],
)
def test_names_that_look_alike(pair):
    distinct = ["1-11", "11-1", "SO123", "S123", "AA1", "A1", "MS 5", "5", "Anna II", "Anna III"]
    assert lookalikes([*distinct, *pair.split("|")]) == [pair.split("|")]


def test_a_vessel_that_is_not_known_is_named_and_can_be_made_blank(desk):
    shots = wide().replace({"V0": "UNKNOWN", "V1": "?", "V2": "999", "V3": "A"})
    lines = re.findall(r'"[^" ]+" = ""', load(desk, shots))
    assert warned(desk) == {"vessel-placeholders": 120}
    desk.undo()
    load(desk, shots, map="\n".join(["[codes.vessel]", *set(lines)]))
    assert set(desk.column("vessel")) == {None, "A", "V4", "V5"}


@pytest.mark.parametrize(
    ("rows", "factor"),
    [
        ("vessel == 'V1' and date < '2019'", 0.001),
        ("date >= '2021'", 1000),
        ("vessel == 'V1'", 2.2),
    ],
)
def test_one_species_in_another_unit(desk, rows, factor):
    shots = wide()
    if factor == 2.2:
        shots["n_COD"] = np.ceil(shots["kg_COD"] / np.random.default_rng(1).uniform(2, 3, 240))
    is_changed = shots.eval(rows) & (shots["kg_COD"] > 0)
    shots.loc[is_changed, "kg_COD"] *= factor
    assert re.search("The median of .{,20} COD is", load(desk, shots))
    assert warned(desk) == {"catch-in-other-unit": is_changed.sum()}


def test_one_species_in_another_unit_than_in_other_loads(desk):
    load(desk, wide()[:120])
    assert "times theirs for HAD" in load(desk, wide()[120:].eval("kg_HAD = kg_HAD / 1000"))


def test_a_catch_table_that_ends_early(new_desk):
    whole, short = new_desk(), new_desk()
    load_two(whole, long(wide()))
    assert warned(whole) == {}
    load_two(short, long(wide()).query("shot_id <= 220"))
    assert warned(short) == {"runs-of-empty-hauls": 20}


@pytest.mark.parametrize("header", ["COD_no", "Stk"])
def test_counts_under_another_name_beside_no_weight(desk, header):
    shots = wide()
    shots[header] = np.ceil(shots["kg_COD"] / 3)
    shots.loc[:19, "kg_COD"] = 0
    assert f'n_COD = "{header}"' in load(desk, shots)
    assert warned(desk) == {"counts-not-read": (shots.loc[:19, header] > 0).sum()}


@pytest.mark.parametrize("word", ["#N/A", "NA"])
def test_a_missing_catch_beside_zeros(desk, word):
    shots = wide().astype({"kg_COD": object})
    shots.loc[:9, "kg_COD"] = word
    line = f'unknown = ["{word}"]'
    assert line in load(desk, shots)
    assert warned(desk) == {"missing-catches-taken-as-none": 10}
    load(desk, shots, map=line)
    assert sum(desk.column("species_unweighed")) == 10


def test_a_filter_on_the_catch_keeps_its_shots_and_one_on_shots_does_not(desk):
    rows = long(wide())
    rows["fate"] = np.random.default_rng(1).choice(["LAN", "DIS"], len(rows))
    rows["valid"] = np.where(rows["shot_id"] % 10, "Y", "N")
    rows["duration_h"] = rows["duration_h"].mask(
        rows["shot_id"].duplicated() & (rows["fate"] == "DIS")
    )
    load(desk, rows, map='[where]\nfate = "LAN"\nvalid = "Y"')
    valid = rows[rows["valid"] == "Y"]
    landed = valid["catch_kg"].where(valid["fate"] == "LAN", 0).groupby(valid["shot_id"]).sum()
    assert (landed == 0).sum() > 20
    assert desk.column("catch_kg") == pytest.approx(landed.tolist())
    assert warned(desk) == {}


def test_a_filter_that_seldom_parts_a_shot_is_named(desk):
    rows = long(wide())
    rows["valid"] = np.where(rows["shot_id"] % 10, "Y", "N")
    rows.loc[rows.index[rows["shot_id"].duplicated()][0], "valid"] = "N"
    load(desk, rows, map='where.valid = "Y"')
    assert list(warned(desk)) == ["shots-left-out"]


def test_a_run_checks_the_effort_that_it_uses(desk):
    shots = wide().eval("anzuelos = 500 * duration_h")
    shots.loc[shots["vessel"] == "V1", "anzuelos"] /= 1000
    load(desk, shots)
    keys = f'kind = "cpue"\nname = "hooks"\ndataset = "{desk.dataset}"\nspecies = "COD"\n'
    keys += 'effort = "anzuelos"\nretrospective = 0\nbootstrap = 50'
    desk.cli("run", desk.file(keys, ".toml"), "--jobs", 1, expect=0)
    query = "SELECT rows FROM pub.checks WHERE (analysis, code) = ('hooks', 'effort-in-other-unit')"
    assert desk.connection.execute(query).fetchall() == [(40,)]


def test_one_catch_column_beside_labels_is_not_one_species(desk):
    rows = long(wide()).rename(columns={"species": "Sorte", "catch_kg": "Fang"})
    told = load(desk, rows, map='species = ["Fang"]', expect=2)
    assert 'species = "Sorte" and catch_kg = "Fang"' in told


@pytest.mark.parametrize(
    "headers",
    [
        "Hol-Nr,Datum,Schiff,Tiefe,Fischart,Fang",
        "N° trait,Date,Bateau,Sonde,Espèce,Poids",
        "Halnr,Dato,Fartøy,Dyp,Art,Fangst",
        "Nº do lanço,Data,Nome da embarcação,Profundidade,Espécie,Captura",
    ],
)
def test_starter_maps_in_other_languages(desk, headers):
    rows = long(wide())
    starter = load(desk, rows.set_axis(headers.split(","), axis=1), expect=2).split("\n\n", 1)[1]
    load(desk, rows.set_axis(headers.split(","), axis=1), map=starter)
    counts = "count(DISTINCT shot_id), count(*), count(depth_m), count(DISTINCT vessel)"
    assert desk.rows(counts, order="1") == [(*[rows["shot_id"].nunique()] * 3, 6)]
    assert total_kg(desk) == TRUE_KG


@pytest.mark.parametrize("names", [["Cod", "Haddock", "Saithe"], ["Torsk", "Hyse", "Sei"]])
def test_a_starter_map_knows_catches_from_a_temperature(desk, names):
    shots = wide().set_axis([*wide().columns[:4], *names], axis=1)
    told = load(desk, shots.assign(SST=np.linspace(7, 11, 240).round(1)), expect=2)
    assert f"species = {names}".replace("'", '"') in told


@pytest.mark.parametrize("layout", [long, pd.DataFrame])
def test_a_total_under_any_name_is_not_a_catch(desk, layout):
    load(desk, layout(wide().eval("kg_gesamt = kg_COD + kg_HAD + kg_POK")))
    assert total_kg(desk) == TRUE_KG


def derived_line(told):
    return "[derived]\n" + re.search(r'catch_kg = "`.*?"', told)[0]


def test_a_shots_total_on_each_species_row(desk):
    rows = long(wide())
    whole_kg = rows.groupby("shot_id")["catch_kg"].transform("sum")
    rows = rows.assign(percent=100 * rows["catch_kg"] / whole_kg, catch_kg=whole_kg)
    load(desk, rows, map=derived_line(load(desk, rows, expect=2)))
    assert total_kg(desk) == TRUE_KG


@pytest.mark.parametrize(("header", "power"), [("raising_factor", 1), ("fraction sampled", -1)])
def test_a_catch_that_is_only_a_sample(desk, header, power):
    rows = long(wide())
    factor = 1.0 + rows["shot_id"] % 4
    rows = rows.assign(catch_kg=rows["catch_kg"] / factor, **{header: factor**power})
    load_two(desk, rows, map=derived_line(load_two(desk, rows, expect=2)))
    assert total_kg(desk) == TRUE_KG


def test_a_column_of_units(desk):
    rows = long(wide())
    rows["unit"] = np.where(rows.index % 7, "KG", "LB")
    rows.loc[rows["unit"] == "LB", "catch_kg"] /= 0.45359237
    line = 'catch_kg = {column = "unit"}'
    assert line in load(desk, rows, expect=2)
    load(desk, rows, map=f"units.{line}")
    assert warned(desk) == {}
    assert total_kg(desk) == TRUE_KG


def test_columns_of_hemispheres(desk):
    rows = "2008,40,S,30,W,S,1\n2008,40,N,30,W,S,1\n2008,-41,S,30,E,N,1\n"
    desk.load("logbook", "year,lat,NS,lon,EW,observado,kg_A\n" + rows)
    assert desk.rows("lat, lon") == [(-40, -30), (40, -30), (-41, 30)]


def test_a_code_is_not_added_into_a_derived_catch(desk):
    content = "year,kept,discarded\n2008,50,-9\n2008,50,5\n"
    line = 'derived.kg_COD = "kept + discarded"'
    assert 'unknown = ["-9"]' in desk.load("logbook", content, map=line, expect=2)
    desk.load("logbook", content, map=f"unknown = [-9]\n{line}")
    assert desk.column("catch_kg") == [None, 55]


def test_a_code_within_the_range_of_the_catches(desk):
    shots = wide()
    assert shots["kg_COD"].max() > 999
    shots.loc[::6, "kg_COD"] = 999
    load(desk, shots)
    assert warned(desk) == {"unknown-value-codes": 40}


@pytest.mark.parametrize("day", ["1900-01-01", "1970-01-01"])
def test_a_date_that_stands_for_none(desk, day):
    shots = wide()
    shots.loc[::12, "date"] = pd.Timestamp(day)
    load(desk, shots)
    assert warned(desk) == {"placeholder-dates": 20}
    assert desk.rows("min(year), count(*)", order="1") == [(2018, 220)]


@pytest.mark.parametrize(
    ("day", "time", "line", "key"),
    [
        ("21215", "23:30", 'day_numbers = "sas"', ""),
        ("180131", "23:30", 'date = "yymmdd"', "units."),
        ("2018-01-31", "23.30", 'time = "hh.mm"', "units."),
    ],
)
def test_dates_and_times_that_need_a_word(desk, day, time, line, key):
    end = "1.3" if "." in time else "01:30"
    content = f"date,time,end_time,kg_A\n{day},{time},{end},1\n"
    assert line in desk.load("logbook", content, expect=2)
    desk.load("logbook", content, map=key + line)
    assert desk.rows("date::text, duration_h") == [("2018-01-31", 2)]
