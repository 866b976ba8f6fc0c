"""Unpack a workbook's sheets into files of text cells. Run as a script by `workbook`.

calamine lays a sheet out as a full rectangle and aborts the process when memory runs out, so one
far-off cell or a damaged file could take the loader with it. Here it has a process and a memory
cap of its own. Only the standard library and calamine are imported, so that it starts quickly.
"""

import datetime as dt
import html
import json
import marshal
import posixpath
import re
import sys
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

_BLOCK_CELLS = 1_000_000
_BLOCK_ROWS = 100_000
# An error value, or a formula that was never worked out.
_HINT = re.compile(rb't="e"|</f>(?:<v ?/>|<v></v>|</c>)')
_CELL = re.compile(
    rb'<c [^>]*?\br="([A-Z]+)(\d+)"[^>]*>(?:<f[^>]*>([^<]*)(?:</f>)?)?(?:<v>([^<]+))?'
)

Faults = dict[int, dict[int, str]]


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        # Excel keeps 15 digits; beyond them lies the noise of binary fractions.
        return str(int(value)) if value.is_integer() and abs(value) < 1e18 else f"{value:.15g}"
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, dt.datetime):
        with suppress(OverflowError):
            value += dt.timedelta(milliseconds=500)
        return value.isoformat(" ", "seconds")
    if isinstance(value, dt.time):
        hours = value.hour + value.minute / 60 + (value.second + value.microsecond / 1e6) / 3600
        value = dt.timedelta(hours=hours)
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(value)


def _sheet_part(archive: zipfile.ZipFile, sheet: str) -> str:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    entry = next(item for item in book.iterfind(".//{*}sheet") if item.get("name") == sheet)
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    target = next(item.attrib["Target"] for item in links if item.get("Id") == link)
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _row_blocks(path: Path, sheet: str) -> Iterator[bytes]:
    """The XML of an xlsx sheet, cut between rows. Reading it through also checks its checksum."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return
        with archive.open(_sheet_part(archive, sheet)) as part:
            rest = b""
            while block := part.read(2**22):
                rows, _, rest = (rest + block).rpartition(b"row>")
                # Some writers give every element a prefix.
                yield rows.replace(b"<x:", b"<").replace(b"</x:", b"</")


def _faults(path: Path, sheet: str) -> Faults:
    """Cells that calamine reports as empty although they are not; empty would mean no catch."""
    faults: Faults = defaultdict(dict)
    for block in _row_blocks(path, sheet):
        for hint in _HINT.finditer(block):
            cell = _CELL.match(block, max(block.rfind(b"<c ", 0, hint.start()), 0))
            # A formula may rightly give the empty text.
            if cell and b't="str"' not in cell[0]:
                column = 0
                for letter in cell[1]:
                    column = column * 26 + letter - ord("A") + 1
                text = cell[4] or b"=" + (cell[3] or b"")
                faults[int(cell[2])][column - 1] = html.unescape(text.decode(errors="replace"))
    return faults


def _rows(sheet: Any, faults: Faults) -> Iterator[tuple[int, list[Any]]]:
    """The rows that hold something, each with its number."""
    if sheet.start is None:
        return
    # iter_rows starts at the sheet's first row, but at the first column in use.
    for line, row in enumerate(sheet.iter_rows(), start=1):
        for column, text in faults.get(line, {}).items():
            if (position := column - sheet.start[1]) >= 0:
                row.extend([""] * (position + 1 - len(row)))
                row[position] = text
        if row.count("") < len(row):
            yield line, row


def _write_sheet(sheet: Any, faults: Faults, target: Path) -> None:
    rows = _rows(sheet, faults)
    size = min(_BLOCK_ROWS, _BLOCK_CELLS // max(sheet.width, 1))
    width = max([sheet.width, *(max(columns) + 1 for columns in faults.values())])
    with target.open("wb") as file:
        while block := list(islice(rows, size)):
            padded = (row + [""] * (width - len(row)) for _, row in block)
            columns = list(zip(*padded, strict=True))
            texts = [list(map(cell_text, column)) for column in columns]
            typed = [bytes(type(value) is float for value in column) for column in columns]
            data = marshal.dumps(([line for line, _ in block], texts, typed))
            file.write(len(data).to_bytes(8) + data)


def _cap_memory(size: int) -> None:
    # Not every system has the cap, and a lower one may be in force already.
    with suppress(ImportError, ValueError, OSError):
        import resource

        if not 0 < resource.getrlimit(resource.RLIMIT_AS)[0] < size:
            resource.setrlimit(resource.RLIMIT_AS, (size, size))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def main(job: dict[str, Any]) -> None:
    """Print the sheet names as JSON, or write one sheet to `target`."""
    _cap_memory(job["memory"])
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    path = Path(job["path"])
    with path.open("rb") as file:
        # Given a path, calamine would go by the suffix.
        book = CalamineWorkbook.from_filelike(file)
    if "sheet" not in job:
        kinds = book.sheets_metadata
        print(json.dumps([each.name for each in kinds if each.typ == SheetTypeEnum.WorkSheet]))
        return
    sheet = book.get_sheet_by_name(job["sheet"])
    if sheet.width > job["columns"] or sheet.width * sheet.height > job["cells"]:
        raise MemoryError
    _write_sheet(sheet, _faults(path, job["sheet"]), Path(job["target"]))


if __name__ == "__main__":
    main(json.load(sys.stdin))
