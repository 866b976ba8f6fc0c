"""How a file's layout is declared, and how a header is matched to one."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from catchgrid_etl.errors import InputError
from catchgrid_etl.load import Load
from catchgrid_etl.load.rows import Rows
from catchgrid_etl.reader import SeveralTablesError, Table, UnknownHeaderError, arrays, column_key
from catchgrid_etl.wording import listed

# ICCAT's quadrant and corner; a CWP code; or signed degrees of a cell's centre or of a corner.
_PLACE_CONVENTIONS = ("quadrant", "cwp", "centre", "north-west", "south-west")


@dataclass(frozen=True)
class FileLayout:
    """One of the forms in which a commission publishes a table.

    Headers are written as `column_key` gives them, and alternatives are parted by spaces.
    """

    name: str
    # The commission; None where each row names its own, in the field `commission`.
    source: str | None
    # Our field, and the headers that may hold it. A header lacking a `required` one is no match.
    required: Mapping[str, str]
    optional: Mapping[str, str] = field(default_factory=dict)
    # Values of fields that have no column.
    constants: Mapping[str, str] = field(default_factory=dict)
    # Patterns of catch columns, with the groups `species` and, where the header says so, `unit`
    # and `school`. Without them, the fields `species` and `catch` hold one catch a row.
    catches: tuple[str, ...] = ()
    # Headers that must be present, and tell this layout from a like one.
    marks: str = ""
    # Headers that must be absent.
    never: str = ""
    # A pattern of the headers that are known and not needed.
    unused: str = ""
    # How a position is written: one of `_PLACE_CONVENTIONS`, which raw.read_place knows.
    place: str = ""
    # How a period is written, as raw.read_period knows them: iccat, months, quarter or year.
    period: str = "months"
    # A pattern of columns whose sum is the second effort.
    effort2_parts: str = ""
    # Whether one record's effort may be written again on rows for other units, species or schools.
    repeats_effort: bool = False
    # Whether a row with no effort and no catch stands for confidential data.
    blanks_withheld: bool = False
    # Where a commission splits one gear group over several files, its gear codes are the slices.
    slices_by_gear_code: bool = False
    # Whether the table holds only effort or only catch, to be joined to the other by cell.
    is_half: bool = False
    # Whether a row's weight and its number of one species were filed apart, and so are no pair.
    units_are_apart: bool = False
    # Whether a second table has the same strata, with some of the catch in the other unit.
    is_one_of_two: bool = False
    # For layouts that do not say their gear: a pattern of file names, and the gear that it shows.
    gear_from_name: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        """Refuse a layout under which amounts would be lost, or positions misread."""
        given = {*self.required, *self.constants}
        headers_lack_unit = any("(?P<unit>" not in pattern for pattern in self.catches)
        if ("catch" in given or headers_lack_unit) and "catch_unit" not in given:
            raise ValueError(f"{self.name} needs catch_unit, as a required field or a constant")
        if "effort" in given and "effort_unit" not in given:
            raise ValueError(f"{self.name} needs effort_unit, as a required field or a constant")
        if given & {"lat", "square"} and self.place not in _PLACE_CONVENTIONS:
            raise ValueError(f"{self.name} needs a place, one of {listed(_PLACE_CONVENTIONS)}")


class CatchColumn(NamedTuple):
    """A column of catch, and what its header says. What that leaves unsaid is in each row."""

    column: int
    species: str = ""
    unit: str | None = None
    school: str | None = None


class LayoutMatch:
    """Where a layout's fields are in one header.

    Attributes:
        layout: The layout.
        columns: The position of each field that has a column.
        constants: The value of each field that has none.
        catches: The columns of catch.
        effort2_parts: The positions of the columns whose sum is the second effort.
        missing: The spellings of each needed column that the header lacks. It fits if none.
        unknown: The headers that the layout does not know.
    """

    def __init__(self, layout: FileLayout, header: Sequence[str]) -> None:
        self.layout = layout
        self.constants = dict(layout.constants)
        self.columns: dict[str, int] = {}
        self.catches: list[CatchColumn] = []
        self.effort2_parts: list[int] = []
        self.unknown: list[str] = []

        keys = [column_key(name) for name in header]
        known_keys = set()
        for name, spellings in {**layout.optional, **layout.required}.items():
            known_keys.update(spellings.split())
            present = [key for key in spellings.split() if key in keys]
            if present:
                self.columns[name] = keys.index(present[0])
        for column, key in enumerate(keys):
            if key not in known_keys and not re.fullmatch(layout.unused, key):
                self._sort_column(column, key, header[column])

        self.missing = [
            spellings for name, spellings in layout.required.items() if not self.has(name)
        ]
        self.missing += [mark for mark in layout.marks.split() if mark not in keys]
        if layout.catches and not self.catches:
            self.missing.append("catches")
        if self.has("catch"):
            self.catches = [CatchColumn(self.columns["catch"])]

    def _sort_column(self, column: int, key: str, title: str) -> None:
        """File a column that is no named field as part of the second effort, catch, or unknown."""
        if re.fullmatch(self.layout.effort2_parts, key):
            self.effort2_parts.append(column)
            return
        for pattern in self.layout.catches:
            if found := re.fullmatch(pattern, key):
                self.catches.append(CatchColumn(column, **found.groupdict()))
                return
        self.unknown.append(title)

    def has(self, name: str) -> bool:
        """Tell whether a field has a column."""
        return name in self.columns

    def text(self, rows: Rows, name: str) -> Any:
        """Read a field's column, or give its one value for all rows, or else None."""
        return rows.text(self.columns[name]) if self.has(name) else self.constants.get(name)

    def texts(self, rows: Rows, names: Iterable[str]) -> dict[str, Any]:
        """Do as `text` does for several fields."""
        return {name: self.text(rows, name) for name in names}

    def area(self, rows: Rows) -> Any:
        """Read the field `area`. Where it may hold a grid code, only a name counts."""
        areas = self.text(rows, "area")
        if self.layout.place != "cwp" or not self.has("area"):
            return areas
        return arrays.only(areas, arrays.matches(areas, "^[A-Za-z]"))

    def number(self, rows: Rows, name: str) -> Any:
        """Do as `text` does, but read a column as numbers."""
        return rows.number(self.columns[name]) if self.has(name) else self.constants.get(name)


