"""Condition the model: one cell from a cold start, then the others from that one."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from catchgrid.analyses.stock.fitting.grid import GridCell, data_of, middle_cell
from catchgrid.analyses.stock.fitting.optimiser import Function, Minimum, lowest_of, minimise
from catchgrid.analyses.stock.model.data import ModelShape, ParameterGroups, StockModel
from catchgrid.analyses.stock.model.estimates import unpacked
from catchgrid.analyses.stock.model.objective import MIDDLE_ANGLE, split
from catchgrid.parallel import Map
from catchgrid_etl.arrays import Array

# These only say where a search starts, and are judgements.

# A cold start's B0 is at least this many times the largest year's catch.
_LEAST_B0_OVER_CATCH = 10
# In radians: a harvest of about 9% of newly tagged fish.
_FIRST_HARVEST_ANGLE = 0.3
# In radians. A bound is a stationary point of a bounded value, so a warm start keeps off it.
_OFF_BOUND_ANGLE = 0.15
# The multiples of the neighbour's B0 that a warm start tries.
_B0_FACTORS = np.geomspace(0.25, 8, 21)


@dataclass(frozen=True)
class CellFit:
    """The fit of one cell of the grid.

    Attributes:
        objective: The penalised negative log-likelihood.
        max_gradient: The largest slope that is left, in any parameter.
        problem: Why it did not converge, in words; empty if it did.
        sd_log_spawning: year + 1. The standard error of log spawning biomass.
        sd_log_depletion: year + 1. The same for spawning biomass over B0.
        error_root: Times standard normal numbers, it gives errors of the packed `Estimates`.
        evaluations: How many gradients it took.
        restarted: Whether a warm start failed, and a cold one was tried.
    """

    cell: GridCell
    parameters: Array
    objective: float
    max_gradient: float
    problem: str
    sd_log_spawning: Array
    sd_log_depletion: Array
    error_root: Array
    evaluations: int
    restarted: bool

    @property
    def converged(self) -> bool:
        return not self.problem


def fit_grid(model: StockModel, cells: list[GridCell], map_cells: Map) -> list[CellFit]:
    """Fit every cell, and return the fits in the order of the cells' numbers.

    Each starts from the middle cell's fit, so the results do not depend on how `map_cells` shares
    out the work.
    """
    middle = middle_cell(cells)
    (middle_minimum,) = map_cells(
        partial(_minimise_cell, model), [middle], "Fitted from a cold start"
    )
    fits = [_as_fit(model, middle, middle_minimum, restarted=False)]
    others = [cell for cell in cells if cell is not middle]
    if others:
        neighbour = middle_minimum if middle_minimum.converged else None
        fits += map_cells(partial(fit_cell, model, neighbour), others, "Other cells fitted")
    return sorted(fits, key=lambda fit: fit.cell.number)


def fit_cell(model: StockModel, neighbour: Minimum | None, cell: GridCell) -> CellFit:
    """Fit one cell from a `neighbour` cell's minimum; from cold if there is none, or that fails."""
    found = _minimise_cell(model, cell, neighbour)
    if found.converged or neighbour is None:
        return _as_fit(model, cell, found, restarted=False)
    again = _minimise_cell(model, cell)
    again = again._replace(evaluations=found.evaluations + again.evaluations)
    return _as_fit(model, cell, again, restarted=True)


def _minimise_cell(model: StockModel, cell: GridCell, neighbour: Minimum | None = None) -> Minimum:
    # JAX is slow to import, so only a process that fits a cell does so.
    from catchgrid.analyses.stock.fitting.jax_gradient import objective_of

    function = objective_of(model.shape, data_of(model, cell))
    if neighbour is None:
        return minimise(function, cold_start(model))
    start = _warm_start(model.shape, function, neighbour.parameters)
    return minimise(function, start, neighbour.root)


def cold_start(model: StockModel) -> Array:
    """Start from a stock large enough for all its catches, average recruits, flat selectivity."""
    yearly_catch_t = model.data.catch_t.sum(1)
    b0_t = max(yearly_catch_t.sum(), _LEAST_B0_OVER_CATCH * yearly_catch_t.max())
    values = ParameterGroups(
        log_b0=np.log(b0_t),
        scalar_angles=MIDDLE_ANGLE,
        innovations=0.0,
        log_selectivity=0.0,
        tag_angles=_FIRST_HARVEST_ANGLE,
    )
    return np.repeat(values, model.shape.sizes)


def _warm_start(shape: ModelShape, function: Function, neighbour: Array) -> Array:
    """Start from the neighbour's parameters, with B0 rescaled to suit the other mortalities."""
    start = neighbour.copy()
    angles = split(shape, start).scalar_angles
    # The angle from 0 to π/2 that gives the same value; its two ends are the bounds.
    folded = np.arcsin(np.abs(np.sin(angles)))
    inward = np.clip(folded, _OFF_BOUND_ANGLE, np.pi / 2 - _OFF_BOUND_ANGLE) - folded
    # Each stays on its own arc of the sine, where the neighbour's Hessian holds.
    arc_direction = np.where(np.sin(2 * angles) < 0, -1, 1)
    angles += inward * arc_direction  # a view, so this moves `start`
    is_b0 = np.arange(len(start)) < shape.regimes
    rescaled = [start + np.where(is_b0, np.log(factor), 0.0) for factor in _B0_FACTORS]
    return lowest_of(function, rescaled)


def _as_fit(model: StockModel, cell: GridCell, found: Minimum, restarted: bool) -> CellFit:
    """Record where a cell's search ended, naming the parameter to blame if it failed."""
    problem = ""
    if not found.converged:
        problem = f"{found.problem}, most of all in {name_of(model, found.suspect)}"
    sd = unpacked(model, found.output_sd)
    return CellFit(
        cell=cell,
        parameters=found.parameters,
        objective=found.value,
        max_gradient=float(np.abs(found.gradient).max()),
        problem=problem,
        sd_log_spawning=sd.log_spawning,
        sd_log_depletion=sd.log_depletion,
        error_root=found.output_root,
        evaluations=found.evaluations,
        restarted=restarted,
    )


def name_of(model: StockModel, parameter: int) -> str:
    """Name the parameter at a position of the vector, in the user's terms."""
    positions = split(model.shape, range(sum(model.shape.sizes)))
    if parameter in positions.log_b0:
        return "B0"
    if parameter in positions.scalar_angles:
        return str(model.shape.scalars[positions.scalar_angles.index(parameter)])
    if parameter in positions.innovations:
        year = model.first_year + 1 + positions.innovations.index(parameter)
        return f"the recruitment of {year}"
    if parameter in positions.log_selectivity:
        blocks = model.data.selectivity
        row, age = np.argwhere(blocks.parameter == positions.log_selectivity.index(parameter))[0]
        year, fishery = np.argwhere(blocks.block == row)[0]
        since = model.first_year + year
        return f"the selectivity of {model.fisheries[fishery]} at age {age} from {since}"
    return "the harvest of newly tagged fish"
