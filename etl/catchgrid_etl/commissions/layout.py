"""How a file's layout is declared, and how a header is matched to one."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from catchgrid_etl.errors import InputError
from catchgrid_etl.load import Load
from catchgrid_etl.load.rows import Rows
from catchgrid_etl.reader import Table, UnknownHeaderError, column_key, open_table
from catchgrid_etl.wording import listed


@dataclass(frozen=True)
class Layout:
    """Headers are written as `column_key` gives them, and alternatives are parted by spaces."""

    name: str
    source: str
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
    # The conventions of raw.read_place and raw.read_period.
    place: str = ""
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
    # For layouts that do not say their gear: a pattern of file names, and the gear that it shows.
    gear_from_name: Mapping[str, str] = field(default_factory=dict)


class CatchColumn(NamedTuple):
    column: int
    species: str
    unit: str | None
    school: str | None


class Match:
    """Where a layout's fields are in one header."""

    def __init__(self, layout: Layout, header: Sequence[str]) -> None:
        self.layout = layout
        self.constants = dict(layout.constants)
        keys = [column_key(name) for name in header]
        self.columns: dict[str, int] = {}
        fields = {**layout.optional, **layout.required}
        for name, spellings in fields.items():
            if found := next((key for key in spellings.split() if key in keys), None):
                self.columns[name] = keys.index(found)
        self.missing = [
            *(spellings for name, spellings in layout.required.items() if name not in self.columns),
            *(mark for mark in layout.marks.split() if mark not in keys),
        ]
        self.catches: list[CatchColumn] = []
        self.effort2_parts: list[int] = []
        self.unknown: list[str] = []
        named = {key for spellings in fields.values() for key in spellings.split()}
        for column, key in enumerate(keys):
            if key not in named and not re.fullmatch(layout.unused, key):
                self._sort_column(column, key, header[column])
        if layout.catches and not self.catches:
            self.missing.append("catches")
        if self.has("catch"):
            self.catches = [CatchColumn(self.columns["catch"], "", None, None)]

    def _sort_column(self, column: int, key: str, title: str) -> None:
        found = next(filter(None, (re.fullmatch(each, key) for each in self.layout.catches)), None)
        if re.fullmatch(self.layout.effort2_parts, key):
            self.effort2_parts.append(column)
        elif found:
            parts = found.groupdict()
            catch = CatchColumn(column, parts["species"], parts.get("unit"), parts.get("school"))
            self.catches.append(catch)
        else:
            self.unknown.append(title)

    def has(self, name: str) -> bool:
        return name in self.columns

    def text(self, rows: Rows, name: str) -> Any:
        """A field's column, or its one value for all rows."""
        return rows.text(self.columns[name]) if self.has(name) else self.constants.get(name)

    def number(self, rows: Rows, name: str) -> Any:
        return rows.number(self.columns[name]) if self.has(name) else self.constants.get(name)


def find_match(layouts: Sequence[Layout], header: Sequence[str]) -> Match | None:
    """The first of the layouts that the header fits."""
    keys = set(map(column_key, header))
    likely = (
        layout
        for layout in layouts
        if all(keys.intersection(spellings.split()) for spellings in layout.required.values())
        and keys.isdisjoint(layout.never.split())
    )
    return next((match for each in likely if not (match := Match(each, header)).missing), None)


def holds(load: Load, layouts: Sequence[Layout]) -> bool:
    """Whether the file has a table in one of the layouts."""
    options = {"table": load.options.table, "encoding": load.options.encoding}
    try:
        with open_table(load.path, lambda names: bool(find_match(layouts, names)), **options):
            return True
    except UnknownHeaderError:
        return False


@contextmanager
def open_layout(
    load: Load, layouts: Sequence[Layout], others: Mapping[str, Sequence[Layout]]
) -> Iterator[tuple[Table, Match]]:
    """The file's table and layout. `others` holds other kinds' layouts, for a better error."""
    try:
        with load.open(lambda header: find_match(layouts, header) is not None) as table:
            match = find_match(layouts, table.header)
            assert match is not None
            load.source, load.layout = match.layout.source, match.layout.name
            if match.unknown:
                load.warnings.append(
                    f"{table.name}: unknown columns ignored: {listed(match.unknown, 8)}."
                )
            yield table, match
    except UnknownHeaderError as error:
        raise InputError(f"{error.name}: {_diagnosis(error.header, layouts, others)}") from None


def _diagnosis(
    header: Sequence[str], layouts: Sequence[Layout], others: Mapping[str, Sequence[Layout]]
) -> str:
    for kind, theirs in others.items():
        if match := find_match(theirs, header):
            return f"has the layout of {match.layout.name}; use `catchgrid load {kind}`."
    nearest = max(
        (Match(layout, header) for layout in layouts),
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
