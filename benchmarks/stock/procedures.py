"""Harvest rules on the bluefin grid: the cost of tuning, its accuracy, and what feedback is worth.

    python -m benchmarks.stock.procedures

It runs examples/stock_sbt_procedures.toml. Tuning is timed against one constant catch, projected
over the same draws and years. Each rule is then tuned afresh on several sets of draws, and every
tuned rule is scored on many more that no tuning saw.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.measure import stopwatch
from benchmarks.stock.speed import on_one_core, real_inputs
from catchgrid.analyses.stock.pipeline import assess
from catchgrid.analyses.stock.procedure_sections import BASE
from catchgrid.analyses.stock.procedures.evaluation import world_of
from catchgrid.analyses.stock.procedures.tuning import tune
from catchgrid.analyses.stock.projection.projection import project
from catchgrid.analyses.stock.results import advice
from catchgrid.analyses.stock.results.procedure_tables import procedure_tables
from catchgrid.runner.files import read_settings

EXAMPLE = Path(__file__).parents[2] / "examples" / "stock_sbt_procedures.toml"
# The targets: the cost of tuning in constant-catch projections, and its miss on fresh draws.
MOST_PROJECTIONS = 20
MOST_MISS = 0.02
TUNING_SEEDS = (1, 2, 3)
FRESH_SEED = 99
FRESH_DRAWS = 20_000
TIMINGS = 3


def _projection_cpu_s(world):
    """Time the current TAC alone; the least of a few timings."""
    plan = world.plan
    row = list(plan.scenarios).index("current TAC")
    one_catch = replace(plan, scenarios={"current TAC": plan.tac_t}, catch_t=plan.catch_t[[row]])
    times = []
    for _ in range(TIMINGS):
        with stopwatch() as cost:
            project(world.model, one_catch, world.draws)
        times.append(cost.cpu_s)
    return min(times)


def _tunings(tests):
    """Print each tuning. Returns the greatest cost in projections, and the greatest miss."""
    base = tests.grids[BASE]
    many = base.settings.projection.model_copy(update={"draws": FRESH_DRAWS})
    larger = base._replace(settings=base.settings.model_copy(update={"projection": many}))
    fresh = world_of(larger, tests.plan, FRESH_SEED)
    costs = []
    misses = []
    for seed in TUNING_SEEDS:
        world = world_of(base, tests.plan, seed)
        projection_s = _projection_cpu_s(world)
        for rule in tests.plan.rules:
            goal = rule.procedure.tune
            with stopwatch() as cost:
                tuning = tune(world, rule, goal)
            chance = fresh.run(tuning.rule, goal.year).chance_of(goal)
            costs.append(cost.cpu_s / projection_s)
            misses.append(abs(chance - goal.probability))
            print(
                f"seed {seed} {rule.procedure.name:9} {tuning.outcome}: {tuning.runs} runs, "
                f"{cost.cpu_s:.1f} CPU s, {costs[-1]:.1f} projections; chance {tuning.chance:.3f}, "
                f"and {chance:.3f} on fresh draws",
                flush=True,
            )
    print(f"The mean miss is {np.mean(misses):.3f}.")
    return max(costs), max(misses)


def main():
    result = assess(read_settings(EXAMPLE), real_inputs(), on_one_core)
    print(f"{len(result.cells)} cells converged, and {len(result.failures)} did not.")
    print(advice.reference_points(result).to_string(index=False))
    table = procedure_tables(result.procedures)["procedure"]
    print(table.to_string(index=False, float_format="{:.5g}".format), flush=True)
    cost, miss = _tunings(result.procedures)
    print(f"Tuning costs at most {cost:.1f} projections (target {MOST_PROJECTIONS}).")
    print(f"On {FRESH_DRAWS:,} fresh draws it misses by at most {miss:.3f} (target {MOST_MISS}).")
    return int(cost > MOST_PROJECTIONS or miss > MOST_MISS)


if __name__ == "__main__":
    sys.exit(main())
