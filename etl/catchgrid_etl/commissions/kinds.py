"""`load task1`, `load task2` and `load catdis`."""

from collections.abc import Sequence
from tempfile import TemporaryFile

from catchgrid_etl.commissions import iccat, other_layouts
from catchgrid_etl.commissions.catdis.layouts import CATDIS
from catchgrid_etl.commissions.catdis.writer import CatdisWriter
from catchgrid_etl.commissions.iotc_join import join_halves
from catchgrid_etl.commissions.layout import FileLayout, find_match, holds, open_layout
from catchgrid_etl.commissions.repeated_effort import merge_repeats
from catchgrid_etl.commissions.review import review_catdis, review_task1, review_task2
from catchgrid_etl.commissions.spool import Spool
from catchgrid_etl.commissions.strata import StrataStore
from catchgrid_etl.commissions.task1 import Task1Writer
from catchgrid_etl.commissions.task2 import Task2Writer
from catchgrid_etl.load import Kind, Load
from catchgrid_etl.load.options import TABLE_OPTIONS

_TASK2 = (*iccat.TASK2, *other_layouts.TASK2)


def _write_task1(load: Load) -> None:
    with open_layout(load, iccat.TASK1, {"catdis": CATDIS, "task2": _TASK2}) as (table, match):
        Task1Writer(load, match).write(table)


def _write_task2(load: Load) -> None:
    """Store the rows that stand alone as they are read, and merge the others at the end."""
    with TemporaryFile(prefix="catchgrid-") as file:
        store = StrataStore(load)
        spool = Spool(file)
        found = []
        for layouts in _tables_to_read(load):
            with open_layout(load, layouts, {"task1": iccat.TASK1}) as (table, match):
                Task2Writer(load, match, store, spool).write(table)
            found.append(match.layout)
        load.check()
        if found[0].is_half:
            join_halves(load, found, spool, store)
        elif found[0].repeats_effort:
            merge_repeats(load, found[0], spool, store)
    load.recount(store.sizes)


def _tables_to_read(load: Load) -> list[Sequence[FileLayout]]:
    """List the possible layouts of each table to read. Only IOTC's archive has two tables."""
    halves: list[Sequence[FileLayout]] = [[other_layouts.IOTC_EFFORT], [other_layouts.IOTC_CATCH]]
    if load.path.suffix.lower() == ".zip" and all(holds(load, half) for half in halves):
        return halves
    return [_TASK2]


def _write_catdis(load: Load) -> None:
    with open_layout(load, CATDIS, {"task1": iccat.TASK1, "task2": _TASK2}) as (table, match):
        CatdisWriter(load, match).write(table)


KINDS = (
    Kind(
        "catdis",
        _write_catdis,
        recognise=lambda header: find_match(CATDIS, header) is not None,
        review=review_catdis,
    ),
    Kind(
        "task1",
        _write_task1,
        recognise=lambda header: find_match(iccat.TASK1, header) is not None,
        review=review_task1,
        siblings_share=("flag", "year"),
    ),
    Kind(
        "task2",
        _write_task2,
        options=(*TABLE_OPTIONS, "flag", "gear"),
        recognise=lambda header: find_match(_TASK2, header) is not None,
        review=review_task2,
        siblings_share=("flag", "year"),
    ),
)
