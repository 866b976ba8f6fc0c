"""A layer's unit, where the data hold it."""

import re
from collections.abc import Mapping

from catchgrid.publish.presentation import Layer

_COLUMN = re.compile(r"\{(\w+)\}")


def splitting_columns(layer: Layer) -> list[str]:
    """The columns whose values are mapped apart. Two units are never added or put on one scale."""
    return list(dict.fromkeys([*layer.by, *unit_columns(layer)]))


def unit_columns(layer: Layer) -> list[str]:
    return _COLUMN.findall(layer.unit)


def unit_of(layer: Layer, values: Mapping[str, object]) -> str:
    """`layer.unit` with each `{column}` filled in."""
    return _COLUMN.sub(lambda at: str(values.get(at[1], at[1])).replace("_", " "), layer.unit)
