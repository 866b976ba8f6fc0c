"""However a Task I or II file is saved, it gives what the clean file gives."""

import gzip

import pytest

from catchgrid_etl.errors import InputError
from tests.loads.helpers import as_csv
from tests.reader.helpers import workbook, zipped

TABLES = {
    "task1": [
        ["Species", "YearC", "Flag", "GearGrp", "Stock", "Qty_t"],
        ["ALB", 2010, "EU.España", "LL", "ATN", 1234.5],
        ["BFT", 2011, "Curaçao", "PS", "MED", 0.125],
        ["SWO", 2011, "Côte d'Ivoire", "GN", "ATS", 12_000],
    ],
    "task2": [
        [
            *("DSetID", "Flag Name", "GearGrpCode", "YearC", "TimePeriodID", "SquareTypeCode"),
            *("QuadID", "Lat", "Lon", "Eff1", "Eff1Type", "Catch Unit", "BET", "SWO"),
        ],
        [4711, "EU.España", "LL", 2010, 1, "5x5", 4, 10, 40, 1_250_000, "NO.HOOKS", "kg", 1.5, ""],
        [4712, "Curaçao", "PS", 2011, 14, "1x1", 2, 0, 3, 12.125, "FISH.HOUR", "kg", 3000, 1234.5],
    ],
}
RIGHT = {
    "task1": [
        ("EU-ESP", 2010, "ALB", "atlantic", 1234.5),
        ("CUW", 2011, "BFT", "mediterranean", 0.125),
        ("CIV", 2011, "SWO", "atlantic", 12_000),
    ],
    "task2": [
        ("4711", "EU-ESP", "2010-01-01", -42.5, 12.5, 1_250_000, "hooks", "BET", 1.5),
        ("4712", "CUW", "2011-04-01", 3.5, -0.5, 12.125, "fishing_hours", "BET", 3000),
        ("4712", "CUW", "2011-04-01", 3.5, -0.5, 12.125, "fishing_hours", "SWO", 1234.5),
    ],
}
QUERIES = {
    "task1": "SELECT flag, year, species, region, tonnes FROM pub.task1 ORDER BY line",
    "task2": "SELECT series, flag, starts_on::text, lon, lat, effort, effort_unit, species, kg "
    "FROM pub.task2 JOIN pub.task2_catch USING (stratum_id) ORDER BY line, species",
}


def numbers_as(rows, form, marks=".,"):
    """`marks` are the decimal mark and the thousands separator."""
    swap = str.maketrans(".,", marks)
    return [
        [cell if isinstance(cell, str) else format(cell, form).translate(swap) for cell in row]
        for row in rows
    ]


def headed(rows, change):
    return [list(map(change, rows[0])), *rows[1:]]


FORMS = {
    "clean": as_csv,
    "byte-order mark": lambda rows: as_csv(rows).encode("utf-8-sig"),
    "UTF-16 with tabs": lambda rows: as_csv(rows, delimiter="\t").encode("utf-16"),
    "UTF-16 without a mark": lambda rows: as_csv(rows).encode("utf-16-be"),
    "Windows-1252": lambda rows: as_csv(rows, lineterminator="\r\n").encode("cp1252"),
    "decimal commas": lambda rows: as_csv(numbers_as(rows, "", ",."), delimiter=";"),
    "thousands commas": lambda rows: as_csv(numbers_as(rows, ",")),
    "thousands points": lambda rows: as_csv(numbers_as(rows, ",", ",."), delimiter=";"),
    "thousands spaces": lambda rows: as_csv(numbers_as(rows, ",", ",\xa0"), delimiter=";"),
    "whole numbers with a point": lambda rows: as_csv(numbers_as(rows, ".3f")).replace(
        ".000", ".0"
    ),
    "title rows": lambda rows: as_csv([["Catches, as of May"], [], *rows]),
    "empty rows": lambda rows: as_csv([*rows[:2], [], [""] * len(rows[0]), *rows[2:], []]),
    "padded header": lambda rows: as_csv(headed(rows, lambda name: f" {name.upper()} ")),
    "breaks in the header": lambda rows: as_csv(headed(rows, lambda n: f"{n[:2]}\n{n[2:]}")),
    "padded cells": lambda rows: as_csv([[f" {cell}  " for cell in row] for row in rows]),
    "columns reversed": lambda rows: as_csv([row[::-1] for row in rows]),
    "row numbers": lambda rows: as_csv([[at or "", *row] for at, row in enumerate(rows)]),
    "gzip": lambda rows: gzip.compress(as_csv(rows).encode()),
    "zip with notes": lambda rows: zipped({"readme.txt": "Notes\n", "d/a.csv": as_csv(rows)}),
    "workbook": lambda rows: workbook(Notes=[["Sent in May"]], Data=[["Catches"], [], *rows]),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", TABLES)
def test_saved_form(desk, kind, form):
    receipt = desk.load(FORMS[form](TABLES[kind]), kind)
    assert desk.rows(QUERIES[kind]) == RIGHT[kind]
    guessed = form == "Windows-1252"
    assert ["--encoding" in warning for warning in receipt.warnings] == [True] * guessed


def test_a_number_that_may_be_thousands_or_a_decimal_is_asked_about(desk):
    text = "Species;YearC;Flag;GearGrp;Stock;Qty_t\nALB;2010;Japan;LL;ATN;1.250\n"
    with pytest.raises(InputError, match=r'line 2: Qty_t is "1\.250".*--decimal'):
        desk.load(text, "task1")
    desk.load(text, "task1", decimal="comma")
    assert desk.value("SELECT tonnes FROM pub.task1") == 1250


def test_a_stray_decimal_mark_is_named_as_the_cause(desk):
    text = FORMS["decimal commas"](TABLES["task1"]).replace("12000", "1.5")
    with pytest.raises(InputError, match=r'"1\.5"; .* decimal mark, which is ","'):
        desk.load(text, "task1")


def test_a_grid_code_with_thousands_separators(desk):
    desk.load(
        "Fleet,Gear,Year,MonthStart,MonthEnd,Grid,Effort,EffortUnits,YFT-MT\n"
        'JPN,LL,2005,1,1,"6,210,060","1,200",HOOKS,0.5\n'
    )
    assert desk.strata("lon, lat, effort") == [(62.5, -12.5, 1200)]
