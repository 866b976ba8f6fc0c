"""A layer's unit, where the data hold it."""

import re
from collections.abc import Mapping

from catchgrid.publish.presentation import Layer

_COLUMN = re.compile(r"\{(\w+)\}")


def splitting_columns(layer: Layer) -> list[str]:
    """List the columns whose values are mapped apart. Two units never share a scale."""
    return list(dict.fromkeys([*layer.by, *unit_columns(layer)]))


def unit_columns(layer: Layer) -> list[str]:
    """List the columns that a layer's unit names in braces."""
    return _COLUMN.findall(layer.unit)


def unit_of(layer: Layer, values: Mapping[str, object]) -> str:
    """Fill in each `{column}` of a layer's unit from a row's values."""

    def filled(match: re.Match[str]) -> str:
        column = match[1]
        return str(values.get(column, column)).replace("_", " ")

    return _COLUMN.sub(filled, layer.unit)
