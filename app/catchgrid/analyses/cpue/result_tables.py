"""Results of CPUE standardisation.

`vessels` counts the distinct vessels behind a row, so that the views can withhold it. It is null
for data that is public already.
"""

from typing import Any

import sqlalchemy as sa

from catchgrid.db.tables.base import identity, required, result_table


def _text(*names: str) -> list[sa.Column[Any]]:
    return [required(name, sa.Text) for name in names]


def _counts(*names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, sa.Integer) for name in names]


def _numbers(*names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, sa.Double) for name in names]


result_table(
    "cpue_index",
    *_text("species", "series"),
    required("year", sa.Integer),
    *_numbers("value", "se_log", "lo", "hi"),
    *_counts("records"),
    sa.Column("warning", sa.Text),
    sa.Column("exported", sa.Boolean, nullable=False, server_default=sa.text("false")),
)
result_table(
    "cpue_year",
    required("year", sa.Integer),
    *_counts("records", "vessels"),
    *_numbers("catch", "effort"),
    *_text("catch_unit", "effort_unit"),
    *_numbers("zero_share", "mean_month"),
    *_counts("cells_5deg", "cells_1deg", "all_cells_5deg", "all_cells_1deg"),
)
result_table(
    "cpue_adjustment",
    *_text("adjustment"),
    required("year", sa.Integer),
    *_numbers("multiplier", "se_log"),
)
result_table(
    "cpue_model",
    *_text("part", "family", "formula"),
    *_counts("records"),
    *_numbers("edf", "scale", "power", "theta", "explained_pct", "aic"),
    required("converged", sa.Boolean),
)
result_table(
    "cpue_selection",
    *_text("part", "term"),
    *_counts("iteration"),
    *_numbers("explained_pct", "gain_pct", "parameters"),
    required("entered", sa.Boolean),
)
result_table("cpue_step", *_counts("step"), *_text("term"), *_counts("year"), *_numbers("value"))
result_table("cpue_retrospective", *_counts("last_year", "year"), *_numbers("value"))
result_table(
    "cpue_influence",
    *_text("part", "term"),
    *_counts("year"),
    *_numbers("influence", "overall_pct", "trend_pct"),
)
result_table(
    "cpue_effect",
    *_text("part", "term", "level"),
    *_counts("position", "records", "vessels"),
    *_numbers("effect", "se"),
)
result_table(
    "cpue_distribution",
    *_text("part", "term", "level"),
    *_counts("position", "year", "records", "vessels"),
    *_numbers("share"),
)
result_table(
    "cpue_residual",
    *_text("part", "variable", "level"),
    *_counts("position", "records", "vessels"),
    *_numbers("mean", "q05", "q25", "q50", "q75", "q95"),
)
result_table("cpue_quantile", *_text("part"), *_numbers("expected", "observed"))
result_table(
    "cpue_trend",
    *_text("grouped_by", "level"),
    *_counts("year", "records", "vessels"),
    *_numbers("value", "se_log"),
)
result_table("cpue_composition", *_text("component", "species"), *_numbers("loading", "share"))
result_table(
    "cpue_vessel",
    *_text("part", "term", "vessel"),
    *_counts("records", "first_year", "last_year"),
    *_numbers("effect", "se"),
)
result_table(
    "cpue_grid",
    identity(sa.BigInteger),
    *_text("species", "unit"),
    *_counts("year", "vessels"),
    *_numbers("lon", "lat", "size_deg", "sea_km2", "probability", "cpue", "se_log"),
    index=("year",),
)
