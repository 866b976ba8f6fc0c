"""Excel: a sheet a table, with every piece of text stored as text."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from catchgrid.messages import warn
from catchgrid.publish.export.sheets import Sheet

MOST_ROWS = 1_048_575
_MOST_CHARACTERS = 32_767
_MOST_TITLE_CHARACTERS = 31
# XML cannot hold these, so Excel has a spelling of its own; text that looks like it is spelt too.
_NEEDS_SPELLING = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_workbook(sheets: Sequence[Sheet], path: Path) -> None:
    workbook = Workbook(write_only=True)
    for sheet in sheets:
        page = workbook.create_sheet(sheet.name[:_MOST_TITLE_CHARACTERS])
        if (count := sheet.count()) > MOST_ROWS:
            note = (
                f"{sheet.name} is left out: it has {count:,} rows, more than an Excel sheet "
                "holds. Export it as csv, parquet or gpkg."
            )
            warn(note)
            page.append([note])
        else:
            _fill(page, sheet)
    workbook.save(path)


def _fill(page: Any, sheet: Sheet) -> None:
    schema = sheet.schema(geometry=False)
    page.freeze_panes = "A2"
    header = [WriteOnlyCell(page, name) for name in schema.names]
    for position, cell in enumerate(header, 1):
        cell.font = Font(bold=True)
        page.column_dimensions[get_column_letter(position)].width = max(
            len(str(cell.value)) + 3, 13
        )
    page.append(header)
    for batch in sheet.batches(schema):
        for row in zip(*(column.to_pylist() for column in batch.columns), strict=True):
            page.append([_cell(page, value) for value in row])


def _cell(page: Any, value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if not isinstance(value, str):
        return value
    text = _NEEDS_SPELLING.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
    if len(text) > _MOST_CHARACTERS:
        warn(f"A cell of {page.title} is cut to the {_MOST_CHARACTERS:,} characters Excel holds.")
    if not text.startswith(("=", "#", "+", "-", "@")):
        return text
    # openpyxl would store "=1+1" as a formula and "#N/A" as an error.
    cell = WriteOnlyCell(page, text)
    cell.data_type = "s"
    cell.quotePrefix = True
    return cell
