"""What a file holds, told from its content: the text, sheets and tables that may be the data."""

import re
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import count
from pathlib import Path, PurePosixPath

from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import access, limits, workbook
from catchgrid_etl.reader.decoding import wide_encoding
from catchgrid_etl.reader.delimited import Delimited
from catchgrid_etl.reader.source import Source, tidy
from catchgrid_etl.reader.streams import Stream, check_unpacked, file_stream, reading

_OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_OTHER_FORMATS = {
    "a PDF document": rb"%PDF-",
    "a Parquet file": rb"PAR1",
    "an archive other than zip or gzip": rb"7z\xbc\xaf|Rar!|\xfd7zXZ|BZh\d1AY|(?s:.{257})ustar",
    "JSON": rb'\s*(\[\s*)?\{\s*"',
    "a web page or XML": rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)",
}
_CONTROL_BYTES = bytes([*range(9), *range(14, 26), *range(27, 32)])


@dataclass(frozen=True)
class Member:
    """`place` leads from the file to the member: zip member, then sheet or table."""

    place: tuple[str, ...]
    # None for what cannot be a table, such as a PDF in a zip.
    source: Source | None
    # True for tables that are read only when asked for by name.
    on_request: bool = False

    @property
    def label(self) -> str:
        return ": ".join(self.place)

    def answers_to(self, wanted: str) -> bool:
        paths = [PurePosixPath(part) for part in self.place]
        names = [self.label, *self.place, *(p.name for p in paths), *(p.stem for p in paths)]
        return tidy(wanted).casefold() in (tidy(name).casefold() for name in names)


class Unpacker:
    """Lists a file's members. Open archives and temporary files last as long as `stack`."""

    def __init__(self, stack: ExitStack, encoding: str | None) -> None:
        self._stack = stack
        self._encoding = encoding
        self._numbers = count()
        self._seen = count(1)

    @cached_property
    def _folder(self) -> Path:
        return Path(self._stack.enter_context(tempfile.TemporaryDirectory(prefix="catchgrid-")))

    def _spare(self) -> Path:
        return self._folder / str(next(self._numbers))

    def members(self, path: Path) -> list[Member]:
        stream = file_stream(tidy(path.name or str(path)), path)
        if not path.is_file():
            raise InputError(f"{stream.name}: is a folder or a pipe; name a file.")
        return list(self._members(stream, (), 0))

    def _members(self, stream: Stream, place: tuple[str, ...], depth: int) -> Iterator[Member]:
        if depth > limits.NESTING or next(self._seen) > limits.MEMBERS:
            raise InputError(
                f"{stream.name}: is past the limit of {limits.MEMBERS:,} files in archives "
                f"{limits.NESTING} deep; unpack the data first."
            )
        head = stream.head()
        if head.startswith(b"\x1f\x8b"):
            yield from self._members(stream.gunzipped(), place, depth + 1)
        elif head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            yield from self._zip(stream, place, depth)
        elif head.startswith(_OLE) and not (place and _is_office_document(place[-1])):
            yield from self._sheets(stream.name, stream.on_disk(self._spare()), place, False)
        elif head[4:19] in (b"Standard Jet DB", b"Standard ACE DB"):
            yield from self._tables(stream.name, stream.on_disk(self._spare()), place)
        elif not (kind := _other_format(head)):
            yield Member(place, Delimited(stream.name, stream, self._encoding))
        elif place:
            yield Member(place, None)
        else:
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
        if place and _is_office_document(place[-1]):
            yield Member(place, None)
        elif _WORKBOOK_PARTS.intersection(archive.namelist()):
            check_unpacked(stream.name, size, stream.packed_size, limits.WORKBOOK_BYTES)
            xlsx = "xl/workbook.xml" in archive.namelist()
            yield from self._sheets(stream.name, path, place, xlsx)
        else:
            check_unpacked(stream.name, size, stream.packed_size, limits.UNPACKED_BYTES)
            for entry in entries:
                label = tidy(entry.filename)
                name = f"{stream.name}: {label}"
                if entry.flag_bits & 1:
                    raise InputError(f"{name}: is locked with a password; unpack it first.")
                packed = min(entry.compress_size, stream.packed_size)
                inner = Stream(name, partial(archive.open, entry), packed)
                yield from self._members(inner, (*place, label), depth + 1)

    def _sheets(
        self, name: str, path: Path, place: tuple[str, ...], xlsx: bool
    ) -> Iterator[Member]:
        for sheet in workbook.sheet_names(name, path):
            source = workbook.Sheet(f"{name}: {tidy(sheet)}", path, sheet, self._spare(), xlsx)
            yield Member((*place, tidy(sheet)), source)

    def _tables(self, name: str, path: Path, place: tuple[str, ...]) -> Iterator[Member]:
        tables = {
            table.casefold(): access.AccessTable(f"{name}: {table}", path, table, self._spare())
            for table in access.table_names(name, path)
        }
        for key, table in tables.items():
            source: Source = table
            if key.startswith("t2ce") and "flags" in tables:
                source = access.WithFlags(table.name, table, tables["flags"])
            yield Member((*place, table.table), source, "t2ce" in tables and key != "t2ce")


def _is_clutter(member: str) -> bool:
    """Folders, and what macOS, Windows and Excel leave beside real files."""
    name = member.rpartition("/")[2]
    return name in ("", ".DS_Store", "Thumbs.db") or name.startswith(("._", "~$"))


def _is_office_document(member: str) -> bool:
    """These share their containers with workbooks, and come in zips as covering notes."""
    return member.lower().endswith((".doc", ".docx", ".odt", ".ppt", ".pptx", ".odp", ".msg"))


def _other_format(head: bytes) -> str | None:
    for kind, signature in _OTHER_FORMATS.items():
        if re.match(signature, head):
            return kind
    # A download that was cut short may be padded with zeros.
    head = head.rstrip(b"\0") or head
    controls = len(head) - len(head.translate(None, _CONTROL_BYTES))
    return "binary data" if controls > 8 + len(head) / 20 and not wide_encoding(head) else None
