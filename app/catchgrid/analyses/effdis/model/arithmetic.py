"""The operation of which much of the method is made."""

import numpy as np

from catchgrid_etl.arrays import Array


def shares(values: Array) -> Array:
    """Scale values to sum to 1, or give zeros if they sum to nothing."""
    total = values.sum()
    return np.asarray(values / total) if total > 0 else np.zeros(values.shape)
