"""Loads, code lists, and Task I and II."""

import sqlalchemy as sa
from alembic import op
from geoalchemy2 import Geometry
from sqlalchemy.dialects import postgresql

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "catch_item",
        sa.Column("id", sa.Integer(), sa.Identity(), nullable=False),
        sa.Column("species", sa.Text(), nullable=False),
        sa.Column("school", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("species", "school", name="uq_catch_item"),
        schema="raw",
    )
    op.create_table(
        "load",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("dataset", sa.Text(), nullable=False),
        sa.Column("source", sa.Text()),
        sa.Column("layout", sa.Text()),
        sa.Column("file", sa.Text(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("options", postgresql.JSONB(), nullable=False),
        sa.Column("mode", sa.Text(), nullable=False),
        sa.Column(
            "loaded_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.Column("loaded_by", sa.Text(), server_default=sa.text("SESSION_USER"), nullable=False),
        sa.Column("undone_at", sa.DateTime(timezone=True)),
        sa.Column("rows_read", sa.BigInteger()),
        sa.Column("rows_rejected", sa.BigInteger()),
        sa.Column("notes", postgresql.ARRAY(sa.Text())),
        sa.Column("warnings", postgresql.ARRAY(sa.Text())),
        sa.PrimaryKeyConstraint("id"),
        schema="raw",
    )
    op.create_table(
        "slice",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("load_id", sa.Integer(), nullable=False),
        sa.Column("replaced_by", sa.Integer()),
        sa.Column("row_count", sa.Integer(), nullable=False),
        sa.Column("pruned", sa.Boolean(), server_default=sa.text("false"), nullable=False),
        sa.Column("key", postgresql.JSONB(), nullable=False),
        sa.Column("label", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
        schema="raw",
    )
    op.create_index("idx_slice_load", "slice", ["load_id"], schema="raw")
    op.create_table(
        "task1_row",
        sa.Column("tonnes", sa.Double(), nullable=False),
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("line", sa.Integer(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("flag", sa.Text(), nullable=False),
        sa.Column("gear", sa.Text(), nullable=False),
        sa.Column("fleet", sa.Text()),
        sa.Column("gear_code", sa.Text()),
        sa.Column("filed_flag", sa.Text()),
        sa.Column("species", sa.Text(), nullable=False),
        sa.Column("region", sa.Text(), nullable=False),
        sa.Column("catch_type", sa.Text(), nullable=False),
        sa.Column("stock", sa.Text()),
        sa.Column("sampling_area", sa.Text()),
        sa.Column("area", sa.Text()),
        schema="raw",
    )
    op.create_index("idx_task1_row_slice", "task1_row", ["slice_id"], schema="raw")
    op.create_table(
        "task2_place",
        sa.Column("id", sa.Integer(), sa.Identity(), nullable=False),
        sa.Column("filed", sa.Text(), nullable=False),
        sa.Column("west", sa.Double()),
        sa.Column("south", sa.Double()),
        sa.Column("width_deg", sa.Double()),
        sa.Column("height_deg", sa.Double()),
        sa.Column("lon", sa.Double()),
        sa.Column("lat", sa.Double()),
        sa.Column("ocean", sa.Text()),
        sa.Column("geom", Geometry("POLYGON", srid=4326, spatial_index=False)),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("filed", name="uq_task2_place"),
        schema="raw",
    )
    op.create_index(
        "idx_task2_place_geom", "task2_place", ["geom"], schema="raw", postgresql_using="gist"
    )
    op.create_table(
        "task2_series",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("load_id", sa.Integer(), nullable=False),
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("dataset", sa.Text(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("flag", sa.Text(), nullable=False),
        sa.Column("gear", sa.Text(), nullable=False),
        sa.Column("fleet", sa.Text()),
        sa.Column("gear_code", sa.Text()),
        sa.Column("filed_flag", sa.Text()),
        sa.Column("series", sa.Text()),
        sa.Column("area", sa.Text()),
        sa.Column("target", sa.Text()),
        sa.Column("effort_unit", sa.Text()),
        sa.Column("effort2_unit", sa.Text()),
        sa.Column("filed_effort_unit", sa.Text()),
        sa.Column("filed_effort2_unit", sa.Text()),
        sa.Column("effort_factor", sa.Double()),
        sa.Column("effort2_factor", sa.Double()),
        sa.PrimaryKeyConstraint("id"),
        schema="raw",
    )
    op.create_table(
        "task2_stratum",
        sa.Column("id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("effort", sa.Double()),
        sa.Column("effort2", sa.Double()),
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("place_id", sa.Integer(), nullable=False),
        sa.Column("line", sa.Integer(), nullable=False),
        sa.Column("first_month", sa.SmallInteger(), nullable=False),
        sa.Column("last_month", sa.SmallInteger(), nullable=False),
        sa.Column("withheld", sa.Boolean()),
        sa.Column("items", postgresql.ARRAY(sa.Integer())),
        sa.Column("kg", postgresql.ARRAY(sa.Double())),
        sa.Column("number", postgresql.ARRAY(sa.Double())),
        sa.PrimaryKeyConstraint("id"),
        schema="raw",
    )
    op.create_index("idx_task2_stratum_series", "task2_stratum", ["series_id"], schema="raw")
    op.create_table(
        "code",
        sa.Column("list", sa.Text(), nullable=False),
        sa.Column("spelling", sa.Text(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("factor", sa.Double(), server_default="1", nullable=False),
        sa.PrimaryKeyConstraint("list", "spelling"),
        schema="ref",
    )
    op.create_table(
        "load_step",
        sa.Column("load_id", sa.Integer(), nullable=False),
        sa.Column("step", sa.Integer(), nullable=False),
        sa.Column("rule", sa.Text(), nullable=False),
        sa.Column("removed", sa.BigInteger(), nullable=False),
        sa.Column("remaining", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["load_id"],
            ["raw.load.id"],
        ),
        sa.PrimaryKeyConstraint("load_id", "step"),
        schema="raw",
    )
    op.create_table(
        "rejected_row",
        sa.Column("load_id", sa.Integer(), nullable=False),
        sa.Column("line", sa.BigInteger(), nullable=False),
        sa.Column("file", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["load_id"],
            ["raw.load.id"],
        ),
        schema="raw",
    )
    op.create_index("idx_rejected_row_load", "rejected_row", ["load_id"], schema="raw")
