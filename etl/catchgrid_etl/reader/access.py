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
from catchgrid_etl.reader.source import Chunk, Header, Top, brief_reason, quoted
from catchgrid_etl.reader.streams import file_stream

# An Access file is made of whole pages, of this size or twice it.
_PAGE_BYTES = 2048
# The column that joins ICCAT's two tables, as `column_key` writes it.
_KEY = "fleetid"


def table_names(name: str, path: Path) -> list[str]:
    """List the tables of the Access file at `path`, which messages call `name`."""
    if path.stat().st_size % _PAGE_BYTES:
        raise InputError(f"{name}: the Access file is truncated; get a whole copy.")
    listing = _run(name, ["mdb-tables", "-1", str(path.absolute())], subprocess.PIPE)
    return [table for table in listing.decode(errors="replace").splitlines() if table]


def _run(name: str, command: list[str], output: int | IO[bytes]) -> bytes:
    """Run a program of mdbtools. Its output goes to a file or, under PIPE, is returned."""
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
        reason = brief_reason(done.stderr.decode(errors="replace")) or "mdbtools failed"
        raise InputError(
            f"{name}: the Access file is truncated or damaged ({reason}); "
            "get a whole copy, or export the table as CSV."
        )
    return done.stdout


@dataclass
class AccessTable:
    """The table `table` of the file `path`, exported into `spare` when it is first looked at."""

    name: str
    path: Path
    table: str
    spare: Path

    @cached_property
    def _export(self) -> Delimited:
        # Dates and times in ISO form, and binary fields left empty.
        formats = ["-D", "%Y-%m-%d", "-T", "%Y-%m-%d %H:%M:%S", "-b", "strip"]
        command = ["mdb-export", *formats, "--", str(self.path.absolute()), self.table]
        with self.spare.open("wb") as file:
            _run(self.name, command, file)
        return Delimited(self.name, file_stream(self.name, self.spare))

    def tops(self) -> list[Top]:
        # An export is always comma-separated, with its header on the first line.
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
        """The headers of the data and of the flags; None if either lacks the key."""
        data_header = find_header(self.data.tops(), _has_key)
        flags_header = find_header(self.flags.tops(), _has_key)
        return (data_header, flags_header) if data_header and flags_header else None

    def tops(self) -> list[Top]:
        if not self._headers:
            return self.data.tops()
        data_header, flags_header = self._headers
        positions = _added_positions(data_header, flags_header)
        cells = data_header.row.cells + [flags_header.row.cells[p] for p in positions]
        return [Top(",", [data_header.row._replace(cells=cells)])]

    def chunks(self, header: Header, remarks: Remarks) -> Iterator[Chunk]:
        if not self._headers:
            yield from self.data.chunks(header, remarks)
            return
        data_header, flags_header = self._headers
        fleets = self._fleets(flags_header, remarks)
        fleet_ids = arrays.strings(list(fleets))
        # Each added column has a blank after the fleets' cells, for a fleet that is not known.
        unknown_place = len(fleets)
        added = []
        for position in _added_positions(data_header, flags_header):
            added.append(arrays.strings([cells[position] for cells in fleets.values()] + [""]))

        for chunk in self.data.chunks(data_header, remarks):
            fleet = chunk.text(_key_position(data_header))
            places = arrays.values(pc.index_in(fleet, fleet_ids), np.int32, unknown_place)
            unknown = np.flatnonzero(places == unknown_place)
            if len(unknown):
                value = quoted(fleet[int(unknown[0])].as_py() or "")
                remarks.note(
                    "fleet-not-in-flags",
                    "A fleet is not in the table of flags, so it has no flag.",
                    quoted=f"{self.name}: FleetID {value} is not in Flags.",
                )
            columns = chunk.columns + [arrays.take(column, places) for column in added]
            yield replace(chunk, columns=columns)

    def _fleets(self, header: Header, remarks: Remarks) -> dict[str, list[str]]:
        """Read each FleetID's row of `Flags`."""
        fleets: dict[str, list[str]] = {}
        for chunk in self.flags.chunks(header, remarks):
            for row, fleet in enumerate(chunk.text(_key_position(header)).to_pylist()):
                if not fleet:
                    continue
                cells = chunk.cells(row)
                if fleets.get(fleet, cells) != cells:
                    raise InputError(
                        f"{self.flags.name}, line {chunk.lines[row]}: FleetID {quoted(fleet)} "
                        "occurs twice with different details; keep one of them."
                    )
                fleets[fleet] = cells
        return fleets


def _has_key(names: tuple[str, ...]) -> bool:
    return _KEY in map(column_key, names)


def _key_position(header: Header) -> int:
    return [column_key(cell) for cell in header.row.cells].index(_KEY)


def _added_positions(data: Header, flags: Header) -> list[int]:
    """Find the columns of `Flags` that the data does not have already."""
    known = set(map(column_key, data.names))
    return [p for p in flags.positions if column_key(flags.row.cells[p]) not in known]
