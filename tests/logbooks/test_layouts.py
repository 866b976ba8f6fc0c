"""Two tables, and that the shots do not depend on how a logbook is laid out."""

import gzip
import itertools
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rdata

from tests.reader.helpers import layer, workbook, zipped

HAULS = "haul,date,gear\n001,2008-01-25,OTB\n002,2008-01-26,OTB\n003,2008-01-27,PTB\n"
CATCHES = "haul,species,catch_kg,number\n1,COD,5,2\n1,HAD,0,3\n3,COD,7,0\n"
BY_HAUL = 'columns.shot_id = "haul"\n'
SPECIES = ["COD", "HAD", "LIN"]


def load_pair(desk, hauls=HAULS, catches=CATCHES, **options):
    return desk.load("logbook", hauls, "--catch", desk.file(catches), **options)


def test_two_tables_keep_empty_hauls_and_counts(desk):
    load_pair(desk, map=load_pair(desk, expect=2).split("\n\n", 1)[1])
    assert desk.rows(
        "shot_id, species, kg, number, present", "pub.confidential_shot_catch", "1, 2"
    ) == [
        *[("001", "COD", 5, 2, True), ("001", "HAD", None, 3, True)],
        *[("002", "COD", 0, 0, False), ("002", "HAD", 0, 0, False)],
        *[("003", "COD", 7, None, True), ("003", "HAD", 0, 0, False)],
    ]
    assert desk.column("remaining", "pub.screening", "step")[-1] == 3


def test_a_changed_catch_table_is_a_new_load(desk):
    hauls = desk.file(HAULS)
    load_pair(desk, hauls, map=BY_HAUL)
    assert "already loaded" in load_pair(desk, hauls, map=BY_HAUL)
    load_pair(desk, hauls, CATCHES.replace("COD,7", "COD,8"), map=BY_HAUL)
    assert desk.column("catch_kg") == [5, 0, 8]


def test_a_filter_takes_a_haul_with_its_catch_or_a_catch_alone(desk):
    load_pair(desk, map=BY_HAUL + 'where = {gear = "OTB", species = "HAD"}')
    assert desk.rows("shot_id, catch_number") == [("001", 3), ("002", 0)]
    assert desk.warnings() == {}


@pytest.mark.parametrize(
    ("hauls", "catches", "rules", "told"),
    [
        (HAULS, CATCHES + "4,COD,1,1\n", "", "no sound row of"),
        (HAULS + "003,2009-01-27,PTB\n", CATCHES, "", "cannot be told apart"),
        (HAULS, CATCHES, 'columns.vessel = "boat"', "columns.vessel needs columns"),
        (HAULS, "haul,species\n1,COD\n", "", "has no catch"),
    ],
)
def test_tables_that_do_not_fit_are_refused(desk, hauls, catches, rules, told):
    assert told in load_pair(desk, hauls, catches, map=BY_HAUL + rules, expect=2)


def test_hauls_are_joined_by_year_too_and_a_year_without_catches_is_named(desk):
    hauls = "".join(f"{n},{year}\n" for year in (2008, 2009) for n in range(15))
    catches = "".join(f"{n},2008,COD,1\n" for n in range(15))
    catches += "".join(f"{n},2008,HAD,{'1' if n else 'lots'}\n" for n in range(15))
    load_pair(desk, "shot_id,year\n" + hauls, "shot_id,year,species,catch_kg\n" + catches)
    assert desk.column("catch_kg") == [1] + [2] * 14 + [0] * 15
    assert desk.column("species_unweighed")[:2] == [1, 0]
    assert desk.warnings()["hauls-without-catch-rows"] == (15, 0.5, [2009])


def test_both_tables_may_be_sheets_of_one_workbook(desk):
    hauls, catches = ([row.split(",") for row in text.split()] for text in (HAULS, CATCHES))
    book = desk.file(workbook(hauls=hauls, catches=catches), ".xlsx")
    load_pair(desk, book, book, map=BY_HAUL)
    assert desk.column("catch_kg") == [5, 0, 7]


def simulated(rng):
    """Hauls, and their catches: some only weighed, some only counted, and some neither."""
    n = int(rng.integers(20, 40))
    days = pd.to_timedelta(rng.integers(0, 700, n), "D")
    hauls = pd.DataFrame({"shot_id": np.arange(n).astype(str), "vessel": rng.choice([*"ABC"], n)})
    hauls["date"] = (pd.Timestamp("2010-01-01") + days).strftime("%Y-%m-%d")
    hauls["trip"] = "T" + hauls["date"].str[:7]
    hauls["duration_h"] = rng.uniform(1, 4, n).round(2)
    hauls["n_hooks"] = rng.integers(500, 900, n)
    catches = hauls[["shot_id"]].merge(pd.Series(SPECIES, name="species"), how="cross")
    catches = catches.sample(frac=0.6, random_state=rng)
    size = len(catches)
    catches["catch_kg"] = np.where(rng.random(size) < 0.2, -9, rng.uniform(1, 90, size).round(1))
    catches["catch_number"] = np.where(rng.random(size) < 0.2, -9, rng.integers(1, 50, size))
    return hauls, catches


