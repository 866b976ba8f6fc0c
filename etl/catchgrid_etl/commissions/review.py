"""Warnings about how a new load sits with those before it."""

from typing import Any

from catchgrid_etl.commissions.other_layouts import ALL_FLAGS
from catchgrid_etl.load import Load
from catchgrid_etl.load.history import EARLIER_VERSIONS
from catchgrid_etl.postgres import column, records
from catchgrid_etl.wording import counted, listed

_NEW_SLICES = "SELECT id FROM raw.slice WHERE load_id = %(id)s"
# What some slices hold. {slices} stands for a query of their ids.
_STRATA = """raw.task2_stratum
    WHERE series_id IN (SELECT id FROM raw.task2_series WHERE slice_id IN ({slices}))"""
_TASK1_HOLDS = {
    "species": "SELECT species FROM raw.task1_row WHERE slice_id IN ({slices})",
    # IOTC's two halves are its only areas. ICCAT's many are revised, so its regions count.
    "areas": "SELECT CASE region WHEN 'indian' THEN coalesce(area, region) ELSE region END "
    "FROM raw.task1_row WHERE slice_id IN ({slices})",
}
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
_CATDIS_HOLDS = {
    "species": "SELECT species FROM raw.catdis_row WHERE slice_id IN ({slices})",
    "quarters": "SELECT quarter FROM raw.catdis_row WHERE slice_id IN ({slices}) AND quarter > 0",
}
# Other species and catch units come with the same effort again; other months and fleets add to it.
_MENDS = {
    "species": "load it with its own --dataset",
    "catch units": "load one file that holds both",
}
# Each query from here on gives a label, a year and a number of records for what it finds.
_REPLACED = """
    SELECT label, (key ->> 'year')::integer AS year, row_count AS records
    FROM raw.slice WHERE replaced_by = %(id)s
"""
# The rows of a load that agree on {same} with a row of another. A window cannot go quadratic.
_REPEATED = """
    SELECT concat_ws(' ', flag, gear, year) AS label, year, count(*) AS records FROM (
        SELECT flag, gear, year, load_id, bool_or(load_id <> %(id)s) OVER (
            PARTITION BY flag, replace(fleet, '.', '-'), gear, year, {same}) AS repeated
        FROM clean.{kind}
        WHERE dataset = %(dataset)s AND source = %(source)s AND {amount} > 0 AND year IN (
            SELECT (key ->> 'year')::integer FROM raw.slice WHERE load_id = %(id)s)
    ) AS filed
    WHERE repeated AND load_id = %(id)s GROUP BY 1, 2 ORDER BY 1
"""
_TASK1_SAME = "species, catch_type, gear_code, stock, sampling_area, area, tonnes"
_TASK2_SAME = "first_month, last_month, west, south, width_deg, height_deg, effort_unit, effort"
_FUTURE = """
    SELECT label, (key ->> 'year')::integer AS year, row_count AS records FROM raw.slice
    WHERE load_id = %(id)s AND (key ->> 'year')::integer > extract(year FROM now()) ORDER BY 1
"""
_SUMMED_AND_BY_FLAG = """
    SELECT concat(key ->> 'gear', ' ', key ->> 'year') AS label, (key ->> 'year')::integer AS year,
        sum(row_count) FILTER (WHERE load_id = %(id)s) AS records
    FROM clean.current_slice
    WHERE (kind, dataset, source) = ('{kind}', %(dataset)s, %(source)s) AND row_count > 0
    GROUP BY key ->> 'gear', key ->> 'year'
    HAVING bool_or(load_id = %(id)s) AND bool_or(key ->> 'flag' = %(all)s)
        AND bool_or(key ->> 'flag' <> %(all)s)
    ORDER BY 1
"""


def review_task1(load: Load) -> None:
    """Warn of what a Task I load has lost, repeated or misdated, now that it is in force."""
    # That warning has said already how this version differs from the last.
    if not any(found.code == "version-replaced" and not found.passed for found in load.findings):
        _warn_of_losses(load, _TASK1_HOLDS)
    load.connection.execute("CALL raw.analyse_tasks('task1')")
    _warn_of_repeats(load, "task1", "tonnes", _TASK1_SAME)
    _warn_of_future(load)
    _warn_of_summed_flags(load, "task1")


