"""Small files made on the spot, and what the reader gives for them."""

import io
import tempfile
import zipfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import openpyxl
import pyogrio

from catchgrid_etl.reader import column_key, open_table


def has_year(header):
    return "year" in map(column_key, header)


def read(path, recognise=has_year, numbers=(), dates=(), times=(), **options):
    """The whole table. Columns named in `numbers`, `dates` and `times` are also converted."""
    with open_table(path, recognise, **options) as table:
        got = SimpleNamespace(name=table.name, header=table.header)
        got.rows, got.lines, got.ragged, got.filed, got.values = [], [], [], [], {}
        keys = list(map(column_key, table.header))
        for batch in table.batches():
            got.rows += zip(*(batch.text(i).to_pylist() for i in range(len(keys))), strict=True)
            got.lines += batch.lines.tolist()
            got.ragged += batch.ragged
            got.filed += [batch.row_text(k) for k in range(min(len(batch), 20))]
            readers = (numbers, batch.number), (dates, batch.date), (times, batch.time_of_day)
            for names, convert in readers:
                for name in names:
                    got.values.setdefault(name, []).extend(_plain(*convert(keys.index(name))))
        got.findings = table.findings
        got.notes = [found.text for found in table.findings]
    return got


def _plain(values, bad):
    blank = np.isnan(values)
    assert blank[bad].all()
    shown = values.astype(str) if values.dtype.kind == "M" else values
    cells = zip(shown.tolist(), blank, bad, strict=True)
    return ["bad" if wrong else None if empty else value for value, empty, wrong in cells]


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def layer(table, suffix, **options):
    """A frame as GDAL writes it. A shapefile's parts come in a zip."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "layer" + suffix)
        pyogrio.write_dataframe(table, path, **options)
        if suffix == ".shp":
            return zipped({part.name: part.read_bytes() for part in path.parent.iterdir()})
        return path.read_bytes()


def workbook(cells=None, **sheets):
    """An xlsx file; `cells` sets single cells of the last sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for place, value in (cells or {}).items():
        sheet[place] = value
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()
