"""Load, place and screen a large logbook, beside geopandas placing the same shots in memory.

python -m benchmarks.logbooks.load [SHOTS]

The peer reads the file, labels ocean, zone, trawl distance and axis position, and stores nothing.
It also checks the answers. Then a tenth of the shots, and all of them, are loaded as hauls and
catches; the second may take at most twelve times as long. Times are CPU seconds of client and
server together.
"""

import os
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import Geod

from benchmarks.measure import peak_memory_mb, scratch_database, stopwatch
from catchgrid.analyses.shared.shots import read_shots
from catchgrid.runner.context import Context
from catchgrid_etl.load import Options, load_file
from catchgrid_etl.screening.settings import Screening

MOST_GROWTH = 12
SPECIES = ["FLT", "MOW", "RED", "LIG", "GRE", "WAR", "DOJ", "DOM"]
# A transverse Mercator through the fishery, true to a part in ten thousand there.
LOCAL_CRS = "+proj=tmerc +lon_0=151 +lat_0=-36 +ellps=WGS84"


def coast(lat):
    return 150.2 + (lat + 38) * 0.3 + 0.1 * np.sin(lat * 3)


def write_inputs(folder, shots):
    rng = np.random.default_rng(1)
    lat = rng.uniform(-38, -34, shots)
    lon = coast(lat) + rng.normal(0, 0.08, shots)
    # Three shots on each day that a vessel fishes.
    day, vessel = (np.repeat(rng.integers(0, n, shots), 3)[:shots] for n in (15 * 365, 100))
    minutes = pd.to_timedelta(day * 1440 + rng.integers(0, 1440, shots), "min")
    catches = rng.gamma(1, 80, (shots, 8)) * (rng.random((shots, 8)) < 0.4)
    book = {"vessel": vessel, "date": pd.Timestamp("1994-01-01") + minutes, "lon": lon, "lat": lat}
    book |= {"end_lon": lon + 0.02, "end_lat": lat + 0.1, "depth_m": rng.gamma(3, 80, shots)}
    book |= {"duration_h": rng.gamma(6, 0.6, shots), "vessel_length_m": 15 + vessel % 20}
    book |= {f"kg_{name}": kg for name, kg in zip(SPECIES, catches.T, strict=True)}
    pd.DataFrame(book).to_csv(folder / "shots.csv", index_label="shot_id", float_format="%.4f")
    along = np.linspace(-38.5, -33.5, 200)
    axis = shapely.LineString(np.column_stack([coast(along), along]))
    gpd.GeoSeries([axis], crs=4326).to_file(folder / "axis.geojson")
    zones = [shapely.box(148, south, 154, south + 2) for south in (-39, -37, -35)]
    gpd.GeoDataFrame({"name": ["10", "20", "30"]}, geometry=zones, crs=4326).to_file(
        folder / "zones.geojson"
    )


def place_with_geopandas(folder, sea):
    book = pd.read_csv(folder / "shots.csv", parse_dates=["date"])
    starts, ends = (
        gpd.GeoDataFrame(
            geometry=gpd.points_from_xy(book[f"{end}lon"], book[f"{end}lat"]), crs=4326
        )
        for end in ("", "end_")
    )
    for name, points in (("ocean", starts), ("end_ocean", ends)):
        book[name] = points.sjoin(sea)["ocean"].groupby(level=0).first()
    zones = gpd.read_file(folder / "zones.geojson")
    book["zone"] = starts.sjoin(zones)["name"].groupby(level=0).first()
    tows = book[["lon", "lat", "end_lon", "end_lat"]].to_numpy().T
    book["distance_nm"] = Geod(ellps="WGS84").inv(*tows)[2] / 1852
    axis = gpd.read_file(folder / "axis.geojson").to_crs(LOCAL_CRS).geometry[0]
    book["axis_km"] = shapely.line_locate_point(axis, starts.to_crs(LOCAL_CRS).geometry) / 1000
    return book


