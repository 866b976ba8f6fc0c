"""Loads and their slices, code lists, and Task I and II.

Tables of rows have no foreign keys, since checking one for each row would double a load's time.
"""

from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

from catchgrid.db.tables.base import (
    geometry,
    identity,
    metadata,
    optional_columns,
    required,
    required_columns,
    spatial_index,
)


def _given_id(type_: Any = sa.Integer) -> sa.Column[Any]:
    return sa.Column("id", type_, primary_key=True, autoincrement=False)


def _load_id() -> sa.Column[int]:
    return sa.Column("load_id", sa.Integer, sa.ForeignKey("raw.load.id"), nullable=False)


def _fleet() -> list[sa.Column[Any]]:
    return [
        required("year", sa.SmallInteger),
        required("flag", sa.Text),
        required("gear", sa.Text),
        *optional_columns(sa.Text, "fleet", "gear_code", "filed_flag"),
    ]


# What a filed spelling means. `factor` turns a filed unit into the code's.
sa.Table(
    "code",
    metadata,
    sa.Column("list", sa.Text, primary_key=True),
    sa.Column("spelling", sa.Text, primary_key=True),
    required("code", sa.Text),
    sa.Column("factor", sa.Double, nullable=False, server_default="1"),
    schema="ref",
)

sa.Table(
    "load",
    metadata,
    _given_id(),
    required("kind", sa.Text),
    required("dataset", sa.Text),
    *optional_columns(sa.Text, "source", "layout"),
    required("file", sa.Text),
    required("sha256", sa.Text),
    required("options", JSONB),
    required("mode", sa.Text),
    sa.Column(
        "loaded_at",
        sa.DateTime(timezone=True),
        nullable=False,
        server_default=sa.text("clock_timestamp()"),
    ),
    sa.Column("loaded_by", sa.Text, nullable=False, server_default=sa.text("SESSION_USER")),
    sa.Column("undone_at", sa.DateTime(timezone=True)),
    sa.Column("rows_read", sa.BigInteger),
    sa.Column("rows_rejected", sa.BigInteger),
    schema="raw",
)

# A load's findings. `share` is of the load's rows, and null where nobody worked it out.
sa.Table(
    "load_check",
    metadata,
    _load_id(),
    required("position", sa.Integer),
    *required_columns(sa.Text, "code", "status", "detail", "quoted", "mend"),
    required("years", ARRAY(sa.Integer)),
    sa.Column("rows", sa.BigInteger),
    sa.Column("share", sa.Double),
    sa.PrimaryKeyConstraint("load_id", "position"),
    schema="raw",
)

sa.Table(
    "slice",
    metadata,
    _given_id(),
    required("load_id", sa.Integer),
    sa.Column("replaced_by", sa.Integer),
    required("row_count", sa.Integer),
    sa.Column("pruned", sa.Boolean, nullable=False, server_default=sa.false()),
    required("key", JSONB),
    required("label", sa.Text),
    sa.Index("idx_slice_load", "load_id"),
    schema="raw",
)

sa.Table(
    "load_step",
    metadata,
    _load_id(),
    required("step", sa.Integer),
    required("rule", sa.Text),
    required("removed", sa.BigInteger),
    required("remaining", sa.BigInteger),
    sa.PrimaryKeyConstraint("load_id", "step"),
    schema="raw",
)

sa.Table(
    "rejected_row",
    metadata,
    _load_id(),
    required("line", sa.BigInteger),
    required("file", sa.Text),
    required("reason", sa.Text),
    required("text", sa.Text),
    sa.Index("idx_rejected_row_load", "load_id"),
    schema="raw",
)

sa.Table(
    "task1_row",
    metadata,
    required("tonnes", sa.Double),
    required("slice_id", sa.Integer),
    required("line", sa.Integer),
    *_fleet(),
    required("species", sa.Text),
    required("region", sa.Text),
    required("catch_type", sa.Text),
    *optional_columns(sa.Text, "stock", "sampling_area", "area"),
    sa.Index("idx_task1_row_slice", "slice_id"),
    schema="raw",
)

sa.Table(
    "catdis_row",
    metadata,
    required("tonnes", sa.Double),
    *required_columns(sa.Integer, "slice_id", "line", "cell_id"),
    required("year", sa.SmallInteger),
    sa.Column("quarter", sa.SmallInteger),
    *required_columns(sa.Text, "flag", "gear", "species"),
    *optional_columns(sa.Text, "fleet", "school", "stock", "sampling_area"),
    sa.Index("idx_catdis_row_slice", "slice_id"),
    schema="raw",
)

# WCPFC's account of each year's effort: that in its public cells, and all of it.
sa.Table(
    "effort_coverage",
    metadata,
    required("slice_id", sa.Integer),
    required("year", sa.SmallInteger),
    *required_columns(sa.Text, "gear", "effort_unit"),
    *required_columns(sa.Double, "published_effort", "whole_effort"),
    schema="raw",
)

sa.Table(
    "catch_item",
    metadata,
    identity(),
    required("species", sa.Text),
    required("school", sa.Text),
    sa.UniqueConstraint("species", "school", name="uq_catch_item"),
    schema="raw",
)

# Each position as it was filed, and the box that it means. A point has no width.
sa.Table(
    "task2_place",
    metadata,
    identity(),
    required("filed", sa.Text),
    *optional_columns(sa.Double, "west", "south", "width_deg", "height_deg", "lon", "lat"),
    sa.Column("ocean", sa.Text),
    geometry("POLYGON"),
    spatial_index("task2_place"),
    sa.UniqueConstraint("filed", name="uq_task2_place"),
    schema="raw",
)

sa.Table(
    "task2_series",
    metadata,
    _given_id(),
    required("load_id", sa.Integer),
    required("slice_id", sa.Integer),
    # Copied from the load, so that the views join few enough tables to be planned as a whole.
    required("dataset", sa.Text),
    required("source", sa.Text),
    *_fleet(),
    *optional_columns(sa.Text, "series", "area", "target"),
    *optional_columns(
        sa.Text, "effort_unit", "effort2_unit", "filed_effort_unit", "filed_effort2_unit"
    ),
    *optional_columns(sa.Double, "effort_factor", "effort2_factor"),
    schema="raw",
)

# A row of a file, or the few rows that share one effort. `place_id` is 0 where no cell was filed.
sa.Table(
    "task2_stratum",
    metadata,
    _given_id(sa.BigInteger),
    *optional_columns(sa.Double, "effort", "effort2"),
    required("slice_id", sa.Integer),
    required("series_id", sa.Integer),
    required("place_id", sa.Integer),
    required("line", sa.Integer),
    required("first_month", sa.SmallInteger),
    required("last_month", sa.SmallInteger),
    sa.Column("withheld", sa.Boolean),
    # Side by side, an element for each raw.catch_item that was caught. Zero means not filed.
    sa.Column("items", ARRAY(sa.Integer)),
    sa.Column("kg", ARRAY(sa.Double)),
    sa.Column("number", ARRAY(sa.Double)),
    sa.Index("idx_task2_stratum_series", "series_id"),
    schema="raw",
)
