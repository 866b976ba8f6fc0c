"""A logbook that comes as a table of hauls and a table of their catches, joined by shot_id."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from catchgrid_etl.errors import InputError
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks.fields import CATCHES, HAULS, LOGBOOK, RecordLayout
from catchgrid_etl.logbooks.maps.columns import find_columns
from catchgrid_etl.logbooks.maps.mapfile import FileMap, read_map
from catchgrid_etl.logbooks.names import name_key
from catchgrid_etl.logbooks.reading.cells import read_cells
from catchgrid_etl.logbooks.reading.records import FileRecords
from catchgrid_etl.logbooks.reading.tables import header_error, joined_name, read_table
from catchgrid_etl.logbooks.starter.text import starter_for
from catchgrid_etl.reader import UnknownHeaderError, column_key
from catchgrid_etl.wording import listed

# A judgement: so many hauls of a year or a vessel seldom all come up empty.
_FEWEST_EMPTY_HAULS = 10
# Judgements: a run of empty hauls is named if it has this length, and chance would give one in
# fewer than this share of files. That is very small, since poor hauls do come together.
_SHORTEST_EMPTY_RUN = 5
_RUN_CHANCE = 1e-6


def read_both(load: Load, catch_path: Path) -> tuple[FileRecords, FileRecords]:
    """Read the load's file as hauls and another as catches, each with its part of the one map."""
    file_map = read_map(load.options.map, LOGBOOK)
    hauls = _read_one(load, HAULS, load.path, file_map)
    catches = _read_one(load, CATCHES, catch_path, file_map)
    for table in ("columns", "species", "derived", "where"):
        used = {*getattr(hauls.file_map, table), *getattr(catches.file_map, table)}
        unused = [name for name in getattr(file_map, table) if name not in used]
        if unused:
            raise InputError(
                f"{file_map.name}: {table}.{unused[0]} needs columns that are not all in the table "
                f"where they belong. {hauls.name} has {listed(hauls.header, 40)}; {catches.name} "
                f"has {listed(catches.header, 40)}."
            )
    return hauls, catches


def _read_one(load: Load, layout: RecordLayout, path: Path, file_map: FileMap) -> FileRecords:
    catch_path = load.options.catch or path
    # The two may be sheets of one workbook, or members of one zip.
    is_one_file = catch_path.resolve() == load.path.resolve()

    def problems(header: Sequence[str], of: RecordLayout = layout) -> list[str]:
        return find_columns(header, of, _part_of_map(file_map, header, of)).problems

    def recognise(header: tuple[str, ...]) -> bool:
        if is_one_file and layout is HAULS and not problems(header, CATCHES):
            return False
        return not problems(header)

    # Then --table can only name one of them, and is taken to name the hauls.
    label = "" if is_one_file and layout is CATCHES else None
    try:
        with load.open(recognise, path, label) as table:
            return read_table(load, table, layout, _part_of_map(file_map, table.header, layout))
    except UnknownHeaderError as error:
        starter = "" if file_map.name else starter_for(load, LOGBOOK, [load.path, catch_path])
        raise header_error(error, problems(error.header), "logbook", starter) from None


def _part_of_map(file_map: FileMap, header: Sequence[str], layout: RecordLayout) -> FileMap:
    """Keep the lines of a map that are for one table: those of its fields and its columns."""

    def belongs(ours: str) -> bool:
        if ours.startswith("kg_"):
            return layout.has_catches
        return ours in layout.by_name or ours not in LOGBOOK.by_name

    known = set(map(column_key, header))
    for ours, headers in file_map.columns.items():
        if known.issuperset(map(column_key, headers)):
            known.add(column_key(ours))
    known.update(map(column_key, find_columns(header, layout, FileMap()).fields))

    def has(names: Sequence[str]) -> bool:
        return known.issuperset(map(column_key, names))

    derived = {}
    for ours, arithmetic in file_map.derived.items():
        if belongs(ours) and has(arithmetic.names()):
            derived[ours] = arithmetic
            known.add(column_key(ours))
    own = set(map(column_key, [*header, *derived]))
    return replace(
        file_map,
        columns={
            ours: headers
            for ours, headers in file_map.columns.items()
            if belongs(ours) and own.issuperset(map(column_key, headers))
        },
        species=file_map.species if layout.has_catches else {},
        constants={
            ours: value
            for ours, value in file_map.constants.items()
            if (ours == "species") == layout.has_catches
        },
        derived=derived,
        where={name: values for name, values in file_map.where.items() if has([name])},
    )


