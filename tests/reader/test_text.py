import codecs

import pytest

from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import UnknownHeaderError, column_key
from tests.reader.helpers import read

CLEAN = "Year,Flag,Hooks\n2010,España,1200\n2011,Curaçao,\n"
ROWS = [("2010", "España", "1200"), ("2011", "Curaçao", None)]

SAVED = {
    "clean": CLEAN,
    "mark": codecs.BOM_UTF8 + CLEAN.replace("Year", '"Year"').encode(),
    **{name: CLEAN.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    **{name: CLEAN.encode(name) for name in ("cp1252", "mac_roman", "cp850")},
    "two encodings": CLEAN.encode().replace("ç".encode(), b"\xe7"),
    "stray byte": CLEAN.encode().replace(b"1200", b"1200\xa0"),
    "semicolons": "sep=;\n" + CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "windows": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old mac": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "titles": "Catch; effort, and more\n\nPrinted today,,\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n  \n , ,\xa0\n"),
    "padded": CLEAN.replace(",", " ,\xa0"),
    "space before quote": CLEAN.replace("España", ' "España"').replace("Flag", ' "Flag"'),
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "trailing on rows only": CLEAN.replace("\n", ",\n").replace("Hooks,", "Hooks"),
    "trailing on header only": CLEAN.replace("Hooks", "Hooks,,"),
    "trailing on one row": CLEAN.replace("1200", "1200,,,"),
    "pandas": ",Year,Flag,Hooks\n0,2010,España,1200\n1,2011,Curaçao,\n",
    "joined files": CLEAN.replace("2011", '\ufeff"YEAR",flag,Hooks\n2011'),
    "total": CLEAN + "Total,,1200\n",
    "side table": "Year,Flag,Hooks,,Flag\n2010,España,1200,,a\n2011,Curaçao,\n,,,,c\n",
    "indented": ",,Year,Flag,Hooks\n,,2010,España,1200\n,,2011,Curaçao,\n",
}


@pytest.mark.parametrize("form", SAVED)
def test_saved_forms_give_the_clean_table(save, form):
    got = read(save(SAVED[form]))
    assert (got.header, got.rows, got.ragged) == (("Year", "Flag", "Hooks"), ROWS, [])


@pytest.mark.parametrize(
    ("form", "code", "note"),
    [
        ("cp1252", "encoding-guessed", 'cp1252, giving "España"'),
        ("titles", "titles-skipped", "header is on line 4"),
        ("joined files", "header-repeated", "repeat of the header is skipped, first on line 3"),
        ("side table", "columns-ignored", "its columns are Flag."),
        ("total", "totals-skipped", "totals on line 4"),
        ("no last line end", "no-last-line-end", "line 3, the last, has no line end"),
        ("trailing on one row", "empty-extra-fields", "line 2 is the first with more fields"),
    ],
)
def test_what_is_guessed_or_left_out_is_noted(save, form, code, note):
    [only] = read(save(SAVED[form])).findings
    assert only.code == code
    assert only.passed == (code != "encoding-guessed")
    assert note in only.text


def test_a_guessed_encoding_counts_its_lines_and_keeps_the_files_text_apart(save):
    text = "year,flag\n2010,España\n2011,Japan\n2012,Curaçao\n"
    [found] = read(save(text.encode("cp1252"))).findings
    assert (found.code, found.status, found.rows) == ("encoding-guessed", "warn", 2)
    assert "España" in found.quoted
    assert "España" not in found.detail + found.mend


def test_a_clean_file_has_no_notes(save):
    assert read(save(CLEAN)).notes == []


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp932", "第八十八まぐろ丸"), ("cp1251", "Российская Федерация")]
)
def test_other_scripts(save, encoding, name):
    assert read(save(f"year,flag\n2010,{name}\n".encode(encoding))).rows == [("2010", name)]


def test_a_named_encoding_is_used(save):
    path = save("year,port\n2010,Łeba\n".encode("cp1250"))
    assert read(path, encoding="cp1250").rows == [("2010", "Łeba")]


def test_column_key():
    names = ["NUMBER\nOF HOOKS", "kg_POP", " Año ", "ＹＥＡＲ"]
    assert list(map(column_key, names)) == ["numberofhooks", "kgpop", "ano", "year"]


