"""What a file holds, told from its content: the text, sheets and tables that may be the data."""

import re
import tempfile
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import count
from pathlib import Path, PurePosixPath
from posixpath import splitext

from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import access, limits, workbook
from catchgrid_etl.reader.decoding import wide_encoding
from catchgrid_etl.reader.delimited import Delimited
from catchgrid_etl.reader.source import Source, tidy
from catchgrid_etl.reader.streams import (
    Stream,
    check_unpacked,
    decompressor_for,
    file_stream,
    reading,
)
from catchgrid_etl.reader.typed.formats import SHAPEFILE_PARTS, typed_format, typed_tables

# How each format's files begin.
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"  # xls, and older Office documents
_ACCESS = (b"Standard Jet DB", b"Standard ACE DB")  # after the first four bytes
_ZIP_ENCRYPTED = 0x1  # among a zip member's flags
# A zip that has one of these is an xlsx, xlsb or ods workbook.
_XLSX_PART = "xl/workbook.xml"
_WORKBOOK_PARTS = {_XLSX_PART, "xl/workbook.bin", "content.xml"}
_RASTER = rb"CDF[\1\2\5]|\x89HDF|II[*+]\0|MM\0[*+]"  # NetCDF and GeoTIFF
_OTHER_FORMATS = {
    "a raster": _RASTER,
    "a PDF document": rb"%PDF-",
    "an archive other than zip or gzip": rb"7z\xbc\xaf|Rar!|(?s:.{257})ustar",
    "JSON": rb'\s*(\[\s*)?\{\s*"',
    "a web page or XML": rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)",
}
# Those that text does not have: all but tabs, line and page ends, and DOS's Ctrl-Z.
_CONTROL_BYTES = bytes([*range(9), *range(14, 26), *range(27, 32)])
# A file is binary if its start has more of them than this many, and one byte in this many more.
# Judgements.
_STRAY_CONTROLS = 8
_BYTES_PER_STRAY_CONTROL = 20


@dataclass(frozen=True)
class Member:
    """One thing in a file that may be the data.

    Attributes:
        place: The way to it: a zip member, then a sheet or table. Empty for a plain text file.
        source: Its rows; None for what cannot be a table, such as a PDF in a zip.
        on_request: Whether it is read only when asked for by name.
    """

    place: tuple[str, ...]
    source: Source | None
    on_request: bool = False

    @property
    def label(self) -> str:
        return ": ".join(self.place)

    def answers_to(self, wanted: str) -> bool:
        """Say whether --table names this member or a step to it, with or without its suffix."""
        names = [self.label]
        for step in self.place:
            path = PurePosixPath(step)
            names += [step, path.name, path.stem]
        return tidy(wanted).casefold() in (tidy(name).casefold() for name in names)