@contextmanager
def cpu_time(connection):
    """The stopwatch, with the CPU time of the server's process added. It must be on this host."""

    def server_s():
        fields = Path(f"/proc/{connection.info.backend_pid}/stat").read_text().split()
        return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")

    before_s = server_s()
    with stopwatch() as cost:
        yield cost
    cost.cpu_s += server_s() - before_s


def write_two_tables(folder, shots):
    """Write the first shots as hauls and catches, with counts, and give the number of rows."""
    book = pd.read_csv(folder / "shots.csv", nrows=shots)
    weights = [f"kg_{name}" for name in SPECIES]
    book.drop(columns=weights).to_csv(folder / "hauls.csv", index=False)
    catches = book.melt("shot_id", weights, "species", "catch_kg").query("catch_kg > 0")
    catches = catches.assign(
        species=catches["species"].str.removeprefix("kg_"),
        catch_number=np.ceil(catches["catch_kg"] / 2),
    )
    catches.to_csv(folder / "catches.csv", index=False)
    return len(book) + len(catches)


def time_two_tables(folder, shots):
    """Print the cost of the two-table form at two sizes, and tell whether it grows as it may."""
    costs_s = []
    with scratch_database() as connection:
        connection.execute("SET max_parallel_workers_per_gather = 0")
        # The first load only warms the imports and caches.
        for size in (100, shots // 10, shots):
            rows = write_two_tables(folder, size)
            options = Options(dataset=f"d{size}", catch=folder / "catches.csv")
            with cpu_time(connection) as loading:
                load_file(connection, "logbook", folder / "hauls.csv", options)
            costs_s.append(loading.cpu_s)
            print(f"two tables, {size:,} hauls and {rows:,} rows: {loading.cpu_s:.1f} s")
    growth = costs_s[2] / costs_s[1]
    print(f"ten times the rows take {growth:.1f} times as long")
    return growth <= MOST_GROWTH


def main(shots=100_000):
    with tempfile.TemporaryDirectory() as name, scratch_database() as connection:
        folder, context = Path(name), Context(connection)
        connection.execute("SET max_parallel_workers_per_gather = 0")
        write_inputs(folder, shots)
        load_file(connection, "axis", folder / "axis.geojson")
        load_file(connection, "areas", folder / "zones.geojson", Options(layer="zones"))
        with cpu_time(connection) as loading:
            load_file(connection, "logbook", folder / "shots.csv")
        with cpu_time(connection) as screening:
            kept = read_shots(
                context, "default", Screening(preset="sessf-2015", vessel_shots=100, block_shots=10)
            )
        memory_mb = peak_memory_mb()
        with cpu_time(connection) as mapping:
            connection.execute("SELECT * FROM pub.logbook_catch_grid").fetchall()
        ours = context.read("SELECT ocean, distance_nm, axis_km FROM clean.shot ORDER BY line")
        sea = context.read("SELECT ocean, ST_AsText(geom) AS wkt FROM ref.sea")
        sea = gpd.GeoDataFrame(sea[["ocean"]], geometry=shapely.from_wkt(sea["wkt"]), crs=4326)
        with cpu_time(connection) as peer:
            theirs = place_with_geopandas(folder, sea)
    print(f"{shots:,} shots; geopandas places them in memory in {peer.cpu_s:.1f} s")
    print(f"load and place: {loading.cpu_s:.1f} s, {loading.cpu_s / peer.cpu_s:.1f} times that")
    print(f"read and screen: {screening.cpu_s:.1f} s, keeping {len(kept.frame):,}")
    print(f"catch grid: {mapping.cpu_s:.1f} s; peak memory of the client: {memory_mb:.0f} MB")
    print(f"oceans that differ: {(ours['ocean'] != theirs['ocean'].fillna('land')).sum()}")
    for column in ("distance_nm", "axis_km"):
        gap = (ours[column] - theirs[column]).abs()
        print(f"{column} differs by a median of {gap.median():.4f}; 99%: {gap.quantile(0.99):.4f}")
    with tempfile.TemporaryDirectory() as name:
        write_inputs(Path(name), shots)
        if not time_two_tables(Path(name), shots):
            sys.exit(f"That is over {MOST_GROWTH}.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
