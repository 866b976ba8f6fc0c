"""Logbooks, market sales, TACs, axes and covariates, and the shots that screening removed."""

from typing import Any

import sqlalchemy as sa
from geoalchemy2 import Geography
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

from catchgrid.db.tables.base import (
    geometry,
    metadata,
    optional_columns,
    required,
    result_table,
    spatial_index,
)


def _key(name: str, type_: Any = sa.Integer) -> sa.Column[Any]:
    return sa.Column(name, type_, primary_key=True, autoincrement=False)


def _geography(shape: str) -> sa.Column[Any]:
    return sa.Column("geog", Geography(shape, srid=4326, spatial_index=False))


def _sliced_table(name: str, *parts: Any) -> None:
    """Declare a table of `raw` whose rows each belong to a slice of a load."""
    index = sa.Index(f"idx_{name}_slice", "slice_id")
    sa.Table(name, metadata, required("slice_id", sa.Integer), *parts, index, schema="raw")


# One row a load. `placed_with` lists the slices of areas, axis and covariates in its places.
sa.Table(
    "logbook",
    metadata,
    _key("load_id"),
    required("species", ARRAY(sa.Text)),
    required("covariates", ARRAY(sa.Text)),
    required("has_depth", sa.Boolean),
    sa.Column("time_zone", sa.Text),
    sa.Column("placed_with", ARRAY(sa.Integer)),
    schema="raw",
)

_sliced_table(
    "shot",
    _key("id"),
    required("load_id", sa.Integer),
    required("line", sa.Integer),
    sa.Column("shot_id", sa.Text),
    sa.Column("vessel", sa.Text),
    sa.Column("date", sa.Date),
    required("year", sa.SmallInteger),
    sa.Column("month", sa.SmallInteger),
    *optional_columns(sa.Double, "start_hour", "lon", "lat", "end_lon", "end_lat"),
    *optional_columns(sa.Double, "depth_m", "duration_h", "distance_nm"),
    sa.Column("period", sa.Text),
    sa.Column("zone", sa.Text),
    required("covariates", JSONB),
    sa.Column("trip", sa.Text),
    sa.Index("idx_shot_load", "load_id"),
)

# Each spelling of a vessel or zone in a load, and the key by which spellings are compared.
# `likeness` is a vessel's `vessel_likeness`; it is null in loads made before it was kept.
sa.Table(
    "logbook_name",
    metadata,
    _key("load_id"),
    _key("field", sa.Text),
    _key("spelling", sa.Text),
    required("key", sa.Text),
    sa.Column("likeness", sa.Text),
    schema="raw",
)

# No row means none caught. `clean.shot_catch` says what the nulls mean.
_sliced_table(
    "shot_catch",
    _key("shot"),
    _key("species", sa.Text),
    *optional_columns(sa.Double, "kg", "number"),
    sa.Column("present", sa.Boolean),
)

# What PostGIS works out for each shot that has a position.
_sliced_table(
    "shot_place",
    _key("shot"),
    required("ocean", sa.Text),
    sa.Column("end_ocean", sa.Text),
    sa.Column("zone", sa.Text),
    sa.Column("period", sa.Text),
    *optional_columns(sa.Double, "inland_km", "distance_nm", "axis_km", "axis_offset_km"),
    sa.Column("covariates", JSONB),
    geometry("POINT"),
    sa.Column("by_rectangle", sa.Boolean),
    spatial_index("shot_place"),
)

_sliced_table(
    "market_sale",
    required("line", sa.Integer),
    required("date", sa.Date),
    required("species", sa.Text),
    required("kg", sa.Double),
    *optional_columns(sa.Double, "price", "value"),
)

_sliced_table(
    "tac",
    required("line", sa.Integer),
    required("year", sa.SmallInteger),
    required("species", sa.Text),
    required("tac_t", sa.Double),
    sa.Column("area", sa.Text),
)

# `geog` is the line as measured; `geom` is the same, cut at the date line for drawing.
_sliced_table(
    "axis",
    required("length_km", sa.Double),
    sa.Column("smooth_km", sa.Double),
    geometry("MULTILINESTRING"),
    _geography("LINESTRING"),
    spatial_index("axis"),
    spatial_index("axis", "geog"),
)

_sliced_table(
    "axis_piece",
    required("from_km", sa.Double),
    required("length_km", sa.Double),
    required("azimuth", sa.Double),
    _geography("LINESTRING"),
    spatial_index("axis_piece", "geog"),
)

# A polygon, or a point whose values hold as far as `within_km`.
sa.Table(
    "covariate_site",
    metadata,
    _key("load_id"),
    _key("site"),
    sa.Column("within_km", sa.Double),
    geometry("MULTIPOLYGON"),
    _geography("POINT"),
    spatial_index("covariate_site"),
    spatial_index("covariate_site", "geog"),
    schema="raw",
)

sa.Table(
    "covariate_value",
    metadata,
    required("slice_id", sa.Integer),
    required("site", sa.Integer),
    sa.Column("year", sa.SmallInteger),
    sa.Column("month", sa.SmallInteger),
    required("value", sa.Double),
    sa.Index("idx_covariate_value_site", "slice_id", "site", "year", "month"),
    schema="raw",
)

# A raster's pixels lie between these edges. Without them, each pixel's centre is a site.
sa.Table(
    "covariate_raster",
    metadata,
    _key("load_id"),
    required("units", JSONB),
    *optional_columns(ARRAY(sa.Double), "lon_edges", "lat_edges"),
    schema="raw",
)

# A raster's values for one period, 256 consecutive pixels to a row. NaN is no value.
sa.Table(
    "covariate_block",
    metadata,
    _key("slice_id"),
    _key("block"),
    required("pixels", ARRAY(sa.REAL)),
    schema="raw",
)

_sliced_table("covariate_cell", required("cell_id", sa.Integer), required("value", sa.Double))

# A prediction grid. `geom` is for drawing, and may run a little past the date line.
_sliced_table(
    "grid_cell",
    required("cell", sa.Integer),
    required("line", sa.Integer),
    required("lon", sa.Double),
    required("lat", sa.Double),
    required("area_km2", sa.Double),
    required("habitat", JSONB),
    geometry("POLYGON"),
    spatial_index("grid_cell"),
)

# At most one row.
sa.Table(
    "confidentiality",
    metadata,
    sa.Column("only_row", sa.Boolean, primary_key=True, server_default=sa.true()),
    required("min_vessels", sa.Integer),
    sa.Column("max_share", sa.Double),
    schema="ref",
)

# The datasets that the owner has declared public, as a research survey is.
sa.Table("public_dataset", metadata, _key("dataset", sa.Text), schema="ref")

# The file's line and shot_id are kept here since the shot itself may be pruned.
result_table(
    "removed_shot",
    required("shot", sa.Integer),
    required("load_id", sa.Integer),
    required("line", sa.Integer),
    sa.Column("shot_id", sa.Text),
    required("rule", sa.Text),
)
