"""Read a large logbook's grids as a reader, beside plain sums of the shots that apply no rule.

python -m benchmarks.logbooks.grids [SHOTS]

Times are CPU seconds of the server's process, which must be on this machine. It is given no
parallel workers, so that this is all of the work.
"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import scratch_database
from catchgrid_etl.load import Options, load_file

PLAIN_SUMS = {
    "logbook_grid": """
        SELECT year, cell_id, count(DISTINCT vessel), count(*), sum(duration_h::numeric)
        FROM clean.shot WHERE {} GROUP BY 1, 2
    """,
    "logbook_catch_grid": """
        SELECT year, cell_id, species, count(DISTINCT vessel), sum(kg::numeric)
        FROM clean.shot JOIN raw.shot_catch ON shot_catch.shot = shot.id WHERE {} GROUP BY 1, 2, 3
    """,
}
CONDITIONS = {"20 years": "dataset = 'default'", "one year": "dataset = 'default' AND year = 2010"}


def write_logbook(path, shots):
    random = np.random.default_rng(1)
    book = {
        "vessel": [f"Boat {number}" for number in random.integers(0, 200, shots)],
        "date": random.choice(pd.date_range("2000-01-01", "2019-12-31", freq="7D"), shots),
        "lon": random.normal(158, 1.5, shots).round(3),
        "lat": random.normal(-42, 1.5, shots).round(3),
        "duration_h": random.uniform(1, 5, shots).round(1),
    }
    for species in ("FLT", "LIN", "MOW"):
        is_caught = random.random(shots) < 0.6
        book[f"kg_{species}"] = (random.lognormal(3, 1, shots) * is_caught).round(1)
    pd.DataFrame(book).to_csv(path, index_label="shot_id")


def server_cpu_s(connection, query):
    def used_s():
        fields = Path(f"/proc/{connection.info.backend_pid}/stat").read_text().rpartition(")")[2]
        return sum(map(int, fields.split()[11:13])) / os.sysconf("SC_CLK_TCK")

    before = used_s()
    connection.execute(query).fetchall()
    return used_s() - before


def compare(connection):
    connection.execute("SET max_parallel_workers_per_gather = 0; SET catchgrid.audience = 'reader'")
    for view, plain in PLAIN_SUMS.items():
        for span, condition in CONDITIONS.items():
            plain_s = server_cpu_s(connection, plain.format(condition))
            view_s = server_cpu_s(connection, f"SELECT * FROM pub.{view} WHERE {condition}")
            print(f"{view}, {span}: {view_s:.2f} s, {view_s / plain_s:.1f} times the plain sum")


def main(shots=500_000):
    with tempfile.TemporaryDirectory() as folder, scratch_database() as connection:
        path = Path(folder, "shots.csv")
        write_logbook(path, shots)
        load_file(connection, "logbook", path, Options())
        compare(connection)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
