"""Time creating the private database, the all-flags longline run and its report, beside a release.

python -m benchmarks.effdis.release [--release FOLDER] [--repeats 3]

The release is taken from git unless a checkout of it is named. It runs on the libraries of the
checkout's own .venv if there is one, and otherwise on this interpreter's. The two versions take
turns, each in a new home and with default options, and the medians are compared. Linux only.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.measure import stopwatch

RELEASE = "e0e14ce"
TARGET_RATIO = 0.5
ROOT = Path(__file__).resolve().parents[2]
STEPS = {
    "create the database": ["status"],
    "longline, all flags": ["effdis", "--gear", "LL"],
    "its report": ["report", "effdis-ll"],
}
# Time for a command's server process to end, and so be counted.
SETTLE_S = 0.5


class StepTimes(NamedTuple):
    wall_s: float
    client_cpu_s: float
    server_cpu_s: float


class Version:
    """One checkout, with a private database in `folder`."""

    def __init__(self, source, folder):
        own_python = source / ".venv/bin/python"
        self.python = own_python if source != ROOT and own_python.exists() else sys.executable
        self.folder = folder
        self.environment = os.environ | {
            "PYTHONPATH": f"{source / 'app'}{os.pathsep}{source / 'etl'}",
            "CATCHGRID_HOME": str(folder / "home"),
        }
        self.environment.pop("CATCHGRID_DATABASE_URL", None)
        # As an installation does.
        packages = [source / name for name in ("app", "etl", "migrations")]
        subprocess.run([self.python, "-m", "compileall", "-q", *packages], check=True)

    def run(self, *arguments):
        command = [self.python, "-m", "catchgrid", *arguments]
        done = subprocess.run(
            command, env=self.environment, cwd=self.folder, capture_output=True, check=False
        )
        if done.returncode:
            raise SystemExit(f"catchgrid {arguments[0]} failed: {done.stderr.decode()}")

    def server_cpu_s(self):
        """CPU seconds of the server and of those of its processes that have ended."""
        lock = self.folder / "home/data/postmaster.pid"
        if not lock.exists():
            return 0.0
        time.sleep(SETTLE_S)
        fields = Path(f"/proc/{lock.read_text().split()[0]}/stat").read_text().split()
        return sum(map(int, fields[13:17])) / os.sysconf("SC_CLK_TCK")

    def timed(self, arguments):
        before_s = self.server_cpu_s()
        with stopwatch() as cost:
            self.run(*arguments)
        return StepTimes(cost.wall_s, cost.cpu_s, self.server_cpu_s() - before_s)


def one_round(sources, times):
    """Take each step with each version in turn, so that a busy spell slows them alike."""
    files = Path(os.environ["CATCHGRID_REFERENCE_DATA"], "iccat").resolve()
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        versions = [Version(sources[0], Path(first)), Version(sources[1], Path(second))]
        try:
            for step, arguments in STEPS.items():
                for version, taken in zip(versions, times[step], strict=True):
                    if arguments[0] == "effdis":
                        for kind in ("task1", "task2"):
                            version.run("load", kind, files / f"{kind}_2024.csv.gz")
                    taken.append(version.timed(arguments))
        finally:
            for version in versions:
                version.run("db", "stop")


def show(times):
    """Print the medians, and tell whether every ratio of wall times meets the target."""
    print(f"| step | {RELEASE}, s | now, s | ratio | CPU s, client + server | ratio |")
    print("|---|--:|--:|--:|---|--:|")
    worst = 0
    for step, both in times.items():
        old, new = (StepTimes(*map(statistics.median, zip(*each, strict=True))) for each in both)
        ratio = new.wall_s / old.wall_s
        cpu_ratio = (new.client_cpu_s + new.server_cpu_s) / (old.client_cpu_s + old.server_cpu_s)
        cpu = ", then ".join(f"{t.client_cpu_s:.1f} + {t.server_cpu_s:.1f}" for t in (old, new))
        walls = f"{old.wall_s:.1f} | {new.wall_s:.1f} | {ratio:.2f}"
        print(f"| {step} | {walls} | {cpu} | {cpu_ratio:.2f} |")
        worst = max(worst, ratio)
    print(f"\nWorst ratio {worst:.2f}; the target is {TARGET_RATIO}.")
    return worst <= TARGET_RATIO


def check_out(folder):
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return Path(folder)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", type=Path, help=f"a checkout of {RELEASE}")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    times = {step: ([], []) for step in STEPS}
    with tempfile.TemporaryDirectory() as folder:
        release = options.release.resolve() if options.release else check_out(folder)
        for _ in range(options.repeats):
            one_round([release, ROOT], times)
    raise SystemExit(0 if show(times) else 1)


if __name__ == "__main__":
    main()
