"""The few ways in which loads and analyses talk to PostgreSQL."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import Enum
from typing import TYPE_CHECKING, Any

import psycopg
from psycopg import sql
from psycopg.abc import QueryNoTemplate as Query
from psycopg.rows import dict_row

if TYPE_CHECKING:
    import pyarrow as pa

Connection = psycopg.Connection[tuple[Any, ...]]
Parameters = Sequence[Any] | Mapping[str, Any] | None

_COPY_CHUNK_ROWS = 20_000


class Lock(Enum):
    """Keys of advisory locks."""

    UPGRADE = 0x6367_0001
    LOAD = 0x6367_0002
    INBOX = 0x6367_0010
    RERUN = 0x6367_0011


def take_lock(connection: Connection, lock: Lock) -> None:
    """Wait for `lock`, and hold it until the transaction ends."""
    connection.execute("SELECT pg_advisory_xact_lock(%s)", [lock.value])


def scalar(connection: Connection, query: Query, parameters: Parameters = None) -> Any:
    """Give the first value that a query returns, or None if it returns no row."""
    row = connection.execute(query, parameters).fetchone()
    return None if row is None else row[0]


def column(connection: Connection, query: Query, parameters: Parameters = None) -> list[Any]:
    """Give the first value of each row that a query returns."""
    return [row[0] for row in connection.execute(query, parameters)]


def records(
    connection: Connection, query: Query, parameters: Parameters = None
) -> list[dict[str, Any]]:
    """Give each row that a query returns as a dict."""
    return connection.cursor(row_factory=dict_row).execute(query, parameters).fetchall()


@contextmanager
def meanwhile(connection: Connection, statement: Query) -> Iterator[None]:
    """Have the server run one statement during the `with` block, and wait for it at the end."""
    with connection.pipeline():
        connection.execute(statement)
        yield


def table_name(name: str) -> sql.Identifier:
    """Quote `schema.table` for SQL."""
    return sql.Identifier(*name.split("."))


def copy_rows(connection: Connection, name: str, rows: pa.Table) -> None:
    """Append `rows` to the table `name` through COPY. A geometry is given as hexadecimal EWKB."""
    import pyarrow as pa
    import pyarrow.csv

    statement = sql.SQL("COPY {} ({}) FROM STDIN (FORMAT csv)").format(
        table_name(name), sql.SQL(", ").join(map(sql.Identifier, rows.column_names))
    )
    options = pyarrow.csv.WriteOptions(include_header=False)
    with connection.cursor().copy(statement) as copy:
        # In chunks, so that the server parses one while the next is written.
        for chunk in rows.to_batches(_COPY_CHUNK_ROWS):
            sink = pa.BufferOutputStream()
            pyarrow.csv.write_csv(chunk, sink, options)
            copy.write(memoryview(sink.getvalue()).cast("B"))