@pytest.mark.parametrize("small", [False, True])
def test_lines_are_true_across_blanks_breaks_and_ragged_rows(save, request, small):
    if small:
        request.getfixturevalue("small_batches")
    text = (
        'Title\nyear,"NUMBER\nOF  HOOKS",c\n\n1,"a\n\n\nb",c\n2,"x\ny"\n3,b,c,d\n4,b,c,,\n5,b,c\n'
    )
    got = read(save(text))
    assert got.header == ("year", "NUMBER OF HOOKS", "c")
    assert got.lines == [5, 12, 13]
    assert got.filed[0] == '1,"a\n\n\nb",c'
    assert got.ragged == [
        (9, '2,"x\ny"', "2 fields where the header has 3"),
        (11, "3,b,c,d", "4 fields where the header has 3"),
    ]


def test_unquoted_decimal_commas_on_every_row_are_ragged(save):
    got = read(save("year,kg\n2010,1,5\n2010,2,5\n"))
    assert (got.rows, [line for line, _, _ in got.ragged]) == ([], [2, 3])


def test_unquoted_decimal_commas_are_not_taken_for_row_names(save):
    got = read(save("year,kg\n2010,1,5\n2011,2,5\n2012,7,25\n"))
    assert (got.rows, len(got.ragged)) == ([], 3)


def test_row_names_without_a_header_cell(save):
    assert read(save('"year"\t"kg"\n"1"\t2010\t5\n"2"\t2011\t6\n')).rows == [
        ("2010", "5"),
        ("2011", "6"),
    ]


def test_columns_past_a_spacer_are_data_when_every_row_fills_them(save):
    got = read(save("year,,kg\n" + "2010,,5\n" * 12))
    assert (got.header, got.rows[0]) == (("year", "kg"), ("2010", "5"))


def test_values_without_a_header_are_noted(save):
    assert '"checked" on line 3' in read(save("year,kg,\n1,2,\n3,4,checked\n")).notes[0]


def test_a_subtotal_is_set_aside_but_a_vessel_called_total_is_not(save):
    got = read(save("vessel,year,flag,kg\nA,2010,ESP,5\nTotal,2010,,5\nTotal,2011,FRA,6\n"))
    assert (got.lines, [line for line, _, _ in got.ragged]) == ([2, 4], [3])


def test_control_characters_neither_pass_nor_join_digits(save):
    got = read(save("year,kg,flag\n2010\0,1\x002,NA\n1,\0\n"), numbers=["kg"])
    assert got.rows == [("2010", "1\ufffd2", "NA")]
    assert got.values["kg"] == ["bad"]
    assert "\0" not in got.filed[0] + got.ragged[0][1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("\n  \n", "is empty"),
        (CLEAN + "2012,Jap", r'line 4: the file is truncated.*"2012,Jap"'),
        (CLEAN + "\0" * 500, "line 4: the file is truncated"),
        (CLEAN + '2012,Japan,"12', "line 4: a quote is never closed"),
        (CLEAN + '2012,"Japan,12\n2013,Japan,13\n', "line 4: a quote is never closed"),
        (CLEAN + '2012,"A,1\n2013,B,2\n2014,"C,3\n', "line 4: a quote .* until line 6"),
        (CLEAN.encode("utf-16")[:-1], "truncated"),
        ("year,kg_POP,KG pop\n1,2,3\n", 'line 1: the column "kg_POP" occurs twice'),
        (CLEAN + "Hooks,Flag,Year\n5,Japan,2012\n", "line 4: a second header"),
        (CLEAN + "Year,Flag,Sets,Hooks\n2012,Japan,5,\n", "line 4: a second header"),
        ("year" + ",x" * 2000 + "\n", "2,001 columns"),
        (CLEAN + "," * 2000 + "x\n", "line 4: has 2,001 fields"),
        (CLEAN + "x" * 2**21, "longer than the limit"),
        ("%PDF-1.7 year", "is a PDF"),
        ("<html><table><tr><td>year", "is a web page"),
        (bytes(range(256)) * 4, "is binary data"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_refusals_name_the_file_and_cause(save, content, message):
    with pytest.raises(InputError, match=rf"^data\.csv.*{message}"):
        read(save(content))


def test_an_unknown_header_is_handed_back(save):
    with pytest.raises(UnknownHeaderError) as caught:
        read(save("Landings, by boat, port, day, month\n\nboat;day;kg\nA;1;2,5\nB;2;3,5\nC;3;1\n"))
    assert (caught.value.name, caught.value.header) == ("data.csv", ("boat", "day", "kg"))


def test_missing_files_folders_and_wrong_options(save, tmp_path):
    with pytest.raises(InputError, match="cannot be read: No such file"):
        read(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a folder"):
        read(tmp_path)
    for option in ("decimal", "date_order", "encoding"):
        with pytest.raises(InputError, match='"hex"'):
            read(save(CLEAN), **{option: "hex"})
