"""Shapes from a table with a column of WKT, or with longitudes and latitudes."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import shapely

from catchgrid_etl.errors import InputError
from catchgrid_etl.load.rows import Rows
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks.fields import LOGBOOK
from catchgrid_etl.logbooks.maps.mapfile import FileMap
from catchgrid_etl.logbooks.names import covariate_name
from catchgrid_etl.logbooks.reading.cells import Values, read_covariate
from catchgrid_etl.logbooks.reading.stated_units import unit_of
from catchgrid_etl.reader import Batch, UnknownHeaderError, column_key
from catchgrid_etl.wording import listed

# Names of columns, as `column_key` spells them. Of several, the first listed is used.
EASTINGS = ("lon", "longitude", "long", "lng", "x", "easting")
NORTHINGS = ("lat", "latitude", "y", "northing")
_WKT = ("wkt", "geometry", "geom", "thegeom", "wktgeom", "shape")


def read_table(load: Load) -> gpd.GeoDataFrame:
    """Read a load's table as features, indexed by line. Rows with a bad shape are rejected."""
    try:
        with load.open(lambda header: bool(_shape_columns(header))) as table:
            places = _shape_columns(table.header)
            all_rows = []
            shapes = []
            for rows in load.batches(table):
                all_rows.append(rows)
                shapes.append(_shapes(rows, places))
            if not all_rows:
                load.check()  # refuses the file
            batches = [rows.batch for rows in all_rows]
            attributes = {
                name: _attribute(batches, place, name)
                for place, name in enumerate(table.header)
                if place not in places
            }
    except UnknownHeaderError as error:
        raise InputError(
            f"{error.name}: has no lon and lat columns and no wkt column, only "
            f"{listed(error.header)}; rename the columns that give the position."
        ) from None
    features = gpd.GeoDataFrame(attributes, geometry=np.concatenate(shapes))
    features.index = np.concatenate([rows.lines for rows in all_rows])
    return features[np.concatenate([rows.keep for rows in all_rows])]


def _attribute(batches: list[Batch], place: int, header: str) -> Values:
    """Read a column. A depth_m that is stored with a unit is put in metres."""
    values = read_covariate(batches, place, header, FileMap())[0]
    if covariate_name(header) != "depth_m" or values.dtype.kind != "f":
        return values
    depth = LOGBOOK.by_name["depth_m"]
    return values * depth.units[unit_of(batches[0], place, depth, FileMap()) or "m"]


def _shape_columns(header: Sequence[str]) -> list[int]:
    """Find where the shapes are: one column of WKT, else those of x and y, else none."""
    keys = [column_key(name) for name in header]

    def place_of(names: Sequence[str]) -> int | None:
        return next((keys.index(name) for name in names if name in keys), None)

    wkt = place_of(_WKT)
    if wkt is not None:
        return [wkt]
    x = place_of(EASTINGS)
    y = place_of(NORTHINGS)
    if x is None or y is None:
        return []
    return [x, y]


def _shapes(rows: Rows, places: list[int]) -> Values:
    """Make each row's shape from its `_shape_columns`; None where the row is rejected."""
    for place in places:
        rows.require(place)
    if len(places) == 2:
        x = rows.number(places[0])
        y = rows.number(places[1])
        return np.where(np.isnan(x + y), np.array(None), shapely.points(x, y))
    shapes: Values = shapely.from_wkt(rows.text(places[0]).to_pylist(), on_invalid="ignore")
    rows.reject(shapely.is_missing(shapes), places[0], "it must be a shape in WKT")
    return shapes
