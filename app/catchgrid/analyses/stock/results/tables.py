"""Every result table of an assessment."""

from typing import Any

import numpy as np
import pandas as pd

from catchgrid.analyses.stock.fitting.fit import Fit
from catchgrid.analyses.stock.fitting.grid import label
from catchgrid.analyses.stock.model.data import Model
from catchgrid.analyses.stock.model.dynamics import harvest_rates
from catchgrid.analyses.stock.pipeline import Assessment, Conditioned
from catchgrid.analyses.stock.results import advice, residuals


def tables_of(result: Assessment) -> dict[str, pd.DataFrame]:
    """By the name that follows `stock_`. A table of data that the stock lacks is empty."""
    model, heaviest = result.model, result.heaviest
    of_every_cell = {
        "cell_year": _by_year,
        "cell_age": _by_age,
        "likelihood": residuals.components,
        "index_fit": residuals.index_fits,
    }
    return {
        "status": advice.status(result),
        "reference_point": advice.reference_points(result),
        "projection": advice.projections(result),
        "statistic": advice.statistics(result),
        "grid": _grid(result),
        "catch": _catches(model, heaviest),
        "selectivity": _selectivity(model, heaviest),
        "composition_fit": residuals.composition_fits(model, heaviest),
        "tag_fit": residuals.tag_fits(model, heaviest),
    } | {
        name: pd.concat([make(model, cell) for cell in result.cells], ignore_index=True)
        for name, make in of_every_cell.items()
    }


def _search(fit: Fit) -> dict[str, Any]:
    levels = dict(fit.cell.levels)
    if "q_ages" in levels:
        levels["q_ages"] = label(levels["q_ages"])
    return levels | {
        "cell": fit.cell.number,
        "prior": fit.cell.prior,
        "weight": 0.0,
        "heaviest": False,
        "converged": not fit.problem,
        "problem": fit.problem or None,
        "restarted": fit.restarted,
        "objective": fit.objective,
        "max_gradient": fit.max_gradient,
        "evaluations": fit.evaluations,
    }


def _estimates(model: Model, cell: Conditioned) -> dict[str, Any]:
    history, indices = cell.history, cell.evaluation.indices
    names = ("steepness", "m1", "m4", "m10", "m30", "recruitment_sd", "correlation")
    plus_group_t = history.numbers[-2, -1] * model.data.fecundity[-2, -1]
    return {name: float(history.values[name]) for name in names} | {
        "weight": cell.weight,
        "b0_t": history.curve.b0[-1],
        "first_b0_t": history.curve.b0[0],
        "spawning_biomass_t": history.spawning_t[-2],
        "depletion": cell.depletion[-2],
        "depletion_se_log": cell.fit.sd_log_depletion[-2],
        "msy_t": cell.msy.yield_t,
        "b_msy_t": cell.msy.spawning_t,
        "cpue_sd": float(indices["cpue"].sd) if "cpue" in indices else np.nan,
        "aerial_process_sd": float(indices["aerial"].sd) if "aerial" in indices else np.nan,
        "plus_group_share": plus_group_t / history.spawning_t[-2],
        "max_harvest": harvest_rates(model.shape.seasons, history.fished.wanted).max(),
        "catch_shortfall": 1 - advice.taken_t(model, cell).sum() / model.data.catch_t.sum(),
    }


def _grid(result: Assessment) -> pd.DataFrame:
    rows = [
        _search(cell.fit) | _estimates(result.model, cell) | {"heaviest": cell is result.heaviest}
        for cell in result.cells
    ]
    return pd.DataFrame(rows + [_search(fit) for fit in result.failures]).sort_values("cell")


def _by_year(model: Model, cell: Conditioned) -> pd.DataFrame:
    history = cell.history
    return pd.DataFrame(
        {
            "cell": cell.fit.cell.number,
            "year": model.years,
            "spawning_biomass_t": history.spawning_t,
            "depletion": cell.depletion,
            "recruits": history.numbers[:, 0],
            "recruitment_deviation": np.append(np.nan, history.deviations),
        }
    )


def _by_age(model: Model, cell: Conditioned) -> pd.DataFrame:
    numbers = cell.history.numbers[-2]
    return pd.DataFrame(
        {
            "cell": cell.fit.cell.number,
            "age": np.arange(model.ages),
            "natural_mortality": cell.history.m,
            "numbers": numbers,
            "spawning_biomass_t": numbers * model.data.fecundity[-2],
        }
    )


def _catches(model: Model, cell: Conditioned) -> pd.DataFrame:
    table = pd.DataFrame(
        {
            "year": np.repeat(model.years[:-1], len(model.fisheries)),
            "fishery": list(model.fisheries) * model.shape.years,
            "reported_t": model.reported_t.ravel(),
            "assumed_t": model.data.catch_t.ravel(),
            "taken_t": advice.taken_t(model, cell).ravel(),
        }
    )
    return table[table.groupby("year")["assumed_t"].transform("sum").cumsum() > 0]


def _selectivity(model: Model, cell: Conditioned) -> pd.DataFrame:
    parts = []
    for column, fishery in enumerate(model.fisheries):
        _, starts = np.unique(model.data.selectivity.block[:, column], return_index=True)
        first_fished = np.argmax(model.data.catch_t[:, column] > 0)
        for start in starts:
            values = cell.history.selectivity[start, column]
            block = {"fishery": fishery, "from_year": model.years[max(start, first_fished)]}
            by_age = {"age": np.arange(model.ages), "selectivity": values / values.max()}
            parts.append(pd.DataFrame({"cell": cell.fit.cell.number} | block | by_age))
    return pd.concat(parts, ignore_index=True)
