"""Hide part of a well-reported fleet's Task II, raise the rest, and compare with the whole."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model.estimate import Cells, Estimate
from catchgrid.analyses.effdis.raising.intervals import effort_draws, interval
from catchgrid.analyses.effdis.raising.one_fleet import FleetTask, as_filed, raise_fleet
from catchgrid.parallel import Map
from catchgrid_etl.arrays import Mask
from catchgrid_etl.geography.cells import cell_centre, cell_id
from catchgrid_etl.harmonise.strata import MONTHS, Note, sum_by

_RANDOM = {"random half": 0.5, "random three quarters": 0.75}
SCHEMES = ("nothing", *_RANDOM, "south", "second half")
_SOUTH_OF_DEG = -15
LEAST_COVERAGE, FEWEST_STRATA, FEWEST_YEARS = 0.8, 50, 3


@dataclass(frozen=True)
class Trial:
    whole: FleetTask
    hidden: str
    draw: int


def well_reported(task: FleetTask) -> FleetTask | None:
    """The fleet's well-reported years, with Task I set to their Task II so the truth is known."""
    pieces = task.pieces
    pieces = pieces.take(pieces.column("catch_known") & (pieces.column("effort") > 0))
    truth = {
        estimate.year: estimate.task2_kg
        for estimate in as_filed(replace(task, pieces=pieces))
        if task.settings.wants_year(estimate.year)
        and len(estimate.cells.key) >= FEWEST_STRATA
        and estimate.task2_kg.sum() > LEAST_COVERAGE * estimate.task1_kg.sum()
    }
    if len(truth) < FEWEST_YEARS:
        return None
    # The truth is the data as weighed and converted, so those steps add no error here.
    pieces = pieces.take(np.isin(pieces.column("year"), list(truth)))
    return replace(task, pieces=pieces.assign(effort_se=0.0, weight_se_kg=0.0), task1_kg=truth)


def validate_best(tasks: list[FleetTask], map_: Map) -> tuple[pd.DataFrame, list[Note]]:
    """Validate on the fleet with the most strata in well-reported years."""
    candidates = [whole for task in tasks if (whole := well_reported(task))]
    if not candidates:
        detail = (
            f"not done: no fleet has {FEWEST_YEARS} years with {FEWEST_STRATA} cell-months "
            f"and {LEAST_COVERAGE:.0%} of its Task I catch in Task II"
        )
        return pd.DataFrame(), [Note("", "", None, "validation", False, detail)]
    whole = max(candidates, key=lambda task: len(task.pieces))
    detail = f"on {len(whole.task1_kg)} years of {whole.fleet}; see pub.effort_validation"
    return validate(whole, map_), [Note(*whole.fleet[:2], None, "validation", True, detail)]


def validate(whole: FleetTask, map_: Map) -> pd.DataFrame:
    trials = [
        Trial(whole, hidden, draw)
        for hidden in SCHEMES
        for draw in range(whole.settings.validation_draws if hidden in _RANDOM else 1)
    ]
    scores = pd.DataFrame([row for rows in map_(score, trials, "Hold-outs raised") for row in rows])
    table = scores.groupby(["hidden", "method"], sort=False, as_index=False).agg(
        annual_error=("annual_error", "median"),
        misplaced_share=("misplaced_share", "median"),
        interval_coverage=("interval_coverage", "mean"),
        draws=("years", "size"),
        years=("years", "max"),
    )
    return table.assign(flag=whole.fleet.flag, fleet=whole.fleet.fleet or None)


def score(trial: Trial) -> list[dict[str, object]]:
    whole, hidden = trial.whole, _hidden(trial)
    rest = replace(whole, pieces=whole.pieces.take(~hidden))
    # A year hidden entirely would test borrowing, which the other two methods lack.
    years = set(rest.pieces.column("year"))
    if trial.hidden != "nothing":
        years &= set(whole.pieces.column("year")[hidden])
    truth = [estimate for estimate in as_filed(whole) if estimate.year in years]
    rows: list[dict[str, object]] = []
    for method in ("raked", "beare2015", "ratio") if truth else ():
        found = {estimate.year: estimate for estimate in _raise(rest, method)}
        pairs = [(found[true.year], true) for true in truth]
        held = [_holds(one, true, whole.settings.seed) for one, true in pairs]
        wrong = sum(_misplaced(one.cells, true.cells) for one, true in pairs)
        rows.append(
            {
                "hidden": trial.hidden,
                "method": method,
                "annual_error": np.median([abs(a.raised / b.reported - 1) for a, b in pairs]),
                "misplaced_share": wrong / sum(true.reported for true in truth),
                "interval_coverage": np.mean(held) if method == "raked" else np.nan,
                "years": len(truth),
            }
        )
    return rows


def _hidden(trial: Trial) -> Mask:
    pieces = trial.whole.pieces
    even = pieces.column("year") % 2 == 0
    if trial.hidden == "south":
        return np.asarray(even & (cell_centre(pieces.column("cell_id"))[1] < _SOUTH_OF_DEG))
    if trial.hidden == "second half":
        return np.asarray(even & (pieces.column("month") > MONTHS // 2))
    record = pd.factorize(pieces.column("record"))[0]
    seeds = [trial.whole.settings.seed, SCHEMES.index(trial.hidden), trial.draw]
    lots = np.random.default_rng(seeds).random(record.max() + 1)
    return np.asarray(lots[record] < _RANDOM.get(trial.hidden, 0))


def _raise(task: FleetTask, method: str) -> list[Estimate]:
    if method != "ratio":
        settings = task.settings.model_copy(update={"method": method})
        result = raise_fleet(replace(task, settings=settings))
        return result.done + result.open
    estimates = as_filed(task)
    for estimate in (estimate for estimate in estimates if estimate.task2_kg.any()):
        factor = estimate.task1_kg.sum() / estimate.task2_kg.sum()
        estimate.cells = estimate.cells._replace(raised=estimate.cells.reported * factor)
    return estimates


def _holds(estimate: Estimate, truth: Estimate, seed: int) -> bool:
    low, high = interval(effort_draws(estimate, seed), estimate.raised)
    return low * (1 - 1e-9) <= truth.reported <= high * (1 + 1e-9)


def _misplaced(found: Cells, truth: Cells) -> float:
    """Half the summed absolute difference by 5° cell, once the totals are made equal."""
    cells = cell_id(5, *cell_centre(np.concatenate([found.key, truth.key]) // MONTHS))
    scaled = found.raised * truth.reported.sum() / found.raised.sum()
    difference = sum_by(pd.factorize(cells)[0], np.concatenate([scaled, -truth.reported]), 0)
    return float(np.abs(difference).sum() / 2)
