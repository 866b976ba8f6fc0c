"""Conversions between Python, numpy and Arrow.

pyarrow's own (`pa.array`, `pa.scalar`, `to_numpy`, or a numpy array as an argument) import pandas
on first use. A Task II load has no other need of pandas, and with those calls ICCAT's whole file
took 10% to 20% more CPU time. So these work on Arrow's buffers, whose layout is published:

    validity   a bit for each cell, 1 where it is not null, with the lowest bit of a byte first
    values     fixed-width numbers; or bits, for booleans; or, for strings, the 32-bit offset at
               which each cell starts, and one more for the end
    text       for strings, their UTF-8 run together

A slice shares its parent's buffers, and starts `offset` cells into them.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from catchgrid_etl.arrays import Index, Mask

Strings: TypeAlias = Any  # a pyarrow string array; pyarrow ships no types

_VALIDITY = 0
_VALUES = 1


def _packed(mask: Mask) -> Any:
    """Pack a mask into a buffer of bits."""
    return pa.py_buffer(np.packbits(mask, bitorder="little"))


def _unpacked(array: Any, buffer: int) -> Mask:
    """Unpack one of an array's buffers of bits."""
    bits = np.unpackbits(np.frombuffer(array.buffers()[buffer], np.uint8), bitorder="little")
    return bits[array.offset : array.offset + len(array)].view(np.bool_)


def strings(texts: Sequence[str]) -> Strings:
    """Make an Arrow array of the texts, null where empty."""
    encoded = [text.encode(errors="replace") for text in texts]
    sizes = np.fromiter(map(len, encoded), np.int32, len(encoded))
    offsets = np.zeros(len(encoded) + 1, np.int32)
    np.cumsum(sizes, out=offsets[1:])
    buffers = [_packed(sizes > 0), pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.string(), len(encoded), buffers)


def present(array: Any) -> Mask:
    """Mark the cells that are not null."""
    if array.null_count in (0, len(array)):  # it may then have no validity buffer
        return np.full(len(array), array.null_count == 0)
    return _unpacked(array, _VALIDITY)


def true(flags: Any) -> Mask:
    """Mark the true cells of an Arrow boolean array; null counts as false."""
    if flags.null_count == len(flags):
        return np.zeros(len(flags), np.bool_)
    return _unpacked(flags, _VALUES) & present(flags)


def values(array: Any, dtype: type[np.generic], null: float) -> NDArray[Any]:
    """Copy an Arrow array of `dtype` into a writable numpy one, with `null` in its gaps."""
    if array.null_count == len(array):
        return np.full(len(array), null, dtype)
    end = array.offset + len(array)
    data = np.frombuffer(array.buffers()[_VALUES], dtype, end)[array.offset :]
    return np.where(present(array), data, null) if array.null_count else data.copy()


def content(texts: Strings) -> bytes:
    """Run all the text of an array together, to ask quickly whether a character occurs in it."""
    if texts.null_count == len(texts):
        return b""
    _, offsets, data = texts.buffers()
    ends = np.frombuffer(offsets, np.int32, texts.offset + len(texts) + 1)
    return bytes(memoryview(data)[ends[texts.offset] : ends[-1]])


def take(array: Any, rows: Index) -> Any:
    """Pick rows of an Arrow array by position."""
    buffer = pa.py_buffer(np.ascontiguousarray(rows, np.int64))
    return array.take(pa.Array.from_buffers(pa.int64(), len(rows), [None, buffer]))


def only(texts: Strings, keep: Mask) -> Strings:
    """Give the same array, but null wherever `keep` is false."""
    flags = pa.Array.from_buffers(pa.bool_(), len(keep), [None, _packed(keep)])
    return pc.if_else(flags, texts, pa.nulls(len(keep), pa.string()))


def matches(texts: Strings, pattern: str) -> Mask:
    """Mark the cells in which a regular expression is found; never a null one."""
    return true(pc.match_substring_regex(texts, pattern))


def distinct(texts: Strings) -> tuple[Strings, Index]:
    """Give the different texts, and each row's place among them (one past the end where null)."""
    encoded = pc.dictionary_encode(texts)
    places = values(encoded.indices, np.int32, len(encoded.dictionary))
    return encoded.dictionary, places.astype(np.int64)
