"""Excel and OpenDocument sheets as sources of rows."""

import json
import marshal
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import arrays, limits
from catchgrid_etl.reader.remarks import Remarks
from catchgrid_etl.reader.source import Chunk, Header, Row, Top, tidy

_WORKER = Path(__file__).with_name("sheet_worker.py")


def sheet_names(name: str, path: Path) -> list[str]:
    names: list[str] = json.loads(_run_worker(name, path))
    return names


@dataclass
class Sheet:
    """One sheet, unpacked into `spare` when it is first looked at."""

    name: str
    path: Path
    sheet: str
    spare: Path
    xlsx: bool

    def tops(self) -> list[Top]:
        for lines, columns, _ in self._blocks():
            first = enumerate(lines[: limits.TOP_ROWS])
            return [Top("", [Row(at, at, [cells[k] for cells in columns]) for k, at in first])]
        return []

    def chunks(self, header: Header, remarks: Remarks) -> Iterator[Chunk]:
        if not self.xlsx:
            remarks.note(
                "error-cells-blank",
                "In this format of workbook an error cell such as #DIV/0! reads as blank.",
                quoted=f"The sheet is {self.name}.",
                mend="If the sheet has formulas, save it as xlsx.",
            )
        for lines, columns, typed in self._blocks():
            chunk = Chunk(
                [arrays.strings(cells) for cells in columns],
                np.array(lines, np.int64),
                typed=[np.frombuffer(flags, np.bool_) for flags in typed],
            )
            yield chunk.with_rows(np.flatnonzero(chunk.lines > header.row.line))

    def _blocks(self) -> Iterator[tuple[list[int], list[list[str]], list[bytes]]]:
        if not self.spare.exists():
            _run_worker(self.name, self.path, sheet=self.sheet, target=str(self.spare))
        with self.spare.open("rb") as file:
            while size := file.read(8):
                yield marshal.loads(file.read(int.from_bytes(size)))


def _run_worker(name: str, path: Path, **job: str) -> bytes:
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
    complaint = done.stderr.decode(errors="replace").strip()
    if done.returncode < 0 or "MemoryError" in complaint or "Cell limit" in complaint:
        raise InputError(
            f"{name}: is beyond the limits for a sheet ({limits.COLUMNS:,} columns, "
            f"{limits.SHEET_CELLS:,} cells from first to last, "
            f"{limits.WORKBOOK_MEMORY_BYTES // limits.MB:,} MB of memory); delete any far-off "
            "cell, choose another sheet with --table, or save the data as CSV."
        )
    reason = tidy(complaint.rpartition("\n")[2].split(": ", 1)[-1])[:100]
    raise InputError(
        f"{name}: the workbook is truncated, damaged or locked with a password ({reason}); "
        "get a whole copy, or save the data as CSV."
    )
