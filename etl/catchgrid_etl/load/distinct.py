"""Working on the few different values of long columns, and not on every row."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from catchgrid_etl.arrays import Index
from catchgrid_etl.reader import arrays


def group_numbers(*columns: NDArray[Any]) -> Index:
    """Number rows from 0 in the order first met. Rows that agree in all columns share a number."""
    combined: Index = np.zeros(len(columns[0]), np.int64)
    room = 1
    for column in columns:
        codes = _small_codes(column)
        size = int(codes.max(initial=0)) + 1
        if room * size >= 2**62:
            combined, room = _hashed(combined), len(combined)
        combined, room = combined * size + codes, room * size
    return _hashed(combined)


def first_rows(groups: Index) -> Index:
    """Where each group of `group_numbers` first occurs."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(groups), prepend=-1))


def distinct_rows(columns: Sequence[Any], rows: int) -> tuple[list[tuple[Any, ...]], Index]:
    """The different combinations of values, and each row's place among them.

    A column is an Arrow array, a numpy array or one value for all rows. NaN comes out as None.
    """
    coded = [_coded(column) for column in columns]
    varying = [codes for _, codes in coded if codes is not None]
    places = group_numbers(*varying) if varying else np.zeros(rows, np.int64)
    first = first_rows(places)
    picked = [_picked(values, codes, first) for values, codes in coded]
    return list(zip(*picked, strict=True)) if picked else [()] * len(first), places


def _hashed(values: NDArray[Any]) -> Index:
    """Eight-byte values as codes from 0. Arrow's hash table is quicker than numpy's sort."""
    buffers = [None, pa.py_buffer(np.ascontiguousarray(values))]
    encoded = pc.dictionary_encode(pa.Array.from_buffers(pa.int64(), len(values), buffers))
    return arrays.values(encoded.indices, np.int32, 0).astype(np.int64)


def _small_codes(column: NDArray[Any]) -> Index:
    if column.dtype.kind == "f":
        # NaN and zero each have more than one pattern of bits.
        return _hashed(np.where(np.isnan(column), np.nan, column.astype(np.float64) + 0.0))
    codes = column.astype(np.int64)
    return codes if 0 <= codes.min(initial=0) <= codes.max(initial=0) < 2**30 else _hashed(codes)


def _coded(column: Any) -> tuple[list[Any] | None, NDArray[Any] | None]:
    """A list of values and codes into it; or no list, where the codes are the values."""
    if isinstance(column, np.ndarray):
        if column.dtype.kind in "biufM":
            return None, column
        seen: dict[Any, int] = {}
        codes = [seen.setdefault(value, len(seen)) for value in column.tolist()]
        return list(seen), np.array(codes, np.int64)
    if hasattr(column, "null_count"):
        texts, places = arrays.distinct(column)
        return [*texts.to_pylist(), None], places
    return [column], None


def _picked(values: list[Any] | None, codes: NDArray[Any] | None, rows: Index) -> list[Any]:
    found = [0] * len(rows) if codes is None else codes[rows].tolist()
    if values is None:
        return [None if value != value else value for value in found]
    return [values[code] for code in found]
