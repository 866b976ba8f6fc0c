"""The grid of assumptions: its cells, the data of each, and their weights.

The data cannot settle steepness, m1, m10 or how CPUE follows abundance. So, as in CCSBT (2009),
the model is fitted at every combination of a few levels of each, and the fits are weighted.
"""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from catchgrid.analyses.stock.model.data import FitData, StockModel
from catchgrid.analyses.stock.sections import GridAxis
from catchgrid.analyses.stock.settings import BIOLOGICAL_AXES, StockSettings
from catchgrid_etl.arrays import Array, Mask


@dataclass(frozen=True)
class GridCell:
    """One combination of assumptions.

    Attributes:
        number: From 1.
        levels: By axis. An estimated quantity has none, nor have CPUE's axes without an index.
        prior: Its share of the prior weight.
    """

    number: int
    levels: dict[str, Any]
    prior: float

    def __str__(self) -> str:
        shown = ", ".join(f"{axis} {label(level)}" for axis, level in self.levels.items())
        return f"cell {self.number} ({shown})"


class _AxisLevel(NamedTuple):
    axis: str
    value: Any
    prior: float


def label(level: Any) -> str:
    """Write a level, which is a range of ages, a name or a number."""
    if isinstance(level, tuple):
        return f"{level[0]}-{level[1]}"
    if isinstance(level, str):
        return level
    return f"{level:g}"


def cells_of(settings: StockSettings, model: StockModel) -> list[GridCell]:
    """List every combination of the levels of the axes in use."""
    levels_by_axis = [_levels(name, axis) for name, axis in _axes(settings, model).items()]
    cells = []
    for number, chosen in enumerate(product(*levels_by_axis), 1):
        levels = {level.axis: level.value for level in chosen}
        prior = float(np.prod([level.prior for level in chosen]))
        cells.append(GridCell(number, levels, prior))
    return cells


def _axes(settings: StockSettings, model: StockModel) -> dict[str, GridAxis[Any]]:
    grid = settings.grid
    axes: dict[str, GridAxis[Any]] = {name: getattr(grid, name) for name in settings.fixed_by_grid}
    if model.cpue_series:
        own_ages = settings.fisheries[str(settings.cpue.fishery)].ages
        axes["omega"] = grid.omega
        axes["cpue_series"] = grid.cpue_series or GridAxis(values=list(model.cpue_series))
        axes["q_ages"] = grid.q_ages or GridAxis(values=[own_ages])
    return axes


def _levels(name: str, axis: GridAxis[Any]) -> list[_AxisLevel]:
    """List an axis's levels, with priors that sum to 1."""
    priors = np.array(axis.prior or [1.0] * len(axis.values))
    priors = priors / priors.sum()
    return [
        _AxisLevel(name, value, prior) for value, prior in zip(axis.values, priors, strict=True)
    ]


def middle_cell(cells: list[GridCell]) -> GridCell:
    """Find the cell with the middle level of each axis, which is the nearest to all the others."""
    middle = {}
    for axis in cells[0].levels:
        values = sorted({cell.levels[axis] for cell in cells})
        middle[axis] = values[(len(values) - 1) // 2]
    return next(cell for cell in cells if cell.levels == middle)


def data_of(model: StockModel, cell: GridCell) -> FitData:
    """Complete the model's data with one cell's assumptions."""
    levels = cell.levels
    fixed = {axis: np.asarray(levels[axis]) for axis in BIOLOGICAL_AXES if axis in levels}
    data = model.data._replace(values=model.data.values | fixed)
    if not model.cpue_series:
        return data
    first_age, last_age = levels["q_ages"]
    reference_ages = np.zeros(model.age_count)
    reference_ages[first_age : last_age + 1] = 1 / (last_age - first_age + 1)
    cpue = model.cpue_series[levels["cpue_series"]].data
    cpue = cpue._replace(omega=np.float64(levels["omega"]), reference_ages=reference_ages)
    return data._replace(cpue=cpue)


def weights_of(
    cells: list[GridCell], objectives: Array, converged: Mask, by_likelihood: Collection[str]
) -> Array:
    """Give each cell its weight in the results. They sum to 1.

    Cells that differ only on the axes `by_likelihood` form a group. A group keeps its prior
    weight, and its cells share that in proportion to prior × exp(-objective). A cell that did not
    converge gets nothing, and if a whole group failed the others share its weight.
    """
    groups = []
    for cell in cells:
        other_levels = [level for axis, level in cell.levels.items() if axis not in by_likelihood]
        groups.append(repr(other_levels))
    table = pd.DataFrame({"prior": [cell.prior for cell in cells], "group": groups})
    table["objective"] = np.where(converged, objectives, np.nan)
    best = table.groupby("group")["objective"].transform("min")
    table["posterior"] = table["prior"] * np.exp(best - table["objective"])
    of_group = table.groupby("group")[["prior", "posterior"]].transform("sum")
    weights = (of_group["prior"] * table["posterior"] / of_group["posterior"]).fillna(0).to_numpy()
    return np.asarray(weights / weights.sum())
