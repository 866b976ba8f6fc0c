"""Where each random future starts: a cell of the grid, and an error in that cell's estimates.

The errors are normal on the scale of `Estimates`, with the covariance that the fit's Hessian gives
them. CCSBT (2009, attachment 6) starts from each cell's best fit instead, with a stated noise on
the youngest ages; `projection.estimation_error = false` does that, with the report's numbers.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from catchgrid.analyses.stock.model import dynamics
from catchgrid.analyses.stock.model.data import StockModel
from catchgrid.analyses.stock.model.dynamics import StockRecruit
from catchgrid.analyses.stock.model.estimates import LAST_DEVIATIONS, Estimates, unpacked
from catchgrid.analyses.stock.projection.conditioned import Conditioned
from catchgrid.analyses.stock.projection.plan import FishingPlan, recent_selectivity
from catchgrid.analyses.stock.sections import ProjectionSection
from catchgrid_etl.arrays import Array, Index

# Ages 0 to 2 are barely seen at the start, and take the full noise of recruitment.
_UNSEEN_AGES = 3
# Ages 3 and 4 are partly seen, and take noise with this standard deviation of the logarithm.
_PARTLY_SEEN_AGES = slice(3, 5)
_PARTLY_SEEN_SD = 0.4
# Fishers judge whether their favoured age is scarce against this many last years.
_TARGETING_YEARS = 10
# An estimated steepness is kept within its meaning, whatever its error.
_STEEPNESS_RANGE = (0.201, 1.0)


@dataclass(frozen=True)
class Draws:
    """The start of each random future. The first dimension of every array is the draw.

    Attributes:
        origin: The position of the cell that it continues.
        errors: What was added to that cell's estimates.
        past_spawning_t: By year fitted.
        past_numbers: year × age, of the last years fitted. Fishers judge scarcity by them.
        numbers: age. At the start of the first future year.
        deviation: That of the youngest of those fish, from which the future's follow.
        mortality: age. M, per year.
        recruitment_sd: Of the deviations.
        correlation: Of each deviation with the one before.
        selectivity: planned fishery × age, before any noise.
        random: The source of all later luck. Each projection takes a copy, and so has the same.
    """

    origin: Index
    errors: Estimates
    past_spawning_t: Array
    past_numbers: Array
    numbers: Array
    deviation: Array
    mortality: Array
    curve: StockRecruit
    recruitment_sd: Array
    correlation: Array
    selectivity: Array
    random: np.random.Generator


def draw_cells(weights: Array, draws: int, random: np.random.Generator) -> Index:
    """Deal the draws out to the cells systematically: each gets its share to within one."""
    points = (np.arange(draws) + random.random()) / draws
    cells = np.searchsorted(np.cumsum(weights), points, "right")
    return np.minimum(cells, len(weights) - 1)  # rounding can leave the sum just under 1


def draws_of(
    model: StockModel,
    plan: FishingPlan,
    cells: list[Conditioned],
    wanted: ProjectionSection,
    random: np.random.Generator,
) -> Draws:
    """Draw the starts of the futures from the `cells`, by their weights."""
    origin = draw_cells(np.array([cell.weight for cell in cells]), wanted.draws, random)
    errors = _estimation_errors(model, cells, origin, random if wanted.estimation_error else None)
    histories = [cell.history for cell in cells]

    def by_draw(by_cell: list[Any]) -> Array:
        return np.array(by_cell)[origin]

    sd = by_draw([history.values["recruitment_sd"] for history in histories])
    correlation = by_draw([history.values["correlation"] for history in histories])
    spawning_t = by_draw([history.spawning_t for history in histories]) * np.exp(
        errors.log_spawning
    )
    mortality = by_draw([history.mortality for history in histories]) * np.exp(errors.log_mortality)
    b0_t = by_draw([history.last_curve.b0 for history in histories])
    b0_t = b0_t * np.exp(errors.log_spawning - errors.log_depletion)[:, -1]
    steepness = by_draw([history.curve.steepness for history in histories]) + errors.steepness[:, 0]
    r0 = b0_t / (dynamics.per_recruit(mortality) @ model.data.fecundity[0])

    numbers = by_draw([history.numbers[-1] for history in histories]) * np.exp(errors.log_numbers)
    # A sum of lognormal ages runs high, so they are scaled to the spawning biomass that was drawn.
    numbers *= (spawning_t[:, -1] / (numbers @ model.data.fecundity[-1]))[:, None]
    last_deviations = by_draw([history.deviations[-LAST_DEVIATIONS:] for history in histories])
    numbers, deviation = starting_numbers(
        numbers,
        last_deviations + errors.last_deviations,
        sd,
        correlation,
        unlinked_years=0 if wanted.follow_past_recruitment else model.shape.correlated_years,
        # The report's noise stands in for estimation error, so the two are never added.
        random=None if wanted.estimation_error else random,
    )
    return Draws(
        origin=origin,
        errors=errors,
        past_spawning_t=spawning_t[:, :-1],
        past_numbers=by_draw([history.numbers[:-1][-_TARGETING_YEARS:] for history in histories]),
        numbers=numbers,
        deviation=deviation,
        mortality=mortality,
        curve=StockRecruit(b0_t, r0, np.clip(steepness, *_STEEPNESS_RANGE)),
        recruitment_sd=sd,
        correlation=correlation,
        selectivity=by_draw(
            [recent_selectivity(plan, history.selectivity) for history in histories]
        ),
        random=random,
    )


def _estimation_errors(
    model: StockModel, cells: list[Conditioned], origin: Index, random: np.random.Generator | None
) -> Estimates:
    """Draw an error of its own cell's estimates for each draw. Without `random` they are all 0."""
    errors = np.zeros((len(origin), len(cells[0].fit.error_root)))
    if random is not None:
        standard = random.standard_normal(errors.shape)
        for position, cell in enumerate(cells):
            errors[origin == position] = standard[origin == position] @ cell.fit.error_root.T
    return unpacked(model, errors)


