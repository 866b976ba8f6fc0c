"""Time three gridded and three scattered models in catchgrid and its peers, on one thread each.

python -m benchmarks.gam.peers [--skip PEER]... [CASE...]

Times are CPU time, from a frame in memory to a fitted model. Chinese Taipei's strata are used if
CATCHGRID_REFERENCE_DATA is set, and as many simulated ones otherwise. mgcv takes minutes over
the scattered tows: `--skip gam` and `--skip bam` leave it out. Stock pyGAM cannot fit their models.
"""

import argparse
import os
import shutil
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.gam import datasets, mgcv
from benchmarks.gam.cases import CASES, SCATTERED, TAIPEI
from benchmarks.measure import stopwatch

_SIMULATED_ROWS = 30_000
# A fit in R is not repeated once it has taken this long.
_ENOUGH_S = 5


def _in_python(case, frame, engine, repeats):
    """Give the least time of some fits, and the linear predictor."""
    times = []
    for _ in range(repeats):
        with stopwatch() as cost:
            model = case.fit(frame, engine=engine)
        times.append(cost.cpu_s)
    return min(times), model.predict(frame)


def _in_r(case, frame, function, repeats):
    script = f"""
        seconds <- c()
        while (length(seconds) < {repeats} && sum(seconds) < {_ENOUGH_S}) {{
            seconds <- c(seconds, sum(system.time(m <- {mgcv.call(case, function)})[1:2]))
        }}
        say("seconds", min(seconds)); say("link", m$linear.predictors)
    """
    said = mgcv.run(frame, script)
    return float(said["seconds"][0]), np.array(said["link"], dtype=float)


PEERS = {
    "catchgrid": partial(_in_python, engine="catchgrid", repeats=7),
    "gam": partial(_in_r, function="gam", repeats=1),
    "bam": partial(_in_r, function="bam", repeats=7),
    "pygam": partial(_in_python, engine="pygam", repeats=1),
}


def _frame(case, folder):
    if folder or not case.is_real:
        return case.frame(Path(folder or ""))
    if case not in TAIPEI.values():
        raise SystemExit("that model needs CATCHGRID_REFERENCE_DATA")
    return datasets.gridded(_SIMULATED_ROWS)


def _compare(name, case, frame, peers):
    results = {peer: PEERS[peer](case, frame) for peer in peers}
    for peer, (seconds, link) in results.items():
        ratio = seconds / results["catchgrid"][0]
        line = f"{name:18}{len(frame):7}  {peer:10}{seconds:8.3f}{ratio:13.1f}"
        if "gam" in results:
            line += f"{np.sqrt(np.mean((link - results['gam'][1]) ** 2)):14.5f}"
        print(line, flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="CASE")
    parser.add_argument("--skip", action="append", default=[], choices=list(PEERS)[1:])
    arguments = parser.parse_args()
    folder = os.environ.get("CATCHGRID_REFERENCE_DATA")
    if not shutil.which("Rscript"):
        print("R is not installed, so mgcv's gam and bam are left out.")
        arguments.skip += ["gam", "bam"]
    if not folder:
        print("CATCHGRID_REFERENCE_DATA is not set, so the strata are simulated.")
    peers = [peer for peer in PEERS if peer not in arguments.skip]
    print(f"{'model':18}{'rows':>7}  {'fitter':10}{'seconds':>8}  / catchgrid  RMS from gam")
    for name in arguments.names or [*TAIPEI, *SCATTERED]:
        case = SCATTERED.get(name) or CASES[name]
        able = [peer for peer in peers if peer != "pygam" or name not in SCATTERED]
        _compare(name, case, _frame(case, folder), able)


if __name__ == "__main__":
    main()
