import gzip
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from catchgrid_etl.errors import InputError
from catchgrid_etl.load import fingerprint
from catchgrid_etl.reader import delimited
from tests.loads.helpers import TASK1_ROW, TASK2_ROW, as_csv, sound_rows, task1, task2

BAD_ROWS = [
    ({"quadrant": 5}, 'QUADRANT_CODE is "5"; ICCAT quadrants are 1 to 4'),
    ({"lat": -10}, 'LAT is "-10"; with a quadrant, latitude is 0 to 90 and has no sign'),
    ({"lat": 90}, 'LAT is "90"; the cell lies beyond the pole'),
    ({"square": "7x7"}, 'SQUARE_TYPE_CODE is "7x7"; square types are'),
    ({"period": 20}, 'TIME_PERIOD_CODE is "20"; ICCAT time periods are 1 to 19'),
    ({"year": 98}, 'YEAR is "98"; a year has four digits'),
    ({"effort": -1}, 'PRIMARY_EFFORT is "-1"; it cannot be negative'),
    ({"effort": "1e300"}, 'PRIMARY_EFFORT is "1e300"; that is too large to be real'),
    ({"bet": "#DIV/0!"}, 'BET is "#DIV/0!"; it must be a number'),
    ({"unit": ""}, "CATCH_UNIT_CODE is blank; a catch needs one"),
    ({"flag": ""}, "FLAG_CODE is blank; every row needs a flag"),
]


def test_bad_rows_are_kept_aside_with_line_and_reason(desk):
    text = task2(*sound_rows(300), *(change for change, _ in BAD_ROWS))
    receipt = desk.load(text)
    kept = desk.rows("SELECT line, text, reason FROM pub.confidential_rejected_rows ORDER BY line")
    assert [row[:2] for row in kept] == list(enumerate(text.splitlines(), 1))[301:]
    for (_, _, reason), (_, expected) in zip(kept, BAD_ROWS, strict=True):
        assert reason.startswith(expected)
    assert desk.value("SELECT count(*) FROM pub.task2") == 300
    assert "11 bad rows kept aside" in receipt.warnings[0]
    steps = desk.rows("SELECT removed, remaining FROM pub.screening ORDER BY step")
    assert steps[:2] == [(0, 311), (11, 300)]


def test_five_percent_of_bad_rows_pass_and_more_do_not(desk):
    with pytest.raises(InputError, match=r"line 20: .* 1 of 19 rows is bad.* Nothing was loaded"):
        desk.load(task2(*sound_rows(18), {"quadrant": 5}))
    assert desk.load(task2(*sound_rows(19), {"quadrant": 5})).rows_rejected == 1


def test_a_slice_of_bad_rows_alone_replaces_nothing(desk):
    desk.load(task2({"year": 1999, "effort": 7}))
    desk.load(task2(*sound_rows(30), {"year": 1999, "quadrant": 5}))
    assert desk.value("SELECT sum(effort) FROM pub.task2 WHERE year = 1999") == 7


WHOLE = task2(*sound_rows(400))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(WHOLE.encode())[:-20], "truncated"),
        (WHOLE[:-25], "truncated"),
        ("", "is empty"),
        (task2(), "holds no rows"),
        (b"%PDF-1.4", "is a PDF document"),
        (task1({}), "use `catchgrid load task1`"),
        (WHOLE.replace("QUADRANT_CODE", "Q"), "has no column for quadrantcode or quadid"),
    ],
    ids=["cut gzip", "cut row", "empty", "header only", "pdf", "other kind", "column missing"],
)
def test_an_unreadable_file_loads_and_replaces_nothing(desk, monkeypatch, content, message):
    desk.load(task2({"effort": 7}))
    monkeypatch.setattr(delimited, "_BLOCK_BYTES", 8192)
    with pytest.raises(InputError, match=message):
        desk.load(content, mode="replace-all")
    assert desk.rows("SELECT effort FROM raw.task2_stratum") == [(7,)]
    assert desk.value("SELECT count(*) FROM pub.loads") == 1


def test_a_file_that_grows_while_it_is_read_is_refused(desk, monkeypatch):
    digest = fingerprint.content_digest

    def then_grow(path):
        found = digest(path)
        path.write_text(WHOLE)
        return found

    monkeypatch.setattr(fingerprint, "content_digest", then_grow)
    with pytest.raises(InputError, match="changed while it was read"):
        desk.load(task2({}))
    assert desk.effort() is None


HEADERS = {
    "task1": [TASK1_ROW],
    "task2": [
        TASK2_ROW,
        {"YY": 2000, "MM": 1, "LAT5": "05S", "LON5": "175E", "HHOOKS": 4, "ALB_C": 1},
        {"Year": 2000, "Month": 1, "SetType": "DEL", "LatC1": 0.5, "LonC1": -99.5}
        | {"NumSets": 1, "YFT": 1},
        {"Year": 2000, "MonthStart": 1, "MonthEnd": 1, "FishingGroundCode": 6100060}
        | {"FleetCode": "JPN", "GearCode": "LL", "SpeciesCode": "YFT", "Catch": 1}
        | {"CatchUnitCode": "MT"},
    ],
}
ODD_CELLS = st.sampled_from(
    [
        *("", "NA", "-", "0", "-0", "1.5", "180", "360", "-360", "1e308", "1e-320", "9" * 40),
        *("\0", "\\.", "\\u0000", '"', "{1}", "a\nb", "\u0301", "٣", "３", "²", "５x５", "30x30"),
        *("LatLon", "NE", "90N", "٣S", "6٣00060", "1190180", "".join(map(str, range(3000)))),
    ]
)


@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.data())
def test_odd_cells_give_only_our_errors(desk, data):
    kind, usual = data.draw(st.sampled_from([(k, row) for k in HEADERS for row in HEADERS[k]]))
    odd = st.dictionaries(st.sampled_from(list(usual)), ODD_CELLS, min_size=1, max_size=2)
    rows = [usual | change for change in data.draw(st.lists(odd, min_size=4, max_size=4))]
    text = as_csv([usual, *(row.values() for row in [usual] * 80 + rows)])
    with desk.connection.transaction(force_rollback=True), suppress(InputError):
        receipt = desk.load(text, kind)
        stored = desk.rows(f"SELECT * FROM pub.{kind}")
        left = desk.rows("SELECT remaining FROM pub.screening ORDER BY step")[-1]
        assert (receipt.rows_read, left) == (84, (len(stored),))
