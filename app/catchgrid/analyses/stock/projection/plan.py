"""What is assumed about future fishing, settled and checked before any fitting."""

from dataclasses import dataclass

import numpy as np

from catchgrid.analyses.stock.model.data import Array, Model, Seasons
from catchgrid.analyses.stock.sections import Fishery
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid_etl.errors import InputError

_RECENT_YEARS = 3
# Years counted from the last one fitted. From 2008 they are those of CCSBT (2009, paragraphs 45,
# 46 and 50): 2014 and 2022 against 2004, 2008 and 2009; 2020 and 2025 against 2010.
_COMPARED = [(6, -4), (6, 0), (6, 1), (14, -4), (14, 0), (14, 1), (12, 2), (17, 2)]


@dataclass(frozen=True)
class Plan:
    """Only the fisheries that have a share of the TAC go on fishing."""

    seasons: Seasons
    columns: list[int]  # their places among the model's fisheries
    fisheries: list[Fishery]
    shares: Array
    weight_t: Array  # fishery × age, as in the last year
    scenarios: dict[str, float]  # the TAC of each
    catch_t: Array  # scenario × future year
    compared: list[tuple[int, int]]


def plan_of(settings: StockSettings, model: Model) -> Plan:
    wanted, seasons = settings.projection, model.shape.seasons
    recent_t = model.data.catch_t[model.data.catch_t.sum(1) > 0][-_RECENT_YEARS:].sum(0)
    allocation = wanted.allocation or dict(zip(model.fisheries, recent_t, strict=True))
    names = [name for name in model.fisheries if allocation.get(name, 0) > 0]
    columns = [model.fisheries.index(name) for name in names]
    shares = np.array([allocation[name] for name in names])

    tac_t = float(model.data.catch_t[-1].sum()) if wanted.tac_t is None else wanted.tac_t
    if wanted.tac_t is None:
        extra_t = tac_t - model.reported_t[-1].sum()
        overcatch = f", of which {extra_t:,.0f} t is assumed overcatch" if extra_t > 0.5 else ""
        detail = f"taken as the catch of {model.last_year}, {tac_t:,.0f} t{overcatch}"
        model.notes.warnings.append(("current TAC", f"{detail}; set projection.tac_t"))
    scenarios = {"zero catch": 0.0}
    for change_t in sorted({0.0, *wanted.tac_changes_t}):
        if tac_t + change_t < 0:
            raise InputError(
                f"projection.tac_changes_t has {change_t:g}, but the TAC is only {tac_t:g} t; "
                "give smaller changes"
            )
        scenarios[f"TAC {change_t:+.10g} t" if change_t else "current TAC"] = tac_t + change_t
    years = model.last_year + 1 + np.arange(wanted.years)
    change_year = wanted.change_year or years[min(1, len(years) - 1)]
    if change_year not in years:
        raise InputError(
            f"projection.change_year is {change_year}; it must be from {years[0]} to {years[-1]}"
        )
    return Plan(
        seasons=seasons._replace(of_fishery=tuple(seasons.of_fishery[c] for c in columns)),
        columns=columns,
        fisheries=[settings.fisheries[name] for name in names],
        shares=shares / shares.sum(),
        weight_t=model.data.weight_t[-1, columns],
        scenarios=scenarios,
        catch_t=np.where(years < change_year, tac_t, np.array([*scenarios.values()])[:, None]),
        compared=_compared(settings, model),
    )


def _compared(settings: StockSettings, model: Model) -> list[tuple[int, int]]:
    wanted, last = settings.projection, model.last_year
    span = range(model.first_year, last + wanted.years + 2)
    for pair in wanted.compare_years or []:
        if not set(pair) <= set(span):
            raise InputError(
                f"projection.compare_years has {list(pair)}; years run from {span[0]} to {span[-1]}"
            )
    usual = [(last + later, last + base) for later, base in _COMPARED]
    if wanted.historic_year:
        usual += [(last, wanted.historic_year), (last + 1, wanted.historic_year)]
    pairs = dict.fromkeys(wanted.compare_years or usual)
    return [pair for pair in pairs if set(pair) <= set(span)]


def recent_selectivity(plan: Plan, selectivity: Array) -> Array:
    """fishery × age: the mean of each one's last years, every year scaled to a mean of 1."""
    means = []
    for column, fishery in zip(plan.columns, plan.fisheries, strict=True):
        recent = selectivity[-fishery.future.average_years :, column]
        own = recent[:, fishery.ages[0] : fishery.ages[1] + 1]
        means.append((recent / own.mean(1, keepdims=True)).mean(0))
    return np.array(means)
