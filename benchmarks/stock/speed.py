"""Time and memory of one cell, the 72-cell grid and 2,000 projections, on the bluefin data.

    python -m benchmarks.stock.speed [--series 1]

The cell and the grid each start in a new process, so each pays for importing and compiling.
The data have one CPUE series; the second is that one with a further fall of 0.5% a year.
"""

import argparse
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import peak_memory_mb, stopwatch
from catchgrid.analyses.stock.fitting.fit import fit_cell, fit_grid
from catchgrid.analyses.stock.fitting.grid import cells_of, middle_cell
from catchgrid.analyses.stock.pipeline import conclude
from catchgrid.analyses.stock.prepare.pipeline import prepare
from catchgrid.analyses.stock.projection.draws import draws_of
from catchgrid.analyses.stock.projection.plan import plan_of
from catchgrid.analyses.stock.projection.projection import project
from catchgrid.parallel import Workers, parallel_map
from tests.stock.stocks import bluefin, bluefin_inputs

# The targets: the grid's time in cold cells, its memory, and how far apart in log-likelihood a
# warm and a cold start may end.
MOST_CELLS = 30
MOST_MB = 4000
MOST_GAP = 0.01


def real_inputs():
    return bluefin_inputs(Path(os.environ["CATCHGRID_REFERENCE_DATA"]))


def on_one_core(function, items, label):
    return parallel_map(function, items, Workers(1))


def _model(series):
    inputs = real_inputs()
    if series == 2:
        first = inputs.index.query("source == 'cpue'")
        falling = first["value"] * 0.995 ** (first["year"] - first["year"].min())
        second = first.assign(series="second", value=falling)
        inputs = replace(inputs, index=pd.concat([inputs.index, second], ignore_index=True))
    return prepare(bluefin(), inputs)


def _show(name, cost, more=""):
    took = f"{cost.wall_s:7.1f} s {cost.cpu_s:7.1f} CPU s {peak_memory_mb():6.0f} MB"
    print(f"{name:32} {took}  {more}", flush=True)


def _one_cell(series):
    """Time the middle cell from cold; then fit the two far corners, to check the warm starts."""
    model = _model(series)
    cells = cells_of(bluefin(), model)
    fit_from_cold = partial(fit_cell, model, None)
    with stopwatch() as cold:
        (fit,) = on_one_core(fit_from_cold, [middle_cell(cells)], "")
    _show("one cold cell", cold, f"{len(fit.parameters)} parameters, {fit.evaluations} gradients")
    corners = on_one_core(fit_from_cold, [cells[0], cells[-1]], "")
    return cold.cpu_s, corners


def _grid(series):
    """Time the whole grid, and then its projections."""
    settings = bluefin()
    model = _model(series)
    with stopwatch() as grid:
        fits = fit_grid(model, cells_of(settings, model), on_one_core)
    converged = sum(fit.converged for fit in fits)
    restarted = sum(fit.restarted for fit in fits)
    _show(f"grid of {len(fits)} cells", grid, f"{converged} converged, {restarted} restarted")
    result = conclude(settings, model, plan_of(settings, model), fits)
    random = np.random.default_rng(1)
    with stopwatch() as cost:
        draws = draws_of(model, result.plan, result.cells, settings.projection, random)
        project(model, result.plan, draws)
    _show("2,000 projections, 6 scenarios", cost)
    return grid.cpu_s, peak_memory_mb(), fits


def _in_new_process(function, series):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, series).result()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--series", type=int, choices=(1, 2), default=2)
    series = parser.parse_args().series
    cell_s, corners = _in_new_process(_one_cell, series)
    grid_s, peak_mb, fits = _in_new_process(_grid, series)
    gap = max(abs(cold.objective - fits[cold.cell.number - 1].objective) for cold in corners)
    print(f"The grid takes {grid_s / cell_s:.1f} times one cold cell (target {MOST_CELLS}).")
    print(f"At its corners, warm and cold starts end within {gap:.1g} in log-likelihood.")
    return int(grid_s > MOST_CELLS * cell_s or peak_mb > MOST_MB or gap > MOST_GAP)


if __name__ == "__main__":
    sys.exit(main())
