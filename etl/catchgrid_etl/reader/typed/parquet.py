"""Parquet and GeoParquet files as tables."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from catchgrid_etl.reader import limits
from catchgrid_etl.reader.remarks import Remarks
from catchgrid_etl.reader.streams import check_unpacked
from catchgrid_etl.reader.typed.frames import (
    Arrow,
    TypedColumns,
    check_cells,
    unreadable_column,
    whole_table,
)

# What pandas calls an index that has no name.
_ROW_NUMBERS = re.compile(r"__index_level_\d+__")
_EXTENSION = b"ARROW:extension:name"


def read_parquet(name: str, path: Path, remarks: Remarks) -> TypedColumns:
    """Open the file at `path`, which messages call `name`. Only GeoParquet is read whole."""
    with _opened(path) as file:
        metadata = file.metadata
        names = [each for each in file.schema_arrow.names if not _ROW_NUMBERS.fullmatch(each)]
        check_cells(name, metadata.num_rows, len(names), limits.PARQUET_CELLS)
        size = sum(metadata.row_group(i).total_byte_size for i in range(metadata.num_row_groups))
        check_unpacked(name, size, path.stat().st_size, limits.UNPACKED_BYTES)
        geo = (metadata.metadata or {}).get(b"geo")
        if geo:
            check_cells(name, metadata.num_rows, len(names), limits.TABLE_CELLS)
            return whole_table(_placed(name, file.read(names), json.loads(geo), remarks))

    def batches(rows: int) -> Iterator[Arrow]:
        with _opened(path) as file:
            yield from map(_without_bare_storage, file.iter_batches(rows, columns=names))

    return TypedColumns(names, batches)


def has_shapes(path: Path) -> bool:
    """Tell GeoParquet from plain Parquet. A damaged file has none."""
    try:
        return b"geo" in (pq.read_metadata(path).metadata or {})
    except (OSError, pa.ArrowException):
        return False


def _opened(path: Path) -> Any:
    # Spark's old timestamps would otherwise wrap round outside the years 1677 to 2262.
    return pq.ParquetFile(path, page_checksum_verification=True, coerce_int96_timestamp_unit="ms")


def _without_bare_storage(batch: Arrow) -> Arrow:
    """Set aside the columns of a type that Arrow does not know, which it gives as bare storage."""
    for place, field in enumerate(batch.schema):
        if _EXTENSION in (field.metadata or {}) and not pa.types.is_string(field.type):
            batch = batch.set_column(place, field.name, unreadable_column(len(batch)))
    return batch


def _placed(name: str, table: Arrow, geo: dict[str, Any], remarks: Remarks) -> Arrow:
    """Put columns of longitude and latitude in the place of GeoParquet's shapes."""
    import shapely

    from catchgrid_etl.reader.typed.points import with_positions

    column = geo["primary_column"]
    described = geo["columns"][column]
    stored = table[column].combine_chunks()
    stored = getattr(stored, "storage", stored)
    if described["encoding"] == "point":
        shapes = shapely.points(stored.field("x"), stored.field("y"))
        shapes[stored.is_null().to_numpy(zero_copy_only=False)] = None
    else:
        shapes = shapely.from_wkb(stored.to_numpy(zero_copy_only=False))
    boxes = [each[0] for each in described.get("covering", {}).get("bbox", {}).values()]
    attributes = table.drop_columns(list({*geo["columns"], *boxes}))
    # The standard's default. A CRS that is given as null is unknown.
    crs = described.get("crs", "OGC:CRS84")
    return with_positions(name, _without_bare_storage(attributes), shapes, crs, remarks)
