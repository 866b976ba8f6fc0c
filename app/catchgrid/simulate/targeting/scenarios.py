"""A simulated trawl fishery's files, for `catchgrid simulate` and the demo."""

import json
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from catchgrid.analyses.targeting.results.tables import long
from catchgrid.db.frames import read_frame
from catchgrid.simulate.scenario import Demo, Request, Scenario
from catchgrid.simulate.targeting import world
from catchgrid.simulate.targeting.fishery import Plan, Simulated, simulate
from catchgrid.simulate.targeting.study import run_study
from catchgrid_etl.postgres import Connection

_DEMO = Plan(shots=4000, species=4, years=8, vessels=12)
_UNRECORDED = ["year", "block_start", "along_km", "type"]
_ANALYSIS = """\
kind = "targeting"
name = "{name}"
dataset = "{dataset}"
species = {species}
months = [7, 8, 9]
depth_m = [10, 200]
"""


def write_fishery(fishery: Simulated, folder: Path) -> list[tuple[str, Path]]:
    """The files to load, as (kind, path). What no logbook could tell goes to `truth/`."""
    logbook = fishery.logbook.drop(columns=_UNRECORDED)
    loads = []
    for kind, rows in (("logbook", logbook), ("market", fishery.market), ("tac", fishery.tac)):
        loads.append((kind, folder / f"{kind}.csv"))
        rows.to_csv(loads[-1][1], index=False, lineterminator="\n")
    line = {"type": "LineString", "coordinates": world.AXIS.tolist()}
    axis = folder / "axis.geojson"
    axis.write_text(json.dumps({"type": "Feature", "properties": {}, "geometry": line}))
    (folder / "truth").mkdir(exist_ok=True)
    for name, rows in _truth(fishery).items():
        rows.to_csv(folder / "truth" / f"{name}.csv", index=False, lineterminator="\n")
    return [("axis", axis), *loads]


def _truth(fishery: Simulated) -> dict[str, pd.DataFrame]:
    plan, species = fishery.plan, fishery.species
    years, kinds = world.FIRST_YEAR + np.arange(plan.years), range(1, plan.types + 1)
    return {
        "index": long({"species": species, "year": years}, value=np.exp(fishery.log_abundance)),
        "effect": long({"species": species, "type": kinds}, log_catchability=fishery.catchability),
        "shot_type": fishery.logbook[["shot_id", "type"]],
    }


def _write_analysis(fishery: Simulated, path: Path, name: str, dataset: str, more: str) -> Path:
    species = json.dumps(fishery.species)
    path.write_text(_ANALYSIS.format(name=name, dataset=dataset, species=species) + more)
    return path


def _files(request: Request) -> str:
    fishery, out = simulate(Plan(), request.seed), request.out
    loads = write_fishery(fishery, out)
    more = "types = [1, 2, 3, 4, 5]\n"
    analysis = _write_analysis(fishery, out / "targeting.toml", "winter-shallow", "trawl", more)
    plan = fishery.plan
    return "\n".join(
        [
            f"{plan.shots:,} shots of {plan.types} types with kappa = {plan.kappa:g}; the rest of "
            f"the truth is in {out / 'truth'}. To fit them, from {out}:\n",
            *(f"  catchgrid load {kind} {path.name} --dataset trawl" for kind, path in loads),
            f"  catchgrid run {analysis.name}",
        ]
    )


def demo(folder: Path, seed: int) -> Demo:
    fishery, name, dataset = simulate(_DEMO, seed), "demo-targeting", "demo-trawl"
    more = "types = [1, 2, 3, 4]\nfolds = 3\nstarts = 2\n"
    analysis = _write_analysis(fishery, folder / "targeting.toml", name, dataset, more)
    return Demo(
        dataset, write_fishery(fishery, folder), [analysis], partial(_verdict, fishery, name)
    )


def _verdict(fishery: Simulated, name: str, connection: Connection) -> str:
    query = "SELECT types, kappa FROM pub.targeting_fit WHERE analysis = %s AND chosen"
    fit = read_frame(connection, query, [name]).iloc[0]
    index = read_frame(connection, "SELECT * FROM pub.cpue_index WHERE analysis = %s", [name])
    index = index.merge(_truth(fishery)["index"], on=["species", "year"], suffixes=("", "_true"))
    index["squared"] = np.log(index["value"] / index["value_true"]) ** 2
    mixture, plain = (
        index["squared"][rows].mean() ** 0.5
        for rows in (index["exported"], index["series"] == "one-type")
    )
    return (
        f"The fishery had {fishery.plan.types} targeting types and kappa {fishery.plan.kappa:g}; "
        f"the model chose {fit['types']:g} with kappa {fit['kappa']:.2f}. Its indices are off by "
        f"{mixture:.1%} (RMS), and those that ignore targeting by {plain:.1%}."
    )


SCENARIOS = {
    "targeting": Scenario("A trawl fishery's logbook, market, TACs and axis.", _files),
    "targeting-study": Scenario("How well the targeting model recovers such fisheries.", run_study),
}
