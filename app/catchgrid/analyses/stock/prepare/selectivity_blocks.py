"""Lay out each fishery's blocks of selectivity, and number the parameters in them."""

from typing import NamedTuple

import numpy as np

from catchgrid.analyses.stock.model.data import SelectivityBlocks
from catchgrid.analyses.stock.prepare.catches import ReportedCatch
from catchgrid.analyses.stock.prepare.inputs import INPUTS, InputAccount
from catchgrid.analyses.stock.sections import FisherySection
from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.findings import Finding

# Marks an age whose selectivity is not estimated, until the number of parameters is known.
_NO_PARAMETER = -1


class _BlockRow(NamedTuple):
    """One row of `SelectivityBlocks`."""

    parameter: Index
    scale: Array
    estimated: Array
    change_precision: float
    second_precision: Array
    third_precision: Array
    power: float


def flat_where_unsampled(
    fisheries: dict[str, FisherySection],
    sampled: set[str],
    reported: ReportedCatch,
    account: InputAccount,
) -> list[FisherySection]:
    """Fix equal selectivities for each fishery that has none given, and is not among the `sampled`.

    There would be nothing to estimate them from. Returns every fishery, in order.
    """
    settled = []
    for name, fishery in fisheries.items():
        if name in sampled or fishery.selectivity is not None:
            settled.append(fishery)
            continue
        settled.append(fishery.model_copy(update={"selectivity": [1.0] * fishery.own_age_count}))
        share = reported.share_of(name)
        if share > 0:
            youngest, oldest = fishery.ages
            finding = Finding(
                "selectivity-assumed",
                "warn",
                f"{name} has no ages or lengths, so ages {youngest} to {oldest} are assumed to be "
                "equally selected.",
                subject=INPUTS,
                mend=f"Load samples, or set fisheries.{name}.selectivity.",
                share=share,
                name=f"selectivity of {name}",
            )
            account.findings.append(finding)
    return settled


def lay_out(
    fisheries: list[FisherySection], catch_t: Array, years: Index, age_count: int
) -> tuple[SelectivityBlocks, int]:
    """Make the table of blocks, and count the parameters in it. `catch_t` is year × fishery."""
    rows: list[_BlockRow] = []
    row_of_year = []
    parameter_count = 0
    for fishery, its_catch_t in zip(fisheries, catch_t.T, strict=True):
        starts = []
        if fishery.selectivity is None:
            first_catch_year = years[np.argmax(its_catch_t > 0)]
            starts = fishery.block_starts(int(first_catch_year), int(years[-1]))
        row_of_year.append(len(rows) + np.searchsorted(starts, years, side="right"))
        for block in range(len(starts) + 1):
            row = _block_row(fishery, age_count, parameter_count, is_first=block == 0)
            rows.append(row)
            parameter_count = max(parameter_count, int(row.parameter.max()) + 1)
    parameter = np.array([row.parameter for row in rows])
    blocks = SelectivityBlocks(
        block=np.stack(row_of_year, 1),
        parameter=np.where(parameter == _NO_PARAMETER, parameter_count, parameter),
        scale=np.array([row.scale for row in rows]),
        estimated=np.array([row.estimated for row in rows]),
        change_precision=np.array([row.change_precision for row in rows]),
        second_precision=np.array([row.second_precision for row in rows]),
        third_precision=np.array([row.third_precision for row in rows]),
        power=np.array([row.power for row in rows]),
    )
    return blocks, parameter_count


def _block_row(
    fishery: FisherySection, age_count: int, first_parameter: int, is_first: bool
) -> _BlockRow:
    """Lay out one block, numbering its parameters from `first_parameter`."""
    youngest, oldest = fishery.ages
    age = np.arange(age_count)
    is_own = (age >= youngest) & (age <= oldest)
    is_caught = age >= youngest if fishery.older == "flat" else is_own
    # Which of the fishery's own ages each age takes its selectivity from.
    own_position = np.clip(age, youngest, oldest) - youngest
    parameter = np.full(age_count, _NO_PARAMETER)
    scale = is_caught.astype(float)
    if fishery.selectivity is not None:
        scale *= np.array(fishery.selectivity)[own_position]
    else:
        # The catch sets the level, so one age is held at 1: the same one as in CCSBT (2009).
        held_position = min((youngest + oldest) // 2 + 1, oldest) - youngest
        is_free = is_caught & (own_position != held_position)
        free_position = np.where(own_position > held_position, own_position - 1, own_position)
        parameter[is_free] = first_parameter + free_position[is_free]
    return _BlockRow(
        parameter=parameter,
        scale=scale,
        estimated=is_own.astype(float),
        change_precision=0.0 if is_first else fishery.change_sd**-2,
        second_precision=_curvature_precision(fishery, is_own, order=2),
        third_precision=_curvature_precision(fishery, is_own, order=3),
        power=fishery.curvature_power,
    )


def _curvature_precision(fishery: FisherySection, is_own: Mask, order: int) -> Array:
    """Weigh the differences of one order: those within the fishery's ages, if it is its order."""
    if order != fishery.curvature_order:
        return np.zeros(len(is_own) - order)
    within_own_ages = is_own[:-order] & is_own[order:]
    return np.where(within_own_ages, 1 / fishery.curvature_sd**2, 0.0)
