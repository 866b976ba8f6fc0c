"""Telling the typed containers from their first bytes, and listing the tables in each.

Each format's library is imported only when a file needs it.
"""

import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import limits
from catchgrid_etl.reader.source import Source, tidy
from catchgrid_etl.reader.streams import Stream

# The files that go with a .shp. Only the first two are needed.
SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")

_SIGNATURES = {
    "parquet": rb"PAR1[\x00-\x1f]",
    "r": rb"RD[XAB][23]\r?\n|X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n",
    "gpkg": rb"(?s)SQLite format 3\0.{52}GP",
    "shp": rb"\0\0\x27\x0a",
    "geojson": rb'(?s)(\xef\xbb\xbf)?\s*\{.*("FeatureCollection"|"type"\s*:\s*"Feature")',
    # A version, the date of writing, and later the first column's name and type.
    "dbf": rb"(?s)[\3\4\5\x30\x31\x32\x83\x8b\xf5].[\0-\x0c][\0-\x1f].{28}[^\0].{9}\0[A-Z@+]",
}


def typed_format(head: bytes) -> str | None:
    """Name the typed container that starts with these bytes, if one does."""
    return next((kind for kind, start in _SIGNATURES.items() if re.match(start, head)), None)


def typed_tables(
    kind: str,
    stream: Stream,
    beside: Mapping[str, Stream],
    spare: Callable[[], Path],
    encoding: str | None,
) -> list[tuple[tuple[str, ...], Source | None]]:
    """List a typed container's tables, each after its name there; a file of one has no name.

    Args:
        kind: The format, from `typed_format`.
        stream: The container.
        beside: The files that differ from it only in their suffix, by that in lower case.
        spare: Names a new temporary file.
        encoding: The user's --encoding.
    """
    from catchgrid_etl.reader.typed.frames import TypedTable

    name = stream.name
    if kind == "r":
        from catchgrid_etl.reader.typed.r_files import r_tables

        return [*r_tables(stream, encoding)]
    if kind == "parquet":
        from catchgrid_etl.reader.typed.parquet import read_parquet

        return [((), TypedTable(name, partial(read_parquet, name, stream.on_disk(spare()))))]

    from catchgrid_etl.reader.typed.layers import layer_names, read_layer

    path = _copy_for_gdal(kind, stream, beside, spare())
    if kind != "gpkg":
        return [((), TypedTable(name, partial(read_layer, name, path, None, encoding)))]
    tables: list[tuple[tuple[str, ...], Source | None]] = []
    for layer in layer_names(name, path):
        label = f"{name}: {tidy(layer)}"
        read = partial(read_layer, label, path, layer, encoding)
        tables.append(((tidy(layer),), TypedTable(label, read)))
    return tables


def _copy_for_gdal(kind: str, stream: Stream, beside: Mapping[str, Stream], stem: Path) -> Path:
    """Copy a layer's files under plain names, since GDAL goes by a path's suffix and marks."""
    name = stream.name
    if kind == "dbf" and ".shp" in beside:
        raise InputError(f"{name}: is part of a shapefile; load the .shp, or a zip of them all.")
    is_index = kind == "shp" and name.lower().endswith(".shx")  # it starts as a .shp does
    if is_index or (kind == "shp" and not (".shx" in beside and ".dbf" in beside)):
        raise InputError(
            f"{name}: a shapefile needs its .shp, .shx and .dbf side by side; load the .shp, or a "
            "zip of them all."
        )
    if ".gpkg-wal" in beside and kind == "gpkg" and beside[".gpkg-wal"].packed_size:
        raise InputError(
            f"{name}: has changes that are not yet in the file; close it in the GIS that has it "
            "open, or open and close it there."
        )
    wanted = {"shp": SHAPEFILE_PARTS, "dbf": (".cpg",)}.get(kind, ())
    parts = {suffix: beside[suffix] for suffix in wanted if suffix in beside}
    for suffix, part in {**parts, f".{kind}": stream}.items():
        with stem.with_suffix(suffix).open("wb") as file:
            for block in part.blocks(limits.MB):
                file.write(block)
                if max(file.tell(), part.packed_size) > limits.LAYER_BYTES:
                    raise InputError(
                        f"{part.name}: is over {limits.LAYER_BYTES // limits.MB:,} MB, the limit "
                        "for a layer; save the one table by itself, or as CSV."
                    )
    return stem.with_suffix(f".{kind}")
