"""The CPUE demo, test data and simulation studies."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from catchgrid.db.frames import read_frame
from catchgrid.messages import inform
from catchgrid.parallel import parallel_map
from catchgrid.simulate.cpue import coverage, winker
from catchgrid.simulate.cpue.fleet import FIRST_YEAR, SPECIES, simulate_fleet
from catchgrid.simulate.scenario import Demo, Request, Scenario
from catchgrid_etl.postgres import Connection

_REPLICATES = 100
_DEMO = "demo-cpue"
_ANALYSIS = f"""\
kind = "cpue"
name = "{{name}}"
dataset = "{_DEMO}"
species = "{SPECIES}"
family = "delta-lognormal"
formula = "factor(year) + factor(vessel) + s(depth_m) + te(lon, lat, k=4){{more}}"
"""
_AREA = " + ti(lat, year, k=4)"
_INDEX = "SELECT series, value, lo, hi FROM pub.cpue_index WHERE analysis = %s ORDER BY year"


def _write_fleet(folder: Path, seed: int) -> np.ndarray[Any, Any]:
    fleet = simulate_fleet(seed)
    fleet.logbook.round({f"kg_{SPECIES}": 1}).to_csv(folder / "logbook.csv", index=False)
    truth = fleet.truth("delta-lognormal")
    years = FIRST_YEAR + np.arange(len(truth))
    pd.DataFrame({"year": years, "index": truth}).to_csv(folder / "truth.csv", index=False)
    return truth


def demo(folder: Path, seed: int) -> Demo:
    truth = _write_fleet(folder, seed)
    files = {
        folder / f"{_DEMO}.toml": _ANALYSIS.format(name=_DEMO, more=""),
        folder / f"{_DEMO}-area.toml": _ANALYSIS.format(name=f"{_DEMO}-area", more=_AREA)
        + "retrospective = 0\n\n[area_weighting]\ncell_deg = 0.25\n",
    }
    for path, text in files.items():
        path.write_text(text, encoding="utf-8")

    def verdict(connection: Connection) -> str:
        rows = read_frame(connection, _INDEX, [_DEMO])
        raw, own = (rows[rows["series"] == name] for name in ("nominal", "standardised"))
        true, by_raw, by_model = (
            f"{np.expm1(np.polyfit(np.arange(len(truth)), np.log(values), 1)[0]):+.1%}"
            for values in (truth, raw["value"], own["value"])
        )
        held = int(((own["lo"] <= truth) & (truth <= own["hi"])).sum())
        return (
            f"The stock truly changed by {true} a year. The raw catch rate says {by_raw} and the "
            f"standardised index {by_model}; its 95% intervals hold the truth in {held} of "
            f"{len(truth)} years."
        )

    return Demo(_DEMO, [("logbook", folder / "logbook.csv")], list(files), verdict)


def _test_data(request: Request) -> str:
    _write_fleet(request.out, request.seed)
    fishery = winker.simulate_fishery("H4.S10.E2", np.random.default_rng(request.seed))
    trips = fishery.catches.round(1).add_prefix("kg_")
    trips.insert(0, "year", FIRST_YEAR + fishery.year)
    trips.insert(0, "shot_id", np.arange(1, len(trips) + 1))
    trips.to_csv(request.out / "mixed.csv", index=False)
    growth = fishery.growth.rename_axis("species").rename("yearly_log_change")
    growth.to_csv(request.out / "mixed_truth.csv")
    return (
        f"Wrote logbook.csv (one species) and mixed.csv (ten), and their truths, in {request.out}."
    )


def _study(
    function: Callable[[Any], pd.DataFrame], tasks: Sequence[Any], request: Request
) -> pd.DataFrame:
    done, step = iter(range(1, len(tasks) + 1)), max(len(tasks) // 10, 1)

    def show(_: int) -> None:
        if (count := next(done)) % step == 0:
            inform(f"replicates: {count} of {len(tasks)}")

    return pd.concat(parallel_map(function, tasks, request.workers, show), ignore_index=True)


def _report(request: Request, rows: pd.DataFrame, summary: pd.DataFrame, legend: str) -> str:
    rows.to_csv(request.out / "replicates.csv", index=False)
    summary.to_csv(request.out / "summary.csv", index=False)
    return f"{summary.round(3).to_string(index=False)}\n\n{legend} The tables are in {request.out}."


def _winker(models: Sequence[str], request: Request) -> str:
    numbers = range(request.replicates or _REPLICATES)
    tasks = [(model, request.seed, number) for model in models for number in numbers]
    rows = winker.with_errors(_study(winker.replicate, tasks, request))
    by_species = winker.summarise(rows, ("scenario", "method", "species"))
    by_species.to_csv(request.out / "by_species.csv", index=False)
    legend = (
        "RE is the median relative error of the trend (below 0, flattened) and MARE the median "
        "absolute one, over all species and by the sign of the true trend."
    )
    return _report(request, rows, winker.summarise(rows), legend)


def _pitfall(request: Request) -> str:
    tasks = [(request.seed, number) for number in range(request.replicates or _REPLICATES)]
    rows = _study(winker.pitfall_replicate, tasks, request)
    medians = rows.groupby(["species", "method"], sort=False)[["true_r", "estimated_r"]].median()
    summary = medians.reset_index().sort_values("species", kind="stable")
    legend = "Median yearly change in log abundance. Nobody targets, so nominal is right."
    return _report(request, rows, summary, legend)


def _coverage(request: Request) -> str:
    count = request.replicates or _REPLICATES
    seeds = np.random.SeedSequence(request.seed).generate_state(count).tolist()
    rows = _study(
        coverage.replicate, [(name, s) for name in coverage.CASES for s in seeds], request
    )
    return _report(request, rows, coverage.summarise(rows), "The intervals aim at 95%.")


SCENARIOS = {
    "cpue": Scenario("Test data: a trawl logbook and a mixed fishery's trips.", _test_data),
    "cpue-coverage": Scenario("Study: how often CPUE intervals hold the truth.", _coverage),
    "cpue-pitfall": Scenario("Study: two-step targeting methods where nobody targets.", _pitfall),
    "winker": Scenario(
        "Study: principal-component targeting in all four operating models.",
        partial(_winker, winker.MODELS),
    ),
    **{
        name: Scenario(
            f"Study: the part of winker for {name}.",
            partial(_winker, [model for model in winker.MODELS if model.startswith(name)]),
        )
        for name in sorted(("H2.S4", "H4.S10", *winker.MODELS))
    },
}
