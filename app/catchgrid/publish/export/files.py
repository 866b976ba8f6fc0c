"""CSV, GeoParquet and GeoPackage."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

import pyarrow as pa

from catchgrid.publish.export.sheets import ExportSheet
from catchgrid.publish.export.text import spreadsheet_text


def write_csv(sheet: ExportSheet, path: Path) -> None:
    """Write CSV. A layer is placed by `lon` and `lat` if it has them, or else by WKT."""
    import pyarrow.csv

    schema = sheet.schema(geometry=not sheet.view.has("lon", "lat"))
    as_text = pa.schema(
        [field.with_type(pa.string()) if field.name == "geom" else field for field in schema]
    )
    with pyarrow.csv.CSVWriter(str(path), as_text) as writer:
        for batch in sheet.batches(schema):
            columns = [_csv_field(values) for values in batch.columns]
            writer.write_batch(pa.record_batch(columns, as_text))


def _csv_field(values: pa.Array) -> pa.Array:
    """Make a column safe for CSV: shapes as WKT, and no text that would run as a formula."""
    if values.type == pa.binary():
        return _as_wkt(values)
    if values.type != pa.string():
        return values
    coded = values.dictionary_encode()
    texts = [spreadsheet_text(text) for text in coded.dictionary.to_pylist()]
    return pa.array(texts, pa.string()).take(coded.indices)


def _as_wkt(values: pa.Array) -> pa.Array:
    import shapely

    shapes = shapely.from_wkb(values.to_numpy(zero_copy_only=False))
    return pa.array(shapely.to_wkt(shapes), pa.string())


def write_parquet(sheet: ExportSheet, path: Path) -> None:
    """Write Parquet, or GeoParquet for a layer, with each column's meaning."""
    import pyarrow.parquet

    plain = sheet.schema(geometry=True)
    comments = sheet.view.meanings
    metadata = {"description": sheet.view.comment}
    if sheet.view.is_layer:
        # With no `crs`, GeoParquet means longitude and latitude on WGS 84.
        column = {"encoding": "WKB", "geometry_types": []}
        geo = {"version": "1.0.0", "primary_column": "geom", "columns": {"geom": column}}
        metadata["geo"] = json.dumps(geo)
    schema = pa.schema(
        [field.with_metadata({"description": comments[field.name]}) for field in plain], metadata
    )
    with pyarrow.parquet.ParquetWriter(path, schema, compression="zstd") as writer:
        for batch in sheet.batches(plain):
            writer.write_batch(batch)


def write_geopackage(sheets: Sequence[ExportSheet], path: Path) -> None:
    """Write every table into one GeoPackage."""
    import pyogrio

    for sheet in sheets:
        schema = sheet.schema(geometry=True)
        spatial = {}
        if sheet.view.is_layer:
            shape = sheet.view.geometry_type.replace("Geometry", "Unknown")
            spatial = {"geometry_name": "geom", "geometry_type": shape, "crs": "EPSG:4326"}
        failures: list[BaseException] = []
        batches = _noting_failure(sheet.batches(schema), failures)
        pyogrio.write_arrow(
            pa.RecordBatchReader.from_batches(schema, batches),
            path,
            layer=sheet.name,
            driver="GPKG",
            layer_options={"DESCRIPTION": sheet.view.comment},
            # QGIS 3.22 and its GDAL warn of any later version.
            dataset_options={"VERSION": "1.2"},
            **spatial,
        )
        if failures:
            raise failures[0]


def _noting_failure(
    batches: Iterator[pa.RecordBatch], failures: list[BaseException]
) -> Iterator[pa.RecordBatch]:
    """Pass batches on, and keep any error in reading them, which GDAL would hide."""
    try:
        yield from batches
    except (Exception, KeyboardInterrupt) as error:
        failures.append(error)
