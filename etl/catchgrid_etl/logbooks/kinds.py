"""Logbooks, market sales and TACs as kinds of load."""

from collections.abc import Callable

from catchgrid_etl.load.kind import TABLE_OPTIONS, Kind
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks import logbook, market
from catchgrid_etl.logbooks.fields import LOGBOOK, MARKET, TAC, Layout
from catchgrid_etl.logbooks.mapfile import FileMap
from catchgrid_etl.logbooks.records import recognises


def _kind(layout: Layout, write: Callable[[Load], None]) -> Kind:
    return Kind(layout.kind, write, (*TABLE_OPTIONS, "map"), recognises(layout, FileMap()))


KINDS = (
    _kind(LOGBOOK, logbook.write),
    _kind(MARKET, market.write_market),
    _kind(TAC, market.write_tac),
)
