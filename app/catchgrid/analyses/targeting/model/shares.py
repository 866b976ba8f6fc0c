"""Shares that are held as logarithms: of options, types or years."""

import numpy as np

from catchgrid_etl.arrays import Array


def normalise(log_weights: Array) -> tuple[Array, Array]:
    """Turn log weights into shares along the first axis, without overflow.

    Returns the shares, and the log of the total that they are shares of.
    """
    largest = log_weights.max(axis=0)
    shares = np.exp(log_weights - largest)
    total = shares.sum(axis=0)
    shares /= total
    return shares, largest + np.log(total)


def share_variance(shares: Array, contrasts: Array) -> Array:
    """Work out the variance of the contrasts of a type that is drawn with the given shares.

    `shares` is [row, type] and `contrasts` [type, contrast]. Returns [row, contrast, contrast],
    which is also minus the second derivative of any log share by the contrasts.
    """
    centred = contrasts - (shares @ contrasts)[:, None]
    return np.asarray(np.einsum("rg,rga,rgb->rab", shares, centred, centred))
