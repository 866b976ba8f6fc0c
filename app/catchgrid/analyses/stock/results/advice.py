"""Tables for managers: stock status, reference points, projections and their statistics.

B is spawning biomass at the start of a year, and U is catch over the biomass of ages 1 and up.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from catchgrid.analyses.stock.model import dynamics
from catchgrid.analyses.stock.model.data import LAST_FITTED, StockModel
from catchgrid.analyses.stock.projection.conditioned import Conditioned
from catchgrid.analyses.stock.results.assessment import Assessment
from catchgrid_etl.arrays import Array

# The percentiles that are published of a projection or a ratio.
_PERCENTILES = {"p10": 0.1, "p30": 0.3, "median": 0.5, "p90": 0.9}
# The ends of a 95% interval.
_LOW_TAIL = 0.025
_HIGH_TAIL = 0.975
# A draw falls short when it takes less than this share of the TAC. A judgement.
LEAST_SHARE_TAKEN = 0.99
# Keeps a standard error of a logarithm from being 0, or so large that exp overflows.
_SD_LOG_RANGE = (1e-9, 10)
# A quantile is sought within this many standard errors of the cells, by halving this often.
_BRACKET_SDS = 6
_HALVINGS = 50
# The floor on a biomass that divides another, since a projected stock can die out.
_TINY_T = 1e-100


def mixture_quantile(medians: Array, sd_log: Array, weights: Array, share: float) -> Array:
    """Find, by year, a quantile of the weighted mixture of each cell's lognormal.

    `medians` and `sd_log` are cell × year, and `weights` are by cell.
    """
    centres = np.log(medians)
    spreads = np.clip(sd_log, *_SD_LOG_RANGE)
    low = (centres - _BRACKET_SDS * spreads).min(0)
    high = (centres + _BRACKET_SDS * spreads).max(0)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_too_low = weights @ ndtr((middle - centres) / spreads) < share
        low = np.where(is_too_low, middle, low)
        high = np.where(is_too_low, high, middle)
    return np.asarray(np.exp((low + high) / 2))


def taken_t(model: StockModel, cell: Conditioned) -> Array:
    """Work out the catch that the model removed, as year × fishery."""
    history = cell.history
    taken: Array = dynamics.catch_taken_t(
        model.shape.seasons, history.fished, history.selectivity, model.data.weight_t
    )
    return taken


def _biomass_t(model: StockModel, cell: Conditioned) -> Array:
    return np.asarray((cell.history.numbers * model.weight_t)[:, 1:].sum(1))


def _exploitation_rate(model: StockModel, cell: Conditioned) -> Array:
    return np.asarray(taken_t(model, cell).sum(1) / _biomass_t(model, cell)[:-1])


def _to_last_start(by_fished_year: Array) -> Array:
    """Add a blank for the final year, whose start is reached but which is not fished."""
    return np.append(by_fished_year, np.nan)


def status(result: Assessment) -> pd.DataFrame:
    """Tabulate the stock by year: medians over the cells, with intervals that add their errors."""
    model = result.model
    cells = result.cells
    weights = result.weights
    spawning_t = np.array([cell.history.spawning_t for cell in cells])
    spawning_sd = np.array([cell.fit.sd_log_spawning for cell in cells])
    depletion = np.array([cell.depletion for cell in cells])
    depletion_sd = np.array([cell.fit.sd_log_depletion for cell in cells])
    rates = [_exploitation_rate(model, cell) for cell in cells]
    return pd.DataFrame(
        {
            "year": model.years,
            "spawning_biomass_t": result.quantile(spawning_t, 0.5),
            "spawning_lo_t": mixture_quantile(spawning_t, spawning_sd, weights, _LOW_TAIL),
            "spawning_hi_t": mixture_quantile(spawning_t, spawning_sd, weights, _HIGH_TAIL),
            "depletion": result.quantile(depletion, 0.5),
            "lo": mixture_quantile(depletion, depletion_sd, weights, _LOW_TAIL),
            "hi": mixture_quantile(depletion, depletion_sd, weights, _HIGH_TAIL),
            "recruits": result.quantile([cell.history.numbers[:, 0] for cell in cells], 0.5),
            "biomass_t": result.quantile([_biomass_t(model, cell) for cell in cells], 0.5),
            "catch_t": _to_last_start(model.data.catch_t.sum(1)),
            "exploitation_rate": _to_last_start(result.quantile(rates, 0.5)),
        }
    )


def reference_points(result: Assessment) -> pd.DataFrame:
    """Tabulate B0, MSY and the last year against them, with their spread among the cells."""
    by_cell = [_reference_points_of(result.model, cell) for cell in result.cells]
    values = [list(points.values()) for points in by_cell]
    table = pd.DataFrame(list(by_cell[0]), columns=["quantity", "unit"])
    p10, median, p90 = result.quantile(values, [0.1, 0.5, 0.9])
    return table.assign(p10=p10, median=median, p90=p90, position=table.index + 1)


def _reference_points_of(model: StockModel, cell: Conditioned) -> dict[tuple[str, str], float]:
    """Give one cell's reference points, by quantity and unit."""
    year = model.last_year
    msy = cell.msy
    b0_t = cell.history.last_curve.b0
    spawning_t = cell.history.spawning_t[LAST_FITTED]
    with np.errstate(divide="ignore"):  # MSY is 0 where no catch can be sustained
        rate = _exploitation_rate(model, cell)[-1]
        return {
            ("B0", "t"): b0_t,
            (f"B{year}", "t"): spawning_t,
            ("MSY", "t a year"): msy.yield_t,
            ("Bmsy", "t"): msy.spawning_t,
            ("Umsy", "share a year"): msy.exploitation_rate,
            ("Bmsy/B0", "ratio"): msy.spawning_t / b0_t,
            (f"B{year}/B0", "ratio"): spawning_t / b0_t,
            (f"B{year}/Bmsy", "ratio"): spawning_t / msy.spawning_t,
            (f"U{year}/Umsy", "ratio"): rate / msy.exploitation_rate,
        }


