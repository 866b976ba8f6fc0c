"""Logbooks, market sales and TACs as kinds of load."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from catchgrid_etl.errors import InputError
from catchgrid_etl.load.kind import Kind
from catchgrid_etl.load.options import TABLE_OPTIONS
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks import logbook, market
from catchgrid_etl.logbooks.fields import LOGBOOK, MARKET, TAC, Layout
from catchgrid_etl.logbooks.mapfile import FileMap, read_map
from catchgrid_etl.logbooks.records import recognises


def _kind(layout: Layout, write: Callable[[Load], None]) -> Kind:
    def recognise_mapped(header: tuple[str, ...], path: Path) -> bool:
        try:
            return recognises(layout, read_map(path, layout))(header)
        except InputError:
            # The map may be another kind's. Logbooks are tried last, and take any column's name.
            if layout is LOGBOOK:
                raise
            return False

    options = (*TABLE_OPTIONS, "map")
    return Kind(layout.kind, write, options, recognises(layout, FileMap()), recognise_mapped)


KINDS = (
    replace(_kind(LOGBOOK, logbook.write), review=logbook.review),
    _kind(MARKET, market.write_market),
    _kind(TAC, market.write_tac),
)
