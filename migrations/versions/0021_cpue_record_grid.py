"""Where the records of a CPUE index lie."""

import sqlalchemy as sa
from alembic import op

revision = "0021"
down_revision = "0020"


def upgrade() -> None:
    op.create_table(
        "cpue_record_grid",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("id", sa.BigInteger(), sa.Identity(), primary_key=True),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("records", sa.Integer(), nullable=False),
        sa.Column("lon", sa.Double(), nullable=False),
        sa.Column("lat", sa.Double(), nullable=False),
        sa.Column("size_deg", sa.Double(), nullable=False),
        sa.Column("unit", sa.Text(), nullable=False),
        sa.Column("vessels", sa.Integer()),
        sa.Column("vessels_with_catch", sa.Integer()),
        sa.Column("cpue", sa.Double()),
        sa.Column("top_share", sa.Double()),
        sa.Column("top_share_with_catch", sa.Double()),
        schema="result",
    )
    op.create_index("idx_cpue_record_grid_run", "cpue_record_grid", ["run_id"], schema="result")
    # With statistics, the estimates in a reader's query plan would tell of the hidden cells.
    for name in ("id", "year", "records", "lon", "lat", "size_deg"):
        op.execute(f"ALTER TABLE result.cpue_record_grid ALTER {name} SET STATISTICS 0")
