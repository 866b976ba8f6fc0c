"""Warnings about how a new load sits with those before it."""

from catchgrid_etl.load import Load
from catchgrid_etl.load.receipt import some
from catchgrid_etl.postgres import column
from catchgrid_etl.tasks.commissions import ALL_FLAGS

# What some slices hold. {slices} stands for a query of their ids.
_STRATA = """raw.task2_stratum
    WHERE series_id IN (SELECT id FROM raw.task2_series WHERE slice_id IN ({slices}))"""
_TASK1_HOLDS = {"species": "SELECT species FROM raw.task1_row WHERE slice_id IN ({slices})"}
_TASK2_HOLDS = {
    "species": "SELECT species FROM raw.catch_item "
    f"WHERE id IN (SELECT DISTINCT unnest(items) FROM {_STRATA})",
    "months": "SELECT generate_series(first_month, last_month::integer) "
    f"FROM (SELECT DISTINCT first_month, last_month FROM {_STRATA}) AS periods",
    # Releases spell one fleet EU.ESP-ES-ETRO and EU-ESP-ES-ETRO.
    "fleets": "SELECT replace(fleet, '.', '-') FROM raw.task2_series WHERE slice_id IN ({slices})",
}
_SUMMED_AND_BY_FLAG = """
    SELECT concat(key ->> 'gear', ' ', key ->> 'year') FROM clean.current_slice
    WHERE (kind, dataset, source) = ('task2', %(dataset)s, %(source)s)
    GROUP BY key ->> 'gear', key ->> 'year'
    HAVING bool_or(load_id = %(id)s) AND bool_or(key ->> 'flag' = %(all)s)
        AND bool_or(key ->> 'flag' <> %(all)s)
    ORDER BY 1
"""


def review_task1(load: Load) -> None:
    _warn_of_losses(load, _TASK1_HOLDS)
    load.connection.execute("CALL raw.analyse_tasks('task1')")


def review_task2(load: Load) -> None:
    load.connection.execute("CALL raw.analyse_tasks('task2')")
    _warn_of_losses(load, _TASK2_HOLDS)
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


def _warn_of_losses(load: Load, holds: dict[str, str]) -> None:
    """A file with only some species, months or fleets replaces whole slices all the same."""
    old, new = (
        f"SELECT id FROM raw.slice WHERE {by} = %(id)s" for by in ("replaced_by", "load_id")
    )
    if not column(load.connection, f"{old} LIMIT 1", {"id": load.id}):
        return
    for what, held in holds.items():
        query = f"{held.format(slices=old)} EXCEPT {held.format(slices=new)} ORDER BY 1"
        if lost := column(load.connection, query, {"id": load.id}):
            # Other species come with the same effort again; other months and fleets add to it.
            mend = "its own --dataset" if what == "species" else "--append"
            load.warnings.append(
                f"The rows replaced held {what} that this file lacks "
                f"({some(list(map(str, lost)), 12)}). If it covers only some {what}, undo it and "
                f"load it with {mend}."
            )
