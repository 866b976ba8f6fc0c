"""Simulated longline fisheries whose true effort is known."""

import json
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from catchgrid.db.frames import read_frame
from catchgrid.simulate.effdis.files import write_fishery
from catchgrid.simulate.effdis.fishery import SPECIES, Fault, SimulatedFlag, fish
from catchgrid.simulate.scenario import Demo, Request, Scenario
from catchgrid_etl.postgres import Connection

DEMO_NAME = "demo-effort"
DEMO_DATASET = "demo"
DEMO_YEARS = range(2015, 2023)
OCEAN_YEARS = range(1993, 2023)
# Code, vessels, home, range, wants, logbooks and fault.
DEMO_FLAGS = [
    SimulatedFlag("SIM-A", 110, (-20, -8), 45, (0.65, 1, 0.1, 0), (0.5, 0.85), "south"),
    SimulatedFlag("SIM-B", 45, (-35, 33), 22, (0.5, 0, 0, 1), (0.3, 0.7), "numbers"),
    SimulatedFlag("SIM-C", 35, (-33, -18), 16, (0.3, 0.4, 0.2, 1), (0.4, 0.6), "days"),
    SimulatedFlag("SIM-D", 25, (-62, 17), 16, (0, 0.2, 1, 0.2), (0.6, 0.8), "quarters"),
    SimulatedFlag("SIM-E", 15, (-20, -5), 40, (0.6, 1, 0.1, 0), (0, 0)),
]
_FAULTS: dict[Fault, str] = {
    "south": "no south in odd years",
    "numbers": "numbers, not weights",
    "days": "days, not hooks",
    "quarters": "quarters, not months",
    "": "Task I only",
}


_PUBLISHED_EFFORT = """
    SELECT flag, year, lon, lat, sum(reported_effort) AS reported, sum(raised_effort) AS raised
    FROM pub.effort_grid WHERE analysis = %s GROUP BY 1, 2, 3, 4"""


def ocean_flags(count: int) -> list[SimulatedFlag]:
    """Make flags that each file about 20,000 strata in 30 years. More extend the same list."""
    faults = list(_FAULTS)
    flags = []
    for number in range(count):
        rng = np.random.default_rng(number)
        home = (rng.uniform(-45, -5), rng.uniform(-25, 25))
        albacore, bigeye, yellowfin, swordfish = rng.uniform(0.2, 1, 4)
        flag = SimulatedFlag(
            code=f"SIM-{number + 1:02}",
            vessels=125,
            home=home,
            range_deg=35,
            wants=(albacore, bigeye, yellowfin, swordfish),
            logbooks=(0.5, 0.9),
            fault=faults[number % len(faults)],
        )
        flags.append(flag)
    return flags


def write(
    folder: Path, flags: list[SimulatedFlag], years: range, seed: int, name: str, dataset: str
) -> int:
    """Write the data, its truth and the analysis `name`; return the number of Task II strata."""
    (folder / "effdis.toml").write_text(
        f'kind = "effdis"\nname = "{name}"\ndataset = "{dataset}"\ngear = "LL"\n'
        f"species = {json.dumps(SPECIES)}\n",
        encoding="utf-8",
    )
    return write_fishery(folder, flags, fish(flags, years, seed))


def demo(folder: Path, seed: int) -> Demo:
    """Write the files of the effort demo, and say how to load, run and judge them."""
    write(folder, DEMO_FLAGS, DEMO_YEARS, seed, DEMO_NAME, DEMO_DATASET)
    loads = [(kind, folder / f"{kind}.csv") for kind in ("task1", "task2")]
    return Demo(DEMO_DATASET, loads, [folder / "effdis.toml"], partial(_verdict, folder))


def errors(connection: Connection, name: str, folder: Path) -> pd.DataFrame:
    """Compare an analysis's effort with the truth in `folder`, by flag and for `all` together.

    Returns the true `hooks`, the `reported` and the `raised`; the median `annual_error`; and the
    share of effort in the wrong cell, as raised and as plain ratio raising would leave it.
    """
    grid = read_frame(connection, _PUBLISHED_EFFORT, [name])
    cells = pd.concat([grid, pd.read_csv(folder / "true_effort.csv").drop(columns="month")])
    cells = pd.concat([cells, cells.assign(flag="all")])
    cells = cells.groupby(["flag", "year", "lon", "lat"]).sum()
    years = cells.groupby(["flag", "year"])
    flags = cells.groupby("flag").sum()
    totals = years.transform("sum")

    def misplaced(column: str) -> pd.Series:
        """Halve the absolute differences by cell, with each year scaled to its true total."""
        scaled = cells[column] * totals["hooks"] / totals[column]
        wrong = (scaled - cells["hooks"]).abs().groupby("flag").sum(min_count=1)
        return wrong / 2 / flags["hooks"]

    annual = (years["raised"].sum() / years["hooks"].sum() - 1).abs()
    return flags.assign(
        annual_error=annual.groupby("flag").median(),
        misplaced_share=misplaced("raised"),
        misplaced_by_ratio=misplaced("reported"),
    )


def _verdict(folder: Path, connection: Connection) -> str:
    """Tabulate how near each flag's raised effort came to the truth."""
    found = errors(connection, DEMO_NAME, folder)
    faults = {flag.code: _FAULTS[flag.fault] for flag in DEMO_FLAGS}
    table = pd.DataFrame(
        {
            "reporting fault": found.index.map(lambda flag: faults.get(flag, "")),
            "true hooks": found["hooks"].map("{:,.0f}".format),
            "reported": (found["reported"] / found["hooks"]).map("{:.0%}".format),
            "raised": (found["raised"] / found["hooks"]).map("{:.1%}".format),
            "annual error": found["annual_error"].map("{:.1%}".format),
            "in wrong cell": found["misplaced_share"].map("{:.0%}".format),
        }
    )
    return (
        "Against the simulated truth (annual error is the median over the years):\n"
        + table.reset_index().to_string(index=False)
    )


def _test_data(flags: list[SimulatedFlag], years: range, name: str, request: Request) -> str:
    strata = write(request.out, flags, years, request.seed, name, name)
    loads = (
        f"  catchgrid load {kind} {request.out / f'{kind}.csv'} --dataset {name}\n"
        for kind in ("task1", "task2")
    )
    return (
        f"Wrote {strata:,} Task II strata of {len(flags)} flags, and true_effort.csv. "
        f"To raise them:\n{''.join(loads)}  catchgrid run {request.out / 'effdis.toml'}"
    )


SCENARIOS = {
    "effdis": Scenario(
        "Task I and II files of five longline flags, each with a fault, and their true effort",
        partial(_test_data, DEMO_FLAGS, DEMO_YEARS, "simulated-effort"),
    ),
    "effdis-ocean": Scenario(
        "The same for 50 flags and 30 years: a million strata",
        partial(_test_data, ocean_flags(50), OCEAN_YEARS, "simulated-ocean"),
    ),
}
