"""Conversions between Python, numpy and Arrow.

pyarrow's own (`pa.array`, `pa.scalar`, `to_numpy`) import pandas on first use, which takes longer
than reading most files, so these work on the buffers.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from catchgrid_etl.arrays import Index, Mask

Strings: TypeAlias = Any  # a pyarrow string array; pyarrow ships no types


def _packed(mask: Mask) -> Any:
    return pa.py_buffer(np.packbits(mask, bitorder="little"))


def _unpacked(array: Any, buffer: int) -> Mask:
    bits = np.unpackbits(np.frombuffer(array.buffers()[buffer], np.uint8), bitorder="little")
    return bits[array.offset : array.offset + len(array)].view(np.bool_)


def strings(texts: Sequence[str]) -> Strings:
    """An Arrow array of the texts, null where empty."""
    encoded = [text.encode(errors="replace") for text in texts]
    sizes = np.fromiter(map(len, encoded), np.int32, len(encoded))
    offsets = np.zeros(len(encoded) + 1, np.int32)
    np.cumsum(sizes, out=offsets[1:])
    buffers = [_packed(sizes > 0), pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.string(), len(encoded), buffers)


def present(array: Any) -> Mask:
    """Where the array is not null."""
    if array.null_count in (0, len(array)):
        return np.full(len(array), array.null_count == 0)
    return _unpacked(array, 0)


def true(flags: Any) -> Mask:
    """Where an Arrow boolean array is true; null counts as false."""
    if flags.null_count == len(flags):
        return np.zeros(len(flags), np.bool_)
    return _unpacked(flags, 1) & present(flags)


def values(array: Any, dtype: type[np.generic], null: float) -> NDArray[Any]:
    """A writable copy of a fixed-width Arrow array, with `null` in its gaps."""
    if array.null_count == len(array):
        return np.full(len(array), null, dtype)
    data = np.frombuffer(array.buffers()[1], dtype, array.offset + len(array))[array.offset :]
    return np.where(present(array), data, null) if array.null_count else data.copy()


def content(texts: Strings) -> bytes:
    """All the text of an array run together, to ask quickly whether a character occurs in it."""
    if texts.null_count == len(texts):
        return b""
    _, offsets, data = texts.buffers()
    ends = np.frombuffer(offsets, np.int32, texts.offset + len(texts) + 1)
    return bytes(memoryview(data)[ends[texts.offset] : ends[-1]])


def take(array: Any, rows: Index) -> Any:
    buffer = pa.py_buffer(np.ascontiguousarray(rows, np.int64))
    return array.take(pa.Array.from_buffers(pa.int64(), len(rows), [None, buffer]))


def only(texts: Strings, keep: Mask) -> Strings:
    """The same array, null wherever `keep` is false."""
    flags = pa.Array.from_buffers(pa.bool_(), len(keep), [None, _packed(keep)])
    return pc.if_else(flags, texts, pa.nulls(len(keep), pa.string()))


def matches(texts: Strings, pattern: str) -> Mask:
    return true(pc.match_substring_regex(texts, pattern))


def distinct(texts: Strings) -> tuple[Strings, Index]:
    """The different texts, and each row's place among them (one past the end where null)."""
    encoded = pc.dictionary_encode(texts)
    places = values(encoded.indices, np.int32, len(encoded.dictionary))
    return encoded.dictionary, places.astype(np.int64)
