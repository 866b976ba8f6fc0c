"""Results of CPUE standardisation.

`vessels` and `top_share` come from `vessels_behind`, so that the views can withhold a row.
"""

import sqlalchemy as sa

from catchgrid.db.tables.base import (
    geometry,
    identity,
    optional_columns,
    required,
    required_columns,
    result_table,
    spatial_index,
)

result_table(
    "cpue_index",
    *required_columns(sa.Text, "species", "series"),
    required("year", sa.Integer),
    *optional_columns(sa.Double, "value", "se_log", "lo", "hi"),
    *optional_columns(sa.Integer, "records"),
    sa.Column("warning", sa.Text),
    sa.Column("exported", sa.Boolean, nullable=False, server_default=sa.text("false")),
    sa.Column("unit", sa.Text),
)
result_table(
    "cpue_year",
    required("year", sa.Integer),
    *optional_columns(sa.Integer, "records", "vessels", "vessels_with_catch"),
    *optional_columns(sa.Double, "catch", "effort"),
    *required_columns(sa.Text, "catch_unit", "effort_unit"),
    *optional_columns(sa.Double, "zero_share", "mean_month", "top_share"),
    *optional_columns(sa.Integer, "cells_5deg", "cells_1deg", "all_cells_5deg", "all_cells_1deg"),
)
result_table(
    "cpue_adjustment",
    *required_columns(sa.Text, "adjustment"),
    required("year", sa.Integer),
    *optional_columns(sa.Double, "multiplier", "se_log"),
)
result_table(
    "cpue_model",
    *required_columns(sa.Text, "part", "family", "formula"),
    *optional_columns(sa.Integer, "records"),
    *optional_columns(sa.Double, "edf", "scale", "power", "theta", "explained_pct", "aic"),
    required("converged", sa.Boolean),
)
result_table(
    "cpue_reference",
    *required_columns(sa.Text, "variable", "role", "treatment", "made_of"),
    *optional_columns(sa.Integer, "levels", "places"),
)
result_table(
    "cpue_selection",
    *required_columns(sa.Text, "part", "term"),
    *optional_columns(sa.Integer, "iteration"),
    *optional_columns(sa.Double, "explained_pct", "gain_pct", "parameters"),
    required("entered", sa.Boolean),
)
result_table(
    "cpue_step",
    *optional_columns(sa.Integer, "step"),
    *required_columns(sa.Text, "term"),
    *optional_columns(sa.Integer, "year"),
    *optional_columns(sa.Double, "value"),
)
result_table(
    "cpue_retrospective",
    *optional_columns(sa.Integer, "last_year", "year"),
    *optional_columns(sa.Double, "value"),
)
result_table(
    "cpue_influence",
    *required_columns(sa.Text, "part", "term"),
    *optional_columns(sa.Integer, "year"),
    *optional_columns(sa.Double, "influence", "overall_pct", "trend_pct"),
)
result_table(
    "cpue_effect",
    *required_columns(sa.Text, "part", "term", "level"),
    *optional_columns(sa.Integer, "position", "records", "vessels"),
    *optional_columns(sa.Double, "effect", "se", "top_share"),
)
result_table(
    "cpue_distribution",
    *required_columns(sa.Text, "part", "term", "level"),
    *optional_columns(sa.Integer, "position", "year", "records", "vessels"),
    *optional_columns(sa.Double, "share", "top_share"),
)
result_table(
    "cpue_residual",
    *required_columns(sa.Text, "part", "variable", "level"),
    *optional_columns(sa.Integer, "position", "records", "vessels"),
    *optional_columns(sa.Double, "mean", "q05", "q25", "q50", "q75", "q95", "top_share"),
)
result_table(
    "cpue_quantile",
    *required_columns(sa.Text, "part"),
    *optional_columns(sa.Double, "expected", "observed"),
)
result_table(
    "cpue_trend",
    *required_columns(sa.Text, "grouped_by", "level"),
    *optional_columns(sa.Integer, "year", "records", "vessels"),
    *optional_columns(sa.Double, "top_share", "value", "se_log"),
)
result_table(
    "cpue_composition",
    *required_columns(sa.Text, "component", "species"),
    *optional_columns(sa.Double, "loading", "share"),
)
result_table(
    "cpue_vessel",
    *required_columns(sa.Text, "part", "term", "vessel"),
    *optional_columns(sa.Integer, "records", "first_year", "last_year"),
    *optional_columns(sa.Double, "effect", "se"),
)
result_table(
    "cpue_grid",
    identity(sa.BigInteger),
    *required_columns(sa.Text, "species", "unit"),
    *optional_columns(sa.Integer, "year", "vessels"),
    *optional_columns(
        sa.Double, "lon", "lat", "size_deg", "sea_km2", "probability", "cpue", "se_log", "top_share"
    ),
    sa.Column("cell", sa.Integer),
    index=("year",),
)
result_table(
    "cpue_record_grid",
    identity(sa.BigInteger),
    *required_columns(sa.Integer, "year", "records"),
    *required_columns(sa.Double, "lon", "lat", "size_deg"),
    required("unit", sa.Text),
    *optional_columns(sa.Integer, "vessels", "vessels_with_catch"),
    # `top_share` is of the records and the effort; the other is of the catch as well.
    *optional_columns(sa.Double, "cpue", "top_share", "top_share_with_catch"),
)

# The rest are of an index from fields. `cell` leads to a shape in cpue_cell.
result_table(
    "cpue_cell",
    required("cell", sa.Integer),
    geometry("POLYGON"),
    spatial_index("cpue_cell"),
    index=("cell",),
)
result_table(
    "cpue_field_grid",
    identity(sa.BigInteger),
    required("part", sa.Text),
    required("cell", sa.Integer),
    # The spatial field has no year.
    *optional_columns(sa.Integer, "year", "vessels"),
    required("value", sa.Double),
    sa.Column("top_share", sa.Double),
    index=("year",),
)
result_table(
    "cpue_mesh",
    identity(sa.BigInteger),
    sa.Column("vessels", sa.Integer),
    *optional_columns(sa.Double, "top_share", "side_km"),
    geometry("POLYGON"),
    spatial_index("cpue_mesh"),
)
result_table(
    "cpue_field",
    *required_columns(sa.Text, "part", "parameter"),
    *optional_columns(sa.Double, "estimate", "se", "lo", "hi"),
)
result_table(
    "cpue_range",
    identity(sa.BigInteger),
    *required_columns(sa.Integer, "year", "records"),
    *optional_columns(sa.Double, "lon", "lat", "se_lon", "se_lat", "area_km2", "se_log_area"),
)
result_table(
    "cpue_covariance",
    required("series", sa.Text),
    *required_columns(sa.Integer, "year", "other_year"),
    sa.Column("covariance", sa.Double),
)
result_table(
    "cpue_preference",
    *required_columns(sa.Integer, "year", "records"),
    *optional_columns(sa.Double, "preference", "se", "advantage"),
)
result_table(
    "cpue_holdout",
    *required_columns(sa.Integer, "fold", "records", "not_scored"),
    sa.Column("log_likelihood", sa.Double),
)
