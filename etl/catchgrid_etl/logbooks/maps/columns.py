"""Which column of a file is which: by the map first, then by our names, then by their aliases.

A "place" is a column's position in the header.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from catchgrid_etl.errors import did_you_mean
from catchgrid_etl.logbooks.fields import RecordLayout
from catchgrid_etl.logbooks.maps.mapfile import FileMap
from catchgrid_etl.logbooks.names import SHOT_COLUMNS, covariate_name, species_name
from catchgrid_etl.reader import column_key

# kg_FLT or EFLALO's LE_KG_FLT, but not a rate such as kg_per_hour. The group is the species.
_CATCH_HEADER = re.compile(r"(?:le[\W_]+)?kg[\W_]+(?!per[\W_]|h$|hr$|hour$)(\w.*)", re.IGNORECASE)
_TOTALS = {"TOT", "TOTAL", "ALL", "SUM"}


@dataclass
class ColumnRoles:
    """What a file's columns hold.

    Attributes:
        fields: The places of each field of the layout. Several are joined into one text.
        catches: The place of each species' catch, in a wide logbook.
        covariates: The place of each of a logbook's other columns, by the name it is given.
        problems: Why the file cannot be read this way, each as the rest of a sentence that starts
            with the file's name. It is empty if it can.
    """

    fields: dict[str, list[int]] = field(default_factory=dict)
    catches: dict[str, int] = field(default_factory=dict)
    covariates: dict[str, int] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)

    @property
    def taken(self) -> set[int]:
        """The places that have a role."""
        of_fields = {place for places in self.fields.values() for place in places}
        return {*of_fields, *self.catches.values(), *self.covariates.values()}


def find_columns(header: Sequence[str], layout: RecordLayout, file_map: FileMap) -> ColumnRoles:
    """Give each column of a header its role. Nothing is raised; see `ColumnRoles.problems`."""
    roles = ColumnRoles()
    _assign_by_map(roles, header, layout, file_map)
    ignored = set(map(column_key, file_map.ignore))
    taken = roles.taken
    free = {
        column_key(name) or name: place
        for place, name in enumerate(header)
        if place not in taken and column_key(name) not in ignored
    }
    _assign_by_name(roles, free, layout, file_map)
    if layout.has_catches:
        others = _assign_catches(roles, header, list(free.values()))
        _assign_covariates(roles, header, others, layout)
    lacking = _lacking(roles, layout, file_map)
    if lacking:
        roles.problems.append(f"has no {', and no '.join(lacking)}.")
    return roles


def _assign_by_map(
    roles: ColumnRoles, header: Sequence[str], layout: RecordLayout, file_map: FileMap
) -> None:
    """Assign the columns that the map names, under `columns` and `species`."""
    places = {column_key(name): place for place, name in enumerate(header)}

    def find(theirs: str) -> int | None:
        place = places.get(column_key(theirs))
        if place is None:
            hint = did_you_mean(theirs, header)
            roles.problems.append(f'has no column "{theirs}", which {file_map.name} names.{hint}')
        return place

    for ours, headers in file_map.columns.items():
        found = [place for place in map(find, headers) if place is not None]
        if ours in layout.by_name:
            roles.fields[ours] = found
        elif found:
            roles.covariates[_free_name(ours, roles, layout)] = found[0]
    for species, theirs in file_map.species.items():
        place = find(theirs)
        if place is None:
            continue
        if place in roles.catches.values():
            roles.problems.append(f'has one column "{theirs}" for two species of the map.')
        # A list of species gives only headers, and the species of kg_FLT is FLT.
        prefixed = _CATCH_HEADER.fullmatch(species) if species == theirs else None
        roles.catches[prefixed[1].upper() if prefixed else species] = place
    _keep_joined_parts(roles, places, layout)


def _keep_joined_parts(roles: ColumnRoles, places: dict[str, int], layout: RecordLayout) -> None:
    """Let a vessel or zone that is part of a joined shot_id keep its own meaning too."""
    joined = {place for found in roles.fields.values() if len(found) > 1 for place in found}
    for each in layout.fields:
        place = places.get(column_key(each.name))
        if place is not None and place in joined:
            roles.fields.setdefault(each.name, [place])


def _assign_by_name(
    roles: ColumnRoles, free: dict[str, int], layout: RecordLayout, file_map: FileMap
) -> None:
    """Assign each field that has a column of its own name or alias, and take that from `free`."""
    for each in layout.fields:
        keys = [key for key in map(column_key, [each.name, *each.aliases.split()]) if key in free]
        if each.name in roles.fields or not keys:
            continue
        if each.name in file_map.constants:
            roles.problems.append(
                f"has a column for {each.name}, which {file_map.name} sets as a constant; "
                "remove the constant, or list the column under ignore."
            )
        roles.fields[each.name] = [free.pop(keys[0])]


def _assign_catches(roles: ColumnRoles, header: Sequence[str], free: list[int]) -> list[int]:
    """Assign a wide logbook's columns of catch; return the places that then have no role."""
    is_long = "species" in roles.fields and "catch_kg" in roles.fields
    species_at = {} if is_long else _catch_columns(header, free, has_others=bool(roles.catches))
    for place, name in species_at.items():
        if name in map(str.upper, roles.catches):
            roles.problems.append(f"has two catch columns for {name}; list one under ignore.")
        roles.catches[name] = place

    others = [place for place in free if place not in species_at]
    if roles.catches:
        if is_long:
            roles.problems.append(
                "has both species rows and species columns; list one set under ignore."
            )
        # Beside columns of catch, these may be the target and the total.
        others += roles.fields.pop("species", [])
        others += roles.fields.pop("catch_kg", [])
    return others


