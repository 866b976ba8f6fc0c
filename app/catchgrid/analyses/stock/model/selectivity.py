"""Selectivity by blocks of years, and the penalties on its shape and its changes."""

import numpy as np

from catchgrid.analyses.stock.model.data import Array, Selectivity
from catchgrid.analyses.stock.model.dynamics import namespace
from catchgrid.analyses.stock.sections import Fishery


def change_years(fishery: Fishery, first_catch_year: int, last_year: int) -> list[int]:
    years = set(fishery.change_years)
    if fishery.then_every:
        years |= set(range(max(years), last_year + 1, fishery.then_every))
    return sorted(year for year in years if first_catch_year < year <= last_year)


def lay_out(
    fisheries: list[Fishery], catch_t: Array, years: Array, ages: int
) -> tuple[Selectivity, int]:
    """The table of blocks, and the number of parameters in it."""
    rows: list[tuple[Array, ...]] = []
    blocks, count = [], 0
    for fishery, catches in zip(fisheries, catch_t.T, strict=True):
        first_catch_year = years[np.argmax(catches > 0)]
        fixed = fishery.selectivity is not None
        changes = [] if fixed else change_years(fishery, first_catch_year, years[-1])
        blocks.append(len(rows) + np.searchsorted(changes, years, side="right"))
        for block in range(len(changes) + 1):
            rows.append(_row(fishery, ages, count, is_first=block == 0))
            count = max(count, int(rows[-1][0].max()) + 1)
    parameter, *rest = (np.array(column) for column in zip(*rows, strict=True))
    return Selectivity(np.stack(blocks, 1), np.where(parameter < 0, count, parameter), *rest), count


def _row(fishery: Fishery, ages: int, first_parameter: int, is_first: bool) -> tuple[Array, ...]:
    youngest, oldest = fishery.ages
    age = np.arange(ages)
    own = (age >= youngest) & (age <= oldest)
    caught = own | ((age > oldest) & (fishery.older == "flat"))
    position = np.clip(age, youngest, oldest) - youngest
    parameter, scale = np.full(ages, -1), caught.astype(float)
    if fishery.selectivity is not None:
        scale *= np.array(fishery.selectivity)[position]
    else:
        # The catch sets the level, so one age is held at 1.
        reference = min((youngest + oldest) // 2 + 1, oldest) - youngest
        free = caught & (position != reference)
        parameter[free] = (first_parameter + position - (position > reference))[free]
    curvature = [
        (own[:-order] & own[order:]) * (order == fishery.curvature_order) / fishery.curvature_sd**2
        for order in (2, 3)
    ]
    change = 0.0 if is_first else fishery.change_sd**-2
    return parameter, scale, own.astype(float), change, *curvature, fishery.curvature_power


def selectivity_and_penalties(layout: Selectivity, parameters: Array) -> tuple[Array, Array, Array]:
    """Selectivity (year × fishery × age), then the penalties on curvature and on change."""
    xp = namespace(parameters)
    logs = xp.concatenate([parameters, xp.zeros(1)])[layout.parameter]
    power = layout.power[:, None]
    second = xp.diff(xp.where(power > 0, xp.exp(power * logs), logs), n=2, axis=1)
    curvature = (layout.second_precision * second**2).sum()
    curvature += (layout.third_precision * xp.diff(second, axis=1) ** 2).sum()
    # A change common to all ages vanishes when selectivity is normalised, so it costs nothing.
    own = layout.estimated[1:]
    step = xp.diff(logs, axis=0)
    step = own * (step - (own * step).sum(1, keepdims=True) / own.sum(1, keepdims=True))
    change = (layout.change_precision[1:, None] * step**2).sum()
    return (layout.scale * xp.exp(logs))[layout.block], curvature / 2, change / 2
