"""Give each row of a logbook or market file its slice, and say what the file replaces.

A slice is one vessel or species on one day, or in one month or year for a file with no days.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
import pandas as pd

from catchgrid_etl.arrays import Index
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks.reading.cells import Values
from catchgrid_etl.logbooks.replacement import EarlierSlice, Replacement, SliceKey, replacement
from catchgrid_etl.wording import counted, listed

_IN_FORCE = """
    SELECT load_id, coalesce(key ->> %s, ''), key ->> 'when', row_count FROM clean.current_slice
    WHERE kind = %s AND dataset = %s AND left(key ->> 'when', 4) = ANY (%s)
"""
_MOST_LISTED = 8  # owners or years, in one message


@dataclass(frozen=True)
class Slicing:
    """How a kind of file is sliced.

    Attributes:
        kind: Of the load.
        owner: The field whose values each have slices of their own: "vessel" or "species".
        noun: What a record is called in messages.
        owner_key: Gives what the spellings of one owner have in common.
    """

    kind: str
    owner: str
    noun: str
    owner_key: Callable[[str], str] = str.upper


def slice_rows(load: Load, slicing: Slicing, rows: pd.DataFrame) -> Index:
    """Declare the load's slices, withdraw those that it supersedes, and give each row its slice.

    `rows` has `date`, `year`, `month` and the owner's column. Returns the ids of their slices.
    """
    owners = rows[slicing.owner].str.upper().fillna("")
    groups = pd.DataFrame({"owner": owners, "when": _periods(rows)}).groupby(["owner", "when"])
    counts = groups.size()
    sizes: dict[SliceKey, int] = dict(zip(counts.index.tolist(), counts.tolist(), strict=True))
    ids = [_declare(load, slicing, key, size) for key, size in sizes.items()]
    load.check()
    _warn_of_future_years(load, rows["year"])

    as_stored = _in_force(load, slicing, rows)
    earlier = _respelt(as_stored, slicing, owners.unique())
    if load.options.mode == "append":
        _warn_of_shared_days(load, slicing, sizes, earlier)
    elif load.options.mode == "replace":
        outcome = replacement(sizes, earlier)
        gone = {*sizes, *(old.key for old in outcome.withdrawn)}
        # An empty slice takes an earlier one's place, so that an undo can bring it back.
        for stored, old in zip(as_stored, earlier, strict=True):
            if old.key in gone:
                _declare(load, slicing, stored.key, 0)
        _explain(load, slicing, outcome)
    return np.array(ids, np.int64)[groups.ngroup().to_numpy()]


def _periods(rows: pd.DataFrame) -> Values:
    """Write each row's period as finely as it is known: `2008-03-31`, `2008-03` or `2008`."""
    januaries = (rows["year"].to_numpy(int) - 1970) * 12
    months = (januaries + rows["month"].fillna(1).to_numpy(int) - 1).astype("datetime64[M]")
    days = rows["date"].to_numpy().astype("datetime64[D]")
    return np.select(
        [rows["date"].notna(), rows["month"].notna()],
        [_as_text(days), _as_text(months)],
        default=_as_text(months.astype("datetime64[Y]")),
    )


def _as_text(moments: Values) -> Values:
    """Write dates as text. Each distinct one is written only once, for speed."""
    distinct, which = np.unique(moments, return_inverse=True)
    return distinct.astype(str).astype(object)[which]


def _declare(load: Load, slicing: Slicing, key: SliceKey, n_records: int) -> int:
    owner, when = key
    return load.slice_id({slicing.owner: owner or None, "when": when}, n_records)


def _in_force(load: Load, slicing: Slicing, rows: pd.DataFrame) -> list[EarlierSlice]:
    """Read the slices of earlier loads that are in force in the years of `rows`."""
    years = [f"{int(year):04}" for year in rows["year"].unique()]
    parameters = [slicing.owner, slicing.kind, load.options.dataset, years]
    return [EarlierSlice(*row) for row in load.connection.execute(_IN_FORCE, parameters).fetchall()]


