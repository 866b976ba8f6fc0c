"""How the time to read each container, and to load a raster, grows with ten times the data.

python -m benchmarks.loads.formats
"""

import tempfile
from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import rdata

from benchmarks.measure import scratch_database, stopwatch
from catchgrid_etl.load.files import load_file
from catchgrid_etl.load.options import Options
from catchgrid_etl.reader import open_table
from tests.logbooks.test_rasters import geotiff, netcdf

ROWS = (20_000, 200_000)
MONTHS = (12, 120)
SIDE_PIXELS = 200
MOST_RATIO = 12
REPEATS = 3


def shots(n_rows):
    rng = np.random.default_rng(1)
    days = pd.Timestamp("2010-01-01") + pd.to_timedelta(rng.integers(0, 3650, n_rows), "D")
    table = pd.DataFrame(
        {"date": days.strftime("%Y-%m-%d"), "vessel": rng.choice([*"ABC"], n_rows)}
    )
    table = table.astype("category")
    for name in ("depth_m", "duration_h", "kg_COD", "kg_HAD"):
        table[name] = rng.uniform(1, 500, n_rows).round(1)
    return table.assign(lon=rng.uniform(145, 150, n_rows), lat=rng.uniform(-44, -38, n_rows))


def write_layer(table, path):
    points = gpd.points_from_xy(table["lon"], table["lat"], crs=4326)
    layer = gpd.GeoDataFrame(table.drop(columns=["lon", "lat"]), geometry=points)
    pyogrio.write_dataframe(layer.to_crs(3577), path)


WRITERS = {
    "csv": partial(pd.DataFrame.to_csv, index=False),
    "parquet": pd.DataFrame.to_parquet,
    "rds": lambda table, path: rdata.write_rds(path, table),
    "dbf": pyogrio.write_dataframe,
    "gpkg": write_layer,
    "shp": write_layer,
    "geojson": write_layer,
}


def read_all(path):
    with open_table(path, lambda header: "date" in header) as table:
        for batch in table.batches():
            batch.date(0)
            for column in range(2, len(table.header)):
                batch.number(column)


def write_raster(path, n_months):
    maps = np.random.default_rng(1).uniform(5, 20, (n_months, SIDE_PIXELS, SIDE_PIXELS))
    if path.suffix == ".tif":
        names = [f"sst_{2010 + month // 12}-{month % 12 + 1}" for month in range(n_months)]
        return geotiff(path, maps.astype("f4"), names, corner=(145, -35, 0.05, 0.05))
    degrees = np.arange(SIDE_PIXELS) * 0.05
    axes = {"time": (np.arange(n_months), {"units": "months since 2010-01-01"})}
    axes |= {"lat": (degrees - 45, {}), "lon": (degrees + 145, {})}
    return netcdf(path, axes, {"sst": (tuple(axes), maps.astype("f4"), {})})


def least_s(work, clock):
    costs = []
    for _ in range(REPEATS):
        with stopwatch() as cost:
            work()
        costs.append(getattr(cost, clock))
    return min(costs)


def main():
    seconds = {}
    with tempfile.TemporaryDirectory() as folder, scratch_database() as connection:
        for suffix, write in WRITERS.items():
            for n_rows in ROWS:
                path = Path(folder, f"shots_{n_rows}_{suffix}.{suffix}")
                write(shots(n_rows), path)
                seconds.setdefault(suffix, []).append(least_s(partial(read_all, path), "cpu_s"))
        # The server does part of a raster's work, so these are timed by the wall clock.
        for suffix in ("nc", "tif"):
            for n_months in MONTHS:
                path = write_raster(Path(folder, f"sst.{suffix}"), n_months)
                load = partial(load_file, connection, "covariates", path, Options(dry_run=True))
                seconds.setdefault(suffix, []).append(least_s(load, "wall_s"))
    print("format   small s  large s  ratio  large over CSV")
    for suffix, (small_s, large_s) in seconds.items():
        over_csv = f"{large_s / seconds['csv'][1]:.1f}" if suffix in WRITERS else ""
        print(f"{suffix:8} {small_s:7.3f} {large_s:8.3f} {large_s / small_s:6.1f}  {over_csv}")
    raise SystemExit(any(large_s > MOST_RATIO * small_s for small_s, large_s in seconds.values()))


if __name__ == "__main__":
    main()
