"""What an engine hands back."""

from dataclasses import dataclass

from catchgrid.gam.algebra.arrowhead import FactoredCovariance
from catchgrid.gam.families.families import Family
from catchgrid.gam.fit_warnings import FitWarning
from catchgrid_etl.arrays import Array


@dataclass(frozen=True)
class GamEstimate:
    """The numbers of one fit. Coefficients are in the order of `CoefficientLayout.names`.

    Attributes:
        family: The family, with its power or theta as estimated.
        coefficients: [coefficient]; 0 for one that cannot be estimated.
        covariance: The Bayesian covariance, scale * (X'WX + S)^-1.
        information: X'WX, bar the levels of a diagonal random effect. None if terms cannot be
            tested.
        scale: The dispersion.
        sp: [smoothing parameter].
        edf: [coefficient]: the effective degrees of freedom of each.
        aliases: [coefficient, direction]: the directions in which the coefficients can move
            without changing any fitted row. There are none at full rank.
        eta: [row]: the linear predictor, offset included.
        converged: Whether the fit is an optimum.
        separated: Whether some zeros or ones are fitted by an infinite predictor.
        iterations: How many steps the search took.
        warnings: What went wrong.
    """

    family: Family
    coefficients: Array
    covariance: FactoredCovariance
    information: Array | None
    scale: float
    sp: Array
    edf: Array
    aliases: Array
    eta: Array
    converged: bool
    separated: bool
    iterations: int
    warnings: tuple[FitWarning, ...]
