"""Joining IOTC's table of effort to its table of catch.

Effort has a row for each unit and school type, and catch one for each species, unit and school
type. They become a stratum for each fleet, gear, period and cell, with its two most useful efforts.
"""

import numpy as np

from catchgrid_etl.arrays import Index
from catchgrid_etl.commissions.layout import Layout
from catchgrid_etl.commissions.spool import Spool
from catchgrid_etl.commissions.strata import Strata, StrataStore
from catchgrid_etl.load import Load
from catchgrid_etl.load.distinct import first_rows, group_numbers
from catchgrid_etl.postgres import column

_SERIES = """
    SELECT id, dense_rank() OVER (ORDER BY slice_id, fleet), dense_rank() OVER (ORDER BY
        array_position('{hooks,fishing_hours,fishing_days,sets,days_at_sea}', effort_unit),
        effort_unit)
    FROM raw.task2_series WHERE load_id = %s
"""
# A copy of each first series, with the unit of the second as its second unit.
_PAIRED_SERIES = """
    INSERT INTO raw.task2_series
    SELECT paired.* FROM unnest(%s::integer[], %s::integer[]) WITH ORDINALITY AS pair (a, b, n)
        JOIN raw.task2_series one ON one.id = a LEFT JOIN raw.task2_series two ON two.id = b,
        jsonb_populate_record(one, jsonb_build_object(
            'id', (SELECT max(id) FROM raw.task2_series) + n,
            'effort2_unit', two.effort_unit, 'filed_effort2_unit', two.filed_effort_unit,
            'effort2_factor', two.effort_factor)) AS paired
    RETURNING id
"""


def join_halves(load: Load, halves: list[Layout], spool: Spool, store: StrataStore) -> None:
    has_catch = any("catch" in half.required for half in halves)
    ids, *ranks = np.array(load.connection.execute(_SERIES, [load.id]).fetchall()).T
    fleet_of, unit_of = by_series = np.zeros((2, ids.max() + 1), np.int64)
    by_series[:, ids] = ranks
    spare = merged = 0
    for pile in spool.piles():
        strata, second_series, spare_rows = _joined(pile, fleet_of, unit_of)
        strata.rows["series_id"] = _paired_series(load, strata.rows["series_id"], second_series)
        strata.rows["withheld"][:] = not has_catch
        store.add(strata)
        spare += spare_rows
        merged += pile.size - strata.size - spare_rows
    load.screened("effort in a third unit, beside two that are kept", spare)
    load.screened("merged: same cell and period as another row", merged)
    if spare:
        load.notes.append(f"Rows of effort left out, as their cell has two other units: {spare:,}.")
    if len(halves) == 1:
        load.warnings.append(
            f"This table has no {'effort' if has_catch else 'catch'}, and replaces any that was "
            "loaded. To have both, load one zip that holds IOTC's effort and catch tables."
        )
    else:
        load.layout = "IOTC effort and catch tables"
        load.findings[:] = [found for found in load.findings if found.code != "tables-skipped"]


def _joined(pile: Strata, fleet_of: Index, unit_of: Index) -> tuple[Strata, Index, int]:
    """The strata, the series of each one's second effort or 0, and the rows in further units."""
    rows, series = pile.rows, pile.rows["series_id"]
    cell = group_numbers(
        fleet_of[series], rows["place_id"], rows["first_month"], rows["last_month"]
    )
    # A measure is one cell's effort in one unit, summed over school types.
    measure = group_numbers(cell, unit_of[series])
    first = first_rows(measure)
    filed = np.bincount(measure, ~np.isnan(rows["effort"])) > 0
    effort = np.where(filed, np.bincount(measure, np.nan_to_num(rows["effort"])), np.nan)
    order = np.lexsort((unit_of[series[first]], ~(effort > 0), cell[first]))
    cells = cell[first[order]]
    rank = np.arange(len(order)) - first_rows(cells)[cells]
    useful = effort[order] > 0

    best, second = order[rank == 0], order[(rank == 1) & useful]
    strata = pile.merged(cell, first[best])
    strata.rows["effort"] = effort[best]
    strata.rows["effort2"][cell[first[second]]] = effort[second]
    second_series = np.zeros(strata.size, np.int64)
    second_series[cell[first[second]]] = series[first[second]]
    return strata, second_series, int(np.bincount(measure)[order[(rank > 1) & useful]].sum())


def _paired_series(load: Load, first: Index, second: Index) -> Index:
    pair = group_numbers(first, second)
    pairs = [series[first_rows(pair)].tolist() for series in (first, second)]
    return np.sort(column(load.connection, _PAIRED_SERIES, pairs))[pair]
