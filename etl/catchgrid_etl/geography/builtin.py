"""Put the built-in land and ocean outlines into a database that has none."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor

import shapely

from catchgrid_etl.geography.basins import basins
from catchgrid_etl.geography.coastline import land_polygons, tiles
from catchgrid_etl.geography.shapes import as_ewkb
from catchgrid_etl.postgres import Connection, meanwhile, scalar

# The land as tiles, in the text that COPY takes, once they have been cut.
Land = Future[list[str]]

# Building the cells' spatial index afterwards is several times faster than adding to it.
_BUILD_SEA = """
DO $$
DECLARE
    spatial_index text := pg_get_indexdef('ref.idx_cell_geom'::regclass);
BEGIN
    -- A regular grid needs no large sample.
    SET LOCAL default_statistics_target = 30;
    ANALYZE ref.land;
    DROP INDEX ref.idx_cell_geom;
    CALL ref.rebuild_sea();
    EXECUTE spatial_index;
    SET LOCAL default_statistics_target TO DEFAULT;
END
$$
"""


def start_cutting_land() -> Land:
    """Cut the built-in land into tiles in a thread, so that other work can go on meanwhile."""
    executor = ThreadPoolExecutor(1)
    land = executor.submit(lambda: multipolygon_text(tiles(land_polygons("i"))))
    executor.shutdown(wait=False)
    return land


def install_geography(
    connection: Connection, land: Land | None, while_waiting: Callable[[], object]
) -> None:
    """Store the ocean outlines and the coastline, and cut the seas from them, unless done.

    Args:
        connection: In the transaction that sets the database up.
        land: From `start_cutting_land`, if the caller has begun that.
        while_waiting: Work to do, without the connection, while the server cuts the seas.
    """
    if scalar(connection, "SELECT EXISTS (SELECT FROM ref.basin)"):
        return
    outlines = basins()
    with connection.cursor().copy("COPY ref.basin (ocean, geom) FROM STDIN") as copy:
        for row in zip(outlines, multipolygon_text(outlines.values()), strict=True):
            copy.write_row(row)
    land_tiles = (land or start_cutting_land()).result()
    with connection.cursor().copy("COPY ref.land (geom) FROM STDIN") as copy:
        for tile in land_tiles:
            copy.write(tile + "\n")
    with meanwhile(connection, _BUILD_SEA):
        while_waiting()


def multipolygon_text(shapes: Iterable[shapely.Geometry]) -> list[str]:
    """Write polygons or multipolygons as COPY takes them for a column of multipolygons."""
    multiple = [
        shape if shape.geom_type == "MultiPolygon" else shapely.MultiPolygon([shape])
        for shape in shapes
    ]
    return list(as_ewkb(multiple))
