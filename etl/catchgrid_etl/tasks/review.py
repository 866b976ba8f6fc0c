"""Warnings about how a new load sits with those before it."""

from catchgrid_etl.load import Load
from catchgrid_etl.load.receipt import some
from catchgrid_etl.postgres import column
from catchgrid_etl.tasks.commissions import ALL_FLAGS

_TASK1_LOST = """
    SELECT species FROM raw.task1_row JOIN raw.slice ON id = slice_id WHERE replaced_by = %(id)s
    EXCEPT
    SELECT species FROM raw.task1_row JOIN raw.slice ON id = slice_id WHERE load_id = %(id)s
    ORDER BY 1
"""
_TASK2_SPECIES = """
    SELECT species FROM raw.catch_item WHERE id IN (
        SELECT DISTINCT unnest(items) FROM raw.task2_stratum WHERE series_id IN (
            SELECT series.id FROM raw.task2_series series JOIN raw.slice ON slice.id = slice_id
            WHERE slice.{} = %(id)s))
"""
_TASK2_LOST = (
    f"{_TASK2_SPECIES.format('replaced_by')} EXCEPT {_TASK2_SPECIES.format('load_id')} ORDER BY 1"
)
_SUMMED_AND_BY_FLAG = """
    SELECT concat(key ->> 'gear', ' ', key ->> 'year') FROM clean.current_slice
    WHERE (kind, dataset, source) = ('task2', %(dataset)s, %(source)s)
    GROUP BY key ->> 'gear', key ->> 'year'
    HAVING bool_or(load_id = %(id)s) AND bool_or(key ->> 'flag' = %(all)s)
        AND bool_or(key ->> 'flag' <> %(all)s)
    ORDER BY 1
"""


def review_task1(load: Load) -> None:
    _lost_species(load, _TASK1_LOST)
    load.connection.execute("CALL raw.analyse_tasks('task1')")


def review_task2(load: Load) -> None:
    load.connection.execute("CALL raw.analyse_tasks('task2')")
    _lost_species(load, _TASK2_LOST)
    scope = {
        "id": load.id,
        "dataset": load.options.dataset,
        "source": load.source,
        "all": ALL_FLAGS,
    }
    if twice := column(load.connection, _SUMMED_AND_BY_FLAG, scope):
        load.warnings.append(
            f"{load.source} data is now loaded both by flag and for all flags together "
            f"({some(twice)}), so sums count it twice. Undo one, and give it its own --dataset."
        )


def _lost_species(load: Load, query: str) -> None:
    replaced = "SELECT load_id FROM raw.slice WHERE replaced_by = %s LIMIT 1"
    if not column(load.connection, replaced, [load.id]):
        return
    if lost := column(load.connection, query, {"id": load.id}):
        load.warnings.append(
            f"The rows replaced held species that this file lacks ({some(lost, 12)}). If it covers "
            "only some species, undo it and load it with its own --dataset."
        )
