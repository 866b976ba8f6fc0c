"""A simulated ocean of a million strata and 50 flags, against its first 5 flags, on one core."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.effdis.real_files import command
from benchmarks.measure import scratch_database, stopwatch
from catchgrid.simulate import effdis as simulated


def measure(flags):
    with tempfile.TemporaryDirectory() as name, scratch_database() as connection:
        folder = Path(name)
        ocean = simulated.ocean_flags(flags)
        strata = simulated.write(folder, ocean, simulated.OCEAN_YEARS, 1, "ocean", "default")
        for kind in ("task1", "task2"):
            command("load", kind, folder / f"{kind}.csv")
        run = [sys.executable, "-m", "catchgrid", "run", folder / "effdis.toml", "--jobs", "1"]
        with stopwatch() as cost:
            child = subprocess.Popen(run, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(child.pid, 0)
        if status:
            raise SystemExit(f"the run of {flags} flags failed")
        errors = simulated.errors(connection, "ocean", folder)
    print(
        f"{flags} flags, {strata:,} strata: {cost.wall_s:.0f} s, {cost.cpu_s:.0f} CPU s in Python, "
        f"{usage.ru_maxrss / 2**20:.2f} GB; a flag's median annual error is "
        f"{errors['annual_error'].drop('all').median():.1%}",
        flush=True,
    )
    return cost


def main():
    tenth, whole = measure(5), measure(50)
    print(f"Ratio: {whole.wall_s / tenth.wall_s:.1f}; of CPU time, {whole.cpu_s / tenth.cpu_s:.1f}")


if __name__ == "__main__":
    main()
