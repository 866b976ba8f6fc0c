"""The reference set of a CPUE index."""

import sqlalchemy as sa
from alembic import op

revision = "0016"
down_revision = "0015"


def upgrade() -> None:
    op.create_table(
        "cpue_reference",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("variable", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("treatment", sa.Text(), nullable=False),
        sa.Column("made_of", sa.Text(), nullable=False),
        sa.Column("levels", sa.Integer()),
        sa.Column("places", sa.Integer()),
        schema="result",
    )
    op.create_index("idx_cpue_reference_run", "cpue_reference", ["run_id"], schema="result")
