"""The Tweedie density, by the series of Dunn & Smyth (2005).

For a power p between 1 and 2, y is the sum of a Poisson number of gamma-sized lumps. With mean
mu and scale phi, the expected number of lumps is mu^(2-p) / ((2-p) phi), and each has the gamma
shape a = (2-p) / (p-1). At mu = y, with that expected number written n,

    y f(y) = exp(-(1 + a) n) * sum over j >= 1 of n^((1 + a) j) a^(a j) / (j! Gamma(a j)).

The density at any other mean is f(y) exp(-deviance / (2 phi)).
"""

import numpy as np
from scipy.special import gammaln

from catchgrid.gam.arrays import chunks
from catchgrid_etl.arrays import Array

# The terms form a bell. Beyond this many standard deviations they are below rounding error.
_REACH_SD = 9
# Further terms on each side, for a narrow bell, which is skewed to the right. A judgement.
_EXTRA_TERMS_BELOW = 2
_EXTRA_TERMS_ABOVE = 10
# A wide bell is sampled at this many steps to a standard deviation, or more. The error of doing
# so is of the order of exp(-2 pi^2 steps^2), far below rounding.
_STEPS_PER_SD = 1.5
# About how many terms a row needs, for choosing how many rows to work on at once.
_USUAL_TERMS = 40


def tweedie_saturated(y: Array, scale: float, power: float) -> Array:
    """Give the log density of each y > 0 at the mean y, for a power between 1 and 2."""
    shape = (2 - power) / (power - 1)
    expected_lumps = y ** (2 - power) / ((2 - power) * scale)
    return _log_series(expected_lumps, shape) - np.log(y)


def _log_series(expected_lumps: Array, shape: float) -> Array:
    """Sum the series for log(y f(y))."""
    result = np.empty(len(expected_lumps))
    for part in chunks(len(expected_lumps), _USUAL_TERMS):
        rate = expected_lumps[part]
        counts, step = _counts_that_matter(rate, np.sqrt(rate / (1 + shape)))
        slope = (1 + shape) * np.log(rate) + shape * np.log(shape)
        log_terms = counts * slope[:, None] - _log_denominators(counts, shape)
        largest = log_terms.max(axis=1)
        total = np.exp(log_terms - largest[:, None]).sum(axis=1) * step
        result[part] = largest + np.log(total) - (1 + shape) * rate
    return result


def _counts_that_matter(peak: Array, sd: Array) -> tuple[Array, Array]:
    """Choose the counts j that carry each row's bell, and say how many each stands for."""
    step = np.maximum(1, np.floor(sd / _STEPS_PER_SD))
    first = np.maximum(1, np.floor(peak - _REACH_SD * sd - _EXTRA_TERMS_BELOW))
    last = peak + _REACH_SD * sd + _EXTRA_TERMS_ABOVE
    terms = int(np.max((last - first) / step, initial=0)) + 1
    return first[:, None] + step[:, None] * np.arange(terms), step


def _log_denominators(counts: Array, shape: float) -> Array:
    """Give log(j! Gamma(shape j)) for each count j, from a table where the counts repeat."""
    largest = counts[:, -1].max()
    if largest >= counts.size:
        return np.asarray(gammaln(counts + 1) + gammaln(counts * shape))
    every = np.arange(largest + 1)
    table: Array = gammaln(every + 1) + gammaln(every * shape)
    return table[counts.astype(np.intp)]
