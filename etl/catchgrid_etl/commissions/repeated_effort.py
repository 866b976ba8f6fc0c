"""Counting effort once where ICCAT writes it again for another unit, species or school type."""

from typing import Any

import numpy as np

from catchgrid_etl.arrays import Index, Mask
from catchgrid_etl.commissions.layout import Layout
from catchgrid_etl.commissions.spool import Spool
from catchgrid_etl.commissions.strata import Columns, StrataStore
from catchgrid_etl.load import Load
from catchgrid_etl.load.distinct import first_rows, group_numbers
from catchgrid_etl.postgres import records, scalar
from catchgrid_etl.wording import counted, listed

# In ICCAT's data, the share of a dataset's school rows with a twin is either 100% or under 40%.
_REPEATED_FROM = 0.8
_DOUBTFUL_FROM = 0.5
# One set on each type of school is common, so a few such twins show nothing.
_FEWEST_TWINS_OF_SETS = 20

_DATASETS = """
    SELECT concat_ws(' ', fleet, gear_code, year) AS label, array_agg(id) AS series_ids,
        coalesce(bool_and(effort_unit LIKE '%%sets'), false) AS in_sets
    FROM raw.task2_series WHERE load_id = %s
    GROUP BY series, flag, fleet, gear_code, year ORDER BY 1
"""


def merge_repeats(load: Load, layout: Layout, spool: Spool, store: StrataStore) -> None:
    """Store the spool's rows, each record once, and account for the rows that were merged."""
    datasets = records(load.connection, _DATASETS, [load.id])
    series_count = 1 + scalar(load.connection, "SELECT max(id) FROM raw.task2_series")
    twins = np.zeros((3, series_count), np.int64)
    for pile in spool.piles():
        twins += school_twins(pile.rows, series_count)
    by_school = _repeated_by_school(load, datasets, twins)
    unmatched = np.zeros(series_count, np.bool_)
    merged = 0
    for pile in spool.piles():
        record = record_numbers(pile.rows, by_school)
        strata = pile.merged(record, first_rows(record))
        store.add(strata)
        merged += pile.size - strata.size
        unmatched[unmatched_series(pile.rows, record)] = True

    school_rows = int(twins[2, by_school].sum())
    other = "catch unit" if layout.catches else "species or catch unit"
    load.screened("merged: same effort as the row of another school type", school_rows)
    load.screened(f"merged: same effort as the row of another {other}", merged - school_rows)
    if merged:
        load.notes.append(f"Rows that repeat another's effort, which is counted once: {merged:,}.")
    if labels := [each["label"] for each in datasets if unmatched[each["series_ids"]].any()]:
        load.warnings.append(
            f"In {listed(labels, 8)}, some cells have weights and numbers with different efforts. "
            "They are taken as separate records, and their effort is added up; check it."
        )


def _cells(rows: Columns) -> list[Index]:
    return [rows[name] for name in ("series_id", "place_id", "first_month", "last_month")]


def record_numbers(rows: Columns, by_school: Mask) -> Index:
    """Which rows are one record.

    They have the same series, cell, period and efforts, and differ in catch unit, in species or,
    in the series `by_school`, in school type. A cell can hold several records with equal effort,
    so the nth row of each sort goes with the nth of the others.
    """
    alike = group_numbers(*_cells(rows), rows["effort"], rows["effort2"])
    sort = group_numbers(alike, rows["gives_numbers"], rows["species"], rows["school"])
    order = np.argsort(sort, kind="stable")
    sizes = np.bincount(sort)
    nth = np.empty_like(sort)
    nth[order] = np.arange(len(sort)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return group_numbers(alike, nth, np.where(by_school[rows["series_id"]], 0, rows["school"]))


def school_twins(rows: Columns, series_count: int) -> Index:
    """Three counts by series: its rows, those with a twin of another school type, and the repeats.

    Where effort is written again for each school type nearly all rows have a twin. Where it is
    split between the types only some have, by chance.
    """
    alike = group_numbers(
        *_cells(rows), rows["effort"], rows["effort2"], rows["gives_numbers"], rows["species"]
    )
    of_school = group_numbers(alike, rows["school"])
    sizes = np.bincount(alike)
    commonest = np.zeros_like(sizes)
    np.maximum.at(commonest, alike[first_rows(of_school)], np.bincount(of_school))
    repeats = sizes - commonest
    series = rows["series_id"][first_rows(alike)]
    counts = (sizes, np.minimum(sizes, 2 * repeats), repeats)
    return np.array([np.bincount(series, each, series_count) for each in counts], np.int64)


def unmatched_series(rows: Columns, record: Index) -> Index:
    """Series with a cell and period whose rows of weights and of numbers share no record."""
    numbers = rows["gives_numbers"] > 0
    if not numbers.any():
        return np.zeros(0, np.int64)

    def in_both(groups: Index) -> Mask:
        with_numbers = np.bincount(groups, numbers)
        return ((with_numbers > 0) & (with_numbers < np.bincount(groups)))[groups]

    cell = group_numbers(*_cells(rows))
    matched = (np.bincount(cell, in_both(record)) > 0)[cell]
    return rows["series_id"][in_both(cell) & ~matched]


def _repeated_by_school(load: Load, datasets: list[dict[str, Any]], twins: Index) -> Mask:
    """Which series write their effort again for each school type. A dataset decides as a whole."""
    by_school = np.zeros(twins.shape[1], np.bool_)
    repeated: list[str] = []
    doubtful: list[str] = []
    for dataset in datasets:
        rows, paired, _ = twins[:, dataset["series_ids"]].sum(axis=1)
        share = paired / max(rows, 1)
        by_chance = dataset["in_sets"] and paired < _FEWEST_TWINS_OF_SETS
        if share >= _REPEATED_FROM and not by_chance:
            by_school[dataset["series_ids"]] = True
            repeated.append(dataset["label"])
        elif share >= _DOUBTFUL_FROM:
            doubtful.append(dataset["label"])
    if repeated:
        load.notes.append(
            f"Effort is repeated for each school type in {counted(len(repeated), 'dataset')}: "
            f"{listed(repeated, 4)}."
        )
    if doubtful:
        load.warnings.append(
            f"In {listed(doubtful, 8)}, many rows have the same effort as a row of another school "
            "type, but too few to show that it is repeated. Their effort is added up; check it."
        )
    return by_school
