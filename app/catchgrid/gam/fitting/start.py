"""The smoothing parameters and the fit from which the search starts."""

from contextlib import suppress

import numpy as np

from catchgrid.gam.algebra.arrowhead import invert
from catchgrid.gam.families.families import Family
from catchgrid.gam.fitting import pirls
from catchgrid.gam.fitting.degenerate import classifies_perfectly
from catchgrid.gam.fitting.pirls import Iterate, PenalisedFit, Regression
from catchgrid_etl.arrays import Array

# How many times weaker the first penalties are than those that would halve a term's freedom.
# Where the criterion has two optima the start decides, and mgcv starts about this rough.
_START_ROUGHER = 30.0
# Very many rows are started from the fit to a sample of about this many, if that is at most one
# row in `_LEAST_THINNING`. Judgements.
_SAMPLE_ROWS = 100_000
_LEAST_THINNING = 5


def first_fit(
    regression: Regression, family: Family, penalties: Array, given_sp: Array, tolerance: float
) -> tuple[PenalisedFit, Array]:
    """Choose the first smoothing parameters, and fit the coefficients at them.

    Args:
        regression: The data.
        family: The family, at its first shape.
        penalties: [smoothing parameter, coefficient]: the diagonal of each penalty.
        given_sp: The smoothing parameters, NaN for each that is to be estimated.
        tolerance: As for `pirls.solve`.

    Returns:
        The fit, and all the smoothing parameters.
    """
    every = len(regression.y) // _SAMPLE_ROWS
    if every >= _LEAST_THINNING:
        # A sample's fit spares the first passes over the rows, unless it misses a level.
        with suppress(pirls.Diverged, np.linalg.LinAlgError):
            pilot, sp = first_fit(regression.thinned(every), family, penalties, given_sp, tolerance)
            point = Iterate(regression, family, pilot.coefficients)
            return pirls.solve(point, sp @ penalties, tolerance), sp

    # A rough start can fail where the optimum would not, so a smoother one stands behind it.
    with suppress(pirls.Diverged, np.linalg.LinAlgError):
        point, sp = _least_squares(regression, family, penalties, given_sp, _START_ROUGHER)
        rough = pirls.solve(point, sp @ penalties, tolerance)
        if not classifies_perfectly(rough.point):
            return rough, sp
    point, sp = _least_squares(regression, family, penalties, given_sp, rougher=1.0)
    return pirls.solve(point, sp @ penalties, tolerance), sp


def _least_squares(
    regression: Regression, family: Family, penalties: Array, given_sp: Array, rougher: float
) -> tuple[Iterate, Array]:
    """Make one weighted least-squares fit, and give it with its smoothing parameters."""
    eta = family.start(regression.y, regression.weights, regression.offset)
    weights = family.fisher_weights(eta, regression.weights)
    gram = regression.gram_under(weights)

    # A penalty as large as a coefficient's information halves its degree of freedom.
    information = gram.diagonal()
    sp = given_sp.copy()
    for free in np.flatnonzero(np.isnan(given_sp)):
        own = (penalties[free] > 0) & (information > 0)
        ratios = information[own] / penalties[free, own]
        sp[free] = np.median(ratios) / rougher if own.any() else 1.0

    weighted_response = family.working(regression.y, eta, regression.weights).score
    weighted_response += weights * (eta - regression.offset)
    inverse, _ = invert(gram, sp @ penalties)
    coefficients = inverse.times(regression.matrix.transposed_times(weighted_response))
    return Iterate(regression, family, coefficients), sp
