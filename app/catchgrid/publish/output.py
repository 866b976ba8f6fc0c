"""Write a file whole or not at all, under a name that any system allows."""

import os
import re
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from catchgrid_etl.errors import InputError

# Windows takes these for devices, whatever follows a dot.
_DEVICE_NAME = re.compile(r"^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)", re.IGNORECASE)
# Less than this is left only on a disk that has filled.
_FULL_DISK_BYTES = 2**16


def file_stem(name: str) -> str:
    """Make of an analysis's name the start of a file's name."""
    plain = re.sub(r"[^\w.-]+", "-", name).lstrip(".")
    return _DEVICE_NAME.sub(r"\1_", plain)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a place to write, which becomes `path` if the block finishes."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file.")
        # Renaming over a link or a device such as /dev/stdout would replace the thing itself.
        if path.exists() and not path.is_file():
            with tempfile.TemporaryDirectory(prefix="catchgrid-") as folder:
                draft = Path(folder, path.name)
                yield draft
                with draft.open("rb") as source, path.open("wb") as sink:
                    shutil.copyfileobj(source, sink)
        else:
            with _folder_beside(path) as beside:
                draft = beside / path.name
                yield draft
                _put_in_place(draft, path)
    except OSError as error:
        # Arrow's own wording runs to several clauses.
        reason = os.strerror(error.errno) if error.errno else error
        raise InputError(f"Cannot write {path}: {reason}.") from None


@contextmanager
def _folder_beside(path: Path) -> Iterator[Path]:
    """Make a passing folder on the same disk as `path`."""
    # On Windows a file made in one of tempfile's folders would stay closed to other people.
    folder = path.resolve().with_name(f".catchgrid-{secrets.token_hex(4)}")
    folder.mkdir(parents=True)
    try:
        yield folder
    except Exception:
        # Each library that writes has an error of its own for this.
        if shutil.disk_usage(folder).free < _FULL_DISK_BYTES:
            raise InputError(f"Cannot write {path}: its disk is full; free some space.") from None
        raise
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _put_in_place(draft: Path, path: Path) -> None:
    try:
        draft.replace(path.resolve())
    except PermissionError:
        raise InputError(
            f"Cannot replace {path}: it is protected, or open in a program such as Excel or QGIS. "
            "Close it, or give another name."
        ) from None
