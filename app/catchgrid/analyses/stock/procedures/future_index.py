"""The CPUE that each draw of the future would show.

From CCSBT (2009), attachment 6. The index follows the stock as it did in the fit, its catchability
goes on creeping, and its errors run on from the last real one:

    CPUE(y) = q creep(y) Ñ(y)^ω exp(e(y))
    e(y + 1) = ρ e(y) + ε,    where ε is normal with variance (1 - ρ²) σ²

ρ is the correlation of the cell's successive residuals, and σ their SD or cpue.min_sd, if larger.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from catchgrid.analyses.stock.fitting.grid import data_of
from catchgrid.analyses.stock.model.data import CpueData, CpueSeries, StockModel
from catchgrid.analyses.stock.model.dynamics import Fished
from catchgrid.analyses.stock.model.likelihoods import cpue_abundance
from catchgrid.analyses.stock.procedures.plan import RealIndex
from catchgrid.analyses.stock.projection.conditioned import Conditioned
from catchgrid.analyses.stock.projection.draws import Draws, next_deviation
from catchgrid.analyses.stock.projection.plan import FishingPlan, recent_curve
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid_etl.arrays import Array

# A cell's own series is put on the scale of the rules' index over this many last years that they
# share. A judgement.
_SCALING_YEARS = 5
# With fewer pairs of successive years the residuals say nothing of their correlation, and it is
# taken as 0. A judgement.
FEWEST_PAIRS = 5
# The floor on abundance, since a rule takes the logarithm of the index of a stock that may die out.
_TINY = 1e-12


@dataclass(frozen=True)
class FutureIndex:
    """All that turns a future stock into its index.

    Attributes:
        cpue: Its `omega` and `reference_ages` are by draw.
        log_catchability: draw × future year. With its creep and its error.
        season: At whose start the fish are counted.
        weight: age. What one fish counts for: 1, or its tonnes.
        plan_row: The place of the index's fishery among the planned ones; None if it stops fishing.
        usual_selectivity: draw × age. That fishery's, for the case that it stops.
    """

    cpue: CpueData
    log_catchability: Array
    season: int
    weight: Array
    plan_row: int | None
    usual_selectivity: Array

    def observe(self, year: int, fished: Fished, selectivity: Array) -> Array:
        """Give each draw's index in a future `year`, from what `FutureStock.fish` returned."""
        if self.plan_row is None:
            selected = self.usual_selectivity
        else:
            selected = selectivity[0, :, self.plan_row]
        numbers = fished.numbers[0, :, self.season] * self.weight
        abundance = np.maximum(cpue_abundance(self.cpue, selected, numbers), _TINY)
        return np.asarray(np.exp(self.log_catchability[:, year]) * abundance**self.cpue.omega)


def future_index_of(
    settings: StockSettings,
    model: StockModel,
    plan: FishingPlan,
    cells: list[Conditioned],
    draws: Draws,
    real_index: RealIndex,
    random: np.random.Generator,
) -> FutureIndex:
    """Draw the catchability of every future year, and gather what else the index needs."""

    def by_draw(by_cell: list[Any]) -> Array:
        return np.array(by_cell)[draws.origin]

    wanted = settings.projection
    series = [model.cpue_series[cell.fit.cell.levels["cpue_series"]] for cell in cells]
    fits = [cell.evaluation.indices["cpue"] for cell in cells]
    sd = by_draw([fit.sd if wanted.cpue_sd is None else wanted.cpue_sd for fit in fits])
    if wanted.cpue_correlation is None:
        with_fits = zip(series, fits, strict=True)
        correlation = by_draw([residual_correlation(own, fit.residual) for own, fit in with_fits])
    else:
        correlation = np.full(len(sd), wanted.cpue_correlation)

    past_years = model.shape.years
    creep = by_draw([own.creep for own in series])
    expected = by_draw([fit.expected for fit in fits]) * np.exp(draws.errors.log_cpue)
    observed = by_draw([own.observed for own in series])
    error = _last_error(observed / (expected * creep[:, :past_years]), correlation)
    errors = []
    for _ in range(wanted.years):
        error = next_deviation(error, sd, correlation, random)
        errors.append(error)
    log_q = by_draw([fit.log_q for fit in fits]) + draws.errors.log_q[:, 0]
    log_q += by_draw([_log_scale(own, real_index) for own in series])

    column = model.shape.cpue_fishery
    fishery = settings.fisheries[model.fisheries[column]]
    cpue_by_cell: list[Any] = [data_of(model, cell.fit.cell).cpue for cell in cells]
    weight_t = model.data.weight_t[-1, column]
    return FutureIndex(
        cpue=series[0].data._replace(
            omega=by_draw([cpue.omega for cpue in cpue_by_cell]),
            reference_ages=by_draw([cpue.reference_ages for cpue in cpue_by_cell]),
        ),
        log_catchability=log_q[:, None] + np.log(creep[:, past_years:]) + np.stack(errors, 1),
        season=model.shape.cpue_season,
        weight=weight_t if model.shape.cpue_by_weight else np.ones_like(weight_t),
        plan_row=plan.columns.index(column) if column in plan.columns else None,
        usual_selectivity=by_draw(
            [recent_curve(fishery, cell.history.selectivity[:, column]) for cell in cells]
        ),
    )


def successive_pairs(series: CpueSeries) -> Array:
    """Mark with 1 each year, from the second, that is fitted and follows one that is."""
    is_fitted = series.data.segments.sum(0)
    return np.asarray(is_fitted[1:] * is_fitted[:-1])


def residual_correlation(series: CpueSeries, residual: Array) -> float:
    """Give the autocorrelation of a series' residuals, which are by year and 0 where not fitted."""
    if successive_pairs(series).sum() < FEWEST_PAIRS:
        return 0.0
    return float(residual[1:] @ residual[:-1] / (residual @ residual + _TINY))


def _last_error(observed_over_expected: Array, correlation: Array) -> Array:
    """Give each draw's error in the last year fitted: its latest real one, faded over any gap."""
    from_last = observed_over_expected[:, ::-1]
    years_since = np.isfinite(from_last).argmax(1)
    latest = from_last[np.arange(len(from_last)), years_since]
    return np.asarray(np.log(latest) * correlation**years_since)


def _log_scale(series: CpueSeries, real_index: RealIndex) -> float:
    """Give the logarithm of the rules' index over a cell's own series: 0 if they are the same."""
    ratios = real_index.filed / series.filed
    return float(np.log(ratios[np.isfinite(ratios)][-_SCALING_YEARS:]).mean())
