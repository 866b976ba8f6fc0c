"""Time and memory of the effort analysis's three models as the rows grow tenfold.

python -m benchmarks.gam.scaling [--scattered] [ROWS...]

A time is the least CPU time of three fits. Each model and size has a process of its own, so
the peak memory is that of Python, the data and one fit.
--scattered moves every row off the grid, so that no two share a position.
"""

import argparse
import multiprocessing

import numpy as np

from benchmarks.gam import datasets
from benchmarks.gam.cases import TAIPEI
from benchmarks.measure import peak_memory_mb, stopwatch


def _measure(name, rows, scattered):
    frame = datasets.gridded(rows)
    random = np.random.default_rng(2)
    if scattered:
        frame["lon"] += random.uniform(-2.5, 2.5, rows)
        frame["lat"] += random.uniform(-2.5, 2.5, rows)
    times = []
    for _ in range(3):
        with stopwatch() as cost:
            converged = TAIPEI[name].fit(frame).converged
        if not converged:
            raise RuntimeError(f"{name} did not converge at {rows} rows")
        times.append(cost.cpu_s)
    return min(times), peak_memory_mb()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", type=int, default=[300_000, 3_000_000])
    parser.add_argument("--scattered", action="store_true")
    arguments = parser.parse_args()
    print(f"{'model':18}{'rows':>10}{'seconds':>9}{'/ first':>9}{'peak MB':>9}")
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for name in TAIPEI:
            times = []
            for rows in arguments.rows:
                seconds, peak_mb = pool.apply(_measure, (name, rows, arguments.scattered))
                times.append(seconds)
                growth = seconds / times[0]
                print(f"{name:18}{rows:10}{seconds:9.2f}{growth:9.1f}{peak_mb:9.0f}", flush=True)


if __name__ == "__main__":
    main()
