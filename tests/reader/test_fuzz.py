import csv
import gzip
import io
import subprocess
import sys
from contextlib import suppress
from unittest.mock import patch

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import delimited, open_table
from tests.reader.helpers import read, workbook, zipped

# Each example writes over the last one's file.
quick = settings(max_examples=120, suppress_health_check=[HealthCheck.function_scoped_fixture])

PIECES = [
    *',,,;\t\n\n\r"" .-/:\0\x1a\ufeff\xa0é１',
    "year",
    "1",
    "234",
    "31",
    "2023",
    "NA",
    "e9",
    "Total",
]
SOUP = st.lists(st.sampled_from(PIECES), max_size=60).map("".join)
TEXT = b"year,kg\n" + b"2010,5\n" * 20


def only_our_errors(path):
    try:
        with open_table(path, lambda header: True) as table:
            for batch in table.batches():
                stored = [text for _, text, _ in batch.ragged]
                stored += map(batch.row_text, range(len(batch)))
                for column in range(len(table.header)):
                    stored += filter(None, batch.text(column).to_pylist())
                    for convert in (batch.number, batch.date, batch.time_of_day):
                        with suppress(InputError):
                            assert {len(part) for part in convert(column)} == {len(batch)}
                assert "\0" not in "".join(stored)
    except InputError as error:
        return str(error)
    return ""


def assert_plain_outcome(path):
    message = only_our_errors(path)
    assert not message or (message.startswith(path.name) and len(message.splitlines()) == 1)


@quick
@given(
    st.sampled_from(["", "year,kg\n", "year;a;b\n"]),
    SOUP,
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
)
def test_any_text(save, header, soup, encoding):
    assert_plain_outcome(save((header + soup).encode(encoding, "replace")))


def damaged(data):
    changes = st.dictionaries(
        st.integers(0, len(data) - 1), st.integers(0, 255), min_size=1, max_size=4
    )
    return changes.map(lambda new: bytes(new.get(at, byte) for at, byte in enumerate(data)))


@quick
@given(
    st.binary(max_size=200)
    | damaged(gzip.compress(TEXT, mtime=0))
    | damaged(zipped({"a.csv": TEXT}))
)
def test_any_bytes(save, data):
    assert_plain_outcome(save(data))


@settings(quick, max_examples=8)
@given(damaged(workbook(S=[["year", "kg"], [2010, 5]])))
def test_damaged_workbooks(save, data):
    assert_plain_outcome(save(data))


CELL = st.text('ab1 "\né', max_size=5)


@quick
@given(
    rows=st.lists(st.lists(CELL, max_size=4), max_size=12),
    delimiter=st.sampled_from(",;\t"),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    block=st.integers(1, 60),
)
def test_rows_and_lines_survive_any_cut_between_blocks(save, rows, delimiter, ending, block):
    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter, lineterminator="\n")
    writer.writerow(["year", "x", "y"])
    sound, ragged = {}, []
    for row in rows:
        line = out.getvalue().count("\n") + 1
        # A space and then a quoted word is read as that word, as after ", ".
        row = [cell.lstrip(" ") for cell in row]
        writer.writerow(row)
        cells = tuple(cell.strip() or None for cell in row)
        if any(cells) and (len(row) < 3 or any(cells[3:])):
            ragged.append(line)
        elif any(cells):
            sound[line] = cells[:3]
    with patch.object(delimited, "_BLOCK_BYTES", block):
        got = read(save(out.getvalue().replace("\n", ending)))
    assert list(zip(got.lines, got.rows, strict=True)) == list(sound.items())
    assert [line for line, _, _ in got.ragged] == ragged


@quick
@given(
    thousandths=st.lists(st.integers(-(10**10), 10**10), min_size=1, max_size=6),
    places=st.integers(0, 3),
    marks=st.sampled_from([".", ",", ".,", ",.", ", ", ".'"]),
)
def test_numbers_are_read_rightly_or_asked_about(save, thousandths, places, marks):
    numbers = [round(value / 1000, places) for value in thousandths]
    spelling = str.maketrans({".": marks[0], ",": marks[1:]})
    cells = [f"{number:,.{places}f}".translate(spelling) for number in numbers]
    path = save("year;kg\n" + "".join(f"1;{cell}\n" for cell in cells))
    if "--decimal" in (message := _refusal(path)):
        assert all(abs(number) < 10 ** (6 - places) for number in numbers), message
    else:
        assert read(path, numbers=["kg"]).values["kg"] == numbers


def _refusal(path):
    try:
        read(path, numbers=["kg"])
    except InputError as error:
        return str(error)
    return ""


def test_reading_text_imports_nothing_heavy(save):
    script = """
import sys
from catchgrid_etl.reader import open_table
with open_table(sys.argv[1], bool) as table:
    for batch in table.batches():
        batch.number(0), batch.number(1), batch.date(2), batch.time_of_day(2), batch.row_text(0)
print(*sys.modules)
"""
    path = save("year;kg;day\n2010; 1,5;31/01/2023\n\n2011;NA;2023-01-01;\n1\n")
    done = subprocess.run([sys.executable, "-c", script, path], capture_output=True, check=True)
    assert not {"pandas", "python_calamine", "charset_normalizer"} & set(
        done.stdout.decode().split()
    )
