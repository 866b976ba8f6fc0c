"""Write Arrow tables in COPY's binary format, so that no number is printed and parsed again.

In that format a row is its count of fields and then the fields, and a field is its length in bytes
and then its bytes. A null has the length -1. An array is a field that holds a heading and then a
field for each element. Numbers are big-endian.
"""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from psycopg import sql
from psycopg.postgres import types

from catchgrid_etl.postgres import Connection, table_name

_SCALARS = {
    "bool": pa.bool_(),
    "int2": pa.int16(),
    "int4": pa.int32(),
    "int8": pa.int64(),
    "float4": pa.float32(),
    "float8": pa.float64(),
    "text": pa.string(),
}
_OID_OF_SCALAR = {scalar: types[name].oid for name, scalar in _SCALARS.items()}
_TYPE_OF_OID = {types[name].oid: scalar for name, scalar in _SCALARS.items()} | {
    types[name].array_oid: pa.list_(scalar) for name, scalar in _SCALARS.items()
}

# The signature, no flags and no extension.
_FILE_HEADING = b"PGCOPY\n\xff\r\n\0" + bytes(8)
_FILE_END = b"\xff\xff"
_NULL_FIELD = b"\xff\xff\xff\xff"
_ARRAY_HEADING_BYTES = 20


def copy_binary(connection: Connection, name: str, pieces: Iterator[pa.Table]) -> int:
    """Append pieces with the same columns to the table `name`, and count their rows.

    The columns hold numbers, booleans or text, or lists of one of those. The server stores each
    piece while the next is made.
    """
    first = next(pieces)
    columns = sql.SQL(", ").join(map(sql.Identifier, first.column_names))
    no_rows = sql.SQL("SELECT {} FROM {} LIMIT 0").format(columns, table_name(name))
    described = connection.execute(no_rows).description or []
    schema = pa.schema([(column.name, _TYPE_OF_OID[column.type_code]) for column in described])
    field_count = len(schema).to_bytes(2, "big")
    count = 0
    statement = sql.SQL("COPY {} ({}) FROM STDIN (FORMAT binary)").format(table_name(name), columns)
    with connection.cursor().copy(statement) as copy:
        copy.write(_FILE_HEADING)
        for piece in chain([first], pieces):
            for batch in piece.cast(schema).to_batches():
                rows = _joined(field_count, *map(_fields, batch.columns))
                offsets = _offsets(rows)
                copy.write(memoryview(rows.buffers()[2]).cast("B")[offsets[0] : offsets[-1]])
            count += len(piece)
        copy.write(_FILE_END)
    return count


def _fields(values: pa.Array) -> pa.Array:
    """Encode each value as a field."""
    if pa.types.is_list(values.type):
        fields = _array_fields(values)
    elif pa.types.is_string(values.type):
        text = values.cast(pa.binary())
        fields = _joined(_as_bytes(np.diff(_offsets(text)).astype(">i4")), text)
    else:
        fields = _number_fields(values)
    return pc.if_else(values.is_null(), _NULL_FIELD, fields) if values.null_count else fields


def _number_fields(values: pa.Array) -> pa.Array:
    if values.null_count:
        values = values.fill_null(pa.scalar(0).cast(values.type))
    numbers = values.to_numpy(zero_copy_only=False)
    fields = np.empty(len(numbers), [("length", ">i4"), ("value", numbers.dtype.newbyteorder(">"))])
    fields["length"] = numbers.itemsize
    fields["value"] = numbers
    return _as_bytes(fields)


def _array_fields(lists: pa.Array) -> pa.Array:
    elements = _fields(lists.values)
    # A list's elements lie side by side, so their bytes need only new bounds.
    bounds = _offsets(elements)[_offsets(lists)]
    bodies = _cut(elements.buffers()[2], bounds)
    headings = np.empty((len(lists), 6), ">i4")
    headings[:, 0] = _ARRAY_HEADING_BYTES + np.diff(bounds)
    headings[:, 1] = 1  # dimensions
    headings[:, 2] = 0  # whether there are nulls, which the server works out for itself
    headings[:, 3] = _OID_OF_SCALAR[lists.type.value_type]
    headings[:, 4] = np.diff(_offsets(lists))
    headings[:, 5] = 1  # the first subscript
    return _joined(_as_bytes(headings), bodies)


def _offsets(values: pa.Array) -> NDArray[np.int32]:
    """Give where each string or list starts in its array's data, and where the last ends."""
    return np.frombuffer(values.buffers()[1], np.int32)[values.offset :][: len(values) + 1]


def _as_bytes(rows: NDArray[Any]) -> pa.Array:
    """Take each row of a numpy array as one string of bytes."""
    bounds = np.arange(len(rows) + 1, dtype=np.int32) * rows[:1].nbytes
    return _cut(pa.py_buffer(rows.reshape(-1).view(np.uint8)), bounds)


def _cut(data: pa.Buffer, bounds: NDArray[np.int32]) -> pa.Array:
    """Cut bytes into strings, without copying them."""
    return pa.Array.from_buffers(pa.binary(), len(bounds) - 1, [None, pa.py_buffer(bounds), data])


def _joined(*parts: pa.Array | bytes) -> pa.Array:
    return pc.binary_join_element_wise(*parts, b"")
