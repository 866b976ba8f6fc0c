"""Logbooks, market sales, TACs, axes and covariates."""

import sqlalchemy as sa
from alembic import op
from geoalchemy2 import Geography, Geometry
from sqlalchemy.dialects import postgresql

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "axis",
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("length_km", sa.Double(), nullable=False),
        sa.Column("smooth_km", sa.Double()),
        sa.Column("geom", Geometry("MULTILINESTRING", srid=4326, spatial_index=False)),
        sa.Column("geog", Geography("LINESTRING", srid=4326, spatial_index=False)),
        schema="raw",
    )
    op.create_index("idx_axis_geog", "axis", ["geog"], schema="raw", postgresql_using="gist")
    op.create_index("idx_axis_geom", "axis", ["geom"], schema="raw", postgresql_using="gist")
    op.create_index("idx_axis_slice", "axis", ["slice_id"], schema="raw")
    op.create_table(
        "axis_piece",
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("from_km", sa.Double(), nullable=False),
        sa.Column("length_km", sa.Double(), nullable=False),
        sa.Column("azimuth", sa.Double(), nullable=False),
        sa.Column("geog", Geography("LINESTRING", srid=4326, spatial_index=False)),
        schema="raw",
    )
    op.create_index(
        "idx_axis_piece_geog", "axis_piece", ["geog"], schema="raw", postgresql_using="gist"
    )
    op.create_index("idx_axis_piece_slice", "axis_piece", ["slice_id"], schema="raw")
    op.create_table(
        "covariate_cell",
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("cell_id", sa.Integer(), nullable=False),
        sa.Column("value", sa.Double(), nullable=False),
        schema="raw",
    )
    op.create_index("idx_covariate_cell_slice", "covariate_cell", ["slice_id"], schema="raw")
    op.create_table(
        "covariate_site",
        sa.Column("load_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("site", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("within_km", sa.Double()),
        sa.Column("geom", Geometry("MULTIPOLYGON", srid=4326, spatial_index=False)),
        sa.Column("geog", Geography("POINT", srid=4326, spatial_index=False)),
        sa.PrimaryKeyConstraint("load_id", "site"),
        schema="raw",
    )
    op.create_index(
        "idx_covariate_site_geog", "covariate_site", ["geog"], schema="raw", postgresql_using="gist"
    )
    op.create_index(
        "idx_covariate_site_geom", "covariate_site", ["geom"], schema="raw", postgresql_using="gist"
    )
    op.create_table(
        "covariate_value",
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("site", sa.Integer(), nullable=False),
        sa.Column("year", sa.SmallInteger()),
        sa.Column("month", sa.SmallInteger()),
        sa.Column("value", sa.Double(), nullable=False),
        schema="raw",
    )
    op.create_index(
        "idx_covariate_value_site",
        "covariate_value",
        ["slice_id", "site", "year", "month"],
        schema="raw",
    )
    op.create_table(
        "logbook",
        sa.Column("load_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("species", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("covariates", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("has_depth", sa.Boolean(), nullable=False),
        sa.Column("time_zone", sa.Text()),
        sa.Column("placed_with", postgresql.ARRAY(sa.Integer())),
        sa.PrimaryKeyConstraint("load_id"),
        schema="raw",
    )
    op.create_table(
        "market_sale",
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("line", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("species", sa.Text(), nullable=False),
        sa.Column("kg", sa.Double(), nullable=False),
        sa.Column("price", sa.Double()),
        sa.Column("value", sa.Double()),
        schema="raw",
    )
    op.create_index("idx_market_sale_slice", "market_sale", ["slice_id"], schema="raw")
    op.create_table(
        "shot",
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("load_id", sa.Integer(), nullable=False),
        sa.Column("line", sa.Integer(), nullable=False),
        sa.Column("shot_id", sa.Text()),
        sa.Column("vessel", sa.Text()),
        sa.Column("date", sa.Date()),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("month", sa.SmallInteger()),
        sa.Column("start_hour", sa.Double()),
        sa.Column("lon", sa.Double()),
        sa.Column("lat", sa.Double()),
        sa.Column("end_lon", sa.Double()),
        sa.Column("end_lat", sa.Double()),
        sa.Column("depth_m", sa.Double()),
        sa.Column("duration_h", sa.Double()),
        sa.Column("distance_nm", sa.Double()),
        sa.Column("period", sa.Text()),
        sa.Column("zone", sa.Text()),
        sa.Column("covariates", postgresql.JSONB(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
        schema="raw",
    )
    op.create_index("idx_shot_load", "shot", ["load_id"], schema="raw")
    op.create_index("idx_shot_slice", "shot", ["slice_id"], schema="raw")
    op.create_table(
        "shot_catch",
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("shot", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("species", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("kg", sa.Double()),
        sa.PrimaryKeyConstraint("shot", "species"),
        schema="raw",
    )
    op.create_index("idx_shot_catch_slice", "shot_catch", ["slice_id"], schema="raw")
    op.create_table(
        "shot_place",
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("shot", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("ocean", sa.Text(), nullable=False),
        sa.Column("end_ocean", sa.Text()),
        sa.Column("zone", sa.Text()),
        sa.Column("period", sa.Text()),
        sa.Column("inland_km", sa.Double()),
        sa.Column("distance_nm", sa.Double()),
        sa.Column("axis_km", sa.Double()),
        sa.Column("axis_offset_km", sa.Double()),
        sa.Column("covariates", postgresql.JSONB()),
        sa.Column("geom", Geometry("POINT", srid=4326, spatial_index=False)),
        sa.PrimaryKeyConstraint("shot"),
        schema="raw",
    )
    op.create_index(
        "idx_shot_place_geom", "shot_place", ["geom"], schema="raw", postgresql_using="gist"
    )
    op.create_index("idx_shot_place_slice", "shot_place", ["slice_id"], schema="raw")
    op.create_table(
        "tac",
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("line", sa.Integer(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("species", sa.Text(), nullable=False),
        sa.Column("tac_t", sa.Double(), nullable=False),
        schema="raw",
    )
    op.create_index("idx_tac_slice", "tac", ["slice_id"], schema="raw")
    op.create_table(
        "confidentiality",
        sa.Column("only_row", sa.Boolean(), server_default=sa.text("true"), nullable=False),
        sa.Column("min_vessels", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("only_row"),
        schema="ref",
    )
    op.create_table(
        "removed_shot",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("shot", sa.Integer(), nullable=False),
        sa.Column("load_id", sa.Integer(), nullable=False),
        sa.Column("line", sa.Integer(), nullable=False),
        sa.Column("shot_id", sa.Text()),
        sa.Column("rule", sa.Text(), nullable=False),
        schema="result",
    )
    op.create_index("idx_removed_shot_run", "removed_shot", ["run_id"], schema="result")
