"""The distribution of catches that a targeting fit chose, its residuals, and its soundness."""

import sqlalchemy as sa
from alembic import op

revision = "0020"
down_revision = "0019"


def upgrade() -> None:
    for column in (
        sa.Column("catches", sa.Text()),
        sa.Column("sound", sa.Boolean()),
        sa.Column("best_by_mixed_bic", sa.Boolean()),
        sa.Column("mixed_bic", sa.Double()),
        sa.Column("fleet_drift_sd", sa.Double()),
        sa.Column("luck_sd", sa.Double()),
        sa.Column("vessel_evidence", sa.Double()),
    ):
        op.add_column("targeting_fit", column, schema="result")
    op.create_table(
        "targeting_residual",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("types", sa.Integer(), nullable=False),
        sa.Column("species", sa.Text(), nullable=False),
        sa.Column("expected", sa.Double()),
        sa.Column("observed", sa.Double()),
        schema="result",
    )
    op.create_index("idx_targeting_residual_run", "targeting_residual", ["run_id"], schema="result")
