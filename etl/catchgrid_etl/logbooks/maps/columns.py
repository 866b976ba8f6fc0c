"""Which column of a file is which: by the map first, then by our names, then by their aliases.

A "place" is a column's position in the header. The map's derived columns follow the file's own.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from catchgrid_etl.errors import did_you_mean
from catchgrid_etl.logbooks.fields import RecordLayout
from catchgrid_etl.logbooks.maps.mapfile import SPECIES_PREFIXES, FileMap
from catchgrid_etl.logbooks.names import SHOT_COLUMNS, covariate_name, species_name
from catchgrid_etl.reader import column_key

# kg_FLT or EFLALO's LE_KG_FLT, but not a rate such as kg_per_hour. The group is the species.
_CATCH_HEADER = re.compile(r"(?:le[\W_]+)?kg[\W_]+(?!per[\W_]|h$|hr$|hour$)(\w.*)", re.IGNORECASE)
# n_FLT, but not N° trait, which is the number of a haul.
_COUNT_HEADER = re.compile(r"n(?!\W*°)[\W_]+(\w.*)", re.IGNORECASE)
_TOTALS = {"TOT", "TOTAL", "ALL", "SUM"}
# The fields whose names a covariate may have.
_ALSO_COVARIATES = ("trip", "catch_number")
# What else a logbook counts, in a column such as n_hooks.
_NOT_FISH = re.compile(
    r"(hook|hk|hbf|set|shot|tow|haul|trip|day|night|hour|hr|min|pot|trap|net|panel|line|rod|pole|"
    r"skate|basket|float|buoy|light|dredge|beam|gear|fad|box|tub|crew|men|angler|diver|fisher|boat|"
    r"trait|lance|lanco|marea|maree|anzuelo|hamecon|"
    r"vessel|obs|observer|sample|station|record|row|age|len|tag|sp|spp|species)e?s?([\W_].*)?",
    re.IGNORECASE,
)


@dataclass
class ColumnRoles:
    """What a file's columns hold.

    Attributes:
        fields: The places of each field of the layout. Several are joined into one text.
        catches: The place of each species' catch, in a wide logbook.
        counts: Likewise, of its number of fish.
        covariates: The place of each of a logbook's other columns, by the name it is given.
        named: The places of the columns that the map names, whatever it makes of them.
        problems: Why the file cannot be read this way, each as the rest of a sentence that starts
            with the file's name. It is empty if it can.
    """

    fields: dict[str, list[int]] = field(default_factory=dict)
    catches: dict[str, int] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    covariates: dict[str, int] = field(default_factory=dict)
    named: set[int] = field(default_factory=set)
    problems: list[str] = field(default_factory=list)

    @property
    def taken(self) -> set[int]:
        """The places that have a role."""
        of_fields = {place for places in self.fields.values() for place in places}
        of_species = {*self.catches.values(), *self.counts.values()}
        return {*of_fields, *of_species, *self.covariates.values()}

    @property
    def is_wide(self) -> bool:
        """Whether there is a column for each species."""
        return bool(self.catches or self.counts)


def find_columns(header: Sequence[str], layout: RecordLayout, file_map: FileMap) -> ColumnRoles:
    """Give each column of a header its role. Nothing is raised; see `ColumnRoles.problems`."""
    roles = ColumnRoles()
    names = [*header, *file_map.derived]
    _assign_by_map(roles, names, layout, file_map)
    ignored = set(map(column_key, file_map.ignore))
    taken = roles.taken
    # A derived column comes later, so it takes the place of the file's column of its name.
    free = {
        column_key(name) or name: place
        for place, name in enumerate(names)
        if place not in taken and (column_key(name) not in ignored or place >= len(header))
    }
    roles.named |= {place for place, name in enumerate(header) if column_key(name) in ignored}
    _assign_by_name(roles, free, layout, file_map)
    others = list(free.values())
    if layout.has_catches:
        others = _assign_catches(roles, names, others)
    if layout.is_logbook:
        _assign_covariates(roles, names, others, layout)
    _check_arithmetic_and_filters(roles, header, layout, file_map)
    lacking = _lacking(roles, layout, file_map)
    if lacking:
        roles.problems.append(f"has no {', and no '.join(lacking)}.")
    return roles


def place_of(
    name: str, header: Sequence[str], roles: ColumnRoles, file_map: FileMap, before: int
) -> int | None:
    """Find the column that `[derived]` or `[where]` means by a name: theirs, or else ours.

    Only the places below `before` count, so a derived column can be made from its namesake.
    """
    names = [*header, *file_map.derived][:before]
    by_key = {column_key(each): place for place, each in enumerate(names)}
    ours = covariate_name(name)
    mapped = file_map.columns.get(name) or file_map.columns.get(ours, [])
    if len(mapped) == 1:
        return by_key.get(column_key(mapped[0]))
    if column_key(name) in by_key:
        return by_key[column_key(name)]
    by_alias = roles.fields.get(ours, [])
    return by_alias[0] if len(by_alias) == 1 and by_alias[0] < before else None


def _check_arithmetic_and_filters(
    roles: ColumnRoles, header: Sequence[str], layout: RecordLayout, file_map: FileMap
) -> None:
    """Add the problems of `[derived]` and `[where]`, such as a column that the file lacks."""
    n_columns = len(header) + len(file_map.derived)
    uses = [("[where]", name, n_columns) for name in file_map.where]
    for own_place, (ours, arithmetic) in enumerate(file_map.derived.items(), len(header)):
        uses += [(f"derived.{ours}", name, own_place) for name in arithmetic.names()]
    weights = set(roles.catches.values())
    for user, name, own_place in uses:
        place = place_of(name, header, roles, file_map, own_place)
        if place is None:
            hint = did_you_mean(name, header)
            roles.problems.append(f'has no column "{name}", which {user} names.{hint}')
        elif {place, own_place} <= weights:
            roles.problems.append(
                f'would count "{name}" twice, as a catch and in {user}; list it under ignore.'
            )
    for name, places in roles.fields.items():
        if layout.by_name[name].reads in ("date", "time") and max(places, default=0) >= len(header):
            roles.problems.append(f"cannot have its {name} under [derived], which gives numbers.")


def _assign_by_map(
    roles: ColumnRoles, header: list[str], layout: RecordLayout, file_map: FileMap
) -> None:
    """Assign the columns that the map names, under `columns` and `species`.

    One that it calls kg_COD or n_COD is renamed in `header`, to be found as such headers are.
    """
    places = {column_key(name): place for place, name in enumerate(header)}

    def find(theirs: str) -> int | None:
        place = places.get(column_key(theirs))
        if place is None:
            hint = did_you_mean(theirs, header)
            roles.problems.append(f'has no column "{theirs}", which {file_map.name} names.{hint}')
        return place

    for ours, headers in file_map.columns.items():
        found = [place for place in map(find, headers) if place is not None]
        roles.named.update(found)
        if ours in layout.by_name:
            roles.fields[ours] = found
        elif found and ours.startswith(SPECIES_PREFIXES):
            header[found[0]] = ours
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
    for each in layout.fields:
        place = places.get(column_key(each.name))
        if place is not None and _is_joined(roles, place):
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
    has_weights = "catch_kg" in roles.fields
    is_long = "species" in roles.fields and has_weights
    species_at = {} if is_long else _catch_columns(header, free, has_others=bool(roles.catches))
    for place, name in species_at.items():
        if name in map(str.upper, roles.catches):
            roles.problems.append(f"has two catch columns for {name}; list one under ignore.")
        roles.catches[name] = place

    others = [place for place in free if place not in species_at]
    # Beside one column of weights or counts, n_COD would be a second account of the same fish.
    if roles.catches or not (has_weights or "catch_number" in roles.fields):
        roles.counts = _count_columns(header, others, list(roles.catches))
        others = [place for place in others if place not in roles.counts.values()]
    if roles.is_wide:
        if is_long:
            roles.problems.append(
                "has both species rows and species columns; list one set under ignore."
            )
        # Beside columns of catch, these may be the target and the total.
        others += roles.fields.pop("species", [])
        others += roles.fields.pop("catch_kg", [])
        others += roles.fields.pop("catch_number", [])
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


def _count_columns(header: Sequence[str], free: list[int], weighed: list[str]) -> dict[str, int]:
    """Find the place of each species' count, among the free columns that start with n_.

    Beside the weights of the species `weighed`, any other must have a three-letter code.
    """
    spelling = {name.upper(): name for name in weighed}
    counts = {}
    for place in free:
        match = _COUNT_HEADER.fullmatch(header[place])
        name = species_name(match[1]).upper() if match else ""
        if name in spelling:
            counts[spelling[name]] = place
            continue
        is_likely = not weighed or re.fullmatch("[A-Z]{3}", name)
        if match and is_likely and not _NOT_FISH.fullmatch(name):
            counts[name] = place
    parts = {name: place for name, place in counts.items() if name not in _TOTALS - set(spelling)}
    return parts if parts or weighed else counts


def _assign_covariates(
    roles: ColumnRoles, header: Sequence[str], places: list[int], layout: RecordLayout
) -> None:
    """Make a covariate of each of a logbook's columns that has no other role."""
    # A column called day is part of the date only beside a month, and with no whole date.
    if "month" not in roles.fields or "date" in roles.fields:
        places = places + roles.fields.pop("day", [])
    # A trip's column stays a covariate too, so that a formula can use it under its own name.
    if len(roles.fields.get("trip", [])) == 1 and not _is_joined(roles, roles.fields["trip"][0]):
        places = places + roles.fields["trip"]
    for place in sorted(set(places)):
        roles.covariates[_free_name(covariate_name(header[place]), roles, layout)] = place


def _is_joined(roles: ColumnRoles, place: int) -> bool:
    """Tell whether a column is one of several that are joined into one name."""
    return any(place in places for places in roles.fields.values() if len(places) > 1)


def _free_name(name: str, roles: ColumnRoles, layout: RecordLayout) -> str:
    """Put `file_` before a covariate's name until it is no other column's."""
    while (
        name in SHOT_COLUMNS
        or (name in layout.by_name and name not in _ALSO_COVARIATES)
        or name in roles.covariates
        or name.startswith("kg_")
    ):
        name = f"file_{name}"
    return name


def _lacking(roles: ColumnRoles, layout: RecordLayout, file_map: FileMap) -> list[str]:
    """Name what the layout requires, and neither the file nor its map gives."""
    has = {*roles.fields, *file_map.constants}
    if roles.is_wide:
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
    if "catch_kg" in choices:
        return "catch (kg_<SPECIES> columns, species and catch_kg, or a second table after --catch)"
    return " or ".join(name for name in choices if name != "day")
