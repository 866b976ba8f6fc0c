"""The `stock` kind of load. A folder is one slice: a later one replaces it whole."""

import pyarrow as pa

from catchgrid_etl.errors import InputError
from catchgrid_etl.load.kind import Kind
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.postgres import copy_rows
from catchgrid_etl.stock.folder import read_folder


def _write(load: Load) -> None:
    """Read and check a stock's folder, and store its tables as one slice."""
    if load.options.mode == "append":
        raise InputError(
            "--append does not apply to `load stock`; add the rows to the folder and load it again."
        )
    folder = read_folder(load.path, load.open)
    load.rows_read += folder.rows_read
    load.findings += folder.findings
    load.layout = f"{len(folder.files)} tables"
    slice_id = load.slice_id({}, folder.rows_read)
    for name, frame in folder.frames().items():
        if len(frame):
            rows = pa.Table.from_pandas(frame.assign(slice_id=slice_id), preserve_index=False)
            copy_rows(load.connection, f"raw.stock_{name}", rows)


KINDS = (Kind("stock", _write, options=("decimal", "encoding")),)
