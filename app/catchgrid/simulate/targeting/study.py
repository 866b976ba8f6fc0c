"""Fit the targeting model to simulated fisheries, and score it against their truth."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from catchgrid.analyses.market.model import day_numbers, fit_prices
from catchgrid.analyses.market.settings import KNOTS_PER_YEAR
from catchgrid.analyses.shared.index_series import Z_95
from catchgrid.analyses.targeting.fitting.estimates import MixtureFit
from catchgrid.analyses.targeting.fitting.fitting import MixtureProblem
from catchgrid.analyses.targeting.fitting.selection import best_sound_by
from catchgrid.analyses.targeting.model.parameters import stable_order
from catchgrid.analyses.targeting.pipeline import fit_all, problem_of
from catchgrid.analyses.targeting.prepare.assemble import in_order
from catchgrid.analyses.targeting.prepare.drivers import DailyPrices, drivers_of
from catchgrid.analyses.targeting.settings import SELECTION_RULES, MixtureSettings
from catchgrid.parallel import parallel_map
from catchgrid.simulate.scenario import Request
from catchgrid.simulate.targeting.fishery import SimulatedTrawl, TrawlPlan, simulate
from catchgrid_etl.arrays import Array

# Judgements, which keep the study to some minutes.
_REPLICATES = 20
_FOLDS = 3


def problem_for(fishery: SimulatedTrawl, **settings: Any) -> MixtureProblem:
    """Set a fishery up as an analysis would, with prices and elasticities fitted to its market.

    `settings` are keys of `MixtureSettings`.
    """
    shots = fishery.logbook
    frame = in_order(shots.assign(effort=shots["duration_h"], month=shots["date"].dt.month))
    opening_day = int(day_numbers(fishery.market["date"]).min())
    prices = {}
    for name, sales in fishery.market.groupby("species"):
        model = fit_prices(sales, opening_day, KNOTS_PER_YEAR)
        prices[str(name)] = DailyPrices.of(model.days, model.elasticity)
    drivers, _ = drivers_of(frame, fishery.species, prices, frame, fishery.tac)
    return problem_of(frame, drivers, MixtureSettings(species=fishery.species, **settings))


def index_errors(fishery: SimulatedTrawl, log_abundance: Array) -> Array:
    """Take the true log index from an estimate, [species, year], once both are centred."""
    return np.asarray(log_abundance - log_abundance.mean(axis=1)[:, None] - fishery.log_abundance)


def one_type_abundance(problem: MixtureProblem) -> Array:
    """Give the log indices of the GAMs that ignore targeting: [species, year]."""
    return np.array([fit.year_effects for fit in problem.one_type])


def _worst_species_rms(errors: Array) -> float:
    return float(np.sqrt((errors**2).mean(axis=1)).max())


def scores(fishery: SimulatedTrawl, fit: MixtureFit) -> dict[str, float]:
    """Score a fit with the true number of types: its errors, and how often 95% intervals cover."""
    plan = fishery.plan
    errors = index_errors(fishery, fit.log_abundance)
    centring = np.eye(plan.years) - 1 / plan.years
    index_se = np.sqrt(np.einsum("ya,sab,yb->sy", centring, fit.covariance, centring))
    true_gamma = fishery.catchability[:, stable_order(fishery.catchability)]
    gamma_errors = np.abs(fit.catchability - true_gamma)
    return {
        "gamma_error": gamma_errors.max(),
        "kappa_error": abs(fit.kappa / plan.kappa - 1),
        "index_rms": _worst_species_rms(errors),
        "index_covered": (np.abs(errors) < Z_95 * index_se).mean(),
        "gamma_covered": (gamma_errors < Z_95 * fit.catchability_se).mean(),
        "kappa_covered": float(abs(fit.kappa - plan.kappa) < Z_95 * fit.kappa_se),
    }


def replicate(plan: TrawlPlan, seed: int) -> dict[str, float]:
    """Draw one fishery, fit up to one type more than it has, and score the outcome."""
    fishery = simulate(plan, seed)
    problem = problem_for(fishery, seed=seed, folds=_FOLDS)
    keys = {"species": fishery.species, "types": [*range(1, plan.types + 2)]}
    fits = fit_all(problem, MixtureSettings.model_validate(keys))
    row = {
        "seed": seed,
        **scores(fishery, fits[plan.types - 1]),
        "one_type_rms": _worst_species_rms(index_errors(fishery, one_type_abundance(problem))),
        "converged": float(np.mean([fit.converged for fit in fits])),
    }
    for rule in SELECTION_RULES:
        best = best_sound_by(rule, fits)
        row[f"types_by_{rule}"] = best.types if best else np.nan
    return row


def run_study(request: Request) -> str:
    """Write every replicate's scores to a file, and return their summary."""
    plan = TrawlPlan()
    count = request.replicates or _REPLICATES
    seeds = [(request.seed + number) % 2**32 for number in range(count)]
    table = pd.DataFrame(parallel_map(partial(replicate, plan), seeds, request.workers))
    table.to_csv(request.out / "replicates.csv", index=False)
    picks = table.filter(like="types_by_")
    summary = table.drop(columns=["seed", *picks]).agg(["mean", "min", "max"]).T
    times_right = (picks == plan.types).sum()
    return "\n".join(
        [
            f"{count} fisheries of {plan.shots:,} shots. Errors are those of the worst species.",
            summary.to_string(float_format="{:.3f}".format),
            f"The true {plan.types} types, out of 1 to {plan.types + 1}, were picked by",
            *(f"{rule}: {times} of {count}" for rule, times in times_right.items()),
        ]
    )
