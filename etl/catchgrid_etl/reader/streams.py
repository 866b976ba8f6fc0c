"""Bytes from a file, packed or in a zip, with damage and bombs turned into plain errors."""

import bz2
import errno
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, cast

from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import limits
from catchgrid_etl.reader.source import brief_reason

Decompressor = Callable[[IO[bytes]], Any]

# How each packing begins. R saves its files in any of the three.
_PACKINGS: dict[bytes, Decompressor] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
# Enough of a file's start to tell its format and encoding.
_HEAD_BYTES = 4096
# zipfile reports a damaged directory or an unknown method through all of these.
_DAMAGE = (
    EOFError,
    OSError,
    ValueError,
    OverflowError,
    NotImplementedError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
)


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Turn a failure to read or unpack the file called `name` into an `InputError`."""
    try:
        yield
    except _DAMAGE as error:
        # A damaged zip can ask for a seek to before its start, which is an "invalid argument".
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise InputError(f"{name}: cannot be read: {error.strerror}.") from error
        raise InputError(
            f"{name}: the file is truncated or damaged ({brief_reason(str(error))}); "
            "get a whole copy."
        ) from error


def check_unpacked(name: str, size: int, packed: int, most: int) -> None:
    """Refuse `size` unpacked bytes if they are over `most`, or too many for `packed` bytes."""
    if size > most:
        raise InputError(
            f"{name}: holds more than the limit of {most // limits.MB:,} MB; split it."
        )
    if size > max(limits.PACKING_RATIO_FROM_BYTES, packed * limits.PACKING_RATIO):
        raise InputError(
            f"{name}: unpacks to over {limits.PACKING_RATIO} times its size, which is the limit; "
            "if it is real data, unpack it first."
        )


@dataclass(frozen=True)
class Stream:
    """Bytes that can be read from the start again.

    Attributes:
        name: What messages call them.
        open: Opens them afresh.
        packed_size: The bytes that they take up on disk.
        path: Set where they are a whole file.
    """

    name: str
    open: Callable[[], IO[bytes]]
    packed_size: int
    path: Path | None = None

    def blocks(self, size: int) -> Iterator[bytes]:
        """Read `size` bytes at a time, within the limits on unpacking."""
        total = 0
        with reading(self.name), self.open() as file:
            while block := file.read(size):
                total += len(block)
                # Against the part read so far, or a large bomb would take minutes to show.
                packed = file.packed.tell() if isinstance(file, _Unpacking) else self.packed_size
                check_unpacked(
                    self.name, total, min(packed, self.packed_size), limits.UNPACKED_BYTES
                )
                yield block

    def head(self) -> bytes:
        return next(self.blocks(_HEAD_BYTES), b"")

    def unpacked(self, decompressor: Decompressor) -> "Stream":
        def open_unpacked() -> IO[bytes]:
            return cast(IO[bytes], _Unpacking(self.open(), decompressor))

        return Stream(self.name, open_unpacked, self.packed_size)

    def on_disk(self, spare: Path) -> Path:
        """Give a real file of these bytes, for readers that seek; written to `spare` if need be."""
        if self.path:
            return self.path
        with spare.open("wb") as file:
            file.writelines(self.blocks(limits.MB))
        return spare


class _Unpacking(io.RawIOBase):
    """Reads a packed file through its decompressor, and closes both."""

    def __init__(self, packed: IO[bytes], decompressor: Decompressor) -> None:
        self.packed = packed
        self._unpacked = decompressor(packed)

    def read(self, size: int = -1) -> bytes:
        return cast(bytes, self._unpacked.read(size))

    def tell(self) -> int:
        return cast(int, self._unpacked.tell())

    def close(self) -> None:
        super().close()
        self._unpacked.close()
        self.packed.close()


def decompressor_for(head: bytes) -> Decompressor | None:
    """Choose what unpacks a file that starts with these bytes, if it is gzip, bzip2 or xz."""
    return next((each for start, each in _PACKINGS.items() if re.match(start, head)), None)


def file_stream(name: str, path: Path) -> Stream:
    """Make a stream of a whole file, which messages call `name`."""
    with reading(name):
        return Stream(name, lambda: path.open("rb"), path.stat().st_size, path)