def _catch_columns(header: Sequence[str], free: list[int], has_others: bool) -> dict[int, str]:
    """Find the species of each free column that is headed as a catch.

    A total is a catch only where nothing finer is given; beside its parts it would count twice.
    `has_others` tells whether the map has named any columns of catch.
    """
    species_at = {}
    for place in free:
        match = _CATCH_HEADER.fullmatch(header[place])
        if match:
            species_at[place] = species_name(match[1]).upper()
    without_totals = {place: name for place, name in species_at.items() if name not in _TOTALS}
    return without_totals if without_totals or has_others else species_at


def _assign_covariates(
    roles: ColumnRoles, header: Sequence[str], places: list[int], layout: RecordLayout
) -> None:
    """Make a covariate of each of a logbook's columns that has no other role."""
    # A column called day is part of the date only beside a month, and with no whole date.
    if "month" not in roles.fields or "date" in roles.fields:
        places = places + roles.fields.pop("day", [])
    for place in sorted(set(places)):
        roles.covariates[_free_name(covariate_name(header[place]), roles, layout)] = place


def _free_name(name: str, roles: ColumnRoles, layout: RecordLayout) -> str:
    """Put `file_` before a covariate's name until it is no other column's."""
    while (
        name in SHOT_COLUMNS
        or name in layout.by_name
        or name in roles.covariates
        or name.startswith("kg_")
    ):
        name = f"file_{name}"
    return name


def _lacking(roles: ColumnRoles, layout: RecordLayout, file_map: FileMap) -> list[str]:
    """Name what the layout requires, and neither the file nor its map gives."""
    has = {*roles.fields, *file_map.constants}
    if roles.catches:
        has.add("catch_kg")
    # Weights come from value and price only once the map has set the file's own aside.
    if {"price", "value"} <= has and file_map.ignore:
        has.add("kg")
    lacking = [_in_words(choices) for choices in layout.required if has.isdisjoint(choices)]
    if "day" in has and "date" not in has:
        lacking += [name for name in ("year", "month") if name not in has]
    return lacking


def _in_words(choices: tuple[str, ...]) -> str:
    """Name the fields of which one is required. A day is of no use alone, so it is not offered."""
    if choices == ("catch_kg",):
        return "catch (kg_<SPECIES> columns, or species and catch_kg)"
    return " or ".join(name for name in choices if name != "day")
