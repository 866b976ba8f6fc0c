"""What an export holds: each view as a stream of Arrow batches, so that memory stays flat."""

import io
import itertools
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial

import pyarrow as pa
import pyarrow.csv
from psycopg import sql

from catchgrid.publish.catalogue import Column, View, is_confidential
from catchgrid.publish.presentation import Presentation
from catchgrid.publish.provenance import PROVENANCE, flat_settings, run_facts
from catchgrid.publish.results import Results, own_rows
from catchgrid_etl.errors import InputError
from catchgrid_etl.postgres import scalar

_BATCH_ROWS = 50_000
_TYPES = {
    "smallint": pa.int32(),
    "integer": pa.int32(),
    "bigint": pa.int64(),
    "real": pa.float64(),
    "double precision": pa.float64(),
    "numeric": pa.float64(),
    "boolean": pa.bool_(),
    "date": pa.date32(),
}


@dataclass(frozen=True)
class ExportSheet:
    """One table of an export.

    Attributes:
        view: Its name and columns.
        batches: Reads its rows, given the schema with or without geometry.
        count: Counts its rows.
    """

    view: View
    batches: Callable[[pa.Schema], Iterator[pa.RecordBatch]]
    count: Callable[[], int]

    @property
    def name(self) -> str:
        return self.view.short_name

    def schema(self, *, geometry: bool) -> pa.Schema:
        """Give the columns' Arrow types, with a layer's shapes as WKB if `geometry` is asked."""
        fields = []
        for column in self.view.columns:
            if not column.is_geometry:
                # Without any precision, as in numeric(10,2).
                base_type = column.type.split("(")[0]
                fields.append(pa.field(column.name, _TYPES.get(base_type, pa.string())))
        if geometry and self.view.is_layer:
            fields.append(pa.field("geom", pa.binary()))
        return pa.schema(fields)

    def closed_by(self, stack: ExitStack) -> "ExportSheet":
        """Give the same sheet, whose reading `stack` ends if a writer has failed half-way.

        Until it is ended it holds the connection, for which a rollback would wait for ever.
        """

        def batches(schema: pa.Schema) -> Iterator[pa.RecordBatch]:
            stream = self.batches(schema)
            if isinstance(stream, Generator):
                stack.callback(stream.close)
            return stream

        return replace(self, batches=batches)


def sheets_of(
    results: Results, presentation: Presentation, only: Sequence[str]
) -> list[ExportSheet]:
    """List the analysis's views, main table first, then how it was made; or `only` these."""
    order_of = {table.view: table.order_by for table in presentation.tables}
    order_of |= {layer.view: () for layer in presentation.layers if layer.view not in order_of}
    order_of |= {table.view: table.order_by for table in PROVENANCE}
    if only:
        names = [_chosen(results, list(order_of), name) for name in dict.fromkeys(only)]
        return [_view_sheet(results, name, order_of[name]) for name in names]
    on_request = {layer.view for layer in presentation.layers if not layer.in_export}
    sheets = []
    for name, order_by in order_of.items():
        withheld = is_confidential(name) and not results.confidential
        if name not in on_request and not withheld:
            sheets.append(_view_sheet(results, name, order_by))
    return [*sheets, _run_sheet(results), _columns_sheet(sheets)]


def _chosen(results: Results, names: list[str], wanted: str) -> str:
    """Check a name that was given to --view, and return the view's full name."""
    name = "pub." + wanted.removeprefix("pub.")
    if name not in names:
        known = ", ".join(name.removeprefix("pub.") for name in names)
        raise InputError(f'--view is "{wanted}"; a {results.kind} analysis has {known}.')
    if is_confidential(name) and not results.confidential:
        raise InputError(f"{name} names vessels or shots. Add --confidential to export it.")
    return name


def _view_sheet(results: Results, name: str, order_by: tuple[str, ...]) -> ExportSheet:
    count = sql.SQL("SELECT count(*) FROM {}").format(own_rows(name))
    return ExportSheet(
        results.catalogue[name],
        partial(_copy_out, results, name, order_by),
        partial(scalar, results.connection, count, results.parameters),
    )


def _copy_out(
    results: Results, name: str, order_by: tuple[str, ...], schema: pa.Schema
) -> Iterator[pa.RecordBatch]:
    """Stream a run's rows of a view through COPY."""
    geometry = "geom" in schema.names
    query = results.select(name, order_by, geometry=geometry)
    statement = sql.SQL("COPY ({}) TO STDOUT (FORMAT csv)").format(query)
    as_text = {field.name: field.type for field in schema} | {"geom": pa.string()}
    options = {
        "read_options": pyarrow.csv.ReadOptions(column_names=schema.names, use_threads=False),
        "parse_options": pyarrow.csv.ParseOptions(newlines_in_values=True),
        # Only an unquoted blank is NULL: "NA" is a name and NaN a number.
        "convert_options": pyarrow.csv.ConvertOptions(
            column_types=as_text,
            null_values=[""],
            strings_can_be_null=True,
            quoted_strings_can_be_null=False,
            true_values=["t"],
            false_values=["f"],
        ),
    }
    with results.connection.cursor().copy(statement, results.parameters) as copy:
        rows = iter(copy)
        while chunk := b"".join(itertools.islice(rows, _BATCH_ROWS)):
            table = pyarrow.csv.read_csv(io.BytesIO(chunk), **options)
            if geometry:
                table = table.set_column(len(schema) - 1, "geom", _from_hex(table["geom"]))
            yield from table.combine_chunks().to_batches()


def _from_hex(values: pa.ChunkedArray) -> pa.Array:
    # A grid repeats each cell many times.
    coded = values.combine_chunks().dictionary_encode()
    shapes = [bytes.fromhex(text) for text in coded.dictionary.to_pylist()]
    return pa.array(shapes, pa.binary()).take(coded.indices)


def _text_sheet(
    name: str, comment: str, header: Sequence[str], rows: Sequence[Sequence[str]]
) -> ExportSheet:
    """Make a table that is no view, from rows of text."""
    view = View(name, comment, True, tuple(Column(title, "text", "") for title in header))
    columns = [list(column) for column in zip(*rows, strict=True)]
    return ExportSheet(
        view, lambda schema: iter([pa.record_batch(columns, schema)]), lambda: len(rows)
    )


def _run_sheet(results: Results) -> ExportSheet:
    rows = [*run_facts(results.run), *flat_settings(results.settings, "settings.")]
    if results.caution:
        rows.append(("caution", results.caution))
    return _text_sheet("run", "The run and its settings.", ("key", "value"), rows)


def _columns_sheet(sheets: list[ExportSheet]) -> ExportSheet:
    rows = [(sheet.name, *meaning) for sheet in sheets for meaning in sheet.view.meanings.items()]
    return _text_sheet("columns", "What each column means.", ("table", "column", "meaning"), rows)
