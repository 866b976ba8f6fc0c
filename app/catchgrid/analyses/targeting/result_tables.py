"""Results of the targeting analysis. The indices go to the tables of `cpue`."""

from typing import Any

import sqlalchemy as sa

from catchgrid.db.tables.base import (
    identity,
    optional_columns,
    required,
    required_columns,
    result_table,
)


def _cell_columns() -> list[sa.Column[Any]]:
    """Make the columns that both grids start with."""
    return [
        identity(sa.BigInteger),
        *required_columns(sa.Integer, "types", "year", "shots", "vessels"),
        *required_columns(sa.Double, "lon", "lat", "size_deg"),
        sa.Column("top_share", sa.Double),
    ]


result_table(
    "targeting_fit",
    *required_columns(sa.Integer, "types", "steps", "starts", "starts_agreeing"),
    *optional_columns(sa.Double, "kappa", "kappa_se", "log_likelihood", "edf", "bic", "held_out"),
    *optional_columns(sa.Double, "concentration", "fishing_power_sd", "drift_sd"),
    *required_columns(
        sa.Boolean, "converged", "chosen", "best_by_bic", "best_by_kappa", "best_by_held_out"
    ),
    sa.Column("catches", sa.Text),
    *optional_columns(sa.Boolean, "sound", "best_by_mixed_bic"),
    *optional_columns(sa.Double, "mixed_bic", "fleet_drift_sd", "luck_sd", "vessel_evidence"),
)
result_table(
    "targeting_residual",
    required("types", sa.Integer),
    required("species", sa.Text),
    *optional_columns(sa.Double, "expected", "observed"),
)
result_table(
    "targeting_effect",
    *required_columns(sa.Integer, "types", "type"),
    required("species", sa.Text),
    *optional_columns(sa.Double, "log_catchability", "se"),
)
result_table(
    "targeting_type",
    *required_columns(sa.Integer, "types", "type"),
    *optional_columns(sa.Double, "share", "certainty"),
    required("rubbish", sa.Boolean),
)
result_table(
    "targeting_species",
    required("types", sa.Integer),
    required("species", sa.Text),
    *optional_columns(sa.Double, "theta", "dispersion", "power"),
)
result_table(
    "targeting_quota",
    *required_columns(sa.Integer, "types", "year"),
    required("species", sa.Text),
    *optional_columns(sa.Double, "net_price_share"),
)
result_table(
    "targeting_share",
    *required_columns(sa.Integer, "types", "type", "year"),
    *optional_columns(sa.Double, "share"),
)
result_table(
    "targeting_histogram",
    *required_columns(sa.Integer, "types", "type", "shots"),
    *required_columns(sa.Double, "posterior_from", "posterior_to"),
)
result_table(
    "targeting_covariance",
    *required_columns(sa.Integer, "types", "year", "other_year"),
    required("species", sa.Text),
    *optional_columns(sa.Double, "covariance"),
)
result_table(
    "targeting_preference",
    *required_columns(
        sa.Integer, "types", "type", "vessel_rank", "block", "first_year", "last_year", "shots"
    ),
    sa.Column("vessel", sa.Text),
    *optional_columns(sa.Double, "preference", "log_fishing_power", "log_fishing_power_se"),
)
result_table(
    "targeting_shot",
    identity(sa.BigInteger),
    required("shot", sa.BigInteger),
    sa.Column("shot_id", sa.Text),
    sa.Column("vessel", sa.Text),
    sa.Column("date", sa.Date),
    *required_columns(sa.Integer, "year", "types", "type"),
    *optional_columns(sa.Double, "lon", "lat", "posterior"),
)
result_table(
    "targeting_grid",
    *_cell_columns(),
    required("type", sa.Integer),
    *optional_columns(sa.Double, "share"),
)
result_table(
    "targeting_catch_grid",
    *_cell_columns(),
    *required_columns(sa.Text, "species", "unit"),
    *optional_columns(sa.Double, "cpue"),
)
