"""Invented stocks: test data, a study of how well depletion is recovered, and the demo."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from catchgrid.analyses.stock.fitting.fit import fit_cell
from catchgrid.analyses.stock.fitting.grid import cells_of, data_of
from catchgrid.analyses.stock.model.data import LAST_FITTED
from catchgrid.analyses.stock.model.objective import reconstruct
from catchgrid.analyses.stock.prepare.inputs import StockInputs
from catchgrid.analyses.stock.prepare.pipeline import prepare
from catchgrid.parallel import Workers, parallel_map
from catchgrid.simulate.scenario import Demo, Request, Scenario
from catchgrid.simulate.stock.designs import BLUEFIN, SMALL, StockDesign
from catchgrid.simulate.stock.files import write_folder
from catchgrid.simulate.stock.logbook import logbook_of
from catchgrid.simulate.stock.truth import TrueStock, true_history
from catchgrid_etl.postgres import Connection, records
from catchgrid_etl.stock.folder import read_folder

# How many a study runs unless it is told.
_REPLICATES = 50
# Standard errors to either side of an estimate that make a 95% interval.
_Z_95 = 1.96
# The demo is not told the true steepness, so that it has a grid to show.
_DEMO_GRID = "steepness = [0.6, 0.7, 0.8], m1 = 0.4, m10 = [0.15, 0.18, 0.21]"
_DEMO_PROCEDURES = """
[[procedures]]
name = "trend"
rule = "trend"
max_change_pct = 30
tune = { depletion = 0.3, year = 2035, probability = 0.7 }

[[procedures]]
name = "target"
rule = "target"
max_change_pct = 30
tune = { depletion = 0.3, year = 2035, probability = 0.7 }

[[procedures]]
name = "constant"
rule = "constant"
max_change_pct = 30
tune = { depletion = 0.3, year = 2035, probability = 0.7 }

[[trials]]
name = "poor recruitment"
changes.projection = { recruitment_factor = 0.6, recruitment_factor_years = 10 }
"""


def simulate(design: StockDesign, folder: Path, *seed: int) -> TrueStock:
    """Write a folder for `load stock`, and return what it was observed from."""
    random = np.random.default_rng(seed)
    truth = true_history(design, random)
    write_folder(design, truth, folder, random)
    return truth


def _replicate(design: StockDesign, seed: int, number: int) -> dict[str, float]:
    """Invent a stock, fit it from its files, and give the estimates beside the truth."""
    with tempfile.TemporaryDirectory() as folder:
        truth = simulate(design, Path(folder), seed, number)
        model = prepare(truth.settings, StockInputs(**read_folder(Path(folder)).frames()))
    (cell,) = cells_of(truth.settings, model)
    fit = fit_cell(model, None, cell)
    history, _ = reconstruct(model.shape, data_of(model, cell), fit.parameters)
    return {
        "replicate": number,
        "converged": fit.converged,
        "true_depletion": truth.depletion[-1],
        "depletion": history.spawning_t[LAST_FITTED] / history.curve.b0[LAST_FITTED],
        "se_log": fit.sd_log_depletion[LAST_FITTED],
        "b0_t": history.curve.b0[LAST_FITTED],
        "m4": float(history.values["m4"]),
        "m30": float(history.values["m30"]),
    }


def recovery(design: StockDesign, replicates: int, seed: int, workers: Workers) -> pd.DataFrame:
    """Fit many replicates, a row for each. Each has its own recruitment and observations."""
    return pd.DataFrame(parallel_map(partial(_replicate, design, seed), range(replicates), workers))


def _study(design: StockDesign, request: Request) -> str:
    """Run a recovery study, write its table and sum it up."""
    table = recovery(design, request.replicates or _REPLICATES, request.seed, request.workers)
    path = request.out / "stock_recovery.csv"
    table.to_csv(path, index=False)
    fitted = table[table["converged"]]
    ratio = fitted["depletion"] / fitted["true_depletion"]
    low, middle, high = ratio.quantile([0.1, 0.5, 0.9]) - 1
    covered = (ratio.map(np.log).abs() <= _Z_95 * fitted["se_log"]).mean()
    medians = fitted.median()
    return (
        f"{len(fitted)} of {len(table)} replicates converged; each is in {path}.\n"
        f"Final depletion: median {medians['depletion']:.3f}, "
        f"true median {medians['true_depletion']:.3f}.\n"
        f"Its error: median {middle:+.1%}, 10th to 90th percentile {low:+.1%} to {high:+.1%}.\n"
        f"95% intervals held the truth in {covered:.0%} of replicates.\n"
        f"Medians: B0 {medians['b0_t']:,.0f} t (true {design.b0_t:,.0f}), "
        f"m4 {medians['m4']:.3f} ({design.m4}), m30 {medians['m30']:.3f} ({design.m30})."
    )


def _demo_analysis() -> str:
    """Give the small stock's analysis file, with a grid for its one true cell, and rules."""
    true_grid = next(line for line in SMALL.analysis.splitlines() if line.startswith("grid"))
    return SMALL.analysis.replace(true_grid, f"grid = {{ {_DEMO_GRID} }}") + _DEMO_PROCEDURES


def demo(folder: Path, seed: int) -> Demo:
    """Write the small stock, its analysis file and its true depletion into `folder`."""
    truth = simulate(SMALL, folder / "stock", seed)
    name = truth.settings.name
    year = SMALL.years[-1]
    analysis = folder / "stock.toml"
    analysis.write_text(_demo_analysis(), encoding="utf-8")
    true_depletion = pd.DataFrame({"year": SMALL.years, "depletion": truth.depletion})
    true_depletion.to_csv(folder / "stock_truth.csv", index=False)

    def verdict(connection: Connection) -> str:
        query = "SELECT depletion, lo, hi FROM pub.stock_status WHERE analysis = %s AND year = %s"
        (found,) = records(connection, query, [name, year])
        return (
            f"Spawning biomass in {year} is {found['depletion']:.0%} of its unfished level "
            f"({found['lo']:.0%} to {found['hi']:.0%}); the truth is {truth.depletion[-1]:.0%}."
        )

    return Demo(truth.settings.dataset, [("stock", folder / "stock")], [analysis], verdict)


def _test_data(request: Request) -> str:
    made = demo(request.out, request.seed)
    ((_, stock_folder),) = made.loads
    # A seed of its own, or the sets would repeat the random numbers of the stock.
    random = np.random.default_rng([request.seed, 1])
    logbook = logbook_of(pd.read_csv(stock_folder / "cpue.csv"), random)
    logbook.to_csv(request.out / "stock_logbook.csv", index=False)
    return (
        f"Wrote a stock's tables, a logbook and the true depletion to {request.out}. Next:\n"
        f"  catchgrid load stock {stock_folder} --dataset {made.dataset}\n"
        f"  catchgrid run {made.analyses[0]}"
    )


SCENARIOS = {
    "stock": Scenario("A small stock's catches, samples, indices and tags", _test_data),
    "stock-recovery": Scenario("Study: depletion of a small stock", partial(_study, SMALL)),
    "stock-recovery-bluefin": Scenario(
        "Study: depletion of a stock like southern bluefin", partial(_study, BLUEFIN)
    ),
}
