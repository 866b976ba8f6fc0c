"""Work for the parallel map, in a module of its own so that other processes can import it."""

import os
import time
from pathlib import Path

from threadpoolctl import threadpool_info

from benchmarks.gam import datasets
from catchgrid import gam
from catchgrid.parallel import Workers, parallel_map


def fit(seed):
    frame = datasets.simulated(300, seed)
    return gam.fit("count ~ s(x) + te(z, u)", frame, "poisson").predict(frame).tobytes()


def fit_when_let(folder, seed):
    """Says which process has it, then waits for the word to go on."""
    Path(folder, f"started-{os.getpid()}").touch()
    deadline = time.monotonic() + 120
    while not Path(folder, "go").exists() and time.monotonic() < deadline:
        time.sleep(0.02)
    return os.getpid(), fit(seed)


def misfit(column):
    return gam.fit(f"normal ~ {column}", datasets.simulated(50)).rows


def process_and_threads(_):
    return os.getpid(), {library["num_threads"] for library in threadpool_info()}


def nested(_):
    inner = parallel_map(process_and_threads, range(2), Workers(jobs=2))
    return {process for process, _ in inner} == {os.getpid()}


def die(_):
    os._exit(1)
