"""The rules, their targets and the real index, settled and checked before any fitting."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from catchgrid.analyses.stock.model.data import StockModel
from catchgrid.analyses.stock.procedure_sections import (
    FEWEST_TREND_YEARS,
    USUAL_DEPLETION,
    ProcedureSection,
)
from catchgrid.analyses.stock.procedures.rules import HarvestRule, index_years_of, rule_of
from catchgrid.analyses.stock.projection.plan import FishingPlan
from catchgrid.analyses.stock.sections import DepletionTarget
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError
from catchgrid_etl.findings import Finding
from catchgrid_etl.wording import year_spans


class RealIndex(NamedTuple):
    """The index that the rules read: the mean of the grid's series, by year fitted.

    It is NaN where any series has no value. `observed` has the adjustment for overcatch, and
    `filed` has not.
    """

    filed: Array
    observed: Array


@dataclass(frozen=True)
class ProcedurePlan:
    """What is to be tested.

    Attributes:
        rules: Before any tuning.
        targets: By the name of the procedure.
        findings: What the rules lack of the real index.
    """

    rules: list[HarvestRule]
    targets: dict[str, DepletionTarget]
    real_index: RealIndex
    findings: list[Finding]


def procedure_plan_of(
    settings: StockSettings, model: StockModel, plan: FishingPlan
) -> ProcedurePlan:
    """Settle the procedures of an analysis, and refuse any that its data or years cannot test."""
    real_index = _real_index(model)
    check_index_can_be_simulated(settings, model, real_index)
    last_future_year = model.last_year + settings.projection.years
    targets = _targets(settings, last_future_year + 1)
    findings = []
    for procedure in settings.procedures:
        year = targets[procedure.name].year
        if not plan.change_year < year <= last_future_year + 1:
            raise InputError(
                f'the target of "{procedure.name}" is for {year}, but the rule can change the '
                f"stock only from {plan.change_year + 1} to {last_future_year + 1}; change that "
                "year, or projection.years"
            )
        decisions = range(plan.change_year, last_future_year + 1, procedure.interval_years)
        missing_years = _missing_years(procedure, decisions, model, real_index)
        if missing_years:
            findings.append(_gaps(procedure, missing_years, len(settings.procedures)))
    rules = [rule_of(each, plan.tac_t, real_index.observed) for each in settings.procedures]
    return ProcedurePlan(rules, targets, real_index, findings)


def reads_index(settings: StockSettings) -> bool:
    """Tell whether any of the procedures needs an index."""
    return any(procedure.rule != "constant" for procedure in settings.procedures)


def check_index_can_be_simulated(
    settings: StockSettings, model: StockModel, real_index: RealIndex
) -> None:
    """Refuse a model, the base or a trial's, from which the rules' index cannot be carried on."""
    if not reads_index(settings):
        return
    if not model.cpue_series:
        raise InputError(
            "a trend or target rule reads CPUE, and none is fitted; load cpue.csv or set "
            "cpue.analysis, with cpue.use = true"
        )
    if any(settings.cpue.effort_terms):
        raise InputError("future CPUE cannot be simulated with cpue.effort_terms; take them out")
    for name, series in model.cpue_series.items():
        if not np.isfinite(series.filed * real_index.filed).any():
            raise InputError(
                f'the CPUE series "{name}" shares no year with the others, so they give the '
                "rules no one index; choose among them with grid.cpue_series"
            )
        if series.creep[-1] <= 0:
            raise InputError("the creep of CPUE makes its future catchability negative; lessen it")


def _real_index(model: StockModel) -> RealIndex:
    series = list(model.cpue_series.values())
    if not series:
        nothing = np.full(model.shape.years, np.nan)
        return RealIndex(nothing, nothing)
    return RealIndex(
        filed=np.mean([each.filed for each in series], axis=0),
        observed=np.mean([each.observed for each in series], axis=0),
    )


def _targets(settings: StockSettings, end_year: int) -> dict[str, DepletionTarget]:
    """Give each procedure the target that it is tuned to, or else the one that they share."""
    goals = [procedure.tune for procedure in settings.procedures if procedure.tune]
    usual = DepletionTarget(depletion=USUAL_DEPLETION, year=end_year)
    shared = settings.projection.target or next(iter(goals), usual)
    return {procedure.name: procedure.tune or shared for procedure in settings.procedures}


def _missing_years(
    procedure: ProcedureSection, decisions: range, model: StockModel, real_index: RealIndex
) -> list[int]:
    """List the past years that a rule reads and the index lacks. Too many are refused."""
    if procedure.rule == "constant":
        return []
    known_years = set(model.years[:-1][np.isfinite(real_index.observed)].tolist())
    fewest = FEWEST_TREND_YEARS if procedure.rule == "trend" else 1
    missing_years: set[int] = set()
    for tac_year in decisions:
        last = tac_year - procedure.lag_years
        window = range(last - index_years_of(procedure) + 1, last + 1)
        missing = [year for year in window if year <= model.last_year and year not in known_years]
        if len(window) - len(missing) < fewest:
            raise InputError(
                f'"{procedure.name}" sets the TAC of {tac_year} from the index of '
                f"{year_spans(window)}, which lacks {year_spans(missing)}; bring the index up to "
                "date, or raise index_years"
            )
        missing_years.update(missing)
    return sorted(missing_years)


def _gaps(procedure: ProcedureSection, missing_years: list[int], procedure_count: int) -> Finding:
    return Finding(
        "rule-index-gaps",
        "warn",
        f"The real index lacks {year_spans(missing_years)}, so the rule's first TACs rest on fewer "
        f"than its {index_years_of(procedure)} years.",
        subject=procedure.name,
        mend="Add those years to the index before its next TAC is used.",
        years=tuple(missing_years),
        share=1 / procedure_count,
        name="gaps in the index",
    )
