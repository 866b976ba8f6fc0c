"""Turn an analysis file, or a command's options, into checked settings."""

import codecs
import re
import reprlib
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from catchgrid.kinds import KINDS
from catchgrid.runner.analysis import Settings, analysis_of
from catchgrid.runner.spellings import respelt
from catchgrid_etl.errors import InputError, did_you_mean
from catchgrid_etl.settings import spelt_as

# Shows a value in an error. A long list, such as Python's range(100, 500), is cut short.
_SHORT = reprlib.Repr()
_SHORT.maxlist = _SHORT.maxdict = 20
_SHORT.maxstring = _SHORT.maxother = 1000


class SettingError(InputError):
    """A setting is wrong. `key` is its name within its table, or None if no one key is at fault."""

    def __init__(self, message: str, key: str | None = None) -> None:
        super().__init__(message)
        self.key = key


def read_settings(path: Path) -> Settings:
    """Read and check an analysis file. Its `name` defaults to the file's own."""
    try:
        # Windows PowerShell writes `catchgrid new KIND > FILE` as UTF-16.
        is_utf16 = path.read_bytes().startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = path.read_text(encoding="utf-16" if is_utf16 else "utf-8-sig")
        values = tomllib.loads(text)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}.") from None
    try:
        return check_settings({"name": path.stem} | values, path.parent)
    except InputError as error:
        line = _line_of(error.key, text) if isinstance(error, SettingError) else None
        place = str(path) if line is None else f"{path}, line {line}"
        raise InputError(f"{place}: {error}") from None


def check_settings(values: Mapping[str, Any], folder: Path = Path()) -> Settings:
    """Check the keys of an analysis against those of its kind, and fill in the defaults.

    Relative paths among them start from `folder`, which validators find in pydantic's context.
    """
    values = {**values, "kind": spelt_as(values.get("kind"), KINDS)}
    model = analysis_of(values["kind"]).settings
    values = respelt(model, values)
    try:
        return model.model_validate(values, context={"folder": folder})
    except ValidationError as error:
        # A misspelt key also leaves the right one missing; the misspelling is the cause.
        unknown = [fault for fault in error.errors() if fault["type"] == "extra_forbidden"]
        faults = unknown or error.errors()
        raise _explained(faults[0], model, values) from None


def _line_of(key: str | None, text: str) -> int | None:
    """Find the first line that sets a key or opens a table of that name."""
    if key is None:
        return None
    match = re.search(rf"^[ \t\[]*{re.escape(key)}\s*[=\]]", text, re.MULTILINE)
    return len(text[: match.end()].splitlines()) if match else None


def _explained(
    fault: ErrorDetails, model: type[BaseModel], values: Mapping[str, Any]
) -> SettingError:
    """Word one of pydantic's faults in terms of the user's own keys."""
    if fault["type"] == "missing":
        mend = f"`catchgrid new {values['kind']}` shows the keys."
        return SettingError(f"{fault['loc'][-1]} is missing; {mend}")
    # The project's own validators raise ValueError, whose words need no heading of pydantic's.
    reason = str(fault["ctx"]["error"]) if fault["type"] == "value_error" else fault["msg"]
    reason = reason.rstrip(".")
    if fault["type"] == "too_long" and fault["ctx"]["max_length"] == 2:
        reason = "give only two values; a range is written as [first, last]"
    keys = _keys_along(fault["loc"], values)
    if not keys:
        return SettingError(f"{reason}.")
    *tables, key = keys
    dotted = ".".join(keys)
    if fault["type"] == "extra_forbidden":
        hint = did_you_mean(key, _known_keys(model, tables), "`catchgrid new` shows the keys.")
        return SettingError(f'unknown key "{dotted}".{hint}', key)
    given = _SHORT.repr(fault["input"])
    return SettingError(f"{dotted} is {given}; {reason[0].lower()}{reason[1:]}.", key)


def _keys_along(location: tuple[int | str, ...], values: Any) -> list[str]:
    """Pick the user's keys out of a fault's location, which also names list places and types."""
    keys = []
    for step in location:
        if isinstance(values, Mapping) and step in values:
            keys.append(str(step))
            values = values[step]
        elif isinstance(values, list) and isinstance(step, int) and step < len(values):
            values = values[step]
    return keys


def _known_keys(annotation: Any, tables: list[str]) -> Iterator[str]:
    """List the keys that are allowed inside the nested `tables` of a settings class."""
    is_section = isinstance(annotation, type) and issubclass(annotation, BaseModel)
    if not is_section:
        # A union, list or dict may have sections among its members.
        for member in get_args(annotation):
            yield from _known_keys(member, tables)
    elif not tables:
        for name, field in annotation.model_fields.items():
            yield field.alias or name
    elif tables[0] in annotation.model_fields:
        yield from _known_keys(annotation.model_fields[tables[0]].annotation, tables[1:])
    else:
        # The table's name is the user's own choice, as a species' is.
        yield from _known_keys(annotation, tables[1:])
