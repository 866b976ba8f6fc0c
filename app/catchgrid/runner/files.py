"""Turn an analysis file, or a command's options, into checked settings."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from catchgrid.runner.analysis import Settings, analysis_of
from catchgrid_etl.errors import InputError


def read_settings(path: Path) -> Settings:
    """The settings in a TOML file. `name` defaults to the file's own."""
    try:
        text = path.read_text(encoding="utf-8-sig")
        values = tomllib.loads(text)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}.") from None
    try:
        return check_settings({"name": path.stem} | values, text, path.parent)
    except InputError as error:
        joint = ", " if str(error).startswith("line ") else ": "
        raise InputError(f"{path}{joint}{error}") from None


def check_settings(values: Mapping[str, Any], text: str = "", folder: Path = Path()) -> Settings:
    """Validators find the file's `folder`, for relative paths, in pydantic's context."""
    model = analysis_of(values.get("kind")).settings
    try:
        return model.model_validate(values, context={"folder": folder})
    except ValidationError as error:
        # A misspelt key also leaves the right one missing; the misspelling is the cause.
        first = max(error.errors(), key=lambda found: found["type"] == "extra_forbidden")
        raise InputError(_explain(first, model, values, text)) from None


def _explain(
    error: ErrorDetails, model: type[BaseModel], values: Mapping[str, Any], text: str
) -> str:
    reason = error["msg"].removeprefix("Value error, ").rstrip(".")
    if error["type"] == "missing":
        return f"{error['loc'][-1]} is missing; `catchgrid new {values['kind']}` shows the keys."
    keys = _keys_along(error["loc"], values)
    if not keys:
        return f"{reason}."
    line = re.search(rf"^[ \t\[]*{re.escape(keys[-1])}\s*[=\]]", text, re.MULTILINE)
    place = f"line {len(text[: line.end()].splitlines())}: " if line else ""
    if error["type"] != "extra_forbidden":
        return f"{place}{'.'.join(keys)} is {error['input']!r}; {reason[0].lower()}{reason[1:]}."
    near = get_close_matches(keys[-1], list(_known_keys(model, keys[:-1])), 1, cutoff=0.5)
    hint = f'Did you mean "{near[0]}"?' if near else "`catchgrid new` shows the keys."
    return f'{place}unknown key "{".".join(keys)}". {hint}'


def _keys_along(location: tuple[int | str, ...], values: Any) -> list[str]:
    """The user's keys in an error's location, which also names list places and union members."""
    keys = []
    for step in location:
        if isinstance(values, Mapping) and step in values:
            keys.append(str(step))
            values = values[step]
        elif isinstance(values, list) and isinstance(step, int) and step < len(values):
            values = values[step]
    return keys


def _known_keys(annotation: Any, parents: list[str]) -> Iterator[str]:
    if not (isinstance(annotation, type) and issubclass(annotation, BaseModel)):
        for member in get_args(annotation):
            yield from _known_keys(member, parents)
    elif not parents:
        yield from (field.alias or name for name, field in annotation.model_fields.items())
    elif field := annotation.model_fields.get(parents[0]):
        yield from _known_keys(field.annotation, parents[1:])
    else:
        yield from _known_keys(annotation, parents[1:])
