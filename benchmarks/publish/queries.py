"""Time a month's map and polygon totals on the all-flags longline run, against a primary-key scan.

python -m benchmarks.publish.queries [--existing] [--cpu]

The scan reads as many rows of a plain table as the answer is made from. It is timed twice:
fetching the rows, which is what the target is held to, and only counting them on the server.
"""

import argparse
import os
import statistics
import time
from contextlib import ExitStack, redirect_stdout
from io import StringIO
from pathlib import Path

from benchmarks.measure import scratch_database
from catchgrid.cli import main as catchgrid
from catchgrid.database import connect
from catchgrid_etl.postgres import scalar

TARGET_RATIO = 10

RUN = "analysis = 'effdis-ll'"
# As QGIS asks for a frame of its time slider.
FRAME = (
    "geom && ST_MakeEnvelope(-100, -70, 45, 75, 4326) "
    "AND (starts_on < '2010-07-01T00:00:00' OR starts_on IS NULL) "
    "AND (ends_on >= '2010-06-01T00:00:00' OR ends_on IS NULL)"
)
POLYGONS = {
    "open sea": "POLYGON((-43 -2, -27 -19, -6 -12, -19 7, -33 17, -43 -2))",
    "with coast": "POLYGON((-22 13, -31 -3, -9 -21, 16 -12, 11 8, -22 13))",
}
PERIODS = {"all years": ("1900-01-01", "2100-12-31"), "2010": ("2010-01-01", "2010-12-31")}


def cases():
    """Name, query, its table, and the condition on the table's view for the rows behind it."""
    for name, view in (("all flags", "effort_map_monthly"), ("by flag", "effort_grid")):
        columns = "ST_AsBinary(geom), id, raised_effort, starts_on, ends_on"
        query = f"SELECT {columns} FROM pub.{view} WHERE {RUN} AND {FRAME}"
        yield f"map of a month, {name}", query, "effort_grid", FRAME
    for what in ("effort", "catch"):
        for place, polygon in POLYGONS.items():
            for period, (first, last) in PERIODS.items():
                area = f"'SRID=4326;{polygon}'::geometry"
                arguments = f"'effdis-ll', {area}, '{first}', '{last}'"
                query = f"SELECT * FROM pub.{what}_in_polygon({arguments})"
                inside = f"ST_Intersects(geom, {area}) AND starts_on BETWEEN '{first}' AND '{last}'"
                yield f"{what} in a polygon, {place}, {period}", query, f"{what}_grid", inside


def cpu_clock(connection):
    """CPU seconds of this process and its server process, which must be on this Linux machine."""
    # Parallel workers' time would go uncounted.
    connection.execute("SET max_parallel_workers_per_gather = 0")
    server = Path(f"/proc/{connection.info.backend_pid}/schedstat")
    return lambda: time.process_time() + int(server.read_text().split()[0]) / 1e9


def medians_ms(connection, queries, repeats, clock):
    """The queries take turns, so that a busy moment slows them alike."""
    times = [[] for _ in queries]
    for _ in range(repeats):
        for query, taken in zip(queries, times, strict=True):
            start = clock()
            connection.execute(query, prepare=False).fetchall()
            taken.append(1000 * (clock() - start))
    return [statistics.median(taken) for taken in times]


def measure(connection, clock):
    print("| query | grid rows | ms | over the scan | over a count |\n|---|--:|--:|--:|--:|")
    worst = 0
    # The catch is stored in blocks, so its peer is a plain copy with a row for each id.
    connection.execute(
        "CREATE TEMPORARY TABLE catch_grid AS SELECT * FROM result.catch_grid "
        "WHERE run_id = pub.run_id('effdis-ll') ORDER BY id; "
        "ALTER TABLE pg_temp.catch_grid ADD PRIMARY KEY (id); ANALYZE pg_temp.catch_grid"
    )
    peers = {"effort_grid": "result.effort_grid", "catch_grid": "pg_temp.catch_grid"}
    for name, query, table, condition in cases():
        rows = scalar(connection, f"SELECT count(*) FROM pub.{table} WHERE {RUN} AND {condition}")
        first = scalar(connection, f"SELECT min(id) FROM pub.{table} WHERE {RUN}")
        onward = f"FROM {peers[table]} WHERE id >= {first} ORDER BY id"
        last = scalar(connection, f"SELECT id {onward} OFFSET {rows - 1} LIMIT 1")
        by_key = f"FROM {peers[table]} WHERE id BETWEEN {first} AND {last}"
        queries = [query, f"SELECT * {by_key}", f"SELECT count(cell_id) {by_key}"]
        ours, scan, count = medians_ms(connection, queries, 3 if rows > 20_000 else 41, clock)
        worst = max(worst, ours / scan)
        print(f"| {name} | {rows:,} | {ours:.1f} | {ours / scan:.1f} | {ours / count:.1f} |")
    print(f"\nWorst ratio {worst:.1f}; the target is {TARGET_RATIO}.")
    return worst <= TARGET_RATIO


def run_longline():
    folder = Path(os.environ["CATCHGRID_REFERENCE_DATA"], "iccat")
    loads = [["load", kind, str(folder / f"{kind}_2024.csv.gz")] for kind in ("task1", "task2")]
    with redirect_stdout(StringIO()):
        for arguments in (*loads, ["effdis", "--gear", "LL"]):
            if catchgrid(arguments):
                raise SystemExit(1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--existing", action="store_true", help="use your database's effdis-ll")
    parser.add_argument("--cpu", action="store_true", help="CPU time, for a busy machine")
    options = parser.parse_args()
    with ExitStack() as stack:
        if options.existing:
            connection = stack.enter_context(connect())
        else:
            connection = stack.enter_context(scratch_database())
            run_longline()
        # As in a client that is not catchgrid's.
        connection.execute("RESET jit")
        clock = cpu_clock(connection) if options.cpu else time.perf_counter
        raise SystemExit(0 if measure(connection, clock) else 1)


if __name__ == "__main__":
    main()
