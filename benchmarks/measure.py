"""What the benchmarks share: a stopwatch, and a throw-away database."""

import resource
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tests.databases import Server


@dataclass
class Cost:
    wall_s: float = 0.0
    cpu_s: float = 0.0


def _cpu_s():
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


@contextmanager
def stopwatch():
    """CPU time is this process's and its finished children's; a database server's is left out."""
    cost, wall_s, cpu_s = Cost(), time.perf_counter(), _cpu_s()
    yield cost
    cost.wall_s, cost.cpu_s = time.perf_counter() - wall_s, _cpu_s() - cpu_s


def peak_memory_mb(who=resource.RUSAGE_SELF):
    return resource.getrusage(who).ru_maxrss / 1024


@contextmanager
def scratch_database():
    """A connection to a new database, which commands started meanwhile use too."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Server.for_tests(Path(folder)) as server,
        server.database() as connection,
    ):
        yield connection
