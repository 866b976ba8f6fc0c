"""The figures that a reader is shown, and who can change that."""

import json
import unicodedata

import numpy as np
import pandas as pd
import psycopg
import pytest
from hypothesis import given
from hypothesis import strategies as st

from catchgrid.analyses.shared.vessel_counts import vessels_behind
from catchgrid.analyses.targeting.results.tables import year_table
from catchgrid.db.connection import database_url
from catchgrid_etl.postgres import column, scalar

YEARS = range(2001, 2007)
LONE_YEAR = 2003
DOMINATED_YEAR = 2005
ANALYSIS = """
kind = "cpue"
species = "FLT"
family = "lognormal"
formula = "factor(year) + factor(gear) + lat"
retrospective = 1
area_weighting = { cell_deg = 1, min_records = 1 }
"""
CELLS = "SELECT lon FROM pub.logbook_grid WHERE dataset = %s ORDER BY 1"
FISHED = "(SELECT id FROM pub.cells WHERE (lon, lat) = (151.5, -39.5))"
UNFISHED = FISHED.replace("151", "152")


def fishery():
    """Six vessels. One fished alone in a year, and one took nearly all of another year's catch."""
    random = np.random.default_rng(1)
    count = 360
    shots = pd.DataFrame({"year": np.repeat(YEARS, count // len(YEARS))})
    shots["vessel"] = random.choice(list("ABCDEF"), count)
    shots.loc[shots["year"] == LONE_YEAR, "vessel"] = "A"
    shots["lon"] = 151.5
    shots["lat"] = random.uniform(-39.9, -38.1, count).round(2)
    shots["zone"] = np.where(shots["lat"] < -39, "South", "North")
    shots["gear"] = random.choice(["OTB", "twin trawl"], count)
    shots["duration_h"] = 2
    shots["kg_FLT"] = random.lognormal(3, 0.3, count).round(1)
    shots.loc[(shots["year"] == DOMINATED_YEAR) & (shots["vessel"] == "B"), "kg_FLT"] *= 100
    shots.loc[shots["year"] == LONE_YEAR, "kg_FLT"] *= 4
    return shots


@pytest.fixture(scope="module")
def load(module_database, cli, tmp_path_factory):
    def loaded(dataset, shots, analysis=None):
        folder = tmp_path_factory.mktemp("files")
        shots.to_csv(folder / "shots.csv", index=False)
        cli("load", "logbook", folder / "shots.csv", "--dataset", dataset, expect=0)
        if not analysis:
            return ""
        path = folder / f"{dataset}.toml"
        path.write_text(f'dataset = "{dataset}"\n{analysis}')
        return cli("run", path, "--jobs", 1, expect=0).err

    return loaded


@pytest.fixture(scope="module")
def told(load):
    """What each run printed."""
    shots = fishery()
    return {
        "named": load("named", shots, ANALYSIS),
        "unnamed": load("unnamed", shots.drop(columns="vessel"), ANALYSIS),
        "survey": load("survey", shots.assign(vessel="Explorer"), ANALYSIS),
    }


@pytest.fixture
def reader(login):
    """A reader's connection. Commands are still the owner's."""
    with login("reader"):
        url = database_url()
    with psycopg.connect(url, autocommit=True) as connection:
        yield connection


def series(connection, name, analysis="named"):
    query = "SELECT year, value FROM pub.cpue_index WHERE (analysis, series) = (%s, %s)"
    return pd.Series(dict(connection.execute(query, [analysis, name]).fetchall()), dtype=float)


def count(connection, view, analysis):
    return scalar(connection, f"SELECT count(*) FROM pub.{view} WHERE analysis = %s", [analysis])


def cell_shots(lon, *shots):
    """Shots in one cell, each given as its vessel, hours and catch."""
    table = pd.DataFrame(shots, columns=["vessel", "duration_h", "kg_FLT"])
    return table.assign(year=2020, lon=lon, lat=-39.5 - table.index / 100)


@pytest.mark.parametrize(
    ("name", "withheld"), [("standardised", [LONE_YEAR]), ("nominal", [LONE_YEAR, DOMINATED_YEAR])]
)
def test_a_withheld_year_cannot_be_worked_out_from_the_mean(
    module_database, told, reader, name, withheld
):
    whole = series(module_database, name)
    shown = series(reader, name)
    assert sorted(shown.index[shown.isna()]) == withheld
    rest = whole.drop(withheld)
    expected = rest / rest.prod() ** (1 / len(rest))
    assert shown.dropna().to_dict() == pytest.approx(expected.to_dict())
    assert "Years with too few vessels" in told["named"]


def test_no_other_series_gives_the_scale_away(module_database, told, reader):
    scale = (series(module_database, "standardised") / series(reader, "standardised")).mean()
    assert abs(np.log(scale)) > 0.02
    for query in (
        "SELECT value FROM pub.cpue_trend WHERE analysis = 'named' AND year = 2001 ORDER BY level",
        "SELECT value FROM pub.cpue_retrospective WHERE analysis = 'named' AND year = 2001",
        "SELECT value_a FROM pub.compare_index(pub.run_id('named'), pub.run_id('named')) "
        "WHERE year = 2001 AND series = 'standardised'",
    ):
        whole = np.array(column(module_database, query))
        assert len(whole)
        assert column(reader, query) == pytest.approx(whole / scale)
    steps = "SELECT sum(ln(value)) FROM pub.cpue_step WHERE analysis = 'named' GROUP BY step"
    assert np.abs(column(reader, steps)).max() < 1e-9


def test_a_years_totals_need_enough_vessels_and_none_dominant(module_database, told, reader):
    query = "SELECT year, catch IS NOT NULL FROM pub.cpue_year WHERE analysis = 'named'"
    assert dict(module_database.execute(query).fetchall()) == {
        year: year != LONE_YEAR for year in YEARS
    }
    assert dict(reader.execute(query).fetchall()) == {
        year: year != DOMINATED_YEAR for year in YEARS if year != LONE_YEAR
    }


def test_a_reader_is_told_which_years_lack_what(told, reader, cli, tmp_path):
    query = "SELECT code, years FROM pub.checks WHERE analysis = 'named' AND position IS NULL"
    assert dict(reader.execute(query).fetchall()) == {
        "years-withheld": [LONE_YEAR],
        "years-dominated": [DOMINATED_YEAR],
    }
    reported = cli("report", "named", "--as-reader", "--out", tmp_path / "named.html", expect=0)
    assert "years withheld" in reported.err


def test_a_year_in_which_too_few_caught_the_species_is_withheld(module_database, load, reader):
    shots = fishery()
    shots.loc[(shots["year"] == 2002) & (shots["vessel"] > "B"), "kg_FLT"] = 0
    load("catchers", shots, f"{ANALYSIS}base_year = 2002".replace("lognormal", "gamma"))
    shown = series(reader, "standardised", "catchers")
    assert sorted(shown.index[shown.isna()]) == [2002, LONE_YEAR]
    assert series(reader, "base-year", "catchers").isna().all()
    assert series(module_database, "base-year", "catchers").notna().all()
    for view, year in (("cpue_trend", "year"), ("cpue_residual", "level")):
        rows = f"SELECT count(*) FROM pub.{view} WHERE (analysis, {year}) = ('catchers', '2002')"
        assert scalar(module_database, rows) > 0
        assert scalar(reader, rows) == 0
    catch = "SELECT catch FROM pub.cpue_year WHERE analysis = 'catchers' AND year = 2002"
    caught = shots.loc[shots["year"] == 2002, "kg_FLT"].sum()
    assert scalar(module_database, catch) == pytest.approx(caught)


def test_a_targeting_year_is_dominated_if_any_species_is():
    shots = pd.DataFrame({"vessel": list("ABC"), "kg_FLT": 100, "kg_ORY": [0, 1, 9]})
    shots = shots.assign(year=2020, month=6, effort=1.0)
    assert year_table(shots, ["FLT", "ORY"], "duration_h")["top_share"].tolist() == [0.9]


def test_a_targeting_year_is_withheld_if_too_few_caught_any_species(module_database, load, reader):
    shots = fishery()
    shots["kg_ORY"] = np.random.default_rng(2).lognormal(3, 0.3, len(shots)).round(1)
    # Neither of the two has 85% of the catch, so only their number withholds the year.
    shots.loc[(shots["year"] == 2002) & (shots["vessel"] > "B"), "kg_ORY"] = 0
    shots.loc[shots["year"] == LONE_YEAR, "kg_ORY"] = 0
    shots.loc[shots["year"] == 2004, "kg_ORY"] = 0
    analysis = """
        kind = "targeting"
        species = ["FLT", "ORY"]
        types = [1]
        catches = "tweedie"
        folds = 0
        starts = 1
        knots = 4
    """
    load("mixed", shots, analysis)
    query = """
        SELECT DISTINCT year FROM pub.cpue_index
        WHERE (analysis, species) = ('mixed', 'ORY') AND value > 0 ORDER BY year
    """
    assert 2002 in column(module_database, query)
    assert 2002 not in column(reader, query)
    # Nobody caught it in 2004, which tells of no vessel.
    withheld = "SELECT years FROM pub.checks WHERE (analysis, code) = ('mixed', 'years-withheld')"
    assert scalar(reader, withheld) == [2002, LONE_YEAR]
    # A finding's count of rows would be the shots of the lone vessel too.
    rows = "SELECT rows FROM pub.checks WHERE (analysis, code) = ('mixed', 'year-without-catch')"
    assert scalar(module_database, rows) == shots["year"].isin([LONE_YEAR, 2004]).sum()
    assert scalar(reader, rows) is None


def test_no_finding_quotes_the_choice_of_place_in_a_withheld_year(module_database, load, reader):
    shots = fishery()
    shots["lon"] = np.random.default_rng(2).uniform(151, 152, len(shots)).round(2)
    shots["kg_FLT"] *= np.exp(np.sin(5 * shots["lon"]))
    analysis = """
        kind = "cpue"
        species = "FLT"
        family = "gamma"
        formula = "factor(year)"
        retrospective = 0
        fields = { spatial = true, spatiotemporal = "off", knots = 20 }
    """
    load("places", shots[shots["year"].isin([2002, LONE_YEAR])], analysis)
    detail = """
        SELECT detail FROM pub.checks WHERE (analysis, code) = ('places', 'choice-of-place-shifts')
    """
    assert f"times in {LONE_YEAR}" in scalar(module_database, detail)
    assert "times in" not in scalar(reader, detail)


def test_plain_levels_keep_their_names(told, reader):
    effects = "SELECT level FROM pub.cpue_effect WHERE (analysis, term) = ('named', 'factor(gear)')"
    assert column(reader, f"{effects} ORDER BY position") == ["OTB", "twin trawl"]
    assert set(column(reader, "SELECT level FROM pub.cpue_trend")) == {"North", "South"}


def test_unknown_vessels_leave_a_reader_the_index_alone(module_database, told, reader):
    for view in ("cpue_effect", "cpue_distribution", "cpue_residual", "cpue_trend", "cpue_grid"):
        assert count(reader, view, "unnamed") == 0
        assert count(module_database, view, "unnamed") > 0
    totals = "SELECT count(catch) + count(effort) FROM pub.cpue_year WHERE analysis = 'unnamed'"
    assert scalar(reader, totals) == 0
    whole = series(module_database, "standardised", "unnamed")
    assert series(reader, "standardised", "unnamed").to_dict() == whole.to_dict()


def test_a_survey_is_for_analysts_until_it_is_declared_public(module_database, told, reader, cli):
    codes = "SELECT code FROM pub.checks WHERE analysis = 'survey'"
    compared = "SELECT count(*) FROM pub.compare_index(pub.run_id('survey'), pub.run_id('survey'))"
    views = ("cpue_index", "cpue_year", "cpue_model", "cpue_effect", "cpue_grid", "screening")
    assert column(reader, codes) == ["analysis-withheld"]
    assert scalar(reader, compared) == 0
    assert not any(count(reader, view, "survey") for view in views)
    assert count(module_database, "cpue_index", "survey") > 0
    assert "cells-withheld" in column(module_database, codes)

    assert 'Did you mean "survey"' in cli("db", "public", "survy", expect=2).err
    cli("db", "public", "survey", expect=0)
    assert cli("db", "public", expect=0).out == "survey\n"
    assert all(count(reader, view, "survey") for view in views)
    assert "cells-withheld" not in column(reader, codes)
    assert len(column(reader, CELLS, ["survey"])) == 2 * len(YEARS)
    assert column(reader, "SELECT file FROM pub.loads WHERE dataset = 'survey'") == ["shots.csv"]
    assert count(reader, "cpue_effect", "unnamed") == 0

    cli("db", "public", "survey", "--undo", expect=0)
    assert not any(count(reader, view, "survey") for view in views)


def test_no_finding_gives_the_name_of_a_withheld_file(module_database, load, reader, cli, tmp_path):
    load("quota", cell_shots(151.5, ("Petrel", 2, 10)))
    tacs = tmp_path / "Petrel quota.csv"
    tacs.write_text("year,species,area,tac_t\n2020,FLT,E,5\n2020,FLT,W,6\n2020,FLT,Total,14\n")
    sales = tmp_path / "Petrel sales.csv"
    sales.write_text("date,species,kg,price\n2020-01-02,FLT,10,3\n")
    cli("load", "tac", tacs, "--dataset", "quota", expect=0)
    cli("load", "market", sales, "--dataset", "quota", expect=0)
    # The notes of release 0.1, as the upgrade keeps them.
    module_database.execute(
        "INSERT INTO raw.load_check (load_id, position, code, status, detail, quoted, mend, years) "
        "SELECT id, 99, 'unclassified', 'pass', file || ': not read: seller.', '', '', '{}' "
        "FROM raw.load WHERE dataset = 'quota' AND kind <> 'logbook'"
    )
    for view, rows in (("loads", 2), ("load_checks", 5)):
        named = f"SELECT count(*) FROM pub.{view} v WHERE v::text LIKE '%%Petrel%%'"
        assert scalar(module_database, named) == rows
        assert scalar(reader, named) == 0


def test_a_cell_that_one_vessel_may_dominate_is_for_analysts(module_database, load, reader, cli):
    spellings = ["São João", "SÃO JOÃO", unicodedata.normalize("NFD", "São João")]
    cells = [
        cell_shots(151.5, ("A", 2, 10), ("B", 2, 10), ("C", 2, 10)),
        cell_shots(152.5, ("A", 2, 180), ("B", 2, 10), ("C", 2, 10)),
        cell_shots(153.5, ("A", 18, 10), ("B", 1, 10), ("C", 1, 10)),
        cell_shots(154.5, ("A", 2, 10), ("B", 1, 10), ("C", 1, 10), (None, 16, 10)),
        cell_shots(155.5, ("Sea Star", 2, 10), ("F/V Sea-Star", 2, 10), ("UNKNOWN", 2, 10)),
        cell_shots(156.5, *((name, 2, 10) for name in spellings)),
    ]
    load("cells", pd.concat(cells))
    catches = "SELECT catch_kg FROM pub.logbook_catch_grid WHERE dataset = 'cells' ORDER BY lon"
    assert column(module_database, CELLS, ["cells"]) == [151.5, 152.5, 153.5, 154.5, 155.5]
    assert column(module_database, catches) == [30, 200, 30, 40, 30]
    assert column(reader, CELLS, ["cells"]) == [151.5, 152.5]
    assert column(reader, catches) == [30, None]

    cli("db", "max-share", 85, expect=2)
    assert cli("db", "max-share", 0.9, expect=0).out == "0.9\n"
    assert column(reader, catches) == [30, 200, 30, 40]
    cli("db", "max-share", 0.85, expect=0)


def test_the_map_of_an_indexs_records_keeps_the_rule(module_database, load, reader):
    cells = [
        cell_shots(151.55, ("A", 2, 10), ("B", 2, 20), ("C", 4, 10)),
        cell_shots(151.75, ("A", 2, 180), ("B", 2, 10), ("C", 2, 10)),  # one has the catch
        cell_shots(151.95, ("A", 2, 10), ("B", 2, 10), ("C", 2, 0)),  # two have it
        cell_shots(152.15, ("A", 18, 10), ("B", 1, 10), ("C", 1, 10)),  # one has the effort
        cell_shots(152.35, ("A", 2, 10), ("B", 2, 10)),
    ]
    shots = pd.concat(cells).assign(lat=lambda table: table["lat"] - 0.01)
    keys = 'kind = "cpue"\nspecies = "FLT"\nfamily = "lognormal"\nformula = "factor(year)"'
    load("mapped", pd.concat([shots, shots.assign(year=2021)]), keys)
    query = """
        SELECT lon, records, round(cpue::numeric, 1)::float8 FROM pub.cpue_record_grid
        WHERE analysis = 'mapped' AND year = 2020 ORDER BY lon
    """
    for_analysts = [(151.55, 3, 5), (151.75, 3, 33.3), (151.95, 3, None), (152.15, 3, 1.5)]
    assert module_database.execute(query).fetchall() == for_analysts
    for_readers = [(151.55, 3, 5), (151.75, 3, None), (151.95, 3, None)]
    assert reader.execute(query).fetchall() == for_readers


@pytest.mark.parametrize(
    ("query", "hidden", "absent"),
    [
        ("pub.logbook_grid WHERE dataset = 'unnamed' AND cell_id = {}", FISHED, UNFISHED),
        ("pub.logbook_catch_grid WHERE dataset = 'unnamed' AND cell_id = {}", FISHED, UNFISHED),
        ("pub.cpue_year WHERE year = {}::integer AND analysis = 'named'", LONE_YEAR, 1990),
        ("pub.cpue_effect WHERE analysis = 'unnamed' AND effect > {}::float8", -9, 9),
        ("pub.cpue_grid WHERE analysis = 'unnamed' AND cpue > {}::float8", 0, 10**9),
        ("pub.cpue_record_grid WHERE analysis = 'unnamed' AND lon > {}::float8", 0, 179),
    ],
)
def test_a_plans_counts_do_not_tell_whether_a_hidden_row_meets_a_condition(
    module_database, told, reader, query, hidden, absent
):
    # As autovacuum does sooner or later.
    module_database.execute(
        "ANALYZE result.cpue_year, result.cpue_effect, result.cpue_grid, result.cpue_record_grid"
    )

    def counts(node):
        below = [each for child in node.get("Plans", []) for each in counts(child)]
        return [node["Actual Rows"], node["Actual Loops"], node["Plan Rows"], *below]

    def explained(value):
        value = scalar(reader, f"SELECT {value}")
        statement = f"EXPLAIN (ANALYZE, FORMAT json) SELECT * FROM {query.format(value)}"
        return counts(scalar(reader, statement)[0]["Plan"])

    assert explained(hidden) == explained(absent)


def test_no_statistics_are_kept_of_results_that_may_be_hidden(module_database):
    """A plan's estimates come from them. This finds the tables of later views too."""
    with_statistics = """
        SELECT DISTINCT source.relname || '.' || attname
        FROM pg_rewrite AS rule
            JOIN pg_class AS view ON view.oid = ev_class AND relnamespace = 'pub'::regnamespace
            JOIN pg_depend ON (classid, objid) = ('pg_rewrite'::regclass, rule.oid)
            JOIN pg_class AS source ON source.oid = refobjid
            JOIN pg_attribute ON (attrelid, attnum) = (refobjid, refobjsubid)
        WHERE pg_get_viewdef(view.oid) ~ 'is_shown|withheld_years'
            AND source.relkind = 'r' AND source.relnamespace = 'result'::regnamespace
            AND source.relname NOT IN ('run', 'cpue_cell') AND attname NOT IN ('run_id', 'cell')
            AND attstattarget IS DISTINCT FROM 0
    """
    assert set(column(module_database, with_statistics)) == {
        "cpue_field_grid.year",
        "cpue_grid.year",
    }


def test_a_loader_can_change_neither_the_rule_nor_the_record(told, login, cli):
    refused = [
        "CALL ref.set_min_vessels(1)",
        "INSERT INTO ref.public_dataset VALUES ('named')",
        "UPDATE raw.shot_catch SET kg = 0",
        "UPDATE result.cpue_index SET value = 1",
        "UPDATE result.run SET dataset = 'survey'",
        "UPDATE raw.load SET loaded_by = 'another'",
        "UPDATE raw.load SET file = 'another'",
        "UPDATE raw.load SET rows_read = 1",
        "UPDATE raw.load SET undone_at = now(); UPDATE raw.load SET undone_at = NULL",
        "INSERT INTO raw.load (id, loaded_by) VALUES (99, 'another')",
        *(
            f"DELETE FROM {name}"
            for name in ("raw.load", "raw.rejected_row", "raw.shot", "ref.sea")
        ),
    ]
    with login("loader") as loader:
        for arguments in (["min-vessels", 1], ["max-share", 1], ["public", "named"]):
            assert "Only the database's owner" in cli("db", *arguments, expect=1).err
        assert cli("db", "min-vessels", expect=0).out == "3\n"
        for statement in refused:
            with pytest.raises(psycopg.errors.InsufficientPrivilege), loader.transaction():
                loader.execute(statement)
        shots = scalar(loader, "SELECT count(*) FROM raw.shot")
        with loader.transaction(force_rollback=True):
            loader.execute("UPDATE raw.slice SET pruned = true")
            loader.execute("CALL raw.delete_slices(%s)", [list(range(40_000))])
            assert scalar(loader, "SELECT count(*) FROM raw.shot") == shots


def test_a_loader_can_still_change_the_geography(module_database, login, cli, tmp_path):
    box = [[[150, -40], [152, -40], [152, -38], [150, -38], [150, -40]]]
    shape = {"type": "Polygon", "coordinates": box}
    path = tmp_path / "ocean.geojson"
    path.write_text(
        json.dumps({"type": "Feature", "properties": {"name": "Indian"}, "geometry": shape})
    )
    with login("loader") as loader:
        cli("load", "areas", path, "--layer", "oceans", "--name-field", "name", expect=0)
        assert scalar(loader, "SELECT ref.ocean_at(ST_Point(151, -39, 4326))") == "indian"


@given(
    st.lists(
        st.tuples(st.sampled_from(["A", "B", "C", None]), st.integers(0, 2), st.integers(0, 9)),
        min_size=1,
    )
)
def test_vessels_and_shares_are_those_counted_one_by_one(rows):
    rows = [*rows, ("A", 0, 1), ("B", 1, 0), (None, 2, 1)]
    records = pd.DataFrame(rows, columns=["vessel", "group", "kg"])
    behind = vessels_behind(records, records["group"], ["kg"])
    for group in range(3):
        own = [(vessel, kg) for vessel, each, kg in rows if each == group]
        shares = []
        for name in "ABC":
            theirs = [kg for vessel, kg in own if vessel in (name, None)]
            shares += [len(theirs) / len(own), sum(theirs) / (sum(kg for _, kg in own) or 1)]
        assert behind["vessels"][group] == len({vessel for vessel, _ in own} - {None})
        assert behind["top_share"][group] == pytest.approx(max(shares))
