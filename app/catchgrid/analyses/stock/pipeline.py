"""The whole assessment without a database: prepare, fit the grid, weigh, project."""

import numpy as np

from catchgrid.analyses.stock.fitting.fit import CellFit, fit_grid
from catchgrid.analyses.stock.fitting.grid import cells_of, data_of, weights_of
from catchgrid.analyses.stock.model.data import StockModel
from catchgrid.analyses.stock.model.objective import evaluate
from catchgrid.analyses.stock.prepare.inputs import InputAccount, StockInputs
from catchgrid.analyses.stock.prepare.pipeline import prepare
from catchgrid.analyses.stock.projection.msy import msy_of
from catchgrid.analyses.stock.projection.plan import FishingPlan, plan_of
from catchgrid.analyses.stock.projection.projection import project
from catchgrid.analyses.stock.results.assessment import Assessment, Conditioned
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid.parallel import Map
from catchgrid_etl.errors import CatchgridError


def assess(
    settings: StockSettings,
    inputs: StockInputs,
    map_cells: Map,
    account: InputAccount | None = None,
) -> Assessment:
    """Assess a stock.

    `map_cells` shares out the fits, and `account` holds anything already said of the inputs.
    """
    model = prepare(settings, inputs, account)
    plan = plan_of(settings, model)  # now, so that a bad setting is refused before the slow part
    fits = fit_grid(model, cells_of(settings, model), map_cells)
    return conclude(settings, model, plan, fits)


def conclude(
    settings: StockSettings, model: StockModel, plan: FishingPlan, fits: list[CellFit]
) -> Assessment:
    """Weigh the fits of the grid's cells, find each one's MSY, and project them."""
    failures = [fit for fit in fits if not fit.converged]
    if len(failures) == len(fits):
        raise CatchgridError(
            f"no cell of the grid converged, so nothing was published. In {fits[0].cell}, "
            f"{fits[0].problem}. Fix that quantity, or add data that informs it."
        )
    weights = weights_of(
        cells=[fit.cell for fit in fits],
        objectives=np.array([fit.objective for fit in fits]),
        converged=np.array([fit.converged for fit in fits]),
        by_likelihood=settings.grid.likelihood_weighted,
    )
    cells = []
    for fit, weight in zip(fits, weights, strict=True):
        if fit.converged:
            evaluation = evaluate(model.shape, data_of(model, fit.cell), fit.parameters)
            msy = msy_of(model, plan, evaluation.history)
            cells.append(Conditioned(fit, float(weight), evaluation, msy))
    futures = project(
        model,
        plan,
        histories=[cell.history for cell in cells],
        weights=np.array([cell.weight for cell in cells]),
        wanted=settings.projection,
        random=np.random.default_rng(settings.seed),
    )
    return Assessment(model, plan, cells, failures, futures)
