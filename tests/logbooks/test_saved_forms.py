"""Each kind of table, saved as people save it, gives the clean file's result."""

import csv
import datetime as dt
import io

import pytest

from tests.reader.helpers import workbook, zipped

DAYS = dt.date(2008, 1, 25), dt.date(2008, 2, 3)
TABLES = {
    "logbook": [
        ["vessel", "date", "lon", "lat", "depth_m", "engine_kw", "kg_FLT"],
        ["Sjóborg", DAYS[0], 150.25, -37.5, 1100, 1250.5, 12345.5],
        ["Sea Star", DAYS[1], 149.5, -38.25, 95.5, 800, 1200],
    ],
    "market": [
        ["date", "species", "kg", "price"],
        [DAYS[0], "Blålonga", 12500.5, 27.75],
        [DAYS[1], "Toskur 1", 1368, 1020.5],
    ],
    "tac": [["year", "species", "tac_t"], ["2007", "Blålonga", 12750.5], ["2008", "FLT", 2850]],
    "axis": [["lon", "lat", "name"], [150.25, -37.5, "Gabó"], [150.25, -36.5, "Bermagui"]],
    "covariates": [["lon", "lat", "depth_m"], [150.5, -37.5, 1250.5], [150.5, -36.5, 4200]],
}
RESULTS = {
    "logbook": (
        ("vessel, date, lon, lat, depth_m, covariates, catch_kg", "pub.confidential_shot"),
        [
            ("Sjóborg", DAYS[0], 150.25, -37.5, 1100, {"engine_kw": 1250.5}, 12345.5),
            ("Sea Star", DAYS[1], 149.5, -38.25, 95.5, {"engine_kw": 800}, 1200),
        ],
    ),
    "market": (
        ("date, species, kg, price", "pub.market_day"),
        [tuple(row) for row in TABLES["market"][1:]],
    ),
    "tac": (
        ("year, species, tac_t", "pub.tac"),
        [(2007, "Blålonga", 12750.5), (2008, "FLT", 2850)],
    ),
    "axis": (("ST_AsText(geom)", "pub.axis"), [("MULTILINESTRING((150.25 -37.5,150.25 -36.5))",)]),
    "covariates": (
        ("size_deg, lat, name, value", "pub.covariate_grid", "1, 2"),
        [
            (1, -37.5, "depth_m", 1250.5),
            (1, -36.5, "depth_m", 4200),
            (5, -37.5, "depth_m", 2725.25),
        ],
    ),
}


def text(table, delimiter=",", number=str, date="%Y-%m-%d", name=str, above=(), between=()):
    def cell(value):
        if isinstance(value, dt.date):
            return value.strftime(date)
        return value if isinstance(value, str) else number(value)

    header, first, second = [*map(name, table[0])], *([*map(cell, row)] for row in table[1:])
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows([*above, header, first, *between, second])
    return out.getvalue()


def continental(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


# Each form joins several habits, which keeps the number of loads small.
FORMS = {
    "bom, padded capitals, thousands, month first": lambda table: text(
        table, number="{:,}".format, date="%m/%d/%Y", name=lambda name: f" {name.upper()} "
    ).encode("utf-8-sig"),
    "utf-16, tabs, header line breaks, month names": lambda table: text(
        table, "\t", date="%d %b %Y", name=lambda name: name.replace("_", "\n")
    ).encode("utf-16"),
    "cp1252, semicolons, decimal commas, day first": lambda table: text(
        table, ";", continental, "%d.%m.%Y"
    ).encode("cp1252"),
    "zip, title rows, empty rows, compact dates": lambda table: zipped(
        {
            "notes.txt": "Sent by the harbour office.",
            "data.csv": text(table, date="%Y%m%d", above=[["Returns"], []], between=[[], ["", ""]]),
        }
    ),
    "xlsx with Excel dates": lambda table: workbook(notes=[["Hello"]], data=[["Title"], *table]),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", TABLES)
def test_saved_form(desk, kind, form):
    suffix = {"zip": ".zip", "xls": ".xlsx"}.get(form[:3], ".csv")
    desk.load(kind, desk.file(FORMS[form](TABLES[kind]), suffix))
    asked, expected = RESULTS[kind]
    assert desk.rows(*asked) == expected


@pytest.mark.parametrize(
    ("kind", "view", "content"),
    [
        ("logbook", "pub.confidential_shot", "date,kg_A\n01/02/2008,1\n"),
        ("market", "pub.market_day", "date,species,kg,price\n01/02/2008,A,1,1\n"),
    ],
)
def test_day_and_month_are_not_guessed(desk, kind, view, content):
    assert "--date-order" in desk.load(kind, content, expect=2)
    desk.load(kind, content, "--date-order", "dmy")
    assert desk.column("date", view) == [dt.date(2008, 2, 1)]
