"""Results of the market and targeting models."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "market_elasticity",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("species", sa.Text(), nullable=False),
        sa.Column("elasticity", sa.Double()),
        sa.Column("se", sa.Double()),
        sa.Column("kg", sa.Double()),
        sa.Column("edf", sa.Double()),
        sa.Column("days", sa.Integer(), nullable=False),
        sa.Column("knots", sa.Integer(), nullable=False),
        sa.Column("converged", sa.Boolean(), nullable=False),
        schema="result",
    )
    op.create_index("idx_market_elasticity_run", "market_elasticity", ["run_id"], schema="result")
    op.create_table(
        "market_price",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("species", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("kg", sa.Double()),
        sa.Column("recent_kg", sa.Double()),
        sa.Column("price", sa.Double()),
        sa.Column("expected_price", sa.Double()),
        schema="result",
    )
    op.create_index("idx_market_price_run", "market_price", ["run_id"], schema="result")
    op.create_table(
        "targeting_catch_grid",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("types", sa.Integer(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("shots", sa.Integer(), nullable=False),
        sa.Column("vessels", sa.Integer(), nullable=False),
        sa.Column("lon", sa.Double(), nullable=False),
        sa.Column("lat", sa.Double(), nullable=False),
        sa.Column("size_deg", sa.Double(), nullable=False),
        sa.Column("species", sa.Text(), nullable=False),
        sa.Column("unit", sa.Text(), nullable=False),
        sa.Column("cpue", sa.Double()),
        sa.PrimaryKeyConstraint("id"),
        schema="result",
    )
    op.create_index(
        "idx_targeting_catch_grid_run", "targeting_catch_grid", ["run_id"], schema="result"
    )
    op.create_table(
        "targeting_covariance",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("types", sa.Integer(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("other_year", sa.Integer(), nullable=False),
        sa.Column("species", sa.Text(), nullable=False),
        sa.Column("covariance", sa.Double()),
        schema="result",
    )
    op.create_index(
        "idx_targeting_covariance_run", "targeting_covariance", ["run_id"], schema="result"
    )
    op.create_table(
        "targeting_effect",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("types", sa.Integer(), nullable=False),
        sa.Column("type", sa.Integer(), nullable=False),
        sa.Column("species", sa.Text(), nullable=False),
        sa.Column("log_catchability", sa.Double()),
        sa.Column("se", sa.Double()),
        schema="result",
    )
    op.create_index("idx_targeting_effect_run", "targeting_effect", ["run_id"], schema="result")
    op.create_table(
        "targeting_fit",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("types", sa.Integer(), nullable=False),
        sa.Column("steps", sa.Integer(), nullable=False),
        sa.Column("starts", sa.Integer(), nullable=False),
        sa.Column("starts_agreeing", sa.Integer(), nullable=False),
        sa.Column("kappa", sa.Double()),
        sa.Column("kappa_se", sa.Double()),
        sa.Column("log_likelihood", sa.Double()),
        sa.Column("edf", sa.Double()),
        sa.Column("bic", sa.Double()),
        sa.Column("held_out", sa.Double()),
        sa.Column("concentration", sa.Double()),
        sa.Column("fishing_power_sd", sa.Double()),
        sa.Column("drift_sd", sa.Double()),
        sa.Column("converged", sa.Boolean(), nullable=False),
        sa.Column("chosen", sa.Boolean(), nullable=False),
        sa.Column("best_by_bic", sa.Boolean(), nullable=False),
        sa.Column("best_by_kappa", sa.Boolean(), nullable=False),
        sa.Column("best_by_held_out", sa.Boolean(), nullable=False),
        schema="result",
    )
    op.create_index("idx_targeting_fit_run", "targeting_fit", ["run_id"], schema="result")
    op.create_table(
        "targeting_grid",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("types", sa.Integer(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("shots", sa.Integer(), nullable=False),
        sa.Column("vessels", sa.Integer(), nullable=False),
        sa.Column("lon", sa.Double(), nullable=False),
        sa.Column("lat", sa.Double(), nullable=False),
        sa.Column("size_deg", sa.Double(), nullable=False),
        sa.Column("type", sa.Integer(), nullable=False),
        sa.Column("share", sa.Double()),
        sa.PrimaryKeyConstraint("id"),
        schema="result",
    )
    op.create_index("idx_targeting_grid_run", "targeting_grid", ["run_id"], schema="result")
    op.create_table(
        "targeting_histogram",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("types", sa.Integer(), nullable=False),
        sa.Column("type", sa.Integer(), nullable=False),
        sa.Column("shots", sa.Integer(), nullable=False),
        sa.Column("posterior_from", sa.Double(), nullable=False),
        sa.Column("posterior_to", sa.Double(), nullable=False),
        schema="result",
    )
    op.create_index(
        "idx_targeting_histogram_run", "targeting_histogram", ["run_id"], schema="result"
    )
    op.create_table(
        "targeting_preference",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("types", sa.Integer(), nullable=False),
        sa.Column("type", sa.Integer(), nullable=False),
        sa.Column("vessel_rank", sa.Integer(), nullable=False),
        sa.Column("block", sa.Integer(), nullable=False),
        sa.Column("first_year", sa.Integer(), nullable=False),
        sa.Column("last_year", sa.Integer(), nullable=False),
        sa.Column("shots", sa.Integer(), nullable=False),
        sa.Column("vessel", sa.Text()),
        sa.Column("preference", sa.Double()),
        sa.Column("log_fishing_power", sa.Double()),
        sa.Column("log_fishing_power_se", sa.Double()),
        schema="result",
    )
    op.create_index(
        "idx_targeting_preference_run", "targeting_preference", ["run_id"], schema="result"
    )
    op.create_table(
        "targeting_quota",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("types", sa.Integer(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("species", sa.Text(), nullable=False),
        sa.Column("net_price_share", sa.Double()),
        schema="result",
    )
    op.create_index("idx_targeting_quota_run", "targeting_quota", ["run_id"], schema="result")
    op.create_table(
        "targeting_share",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("types", sa.Integer(), nullable=False),
        sa.Column("type", sa.Integer(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("share", sa.Double()),
        schema="result",
    )
    op.create_index("idx_targeting_share_run", "targeting_share", ["run_id"], schema="result")
    op.create_table(
        "targeting_shot",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("shot", sa.BigInteger(), nullable=False),
        sa.Column("shot_id", sa.Text()),
        sa.Column("vessel", sa.Text()),
        sa.Column("date", sa.Date()),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("types", sa.Integer(), nullable=False),
        sa.Column("type", sa.Integer(), nullable=False),
        sa.Column("lon", sa.Double()),
        sa.Column("lat", sa.Double()),
        sa.Column("posterior", sa.Double()),
        sa.PrimaryKeyConstraint("id"),
        schema="result",
    )
    op.create_index("idx_targeting_shot_run", "targeting_shot", ["run_id"], schema="result")
    op.create_table(
        "targeting_species",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("types", sa.Integer(), nullable=False),
        sa.Column("species", sa.Text(), nullable=False),
        sa.Column("theta", sa.Double()),
        sa.Column("dispersion", sa.Double()),
        sa.Column("power", sa.Double()),
        schema="result",
    )
    op.create_index("idx_targeting_species_run", "targeting_species", ["run_id"], schema="result")
    op.create_table(
        "targeting_type",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("types", sa.Integer(), nullable=False),
        sa.Column("type", sa.Integer(), nullable=False),
        sa.Column("share", sa.Double()),
        sa.Column("certainty", sa.Double()),
        sa.Column("rubbish", sa.Boolean(), nullable=False),
        schema="result",
    )
    op.create_index("idx_targeting_type_run", "targeting_type", ["run_id"], schema="result")
