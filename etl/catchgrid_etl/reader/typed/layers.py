"""GeoPackage, GeoJSON, shapefiles and DBF as tables, through GDAL."""

import struct
import warnings
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyogrio
import shapely

from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import limits
from catchgrid_etl.reader.decoding import decoded
from catchgrid_etl.reader.remarks import Remarks
from catchgrid_etl.reader.source import brief_reason
from catchgrid_etl.reader.typed.dbf_numbers import keep_numbers_as_written
from catchgrid_etl.reader.typed.frames import (
    Arrow,
    TypedColumns,
    check_cells,
    library_errors,
    whole_table,
)
from catchgrid_etl.reader.typed.points import with_positions

# A DBF's header: its number of rows, its own length, a row's length, and its code page.
_DBF_HEADER = struct.Struct("<4xIHH17xB")
# "None" and "whatever Windows uses here", which say nothing.
_VAGUE_CODE_PAGES = (0, 0x57)
# This gives each byte a character of its own, so the bytes can be had back.
_AS_BYTES = "ISO-8859-1"
# QGIS keeps its own settings in a GeoPackage under these names.
_NOT_DATA = ("layer_styles", "qgis_projects")


def layer_names(name: str, path: Path) -> list[str]:
    """List the layers and plain tables of the GeoPackage at `path`, which messages call `name`."""
    with library_errors(name):
        return [layer for layer, _ in pyogrio.list_layers(path) if layer not in _NOT_DATA]


def read_layer(
    name: str, path: Path, layer: str | None, encoding: str | None, remarks: Remarks
) -> TypedColumns:
    """Read a layer whole, with its shapes as positions. The suffix of `path` tells its format."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        if path.suffix in (".shp", ".dbf"):
            described, table = _read_dbf(name, path, encoding, remarks)
        else:
            # GDAL would otherwise take 01/02/03 for a date, in an order of its own choosing.
            options = {"DATE_AS_STRING": "YES"} if path.suffix == ".geojson" else {}
            described, table = _read(name, path, layer=layer, **options)
    complaints = [str(each.message) for each in caught if each.category is RuntimeWarning]
    if complaints:
        complaint = brief_reason(complaints[0].replace(str(path), name))
        if path.suffix in (".shp", ".dbf"):  # it has read "12,5" as 12
            raise InputError(f"{name}: cannot be read as it is ({complaint}); save it as CSV.")
        remarks.guess(
            "gdal-remark",
            "GDAL found fault with the file as it read it.",
            quoted=f"{name}: it says: {complaint}.",
            mend="Check the layer in a GIS, save it afresh and load it again.",
        )
    if described["geometry_type"] is None:
        return whole_table(table)
    # The shapes are the last column.
    shapes = shapely.from_wkb(table.columns[-1].to_numpy())
    attributes = table.remove_column(table.num_columns - 1)
    return whole_table(with_positions(name, attributes, shapes, described["crs"], remarks))


def _read(name: str, path: Path, **options: Any) -> tuple[dict[str, Any], Arrow]:
    """Read a layer as GDAL gives it, and refuse one that is too large or ends early."""
    info = pyogrio.read_info(path, **options)
    check_cells(name, info["features"], len(info["fields"]) + 1, limits.TABLE_CELLS)
    # As text, times keep their own clocks. A GeoPackage's key may be the shots' id.
    has_named_key = info["driver"] == "GPKG" and info["fid_column"].lower() not in ("", "fid")
    described, table = pyogrio.read_arrow(
        path, datetime_as_string=True, return_fids=has_named_key, **options
    )
    # A DBF counts its deleted rows too.
    if info["driver"] == "GPKG" and len(table) < info["features"]:
        raise ValueError(f"{len(table):,} of its {info['features']:,} rows can be read")
    return described, table


def _read_dbf(
    name: str, path: Path, encoding: str | None, remarks: Remarks
) -> tuple[dict[str, Any], Arrow]:
    """Read a DBF or a shapefile. Where it does not state its encoding, GDAL would guess unseen."""
    dbf = path.with_suffix(".dbf")
    with dbf.open("rb") as file:
        n_rows, header_bytes, row_bytes, code_page = _DBF_HEADER.unpack(file.read(_DBF_HEADER.size))
    if dbf.stat().st_size < header_bytes + n_rows * row_bytes:
        raise ValueError(f"it is too short for its {n_rows:,} rows")
    if path.suffix == ".shp":
        _check_shapes(path, n_rows)
    keep_numbers_as_written(dbf, n_rows, header_bytes, row_bytes, path.suffix == ".shp")
    is_stated = path.with_suffix(".cpg").exists() or code_page not in _VAGUE_CODE_PAGES
    if is_stated and not encoding:
        return _read(name, path)

    described, table = _read(name, path, encoding=_AS_BYTES)

    def recoded(texts: list[str]) -> list[str]:
        return decoded(name, [text.encode(_AS_BYTES) for text in texts], encoding, remarks)

    columns = []
    for column in table.columns:
        if pa.types.is_string(column.type):
            coded = column.combine_chunks().dictionary_encode()
            texts = pa.array(recoded(coded.dictionary.to_pylist()), pa.string())
            columns.append(texts.take(coded.indices))
        else:
            columns.append(column)
    return described, pa.table(columns, names=recoded(table.column_names))


def _check_shapes(path: Path, n_rows: int) -> None:
    """Refuse shapes that are cut short or are another table's, which GDAL reads as missing."""
    with path.open("rb") as file:
        # The header gives the file's length, in words of two bytes.
        (n_words,) = struct.unpack(">24xI", file.read(28))
    if path.stat().st_size < 2 * n_words:
        raise ValueError("the .shp is too short")
    # The index has a header of 100 bytes, and 8 for each shape.
    n_shapes = (path.with_suffix(".shx").stat().st_size - 100) // 8
    if n_shapes != n_rows:
        raise ValueError(f"it has {n_shapes:,} shapes for {n_rows:,} rows")
