"""Results of the targeting analysis. The indices go to the tables of `cpue`."""

from typing import Any

import sqlalchemy as sa

from catchgrid.db.tables.base import identity, required, result_table


def _known(type_: Any, *names: str) -> list[sa.Column[Any]]:
    return [required(name, type_) for name in names]


def _estimates(*names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, sa.Double) for name in names]


def _cell() -> list[sa.Column[Any]]:
    counts = _known(sa.Integer, "types", "year", "shots", "vessels")
    return [identity(sa.BigInteger), *counts, *_known(sa.Double, "lon", "lat", "size_deg")]


result_table(
    "targeting_fit",
    *_known(sa.Integer, "types", "steps", "starts", "starts_agreeing"),
    *_estimates("kappa", "kappa_se", "log_likelihood", "edf", "bic", "held_out"),
    *_estimates("concentration", "fishing_power_sd", "drift_sd"),
    *_known(sa.Boolean, "converged", "chosen", "best_by_bic", "best_by_kappa", "best_by_held_out"),
)
result_table(
    "targeting_effect",
    *_known(sa.Integer, "types", "type"),
    required("species", sa.Text),
    *_estimates("log_catchability", "se"),
)
result_table(
    "targeting_type",
    *_known(sa.Integer, "types", "type"),
    *_estimates("share", "certainty"),
    required("rubbish", sa.Boolean),
)
result_table(
    "targeting_species",
    required("types", sa.Integer),
    required("species", sa.Text),
    *_estimates("theta", "dispersion", "power"),
)
result_table(
    "targeting_quota",
    *_known(sa.Integer, "types", "year"),
    required("species", sa.Text),
    *_estimates("net_price_share"),
)
result_table("targeting_share", *_known(sa.Integer, "types", "type", "year"), *_estimates("share"))
result_table(
    "targeting_histogram",
    *_known(sa.Integer, "types", "type", "shots"),
    *_known(sa.Double, "posterior_from", "posterior_to"),
)
result_table(
    "targeting_covariance",
    *_known(sa.Integer, "types", "year", "other_year"),
    required("species", sa.Text),
    *_estimates("covariance"),
)
result_table(
    "targeting_preference",
    *_known(
        sa.Integer, "types", "type", "vessel_rank", "block", "first_year", "last_year", "shots"
    ),
    sa.Column("vessel", sa.Text),
    *_estimates("preference", "log_fishing_power", "log_fishing_power_se"),
)
result_table(
    "targeting_shot",
    identity(sa.BigInteger),
    required("shot", sa.BigInteger),
    sa.Column("shot_id", sa.Text),
    sa.Column("vessel", sa.Text),
    sa.Column("date", sa.Date),
    *_known(sa.Integer, "year", "types", "type"),
    *_estimates("lon", "lat", "posterior"),
)
result_table("targeting_grid", *_cell(), required("type", sa.Integer), *_estimates("share"))
result_table(
    "targeting_catch_grid", *_cell(), *_known(sa.Text, "species", "unit"), *_estimates("cpue")
)
