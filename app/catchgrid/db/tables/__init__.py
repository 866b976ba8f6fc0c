"""The tables as the latest migration leaves them, one module an area. Internal."""

from importlib import import_module
from pkgutil import iter_modules

import sqlalchemy as sa

from catchgrid.db.tables.base import metadata


def all_tables() -> sa.MetaData:
    for module in iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    return metadata
