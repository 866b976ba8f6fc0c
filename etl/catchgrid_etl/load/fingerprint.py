"""Telling whether a file has been seen before, whatever it is called now."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path

from catchgrid_etl.errors import InputError
from catchgrid_etl.load.options import Options

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def parts(path: Path) -> list[Path]:
    """List the files that make up an input: itself, a shapefile's set or a folder's."""
    if path.is_dir():
        inside = (each for each in path.rglob("*") if each.is_file())
        return _in_order(each for each in inside if not each.name.startswith("."))
    if not path.exists():
        raise InputError(f"{path}: there is no such file; check the path.")
    if not path.is_file():
        raise InputError(f"{path}: is a pipe or a device; save the data to a file first.")
    if path.suffix.lower() == ".shp":
        beside = (each for each in path.parent.iterdir() if each.stem == path.stem)
        return _in_order(each for each in beside if each.suffix.lower() in _SHAPEFILE_PARTS)
    return [path]


def _in_order(paths: Iterable[Path]) -> list[Path]:
    """Sort alike on every system: Windows' paths compare without their case."""
    return sorted(paths, key=lambda path: path.parts)


def stamp(path: Path) -> list[tuple[int, int]]:
    """Give the sizes and times of an input's files, which change while they are written."""
    return [(each.st_size, each.st_mtime_ns) for each in map(Path.stat, parts(path))]


def content_digest(path: Path) -> str:
    """Digest an input with SHA-256; for a single file, as `sha256sum` does."""
    try:
        digests = {each.name: _file_digest(each) for each in parts(path)}
    except OSError as error:
        raise InputError(
            f"{error.filename or path}: cannot be read ({error.strerror}); check its permissions."
        ) from None
    if path.is_file() and len(digests) == 1:
        return digests[path.name]
    return hashlib.sha256(json.dumps(digests).encode()).hexdigest()


def reading_options(options: Options) -> dict[str, object]:
    """Collect the options under which the same bytes may give other rows.

    A map or a catch table counts by its content, not its name.
    """
    given = options.reading()
    return {
        name: content_digest(value) if isinstance(value, Path) else value
        for name, value in given.items()
    }


def _file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
