"""A stock's unaccounted catch and gene tagging."""

import sqlalchemy as sa
from alembic import op

revision = "0022"
down_revision = "0021"


def upgrade() -> None:
    op.create_table(
        "stock_unaccounted",
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("fishery", sa.Text()),
        sa.Column("year", sa.Integer()),
        sa.Column("tonnes", sa.Double()),
        schema="raw",
    )
    op.create_index("idx_stock_unaccounted_slice", "stock_unaccounted", ["slice_id"], schema="raw")
    op.create_table(
        "stock_gene_tag",
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.Integer()),
        sa.Column("age", sa.Integer()),
        sa.Column("scan_year", sa.Integer()),
        sa.Column("released", sa.Integer()),
        sa.Column("scanned", sa.Integer()),
        sa.Column("matches", sa.Integer()),
        schema="raw",
    )
    op.create_index("idx_stock_gene_tag_slice", "stock_gene_tag", ["slice_id"], schema="raw")
