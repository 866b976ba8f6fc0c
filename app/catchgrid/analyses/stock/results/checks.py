"""What a reviewer would ask of an assessment, answered from its tables."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from catchgrid.analyses.stock.model.data import Model
from catchgrid.analyses.stock.pipeline import Assessment, Conditioned
from catchgrid.runner.analysis import Check

_MOST_PLUS_GROUP_SHARE = 0.25
_MOST_RESIDUAL_SD = 1.5
_MOST_SHORTFALL = 1e-4
_MOST_SE_LOG = 0.7
_NEAR_BOUND = 1e-3
_SOURCES = ("cpue", "ages", "lengths", "tags", "aerial", "trolling")
_MENDS = {
    "m4": "tag data inform it, or fix mortality.m4",
    "m30": "widen mortality.m30_bounds or fix mortality.m30",
    "steepness": "take it out of estimate and use the grid",
    "m1": "take it out of estimate and use the grid",
    "m10": "take it out of estimate and use the grid",
}


def checks_of(result: Assessment, tables: dict[str, pd.DataFrame]) -> list[Check]:
    grid = tables["grid"][tables["grid"]["converged"]]
    return [
        *_convergence(result),
        _sources(result),
        *(Check("inputs", name, "warn", detail) for name, detail in result.model.notes.warnings),
        *_population(result, grid),
        *_bounds(result),
        *_residuals(tables["likelihood"].merge(grid[["cell", "weight"]])),
        *_shortfalls(tables["projection"]),
    ]


def _check(subject: str, name: str, passed: bool, found: str, mend: str) -> Check:
    return Check(
        subject, name, "pass" if passed else "warn", found if passed else f"{found}; {mend}"
    )


def _convergence(result: Assessment) -> Iterator[Check]:
    found = f"{len(result.cells)} of {len(result.cells) + len(result.failures)} cells converged"
    if restarted := sum(cell.fit.restarted for cell in result.cells):
        found += f", {restarted} of them only from a second start"
    if result.failures:
        lost = sum(fit.cell.prior for fit in result.failures)
        found += f"; the rest, {lost:.0%} of the prior weight, are left out of every result"
    yield Check("grid", "convergence", "fail" if result.failures else "pass", found)
    for fit in result.failures:
        yield Check(str(fit.cell), "convergence", "fail", fit.problem)


def _sources(result: Assessment) -> Check:
    fitted = {*result.heaviest.evaluation.misfits, *(result.model.samples["measure"] + "s")}
    found = "fitted to " + ", ".join(name for name in _SOURCES if name in fitted)
    if len(result.model.cpue_series) > 1:
        found = found.replace("cpue", f"cpue ({' or '.join(result.model.cpue_series)})")
    if absent := [name for name in _SOURCES if name not in fitted]:
        found += f", without {', '.join(absent)}"
    mend = "no index or tags measure the trend, which then rests on ages and lengths alone"
    return _check(
        "inputs", "data", bool(fitted & {"cpue", "aerial", "trolling", "tags"}), found, mend
    )


def _population(result: Assessment, grid: pd.DataFrame) -> Iterator[Check]:
    model, share = result.model, grid["plus_group_share"].max()
    yield _check(
        "grid",
        "plus group",
        share <= _MOST_PLUS_GROUP_SHARE,
        f"fish of {model.ages - 1} and over are at most {share:.1%} of the spawning biomass of "
        f"{model.last_year}",
        "much of the stock is then of ages that no data tell apart: raise max_age or mortality.m30",
    )
    shortfall = grid["catch_shortfall"].max()
    yield _check(
        "grid",
        "harvest cap",
        shortfall <= _MOST_SHORTFALL,
        f"the highest harvest of an age in a season is {grid['max_harvest'].max():.2f}, and at "
        f"most {max(shortfall, 0):.2%} of the catch is held back by the cap",
        "compare assumed_t with taken_t in pub.stock_catch, and check that fishery's selectivity",
    )
    se_log = float(result.quantile([c.fit.sd_log_spawning[-2] for c in result.cells], 0.5))
    yield _check(
        "grid",
        "precision",
        se_log <= _MOST_SE_LOG,
        f"within a cell, log spawning biomass in {model.last_year} has a standard error of "
        f"{se_log:.2g}",
        "the data say little about the size of the stock, so do not base a TAC on this run",
    )
    if unsustainable := int((grid["msy_t"] <= 0).sum()):
        detail = f"in {unsustainable} cells no catch with this allocation can be sustained"
        yield Check("grid", "MSY", "warn", detail)


def _on_bound(model: Model, cell: Conditioned, name: str) -> bool:
    values = cell.history.values
    ends = np.array([values["m10"], values["m1"]] if name == "m4" else model.data.bounds[name])
    return bool(np.abs(values[name] - ends).min() < _NEAR_BOUND * np.ptp(ends))


def _bounds(result: Assessment) -> Iterator[Check]:
    for name in (name for name in result.model.shape.scalars if name in _MENDS):
        stuck = [cell for cell in result.cells if _on_bound(result.model, cell, name)]
        found = f"on a bound in {len(stuck)} of {len(result.cells)} cells"
        yield _check(name, "bounds", not stuck, found, _MENDS[name])


def _residuals(likelihood: pd.DataFrame) -> Iterator[Check]:
    for name, rows in likelihood.dropna(subset="residual_sd").groupby("component", sort=False):
        sd = np.average(rows["residual_sd"], weights=rows["weight"])
        found = f"standardised residuals have a standard deviation of {sd:.2f}"
        mend = "these data have too much weight, or conflict with the model"
        yield _check(str(name), "residuals", sd <= _MOST_RESIDUAL_SD, found, mend)


def _shortfalls(projection: pd.DataFrame) -> Iterator[Check]:
    worst = projection.groupby("scenario", sort=False)["shortfall_probability"].max()
    listed = ", ".join(f"{name} ({share:.0%})" for name, share in worst.items() if share > 0.05)
    yield _check(
        "projections",
        "shortfall",
        not listed,
        f"over 5% of the draws run too short of fish to take the TAC, under {listed}"
        if listed
        else "in every scenario and year, at least 95% of the draws take the TAC",
        "those draws catch less, so read their biomass with catch_t beside it",
    )
