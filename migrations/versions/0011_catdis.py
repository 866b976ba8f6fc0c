"""ICCAT's catch distribution, and what the effort of each cell was placed by."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.create_table(
        "catdis_row",
        sa.Column("tonnes", sa.Double(), nullable=False),
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("line", sa.Integer(), nullable=False),
        sa.Column("cell_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("quarter", sa.SmallInteger()),
        sa.Column("flag", sa.Text(), nullable=False),
        sa.Column("gear", sa.Text(), nullable=False),
        sa.Column("species", sa.Text(), nullable=False),
        sa.Column("fleet", sa.Text()),
        sa.Column("school", sa.Text()),
        sa.Column("stock", sa.Text()),
        sa.Column("sampling_area", sa.Text()),
        schema="raw",
    )
    op.create_index("idx_catdis_row_slice", "catdis_row", ["slice_id"], schema="raw")
    op.add_column("effort_grid", sa.Column("places", sa.Text()), schema="result")
