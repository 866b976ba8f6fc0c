"""Residuals, among them the randomised quantile residuals of Dunn & Smyth (1996)."""

import numpy as np
from scipy.special import betainc, gammainc, gammaincc, gammaln, ndtri

from catchgrid.gam.arrays import chunks
from catchgrid.gam.errors import GamError
from catchgrid.gam.families import families
from catchgrid.gam.fitting.estimate import GamEstimate
from catchgrid.gam.fitting.sample import UsedRows
from catchgrid.gam.fitting.settings import check_choice
from catchgrid_etl.arrays import Array

# The chances of a value below and above the observed one. Both are worked out directly,
# since one less the other would lose the outliers that residuals are there to show.
Tails = tuple[Array, Array]
_SMALLEST_CHANCE = 1e-300


def residuals(estimate: GamEstimate, sample: UsedRows, kind: str, seed: int | None) -> Array:
    check_choice("kind", kind, ("deviance", "pearson", "response", "quantile"))
    family, y, eta = estimate.family, sample.y, estimate.eta
    if kind == "response":
        return y - family.mean(eta)
    pearson = family.pearson(y, eta)[0] * np.sqrt(sample.weights)
    if kind == "pearson":
        return pearson
    if kind == "deviance":
        each = np.maximum(family.unit_deviance(y, eta), 0)
        return np.copysign(np.sqrt(sample.weights * each), pearson)
    if isinstance(family, families.Gaussian):
        return np.asarray(pearson / np.sqrt(estimate.scale))
    below, above = _tails(estimate, sample)
    # The chance of the observed value itself is shared between the tails at random.
    share = np.random.default_rng(seed).uniform(size=len(y))
    equal = np.where(family.scale_known | (y == 0), _mass(estimate, sample), 0)
    below = np.maximum(below + share * equal, _SMALLEST_CHANCE)
    above = np.maximum(above + (1 - share) * equal, _SMALLEST_CHANCE)
    return np.asarray(np.where(below < above, ndtri(below), -ndtri(above)))


def _mass(estimate: GamEstimate, sample: UsedRows) -> Array:
    """The probability of each observed count, or of a Tweedie zero."""
    family, y, weights = estimate.family, sample.y, sample.weights
    at_best = family.saturated_counts(y, weights) if family.scale_known else 0
    mass: Array = np.exp(
        at_best - weights * family.unit_deviance(y, estimate.eta) / (2 * estimate.scale)
    )
    return mass


def _tails(estimate: GamEstimate, sample: UsedRows) -> Tails:
    family, y, weights = estimate.family, sample.y, sample.weights
    mu = family.mean(estimate.eta)
    if family.quasi:
        raise GamError(f"{family.name} has no distribution; ask for deviance residuals instead")
    if isinstance(family, families.Gamma):
        shape = weights / estimate.scale
        return gammainc(shape, shape * y / mu), gammaincc(shape, shape * y / mu)
    if isinstance(family, families.Tweedie):
        return _tweedie_tails(y, mu, estimate.scale / weights, family.power)
    count = _whole(y * weights if isinstance(family, families.Binomial) else y)
    some = np.maximum(count, 1)
    if isinstance(family, families.Binomial):
        misses = _whole(weights) - count
        below = betainc(misses + 1, some, family.mean(-estimate.eta))
        above = betainc(count + 1, np.maximum(misses, 1), mu) * (misses > 0)
    elif isinstance(family, families.NegativeBinomial):
        below = betainc(family.theta, some, family.theta / (family.theta + mu))
        above = betainc(count + 1, family.theta, mu / (family.theta + mu))
    else:
        below, above = gammaincc(some, mu), gammainc(count + 1, mu)
    return below * (count > 0), above


def _whole(counts: Array) -> Array:
    if np.abs(counts - counts.round()).max() > 1e-3:
        raise GamError("quantile residuals need whole counts; ask for deviance residuals instead")
    return counts.round()


def _tweedie_tails(y: Array, mu: Array, scale: Array, power: float) -> Tails:
    """Sum over the Poisson number of gamma-sized lumps that make up the catch."""
    shape, rate = (2 - power) / (power - 1), mu ** (2 - power) / ((2 - power) * scale)
    lumps = y * shape * rate / mu
    below, above = np.zeros(len(y)), -np.expm1(-rate)
    caught = np.flatnonzero(y > 0)
    caught = caught[np.argsort(rate[caught])]  # neighbours then need as many terms as each other
    for part in chunks(len(caught), 400):
        rows = caught[part]
        mean, size = rate[rows, None], lumps[rows, None]
        step = np.maximum(1, np.floor(np.sqrt(mean / (1 + shape)) / 3))
        first = np.maximum(1, np.floor(mean - 9 * np.sqrt(mean)))
        j = first + step * np.arange(((mean + 9 * np.sqrt(mean) + 15 - first) / step).max())
        chance = step * np.exp(j * np.log(mean) - mean - gammaln(j + 1))
        below[rows] = np.exp(-rate[rows]) + (chance * gammainc(j * shape, size)).sum(axis=1)
        above[rows] = (chance * gammaincc(j * shape, size)).sum(axis=1)
    return below, above