def next_deviation(
    deviation: Array, sd: Array, correlation: Array, random: np.random.Generator
) -> Array:
    """Carry each draw's autocorrelated deviation on by a year; `sd` is its long-run spread."""
    fresh = sd * np.sqrt(1 - correlation**2) * random.standard_normal(len(sd))
    return correlation * deviation + fresh


def starting_numbers(
    numbers: Array,
    last_deviations: Array,
    sd: Array,
    correlation: Array,
    unlinked_years: int,
    random: np.random.Generator | None,
) -> tuple[Array, Array]:
    """Add noise to the youngest ages of the fitted stock, and unlink them if that is asked.

    Args:
        numbers: draw × age, at the start of the first future year.
        last_deviations: draw × 4. The recruitment deviations of ages 3, 2, 1 and 0.
        sd: draw. Of those deviations.
        correlation: draw. Of each with the one before.
        unlinked_years: How many of them, fitted as correlated, are to start afresh instead. With
            3 or more, what ages 2 to 0 inherited from age 3 is taken out; with fewer, nothing is.
        random: The source of the noise, or None for no noise.

    Returns:
        The numbers, and the deviation of age 0 from which the future's follow.
    """
    numbers = numbers.copy()
    if random is not None:
        noise = random.standard_normal(numbers[:, _PARTLY_SEEN_AGES].shape)
        numbers[:, _PARTLY_SEEN_AGES] *= np.exp(_PARTLY_SEEN_SD * noise - _PARTLY_SEEN_SD**2 / 2)
    added: Array = np.zeros(len(numbers))
    taken_out = last_deviations[:, 0] if unlinked_years >= _UNSEEN_AGES else np.zeros(len(numbers))
    for age in reversed(range(_UNSEEN_AGES)):
        if random is not None:
            added = next_deviation(added, sd, correlation, random)
        taken_out = correlation * taken_out
        numbers[:, age] *= np.exp(added - taken_out)
    return numbers, last_deviations[:, -1] + added - taken_out