def review_task2(load: Load) -> None:
    """Warn of what a Task II load has lost, repeated or misdated, now that it is in force."""
    load.connection.execute("CALL raw.analyse_tasks('task2')")
    _warn_of_losses(load, _TASK2_HOLDS)
    _warn_of_repeats(load, "task2", "effort", _TASK2_SAME)
    _warn_of_future(load)
    _warn_of_summed_flags(load, "task2")
    if load.source != "ICCAT":
        # The others publish a file for each gear, so a flag's other gears are meant to stand.
        load.findings[:] = [one for one in load.findings if one.code != "slices-left-standing"]


def review_catdis(load: Load) -> None:
    """Warn of what a CATDIS load has lost, repeated or misdated, now that it is in force."""
    load.connection.execute("CALL raw.analyse_catdis()")
    _warn_of_losses(load, _CATDIS_HOLDS)
    _warn_of_repeats(load, "catdis", "tonnes", "species, school, quarter, cell_id, tonnes")
    _warn_of_future(load)


class _FoundSlices:
    """What one of the queries above finds for a load."""

    def __init__(self, load: Load, query: str) -> None:
        scope: dict[str, Any] = {
            "id": load.id,
            "dataset": load.options.dataset,
            "source": load.source,
            "all": ALL_FLAGS,
        }
        found = records(load.connection, query, scope)
        self.labels = listed([row["label"] for row in found], 8)
        self.years = [row["year"] for row in found]
        self.records = int(sum(row["records"] for row in found))

    def __bool__(self) -> bool:
        return bool(self.years)


def _warn_of_losses(load: Load, holds: dict[str, str]) -> None:
    """Warn if the file has only some species, months or fleets of the slices that it replaced.

    The warning's rows and years are those that were replaced.
    """
    replaced = _FoundSlices(load, _REPLACED)
    if not replaced:
        return
    for what, held in holds.items():
        before = held.format(slices=EARLIER_VERSIONS)
        now = held.format(slices=_NEW_SLICES)
        lost = column(load.connection, f"{before} EXCEPT {now} ORDER BY 1", {"id": load.id})
        if lost:
            instead = _MENDS.get(what, "load it with --append")
            load.warn(
                f"{what.replace(' ', '-')}-lost",
                f"Earlier loads of these slices held {what} that this file lacks ({listed(lost)}).",
                mend=f"If it covers only some {what}, undo it and {instead}.",
                rows=replaced.records,
                years=replaced.years,
            )


def _warn_of_repeats(load: Load, kind: str, amount: str, same: str) -> None:
    """Warn of appended rows that came before. They are never merged, so they count twice."""
    if load.options.mode != "append":
        return
    repeated = _FoundSlices(load, _REPEATED.format(kind=kind, amount=amount, same=same))
    if repeated:
        load.warn(
            "appended-again",
            f"Counted twice, as an earlier load has the same fleet, place, period and {amount}: "
            f"{counted(repeated.records, 'record')} of {repeated.labels}.",
            mend="Unless they are separate fishing, undo this load, and load one file that holds "
            "the whole year.",
            rows=repeated.records,
            years=repeated.years,
        )


def _warn_of_future(load: Load) -> None:
    future = _FoundSlices(load, _FUTURE)
    if future:
        load.warn(
            "future-year",
            f"Dated in a year that has not begun: {future.labels}.",
            mend="Undo this load, correct the year and load the file again.",
            rows=future.records,
            years=future.years,
        )


def _warn_of_summed_flags(load: Load, kind: str) -> None:
    twice = _FoundSlices(load, _SUMMED_AND_BY_FLAG.format(kind=kind))
    if twice:
        load.warn(
            "summed-and-by-flag",
            f"{load.source} data is now loaded both by flag and for all flags together "
            f"({twice.labels}), so sums count it twice.",
            mend="Undo one, and give it its own --dataset.",
            rows=twice.records,
            years=twice.years,
        )