def find_match(layouts: Sequence[FileLayout], header: Sequence[str]) -> LayoutMatch | None:
    """Match the header to the first of the layouts that it fits, if any."""
    keys = set(map(column_key, header))
    for layout in layouts:
        # A quick test first, since every row near the top of a file is tried as its header.
        has_required = all(keys.intersection(each.split()) for each in layout.required.values())
        if has_required and keys.isdisjoint(layout.never.split()):
            match = LayoutMatch(layout, header)
            if not match.missing:
                return match
    return None


def tables_in(error: SeveralTablesError, layouts: Sequence[FileLayout]) -> dict[str, FileLayout]:
    """Give the layout of each table, by its label, of a file that has several in `layouts`."""
    matches = [find_match(layouts, header) for header in error.headers]
    return {
        label: found.layout for label, found in zip(error.labels, matches, strict=True) if found
    }


@contextmanager
def open_layout(
    load: Load,
    layouts: Sequence[FileLayout],
    others: Mapping[str, Sequence[FileLayout]],
    label: str | None = None,
) -> Iterator[tuple[Table, LayoutMatch]]:
    """Open the file's table that is in one of `layouts`, and record which on the load.

    `others` has the layouts of other kinds of load, by kind, for a better error. `label` names one
    of several tables.
    """
    try:
        with load.open(
            lambda header: find_match(layouts, header) is not None, label=label
        ) as table:
            match = find_match(layouts, table.header)
            assert match is not None
            load.source = match.layout.source
            load.layout = match.layout.name
            if match.unknown:
                load.warn(
                    "unknown-columns",
                    f"{table.name}: unknown columns ignored: {listed(match.unknown, 8)}.",
                    mend="If one holds catch or effort, name it as the commission does.",
                )
            yield table, match
    except UnknownHeaderError as error:
        raise InputError(f"{error.name}: {_diagnosis(error.header, layouts, others)}") from None


def _diagnosis(
    header: Sequence[str], layouts: Sequence[FileLayout], others: Mapping[str, Sequence[FileLayout]]
) -> str:
    """Say why a header fits no layout, and what to do."""
    for kind, theirs in others.items():
        if match := find_match(theirs, header):
            return f"has the layout of {match.layout.name}; use `catchgrid load {kind}`."
    # A column that is lacking tells more against a layout than one that is there tells for it.
    nearest = max(
        (LayoutMatch(layout, header) for layout in layouts),
        key=lambda match: len(match.columns) - 2 * len(match.missing),
    )
    if 0 < len(nearest.missing) < len(nearest.columns):
        lacking = ", ".join(" or ".join(each.split()[:3]) for each in nearest.missing)
        return (
            f"the header is like that of {nearest.layout.name}, but has no column for "
            f"{lacking}; add or rename it."
        )
    return (
        f"the header ({listed(list(header), 12)}) is not a layout that is known; check the kind of "
        "load, and give the file as the commission publishes it."
    )