class Unpacker:
    """Lists a file's members. Open archives and temporary files last as long as `stack`."""

    def __init__(self, stack: ExitStack, encoding: str | None) -> None:
        self._stack = stack
        self._encoding = encoding
        self._spare_numbers = count()
        self._files_seen = 0

    @cached_property
    def _folder(self) -> Path:
        # Windows cannot delete a file that a virus scanner has open, and that must not fail a load.
        folder = tempfile.TemporaryDirectory(prefix="catchgrid-", ignore_cleanup_errors=True)
        return Path(self._stack.enter_context(folder))

    def _spare(self) -> Path:
        """Name a new temporary file."""
        return self._folder / str(next(self._spare_numbers))

    def members(self, path: Path) -> list[Member]:
        """List all that the file holds, however deep. Raises `InputError` if it is no table."""
        stream = file_stream(tidy(path.name or str(path)), path)
        if not path.is_file():
            raise InputError(f"{stream.name}: is a folder or a pipe; name a file.")
        return list(self._members(stream, place=(), depth=0, beside=_files_beside(path)))

    def _members(
        self, stream: Stream, place: tuple[str, ...], depth: int, beside: Mapping[str, Stream]
    ) -> Iterator[Member]:
        """List the members of the bytes at `place`, which lie `depth` archives deep.

        `beside` holds the files that may be parts of the same layer, by their suffixes.
        """
        self._files_seen += 1
        if depth > limits.NESTING or self._files_seen > limits.MEMBERS:
            raise InputError(
                f"{stream.name}: is past the limit of {limits.MEMBERS:,} files in archives "
                f"{limits.NESTING} deep; unpack the data first."
            )
        head = stream.head()
        if decompressor := decompressor_for(head):
            yield from self._members(stream.unpacked(decompressor), place, depth + 1, {})
        elif kind := typed_format(head):
            for inner, source in typed_tables(kind, stream, beside, self._spare, self._encoding):
                yield Member((*place, *inner), source)
        elif head.startswith(_ZIP):
            yield from self._zip(stream, place, depth)
        elif head.startswith(_OLE) and not _is_office_document(place):
            yield from self._sheets(stream.name, stream.on_disk(self._spare()), place, xlsx=False)
        elif head[4:].startswith(_ACCESS):
            yield from self._tables(stream.name, stream.on_disk(self._spare()), place)
        else:
            yield self._single(stream, place, head)

    def _single(self, stream: Stream, place: tuple[str, ...], head: bytes) -> Member:
        """Take what is no container as text, unless it is plainly something else."""
        kind = _other_format(head)
        if kind is None:
            return Member(place, Delimited(stream.name, stream, self._encoding))
        if place:  # the data may lie beside it
            return Member(place, None)
        if re.match(_RASTER, head):
            raise InputError(
                f"{stream.name}: is a raster, not a table; `load covariates` reads one that is "
                "not packed."
            )
        raise InputError(
            f"{stream.name}: is {kind}, not a table that can be read; "
            "save the data as CSV or as an Excel workbook."
        )

    def _zip(self, stream: Stream, place: tuple[str, ...], depth: int) -> Iterator[Member]:
        path = stream.on_disk(self._spare())
        with reading(stream.name):
            archive = self._stack.enter_context(zipfile.ZipFile(path))
        entries = [entry for entry in archive.infolist() if not _is_clutter(entry.filename)]
        size = sum(entry.file_size for entry in entries)
        if _is_office_document(place):
            yield Member(place, None)
        elif _WORKBOOK_PARTS.intersection(archive.namelist()):
            check_unpacked(stream.name, size, stream.packed_size, limits.WORKBOOK_BYTES)
            xlsx = _XLSX_PART in archive.namelist()
            yield from self._sheets(stream.name, path, place, xlsx)
        else:
            check_unpacked(stream.name, size, stream.packed_size, limits.UNPACKED_BYTES)
            files = []
            for entry in entries:
                label = tidy(entry.filename)
                name = f"{stream.name}: {label}"
                if entry.flag_bits & _ZIP_ENCRYPTED:
                    raise InputError(f"{name}: is locked with a password; unpack it first.")
                packed = min(entry.compress_size, stream.packed_size)
                files.append((label, Stream(name, partial(archive.open, entry), packed)))
            yield from self._zipped_files(files, place, depth + 1)

    def _zipped_files(
        self, files: list[tuple[str, Stream]], place: tuple[str, ...], depth: int
    ) -> Iterator[Member]:
        """List the members of a zip's files, taking those of a shapefile as one."""
        by_stem: dict[str, dict[str, Stream]] = defaultdict(dict)
        for label, inner in files:
            stem, suffix = splitext(label.lower())
            by_stem[stem][suffix] = inner
        for label, inner in files:
            stem, suffix = splitext(label.lower())
            if suffix not in SHAPEFILE_PARTS or ".shp" not in by_stem[stem]:
                yield from self._members(inner, (*place, label), depth, by_stem[stem])

    def _sheets(
        self, name: str, path: Path, place: tuple[str, ...], xlsx: bool
    ) -> Iterator[Member]:
        for sheet in workbook.sheet_names(name, path):
            source = workbook.WorkbookSheet(
                f"{name}: {tidy(sheet)}", path, sheet, self._spare(), xlsx
            )
            yield Member((*place, tidy(sheet)), source)

    def _tables(self, name: str, path: Path, place: tuple[str, ...]) -> Iterator[Member]:
        """List an Access file's tables. Where there is ICCAT's `t2ce`, that is the one to read."""
        tables = {
            table.casefold(): access.AccessTable(f"{name}: {table}", path, table, self._spare())
            for table in access.table_names(name, path)
        }
        for key, table in tables.items():
            source: Source = table
            if key.startswith("t2ce") and "flags" in tables:
                source = access.WithFlags(table.name, table, tables["flags"])
            on_request = "t2ce" in tables and key != "t2ce"
            yield Member((*place, table.table), source, on_request)


def _files_beside(path: Path) -> dict[str, Stream]:
    """Find the files that a layer may keep beside this one, by their suffixes in lower case."""
    found = {}
    for suffix in (".shp", *SHAPEFILE_PARTS, ".gpkg-wal"):
        for other in (path.with_suffix(suffix), path.with_suffix(suffix.upper())):
            if other.is_file():
                found[suffix] = file_stream(tidy(other.name), other)
    return found


def _is_clutter(member: str) -> bool:
    """Spot folders, and what macOS, Windows and Excel leave beside real files."""
    name = member.rpartition("/")[2]
    return name in ("", ".DS_Store", "Thumbs.db") or name.startswith(("._", "~$"))


def _is_office_document(place: tuple[str, ...]) -> bool:
    """Spot a covering note in a zip. It goes by the name, as it has a workbook's container."""
    suffixes = (".doc", ".docx", ".odt", ".ppt", ".pptx", ".odp", ".msg")
    return bool(place) and place[-1].lower().endswith(suffixes)


def _other_format(head: bytes) -> str | None:
    """Say in words what a file is, from its first bytes; None if it may be delimited text."""
    for kind, signature in _OTHER_FORMATS.items():
        if re.match(signature, head):
            return kind
    # A download that was cut short may be padded with zeros.
    head = head.rstrip(b"\0") or head
    controls = len(head) - len(head.translate(None, _CONTROL_BYTES))
    allowed = _STRAY_CONTROLS + len(head) / _BYTES_PER_STRAY_CONTROL
    if controls > allowed and not wide_encoding(head):
        return "binary data"
    return None
