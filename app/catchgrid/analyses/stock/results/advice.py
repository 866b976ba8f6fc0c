"""Tables for managers: stock status, reference points, projections and their statistics."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from catchgrid.analyses.stock.model import dynamics
from catchgrid.analyses.stock.model.data import Array, Model
from catchgrid.analyses.stock.pipeline import Assessment, Conditioned

HISTORY = "history"
_PERCENTILES = {"p10": 0.1, "p30": 0.3, "median": 0.5, "p90": 0.9}
_SHARES = list(_PERCENTILES.values())
_TAILS = (0.025, 0.975)


def mixture_quantile(medians: Array, sd_log: Array, weights: Array, share: float) -> Array:
    """By year, a quantile of the weighted mixture of each cell's lognormal (cell × year)."""
    centres, spreads = np.log(medians), np.clip(sd_log, 1e-9, 10)
    low, high = (centres - 6 * spreads).min(0), (centres + 6 * spreads).max(0)
    for _ in range(50):
        middle = (low + high) / 2
        below = weights @ ndtr((middle - centres) / spreads) < share
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return np.exp((low + high) / 2)


def taken_t(model: Model, cell: Conditioned) -> Array:
    """year × fishery: the catch that the model removed."""
    history = cell.history
    return dynamics.catch_taken_t(
        model.shape.seasons, history.fished, history.selectivity, model.data.weight_t
    )


def _biomass_t(model: Model, cell: Conditioned) -> Array:
    return (cell.history.numbers * model.weight_t)[:, 1:].sum(1)


def _exploitation_rate(model: Model, cell: Conditioned) -> Array:
    return taken_t(model, cell).sum(1) / _biomass_t(model, cell)[:-1]


def status(result: Assessment) -> pd.DataFrame:
    model, cells = result.model, result.cells
    table = pd.DataFrame({"year": model.years})
    spawning = [(cell.history.spawning_t, cell.fit.sd_log_spawning) for cell in cells]
    depletion = [(cell.depletion, cell.fit.sd_log_depletion) for cell in cells]
    for (middle, *ends), by_cell in (
        (("spawning_biomass_t", "spawning_lo_t", "spawning_hi_t"), spawning),
        (("depletion", "lo", "hi"), depletion),
    ):
        values, sd_log = np.swapaxes(np.array(by_cell), 0, 1)
        table[middle] = result.quantile(values, 0.5)
        for end, share in zip(ends, _TAILS, strict=True):
            table[end] = mixture_quantile(values, sd_log, result.weights, share)
    table["recruits"] = result.quantile([cell.history.numbers[:, 0] for cell in cells], 0.5)
    table["biomass_t"] = result.quantile([_biomass_t(model, cell) for cell in cells], 0.5)
    table["catch_t"] = np.append(model.data.catch_t.sum(1), np.nan)
    rates = result.quantile([_exploitation_rate(model, cell) for cell in cells], 0.5)
    table["exploitation_rate"] = np.append(rates, np.nan)
    return table


def reference_points(result: Assessment) -> pd.DataFrame:
    model, year = result.model, result.model.last_year

    def of(cell: Conditioned) -> dict[tuple[str, str], float]:
        b0, now, msy = cell.history.curve.b0[-1], cell.history.spawning_t[-2], cell.msy
        with np.errstate(divide="ignore"):
            return {
                ("B0", "t"): b0,
                (f"B{year}", "t"): now,
                ("MSY", "t a year"): msy.yield_t,
                ("Bmsy", "t"): msy.spawning_t,
                ("Umsy", "share a year"): msy.exploitation_rate,
                ("Bmsy/B0", "ratio"): msy.spawning_t / b0,
                (f"B{year}/B0", "ratio"): now / b0,
                (f"B{year}/Bmsy", "ratio"): now / msy.spawning_t,
                (f"U{year}/Umsy", "ratio"): _exploitation_rate(model, cell)[-1]
                / msy.exploitation_rate,
            }

    by_cell = [of(cell) for cell in result.cells]
    table = pd.DataFrame(list(by_cell[0]), columns=["quantity", "unit"])
    quantiles = result.quantile([list(values.values()) for values in by_cell], [0.1, 0.5, 0.9])
    table["p10"], table["median"], table["p90"] = quantiles
    return table.assign(position=table.index + 1)


def _by_draw(result: Assessment, by_cell: list[Any]) -> Array:
    return np.array(by_cell)[result.futures.origin]


def projections(result: Assessment) -> pd.DataFrame:
    futures, parts = result.futures, []
    b0 = _by_draw(result, [cell.history.curve.b0[-1] for cell in result.cells])
    years = result.model.last_year + 1 + np.arange(futures.spawning_t.shape[-1])
    for row, (scenario, tac_t) in enumerate(result.plan.scenarios.items()):
        table = pd.DataFrame({"scenario": scenario, "tac_t": tac_t, "year": years})
        spawning_t = futures.spawning_t[row]
        for name, share in _PERCENTILES.items():
            table[f"spawning_{name}_t"] = np.quantile(spawning_t, share, axis=0)
            table[f"depletion_{name}"] = np.quantile(spawning_t / b0[:, None], share, axis=0)
        table["recruits"] = np.median(futures.recruits[row], axis=0)
        table["catch_t"] = np.append(futures.catch_t[row].mean(0), np.nan)
        short = futures.catch_t[row] < 0.99 * result.plan.catch_t[row]
        table["shortfall_probability"] = np.append(short.mean(0), np.nan)
        parts.append(table)
    return pd.concat(parts, ignore_index=True)


def statistics(result: Assessment) -> pd.DataFrame:
    """Ratios of spawning biomass: of the past over the cells, and of each future over the draws."""
    model, cells, rows = result.model, result.cells, []
    now = model.last_year + 1
    past = np.array([cell.history.spawning_t for cell in cells])
    ratios = {
        f"B{later}/B{base}": past[:, later - model.first_year] / past[:, base - model.first_year]
        for later, base in result.plan.compared
        if max(later, base) <= now
    }
    for year in (now - 1, now):
        ratios[f"B{year}/B0"] = np.array([cell.depletion[year - now - 1] for cell in cells])
    for name, ratio in ratios.items():
        above = result.weights @ (ratio > 1)
        rows.append((HISTORY, np.nan, name, above, *result.quantile(ratio, _SHARES)))

    b0, b_msy = _by_draw(result, [(c.history.curve.b0[-1], c.msy.spawning_t) for c in cells]).T
    earlier = _by_draw(result, list(past[:, :-1]))
    for future, scenario in zip(
        result.futures.spawning_t, result.plan.scenarios.items(), strict=True
    ):
        by_year = dict(enumerate(np.hstack([earlier, future]).T, model.first_year))
        pairs = [pair for pair in result.plan.compared if max(pair) > now]
        terms = {f"B{later}/B{base}": (by_year[later], by_year[base]) for later, base in pairs}
        end = max(by_year)
        terms |= {f"B{end}/B0": (by_year[end], b0), f"B{end}/Bmsy": (by_year[end], b_msy)}
        for name, (top, bottom) in terms.items():
            ratio = top / np.maximum(bottom, 1e-100)
            rows.append((*scenario, name, np.mean(ratio > 1), *np.quantile(ratio, _SHARES)))
    columns = ["scenario", "tac_t", "statistic", "probability_above_1", *_PERCENTILES]
    return pd.DataFrame(rows, columns=columns).assign(position=range(1, len(rows) + 1))
