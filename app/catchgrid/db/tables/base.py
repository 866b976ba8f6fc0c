"""What the table declarations share."""

from typing import Any

import sqlalchemy as sa
from geoalchemy2 import Geometry

SCHEMAS = ("ref", "raw", "clean", "result", "pub")

metadata = sa.MetaData()


def required(name: str, type_: Any) -> sa.Column[Any]:
    """Declare a column that may not be null."""
    return sa.Column(name, type_, nullable=False)


def required_columns(type_: Any, *names: str) -> list[sa.Column[Any]]:
    """Declare several columns of one type that may not be null."""
    return [required(name, type_) for name in names]


def optional_columns(type_: Any, *names: str) -> list[sa.Column[Any]]:
    """Declare several columns of one type that may be null."""
    return [sa.Column(name, type_) for name in names]


def identity(type_: Any = sa.Integer) -> sa.Column[Any]:
    """Declare an `id` that the database fills in."""
    return sa.Column("id", type_, sa.Identity(), primary_key=True)


def geometry(shape: str, name: str = "geom") -> sa.Column[Any]:
    """Declare a column in longitude and latitude. Its table also needs `spatial_index`."""
    return sa.Column(name, Geometry(shape, srid=4326, spatial_index=False))


def spatial_index(table: str, column: str = "geom") -> sa.Index:
    """Declare a table's index on its shapes."""
    return sa.Index(f"idx_{table}_{column}", column, postgresql_using="gist")


def result_table(name: str, *parts: Any, index: tuple[str, ...] = ()) -> sa.Table:
    """Declare a table of `result` with a `run_id`, indexed by that and then by `index`.

    It has no foreign key, since checking one for each row would double the time of a write.
    """
    return sa.Table(
        name,
        metadata,
        required("run_id", sa.Integer),
        *parts,
        sa.Index(f"idx_{name}_run", "run_id", *index),
        schema="result",
    )
