"""What a reviewer would ask of an assessment, answered from its tables."""

import numpy as np
import pandas as pd

from catchgrid.analyses.stock.model.data import LAST_FITTED, StockModel
from catchgrid.analyses.stock.model.objective import bounds_of
from catchgrid.analyses.stock.prepare.inputs import INPUTS
from catchgrid.analyses.stock.projection.conditioned import Conditioned
from catchgrid.analyses.stock.results.assessment import Assessment, weight_of
from catchgrid.analyses.stock.results.procedure_checks import procedure_checks
from catchgrid_etl.findings import Finding, check
from catchgrid_etl.wording import counted, listed

# Each limit is a judgement.

# The share of the last spawning biomass that is of the oldest age.
_MOST_PLUS_GROUP_SHARE = 0.25
# The share of all past catch that the harvest cap holds back.
_MOST_CATCH_HELD_BACK = 1e-4
# The standard error of the last log spawning biomass: 0.7 is a factor of 2.
_MOST_SE_LOG = 0.7
# A value is on a bound when it is within this share of its range of it.
_NEAR_BOUND = 1e-3
# The standard deviation of standardised residuals, which is 1 for data that fit as assumed.
_MOST_RESIDUAL_SD = 1.5
# The share of a scenario's draws that cannot take the TAC, in its worst year.
_MOST_DRAWS_SHORT = 0.05

_SOURCES = ("cpue", "ages", "lengths", "tags", "gene tags", "aerial", "trolling")
_SOURCES_OF_TREND = {"cpue", "tags", "gene tags", "aerial", "trolling"}
# The aerial survey's process variance is not here, since 0 is an ordinary value for it.
_BOUND_MENDS = {
    "m4": "Load tag data, which inform it, or fix mortality.m4.",
    "m30": "Widen mortality.m30_bounds, or fix mortality.m30.",
    "steepness": "Take it out of estimate, and use the grid.",
    "m1": "Take it out of estimate, and use the grid.",
    "m10": "Take it out of estimate, and use the grid.",
}


def checks_of(result: Assessment, tables: dict[str, pd.DataFrame]) -> list[Finding]:
    """List the findings of an assessment. `tables` are from `tables_of`."""
    grid = tables["grid"][tables["grid"]["converged"]]
    return [
        *_convergence(result),
        _sources(result),
        *result.model.findings,
        *result.plan.findings,
        _plus_group(result.model, grid),
        _harvest_cap(grid),
        _precision(result),
        *_unsustainable(result),
        *_bounds(result),
        *_residuals(tables["likelihood"].merge(grid[["cell", "weight"]])),
        _shortfall(tables["projection"]),
        *(procedure_checks(result.procedures) if result.procedures else []),
    ]


def last_year_check(catch: pd.DataFrame, last_year: int) -> Finding:
    """Check that the fit, which ends in `last_year`, uses every year of the loaded `catch`."""
    filed_years = sorted(set(catch["year"]))
    unused_years = [year for year in filed_years if year > last_year]
    return check(
        "later-catches",
        not unused_years,
        f"The fit ends in {last_year}, and catches run to {filed_years[-1]}.",
        subject=INPUTS,
        mend="Set last_year to use them.",
        years=unused_years,
        share=len(unused_years) / len(filed_years),
        name="last year",
    )


def _convergence(result: Assessment) -> list[Finding]:
    """Say how much of the grid was lost, then why each cell was. Their shares are of the prior."""
    cell_count = len(result.cells) + len(result.failures)
    detail = f"{len(result.cells)} of {cell_count} cells converged"
    restarted = sum(cell.fit.restarted for cell in result.cells)
    if restarted:
        detail += f", {restarted} of them only from a second start"
    lost_prior = sum(fit.cell.prior for fit in result.failures)
    if result.failures:
        detail += f". The rest, {lost_prior:.0%} of the prior weight, are left out of every result"
    of_grid = check(
        "grid-convergence",
        not result.failures,
        f"{detail}.",
        subject="grid",
        mend="Mend those cells, or take their levels out of the grid.",
        share=lost_prior,
        name="convergence",
        otherwise="fail",
    )
    of_cells = [
        Finding(
            "cell-convergence",
            "fail",
            f"Where the search ended, {fit.problem}.",
            subject=str(fit.cell),
            mend="Fix that quantity, or add data that inform it.",
            share=fit.cell.prior,
            name="convergence",
        )
        for fit in result.failures
    ]
    return [of_grid, *of_cells]


def _sources(result: Assessment) -> Finding:
    """List the sources that were fitted, and check that one of them measures the trend."""
    model = result.model
    fitted = set(result.heaviest.evaluation.misfits)
    fitted |= {f"{measure}s" for measure in model.samples["measure"]}
    labels = {name: name for name in _SOURCES if name in fitted}
    if len(model.cpue_series) > 1:
        labels["cpue"] = f"cpue ({' or '.join(model.cpue_series)})"
    absent = [name for name in _SOURCES if name not in fitted]
    without = f", without {listed(absent)}" if absent else ""
    return check(
        "trend-data",
        bool(fitted & _SOURCES_OF_TREND),
        f"The model is fitted to {', '.join(labels.values())}{without}.",
        subject=INPUTS,
        mend="Load an index or tags: without them the trend rests on ages and lengths alone.",
        name="data",
    )


