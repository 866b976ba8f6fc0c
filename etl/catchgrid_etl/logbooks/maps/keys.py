"""The keys of a `--map` file, and the shape that each must have. `mapfile.FileMap` explains them.

A validator's message is the rest of a sentence that starts with the key.
"""

import datetime as dt
import zoneinfo
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, ValidationError
from pydantic_core import ErrorDetails

from catchgrid_etl.errors import InputError, did_you_mean
from catchgrid_etl.logbooks.names import species_name
from catchgrid_etl.settings import Section

_LOGBOOK_ONLY = ("species", "time_zone", "repeats")
_MARKET_ONLY = ("sales_by",)
_CHOICES = {
    "repeats": ("add", "once"),
    "day_numbers": ("r", "excel", "sas"),
    "sales_by": ("day", "month", "year"),
}


def _is_number(given: Any) -> bool:
    return isinstance(given, int | float) and not isinstance(given, bool)


def _is_text(given: Any) -> bool:
    """Tell whether a value can be a header or a code. Those that are numbers may go unquoted."""
    # A header may have a no-break space or a line break, which count as plain spaces.
    return _is_number(given) or (isinstance(given, str) and "\0" not in given)


def _one_text(given: Any) -> str:
    if not _is_text(given) or not str(given).strip():
        raise ValueError("must be one piece of text in quotes")
    return str(given).strip()


def _texts(given: Any) -> list[str]:
    values = given if isinstance(given, list) else [given]
    if not all(map(_is_text, values)):
        raise ValueError('must be text in quotes, or a list such as ["a", "b"]')
    return [str(value).strip() for value in values]


def _constant(given: Any) -> Any:
    """Keep a number as it is written, since a covariate's 5 is stored as 5 and not as 5.0."""
    if isinstance(given, dt.date | dt.time):
        return given.isoformat()
    return given if _is_number(given) else _one_text(given)


def _unit(given: Any) -> str | dict[str, str]:
    """Check a unit's name, or the table that names the column of each row's unit."""
    if not isinstance(given, dict):
        return _one_text(given)
    if list(given) != ["column"]:
        raise ValueError('must be a unit in quotes, or {column = "ITS HEADER"}')
    return {"column": _one_text(given["column"])}


def _species_table(given: Any) -> dict[str, Any]:
    """Turn a list of headers, or a table of them by species, into such a table."""
    if isinstance(given, dict):
        pairs = [(_one_text(ours), _one_text(theirs)) for ours, theirs in given.items()]
    else:
        pairs = [(header, header) for header in _texts(given)]
    if len({ours.upper() for ours, _ in pairs}) < len(pairs):
        raise ValueError("names one twice; remove the repeat")
    return {species_name(ours): theirs for ours, theirs in pairs}


def _known_zone(name: str) -> str:
    if name == "local":
        return name
    try:
        return zoneinfo.ZoneInfo(name).key
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(
            f'is "{name}"; use "local", "UTC" or a name such as "Australia/Hobart"'
        ) from None


def _choice_of(key: str) -> PlainValidator:
    """Make the check of a key that takes one of a few words."""
    choices = " or ".join(f'"{word}"' for word in _CHOICES[key])

    def chosen(given: Any) -> str:
        word = str(given).lower()
        if word not in _CHOICES[key]:
            raise ValueError(f'is "{given}"; use {choices}')
        return word

    return PlainValidator(chosen)


OneText = Annotated[str, BeforeValidator(_one_text)]
Label = Annotated[str, BeforeValidator(lambda given: "" if given == "" else _one_text(given))]
Unit = Annotated[str | dict[str, str], PlainValidator(_unit)]
Texts = Annotated[list[str], BeforeValidator(_texts)]
Constant = Annotated[str | float, PlainValidator(_constant)]


class MapKeys(Section):
    """A map as it was written."""

    columns: dict[str, Texts] = Field(default_factory=dict)
    units: dict[str, Unit] = Field(default_factory=dict)
    constants: dict[str, Constant] = Field(default_factory=dict)
    codes: dict[str, dict[str, Label]] = Field(default_factory=dict)
    missing: Texts = Field(default_factory=list)
    ignore: Texts = Field(default_factory=list)
    species: Annotated[dict[str, str], BeforeValidator(_species_table)] = Field(
        default_factory=dict
    )
    time_zone: Annotated[OneText, AfterValidator(_known_zone)] | None = None
    unknown: Texts | None = None
    repeats: Annotated[str | None, _choice_of("repeats")] = None
    day_numbers: Annotated[str | None, _choice_of("day_numbers")] = None
    sales_by: Annotated[str | None, _choice_of("sales_by")] = None
    where: dict[str, Texts] = Field(default_factory=dict)
    derived: dict[str, str] = Field(default_factory=dict)


def checked_keys(given: dict[str, Any], kind: str) -> MapKeys:
    """Check the shape of a map's TOML. An error does not yet name the map's file."""
    is_logbook = kind == "logbook"
    known = [key for key in MapKeys.model_fields if is_logbook or key not in _LOGBOOK_ONLY]
    known = [key for key in known if kind == "market" or key not in _MARKET_ONLY]
    for key in given:
        if key not in known:
            hint = did_you_mean(key, known, otherwise=f"Use one of {', '.join(known)}.")
            raise InputError(f'the key "{key}" is unknown.{hint}')
    _refuse_misplaced(given)
    try:
        keys = MapKeys.model_validate(given)
    except ValidationError as error:
        raise InputError(_explained(error.errors()[0])) from None
    # In TOML, a line that follows [columns] belongs to it.
    if is_logbook and isinstance(given.get("columns", {}).get("species"), list):
        raise InputError("move the species list above [columns], to the top of the map.")
    return keys


def _refuse_misplaced(given: dict[str, Any]) -> None:
    """Refuse a line that was added at the end of a map, where TOML gives it to the last table."""
    tables = {name: lines for name, lines in given.items() if isinstance(lines, dict)}
    tables |= {f"codes.{name}": lines for name, lines in tables.get("codes", {}).items()}
    for table, lines in tables.items():
        for key, value in lines.items() if isinstance(lines, dict) else ():
            is_list = key in ("unknown", "missing", "ignore") and isinstance(value, list)
            if is_list or value in _CHOICES.get(key, ()):
                raise InputError(f"move {key} above [{table}], to the top of the map.")


def _explained(fault: ErrorDetails) -> str:
    """Word one of pydantic's faults in terms of the map's own keys."""
    key = ".".join(map(str, fault["loc"]))
    if fault["type"] == "value_error":
        return f"{key} {fault['ctx']['error']}."
    if fault["type"] == "dict_type":
        return f'{key} must be a table of lines such as name = "value".'
    return f"{key}: {fault['msg']}."
