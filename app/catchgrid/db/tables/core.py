"""Geography, and the record of runs."""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

from catchgrid.db.tables.base import (
    geometry,
    identity,
    metadata,
    required,
    result_table,
    spatial_index,
)

sa.Table(
    "land", metadata, identity(), geometry("MULTIPOLYGON"), spatial_index("land"), schema="ref"
)

# Outlines that divide the globe, land included, among the oceans.
sa.Table(
    "basin",
    metadata,
    sa.Column("ocean", sa.Text, primary_key=True),
    geometry("MULTIPOLYGON"),
    spatial_index("basin"),
    schema="ref",
)

# The oceans in force, in pieces that each lie within one 5° cell.
sa.Table(
    "sea",
    metadata,
    identity(),
    required("ocean", sa.Text),
    geometry("MULTIPOLYGON"),
    spatial_index("sea"),
    schema="ref",
)

# The loaded slices of land and oceans from which ref.sea was last built.
sa.Table("sea_input", metadata, required("slice_id", sa.Integer), schema="ref")

sa.Table(
    "cell",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
    required("size_deg", sa.SmallInteger),
    required("lon", sa.Double),
    required("lat", sa.Double),
    required("ocean", sa.Text),
    required("oceans", ARRAY(sa.Text)),
    required("sea_share", sa.Double),
    required("sea_km2", sa.Double),
    geometry("POLYGON"),
    spatial_index("cell"),
    schema="ref",
)

sa.Table(
    "area",
    metadata,
    identity(),
    required("slice_id", sa.Integer),
    required("name", sa.Text),
    geometry("MULTIPOLYGON"),
    spatial_index("area"),
    schema="raw",
)

# Loaded oceans and land, in pieces that each lie within one 5° cell. `ocean` may be 'land'.
sa.Table(
    "area_tile",
    metadata,
    identity(),
    required("slice_id", sa.Integer),
    required("ocean", sa.Text),
    geometry("MULTIPOLYGON"),
    spatial_index("area_tile"),
    schema="raw",
)

sa.Table(
    "run",
    metadata,
    identity(),
    required("name", sa.Text),
    required("kind", sa.Text),
    required("dataset", sa.Text),
    required("settings", JSONB),
    required("seed", sa.BigInteger),
    required("version", sa.Text),
    required("status", sa.Text),
    required("started_at", sa.DateTime(timezone=True)),
    sa.Column("finished_at", sa.DateTime(timezone=True)),
    sa.Column("input_loads", ARRAY(sa.Integer)),
    sa.Column("input_runs", ARRAY(sa.Integer)),
    sa.Column("message", sa.Text),
    sa.Column("input_kinds", ARRAY(sa.Text)),
    schema="result",
)

result_table(
    "run_check",
    required("position", sa.Integer),
    required("subject", sa.Text),
    required("name", sa.Text),
    required("status", sa.Text),
    required("detail", sa.Text),
    sa.Column("code", sa.Text, nullable=False, server_default="unclassified"),
    sa.Column("mend", sa.Text, nullable=False, server_default=""),
    sa.Column("years", ARRAY(sa.Integer), nullable=False, server_default="{}"),
    sa.Column("rows", sa.BigInteger),
    sa.Column("share", sa.Double),
    sa.Column("origin", sa.Text, nullable=False, server_default="run"),
    sa.Column("load_id", sa.Integer),
)

result_table(
    "run_screening",
    required("step", sa.Integer),
    required("subject", sa.Text),
    required("rule", sa.Text),
    required("removed", sa.BigInteger),
    required("remaining", sa.BigInteger),
)