def _weight_where(grid: pd.DataFrame, is_touched: "pd.Series[bool]") -> float:
    return min(float(grid.loc[is_touched, "weight"].sum()), 1.0)


def _plus_group(model: StockModel, grid: pd.DataFrame) -> Finding:
    is_large = ~(grid["plus_group_share"] <= _MOST_PLUS_GROUP_SHARE)
    return check(
        "plus-group",
        not is_large.any(),
        f"Fish of {model.age_count - 1} and over, whose ages no data tell apart, are at most "
        f"{grid['plus_group_share'].max():.1%} of the spawning biomass of {model.last_year}.",
        subject="grid",
        mend="Raise max_age or mortality.m30.",
        share=_weight_where(grid, is_large),
    )


def _harvest_cap(grid: pd.DataFrame) -> Finding:
    is_held_back = ~(grid["catch_shortfall"] <= _MOST_CATCH_HELD_BACK)
    most_held_back = max(grid["catch_shortfall"].max(), 0)
    return check(
        "harvest-cap",
        not is_held_back.any(),
        f"The highest harvest of an age in a season is {grid['max_harvest'].max():.2f}, and at "
        f"most {most_held_back:.2%} of the catch is held back by the cap.",
        subject="grid",
        mend="Compare assumed_t with taken_t in pub.stock_catch, and check the selectivity of the "
        "fishery in which they differ.",
        share=_weight_where(grid, is_held_back),
    )


def _precision(result: Assessment) -> Finding:
    se_logs = np.array([cell.fit.sd_log_spawning[LAST_FITTED] for cell in result.cells])
    median = float(result.quantile(se_logs, 0.5))
    is_vague = ~(se_logs <= _MOST_SE_LOG)
    return check(
        "precision",
        median <= _MOST_SE_LOG,
        f"Within a cell, log spawning biomass in {result.model.last_year} has a standard error of "
        f"{median:.2g}.",
        subject="grid",
        mend="Do not base a TAC on this run: the data say little about the size of the stock.",
        share=min(float(result.weights[is_vague].sum()), 1.0),
    )


def _unsustainable(result: Assessment) -> list[Finding]:
    """Warn of the cells whose MSY is zero."""
    cells = [cell for cell in result.cells if cell.msy.yield_t <= 0]
    if not cells:
        return []
    finding = Finding(
        "no-sustainable-catch",
        "warn",
        f"In {counted(len(cells), 'cell')} no catch with this allocation can be sustained.",
        subject="grid",
        mend="Check projection.allocation against the ages that each fishery catches.",
        share=weight_of(cells),
        name="MSY",
    )
    return [finding]


def _is_on_bound(model: StockModel, cell: Conditioned, name: str) -> bool:
    values = cell.history.values
    ends = np.array(bounds_of(name, model.data, values))
    return bool(np.abs(values[name] - ends).min() < _NEAR_BOUND * np.ptp(ends))


def _bounds(result: Assessment) -> list[Finding]:
    """Check each estimated rate. Each has its own code, since one cell may be stuck on several."""
    findings = []
    for name in result.model.shape.scalars:
        if name not in _BOUND_MENDS:
            continue
        stuck = [cell for cell in result.cells if _is_on_bound(result.model, cell, name)]
        finding = check(
            f"{name}-bounds",
            not stuck,
            f"It is on a bound in {len(stuck)} of {counted(len(result.cells), 'cell')}.",
            subject=name,
            mend=_BOUND_MENDS[name],
            share=weight_of(stuck),
            name="bounds",
        )
        findings.append(finding)
    return findings


def _residuals(likelihood: pd.DataFrame) -> list[Finding]:
    """Check the spread of each source's residuals. Every source counts for an equal share."""
    by_source = likelihood.dropna(subset="residual_sd").groupby("component", sort=False)
    findings = []
    for source, rows in by_source:
        sd = np.average(rows["residual_sd"], weights=rows["weight"])
        finding = check(
            "residuals",
            bool(sd <= _MOST_RESIDUAL_SD),
            f"Standardised residuals have a standard deviation of {sd:.2f}.",
            subject=str(source),
            mend="Give these data less weight, or find where they conflict with the model.",
            share=1 / by_source.ngroups,
        )
        findings.append(finding)
    return findings


def _shortfall(projection: pd.DataFrame) -> Finding:
    """Check that the projected stock can give each scenario's TAC."""
    worst = projection.groupby("scenario", sort=False)["shortfall_probability"].max()
    short = worst[worst > _MOST_DRAWS_SHORT]
    if short.empty:
        detail = (
            f"In every scenario and year, at least {1 - _MOST_DRAWS_SHORT:.0%} of the draws take "
            "the TAC."
        )
    else:
        scenarios = ", ".join(f"{name} ({share:.0%})" for name, share in short.items())
        detail = (
            f"Over {_MOST_DRAWS_SHORT:.0%} of the draws run too short of fish to take the TAC, "
            f"under {scenarios}."
        )
    short_rows = projection[projection["shortfall_probability"] > _MOST_DRAWS_SHORT]
    return check(
        "shortfall",
        short.empty,
        detail,
        subject="projections",
        mend="Those draws catch less, so read their biomass with catch_t beside it.",
        years=sorted(set(short_rows["year"])),
        share=len(short) / len(worst),
    )