def projections(result: Assessment) -> pd.DataFrame:
    """Tabulate each scenario's future by year, as percentiles of the draws."""
    futures = result.futures
    b0_t = futures.draws.curve.b0
    years = result.model.last_year + 1 + np.arange(futures.spawning_t.shape[-1])
    tables = []
    for row, (scenario, tac_t) in enumerate(result.plan.scenarios.items()):
        table = pd.DataFrame({"scenario": scenario, "tac_t": tac_t, "year": years})
        spawning_t = futures.spawning_t[row]
        depletion = spawning_t / b0_t[:, None]
        for name, share in _PERCENTILES.items():
            table[f"spawning_{name}_t"] = np.quantile(spawning_t, share, axis=0)
            table[f"depletion_{name}"] = np.quantile(depletion, share, axis=0)
        table["recruits"] = np.median(futures.recruits[row], axis=0)
        table["catch_t"] = _to_last_start(futures.catch_t[row].mean(0))
        falls_short = futures.catch_t[row] < LEAST_SHARE_TAKEN * result.plan.catch_t[row]
        table["shortfall_probability"] = _to_last_start(falls_short.mean(0))
        tables.append(table)
    return pd.concat(tables, ignore_index=True)


def statistics(result: Assessment) -> pd.DataFrame:
    """Tabulate ratios of spawning biomass: past ones over the cells, future ones over the draws."""
    shares = list(_PERCENTILES.values())
    rows = []
    for name, ratio in _past_ratios(result).items():
        above_1 = result.weights @ (ratio > 1)
        rows.append(("history", np.nan, name, above_1, *result.quantile(ratio, shares)))
    for row, (scenario, tac_t) in enumerate(result.plan.scenarios.items()):
        for name, ratio in _future_ratios(result, result.futures.spawning_t[row]).items():
            rows.append((scenario, tac_t, name, np.mean(ratio > 1), *np.quantile(ratio, shares)))
    columns = ["scenario", "tac_t", "statistic", "probability_above_1", *_PERCENTILES]
    return pd.DataFrame(rows, columns=columns).assign(position=range(1, len(rows) + 1))


def _past_ratios(result: Assessment) -> dict[str, Array]:
    """Give, by cell, each ratio of years whose start the fit itself reaches."""
    model = result.model
    spawning_t = np.array([cell.history.spawning_t for cell in result.cells])
    depletion = np.array([cell.depletion for cell in result.cells])
    by_year = dict(enumerate(spawning_t.T, model.first_year))
    ratios = {}
    for later, base in result.plan.compared:
        if later in by_year and base in by_year:
            ratios[f"B{later}/B{base}"] = by_year[later] / by_year[base]
    for year in (model.last_year, model.last_year + 1):
        ratios[f"B{year}/B0"] = depletion[:, year - model.first_year]
    return ratios


def _future_ratios(result: Assessment, future_t: Array) -> dict[str, Array]:
    """Give, by draw, each ratio that needs a scenario's spawning biomass (draw × year)."""
    draws = result.futures.draws
    past_t = draws.past_spawning_t  # a draw's own, whose error it shares
    by_year = dict(enumerate(np.hstack([past_t, future_t]).T, result.model.first_year))
    ratios = {}
    for later, base in result.plan.compared:
        if max(later, base) > result.model.last_year + 1:
            ratios[f"B{later}/B{base}"] = by_year[later] / np.maximum(by_year[base], _TINY_T)
    end = max(by_year)
    b0_t = draws.curve.b0
    msy_depletion = [cell.msy.spawning_t / cell.history.last_curve.b0 for cell in result.cells]
    b_msy_t = b0_t * np.array(msy_depletion)[draws.origin]
    ratios[f"B{end}/B0"] = by_year[end] / np.maximum(b0_t, _TINY_T)
    ratios[f"B{end}/Bmsy"] = by_year[end] / np.maximum(b_msy_t, _TINY_T)
    return ratios
