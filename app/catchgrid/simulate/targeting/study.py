"""Fit the targeting model to simulated fisheries, and score it against their truth."""

from functools import partial
from typing import Any, get_args

import numpy as np
import pandas as pd

from catchgrid.analyses.market.model import KNOTS_PER_YEAR, day_numbers, fit_prices
from catchgrid.analyses.shared.index_series import Z_95
from catchgrid.analyses.targeting.fitting.estimates import Fit
from catchgrid.analyses.targeting.fitting.fitting import Problem
from catchgrid.analyses.targeting.fitting.selection import best_by
from catchgrid.analyses.targeting.model.parameters import stable_order
from catchgrid.analyses.targeting.pipeline import fit_all, problem_of
from catchgrid.analyses.targeting.prepare.assemble import in_order
from catchgrid.analyses.targeting.prepare.drivers import Prices, drivers_of
from catchgrid.analyses.targeting.settings import ModelSettings, Rule
from catchgrid.parallel import parallel_map
from catchgrid.simulate.scenario import Request
from catchgrid.simulate.targeting.fishery import Plan, Simulated, simulate
from catchgrid_etl.arrays import Array

_REPLICATES = 20


def problem_for(fishery: Simulated, **settings: Any) -> Problem:
    """As an analysis would set it up, with prices and elasticities fitted to the market."""
    shots = fishery.logbook
    frame = in_order(shots.assign(effort=shots["duration_h"], month=shots["date"].dt.month))
    opened, prices = int(day_numbers(fishery.market["date"]).min()), {}
    for name, sales in fishery.market.groupby("species"):
        model = fit_prices(sales, opened, KNOTS_PER_YEAR)
        prices[str(name)] = Prices.of(model.days, model.elasticity)
    drivers, _ = drivers_of(frame, fishery.species, prices, frame, fishery.tac)
    return problem_of(frame, drivers, ModelSettings(species=fishery.species, **settings))


def index_errors(fishery: Simulated, log_abundance: Array) -> Array:
    """[species, year], with both series centred."""
    return np.asarray(log_abundance - log_abundance.mean(axis=1)[:, None] - fishery.log_abundance)


def one_type_abundance(problem: Problem) -> Array:
    return np.array([fit.coefficients[: len(problem.terms.years)] for fit in problem.one_type])


def scores(fishery: Simulated, fit: Fit) -> dict[str, float]:
    """For a fit with the true number of types."""
    errors, centring = index_errors(fishery, fit.log_abundance), np.eye(fishery.plan.years)
    centring -= 1 / fishery.plan.years
    se = np.sqrt(np.einsum("ya,sab,yb->sy", centring, fit.covariance, centring))
    off = np.abs(fit.catchability - fishery.catchability[:, stable_order(fishery.catchability)])
    return {
        "gamma_error": off.max(),
        "kappa_error": abs(fit.kappa / fishery.plan.kappa - 1),
        "index_rms": np.sqrt((errors**2).mean(axis=1)).max(),
        "index_covered": (np.abs(errors) < Z_95 * se).mean(),
        "gamma_covered": (off < Z_95 * fit.catchability_se).mean(),
        "kappa_covered": float(abs(fit.kappa - fishery.plan.kappa) < Z_95 * fit.kappa_se),
    }


def replicate(plan: Plan, seed: int) -> dict[str, float]:
    fishery = simulate(plan, seed)
    problem = problem_for(fishery, seed=seed, folds=3)
    fits = fit_all(problem, range(1, plan.types + 2))
    plain = index_errors(fishery, one_type_abundance(problem))
    picks = {rule: best_by(rule, fits) for rule in get_args(Rule)}
    return {
        "seed": seed,
        **scores(fishery, fits[plan.types - 1]),
        "one_type_rms": np.sqrt((plain**2).mean(axis=1)).max(),
        "converged": float(np.mean([fit.converged for fit in fits])),
        **{f"types_by_{rule}": fit.types if fit else np.nan for rule, fit in picks.items()},
    }


def run_study(request: Request) -> str:
    plan, count = Plan(), request.replicates or _REPLICATES
    seeds = [(request.seed + number) % 2**32 for number in range(count)]
    table = pd.DataFrame(parallel_map(partial(replicate, plan), seeds, request.workers))
    table.to_csv(request.out / "replicates.csv", index=False)
    picks = table.filter(like="types_by_")
    summary = table.drop(columns=["seed", *picks]).agg(["mean", "min", "max"]).T
    right = [f"{name}: {n} of {count}" for name, n in (picks == plan.types).sum().items()]
    return "\n".join(
        [
            f"{count} fisheries of {plan.shots:,} shots. Errors are those of the worst species.",
            summary.to_string(float_format="{:.3f}".format),
            f"The true {plan.types} types, out of 1 to {plan.types + 1}, were picked by",
            *right,
        ]
    )
