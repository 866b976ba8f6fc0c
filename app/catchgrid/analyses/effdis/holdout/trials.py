"""Hide part of a well-reported fleet's Task II, raise the rest, and compare with the whole."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.holdout.hiding import RANDOM_SCHEMES, SCHEMES, hide
from catchgrid.analyses.effdis.model import tuning
from catchgrid.analyses.effdis.model.cell_months import CellMonths, cell_of
from catchgrid.analyses.effdis.model.estimate import YearEstimate
from catchgrid.analyses.effdis.raising.intervals import effort_draws, interval
from catchgrid.analyses.effdis.raising.one_fleet import FleetTask, as_filed, raise_fleet
from catchgrid.parallel import Map
from catchgrid_etl.findings import Finding, check
from catchgrid_etl.geography.cells import cell_centre, cell_id
from catchgrid_etl.harmonise.fleet_findings import subject_of
from catchgrid_etl.harmonise.sums import sum_by

METHODS = ("raked", "beare2015", "ratio")
# A year with less of its catch left would test borrowing, which the other two methods lack.
_LEAST_LEFT = tuning.LEAST_COVERAGE_OF_FEW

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


def trials_of(whole: FleetTask, draws: int) -> list[HoldOut]:
    """List a trial for each way of hiding, and `draws` trials for each random way."""
    return [
        HoldOut(whole, scheme, draw)
        for scheme in SCHEMES
        for draw in range(draws if scheme in RANDOM_SCHEMES else 1)
    ]


def _validate(whole: FleetTask, map_: Map) -> pd.DataFrame:
    """Hide the fleet's Task II in each way, raise the rest, and tabulate the errors."""
    trials = trials_of(whole, whole.settings.validation_draws)
    years = pd.DataFrame([row for rows in map_(score, trials, "Hold-outs raised") for row in rows])
    draws = years.groupby(["hidden", "method", "draw"], sort=False).agg(
        annual_error=("error", "median"),
        misplaced=("misplaced", "sum"),
        effort=("effort", "sum"),
        interval_coverage=("held", "mean"),
        years=("year", "size"),
    )
    draws["misplaced_share"] = draws["misplaced"] / draws["effort"]
    table = draws.groupby(["hidden", "method"], sort=False).agg(
        annual_error=("annual_error", "median"),
        misplaced_share=("misplaced_share", "median"),
        interval_coverage=("interval_coverage", "mean"),
        draws=("years", "size"),
        years=("years", "max"),
    )
    return table.reset_index().assign(flag=whole.fleet.flag, fleet=whole.fleet.fleet or None)


def score(trial: HoldOut, methods: Sequence[str] = METHODS) -> list[dict[str, object]]:
    """Raise what is left by each method, and give its errors in each year with something hidden.

    `error` is a share of the true `effort`, and `misplaced` an amount of it. `held` is 1 if the 95%
    interval holds the truth.
    """
    whole = trial.whole
    seed = whole.settings.seed
    rng = np.random.default_rng([seed, SCHEMES.index(trial.hidden), trial.draw])
    rest = replace(whole, pieces=hide(whole.pieces, trial.hidden, rng))
    truths = {estimate.year: estimate for estimate in as_filed(whole)}
    years = [
        left.year
        for left in as_filed(rest)
        if left.task2_kg.sum() > _LEAST_LEFT * left.task1_kg.sum()
        and (left.reported < truths[left.year].reported or trial.hidden == "nothing")
    ]
    if not years:
        return []

    rows: list[dict[str, object]] = []
    for method in methods:
        for estimate in _raise(rest, method):
            if estimate.year in years:
                truth = truths[estimate.year]
                held = _interval_holds(estimate, truth, seed) if method == "raked" else np.nan
                rows.append(
                    {
                        "hidden": trial.hidden,
                        "draw": trial.draw,
                        "method": method,
                        "year": truth.year,
                        "effort": truth.reported,
                        "error": abs(estimate.raised / truth.reported - 1),
                        "misplaced": _misplaced(estimate.cells, truth.cells),
                        "held": float(held),
                    }
                )
    return rows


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
