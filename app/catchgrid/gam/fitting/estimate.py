"""What an engine hands back."""

from dataclasses import dataclass

from catchgrid.gam.algebra.arrowhead import FactoredCovariance
from catchgrid.gam.families.families import Family
from catchgrid.gam.fit_warnings import FitWarning
from catchgrid_etl.arrays import Array


@dataclass(frozen=True)
class GamEstimate:
    family: Family
    coefficients: Array
    covariance: FactoredCovariance
    # X'WX, bar the levels of a diagonal random effect; None if terms cannot be tested.
    information: Array | None
    scale: float
    sp: Array
    # Of each coefficient.
    edf: Array
    # One column for each direction of the coefficients that the data cannot tell.
    aliases: Array
    eta: Array
    converged: bool
    separated: bool
    iterations: int
    warnings: tuple[FitWarning, ...]
