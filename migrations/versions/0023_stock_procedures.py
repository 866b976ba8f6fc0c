"""The results of a stock's harvest rules."""

import sqlalchemy as sa
from alembic import op

revision = "0023"
down_revision = "0022"


def upgrade() -> None:
    op.create_table(
        "stock_procedure",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("procedure", sa.Text()),
        sa.Column("trial", sa.Text()),
        sa.Column("statistic", sa.Text()),
        sa.Column("position", sa.Integer()),
        sa.Column("value", sa.Double()),
        sa.Column("lo", sa.Double()),
        sa.Column("hi", sa.Double()),
        schema="result",
    )
    op.create_index("idx_stock_procedure_run", "stock_procedure", ["run_id"], schema="result")
    op.create_table(
        "stock_procedure_year",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("procedure", sa.Text()),
        sa.Column("trial", sa.Text()),
        sa.Column("year", sa.Integer()),
        sa.Column("depletion_p10", sa.Double()),
        sa.Column("depletion_median", sa.Double()),
        sa.Column("depletion_p90", sa.Double()),
        sa.Column("catch_p10_t", sa.Double()),
        sa.Column("catch_median_t", sa.Double()),
        sa.Column("catch_p90_t", sa.Double()),
        schema="result",
    )
    op.create_index(
        "idx_stock_procedure_year_run", "stock_procedure_year", ["run_id"], schema="result"
    )
    op.create_table(
        "stock_procedure_draw",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("procedure", sa.Text()),
        sa.Column("draw", sa.Integer()),
        sa.Column("year", sa.Integer()),
        sa.Column("depletion", sa.Double()),
        sa.Column("tac_t", sa.Double()),
        sa.Column("catch_t", sa.Double()),
        sa.Column("cpue", sa.Double()),
        schema="result",
    )
    op.create_index(
        "idx_stock_procedure_draw_run", "stock_procedure_draw", ["run_id"], schema="result"
    )