def as_wide(hauls, catches):
    by_species = catches.set_index(["shot_id", "species"]).unstack()
    by_species = by_species.reindex(hauls["shot_id"]).fillna(0)
    for field, prefix in (("catch_kg", "kg_"), ("catch_number", "n_")):
        columns = by_species[field].reindex(columns=SPECIES, fill_value=0).add_prefix(prefix)
        hauls = hauls.join(columns, on="shot_id")
    return [hauls]


LAYOUTS = {
    "wide": as_wide,
    "long": lambda hauls, catches: [hauls.merge(catches, how="left")],
    "two tables": lambda hauls, catches: [hauls, catches],
    "two wide tables": lambda hauls, catches: [hauls, *as_wide(hauls[["shot_id"]], catches)],
}


def in_r(table, write):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table")
        texts = table.select_dtypes(exclude="number").columns
        write(path, table.astype(dict.fromkeys(texts, "category")).reset_index(drop=True))
        return path.read_bytes()


def as_layer(table, suffix):
    """A layer whose rows have no shapes, since the shots have no positions."""
    return layer(gpd.GeoDataFrame(table, geometry=[None] * len(table), crs=3577), suffix)


def with_dates(table):
    return table.assign(date=pd.to_datetime(table["date"])) if "date" in table else table


CONTAINERS = {
    ".parquet": lambda table: with_dates(table).to_parquet(),
    ".rds": lambda table: in_r(table, rdata.write_rds),
    ".rda": lambda table: in_r(table, lambda path, frame: rdata.write_rda(path, {"t": frame})),
    ".gpkg": lambda table: as_layer(with_dates(table), ".gpkg"),
    ".geojson": lambda table: as_layer(table, ".geojson"),
    # A DBF's names have at most ten letters.
    ".dbf": lambda table: layer(table.rename(columns={"catch_number": "fish"}), ".dbf"),
    ".csv": lambda table: table.to_csv(index=False).encode(),
    ".txt": lambda table: table.to_csv(index=False, sep=";", decimal=",").encode("utf-16"),
    ".gz": lambda table: gzip.compress(table.to_csv(index=False, sep="\t").encode()),
    ".zip": lambda table: zipped({"table.csv": table.to_csv(index=False)}),
    ".xlsx": lambda table: workbook(
        data=[list(table), *table.astype(object).where(table.notna(), None).to_numpy().tolist()]
    ),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_shots_depend_on_no_layout_container_order_or_split(desk, layout, seed):
    rng = np.random.default_rng([seed, list(LAYOUTS).index(layout)])
    hauls, catches = simulated(rng)
    # Each case starts further on, so that together they use every container.
    start = 3 * list(LAYOUTS).index(layout) + seed
    suffixes = itertools.islice(itertools.cycle(CONTAINERS), start, None)
    # A vessel's day is what a file replaces, so it is not split.
    day = hauls.groupby(["vessel", "date"]).ngroup()
    for _, part in hauls.groupby(rng.integers(0, seed + 1, len(hauls))[day]):
        files = []
        for table in LAYOUTS[layout](part, catches[catches["shot_id"].isin(part["shot_id"])]):
            table = table.sample(frac=1, random_state=rng).sample(frac=1, axis=1, random_state=rng)
            suffix = next(suffixes)
            files.append(desk.file(CONTAINERS[suffix](table), suffix))
        second = ["--catch", files[1]] if files[1:] else []
        rules = "unknown = [-9]"
        if files[-1].suffix == ".dbf" and "catch_number" in table:
            rules += '\ncolumns.catch_number = "fish"'
        assert "warning" not in desk.load("logbook", files[0], *second, map=rules)

    columns = "shot_id, vessel, date::text, trip, duration_h, covariates -> 'n_hooks'"
    assert sorted(desk.rows(columns)) == sorted(hauls.itertuples(index=False, name=None))
    stored = desk.rows("shot_id, species, kg, number, present", "pub.confidential_shot_catch")
    filed = catches.astype(object).where(catches != -9, None).assign(present=True)
    assert {row for row in stored if row[2:] != (0, 0, False)} == set(
        filed.itertuples(index=False, name=None)
    )
