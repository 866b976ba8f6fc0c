"""Invented stocks: test data, a study of how well depletion is recovered, and the demo."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from catchgrid.analyses.stock.fitting.fit import fit_cell
from catchgrid.analyses.stock.fitting.grid import cells_of, data_of
from catchgrid.analyses.stock.model.data import Inputs
from catchgrid.analyses.stock.model.objective import reconstruct
from catchgrid.analyses.stock.prepare.pipeline import prepare
from catchgrid.parallel import Workers, parallel_map
from catchgrid.simulate.scenario import Demo, Request, Scenario
from catchgrid.simulate.stock.designs import BLUEFIN, SMALL, Design
from catchgrid.simulate.stock.files import write_folder
from catchgrid.simulate.stock.truth import Truth, true_history
from catchgrid_etl.postgres import Connection, records
from catchgrid_etl.stock.folder import read_folder

_REPLICATES = 50
# The demo is not told the true steepness, so that it has a grid to show.
_DEMO_GRID = "steepness = [0.6, 0.7, 0.8], m1 = 0.4, m10 = [0.15, 0.18, 0.21]"


def simulate(design: Design, folder: Path, *seed: int) -> Truth:
    """Write a folder for `load stock`, and return what it was observed from."""
    random = np.random.default_rng(seed)
    truth = true_history(design, random)
    write_folder(design, truth, folder, random)
    return truth


def _replicate(design: Design, seed: int, number: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        truth = simulate(design, Path(folder), seed, number)
        model = prepare(truth.settings, Inputs(**read_folder(Path(folder)).frames()))
    (cell,) = cells_of(truth.settings, model)
    fit = fit_cell(model, None, cell)
    history, _ = reconstruct(model.shape, data_of(model, cell), fit.parameters)
    return {
        "replicate": number,
        "converged": not fit.problem,
        "true_depletion": truth.depletion[-1],
        "depletion": history.spawning_t[-2] / history.curve.b0[-2],
        "se_log": fit.sd_log_depletion[-2],
        "b0_t": history.curve.b0[-2],
        "m4": float(history.values["m4"]),
        "m30": float(history.values["m30"]),
    }


def recovery(design: Design, replicates: int, seed: int, workers: Workers) -> pd.DataFrame:
    """A row for each replicate, which has its own recruitment, catches and observations."""
    return pd.DataFrame(parallel_map(partial(_replicate, design, seed), range(replicates), workers))


def _study(design: Design, request: Request) -> str:
    table = recovery(design, request.replicates or _REPLICATES, request.seed, request.workers)
    path = request.out / "stock_recovery.csv"
    table.to_csv(path, index=False)
    fitted = table[table["converged"]]
    ratio = fitted["depletion"] / fitted["true_depletion"]
    low, middle, high = ratio.quantile([0.1, 0.5, 0.9]) - 1
    covered = (ratio.map(np.log).abs() <= 1.96 * fitted["se_log"]).mean()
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


def demo(folder: Path, seed: int) -> Demo:
    truth = simulate(SMALL, folder / "stock", seed)
    name, year, analysis = truth.settings.name, SMALL.years[-1], folder / "stock.toml"
    lines = [
        f"grid = {{ {_DEMO_GRID} }}" if line.startswith("grid") else line
        for line in SMALL.analysis.splitlines()
    ]
    analysis.write_text("\n".join([*lines, ""]), encoding="utf-8")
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
    return (
        f"Wrote a stock with every kind of data, and its true depletion, to {request.out}. Next:\n"
        f"  catchgrid load stock {made.loads[0][1]} --dataset {made.dataset}\n"
        f"  catchgrid run {made.analyses[0]}"
    )


SCENARIOS = {
    "stock": Scenario("A small stock's catches, samples, indices and tags", _test_data),
    "stock-recovery": Scenario("Study: depletion of a small stock", partial(_study, SMALL)),
    "stock-recovery-bluefin": Scenario(
        "Study: depletion of a stock like southern bluefin", partial(_study, BLUEFIN)
    ),
}
