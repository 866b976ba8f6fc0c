"""The cost of one whole command, with that of the database server, which must be on this host."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.measure import stopwatch


class Spent(NamedTuple):
    wall_s: float
    cpu_s: float
    server_cpu_s: float
    peak_gb: float

    def __str__(self):
        return (
            f"{self.wall_s:.1f} s, {self.cpu_s:.1f} CPU s ({self.server_cpu_s:.1f} in the server), "
            f"{self.peak_gb:.2f} GB"
        )


def _stat(pid):
    return Path(f"/proc/{pid}/stat").read_text().split()


def _finished_backends_s(connection):
    server = _stat(_stat(connection.info.backend_pid)[3])
    return (int(server[15]) + int(server[16])) / os.sysconf("SC_CLK_TCK")


def spend(connection, *arguments):
    command = [sys.executable, "-m", "catchgrid", *map(str, arguments), "--jobs", "1"]
    time.sleep(1)  # an earlier command's backend may still be ending
    before_s = _finished_backends_s(connection)
    with stopwatch() as cost:
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(command)}")
    time.sleep(1)
    server_s = _finished_backends_s(connection) - before_s
    return Spent(cost.wall_s, cost.cpu_s + server_s, server_s, usage.ru_maxrss / 2**20)
