"""Excel and OpenDocument sheets as sources of rows."""

import errno
import json
import marshal
import os
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import arrays, limits
from catchgrid_etl.reader.remarks import Remarks
from catchgrid_etl.reader.source import Chunk, Header, Row, Top, brief_reason

_WORKER = Path(__file__).with_name("sheet_worker.py")
# As in the worker, which is a script that stands alone.
_SIZE_BYTES = 8
_TOO_LARGE = 3
_DISK_FULL = 4


def sheet_names(name: str, path: Path) -> list[str]:
    """List the worksheets of the workbook at `path`, which messages call `name`."""
    names: list[str] = json.loads(_run_worker(name, path))
    return names


class _SheetBlock(NamedTuple):
    """Rows as the worker writes them. `typed` has a byte for each cell: 1 if it is a number."""

    lines: list[int]
    columns: list[list[str]]
    typed: list[bytes]


@dataclass
class WorkbookSheet:
    """A `Source` that is one sheet of a workbook.

    Attributes:
        name: What messages call it.
        path: The workbook.
        sheet: Its name there.
        spare: The file into which it is unpacked, when it is first looked at.
        xlsx: Whether the workbook is in the one format whose error cells can be seen.
    """

    name: str
    path: Path
    sheet: str
    spare: Path
    xlsx: bool

    def tops(self) -> list[Top]:
        block = next(self._blocks(), None)
        if block is None:
            return []
        rows = []
        for row, line in enumerate(block.lines[: limits.TOP_ROWS]):
            rows.append(Row(line, line, [cells[row] for cells in block.columns]))
        return [Top("", rows)]

    def chunks(self, header: Header, remarks: Remarks) -> Iterator[Chunk]:
        if not self.xlsx:
            remarks.note(
                "error-cells-blank",
                "In this format of workbook an error cell such as #DIV/0! reads as blank.",
                quoted=f"The sheet is {self.name}.",
                mend="If the sheet has formulas, save it as xlsx.",
            )
        for block in self._blocks():
            chunk = Chunk(
                [arrays.strings(cells) for cells in block.columns],
                np.array(block.lines, np.int64),
                typed=[np.frombuffer(flags, np.bool_) for flags in block.typed],
            )
            yield chunk.with_rows(np.flatnonzero(chunk.lines > header.row.line))

    def _blocks(self) -> Iterator[_SheetBlock]:
        if not self.spare.exists():
            _run_worker(self.name, self.path, sheet=self.sheet, target=str(self.spare))
        with self.spare.open("rb") as file:
            while size := file.read(_SIZE_BYTES):
                yield _SheetBlock(*marshal.loads(file.read(int.from_bytes(size))))


def _run_worker(name: str, path: Path, **job: str) -> bytes:
    """Run `sheet_worker`, whose `main` describes the job, and give what it prints."""
    bounds = {
        "memory": limits.WORKBOOK_MEMORY_BYTES,
        "cells": limits.SHEET_CELLS,
        "columns": limits.COLUMNS,
    }
    done = subprocess.run(
        # -P keeps this folder's modules from hiding the standard library's.
        [sys.executable, "-P", str(_WORKER)],
        input=json.dumps({"path": str(path), **bounds, **job}).encode(),
        capture_output=True,
        check=False,
    )
    if done.returncode == 0:
        return done.stdout
    if done.returncode == _DISK_FULL:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    # A signal means that calamine ran out of memory, and aborted.
    if done.returncode < 0 or done.returncode == _TOO_LARGE:
        raise InputError(
            f"{name}: is beyond the limits for a sheet ({limits.COLUMNS:,} columns, "
            f"{limits.SHEET_CELLS:,} cells from first to last, "
            f"{limits.WORKBOOK_MEMORY_BYTES // limits.MB:,} MB of memory); delete any far-off "
            "cell, choose another sheet with --table, or save the data as CSV."
        )
    # The last line of the traceback, without the name of the exception. calamine has one class of
    # error for damage and for its own limits, so the message allows for both.
    complaint = done.stderr.decode(errors="replace").strip()
    reason = brief_reason(complaint.rpartition("\n")[2].split(": ", 1)[-1])
    raise InputError(
        f"{name}: the workbook is truncated, damaged, locked with a password or too large "
        f"({reason}); get a whole copy, delete any far-off cell, or save the data as CSV."
    )
