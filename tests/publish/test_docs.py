"""The worked queries, taken from the manual and run by a reader; and the schema reference."""

import re

import pytest

from catchgrid.publish.catalogue import read_catalogue
from catchgrid_etl.postgres import column
from scripts.write_schema_reference import PAGE, reference

SQL_PAGE = PAGE.parents[1] / "how-to" / "sql.md"
QUERIES = re.findall(r"```sql\n(.*?)```", SQL_PAGE.read_text("utf-8"), re.DOTALL)
# Worked out from `rows`.
ANSWERS = [
    [(2010, 63000, 68400, 67860, 68940), (2011, 4700, 13700, 12800, 14600)],
    [("JPN", 2011, 0, "other_fleets"), ("CHN", 2010, 47, "raked")],
    [("JPN", "LL", 2011, 7)],
    [("TAI", 20, 61), ("CHN", 13, 39)],
    [("CHN", 3100 + 2800 / 2 + 500 * 2 / 5, "hooks"), ("TAI", 62000, "hooks")],
    [("Strip", 0.04), ("West", 13.58)],
    [(-37.5, 22.5, 67900), (-32.5, 22.5, 9500), (-17.5, 22.5, 4000)],
    [
        ("JPN", 2011, None, 9000, 9000),
        ("CHN", 2011, None, 4000, 4000),
        ("CHN", 2010, 3200, 6400, 3200),
        ("TAI", 2011, None, 700, 700),
        ("BRA", 2010, 50, None, -50),
    ],
    [("CHN", 2010, 100), ("CHN", 2011, 200), ("TAI", 2010, 150)],
    [("task1", "task1.csv", 6, "current"), ("task2", "task2.csv", 7, "current")],
]


@pytest.mark.parametrize(
    ("query", "answer"), list(zip(QUERIES, ANSWERS, strict=True)), ids=range(1, 11)
)
def test_worked_query(reader, query, answer):
    assert reader.execute(query).fetchall() == [pytest.approx(row) for row in answer]


def test_every_view_column_and_function_has_a_comment(owner):
    views = read_catalogue(owner).values()
    assert [view.name for view in views if not view.comment] == []
    assert [(v.name, c.name) for v in views for c in v.columns if not c.comment] == []
    bare = "SELECT proname FROM pg_proc WHERE pronamespace = 'pub'::regnamespace AND "
    assert column(owner, bare + "obj_description(oid, 'pg_proc') IS NULL") == []


def test_the_schema_reference_is_current(owner):
    is_current = PAGE.read_text("utf-8") == reference(owner)
    assert is_current, "run `python -m scripts.write_schema_reference`"
