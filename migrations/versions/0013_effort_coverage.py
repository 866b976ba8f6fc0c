"""WCPFC's coverage tables."""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    op.create_table(
        "effort_coverage",
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("gear", sa.Text(), nullable=False),
        sa.Column("effort_unit", sa.Text(), nullable=False),
        sa.Column("published_effort", sa.Double(), nullable=False),
        sa.Column("whole_effort", sa.Double(), nullable=False),
        schema="raw",
    )
