"""Results of the effort analysis.

The grids name their cell, and take its shape from `ref.cell`.
"""

import sqlalchemy as sa

from catchgrid.db.tables.base import identity, required, result_table

_BY_MONTH = ("year", "month")


def _cell_month() -> list[sa.Column[int]]:
    return [
        identity(sa.BigInteger),
        required("cell_id", sa.Integer),
        required("year", sa.SmallInteger),
        required("month", sa.SmallInteger),
    ]


def _fleet() -> list[sa.Column[str]]:
    return [required("flag", sa.Text), sa.Column("fleet", sa.Text)]


def _numbers(*names: str) -> list[sa.Column[float]]:
    return [sa.Column(name, sa.Double) for name in names]


result_table(
    "effort_annual",
    *_fleet(),
    required("gear", sa.Text),
    required("year", sa.SmallInteger),
    required("effort_unit", sa.Text),
    *_numbers("task1_t", "task2_t", "coverage", "reported_effort", "converted_effort"),
    *_numbers("raised_effort", "raised_lo", "raised_hi", "unassigned_t"),
    required("basis", sa.Text),
    sa.Column("warning", sa.Text),
)

result_table(
    "effort_total",
    required("gear", sa.Text),
    required("year", sa.SmallInteger),
    required("effort_unit", sa.Text),
    *_numbers("task1_t", "unassigned_t", "reported_effort"),
    *_numbers("raised_effort", "raised_lo", "raised_hi"),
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
    *_numbers("reported_effort", "modelled_effort", "raised_effort"),
    required("observed", sa.Boolean),
    *_fleet(),
    index=_BY_MONTH,
)

result_table(
    "catch_grid",
    *_cell_month(),
    sa.Column("catch_kg", sa.Double),
    *(sa.Column(name, sa.REAL) for name in ("probability", "positive_catch_kg", "cpue", "se_log")),
    *_fleet(),
    required("species", sa.Text),
    sa.Column("school", sa.Text),
    index=_BY_MONTH,
)

result_table(
    "bycatch_grid",
    *_cell_month(),
    *_numbers("raised_effort", "interactions"),
    required("species", sa.Text),
    index=_BY_MONTH,
)

result_table(
    "effort_conversion",
    required("flag", sa.Text),
    required("from_unit", sa.Text),
    required("to_unit", sa.Text),
    *_numbers("factor", "se_log"),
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
    *_numbers("annual_error", "misplaced_share", "interval_coverage"),
    required("draws", sa.Integer),
    required("years", sa.Integer),
)
