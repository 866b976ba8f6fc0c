"""`load task1` and `load task2`."""

from catchgrid_etl.load import Kind, Load
from catchgrid_etl.load.kind import TABLE_OPTIONS
from catchgrid_etl.tasks import commissions, iccat
from catchgrid_etl.tasks.layout import find_match, open_layout
from catchgrid_etl.tasks.review import review_task1, review_task2
from catchgrid_etl.tasks.strata import build_strata
from catchgrid_etl.tasks.task1 import Task1Writer
from catchgrid_etl.tasks.task2 import Task2Writer

_TASK2 = (*iccat.TASK2, *commissions.TASK2)


def _write_task1(load: Load) -> None:
    with open_layout(load, iccat.TASK1, {"task2": _TASK2}) as (table, match):
        Task1Writer(load, match).write(table)


def _write_task2(load: Load) -> None:
    with open_layout(load, _TASK2, {"task1": iccat.TASK1}) as (table, match):
        Task2Writer(load, match).write(table)
    load.check()
    build_strata(load, match.layout)


KINDS = (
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
