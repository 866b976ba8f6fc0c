"""Numpy columns as Arrow ones for COPY, without the import of pandas that `pa.array` costs."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from catchgrid_etl.arrays import Index, Mask
from catchgrid_etl.reader import arrays
from catchgrid_etl.reader.arrays import Strings


def to_arrow(values: NDArray[Any]) -> Any:
    """NaN becomes null."""
    values = np.ascontiguousarray(values)
    valid = None
    if values.dtype.kind == "f":
        valid = pa.py_buffer(np.packbits(~np.isnan(values), bitorder="little"))
    kind = pa.from_numpy_dtype(values.dtype)
    return pa.Array.from_buffers(kind, len(values), [valid, pa.py_buffer(values)])


def kept_table(columns: Mapping[str, Any], keep: Mask) -> Any:
    """The kept rows of numpy and Arrow columns. A column that is None is left out."""
    given = {name: values for name, values in columns.items() if values is not None}
    converted = [
        to_arrow(each) if isinstance(each, np.ndarray) else each for each in given.values()
    ]
    if not keep.all():
        converted = [arrays.take(each, np.flatnonzero(keep)) for each in converted]
    return pa.Table.from_arrays(converted, list(given))


def array_literals(values: NDArray[Any], owners: Index, wanted: Mask) -> Strings:
    """For each `wanted` row, a PostgreSQL array of the values that it owns; null for the others."""
    used = wanted[owners]
    offsets = np.zeros(len(wanted) + 1, np.int32)
    np.cumsum(np.bincount(owners[used], minlength=len(wanted)), out=offsets[1:])
    lists = pa.ListArray.from_arrays(to_arrow(offsets), to_arrow(values[used]).cast(pa.string()))
    joined = pc.binary_join(lists, arrays.strings([","])[0])
    opened = pc.binary_replace_slice(joined, 0, 0, "{")
    return arrays.only(pc.binary_replace_slice(opened, 2**30, 2**30, "}"), wanted)
