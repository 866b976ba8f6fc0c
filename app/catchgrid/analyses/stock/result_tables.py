"""The tables of stock assessments: what `load stock` stores, then what a run writes."""

from typing import Any

import sqlalchemy as sa

from catchgrid.db.tables.base import metadata, required, result_table


def _columns(text: str = "", whole: str = "", real: str = "", flag: str = "") -> list[Any]:
    """Make columns. Each argument names those of its type, with spaces between the names."""
    columns: list[Any] = [sa.Column(name, sa.Text) for name in text.split()]
    columns += [sa.Column(name, sa.Integer) for name in whole.split()]
    columns += [sa.Column(name, sa.Double) for name in real.split()]
    columns += [sa.Column(name, sa.Boolean) for name in flag.split()]
    return columns


def _input(name: str, **columns: str) -> None:
    """Declare `raw.stock_<name>`."""
    sa.Table(
        f"stock_{name}",
        metadata,
        required("slice_id", sa.Integer),
        *_columns(**columns),
        sa.Index(f"idx_stock_{name}_slice", "slice_id"),
        schema="raw",
    )


def _result(name: str, **columns: str) -> None:
    """Declare `result.stock_<name>`."""
    result_table(f"stock_{name}", *_columns(**columns))


_input("catch", text="fishery", whole="year", real="tonnes")
_input("growth", whole="year season age", real="length_cm sd_cm")
_input("index", text="source series", whole="year", real="value sd adjust")
_input(
    "frequency", text="measure fishery", whole="year min_age max_age", real="sample_size bin share"
)
_input("scenario", text="scenario variant", whole="year", real="multiplier")
_input("covariance", whole="year other_year", real="covariance")
_input("tag_release", text="tagger", whole="year age released", real="retained shedding")
_input("tag_return", text="tagger", whole="release_year release_age year returned")
_input("tag_reporting", whole="year age", real="rate")
_input("unaccounted", text="fishery", whole="year", real="tonnes")
_input("gene_tag", whole="year age scan_year released scanned matches")

_result(
    "status",
    whole="year",
    real="spawning_biomass_t spawning_lo_t spawning_hi_t depletion lo hi recruits biomass_t "
    "catch_t exploitation_rate",
)
_result("reference_point", text="quantity unit", whole="position", real="p10 median p90")
_result(
    "projection",
    text="scenario",
    whole="year",
    real="tac_t spawning_p10_t spawning_p30_t spawning_median_t spawning_p90_t depletion_p10 "
    "depletion_p30 depletion_median depletion_p90 recruits catch_t shortfall_probability",
)
_result(
    "statistic",
    text="scenario statistic",
    whole="position",
    real="tac_t probability_above_1 p10 p30 median p90",
)
_result(
    "grid",
    text="cpue_series q_ages problem",
    whole="cell evaluations",
    real="steepness m1 m10 omega prior weight objective max_gradient m4 m30 recruitment_sd "
    "correlation b0_t first_b0_t spawning_biomass_t depletion depletion_se_log msy_t b_msy_t "
    "cpue_sd aerial_process_sd plus_group_share max_harvest catch_shortfall",
    flag="heaviest converged restarted",
)
_result(
    "cell_year",
    whole="cell year",
    real="spawning_biomass_t depletion recruits recruitment_deviation",
)
_result("cell_age", whole="cell age", real="natural_mortality numbers spawning_biomass_t")
_result("likelihood", text="component", whole="cell residuals", real="misfit residual_sd")
_result("index_fit", text="source series", whole="cell year", real="observed expected residual")
_result(
    "composition_fit",
    text="measure fishery",
    whole="cell year",
    real="bin sample_size observed expected residual",
)
_result(
    "tag_fit",
    text="tagger",
    whole="cell release_year release_age year observed",
    real="expected residual",
)
_result("selectivity", text="fishery", whole="cell from_year age", real="selectivity")
_result("catch", text="fishery", whole="year", real="reported_t assumed_t taken_t")
_result("procedure", text="procedure trial statistic", whole="position", real="value lo hi")
_result(
    "procedure_year",
    text="procedure trial",
    whole="year",
    real="depletion_p10 depletion_median depletion_p90 catch_p10_t catch_median_t catch_p90_t",
)
_result("procedure_draw", text="procedure", whole="draw year", real="depletion tac_t catch_t cpue")
