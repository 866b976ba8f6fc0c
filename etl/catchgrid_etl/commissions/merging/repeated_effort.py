"""Counting effort once where ICCAT writes it again for another unit, species or school type.

A record is one fleet's effort in a cell and period. Its rows have the same efforts, and differ in
catch unit or species. They may differ in school type too, but only in some datasets: the others
split the effort between the types. Two rows that differ only in school type are called twins, and
a dataset's share of twins tells which it does.
"""

from typing import NamedTuple

import numpy as np

from catchgrid_etl.arrays import Index, Mask
from catchgrid_etl.commissions.layout import FileLayout
from catchgrid_etl.commissions.merging.spool import Spool
from catchgrid_etl.commissions.strata import NamedArrays, StrataStore
from catchgrid_etl.load import Load
from catchgrid_etl.load.distinct import first_rows, group_numbers
from catchgrid_etl.postgres import records, scalar
from catchgrid_etl.wording import counted, listed

# Shares of a dataset's rows that have a twin. In ICCAT's 2024 export it is 100% or under 40%.
_REPEATED_FROM = 0.8
_DOUBTFUL_FROM = 0.5
# One set on each type of school is common, so fewer twins than this show nothing. A judgement.
_FEWEST_TWINS_OF_SETS = 20

_DATASETS = """
    SELECT concat_ws(' ', fleet, gear_code, year) AS label, year, array_agg(id) AS series_ids,
        coalesce(bool_and(effort_unit LIKE '%%sets'), false) AS in_sets
    FROM raw.task2_series WHERE load_id = %s
    GROUP BY series, flag, fleet, gear_code, year ORDER BY 1
"""


class _FiledDataset(NamedTuple):
    """One submission of a fleet, gear and year. `in_sets` is whether all its effort is in sets."""

    label: str
    year: int
    series_ids: list[int]
    in_sets: bool


class _TwinCounts(NamedTuple):
    """Counts by series id: its rows, those that have a twin, and those that merging would spare."""

    rows: Index
    with_twin: Index
    repeats: Index


def merge_repeats(load: Load, layout: FileLayout, spool: Spool, store: StrataStore) -> None:
    """Store the spool's rows, each record once, and account for the rows that were merged."""
    datasets = [_FiledDataset(**row) for row in records(load.connection, _DATASETS, [load.id])]
    series_count = 1 + scalar(load.connection, "SELECT max(id) FROM raw.task2_series")
    twins = _count_twins(spool, series_count)
    repeats_by_school = _decide_by_school(load, datasets, twins)

    unmatched_rows = np.zeros(series_count, np.int64)
    merged = 0
    for pile in spool.piles():
        record = _record_numbers(pile.rows, repeats_by_school)
        strata = pile.merged(record, first_rows(record))
        store.add(strata)
        merged += pile.size - strata.size
        unmatched_series = pile.rows["series_id"][_unmatched(pile.rows, record)]
        unmatched_rows += np.bincount(unmatched_series, minlength=series_count)

    school_rows = int(twins.repeats[repeats_by_school].sum())
    other = "catch unit" if layout.catches else "species or catch unit"
    load.screened("merged: same effort as the row of another school type", school_rows)
    load.screened(f"merged: same effort as the row of another {other}", merged - school_rows)
    if merged:
        detail = f"Rows that repeat another's effort, which is counted once: {merged:,}."
        load.note("effort-counted-once", detail, rows=merged)
    unmatched = [dataset for dataset in datasets if unmatched_rows[dataset.series_ids].any()]
    if unmatched:
        load.warn(
            "weights-and-numbers-differ",
            f"In {_labels(unmatched)}, some cells have weights and numbers with different efforts. "
            "They are taken as separate records, and their effort is added up.",
            mend="If they are the same fishing, make the efforts agree and load the file again.",
            rows=int(unmatched_rows.sum()),
            years=[dataset.year for dataset in unmatched],
        )


def _labels(datasets: list[_FiledDataset], most: int = 8) -> str:
    return listed([dataset.label for dataset in datasets], most)


def _cell_and_period(rows: NamedArrays) -> list[Index]:
    return [rows[name] for name in ("series_id", "place_id", "first_month", "last_month")]