def _respelt(
    slices: list[EarlierSlice], slicing: Slicing, owners: Iterable[str]
) -> list[EarlierSlice]:
    """Spell the owners of earlier slices as this file does, so that its 107 replaces 0107."""
    by_key = {slicing.owner_key(owner): owner for owner in owners}
    earlier_owners = {old.owner for old in slices}
    spelling = {owner: by_key.get(slicing.owner_key(owner), owner) for owner in earlier_owners}
    return [old._replace(owner=spelling[old.owner]) for old in slices]


def _warn_of_future_years(load: Load, years: "pd.Series[float]") -> None:
    future = years[years > datetime.now(UTC).year].astype(int)
    if len(future):
        distinct = sorted(future.unique().tolist())
        load.warn(
            "future-dates",
            "Some records are dated in a year that has not begun.",
            quoted=f"They are of {listed(distinct, _MOST_LISTED)}.",
            mend="Check their dates, and load the file again if it needs correcting.",
            rows=len(future),
            years=distinct,
        )


def _warn_of_shared_days(
    load: Load, slicing: Slicing, sizes: Mapping[SliceKey, int], earlier: list[EarlierSlice]
) -> None:
    """Warn that an appended file has days that were loaded before."""
    shared = [old for old in earlier if old.key in sizes and old.records]
    if shared:
        load.warn(
            "appended-to-same-days",
            f"Kept beside this file's, for the same {slicing.owner} and date: "
            f"{_counted(slicing, shared)}.",
            mend="If this file repeats them, they are counted twice; undo it, and load it without "
            "--append.",
            rows=sum(sizes[key] for key in {old.key for old in shared}),
            years=_years(shared),
        )


def _explain(load: Load, slicing: Slicing, outcome: Replacement) -> None:
    """Say what the load does to earlier ones, where the user may not have meant it."""
    use_append = "If the file only adds to what was there, undo it and load it with --append."
    undo_earlier = (
        f"If this file has them under another {slicing.owner} or date, they are counted twice; "
        "undo the earlier load, or use --replace-all."
    )

    def warn(code: str, fate: str, slices: list[EarlierSlice], mend: str) -> None:
        if _n_records(slices):
            load.warn(
                code,
                f"{fate}: {_counted(slicing, slices)}.",
                quoted=_owners(slices),
                mend=mend,
                rows=_n_records(slices),
                years=_years(slices),
            )

    fate = "Withdrawn, as this file no longer has their days"
    warn("earlier-records-withdrawn", fate, outcome.withdrawn, use_append)
    fate = "Replaced, on days that this file has too"
    warn("earlier-records-replaced", fate, outcome.overlapped, use_append)
    fate = "Left standing in a load that this one overlaps"
    warn("earlier-records-left", fate, outcome.missing, undo_earlier)
    if _n_records(outcome.beside):
        load.note(
            "earlier-records-beside",
            f"Left standing within this file's dates: {_counted(slicing, outcome.beside)}. "
            f"{undo_earlier}",
            quoted=_owners(outcome.beside),
            rows=_n_records(outcome.beside),
        )


def _n_records(slices: list[EarlierSlice]) -> int:
    return sum(old.records for old in slices)


def _counted(slicing: Slicing, slices: list[EarlierSlice]) -> str:
    return counted(_n_records(slices), f"earlier {slicing.noun}")


def _years(slices: list[EarlierSlice]) -> list[int]:
    return sorted({int(old.year) for old in slices if old.records})


def _owners(slices: list[EarlierSlice]) -> str:
    """Name the vessels or species of some slices, in a sentence for a finding's `quoted`."""
    owners = sorted({old.owner or "unnamed" for old in slices if old.records})
    return f"That concerns {listed(owners, _MOST_LISTED)}."
