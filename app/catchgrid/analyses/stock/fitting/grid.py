"""The grid of assumptions: its cells, the data of each, and their weights."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from catchgrid.analyses.stock.model.data import Array, Data, Model
from catchgrid.analyses.stock.sections import Axis
from catchgrid.analyses.stock.settings import StockSettings


@dataclass(frozen=True)
class Cell:
    """`levels` has an entry for each axis in use: not the estimated ones, nor CPUE's without it."""

    number: int
    levels: dict[str, Any]
    prior: float

    def __str__(self) -> str:
        shown = ", ".join(f"{axis} {label(level)}" for axis, level in self.levels.items())
        return f"cell {self.number} ({shown})"


def label(level: Any) -> str:
    if isinstance(level, tuple):
        return f"{level[0]}-{level[1]}"
    return level if isinstance(level, str) else f"{level:g}"


def cells_of(settings: StockSettings, model: Model) -> list[Cell]:
    grid = settings.grid
    axes: dict[str, Axis[Any]] = {name: getattr(grid, name) for name in settings.fixed_by_grid}
    if model.cpue_series:
        own_ages = settings.fisheries[str(settings.cpue.fishery)].ages
        axes["omega"] = grid.omega
        axes["cpue_series"] = grid.cpue_series or Axis(values=list(model.cpue_series))
        axes["q_ages"] = grid.q_ages or Axis(values=[own_ages])
    choices = []
    for axis in axes.values():
        prior = np.array(axis.prior or [1.0] * len(axis.values))
        choices.append(list(zip(axis.values, prior / prior.sum(), strict=True)))
    return [
        Cell(
            number,
            {axis: level for axis, (level, _) in zip(axes, chosen, strict=True)},
            float(np.prod([prior for _, prior in chosen])),
        )
        for number, chosen in enumerate(product(*choices), 1)
    ]


def middle_cell(cells: list[Cell]) -> Cell:
    """The best one to start the others from: the middle level of each axis."""
    levels = {axis: sorted({cell.levels[axis] for cell in cells}) for axis in cells[0].levels}
    middle = {axis: values[(len(values) - 1) // 2] for axis, values in levels.items()}
    return next(cell for cell in cells if cell.levels == middle)


def data_of(model: Model, cell: Cell) -> Data:
    levels = cell.levels
    fixed = {
        axis: np.asarray(levels[axis]) for axis in ("steepness", "m1", "m10") if axis in levels
    }
    data = model.data._replace(values=model.data.values | fixed)
    if not model.cpue_series:
        return data
    first, last = levels["q_ages"]
    reference = np.zeros(model.ages)
    reference[first : last + 1] = 1 / (last - first + 1)
    cpue, _ = model.cpue_series[levels["cpue_series"]]
    return data._replace(
        cpue=cpue._replace(omega=np.float64(levels["omega"]), reference_ages=reference)
    )


def weights_of(
    cells: list[Cell], objectives: Array, converged: Array, by_likelihood: list[Any]
) -> Array:
    """Priors fix each combination of the other axes' share; likelihoods divide it up.

    A cell that did not converge gets nothing; if a whole combination failed, the rest share it.
    """
    groups = [
        repr([level for axis, level in cell.levels.items() if axis not in by_likelihood])
        for cell in cells
    ]
    table = pd.DataFrame({"prior": [cell.prior for cell in cells], "group": groups})
    table["objective"] = np.where(converged, objectives, np.nan)
    best = table.groupby("group")["objective"].transform("min")
    table["posterior"] = table["prior"] * np.exp(best - table["objective"])
    totals = table.groupby("group")[["prior", "posterior"]].transform("sum")
    weights = (totals["prior"] * table["posterior"] / totals["posterior"]).fillna(0).to_numpy()
    return weights / weights.sum()
