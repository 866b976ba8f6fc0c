"""What every kind of load shares: one transaction, rejected rows, replacement and undo."""

from catchgrid_etl.load.files import load_file, load_release
from catchgrid_etl.load.history import prune, undo
from catchgrid_etl.load.kind import KIND_NAMES, Kind, find_kind
from catchgrid_etl.load.options import Options
from catchgrid_etl.load.receipt import Receipt
from catchgrid_etl.load.transaction import Load

__all__ = [
    "KIND_NAMES",
    "Kind",
    "Load",
    "Options",
    "Receipt",
    "find_kind",
    "load_file",
    "load_release",
    "prune",
    "undo",
]
