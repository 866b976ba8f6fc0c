"""A layer's unit, where the data hold it."""

import re

from psycopg import sql

from catchgrid.publish.presentation import Layer
from catchgrid_etl.postgres import Connection, scalar, table_name

_COLUMN = re.compile(r"\{(\w+)\}")


def unit_of(connection: Connection, layer: Layer, analysis: str) -> str:
    """`layer.unit` with each `{column}` filled in. Such a column is constant within a run."""

    def look_up(match: re.Match[str]) -> str:
        query = sql.SQL("SELECT {} FROM {} WHERE analysis = %s LIMIT 1").format(
            sql.Identifier(match[1]), table_name(layer.view)
        )
        return str(scalar(connection, query, [analysis]) or match[1]).replace("_", " ")

    return _COLUMN.sub(look_up, layer.unit)


def general_unit(layer: Layer) -> str:
    """The unit for a style that serves every run: "in effort_unit" for "{effort_unit}"."""
    return _COLUMN.sub(r"in \1", layer.unit)
