"""Selectivity by blocks of years, and the penalties on its shape and its changes.

From CCSBT (2009), attachment 6. Log selectivity is free at each age in each block. With x the
selectivity's logarithm, or a power of it, and Δ a difference from one age to the next:

    shape:    Σ (Δ²x)² / 2 curvature_sd², which favours a line; or with Δ³x, which favours a dome
    change:   Σ γ² / 2 change_sd², where γ is the step in log selectivity from the block before
"""

from catchgrid.analyses.stock.model.data import SelectivityBlocks, Tensor
from catchgrid.analyses.stock.model.dynamics import namespace


def selectivity_and_penalties(
    blocks: SelectivityBlocks, parameters: Tensor
) -> tuple[Tensor, Tensor, Tensor]:
    """Give selectivity (year × fishery × age), then the penalties on its shape and its changes."""
    xp = namespace(parameters)
    logs = xp.concatenate([parameters, xp.zeros(1)])[blocks.parameter]

    power = blocks.power[:, None]
    penalised = xp.where(power > 0, xp.exp(power * logs), logs)
    second_differences = xp.diff(penalised, n=2, axis=1)
    curvature = (blocks.second_precision * second_differences**2).sum()
    third_differences = xp.diff(second_differences, axis=1)
    curvature += (blocks.third_precision * third_differences**2).sum()

    own_ages = blocks.estimated[1:]
    step = xp.diff(logs, axis=0)
    # A change common to all ages vanishes when selectivity is normalised, so it costs nothing.
    common_step = (own_ages * step).sum(1, keepdims=True) / own_ages.sum(1, keepdims=True)
    step = own_ages * (step - common_step)
    change = (blocks.change_precision[1:, None] * step**2).sum()

    selectivity = (blocks.scale * xp.exp(logs))[blocks.block]
    return selectivity, curvature / 2, change / 2
