"""The `--map` file, which says what another party's headers, units and codes mean.

`map_keys` checks that each key has the right shape. This checks that it makes sense for the kind
of file. "Ours" is a name of catchgrid's, and "theirs" is one in the file.
"""

from __future__ import annotations

import tomllib
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from catchgrid_etl.errors import InputError, did_you_mean, nearest_name
from catchgrid_etl.formula.arithmetic import check_arithmetic
from catchgrid_etl.formula.syntax import ExpressionError, Node, parse_sides
from catchgrid_etl.logbooks.fields import UNIT_SPELLINGS, RecordLayout
from catchgrid_etl.logbooks.names import covariate_name

if TYPE_CHECKING:
    from catchgrid_etl.logbooks.maps.keys import MapKeys

# A judgement: anything larger is a data file that was given by mistake.
_LARGEST_MAP_BYTES = 1_000_000
# A judgement, from 0 to 1: a name this like a field's is a slip, and not a covariate's.
_SLIP_LIKENESS = 0.85
SPECIES_PREFIXES = ("kg_", "n_")
_UTF16_MARKS = (b"\xff\xfe", b"\xfe\xff")


@dataclass(frozen=True)
class FileMap:
    """A map that has been checked. With no arguments, it is that of a load without one.

    Attributes:
        name: Of the map's file, for messages.
        species: From each species to the header of its catch.
        columns: From each of our names to their header, or to several that are to be joined.
        units: The file's unit of each field, as `Field.units` spells it.
        unit_columns: From a field to the header of the column that has each row's unit.
        constants: The value, in our unit, of each field or covariate that the file lacks.
        codes: For a field of text, from each of their codes or patterns to our label.
        missing: The cells to read as blank.
        ignore: The headers of the columns to leave out.
        time_zone: Of the file's times: the name of a zone, or "local" for ship's time.
        unknown: The cells that stand for an amount that was not measured; None if it is silent.
        repeats: What to do with a species on several rows of a shot: "add", or "once".
        day_numbers: What a bare number in a column of dates counts from: "r", "excel" or "sas".
        sales_by: Whether a sale's date stands for its "day", its "month" or its "year".
        where: From a column to the values of the rows to keep.
        derived: From the name of each new column to its arithmetic, in the map's order.
    """

    name: str = ""
    species: dict[str, str] = field(default_factory=dict)
    columns: dict[str, list[str]] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    unit_columns: dict[str, str] = field(default_factory=dict)
    constants: dict[str, str | float] = field(default_factory=dict)
    codes: dict[str, dict[str, str]] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    ignore: list[str] = field(default_factory=list)
    time_zone: str | None = None
    unknown: list[str] | None = None
    repeats: str | None = None
    day_numbers: str | None = None
    sales_by: str | None = None
    where: dict[str, list[str]] = field(default_factory=dict)
    derived: dict[str, Node] = field(default_factory=dict)


def read_map(path: Path | None, layout: RecordLayout) -> FileMap:
    """Read and check the map at `path`, if there is one, for a file of the given layout."""
    if path is None:
        return FileMap()
    # pydantic takes a tenth of a second to import, which a load without a map is spared.
    from catchgrid_etl.logbooks.maps.keys import checked_keys

    try:
        keys = checked_keys(_read_toml(path), layout.kind)
        return _interpreted(path.name, keys, layout)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check --map.") from None
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def _read_toml(path: Path) -> dict[str, Any]:
    with path.open("rb") as stream:
        content = stream.read(_LARGEST_MAP_BYTES + 1)
    if len(content) > _LARGEST_MAP_BYTES:
        raise InputError("is far too large for a map; give --map a TOML file.")
    try:
        return tomllib.loads(_decoded(content))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"is not valid TOML: {error}.") from None


