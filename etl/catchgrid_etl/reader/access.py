"""Access tables as sources of rows, through the mdbtools programs."""

import os
import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import IO

import numpy as np
import pyarrow.compute as pc

from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import arrays
from catchgrid_etl.reader.delimited import Delimited
from catchgrid_etl.reader.header import column_key, find_header
from catchgrid_etl.reader.remarks import Remarks
from catchgrid_etl.reader.source import Chunk, Header, Top, quoted, tidy
from catchgrid_etl.reader.streams import file_stream

_PAGE_BYTES = 2048
_KEY = "fleetid"


def table_names(name: str, path: Path) -> list[str]:
    if path.stat().st_size % _PAGE_BYTES:
        raise InputError(f"{name}: the Access file is truncated; get a whole copy.")
    listing = _run(name, ["mdb-tables", "-1", str(path.absolute())], subprocess.PIPE)
    return [table for table in listing.decode(errors="replace").splitlines() if table]


def _run(name: str, command: list[str], output: int | IO[bytes]) -> bytes:
    if not shutil.which(command[0]):
        raise InputError(
            f"{name}: reading Access files needs mdbtools, which is not installed; install it "
            "(apt install mdbtools, brew install mdbtools), or export the table as CSV."
        )
    # The locale would otherwise choose the decimal mark.
    environment = {**os.environ, "LC_ALL": "C.UTF-8"}
    done = subprocess.run(
        command, stdout=output, stderr=subprocess.PIPE, env=environment, check=False
    )
    # mdbtools skips a page that it cannot read, complains, and still reports success.
    if done.returncode or done.stderr.strip():
        reason = tidy(done.stderr.decode(errors="replace"))[:100] or "mdbtools failed"
        raise InputError(
            f"{name}: the Access file is truncated or damaged ({reason}); "
            "get a whole copy, or export the table as CSV."
        )
    return done.stdout


@dataclass
class AccessTable:
    """One table, exported into `spare` when it is first looked at."""

    name: str
    path: Path
    table: str
    spare: Path

    @cached_property
    def _export(self) -> Delimited:
        formats = ["-D", "%Y-%m-%d", "-T", "%Y-%m-%d %H:%M:%S", "-b", "strip"]
        command = ["mdb-export", *formats, "--", str(self.path.absolute()), self.table]
        with self.spare.open("wb") as file:
            _run(self.name, command, file)
        return Delimited(self.name, file_stream(self.name, self.spare))

    def tops(self) -> list[Top]:
        return [Top(",", top.rows[:1]) for top in self._export.tops() if top.delimiter == ","]

    def chunks(self, header: Header, remarks: Remarks) -> Iterator[Chunk]:
        return self._export.chunks(header, remarks)


@dataclass
class WithFlags:
    """ICCAT's `t2ce` table, each row followed by its fleet's columns from `Flags`."""

    name: str
    data: AccessTable
    flags: AccessTable

    @cached_property
    def _headers(self) -> tuple[Header, Header] | None:
        ours, theirs = (
            find_header(table.tops(), lambda names: _KEY in map(column_key, names))
            for table in (self.data, self.flags)
        )
        return (ours, theirs) if ours and theirs else None

    def tops(self) -> list[Top]:
        if not self._headers:
            return self.data.tops()
        ours, theirs = self._headers
        added = [theirs.row.cells[position] for position in _added(ours, theirs)]
        return [Top(",", [ours.row._replace(cells=ours.row.cells + added)])]

    def chunks(self, header: Header, remarks: Remarks) -> Iterator[Chunk]:
        if not self._headers:
            yield from self.data.chunks(header, remarks)
            return
        ours, theirs = self._headers
        fleets = self._fleets(theirs, remarks)
        keys = arrays.strings(list(fleets))
        added = [
            arrays.strings([*(cells[position] for cells in fleets.values()), ""])
            for position in _added(ours, theirs)
        ]
        for chunk in self.data.chunks(ours, remarks):
            fleet = chunk.text(_key_position(ours))
            found = arrays.values(pc.index_in(fleet, keys), np.int32, len(fleets))
            if len(unknown := np.flatnonzero(found == len(fleets))):
                value = quoted(fleet[int(unknown[0])].as_py() or "")
                remarks.note(
                    "fleet-not-in-flags",
                    "A fleet is not in the table of flags, so it has no flag.",
                    quoted=f"{self.name}: FleetID {value} is not in Flags.",
                )
            columns = chunk.columns + [arrays.take(column, found) for column in added]
            yield replace(chunk, columns=columns)

    def _fleets(self, header: Header, remarks: Remarks) -> dict[str, list[str]]:
        fleets: dict[str, list[str]] = {}
        for chunk in self.flags.chunks(header, remarks):
            for row, fleet in enumerate(chunk.text(_key_position(header)).to_pylist()):
                cells = chunk.cells(row)
                if fleet and fleets.setdefault(fleet, cells) != cells:
                    raise InputError(
                        f"{self.flags.name}, line {chunk.lines[row]}: FleetID {quoted(fleet)} "
                        "occurs twice with different details; keep one of them."
                    )
        return fleets


def _key_position(header: Header) -> int:
    return [column_key(cell) for cell in header.row.cells].index(_KEY)


def _added(ours: Header, theirs: Header) -> list[int]:
    known = set(map(column_key, ours.names))
    return [p for p in theirs.positions if column_key(theirs.row.cells[p]) not in known]
