"""Score the index from random fields against a moving stock, beside the area-weighted index.

Each fishery goes through the whole analysis, checks included, as frames and with no database.
"""

from typing import Any, NamedTuple, get_args

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.pipeline import standardise
from catchgrid.analyses.cpue.prepare.fields.grid import LoadedGrid
from catchgrid.analyses.cpue.prepare.records import CpueRecords
from catchgrid.analyses.cpue.results.checks import SPACE_TIME_TERMS
from catchgrid.analyses.cpue.settings import CpueSettings
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.analyses.shared.index_series import Z_95
from catchgrid.runner.analysis import Outcome
from catchgrid.simulate.cpue.moving_stock import CELL_DEG, Fleet, simulate
from catchgrid_etl.arrays import Array
from catchgrid_etl.geography.lines import KM_PER_DEG

FORMULA = "factor(year) + s(vessel, bs='re') + s(depth_m)"
# The indices that are compared, and the keys that ask for each.
METHODS: dict[str, dict[str, Any]] = {
    "fields": {"formula": FORMULA, "fields": {"spatiotemporal": "ar1", "grid": "ground"}},
    "preferential": {"formula": FORMULA, "fields": {"preferential": True, "grid": "ground"}},
    "area-weighted": {
        "formula": f"{FORMULA} + te(lon, lat) + {SPACE_TIME_TERMS}",
        "area_weighting": {},
    },
}


class FieldTrial(NamedTuple):
    """One fishery."""

    fleet: Fleet
    seed: int


def trials(replicates: int, seed: int) -> list[FieldTrial]:
    """List the study's trials: each stock is fished by each fleet."""
    seeds = np.random.SeedSequence(seed).generate_state(replicates).tolist()
    return [FieldTrial(fleet, each) for fleet in get_args(Fleet) for each in seeds]


def run_trial(trial: FieldTrial) -> pd.DataFrame:
    """Simulate one fishery, and score each method's index in a row."""
    fishery = simulate(trial.seed, trial.fleet)
    rows = []
    for method, keys in METHODS.items():
        outcome = analyse(fishery.logbook, fishery.grid, keys)
        rows.append({**trial._asdict(), "method": method, **score(outcome, fishery.truth)})
    return pd.DataFrame(rows)


def analyse(logbook: pd.DataFrame, grid: pd.DataFrame, keys: dict[str, Any]) -> Outcome:
    """Analyse frames that are laid out as in `MovingStock`. `keys` add to a Tweedie analysis's."""
    dates = pd.to_datetime(logbook["date"])
    columns = {CATCH: logbook.filter(like="kg_").iloc[:, 0], EFFORT: logbook["duration_h"]}
    frame = logbook.assign(date=dates, year=dates.dt.year, month=dates.dt.month, **columns)
    names = {"kind": "cpue", "name": "study", "species": "any"}
    settings = CpueSettings.model_validate(names | {"family": "tweedie", "retrospective": 0} | keys)
    cells = grid[["lon", "lat", "area_km2"]].assign(size_deg=CELL_DEG, geom=None)
    loaded = LoadedGrid("ground", cells, grid[["depth_m"]])
    has_grid = settings.fields and settings.fields.grid
    records = CpueRecords(frame, settings.species)
    return standardise(records, settings, _whole_cells_km2, grid=loaded if has_grid else None)


def _whole_cells_km2(cells: pd.DataFrame, size_deg: float) -> Array:
    return np.asarray((KM_PER_DEG * size_deg) ** 2 * np.cos(np.radians(cells["lat"])))


def score(outcome: Outcome, truth: pd.DataFrame) -> dict[str, float]:
    """Compare a run's index, and any total, with the true `index` and `total` by year."""
    rows = outcome.tables["result.cpue_index"]
    assert isinstance(rows, pd.DataFrame)
    index = rows[rows["exported"]].reset_index()
    scores = score_index(index["value"], index["se_log"], truth["index"])
    total = rows[rows["series"] == "total"].reset_index()
    if len(total):
        warned = {finding.code for finding in outcome.findings if not finding.passed}
        scores["total_error_pct"] = 100 * np.log(total["value"] / truth["total"]).mean()
        scores["shift_named_pct"] = 100.0 * ("choice-of-place-shifts" in warned)
        scores["converged_pct"] = 100.0 * ("not-converged" not in warned)
    return scores


def score_index(
    values: "pd.Series[float]", se_log: "pd.Series[float]", truth: "pd.Series[float]"
) -> dict[str, float]:
    """Score an index on any scale, given the errors of its logs less their mean."""
    log_error = np.log(values.to_numpy() / truth.to_numpy())
    log_error -= log_error.mean()
    return {
        "rms_log_error": float(np.sqrt(np.mean(log_error**2))),
        "covered_pct": 100 * float(np.mean(np.abs(log_error) < Z_95 * se_log.to_numpy())),
        "last_over_first_pct": 100 * float(np.expm1(log_error[-1] - log_error[0])),
    }


def summarise(rows: pd.DataFrame) -> pd.DataFrame:
    """Average the scores by fleet and method."""
    groups = rows.drop(columns="seed").groupby(["fleet", "method"], sort=False)
    table = groups.mean()
    table.insert(0, "fisheries", groups.size())
    return table.reset_index()
