"""`load task1`, `load task2` and `load catdis`."""

from collections.abc import Sequence
from contextlib import ExitStack
from tempfile import TemporaryFile

from catchgrid_etl.commissions import iccat, other_layouts
from catchgrid_etl.commissions.catdis.layouts import CATDIS
from catchgrid_etl.commissions.catdis.writer import CatdisWriter
from catchgrid_etl.commissions.coverage import COVERAGE, write_coverage
from catchgrid_etl.commissions.layout import FileLayout, find_match, open_layout, tables_in
from catchgrid_etl.commissions.merging.iattc_pair import pair_tables
from catchgrid_etl.commissions.merging.iotc_join import join_halves
from catchgrid_etl.commissions.merging.repeated_effort import merge_repeats
from catchgrid_etl.commissions.merging.spool import Spool
from catchgrid_etl.commissions.review import review_catdis, review_task1, review_task2
from catchgrid_etl.commissions.strata import StrataStore
from catchgrid_etl.commissions.task1.layouts import CCSBT_BY_GEAR, CCSBT_BY_OCEAN, TASK1
from catchgrid_etl.commissions.task1.writer import Task1Writer
from catchgrid_etl.commissions.task2 import Task2Writer
from catchgrid_etl.load import Kind, Load
from catchgrid_etl.load.options import TABLE_OPTIONS
from catchgrid_etl.reader import SeveralTablesError

_TASK2 = (*iccat.TASK2, *other_layouts.TASK2, *COVERAGE)


def _write_task1(load: Load) -> None:
    others = {"catdis": CATDIS, "task2": _TASK2}
    try:
        with open_layout(load, TASK1, others) as (table, match):
            Task1Writer(load, match).write(table)
    except SeveralTablesError as error:
        # CCSBT's two sheets hold the same catch, and that by ocean says more.
        names = sorted(layout.name for layout in tables_in(error, TASK1).values())
        if names != [CCSBT_BY_GEAR.name, CCSBT_BY_OCEAN.name]:
            raise
        with open_layout(load, [CCSBT_BY_OCEAN], others) as (table, match):
            Task1Writer(load, match).write(table)


def _write_task2(load: Load) -> None:
    try:
        _write_tables(load, [None])
    except SeveralTablesError as error:
        found = tables_in(error, _TASK2)
        if not _belong_together([layout for layout in found.values() if layout not in COVERAGE]):
            raise
        # The coverage table takes its gear from the strata, so it comes last.
        _write_tables(load, sorted(found, key=lambda label: found[label] in COVERAGE))
        # Each table was opened on its own, which noted the others as skipped. Like tables also
        # raise like findings.
        raised = {one.text: one for one in load.findings}.values()
        load.findings[:] = [one for one in raised if one.code != "tables-skipped"]


def _belong_together(layouts: list[FileLayout]) -> bool:
    """Tell whether a file's tables of strata are one set of them: IOTC's halves or IATTC's pair."""
    if len(layouts) != 2:
        return len(layouts) == 1
    are_halves = all(half in layouts for half in other_layouts.IOTC_HALVES)
    return are_halves or all(layout.is_one_of_two for layout in layouts)


def _write_tables(load: Load, labels: Sequence[str | None]) -> None:
    """Store the rows that stand alone as they are read, and merge the others at the end.

    `labels` names the file's tables to read. None stands for its only one.
    """
    store = StrataStore(load)
    found: list[FileLayout] = []
    spools: list[Spool] = []
    with ExitStack() as files:
        for label in labels:
            others = {"catdis": CATDIS, "task1": TASK1}
            with open_layout(load, _TASK2, others, label) as (table, match):
                if match.layout in COVERAGE:
                    write_coverage(load, table, match, _gear_of(load, found))
                    continue
                if not spools or match.layout.is_one_of_two:
                    spools.append(Spool(files.enter_context(TemporaryFile(prefix="catchgrid-"))))
                Task2Writer(load, match, store, spools[-1]).write(table)
                found.append(match.layout)
        load.check()
        if not found:
            return
        load.layout = found[0].name
        if found[0].is_half:
            join_halves(load, found, spools[0], store)
        elif found[0].is_one_of_two:
            pair_tables(load, spools, store)
        elif found[0].repeats_effort:
            merge_repeats(load, found[0], spools[0], store)
        else:
            return
    load.recount(store.sizes)


def _gear_of(load: Load, layouts: list[FileLayout]) -> str | None:
    """Give the gear that the layout of the strata just read implies, unless --gear overrules it."""
    return layouts[0].constants.get("gear") if layouts and not load.options.gear else None


def _write_catdis(load: Load) -> None:
    with open_layout(load, CATDIS, {"task1": TASK1, "task2": _TASK2}) as (table, match):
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
        recognise=lambda header: find_match(TASK1, header) is not None,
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
