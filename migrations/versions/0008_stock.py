"""Stock inputs and results."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.create_table(
        "stock_catch",
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("fishery", sa.Text()),
        sa.Column("year", sa.Integer()),
        sa.Column("tonnes", sa.Double()),
        schema="raw",
    )
    op.create_index("idx_stock_catch_slice", "stock_catch", ["slice_id"], schema="raw")
    op.create_table(
        "stock_covariance",
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.Integer()),
        sa.Column("other_year", sa.Integer()),
        sa.Column("covariance", sa.Double()),
        schema="raw",
    )
    op.create_index("idx_stock_covariance_slice", "stock_covariance", ["slice_id"], schema="raw")
    op.create_table(
        "stock_frequency",
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("measure", sa.Text()),
        sa.Column("fishery", sa.Text()),
        sa.Column("year", sa.Integer()),
        sa.Column("min_age", sa.Integer()),
        sa.Column("max_age", sa.Integer()),
        sa.Column("sample_size", sa.Double()),
        sa.Column("bin", sa.Double()),
        sa.Column("share", sa.Double()),
        schema="raw",
    )
    op.create_index("idx_stock_frequency_slice", "stock_frequency", ["slice_id"], schema="raw")
    op.create_table(
        "stock_growth",
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.Integer()),
        sa.Column("season", sa.Integer()),
        sa.Column("age", sa.Integer()),
        sa.Column("length_cm", sa.Double()),
        sa.Column("sd_cm", sa.Double()),
        schema="raw",
    )
    op.create_index("idx_stock_growth_slice", "stock_growth", ["slice_id"], schema="raw")
    op.create_table(
        "stock_index",
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("source", sa.Text()),
        sa.Column("series", sa.Text()),
        sa.Column("year", sa.Integer()),
        sa.Column("value", sa.Double()),
        sa.Column("sd", sa.Double()),
        sa.Column("adjust", sa.Double()),
        schema="raw",
    )
    op.create_index("idx_stock_index_slice", "stock_index", ["slice_id"], schema="raw")
    op.create_table(
        "stock_scenario",
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("scenario", sa.Text()),
        sa.Column("variant", sa.Text()),
        sa.Column("year", sa.Integer()),
        sa.Column("multiplier", sa.Double()),
        schema="raw",
    )
    op.create_index("idx_stock_scenario_slice", "stock_scenario", ["slice_id"], schema="raw")
    op.create_table(
        "stock_tag_release",
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("tagger", sa.Text()),
        sa.Column("year", sa.Integer()),
        sa.Column("age", sa.Integer()),
        sa.Column("released", sa.Integer()),
        sa.Column("retained", sa.Double()),
        sa.Column("shedding", sa.Double()),
        schema="raw",
    )
    op.create_index("idx_stock_tag_release_slice", "stock_tag_release", ["slice_id"], schema="raw")
    op.create_table(
        "stock_tag_reporting",
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.Integer()),
        sa.Column("age", sa.Integer()),
        sa.Column("rate", sa.Double()),
        schema="raw",
    )
    op.create_index(
        "idx_stock_tag_reporting_slice", "stock_tag_reporting", ["slice_id"], schema="raw"
    )
    op.create_table(
        "stock_tag_return",
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("tagger", sa.Text()),
        sa.Column("release_year", sa.Integer()),
        sa.Column("release_age", sa.Integer()),
        sa.Column("year", sa.Integer()),
        sa.Column("returned", sa.Integer()),
        schema="raw",
    )
    op.create_index("idx_stock_tag_return_slice", "stock_tag_return", ["slice_id"], schema="raw")
    op.create_table(
        "stock_catch",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("fishery", sa.Text()),
        sa.Column("year", sa.Integer()),
        sa.Column("reported_t", sa.Double()),
        sa.Column("assumed_t", sa.Double()),
        sa.Column("taken_t", sa.Double()),
        schema="result",
    )
    op.create_index("idx_stock_catch_run", "stock_catch", ["run_id"], schema="result")
    op.create_table(
        "stock_cell_age",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("cell", sa.Integer()),
        sa.Column("age", sa.Integer()),
        sa.Column("natural_mortality", sa.Double()),
        sa.Column("numbers", sa.Double()),
        sa.Column("spawning_biomass_t", sa.Double()),
        schema="result",
    )
    op.create_index("idx_stock_cell_age_run", "stock_cell_age", ["run_id"], schema="result")
    op.create_table(
        "stock_cell_year",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("cell", sa.Integer()),
        sa.Column("year", sa.Integer()),
        sa.Column("spawning_biomass_t", sa.Double()),
        sa.Column("depletion", sa.Double()),
        sa.Column("recruits", sa.Double()),
        sa.Column("recruitment_deviation", sa.Double()),
        schema="result",
    )
    op.create_index("idx_stock_cell_year_run", "stock_cell_year", ["run_id"], schema="result")
    op.create_table(
        "stock_composition_fit",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("measure", sa.Text()),
        sa.Column("fishery", sa.Text()),
        sa.Column("cell", sa.Integer()),
        sa.Column("year", sa.Integer()),
        sa.Column("bin", sa.Double()),
        sa.Column("sample_size", sa.Double()),
        sa.Column("observed", sa.Double()),
        sa.Column("expected", sa.Double()),
        sa.Column("residual", sa.Double()),
        schema="result",
    )
    op.create_index(
        "idx_stock_composition_fit_run", "stock_composition_fit", ["run_id"], schema="result"
    )
    op.create_table(
        "stock_grid",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("cpue_series", sa.Text()),
        sa.Column("q_ages", sa.Text()),
        sa.Column("problem", sa.Text()),
        sa.Column("cell", sa.Integer()),
        sa.Column("evaluations", sa.Integer()),
        sa.Column("steepness", sa.Double()),
        sa.Column("m1", sa.Double()),
        sa.Column("m10", sa.Double()),
        sa.Column("omega", sa.Double()),
        sa.Column("prior", sa.Double()),
        sa.Column("weight", sa.Double()),
        sa.Column("objective", sa.Double()),
        sa.Column("max_gradient", sa.Double()),
        sa.Column("m4", sa.Double()),
        sa.Column("m30", sa.Double()),
        sa.Column("recruitment_sd", sa.Double()),
        sa.Column("correlation", sa.Double()),
        sa.Column("b0_t", sa.Double()),
        sa.Column("first_b0_t", sa.Double()),
        sa.Column("spawning_biomass_t", sa.Double()),
        sa.Column("depletion", sa.Double()),
        sa.Column("depletion_se_log", sa.Double()),
        sa.Column("msy_t", sa.Double()),
        sa.Column("b_msy_t", sa.Double()),
        sa.Column("cpue_sd", sa.Double()),
        sa.Column("aerial_process_sd", sa.Double()),
        sa.Column("plus_group_share", sa.Double()),
        sa.Column("max_harvest", sa.Double()),
        sa.Column("catch_shortfall", sa.Double()),
        sa.Column("heaviest", sa.Boolean()),
        sa.Column("converged", sa.Boolean()),
        sa.Column("restarted", sa.Boolean()),
        schema="result",
    )
    op.create_index("idx_stock_grid_run", "stock_grid", ["run_id"], schema="result")
    op.create_table(
        "stock_index_fit",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("source", sa.Text()),
        sa.Column("series", sa.Text()),
        sa.Column("cell", sa.Integer()),
        sa.Column("year", sa.Integer()),
        sa.Column("observed", sa.Double()),
        sa.Column("expected", sa.Double()),
        sa.Column("residual", sa.Double()),
        schema="result",
    )
    op.create_index("idx_stock_index_fit_run", "stock_index_fit", ["run_id"], schema="result")
    op.create_table(
        "stock_likelihood",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("component", sa.Text()),
        sa.Column("cell", sa.Integer()),
        sa.Column("residuals", sa.Integer()),
        sa.Column("misfit", sa.Double()),
        sa.Column("residual_sd", sa.Double()),
        schema="result",
    )
    op.create_index("idx_stock_likelihood_run", "stock_likelihood", ["run_id"], schema="result")
    op.create_table(
        "stock_projection",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("scenario", sa.Text()),
        sa.Column("year", sa.Integer()),
        sa.Column("tac_t", sa.Double()),
        sa.Column("spawning_p10_t", sa.Double()),
        sa.Column("spawning_p30_t", sa.Double()),
        sa.Column("spawning_median_t", sa.Double()),
        sa.Column("spawning_p90_t", sa.Double()),
        sa.Column("depletion_p10", sa.Double()),
        sa.Column("depletion_p30", sa.Double()),
        sa.Column("depletion_median", sa.Double()),
        sa.Column("depletion_p90", sa.Double()),
        sa.Column("recruits", sa.Double()),
        sa.Column("catch_t", sa.Double()),
        sa.Column("shortfall_probability", sa.Double()),
        schema="result",
    )
    op.create_index("idx_stock_projection_run", "stock_projection", ["run_id"], schema="result")
    op.create_table(
        "stock_reference_point",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("quantity", sa.Text()),
        sa.Column("unit", sa.Text()),
        sa.Column("position", sa.Integer()),
        sa.Column("p10", sa.Double()),
        sa.Column("median", sa.Double()),
        sa.Column("p90", sa.Double()),
        schema="result",
    )
    op.create_index(
        "idx_stock_reference_point_run", "stock_reference_point", ["run_id"], schema="result"
    )
    op.create_table(
        "stock_selectivity",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("fishery", sa.Text()),
        sa.Column("cell", sa.Integer()),
        sa.Column("from_year", sa.Integer()),
        sa.Column("age", sa.Integer()),
        sa.Column("selectivity", sa.Double()),
        schema="result",
    )
    op.create_index("idx_stock_selectivity_run", "stock_selectivity", ["run_id"], schema="result")
    op.create_table(
        "stock_statistic",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("scenario", sa.Text()),
        sa.Column("statistic", sa.Text()),
        sa.Column("position", sa.Integer()),
        sa.Column("tac_t", sa.Double()),
        sa.Column("probability_above_1", sa.Double()),
        sa.Column("p10", sa.Double()),
        sa.Column("p30", sa.Double()),
        sa.Column("median", sa.Double()),
        sa.Column("p90", sa.Double()),
        schema="result",
    )
    op.create_index("idx_stock_statistic_run", "stock_statistic", ["run_id"], schema="result")
    op.create_table(
        "stock_status",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.Integer()),
        sa.Column("spawning_biomass_t", sa.Double()),
        sa.Column("spawning_lo_t", sa.Double()),
        sa.Column("spawning_hi_t", sa.Double()),
        sa.Column("depletion", sa.Double()),
        sa.Column("lo", sa.Double()),
        sa.Column("hi", sa.Double()),
        sa.Column("recruits", sa.Double()),
        sa.Column("biomass_t", sa.Double()),
        sa.Column("catch_t", sa.Double()),
        sa.Column("exploitation_rate", sa.Double()),
        schema="result",
    )
    op.create_index("idx_stock_status_run", "stock_status", ["run_id"], schema="result")
    op.create_table(
        "stock_tag_fit",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("tagger", sa.Text()),
        sa.Column("cell", sa.Integer()),
        sa.Column("release_year", sa.Integer()),
        sa.Column("release_age", sa.Integer()),
        sa.Column("year", sa.Integer()),
        sa.Column("observed", sa.Integer()),
        sa.Column("expected", sa.Double()),
        sa.Column("residual", sa.Double()),
        schema="result",
    )
    op.create_index("idx_stock_tag_fit_run", "stock_tag_fit", ["run_id"], schema="result")
