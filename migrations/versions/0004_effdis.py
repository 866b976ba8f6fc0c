"""Results of effort raising."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "bycatch_grid",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("cell_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("month", sa.SmallInteger(), nullable=False),
        sa.Column("raised_effort", sa.Double()),
        sa.Column("interactions", sa.Double()),
        sa.Column("species", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
        schema="result",
    )
    op.create_index(
        "idx_bycatch_grid_run", "bycatch_grid", ["run_id", "year", "month"], schema="result"
    )
    op.create_table(
        "catch_grid",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("cell_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("month", sa.SmallInteger(), nullable=False),
        sa.Column("catch_kg", sa.Double()),
        sa.Column("probability", sa.REAL()),
        sa.Column("positive_catch_kg", sa.REAL()),
        sa.Column("cpue", sa.REAL()),
        sa.Column("se_log", sa.REAL()),
        sa.Column("flag", sa.Text(), nullable=False),
        sa.Column("fleet", sa.Text()),
        sa.Column("species", sa.Text(), nullable=False),
        sa.Column("school", sa.Text()),
        sa.PrimaryKeyConstraint("id"),
        schema="result",
    )
    op.create_index(
        "idx_catch_grid_run", "catch_grid", ["run_id", "year", "month"], schema="result"
    )
    op.create_table(
        "effort_annual",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("flag", sa.Text(), nullable=False),
        sa.Column("fleet", sa.Text()),
        sa.Column("gear", sa.Text(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("effort_unit", sa.Text(), nullable=False),
        sa.Column("task1_t", sa.Double()),
        sa.Column("task2_t", sa.Double()),
        sa.Column("coverage", sa.Double()),
        sa.Column("reported_effort", sa.Double()),
        sa.Column("converted_effort", sa.Double()),
        sa.Column("raised_effort", sa.Double()),
        sa.Column("raised_lo", sa.Double()),
        sa.Column("raised_hi", sa.Double()),
        sa.Column("unassigned_t", sa.Double()),
        sa.Column("basis", sa.Text(), nullable=False),
        sa.Column("warning", sa.Text()),
        schema="result",
    )
    op.create_index("idx_effort_annual_run", "effort_annual", ["run_id"], schema="result")
    op.create_table(
        "effort_conversion",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("flag", sa.Text(), nullable=False),
        sa.Column("from_unit", sa.Text(), nullable=False),
        sa.Column("to_unit", sa.Text(), nullable=False),
        sa.Column("factor", sa.Double()),
        sa.Column("se_log", sa.Double()),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("strata", sa.Integer(), nullable=False),
        schema="result",
    )
    op.create_index("idx_effort_conversion_run", "effort_conversion", ["run_id"], schema="result")
    op.create_table(
        "effort_grid",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("cell_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("month", sa.SmallInteger(), nullable=False),
        sa.Column("reported_effort", sa.Double()),
        sa.Column("modelled_effort", sa.Double()),
        sa.Column("raised_effort", sa.Double()),
        sa.Column("observed", sa.Boolean(), nullable=False),
        sa.Column("flag", sa.Text(), nullable=False),
        sa.Column("fleet", sa.Text()),
        sa.PrimaryKeyConstraint("id"),
        schema="result",
    )
    op.create_index(
        "idx_effort_grid_run", "effort_grid", ["run_id", "year", "month"], schema="result"
    )
    op.create_table(
        "effort_month",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("month", sa.SmallInteger(), nullable=False),
        sa.Column("starts_on", sa.Date(), nullable=False),
        sa.Column("ends_on", sa.Date(), nullable=False),
        sa.Column("gear", sa.Text(), nullable=False),
        sa.Column("effort_unit", sa.Text(), nullable=False),
        schema="result",
    )
    op.create_index(
        "idx_effort_month_run", "effort_month", ["run_id", "year", "month"], schema="result"
    )
    op.create_table(
        "effort_total",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("gear", sa.Text(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("effort_unit", sa.Text(), nullable=False),
        sa.Column("task1_t", sa.Double()),
        sa.Column("unassigned_t", sa.Double()),
        sa.Column("reported_effort", sa.Double()),
        sa.Column("raised_effort", sa.Double()),
        sa.Column("raised_lo", sa.Double()),
        sa.Column("raised_hi", sa.Double()),
        schema="result",
    )
    op.create_index("idx_effort_total_run", "effort_total", ["run_id"], schema="result")
    op.create_table(
        "effort_unassigned",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("flag", sa.Text(), nullable=False),
        sa.Column("fleet", sa.Text()),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("region", sa.Text()),
        sa.Column("tonnes", sa.Double(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        schema="result",
    )
    op.create_index("idx_effort_unassigned_run", "effort_unassigned", ["run_id"], schema="result")
    op.create_table(
        "effort_validation",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("flag", sa.Text(), nullable=False),
        sa.Column("fleet", sa.Text()),
        sa.Column("hidden", sa.Text(), nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("annual_error", sa.Double()),
        sa.Column("misplaced_share", sa.Double()),
        sa.Column("interval_coverage", sa.Double()),
        sa.Column("draws", sa.Integer(), nullable=False),
        sa.Column("years", sa.Integer(), nullable=False),
        schema="result",
    )
    op.create_index("idx_effort_validation_run", "effort_validation", ["run_id"], schema="result")
