"""Working on the few different values of long columns, and not on every row."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from catchgrid_etl.reader import arrays
from catchgrid_etl.reader.arrays import Integers


def distinct_rows(columns: Sequence[Any], rows: int) -> tuple[list[tuple[Any, ...]], Integers]:
    """The different combinations of values, and each row's place among them.

    A column is an Arrow array, a numpy array or one value for all rows. NaN comes out as None.
    """
    coded = [_coded(column) for column in columns]
    combined = np.zeros(rows, np.int64)
    room = 1
    for values, codes in coded:
        if codes is None:
            continue
        if room * len(values) >= 2**62:
            combined, room = np.unique(combined, return_inverse=True)[1], rows
        combined = combined * len(values) + codes
        room *= len(values)
    _, first, places = np.unique(combined, return_index=True, return_inverse=True)
    picked = [
        values * len(first) if codes is None else [values[code] for code in codes[first].tolist()]
        for values, codes in coded
    ]
    return list(zip(*picked, strict=True)) if picked else [()] * len(first), places


def _coded(column: Any) -> tuple[list[Any], Integers | None]:
    if isinstance(column, np.ndarray):
        if column.dtype == object:
            seen: dict[Any, int] = {}
            codes = np.array([seen.setdefault(value, len(seen)) for value in column], np.int64)
            return list(seen), codes
        values, codes = np.unique(column, return_inverse=True)
        return [None if value != value else value for value in values.tolist()], codes
    if hasattr(column, "null_count"):
        texts, codes = arrays.distinct(column)
        return [*texts.to_pylist(), None], codes
    return [column], None
