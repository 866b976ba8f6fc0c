"""One fit at the size of Bravington & Foster's summer data, against automatic differentiation.

Everything runs on one core. The peer starts where catchgrid's first start does, and is stopped
when it comes within 0.1 of catchgrid's optimum or has used `--patience` times its CPU time.
"""

import argparse
import os
import sys

import numpy as np

from benchmarks.measure import peak_memory_mb, stopwatch
from catchgrid.analyses.targeting.fitting.fitting import solve
from catchgrid.analyses.targeting.fitting.starts import clustered_start, plain_start
from catchgrid.parallel import one_blas_thread
from catchgrid.simulate.targeting.fishery import TrawlPlan, simulate
from catchgrid.simulate.targeting.study import problem_for

SHOTS, TYPES = 45_612, 3
# All that the peer has.
PAPERS_MODEL = {"preset": "bravington-foster-2015", "power": "joint"}


def fit(shots, **keys):
    fishery = simulate(TrawlPlan(shots=shots, species=8, years=15, vessels=39), seed=1)
    with stopwatch() as before:
        problem = problem_for(fishery, folds=0, **keys)
    with stopwatch() as cost:
        solution = solve(problem, TYPES)
    print(
        f"{keys}: {shots:,} shots, "
        f"{solution.optimum.likelihood.layout.size} parameters: price and one-type GAMs "
        f"{before.cpu_s:.1f} CPU s; mixture {cost.cpu_s:.1f} CPU s ({cost.wall_s:.1f} s), "
        f"converged {solution.optimum.converged}; peak memory {peak_memory_mb():.0f} MB",
        flush=True,
    )
    return problem, solution, cost.cpu_s, before.cpu_s + cost.cpu_s


def race(problem, solution, cpu_s, patience):
    from benchmarks.targeting.autodiff import Peer

    peer, best, layout = (
        Peer(solution.optimum.likelihood),
        solution.optimum.point,
        solution.optimum.likelihood.layout,
    )
    differs = abs(peer(best.vector)[0] / best.objective - 1)
    gain = best.objective - peer.minimise(best.vector, -np.inf, cpu_s)
    print(f"The peer's objective differs by {differs:.0e}; from our optimum it gains {gain:.0e}")
    plain = plain_start(problem.shots, layout, problem.prior, problem.one_type)
    start = clustered_start(
        problem.shots, layout, plain, np.random.default_rng(1), 8, "composition"
    )
    peer.gradients = 0
    with stopwatch() as cost:
        behind = peer.minimise(start, best.objective + 0.1, patience * cpu_s) - best.objective
    print(
        f"Peer: {cost.cpu_s:.0f} CPU s, {cost.cpu_s / cpu_s:.1f} times as long, {peer.gradients} "
        f"gradients, {behind:.2f} short of our optimum; peak memory {peak_memory_mb():.0f} MB"
    )
    return cost.cpu_s / cpu_s >= 20 and min(behind, -gain) > -0.01


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--patience", type=float, default=30)
    parser.add_argument("--scale", type=int, default=10, help="1 leaves the larger fit out")
    options = parser.parse_args()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    fit(SHOTS, catches="tweedie")
    problem, solution, cpu_s, whole_s = fit(SHOTS, **PAPERS_MODEL)
    passed = solution.optimum.converged and peak_memory_mb() < 2000
    if options.scale > 1:
        _, larger, larger_s, larger_whole_s = fit(options.scale * SHOTS, **PAPERS_MODEL)
        print(
            f"{options.scale} times the shots: {larger_s / cpu_s:.1f} times as long, "
            f"{larger_whole_s / whole_s:.1f} with the GAMs"
        )
        passed &= larger.optimum.converged and larger_s / cpu_s <= 1.2 * options.scale
        del larger
    return 0 if race(problem, solution, cpu_s, options.patience) and passed else 1


if __name__ == "__main__":
    with one_blas_thread():
        sys.exit(main())
