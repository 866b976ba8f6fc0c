"""Prediction grids, and the results of an index from random fields."""

from typing import Any

import sqlalchemy as sa
from alembic import op
from geoalchemy2 import Geometry
from sqlalchemy.dialects.postgresql import JSONB

revision = "0018"
down_revision = "0017"


def upgrade() -> None:
    op.create_table(
        "grid_cell",
        *_required(sa.Integer, "slice_id", "cell", "line"),
        *_required(sa.Double, "lon", "lat", "area_km2"),
        *_required(JSONB, "habitat"),
        _geometry("POLYGON"),
        schema="raw",
    )
    op.create_index("idx_grid_cell_slice", "grid_cell", ["slice_id"], schema="raw")
    op.add_column("cpue_index", sa.Column("unit", sa.Text()), schema="result")
    op.add_column("cpue_grid", sa.Column("cell", sa.Integer()), schema="result")
    _result("cpue_cell", *_required(sa.Integer, "cell"), _geometry("POLYGON"), index=("cell",))
    _result(
        "cpue_field_grid",
        _identity(),
        *_required(sa.Text, "part"),
        *_required(sa.Integer, "cell"),
        *_optional(sa.Integer, "year", "vessels"),
        *_required(sa.Double, "value"),
        *_optional(sa.Double, "top_share"),
        index=("year",),
    )
    _result(
        "cpue_mesh",
        _identity(),
        *_optional(sa.Integer, "vessels"),
        *_optional(sa.Double, "top_share", "side_km"),
        _geometry("POLYGON"),
    )
    _result(
        "cpue_field",
        *_required(sa.Text, "part", "parameter"),
        *_optional(sa.Double, "estimate", "se", "lo", "hi"),
    )
    _result(
        "cpue_range",
        _identity(),
        *_required(sa.Integer, "year", "records"),
        *_optional(sa.Double, "lon", "lat", "se_lon", "se_lat", "area_km2", "se_log_area"),
    )
    _result(
        "cpue_covariance",
        *_required(sa.Text, "series"),
        *_required(sa.Integer, "year", "other_year"),
        *_optional(sa.Double, "covariance"),
    )
    _result(
        "cpue_preference",
        *_required(sa.Integer, "year", "records"),
        *_optional(sa.Double, "preference", "se", "advantage"),
    )
    _result(
        "cpue_holdout",
        *_required(sa.Integer, "fold", "records", "not_scored"),
        *_optional(sa.Double, "log_likelihood"),
    )
    for schema, name in (("raw", "grid_cell"), ("result", "cpue_cell"), ("result", "cpue_mesh")):
        op.create_index(f"idx_{name}_geom", name, ["geom"], schema=schema, postgresql_using="gist")


def _result(name: str, *columns: sa.Column[Any], index: tuple[str, ...] = ()) -> None:
    op.create_table(name, *_required(sa.Integer, "run_id"), *columns, schema="result")
    op.create_index(f"idx_{name}_run", name, ["run_id", *index], schema="result")


def _required(type_: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, type_, nullable=False) for name in names]


def _optional(type_: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, type_) for name in names]


def _identity() -> sa.Column[Any]:
    return sa.Column("id", sa.BigInteger(), sa.Identity(), primary_key=True)


def _geometry(shape: str) -> sa.Column[Any]:
    return sa.Column("geom", Geometry(shape, srid=4326, spatial_index=False))
