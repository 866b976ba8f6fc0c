"""What is assumed about future fishing, settled and checked before any fitting."""

from dataclasses import dataclass

import numpy as np

from catchgrid.analyses.stock.model.data import Seasons, StockModel
from catchgrid.analyses.stock.prepare.inputs import INPUTS
from catchgrid.analyses.stock.sections import FisherySection, ProjectionSection
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.errors import InputError
from catchgrid_etl.findings import Finding

# With no allocation given, the TAC is shared as the catch of this many last years. A judgement.
_RECENT_YEARS = 3
# Years counted from the last one fitted. From 2008 they are those of CCSBT (2009, paragraphs 45,
# 46 and 50): 2014 and 2022 against 2004, 2008 and 2009; 2020 and 2025 against 2010.
_USUAL_COMPARISONS = [(6, -4), (6, 0), (6, 1), (14, -4), (14, 0), (14, 1), (12, 2), (17, 2)]


@dataclass(frozen=True)
class FishingPlan:
    """Future fishing. Only the fisheries that have a share of the TAC go on, so only they are here.

    Attributes:
        columns: The place of each among the model's fisheries.
        shares: fishery. Of the TAC; they sum to 1.
        weight_t: fishery × age. Of one fish in the catch, as in the last year.
        tac_t: The current TAC, which holds until `change_year`.
        change_year: The first year in which a scenario or a harvest rule sets the catch.
        recruitment_factors: future year. Multiplies the recruits that are born at its end.
        scenarios: The TAC of each in tonnes, by name.
        catch_t: scenario × future year.
        compared: The (later, base) years whose ratio of spawning biomass is reported.
        findings: What had to be assumed for want of a setting.
    """

    seasons: Seasons
    columns: list[int]
    fisheries: list[FisherySection]
    shares: Array
    weight_t: Array
    tac_t: float
    change_year: int
    recruitment_factors: Array
    scenarios: dict[str, float]
    catch_t: Array
    compared: list[tuple[int, int]]
    findings: list[Finding]


def plan_of(settings: StockSettings, model: StockModel) -> FishingPlan:
    """Settle the scenarios and the allocation, from the settings or else from recent catches."""
    wanted = settings.projection
    allocation = wanted.allocation or _recent_catch_t(model)
    names = [name for name in model.fisheries if allocation.get(name, 0) > 0]
    columns = [model.fisheries.index(name) for name in names]
    shares = np.array([allocation[name] for name in names])
    seasons = model.shape.seasons

    tac_t = float(model.data.catch_t[-1].sum()) if wanted.tac_t is None else wanted.tac_t
    scenarios = _scenarios(tac_t, wanted.tac_changes_t)
    years = model.last_year + 1 + np.arange(wanted.years)
    change_year = _change_year(wanted, years)
    is_before_change = years < change_year
    has_factor = np.arange(wanted.years) < (wanted.recruitment_factor_years or wanted.years)
    catch_t = np.where(is_before_change, tac_t, np.array(list(scenarios.values()))[:, None])
    findings = []
    if wanted.tac_t is None:
        # Every scenario rests on the TAC, except that of zero catch once it has begun.
        share = 1 - np.count_nonzero(~is_before_change) / catch_t.size
        findings.append(_tac_assumed(model, tac_t, float(share)))
    return FishingPlan(
        seasons=seasons._replace(of_fishery=tuple(seasons.of_fishery[at] for at in columns)),
        columns=columns,
        fisheries=[settings.fisheries[name] for name in names],
        shares=shares / shares.sum(),
        weight_t=model.data.weight_t[-1, columns],
        tac_t=tac_t,
        change_year=change_year,
        recruitment_factors=np.where(has_factor, wanted.recruitment_factor, 1.0),
        scenarios=scenarios,
        catch_t=catch_t,
        compared=_compared(wanted, model),
        findings=findings,
    )


def _recent_catch_t(model: StockModel) -> dict[str, float]:
    """Add up each fishery's catch over the last years in which anything was caught."""
    fished_years_t = model.data.catch_t[model.data.catch_t.sum(1) > 0]
    return dict(zip(model.fisheries, fished_years_t[-_RECENT_YEARS:].sum(0), strict=True))


def _scenarios(tac_t: float, changes_t: list[float]) -> dict[str, float]:
    scenarios = {"zero catch": 0.0}
    for change_t in sorted({0.0, *changes_t}):
        if tac_t + change_t < 0:
            raise InputError(
                f"projection.tac_changes_t has {change_t:g}, but the TAC is only {tac_t:g} t; "
                "give smaller changes"
            )
        name = f"TAC {change_t:+.10g} t" if change_t else "current TAC"
        scenarios[name] = tac_t + change_t
    return scenarios


def _change_year(wanted: ProjectionSection, years: Index) -> int:
    """Give the first of the future `years` in which the TAC may differ from the current one."""
    # The first future year is usually under way, under the old TAC, when the stock is assessed.
    change_year = wanted.change_year or years[min(1, len(years) - 1)]
    if change_year not in years:
        raise InputError(
            f"projection.change_year is {change_year}; it must be from {years[0]} to {years[-1]}"
        )
    return int(change_year)


def _tac_assumed(model: StockModel, tac_t: float, share: float) -> Finding:
    extra_t = tac_t - model.reported_t[-1].sum()
    overcatch = ""
    if round(extra_t) > 0:
        overcatch = f", of which {extra_t:,.0f} t is assumed overcatch or unaccounted catch"
    return Finding(
        "tac-assumed",
        "warn",
        f"It is taken as the catch of {model.last_year}, {tac_t:,.0f} t{overcatch}.",
        subject=INPUTS,
        mend="Set projection.tac_t.",
        share=share,
        name="current TAC",
    )


def _compared(wanted: ProjectionSection, model: StockModel) -> list[tuple[int, int]]:
    """List the pairs of years to compare: the user's, or the usual ones that the run reaches."""
    last = model.last_year
    reached = range(model.first_year, last + wanted.years + 2)

    def is_reached(pair: tuple[int, int]) -> bool:
        return all(year in reached for year in pair)

    if wanted.compare_years:
        pairs = wanted.compare_years
        beyond = [pair for pair in pairs if not is_reached(pair)]
        if beyond:
            raise InputError(
                f"projection.compare_years has {list(beyond[0])}; years run from {reached[0]} "
                f"to {reached[-1]}"
            )
    else:
        pairs = [(last + later, last + base) for later, base in _USUAL_COMPARISONS]
        if wanted.historic_year:
            pairs += [(last, wanted.historic_year), (last + 1, wanted.historic_year)]
    return [pair for pair in dict.fromkeys(pairs) if is_reached(pair)]


def recent_selectivity(plan: FishingPlan, selectivity: Array) -> Array:
    """Give `recent_curve` of each planned fishery, from a history's year × fishery × age."""
    planned = zip(plan.columns, plan.fisheries, strict=True)
    return np.array([recent_curve(fishery, selectivity[:, column]) for column, fishery in planned])


def recent_curve(fishery: FisherySection, selectivity: Array) -> Array:
    """Average the last years of year × age, each scaled to a mean of 1 over the fishery's ages."""
    youngest, oldest = fishery.ages
    recent = selectivity[-fishery.future.average_years :]
    level = recent[:, youngest : oldest + 1].mean(1, keepdims=True)
    return np.asarray((recent / level).mean(0))
