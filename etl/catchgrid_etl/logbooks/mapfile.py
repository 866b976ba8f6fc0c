"""The `--map` file, which says what another party's headers, units and codes mean."""

import datetime as dt
import difflib
import tomllib
import zoneinfo
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from catchgrid_etl.errors import InputError
from catchgrid_etl.logbooks.fields import UNIT_SPELLINGS, Layout
from catchgrid_etl.logbooks.names import covariate_name, species_name

_KEYS = ("columns", "units", "constants", "codes", "missing", "ignore")
_LOGBOOK_KEYS = ("species", "time_zone")
_LARGEST_BYTES = 1_000_000


@dataclass(frozen=True)
class FileMap:
    """`species` and `columns` go from our name to the file's header, or to several to be joined."""

    name: str = ""
    species: dict[str, str] = field(default_factory=dict)
    columns: dict[str, list[str]] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    constants: dict[str, str | float] = field(default_factory=dict)
    codes: dict[str, dict[str, str]] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    ignore: list[str] = field(default_factory=list)
    time_zone: str | None = None


class _WrongError(Exception):
    """A fault in the map, still without the file's name."""


def read_map(path: Path | None, layout: Layout) -> FileMap:
    if path is None:
        return FileMap()
    try:
        with path.open("rb") as stream:
            content = stream.read(_LARGEST_BYTES + 1)
        if len(content) > _LARGEST_BYTES:
            raise _WrongError("is far too large for a map; give --map a TOML file")
        return _checked(path.name, tomllib.loads(_decoded(content)), layout)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check --map.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path.name}: is not valid TOML: {error}.") from None
    except _WrongError as error:
        raise InputError(f"{path.name}: {error}.") from None


def nearest(name: str, choices: Collection[str]) -> str:
    """The end of a message about an unknown name."""
    by_case = {choice.casefold(): choice for choice in choices}
    close = difflib.get_close_matches(name.casefold(), by_case, 1)
    return f'did you mean "{by_case[close[0]]}"' if close else f"use one of {', '.join(choices)}"


def _decoded(content: bytes) -> str:
    try:
        return content.decode(
            "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        )
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def _checked(name: str, given: dict[str, Any], layout: Layout) -> FileMap:
    keys = (*_KEYS, *(_LOGBOOK_KEYS if layout.has_catches else ()))
    for key in given.keys() - set(keys):
        raise _WrongError(f'the key "{key}" is unknown; {nearest(key, keys)}')
    columns = {
        _ours("columns", ours, layout): _headers(ours, theirs, layout)
        for ours, theirs in _table(given, "columns").items()
    }
    constants = {
        _ours("constants", ours, layout): _constant(ours, value)
        for ours, value in _table(given, "constants").items()
    }
    for both in columns.keys() & constants.keys():
        raise _WrongError(f"{both} is under both [columns] and [constants]; remove one")
    return FileMap(
        name,
        _species(given.get("species", [])),
        columns,
        {ours: _unit(ours, unit, layout) for ours, unit in _table(given, "units").items()},
        constants,
        {ours: _codes(ours, given["codes"], layout) for ours in _table(given, "codes")},
        _texts("missing", given.get("missing", [])),
        _texts("ignore", given.get("ignore", [])),
        _time_zone(given.get("time_zone")),
    )


def _table(given: dict[str, Any], key: str) -> dict[str, Any]:
    table = given.get(key, {})
    if not isinstance(table, dict):
        raise _WrongError(f'{key} must be a table of lines such as name = "value"')
    return table


def _texts(key: str, given: Any) -> list[str]:
    values: Iterable[Any] = given if isinstance(given, list) else [given]
    if not all(type(each) in (str, int, float) and str(each).isprintable() for each in values):
        raise _WrongError(f'{key} must be text in quotes, or a list such as ["a", "b"]')
    return [str(each).strip() for each in values]


def _text(key: str, given: Any) -> str:
    if isinstance(given, list) or not (text := _texts(key, given)[0]):
        raise _WrongError(f"{key} must be one piece of text in quotes")
    return text


def _ours(section: str, name: str, layout: Layout) -> str:
    """A field's name. In a logbook any other name is a covariate's, unless it looks like a slip."""
    fields = layout.by_name
    plain = covariate_name(name)
    if plain in fields:
        return plain
    without_unit = [each for each in fields if fields[each].units and each.split("_")[0] == plain]
    slips = without_unit or difflib.get_close_matches(plain, fields, 1, 0.85)
    if layout.has_catches and not slips:
        return plain
    raise _WrongError(
        f'"{name}" under [{section}] is not a {layout.kind} column (ours go on the left); '
        + nearest(slips[0] if slips else name, fields)
    )


def _headers(ours: str, theirs: Any, layout: Layout) -> list[str]:
    if ours == "species" and isinstance(theirs, list) and layout.has_catches:
        raise _WrongError("move the species list above [columns], to the top of the map")
    headers = _texts(f"columns.{ours}", theirs)
    known = layout.by_name.get(ours)
    if len(headers) != 1 and not (headers and known and known.reads == "text"):
        raise _WrongError(f"columns.{ours} must name one column")
    return headers


def _species(given: Any) -> dict[str, str]:
    if isinstance(given, dict):
        pairs = [(_text("species", a), _text(f"species.{a}", b)) for a, b in given.items()]
    else:
        pairs = [(header, header) for header in _texts("species", given)]
    if len({ours.upper() for ours, _ in pairs}) < len(pairs):
        raise _WrongError("species names one twice; remove the repeat")
    return {species_name(ours): theirs for ours, theirs in pairs}


def _unit(ours: str, given: Any, layout: Layout) -> str:
    with_units = {each.name: each.units for each in layout.fields if each.units}
    if ours not in with_units:
        raise _WrongError(f'"{ours}" under [units] has no unit; {nearest(ours, with_units)}')
    spelt = _text(f"units.{ours}", given).lower()
    unit = UNIT_SPELLINGS.get(spelt, spelt)
    if f"per_{unit}" in with_units[ours]:
        return f"per_{unit}"
    if unit not in with_units[ours]:
        raise _WrongError(f'units.{ours} is "{given}"; use one of {", ".join(with_units[ours])}')
    return unit


def _constant(ours: str, given: Any) -> str | float:
    if isinstance(given, dt.date | dt.time):
        return given.isoformat()
    return given if type(given) in (int, float) else _text(f"constants.{ours}", given)


def _codes(ours: str, codes: dict[str, Any], layout: Layout) -> dict[str, str]:
    texts = [each.name for each in layout.fields if each.reads == "text"]
    if ours not in texts:
        raise _WrongError(f"[codes.{ours}] is not for a column of codes; {nearest(ours, texts)}")
    return {
        theirs: _text(f"codes.{ours}.{theirs}", meaning)
        for theirs, meaning in _table(codes, ours).items()
    }


def _time_zone(given: Any) -> str | None:
    if given is None or given == "local":
        return None if given is None else "local"
    try:
        return zoneinfo.ZoneInfo(_text("time_zone", given)).key
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise _WrongError(
            f'time_zone is "{given}"; use "local", "UTC" or a name such as "Australia/Hobart"'
        ) from None
