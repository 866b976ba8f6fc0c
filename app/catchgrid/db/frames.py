"""Read a query into a data frame through COPY, which is several times faster than fetching."""

import json

import pandas as pd
import pyarrow as pa
import pyarrow.csv
from psycopg import errors, pq, sql
from psycopg.postgres import types

from catchgrid_etl.postgres import Connection, Parameters

# Any other type is fetched as JSON.
_ARROW_TYPES = {
    "bool": pa.bool_(),
    "int2": pa.int64(),
    "int4": pa.int64(),
    "int8": pa.int64(),
    "float4": pa.float64(),
    "float8": pa.float64(),
    "numeric": pa.float64(),
    "text": pa.string(),
    "varchar": pa.string(),
    "name": pa.string(),
    "bpchar": pa.string(),
    "date": pa.date32(),
    "timestamp": pa.timestamp("us"),
    "timestamptz": pa.timestamp("us", "UTC"),
}
ARROW_TYPE_OF_OID = {types[name].oid: arrow_type for name, arrow_type in _ARROW_TYPES.items()}

# What libpq gives as a row's size once the rows have ended, or the query has failed.
_END_OF_COPY = -1

# Each column of a query with its Arrow type, or with None if it is fetched as JSON.
ColumnTypes = dict[str, pa.DataType | None]


def read_frame(
    connection: Connection, query: str | sql.Composable, parameters: Parameters = None
) -> pd.DataFrame:
    """Run a query and return its rows as a frame.

    Null is NaN, dates are datetime64, and arrays, JSON and geometries are lists and dicts.
    """
    inner = sql.SQL(query) if isinstance(query, str) else query
    no_rows = sql.SQL("SELECT * FROM ({}\n) q LIMIT 0").format(inner)
    described = connection.execute(no_rows, parameters).description or []
    columns = {column.name: ARROW_TYPE_OF_OID.get(column.type_code) for column in described}
    text = _copy_out(connection, _copy_statement(inner, columns), parameters)
    frame: pd.DataFrame = _parse(text, columns).to_pandas(date_as_object=False)
    for name, arrow_type in columns.items():
        if arrow_type is None:
            values = [json.loads(cell) if isinstance(cell, str) else None for cell in frame[name]]
            frame[name] = pd.Series(values, dtype=object)
    return frame


def _copy_out(connection: Connection, statement: sql.Composed, parameters: Parameters) -> bytearray:
    """Run a COPY TO STDOUT, and return all that it sends."""
    text = bytearray()
    libpq = connection.pgconn
    with connection.cursor().copy(statement, parameters) as copy:
        # psycopg waits for a row. Those that came with it are taken from libpq, which is faster.
        while row := copy.read():
            size = len(row)
            while size > 0:
                text += row
                size, row = libpq.get_copy_data(1)
            if size == _END_OF_COPY:
                for result in list(iter(libpq.get_result, None)):
                    if result.status != pq.ExecStatus.COMMAND_OK:
                        raise errors.error_from_result(result)
                break
    return text


def _copy_statement(query: sql.Composable, columns: ColumnTypes) -> sql.Composed:
    # Columns are picked by position, so that a % in a name is not taken for a parameter.
    aliases = [sql.Identifier(f"c{position}") for position in range(len(columns))]
    selected = [
        sql.SQL("{}" if arrow_type else "to_jsonb({})").format(alias)
        for alias, arrow_type in zip(aliases, columns.values(), strict=True)
    ]
    return sql.SQL("COPY (SELECT {} FROM ({}\n) q ({})) TO STDOUT (FORMAT csv, HEADER)").format(
        sql.SQL(", ").join(selected), query, sql.SQL(", ").join(aliases)
    )


def _parse(text: bytearray, columns: ColumnTypes) -> pa.Table:
    """Read PostgreSQL's CSV, in which only an unquoted blank is null."""
    return pyarrow.csv.read_csv(
        pa.BufferReader(pa.py_buffer(text)),
        pyarrow.csv.ReadOptions(column_names=list(columns), skip_rows=1, block_size=1 << 24),
        pyarrow.csv.ParseOptions(newlines_in_values=True, ignore_empty_lines=False),
        pyarrow.csv.ConvertOptions(
            column_types={name: kind or pa.string() for name, kind in columns.items()},
            null_values=[""],
            true_values=["t"],
            false_values=["f"],
            strings_can_be_null=True,
            quoted_strings_can_be_null=False,
        ),
    )
