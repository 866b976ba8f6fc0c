"""Put the built-in land and ocean outlines into a database that has none."""

from collections.abc import Iterable

import pyarrow as pa
import shapely

from catchgrid_etl.geography.basins import basins
from catchgrid_etl.geography.coastline import land_polygons, tiles
from catchgrid_etl.geography.shapes import as_ewkb
from catchgrid_etl.postgres import Connection, copy_rows, scalar


def install_geography(connection: Connection) -> None:
    """Store the ocean outlines and the coastline, and cut the seas from them, unless done."""
    if scalar(connection, "SELECT EXISTS (SELECT FROM ref.basin)"):
        return
    outlines = basins()
    copy_rows(
        connection,
        "ref.basin",
        pa.table({"ocean": list(outlines), "geom": multipolygon_text(outlines.values())}),
    )
    land = multipolygon_text(tiles(land_polygons("i")))
    copy_rows(connection, "ref.land", pa.table({"geom": land}))
    connection.execute("ANALYZE ref.land; CALL ref.rebuild_sea()")


def multipolygon_text(shapes: Iterable[shapely.Geometry]) -> list[str]:
    """Write polygons or multipolygons as COPY takes them for a column of multipolygons."""
    multiple = [shapely.multipolygons(shapely.get_parts(shape)) for shape in shapes]
    return list(as_ewkb(multiple))
