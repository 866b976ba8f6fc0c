"""Copying a frame into a table."""

import pandas as pd
import pyarrow as pa

from catchgrid_etl.postgres import Connection, copy_rows


def store(connection: Connection, table: str, frame: pd.DataFrame) -> None:
    """Add a frame's rows to a table, by the names of its columns.

    NaN becomes NULL, and a column of timestamps one of dates.
    """
    rows = pa.Table.from_pandas(frame, preserve_index=False)
    types = {
        column.name: pa.date32() if pa.types.is_timestamp(column.type) else column.type
        for column in rows.schema
    }
    copy_rows(connection, table, rows.cast(pa.schema(types)))
