"""Hide part of a well-reported fleet's Task II, raise the rest, and compare with the whole."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model.cell_months import CellMonths, cell_of
from catchgrid.analyses.effdis.model.estimate import YearEstimate
from catchgrid.analyses.effdis.raising.intervals import effort_draws, interval
from catchgrid.analyses.effdis.raising.one_fleet import FleetTask, as_filed, raise_fleet
from catchgrid.parallel import Map
from catchgrid_etl.arrays import Mask
from catchgrid_etl.findings import Finding, check
from catchgrid_etl.geography.cells import cell_centre, cell_id
from catchgrid_etl.harmonise.fleet_findings import subject_of
from catchgrid_etl.harmonise.strata import MONTHS
from catchgrid_etl.harmonise.sums import sum_by

# The ways of hiding. The random ones hide this share of the strata. The last two hide a ground or
# a season in even years only, so that the odd years still show the fleet's habits.
_RANDOM_SHARES = {"random half": 0.5, "random three quarters": 0.75}
_SCHEMES = ("nothing", *_RANDOM_SHARES, "south", "second half")
_SOUTH_OF_DEG = -15
_METHODS = ("raked", "beare2015", "ratio")

# What makes a fleet well reported. These are judgements.
_LEAST_COVERAGE = 0.8  # share of a year's Task I, for its Task II to look like a whole fishery
_FEWEST_CELL_MONTHS = 50  # in a year, so that something is left after hiding
_FEWEST_YEARS = 3  # such years, for a median

_ROUNDING = 1e-9  # with nothing hidden, the interval may be just the true value


@dataclass(frozen=True)
class HoldOut:
    """One trial: a fleet whose truth is known, a way of hiding, and the number of the draw."""

    whole: FleetTask
    hidden: str
    draw: int


def validate_best(tasks: list[FleetTask], map_: Map) -> tuple[pd.DataFrame, Finding]:
    """Run every hold-out on the fleet with the most pieces in well-reported years.

    Returns `pub.effort_validation`, and a finding that names the fleet or says that there is none.
    """
    candidates = [whole for whole in map(well_reported, tasks) if whole]
    if not candidates:
        detail = (
            f"It was not done: no fleet has {_FEWEST_YEARS} years with {_FEWEST_CELL_MONTHS} "
            f"cell-months and {_LEAST_COVERAGE:.0%} of its Task I catch in Task II."
        )
        mend = "Ask for more flags or years, or leave out `validate`."
        return pd.DataFrame(), check("validation", False, detail, mend=mend)
    whole = max(candidates, key=lambda task: len(task.pieces))
    detail = f"It was done on {len(whole.task1_kg)} years of {whole.fleet}."
    detail += " pub.effort_validation has the errors."
    finding = check("validation", True, detail, subject=subject_of(whole.fleet))
    return _validate(whole, map_), finding


def well_reported(task: FleetTask) -> FleetTask | None:
    """Keep a fleet's well-reported years, with Task I set to their Task II so the truth is known.

    Returns None if it has too few.
    """
    pieces = task.pieces.take(task.pieces.with_catch_rate())
    true_kg = {
        estimate.year: estimate.task2_kg
        for estimate in as_filed(replace(task, pieces=pieces))
        if task.settings.wants_year(estimate.year)
        and len(estimate.cells.key) >= _FEWEST_CELL_MONTHS
        and estimate.task2_kg.sum() > _LEAST_COVERAGE * estimate.task1_kg.sum()
    }
    if len(true_kg) < _FEWEST_YEARS:
        return None
    pieces = pieces.take(np.isin(pieces.column("year"), list(true_kg)))
    # The truth is the data as weighed and converted, so those steps add no error here.
    return replace(task, pieces=pieces.assign(effort_se=0.0, weight_se_kg=0.0), task1_kg=true_kg)


def _validate(whole: FleetTask, map_: Map) -> pd.DataFrame:
    """Hide the fleet's Task II in each way, raise the rest, and tabulate the errors."""
    trials = []
    for hidden in _SCHEMES:
        draws = whole.settings.validation_draws if hidden in _RANDOM_SHARES else 1
        trials += [HoldOut(whole, hidden, draw) for draw in range(draws)]
    scores = pd.DataFrame([row for rows in map_(score, trials, "Hold-outs raised") for row in rows])
    table = scores.groupby(["hidden", "method"], sort=False, as_index=False).agg(
        annual_error=("annual_error", "median"),
        misplaced_share=("misplaced_share", "median"),
        interval_coverage=("interval_coverage", "mean"),
        draws=("years", "size"),
        years=("years", "max"),
    )
    return table.assign(flag=whole.fleet.flag, fleet=whole.fleet.fleet or None)


