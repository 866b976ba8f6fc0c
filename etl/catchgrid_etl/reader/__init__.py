"""The one reader of tabular files: text, gzip, zip, workbooks and Access, as people save them."""

from catchgrid_etl.reader.batch import Batch
from catchgrid_etl.reader.header import UnknownHeaderError, column_key
from catchgrid_etl.reader.table import SeveralTablesError, Table, open_table

__all__ = ["Batch", "SeveralTablesError", "Table", "UnknownHeaderError", "column_key", "open_table"]
