"""The one reader of tabular files: text, archives, workbooks, databases and layers.

`open_table` takes a file through these steps:

    streams, containers    unpack it, and list the members that may be tables
    delimited, workbook, access, typed
                           each reads one kind of member, as a `Source` of text cells
    header                 find the header among a source's first rows
    data_rows              leave out empty rows, repeated headers and totals
    decimals, dates        turn a column's text into values, when a `Batch` is asked for them
"""

from catchgrid_etl.reader.batch import Batch
from catchgrid_etl.reader.header import UnknownHeaderError, column_key
from catchgrid_etl.reader.table import SeveralTablesError, Table, open_table

__all__ = ["Batch", "SeveralTablesError", "Table", "UnknownHeaderError", "column_key", "open_table"]
