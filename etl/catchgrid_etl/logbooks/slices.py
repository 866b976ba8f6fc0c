"""What a logbook or market file replaces: its vessels' or species' records, over its own dates.

A slice is one vessel or species on one day (or in one month or year, for a file with no days).
Weekly files therefore add up, while a corrected year takes the place of the old one, days that it
no longer has included.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid_etl.load.receipt import counted, some
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.reader.arrays import Integers

_IN_FORCE = """
    SELECT c.key ->> %s, c.key ->> 'when', s.row_count
    FROM clean.current_slice c JOIN raw.slice s ON s.id = c.slice_id
    WHERE c.kind = %s AND c.dataset = %s
"""


@dataclass(frozen=True)
class Slicing:
    kind: str
    owner: str
    noun: str


def slice_rows(
    load: Load, slicing: Slicing, owners: "pd.Series[str]", rows: pd.DataFrame
) -> Integers:
    """Each row's slice. `rows` has `date`, `year` and `month`."""
    keys = pd.DataFrame({"owner": owners.fillna(""), "when": _when(rows)})
    grouped = keys.groupby(["owner", "when"])
    sizes = grouped.size()
    ids = [
        _declare(load, slicing, *key, size) for key, size in zip(sizes.index, sizes, strict=True)
    ]
    if load.options.mode == "replace":
        _cover(load, slicing, set(sizes.index))
    return np.array(ids, np.int64)[grouped.ngroup().to_numpy()]


def _when(rows: pd.DataFrame) -> "pd.Series[str]":
    """`2008-03-31`, `2008-03` or `2008`."""
    months = (rows["year"].to_numpy(int) - 1970) * 12 + rows["month"].fillna(1).to_numpy(int) - 1
    month = months.astype("datetime64[M]")
    rough = np.where(
        rows["month"].isna(), month.astype("datetime64[Y]").astype(str), month.astype(str)
    )
    days = rows["date"].to_numpy().astype("datetime64[D]").astype(str)
    return pd.Series(np.where(rows["date"].isna(), rough, days), rows.index)


def _declare(load: Load, slicing: Slicing, owner: str, when: str, rows: int) -> int:
    return load.slice_id({slicing.owner: owner or None, "when": when}, rows)


def _cover(load: Load, slicing: Slicing, ours: set[tuple[str, str]]) -> None:
    """Take over the older slices that lie within the file's dates, and name those left standing."""
    spans: dict[str, tuple[str, str]] = {}
    for _, when in ours:
        # As text, "2008-03" sorts before every day of that month, and "2008-03~" after.
        first, last = spans.get(when[:4], (when, when))
        spans[when[:4]] = min(first, when), max(last, f"{when}~")
    owners = {owner for owner, _ in ours}
    withdrawn, others = 0, set()
    older = load.connection.execute(_IN_FORCE, [slicing.owner, slicing.kind, load.options.dataset])
    for name, when, rows in older.fetchall():
        owner, (first, last) = name or "", spans.get(when[:4], ("", ""))
        if (owner, when) in ours or when > last or f"{when}~" < first:
            continue
        if owner in owners:
            _declare(load, slicing, owner, when, 0)
            withdrawn += rows
        elif rows:
            others.add(owner or "unnamed")
    if withdrawn:
        load.warnings.append(
            f"Withdrawn: {counted(withdrawn, f'earlier {slicing.noun}')} on days that this file "
            f"spans but on which it has none for that {slicing.owner}. If the file only adds to "
            "what was there, undo it and load it with --append."
        )
    if others:
        load.notes.append(
            f"Left standing within this file's dates: the {slicing.noun}s of "
            f"{some(sorted(others))}. If a {slicing.owner} has only changed its name, load the "
            "file with --replace-all."
        )
