"""Making one set of strata of IATTC's two longline tables.

Both tables have every stratum and all the hooks. Catch that was filed in one unit is in both.
Catch that was filed in both units is a weight in one table and a number in the other. So, for each
stratum and species,

    fish that were only weighed = the smaller weight
    fish that were only counted = the smaller number
    fish weighed and counted    = the difference in weight, and the difference in number

Only the last give a mean weight. A weight and a number in one row of one table were filed apart,
and need not be of the same fish. The tables are told apart by their values, never by their names.
"""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.commissions.merging.spool import Spool
from catchgrid_etl.commissions.strata import NamedArrays, Portion, Strata, StrataStore
from catchgrid_etl.errors import InputError
from catchgrid_etl.load import Load
from catchgrid_etl.load.distinct import first_rows, group_numbers
from catchgrid_etl.postgres import records
from catchgrid_etl.wording import listed

_KG_DECIMALS = 6  # as weights are stored

# The catches in force of each new slice's flag, gear and year, with that slice's id. With
# --replace-all only the other files of the release count, which share its transaction.
_IN_FORCE = """
    SELECT new.id AS slice_id, old.load_id, stratum.id, place_id, first_month, effort,
        items, kg, number, flag, year
    FROM unnest(%(ids)s::integer[], %(flags)s::text[], %(gears)s::text[], %(years)s::integer[])
            AS new (id, flag, gear, year)
        JOIN clean.task2_series old USING (flag, gear, year)
        JOIN raw.load ON load.id = old.load_id
        JOIN raw.task2_stratum stratum ON stratum.series_id = old.id
    WHERE (old.dataset, load.layout) = (%(dataset)s, %(layout)s)
        AND (%(mode)s <> 'replace-all' OR load.loaded_at >= transaction_timestamp())
"""
_NEW_SLICES = """
    SELECT array_agg(slice_id) AS ids, array_agg(flag) AS flags, array_agg(gear) AS gears,
        array_agg(year::integer) AS years
    FROM (SELECT DISTINCT slice_id, flag, gear, year FROM raw.task2_series WHERE load_id = %s) AS s
"""
_STRATUM = ("slice_id", "place_id", "first_month", "effort")


class _Paired(NamedTuple):
    """A table's strata with what its twin adds, and the ids of the slices of each outcome."""

    strata: Strata
    merged: set[int]
    unlike: set[int]


def pair_tables(load: Load, spools: list[Spool], store: StrataStore) -> None:
    """Store one of IATTC's tables, merged with the other of its archive or else with that in force.

    Raises `InputError` if an archive's two tables are not of the same strata, or if a table is to
    be appended to its twin.
    """
    table, *others = (Strata.concatenated(list(spool.piles())) for spool in spools)
    if not others:
        store.add(_with_table_in_force(load, table))
        return
    paired = _merge(table, others[0])
    if paired.unlike:
        raise InputError(
            f"{load.path.name}: its two tables are not the weights and numbers of the same "
            "strata; load one with --table, or get both from one release of IATTC's."
        )
    store.add(paired.strata)
    load.screened("merged: the same stratum in the other table", others[0].size)
    load.note("tables-merged", "The tables of weights and numbers are one set of strata.")


def _with_table_in_force(load: Load, table: Strata) -> Strata:
    """Merge each slice whose twin is loaded. One that is not a twin is a revision, and stays."""
    scope = {"dataset": load.options.dataset, "layout": load.layout, "mode": load.options.mode}
    (new_slices,) = records(load.connection, _NEW_SLICES, [load.id])
    stored = records(load.connection, _IN_FORCE, scope | new_slices)
    merged: set[int] = set()
    unlike = {row["slice_id"] for row in stored}
    # What is in force may be merged already, so each of the tables that it came from is tried.
    for unit in ("kg", "number") if stored else ():
        twin = _as_published(stored, pairs_in=unit)
        twin = twin.where(~np.isin(twin.rows["slice_id"], list(merged)))
        paired = _merge(table, twin)
        table = paired.strata
        merged |= paired.merged
        unlike &= paired.unlike - merged
    if not merged:
        load.note(
            "one-of-two-tables",
            "IATTC publishes weights and numbers in two tables. Load the other too, for the mean "
            "weights of the fish.",
        )
        return table
    loads = listed(sorted({row["load_id"] for row in stored if row["slice_id"] in merged}))
    if load.options.mode == "append":
        raise InputError(
            f"{load.path.name}: has the same strata and hooks as load {loads}, so --append would "
            "count them twice. Leave it out, and the two tables are merged."
        )
    load.note("tables-merged", f"Merged with the same strata of load {loads}, each counted once.")
    if unlike:
        _warn_of_unlike(load, unlike, stored)
    return table


