"""Warnings about how a new load sits with those before it."""

from catchgrid_etl.commissions.other_layouts import ALL_FLAGS
from catchgrid_etl.load import Load
from catchgrid_etl.postgres import column, records
from catchgrid_etl.wording import counted, listed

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
    "catch units": "SELECT unit FROM (SELECT bool_or(kg IS NOT NULL) AS weighed, "
    f"bool_or(number IS NOT NULL) AS numbered FROM {_STRATA}) AS filed, "
    "LATERAL (VALUES ('weights', weighed), ('numbers', numbered)) AS units (unit, held) WHERE held",
}
# Other species and catch units come with the same effort again; other months and fleets add to it.
_MENDS = {
    "species": "load it with its own --dataset",
    "catch units": "load one file that holds both",
}
# The rows of a load that agree on {same} with a row of another. A window cannot go quadratic.
_REPEATED = """
    SELECT concat_ws(' ', flag, gear, year) AS label, count(*) AS repeats FROM (
        SELECT flag, gear, year, load_id, bool_or(load_id <> %(id)s) OVER (
            PARTITION BY flag, replace(fleet, '.', '-'), gear, year, {same}) AS repeated
        FROM clean.{kind}
        WHERE dataset = %(dataset)s AND source = %(source)s AND {amount} > 0 AND year IN (
            SELECT (key ->> 'year')::integer FROM raw.slice WHERE load_id = %(id)s)
    ) AS filed
    WHERE repeated AND load_id = %(id)s GROUP BY 1 ORDER BY 1
"""
_TASK1_SAME = "species, catch_type, gear_code, stock, sampling_area, area, tonnes"
_TASK2_SAME = "first_month, last_month, west, south, width_deg, height_deg, effort_unit, effort"
_FUTURE = """
    SELECT label FROM raw.slice
    WHERE load_id = %s AND (key ->> 'year')::integer > extract(year FROM now()) ORDER BY 1
"""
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
    _warn_of_repeats(load, "task1", "tonnes", _TASK1_SAME)
    _warn_of_future(load)


def review_task2(load: Load) -> None:
    load.connection.execute("CALL raw.analyse_tasks('task2')")
    _warn_of_losses(load, _TASK2_HOLDS)
    _warn_of_repeats(load, "task2", "effort", _TASK2_SAME)
    _warn_of_future(load)
    scope = {
        "id": load.id,
        "dataset": load.options.dataset,
        "source": load.source,
        "all": ALL_FLAGS,
    }
    if twice := column(load.connection, _SUMMED_AND_BY_FLAG, scope):
        load.warnings.append(
            f"{load.source} data is now loaded both by flag and for all flags together "
            f"({listed(twice, 8)}), so sums count it twice. Undo one, and give it its own "
            "--dataset."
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
            mend = _MENDS.get(what, "load it with --append")
            load.warnings.append(
                f"The rows replaced held {what} that this file lacks "
                f"({listed(list(map(str, lost)), 12)}). If it covers only some {what}, undo it and "
                f"{mend}."
            )


def _warn_of_repeats(load: Load, kind: str, amount: str, same: str) -> None:
    """Appended rows are never merged with earlier ones, so any that come again count twice."""
    if load.options.mode != "append":
        return
    query = _REPEATED.format(kind=kind, amount=amount, same=same)
    scope = {"id": load.id, "dataset": load.options.dataset, "source": load.source}
    if found := records(load.connection, query, scope):
        repeats = counted(sum(row["repeats"] for row in found), "record")
        load.warnings.append(
            f"Counted twice, as an earlier load has the same fleet, place, period and {amount}: "
            f"{repeats} of {listed([row['label'] for row in found], 8)}. Unless they are separate "
            "fishing, undo this load, and load one file that holds the whole year."
        )


def _warn_of_future(load: Load) -> None:
    if labels := column(load.connection, _FUTURE, [load.id]):
        load.warnings.append(f"Dated in a year that has not begun: {listed(labels, 8)}; check it.")
