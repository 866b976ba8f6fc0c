"""Time the fit, the index, its errors and its correction, beside TMB and at other sizes.

Everything is in CPU seconds on one thread. catchgrid's time also takes in the mesh, the regression
that starts it, and the error of every cell; TMB's leaves out compiling and reading. TMB needs about
six minutes, and R with Debian's r-cran-tmb.
"""

import argparse
import os
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.fields import cases, peer
from benchmarks.measure import peak_memory_mb, stopwatch
from catchgrid.parallel import one_blas_thread

RECORDS, YEARS, KNOTS = 50_000, 20, 400


def timed(case):
    with one_blas_thread(), stopwatch() as cost:
        answer = cases.solve(case)
    assert all(fit.converged for fit in answer.fits)
    return answer, cost.cpu_s


def compare(name, case, built):
    answer, cpu_s = timed(case)
    print(f"{name}: {cpu_s:.2f} s, {peak_memory_mb():.0f} MB at most so far", flush=True)
    if built is None:
        return
    theirs = peer.run(built, case, answer.mesh)
    first = theirs.iloc[0]
    totals_gap = np.abs(theirs["corrected"] / answer.totals.corrected - 1).max()
    print(
        f"  TMB: {first['cpu_s']:.1f} s: {first['cpu_s'] / cpu_s:.0f} times as long, or "
        f"{(first['cpu_s'] - first['correction_s']) / cpu_s:.0f} without its correction.\n"
        f"  Log-likelihoods differ by {abs(first['log_likelihood'] - answer.log_likelihood):.1g}, "
        f"corrected totals by {totals_gap:.1g}",
        flush=True,
    )


def scaling(seed):
    for spatiotemporal in ("iid", "ar1"):
        for records, years in ((RECORDS, YEARS), (10 * RECORDS, YEARS), (RECORDS, 2 * YEARS)):
            cpu_s = timed(cases.simulated(records, years, KNOTS, spatiotemporal, seed))[1]
            print(
                f"{spatiotemporal}, {records:,} records, {years} years: {cpu_s:.1f} s, "
                f"{peak_memory_mb():.0f} MB at most so far",
                flush=True,
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-peer", action="store_true")
    parser.add_argument("--no-scaling", action="store_true")
    parser.add_argument("--seed", type=int, default=1, help="of the fisheries of other sizes")
    options = parser.parse_args()
    data = Path(os.environ["CATCHGRID_REFERENCE_DATA"])
    cases.solve(cases.simulated(500, 3, 30))  # so that no import is timed
    with tempfile.TemporaryDirectory() as folder:
        built = None if options.no_peer else peer.build(Path(folder))
        for name in ("pcod_tweedie_iid", "pcod_tweedie_ar1"):
            compare(name, cases.frozen(data, name), built)
        compare(f"{RECORDS:,} records", cases.simulated(RECORDS, YEARS, KNOTS), built)
    if not options.no_scaling:
        scaling(options.seed)


if __name__ == "__main__":
    main()
