"""Residuals, among them the randomised quantile residuals of Dunn & Smyth (1996).

A quantile residual is the standard normal quantile of P(Y < y) + U P(Y = y), under the fitted
distribution, with U uniform from 0 to 1.
"""

import numpy as np
from scipy.special import betainc, gammainc, gammaincc, gammaln, ndtri

from catchgrid.gam.arrays import chunks
from catchgrid.gam.errors import GamError
from catchgrid.gam.families import families
from catchgrid.gam.fitting.estimate import GamEstimate
from catchgrid.gam.fitting.sample import UsedRows, has_fractions
from catchgrid.gam.fitting.settings import check_choice
from catchgrid_etl.arrays import Array

# The chances of a value below and above the observed one. Both are worked out directly,
# since one less the other would lose the outliers that residuals are there to show.
Tails = tuple[Array, Array]
# Keeps a residual finite: about 37 standard deviations.
_SMALLEST_CHANCE = 1e-300

# A Tweedie tail is a sum over the Poisson number of lumps. It reaches this many standard
# deviations each way, which leaves out only rounding error...
_REACH_SD = 9
# ...and this many terms further up, for the skew of a small mean. A judgement.
_EXTRA_TERMS = 15
# A wide sum is sampled at this many steps to a standard deviation of its terms. A judgement.
_STEPS_PER_SD = 3
# About how many values a row needs, for choosing how many rows to work on at once.
_USUAL_VALUES = 400


def residuals(estimate: GamEstimate, sample: UsedRows, kind: str, seed: int | None) -> Array:
    """Give each fitted row's residual. `kind` and `seed` are those of `Model.residuals`."""
    check_choice("kind", kind, ("deviance", "pearson", "response", "quantile"))
    family = estimate.family
    if kind == "response":
        return sample.y - family.mean(estimate.eta)
    unweighted, _ = family.pearson(sample.y, estimate.eta)
    pearson = unweighted * np.sqrt(sample.weights)
    if kind == "pearson":
        return pearson
    if kind == "deviance":
        each = np.maximum(family.unit_deviance(sample.y, estimate.eta), 0)
        return np.copysign(np.sqrt(sample.weights * each), pearson)
    if isinstance(family, families.Gaussian):
        return np.asarray(pearson / np.sqrt(estimate.scale))
    return _quantile_residuals(estimate, sample, seed)


def _quantile_residuals(estimate: GamEstimate, sample: UsedRows, seed: int | None) -> Array:
    below, above = _tails(estimate, sample)
    # The chance of the observed value itself is shared between the tails at random.
    share = np.random.default_rng(seed).uniform(size=len(sample.y))
    discrete = estimate.family.scale_known | (sample.y == 0)
    equal = np.where(discrete, _mass(estimate, sample), 0)
    below = np.maximum(below + share * equal, _SMALLEST_CHANCE)
    above = np.maximum(above + (1 - share) * equal, _SMALLEST_CHANCE)
    return np.asarray(np.where(below < above, ndtri(below), -ndtri(above)))


def _mass(estimate: GamEstimate, sample: UsedRows) -> Array:
    """Give the probability of each observed count, or of a Tweedie zero."""
    family = estimate.family
    saturated = family.saturated_counts(sample.y, sample.weights) if family.scale_known else 0
    deviances = sample.weights * family.unit_deviance(sample.y, estimate.eta)
    mass: Array = np.exp(saturated - deviances / (2 * estimate.scale))
    return mass


def _tails(estimate: GamEstimate, sample: UsedRows) -> Tails:
    """Give P(Y < y) and P(Y > y), from the incomplete gamma and beta functions."""
    family = estimate.family
    y = sample.y
    weights = sample.weights
    mu = family.mean(estimate.eta)
    if family.quasi:
        raise GamError(f"{family.name} has no distribution; ask for deviance residuals instead")
    if isinstance(family, families.Gamma):
        shape = weights / estimate.scale
        return gammainc(shape, shape * y / mu), gammaincc(shape, shape * y / mu)
    if isinstance(family, families.Tweedie):
        return _tweedie_tails(y, mu, estimate.scale / weights, family.power)

    count = _whole(y * weights if isinstance(family, families.Binomial) else y)
    # The functions need a count of 1 or more. Nothing lies below 0, as the last line says.
    at_least_one = np.maximum(count, 1)
    if isinstance(family, families.Binomial):
        misses = _whole(weights) - count
        below = betainc(misses + 1, at_least_one, family.mean(-estimate.eta))
        above = np.where(misses > 0, betainc(count + 1, np.maximum(misses, 1), mu), 0)
    elif isinstance(family, families.NegativeBinomial):
        below = betainc(family.theta, at_least_one, family.theta / (family.theta + mu))
        above = betainc(count + 1, family.theta, mu / (family.theta + mu))
    else:
        below = gammaincc(at_least_one, mu)
        above = gammainc(count + 1, mu)
    return np.where(count > 0, below, 0), above


def _whole(counts: Array) -> Array:
    if has_fractions(counts):
        raise GamError("quantile residuals need whole counts; ask for deviance residuals instead")
    return counts.round()


def _tweedie_tails(y: Array, mu: Array, scale: Array, power: float) -> Tails:
    """Sum over the Poisson number of gamma-sized lumps that make up the catch."""
    shape = (2 - power) / (power - 1)
    expected_lumps = mu ** (2 - power) / ((2 - power) * scale)
    scaled_y = y * shape * expected_lumps / mu  # in units of a lump's gamma scale
    # These are right for the zeros, and the other rows are filled in below.
    below = np.zeros(len(y))
    above = -np.expm1(-expected_lumps)
    caught = np.flatnonzero(y > 0)
    caught = caught[np.argsort(expected_lumps[caught])]  # neighbours then need as many terms
    for part in chunks(len(caught), _USUAL_VALUES):
        rows = caught[part]
        mean = expected_lumps[rows, None]
        size = scaled_y[rows, None]
        step = np.maximum(1, np.floor(np.sqrt(mean / (1 + shape)) / _STEPS_PER_SD))
        first = np.maximum(1, np.floor(mean - _REACH_SD * np.sqrt(mean)))
        last = mean + _REACH_SD * np.sqrt(mean) + _EXTRA_TERMS
        lumps = first + step * np.arange(((last - first) / step).max())
        chance = step * np.exp(lumps * np.log(mean) - mean - gammaln(lumps + 1))
        none_caught = np.exp(-expected_lumps[rows])
        below[rows] = none_caught + (chance * gammainc(lumps * shape, size)).sum(axis=1)
        above[rows] = (chance * gammaincc(lumps * shape, size)).sum(axis=1)
    return below, above
