"""Loading whatever is new in a folder, unattended. The folder is only ever read."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import psycopg

from catchgrid_etl.errors import InputError
from catchgrid_etl.load import fingerprint
from catchgrid_etl.load.files import load_file
from catchgrid_etl.load.kind import TABLE_KINDS, Kind, find_kind
from catchgrid_etl.load.options import Options
from catchgrid_etl.load.receipt import Receipt
from catchgrid_etl.postgres import Connection, Lock, records
from catchgrid_etl.reader import SeveralTablesError, UnknownHeaderError, open_table
from catchgrid_etl.reader.source import tidy
from catchgrid_etl.wording import listed

# The endings under which programs keep a file until it is whole.
_UNFINISHED = (".part", ".partial", ".tmp", ".crdownload", ".filepart", ".download", ".swp", "~")
# What comes with data, and is none.
_NOT_DATA = (".toml", ".md", ".pdf", ".doc", ".docx", ".ldb", ".laccdb", ".log", ".ini", ".db")
# A file that has only just changed is watched this long, to see whether it is still growing.
_WATCH_S = 1.0
# An upload begins as an empty file. One that stays empty has failed.
_EMPTY_FOR_S = 3600

_LATEST_LOAD = """
    SELECT *, id IN (SELECT load_id FROM clean.current_load) AS in_force
    FROM raw.load WHERE sha256 = %s AND dataset = %s ORDER BY id DESC LIMIT 1
"""


class FileStamp(NamedTuple):
    """What changes while a file is being written."""

    changed_ns: int
    size_bytes: int

    @property
    def age_s(self) -> float:
        return (time.time_ns() - self.changed_ns) / 1e9


def load_inbox(
    connection: Connection, folder: Path, options: Options, quiet_s: float
) -> Iterator[Receipt]:
    """Load a folder's new files, oldest first, so that a revision follows what it revises.

    Each file gets a receipt. One that has changed within `quiet_s` seconds is left for next time.
    """
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder; check the path.")
    connection.execute("SELECT pg_advisory_lock(%s)", [Lock.INBOX.value])
    try:
        stamps = _stamps(folder)
        if any(stamp.age_s < _WATCH_S for stamp in stamps.values()):
            time.sleep(_WATCH_S)
        writing = _open_for_writing()
        for path in sorted(filter(Path.is_dir, _entries(folder))):
            yield Receipt(str(path), "skipped", f"{path.name}: skipped, as it is a folder.")
        for path in sorted(stamps, key=lambda path: (stamps[path].changed_ns, path)):
            recent = 0 <= stamps[path].age_s < quiet_s
            if path.name.lower().endswith(_NOT_DATA) or path.stem.lower() == "readme":
                yield Receipt(str(path), "skipped", f"{path.name}: skipped, as it is not data.")
            elif recent or path.name.lower().endswith(_UNFINISHED) or path.resolve() in writing:
                yield _waiting(path)
            else:
                yield _take(connection, path, stamps[path], options)
    finally:
        with suppress(psycopg.OperationalError):
            connection.execute("SELECT pg_advisory_unlock(%s)", [Lock.INBOX.value])


def _waiting(path: Path) -> Receipt:
    return Receipt(str(path), "waiting", f"{path.name}: still being written; left for next time.")


def _stamp(path: Path) -> FileStamp | None:
    """Take a file's stamp; None if the file has gone."""
    try:
        status = path.stat()
    except OSError:
        return None
    return FileStamp(status.st_mtime_ns, status.st_size)


def _entries(folder: Path) -> list[Path]:
    """List a folder, less hidden files and Office's lock files."""
    return [path for path in folder.iterdir() if not path.name.startswith((".", "~$"))]


def _stamps(folder: Path) -> dict[Path, FileStamp]:
    stamps = {path: _stamp(path) for path in _entries(folder) if path.is_file()}
    return {path: stamp for path, stamp in stamps.items() if stamp is not None}


def _open_for_writing() -> set[Path]:
    """Find the files that a process holds open to write, as far as Linux lets us see."""
    found = set()
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            for link in (process / "fd").iterdir():
                with suppress(OSError):
                    if link.lstat().st_mode & 0o200:
                        found.add(link.readlink())
    return found


def _take(connection: Connection, path: Path, stamp: FileStamp, options: Options) -> Receipt:
    """Load one file of the inbox, with the map that lies beside it, if it is new and whole."""
    try:
        just_begun = stamp.size_bytes == 0 and stamp.age_s < _EMPTY_FOR_S
        if just_begun or _stamp(path) != stamp:
            return _waiting(path)
        beside = (path.with_suffix(".toml"), path.with_name("map.toml"))
        options = replace(options, map=next(filter(Path.is_file, beside), options.map))
        receipt = _seen(connection, path, options)
        if receipt:
            return receipt
        kind = _kind_of(path, options)
        # The inbox's options serve files of every kind, so each takes only those that apply.
        unused: dict[str, Any] = dict.fromkeys(options.reading().keys() - set(kind.options))
        return load_file(connection, kind.name, path, replace(options, **unused))
    except InputError as error:
        reason = str(error)
    except Exception as error:
        # Whatever one file does, the others are to be loaded, as long as there is a database.
        if connection.broken:
            raise
        reason = f"{path.name}: not loaded ({type(error).__name__}: {tidy(str(error))[:200]})."
    return _waiting(path) if _stamp(path) != stamp else Receipt(str(path), "failed", reason)


def _seen(connection: Connection, path: Path, options: Options) -> Receipt | None:
    """Give the receipt of a file that was ever loaded, even if replaced or undone since."""
    dataset = options.dataset
    found = records(connection, _LATEST_LOAD, [fingerprint.content_digest(path), dataset])
    if not found:
        return None
    load = found[0]
    undone = ", which was undone" if load["undone_at"] else ""
    message = f"{path.name}: already loaded as load {load['id']}{undone}; nothing changed."
    receipt = Receipt(
        str(path), "unchanged", message, load["kind"], dataset, load["source"], load["id"]
    )
    map_applies = load["in_force"] and "map" in find_kind(load["kind"]).options
    if options.map is None or not map_applies:
        return receipt
    # Loading it again unasked could put an old file over its revisions.
    if fingerprint.reading_options(options)["map"] != load["options"].get("map"):
        receipt.warnings.append(
            f"{path.name} was not read with {options.map.name} as it is now. To apply that map, "
            f"load the file with `catchgrid load {load['kind']}` and --map."
        )
    return receipt


def _kind_of(path: Path, options: Options) -> Kind:
    """Tell a file's kind from its header."""
    kinds = [find_kind(name) for name in TABLE_KINDS]

    def fitting(header: tuple[str, ...]) -> list[Kind]:
        return [kind for kind in kinds if kind.recognises(header, options)]

    try:
        with open_table(
            path,
            lambda header: bool(fitting(header)),
            table=options.table,
            encoding=options.encoding,
        ) as table:
            return fitting(table.header)[0]
    except SeveralTablesError as error:
        # The kind may read them together, as with IOTC's tables of effort and of catch.
        first, *others = (fitting(header)[0] for header in error.headers)
        if any(other is not first for other in others):
            raise
        return first
    except UnknownHeaderError as error:
        raise InputError(
            f"{error.name}: the header ({listed(list(error.header), 12)}) is not that of "
            f"{', '.join(TABLE_KINDS)}. `catchgrid load KIND {path.name}` says what it lacks."
        ) from None
