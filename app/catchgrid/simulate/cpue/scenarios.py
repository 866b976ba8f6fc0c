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
from catchgrid.simulate.cpue import coverage, fields_study, moving_demo, truth_study, winker
from catchgrid.simulate.cpue.fleet import FIRST_YEAR, SPECIES, simulate_fleet
from catchgrid.simulate.scenario import Demo, Request, Scenario
from catchgrid_etl.arrays import Array
from catchgrid_etl.postgres import Connection

# A study's replicates, unless the command gives a number.
_REPLICATES = 100
# The study of drifts has hundreds of cases, and pools them.
_DRIFT_REPLICATES = 3
_FIELDS_REPLICATES = 40
_DEMO = "demo-cpue"
_DEMO_BY_AREA = "demo-cpue-area"
_FORMULA = "factor(year) + factor(vessel) + s(depth_m) + te(lon, lat, k=4)"
_AREA_KEYS = """\
retrospective = 0

[area_weighting]
cell_deg = 0.25
"""
_INDEX = "SELECT series, value, lo, hi FROM pub.cpue_index WHERE analysis = %s ORDER BY year"


def demo(folder: Path, seed: int) -> Demo:
    """Write a logbook with two analyses of it, and that of a moving stock with one by fields."""
    truth = _write_fleet(folder, seed)
    plain = folder / f"{_DEMO}.toml"
    plain.write_text(_analysis_file(_DEMO, _FORMULA), encoding="utf-8")
    by_area = folder / f"{_DEMO_BY_AREA}.toml"
    text = _analysis_file(_DEMO_BY_AREA, f"{_FORMULA} + ti(lat, year, k=4)") + _AREA_KEYS
    by_area.write_text(text, encoding="utf-8")
    loads = [("logbook", folder / "logbook.csv")]
    moving = moving_demo.demo(folder, seed)
    return Demo(_DEMO, loads, [plain, by_area], partial(_verdict, truth), then=moving)


def _analysis_file(name: str, formula: str) -> str:
    return f"""\
kind = "cpue"
name = "{name}"
dataset = "{_DEMO}"
species = "{SPECIES}"
family = "delta-lognormal"
formula = "{formula}"
"""


def _write_fleet(folder: Path, seed: int) -> Array:
    """Write a trawl fleet's logbook and its true index, and return that index."""
    fleet = simulate_fleet(seed)
    fleet.logbook.round({f"kg_{SPECIES}": 1}).to_csv(folder / "logbook.csv", index=False)
    truth = fleet.truth("delta-lognormal")
    years = FIRST_YEAR + np.arange(len(truth))
    pd.DataFrame({"year": years, "index": truth}).to_csv(folder / "truth.csv", index=False)
    return truth


def _verdict(truth: Array, connection: Connection) -> str:
    """Say how near the demo's published index came to the truth."""
    rows = read_frame(connection, _INDEX, [_DEMO])
    nominal = rows[rows["series"] == "nominal"]
    index = rows[rows["series"] == "standardised"]
    years_held = int(((index["lo"] <= truth) & (truth <= index["hi"])).sum())
    return (
        f"The stock truly changed by {_yearly_change(truth)} a year. The raw catch rate says "
        f"{_yearly_change(nominal['value'])} and the standardised index "
        f"{_yearly_change(index['value'])}; its 95% intervals hold the truth in {years_held} of "
        f"{len(truth)} years."
    )


def _yearly_change(values: "Array | pd.Series[float]") -> str:
    log_slope = np.polyfit(np.arange(len(values)), np.log(values), 1)[0]
    return f"{np.expm1(log_slope):+.1%}"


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


def _moving_data(request: Request) -> str:
    moving_demo.write_files(request.out, request.seed)
    return f"Wrote moving.csv, moving_grid.csv and moving_truth.csv in {request.out}."


def _study(
    function: Callable[[Any], pd.DataFrame], tasks: Sequence[Any], request: Request
) -> pd.DataFrame:
    """Run a study's replicates on the workers, saying how far it has come at each tenth."""
    report_every = max(len(tasks) // 10, 1)
    done = 0

    def count_one(_: int) -> None:
        nonlocal done
        done += 1
        if done % report_every == 0:
            inform(f"replicates: {done} of {len(tasks)}")

    return pd.concat(parallel_map(function, tasks, request.workers, count_one), ignore_index=True)


def _report(request: Request, rows: pd.DataFrame, summary: pd.DataFrame, legend: str) -> str:
    """Write a study's tables, and return what the command prints."""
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
    tasks = [(case, seed) for case in coverage.CASES for seed in seeds]
    rows = _study(coverage.replicate, tasks, request)
    return _report(request, rows, coverage.summarise(rows), "The intervals aim at 95%.")


def _truth(request: Request) -> str:
    trials = truth_study.trials(request.replicates or _DRIFT_REPLICATES, request.seed)
    rows = _study(truth_study.run_trial, trials, request)
    contained = rows[truth_study.contains_drift(rows)]
    by_family = truth_study.summarise(contained, ("family", "kind", "stock"))
    by_family.to_csv(request.out / "by_family.csv", index=False)
    legend = (
        "An index is right if its trend is within 1% a year and its intervals cover 90-98%, and "
        "wide if they cover more. Otherwise its drift is named by a finding, or unseen."
    )
    return _report(request, rows, truth_study.summarise(rows), legend)


def _fields(request: Request) -> str:
    trials = fields_study.trials(request.replicates or _FIELDS_REPLICATES, request.seed)
    rows = _study(fields_study.run_trial, trials, request)
    legend = "The intervals aim at 95%. The last year over the first is against the truth's ratio."
    return _report(request, rows, fields_study.summarise(rows), legend)


def _part_of_winker(prefix: str) -> Scenario:
    """Offer the study of only those operating models whose names start with a prefix."""
    models = [model for model in winker.MODELS if model.startswith(prefix)]
    return Scenario(f"Study: the part of winker for {prefix}.", partial(_winker, models))


SCENARIOS = {
    "cpue": Scenario("Test data: a trawl logbook and a mixed fishery's trips.", _test_data),
    "cpue-coverage": Scenario("Study: how often CPUE intervals hold the truth.", _coverage),
    "cpue-truth": Scenario("Study: CPUE indices of a known stock, under each drift.", _truth),
    "cpue-moving": Scenario("Test data: a logbook and grid of a moving stock.", _moving_data),
    "cpue-fields": Scenario("Study: random fields when a fleet follows a moving stock.", _fields),
    "cpue-pitfall": Scenario("Study: two-step targeting methods where nobody targets.", _pitfall),
    "winker": Scenario(
        "Study: principal-component targeting in all four operating models.",
        partial(_winker, winker.MODELS),
    ),
    **{prefix: _part_of_winker(prefix) for prefix in sorted(("H2.S4", "H4.S10", *winker.MODELS))},
}
