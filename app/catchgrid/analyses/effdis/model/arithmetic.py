"""The two operations of which much of the method is made."""

import numpy as np

from catchgrid_etl.arrays import Array


def shares(values: Array) -> Array:
    """Scale values to sum to 1, or give zeros if they sum to nothing."""
    total = values.sum()
    return np.asarray(values / total) if total > 0 else np.zeros(values.shape)


def shrunken_ratio(seen: Array, expected: Array, shrinkage: float) -> Array:
    """Divide seen by expected, drawing the ratio towards 1 where both are small.

    It is as if an amount `shrinkage` more had been expected, and had been seen: the posterior
    mean of a gamma-Poisson model.
    """
    return (seen + shrinkage) / (expected + shrinkage)
