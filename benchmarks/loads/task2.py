"""`catchgrid load task2` beside a bare COPY of the same file, and its growth with size.

python -m benchmarks.loads.task2 [ROWS...]        default: 1000000 10000000

The COPY goes into a table with no index: once with numeric columns, and once, which is quickest,
with text alone. The load is the whole command, start-up included.
CPU seconds and peak memory are those of the client and of its server process together; the
server's peak leaves out the shared buffers. Needs Linux and a server on this machine.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from benchmarks.loads.export import SPECIES, write_export
from benchmarks.measure import scratch_database, stopwatch

_COMMAND = [sys.executable, "-c", "import sys, catchgrid.cli; sys.exit(catchgrid.cli.main())"]
_NUMBERS = {
    "DATASET_ID",
    "STRATA_ID",
    "YEAR",
    "LAT",
    "LON",
    "PRIMARY_EFFORT",
    "SECONDARY_EFFORT",
    *SPECIES,
}
_QUERIES = {
    "one flag and year": "SELECT sum(effort) FROM pub.task2 WHERE flag = 'JPN' AND year = 1990",
    "the same, with catch": "SELECT sum(kg) FROM pub.task2 JOIN pub.task2_catch USING (stratum_id) "
    "WHERE flag = 'JPN' AND year = 1990",
    "all effort by flag": "SELECT flag, sum(effort) FROM pub.task2 GROUP BY flag",
}


def cpu_s(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def memory_mb(pid, field):
    found = re.search(rf"{field}:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) / 1024 if found else 0


def bare_copy(path, number_type):
    with scratch_database() as connection, path.open("rb") as file:
        names = file.readline().decode().replace('"', "").strip().split(",")
        types = (f"{n} {number_type if n in _NUMBERS else 'text'}" for n in names)
        connection.execute(f"CREATE TABLE bare ({', '.join(types)})")
        before = cpu_s(connection.info.backend_pid)
        with stopwatch() as cost, connection.cursor().copy("COPY bare FROM STDIN CSV") as copy:
            while block := file.read(2**17):
                copy.write(block)
        cost.cpu_s += cpu_s(connection.info.backend_pid) - before
    return cost


def watch(connection, client):
    """The server process's CPU seconds and the two peaks of memory, sampled until the end."""
    others = (
        "SELECT pid FROM pg_stat_activity WHERE datname = current_database() "
        "AND application_name = 'catchgrid' AND pid <> pg_backend_pid()"
    )
    server, server_s, server_mb, client_mb = None, 0, 0, 0
    while client.poll() is None:
        server = server or connection.execute(others).fetchone()
        with suppress(OSError):
            client_mb = max(client_mb, memory_mb(client.pid, "VmHWM"))
            if server:
                server_s = cpu_s(server[0])
                server_mb = max(server_mb, memory_mb(server[0], "RssAnon"))
        time.sleep(0.02)
    return server_s, client_mb + server_mb


def load(path, true_effort):
    with scratch_database() as connection:
        with stopwatch() as cost:
            own_s = time.process_time()
            command = [*_COMMAND, "load", "task2", str(path)]
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            with subprocess.Popen(command, **quiet) as client:
                server_s, peak_mb = watch(connection, client)
            own_s = time.process_time() - own_s
        cost.cpu_s += server_s - own_s
        assert client.returncode == 0
        assert connection.execute("SELECT sum(effort) FROM pub.task2").fetchone()[0] == true_effort
        for name, query in _QUERIES.items():
            with stopwatch() as asked:
                connection.execute(query).fetchall()
            print(f"  query, {name}: {asked.wall_s * 1000:.0f} ms")
    return cost, peak_mb


def main(sizes):
    first = {}
    for rows in sizes:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "task2.csv"
            true_effort = write_export(path, rows)
            print(f"{rows:,} rows, {path.stat().st_size / 2**20:,.0f} MB")
            peers = {f"COPY as {name}": bare_copy(path, name) for name in ("float8", "text")}
            ours, peak_mb = load(path, true_effort)
        print(f"  load: {ours.wall_s:.1f} s, {ours.cpu_s:.1f} CPU s, {peak_mb:.0f} MB")
        for name, peer in (peers | first).items():
            wall, cpu = ours.wall_s / peer.wall_s, ours.cpu_s / peer.cpu_s
            print(
                f"  {name}: {peer.wall_s:.1f} s, {peer.cpu_s:.1f} CPU s; "
                f"the load takes {wall:.1f} times as long, {cpu:.1f} in CPU",
                flush=True,
            )
        first = first or {f"loading {rows:,} rows": ours}


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]] or [1_000_000, 10_000_000])