def _warn_of_unlike(load: Load, slice_ids: set[int], stored: list[dict[str, Any]]) -> None:
    """Warn of the slices that replaced their twins, while the rest of the table was merged."""
    lost = [row for row in stored if row["slice_id"] in slice_ids]
    labels = sorted({f"{row['flag']} {row['year']}" for row in lost})
    load.warn(
        "tables-differ",
        f"The two tables do not have the same strata in {listed(labels)}. There this one replaces "
        "the other, and the catch lacks its weights or its numbers.",
        mend="Load both tables of one release of IATTC's.",
        rows=len(lost),
        years={row["year"] for row in lost},
    )


def _as_published(stored: list[dict[str, Any]], pairs_in: str) -> Strata:
    """Turn stored strata back into one table: that which gives the paired catch in `pairs_in`."""
    rows = {name: np.array([row[name] for row in stored], np.float64) for name in _STRATUM}
    rows["line"] = np.zeros(len(stored))
    entries: dict[str, list[float]] = defaultdict(list)
    for position, row in enumerate(stored):
        items = row["items"] or []
        entries["row"] += [position] * len(items)
        entries["item"] += items
        for unit in ("kg", "number"):
            entries[unit] += row[unit] or [0.0] * len(items)
    catches: NamedArrays = {name: np.array(entries[name], np.int64) for name in ("row", "item")}
    catches |= {unit: np.array(entries[unit], np.float64) for unit in ("kg", "number")}
    is_pair = (catches["kg"] > 0) & (catches["number"] > 0)
    catches["number" if pairs_in == "kg" else "kg"][is_pair] = 0
    return Strata(rows, catches)


def _merge(table: Strata, twin: Strata) -> _Paired:
    """Give the table its twin's half of each pair, in the slices where the two fit together."""
    is_twin = np.arange(table.size + twin.size) >= table.size
    keys = [np.concatenate([table.rows[name], twin.rows[name]]).astype(float) for name in _STRATUM]
    slice_of_row = keys[0].astype(np.int64)
    stratum = group_numbers(*keys)
    first_row = first_rows(stratum)
    unmatched = np.bincount(stratum, is_twin) != np.bincount(stratum, ~is_twin)

    # From here on, arrays run over each species of each stratum.
    entry_row = np.concatenate([table.catches["row"], twin.catches["row"] + table.size])
    entry_item = np.concatenate([table.catches["item"], twin.catches["item"]])
    caught = group_numbers(stratum[entry_row], entry_item)
    first_entry = first_rows(caught)
    row = first_row[stratum[entry_row[first_entry]]]
    smaller = {}
    excess = {}
    for unit in ("kg", "number"):
        amount = np.concatenate([table.catches[unit], twin.catches[unit]])
        own = np.bincount(caught, amount * ~is_twin[entry_row])
        other = np.bincount(caught, amount * is_twin[entry_row])
        smaller[unit] = np.minimum(own, other)
        excess[unit] = np.round(own - other, _KG_DECIMALS)
    # What one table has more of in weight, the other must have more of in number.
    at_odds = np.sign(excess["kg"]) != -np.sign(excess["number"])

    unlike = {*slice_of_row[first_row[unmatched]].tolist(), *slice_of_row[row[at_odds]].tolist()}
    merged = set(slice_of_row[row[excess["kg"] != 0]].tolist()) - unlike
    nothing = np.zeros(len(row))
    portions = {
        Portion.WEIGHED: (smaller["kg"], nothing),
        Portion.COUNTED: (nothing, smaller["number"]),
        Portion.WHOLE: (np.abs(excess["kg"]), np.abs(excess["number"])),
    }
    in_merged = np.isin(slice_of_row[row], list(merged))
    parts = [
        _entries(row, entry_item[first_entry], portion, kg, number, in_merged)
        for portion, (kg, number) in portions.items()
    ]
    as_filed = ~np.isin(slice_of_row[table.catches["row"]], list(merged))
    parts.append({name: column[as_filed] for name, column in table.catches.items()})
    catches = {name: np.concatenate([part[name] for part in parts]) for name in table.catches}
    return _Paired(Strata(table.rows, catches), merged, unlike)


def _entries(
    row: Index, item: Index, portion: Portion, kg: Array, number: Array, wanted: Mask
) -> NamedArrays:
    """Make the entries of `Strata.catches` for one portion, where it has any fish."""
    columns = {"row": row, "item": item, "kg": kg, "number": number}
    columns["portion"] = np.full(len(row), portion, np.int8)
    return {name: column[wanted & (kg + number > 0)] for name, column in columns.items()}
