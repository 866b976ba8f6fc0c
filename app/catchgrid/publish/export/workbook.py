"""Excel: a sheet a table, with every piece of text stored as text.

The XML is joined a column at a time. Libraries make an object of each cell, which is over ten
times slower, and an ocean's grids have millions.
"""

import re
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from xml.sax.saxutils import escape

import pyarrow as pa
import pyarrow.compute as pc

from catchgrid.messages import warn
from catchgrid.publish.export import workbook_parts as parts
from catchgrid.publish.export.sheets import ExportSheet

# Excel's limits: rows under the header, and characters in a cell.
MOST_ROWS = 1_048_575
_MOST_CHARACTERS = 32_767
_EXCEL_DAY_OF_1970 = 25_569
# XML cannot hold these, so Excel has a spelling of its own; text that looks like it is spelt too.
_NEEDS_SPELLING = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_workbook(sheets: Sequence[ExportSheet], path: Path) -> None:
    """Write the sheets as one xlsx file."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as archive:
        for name, text in parts.fixed_parts([sheet.name for sheet in sheets]).items():
            archive.writestr(name, text)
        for number, sheet in enumerate(sheets, 1):
            with archive.open(parts.sheet_path(number), "w") as file:
                file.writelines(text.encode() for text in _sheet(sheet))


def _sheet(sheet: ExportSheet) -> Iterator[str]:
    """Yield a sheet's XML in pieces."""
    schema = sheet.schema(geometry=False)
    header = schema.names
    batches = sheet.batches(schema)
    count = sheet.count()
    if count > MOST_ROWS:
        note = (
            f"{sheet.name} is left out: it has {count:,} rows, more than an Excel sheet holds. "
            "Export it as csv, parquet or gpkg."
        )
        warn(note)
        header = [note]
        batches = iter(())
        count = 0
    yield parts.sheet_start(header, f"A1:{_letters(len(header) - 1)}{count + 1}")
    yield _rows([pa.array([_text(name, parts.BOLD)]) for name in header], 1)
    row = 2
    for batch in batches:
        yield _rows([_cells(values) for values in batch.columns], row)
        row += len(batch)
    yield parts.SHEET_END


def _rows(columns: list[pa.Array], first: int) -> str:
    """Join cells into rows numbered from `first`.

    Each value of `columns` is a cell's XML after its address, or null for a blank.
    """
    numbers = pa.array(range(first, first + len(columns[0]))).cast(pa.string())
    cells = [
        _joined(f'<c r="{_letters(position)}', numbers, '"', column).fill_null("")
        for position, column in enumerate(columns)
    ]
    return "".join(_joined('<row r="', numbers, '">', *cells, "</row>").to_pylist())


def _cells(values: pa.Array) -> pa.Array:
    """Write each value as a cell's XML after its address. NaN and infinity become text."""
    if values.type == pa.string():
        coded = values.dictionary_encode()
        texts = [_text(text) for text in coded.dictionary.to_pylist()]
        return pa.array(texts, pa.string()).take(coded.indices)
    if values.type == pa.date32():
        return _number(pc.add(values.cast(pa.int32()), _EXCEL_DAY_OF_1970), f' s="{parts.DATE}"')
    if values.type == pa.bool_():
        return _number(values.cast(pa.int8()), ' t="b"')
    finite = pc.is_finite(values)
    if pc.all(finite, min_count=0).as_py():
        return _number(values)
    return pc.if_else(finite, _number(values), _cells(values.cast(pa.string())))


def _number(values: pa.Array, attributes: str = "") -> pa.Array:
    return _joined(f"{attributes}><v>", values.cast(pa.string()), "</v></c>")


def _text(text: str, style: int = parts.PLAIN) -> str:
    if len(text) > _MOST_CHARACTERS:
        warn(f"A cell is cut to the {_MOST_CHARACTERS:,} characters that Excel holds.")
    if text.startswith(("=", "+", "-", "@")):
        style = parts.QUOTED
    spelt = _NEEDS_SPELLING.sub(lambda match: f"_x{ord(match[0]):04X}_", text[:_MOST_CHARACTERS])
    return f' s="{style}" t="inlineStr"><is><t xml:space="preserve">{escape(spelt)}</t></is></c>'


def _joined(*pieces: pa.Array | str) -> pa.Array:
    return pc.binary_join_element_wise(*pieces, "")


def _letters(position: int) -> str:
    """Name a column as Excel does: 0 is A, and 26 is AA."""
    laps, letter = divmod(position, 26)
    return (_letters(laps - 1) if laps else "") + chr(ord("A") + letter)
