"""Covariates as rasters, the areas of TACs, and what each expected price rests on."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0015"
down_revision = "0014"


def upgrade() -> None:
    op.create_table(
        "covariate_raster",
        sa.Column("load_id", sa.Integer(), primary_key=True, autoincrement=False),
        sa.Column("units", postgresql.JSONB(), nullable=False),
        sa.Column("lon_edges", postgresql.ARRAY(sa.Double())),
        sa.Column("lat_edges", postgresql.ARRAY(sa.Double())),
        schema="raw",
    )
    op.create_table(
        "covariate_block",
        sa.Column("slice_id", sa.Integer(), primary_key=True, autoincrement=False),
        sa.Column("block", sa.Integer(), primary_key=True, autoincrement=False),
        sa.Column("pixels", postgresql.ARRAY(sa.REAL()), nullable=False),
        schema="raw",
    )
    op.add_column("tac", sa.Column("area", sa.Text()), schema="raw")
    op.add_column("market_price", sa.Column("basis", sa.Text()), schema="result")
