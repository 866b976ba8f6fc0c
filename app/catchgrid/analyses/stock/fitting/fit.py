"""Condition the model: one cell from a cold start, then the others from that one."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from catchgrid.analyses.stock.fitting.grid import Cell, data_of, middle_cell
from catchgrid.analyses.stock.fitting.optimiser import Function, Minimum, minimise
from catchgrid.analyses.stock.model.data import Array, Model, Shape
from catchgrid.analyses.stock.model.objective import split
from catchgrid.parallel import Map

# A function, its items and a label for progress.

_FIRST_HARVEST_ANGLE = 0.3
# A bound is a stationary point of a bounded value, so a warm start is kept this far off it.
_OFF_BOUND_ANGLE = 0.15
_B0_FACTORS = np.geomspace(0.25, 8, 21)


@dataclass(frozen=True)
class Fit:
    cell: Cell
    parameters: Array
    objective: float
    max_gradient: float
    problem: str  # empty if converged
    sd_log_spawning: Array  # year + 1
    sd_log_depletion: Array
    evaluations: int
    restarted: bool  # the warm start failed, and a cold one was tried


def cold_start(model: Model) -> Array:
    """A stock large enough to have given all its catches, average recruits, flat selectivity."""
    catch_t = model.data.catch_t.sum(1)
    values = np.log(max(catch_t.sum(), 10 * catch_t.max())), np.pi / 4, 0, 0, _FIRST_HARVEST_ANGLE
    return np.repeat(values, model.shape.sizes)


def _warm_start(shape: Shape, function: Function, neighbour: Array) -> Array:
    """The neighbour's parameters, with B0 rescaled: other mortalities need another stock size."""
    start = neighbour.copy()
    angles = split(shape, start)[1]
    folded = np.arcsin(np.abs(np.sin(angles)))
    # Each stays on its own arc of the sine, where the neighbour's Hessian holds.
    inward = np.clip(folded, _OFF_BOUND_ANGLE, np.pi / 2 - _OFF_BOUND_ANGLE) - folded
    angles += inward * np.where(np.sin(2 * angles) < 0, -1, 1)
    is_b0 = np.arange(len(start)) < shape.regimes
    trials = [start + is_b0 * np.log(factor) for factor in _B0_FACTORS]
    return trials[int(np.argmin(np.nan_to_num([function(x)[0] for x in trials], nan=np.inf)))]


def minimise_cell(model: Model, cell: Cell, neighbour: Minimum | None = None) -> Minimum:
    from catchgrid.analyses.stock.fitting.jax_gradient import objective_of

    function = objective_of(model.shape, data_of(model, cell))
    if neighbour is None:
        return minimise(function, cold_start(model))
    start = _warm_start(model.shape, function, neighbour.parameters)
    return minimise(function, start, neighbour.root)


def fit_cell(model: Model, neighbour: Minimum | None, cell: Cell) -> Fit:
    found = minimise_cell(model, cell, neighbour)
    if not (found.problem and neighbour):
        return _as_fit(model, cell, found, restarted=False)
    again = minimise_cell(model, cell)
    again = again._replace(evaluations=found.evaluations + again.evaluations)
    return _as_fit(model, cell, again, restarted=True)


def fit_grid(model: Model, cells: list[Cell], map_cells: Map) -> list[Fit]:
    """Every cell starts from the same one, so the results do not depend on the workers."""
    middle = middle_cell(cells)
    (anchor,) = map_cells(partial(minimise_cell, model), [middle], "Fitted from a cold start")
    others = [cell for cell in cells if cell is not middle]
    fit_other = partial(fit_cell, model, None if anchor.problem else anchor)
    fits = map_cells(fit_other, others, "Other cells fitted") if others else []
    fits.append(_as_fit(model, middle, anchor, restarted=False))
    return sorted(fits, key=lambda fit: fit.cell.number)


def _as_fit(model: Model, cell: Cell, found: Minimum, restarted: bool) -> Fit:
    problem = found.problem and f"{found.problem}, most of all in {name_of(model, found.suspect)}"
    sd_spawning, sd_depletion = np.split(found.output_sd, 2)
    largest = float(np.abs(found.gradient).max())
    return Fit(
        cell,
        found.parameters,
        found.value,
        largest,
        problem,
        sd_spawning,
        sd_depletion,
        found.evaluations,
        restarted,
    )


def name_of(model: Model, parameter: int) -> str:
    shape, layout = model.shape, model.data.selectivity
    ends = np.cumsum(shape.sizes)
    group = int(np.searchsorted(ends, parameter, side="right"))
    position = parameter - ends[group] + shape.sizes[group]
    if group == 1:
        return str(shape.scalars[position])
    if group == 2:
        return f"the recruitment of {model.first_year + 1 + position}"
    if group == 3:
        row, age = np.argwhere(layout.parameter == position)[0]
        year, fishery = np.argwhere(layout.block == row)[0]
        name, since = model.fisheries[fishery], model.first_year + year
        return f"the selectivity of {name} at age {age} from {since}"
    return "B0" if group == 0 else "the harvest of newly tagged fish"
