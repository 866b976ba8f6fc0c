"""Every result table of an assessment. docs/reference/schema.md gives their columns."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from catchgrid.analyses.stock.fitting.fit import CellFit
from catchgrid.analyses.stock.fitting.grid import label
from catchgrid.analyses.stock.model.data import LAST_FITTED, MORTALITY_RATES, StockModel
from catchgrid.analyses.stock.model.dynamics import harvest_rates
from catchgrid.analyses.stock.projection.conditioned import Conditioned
from catchgrid.analyses.stock.results import advice, residuals
from catchgrid.analyses.stock.results.assessment import Assessment
from catchgrid.analyses.stock.results.procedure_tables import procedure_tables

_PUBLISHED_SCALARS = ("steepness", *MORTALITY_RATES, "recruitment_sd", "correlation")


def tables_of(result: Assessment) -> dict[str, pd.DataFrame]:
    """Make each table, by the name that follows `stock_`. One of data not fitted is empty."""
    model = result.model
    heaviest = result.heaviest

    def of_every_cell(make: Callable[[StockModel, Conditioned], pd.DataFrame]) -> pd.DataFrame:
        return pd.concat([make(model, cell) for cell in result.cells], ignore_index=True)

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
        "cell_year": of_every_cell(_by_year),
        "cell_age": of_every_cell(_by_age),
        "likelihood": of_every_cell(residuals.components),
        "index_fit": of_every_cell(residuals.index_fits),
        **(procedure_tables(result.procedures) if result.procedures else {}),
    }


def _grid(result: Assessment) -> pd.DataFrame:
    """Tabulate every cell. One that did not converge has no weight and no estimates."""
    heaviest = result.heaviest
    rows = []
    for cell in result.cells:
        row = _search_columns(cell.fit) | _estimate_columns(result.model, cell)
        rows.append(row | {"heaviest": cell is heaviest})
    rows += [_search_columns(fit) for fit in result.failures]
    return pd.DataFrame(rows).sort_values("cell")


def _search_columns(fit: CellFit) -> dict[str, Any]:
    """Give the columns that every cell has, whether or not it converged."""
    levels = dict(fit.cell.levels)
    if "q_ages" in levels:
        levels["q_ages"] = label(levels["q_ages"])
    return levels | {
        "cell": fit.cell.number,
        "prior": fit.cell.prior,
        "weight": 0.0,
        "heaviest": False,
        "converged": fit.converged,
        "problem": fit.problem or None,
        "restarted": fit.restarted,
        "objective": fit.objective,
        "max_gradient": fit.max_gradient,
        "evaluations": fit.evaluations,
    }


def _estimate_columns(model: StockModel, cell: Conditioned) -> dict[str, Any]:
    """Give the columns that only a converged cell has."""
    history = cell.history
    indices = cell.evaluation.indices
    spawning_t = history.spawning_t[LAST_FITTED]
    plus_group_t = history.numbers[LAST_FITTED, -1] * model.data.fecundity[LAST_FITTED, -1]
    scalars = {name: float(history.values[name]) for name in _PUBLISHED_SCALARS}
    return scalars | {
        "weight": cell.weight,
        "b0_t": history.curve.b0[-1],
        "first_b0_t": history.curve.b0[0],
        "spawning_biomass_t": spawning_t,
        "depletion": cell.depletion[LAST_FITTED],
        "depletion_se_log": cell.fit.sd_log_depletion[LAST_FITTED],
        "msy_t": cell.msy.yield_t,
        "b_msy_t": cell.msy.spawning_t,
        "cpue_sd": float(indices["cpue"].sd) if "cpue" in indices else np.nan,
        "aerial_process_sd": float(indices["aerial"].sd) if "aerial" in indices else np.nan,
        "plus_group_share": plus_group_t / spawning_t,
        "max_harvest": harvest_rates(model.shape.seasons, history.fished.wanted).max(),
        "catch_shortfall": 1 - advice.taken_t(model, cell).sum() / model.data.catch_t.sum(),
    }


def _by_year(model: StockModel, cell: Conditioned) -> pd.DataFrame:
    history = cell.history
    return pd.DataFrame(
        {
            "cell": cell.number,
            "year": model.years,
            "spawning_biomass_t": history.spawning_t,
            "depletion": cell.depletion,
            "recruits": history.numbers[:, 0],
            "recruitment_deviation": np.append(np.nan, history.deviations),
        }
    )


def _by_age(model: StockModel, cell: Conditioned) -> pd.DataFrame:
    """Tabulate the stock at the start of the last year fitted."""
    numbers = cell.history.numbers[LAST_FITTED]
    return pd.DataFrame(
        {
            "cell": cell.number,
            "age": np.arange(model.age_count),
            "natural_mortality": cell.history.mortality,
            "numbers": numbers,
            "spawning_biomass_t": numbers * model.data.fecundity[LAST_FITTED],
        }
    )


def _catches(model: StockModel, cell: Conditioned) -> pd.DataFrame:
    """Tabulate each fishery's catch, from the first year in which anything was caught."""
    table = pd.DataFrame(
        {
            "year": np.repeat(model.years[:-1], len(model.fisheries)),
            "fishery": list(model.fisheries) * model.shape.years,
            "reported_t": model.reported_t.ravel(),
            "assumed_t": model.data.catch_t.ravel(),
            "taken_t": advice.taken_t(model, cell).ravel(),
        }
    )
    first_fished = table.loc[table["assumed_t"] > 0, "year"].min()
    fished: pd.DataFrame = table[table["year"] >= first_fished]
    return fished


def _selectivity(model: StockModel, cell: Conditioned) -> pd.DataFrame:
    """Tabulate each block's selectivity, scaled so that its peak is 1."""
    tables = []
    for column, fishery in enumerate(model.fisheries):
        _, block_starts = np.unique(model.data.selectivity.block[:, column], return_index=True)
        first_fished = np.argmax(model.data.catch_t[:, column] > 0)
        for start in block_starts:
            values = cell.history.selectivity[start, column]
            block = {
                "cell": cell.number,
                "fishery": fishery,
                "from_year": model.years[max(start, first_fished)],
                "age": np.arange(model.age_count),
                "selectivity": values / values.max(),
            }
            tables.append(pd.DataFrame(block))
    return pd.concat(tables, ignore_index=True)
