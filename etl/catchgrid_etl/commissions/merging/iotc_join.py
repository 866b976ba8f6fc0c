"""Joining IOTC's table of effort to its table of catch.

Effort has a row for each unit and school type, and catch one for each species, unit and school
type. They become a stratum for each fleet, gear, period and cell, with its two most useful efforts.
"""

from typing import NamedTuple

import numpy as np

from catchgrid_etl.arrays import Index
from catchgrid_etl.commissions.layout import FileLayout
from catchgrid_etl.commissions.merging.spool import Spool
from catchgrid_etl.commissions.strata import Strata, StrataStore
from catchgrid_etl.load import Load
from catchgrid_etl.load.distinct import first_rows, group_numbers
from catchgrid_etl.postgres import column

# Each series, with a number for its fleet, gear and year, and the rank of its unit by usefulness.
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


class _JoinedPile(NamedTuple):
    """A pile's strata; the series of each one's second effort, or 0; and the rows left out."""

    strata: Strata
    second_series: Index
    rows_in_third_unit: int


def join_halves(load: Load, halves: list[FileLayout], spool: Spool, store: StrataStore) -> None:
    """Store the spool's rows, which are those of one or both `halves`, as joined strata."""
    has_catch = any("catch" in half.required for half in halves)
    series_ids, fleets, units = np.array(load.connection.execute(_SERIES, [load.id]).fetchall()).T
    fleet_of_series = np.zeros(series_ids.max() + 1, np.int64)
    fleet_of_series[series_ids] = fleets
    unit_rank_of_series = np.zeros_like(fleet_of_series)
    unit_rank_of_series[series_ids] = units

    left_out = 0
    merged = 0
    for pile in spool.piles():
        joined = _join_pile(pile, fleet_of_series, unit_rank_of_series)
        rows = joined.strata.rows
        rows["series_id"] = _paired_series(load, rows["series_id"], joined.second_series)
        rows["withheld"][:] = not has_catch  # the catch is unknown, not nothing
        store.add(joined.strata)
        left_out += joined.rows_in_third_unit
        merged += pile.size - joined.strata.size - joined.rows_in_third_unit

    load.screened("effort in a third unit, beside two that are kept", left_out)
    load.screened("merged: same cell and period as another row", merged)
    if left_out:
        detail = f"Rows of effort left out, as their cell has two other units: {left_out:,}."
        load.note("third-effort-unit", detail, rows=left_out)
    if len(halves) == 1:
        lacking = "effort" if has_catch else "catch"
        load.warn(
            "half-a-table",
            f"This table has no {lacking}, and replaces any that was loaded.",
            mend="To have both, load one zip that holds IOTC's effort and catch tables.",
        )
    else:
        load.layout = "IOTC effort and catch tables"


def _join_pile(pile: Strata, fleet_of_series: Index, unit_rank_of_series: Index) -> _JoinedPile:
    """Merge the rows of each fleet, cell and period into one stratum."""
    rows = pile.rows
    series = rows["series_id"]
    unit_rank = unit_rank_of_series[series]
    stratum = group_numbers(
        fleet_of_series[series], rows["place_id"], rows["first_month"], rows["last_month"]
    )

    # A measure is one stratum's effort in one unit, summed over school types.
    measure = group_numbers(stratum, unit_rank)
    first_row = first_rows(measure)
    is_filed = np.bincount(measure, ~np.isnan(rows["effort"])) > 0
    effort = np.where(is_filed, np.bincount(measure, np.nan_to_num(rows["effort"])), np.nan)
    has_effort = effort > 0
    stratum_of_measure = stratum[first_row]

    # Rank each stratum's measures: those with some effort first, and then by their unit.
    ranked = np.lexsort((unit_rank[first_row], ~has_effort, stratum_of_measure))
    ranked_stratum = stratum_of_measure[ranked]
    rank = np.arange(len(ranked)) - first_rows(ranked_stratum)[ranked_stratum]
    best = ranked[rank == 0]
    second = ranked[(rank == 1) & has_effort[ranked]]
    further = ranked[(rank > 1) & has_effort[ranked]]

    strata = pile.merged(stratum, first_row[best])
    strata.rows["effort"] = effort[best]
    strata.rows["effort2"][stratum_of_measure[second]] = effort[second]
    second_series = np.zeros(strata.size, np.int64)
    second_series[stratum_of_measure[second]] = series[first_row[second]]
    return _JoinedPile(strata, second_series, int(np.bincount(measure)[further].sum()))


def _paired_series(load: Load, first: Index, second: Index) -> Index:
    """Store a series for each different pair of series, and give each stratum's."""
    pair = group_numbers(first, second)
    example = first_rows(pair)
    pairs = [first[example].tolist(), second[example].tolist()]
    return np.sort(column(load.connection, _PAIRED_SERIES, pairs))[pair]
