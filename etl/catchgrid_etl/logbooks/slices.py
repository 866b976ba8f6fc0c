"""A slice is one vessel or species on one day, or in one month or year for a file with no days."""

from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
import pandas as pd

from catchgrid_etl.arrays import Index
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks.cells import Values
from catchgrid_etl.logbooks.replacement import Earlier, Key, Replacement, replacement
from catchgrid_etl.wording import counted, listed

_IN_FORCE = """
    SELECT load_id, coalesce(key ->> %s, ''), key ->> 'when', row_count FROM clean.current_slice
    WHERE kind = %s AND dataset = %s AND left(key ->> 'when', 4) = ANY (%s)
"""


@dataclass(frozen=True)
class Slicing:
    kind: str
    owner: str
    noun: str


def slice_rows(load: Load, slicing: Slicing, rows: pd.DataFrame) -> Index:
    """Each row's slice. `rows` has `date`, `year`, `month` and the owner's column."""
    owners = rows[slicing.owner].str.upper().fillna("")
    grouped = pd.DataFrame({"owner": owners, "when": _when(rows)}).groupby(["owner", "when"])
    counts = grouped.size()
    sizes: dict[Key, int] = dict(zip(counts.index.tolist(), counts.tolist(), strict=True))
    ids = [_declare(load, slicing, key, size) for key, size in sizes.items()]
    load.check()
    years = sorted({when[:4] for _, when in sizes})
    if future := [year for year in years if int(year) > datetime.now(UTC).year]:
        load.warnings.append(f"Dated in a year that has not begun: {listed(future, 8)}; check it.")
    if load.options.mode == "append":
        _warn_of_shared_days(load, slicing, sizes, _in_force(load, slicing, years))
    elif load.options.mode == "replace":
        found = replacement(sizes, _in_force(load, slicing, years))
        # An empty slice takes an earlier one's place, so that an undo can bring it back.
        for old in found.withdrawn:
            _declare(load, slicing, (old.owner, old.when), 0)
        _explain(load, slicing, found)
    return np.array(ids, np.int64)[grouped.ngroup().to_numpy()]


def _in_force(load: Load, slicing: Slicing, years: list[str]) -> list[Earlier]:
    asked = [slicing.owner, slicing.kind, load.options.dataset, years]
    return list(map(Earlier._make, load.connection.execute(_IN_FORCE, asked).fetchall()))


def _warn_of_shared_days(
    load: Load, slicing: Slicing, sizes: dict[Key, int], earlier: list[Earlier]
) -> None:
    if total := sum(old.records for old in earlier if (old.owner, old.when) in sizes):
        load.warnings.append(
            f"Kept beside this file's, for the same {slicing.owner} and date: "
            f"{counted(total, f'earlier {slicing.noun}')}. If this file repeats them, they are "
            "counted twice; undo it, and load it without --append."
        )


def _when(rows: pd.DataFrame) -> Values:
    """`2008-03-31`, `2008-03` or `2008`."""
    months = (rows["year"].to_numpy(int) - 1970) * 12 + rows["month"].fillna(1).to_numpy(int) - 1
    month = months.astype("datetime64[M]")
    days = rows["date"].to_numpy().astype("datetime64[D]")
    return np.select(
        [rows["date"].notna(), rows["month"].notna()],
        [_as_text(days), _as_text(month)],
        _as_text(month.astype("datetime64[Y]")),
    )


def _as_text(moments: Values) -> Values:
    distinct, places = np.unique(moments, return_inverse=True)
    return distinct.astype(str).astype(object)[places]


def _declare(load: Load, slicing: Slicing, key: Key, rows: int) -> int:
    return load.slice_id({slicing.owner: key[0] or None, "when": key[1]}, rows)


def _explain(load: Load, slicing: Slicing, found: Replacement) -> None:
    def told(slices: list[Earlier]) -> str:
        total = sum(old.records for old in slices)
        owners = listed(sorted({old.owner or "unnamed" for old in slices if old.records}), 8)
        return f"{counted(total, f'earlier {slicing.noun}')} ({owners})" if total else ""

    append = "If the file only adds to what was there, undo it and load it with --append."
    twice = (
        f"If this file has them under another {slicing.owner} or date, they are counted twice; "
        "undo the earlier load, or use --replace-all."
    )
    if what := told(found.withdrawn):
        load.warnings.append(f"Withdrawn, as this file no longer has their days: {what}. {append}")
    if what := told(found.overlapped):
        load.warnings.append(f"Replaced, on days that this file has too: {what}. {append}")
    if what := told(found.missing):
        load.warnings.append(f"Left standing in a load that this one overlaps: {what}. {twice}")
    if what := told(found.beside):
        load.notes.append(f"Left standing within this file's dates: {what}. {twice}")
