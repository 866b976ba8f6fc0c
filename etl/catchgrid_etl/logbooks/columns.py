"""Which column of a file is which: by the map first, then by our names, then by their aliases."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from catchgrid_etl.logbooks.fields import Layout
from catchgrid_etl.logbooks.mapfile import FileMap, nearest
from catchgrid_etl.logbooks.names import SHOT_COLUMNS, covariate_name, species_name
from catchgrid_etl.reader import column_key

_CATCH_HEADER = re.compile(r"(?:le[\W_]+)?kg[\W_]+(?!per[\W_]|h$|hr$|hour$)(\w.*)", re.IGNORECASE)
_TOTALS = {"TOT", "TOTAL", "ALL", "SUM"}


@dataclass
class Columns:
    """Positions in the header. `problems` is empty if the file can be read this way."""

    fields: dict[str, list[int]] = field(default_factory=dict)
    catches: dict[str, int] = field(default_factory=dict)
    covariates: dict[str, int] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)

    @property
    def taken(self) -> set[int]:
        of_fields = {place for places in self.fields.values() for place in places}
        return {*of_fields, *self.catches.values(), *self.covariates.values()}


def find_columns(header: Sequence[str], layout: Layout, file_map: FileMap) -> Columns:
    columns = Columns()
    _by_map(columns, header, layout, file_map)
    ignored = set(map(column_key, file_map.ignore))
    free = {
        column_key(name) or name: place
        for place, name in enumerate(header)
        if place not in columns.taken and column_key(name) not in ignored
    }
    _by_name(columns, free, layout, file_map)
    if layout.has_catches:
        _catches_and_covariates(columns, header, list(free.values()), layout)
    columns.problems += _lacking(columns, layout, file_map)
    return columns


def _by_map(columns: Columns, header: Sequence[str], layout: Layout, file_map: FileMap) -> None:
    places = {column_key(name): place for place, name in enumerate(header)}

    def find(theirs: str) -> list[int]:
        if column_key(theirs) in places:
            return [places[column_key(theirs)]]
        columns.problems.append(
            f'has no column "{theirs}", which {file_map.name} names; {nearest(theirs, header)}'
        )
        return []

    for ours, headers in file_map.columns.items():
        found = [place for theirs in headers for place in find(theirs)]
        if ours in layout.by_name:
            columns.fields[ours] = found
        elif found:
            columns.covariates[_free_name(ours, columns, layout)] = found[0]
    for species, theirs in file_map.species.items():
        for place in find(theirs):
            if place in columns.catches.values():
                columns.problems.append(f'has one column "{theirs}" for two species of the map')
            named = _CATCH_HEADER.fullmatch(species) if species == theirs else None
            columns.catches[named[1].upper() if named else species] = place
    _keep_joined_parts(columns, places, layout)


def _keep_joined_parts(columns: Columns, places: dict[str, int], layout: Layout) -> None:
    """A vessel or zone that is part of a joined shot_id keeps its own meaning too."""
    joined = [name for name, found in columns.fields.items() if len(found) > 1]
    for each in layout.fields:
        place = places.get(column_key(each.name))
        if any(place in columns.fields[name] for name in joined) and place is not None:
            columns.fields.setdefault(each.name, [place])


def _by_name(columns: Columns, free: dict[str, int], layout: Layout, file_map: FileMap) -> None:
    for each in layout.fields:
        keys = [key for key in map(column_key, [each.name, *each.aliases.split()]) if key in free]
        if each.name in columns.fields or not keys:
            continue
        if each.name in file_map.constants:
            columns.problems.append(
                f"has a column for {each.name}, which {file_map.name} sets as a constant; "
                "remove the constant, or list the column under ignore"
            )
        columns.fields[each.name] = [free.pop(keys[0])]


def _catches_and_covariates(
    columns: Columns, header: Sequence[str], free: list[int], layout: Layout
) -> None:
    named = {place: _CATCH_HEADER.fullmatch(header[place]) for place in free}
    species = {place: species_name(match[1]).upper() for place, match in named.items() if match}
    single = {place: name for place, name in species.items() if name not in _TOTALS}
    is_long = "species" in columns.fields and "catch_kg" in columns.fields
    # A total is a catch only where nothing finer is given; beside its parts it would count twice.
    wide = {} if is_long else single if single or columns.catches else species
    for place, name in wide.items():
        if name in map(str.upper, columns.catches):
            columns.problems.append(f"has two catch columns for {name}; list one under ignore")
        columns.catches[name] = place
    if columns.catches:
        if is_long:
            columns.problems.append(
                "has both species rows and species columns; list one set under ignore"
            )
        free = free + columns.fields.pop("species", []) + columns.fields.pop("catch_kg", [])
    if "month" not in columns.fields or "date" in columns.fields:
        free = free + columns.fields.pop("day", [])
    for place in sorted(set(free) - wide.keys()):
        columns.covariates[_free_name(covariate_name(header[place]), columns, layout)] = place


def _free_name(name: str, columns: Columns, layout: Layout) -> str:
    while (
        name in SHOT_COLUMNS
        or name in layout.by_name
        or name in columns.covariates
        or name.startswith("kg_")
    ):
        name = f"file_{name}"
    return name


def _lacking(columns: Columns, layout: Layout, file_map: FileMap) -> list[str]:
    has = {*columns.fields, *file_map.constants, *(["catch_kg"] if columns.catches else [])}
    # Weights come from value and price only once the map has set the file's own aside.
    if {"price", "value"} <= has and file_map.ignore:
        has.add("kg")
    lacks = [
        "catch (kg_<SPECIES> columns, or species and catch_kg)"
        if group == ("catch_kg",)
        else " or ".join(name for name in group if name != "day")
        for group in layout.required
        if has.isdisjoint(group)
    ]
    if "day" in has and "date" not in has:
        lacks += [name for name in ("year", "month") if name not in has]
    return [f"has no {', and no '.join(lacks)}"] if lacks else []
