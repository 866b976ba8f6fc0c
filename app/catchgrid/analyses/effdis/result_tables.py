"""Results of the effort analysis.

The grids name their cell, and take its shape from `ref.cell`.
"""

import sqlalchemy as sa

from catchgrid.db.tables.base import (
    identity,
    optional_columns,
    required,
    required_columns,
    result_table,
)

_BY_MONTH = ("year", "month")
_IDS_A_BLOCK = 1000


def _cell_month() -> list[sa.Column[int]]:
    return [
        identity(sa.BigInteger),
        required("cell_id", sa.Integer),
        required("year", sa.SmallInteger),
        required("month", sa.SmallInteger),
    ]


def _fleet() -> list[sa.Column[str]]:
    return [required("flag", sa.Text), sa.Column("fleet", sa.Text)]


result_table(
    "effort_annual",
    *_fleet(),
    required("gear", sa.Text),
    required("year", sa.SmallInteger),
    required("effort_unit", sa.Text),
    *optional_columns(
        sa.Double, "task1_t", "task2_t", "coverage", "reported_effort", "converted_effort"
    ),
    *optional_columns(sa.Double, "raised_effort", "raised_lo", "raised_hi", "unassigned_t"),
    required("basis", sa.Text),
    sa.Column("warning", sa.Text),
    sa.Column("implied_effort", sa.Double),
    sa.Column("places", sa.Text),
)

result_table(
    "effort_total",
    required("gear", sa.Text),
    required("year", sa.SmallInteger),
    required("effort_unit", sa.Text),
    *optional_columns(sa.Double, "task1_t", "unassigned_t", "reported_effort"),
    *optional_columns(sa.Double, "raised_effort", "raised_lo", "raised_hi"),
)

# A run's calendar. A filter on dates picks rows of this, and they pick the grids' rows by index.
result_table(
    "effort_month",
    required("year", sa.SmallInteger),
    required("month", sa.SmallInteger),
    required("starts_on", sa.Date),
    required("ends_on", sa.Date),
    required("gear", sa.Text),
    required("effort_unit", sa.Text),
    index=_BY_MONTH,
)

result_table(
    "effort_grid",
    *_cell_month(),
    *optional_columns(sa.Double, "reported_effort", "modelled_effort", "raised_effort"),
    required("observed", sa.Boolean),
    *_fleet(),
    sa.Column("places", sa.Text),
    index=_BY_MONTH,
)

# Some cells of one fleet and month, which the view result.catch_grid unpacks into a row for each
# cell and part. A part is a species and school type. Those rows are numbered on from `first_id`.
result_table(
    "catch_block",
    sa.Column("first_id", sa.BigInteger, sa.Identity(increment=_IDS_A_BLOCK), nullable=False),
    required("year", sa.SmallInteger),
    required("month", sa.SmallInteger),
    *_fleet(),
    required("cell_id", sa.ARRAY(sa.Integer)),
    *required_columns(sa.ARRAY(sa.Text), "species", "school"),
    required("catch_kg", sa.ARRAY(sa.Double)),
    *optional_columns(sa.ARRAY(sa.REAL), "probability", "positive_catch_kg", "cpue", "se_log"),
    sa.CheckConstraint(f"cardinality(catch_kg) <= {_IDS_A_BLOCK}", name="catch_block_ids"),
    index=_BY_MONTH,
)

# The blocks' totals, which the maps would otherwise take seconds to add up.
result_table(
    "catch_year",
    sa.Column("id", sa.BigInteger, sa.Identity(), nullable=False),
    required("cell_id", sa.Integer),
    required("year", sa.SmallInteger),
    sa.Column("catch_kg", sa.Double),
    required("species", sa.Text),
    index=("year",),
)

result_table(
    "bycatch_grid",
    *_cell_month(),
    *optional_columns(sa.Double, "raised_effort", "interactions"),
    required("species", sa.Text),
    index=_BY_MONTH,
)

result_table(
    "effort_conversion",
    required("flag", sa.Text),
    required("from_unit", sa.Text),
    required("to_unit", sa.Text),
    *optional_columns(sa.Double, "factor", "se_log"),
    required("source", sa.Text),
    required("strata", sa.Integer),
)

result_table(
    "effort_unassigned",
    *_fleet(),
    required("year", sa.SmallInteger),
    sa.Column("region", sa.Text),
    required("tonnes", sa.Double),
    required("reason", sa.Text),
)

result_table(
    "effort_validation",
    *_fleet(),
    required("hidden", sa.Text),
    required("method", sa.Text),
    *optional_columns(sa.Double, "annual_error", "misplaced_share", "interval_coverage"),
    required("draws", sa.Integer),
    required("years", sa.Integer),
)
