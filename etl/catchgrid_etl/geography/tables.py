"""Shapes from a table with a column of WKT, or with longitudes and latitudes."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import shapely

from catchgrid_etl.errors import InputError
from catchgrid_etl.load.rows import Rows
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks.cells import Values, read_covariate
from catchgrid_etl.logbooks.mapfile import FileMap
from catchgrid_etl.reader import UnknownHeaderError, column_key
from catchgrid_etl.wording import listed

EASTINGS = ("lon", "longitude", "long", "lng", "x", "easting")
NORTHINGS = ("lat", "latitude", "y", "northing")
_WKT = ("wkt", "geometry", "geom", "thegeom", "wktgeom", "shape")


def read_table(load: Load) -> gpd.GeoDataFrame:
    try:
        with load.open(lambda header: bool(_shape_columns(header))) as table:
            places = _shape_columns(table.header)
            read = [(rows, _shapes(rows, places)) for rows in load.batches(table)]
            if not read:
                load.check()
            batches = [rows.batch for rows, _ in read]
            attributes = {
                name: read_covariate(batches, place, FileMap())[0]
                for place, name in enumerate(table.header)
                if place not in places
            }
    except UnknownHeaderError as error:
        raise InputError(
            f"{error.name}: has no lon and lat columns and no wkt column, only "
            f"{listed(error.header)}; rename the columns that give the position."
        ) from None
    features = gpd.GeoDataFrame(attributes, geometry=np.concatenate([each for _, each in read]))
    features.index = np.concatenate([rows.lines for rows, _ in read])
    return features[np.concatenate([rows.keep for rows, _ in read])]


def _shape_columns(header: Sequence[str]) -> list[int]:
    keys = [column_key(name) for name in header]

    def first(names: Sequence[str]) -> list[int]:
        return [keys.index(name) for name in names if name in keys][:1]

    pair = first(EASTINGS) + first(NORTHINGS)
    return first(_WKT) or (pair if len(pair) == 2 else [])


def _shapes(rows: Rows, places: list[int]) -> Values:
    for place in places:
        rows.require(place)
    if len(places) == 2:
        x, y = (rows.number(place) for place in places)
        return np.where(np.isnan(x + y), np.array(None), shapely.points(x, y))
    shapes: Values = shapely.from_wkt(rows.text(places[0]).to_pylist(), on_invalid="ignore")
    rows.reject(shapely.is_missing(shapes), places[0], "it must be a shape in WKT")
    return shapes
