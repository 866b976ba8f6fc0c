"""Numpy columns as Arrow ones, for COPY."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from catchgrid_etl.arrays import Index, Mask
from catchgrid_etl.reader import arrays
from catchgrid_etl.reader.arrays import Strings

_PAST_THE_END = 2**30  # of any text


def arrow_table(columns: Mapping[str, Any], keep: Mask | None = None) -> Any:
    """Make a table of numpy and Arrow columns, leaving out any that is None.

    `keep` marks the rows to take, if not all are wanted.
    """
    names = [name for name, values in columns.items() if values is not None]
    converted = [_to_arrow(columns[name]) for name in names]
    if keep is not None and not keep.all():
        converted = [arrays.take(values, np.flatnonzero(keep)) for values in converted]
    return pa.Table.from_arrays(converted, names)


def array_literals(values: NDArray[Any], owners: Index, wanted: Mask) -> Strings:
    """Write each `wanted` row's values as a PostgreSQL array, such as {1,2}; null for the others.

    `owners` has the row of each value, in rising order.
    """
    used = wanted[owners]
    offsets = np.zeros(len(wanted) + 1, np.int32)
    np.cumsum(np.bincount(owners[used], minlength=len(wanted)), out=offsets[1:])
    lists = pa.ListArray.from_arrays(_to_arrow(offsets), _to_arrow(values[used]).cast(pa.string()))
    comma = arrays.strings([","])[0]
    opened = pc.binary_replace_slice(pc.binary_join(lists, comma), 0, 0, "{")
    closed = pc.binary_replace_slice(opened, _PAST_THE_END, _PAST_THE_END, "}")
    return arrays.only(closed, wanted)


def _to_arrow(values: Any) -> Any:
    """Wrap a numpy column as an Arrow one, in which NaN is null.

    `pa.array(values, from_pandas=True)` would do the same, but it imports pandas, which a load
    does not otherwise need. That adds a fifth to the client's CPU time on ICCAT's Task II.
    """
    if not isinstance(values, np.ndarray):
        return values
    values = np.ascontiguousarray(values)
    not_null = None
    if values.dtype.kind == "f":
        not_null = pa.py_buffer(np.packbits(~np.isnan(values), bitorder="little"))
    kind = pa.from_numpy_dtype(values.dtype)
    return pa.Array.from_buffers(kind, len(values), [not_null, pa.py_buffer(values)])
