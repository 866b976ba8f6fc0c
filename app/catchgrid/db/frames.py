"""Read a query into a data frame through COPY, which is several times faster than fetching."""

import json

import pandas as pd
import pyarrow as pa
import pyarrow.csv
from psycopg import sql
from psycopg.postgres import types

from catchgrid_etl.postgres import Connection, Parameters

_ARROW_TYPES = {
    types[name].oid: arrow_type
    for names, arrow_type in (
        (("bool",), pa.bool_()),
        (("int2", "int4", "int8"), pa.int64()),
        (("float4", "float8", "numeric"), pa.float64()),
        (("text", "varchar", "name", "bpchar"), pa.string()),
        (("date",), pa.date32()),
        (("timestamp",), pa.timestamp("us")),
        (("timestamptz",), pa.timestamp("us", "UTC")),
    )
    for name in names
}


def read_frame(
    connection: Connection, query: str | sql.Composable, parameters: Parameters = None
) -> pd.DataFrame:
    """Null is NaN, dates are datetime64, and arrays, JSON and geometries are lists and dicts."""
    inner = sql.SQL(query) if isinstance(query, str) else query
    described = connection.execute(
        sql.SQL("SELECT * FROM ({}\n) q LIMIT 0").format(inner), parameters
    ).description
    columns = {column.name: _ARROW_TYPES.get(column.type_code) for column in described or []}
    # Columns are picked by position, so that a % in a name is not taken for a parameter.
    aliases = [sql.Identifier(f"c{position}") for position in range(len(columns))]
    selected = [
        sql.SQL("{}" if arrow_type else "to_jsonb({})").format(alias)
        for alias, arrow_type in zip(aliases, columns.values(), strict=True)
    ]
    statement = sql.SQL(
        "COPY (SELECT {} FROM ({}\n) q ({})) TO STDOUT (FORMAT csv, HEADER)"
    ).format(sql.SQL(", ").join(selected), inner, sql.SQL(", ").join(aliases))
    text = bytearray()
    with connection.cursor().copy(statement, parameters) as copy:
        for row in copy:
            text += row
    frame: pd.DataFrame = _parse(text, columns).to_pandas(date_as_object=False)
    for name in (name for name, arrow_type in columns.items() if not arrow_type):
        values = [json.loads(value) if isinstance(value, str) else None for value in frame[name]]
        frame[name] = pd.Series(values, dtype=object)
    return frame


def _parse(text: bytearray, columns: dict[str, pa.DataType | None]) -> pa.Table:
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
