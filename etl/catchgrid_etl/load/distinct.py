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
    # The columns' codes are the digits of one number, which is renumbered before it overflows.
    combined: Index = np.zeros(len(columns[0]), np.int64)
    possible = 1
    for column in columns:
        codes = _small_codes(column)
        size = int(codes.max(initial=0)) + 1
        if possible * size >= 2**62:
            combined = _hashed(combined)
            possible = len(combined)
        combined = combined * size + codes
        possible *= size
    return _hashed(combined)


def first_rows(groups: Index) -> Index:
    """Find the row where each group of `group_numbers` first occurs."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(groups), prepend=-1))


def distinct_rows(columns: Sequence[Any], rows: int) -> tuple[list[tuple[Any, ...]], Index]:
    """Find the different combinations of values, and each row's place among them.

    A column is an Arrow array, a numpy array or one value for all rows. NaN comes out as None.
    """
    coded = [_coded(column) for column in columns]
    varying = [codes for _, codes in coded if codes is not None]
    places = group_numbers(*varying) if varying else np.zeros(rows, np.int64)
    first = first_rows(places)
    picked = [_picked(values, codes, first) for values, codes in coded]
    if not picked:
        return [()] * len(first), places
    return list(zip(*picked, strict=True)), places


def _hashed(values: NDArray[Any]) -> Index:
    """Code eight-byte values from 0. Arrow's hash table is quicker than numpy's sort."""
    buffers = [None, pa.py_buffer(np.ascontiguousarray(values))]
    encoded = pc.dictionary_encode(pa.Array.from_buffers(pa.int64(), len(values), buffers))
    return arrays.values(encoded.indices, np.int32, 0).astype(np.int64)


def _small_codes(column: NDArray[Any]) -> Index:
    """Code a column as small whole numbers that are equal where its values are."""
    if column.dtype.kind == "f":
        # NaN and zero each have more than one pattern of bits.
        return _hashed(np.where(np.isnan(column), np.nan, column.astype(np.float64) + 0.0))
    codes = column.astype(np.int64)
    already_small = codes.min(initial=0) >= 0 and codes.max(initial=0) < 2**30
    return codes if already_small else _hashed(codes)


def _coded(column: Any) -> tuple[list[Any] | None, NDArray[Any] | None]:
    """Split a column into its different values and each row's code among them.

    Numbers are their own codes, and have no list. One value for all rows has no codes.
    """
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
    """Give the values, in some rows, of a column that `_coded` has split."""
    found = [0] * len(rows) if codes is None else codes[rows].tolist()
    if values is None:
        # Only NaN differs from itself.
        return [None if value != value else value for value in found]
    return [values[code] for code in found]
