"""Unpack a workbook's sheets into files of text cells. Run as a script by `workbook`.

calamine lays a sheet out as a full rectangle and aborts the process when memory runs out, so one
far-off cell or a damaged file could take the loader with it. Here it has a process and a memory
cap of its own. Only the standard library and calamine are imported, so that it starts quickly.
"""

import datetime as dt
import errno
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

# The exit statuses for a sheet that is past the limits, and for a lack of space to write it.
_TOO_LARGE = 3
_DISK_FULL = 4
# Each block is written as its size, in this many bytes, and then its marshalled rows.
_SIZE_BYTES = 8
# These bound the memory of one block, and of one read of a sheet's XML.
_BLOCK_CELLS = 1_000_000
_BLOCK_ROWS = 100_000
_XML_BYTES = 2**22
# A whole number below this is written with all its digits, as it may be an identifier.
_LARGEST_WHOLE = 1e18
# An error value, or a formula that was never worked out.
_FAULT_HINT = re.compile(rb't="e"|</f>(?:<v ?/>|<v></v>|</c>)')
_CELL = re.compile(
    rb'<c [^>]*?\br="(?P<letters>[A-Z]+)(?P<row>\d+)"[^>]*>'
    rb"(?:<f[^>]*>(?P<formula>[^<]*)(?:</f>)?)?(?:<v>(?P<value>[^<]+))?"
)

# The text of each faulty cell: by its row, counting from 1, and then its column, from 0.
Faults = dict[int, dict[int, str]]


def cell_text(value: object) -> str:
    """Write a cell's value as a text file would have it."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        if value.is_integer() and abs(value) < _LARGEST_WHOLE:
            return str(int(value))
        # Excel keeps 15 digits; beyond them lies the noise of binary fractions.
        return f"{value:.15g}"
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, dt.datetime):
        with suppress(OverflowError):  # to the nearest second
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
    """Find the member of an xlsx file that holds a sheet's XML."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    entry = next(item for item in book.iterfind(".//{*}sheet") if item.get("name") == sheet)
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    target = next(item.attrib["Target"] for item in links if item.get("Id") == link)
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _row_blocks(path: Path, sheet: str) -> Iterator[bytes]:
    """Read an xlsx sheet's XML, cut between rows, which also checks its checksum."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return
        with archive.open(_sheet_part(archive, sheet)) as part:
            rest = b""
            while block := part.read(_XML_BYTES):
                rows, _, rest = (rest + block).rpartition(b"row>")
                # Some writers give every element a prefix.
                yield rows.replace(b"<x:", b"<").replace(b"</x:", b"</")


def _faults(path: Path, sheet: str) -> Faults:
    """Find the cells that calamine wrongly reports as empty, which would mean no catch."""
    faults: Faults = defaultdict(dict)
    for block in _row_blocks(path, sheet):
        for hint in _FAULT_HINT.finditer(block):
            cell = _CELL.match(block, max(block.rfind(b"<c ", 0, hint.start()), 0))
            # A formula may rightly give the empty text.
            if not cell or b't="str"' in cell[0]:
                continue
            written = cell["value"] or b"=" + (cell["formula"] or b"")
            text = html.unescape(written.decode(errors="replace"))
            faults[int(cell["row"])][_column_number(cell["letters"])] = text
    return faults


def _column_number(letters: bytes) -> int:
    """Turn A into 0, Z into 25 and AA into 26."""
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number - 1


def _rows(sheet: Any, faults: Faults) -> Iterator[tuple[int, list[Any]]]:
    """Give the rows that hold something, each after its number, with the faults put back."""
    if sheet.start is None:
        return
    # iter_rows starts at the sheet's first row, but at the first column in use.
    for line, row in enumerate(sheet.iter_rows(), start=1):
        for column, text in faults.get(line, {}).items():
            position = column - sheet.start[1]
            if position >= 0:
                row.extend([""] * (position + 1 - len(row)))
                row[position] = text
        if row.count("") < len(row):
            yield line, row


def _write_sheet(sheet: Any, faults: Faults, target: Path) -> None:
    """Write blocks of rows: their numbers, each column's texts, and which cells are numbers."""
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
            file.write(len(data).to_bytes(_SIZE_BYTES) + data)


def _cap_memory(size: int) -> None:
    # Not every system has the cap, and a lower one may be in force already.
    with suppress(ImportError, ValueError, OSError):
        import resource

        if not 0 < resource.getrlimit(resource.RLIMIT_AS)[0] < size:
            resource.setrlimit(resource.RLIMIT_AS, (size, size))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def main(job: dict[str, Any]) -> None:
    """Print the sheet names as JSON or, if the job names a sheet, write that out.

    The job has the workbook's `path` and the limits `memory` (in bytes), `columns` and `cells`.
    It may have a `sheet`, with the `target` file to write.
    """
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
    try:
        main(json.load(sys.stdin))
    except MemoryError:
        sys.exit(_TOO_LARGE)
    except OSError as error:
        if error.errno != errno.ENOSPC:
            raise
        sys.exit(_DISK_FULL)
