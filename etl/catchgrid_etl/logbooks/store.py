"""Copying a frame into a table."""

import pandas as pd
import pyarrow as pa

from catchgrid_etl.postgres import Connection, copy_rows


def store(connection: Connection, table: str, frame: pd.DataFrame) -> None:
    """NaN becomes NULL, and a column of timestamps one of dates."""
    rows = pa.Table.from_pandas(frame, preserve_index=False)
    types = [
        (f.name, pa.date32() if pa.types.is_timestamp(f.type) else f.type) for f in rows.schema
    ]
    copy_rows(connection, table, rows.cast(pa.schema(types)))
