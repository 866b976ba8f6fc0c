"""Results of CPUE standardisation."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "cpue_adjustment",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("adjustment", sa.Text(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("multiplier", sa.Double()),
        sa.Column("se_log", sa.Double()),
        schema="result",
    )
    op.create_index("idx_cpue_adjustment_run", "cpue_adjustment", ["run_id"], schema="result")
    op.create_table(
        "cpue_composition",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("component", sa.Text(), nullable=False),
        sa.Column("species", sa.Text(), nullable=False),
        sa.Column("loading", sa.Double()),
        sa.Column("share", sa.Double()),
        schema="result",
    )
    op.create_index("idx_cpue_composition_run", "cpue_composition", ["run_id"], schema="result")
    op.create_table(
        "cpue_distribution",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("part", sa.Text(), nullable=False),
        sa.Column("term", sa.Text(), nullable=False),
        sa.Column("level", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer()),
        sa.Column("year", sa.Integer()),
        sa.Column("records", sa.Integer()),
        sa.Column("vessels", sa.Integer()),
        sa.Column("share", sa.Double()),
        schema="result",
    )
    op.create_index("idx_cpue_distribution_run", "cpue_distribution", ["run_id"], schema="result")
    op.create_table(
        "cpue_effect",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("part", sa.Text(), nullable=False),
        sa.Column("term", sa.Text(), nullable=False),
        sa.Column("level", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer()),
        sa.Column("records", sa.Integer()),
        sa.Column("vessels", sa.Integer()),
        sa.Column("effect", sa.Double()),
        sa.Column("se", sa.Double()),
        schema="result",
    )
    op.create_index("idx_cpue_effect_run", "cpue_effect", ["run_id"], schema="result")
    op.create_table(
        "cpue_grid",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("species", sa.Text(), nullable=False),
        sa.Column("unit", sa.Text(), nullable=False),
        sa.Column("year", sa.Integer()),
        sa.Column("vessels", sa.Integer()),
        sa.Column("lon", sa.Double()),
        sa.Column("lat", sa.Double()),
        sa.Column("size_deg", sa.Double()),
        sa.Column("sea_km2", sa.Double()),
        sa.Column("probability", sa.Double()),
        sa.Column("cpue", sa.Double()),
        sa.Column("se_log", sa.Double()),
        sa.PrimaryKeyConstraint("id"),
        schema="result",
    )
    op.create_index("idx_cpue_grid_run", "cpue_grid", ["run_id", "year"], schema="result")
    op.create_table(
        "cpue_index",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("species", sa.Text(), nullable=False),
        sa.Column("series", sa.Text(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("value", sa.Double()),
        sa.Column("se_log", sa.Double()),
        sa.Column("lo", sa.Double()),
        sa.Column("hi", sa.Double()),
        sa.Column("records", sa.Integer()),
        sa.Column("warning", sa.Text()),
        sa.Column("exported", sa.Boolean(), server_default=sa.text("false"), nullable=False),
        schema="result",
    )
    op.create_index("idx_cpue_index_run", "cpue_index", ["run_id"], schema="result")
    op.create_table(
        "cpue_influence",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("part", sa.Text(), nullable=False),
        sa.Column("term", sa.Text(), nullable=False),
        sa.Column("year", sa.Integer()),
        sa.Column("influence", sa.Double()),
        sa.Column("overall_pct", sa.Double()),
        sa.Column("trend_pct", sa.Double()),
        schema="result",
    )
    op.create_index("idx_cpue_influence_run", "cpue_influence", ["run_id"], schema="result")
    op.create_table(
        "cpue_model",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("part", sa.Text(), nullable=False),
        sa.Column("family", sa.Text(), nullable=False),
        sa.Column("formula", sa.Text(), nullable=False),
        sa.Column("records", sa.Integer()),
        sa.Column("edf", sa.Double()),
        sa.Column("scale", sa.Double()),
        sa.Column("power", sa.Double()),
        sa.Column("theta", sa.Double()),
        sa.Column("explained_pct", sa.Double()),
        sa.Column("aic", sa.Double()),
        sa.Column("converged", sa.Boolean(), nullable=False),
        schema="result",
    )
    op.create_index("idx_cpue_model_run", "cpue_model", ["run_id"], schema="result")
    op.create_table(
        "cpue_quantile",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("part", sa.Text(), nullable=False),
        sa.Column("expected", sa.Double()),
        sa.Column("observed", sa.Double()),
        schema="result",
    )
    op.create_index("idx_cpue_quantile_run", "cpue_quantile", ["run_id"], schema="result")
    op.create_table(
        "cpue_residual",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("part", sa.Text(), nullable=False),
        sa.Column("variable", sa.Text(), nullable=False),
        sa.Column("level", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer()),
        sa.Column("records", sa.Integer()),
        sa.Column("vessels", sa.Integer()),
        sa.Column("mean", sa.Double()),
        sa.Column("q05", sa.Double()),
        sa.Column("q25", sa.Double()),
        sa.Column("q50", sa.Double()),
        sa.Column("q75", sa.Double()),
        sa.Column("q95", sa.Double()),
        schema="result",
    )
    op.create_index("idx_cpue_residual_run", "cpue_residual", ["run_id"], schema="result")
    op.create_table(
        "cpue_retrospective",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("last_year", sa.Integer()),
        sa.Column("year", sa.Integer()),
        sa.Column("value", sa.Double()),
        schema="result",
    )
    op.create_index("idx_cpue_retrospective_run", "cpue_retrospective", ["run_id"], schema="result")
    op.create_table(
        "cpue_selection",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("part", sa.Text(), nullable=False),
        sa.Column("term", sa.Text(), nullable=False),
        sa.Column("iteration", sa.Integer()),
        sa.Column("explained_pct", sa.Double()),
        sa.Column("gain_pct", sa.Double()),
        sa.Column("parameters", sa.Double()),
        sa.Column("entered", sa.Boolean(), nullable=False),
        schema="result",
    )
    op.create_index("idx_cpue_selection_run", "cpue_selection", ["run_id"], schema="result")
    op.create_table(
        "cpue_step",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("step", sa.Integer()),
        sa.Column("term", sa.Text(), nullable=False),
        sa.Column("year", sa.Integer()),
        sa.Column("value", sa.Double()),
        schema="result",
    )
    op.create_index("idx_cpue_step_run", "cpue_step", ["run_id"], schema="result")
    op.create_table(
        "cpue_trend",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("grouped_by", sa.Text(), nullable=False),
        sa.Column("level", sa.Text(), nullable=False),
        sa.Column("year", sa.Integer()),
        sa.Column("records", sa.Integer()),
        sa.Column("vessels", sa.Integer()),
        sa.Column("value", sa.Double()),
        sa.Column("se_log", sa.Double()),
        schema="result",
    )
    op.create_index("idx_cpue_trend_run", "cpue_trend", ["run_id"], schema="result")
    op.create_table(
        "cpue_vessel",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("part", sa.Text(), nullable=False),
        sa.Column("term", sa.Text(), nullable=False),
        sa.Column("vessel", sa.Text(), nullable=False),
        sa.Column("records", sa.Integer()),
        sa.Column("first_year", sa.Integer()),
        sa.Column("last_year", sa.Integer()),
        sa.Column("effect", sa.Double()),
        sa.Column("se", sa.Double()),
        schema="result",
    )
    op.create_index("idx_cpue_vessel_run", "cpue_vessel", ["run_id"], schema="result")
    op.create_table(
        "cpue_year",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("records", sa.Integer()),
        sa.Column("vessels", sa.Integer()),
        sa.Column("catch", sa.Double()),
        sa.Column("effort", sa.Double()),
        sa.Column("catch_unit", sa.Text(), nullable=False),
        sa.Column("effort_unit", sa.Text(), nullable=False),
        sa.Column("zero_share", sa.Double()),
        sa.Column("mean_month", sa.Double()),
        sa.Column("cells_5deg", sa.Integer()),
        sa.Column("cells_1deg", sa.Integer()),
        sa.Column("all_cells_5deg", sa.Integer()),
        sa.Column("all_cells_1deg", sa.Integer()),
        schema="result",
    )
    op.create_index("idx_cpue_year_run", "cpue_year", ["run_id"], schema="result")