def score(trial: HoldOut) -> list[dict[str, object]]:
    """Raise what is left by each method, and give its errors in the years with something hidden."""
    whole = trial.whole
    hidden = _hidden_pieces(trial)
    rest = replace(whole, pieces=whole.pieces.take(~hidden))
    # A year hidden entirely would test borrowing, which the other two methods lack.
    years = set(rest.pieces.column("year"))
    if trial.hidden != "nothing":
        years &= set(whole.pieces.column("year")[hidden])
    truths = [estimate for estimate in as_filed(whole) if estimate.year in years]
    if not truths:
        return []

    rows: list[dict[str, object]] = []
    for method in _METHODS:
        estimates = {estimate.year: estimate for estimate in _raise(rest, method)}
        pairs = [(estimates[truth.year], truth) for truth in truths]
        errors = [abs(estimate.raised / truth.reported - 1) for estimate, truth in pairs]
        misplaced = sum(_misplaced(estimate.cells, truth.cells) for estimate, truth in pairs)
        held = [_interval_holds(estimate, truth, whole.settings.seed) for estimate, truth in pairs]
        rows.append(
            {
                "hidden": trial.hidden,
                "method": method,
                "annual_error": np.median(errors),
                "misplaced_share": misplaced / sum(truth.reported for truth in truths),
                "interval_coverage": np.mean(held) if method == "raked" else np.nan,
                "years": len(truths),
            }
        )
    return rows


def _hidden_pieces(trial: HoldOut) -> Mask:
    pieces = trial.whole.pieces
    even_year = pieces.column("year") % 2 == 0
    if trial.hidden == "south":
        _, lat = cell_centre(pieces.column("cell_id"))
        return np.asarray(even_year & (lat < _SOUTH_OF_DEG))
    if trial.hidden == "second half":
        return np.asarray(even_year & (pieces.column("month") > MONTHS // 2))
    # A stratum's pieces are hidden together.
    stratum, strata = pd.factorize(pieces.column("record"))
    seeds = [trial.whole.settings.seed, _SCHEMES.index(trial.hidden), trial.draw]
    lots = np.random.default_rng(seeds).random(len(strata))
    return np.asarray(lots[stratum] < _RANDOM_SHARES.get(trial.hidden, 0))


def _raise(task: FleetTask, method: str) -> list[YearEstimate]:
    """Raise by one of the analysis's methods, or by the plain ratio of Task I to Task II."""
    if method != "ratio":
        settings = task.settings.model_copy(update={"method": method})
        return raise_fleet(replace(task, settings=settings)).years
    estimates = as_filed(task)
    for estimate in estimates:
        if estimate.task2_kg.any():
            factor = estimate.task1_kg.sum() / estimate.task2_kg.sum()
            estimate.cells = estimate.cells._replace(raised=estimate.cells.reported * factor)
    return estimates


def _interval_holds(estimate: YearEstimate, truth: YearEstimate, seed: int) -> bool:
    low, high = interval(effort_draws(estimate, seed), estimate.raised)
    return low * (1 - _ROUNDING) <= truth.reported <= high * (1 + _ROUNDING)


def _misplaced(found: CellMonths, truth: CellMonths) -> float:
    """Give the effort that is in the wrong 5° cell, once the totals are made equal."""
    keys = np.concatenate([found.key, truth.key])
    cell_5deg, _ = pd.factorize(cell_id(5, *cell_centre(cell_of(keys))))
    scaled = found.raised * truth.reported.sum() / found.raised.sum()
    difference = sum_by(cell_5deg, np.concatenate([scaled, -truth.reported]))
    # Effort that is too much in one cell is also too little in another.
    return float(np.abs(difference).sum() / 2)