def haul_of_each_row(hauls: FileRecords, catches: FileRecords) -> "pd.Series[int]":
    """Find the index of the haul that each row of catch is of, rejected or not, where it has one.

    Rejects the hauls that cannot be told apart, and the rows of catch that have no haul.
    """
    hauls.reject(hauls.frame["shot_id"].isna(), "it has no shot_id; every haul needs one")
    key = _shared_key(hauls, catches)
    haul_keys = _keys(hauls.frame, key)
    hauls.reject(
        haul_keys[hauls.frame["keep"]].duplicated(keep=False),
        f"another haul has the same {' and '.join(key)}, so their catches cannot be told apart; "
        "map shot_id to a list of the columns, in both tables, that together name one haul",
    )
    kept = haul_keys[hauls.frame["keep"]].reset_index(names="haul")
    catch_keys = _keys(catches.frame, key)
    matched = catch_keys.reset_index(names="source").merge(kept, on=key)
    haul = matched.set_index("source")["haul"]

    has_none = pd.Series(~catch_keys.index.isin(haul.index), catch_keys.index)
    catches.leave_out(
        has_none & catch_keys["shot_id"].isin(_ids_left_out(hauls)),
        "catches of the hauls left out by [where]",
    )
    catches.reject(
        has_none, f"no sound row of {hauls.name} has its {' and '.join(key)}; every catch needs one"
    )
    return haul


def _shared_key(hauls: FileRecords, catches: FileRecords) -> list[str]:
    """List the fields to join by: shot_id, and whatever else both tables say of a haul."""

    def in_both(names: list[str]) -> list[str]:
        tables = (hauls.frame, catches.frame)
        return [name for name in names if all(each[name].notna().all() for each in tables)]

    key = ["shot_id", *in_both(["trip", "vessel"])]
    # A catch may be dated by its landing, so dates are compared only if they must be.
    for name in in_both(["year", "month", "date"]):
        is_unique = not hauls.frame.loc[hauls.frame["keep"], key].duplicated().any()
        is_own_year = name == "year" and catches.has("year")
        if is_own_year or not is_unique:
            key.append(name)
    return key


def _keys(frame: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    """Put the key's names as they are compared, since a spreadsheet may have lost their zeros."""
    keys = frame[key].copy()
    for name in set(key).intersection(LOGBOOK.text_fields):
        spellings = {label: name_key(label) for label in keys[name].dropna().unique()}
        keys[name] = keys[name].map(spellings).astype("string")
    return keys


def _ids_left_out(hauls: FileRecords) -> set[str]:
    field = HAULS.by_name["shot_id"]
    ids: set[str] = set()
    for batch in hauls.left_out:
        places = hauls.columns.fields.get("shot_id", [])
        parts = [read_cells(batch, place, field, hauls.file_map)[0] for place in places]
        ids.update(name_key(joined_name(texts) or "") for texts in zip(*parts, strict=True))
    return ids


def check_coverage(hauls: FileRecords, haul: "pd.Series[int]") -> None:
    """Warn of a year, vessel or run of hauls with no row of catch, whose zeros may be false."""
    frame = hauls.frame[hauls.frame["keep"]]
    has_rows = pd.Series(frame.index.isin(haul), frame.index)
    is_uncovered = pd.Series(False, frame.index)
    for name in ("year", "vessel"):
        by_group = has_rows.groupby(frame[name])
        is_large = by_group.transform("size") >= _FEWEST_EMPTY_HAULS
        is_uncovered |= is_large & (by_group.transform("sum") == 0)
    hauls.warn_rows(
        is_uncovered,
        "hauls-without-catch-rows",
        "the haul is of a year or vessel that the catch table lacks altogether, and is taken to "
        "have caught nothing.",
        mend="If their catches are only missing, leave those hauls out with [where] in a map.",
    )
    in_run = pd.Series(False, frame.index)
    rest = frame[~is_uncovered]
    for order in (["line"], ["year", "month", "date", "line"], ["vessel", "year", "date", "line"]):
        is_empty = ~has_rows[rest.sort_values(order).index]
        in_run[_unlikely_runs(is_empty)] = True
    hauls.warn_rows(
        in_run,
        "runs-of-empty-hauls",
        "the haul is in a run with no row of catch that is too long for chance, and is taken to "
        "have caught nothing. The catch table may be cut short, or lack a part.",
        mend="Check that it is whole. If those catches are missing, leave their hauls out with "
        "[where] in a map.",
    )
    hauls.note_rows(
        ~has_rows & ~is_uncovered & ~in_run,
        "empty-hauls",
        "the haul has no row of catch, and is kept as empty.",
    )


def _unlikely_runs(is_empty: "pd.Series[bool]") -> "pd.Index[int]":
    """Find the hauls in runs of empty ones that the share of them elsewhere cannot explain."""
    run = (~is_empty).cumsum()[is_empty]
    length = run.map(run.value_counts())
    # One more of each kind keeps the share above zero where no other haul is empty.
    share_elsewhere = (len(run) - length + 1) / (len(is_empty) - length + 2)
    chance = len(is_empty) * share_elsewhere**length
    return length.index[(length >= _SHORTEST_EMPTY_RUN) & (chance < _RUN_CHANCE)]
