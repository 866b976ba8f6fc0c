"""The views of `pub` with their columns and comments, as the database describes them."""

import re
from dataclasses import dataclass

from catchgrid_etl.postgres import Connection

_VIEWS = """
SELECT 'pub.' || c.relname, coalesce(obj_description(c.oid, 'pg_class'), ''),
       has_table_privilege(c.oid, 'SELECT'),
       array_agg(ARRAY[a.attname::text, format_type(a.atttypid, a.atttypmod),
                       coalesce(col_description(c.oid, a.attnum), '')] ORDER BY a.attnum)
FROM pg_class c
JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
WHERE c.relnamespace = 'pub'::regnamespace AND c.relkind IN ('v', 'm', 'r')
GROUP BY c.oid, c.relname
ORDER BY c.relname
"""


@dataclass(frozen=True)
class Column:
    """A column of a view. `type` is as PostgreSQL writes it, such as "geometry(Point,4326)"."""

    name: str
    type: str
    comment: str

    @property
    def is_geometry(self) -> bool:
        return "geometry" in self.type


@dataclass(frozen=True)
class View:
    """A view of `pub`. `readable` says whether the present login may select from it."""

    name: str
    comment: str
    readable: bool
    columns: tuple[Column, ...]

    @property
    def short_name(self) -> str:
        return self.name.removeprefix("pub.")

    @property
    def meanings(self) -> dict[str, str]:
        """Each column's comment, by its name."""
        return {column.name: column.comment for column in self.columns}

    def type_of(self, name: str) -> str:
        """Give a column's type, as PostgreSQL writes it."""
        return next(column.type for column in self.columns if column.name == name)

    def has(self, *names: str) -> bool:
        """Tell whether the view has all of these columns."""
        return set(names) <= {column.name for column in self.columns}

    @property
    def is_layer(self) -> bool:
        return self.has("id", "geom")

    @property
    def has_time(self) -> bool:
        return self.has("starts_on", "ends_on")

    @property
    def geometry_type(self) -> str:
        """`Polygon`, `Point`..., or `Geometry` where the rows may differ."""
        declared = next(column.type for column in self.columns if column.name == "geom")
        match = re.search(r"\((\w+)", declared)
        return match[1] if match else "Geometry"

    @property
    def shape(self) -> str:
        """`Point`, `Line` or `Polygon`, as QGIS sorts layers."""
        if "Point" in self.geometry_type:
            return "Point"
        return "Line" if "Line" in self.geometry_type else "Polygon"


def is_confidential(text: str) -> bool:
    """Tell whether a view's name, or a query, names a view of shots or vessel identities."""
    return "confidential_" in text.lower()


def read_catalogue(connection: Connection) -> dict[str, View]:
    """Describe every view of `pub`, by its full name."""
    return {
        name: View(name, comment, readable, tuple(Column(*column) for column in columns))
        for name, comment, readable, columns in connection.execute(_VIEWS)
    }