def _count_twins(spool: Spool, series_count: int) -> _TwinCounts:
    """Count each series' rows that are like another in all but school type and catch."""
    counts = _TwinCounts(*np.zeros((len(_TwinCounts._fields), series_count), np.int64))
    for pile in spool.piles():
        rows = pile.rows
        same = [rows[name] for name in ("effort", "effort2", "gives_numbers", "species")]
        group = group_numbers(*_cell_and_period(rows), *same)
        group_size = np.bincount(group)
        # A group holds as many records as its commonest school type has rows. The rest repeat them.
        school_in_group = group_numbers(group, rows["school"])
        record_count = np.zeros_like(group_size)
        group_of_school = group[first_rows(school_in_group)]
        np.maximum.at(record_count, group_of_school, np.bincount(school_in_group))
        repeats = group_size - record_count

        series = rows["series_id"][first_rows(group)]
        np.add.at(counts.rows, series, group_size)
        np.add.at(counts.with_twin, series, np.minimum(group_size, 2 * repeats))
        np.add.at(counts.repeats, series, repeats)
    return counts


def _decide_by_school(load: Load, datasets: list[_FiledDataset], twins: _TwinCounts) -> Mask:
    """Mark the series that write their effort again for each school type, a dataset at a time.

    Where it is written again nearly all rows have a twin. Where it is split only some have, by
    chance.
    """
    repeats_by_school = np.zeros(len(twins.rows), np.bool_)
    repeated = []
    doubtful = []
    for dataset in datasets:
        with_twin = twins.with_twin[dataset.series_ids].sum()
        share = with_twin / max(twins.rows[dataset.series_ids].sum(), 1)
        may_be_chance = dataset.in_sets and with_twin < _FEWEST_TWINS_OF_SETS
        if share >= _REPEATED_FROM and not may_be_chance:
            repeats_by_school[dataset.series_ids] = True
            repeated.append(dataset)
        elif share >= _DOUBTFUL_FROM:
            doubtful.append(dataset)
    if repeated:
        load.note(
            "effort-repeated-by-school",
            f"Effort is repeated for each school type in {counted(len(repeated), 'dataset')}: "
            f"{_labels(repeated, 4)}.",
            rows=int(twins.with_twin[repeats_by_school].sum()),
        )
    if doubtful:
        load.warn(
            "effort-perhaps-repeated",
            f"In {_labels(doubtful)}, many rows have the same effort as a row of another school "
            "type, but too few to show that it is repeated. Their effort is added up.",
            mend="If it is repeated, leave it on one row of each pair and load the file again.",
            rows=sum(int(twins.with_twin[dataset.series_ids].sum()) for dataset in doubtful),
            years=[dataset.year for dataset in doubtful],
        )
    return repeats_by_school


def _record_numbers(rows: NamedArrays, repeats_by_school: Mask) -> Index:
    """Number the rows so that those of one record share a number.

    A cell can hold several records with equal effort, so the nth row of each catch unit, species
    and school type goes with the nth of the others.
    """
    same_effort = group_numbers(*_cell_and_period(rows), rows["effort"], rows["effort2"])
    same_part = group_numbers(same_effort, rows["gives_numbers"], rows["species"], rows["school"])
    school = np.where(repeats_by_school[rows["series_id"]], 0, rows["school"])
    return group_numbers(same_effort, _place_in_group(same_part), school)


def _place_in_group(group: Index) -> Index:
    """Count each group's rows from 0, in order. Groups 0, 1, 0 give places 0, 0, 1."""
    sizes = np.bincount(group)
    starts = np.cumsum(sizes) - sizes
    place = np.empty_like(group)
    place[np.argsort(group, kind="stable")] = np.arange(len(group)) - np.repeat(starts, sizes)
    return place


def _unmatched(rows: NamedArrays, record: Index) -> Mask:
    """Mark the rows of each cell and period that has weights and numbers, but in no one record."""
    gives_numbers = rows["gives_numbers"] > 0
    if not gives_numbers.any():
        return np.zeros(len(record), np.bool_)

    def has_both(group: Index) -> Mask:
        """Mark the rows whose group has rows of weights and rows of numbers."""
        with_numbers = np.bincount(group, gives_numbers)
        return ((with_numbers > 0) & (with_numbers < np.bincount(group)))[group]

    cell = group_numbers(*_cell_and_period(rows))
    cell_has_a_pair = (np.bincount(cell, has_both(record)) > 0)[cell]
    return has_both(cell) & ~cell_has_a_pair
