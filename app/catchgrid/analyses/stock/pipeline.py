"""The whole assessment without a database: prepare, fit the grid, project, test harvest rules."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from catchgrid.analyses.stock.fitting.fit import CellFit, fit_grid
from catchgrid.analyses.stock.fitting.grid import cells_of
from catchgrid.analyses.stock.model.data import StockModel
from catchgrid.analyses.stock.prepare.inputs import InputAccount, StockInputs
from catchgrid.analyses.stock.prepare.pipeline import prepare
from catchgrid.analyses.stock.prepare.published_cpue import PublishedIndex, with_published_cpue
from catchgrid.analyses.stock.procedure_sections import BASE, TrialSection
from catchgrid.analyses.stock.procedures.evaluation import FittedGrid, evaluate_procedures
from catchgrid.analyses.stock.procedures.plan import (
    RealIndex,
    check_index_can_be_simulated,
    procedure_plan_of,
)
from catchgrid.analyses.stock.projection.conditioned import conditioned_cells
from catchgrid.analyses.stock.projection.draws import draws_of
from catchgrid.analyses.stock.projection.plan import FishingPlan, plan_of
from catchgrid.analyses.stock.projection.projection import project
from catchgrid.analyses.stock.results.assessment import Assessment
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid.parallel import Map
from catchgrid_etl.errors import CatchgridError, InputError


class _PreparedGrid(NamedTuple):
    """The base model or a trial's, ready to be fitted."""

    settings: StockSettings
    model: StockModel
    plan: FishingPlan


def assess(
    settings: StockSettings,
    inputs: StockInputs,
    map_cells: Map,
    published: Mapping[str, PublishedIndex] | None = None,
) -> Assessment:
    """Assess a stock, and test its harvest rules if it has any.

    `map_cells` shares out the fits. `published` holds, by name, the analyses that `cpue.analysis`
    names here or in a trial.
    """
    published = published or {}
    # Everything is prepared first, so that a bad setting is refused before the slow part.
    base = _prepared(settings, inputs, published)
    procedure_plan = procedure_plan_of(*base)
    trials = [
        _prepared_trial(settings, trial, inputs, published, base.plan, procedure_plan.real_index)
        for trial in settings.trials
    ]

    fits = fit_grid(base.model, cells_of(base.settings, base.model), map_cells)
    assessment = conclude(*base, fits)
    if not settings.procedures:
        return assessment
    grids = {BASE: FittedGrid(*base, fits, assessment.cells)}
    for trial, prepared in zip(settings.trials, trials, strict=True):
        trial_fits = fits
        if trial.needs_refit:
            cells = cells_of(prepared.settings, prepared.model)
            trial_fits = fit_grid(prepared.model, cells, map_cells)
        conditioned = conditioned_cells(*prepared, trial_fits)
        grids[trial.name] = FittedGrid(*prepared, trial_fits, conditioned)
    return replace(assessment, procedures=evaluate_procedures(procedure_plan, grids))


def _prepared(
    settings: StockSettings, inputs: StockInputs, published: Mapping[str, PublishedIndex]
) -> _PreparedGrid:
    account = InputAccount()
    analyses = [published[name] for name in settings.cpue_analyses]
    if analyses:
        settings, inputs = with_published_cpue(settings, inputs, analyses, account)
    model = prepare(settings, inputs, account)
    return _PreparedGrid(settings, model, plan_of(settings, model))


def _prepared_trial(
    settings: StockSettings,
    trial: TrialSection,
    inputs: StockInputs,
    published: Mapping[str, PublishedIndex],
    base_plan: FishingPlan,
    real_index: RealIndex,
) -> _PreparedGrid:
    try:
        prepared = _prepared(settings.under(trial), inputs, published)
        check_index_can_be_simulated(prepared.settings, prepared.model, real_index)
    except InputError as error:
        raise InputError(f'in the trial "{trial.name}", {error}') from None
    # An assumed TAC would follow the trial's overcatch, but the rules must start from one TAC.
    return prepared._replace(plan=replace(prepared.plan, tac_t=base_plan.tac_t))


def conclude(
    settings: StockSettings, model: StockModel, plan: FishingPlan, fits: list[CellFit]
) -> Assessment:
    """Weigh the fits of the grid's cells, find each one's MSY, and project constant catches."""
    cells = conditioned_cells(settings, model, plan, fits)
    if not cells:
        raise CatchgridError(
            f"no cell of the grid converged, so nothing was published. In {fits[0].cell}, "
            f"{fits[0].problem}. Fix that quantity, or add data that informs it."
        )
    draws = draws_of(model, plan, cells, settings.projection, np.random.default_rng(settings.seed))
    failures = [fit for fit in fits if not fit.converged]
    return Assessment(model, plan, cells, failures, project(model, plan, draws))
