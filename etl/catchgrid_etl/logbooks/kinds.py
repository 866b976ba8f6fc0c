"""Logbooks, market sales and TACs as kinds of load."""

from collections.abc import Callable
from pathlib import Path

from catchgrid_etl.errors import InputError
from catchgrid_etl.load.kind import Kind
from catchgrid_etl.load.options import TABLE_OPTIONS
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks import logbook, market, tacs
from catchgrid_etl.logbooks.covariate_gaps import note_covariate_gaps
from catchgrid_etl.logbooks.fields import LOGBOOK, MARKET, TAC, RecordLayout
from catchgrid_etl.logbooks.maps.mapfile import FileMap, read_map
from catchgrid_etl.logbooks.reading.tables import recognises
from catchgrid_etl.logbooks.sale_periods import note_gaps_between_files
from catchgrid_etl.logbooks.shots import other_loads


def _kind_of(
    layout: RecordLayout,
    write: Callable[[Load], None],
    review: Callable[[Load], None] | None = None,
) -> Kind:
    """Make the kind of load that reads a layout, with or without a map."""

    def recognise_mapped(header: tuple[str, ...], path: Path) -> bool:
        try:
            return recognises(layout, read_map(path, layout))(header)
        except InputError:
            # The map may be another kind's. Logbooks are tried last, and take any column's name.
            if layout is LOGBOOK:
                raise
            return False

    return Kind(
        layout.kind,
        write,
        options=(*TABLE_OPTIONS, "map", *(["catch"] if layout is LOGBOOK else [])),
        recognise=recognises(layout, FileMap()),
        recognise_mapped=recognise_mapped,
        review=review,
    )


def _review_logbook(load: Load) -> None:
    other_loads.review(load)
    note_covariate_gaps(load, is_logbook=True)


KINDS = (
    _kind_of(LOGBOOK, logbook.write, _review_logbook),
    _kind_of(MARKET, market.write_market, note_gaps_between_files),
    _kind_of(TAC, tacs.write_tac),
)
