"""The value of a criterion that chooses smoothing parameters, with its derivatives."""

from dataclasses import dataclass

from catchgrid_etl.arrays import Array


@dataclass(frozen=True)
class CriterionScore:
    """A function's value at one place, its gradient [parameter] and its Hessian there."""

    value: float
    gradient: Array
    hessian: Array