def _decoded(content: bytes) -> str:
    """Decode a map however an editor on Windows saved it, though TOML asks for UTF-8."""
    encoding = "utf-16" if content.startswith(_UTF16_MARKS) else "utf-8-sig"
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def _interpreted(name: str, keys: MapKeys, layout: RecordLayout) -> FileMap:
    """Check a map's names and units against a layout, and spell them our way."""
    columns = {}
    for ours, headers in keys.columns.items():
        columns[_our_name("columns", ours, layout)] = headers
        can_be_joined = ours in layout.text_fields
        if not headers or (len(headers) > 1 and not can_be_joined):
            raise InputError(f"columns.{ours} must name one column.")

    constants = {
        _our_name("constants", ours, layout): value for ours, value in keys.constants.items()
    }
    in_both = sorted(columns.keys() & constants.keys())
    if in_both:
        raise InputError(f"{in_both[0]} is under both [columns] and [constants]; remove one.")

    for ours in keys.codes:
        if ours not in layout.text_fields:
            hint = _hint(ours, layout.text_fields)
            raise InputError(f"[codes.{ours}] is not for a column of codes.{hint}")

    units = {}
    unit_columns = {}
    scaled = [each.name for each in layout.fields if each.units and each.reads != "position"]
    for ours, unit in keys.units.items():
        if isinstance(unit, str):
            units[ours] = _our_unit(ours, unit, layout)
        elif ours in scaled:
            unit_columns[ours] = unit["column"]
        else:
            raise InputError(f"units.{ours} cannot come from a column.{_hint(ours, scaled)}")

    return FileMap(
        name,
        species=keys.species,
        columns=columns,
        units=units,
        unit_columns=unit_columns,
        constants=constants,
        codes=keys.codes,
        missing=keys.missing,
        ignore=keys.ignore,
        time_zone=keys.time_zone,
        unknown=keys.unknown,
        repeats=keys.repeats,
        day_numbers=keys.day_numbers,
        sales_by=keys.sales_by,
        where=keys.where,
        derived=_derived(keys.derived, {*columns, *constants}, layout),
    )


def _derived(texts: dict[str, str], given: set[str], layout: RecordLayout) -> dict[str, Node]:
    """Parse the lines of `[derived]`. `given` are the names that the map has a source for."""
    derived = {}
    for name, text in texts.items():
        ours = _our_name("derived", name, layout) if layout.is_logbook else covariate_name(name)
        if ours in given or ours in derived:
            raise InputError(f"{ours} is under [derived], and is given elsewhere too; remove one.")
        try:
            left, right = parse_sides(text)
            derived[ours] = check_arithmetic(right)
        except ExpressionError as error:
            raise InputError(
                f"derived.{name} cannot be read ({error}); put a header with spaces in backticks."
            ) from None
        if left is not None or not right.names():
            raise InputError(f"derived.{name} must be arithmetic on one column or more.")
    return derived


def _hint(name: str, choices: Collection[str]) -> str:
    return did_you_mean(name, choices, otherwise=f"Use one of {', '.join(choices)}.")


def _our_name(section: str, given: str, layout: RecordLayout) -> str:
    """Spell a field's name. In a logbook any other is a covariate's, unless it looks a slip."""
    fields = layout.by_name
    name = covariate_name(given)
    if name in fields:
        return name
    # In kg_COD and n_COD, the species is to keep its spelling.
    if layout.is_logbook and section != "constants" and given.startswith(SPECIES_PREFIXES):
        return given
    without_unit = [each.name for each in layout.fields if each.units and each.stem == name]
    meant = without_unit[0] if without_unit else nearest_name(name, fields, _SLIP_LIKENESS)
    if layout.is_logbook and meant is None:
        return name
    raise InputError(
        f'"{given}" under [{section}] is not a {layout.kind} column (ours go on the left).'
        + _hint(meant or given, fields)
    )


def _our_unit(ours: str, given: str, layout: RecordLayout) -> str:
    """Spell a field's unit as `Field.units` does. A price may be in "lb" for "per_lb"."""
    units_of = {each.name: [*each.units, *each.forms] for each in layout.fields}
    units_of = {name: units for name, units in units_of.items() if units}
    if ours not in units_of:
        raise InputError(f'"{ours}" under [units] has no unit.{_hint(ours, units_of)}')
    unit = UNIT_SPELLINGS.get(given.lower(), given.lower())
    if f"per_{unit}" in units_of[ours]:
        return f"per_{unit}"
    if unit not in units_of[ours]:
        raise InputError(f'units.{ours} is "{given}"; use one of {", ".join(units_of[ours])}.')
    return unit
