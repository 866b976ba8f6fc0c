"""Keeping one version of each commission's Task I in force.

WCPFC's two tables, IOTC's raw and scientific estimates, and the Atlas and a commission's own file
are versions of the same catch. They differ in their flags and gears, so replacing slice by slice
would leave a mixture. A new version is therefore given an empty slice for each slice of the old
one that it lacks. It then replaces the old one whole, and is undone like any other load.
"""

from collections import defaultdict
from typing import NamedTuple

from catchgrid_etl.commissions.fleets import slice_key
from catchgrid_etl.errors import InputError
from catchgrid_etl.load import Load
from catchgrid_etl.postgres import records, scalar
from catchgrid_etl.wording import year_spans

# A file that repeats more than this share of a load's slices, or of its years, stands for all of
# them. One that repeats fewer is a revision of a part. A judgement.
_MOST_OF = 0.5
# Of the tonnes. Versions that differ by less are remarked on, and not warned of.
_NOTABLE_CHANGE = 0.01

# The slices in force of the loads before this one. Those of one release share its transaction.
_EARLIER = """
    SELECT slice.slice_id, slice.source AS commission, key ->> 'flag' AS flag,
        key ->> 'gear' AS gear, (key ->> 'year')::integer AS year, row_count AS records,
        load.id AS load_id, load.file, load.layout, load.source AS load_source,
        load.loaded_at >= transaction_timestamp() AS in_this_release
    FROM clean.current_slice slice JOIN raw.load ON load.id = slice.load_id
    WHERE (slice.kind, slice.dataset) = ('task1', %s)
"""
_TONNES = """
    SELECT coalesce(sum(tonnes), 0) FROM raw.task1_row
    WHERE slice_id IN (SELECT unnest(%s::integer[]))
"""
_SHARES_A_RECORD = """
    SELECT EXISTS (
        SELECT flag, fleet, gear_code, year, species, area, catch_type FROM raw.task1_row
        WHERE slice_id IN (SELECT unnest(%s::integer[]))
        INTERSECT
        SELECT flag, fleet, gear_code, year, species, area, catch_type FROM raw.task1_row
        WHERE slice_id IN (SELECT unnest(%s::integer[])))
"""


class Task1Slice(NamedTuple):
    """One flag's catch with one gear in one year, as one commission has it."""

    commission: str
    flag: str
    gear: str
    year: int


class _EarlierLoad(NamedTuple):
    """What is in force of one earlier load, for one commission.

    Attributes:
        slice_ids: All its slices.
        filled: Those that have records.
        same_form: Whether it has the new file's layout. All of ICCAT's own count as one.
    """

    title: str
    commission: str
    slice_ids: dict[Task1Slice, int]
    filled: set[Task1Slice]
    same_form: bool
    in_this_release: bool


def displace_other_versions(load: Load, new_ids: dict[Task1Slice, int]) -> None:
    """Make a load that is not yet in force replace the other versions of its catch.

    `new_ids` has the id of each of the load's slices. Raises `InputError` if the load is to be
    appended to another version.
    """
    for earlier in _earlier_loads(load):
        own = {key: id_ for key, id_ in new_ids.items() if key.commission == earlier.commission}
        common_years = {key.year for key in own} & {key.year for key in earlier.filled}
        # ICCAT's files are revised a flag at a time, and have no alternatives of their own form.
        if not own or (earlier.same_form and earlier.commission == load.source == "ICCAT"):
            continue
        if load.options.mode == "append":
            if common_years:
                _refuse_if_repeated(load, earlier, own)
            continue
        is_swept = load.options.mode == "replace-all" and not earlier.in_this_release
        years = _years_displaced(earlier, set(own), common_years)
        displaced = [key for key in earlier.slice_ids if is_swept or key.year in years]
        for key in displaced:
            commission = None if load.source else key.commission
            load.slice_id(slice_key(key.flag, key.gear, key.year, commission), rows=0)
        if years and not is_swept:
            _say_what_changed(load, earlier, own, years)


def _earlier_loads(load: Load) -> list[_EarlierLoad]:
    by_load = defaultdict(list)
    for row in records(load.connection, _EARLIER, [load.options.dataset]):
        by_load[row["load_id"], row["commission"]].append(row)
    loads = []
    for (load_id, commission), rows in sorted(by_load.items()):
        keys = [Task1Slice(commission, row["flag"], row["gear"], row["year"]) for row in rows]
        first = rows[0]
        both_iccats = first["load_source"] == load.source == "ICCAT"
        earlier = _EarlierLoad(
            title=f"load {load_id} ({first['file']})",
            commission=commission,
            slice_ids={key: row["slice_id"] for key, row in zip(keys, rows, strict=True)},
            filled={key for key, row in zip(keys, rows, strict=True) if row["records"]},
            same_form=both_iccats or first["layout"] == load.layout,
            in_this_release=first["in_this_release"],
        )
        loads.append(earlier)
    return loads


def _years_displaced(earlier: _EarlierLoad, new: set[Task1Slice], common: set[int]) -> set[int]:
    """Find the years of an earlier load of which the new slices are another version."""
    in_common_years = {key for key in earlier.filled if key.year in common}
    if earlier.same_form and len(in_common_years & new) <= _MOST_OF * len(in_common_years):
        return set()
    if len(common) > _MOST_OF * len({key.year for key in earlier.filled}):
        return {key.year for key in earlier.slice_ids}
    return common


def _refuse_if_repeated(load: Load, earlier: _EarlierLoad, own: dict[Task1Slice, int]) -> None:
    """Refuse to append to the same years of another form, or to the same records of this one."""
    slice_ids = [list(own.values()), list(earlier.slice_ids.values())]
    if not earlier.same_form or scalar(load.connection, _SHARES_A_RECORD, slice_ids):
        raise InputError(
            f"{load.path.name}: holds {earlier.commission}'s catch that {earlier.title} also "
            "holds, so --append would count it twice. Leave out --append to replace that load, "
            "or give --dataset to keep both apart."
        )


def _say_what_changed(
    load: Load, earlier: _EarlierLoad, own: dict[Task1Slice, int], years: set[int]
) -> None:
    """Set the catch that was displaced beside the new file's catch of the same years."""
    old_t, new_t = (
        scalar(load.connection, _TONNES, [[id_ for key, id_ in ids.items() if key.year in years]])
        for ids in (earlier.slice_ids, own)
    )
    detail = (
        f"This is another version of {earlier.commission}'s Task I of {year_spans(years)}, and "
        f"takes the place of {earlier.title}: {new_t:,.0f} t for {old_t:,.0f} t."
    )
    change = abs(new_t - old_t) / max(old_t, new_t) if new_t != old_t else 0.0
    if change < _NOTABLE_CHANGE:
        load.note("version-replaced", detail)
        return
    mend = "To keep both, undo this load and give it its own --dataset."
    load.warn("version-replaced", detail, mend=mend, years=years, share=change)
