"""A simulated trawl fishery's files, for `catchgrid simulate` and the demo."""

import json
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from catchgrid.analyses.targeting.results.tables import long_table
from catchgrid.db.frames import read_frame
from catchgrid.simulate.scenario import Demo, Request, Scenario
from catchgrid.simulate.targeting import world
from catchgrid.simulate.targeting.comparison import run_comparison
from catchgrid.simulate.targeting.fishery import SimulatedTrawl, TrawlPlan, simulate
from catchgrid.simulate.targeting.study import run_study
from catchgrid_etl.postgres import Connection

# Small enough to fit in seconds. It has no faults, so its run deserves no warning.
_DEMO_PLAN = TrawlPlan(shots=4000, species=4, years=8, vessels=12)
_DEMO_ANALYSIS = "demo-targeting"
_DEMO_DATASET = "demo-trawl"
# Columns of a simulated logbook that its file goes without.
_UNRECORDED = ["year", "block_start", "along_km", "type"]
_ANALYSIS_FILE = """\
kind = "targeting"
name = "{name}"
dataset = "{dataset}"
species = {species}
months = [7, 8, 9]
depth_m = [10, 200]
"""


def write_fishery(fishery: SimulatedTrawl, folder: Path) -> list[tuple[str, Path]]:
    """Write a fishery's files, and return each kind of load with its path, in the order to load.

    What no logbook could tell goes to `truth/`.
    """
    axis = folder / "axis.geojson"
    line = {"type": "LineString", "coordinates": world.AXIS.tolist()}
    axis.write_text(json.dumps({"type": "Feature", "properties": {}, "geometry": line}), "utf-8")
    loads = [("axis", axis)]
    tables = {
        "logbook": fishery.logbook.drop(columns=_UNRECORDED),
        "market": fishery.market,
        "tac": fishery.tac,
    }
    for kind, rows in tables.items():
        path = folder / f"{kind}.csv"
        rows.to_csv(path, index=False, lineterminator="\n")
        loads.append((kind, path))
    (folder / "truth").mkdir(exist_ok=True)
    for name, rows in _truth(fishery).items():
        rows.to_csv(folder / "truth" / f"{name}.csv", index=False, lineterminator="\n")
    return loads


def _truth(fishery: SimulatedTrawl) -> dict[str, pd.DataFrame]:
    """Tabulate the true indices, γ and each shot's type."""
    by_year = {"species": fishery.species, "year": world.FIRST_YEAR + np.arange(fishery.plan.years)}
    by_type = {"species": fishery.species, "type": range(1, fishery.plan.types + 1)}
    return {
        "index": long_table(by_year, value=np.exp(fishery.log_abundance)),
        "effect": long_table(by_type, log_catchability=fishery.catchability),
        "shot_type": fishery.logbook[["shot_id", "type"]],
    }


def _write_analysis(
    fishery: SimulatedTrawl, folder: Path, name: str, dataset: str, more_keys: str
) -> Path:
    """Write an analysis file for the fishery, and return its path."""
    text = _ANALYSIS_FILE.format(name=name, dataset=dataset, species=json.dumps(fishery.species))
    path = folder / "targeting.toml"
    path.write_text(text + more_keys, encoding="utf-8")
    return path


def _write_example(request: Request) -> str:
    """Write a fishery of the usual size, and say how to fit it."""
    plan = TrawlPlan()
    fishery = simulate(plan, request.seed)
    folder = request.out
    loads = write_fishery(fishery, folder)
    keys = "types = [1, 2, 3, 4, 5]\n"
    analysis = _write_analysis(fishery, folder, "winter-shallow", "trawl", keys)
    return "\n".join(
        [
            f"{plan.shots:,} shots of {plan.types} types with kappa = {plan.kappa:g}; the rest of "
            f"the truth is in {folder / 'truth'}. To fit them, from {folder}:\n",
            *(f"  catchgrid load {kind} {path.name} --dataset trawl" for kind, path in loads),
            f"  catchgrid run {analysis.name}",
        ]
    )


def demo(folder: Path, seed: int) -> Demo:
    """Write the files of `catchgrid demo --only targeting`."""
    fishery = simulate(_DEMO_PLAN, seed)
    keys = "types = [1, 2, 3, 4]\nfolds = 3\nstarts = 2\n"
    analysis = _write_analysis(fishery, folder, _DEMO_ANALYSIS, _DEMO_DATASET, keys)
    loads = write_fishery(fishery, folder)
    return Demo(_DEMO_DATASET, loads, [analysis], partial(_verdict, fishery))


def _verdict(fishery: SimulatedTrawl, connection: Connection) -> str:
    """Say how near the demo's run came to the truth."""
    chosen = "SELECT types, kappa FROM pub.targeting_fit WHERE analysis = %s AND chosen"
    fit = read_frame(connection, chosen, [_DEMO_ANALYSIS]).iloc[0]
    indices = "SELECT * FROM pub.cpue_index WHERE analysis = %s"
    index = read_frame(connection, indices, [_DEMO_ANALYSIS])
    index = index.merge(_truth(fishery)["index"], on=["species", "year"], suffixes=("", "_true"))
    squared_error = np.log(index["value"] / index["value_true"]) ** 2
    mixture_rms = squared_error[index["exported"]].mean() ** 0.5
    one_type_rms = squared_error[index["series"] == "one-type"].mean() ** 0.5
    return (
        f"The fishery had {fishery.plan.types} targeting types and kappa {fishery.plan.kappa:g}; "
        f"the model chose {fit['types']:g} with kappa {fit['kappa']:.2f}. Its indices are off by "
        f"{mixture_rms:.1%} (RMS), and those that ignore targeting by {one_type_rms:.1%}."
    )


SCENARIOS = {
    "targeting": Scenario("A trawl fishery's logbook, market, TACs and axis.", _write_example),
    "targeting-study": Scenario("How well the targeting model recovers such fisheries.", run_study),
    "targeting-comparison": Scenario(
        "Study: each way to allow for targeting, on fisheries that suit none.", run_comparison
    ),
}
