"""Simulation checks of a fishery without targeting, and of the three options on vessels."""

import argparse
from dataclasses import replace

import numpy as np
import pandas as pd

from catchgrid.analyses.targeting.fitting.selection import chosen_by
from catchgrid.analyses.targeting.pipeline import fit_types
from catchgrid.parallel import one_blas_thread
from catchgrid.simulate.targeting.fishery import TrawlPlan, simulate
from catchgrid.simulate.targeting.study import index_errors, one_type_abundance, problem_for

PLAN = TrawlPlan(shots=8000, species=4, years=8)


def rms(errors):
    return np.sqrt(np.mean(np.square(errors)))


def no_targeting(seed):
    fishery = simulate(replace(PLAN, types=1), seed)
    problem = problem_for(fishery, folds=0)
    fits, plain = (
        [fit_types(problem, n) for n in (1, 2, 3)],
        index_errors(fishery, one_type_abundance(problem)),
    )
    errors = index_errors(fishery, fits[-1].log_abundance)
    return {
        "types chosen": chosen_by("mixed-bic", fits).types,
        "one-type error": rms(plain),
        "three-type error": rms(errors),
        "three-type less one-type": rms(errors - plain),
        "converged": fits[-1].converged,
    }


def fishing_power(seed):
    fishery = simulate(replace(PLAN, fishing_power_sd=0.3), seed)
    fit = fit_types(problem_for(fishery, folds=0, fishing_power=True), 3)
    return {
        "sd, true 0.3": fit.fishing_power_sd,
        "sd of the vessels drawn": fishery.log_fishing_power.std(ddof=1),
        "correlation": np.corrcoef(fit.log_fishing_power, fishery.log_fishing_power)[0, 1],
        "converged": fit.converged and fit.spreads_settled,
    }


def concentration(seed):
    found = {}
    for true in (2, 30):
        fishery = simulate(replace(PLAN, concentration=true), seed)
        fit = fit_types(problem_for(fishery, folds=0, estimate_concentration=True), 3)
        found[f"true {true}"] = fit.concentration
        found[f"converged, {true}"] = fit.converged and fit.spreads_settled
    return found


def drift(seed):
    fishery = simulate(replace(PLAN, drift_sd=0.3), seed)
    problems = (problem_for(fishery, folds=0, drift=drifts) for drifts in (True, False))
    found = {}
    for name, problem in zip(("drifting", "in blocks"), problems, strict=True):
        fit, shots = fit_types(problem, 3), problem.shots
        fitted = fit.preference[shots.vessel, shots.block]
        found[f"preference error, {name}"] = rms(
            fitted - fishery.preference[shots.vessel, shots.year]
        )
        found.setdefault("sd, true 0.3", fit.drift_sd)
        found.setdefault("converged", fit.converged and fit.spreads_settled)
    return found


def power(seed):
    """Why the Tweedie powers are estimated in the mixture, and not taken from one type."""
    fishery, found = simulate(replace(PLAN, shots=4000, types=2), seed), {}
    for source in ("joint", "one-type"):
        problem = problem_for(fishery, folds=0, starts=1, power=source, catches="tweedie")
        fits = [fit_types(problem, n) for n in (2, 3)]
        found[f"{source}: first power, true 1.5"] = fits[0].power[0]
        found[f"{source}: types chosen, true 2"] = chosen_by("mixed-bic", fits).types
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=3)
    seeds = range(1, parser.parse_args().replicates + 1)
    for check in (fishing_power, concentration, drift, no_targeting, power):
        table = pd.DataFrame(map(check, seeds)).astype(float).agg(["mean", "min", "max"]).T
        print(f"\n{check.__name__}\n{table.round(3)}", flush=True)


if __name__ == "__main__":
    with one_blas_thread():
        main()
