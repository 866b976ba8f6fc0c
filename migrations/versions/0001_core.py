"""Schemas, geography and the record of runs."""

import sqlalchemy as sa
from alembic import op
from geoalchemy2 import Geometry
from sqlalchemy.dialects import postgresql

revision = "0001"
down_revision = None


def upgrade() -> None:
    for schema in ("ref", "raw", "clean", "result", "pub"):
        op.execute(f"CREATE SCHEMA {schema}")
    op.create_table(
        "area",
        sa.Column("id", sa.Integer(), sa.Identity(), nullable=False),
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("geom", Geometry("MULTIPOLYGON", srid=4326, spatial_index=False)),
        sa.PrimaryKeyConstraint("id"),
        schema="raw",
    )
    op.create_index("idx_area_geom", "area", ["geom"], schema="raw", postgresql_using="gist")
    op.create_table(
        "area_tile",
        sa.Column("id", sa.Integer(), sa.Identity(), nullable=False),
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("ocean", sa.Text(), nullable=False),
        sa.Column("geom", Geometry("MULTIPOLYGON", srid=4326, spatial_index=False)),
        sa.PrimaryKeyConstraint("id"),
        schema="raw",
    )
    op.create_index(
        "idx_area_tile_geom", "area_tile", ["geom"], schema="raw", postgresql_using="gist"
    )
    op.create_table(
        "basin",
        sa.Column("ocean", sa.Text(), nullable=False),
        sa.Column("geom", Geometry("MULTIPOLYGON", srid=4326, spatial_index=False)),
        sa.PrimaryKeyConstraint("ocean"),
        schema="ref",
    )
    op.create_index("idx_basin_geom", "basin", ["geom"], schema="ref", postgresql_using="gist")
    op.create_table(
        "cell",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("size_deg", sa.SmallInteger(), nullable=False),
        sa.Column("lon", sa.Double(), nullable=False),
        sa.Column("lat", sa.Double(), nullable=False),
        sa.Column("ocean", sa.Text(), nullable=False),
        sa.Column("oceans", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("sea_share", sa.Double(), nullable=False),
        sa.Column("sea_km2", sa.Double(), nullable=False),
        sa.Column("geom", Geometry("POLYGON", srid=4326, spatial_index=False)),
        sa.PrimaryKeyConstraint("id"),
        schema="ref",
    )
    op.create_index("idx_cell_geom", "cell", ["geom"], schema="ref", postgresql_using="gist")
    op.create_table(
        "land",
        sa.Column("id", sa.Integer(), sa.Identity(), nullable=False),
        sa.Column("geom", Geometry("MULTIPOLYGON", srid=4326, spatial_index=False)),
        sa.PrimaryKeyConstraint("id"),
        schema="ref",
    )
    op.create_index("idx_land_geom", "land", ["geom"], schema="ref", postgresql_using="gist")
    op.create_table(
        "sea",
        sa.Column("id", sa.Integer(), sa.Identity(), nullable=False),
        sa.Column("ocean", sa.Text(), nullable=False),
        sa.Column("geom", Geometry("MULTIPOLYGON", srid=4326, spatial_index=False)),
        sa.PrimaryKeyConstraint("id"),
        schema="ref",
    )
    op.create_index("idx_sea_geom", "sea", ["geom"], schema="ref", postgresql_using="gist")
    op.create_table("sea_input", sa.Column("slice_id", sa.Integer(), nullable=False), schema="ref")
    op.create_table(
        "run",
        sa.Column("id", sa.Integer(), sa.Identity(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("dataset", sa.Text(), nullable=False),
        sa.Column("settings", postgresql.JSONB(), nullable=False),
        sa.Column("seed", sa.BigInteger(), nullable=False),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("finished_at", sa.DateTime(timezone=True)),
        sa.Column("input_loads", postgresql.ARRAY(sa.Integer())),
        sa.Column("input_runs", postgresql.ARRAY(sa.Integer())),
        sa.Column("message", sa.Text()),
        sa.PrimaryKeyConstraint("id"),
        schema="result",
    )
    op.create_table(
        "run_check",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("detail", sa.Text(), nullable=False),
        schema="result",
    )
    op.create_index("idx_run_check_run", "run_check", ["run_id"], schema="result")
    op.create_table(
        "run_screening",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("step", sa.Integer(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("rule", sa.Text(), nullable=False),
        sa.Column("removed", sa.BigInteger(), nullable=False),
        sa.Column("remaining", sa.BigInteger(), nullable=False),
        schema="result",
    )
    op.create_index("idx_run_screening_run", "run_screening", ["run_id"], schema="result")
