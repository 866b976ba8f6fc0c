"""How each harvest rule performs: its statistics, its futures by year, and a few single draws."""

import numpy as np
import pandas as pd
from scipy.stats import binomtest

from catchgrid.analyses.stock.procedure_sections import BASE, TUNED_KEY
from catchgrid.analyses.stock.procedures.closed_loop import ManagedFutures
from catchgrid.analyses.stock.procedures.evaluation import ProcedureTests, RuleResult
from catchgrid.analyses.stock.projection.plan import FishingPlan
from catchgrid.analyses.stock.results.advice import LEAST_SHARE_TAKEN
from catchgrid_etl.arrays import Array, Index

# The median, then the percentiles that are published as lo and hi.
_SHARES = (0.5, 0.1, 0.9)
# How many single draws are kept of each rule. More lines than this cannot be told apart.
_WORMS = 8
# The floor on a catch that divides another.
_TINY_T = 1e-100

# A statistic's value, lo and hi.
_Estimate = tuple[float, float, float]


def procedure_tables(tests: ProcedureTests) -> dict[str, pd.DataFrame]:
    """Make the three tables of the procedures, by the name that follows `stock_`."""
    plan = tests.grids[BASE].plan
    rows = []
    for result in tests.results:
        for trial, futures in result.futures.items():
            statistics = _performance(result, futures, plan)
            if trial == BASE:
                statistics |= _facts(result, plan)
            rows += [(result.name, trial, name, *values) for name, values in statistics.items()]
    table = pd.DataFrame(rows, columns=["procedure", "trial", "statistic", "value", "lo", "hi"])
    return {
        "procedure": table.assign(position=table.index + 1),
        "procedure_year": pd.concat(map(_by_year, tests.results), ignore_index=True),
        "procedure_draw": pd.concat(map(_worms, tests.results), ignore_index=True),
    }


def _spread(by_draw: Array) -> _Estimate:
    median, low, high = np.quantile(by_draw, _SHARES)
    return median, low, high


def _chance(share: float, draw_count: int) -> _Estimate:
    """Give a share of the draws with Wilson's 95% interval for its sampling error."""
    low, high = binomtest(round(share * draw_count), draw_count).proportion_ci(method="wilson")
    return share, low, high


def shortfall_chance(futures: ManagedFutures) -> float:
    """Give the share of the draws that in some year have too few fish to take the TAC."""
    return float((futures.catch_t < LEAST_SHARE_TAKEN * futures.tac_t).any(1).mean())


def _performance(
    result: RuleResult, futures: ManagedFutures, plan: FishingPlan
) -> dict[str, _Estimate]:
    """Measure a rule over the years that it manages, which start with its first TAC."""
    first = plan.change_year - futures.first_year
    draw_count = len(futures.tac_t)
    # The first change is from the current TAC.
    catch_t = futures.catch_t[:, first:]
    changes_t = np.abs(np.diff(catch_t, axis=1, prepend=plan.tac_t))
    variability = changes_t.sum(1) / np.maximum(catch_t.sum(1), _TINY_T)
    return {
        "target_probability": _chance(futures.chance_of(result.target), draw_count),
        "depletion_in_target_year": _spread(futures.depletion_in(result.target.year)),
        "lowest_depletion": _spread(futures.depletion[:, first + 1 :].min(1)),
        "lowest_spawning_t": _spread(futures.spawning_t[:, first + 1 :].min(1)),
        "mean_catch_t": _spread(catch_t.mean(1)),
        # A fishery that is closed at once has no catch to vary.
        "catch_variability": _spread(np.where(catch_t.any(1), variability, 0.0)),
        "shortfall_probability": _chance(shortfall_chance(futures), draw_count),
    }


def _facts(result: RuleResult, plan: FishingPlan) -> dict[str, _Estimate]:
    """Give what is the same in every trial: the target, the rule's setting and its next TAC."""
    rule = result.rule
    futures = result.futures[BASE]
    values = {
        "target_depletion": result.target.depletion,
        "target_year": result.target.year,
        TUNED_KEY[rule.procedure.rule]: rule.setting,
    }
    if rule.procedure.rule == "target":
        values["target_index"] = rule.target_index
    if result.gives_advice:
        values["next_tac_year"] = plan.change_year
        # It rests on the real index alone, so it is the same in every draw.
        values["next_tac_t"] = futures.tac_t[0, plan.change_year - futures.first_year]
    fresh = {"fresh_target_probability": _chance(result.fresh_chance, len(futures.tac_t))}
    return fresh | {name: (value, np.nan, np.nan) for name, value in values.items()}


def _to_last_start(by_fished_year: Array) -> Array:
    """Add a blank to draw × year for the final year, of which only the start is reached."""
    return np.pad(by_fished_year, ((0, 0), (0, 1)), constant_values=np.nan)


def _years(futures: ManagedFutures) -> Index:
    return futures.first_year + np.arange(futures.depletion.shape[1])


def _by_year(result: RuleResult) -> pd.DataFrame:
    tables = []
    for trial, futures in result.futures.items():
        table = pd.DataFrame({"procedure": result.name, "trial": trial, "year": _years(futures)})
        depletion = np.quantile(futures.depletion, _SHARES, axis=0)
        table[["depletion_median", "depletion_p10", "depletion_p90"]] = depletion.T
        catch_t = _to_last_start(np.quantile(futures.catch_t, _SHARES, axis=0))
        table[["catch_median_t", "catch_p10_t", "catch_p90_t"]] = catch_t.T
        tables.append(table)
    return pd.concat(tables)


def _worms(result: RuleResult) -> pd.DataFrame:
    """Keep a few draws of the base model, evenly spaced, since draws are in the order of cells."""
    futures = result.futures[BASE]
    draw_count = len(futures.tac_t)
    kept = np.unique(((np.arange(_WORMS) + 0.5) * draw_count / _WORMS).astype(int))
    years = _years(futures)
    return pd.DataFrame(
        {
            "procedure": result.name,
            "draw": np.repeat(kept + 1, len(years)),
            "year": np.tile(years, len(kept)),
            "depletion": futures.depletion[kept].ravel(),
            "tac_t": _to_last_start(futures.tac_t[kept]).ravel(),
            "catch_t": _to_last_start(futures.catch_t[kept]).ravel(),
            "cpue": _to_last_start(futures.cpue[kept]).ravel(),
        }
    )
