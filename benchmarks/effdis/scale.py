"""A simulated ocean of a million strata and 50 flags, against its first 5 flags, on one core."""

import tempfile
from pathlib import Path

from benchmarks.effdis.process import spend
from benchmarks.effdis.real_files import command
from benchmarks.measure import scratch_database
from catchgrid.simulate.effdis import scenarios


def measure(flags):
    with tempfile.TemporaryDirectory() as name, scratch_database() as connection:
        folder = Path(name)
        ocean = scenarios.ocean_flags(flags)
        strata = scenarios.write(folder, ocean, scenarios.OCEAN_YEARS, 1, "ocean", "default")
        for kind in ("task1", "task2"):
            command("load", kind, folder / f"{kind}.csv")
        cost = spend(connection, "run", folder / "effdis.toml")
        error = scenarios.errors(connection, "ocean", folder)["annual_error"].drop("all").median()
    print(f"{flags} flags, {strata:,} strata: {cost}; median annual error {error:.1%}", flush=True)
    return cost


def main():
    tenth, whole = measure(5), measure(50)
    print(f"Ratio: {whole.wall_s / tenth.wall_s:.1f}; of CPU time, {whole.cpu_s / tenth.cpu_s:.1f}")


if __name__ == "__main__":
    main()
