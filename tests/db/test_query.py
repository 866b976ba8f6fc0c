import csv
import io

import numpy as np
import pandas as pd
import psycopg
import pytest
from hypothesis import given
from hypothesis import strategies as st

from catchgrid.db.frames import read_frame

texts = st.text(st.characters(exclude_characters="\0", exclude_categories=["Cs"]), max_size=8)


def test_sql_prints_csv(module_database, cli):
    done = cli("sql", 'SELECT \'a,"b\' AS "100%", NULL AS n, 1.5::float8 AS x', expect=0)
    assert list(csv.reader(io.StringIO(done.out))) == [["100%", "n", "x"], ['a,"b', "", "1.5"]]
    assert cli("sql", "SELECT 1 AS a WHERE false", expect=0).out == "a\n"
    assert cli("sql", "SELECT 1 AS a; SELECT 2 AS b", expect=0).out == "b\n2\n"


def test_bad_sql_is_one_error(module_database, cli):
    done = cli("sql", "SELECT * FROM pub.nothing", expect=2)
    assert done.err == 'error: relation "pub.nothing" does not exist\n'


@given(st.lists(st.tuples(st.none() | texts, st.floats(allow_nan=False)), max_size=5))
def test_a_frame_holds_what_was_sent(module_database, rows):
    sent = [[row[0] for row in rows], [row[1] for row in rows]]
    frame = read_frame(
        module_database, "SELECT * FROM unnest(%s::text[], %s::float8[]) u (text, x)", sent
    )
    assert [None if pd.isna(text) else text for text in frame["text"]] == sent[0]
    assert list(frame["x"]) == sent[1]


def test_a_frame_keeps_types_and_null_rows(module_database):
    query = "SELECT 'NA' AS code, '2001-02-03'::date AS day, ARRAY[1] AS list, '{}'::jsonb AS more"
    assert list(read_frame(module_database, query).iloc[0]) == [
        "NA",
        pd.Timestamp("2001-02-03"),
        [1],
        {},
    ]
    only_null = read_frame(module_database, "SELECT unnest(ARRAY[NULL, 2]) AS n")
    np.testing.assert_array_equal(only_null["n"], [np.nan, 2])


def test_a_change_of_rows_is_not_silent(module_database, cli):
    done = cli(
        "sql", "CREATE TEMP TABLE t (a int); INSERT INTO t VALUES (1), (2); DELETE FROM t", expect=0
    )
    assert (done.out, done.err) == ("", "INSERT 0 2\nDELETE 2\n")


@pytest.mark.parametrize("failing_row", [1, 3, 50_000])
def test_a_query_that_fails_part_way_gives_no_frame(module_database, failing_row):
    query = "SELECT n, 1 / (n - %s) AS ratio FROM generate_series(1, 60000) AS n"
    with pytest.raises(psycopg.errors.DivisionByZero):
        read_frame(module_database, query, [failing_row])
    assert read_frame(module_database, query, [0])["n"].tolist() == list(range(1, 60001))
