"""The quantities whose estimation errors are kept: those of the status, and of a future's start.

The errors come from the delta method. Drawing the parameters themselves would not do: the model
takes its catches exactly, so a step off the curved ridge of good fits makes the stock collapse.
"""

from itertools import accumulate, pairwise
from typing import NamedTuple

from catchgrid.analyses.stock.model.data import StockModel, Tensor
from catchgrid.analyses.stock.model.dynamics import namespace
from catchgrid.analyses.stock.model.objective import Evaluation

# A projection starts from the recruitment deviations of ages 3, 2, 1 and 0.
LAST_DEVIATIONS = 4


class Estimates(NamedTuple):
    """One fit's estimates, or their errors. Any other dimension, such as draws, comes first.

    Attributes:
        log_spawning: year + 1.
        log_depletion: year + 1.
        log_numbers: age. At the start of the year after the last.
        log_mortality: age.
        steepness: 1.
        last_deviations: `LAST_DEVIATIONS`.
        log_q: 1. The latest catchability of CPUE; 0 without CPUE.
        log_cpue: year. The CPUE that is expected; 0 without CPUE.
    """

    log_spawning: Tensor
    log_depletion: Tensor
    log_numbers: Tensor
    log_mortality: Tensor
    steepness: Tensor
    last_deviations: Tensor
    log_q: Tensor
    log_cpue: Tensor


def packed_estimates(evaluation: Evaluation) -> Tensor:
    """Put an evaluation's `Estimates` end to end, in one vector."""
    history = evaluation.history
    xp = namespace(history.numbers)
    cpue = evaluation.indices.get("cpue")
    estimates = Estimates(
        log_spawning=xp.log(history.spawning_t),
        log_depletion=xp.log(history.spawning_t / history.curve.b0),
        log_numbers=xp.log(history.numbers[-1]),
        log_mortality=xp.log(history.mortality),
        steepness=xp.reshape(history.curve.steepness, 1),
        last_deviations=history.deviations[-LAST_DEVIATIONS:],
        log_q=xp.zeros(1) if cpue is None else xp.reshape(cpue.log_q, 1),
        log_cpue=xp.zeros(len(history.deviations)) if cpue is None else xp.log(cpue.expected),
    )
    return xp.concatenate(estimates)


def unpacked(model: StockModel, packed: Tensor) -> Estimates:
    """Cut the last dimension of `packed` into its parts."""
    years = model.shape.years
    sizes = Estimates(
        log_spawning=years + 1,
        log_depletion=years + 1,
        log_numbers=model.age_count,
        log_mortality=model.age_count,
        steepness=1,
        last_deviations=LAST_DEVIATIONS,
        log_q=1,
        log_cpue=years,
    )
    edges = [0, *accumulate(sizes)]
    return Estimates(*(packed[..., start:end] for start, end in pairwise(edges)))
