"""Read the keys of every kind of analysis with the same forgiveness.

A choice may be written in any case, and with or without its hyphens. One value may stand for a
list of one, and the other way round.
"""

from collections.abc import Iterator, Mapping
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from catchgrid_etl.settings import spelt_as


def respelt(annotation: Any, value: Any) -> Any:
    """Write a value, and all within it, as its type spells it. What does not fit is left alone."""
    members = list(_members(annotation))
    if isinstance(value, Mapping):
        return {key: respelt(_type_under(members, key), inner) for key, inner in value.items()}
    item_types = [get_args(member)[0] for member in members if _is_list(member)]
    if isinstance(value, list):
        if item_types:
            return [respelt(item_types[0], item) for item in value]
        return value[0] if len(value) == 1 and members == [str] else value
    is_lone = isinstance(value, str | int | float) and not isinstance(value, bool)
    if is_lone and item_types and len(members) == 1:
        return [respelt(item_types[0], value)]
    # Where any text will do, as for a column's name, case and hyphens matter.
    if isinstance(value, str) and str not in members:
        return spelt_as(value, _choices(members))
    return value


def _members(annotation: Any) -> Iterator[Any]:
    """Go through the types that an annotation allows, other than None."""
    origin = get_origin(annotation)
    if origin is Annotated:
        yield from _members(get_args(annotation)[0])
    elif origin in (Union, UnionType):
        for member in get_args(annotation):
            yield from _members(member)
    elif annotation is not type(None):
        yield annotation


def _is_list(member: Any) -> bool:
    """Tell a list of any length from a pair, such as a range."""
    origin = get_origin(member)
    return origin is list or (origin is tuple and get_args(member)[-1] is Ellipsis)


def _choices(members: list[Any]) -> list[str]:
    literals = [member for member in members if get_origin(member) is Literal]
    return [each for member in literals for each in get_args(member) if isinstance(each, str)]


def _type_under(members: list[Any], key: str) -> Any:
    """Find the type of a table's key; `Any` if it has none."""
    for member in members:
        if get_origin(member) is dict:
            return get_args(member)[1]
        if isinstance(member, type) and issubclass(member, BaseModel):
            for name, field in member.model_fields.items():
                if key == (field.alias or name):
                    return field.annotation
    return Any
